// The day and the changes that the user wants to see. They are kept in the address.

/** @import { App } from "../../state.js" */
/** @import { Choices, Wish } from "./types.js" */

/**
 * @param {App} app
 * @param {Choices} choices
 * @returns {Wish}
 */
export function rememberedWish({ place }, choices) {
  const price = place.get("price");
  return {
    day: place.get("day") || (choices.varies ? "typical" : "0"),
    date: place.get("date") || undefined,
    changes: new URLSearchParams(place.get("changes") ?? "").getAll("c"),
    price: price ? Number(price) : undefined,
    weigh: place.get("weigh") || undefined,
  };
}

/**
 * @param {App} app
 * @param {Wish} wish
 */
export function rememberWish(app, { day, date = "", changes, price, weigh = "" }) {
  const listed = String(new URLSearchParams(changes.map((change) => ["c", change])));
  app.remember({ day, date, changes: listed, price: String(price ?? ""), weigh });
}

/** @type {(change: string) => string} */
const subjectOf = (change) => change.slice(0, change.lastIndexOf("="));

/**
 * Add changes. Each replaces those of its kind and subject, except that disruptions add up.
 * @param {Wish} wish
 * @param {string[]} added
 */
export function withChanges(wish, added) {
  const replacing = added.filter((change) => !/^(outage|breakdown)\./.test(change) || change.endsWith("=none"));
  const replaced = new Set(replacing.map(subjectOf));
  return withOnly(wish, [...wish.changes.filter((change) => !replaced.has(subjectOf(change))), ...added]);
}

/**
 * @param {Wish} wish
 * @param {string[]} changes
 * @returns {Wish}
 */
export function withOnly({ day, date, price }, changes) {
  const closesADepot = changes.some((change) => change.startsWith("outage."));
  return { day, date, changes, price: closesADepot ? price : undefined };
}
