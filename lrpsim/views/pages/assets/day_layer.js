// The part of a map that changes during a day: vehicles, their trails, and the marks of events.

import { colourOf, font, INK, PROBLEM, REFILLS, stroke } from "./drawing.js";
import { drawMark, markOf } from "./marks.js";
import { clamp, figure } from "./numbers.js";

/** @import { State, Vehicle } from "./day.js" */
/** @import { Labels } from "./labels.js" */
/** @import { Frame } from "./map.js" */
/** @import { Moment } from "./playback.js" */
/** @import { Point } from "./types.js" */
/** @typedef {{vehicle: Vehicle, state: State & {passed: number}, spot: Point}} Located */

/** @type {Record<string, string | undefined>} */
const ACTIVITY_WORDS = {
  detour: "detour",
  round_trip: "round trip",
  broken_down: "broken down",
  on_break: "on a break",
};
const LONGEST_NOTICE = 60; // characters

export class DayLayer {
  /**
   * @param {Frame} frame
   * @param {Moment} moment
   */
  constructor(frame, moment) {
    this.frame = frame;
    this.moment = moment;
    const { day, index, time, followed } = moment;
    /** @type {Located[]} */
    this.fleet = day.vehicles
      .filter(({ number }) => (followed === null ? frame.shownRoutes[number - 1] !== false : number === followed))
      .map((vehicle) => {
        const state = day.locate(vehicle, index, time);
        return { vehicle, state, spot: frame.viewport.toScreen(state.x, state.y) };
      });
    this.moving = this.fleet.filter(({ state }) => state.activity !== "finished");
  }

  drawTrails() {
    const { pen, network, viewport, size, spots } = this.frame;
    for (const { vehicle, state } of this.fleet) {
      const passed = [...vehicle.waypoints.slice(0, state.passed), state];
      let run = [viewport.toScreen(passed[0].x, passed[0].y)];
      for (let k = 1; k < passed.length; k++) {
        const refill = REFILLS[passed[k].activity];
        run.push(viewport.toScreen(passed[k].x, passed[k].y));
        if (k < passed.length - 1 && REFILLS[passed[k + 1].activity] === refill) continue;
        stroke(
          pen,
          run,
          refill?.colour ?? colourOf(network, vehicle.number),
          refill ? 2 + 1.5 * size : 2 * size,
          refill,
        );
        run = run.slice(-1);
      }
    }
    // While a dispatcher's action is the current event, a dotted line shows where it sends the vehicle.
    const { sent, sentTo = [] } = this.moment.event ?? {};
    for (const { vehicle, spot } of this.fleet.filter((one) => one.vehicle.number === sent))
      stroke(pen, [spot, ...sentTo.map((node) => spots[node])], colourOf(network, vehicle.number), 3, { dash: [3, 4] });
  }

  drawMarks() {
    const { pen, spots, size } = this.frame;
    const { day, index, followed } = this.moment;
    const radius = 4 + 4 * size;
    for (const { event, mark } of day.markedOf(followed)) {
      if (event.index > index || event.node === null || !mark.offset) continue;
      const [x, y] = spots[event.node];
      drawMark(pen, mark, x + mark.offset[0] * radius, y + mark.offset[1] * radius, radius);
    }
  }

  drawVehicles() {
    const { size } = this.frame;
    const { event, playing } = this.moment;
    const active = this.fleet.find(({ vehicle }) => vehicle.number === event?.vehicle);
    for (const one of this.moving) if (one !== active) this.drawVehicle(one, size, false);
    if (active) this.drawVehicle(active, playing ? size : 1, !playing);
  }

  /** @param {Located} located */
  stateColour({ vehicle, state }) {
    if (state.activity === "broken_down") return PROBLEM;
    return REFILLS[state.activity]?.colour ?? colourOf(this.frame.network, vehicle.number);
  }

  /**
   * Draw a disc with the vehicle's number, in a ring that shows how full it is. Pickups are dark.
   * @param {Located} located
   * @param {number} size
   * @param {boolean} isSelected
   */
  drawVehicle(located, size, isSelected) {
    const { pen, network, plan } = this.frame;
    const { vehicle, state } = located;
    const [x, y] = located.spot;
    /** @type {(radius: number, fill: string, share?: number) => void} */
    const disc = (radius, fill, share = 1) => {
      pen.beginPath();
      pen.moveTo(x, y);
      pen.arc(x, y, radius * size, -Math.PI / 2, (2 * clamp(share, 0, 1) - 0.5) * Math.PI);
      pen.fillStyle = fill;
      pen.fill();
    };
    if (isSelected) disc(21, "#2563a833");
    disc(14, "#e2e8f0");
    const capacity = plan.capacities[vehicle.number - 1];
    if (state.collected) disc(14, INK, (state.load + state.collected) / capacity);
    disc(14, this.stateColour(located), state.load / capacity);
    disc(10.5, "#fff");
    disc(9, colourOf(network, vehicle.number));
    if (size < 0.7) return;
    Object.assign(pen, { font: font(600), textAlign: "center", fillStyle: "#fff" });
    pen.fillText(String(vehicle.number), x, y + 0.5);
  }

  /**
   * Write the current event at the top of the map, if it is marked but has no place.
   * @param {Labels} labels
   */
  labelNotice(labels) {
    const { event } = this.moment;
    const mark = event && markOf(event);
    if (!event || !mark || event.node !== null) return;
    const text = event.text.length > LONGEST_NOTICE ? `${event.text.slice(0, LONGEST_NOTICE)}…` : event.text;
    labels.place(text, [this.frame.viewport.width / 2, 4], 4, mark.colour, true);
  }

  /** @param {Labels} labels */
  labelVehicles(labels) {
    const { plan, size } = this.frame;
    for (const located of this.moving) {
      const { load, collected, activity } = located.state;
      const digits = plan.capacities[located.vehicle.number - 1] < 50 ? 1 : 0;
      const aboard = [
        (load || !collected) && figure(load, digits),
        collected && `${figure(collected, digits)} collected`,
      ];
      const text = [aboard.filter(Boolean).join(" + "), ACTIVITY_WORDS[activity]].filter(Boolean).join(" · ");
      if (load || collected || ACTIVITY_WORDS[activity])
        labels.place(text, located.spot, 14 * size, this.stateColour(located), true);
    }
  }
}
