// A search under way.

import { button, element, write } from "../../../../views/pages/assets/elements.js";
import { stageOf } from "../../activity.js";
import { endJob } from "../../api.js";
import { box, card } from "../../widgets.js";

/** @import { App } from "../../state.js" */
/** @import { Job } from "../../types.js" */
/** @import { Preview } from "./types.js" */

const COMPILING = "lrpsim is preparing itself for this computer. This happens once, and can take a few minutes.";
const ESTIMATE = "This is the search's own estimate. The design is simulated in full at the end.";
const OUT_OF_DATE = "The data or the rules have changed since this search began, so the map does not show its design.";

export class ProgressCard {
  bar = Object.assign(element("progress"), { ariaLabel: "Progress of the search" });
  stage = element("p");
  delay = element("p", "", "note");
  cost = element("strong", "None yet");
  size = element("p", "The map shows it as soon as there is one.", "note");

  /**
   * @param {Job} job
   * @param {App} app
   */
  constructor(job, app) {
    this.app = app;
    const stop = () => endJob(job.id, "stop").finally(() => app.refresh());
    this.stop = button("Stop and keep the best design", stop, "primary");
    const best = box("div", "best", element("p", "Best design so far"), this.cost, this.size);
    const note = element(
      "p",
      "You can leave this step or close the tab. The search goes on while the app runs.",
      "note",
    );
    this.root = card(
      "Searching",
      box("div", "", this.bar, this.stage, this.delay),
      best,
      box("div", "row", this.stop),
      note,
    );
  }

  /** @param {Job} job */
  update(job) {
    const { done, previews } = job.progress;
    if (done !== undefined) this.bar.value = done;
    write(this.stage, stageOf(job));
    write(this.delay, !done && this.app.overview.compiling ? COMPILING : "");
    write(this.stop, previews || done ? "Stop and keep the best design" : "Stop");
    this.stop.ariaDisabled = job.state === "stopping" ? "true" : null;
  }

  /**
   * @param {Preview} preview
   * @param {boolean} isCurrent Whether the scenario is still as it was when the search began.
   */
  showPreview({ cost, size }, isCurrent) {
    write(this.cost, cost ? `about ${cost} a day` : "The starting design");
    write(this.size, `${size}. ${isCurrent ? ESTIMATE : OUT_OF_DATE}`);
  }
}
