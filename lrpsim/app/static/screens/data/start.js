// The first view: a place for a user's files, and the examples.

import { button, element } from "../../../../views/pages/assets/elements.js";
import { call } from "../../api.js";
import { box, card, linkButton, problemList, refusal, waiting } from "../../widgets.js";
import { addFiles, takeFiles } from "./adding.js";
import { openScenario } from "./editor.js";
import { counted, grid } from "./parts.js";

/** @import { Problem } from "../../types.js" */

const TABLES = [
  ["Customers", "Needed", "A row for each, with its latitude and longitude (or x and y) and its demand a day."],
  ["Depots", "Optional", "The sites that you could use, with capacity and cost. Without it, lrpsim can suggest sites."],
  ["Vehicles", "Optional", "A row for each type, if your vehicles differ."],
  ["Order history", "Optional", "A date, a customer and a quantity for each past order. It replaces the demand."],
  ["Distances, travel times", "Optional", "Your own figures between the places. Without them, lines are straight."],
];

/** @type {Problem[]} The files that were refused on the way to another scenario, which then shows them. */
export const refusedFiles = [];

/** @type {import("../../types.js").Mount} */
export function mountStart(root, app) {
  const status = box("div", "");
  const before = app.scenario;
  let isBusy = false;

  /** @param {() => Promise<string | undefined>} making It returns the name of the new scenario. */
  async function open(making) {
    if (isBusy) return;
    isBusy = true;
    status.replaceChildren(waiting("Reading the files…"));
    try {
      const scenario = await making();
      status.replaceChildren(scenario ? "" : problemList(refusedFiles.splice(0)));
      if (scenario) await openScenario(app, "data", scenario);
    } catch (error) {
      status.replaceChildren(refusal(error));
    }
    isBusy = false;
  }

  const files = takeFiles(root, (dropped) =>
    open(async () => {
      const { scenario, problems } = await addFiles(dropped, undefined);
      refusedFiles.push(...problems);
      return scenario;
    }),
  );
  const present = app.overview.tables.map(({ name }) => name);
  const usePresent = () => open(async () => (await call("data/add_files", { files: present })).result);
  const target = box(
    "section",
    "drop-zone",
    element("h2", "Drop your files here"),
    element("p", "CSV files, an Excel workbook or a scenario file. Add them all at once, just as they are."),
    box(
      "div",
      "row",
      button("Choose files…", files.choose, "primary"),
      present.length > 0 && button(`Use the ${counted(present.length, "file")} in the project folder`, usePresent),
      before && linkButton("Back", app.address("data")),
    ),
    element("p", "Your files stay on this computer.", "note"),
    status,
  );
  const examples = box("div", "examples");
  const synthetic = element("p", "The data of all examples is synthetic: it is made up.", "note");
  const needs = card("What your tables can hold", grid("Kinds of table", ["Table", "", "What it has"], TABLES));
  root.append(
    box("div", "stack start", target, box("div", "pair", needs, card("Or try an example", examples, synthetic))),
  );
  for (const [example, text] of Object.entries(app.overview.examples)) {
    const start = () => open(async () => (await call("data/start_example", { example })).result);
    examples.append(button(example[0].toUpperCase() + example.slice(1), start), element("p", text));
  }
  return { destroy: files.stop };
}
