// The screen that replays a day of a design, and tries what-if changes on it.

import { button, element } from "../../../views/pages/assets/elements.js";
import { Player } from "../../../views/pages/assets/player.js";
import { call } from "../api.js";
import { box, card, commandBox, linkButton, refusal, sectionCard, waiting } from "../widgets.js";
import { ChangeForm } from "./replay/change_form.js";
import { DayChooser } from "./replay/day_chooser.js";
import { offersOf } from "./replay/offers.js";
import { outcomeCard, suggestionButtons } from "./replay/outcome.js";
import { rememberedWish, rememberWish, withChanges, withOnly } from "./replay/wish.js";

/** @import { App } from "../state.js" */
/** @import { Choices, Played, Wish } from "./replay/types.js" */

const HINT = "Click a decision, a customer or a depot, or use this form.";

export class ReplayScreen {
  /** @type {Player | undefined} */
  player;
  /** @type {Wish | undefined} What the player shows. `wish` is ahead of it while the server works. */
  shown;
  requests = 0;
  camera = { zoom: 1, centre: null };
  playerRoot = element("div");
  status = element("div", "", "status");
  outcome = Object.assign(element("div", "", "outcome"), { tabIndex: -1 });
  suggestions = element("div", "", "suggested");
  below = element("div", "", "stack");
  command = element("div");

  /**
   * @param {HTMLElement} root
   * @param {App} app
   * @param {Choices} choices
   */
  constructor(root, app, choices) {
    this.app = app;
    this.run = app.run;
    this.choices = choices;
    this.wish = rememberedWish(app, choices);
    this.days = new DayChooser("Day", choices, (day) => this.show({ ...day, changes: [] }));
    this.days.show(this.wish);
    this.form = new ChangeForm(
      choices,
      () => this.shownPlayer,
      (change, price) => this.add([change], price),
    );
    this.form.lastPrice = String(this.wish.price ?? "");
    this.formCard = card("What if?", element("p", HINT, "note"), this.form.root, this.suggestions);
    this.formCard.hidden = true;
    const next = linkButton("Next: compare", app.address("compare"), "primary");
    const panel = box("div", "stack panel", this.days.root, this.outcome, this.formCard, this.command, next);
    const stage = box("div", "played", this.status, this.playerRoot, this.below);
    root.replaceChildren(box("div", "beside-map", stage, panel));
    this.show(this.wish);
  }

  /** The player, for the parts of the screen that only exist beside one. */
  get shownPlayer() {
    return /** @type {Player} */ (this.player);
  }

  /**
   * @param {string[]} changes
   * @param {number} [price]
   */
  add(changes, price = this.wish.price) {
    this.show(withChanges({ ...this.wish, price }, changes));
  }

  /** @param {string} change */
  takeBack(change) {
    this.show(
      withOnly(
        this.wish,
        this.wish.changes.filter((one) => one !== change),
      ),
    );
  }

  /** @param {string} customer */
  weigh(customer) {
    this.show({ ...this.wish, weigh: customer });
  }

  /** @param {Wish} wish */
  async show(wish) {
    const request = ++this.requests;
    const isOtherDay = wish.day !== this.shown?.day || wish.date !== this.shown?.date;
    this.wish = wish;
    this.status.replaceChildren(waiting(this.whatTakesTime(wish, isOtherDay)));
    // A click on the day before must not become a change of the day that is coming.
    this.setInert(isOtherDay);
    try {
      const { result, warnings } = await call("replaying/played_day", { run: this.run, ...wish });
      if (request !== this.requests) return;
      this.wish = { ...wish, changes: /** @type {Played} */ (result).changes.map(({ text }) => text) };
      this.shown = this.wish;
      rememberWish(this.app, this.wish);
      this.setInert(false);
      this.draw(result, warnings, isOtherDay);
    } catch (error) {
      if (request === this.requests) this.refuse(error);
    }
  }

  /** @param {boolean} isInert */
  setInert(isInert) {
    for (const part of [this.playerRoot, this.below, this.outcome, this.formCard]) part.inert = isInert;
  }

  /**
   * @param {Wish} wish
   * @param {boolean} isOtherDay
   */
  whatTakesTime({ day, date, weigh }, isOtherDay) {
    const compiling = this.app.overview.compiling
      ? " The first time takes longer, while lrpsim prepares for this computer."
      : "";
    if (weigh) return `Trying both choices on many days.${compiling}`;
    const isRanked = isOtherDay && !date && !/^\d+$/.test(day);
    return `${isRanked ? "Simulating many days to find this one." : "Simulating the day."}${compiling}`;
  }

  /**
   * Say why a wish was refused, and go back to what is shown.
   * @param {unknown} error
   */
  refuse(error) {
    const explanation = refusal(error);
    const close = this.shown
      ? button("Dismiss", () => this.status.replaceChildren())
      : button("Show day 0 without changes", () => this.show({ day: "0", changes: [] }));
    explanation.append(close);
    this.status.replaceChildren(explanation);
    this.wish = this.shown ?? this.wish;
    this.days.show(this.wish);
    this.setInert(false);
  }

  /**
   * @param {Played} played
   * @param {string[]} warnings
   * @param {boolean} isOtherDay
   */
  draw(played, warnings, isOtherDay) {
    const focused = document.activeElement;
    this.status.replaceChildren();
    this.days.show(this.wish);
    this.play(played, isOtherDay);
    this.outcome.replaceChildren(...outcomeCard(this, played));
    this.suggestions.replaceChildren(...suggestionButtons(this, played));
    this.command.replaceChildren(commandBox(played.command));
    const notes = warnings.length ? [card("Good to know", ...warnings.map((text) => element("p", text)))] : [];
    this.below.replaceChildren(...played.vehicles.map(sectionCard), ...notes);
    this.formCard.hidden = false;
    if (isOtherDay) this.form.fill();
    if (focused && !focused.isConnected) this.playerRoot.focus({ preventScroll: true });
    if (played.difference) this.outcome.scrollIntoView({ block: "nearest" });
  }

  /**
   * Replace the player. On the same day without changes, it stays at its moment.
   * @param {Played} played
   * @param {boolean} isOtherDay
   */
  play({ player: data, difference }, isOtherDay) {
    const before = this.player;
    before?.destroy();
    if (before && !isOtherDay) data.days[0].followed = before.playback.followed;
    // The hooks are first called when the player draws, which is after it has been made.
    this.player = new Player(this.playerRoot, data, { camera: this.camera, hooks: offersOf(this, data) });
    if (before && !isOtherDay && !difference && !this.wish.weigh)
      this.player.playback.seek(before.playback.time + before.data.origin - data.origin);
  }

  destroy() {
    this.requests++;
    this.player?.destroy();
  }
}

/** @type {import("../types.js").Mount} */
export function mount(root, app) {
  const { run } = app;
  const version = () => app.overview.runs.find(({ name }) => name === run)?.changed;
  /** @type {ReplayScreen | undefined} */
  let screen;
  let opened = version();

  async function open() {
    const asked = version();
    opened = asked;
    screen?.destroy();
    root.replaceChildren(waiting("Opening the design."));
    try {
      const { result } = await call("replaying/choices", { run });
      if (root.isConnected && asked === opened) screen = new ReplayScreen(root, app, result);
    } catch (error) {
      root.replaceChildren(refusal(error));
    }
  }

  open();
  return {
    update() {
      if (version() !== opened) open();
    },
    destroy: () => screen?.destroy(),
  };
}
