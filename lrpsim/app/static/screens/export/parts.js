// The parts that all downloads share.

import { element } from "../../../../views/pages/assets/elements.js";
import { fileAddress } from "../../api.js";
import { box, linkButton, message, problemList } from "../../widgets.js";

/** @import { App } from "../../state.js" */
/** @import { Job } from "../../types.js" */

/**
 * Return the link that downloads a file, after one that shows it if the browser can.
 * @param {string} file
 * @param {string} title What the file is, for a screen reader.
 */
export function fileLinks(file, title, { opens = "Open", isPrimary = false } = {}) {
  const download = linkButton("Download", fileAddress(file, true), isPrimary ? "primary" : "");
  Object.assign(download, { download: "", ariaLabel: `Download: ${title}` });
  if (!/\.(html|png)$/.test(file)) return [download];
  const view = Object.assign(linkButton(opens, fileAddress(file)), { target: "_blank", rel: "noopener" });
  view.ariaLabel = `${opens}: ${title}`;
  return [view, download];
}

/**
 * Return the latest job of one kind for the chosen design.
 * @param {App} app
 * @param {string} name
 */
export function latestJob(app, name) {
  return app.overview.jobs.find(
    (job) => job.topic === "exporting" && job.name === name && job.arguments.run === app.run,
  );
}

/**
 * Say why a job has no result, unless it has one or is still under way.
 * @param {Job | undefined} job
 */
export function whyNoResult(job) {
  if (job?.state === "failed") return problemList(job.problems);
  return job?.state === "interrupted" && message("warning", "The app was closed before this was finished. Try again.");
}

/** @param {string[]} warnings */
export function warningBox(warnings) {
  return warnings.length > 0 && message("warning", ...warnings.map((text) => element("p", text)));
}

/**
 * Replace an element's content. If that removes the focus, the focus goes to the first button of the new content.
 * @param {HTMLElement} root
 * @param {import("../../widgets.js").Child[]} children
 */
export function refill(root, ...children) {
  const hadFocus = root.contains(document.activeElement);
  root.replaceChildren(box("div", "stack", ...children));
  root.tabIndex = -1;
  if (hadFocus) /** @type {HTMLElement} */ (root.querySelector("a, button") ?? root).focus();
}
