// Choosing a day: by its cost, by its number, or from the order history.

import { element } from "../../../../views/pages/assets/elements.js";
import { box, field, menu } from "../../widgets.js";

/** @import { Choices } from "./types.js" */
/** @typedef {{day: string, date?: string}} DayChoice */

/** @type {[string, string][]} */
const RANKED = [
  ["typical", "A typical day"],
  ["bad", "A bad day (1 in 20 costs more)"],
  ["worst", "The worst simulated day"],
];

/** @param {string} date */
const nameOf = (date) => (/^\d+$/.test(date) ? `Scenario ${date}` : date);

export class DayChooser {
  /**
   * @param {string} label
   * @param {Choices} choices
   * @param {(choice: DayChoice) => void} onChoice
   */
  constructor(label, { varies, dates }, onChoice) {
    /** @type {[string, string][]} */
    const kinds = varies
      ? [...RANKED, ["number", "A simulated day by number"]]
      : [["number", "Any day: all are alike"]];
    if (dates.length) kinds.push(["date", "A day of the order history"]);
    const tell = () => {
      this.showFields();
      if (this.kind.value === "date") onChoice({ day: "0", date: this.date.value });
      else if (this.kind.value !== "number") onChoice({ day: this.kind.value });
      else if (this.number.reportValidity()) onChoice({ day: String(this.number.valueAsNumber) });
    };
    this.varies = varies;
    this.kind = menu(kinds, undefined, tell);
    const limits = { type: "number", min: 0, max: 999_999_999, required: true, value: "0" };
    this.number = Object.assign(element("input"), limits, { ariaLabel: "The day's number", onchange: tell });
    this.date = menu(
      dates.map((date) => [date, nameOf(date)]),
      dates.at(-1),
      tell,
    );
    this.date.ariaLabel = "The recorded day";
    this.root = box("div", "day-chooser", field(label, this.kind), this.number, this.date);
    this.showFields();
  }

  /** @param {DayChoice} choice */
  show({ day, date }) {
    const isRanked = this.varies && RANKED.some(([name]) => name === day);
    this.kind.value = date ? "date" : isRanked ? day : "number";
    if (date) this.date.value = date;
    else if (!isRanked) this.number.value = day;
    this.showFields();
  }

  showFields() {
    this.number.hidden = this.kind.value !== "number" || !this.varies;
    this.date.hidden = this.kind.value !== "date";
  }
}
