// Choosing the days and the format of a trace, and writing it.

import { button, element } from "../../../../views/pages/assets/elements.js";
import { call } from "../../api.js";
import { isUnfinished } from "../../state.js";
import { box, card, commandBox, field, menu, refusal, waiting } from "../../widgets.js";
import { DayChooser } from "../replay/day_chooser.js";
import { fileLinks, latestJob, refill, whyNoResult } from "./parts.js";

/** @import { App } from "../../state.js" */
/** @import { Choices } from "../replay/types.js" */

const PURPOSE = "Every event of the chosen days, with its time, load and cost, for analysts and their own tools.";
/** @type {[string, string][]} */
const FORMATS = [
  ["csv", "CSV, for Excel"],
  ["jsonl", "JSON Lines, for programs"],
  ["parquet", "Parquet, for many days"],
  ["json", "A timeline for Perfetto"],
];

export class TraceCard {
  state = element("div");
  requests = 0;
  jobState = "";

  /**
   * @param {App} app
   * @param {Choices} choices
   */
  constructor(app, choices) {
    this.app = app;
    const usual = { days: "one", ending: "csv", day: choices.varies ? "typical" : "0", date: "", count: "100" };
    const first = { ...usual, ...this.remembered() };
    const describe = () => this.describe();
    /** @type {[string, string][]} */
    const kinds = [
      ["one", "One day"],
      ["many", "Many simulated days"],
    ];
    if (choices.dates.length) kinds.push(["history", "The whole order history"]);
    this.days = menu(kinds, first.days, describe);
    /** @type {{day: string, date?: string}} */
    this.day = { day: first.day, date: first.date || undefined };
    this.chooser = new DayChooser("Day", choices, (day) => {
      this.day = day;
      describe();
    });
    this.chooser.show(this.day);
    this.count = Object.assign(element("input"), { type: "number", min: 1, required: true, value: first.count });
    this.count.addEventListener("input", describe);
    this.countField = field("Number of days", this.count);
    this.ending = menu(FORMATS, first.ending, describe);
    const fields = [field("Days", this.days), this.chooser.root, this.countField, field("Format", this.ending)];
    this.root = card("Trace", element("p", PURPOSE), box("div", "row fields", ...fields), this.state);
    this.root.classList.add("trace");
  }

  /** Return the choice in the address, or else that of the last long trace. */
  remembered() {
    const kept = this.app.place.get("trace");
    return kept
      ? Object.fromEntries(new URLSearchParams(kept))
      : latestJob(this.app, "write_long_trace")?.arguments.wish;
  }

  get wish() {
    const wish = { days: this.days.value, ending: this.ending.value };
    if (wish.days === "many") return { ...wish, count: this.count.valueAsNumber };
    return wish.days === "one" ? { ...wish, day: this.day.day, ...(this.day.date && { date: this.day.date }) } : wish;
  }

  update() {
    const job = latestJob(this.app, "write_long_trace");
    if (`${job?.id} ${job?.state}` !== this.jobState) this.describe();
    this.jobState = `${job?.id} ${job?.state}`;
  }

  async describe() {
    const { app, wish } = this;
    const request = ++this.requests;
    this.chooser.root.hidden = wish.days !== "one";
    this.countField.hidden = wish.days !== "many";
    if (wish.days === "many" && !this.count.validity.valid)
      return refill(this.state, element("p", "Give a whole number of days, at least 1.", "note"));
    if (this.root.isConnected)
      app.remember({
        trace: String(new URLSearchParams(Object.entries(wish).map(([key, value]) => [key, `${value}`]))),
      });
    refill(this.state, waiting("Checking these days."));
    try {
      const { result } = await call("exporting/describe_trace", { run: app.run, wish });
      if (request === this.requests) refill(this.state, ...this.offer(result), commandBox(result.command));
    } catch (error) {
      if (request === this.requests) refill(this.state, refusal(error));
    }
  }

  /** @param {{target: string, exists: boolean, events: number, isLong: boolean}} trace */
  offer({ target, exists, events, isLong }) {
    if (exists)
      return [box("div", "row", ...fileLinks(target, "Trace"), element("span", `It is saved as ${target}.`, "note"))];
    const latest = latestJob(this.app, "write_long_trace");
    const job = JSON.stringify(latest?.arguments.wish) === JSON.stringify(this.wish) ? latest : undefined;
    if (job && isUnfinished(job)) return [waiting("Writing the trace. You can go on working meanwhile.")];
    const size = `Roughly ${events.toLocaleString("en")} events.${isLong ? " It is written in the background." : ""}`;
    return [
      whyNoResult(job),
      box(
        "div",
        "row",
        button("Make the trace", () => this.write(isLong)),
        element("span", size, "note"),
      ),
    ];
  }

  /** @param {boolean} isLong */
  async write(isLong) {
    const keywords = { run: this.app.run, wish: this.wish };
    refill(this.state, waiting("Writing the trace."));
    try {
      if (isLong) await this.app.start("exporting/write_long_trace", "Writing a trace", keywords);
      else await call("exporting/write_short_trace", keywords);
      await this.describe();
    } catch (error) {
      refill(this.state, refusal(error));
    }
  }
}
