// Small pictures that are drawn once and then copied. Without a GPU, that is several times as fast as drawing them.

/** @import { Pen } from "./drawing.js" */

const MOST_KEPT = 3000;
/** @type {Map<string, HTMLCanvasElement>} */
const pictures = new Map();

/**
 * Return a function that puts a picture's centre at a spot, to the nearest pixel.
 * @param {Pen} screen
 * @param {string} key Pictures with the same key must be the same.
 * @param {[halfWidth: number, halfHeight: number]} reach
 * @param {(pen: Pen) => void} draw It draws the picture around the origin.
 * @returns {(x: number, y: number) => void}
 */
export function stamp(screen, key, reach, draw) {
  const ratio = window.devicePixelRatio || 1;
  const [across, down] = reach.map((half) => Math.ceil(half * ratio));
  const known = pictures.get(`${ratio} ${key}`);
  const picture = known ?? Object.assign(document.createElement("canvas"), { width: 2 * across, height: 2 * down });
  if (!known) {
    const pen = /** @type {Pen} */ (picture.getContext("2d"));
    pen.setTransform(ratio, 0, 0, ratio, across, down);
    draw(pen);
    if (pictures.size >= MOST_KEPT) pictures.clear();
    pictures.set(`${ratio} ${key}`, picture);
  }
  return (x, y) => {
    const left = Math.round(x * ratio) - across;
    const top = Math.round(y * ratio) - down;
    screen.drawImage(picture, left / ratio, top / ratio, picture.width / ratio, picture.height / ratio);
  };
}
