// A rule that is a list, such as the known outages: its entries, and a field for each part of a new entry.

import { button, element } from "../../../../views/pages/assets/elements.js";
import { box, field as labelled, menu } from "../../widgets.js";

/** @import { Field } from "../data/types.js" */

/**
 * Return the control that the rule's label names, and all that is shown.
 * @param {Field} field
 * @param {string[]} depots
 * @param {(rows: string[][]) => void} save
 */
export function rowsEditor({ columns, rows }, depots, save) {
  const inputs = columns.map(({ key, example, is_needed }) =>
    key === "depot" && depots.length
      ? menu(
          depots.map((id) => [id, id]),
          undefined,
        )
      : Object.assign(element("input"), { placeholder: example, required: is_needed }),
  );
  const add = element("button", "Add");
  const form = box("form", "new-row", ...inputs.map((input, k) => labelled(columns[k].label, input)), add);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    save([...rows, inputs.map(({ value }) => value)]);
  });
  const entries = rows.map((row) => {
    const words = row
      .flatMap((cell, k) => (cell ? `${k ? columns[k].label.toLowerCase() : columns[k].label} ${cell}` : []))
      .join(", ");
    const remove = button("Remove", () => save(rows.filter((other) => other !== row)));
    remove.ariaLabel = `Remove: ${words}`;
    return box("div", "entry", element("span", words), remove);
  });
  return { control: add, root: box("div", "stack", ...entries, form) };
}
