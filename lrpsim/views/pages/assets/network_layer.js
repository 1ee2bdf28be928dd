// The part of a map that stands still: routes, customers and depots.

import { colourOf, FAINT, INK, MUTED, stroke } from "./drawing.js";
import { drawMark, MARKS } from "./marks.js";
import { clamp, figure, levelAt } from "./numbers.js";
import { stamp } from "./stamps.js";

/** @import { Labels } from "./labels.js" */
/** @import { Frame } from "./map.js" */

/** @param {Frame} frame */
export function drawRoutes({ pen, network, plan, moment, viewport, spots, size, shownRoutes, emphasis, hasTiles }) {
  plan.routes.forEach((route, k) => {
    if (!shownRoutes[k]) return;
    const nodes = plan.isOpen[k] ? route : [...route, route[0]];
    const course = nodes.flatMap((node, position) => {
      const road = network.lines[`${node} ${nodes[position + 1]}`] ?? [];
      return [spots[node], ...road.map((point) => viewport.toScreen(...point))];
    });
    const colour = colourOf(network, k + 1);
    const isPlayed = moment?.day.data.tracks[k + 1];
    if (emphasis.routes?.includes(k)) stroke(pen, course, colour, 4 * size);
    else if (!moment) stroke(pen, course, emphasis.routes?.length ? `${colour}70` : colour, 2 * size);
    else if (moment.followed === k + 1 || (!isPlayed && moment.followed === null))
      stroke(pen, course, `${colour}70`, 2 * size);
    else stroke(pen, course, hasTiles ? "#94a3b8" : FAINT, size);
  });
}

/**
 * Draw the customers. Those that have had a visit are filled.
 * @param {Frame} frame
 */
export function drawCustomers({ pen, network, moment, spots, inView, size, isDense }) {
  const radius = 4 * size;
  /** @param {number} node */
  const isVisited = (node) => (moment?.day.firstVisit.get(node) ?? Infinity) <= (moment?.index ?? -1);
  for (const visited of [false, true]) {
    pen.fillStyle = visited ? INK : "#94a3b8";
    /** @type {(x: number, y: number) => void} */
    const drawSquare = (x, y) => pen.fillRect(Math.round(x) - 1, Math.round(y) - 1, 3, 3);
    const drawDot = stamp(pen, `customer ${visited} ${size}`, [radius + 1, radius + 1], (dot) => {
      Object.assign(dot, { fillStyle: visited ? INK : "#fff", strokeStyle: visited ? INK : MUTED, lineWidth: size });
      dot.arc(0, 0, radius, 0, 2 * Math.PI);
      dot.fill();
      dot.stroke();
    });
    for (let node = 0; node < network.customers; node++)
      if (inView[node] && isVisited(node) === visited) (isDense ? drawSquare : drawDot)(...spots[node]);
  }
}

/**
 * Draw the customers in the colour of their depot or, if there is only one depot, of their route.
 * @param {Frame} frame
 */
export function drawTerritories({ pen, network, plan, spots, inView, spacing }) {
  const depots = [...new Set(plan.routes.map((route) => route[0]))];
  const side = clamp(spacing, 2, 5);
  const groups = plan.routes.length ? plan.routes : [[...spots.keys()]];
  groups.forEach((route, k) => {
    pen.fillStyle = colourOf(network, 1 + (depots.length > 1 ? depots.indexOf(route[0]) : k));
    for (const node of route)
      if (node < network.customers && inView[node])
        pen.fillRect(spots[node][0] - side / 2, spots[node][1] - side / 2, side, side);
  });
}

/** @param {Frame} frame */
export function drawDepots({ pen, network, moment, plan, spots, size, isCrowded }) {
  network.sizes.forEach((capacity, depot) => {
    if (isCrowded && !capacity && plan.routes.length) return;
    const node = network.customers + depot;
    const [x, y] = spots[node];
    const half = isCrowded ? 3.5 : (capacity ? 9 : 6) * Math.max(0.6, size);
    pen.fillStyle = capacity ? INK : "#fff";
    pen.strokeStyle = capacity ? "#fff" : "#94a3b8";
    pen.lineWidth = 1.5;
    pen.fillRect(x - half, y - half, 2 * half, 2 * half);
    pen.strokeRect(x - half, y - half, 2 * half, 2 * half);
    if (moment?.day.hasOutage(node, moment.index)) drawMark(pen, MARKS.problem, x, y, half + 4);
  });
}

/**
 * Draw a ring around the chosen place, and label it.
 * @param {Frame} frame
 * @param {Labels} labels
 */
export function drawChosen({ pen, network, moment, spots, emphasis }, labels) {
  const chosen = moment?.chosen ?? emphasis.node;
  if (chosen === undefined) return;
  const spot = spots[chosen];
  pen.beginPath();
  pen.arc(...spot, 17, 0, 2 * Math.PI);
  pen.strokeStyle = INK;
  pen.lineWidth = 2.5;
  pen.stroke();
  labels.place(network.labels[chosen], spot, 19, INK, true);
}

/**
 * Label the depots that are in use, with their state.
 * @param {Frame} frame
 * @param {Labels} labels
 */
export function labelDepots({ network, moment, spots, size, emphasis }, labels) {
  network.sizes.forEach((capacity, depot) => {
    const node = network.customers + depot;
    if (!capacity || node === emphasis.node) return;
    const facts = [network.labels[node]];
    if (moment?.day.hasOutage(node, moment.index)) facts.push("outage");
    const levels = moment?.day.data.depots.find((one) => one.node === node);
    if (moment && levels && size > 0.7) {
      const stock = levelAt(levels.stock, moment.time);
      const queue = levelAt(levels.queue, moment.time);
      if (stock !== undefined) facts.push(`stock ${figure(stock, 0)}`);
      if (queue) facts.push(`${queue} waiting`);
    }
    labels.place(facts.join(" · "), spots[node], 9 * size, INK, true);
  });
}

/**
 * Label the sites that were not chosen, and the given customers.
 * @param {Frame} frame
 * @param {Labels} labels
 * @param {number[]} customers
 */
export function labelOthers({ network, moment, spots, size, emphasis }, labels, customers) {
  const chosen = moment?.chosen ?? emphasis.node;
  network.sizes.forEach((capacity, depot) => {
    const node = network.customers + depot;
    if (!capacity && size >= 0.7 && node !== chosen) labels.place(network.labels[node], spots[node], 9 * size, MUTED);
  });
  for (const node of customers) if (node !== chosen) labels.place(network.labels[node], spots[node], 4 * size, MUTED);
}
