// The symbols for events that stand out. The map, the timeline, the list and the legend all use them.

import { MUTED, PROBLEM } from "./drawing.js";
import { shape } from "./elements.js";

/** @import { Pen } from "./drawing.js" */
/** @import { EventData, Point } from "./types.js" */

/**
 * @typedef {object} Mark
 * @property {string} words
 * @property {string} colour
 * @property {string} outline An SVG path within 10 units of the origin.
 * @property {Point | null} offset Where it stands on the map, beside its place. Null keeps it off the map.
 */

/** @satisfies {Record<string, Mark>} */
export const MARKS = {
  decision: { words: "driver's decision", colour: MUTED, outline: "M-6-5H6L0 6z", offset: null },
  collect: { words: "pickup", colour: "#047857", outline: "M0-10 9 0H4V9H-4V0H-9z", offset: [1.2, -1.2] },
  action: {
    words: "dispatcher's action",
    colour: "#1d4ed8",
    outline: "M-8-10H9L4-4 9 2H-4V10H-8z",
    offset: [-1, -1.3],
  },
  note: { words: "your own event", colour: "#a21caf", outline: "M-9-9H9V4H1L-5 10V4H-9z", offset: [0, 1.5] },
  detour: { words: "detour to refill", colour: "#b45309", outline: "M0-10 10 0 0 10-10 0z", offset: [0, 0] },
  round_trip: { words: "round trip to refill", colour: "#dc2626", outline: "M0-10 10 9H-10z", offset: [0, 0] },
  problem: {
    words: "disruption or service failure",
    colour: PROBLEM,
    outline: "M-6-10 0-4 6-10 10-6 4 0 10 6 6 10 0 4-6 10-10 6-4 0-10-6z",
    offset: [0, 0],
  },
};

const PATHS = new Map(Object.values(MARKS).map(({ outline }) => [outline, new Path2D(outline)]));

/**
 * @param {EventData} event
 * @returns {Mark | undefined}
 */
export function markOf(event) {
  const own = /** @type {Record<string, Mark | undefined>} */ (MARKS)[event.kind];
  return own ?? (event.failure || event.kind === "outage" ? MARKS.problem : undefined);
}

/** @type {(event: EventData) => boolean} */
export const isDecision = (event) => event.kind === "decision" || event.kind === "action";

/**
 * @param {Pen} pen
 * @param {Mark} mark
 * @param {number} x
 * @param {number} y
 * @param {number} radius
 */
export function drawMark(pen, mark, x, y, radius) {
  const path = /** @type {Path2D} */ (PATHS.get(mark.outline));
  pen.save();
  pen.translate(x, y);
  pen.scale(radius / 10, radius / 10);
  pen.fillStyle = mark.colour;
  pen.strokeStyle = "#fff";
  pen.lineWidth = 20 / radius;
  pen.stroke(path);
  pen.fill(path);
  pen.restore();
}

/** @param {Pick<Mark, "outline" | "colour">} mark */
export function icon({ outline, colour }) {
  const svg = shape("svg", { viewBox: "-10 -10 20 20", class: "icon", "aria-hidden": "true" });
  svg.append(shape("path", { d: outline, fill: colour }));
  return svg;
}
