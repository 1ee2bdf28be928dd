// One setting in the form. It is saved as soon as the user leaves it.

import { element } from "../../../../views/pages/assets/elements.js";
import { box, menu } from "../../widgets.js";
import { picker, redraw } from "../data/parts.js";
import { rowsEditor } from "./rows.js";

/** @import { Field } from "../data/types.js" */
/** @typedef {(typed: string | string[] | string[][], suffix?: string) => void} Save */

const OF_DEPOTS = ["force_open", "force_closed"];

export class FieldView {
  control = box("div", "control");
  problems = box("div", "problems");
  /** @type {HTMLElement | undefined} */
  input;
  /** Whether the field holds something that is not saved. A redraw must not take it away. */
  isEdited = false;
  drawn = "";

  /**
   * @param {Field} field
   * @param {Save} save
   */
  constructor(field, save) {
    this.field = field;
    this.save = save;
    this.id = `setting-${field.name}`;
    const label = Object.assign(element("label", field.label), { htmlFor: this.id });
    const explanation = Object.assign(element("p", field.explanation, "note"), { id: `${this.id}-note` });
    this.problems.id = `${this.id}-problems`;
    this.root = box("div", "setting", label, this.control, explanation, this.problems);
    this.root.dataset.name = field.name;
  }

  /** @param {string[]} words */
  matches(words) {
    const { label, explanation, name } = this.field;
    const text = `${label} ${explanation} ${name}`.toLowerCase();
    return words.every((word) => text.includes(word));
  }

  /**
   * @param {Field} field
   * @param {string[]} depots
   */
  show(field, depots) {
    this.field = field;
    const offered = OF_DEPOTS.includes(field.name) || field.kind === "rows" ? depots : [];
    const data = JSON.stringify([field, offered]);
    if (this.isEdited || data === this.drawn) return;
    this.drawn = data;
    this.root.classList.toggle("is-set", field.text !== "");
    if (field.kind === "rows") return this.showRows(offered);
    const [input, ...others] = offered.length ? this.depotPicker(offered) : this.controls();
    this.input = Object.assign(input, { id: this.id });
    input.setAttribute("aria-describedby", `${this.id}-note ${this.id}-problems`);
    for (const [k, one] of [input, ...others].entries()) one.dataset.key = String(k);
    redraw(this.control, [input, ...others], () => input);
  }

  /** @param {string[]} depots */
  showRows(depots) {
    const { control, root } = rowsEditor(this.field, depots, (rows) => {
      this.isEdited = false;
      this.save(rows);
    });
    this.input = Object.assign(control, { id: this.id, ariaLabel: `Add to: ${this.field.label}` });
    redraw(this.control, [root], () => control);
  }

  /** @param {HTMLElement[]} boxes */
  showProblems(boxes) {
    const { kind, text } = this.field;
    if (boxes.length && kind === "number" && text.includes(","))
      boxes[0].append(element("p", "Write numbers without a comma, as in 7.5 or 50000."));
    redraw(this.problems, boxes, () => this.input ?? null);
    this.input?.setAttribute("aria-invalid", String(boxes.some((one) => one.classList.contains("error"))));
  }

  /** @param {string[]} depots */
  depotPicker(depots) {
    const { control, chips } = picker(depots, this.field.names, this.save);
    return [control, chips];
  }

  /** @returns {HTMLElement[]} */
  controls() {
    const { kind, options, text, suffixes, suffix, unit, label, source, default: usual } = this.field;
    const placeholder = source || (usual ? `Default: ${usual}` : "Not set");
    if (options.length) return [menu([["", placeholder], ...options], text, this.save)];
    const input = element(kind === "lines" ? "textarea" : "input", "", kind);
    Object.assign(input, { value: text, placeholder, spellcheck: false });
    if (kind === "number") input.inputMode = "decimal";
    const units = suffixes.length
      ? Object.assign(menu(suffixes, suffix), { ariaLabel: `Unit of ${label}` })
      : undefined;
    const send = () => {
      this.isEdited = false;
      this.save(input.value, units?.value);
    };
    input.addEventListener("input", () => {
      this.isEdited = input.value !== text || this.problems.hasChildNodes();
    });
    input.addEventListener("change", send);
    input.addEventListener("blur", () => this.isEdited && send());
    units?.addEventListener("change", () => input.value && send());
    return [input, units ?? element("span", unit, "unit")];
  }
}
