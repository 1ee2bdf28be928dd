// The bar at the bottom of every screen: jobs under way, and how the last one ended.

import { button, element, write } from "../../views/pages/assets/elements.js";
import { endJob } from "./api.js";
import { isUnfinished } from "./state.js";
import { box, confirmed, linkButton, message, problemList } from "./widgets.js";

/** @import { App } from "./state.js" */
/** @import { Job } from "./types.js" */

/** @type {Record<string, string>} The screen that shows the results of each topic's jobs. */
const SCREEN_OF = { solving: "solve", editing: "edit", comparing: "compare", exporting: "export" };
/** @type {Record<string, string>} */
const ENDINGS = {
  done: "has finished.",
  failed: "failed.",
  cancelled: "was cancelled.",
  interrupted: "did not finish, because the app was closed.",
};

/** @param {Job} job */
export function stageOf(job) {
  if (job.state === "waiting") return "Waiting for the job before it";
  if (job.state === "stopping") return "Stopping, and keeping what was found";
  const stage = job.progress.stage ?? "starting";
  return stage[0].toUpperCase() + stage.slice(1);
}

export class Activity {
  /** @type {Map<string, {row: HTMLElement, update: (job: Job) => void}>} The rows, by job and kind of row. */
  rows = new Map();

  /**
   * @param {HTMLElement} root
   * @param {App} app
   */
  constructor(root, app) {
    this.root = root;
    this.app = app;
    this.lostContact = element("div");
  }

  update() {
    const { app, rows } = this;
    const shown = app.failure
      ? []
      : app.overview.jobs.filter((job, k) => isUnfinished(job) || (!k && this.isNews(job)));
    const keys = new Map(shown.map((job) => [`${job.id} ${isUnfinished(job)}`, job]));
    for (const [key, { row }] of rows) {
      if (keys.has(key)) continue;
      row.remove();
      rows.delete(key);
    }
    for (const [key, job] of keys) {
      const entry = rows.get(key) ?? (isUnfinished(job) ? this.runningRow(job) : this.endedRow(job));
      if (!rows.has(key)) this.root.append(entry.row);
      rows.set(key, entry);
      entry.update(job);
    }
    this.lostContact.remove();
    if (app.failure) {
      this.lostContact = problemList(app.failure.problems);
      this.root.append(this.lostContact);
    }
  }

  /**
   * Tell whether the user has yet to learn how a job ended. A job's own screen shows its result.
   * @param {Job} job
   */
  isNews(job) {
    if (job.state === "done" && this.app.place.get("screen") === SCREEN_OF[job.topic]) sessionStorage[job.id] = "seen";
    return !sessionStorage[job.id];
  }

  /** @param {Job} job */
  runningRow({ id, title }) {
    const bar = Object.assign(element("progress"), { ariaLabel: title });
    const stage = Object.assign(element("span", "", "note"), { ariaLive: "off" });
    const cancel = button("Cancel", async () => {
      if (await confirmed(`End “${title}” now, without a result?`, "End it")) await endJob(id, "cancel");
      await this.app.refresh();
    });
    /** @param {Job} job */
    const update = (job) => {
      if (job.progress.done !== undefined) bar.value = job.progress.done;
      write(stage, stageOf(job));
    };
    return { row: box("div", "job row", element("b", title), bar, stage, cancel), update };
  }

  /** @param {Job} job */
  endedRow(job) {
    const close = button("Dismiss", () => {
      sessionStorage[job.id] = "seen";
      this.update();
    });
    const show = linkButton("Show", this.app.address(SCREEN_OF[job.topic] ?? "solve", { job: job.id }));
    const text = element("span", `“${job.title}” ${ENDINGS[job.state]}`);
    const reason = element("span", job.problems[0]?.message ?? "", "note");
    const kind = job.state === "done" ? "success" : job.state === "failed" ? "error" : "warning";
    return { row: message(kind, box("div", "job row", text, reason, show, close)), update: () => {} };
  }
}
