// The questions that the Compare screen can answer, each with its form.

import { button, element } from "../../../../views/pages/assets/elements.js";
import { box, field, linkButton, menu, message, shortName } from "../../widgets.js";

/** @import { App } from "../../state.js" */

/**
 * @typedef {object} Form
 * @property {HTMLElement[]} parts
 * @property {() => {subject: string, keywords: object}} [read] It is missing while the project lacks what is needed.
 */

/**
 * @typedef {object} Question
 * @property {string} name
 * @property {string} explanation
 * @property {string} action The text of the button that starts the job.
 * @property {(app: App) => Form} form
 */

/** @type {Record<string, Question>} The keys are the names of the jobs. */
export const QUESTIONS = {
  scenarios: {
    name: "Scenarios",
    explanation: "See what each scenario costs against the first one, and which network is safest across all of them.",
    action: "Compare the scenarios",
    form: scenariosForm,
  },
  designs: {
    name: "Designs",
    explanation: "See which of two designs is better when both meet the same simulated days.",
    action: "Compare the designs",
    form: designsForm,
  },
  stress: {
    name: "Stress test",
    explanation: "See how a design copes if demand grows or varies more than you assumed, or if a depot is lost.",
    action: "Run the stress test",
    form: stressForm,
  },
  curve: {
    name: "Number of depots",
    explanation: "See the best network, its cost and its service for each number of depots.",
    action: "Find the best networks",
    form: curveForm,
  },
  week: {
    name: "A week",
    explanation: "Find one network for a week in which customers get their deliveries on different days.",
    action: "Plan the week",
    form: weekForm,
  },
};

/** @param {App} app */
function scenariosForm(app) {
  const names = app.overview.scenarios.map(({ name }) => name);
  const others = names.filter((name) => name !== app.scenario);
  const list = box("div", "stack");
  /** @type {{scenario: HTMLSelectElement, design: HTMLSelectElement}[]} */
  const rows = [];
  /** @param {string | undefined} name */
  const add = (name) => {
    /** @type {[string, string][]} */
    const kept = app.overview.runs.map((run) => [run.name, `Keep ${shortName(run.name)}`]);
    const row = { scenario: scenarioMenu(app, name), design: menu([["", "Find the best design"], ...kept], "") };
    const remove = button("Remove", () => {
      rows.splice(rows.indexOf(row), 1);
      group.remove();
      more.focus();
    });
    const legend = element("legend", rows.length ? "Compare it with" : "Reference");
    const fields = [field("Scenario", row.scenario), field("Design", row.design)];
    const group = box("fieldset", "entry", legend, ...fields, rows.length > 1 && remove);
    rows.push(row);
    list.append(group);
    return row;
  };
  const more = button("Add another", () => add(app.scenario).scenario.focus());
  add(app.scenario);
  add(others[0] ?? app.scenario);
  const link = Object.assign(element("a", "copy the scenario under Rules"), { href: app.address("rules") });
  const hint = box("p", "note", "To try other rents, demands or rules, ", link, " and change the copy.");
  const time = timeMenu();
  const read = () => ({
    subject: rows.map(({ scenario }) => shortName(scenario.value)).join(", "),
    keywords: {
      entries: rows.map(({ scenario, design }) => ({ scenario: scenario.value, design: design.value || null })),
      seconds: Number(time.value),
    },
  });
  return { parts: [hint, list, box("div", "row", more), field("Time to spend", time)], read };
}

/** @param {App} app */
function designsForm(app) {
  const others = app.overview.runs.filter(({ name }) => name !== app.run);
  const other = others.find(({ origin }) => origin?.scenario === app.scenario) ?? others.at(0);
  if (!other) return needsDesigns(app, "This needs two designs. Solve again, or adjust a design and save it.");
  const menus = [designMenu(app, app.run), designMenu(app, other.name)];
  const scenario = scenarioMenu(app, app.scenario);
  const parts = [
    field("First design", menus[0]),
    field("Second design", menus[1]),
    field("Scenario", scenario, "Both designs are priced with this scenario's data and rules."),
  ];
  const read = () => ({
    subject: `${menus.map(({ value }) => shortName(value)).join(" against ")}, in ${shortName(scenario.value)}`,
    keywords: { scenario: scenario.value, runs: menus.map(({ value }) => value) },
  });
  return { parts, read };
}

/** @param {App} app */
function stressForm(app) {
  if (!app.run) return needsDesigns(app, "A stress test needs a design.");
  const design = designMenu(app, app.run);
  const budget = numberInput({ min: "0", step: "any" });
  const share = numberInput({ min: "0", max: "100", step: "any" });
  const parts = [
    field("Design", design, "The test starts from the data and rules that this design was made for."),
    field("Budget per day", budget, "If you leave it empty, it is 10% above the design's average cost."),
    field("Days with trouble, in %", share, "Accept refills or service failures on at most this share of days."),
  ];
  const read = () => ({
    subject: shortName(design.value),
    keywords: {
      run: design.value,
      budget: numberIn(budget),
      max_failure: share.value ? share.valueAsNumber / 100 : null,
    },
  });
  return { parts, read };
}

/** @param {App} app */
function curveForm(app) {
  const scenario = scenarioMenu(app, app.scenario);
  const fewest = numberInput({ min: "1" });
  const most = numberInput({ min: "1" });
  const time = timeMenu();
  const parts = [
    field("Scenario", scenario),
    box("div", "row", field("Fewest depots", fewest), field("Most depots", most)),
    element("p", "If you leave these empty, the scenario's limits apply, or else lrpsim chooses a range.", "note"),
    field("Time to spend", time),
  ];
  const read = () => ({
    subject: shortName(scenario.value),
    keywords: { scenario: scenario.value, fewest: numberIn(fewest), most: numberIn(most), seconds: Number(time.value) },
  });
  return { parts, read };
}

/** @param {App} app */
function weekForm(app) {
  const scenario = scenarioMenu(app, app.scenario);
  const time = timeMenu();
  const needs = "It needs a column with each customer's delivery days, or an order history.";
  const read = () => ({
    subject: shortName(scenario.value),
    keywords: { scenario: scenario.value, seconds: Number(time.value) },
  });
  return { parts: [field("Scenario", scenario, needs), field("Time to spend", time)], read };
}

/**
 * @param {App} app
 * @param {string} text
 */
function needsDesigns(app, text) {
  return { parts: [message("info", text), box("div", "row", linkButton("Find a design", app.address("solve")))] };
}

/**
 * @param {App} app
 * @param {string | undefined} chosen
 */
function scenarioMenu(app, chosen) {
  return menu(
    app.overview.scenarios.map(({ name }) => [name, shortName(name)]),
    chosen,
  );
}

/**
 * @param {App} app
 * @param {string | undefined} chosen
 */
function designMenu(app, chosen) {
  return menu(
    app.overview.runs.map(({ name }) => [name, shortName(name)]),
    chosen,
  );
}

function timeMenu() {
  /** @type {[string, string][]} */
  const times = [
    ["20", "A first look: 20 seconds"],
    ["60", "Normal: 1 minute"],
    ["300", "Thorough: 5 minutes"],
    ["1800", "Large networks: 30 minutes"],
  ];
  return menu(times, "60");
}

/** @param {{min: string, max?: string, step?: string}} limits */
function numberInput(limits) {
  return Object.assign(element("input"), { type: "number" }, limits);
}

/** @param {HTMLInputElement} input */
function numberIn(input) {
  return input.value ? input.valueAsNumber : null;
}
