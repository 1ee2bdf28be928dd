// Text on a map. Each label goes where it covers nothing that came before it, or is left out.

import { font } from "./drawing.js";

/** @import { Pen } from "./drawing.js" */
/** @import { Point } from "./types.js" */
/** @import { Viewport } from "./viewport.js" */

const LINE = 13;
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

export class Labels {
  /** @type {[x: number, y: number, halfWidth: number, halfHeight: number][]} */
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
    if (this.viewport.shows(spot)) this.taken.push([...spot, halfWidth, halfHeight]);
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
    pen.font = font(important ? 600 : 400);
    const half = pen.measureText(text).width / 2 + 1;
    for (const reach of important ? [gap + 1, gap + 8, gap + 21] : [gap + 1]) {
      for (const [across, down] of DIRECTIONS) {
        const x = spot[0] + across * (reach + half);
        const y = spot[1] + down * (reach + LINE / 2);
        if (!this.isFree(x, y, half)) continue;
        this.block([x, y], half, LINE / 2);
        Object.assign(pen, { textAlign: "center", strokeStyle: "#fff", lineWidth: 3, fillStyle: colour });
        pen.strokeText(text, x, y);
        pen.fillText(text, x, y);
        return;
      }
    }
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} half
   */
  isFree(x, y, half) {
    const { width, height } = this.viewport;
    if (x < half || x > width - half || y < LINE / 2 || y > height - LINE / 2) return false;
    return this.taken.every(
      ([u, v, wide, high]) => Math.abs(u - x) >= wide + half || Math.abs(v - y) >= high + LINE / 2,
    );
  }
}
