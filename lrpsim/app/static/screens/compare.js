// The screen that compares scenarios and designs, and runs the stress test and the curve of depots.

import { element, write } from "../../../views/pages/assets/elements.js";
import { stageOf } from "../activity.js";
import { box, card, empty, field, menu, refusal } from "../widgets.js";
import { QUESTIONS } from "./compare/forms.js";
import { markIfOutOfDate, outcomeOf } from "./compare/outcome.js";

/** @import { App } from "../state.js" */
/** @import { Job } from "../types.js" */

/** @type {import("../types.js").Mount} */
export function mount(root, app) {
  const linked = app.overview.jobs.find((job) => job.id === app.place.get("job"));
  const asked = linked?.name ?? app.place.get("question") ?? "";
  const screen = new CompareScreen(root, app, Object.hasOwn(QUESTIONS, asked) ? asked : "scenarios");
  screen.update();
  return screen;
}

class CompareScreen {
  /** What the outcome and the list of results show, so that they are only drawn again when that changes. */
  shown = "";
  listed = "";
  /** The result and the state of the files for which it was last asked whether the result is out of date. */
  checked = "";

  /**
   * @param {HTMLElement} root
   * @param {App} app
   * @param {string} kind
   */
  constructor(root, app, kind) {
    this.app = app;
    this.kind = kind;
    this.earlier = element("div");
    this.outcome = element("div", "", "outcome");
    this.problems = element("div");
    const tabs = Object.entries(QUESTIONS).map(([question, { name }]) =>
      Object.assign(element("a", name), {
        href: app.address("compare", { question }),
        ariaCurrent: question === kind ? "page" : null,
      }),
    );
    const panel = box("div", "stack", this.form(), this.earlier);
    root.append(Object.assign(box("nav", "tabs", ...tabs), { ariaLabel: "What to compare" }), panel, this.outcome);
  }

  form() {
    const { name, explanation, action, form } = QUESTIONS[this.kind];
    const { parts, read } = form(this.app);
    const submit = read && box("div", "row", element("button", action, "primary"));
    const made = box("form", "", card(name, element("p", explanation), ...parts, submit, this.problems));
    made.addEventListener("submit", (event) => {
      event.preventDefault();
      if (!read) return;
      const { subject, keywords } = read();
      this.start(`${name}: ${subject}`, { ...keywords, out: `results/${this.kind}-${timeStamp()}` });
    });
    return made;
  }

  /**
   * @param {string} title
   * @param {object} keywords
   */
  async start(title, keywords) {
    try {
      this.show(await this.app.start(`comparing/${this.kind}`, title, keywords));
      this.problems.replaceChildren();
    } catch (error) {
      this.problems.replaceChildren(refusal(error));
    }
  }

  /** @param {string} job */
  show(job) {
    if (!this.outcome.isConnected) return;
    this.app.remember({ job });
    this.update();
  }

  async update() {
    const { app } = this;
    const jobs = app.overview.jobs.filter(({ topic, name }) => topic === "comparing" && name === this.kind);
    const job = jobs.find(({ id }) => id === app.place.get("job")) ?? jobs.at(0);
    this.list(jobs, job);
    const stage = this.outcome.querySelector(".waiting");
    if (job && stage) write(stage, stageOf(job));
    const shown = JSON.stringify(job ? [job.id, job.state] : []);
    if (shown !== this.shown) await this.draw(shown, job);
    const checked = JSON.stringify([shown, app.overview.scenarios, app.overview.tables]);
    if (!job || checked === this.checked || !this.outcome.querySelector(".stale")) return;
    this.checked = checked;
    await markIfOutOfDate(this.outcome, job);
  }

  /**
   * @param {string} shown
   * @param {Job | undefined} job
   */
  async draw(shown, job) {
    this.shown = shown;
    const outcome = job
      ? await outcomeOf(job, () => this.start(job.title, job.arguments))
      : empty("The result will appear here", "It is saved in the project folder, so you can come back to it.");
    if (shown !== this.shown) return;
    this.outcome.replaceChildren(outcome);
    this.checked = "";
  }

  /**
   * @param {Job[]} jobs
   * @param {Job | undefined} chosen
   */
  list(jobs, chosen) {
    const listed = JSON.stringify(jobs.map(({ id }) => id));
    if (listed !== this.listed && jobs.length > 1) {
      /** @type {(job: Job) => [string, string]} */
      const option = (job) => [job.id, `${new Date(1000 * job.asked_at).toLocaleString()} · ${job.title}`];
      const choices = menu(jobs.map(option), chosen?.id, (id) => this.show(id));
      this.earlier.replaceChildren(box("div", "card", field("Result to show", choices)));
    }
    this.listed = listed;
    const choices = this.earlier.querySelector("select");
    if (choices && chosen) choices.value = chosen.id;
  }
}

/** Return the local time as part of a folder's name, as in 2026-03-02-141503. */
function timeStamp() {
  return new Date().toLocaleString("sv").replace(" ", "-").replaceAll(":", "");
}
