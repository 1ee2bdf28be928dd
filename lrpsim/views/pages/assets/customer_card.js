// One customer's whole day.

import { element, entry, link } from "./elements.js";
import { amount, timeText } from "./numbers.js";

/** @import { Day } from "./day.js" */
/** @import { Places, Scenario } from "./types.js" */

const TOLD_KINDS = ["arrive", "wait", "late", "deliver", "collect", "round_trip", "lost_sale", "skip", "action"];

/** @type {(places: Places, node: number) => string} */
export const fullName = ({ ids, names }, node) => (names[node] ? `${names[node]} (${ids[node]})` : ids[node]);

/**
 * @param {Scenario} scenario
 * @param {number} customer
 */
function windowsText(scenario, customer) {
  const texts = (scenario.windows[customer] ?? []).map(([opens, closes]) => {
    if (closes === null) return `from ${timeText(scenario, opens ?? 0)}`;
    return `${opens === null ? "until" : `${timeText(scenario, opens)} to`} ${timeText(scenario, closes)}`;
  });
  return texts.join(", ") || "any time";
}

/**
 * @param {Scenario} scenario
 * @param {Day} day
 * @param {number} customer
 */
function facts(scenario, day, customer) {
  const [ordered, delivered, lost, collected = 0, late = 0] = day.data.orders[customer] ?? [0, 0, 0];
  const found = [
    ["Ordered", ordered === null ? "not known" : amount(ordered)],
    ["Delivered", amount(delivered)],
    [ordered === null || (lost && collected) ? "Lost, with pickups" : "Lost", amount(lost)],
  ];
  if (collected) found.push(["Picked up", amount(collected)]);
  found.push(["Time window", windowsText(scenario, customer)]);
  if (late) found.push(["Late by", `${amount(late)}${scenario.clock ? " min" : ""}`]);
  else if (delivered && scenario.windows[customer]) found.push(["Late by", "not late"]);
  return found;
}

/**
 * Return the elements that tell a customer's day. Each event is a link that calls `select`.
 * @param {Scenario} scenario
 * @param {Day} day
 * @param {number} customer
 * @param {(index: number) => void} select
 */
export function customerCard(scenario, day, customer, select) {
  const totals = element("dl", "", "facts");
  totals.append(...facts(scenario, day, customer).map(([term, value]) => entry(term, element("dd", value))));
  const events = (day.byCustomer.get(customer) ?? []).filter(({ kind }) => TOLD_KINDS.includes(kind));
  if (!events.length) {
    const isPlayed = !day.data.orders[customer];
    const reason = isPlayed ? "No vehicle visits this customer on this day." : "This page does not play its vehicle.";
    return [totals, element("p", reason, "note")];
  }
  const list = element("ol");
  for (const event of events) {
    const row = element("li");
    row.append(
      element("span", timeText(scenario, event.time), "time"),
      link(event.text, () => select(event.index)),
    );
    list.append(row);
  }
  return [totals, list];
}
