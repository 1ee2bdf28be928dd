// What became of a comparison: its progress, its saved page, or why it has none.

import { button, element } from "../../../../views/pages/assets/elements.js";
import { stageOf } from "../../activity.js";
import { fileAddress, jobDetails } from "../../api.js";
import { haveChanged } from "../../origin.js";
import { isUnfinished } from "../../state.js";
import { box, commandBox, empty, linkButton, message, problemList, refusal, waiting } from "../../widgets.js";

/** @import { Job } from "../../types.js" */

/**
 * @param {Job} job
 * @param {() => void} onContinue
 * @returns {Promise<HTMLElement>}
 */
export async function outcomeOf(job, onContinue) {
  if (isUnfinished(job)) return empty(job.title, "You can use the other steps meanwhile.", waiting(stageOf(job)));
  if (job.state === "failed") return box("div", "stack", element("h2", job.title), problemList(job.problems));
  if (job.state !== "done") {
    const cause = job.state === "cancelled" ? "It was cancelled." : "The app was closed before it had finished.";
    const again = button("Continue", onContinue, "primary");
    return empty(`“${job.title}” has no result`, `${cause} Searches that had finished are not repeated.`, again);
  }
  try {
    return savedPage(await jobDetails(job.id));
  } catch (error) {
    return refusal(error);
  }
}

/** @param {Job} job */
function savedPage(job) {
  const { page, workbook, command } = job.result;
  const open = Object.assign(linkButton("Open in a new tab", fileAddress(page)), { target: "_blank" });
  const downloads = [
    linkButton("Download the page", fileAddress(page, true)),
    workbook && linkButton("Download the workbook", fileAddress(workbook, true)),
  ];
  const stale = message("warning", "The data or the rules have changed since this result was made. Run it again.");
  stale.classList.add("stale");
  stale.hidden = true;
  const summary = element("summary", `${job.warnings.length} ${job.warnings.length > 1 ? "notes" : "note"} to read`);
  const notes = box("details", "", summary, ...job.warnings.map((text) => element("p", text)));
  return box(
    "div",
    "saved-page",
    stale,
    box("div", "row", element("h2", job.title), open, ...downloads),
    job.warnings.length > 0 && message("warning", notes),
    Object.assign(element("iframe"), { src: fileAddress(page), title: job.title }),
    commandBox(command),
  );
}

/**
 * Show or hide the warning that a saved page is out of date. The page itself stays as it is.
 * @param {HTMLElement} outcome
 * @param {Job} job
 */
export async function markIfOutOfDate(outcome, job) {
  const stale = outcome.querySelector(".stale");
  const details = stale && (await jobDetails(job.id).catch(() => undefined));
  if (details) stale.toggleAttribute("hidden", !(await haveChanged(details.result.inputs)));
}
