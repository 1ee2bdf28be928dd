// What became of a comparison: its progress, its saved page, or why it has none.

import { button, element } from "../../../../views/pages/assets/elements.js";
import { stageOf } from "../../activity.js";
import { fileAddress, jobDetails } from "../../api.js";
import { isUnfinished } from "../../state.js";
import { box, commandBox, empty, linkButton, message, problemList, refusal, waiting } from "../../widgets.js";

/** @import { App } from "../../state.js" */
/** @import { Job } from "../../types.js" */

/**
 * Tell whether a scenario of the job, or any table, has changed since the job was asked for.
 * @param {App} app
 * @param {Job} job
 */
export function isOutOfDate(app, job) {
  /** @type {{scenario?: string}[]} */
  const entries = job.arguments.entries ?? [job.arguments];
  const scenarios = app.overview.scenarios.filter(({ name }) => entries.some((entry) => entry.scenario === name));
  return scenarios.length > 0 && [...scenarios, ...app.overview.tables].some(({ changed }) => changed > job.asked_at);
}

/**
 * @param {App} app
 * @param {Job} job
 * @param {() => void} onContinue
 * @returns {Promise<HTMLElement>}
 */
export async function outcomeOf(app, job, onContinue) {
  if (isUnfinished(job)) return empty(job.title, "You can use the other steps meanwhile.", waiting(stageOf(job)));
  if (job.state === "failed") return box("div", "stack", element("h2", job.title), problemList(job.problems));
  if (job.state !== "done") {
    const cause = job.state === "cancelled" ? "It was cancelled." : "The app was closed before it had finished.";
    const again = button("Continue", onContinue, "primary");
    return empty(`“${job.title}” has no result`, `${cause} Searches that had finished are not repeated.`, again);
  }
  try {
    return savedPage(app, await jobDetails(job.id));
  } catch (error) {
    return refusal(error);
  }
}

/**
 * @param {App} app
 * @param {Job} job
 */
function savedPage(app, job) {
  const { page, workbook, command } = job.result;
  const open = Object.assign(linkButton("Open in a new tab", fileAddress(page)), { target: "_blank" });
  const downloads = [
    linkButton("Download the page", fileAddress(page, true)),
    workbook && linkButton("Download the workbook", fileAddress(workbook, true)),
  ];
  const stale = isOutOfDate(app, job) && "The data or the rules have changed since this result was made. Run it again.";
  const summary = element("summary", `${job.warnings.length} ${job.warnings.length > 1 ? "notes" : "note"} to read`);
  const notes = box("details", "", summary, ...job.warnings.map((text) => element("p", text)));
  return box(
    "div",
    "saved-page",
    stale && message("warning", stale),
    box("div", "row", open, ...downloads),
    job.warnings.length > 0 && message("warning", notes),
    Object.assign(element("iframe"), { src: fileAddress(page), title: job.title }),
    commandBox(command),
  );
}
