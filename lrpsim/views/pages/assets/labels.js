// Text on a map. Each label goes where it covers nothing that came before it, or is left out.

import { font } from "./drawing.js";
import { stamp } from "./stamps.js";

/** @import { Pen } from "./drawing.js" */
/** @import { Point } from "./types.js" */
/** @import { Viewport } from "./viewport.js" */

/** @typedef {{x: number, y: number, halfWidth: number, halfHeight: number}} Area */

const LINE = 13;
const COLUMN = 40; // pixels
const DIRECTIONS = [
  [0, -1],
  [0, 1],
  [1, 0],
  [-1, 0],
  [1, -1],
  [-1, -1],
  [1, 1],
  [-1, 1],
];

/** @type {Map<string, number>} */
const widths = new Map();

/** @param {number} x */
const columnAt = (x) => Math.max(0, Math.floor(x / COLUMN));

export class Labels {
  /** @type {Area[][]} The areas that are taken, listed in each column of the screen that they reach into. */
  taken = [];

  /**
   * @param {Pen} pen
   * @param {Viewport} viewport
   */
  constructor(pen, viewport) {
    this.pen = pen;
    this.viewport = viewport;
  }

  /**
   * Keep labels away from an area.
   * @param {Point} spot
   * @param {number} halfWidth
   */
  block(spot, halfWidth, halfHeight = halfWidth) {
    if (!this.viewport.shows(spot)) return;
    const area = { x: spot[0], y: spot[1], halfWidth, halfHeight };
    for (let column = columnAt(area.x - halfWidth); column <= columnAt(area.x + halfWidth); column++) {
      this.taken[column] ??= [];
      this.taken[column].push(area);
    }
  }

  /**
   * Write a text beside a spot. An important label may stand further off.
   * @param {string} text
   * @param {Point} spot
   * @param {number} gap The least distance from the spot.
   * @param {string} colour
   */
  place(text, spot, gap, colour, important = false) {
    if (!this.viewport.shows(spot)) return;
    const { pen } = this;
    const face = font(important ? 600 : 400);
    const half = this.widthOf(text, face) / 2 + 1;
    for (const reach of important ? [gap + 1, gap + 8, gap + 21] : [gap + 1]) {
      for (const [across, down] of DIRECTIONS) {
        const x = spot[0] + across * (reach + half);
        const y = spot[1] + down * (reach + LINE / 2);
        if (!this.isFree(x, y, half)) continue;
        this.block([x, y], half, LINE / 2);
        stamp(pen, `label ${important} ${colour} ${text}`, [half + 2, LINE / 2 + 3], (label) => {
          Object.assign(label, { font: face, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
          Object.assign(label, { strokeStyle: "#fff", lineWidth: 3, fillStyle: colour });
          label.strokeText(text, 0, 0);
          label.fillText(text, 0, 0);
        })(x, y);
        return;
      }
    }
  }

  /**
   * @param {string} text
   * @param {string} face
   */
  widthOf(text, face) {
    const known = widths.get(face + text);
    if (known !== undefined) return known;
    this.pen.font = face;
    const { width } = this.pen.measureText(text);
    widths.set(face + text, width);
    return width;
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} half
   */
  isFree(x, y, half) {
    const { width, height } = this.viewport;
    if (x < half || x > width - half || y < LINE / 2 || y > height - LINE / 2) return false;
    /** @param {Area} area */
    const overlaps = (area) =>
      Math.abs(area.y - y) < area.halfHeight + LINE / 2 && Math.abs(area.x - x) < area.halfWidth + half;
    for (let column = columnAt(x - half); column <= columnAt(x + half); column++)
      if (this.taken[column]?.some(overlaps)) return false;
    return true;
  }
}
