// The list of a day's events. A long day is listed a few hundred events at a time.

import { button, element } from "./elements.js";
import { icon, markOf } from "./marks.js";
import { clamp, countWhile, timeText } from "./numbers.js";

/** @import { Moment } from "./playback.js" */
/** @import { DayEvent, Scenario } from "./types.js" */

const MOST_ROWS = 300;

/**
 * Return an event's sentence, with its mark and its customer's name.
 * @param {Scenario} scenario
 * @param {DayEvent} event
 */
export function told(scenario, event) {
  const mark = markOf(event);
  const name = scenario.names[event.customer ?? -1];
  const words = element("span", event.text, "words");
  if (mark) words.prepend(icon(mark));
  if (mark?.offset) words.style.color = mark.colour;
  words.classList.toggle("marked", Boolean(mark?.offset));
  return name ? [words, " ", element("span", name, "name")] : [words];
}

export class EventList {
  /** @type {DayEvent[]} */
  events = [];
  /** @type {Map<DayEvent | undefined, HTMLElement>} */
  rows = new Map();
  /** @type {DayEvent | undefined} */
  current;

  /**
   * @param {HTMLElement} root It scrolls.
   * @param {Scenario} scenario
   * @param {(index: number) => void} select
   * @param {(event: DayEvent) => HTMLElement[]} buttonsOf What an application adds to an event's row.
   */
  constructor(root, scenario, select, buttonsOf) {
    this.buttonsOf = buttonsOf;
    this.root = root;
    this.scenario = scenario;
    this.select = select;
  }

  /** @param {Moment} moment */
  draw({ day, followed, event }) {
    const events = day.eventsOf(followed);
    if (events === this.events && event === this.current) return;
    if (events !== this.events || !this.rows.has(event)) {
      this.events = events;
      this.current = event;
      this.listAround(countWhile(events, ({ index }) => index < (event?.index ?? 0)));
    }
    this.rows.get(this.current)?.removeAttribute("aria-current");
    this.current = event;
    const row = this.rows.get(event);
    row?.setAttribute("aria-current", "step");
    this.reveal(row);
  }

  /** @param {HTMLElement | undefined} row */
  reveal(row) {
    const { root } = this;
    const top = row?.offsetTop ?? 0;
    const spare = Math.max(0, root.clientHeight - (row?.offsetHeight ?? 0));
    root.scrollTop = clamp(root.scrollTop, top - 0.7 * spare, top - 0.2 * spare);
  }

  /** @param {number} position A position among the listed events. */
  listAround(position) {
    const first = clamp(position - MOST_ROWS / 2, 0, Math.max(0, this.events.length - MOST_ROWS));
    const end = first + MOST_ROWS;
    this.rows = new Map(this.events.slice(first, end).map((event) => [event, this.row(event)]));
    this.rows.get(this.current)?.setAttribute("aria-current", "step");
    const list = element("ol");
    list.append(...this.rows.values());
    this.root.replaceChildren(list);
    if (first > 0) this.root.prepend(this.moreButton("Show earlier events", first));
    if (end < this.events.length) this.root.append(this.moreButton("Show later events", end));
  }

  /**
   * @param {string} text
   * @param {number} position
   */
  moreButton(text, position) {
    return button(text, () => {
      this.listAround(position);
      this.root.focus({ preventScroll: true });
      this.reveal(this.rows.get(this.events[position]));
    });
  }

  /** @param {DayEvent} event */
  row(event) {
    const row = element("li", "", "event");
    const text = element("div");
    text.append(...told(this.scenario, event), ...this.buttonsOf(event));
    row.dataset.index = String(event.index);
    row.append(element("span", timeText(this.scenario, event.time), "time"), text);
    row.addEventListener("click", () => this.select(event.index));
    return row;
  }
}
