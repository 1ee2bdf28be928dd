// One day's events and tracks, indexed so that any moment is found at once.

import { MARKS, markOf } from "./marks.js";
import { clamp, countWhile } from "./numbers.js";

/** @import { Mark } from "./marks.js" */
/** @import { BranchData, DayData, DayEvent, EventData, WaypointData } from "./types.js" */
/** @typedef {{x: number, y: number, load: number, collected: number, activity: string}} State */
/** @typedef {State & {index: number, time: number}} Waypoint Its activity is what the vehicle did to get there. */
/** @typedef {{number: number, waypoints: Waypoint[], stretches: Waypoint[]}} Vehicle */
/** @typedef {{event: DayEvent, mark: Mark}} Marked */

const COST_KINDS = ["opening", "vehicles", "routing", "failure", "shipping", "penalty", "time"];

/**
 * @param {number} number
 * @param {WaypointData[]} track
 * @returns {Vehicle}
 */
function vehicleOf(number, track) {
  const waypoints = track.map(([index, time, x, y, load, activity, collected = 0]) => {
    return { index, time, x, y, load, activity, collected };
  });
  // The bends of a road share their event with the waypoint before, and are no stretches of their own.
  const stretches = waypoints.filter(
    ({ index, activity }, k) => index !== waypoints[k - 1]?.index || activity !== waypoints[k + 1]?.activity,
  );
  return { number, waypoints, stretches };
}

export class Day {
  /** @param {DayData} data */
  constructor(data) {
    this.data = data;
    /** @type {DayEvent[]} */
    this.events = data.events.map((event, index) => ({ ...event, index }));
    this.length = this.events[this.events.length - 1].time || 1;
    this.vehicles = Object.entries(data.tracks).flatMap(([number, track]) =>
      track ? [vehicleOf(Number(number), track)] : [],
    );
    this.byVehicle = Map.groupBy(this.events, (event) => event.vehicle);
    this.byCustomer = Map.groupBy(this.events, (event) => event.customer);
    this.outages = this.events.filter(({ kind }) => kind === "outage" || kind === "reopen");

    const marked = Map.groupBy(this.events, markOf);
    /** @type {Marked[]} The more important marks come later, so that they are drawn on top. */
    this.marked = Object.values(MARKS).flatMap((mark) => (marked.get(mark) ?? []).map((event) => ({ event, mark })));
    this.markedByVehicle = Map.groupBy(this.marked, ({ event }) => event.vehicle);

    /** @type {Map<number | undefined, number>} For each customer, the index of the first arrival. */
    this.firstVisit = new Map();
    /** @type {Map<number | undefined, number>} For each customer, the index of the event that ends its day. */
    this.lastVisit = new Map();
    for (const { kind, customer, index } of this.events) {
      if (kind === "arrive" && !this.firstVisit.has(customer)) this.firstVisit.set(customer, index);
      if (["deliver", "collect", "skip", "lost_sale"].includes(kind)) this.lastVisit.set(customer, index);
    }

    const used = new Set(["failure", ...this.events.map((event) => event.costKind)]);
    this.costKinds = COST_KINDS.filter((kind) => used.has(kind));
    this.running = Object.fromEntries([...this.costKinds, "total"].map((kind) => [kind, this.runningCost(kind)]));
  }

  /** @param {string} kind */
  runningCost(kind) {
    let sum = 0;
    return Float64Array.from(this.events, (event) => {
      if (kind === "total" || event.costKind === kind) sum += event.cost ?? 0;
      return sum;
    });
  }

  /**
   * Return the cost up to and including an event.
   * @param {number} index
   */
  costAfter(index, kind = "total") {
    return this.running[kind][index] ?? 0;
  }

  /**
   * Return the index of the last event at or before a time, or -1 if there is none.
   * @param {number} time
   */
  indexAt(time) {
    return countWhile(this.events, (event) => event.time <= time) - 1;
  }

  /** @param {number | null} vehicle Null stands for all vehicles. */
  eventsOf(vehicle) {
    return vehicle === null ? this.events : (this.byVehicle.get(vehicle) ?? []);
  }

  /** @param {number | null} vehicle Null stands for all vehicles. */
  markedOf(vehicle) {
    return vehicle === null ? this.marked : (this.markedByVehicle.get(vehicle) ?? []);
  }

  /**
   * @param {number} node
   * @param {number} index
   */
  hasOutage(node, index) {
    return this.outages.findLast((event) => event.node === node && event.index <= index)?.kind === "outage";
  }

  /**
   * Return a vehicle's state just after an event and at a time, and how many waypoints it has passed.
   * @param {Vehicle} vehicle
   * @param {number} index
   * @param {number} time
   * @returns {State & {passed: number}}
   */
  locate({ waypoints }, index, time) {
    const passed = countWhile(waypoints, (waypoint) => waypoint.index <= index && waypoint.time <= time);
    const last = waypoints[Math.max(0, passed - 1)];
    const next = waypoints[passed] ?? last;
    const share = next.time > last.time ? clamp((time - last.time) / (next.time - last.time), 0, 1) : 0;
    return {
      passed,
      x: last.x + share * (next.x - last.x),
      y: last.y + share * (next.y - last.y),
      load: last.load,
      collected: last.collected,
      activity: passed === waypoints.length ? "finished" : next.activity,
    };
  }
}

/**
 * Make a whole day of a branch, which has only what differs from the real day.
 * @param {DayData} real
 * @param {BranchData} branch
 */
export function changedDay(real, branch) {
  const newIndices = new Map();
  /** @type {EventData[]} */
  const events = [];
  for (const entry of branch.events) {
    if (!Array.isArray(entry)) {
      events.push(entry);
      continue;
    }
    const [first, count] = entry;
    for (let index = first; index < first + count; index++) {
      newIndices.set(index, events.length);
      events.push(real.events[index]);
    }
  }
  /** @type {(waypoint: WaypointData) => WaypointData} */
  const renumbered = ([index, ...rest]) => [newIndices.get(index), ...rest];
  const kept = Object.entries(real.tracks).map(([number, track]) => [number, track?.map(renumbered)]);
  const tracks = { ...Object.fromEntries(kept), ...branch.tracks };
  return new Day({ ...real, ...branch, events, tracks, orders: { ...real.orders, ...branch.orders }, branches: [] });
}
