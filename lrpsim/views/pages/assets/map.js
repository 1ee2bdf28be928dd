// The map, as a component. It shows a network, and on top of it a moment of a day if it is given one.

import { Basemap } from "./basemap.js";
import { DayLayer } from "./day_layer.js";
import { INK, surface } from "./drawing.js";
import { part, write } from "./elements.js";
import { Labels } from "./labels.js";
import * as layer from "./network_layer.js";
import { clamp } from "./numbers.js";
import { tileSwitch } from "./tile_switch.js";
import { gap, Viewport } from "./viewport.js";

/** @import { Pen } from "./drawing.js" */
/** @import { Moment } from "./playback.js" */
/** @import { Network, Plan, Point } from "./types.js" */
/** @import { Camera } from "./viewport.js" */

/**
 * @typedef {object} Frame What the layers need to draw the map once.
 * @property {Pen} pen
 * @property {Network} network
 * @property {Plan} plan
 * @property {Moment | undefined} moment
 * @property {Emphasis} emphasis
 * @property {boolean} hasTiles
 * @property {Viewport} viewport
 * @property {Point[]} spots Where each place is on the screen.
 * @property {boolean[]} inView
 * @property {boolean[]} shownRoutes
 * @property {number} spacing The usual distance between customers, in pixels.
 * @property {number} size The size of symbols, from 0.45 to 1.
 * @property {boolean} isDense Whether there are so many places that they are drawn in the quickest way.
 * @property {boolean} isCrowded Whether there are too many places to draw routes.
 */

/**
 * @typedef {object} MapOptions
 * @property {Camera} [camera]
 * @property {() => void} [onMove] Called after zooming or moving. Maps that share the camera must then be redrawn.
 * @property {(node: number) => void} [onPlace] Called after a click on a customer or a depot.
 * @property {(vehicle: number) => void} [onVehicle] Called after a click on a vehicle between two places.
 * @property {() => boolean} [ownsWheel] Where it is false, the wheel scrolls the page.
 */

/** @typedef {{node?: number, routes?: number[]}} Emphasis A place that gets a ring, and routes that stand out. */

export const ZOOM_STEP = 1.5;
const MOST_IN_VIEW = 3000; // places, beyond which the map shows territories
const MOST_IN_DETAIL = 1200;
const REACH = 18; // pixels between a click and what it hits
const MARKUP = `
<canvas class="map" role="img" aria-label="Map of the depots, routes and vehicles"></canvas>
<div class="zoom">
  <button type="button" class="zoom-in" title="Zoom in (+)" aria-label="Zoom in">+</button>
  <button type="button" class="zoom-out" title="Zoom out (−)" aria-label="Zoom out">−</button>
  <button type="button" class="zoom-fit" title="Show the whole map (0)">Fit</button>
</div>
<label class="tile-switch" hidden><input type="checkbox" class="tiles"> Street map <small></small></label>
<p class="map-notes"><span class="missing-tiles"></span> <span class="credit"></span></p>`;
const MISSING_TILES =
  "Some map tiles did not load. You may be offline, or the provider may need a key or have no tiles for this view.";

export class MapView {
  /** @type {Moment | undefined} */
  moment;
  /** @type {DayLayer | undefined} */
  dayLayer;
  /** @type {number | undefined} */
  request;
  /** @type {Emphasis} */
  emphasis = {};
  lastClicked = -1;
  lifetime = new AbortController();

  /**
   * @param {HTMLElement} root It is filled with the map, and its size is the map's size.
   * @param {Network} network
   * @param {MapOptions} options
   */
  constructor(root, network, options = {}) {
    root.classList.add("map-view");
    root.innerHTML = MARKUP;
    this.network = network;
    this.options = options;
    this.canvas = part(root, "canvas", "map");
    const camera = options.camera ?? { zoom: 1, centre: null };
    this.viewport = new Viewport(this.canvas, network.points, camera, options.onMove ?? (() => this.redraw()));
    this.viewport.listen((spot) => this.onClick(spot), options.ownsWheel ?? (() => true));
    this.basemap = new Basemap(network, this.viewport, {
      onload: () => this.redraw(),
      onerror: () => write(part(root, "span", "missing-tiles"), MISSING_TILES),
    });
    write(part(root, "span", "credit"), network.credit);
    this.offerTiles(root);
    part(root, "button", "zoom-in").addEventListener("click", () => this.viewport.zoomBy(ZOOM_STEP));
    part(root, "button", "zoom-out").addEventListener("click", () => this.viewport.zoomBy(1 / ZOOM_STEP));
    part(root, "button", "zoom-fit").addEventListener("click", () => this.viewport.showAll());
    this.observer = new ResizeObserver(() => this.redraw());
    this.observer.observe(root);
  }

  /** @param {HTMLElement} root */
  offerTiles(root) {
    const { network } = this;
    if (!tileSwitch.offer || !network.isGeographic || network.tiles) return;
    const label = part(root, "label", "tile-switch");
    const checkbox = part(root, "input", "tiles");
    label.hidden = false;
    label.querySelector("small")?.append(`(${tileSwitch.offer.provider} then learns the area)`);
    const follow = () => {
      checkbox.checked = Boolean(tileSwitch.tiles);
      write(part(root, "span", "credit"), tileSwitch.tiles?.attribution ?? network.credit);
      write(part(root, "span", "missing-tiles"), "");
      this.redraw();
    };
    checkbox.addEventListener("change", () => tileSwitch.turn(checkbox.checked));
    tileSwitch.addEventListener("change", follow, { signal: this.lifetime.signal });
    follow();
  }

  /** Stop drawing. Call this before the root is removed. */
  destroy() {
    this.observer.disconnect();
    this.lifetime.abort();
    cancelAnimationFrame(this.request ?? 0);
  }

  /** @param {Moment | undefined} moment Without one, the map shows the planned routes. */
  show(moment) {
    this.moment = moment;
    this.draw();
  }

  /** @param {Partial<Network>} changes Other depots and routes for the same places. */
  change(changes) {
    this.network = { ...this.network, ...changes };
    this.redraw();
  }

  /** @param {Emphasis} emphasis */
  emphasise(emphasis) {
    this.emphasis = emphasis;
    this.redraw();
  }

  redraw() {
    this.request ??= requestAnimationFrame(() => this.draw());
  }

  /**
   * Move the map to a place, unless the place can be seen already.
   * @param {number} node
   */
  reveal(node) {
    const { viewport } = this;
    const point = this.network.points[node];
    if (!viewport.shows(viewport.toScreen(...point), -REACH)) viewport.moveTo(point, viewport.camera.zoom);
  }

  /** @param {Point} spot */
  onClick(spot) {
    const gaps = this.network.points.map((point) => gap(spot, this.viewport.toScreen(...point)));
    const least = gaps.reduce((a, b) => Math.min(a, b));
    const vehicle = this.dayLayer?.moving.find((one) => gap(spot, one.spot) < Math.min(REACH, least - 3))?.vehicle;
    if (vehicle) this.options.onVehicle?.(vehicle.number);
    if (vehicle || least > REACH) return;
    // Further clicks go through the places that lie on top of each other.
    const nodes = [...gaps.keys()].filter((node) => gaps[node] <= least + 0.5);
    this.lastClicked = nodes.find((node) => node > this.lastClicked && nodes.includes(this.lastClicked)) ?? nodes[0];
    this.options.onPlace?.(this.lastClicked);
  }

  /** @returns {Frame} */
  newFrame() {
    const { network, viewport, moment } = this;
    const { pen } = surface(this.canvas);
    viewport.measure();
    const {
      routes = network.routes,
      capacities = network.capacities,
      isOpen = network.isOpen,
    } = moment?.day.data ?? {};
    const spots = network.points.map((point) => viewport.toScreen(...point));
    const inView = spots.map((spot) => viewport.shows(spot));
    const spacing = viewport.scale / Math.sqrt(network.customers || 1);
    const shown = inView.filter(Boolean).length;
    const isLarge = network.customers > MOST_IN_VIEW;
    return {
      ...{ pen, network, moment, viewport, spots, inView, spacing },
      emphasis: this.emphasis,
      hasTiles: Boolean(this.basemap.source),
      plan: { routes, capacities, isOpen },
      shownRoutes: routes.map((route) => !isLarge || route.some((node, k) => k && inView[node])),
      size: clamp(spacing / 40, 0.45, 1),
      isDense: shown > MOST_IN_DETAIL,
      isCrowded: shown > MOST_IN_VIEW,
    };
  }

  draw() {
    cancelAnimationFrame(this.request ?? 0);
    this.request = undefined;
    const frame = this.newFrame();
    const { pen, moment, isCrowded } = frame;
    const day = moment && (!isCrowded || moment.followed !== null) ? new DayLayer(frame, moment) : undefined;
    this.dayLayer = day;
    this.canvas.dataset.shows = isCrowded ? "territories" : "routes";
    this.basemap.draw(pen);
    if (isCrowded) layer.drawTerritories(frame);
    else layer.drawRoutes(frame);
    day?.drawTrails();
    if (!isCrowded) layer.drawCustomers(frame);
    day?.drawMarks();
    layer.drawDepots(frame);
    day?.drawVehicles();
    this.label(frame);
  }

  /**
   * The most important labels choose their places first.
   * @param {Frame} frame
   */
  label(frame) {
    const { pen, network, viewport, spots, size } = frame;
    const labels = new Labels(pen, viewport);
    labels.block([viewport.width - 58, 17], 56, 14); // the zoom buttons
    if (tileSwitch.offer && network.isGeographic) labels.block([170, 16], 170, 13);
    this.basemap.drawScale(pen, labels);
    this.dayLayer?.labelNotice(labels);
    layer.drawChosen(frame, labels);
    if (frame.isCrowded) {
      const hint = frame.moment ? "Zoom in for routes and vehicles" : "Zoom in for details";
      labels.place(hint, [viewport.width / 2, 4], 4, INK, true);
      return;
    }
    const customers = this.customersToLabel(frame);
    for (const { spot } of this.dayLayer?.moving ?? []) labels.block(spot, 14 * size);
    for (const spot of spots.slice(network.customers)) labels.block(spot, 9 * size);
    for (const node of customers) labels.block(spots[node], 4 * size);
    if (size > 0.45) layer.labelDepots(frame, labels);
    if (size >= 0.7) this.dayLayer?.labelVehicles(labels);
    layer.labelOthers(frame, labels, customers);
    this.basemap.label(labels);
  }

  /**
   * Return the followed vehicle's customers, or else all customers in view if they are far enough apart.
   * @param {Frame} frame
   */
  customersToLabel({ network, moment, inView, spacing }) {
    if (moment && moment.followed !== null)
      return [...new Set(moment.day.eventsOf(moment.followed).flatMap(({ customer }) => customer ?? []))];
    return spacing > 40 ? [...inView.keys()].filter((node) => node < network.customers && inView[node]) : [];
  }
}
