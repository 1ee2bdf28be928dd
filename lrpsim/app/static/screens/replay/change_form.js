// The form for one what-if change.

import { element } from "../../../../views/pages/assets/elements.js";
import { timeText } from "../../../../views/pages/assets/numbers.js";
import { box, field, menu } from "../../widgets.js";

/** @import { Player } from "../../../../views/pages/assets/player.js" */
/** @import { Choices } from "./types.js" */

/** @type {Record<string, {title: string, about: "Customer" | "Depot" | "Vehicle"}>} */
const KINDS = {
  demand: { title: "Change an order", about: "Customer" },
  pickup: { title: "Change a pickup", about: "Customer" },
  restock: { title: "Change a driver's decision", about: "Customer" },
  outage: { title: "Close a depot", about: "Depot" },
  breakdown: { title: "Let a vehicle break down", about: "Vehicle" },
  start: { title: "Start a vehicle at another time", about: "Vehicle" },
  shortage: { title: "Give a depot enough stock", about: "Depot" },
  queue: { title: "Give a depot enough docks", about: "Depot" },
  traffic: { title: "Give a vehicle usual traffic", about: "Vehicle" },
};
const MOST_IN_A_MENU = 1000;

/** @type {(label: string, unit: string | null) => string} */
const withUnit = (label, unit) => (unit ? `${label} (${unit})` : label);

/** @param {string} value */
const amountInput = (value) =>
  Object.assign(element("input"), { type: "number", min: 0, step: "any", required: true, value });

export class ChangeForm {
  /** @type {() => string} Reads the change's value from the fields. */
  value = () => "none";
  /** @type {HTMLInputElement | undefined} */
  price;
  lastPrice = "";
  /** @type {HTMLInputElement | HTMLSelectElement} */
  subject = element("select");

  /**
   * @param {Choices} choices
   * @param {() => Player} player Returns the player that is shown.
   * @param {(change: string, price: number | undefined) => void} onChange
   */
  constructor(choices, player, onChange) {
    this.choices = choices;
    this.player = player;
    this.kind = menu(
      choices.kinds.map((kind) => [kind, KINDS[kind].title]),
      undefined,
      () => this.fill(),
    );
    this.kind.ariaLabel = "Kind of change";
    this.subjectField = element("div");
    this.valueFields = element("div", "", "values");
    const submit = element("button", "Try it");
    this.root = box("form", "stack", this.kind, this.subjectField, this.valueFields, submit);
    this.root.addEventListener("submit", (event) => {
      event.preventDefault();
      this.lastPrice = this.price?.value ?? this.lastPrice;
      onChange(`${this.kind.value}.${this.subject.value}=${this.value()}`, this.price?.valueAsNumber);
    });
  }

  /**
   * Prepare a change, and put the cursor where its value goes.
   * @param {string} kind
   * @param {string} subject
   */
  propose(kind, subject) {
    this.kind.value = kind;
    this.fill(subject);
    const input = this.valueFields.querySelector("input");
    input?.focus();
    input?.select();
    this.root.scrollIntoView({ block: "nearest" });
  }

  /** @param {string} [chosen] */
  fill(chosen = this.subject.value) {
    const { about } = KINDS[this.kind.value];
    const options = this.subjects(about);
    if (options.length > MOST_IN_A_MENU) {
      const value = options.some(([id]) => id === chosen) ? chosen : options[0][0];
      this.subject = Object.assign(element("input"), { required: true, value });
    } else this.subject = menu(options, chosen);
    this.subject.addEventListener("change", () => this.fillValues());
    this.subjectField.replaceChildren(field(options.length > MOST_IN_A_MENU ? `${about}'s id` : about, this.subject));
    this.fillValues();
  }

  /**
   * @param {string} about
   * @returns {[string, string][]}
   */
  subjects(about) {
    const { data, playback } = this.player();
    const { ids, names, customers, sizes } = data;
    if (about === "Vehicle")
      return (playback.days.at(-1)?.data.routes ?? data.routes).map((_, k) => [`${k + 1}`, `Vehicle ${k + 1}`]);
    const nodes = [...ids.keys()].filter((node) => (about === "Depot" ? sizes[node - customers] : node < customers));
    return nodes.map((node) => [ids[node], names[node] ? `${names[node]} (${ids[node]})` : ids[node]]);
  }

  fillValues() {
    const kind = this.kind.value;
    this.price = undefined;
    this.value = () => "none";
    if (kind === "demand" || kind === "pickup") this.valueFields.replaceChildren(this.amountField(kind));
    else if (kind === "restock") this.valueFields.replaceChildren(this.decisionField());
    else if (["outage", "breakdown", "start"].includes(kind))
      this.valueFields.replaceChildren(...this.timeFields(kind));
    else this.valueFields.replaceChildren();
  }

  /** @param {string} kind */
  amountField(kind) {
    const { data, playback } = this.player();
    const [ordered, , , collected] = playback.days.at(-1)?.data.orders[data.ids.indexOf(this.subject.value)] ?? [0];
    const now = kind === "demand" ? ordered : collected;
    const input = amountInput(String(Number(now && now < 1 ? now.toPrecision(2) : (now ?? 0).toFixed(2))));
    this.value = () => input.value;
    return field(withUnit(kind === "demand" ? "Order" : "Pickup", this.choices.units.amount ?? "units"), input);
  }

  decisionField() {
    const choice = menu(
      [
        ["true", "Refills first"],
        ["false", "Drives straight on"],
      ],
      undefined,
    );
    this.value = () => choice.value;
    return field("Before this stop, the driver", choice);
  }

  /** @param {string} kind */
  timeFields(kind) {
    const { data, playback } = this.player();
    const { units, needsPrice } = this.choices;
    const now = data.clock ? timeText(data, playback.time) : String(Number((playback.time + data.origin).toFixed(2)));
    const onTheClock = { required: true, pattern: "\\d{1,3}:[0-5]\\d", title: "A time such as 09:30", value: now };
    const start = data.clock ? Object.assign(element("input"), onTheClock) : amountInput(now);
    const startField = field(withUnit("At time", data.clock ? null : units.time), start);
    const duration = Object.assign(amountInput(""), { min: 0.001, required: kind === "breakdown" });
    this.value = () => (duration.value ? `${start.value}+${duration.value}` : start.value);
    if (kind === "start") return [startField];
    if (kind === "outage") duration.placeholder = "rest of day";
    const fields = [startField, field(withUnit("For how long", units.time), duration)];
    if (kind !== "outage" || !needsPrice) return fields;
    this.price = amountInput(this.lastPrice);
    const label = withUnit(`Cost of each ${units.amount ?? "unit"} not delivered`, units.currency);
    return [...fields, field(label, this.price, "A closed depot can lose sales, and your rules give them no price.")];
  }
}
