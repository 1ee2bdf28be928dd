// Arithmetic, and numbers as text.

/** @import { Levels, Rules } from "./types.js" */

const FORMATS = [0, 1, 2].map(
  (digits) => new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(high, Math.max(low, value));

/** @type {(value: number, limit: number) => boolean} */
const isSmall = (value, limit) => Math.abs(value) > 1e-9 && Math.abs(value) < limit;

/** @type {(value: number, digits?: number) => string} */
export const figure = (value, digits = 2) =>
  digits === 2 && isSmall(value, 0.1) ? value.toPrecision(2) : FORMATS[digits].format(value);

/** @type {(value: number) => string} */
export const amount = (value) =>
  value.toLocaleString("en", isSmall(value, 0.01) ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 2 });

/** @type {(rules: Rules, value: number, digits?: number) => string} */
export const money = ({ currency }, value, digits = 2) => figure(value, digits) + (currency ? ` ${currency}` : "");

/**
 * Write a moment of the day.
 * @param {Rules} rules
 * @param {number} time It counts from the page's origin.
 */
export function timeText({ origin, clock }, time) {
  if (!clock) return figure(time + origin, 1);
  const minutes = Math.round(time + origin);
  return [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

/**
 * Count the items that pass a test, which must hold for the first ones only.
 * @template T
 * @param {T[]} items
 * @param {(item: T) => boolean} test
 */
export function countWhile(items, test) {
  let low = 0;
  let high = items.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** @type {(levels: Levels, time: number) => number | undefined} */
export const levelAt = (levels, time) => levels[Math.max(0, countWhile(levels, ([start]) => start <= time) - 1)]?.[1];
