// Which table each file is, and how its columns were understood.

import { button, element } from "../../../../views/pages/assets/elements.js";
import { box, menu } from "../../widgets.js";
import { blanksForm, focusIn, inWords } from "./findings.js";
import { counted, grid, keyed } from "./parts.js";

/** @import { Answering } from "./findings.js" */
/** @import { Aspect, Column, Source, Table } from "./types.js" */
/** @typedef {(source: Source, use: string) => void} SetUse */

/** @type {[string, string][]} */
const USES = [
  ["customers", "Customers"],
  ["depots", "Depots"],
  ["both", "Customers and depots"],
  ["vehicles", "Vehicles"],
  ["orders", "Order history"],
  ["distances", "Distances"],
  ["times", "Travel times"],
  ["", "Not used"],
];
/** @type {Record<Aspect, string>} */
const ASPECTS = { field: "Understood as", unit: "Unit", period: "Period" };

/** @param {Source} source */
function firstRows({ title, firstRows: [header = [], ...rows] }) {
  return grid(`The first rows of ${title}`, header, rows);
}

/**
 * @param {Source} source
 * @param {SetUse} setUse
 */
export function sourceRow(source, setUse) {
  /** @type {[string, string][]} */
  const options = source.isUndecided ? [["?", "Choose…"], ...USES] : USES;
  const uses = menu(options, source.isUndecided ? "?" : source.use, (use) => use === "?" || setUse(source, use));
  uses.ariaLabel = `What ${source.title} holds`;
  const name = source.problem
    ? box("div", "", source.title, element("p", source.problem, "unreadable"))
    : keyed(`rows ${source.name}`, box("details", "", element("summary", source.title), firstRows(source)));
  return box("div", "source", name, (source.use || !source.problem) && keyed(`use ${source.name}`, uses));
}

/**
 * Ask what a table holds. The likely answers come first.
 * @param {Source} source
 * @param {Source[]} sources
 * @param {SetUse} setUse
 */
export function useQuestion(source, sources, setUse) {
  const isLikely = (/** @type {string} */ use) => source.likely.includes(use);
  const ordered = [...USES.filter(([use]) => isLikely(use)), ...USES.filter(([use]) => !isLikely(use))];
  const choices = ordered.map(([use, text]) => {
    const replaced = use && sources.find((other) => other.use === use);
    const label = replaced && isLikely(use) ? `${text}, in place of ${replaced.title}` : text;
    const choice = button(label, () => setUse(source, use), isLikely(use) ? "likely" : "");
    return keyed(`${source.name} is ${use}`, choice);
  });
  const hint =
    "lrpsim does not recognise it. If it lists prices or limits, choose “Not used” and enter them under Rules.";
  const made = box(
    "div",
    "to-settle message question",
    element("p", source.title, "place"),
    element("p", `What does this table hold? ${source.likely.length ? "" : hint}`),
    firstRows(source),
    box("div", "row", ...choices),
  );
  return Object.assign(made, { tabIndex: -1 });
}

/**
 * @param {Table} table
 * @param {Answering} answering
 * @param {boolean} isOpen
 */
export function columnsOf(table, answering, isOpen) {
  const title = box("summary", "", element("b", table.title), ` from ${table.file}, ${table.size}`);
  const aspects = /** @type {Aspect[]} */ (Object.keys(ASPECTS));
  const asking = box("div", "");
  const rows = table.columns.map((column) => [
    element("b", column.header),
    element("span", [...new Set(column.examples)].join(" · "), "note"),
    ...aspects.map((aspect) => columnMenu(table, column, aspect, answering, asking)),
  ]);
  const content = grid(`Columns of ${table.title}`, ["Your column", "Examples", ...Object.values(ASPECTS)], rows);
  const more = table.unlisted > 0 && element("p", `${counted(table.unlisted, "further column")} not shown.`, "note");
  const details = box("details", "columns", title, content, more, asking);
  details.open = isOpen;
  return keyed(`columns ${table.kind}`, details);
}

/**
 * @param {Table} table
 * @param {Column} column
 * @param {Aspect} aspect
 * @param {Answering} answering
 * @param {HTMLElement} asking Where a further value is asked for, such as the delivery days of a week.
 */
function columnMenu(table, column, aspect, answering, asking) {
  const choices = column.menus[aspect];
  if (!choices) return "";
  /** @type {[string, string][]} */
  const options = choices.map(({ value, text }) => [value, text]);
  const current = column[aspect] ?? (aspect === "field" && !column.is_used ? "" : "?");
  const unnamed = aspect === "field" ? "used otherwise" : "not stated";
  if (!options.some(([value]) => value === current)) options.unshift([current, current === "?" ? unnamed : current]);
  const subject = `${table.file}, column “${column.header}”`;
  const made = menu(options, current, (value) => {
    const choice = choices.find((one) => one.value === value);
    asking.replaceChildren();
    if (!choice?.blanks.length) return choice && answering.answer(choice.settings, inWords(subject, choice.label));
    const form = blanksForm(choice, subject, answering);
    asking.append(box("div", "to-settle message question", element("p", inWords(subject, choice.label)), form));
    focusIn(form);
    made.value = current; // the menu must not show what is not applied yet
  });
  made.ariaLabel = `${ASPECTS[aspect]}: ${column.header} in ${table.title}`;
  made.classList.toggle("unused", current === "" || current === "?");
  return keyed(`${table.kind} ${column.header} ${aspect}`, made);
}
