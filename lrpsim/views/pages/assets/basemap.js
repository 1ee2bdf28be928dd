// What lies under the map: tiles, the user's shapes, and a scale bar. The map is drawn whether or not tiles load.

import { MUTED, stroke } from "./drawing.js";
import { clamp } from "./numbers.js";
import { tileSwitch } from "./tile_switch.js";

/** @import { Pen } from "./drawing.js" */
/** @import { Labels } from "./labels.js" */
/** @import { Places, Point, Tiles } from "./types.js" */
/** @import { Viewport } from "./viewport.js" */

const TILE = 256;
const STRIPS = 8; // tiles are in Mercator's projection and the map is not, so each is stretched in strips
const MOST_TILES = 150;

/** @param {Point[][]} parts */
function pathOf(parts) {
  const path = new Path2D();
  for (const part of parts) {
    path.moveTo(...part[0]);
    for (const point of part) path.lineTo(...point);
  }
  return path;
}

/**
 * Return the point at which a shape's name stands.
 * @param {string} kind
 * @param {Point[]} outline
 * @returns {Point}
 */
function middleOf(kind, outline) {
  if (kind !== "Polygon") return outline[outline.length >> 1];
  const [x, y] = [0, 1].map((axis) => outline.reduce((sum, point) => sum + point[axis], 0) / outline.length);
  return [x, y];
}

export class Basemap {
  /** @type {Map<string, HTMLImageElement>} */
  tiles = new Map();
  picture = document.createElement("canvas");
  drawnFor = "";

  /**
   * @param {Places} places
   * @param {Viewport} viewport
   * @param {{onload: () => void, onerror: () => void}} tileListeners
   */
  constructor(places, viewport, tileListeners) {
    this.places = places;
    this.viewport = viewport;
    this.tileListeners = tileListeners;
    this.paths = places.shapes.map(([, parts]) => pathOf(parts));
    this.names = places.shapes.flatMap(([kind, [outline], name]) =>
      name ? [{ text: name.slice(0, 30), point: middleOf(kind, outline) }] : [],
    );
  }

  /** The tiles that the page was made with, or else those that the user has turned on. */
  get source() {
    return this.places.tiles ?? (this.places.isGeographic ? tileSwitch.tiles : undefined);
  }

  /** @param {Pen} pen */
  draw(pen) {
    const { places, viewport } = this;
    if (this.source) this.drawTiles(pen, this.source);
    if (!places.shapes.length || !pen.canvas.width || !pen.canvas.height) return;
    const view = [viewport.scale, ...viewport.toScreen(0, 0), pen.canvas.width, pen.canvas.height].join();
    if (view !== this.drawnFor) this.drawShapes(pen);
    this.drawnFor = view;
    pen.save();
    pen.resetTransform();
    pen.drawImage(this.picture, 0, 0);
    pen.restore();
  }

  /**
   * Draw the shapes onto a picture of their own, since a town's roads take longer than all the rest of a frame.
   * @param {Pen} screen
   */
  drawShapes(screen) {
    const { scale } = this.viewport;
    this.picture.width = screen.canvas.width;
    this.picture.height = screen.canvas.height;
    const pen = /** @type {Pen} */ (this.picture.getContext("2d"));
    pen.setTransform(screen.getTransform());
    pen.transform(scale, 0, 0, -scale, ...this.viewport.toScreen(0, 0));
    Object.assign(pen, { lineWidth: 1.2 / scale, strokeStyle: "#b4c7b9", lineCap: "round", lineJoin: "round" });
    this.places.shapes.forEach(([kind, parts], number) => {
      pen.fillStyle = kind === "Point" ? "#b4c7b9" : "#dfeadf70";
      if (kind === "Polygon") pen.fill(this.paths[number], "evenodd");
      if (kind === "Point") pen.fillRect(parts[0][0][0] - 2 / scale, parts[0][0][1] - 2 / scale, 4 / scale, 4 / scale);
      else pen.stroke(this.paths[number]);
    });
  }

  /**
   * @param {Pen} pen
   * @param {Tiles} source
   */
  drawTiles(pen, source) {
    const [left, bottom, extent, narrow] = this.places.frame;
    const { width, height, scale } = this.viewport;
    const perDegree = scale / extent;
    const zoom = clamp(Math.round(Math.log2((perDegree * narrow * 360) / TILE)), 0, source.most_zoom);
    const count = 2 ** zoom;
    const [x0, y0] = this.viewport.toScreen(-left / extent, -bottom / extent);
    /** @param {number} column */
    const toX = (column) => x0 + ((column / count) * 360 - 180) * narrow * perDegree;
    /** @param {number} row */
    const toY = (row) => y0 - (Math.atan(Math.sinh(Math.PI * (1 - (2 * row) / count))) * 180 * perDegree) / Math.PI;
    /** @param {number} x */
    const column = (x) => Math.floor((((x - x0) / perDegree / narrow + 180) / 360) * count);
    /** @param {number} y */
    const row = (y) => {
      const latitude = (clamp((y0 - y) / perDegree, -85, 85) * Math.PI) / 180;
      return Math.floor(((1 - Math.asinh(Math.tan(latitude)) / Math.PI) / 2) * count);
    };
    if ((column(width) - column(0) + 1) * (row(height) - row(0) + 1) > MOST_TILES) return;
    for (let i = column(0); i <= column(width); i++) {
      for (let j = row(0); j <= row(height); j++) {
        const image = this.tile(source.url, { z: zoom, x: ((i % count) + count) % count, y: j });
        for (let k = 0; image.complete && image.naturalWidth && k < STRIPS; k++) {
          const [x, nextX] = [toX(i), toX(i + 1)].map(Math.round);
          const [y, nextY] = [toY(j + k / STRIPS), toY(j + (k + 1) / STRIPS)].map(Math.round);
          const strip = image.naturalHeight / STRIPS;
          pen.drawImage(image, 0, k * strip, image.naturalWidth, strip, x, y, nextX - x, nextY - y);
        }
      }
    }
    pen.fillStyle = "#ffffff70";
    pen.fillRect(0, 0, width, height);
  }

  /**
   * @param {string} pattern
   * @param {Record<string, number>} numbers
   */
  tile(pattern, numbers) {
    const src = pattern.replace(/\{([zxy])\}/g, (_, name) => String(numbers[name]));
    const image = this.tiles.get(src) ?? Object.assign(new Image(), this.tileListeners, { src });
    this.tiles.set(src, image);
    return image;
  }

  /**
   * @param {Pen} pen
   * @param {Labels} labels
   */
  drawScale(pen, labels) {
    const [length, unit] = this.places.ruler;
    const most = (100 * length) / this.viewport.scale;
    const power = 10 ** Math.floor(Math.log10(most));
    const round = Number((([5, 2].find((step) => step * power <= most) ?? 1) * power).toPrecision(1));
    const end = 12 + (100 * round) / most;
    const y = this.viewport.height - 10;
    /** @type {Point[]} */
    const bar = [
      [12, y - 4],
      [12, y],
      [end, y],
      [end, y - 4],
    ];
    stroke(pen, bar, MUTED, 1.5);
    labels.block([(12 + end) / 2, y], end / 2, 3);
    const text = `${round.toLocaleString("en", { maximumFractionDigits: 12 })} ${unit}`.trim();
    labels.place(text, [(12 + end) / 2, y], 3, MUTED, true);
  }

  /** @param {Labels} labels */
  label(labels) {
    for (const { text, point } of this.names) labels.place(text, this.viewport.toScreen(...point), 2, "#5f7d66");
  }
}
