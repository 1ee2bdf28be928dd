// The state of a player: its days, its clock, and whom it follows. It has no elements of its own.

import { clamp, countWhile } from "./numbers.js";
import { stepsOf } from "./steps.js";

/** @import { Day } from "./day.js" */
/** @import { Step } from "./steps.js" */
/** @import { DayEvent } from "./types.js" */

/**
 * @typedef {object} Moment What the views of one day show.
 * @property {Day} day
 * @property {number} time
 * @property {number} index The last event that has happened, or -1.
 * @property {DayEvent | undefined} event The last event of the followed vehicle, or of any.
 * @property {number | null} followed
 * @property {number | null} chosen The customer whose day is shown.
 * @property {boolean} playing
 */

const SECONDS_PER_DAY = 30;
const LONGEST_FRAME = 0.25; // seconds, so that the clock does not leap when a hidden tab comes back

export class Playback {
  /** @type {Day[]} */
  days = [];
  /** @type {Step[]} */
  steps = [];
  position = 0;
  time = 0;
  length = 1;
  speed = 1;
  playing = false;
  /** @type {number | null} */
  followed = null;
  /** @type {number | null} */
  chosen = null;
  /** @type {number | undefined} */
  lastFrame;

  /** @param {() => void} onChange */
  constructor(onChange) {
    this.onChange = onChange;
  }

  /** @param {Day[]} days One day, or two that run under one clock. */
  load(days) {
    this.days = days;
    this.steps = stepsOf(days);
    this.length = Math.max(...days.map((day) => day.length));
    if (!days.some((day) => day.eventsOf(this.followed).length)) this.followed = null;
    this.toStart();
  }

  /**
   * @param {number} side
   * @returns {Moment}
   */
  moment(side) {
    const { followed, chosen, playing, time } = this;
    const day = this.days[side];
    const index = this.steps[this.position].indices[side];
    const events = day.eventsOf(followed);
    const event = events[countWhile(events, (one) => one.index <= index) - 1];
    return { day, time, index, event, followed, chosen, playing };
  }

  /**
   * Tell whether a step has a wanted event of the followed vehicle.
   * @param {Step} step
   * @param {(event: DayEvent, side: number) => unknown} [isWanted]
   */
  has(step, isWanted = () => true) {
    return step.events.some(
      (event, side) => event && (this.followed === null || event.vehicle === this.followed) && isWanted(event, side),
    );
  }

  /** @param {number} position A negative one means that no step was found, and only pauses. */
  stopAt(position) {
    if (position >= 0) {
      this.position = position;
      this.time = this.steps[position].time;
    }
    this.setPlaying(false);
  }

  toStart() {
    this.stopAt(this.steps.findIndex((step) => this.has(step)));
  }

  toEnd() {
    this.stopAt(this.steps.findLastIndex((step) => this.has(step)));
  }

  forward() {
    this.stopAt(this.steps.findIndex((step, position) => position > this.position && this.has(step)));
  }

  back() {
    this.stopAt(this.steps.findLastIndex((step, position) => position < this.position && this.has(step)));
  }

  /**
   * Go to the next wanted event. After the last one comes the first.
   * @param {(event: DayEvent, side: number) => unknown} isWanted
   */
  next(isWanted) {
    const later = this.steps.findIndex((step, position) => position > this.position && this.has(step, isWanted));
    this.stopAt(later >= 0 ? later : this.steps.findIndex((step) => this.has(step, isWanted)));
  }

  /**
   * Stop at an event. A player that follows another vehicle changes to this event's vehicle.
   * @param {number} side
   * @param {number} index
   */
  select(side, index) {
    if (this.followed !== null) this.followed = this.days[side].events[index].vehicle;
    this.stopAt(countWhile(this.steps, (step) => step.indices[side] < index));
  }

  /** @param {number} time */
  seek(time) {
    this.time = clamp(time, 0, this.length);
    this.position = Math.max(0, countWhile(this.steps, (step) => step.time <= this.time) - 1);
    this.onChange();
  }

  /** @param {number | null} vehicle Null stands for all vehicles. */
  follow(vehicle) {
    this.followed = vehicle;
    this.onChange();
  }

  /**
   * Show a customer's day, and go to the first arrival there, or else to the loss of its order.
   * @param {number | null} customer
   * @param {number} side The day to look in first.
   */
  choose(customer, side = 0) {
    this.chosen = customer;
    this.onChange();
    if (customer === null) return;
    for (const one of [side, ...this.days.keys()]) {
      const index = this.days[one].firstVisit.get(customer) ?? this.days[one].lastVisit.get(customer);
      if (index === undefined) continue;
      this.select(one, index);
      return;
    }
  }

  /** @param {boolean} playing */
  setPlaying(playing) {
    if (playing && this.time >= this.length) this.seek(0);
    this.playing = playing;
    this.lastFrame = undefined;
    this.onChange();
  }

  /**
   * Move the clock on, if it is running.
   * @param {number} now The time of an animation frame, in milliseconds.
   */
  tick(now) {
    if (!this.playing) return;
    const seconds = Math.min(LONGEST_FRAME, (now - (this.lastFrame ?? now)) / 1000);
    this.lastFrame = now;
    this.seek(this.time + (seconds * this.speed * this.length) / SECONDS_PER_DAY);
    if (this.time >= this.length) this.setPlaying(false);
  }
}
