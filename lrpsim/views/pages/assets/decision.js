// Why a driver decided as they did: a fuzzy controller's sets and rules, and both choices weighed against each other.

import { INK, MUTED } from "./drawing.js";
import { element, shape } from "./elements.js";
import { clamp, figure } from "./numbers.js";

/** @import { Controller, FuzzySet, Point, Reasons, Weighing } from "./types.js" */

const CHART = { width: 280, line: 11, left: 2, right: 278, top: 4, base: 28 };
const VALUE = { stroke: INK, "stroke-width": 2 };
const THRESHOLD = { stroke: "#dc2626", "stroke-width": 1.5, "stroke-dasharray": "3 2" };
const FIRED = { fill: "#b9d0ec", stroke: "#b9d0ec", "stroke-width": 3 };
/** @type {Record<string, [title: string, unit: string]>} */
const INPUT_TITLES = {
  load: ["Load", " of a vehicle"],
  demand: ["Next order", " of a vehicle"],
  spread: ["Spread of the next order", " of a vehicle"],
  credibility: ["Credibility of serving the next order", ""],
  probability: ["Chance of serving the next order", ""],
  remaining: ["Orders left", " of a vehicle"],
  distance: ["Distance to the depot", " of the longest"],
  detour: ["Detour", " of a round trip"],
  reach: ["Chance that the load lasts", ""],
  price: ["Price of a detour", " of a later refill"],
};

/**
 * Return the outline of a set that is cut off at a height.
 * @param {FuzzySet} set
 * @param {number} height
 * @returns {Point[]}
 */
function pointsOf(set, height) {
  if (!Array.isArray(set)) {
    /** @type {(x: number) => Point} */
    const onBell = (x) => [x, Math.min(height, Math.exp(-0.5 * ((x - set.mean) / set.sd) ** 2))];
    return [[0, 0], ...Array.from({ length: 101 }, (_, k) => onBell(k / 100)), [1, 0]];
  }
  const [a, b, c, d] = set;
  return [
    [a, 0],
    [a + height * (b - a), height],
    [d - height * (d - c), height],
    [d, 0],
  ];
}

/** @param {number} x */
const toX = (x) => CHART.left + x * (CHART.right - CHART.left);

/** @type {(set: FuzzySet, height: number) => string} */
const outline = (set, height) =>
  pointsOf(set, height)
    .map(([x, y]) => `${toX(x)},${CHART.base - y * (CHART.base - CHART.top)}`)
    .join(" ");

/** @type {(x: number, style: Record<string, string | number>) => SVGElement} */
const marker = (x, style) => shape("path", { d: `M${toX(clamp(x, 0, 1))} ${CHART.top - 3}V${CHART.base}`, ...style });

/**
 * Draw a variable's sets under a caption.
 * @param {string} caption
 * @param {Controller[string]} sets
 * @param {SVGElement[]} markers
 * @param {Map<string, number>} heights How far each set is filled.
 */
function setsChart(caption, sets, markers, heights = new Map()) {
  const lines = sets.length > 3 ? 2 : 1; // for the sets' names
  const total = CHART.base + lines * CHART.line + 3;
  const svg = shape("svg", { viewBox: `0 0 ${CHART.width} ${total}`, "aria-hidden": "true" });
  const span = CHART.right - CHART.left;
  // A nested picture clips the sets that reach beyond 0 and 1.
  const plot = shape("svg", { x: CHART.left, width: span, height: total, viewBox: `${CHART.left} 0 ${span} ${total}` });
  svg.append(plot, ...markers);
  sets.forEach(([name, set], number) => {
    const height = heights.get(name);
    if (height) plot.prepend(shape("polygon", { points: outline(set, height), ...FIRED }));
    plot.append(shape("polygon", { points: outline(set, 1), fill: "none", stroke: "#94a3b8" }));
    const peak = clamp(Array.isArray(set) ? (set[1] + set[2]) / 2 : set.mean, 0, 1);
    const anchor = ["start", "middle", "end"][Number(peak > 0.07) + Number(peak > 0.93)];
    const y = CHART.base + (1 + (number % lines)) * CHART.line;
    svg.append(shape("text", { x: toX(peak), y, fill: MUTED, "text-anchor": anchor }, name));
  });
  const chart = element("figure");
  chart.append(element("figcaption", caption), svg);
  return chart;
}

/**
 * Return a chart for each of the controller's inputs and for its result, and the rules that fired.
 * @param {Controller} controller
 * @param {Reasons} reasons
 */
export function explanation(controller, reasons) {
  const inputs = reasons.inputs.map(([name, value]) => {
    const [title, unit] = INPUT_TITLES[name];
    const inRules = title.toLowerCase().includes(name) ? "" : ` (${name})`;
    return setsChart(`${title}${inRules}: ${figure(100 * value, 0)}%${unit}`, controller[name], [marker(value, VALUE)]);
  });
  const heights = new Map();
  const rules = element("ul", "", "rules");
  for (const [premise, conclusion, strength] of reasons.rules) {
    heights.set(conclusion, Math.max(strength, heights.get(conclusion) ?? 0));
    const rule = element("li");
    rule.append(element("span", `${premise} → ${conclusion}`), element("b", figure(strength)));
    rules.append(rule);
  }
  const title = `Preference to drive on: ${reasons.preference.toFixed(3)} (dashed: threshold ${reasons.threshold})`;
  const markers = [marker(reasons.preference, VALUE), marker(reasons.threshold, THRESHOLD)];
  const result = setsChart(title, controller.preference, markers, heights);
  return [...inputs, result, rules];
}

/**
 * Return the table of both choices, and the sentences that follow the verdict.
 * @param {Weighing} weighing
 */
export function bothChoices({ header, rows, text }) {
  const table = element("table");
  const head = table.createTHead().insertRow();
  head.append(...header.map((name) => element("th", name)));
  const body = table.createTBody();
  for (const row of rows) body.insertRow().append(...row.map((cell) => element("td", cell)));
  return [table, ...text.slice(1).map((sentence) => element("p", sentence, "note"))];
}
