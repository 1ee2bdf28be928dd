// The part of a map that a canvas shows, and the gestures that move it.

import { clamp } from "./numbers.js";

/** @import { Point } from "./types.js" */

/**
 * @typedef {object} Camera Maps that share a camera zoom and move together.
 * @property {number} zoom
 * @property {Point | null} centre Null stands for the middle of the map.
 */

const MARGINS = [70, 70]; // pixels, for the labels at the edge
const MOST_FRAMING_ZOOM = 12;
const LONGEST_CLICK = 5; // pixels that the pointer may move

/** @type {(from: Point, to: Point) => number} */
export const gap = (from, to) => Math.hypot(from[0] - to[0], from[1] - to[1]);

export class Viewport {
  scale = 1;
  width = 0;
  height = 0;

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Point[]} points
   * @param {Camera} camera
   * @param {() => void} onMove
   */
  constructor(canvas, points, camera, onMove) {
    this.canvas = canvas;
    this.camera = camera;
    this.onMove = onMove;
    this.extent = [0, 1].map((axis) => points.reduce((most, point) => Math.max(most, point[axis]), 0));
    /** @type {Point} */
    this.middle = [this.extent[0] / 2, this.extent[1] / 2];
  }

  get centre() {
    return this.camera.centre ?? this.middle;
  }

  /**
   * Return the scale at which an area fills the canvas.
   * @param {number[]} sides
   */
  scaleFor([across, up]) {
    const fit = Math.min((this.width - MARGINS[0]) / (across || 0.01), (this.height - MARGINS[1]) / (up || 0.01));
    return Math.max(1, fit);
  }

  measure() {
    this.width = this.canvas.clientWidth;
    this.height = this.canvas.clientHeight;
    this.scale = this.scaleFor(this.extent) * this.camera.zoom;
  }

  /**
   * @param {number} x
   * @param {number} y
   * @returns {Point}
   */
  toScreen(x, y) {
    const { centre, scale } = this;
    return [this.width / 2 + (x - centre[0]) * scale, this.height / 2 - (y - centre[1]) * scale];
  }

  /** @param {Point} spot A point on the screen. */
  shows([x, y], margin = 20) {
    return x > -margin && y > -margin && x < this.width + margin && y < this.height + margin;
  }

  /**
   * @param {Point | null} centre
   * @param {number} zoom
   */
  moveTo(centre, zoom) {
    this.camera.centre = centre;
    this.camera.zoom = clamp(zoom, 0.5, 500);
    this.measure();
    this.onMove();
  }

  showAll() {
    this.moveTo(null, 1);
  }

  /** @param {Point[]} points They are to fill the canvas. */
  frame(points) {
    this.measure();
    const low = [0, 1].map((axis) => points.reduce((least, point) => Math.min(least, point[axis]), Infinity));
    const high = [0, 1].map((axis) => points.reduce((most, point) => Math.max(most, point[axis]), -Infinity));
    const zoom = this.scaleFor([high[0] - low[0], high[1] - low[1]]) / this.scaleFor(this.extent);
    this.moveTo([(low[0] + high[0]) / 2, (low[1] + high[1]) / 2], Math.min(zoom, MOST_FRAMING_ZOOM));
  }

  /**
   * @param {number} dx
   * @param {number} dy
   */
  pan(dx, dy) {
    this.moveTo([this.centre[0] - dx / this.scale, this.centre[1] + dy / this.scale], this.camera.zoom);
  }

  /**
   * Zoom, while one point on the screen stays where it is.
   * @param {number} factor
   */
  zoomBy(factor, x = this.width / 2, y = this.height / 2) {
    this.pan(this.width / 2 - x, this.height / 2 - y);
    this.moveTo(this.centre, this.camera.zoom * factor);
    this.pan(x - this.width / 2, y - this.height / 2);
  }

  /**
   * Let the user drag, pinch, click and turn the wheel.
   * @param {(spot: Point) => void} onClick
   * @param {() => boolean} ownsWheel Where it is false, the wheel scrolls the page.
   */
  listen(onClick, ownsWheel) {
    const { canvas } = this;
    /** @type {Map<number, Point>} */
    const pointers = new Map();
    let dragged = 0;
    /** @param {WheelEvent} event */
    const onWheel = (event) => {
      if (!ownsWheel() && !event.ctrlKey) return;
      event.preventDefault();
      this.zoomBy(Math.exp(-clamp(event.deltaY, -200, 200) / 400), event.offsetX, event.offsetY);
    };
    canvas.addEventListener("wheel", onWheel, { passive: false });
    canvas.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
      dragged = pointers.size > 1 ? Infinity : 0;
    });
    canvas.addEventListener("pointermove", (event) => {
      const before = pointers.get(event.pointerId);
      if (!before) return;
      /** @type {Point} */
      const now = [event.offsetX, event.offsetY];
      pointers.set(event.pointerId, now);
      dragged += gap(now, before);
      const other = [...pointers.values()].find((point) => point !== now);
      if (other) this.zoomBy((gap(now, other) || 1) / (gap(before, other) || 1), ...other);
      else this.pan(now[0] - before[0], now[1] - before[1]);
    });
    canvas.addEventListener("pointerup", (event) => {
      if (pointers.delete(event.pointerId) && dragged <= LONGEST_CLICK) onClick([event.offsetX, event.offsetY]);
    });
    canvas.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  }
}
