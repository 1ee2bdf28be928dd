// Errors, questions and warnings, with their choices to click.

import { button, element } from "../../../../views/pages/assets/elements.js";
import { box, field, menu, placeOf } from "../../widgets.js";
import { grid, keyed, picker } from "./parts.js";

/** @import { Blank, Choice, Finding } from "./types.js" */

/**
 * @typedef {object} Answering
 * @property {(settings: object, words: string) => void} answer
 * @property {(blank: Blank) => [string, string][]} offers The values that a blank may take, if they are known.
 * @property {() => void} [addFiles]
 */

/**
 * @param {Finding} finding
 * @param {Answering} answering
 */
export function findingBox(finding, answering) {
  const place = placeOf({ ...finding, choices: [] });
  const key = JSON.stringify([place, finding.message]);
  const subject = placeOf({ ...finding, row: null, choices: [] });
  const cells = finding.cells ?? [];
  const row = cells.map(({ text, isWrong }) => (isWrong ? element("mark", text || "(empty)") : text));
  const header = cells.map((cell) => cell.header);
  const choices = finding.choices.map((choice, k) => choiceBox(`${key}${k}`, choice, subject, answering));
  return toSettle(
    finding.kind,
    place,
    element("p", finding.message),
    cells.length > 0 && grid(`Row ${finding.row}`, header, [row]),
    choices.length > 0 && box("div", "choices", ...choices),
  );
}

/**
 * Frame something that needs the user's attention. It can take the focus.
 * @param {Finding["kind"]} kind
 * @param {string} place
 * @param {(Node | false)[]} children
 */
export function toSettle(kind, place, ...children) {
  const made = box("div", `to-settle message ${kind}`, place && element("p", place, "place"), ...children);
  return Object.assign(made, { tabIndex: -1 });
}

/**
 * A choice that needs values opens into a small form.
 * @param {string} key
 * @param {Choice} choice
 * @param {string} subject
 * @param {Answering} answering
 */
function choiceBox(key, choice, subject, answering) {
  if (choice.blanks.length === 0) {
    const made = Object.assign(element("button", choice.label, "choice"), { type: "button" });
    made.addEventListener("click", (event) => {
      // The second half of a double click could hit the next question, which has moved up.
      if (event.detail > 1) return;
      made.classList.add("is-chosen");
      answering.answer(choice.settings, inWords(subject, choice.label));
    });
    return keyed(key, made);
  }
  const form = blanksForm(choice, subject, answering);
  const details = keyed(key, box("details", "choice", element("summary", choice.label), form));
  details.firstChild?.addEventListener("click", () => setTimeout(() => focusIn(form)));
  // A redraw keeps a form that has been typed into, unless it lists the files, which may just have changed.
  if (choice.blanks.every(({ kind }) => kind !== "table"))
    keyed(`${key} form`, form).addEventListener("input", () => form.classList.add("in-use"));
  return details;
}

/** @param {HTMLFormElement} form */
export function focusIn(form) {
  /** @type {HTMLElement} */ (form.elements[0]).focus();
}

/**
 * @param {string} subject
 * @param {string} label
 */
export function inWords(subject, label) {
  return subject ? `${subject}: ${label}` : label;
}

/**
 * Ask for the values that a choice needs. Its own values are only examples, so the fields start empty.
 * @param {Choice} choice
 * @param {string} subject
 * @param {Answering} answering
 */
export function blanksForm(choice, subject, answering) {
  const inputs = choice.blanks.map((blank) => blankInput(blank, answering.offers(blank)));
  const needsFile = answering.addFiles && choice.blanks.some(({ kind }) => kind === "table");
  const add = needsFile && button("Add a file…", () => answering.addFiles?.());
  const form = box("form", "blanks", ...inputs.map(({ shown }) => shown), element("button", "Apply"), add);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const settings = structuredClone(choice.settings);
    const given = choice.blanks.map(({ key, label, pattern }, k) => {
      const value = inputs[k].value();
      const section = key.slice(0, -1).reduce((outer, name) => outer[name], settings);
      section[key[key.length - 1]] = pattern && !Array.isArray(value) ? pattern.replace("{}", () => `${value}`) : value;
      return `${label}: ${[value].flat().join(", ")}`;
    });
    const [first] = inputs;
    const hasGap = choice.label.includes("…") && inputs.length === 1;
    const words = hasGap ? choice.label.replace("…", `${first.value()}`) : `${choice.label} (${given.join("; ")})`;
    form.classList.remove("in-use");
    answering.answer(settings, inWords(subject, words));
  });
  return form;
}

/**
 * @param {Blank} blank
 * @param {[string, string][]} offers
 * @returns {{shown: HTMLElement, value: () => string | number | string[]}}
 */
function blankInput(blank, offers) {
  const label = blank.unit ? `${blank.label} (${blank.unit})` : blank.label;
  if (blank.kind === "ids" && offers.length) {
    /** @type {string[]} */
    let names = [];
    const offered = offers.map(([name]) => name);
    const { control, chips } = picker(offered, names, (chosen) => {
      names = chosen;
      control.required = names.length === 0;
    });
    control.required = true;
    const likely = blank.names && blank.names[0] !== offered[0] ? `Perhaps: ${blank.names.join(", ")}` : "";
    return { shown: box("div", "picked", field(label, control, likely), chips), value: () => names };
  }
  if (blank.kind === "table" || offers.length) {
    const choices = Object.assign(menu([["", "Choose…"], ...offers], ""), { required: true });
    return { shown: field(label, choices), value: () => choices.value };
  }
  const input = Object.assign(element("input"), { required: true });
  if (blank.kind === "number") {
    Object.assign(input, { type: "number", step: "any", min: "0" });
    return { shown: field(label, input), value: () => input.valueAsNumber };
  }
  const isList = blank.kind === "ids" || blank.kind === "words";
  const list = () => input.value.split(",").flatMap((name) => name.trim() || []);
  return { shown: field(label, input), value: () => (isList ? list() : input.value.trim()) };
}
