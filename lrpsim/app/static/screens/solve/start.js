// The form that starts a search.

import { element } from "../../../../views/pages/assets/elements.js";
import { box, card, field, message, nameInput, refusal } from "../../widgets.js";

/** @import { Prepared, Search } from "./types.js" */

const EFFORTS = ["A quick look", "A normal search", "A thorough search"];
const MOST_SUSPICIONS = 5;

/** @param {number} seconds */
function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  return seconds < 60 ? `${seconds} seconds` : `${minutes} minute${minutes === 1 ? "" : "s"}`;
}

/**
 * @param {"radio" | "checkbox"} type
 * @param {string} text
 * @param {{name: string, value?: string, checked?: boolean}} properties
 */
function choice(type, text, properties) {
  return box("label", "choice", Object.assign(element("input"), { type, ...properties }), text);
}

/** @param {Prepared} prepared */
function timeChoices({ seconds, hasOwnLimit, isDaily }) {
  const name = "seconds";
  const usual = EFFORTS.map((effort, k) => {
    const checked = k === 1 && !hasOwnLimit;
    return choice("radio", `${effort}: about ${duration(seconds[k])}`, { name, value: String(seconds[k]), checked });
  });
  const own = hasOwnLimit && choice("radio", "As long as the rules say", { name, value: "", checked: true });
  const afterwards = isDaily ? " Simulating daily routes afterwards can take some minutes." : "";
  const note = element(
    "p",
    `A longer search may find a cheaper design. You can stop it at any time.${afterwards}`,
    "note",
  );
  return box("fieldset", "", element("legend", "How long to search"), own, ...usual, note);
}

/**
 * @param {Prepared} prepared
 * @param {(search: Search) => Promise<void>} start
 * @param {{isPrimary: boolean, run?: string}} options `run` is a design from which the search may start.
 */
export function startCard(prepared, start, { isPrimary, run }) {
  const name = nameInput(prepared.name);
  const submit = element("button", "Start the search", isPrimary ? "primary" : "");
  const problems = element("div");
  const form = box(
    "form",
    "stack",
    timeChoices(prepared),
    run && choice("checkbox", "Start from this design", { name: "continues" }),
    field("Name of the new design", name),
    box("div", "row", submit, problems),
  );
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (submit.ariaDisabled) return;
    submit.ariaDisabled = "true";
    const values = new FormData(form);
    const seconds = Number(values.get("seconds")) || undefined;
    start({ name: name.value, seconds, start_run: values.has("continues") ? run : undefined }).catch((error) => {
      submit.ariaDisabled = null;
      problems.replaceChildren(refusal(error));
    });
  });
  if (run) return card("Search again", form);
  const aim = `The search chooses the depots and routes that cost least on average, for your ${prepared.size}.`;
  const doubts = prepared.suspicions.slice(0, MOST_SUSPICIONS).map((text) => message("warning", text));
  return card("Search for a design", element("p", aim), form, ...doubts);
}
