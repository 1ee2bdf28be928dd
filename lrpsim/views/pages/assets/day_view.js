// All that a player shows of one day: its cost, map, current event, list and timeline.
// To compare two days, a player shows this view twice.

import { customerCard, fullName } from "./customer_card.js";
import { bothChoices, explanation } from "./decision.js";
import { INK } from "./drawing.js";
import { button, element, entry, link, part, write } from "./elements.js";
import { EventList, told } from "./event_list.js";
import { MapView } from "./map.js";
import { icon, markOf } from "./marks.js";
import { figure, money } from "./numbers.js";
import { Timeline } from "./timeline.js";

/** @import { Day } from "./day.js" */
/** @import { MapOptions } from "./map.js" */
/** @import { Moment, Playback } from "./playback.js" */
/** @import { DayEvent, Scenario } from "./types.js" */
/** @typedef {{day: Day, scenario: Scenario, title: string, colour: string}} Side The title of a single day is empty. */

/**
 * @typedef {object} Hooks How an application adds its own buttons to a day. `side` is 1 for a changed day.
 * @property {(event: DayEvent, side: number) => HTMLElement[]} [rowButtons] They stand in the list of events.
 * @property {(event: DayEvent, side: number) => HTMLElement[]} [eventButtons] They stand under the latest event.
 * @property {(customer: number, side: number) => HTMLElement[]} [customerButtons]
 * @property {(node: number) => void} [onDepot] Called after a click on a depot.
 */

const SITES = [
  { words: "depot in use", colour: INK, outline: "M-8-8H8V8H-8z" },
  { words: "site not chosen", colour: "#94a3b8", outline: "M-8-8H8V8H-8zM-6-6V6H6V-6z" },
];
const MARKUP = `
<div class="stage card">
  <div class="costs">
    <h2><span class="title"></span> <span class="so-far"><span class="note cost-label"></span> <b class="total"></b></span></h2>
    <dl class="facts kinds"></dl>
  </div>
  <div class="map-root"></div>
  <ul class="legend"></ul>
</div>
<div class="details card" tabindex="0" role="group">
  <div class="customer" hidden>
    <div class="customer-head"><h3 class="customer-name"></h3><button type="button" class="close">Close</button></div>
    <div class="customer-buttons"></div>
    <div class="customer-day"></div>
  </div>
  <h3 class="now"></h3>
  <p class="sentence"></p>
  <div class="event-buttons"></div>
  <div class="weighing"></div>
  <div class="reasons"></div>
  <h3>The whole day</h3>
  <p class="story"></p>
  <p class="note policy"></p>
</div>
<div class="events card" tabindex="0" role="group"></div>
<div class="lanes-root card"></div>`;

export class DayView {
  /** @type {Moment | undefined} */
  drawn;

  /**
   * @param {HTMLElement} root
   * @param {Side} shown
   * @param {Playback} playback
   * @param {number} side Which of the playback's days this is.
   * @param {MapOptions} mapOptions
   * @param {Hooks} hooks
   */
  constructor(root, { day, scenario, title, colour }, playback, side, mapOptions, hooks) {
    root.innerHTML = MARKUP;
    root.style.setProperty("--own", colour);
    this.root = root;
    this.day = day;
    this.scenario = scenario;
    this.playback = playback;
    this.side = side;
    this.hooks = hooks;
    /** @param {number} index */
    this.select = (index) => playback.select(side, index);

    this.map = new MapView(part(root, "div", "map-root"), scenario, {
      ...mapOptions,
      onPlace: (node) => {
        playback.choose(node < scenario.customers ? node : null, side);
        if (node >= scenario.customers) hooks.onDepot?.(node);
      },
      onVehicle: (vehicle) => playback.follow(vehicle),
    });
    /** @param {DayEvent} event */
    const rowButtons = (event) => hooks.rowButtons?.(event, side) ?? [];
    this.list = new EventList(part(root, "div", "events"), scenario, this.select, rowButtons);
    this.timeline = new Timeline(part(root, "div", "lanes-root"), scenario, playback, side);
    this.costs = day.costKinds.map((kind) => ({ kind, value: element("dd") }));
    part(root, "dl", "kinds").append(...this.costs.map(({ kind, value }) => entry(scenario.costWords[kind], value)));
    // Each figure has room for its value at the end of the day, so that the map stays in place while costs grow.
    part(root, "b", "total").style.minWidth = `${money(scenario, day.data.total).length + 1}ch`;
    for (const { kind, value } of this.costs)
      value.style.minWidth = `${figure(day.costAfter(day.events.length - 1, kind)).length}ch`;
    part(root, "button", "close").addEventListener("click", () => {
      part(root, "div", "details").focus({ preventScroll: true });
      playback.choose(null);
    });
    this.name(title);
    this.tellStory();
    this.fillLegend();
  }

  /** @param {string} title */
  name(title) {
    const { root } = this;
    const whose = title ? `: ${title}` : "";
    write(part(root, "span", "title"), title);
    write(part(root, "h3", "now"), `Latest event${whose}`);
    part(root, "div", "details").ariaLabel = `Details${whose}`;
    part(root, "div", "events").ariaLabel = `Events${whose}`;
  }

  tellStory() {
    const { story, policy, note } = this.day.data;
    const sentences = story.map(([text, index]) => (index === null ? text : link(text, () => this.select(index))));
    part(this.root, "p", "story").append(...sentences.flatMap((sentence) => [sentence, " "]));
    write(part(this.root, "p", "policy"), `${policy} ${note}`.trim());
  }

  /** Explain the marks that the day has. A click on one goes to the next such event. */
  fillLegend() {
    const legend = part(this.root, "ul", "legend");
    for (const site of SITES) {
      const item = element("li", site.words);
      item.prepend(icon(site));
      legend.append(item);
    }
    for (const mark of new Set(this.day.marked.map((one) => one.mark))) {
      const next = button(mark.words, () =>
        this.playback.next((event, side) => side === this.side && markOf(event) === mark),
      );
      next.title = "Go to the next one";
      next.prepend(icon(mark));
      legend.appendChild(element("li")).append(next);
    }
  }

  draw() {
    const { root, day, scenario, drawn } = this;
    const moment = this.playback.moment(this.side);
    this.drawn = moment;
    write(part(root, "b", "total"), money(scenario, day.costAfter(moment.index)));
    write(part(root, "span", "cost-label"), moment.followed === null ? "Cost so far" : "Cost so far, all vehicles");
    for (const { kind, value } of this.costs) write(value, figure(day.costAfter(moment.index, kind)));
    if (moment.chosen !== drawn?.chosen) this.showCustomer(moment.chosen);
    const isSame = drawn?.event === moment.event && drawn?.followed === moment.followed;
    if (!isSame || drawn?.playing !== moment.playing) this.showEvent(moment);
    this.list.draw(moment);
    this.map.show(moment);
    this.timeline.draw(moment);
  }

  /** @param {number | null} customer */
  showCustomer(customer) {
    const { root, scenario } = this;
    part(root, "div", "customer").hidden = customer === null;
    if (customer === null) return;
    write(part(root, "h3", "customer-name"), `Customer ${fullName(scenario, customer)}`);
    part(root, "div", "customer-buttons").replaceChildren(...(this.hooks.customerButtons?.(customer, this.side) ?? []));
    part(root, "div", "customer-day").replaceChildren(...customerCard(scenario, this.day, customer, this.select));
    part(root, "div", "details").scrollTop = 0;
  }

  /** @param {Moment} moment */
  showEvent({ event, followed, playing, chosen }) {
    const { root, scenario, day } = this;
    const sentence = part(root, "p", "sentence");
    sentence.ariaLive = playing ? "off" : "polite";
    if (event) sentence.replaceChildren(...told(scenario, event));
    else if (followed === null) write(sentence, "The day has not begun.");
    else write(sentence, `Vehicle ${followed} ${day.eventsOf(followed).length ? "has not started" : "is not shown"}.`);
    const { weighing } = day.data;
    const isWeighed = !playing && weighing && weighing.index === event?.index;
    const reasons = playing ? null : event?.fuzzy;
    const buttons = event && !playing ? this.hooks.eventButtons?.(event, this.side) : undefined;
    part(root, "div", "event-buttons").replaceChildren(...(buttons ?? []));
    part(root, "div", "weighing").replaceChildren(...(isWeighed ? bothChoices(weighing) : []));
    part(root, "div", "reasons").replaceChildren(...(reasons ? explanation(scenario.controller, reasons) : []));
    if (!playing && chosen === null) part(root, "div", "details").scrollTop = 0;
  }
}
