// What the changes have done to the day, or else some changes to try.

import { button, element } from "../../../../views/pages/assets/elements.js";
import { box, sectionCard } from "../../widgets.js";

/** @import { ReplayScreen } from "../replay.js" */
/** @import { Played } from "./types.js" */

/** @param {string} text */
const capitalised = (text) => text[0].toUpperCase() + text.slice(1);

/**
 * The panel has room for the real day and the change. The changed day's cost stands above the player.
 * @type {(cell: unknown, column: number) => boolean}
 */
const fitsThePanel = (_, column) => column !== 2;

/**
 * @param {ReplayScreen} screen
 * @param {Played} played
 */
export function outcomeCard(screen, { changes, difference }) {
  if (!difference) return [];
  const items = changes.map(({ text, words, whyIdle }) => {
    const back = Object.assign(
      button("Take back", () => screen.takeBack(text)),
      { ariaLabel: `Take back: ${words}` },
    );
    const idle = whyIdle && element("p", `No effect: ${whyIdle}.`, "note");
    return box("li", "", box("div", "", `What if ${words}?`, idle), back);
  });
  const { header, rows, rightAligned } = difference;
  const card = sectionCard({
    ...difference,
    header: header.filter(fitsThePanel),
    rows: rows.map((row) => row.filter(fitsThePanel)),
    rightAligned: rightAligned.filter(fitsThePanel),
  });
  card.classList.add("difference");
  card.append(box("ul", "changes", ...items));
  return [card];
}

/**
 * @param {ReplayScreen} screen
 * @param {Played} played
 */
export function suggestionButtons(screen, { suggestions }) {
  const buttons = suggestions.map(({ name, changes }) => button(capitalised(name), () => screen.add(changes)));
  return buttons.length
    ? [
        element("p", "Or try the day without one of its extra costs. Other costs may then change too.", "note"),
        ...buttons,
      ]
    : [];
}
