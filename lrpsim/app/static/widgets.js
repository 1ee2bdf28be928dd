// The parts that every screen is made of. Users' text goes in as text nodes only.

import { button, element } from "../../views/pages/assets/elements.js";
import { Refusal } from "./api.js";

/** @import { Problem, Section } from "./types.js" */
/** @typedef {Node | string | false | null | undefined} Child */

let lastId = 0;

/**
 * Make an element with children. Those that are false or missing are left out.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {Child[]} children
 */
export function box(tag, className, ...children) {
  const made = element(tag, "", className);
  made.append(...children.flatMap((child) => child || []));
  return made;
}

/**
 * @param {string} title
 * @param {Child[]} children
 */
export function card(title, ...children) {
  return box("section", "card", element("h2", title), box("div", "stack", ...children));
}

/**
 * @param {string} text
 * @param {string} address
 */
export function linkButton(text, address, className = "") {
  return Object.assign(element("a", text, `button ${className}`), { href: address });
}

/**
 * Put a label above a control, and an explanation below it.
 * @param {string} label
 * @param {HTMLElement} control
 */
export function field(label, control, explanation = "") {
  control.id = `field-${++lastId}`;
  const note = explanation && Object.assign(element("p", explanation, "note"), { id: `${control.id}-note` });
  if (note) control.setAttribute("aria-describedby", note.id);
  return box("div", "field", Object.assign(element("label", label), { htmlFor: control.id }), control, note);
}

/**
 * @param {[value: string, text: string][]} options
 * @param {string | undefined} chosen
 * @param {(value: string) => void} [onChange]
 */
export function menu(options, chosen, onChange) {
  const made = box("select", "", ...options.map(([value, text]) => new Option(text, value, false, value === chosen)));
  made.addEventListener("change", () => onChange?.(made.value));
  return made;
}

/**
 * Return what to call a scenario file or a run folder.
 * @param {string} name
 */
export function shortName(name) {
  const [own, ...folders] = name
    .replace(/^(runs|results)\/|\.toml$/, "")
    .split("/")
    .reverse();
  return folders.length ? `${own} (${folders.reverse().join("/")})` : own;
}

/**
 * Make the field for the name of a new design.
 * @param {string} value
 */
export function nameInput(value) {
  const pattern = String.raw`[\p{L}\p{N}_]([\p{L}\p{N}_ \(\)+,.\-]*[\p{L}\p{N}_\)])?`;
  const title = "Use letters, digits, spaces and hyphens. Begin and end with a letter or a digit.";
  return Object.assign(element("input"), { value, pattern, title, required: true, maxLength: 60 });
}

/**
 * Say why a screen has nothing to show, and what to do about it.
 * @param {string} title
 * @param {string} text
 * @param {Child[]} actions
 */
export function empty(title, text, ...actions) {
  return box("div", "empty", element("h2", title), element("p", text), box("div", "row", ...actions));
}

/** @param {string} text */
export function waiting(text) {
  return Object.assign(element("p", text, "waiting"), { role: "status" });
}

/**
 * @param {"error" | "warning" | "success" | "info"} kind
 * @param {Child[]} children
 */
export function message(kind, ...children) {
  return Object.assign(box("div", `message ${kind}`, ...children), { role: kind === "error" ? "alert" : "status" });
}

/** @param {Problem} problem */
export function placeOf({ file, row, column }) {
  return [file, row && `row ${row}`, column && `column “${column}”`].filter(Boolean).join(", ");
}

/** @param {Problem[]} problems */
export function problemList(problems) {
  const lines = problems.map((one) => box("p", "", placeOf(one) && element("b", `${placeOf(one)}: `), one.message));
  return message("error", ...lines);
}

/**
 * Explain a failed call. Any other error is a fault in a script, and is thrown on.
 * @param {unknown} error
 */
export function refusal(error) {
  if (!(error instanceof Refusal)) throw error;
  return problemList(error.problems);
}

/**
 * Draw a section of a result, as the saved pages do.
 * @param {Section} section
 */
export function sectionCard({ title, header, rows, rightAligned, text }) {
  /** @type {(tag: "th" | "td", cells: string[]) => HTMLElement} */
  const row = (tag, cells) =>
    box("tr", "", ...cells.map((cell, k) => element(cell ? tag : "td", cell, rightAligned[k] ? "figure" : "")));
  const head = header.length > 0 && box("thead", "", row("th", header));
  const table = box("table", "", head, box("tbody", "", ...rows.map((cells) => row("td", cells))));
  const scrolling = rows.length > 0 && Object.assign(box("div", "scroll", table), { tabIndex: 0 });
  const sentences = text.map((line) => element("p", line, rows.length ? "note" : ""));
  return box("section", "card", element("h2", title), scrolling, ...sentences);
}

/**
 * Show the command that reproduces a result.
 * @param {string} command
 */
export function commandBox(command, title = "The command that reproduces this") {
  const copy = button("Copy", async () => {
    await navigator.clipboard.writeText(command);
    copy.textContent = "Copied";
  });
  const hint = element("span", "Run it in a terminal, in the project folder.", "note");
  const summary = element("summary", title);
  return box("details", "command", summary, element("code", command), box("div", "row", copy, hint));
}

/**
 * Ask before doing something that cannot be undone.
 * @param {string} question
 * @param {string} yes The text of the button that agrees.
 * @returns {Promise<boolean>}
 */
export async function confirmed(question, yes) {
  return (await asked(question, { yes })) === "yes";
}

/**
 * Ask a question, and return the key of the answer, or "" if the user cancels. The last answer is the usual one.
 * @param {string} question
 * @param {Record<string, string>} answers The text of each button, by its key.
 * @returns {Promise<string>}
 */
export function asked(question, answers) {
  const dialog = element("dialog");
  const offered = Object.entries({ "": "Cancel", ...answers });
  const buttons = offered.map(([key, text]) => button(text, () => dialog.close(key)));
  buttons.at(-1)?.classList.add("primary");
  dialog.ariaLabel = question;
  dialog.append(box("div", "stack", element("p", question), box("div", "row", ...buttons)));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) =>
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue);
    }),
  );
}
