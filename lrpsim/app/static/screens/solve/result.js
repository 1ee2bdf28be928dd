// A finished search.

import { element } from "../../../../views/pages/assets/elements.js";
import { box, card, commandBox, linkButton, message, sectionCard } from "../../widgets.js";

/** @import { App } from "../../state.js" */
/** @import { Prepared, Result } from "./types.js" */

const OUT_OF_DATE = "The data or the rules have changed since this search. Search again to get a design for them.";
const MAY_DIFFER = "The same search may find another design, since its length went by the clock.";

/**
 * Return what stands above the map, and what stands beside it.
 * @param {Result} result
 * @param {Prepared} prepared
 * @param {HTMLElement} again The form for another search.
 * @param {App} app
 */
export function resultParts(result, prepared, again, app) {
  const { run } = result;
  const isCurrent = result.inputs === prepared.fingerprint;
  const tiles = result.headlines.map(([title, value, remark]) =>
    box("div", "card", title, element("strong", value), element("span", remark, "note")),
  );
  const onward = box(
    "div",
    "row",
    linkButton("Adjust it", app.address("edit", { run }), isCurrent ? "primary" : ""),
    linkButton("Replay", app.address("replay", { run })),
    linkButton("Download", app.address("export", { run })),
  );
  const advice = card(`Saved as “${run.replace(/^runs\//, "")}”`, element("p", result.lead), onward);
  const warnings = result.warnings.map((text) => message("warning", text));
  const commands = card(
    "Reproducing this",
    commandBox(result.command, "The command for this search"),
    !result.repeats && element("p", MAY_DIFFER, "note"),
    commandBox(result.exactCommand, "The command for these figures"),
  );
  const details = [advice, ...warnings, ...result.sections.map(sectionCard)];
  return {
    above: [...(isCurrent ? [] : [message("warning", OUT_OF_DATE)]), box("div", "headlines", ...tiles)],
    beside: isCurrent ? [...details, again, commands] : [again, ...details, commands],
  };
}
