// Copying the scenario under a new name, to try a variant.

import { button, element } from "../../../../views/pages/assets/elements.js";
import { call } from "../../api.js";
import { box, field, refusal } from "../../widgets.js";
import { openScenario } from "../data/editor.js";

/** @param {import("../../state.js").App} app */
export function askForACopy(app) {
  const { scenario } = app;
  const dialog = Object.assign(element("dialog"), { ariaLabel: "Copy the scenario" });
  const name = Object.assign(element("input"), { required: true, size: 36 });
  const problems = box("div", "");
  const hint =
    "For example “Rents up 20%”. The copy uses the same tables, and has rules of its own. " +
    "To scale a column such as the rents, go to Data and choose “times a factor” as its unit.";
  const buttons = [button("Cancel", () => dialog.close()), element("button", "Make the copy", "primary")];
  const form = box("form", "stack", field("Name of the variant", name, hint), problems, box("div", "row", ...buttons));
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    try {
      const { result } = await call("rules/copy", { scenario, name: name.value });
      dialog.close();
      await openScenario(app, "rules", result);
    } catch (error) {
      problems.replaceChildren(refusal(error));
    }
  });
  dialog.addEventListener("close", () => dialog.remove());
  dialog.append(form);
  document.body.append(dialog);
  dialog.showModal();
}
