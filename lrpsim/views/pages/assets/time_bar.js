// The bar above the slider: each day's running cost, and the marks of its events.

import { drawNow, stroke, surface } from "./drawing.js";
import { drawMark } from "./marks.js";
import { markedNear } from "./timeline.js";

/** @import { Playback } from "./playback.js" */
/** @import { Point } from "./types.js" */

const THUMB = 8; // half the width of the slider's handle

export class TimeBar {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Playback} playback
   */
  constructor(canvas, playback) {
    this.canvas = canvas;
    this.playback = playback;
    canvas.addEventListener("click", (event) => this.onClick(event.offsetX, event.offsetY));
  }

  get timePerPixel() {
    return this.playback.length / Math.max(1, this.canvas.clientWidth - 2 * THUMB);
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  onClick(x, y) {
    const { playback, timePerPixel } = this;
    const side = y > this.canvas.clientHeight / 2 ? playback.days.length - 1 : 0;
    const time = (x - THUMB) * timePerPixel;
    const event = markedNear(playback.days[side].markedOf(playback.followed), time, timePerPixel);
    if (event) playback.select(side, event.index);
    else playback.seek(time);
  }

  /** @param {string[]} colours One for each day. */
  draw(colours) {
    const { days, time, followed } = this.playback;
    const { timePerPixel } = this;
    const { pen, width, height } = surface(this.canvas);
    const most = Math.max(...days.map((day) => day.data.total)) || 1;
    const now = THUMB + time / timePerPixel;
    days.forEach((day, side) => {
      /** @type {Point[]} */
      const curve = [];
      for (let x = THUMB; x <= width - THUMB; x += 2) {
        const cost = day.costAfter(day.indexAt((x - THUMB) * timePerPixel));
        curve.push([x, height - 2 - (cost / most) * (height - 4)]);
      }
      const past = curve.filter(([x]) => x <= now);
      stroke(pen, curve, `${colours[side]}40`, 1.5);
      stroke(pen, past, colours[side], 2);
    });
    days.forEach((day, side) => {
      const y = side === days.length - 1 ? height - 7 : 8;
      let last = { x: -Infinity, colour: "" };
      for (const { event, mark } of day.markedOf(followed)) {
        const x = THUMB + event.time / timePerPixel;
        if (mark.colour === last.colour && x - last.x < 2) continue; // a large day has thousands of them
        const isRaised = days.length === 1 && mark.offset?.[1]; // as on the map, it leaves room for refills and problems
        drawMark(pen, mark, x, isRaised ? 8 : y, 6);
        last = { x, colour: mark.colour };
      }
    });
    drawNow(pen, now, height);
  }
}
