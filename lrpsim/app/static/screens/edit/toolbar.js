// Undo, redo, reoptimise and save, and what became of the last two.

import { button, element, write } from "../../../../views/pages/assets/elements.js";
import { stageOf } from "../../activity.js";
import { endJob, jobDetails } from "../../api.js";
import { isUnfinished } from "../../state.js";
import { box, commandBox, confirmed, linkButton, message, nameInput, problemList } from "../../widgets.js";

/** @import { App } from "../../state.js" */
/** @import { Job } from "../../types.js" */
/** @import { Draft, Setting } from "./types.js" */

/**
 * @typedef {object} Actions
 * @property {(steps: number) => void} walk Undo with -1, and redo with 1.
 * @property {(name: string, title: string, keywords?: object) => void} start
 */

const SAVE_BROKEN = "This design breaks rules. Save it anyway?";

export class Toolbar {
  /** @type {Draft | undefined} */
  draft;
  /** @type {string | undefined} */
  shownJob;
  stage = element("span");
  news = element("div", "", "news");

  /**
   * @param {Setting} setting
   * @param {App} app
   * @param {Actions} actions
   */
  constructor(setting, app, { walk, start }) {
    this.app = app;
    this.kept = setting.kept;
    this.undo = Object.assign(
      button("Undo", () => walk(-1)),
      { title: "Undo (Ctrl+Z)" },
    );
    this.redo = Object.assign(
      button("Redo", () => walk(1)),
      { title: "Redo (Ctrl+Y)" },
    );
    this.reoptimise = button("Reoptimise the routes", () => start("reoptimise", "Reoptimise the routes"));
    this.reoptimise.title = setting.kept;
    this.save = element("button", "Save as a new design", "primary");
    const name = nameInput(setting.name);
    const form = box("form", "row", box("label", "row", "Name", name), this.save);
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      if (this.save.ariaDisabled) return;
      if (this.draft?.broken.length && !(await confirmed(SAVE_BROKEN, "Save it"))) return;
      start("save", `Save ${name.value}`, { name: name.value });
    });
    this.root = box("div", "toolbar row", box("div", "row", this.undo, this.redo, this.reoptimise), form);
  }

  /**
   * @param {Draft} draft
   * @param {Job | undefined} job The latest job on this design.
   */
  update(draft, job) {
    this.draft = draft;
    const isBusy = Boolean(job && isUnfinished(job));
    // A button that is really disabled would lose the focus.
    /** @type {(control: HTMLElement, isOn: boolean) => void} */
    const allow = (control, isOn) => {
      control.ariaDisabled = isOn && !isBusy ? null : "true";
    };
    allow(this.undo, draft.position > 0);
    allow(this.redo, draft.position < draft.last);
    allow(this.reoptimise, true);
    allow(this.save, draft.position > 0);
    if (job && isBusy) write(this.stage, stageOf(job));
    const isRelevant = job && (isBusy || job.arguments.revision === draft.revision);
    const shownJob = isRelevant ? `${job.id} ${isBusy}` : undefined;
    if (shownJob === this.shownJob) return;
    this.shownJob = shownJob;
    this.news.replaceChildren();
    if (isRelevant) this.tellOf(job);
  }

  /** @param {Job} job */
  async tellOf(job) {
    const { shownJob, app } = this;
    if (isUnfinished(job)) {
      const stop = button("Stop and keep the best routes", () => endJob(job.id, "stop").finally(() => app.refresh()));
      const more = job.name === "reoptimise" ? [element("p", this.kept, "note"), box("p", "", stop)] : [];
      this.news.append(message("info", box("p", "waiting", this.stage), ...more));
    } else if (job.state === "failed") this.news.append(problemList(job.problems));
    else if (job.state === "done" && job.name === "save") {
      const { run, command } = (await jobDetails(job.id)).result;
      const links = [
        ["Replay", "replay"],
        ["Compare", "compare"],
        ["Download", "export"],
      ].map(([text, screen]) => linkButton(text, app.address(screen, { run })));
      const saved = element("p", `Saved as “${run.replace(/^runs\//, "")}”.`);
      if (shownJob === this.shownJob)
        this.news.append(message("success", saved, box("p", "row", ...links), commandBox(command)));
    }
  }
}
