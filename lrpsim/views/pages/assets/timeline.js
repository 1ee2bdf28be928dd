// The timeline: a lane for each depot and each vehicle. Only the lanes in view are drawn.

import { colourOf, drawNow, FAINT, font, INK, MUTED, PROBLEM, REFILLS, stroke, surface } from "./drawing.js";
import { part } from "./elements.js";
import { drawMark } from "./marks.js";
import { clamp } from "./numbers.js";

/** @import { Marked, Vehicle } from "./day.js" */
/** @import { Pen } from "./drawing.js" */
/** @import { Moment, Playback } from "./playback.js" */
/** @import { DepotLevels, Levels, Point, Scenario } from "./types.js" */

const LANE = 20;
const MOST_LANES = 10;
const LEFT = 104; // pixels, for the lanes' names
const RIGHT = 8;
const REACH = 6; // pixels between a click and the mark that it hits
/** @type {Record<string, [colour: string, thickness: number] | undefined>} */
const STANDING = {
  serving: [INK, 8],
  loading: [MUTED, 8],
  waiting: [FAINT, 3],
  on_break: [FAINT, 12],
  broken_down: [PROBLEM, 12],
};
const MARKUP = `
<div class="lanes" tabindex="0" role="group" aria-label="Timeline">
  <canvas class="timeline" role="img" aria-label="A lane for each vehicle"></canvas><div class="lanes-room"></div>
</div>
<p class="note key">Click a lane to follow its vehicle.
  <span class="depot-key"><span class="stock"></span>stock <span class="queue"></span>queue
  <span class="outage"></span>outage</span>
  <span class="window-key"><span class="window"></span>next time window <span class="deadline"></span>deadline</span>
</p>`;

/**
 * Return the marked event that a click hits, if any.
 * @param {Marked[]} marked
 * @param {number} time
 * @param {number} timePerPixel
 */
export function markedNear(marked, time, timePerPixel) {
  /** @param {Marked} one */
  const pixelsOff = ({ event }) => Math.round(Math.abs(event.time - time) / timePerPixel);
  const near = marked.filter((one) => pixelsOff(one) <= REACH);
  return near.sort((a, b) => pixelsOff(b) - pixelsOff(a)).at(-1)?.event;
}

export class Timeline {
  /** @type {number | null | undefined} */
  revealed;
  width = 0;

  /**
   * @param {HTMLElement} root
   * @param {Scenario} scenario
   * @param {Playback} playback
   * @param {number} side
   */
  constructor(root, scenario, playback, side) {
    root.innerHTML = MARKUP;
    this.scenario = scenario;
    this.playback = playback;
    this.side = side;
    this.day = playback.days[side];
    this.lanes = part(root, "div", "lanes");
    this.canvas = part(root, "canvas", "timeline");
    const { vehicles } = this.day;
    const { depots } = this.day.data;
    this.rows = depots.length > 4 ? [...vehicles, ...depots] : [...depots, ...vehicles];
    const visible = Math.min(this.rows.length, MOST_LANES);
    this.canvas.style.height = `${visible * LANE}px`;
    this.lanes.style.height = `${visible * LANE}px`;
    part(root, "div", "lanes-room").style.height = `${(this.rows.length - visible) * LANE}px`;
    part(root, "span", "depot-key").hidden = !depots.length;
    part(root, "span", "window-key").hidden = !Object.keys(scenario.windows).length;
    this.lanes.addEventListener("scroll", () => playback.onChange());
    this.canvas.addEventListener("click", (event) => this.onClick(event.offsetX, event.offsetY));
  }

  /** @param {number} time */
  toX(time) {
    return LEFT + clamp(time / this.playback.length, 0, 1) * (this.width - LEFT - RIGHT);
  }

  /**
   * A click follows the lane's vehicle, and goes to the time under the pointer. A click on the name keeps the time.
   * @param {number} x
   * @param {number} y
   */
  onClick(x, y) {
    const { playback } = this;
    const row = this.rows[Math.floor((y + this.lanes.scrollTop) / LANE)];
    const vehicle = row && "number" in row ? row.number : null;
    const isOnName = x < LEFT - REACH;
    if (vehicle !== null) playback.follow(isOnName && playback.followed === vehicle ? null : vehicle);
    if (isOnName) return;
    const timePerPixel = playback.length / (this.width - LEFT - RIGHT);
    const time = (x - LEFT) * timePerPixel;
    const event = markedNear(vehicle === null ? [] : this.day.markedOf(vehicle), time, timePerPixel);
    if (event) playback.select(this.side, event.index);
    else playback.seek(time);
  }

  /** @param {Moment} moment */
  draw(moment) {
    const current = moment.followed ?? moment.event?.vehicle;
    if (!moment.playing && current !== this.revealed) this.reveal(current);
    const { pen, width, height } = surface(this.canvas);
    this.width = width;
    const first = Math.floor(this.lanes.scrollTop / LANE);
    this.rows.slice(first, first + MOST_LANES + 1).forEach((row, k) => {
      const y = (first + k + 0.5) * LANE - this.lanes.scrollTop;
      if ("number" in row) this.drawVehicle(pen, row, y, moment);
      else this.drawDepot(pen, row, y);
    });
    pen.fillStyle = "#ffffff60";
    pen.fillRect(this.toX(moment.time), 0, width, height);
    drawNow(pen, this.toX(moment.time), height);
  }

  /** @param {number | null | undefined} vehicle */
  reveal(vehicle) {
    this.revealed = vehicle;
    const top = this.rows.findIndex((row) => "number" in row && row.number === vehicle) * LANE;
    if (top >= 0) this.lanes.scrollTop = clamp(this.lanes.scrollTop, top + LANE - this.lanes.clientHeight, top);
  }

  /**
   * @param {Pen} pen
   * @param {Vehicle} vehicle
   * @param {number} y
   * @param {Moment} moment
   */
  drawVehicle(pen, { number, stretches }, y, { followed, event, index }) {
    if (followed === number) {
      pen.fillStyle = "#e8f0fa";
      pen.fillRect(0, y - LANE / 2, this.width, LANE);
    }
    pen.font = font(event?.vehicle === number ? 700 : 400);
    pen.fillStyle = INK;
    pen.fillText(`Vehicle ${number}`, 2, y, LEFT - 10);
    pen.globalAlpha = followed === null || followed === number ? 1 : 0.3;
    this.drawWindows(pen, number, y, index);
    stretches.forEach(({ time, activity }, k) => {
      const from = this.toX(stretches[k - 1]?.time ?? time);
      const to = this.toX(time);
      if (to === from) return;
      const refill = REFILLS[activity];
      const driving = refill?.colour ?? colourOf(this.scenario, number);
      const [colour, thickness] = STANDING[activity] ?? [driving, refill ? 4 : 8];
      /** @type {Point} */
      const end = [Math.max(from + 0.5, to - 1), y];
      stroke(pen, [[from, y], end], colour, thickness, refill);
    });
    for (const marked of this.day.markedOf(number))
      drawMark(pen, marked.mark, this.toX(marked.event.time), marked.mark.offset ? y : y - 6, 6.5);
    pen.globalAlpha = 1;
  }

  /**
   * Draw the stock as an area, the queue as bars on top of it, and outages as bands.
   * @param {Pen} pen
   * @param {DepotLevels} depot
   * @param {number} y
   */
  drawDepot(pen, depot, y) {
    /** @type {(levels: Levels, colour: string, leastTop: number) => void} */
    const area = (levels, colour, leastTop) => {
      const top = levels.reduce((most, [, level]) => Math.max(most, level), leastTop);
      pen.fillStyle = colour;
      levels.forEach(([from, level], k) => {
        const tall = (level / top) * (LANE - 3);
        const wide = this.toX(levels[k + 1]?.[0] ?? this.day.length) - this.toX(from);
        pen.fillRect(this.toX(from), y + LANE / 2 - 1 - tall, wide, tall);
      });
    };
    pen.font = font();
    pen.fillStyle = INK;
    pen.fillText(`■ ${this.scenario.labels[depot.node]}`, 2, y, LEFT - 10);
    area([[0, 1]], "#f1f5f9", 1);
    area(depot.stock, "#a7d3b8", 1e-9);
    area(depot.queue, "#e0a030d0", 3);
    pen.fillStyle = `${PROBLEM}90`;
    for (const [from, to] of depot.outages)
      pen.fillRect(this.toX(from), y - LANE / 2 + 2, Math.max(2, this.toX(to) - this.toX(from)), LANE - 3);
  }

  /**
   * Draw a tick under each deadline, and a band behind each time window of the customer who is next.
   * @param {Pen} pen
   * @param {number} vehicle
   * @param {number} y
   * @param {number} index
   */
  drawWindows(pen, vehicle, y, index) {
    const { day, scenario } = this;
    const planned = (day.data.routes ?? scenario.routes)[vehicle - 1]?.slice(1);
    const stops = (day.data.visits ? day.data.visits[vehicle] : planned) ?? [];
    const next = stops.find((node) => node < scenario.customers && (day.lastVisit.get(node) ?? Infinity) >= index);
    for (const node of stops) {
      const windows = scenario.windows[node] ?? [];
      pen.fillStyle = "#fde68a";
      for (const [opens, closes] of node === next ? windows : []) {
        const from = this.toX(opens ?? 0);
        pen.fillRect(from, y - LANE / 2 + 1, this.toX(closes ?? Infinity) - from, LANE - 2);
      }
      const deadline = windows.at(-1)?.[1] ?? Infinity;
      pen.fillStyle = INK;
      if (deadline <= day.length) pen.fillRect(this.toX(deadline) - 0.75, y + 4, 1.5, 4);
    }
  }
}
