// The order in which a player steps through one day, or through two days at once.

/** @import { Day } from "./day.js" */
/** @import { DayEvent } from "./types.js" */

/**
 * @typedef {object} Step
 * @property {number} time
 * @property {(DayEvent | undefined)[]} events For each day, what happens in this step.
 * @property {number[]} indices For each day, the last event so far, or -1.
 */

/** @type {(event: DayEvent) => string} */
const keyOf = (event) => [event.time, event.vehicle, event.kind, event.node, event.customer].join();

/**
 * Merge the days' events by time. What happens on both days is one step.
 * @param {Day[]} days One day or two.
 * @returns {Step[]}
 */
export function stepsOf(days) {
  const lastIndices = days.map((day) => new Map(day.events.map((event) => [keyOf(event), event.index])));
  const steps = [];
  let indices = days.map(() => -1);

  /** @type {(event: DayEvent, side: number) => boolean} */
  const isStillToCome = (event, side) => (lastIndices[side].get(keyOf(event)) ?? -1) > indices[side];

  /** @type {(first?: DayEvent, second?: DayEvent) => (DayEvent | undefined)[]} */
  const nextOf = (first, second) => {
    if (!first || !second || keyOf(first) === keyOf(second)) return [first, second];
    if (first.time !== second.time) return first.time < second.time ? [first, undefined] : [undefined, second];
    if (isStillToCome(second, 0)) return [first, undefined];
    if (isStillToCome(first, 1)) return [undefined, second];
    const areAlike = first.kind === second.kind && first.vehicle === second.vehicle && !first.failure;
    return [first, areAlike ? second : undefined];
  };

  for (;;) {
    const events = nextOf(...days.map((day, side) => day.events[indices[side] + 1]));
    const happening = events.find(Boolean);
    if (!happening) return steps;
    indices = indices.map((index, side) => events[side]?.index ?? index);
    steps.push({ time: happening.time, events, indices });
  }
}
