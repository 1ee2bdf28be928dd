// What all canvases share.

/** @import { Places, Point } from "./types.js" */
/** @typedef {CanvasRenderingContext2D} Pen */
/** @typedef {{dash: number[], cap?: CanvasLineCap}} Dashes */

export const INK = "#1e293b";
export const MUTED = "#5b6b81";
export const FAINT = "#cbd5e1";
export const PROBLEM = "#7c3aed";

/** @type {Record<string, (Dashes & {colour: string}) | undefined>} */
export const REFILLS = {
  detour: { colour: "#b45309", dash: [9, 5], cap: "butt" },
  round_trip: { colour: "#dc2626", dash: [0.1, 7], cap: "round" },
};

/** @type {(places: Places, vehicle: number) => string} */
export const colourOf = ({ palette }, vehicle) => palette[(vehicle - 1) % palette.length];

export const font = (weight = 400) => `${weight} 11px system-ui, sans-serif`;

/**
 * Clear a canvas, and return a pen that draws in CSS pixels and is sharp on any screen.
 * @param {HTMLCanvasElement} canvas
 */
export function surface(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const ratio = window.devicePixelRatio || 1;
  if (canvas.width !== Math.round(width * ratio) || canvas.height !== Math.round(height * ratio)) {
    canvas.width = Math.round(width * ratio);
    canvas.height = Math.round(height * ratio);
  }
  const pen = /** @type {Pen} */ (canvas.getContext("2d"));
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.font = font();
  pen.textBaseline = "middle";
  return { pen, width, height };
}

/**
 * @param {Pen} pen
 * @param {Point[]} points
 * @param {string} colour
 * @param {number} width
 * @param {Dashes} [dashes]
 */
export function stroke(pen, points, colour, width, dashes) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.lineJoin = "round";
  pen.lineCap = dashes?.cap ?? "butt";
  pen.setLineDash(dashes?.dash ?? []);
  pen.stroke();
  pen.setLineDash([]);
}

/**
 * Draw the upright line that shows the clock's time.
 * @param {Pen} pen
 * @param {number} x
 * @param {number} height
 */
export function drawNow(pen, x, height) {
  pen.fillStyle = INK;
  pen.fillRect(x - 0.75, 0, 1.5, height);
}
