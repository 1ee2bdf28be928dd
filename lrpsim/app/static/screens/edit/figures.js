// Cost, risk and broken rules, against an earlier design.

import { element } from "../../../../views/pages/assets/elements.js";
import { box, commandBox, menu, message, sectionCard } from "../../widgets.js";
import { named } from "./place.js";

/** @import { Draft } from "./types.js" */

/** @type {Record<string, "error" | "success" | "warning" | "info">} */
const TONES = { broken: "error", better: "success", worse: "warning", mixed: "info" };

/**
 * @param {Draft} draft
 * @param {string} against "previous" or "saved".
 * @param {(against: string) => void} onAgainst
 */
export function figureParts(draft, against, onAgainst) {
  const { verdict, figures, command } = against === "saved" ? draft.againstSaved : draft.againstPrevious;
  const broken = draft.broken.length > 0 && box("ul", "", ...draft.broken.map((text) => element("li", text)));
  const text = verdict?.text ?? (broken ? "This design breaks these rules." : "This design keeps every rule.");
  const judged = message(broken ? "error" : TONES[verdict?.kind ?? "mixed"], element("p", text), broken);
  judged.classList.add("verdict");
  const table = sectionCard(figures);
  table.classList.add("figures");
  table.classList.toggle("unfair", Boolean(broken));
  const references = menu(
    [
      ["previous", "the design before this change"],
      ["saved", "the saved design"],
    ],
    against,
    onAgainst,
  );
  table.querySelector("h2")?.after(judged);
  if (draft.position > 1) judged.before(box("label", "row against", "Against", named("against", references)));
  const overall = draft.position > 1 && against !== "saved" && !broken && draft.againstSaved.verdict;
  if (overall)
    table.querySelector(".scroll")?.after(element("p", `Against the saved design: ${overall.text}`, "overall"));
  if (overall && overall.kind !== "better") judged.classList.replace("success", "info");
  table.append(element("p", draft.basis, "note"), commandBox(command));
  return [table, ...draft.findings.map((finding) => message("warning", finding))];
}
