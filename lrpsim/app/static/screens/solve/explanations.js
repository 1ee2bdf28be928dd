// Why there is no result.

import { button, element } from "../../../../views/pages/assets/elements.js";
import { box, card, linkButton, message, problemList, refusal } from "../../widgets.js";

/** @import { App } from "../../state.js" */
/** @import { Job } from "../../types.js" */
/** @import { Prepared, Search } from "./types.js" */

/** @type {Record<string, [title: string, text: string]>} */
const ENDINGS = {
  interrupted: ["The last search did not finish", "The app was closed while it searched."],
  cancelled: ["The last search was cancelled", "No design was saved."],
  failed: ["The last search ended without a design", ""],
};

/** @param {App} app */
function waysBack(app, className = "") {
  const rules = linkButton("Change the rules", app.address("rules"), className);
  return box("div", "row", rules, linkButton("Check the data", app.address("data")));
}

/**
 * @param {Prepared} prepared
 * @param {App} app
 */
export function obstaclesCard({ obstacles }, app) {
  const reasons = message("error", ...obstacles.map((text) => element("p", text)));
  return card("No design can keep these rules", reasons, waysBack(app, "primary"));
}

/** @param {App} app */
export function weekCard(app) {
  const week = linkButton("Plan the whole week", app.address("compare", { question: "week" }), "primary");
  return card(
    "Your customers have different delivery days",
    element("p", "You can find one network for the whole week, with routes for each day."),
    box("div", "row", week),
    element("p", "To plan a single day instead, enter it as “Weekdays to plan for” under Rules."),
    box("div", "row", linkButton("Go to Rules", app.address("rules"))),
  );
}

/**
 * @param {Job} job
 * @param {((search: Search) => Promise<void>) | null} start It is given if the search has left a design.
 * @param {App} app
 */
export function endedCard(job, start, app) {
  const [title, text] = ENDINGS[job.state];
  const cause = text ? message("warning", text) : problemList(job.problems);
  if (!start) return card(title, cause, job.state === "failed" && waysBack(app));
  const { name, seconds, key } = job.arguments;
  const row = element("div", "", "row");
  const resume = () => start({ name, seconds, start_key: key }).catch((error) => row.append(refusal(error)));
  row.append(button("Continue from this design", resume, "primary"));
  return card(title, cause, element("p", "The map shows the best design that it had found."), row);
}
