// Which table each file is, and how its columns were understood.

import { button, element } from "../../../../views/pages/assets/elements.js";
import { box, field } from "../../widgets.js";
import { blanksForm, focusIn, inWords, toSettle } from "./findings.js";
import { carefulMenu, counted, grid, keyed } from "./parts.js";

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
const MOST_UNUSED = 3;
/** @type {Record<Aspect, string>} */
const ASPECTS = { field: "Understood as", unit: "Unit", period: "Period" };

/** @type {[string, string][]} */
const ENCODINGS = [
  ["cp1252", "Western European"],
  ["cp1250", "Central European"],
  ["cp1251", "Cyrillic"],
  ["cp1253", "Greek"],
  ["cp1254", "Turkish"],
  ["cp1257", "Baltic"],
  ["cp850", "Western European (DOS)"],
  ["mac-roman", "Western European (Mac)"],
  ["cp932", "Japanese"],
  ["gb18030", "Chinese"],
];

/**
 * Offer other alphabets, if a file in use is in an old encoding, which can only be guessed.
 * @param {Source[]} sources
 * @param {Answering} answering
 */
export function encodingMenu(sources, answering) {
  const old = sources.find(({ encoding, use }) => encoding && use);
  if (!old?.encoding) return false;
  const names = new Map([[old.encoding, old.encoding], ...ENCODINGS]);
  const choose = (/** @type {string} */ encoding) =>
    answering.answer({ encoding }, `The letters are ${names.get(encoding)}`);
  const choices = keyed("encoding", carefulMenu([...names], old.encoding, choose));
  return field(`Alphabet of ${old.title}`, choices, "Choose another one if letters in the names look wrong.");
}

/** @param {Source} source */
function firstRows({ title, firstRows: [header = [], ...rows] }) {
  return grid(`The first rows of ${title}`, header, rows);
}

/**
 * List the files and sheets. If many are not used, as those of other scenarios, they are folded away.
 * @param {Source[]} sources
 * @param {SetUse} setUse
 */
export function sourceList(sources, setUse) {
  const unused = sources.filter(({ use, isUndecided }) => !use && !isUndecided);
  const folded = unused.length > MOST_UNUSED ? unused : [];
  const rows = (/** @type {Source[]} */ some) => some.map((source) => sourceRow(source, setUse));
  const title = element("summary", `${counted(folded.length, "other table")} of the project, not used here`, "note");
  const rest = folded.length > 0 && keyed("unused", box("details", "folded", title, ...rows(folded)));
  return box("div", "", ...rows(sources.filter((source) => !folded.includes(source))), rest);
}

/**
 * @param {Source} source
 * @param {SetUse} setUse
 */
function sourceRow(source, setUse) {
  /** @type {[string, string][]} */
  const options = source.isUndecided ? [["?", "Choose…"], ...USES] : USES;
  const uses = carefulMenu(options, source.isUndecided ? "?" : source.use, (use) => use === "?" || setUse(source, use));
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
  if (source.problem) {
    const skip = keyed(
      `${source.name} is skipped`,
      button("Go on without this file", () => setUse(source, "")),
    );
    const actions = box("div", "row", skip, "or drop a corrected file.");
    return toSettle("error", source.title, element("p", source.problem), actions);
  }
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
  const question = element("p", `What does this table hold? ${source.likely.length ? "" : hint}`);
  return toSettle("question", source.title, question, firstRows(source), box("div", "row", ...choices));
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
  const made = carefulMenu(options, current, (value) => {
    const choice = choices.find((one) => one.value === value);
    asking.replaceChildren();
    if (!choice?.blanks.length) return choice && answering.answer(choice.settings, inWords(subject, choice.label));
    const form = blanksForm(choice, subject, answering);
    asking.append(toSettle("question", subject, element("p", choice.label), form));
    focusIn(form);
    made.value = current; // the menu must not show what is not applied yet
  });
  made.ariaLabel = `${ASPECTS[aspect]}: ${column.header} in ${table.title}`;
  made.classList.toggle("unused", current === "" || current === "?");
  return keyed(`${table.kind} ${column.header} ${aspect}`, made);
}
