// The player, as a component. It plays one day, a day beside a changed day, or two designs on the same day.

import { Controls } from "./controls.js";
import { changedDay, Day } from "./day.js";
import { DayView } from "./day_view.js";
import { INK } from "./drawing.js";
import { button, element, link, part, press, write } from "./elements.js";
import { KEY_HELP, obeyKey } from "./keys.js";
import { money } from "./numbers.js";
import { Playback } from "./playback.js";
import { CustomerSearch } from "./search.js";

/** @import { Hooks, Side } from "./day_view.js" */
/** @import { BranchData, ComparisonData, ReplayData } from "./types.js" */
/** @import { Camera } from "./viewport.js" */

const CHANGED = "#0f766e";
const MARKUP = `
<div class="player-head">
  <p class="heading"><strong class="subject"></strong> <span class="note day-label"></span></p>
  <div class="days" role="group" aria-label="Day"></div>
  <div class="search"></div>
  <div class="what-if">
    <span class="note">What if?</span>
    <div class="branches" role="group" aria-label="What if"></div>
    <button type="button" class="to-real" title="Back to the real day (R)" hidden>Back to the real day</button>
  </div>
  <p class="finding change" hidden><strong class="question"></strong> <span class="answer"></span></p>
  <p class="finding verdict" hidden></p>
</div>
<div class="controls card"></div>
<div class="day-views"></div>
<p class="note keys"></p>`;

export class Player {
  /** @type {DayView[]} */
  views = [];
  /** @type {Side[]} */
  sides = [];
  /** @type {number | null} The vehicle to whose route the map was last moved. */
  framed = null;
  /** @type {number | undefined} */
  request;
  dayNumber = 0;
  isOnBranch = false;

  /**
   * @param {HTMLElement} root It is filled with the player.
   * @param {ReplayData | ComparisonData} data
   * @param {{isAlone?: boolean, camera?: Camera, hooks?: Hooks}} options A player that is alone on its page takes the
   *   keys and the wheel without being clicked first. With an earlier player's `camera`, the map stays where it was.
   */
  constructor(root, data, { isAlone = false, camera = { zoom: 1, centre: null }, hooks = {} } = {}) {
    root.classList.add("player");
    root.innerHTML = MARKUP;
    root.tabIndex = -1;
    this.root = root;
    this.data = data;
    this.isAlone = isAlone;
    this.camera = camera;
    this.hooks = hooks;
    this.playback = new Playback(() => this.redraw());
    this.controls = new Controls(part(root, "div", "controls"), data, this.playback);
    this.search = new CustomerSearch(part(root, "div", "search"), data, (customer) => this.onFound(customer));
    this.dayNames =
      "sides" in data
        ? data.dayNames
        : data.days.map(({ name, total }) => `${name} · ${money(data, total, total < 100 ? 2 : 0)}`);
    const days = part(root, "div", "days");
    days.append(...this.dayNames.map((name, number) => button(name, () => this.showDay(number))));
    days.hidden = this.dayNames.length < 2;
    write(part(root, "strong", "subject"), data.name);
    write(part(root, "p", "keys"), KEY_HELP);
    part(root, "button", "to-real").addEventListener("click", () => this.leaveBranch());

    this.listening = new AbortController();
    const { signal } = this.listening;
    (isAlone ? document.documentElement : root).addEventListener("keydown", (event) => obeyKey(this, event), {
      signal,
    });
    this.observer = new ResizeObserver(() => this.redraw());
    this.observer.observe(root);
    this.begin();
  }

  /** Stop listening and drawing, and empty the root. */
  destroy() {
    this.listening.abort();
    this.observer.disconnect();
    cancelAnimationFrame(this.request ?? 0);
    for (const view of this.views) view.map.destroy();
    this.root.replaceChildren();
  }

  /** Open on what the user asked for: a change, a weighed decision, or a vehicle. */
  begin() {
    const first = "sides" in this.data ? undefined : this.data.days[0];
    this.playback.followed = first?.followed ?? null;
    this.showDay(0);
    if (first?.opensBranch) this.showBranch(first.branches[0]);
    this.playback.days.forEach(({ data }, side) => {
      if (data.weighing) this.playback.select(side, data.weighing.index);
    });
  }

  /** @param {number} number */
  showDay(number) {
    const { root, data } = this;
    this.dayNumber = number;
    press(part(root, "div", "days"), number);
    if ("sides" in data) {
      write(part(root, "span", "day-label"), data.dayLabels[number]);
      part(root, "div", "what-if").hidden = true;
      this.show(data.sides.map((own) => ({ ...own, day: new Day(own.days[number]), scenario: { ...data, ...own } })));
      return;
    }
    const day = data.days[number];
    const label = day.label ? ` (${day.label})` : "";
    const cost = `Day ${day.replication}${label} costs ${money(data, day.total)}.`;
    write(part(root, "span", "day-label"), `${cost} ${day.note}`.trim());
    this.show([{ day: new Day(day), scenario: data, title: "", colour: data.palette[0] }]);
    const buttons = day.branches.map((branch) => {
      const opener = button(branch.name, () => this.showBranch(branch));
      opener.title = branch.question;
      return opener;
    });
    this.keepFocus(() => part(root, "div", "branches").replaceChildren(...buttons));
    part(root, "div", "what-if").hidden = !buttons.length;
    this.tellChange(undefined);
  }

  /**
   * Play a changed day beside the real one, from the first event that differs.
   * @param {BranchData} branch A branch of the day that is shown.
   */
  showBranch(branch) {
    const { day, scenario } = this.sides[0];
    this.show([
      { day, scenario, title: "The real day", colour: INK },
      { day: changedDay(day.data, branch), scenario, title: "The changed day", colour: CHANGED },
    ]);
    this.tellChange(branch);
    const [side, index] = branch.parts;
    const { followed } = this.playback;
    const isOfAnother = followed !== null && this.playback.days[side].events[index].vehicle !== followed;
    if (isOfAnother) this.playback.seek(this.playback.days[side].events[index].time);
    else this.playback.select(side, index);
  }

  /** Return to the real day, at the same moment. */
  leaveBranch() {
    if (!this.isOnBranch) return;
    const { time, index } = this.playback.moment(0);
    this.showDay(this.dayNumber);
    this.playback.stopAt(index);
    this.playback.time = Math.min(time, this.playback.length);
  }

  /** @param {BranchData | undefined} branch */
  tellChange(branch) {
    const { root } = this;
    this.isOnBranch = Boolean(branch);
    press(part(root, "div", "branches"), branch ? this.sides[0].day.data.branches.indexOf(branch) : -1);
    write(part(root, "strong", "question"), branch?.question ?? "");
    write(part(root, "span", "answer"), branch?.answer ?? "");
    part(root, "p", "change").hidden = !branch;
    const back = part(root, "button", "to-real");
    if (!branch && document.activeElement === back) root.focus({ preventScroll: true });
    back.hidden = !branch;
  }

  /** @param {Side[]} sides One day, or two to play side by side. */
  show(sides) {
    const { root, playback, camera } = this;
    this.sides = sides;
    playback.load(sides.map(({ day }) => day));
    this.controls.reset();
    this.framed &&= -1; // the followed vehicle may have another route now
    for (const view of this.views) view.map.destroy();
    const mapOptions = {
      camera,
      onMove: () => this.redraw(),
      ownsWheel: () => this.isAlone || root.contains(document.activeElement),
    };
    this.views = sides.map(
      (own, side) => new DayView(element("div", "", "day-view"), own, playback, side, mapOptions, this.hooks),
    );
    this.keepFocus(() => part(root, "div", "day-views").replaceChildren(...this.views.map((view) => view.root)));
    root.classList.toggle("twice", sides.length > 1);
    this.tellVerdict();
  }

  tellVerdict() {
    const verdict = part(this.root, "p", "verdict");
    const parts = this.playback.days.flatMap(({ data: { weighing } }, side) =>
      weighing ? [link(weighing.title, () => this.playback.select(side, weighing.index)), `: ${weighing.text[0]}`] : [],
    );
    this.keepFocus(() => verdict.replaceChildren(...parts));
    verdict.hidden = !parts.length;
  }

  /**
   * Make a change that may remove the focused element. The keys must go on working afterwards.
   * @param {() => void} change
   */
  keepFocus(change) {
    const hadFocus = this.root.contains(document.activeElement);
    change();
    const hasFocus = this.root.contains(document.activeElement) && !document.activeElement?.matches(":disabled");
    if (hadFocus && !hasFocus) this.root.focus({ preventScroll: true });
  }

  /** @param {number | null} customer */
  onFound(customer) {
    this.root.focus({ preventScroll: true });
    if (customer === null) return;
    this.playback.choose(customer);
    this.views[0].map.reveal(customer);
  }

  /** Move the map to the followed vehicle's route, or back to the whole network. */
  frameFollowed() {
    const { followed, days } = this.playback;
    if (followed === this.framed) return;
    this.framed = followed;
    const { viewport } = this.views[0].map;
    const vehicles = days.flatMap((day) => day.vehicles.filter(({ number }) => number === followed));
    if (vehicles.length) viewport.frame(vehicles.flatMap(({ waypoints }) => waypoints.map(({ x, y }) => [x, y])));
    else viewport.showAll();
  }

  redraw() {
    this.request ??= requestAnimationFrame((now) => {
      this.request = undefined;
      this.playback.tick(now);
      this.frameFollowed();
      this.keepFocus(() => {
        this.controls.draw(this.sides.map(({ colour }) => colour));
        for (const view of this.views) view.draw();
      });
    });
  }
}
