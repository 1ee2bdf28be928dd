// Step 2: the scenario's settings, in a form that is made from the table of settings.

import { button, element } from "../../../views/pages/assets/elements.js";
import { box, linkButton, message, problemList, waiting } from "../widgets.js";
import { Editor } from "./data/editor.js";
import { findingBox } from "./data/findings.js";
import { counted, keyed, redraw } from "./data/parts.js";
import { askForACopy } from "./rules/copying.js";
import { FieldView } from "./rules/field.js";

/** @import { App } from "../state.js" */
/** @import { Finding, Form } from "./data/types.js" */

class RulesScreen {
  /** @type {Map<string, FieldView>} */
  fields = new Map();
  /** @type {Map<string, HTMLElement>} Why what a field holds could not be saved, by the field's name. */
  unsaved = new Map();
  /** @type {{root: HTMLElement, tally: HTMLElement, views: FieldView[]}[]} */
  groups = [];
  /** @type {string[]} */
  depots = [];
  search = Object.assign(element("input"), { type: "search", placeholder: "Search all rules", ariaLabel: "Search" });
  verdict = box("div", "onward");
  busy = box("div", "busy");
  general = box("div", "stack general");
  form = box("div", "stack");
  noMatch = Object.assign(element("p", "No rule has these words.", "note"), { hidden: true, role: "status" });

  /**
   * @param {HTMLElement} root
   * @param {App} app
   */
  constructor(root, app) {
    this.app = app;
    /** @type {Editor<Form>} */
    this.editor = new Editor(app, "rules/form", {
      show: (form) => this.show(form),
      fail: (error) => this.general.replaceChildren(problemList(error.problems)),
      wait: (isBusy) => {
        root.ariaBusy = String(isBusy);
        this.busy.replaceChildren(isBusy ? waiting("Checking…") : "");
      },
    });
    this.search.addEventListener("input", () => this.filter());
    const copy = button("Copy as a variant…", () => this.editor.run(async () => askForACopy(app)));
    const bar = box("div", "bar", this.search, copy, this.busy, this.verdict);
    root.append(bar, box("div", "sheet", this.general, this.noMatch, this.form));
    this.update();
  }

  update() {
    this.editor.update();
  }

  /** @param {Form} form */
  show(form) {
    if (this.fields.size === 0) this.build(form);
    if (form.isRead) this.depots = form.depots;
    for (const field of form.groups.flatMap((group) => group.fields)) {
      const view = /** @type {FieldView} */ (this.fields.get(field.name));
      // A wrong value keeps the tables from being read. Their units are then still those that were shown.
      const { unit, source, default: usual } = form.isRead ? field : view.field;
      view.show({ ...field, unit, source, default: usual }, this.depots);
      const unsaved = this.unsaved.get(field.name);
      const own = form.problems.filter((problem) => problem.field === field.name);
      view.showProblems(unsaved ? [unsaved] : own.map((problem) => this.findingBox(problem)));
    }
    for (const { root, tally, views } of this.groups) {
      const set = views.filter((view) => view.field.text).length;
      tally.textContent = set ? `${set} of ${views.length} set` : counted(views.length, "rule");
      if (root.querySelector(".message")) root.toggleAttribute("open", true);
    }
    const general = form.problems.filter((problem) => !problem.field);
    const isOfTheData = (/** @type {Finding} */ one) => one.kind !== "warning" && (one.file || one.choices.length);
    const inTheData = general.filter(isOfTheData).length + form.undecided;
    const back = linkButton("Go to the data", this.app.address("data"));
    redraw(this.general, [
      inTheData > 0 && message("warning", `The data has ${counted(inTheData, "point")} to settle. `, back),
      ...general.filter((one) => !one.file && !isOfTheData(one)).map((one) => this.findingBox(one)),
    ]);
    this.showVerdict(
      form.problems.filter(({ kind }) => kind !== "warning").length + form.undecided + this.unsaved.size,
    );
  }

  /** @param {Form} form */
  build({ groups }) {
    for (const { title, isCommon, fields } of groups) {
      const views = fields.map((field) => new FieldView(field, (...typed) => this.save(field.name, ...typed)));
      for (const view of views) this.fields.set(view.field.name, view);
      const tally = element("span", "", "note");
      const settings = box("div", "settings", ...views.map((view) => view.root));
      const root = isCommon
        ? box("section", "card", element("h2", title), settings)
        : box("details", "card", box("summary", "", element("b", title), tally), settings);
      this.groups.push({ root, tally, views });
    }
    const roots = this.groups.map(({ root }) => root);
    const common = groups.filter(({ isCommon }) => isCommon).length;
    const intro = "Fill in what applies to you. An empty field has its default. Every change is saved at once.";
    const more = element("h2", "More rules", "aside");
    this.form.append(element("p", intro, "note aside"), ...roots.slice(0, common), more, ...roots.slice(common));
  }

  /**
   * @param {string} name
   * @param {string | string[] | string[][]} typed
   */
  save(name, typed, suffix = "") {
    const view = /** @type {FieldView} */ (this.fields.get(name));
    this.unsaved.delete(name);
    view.drawn = "";
    this.editor.change("rules/set_value", { name, typed, suffix }, ({ problems }) => {
      view.isEdited = true;
      this.unsaved.set(name, problemList(problems));
    });
  }

  /** @param {Finding} finding */
  findingBox(finding) {
    // A choice that needs a file or a column is made with the data.
    const choices = finding.choices.filter(({ blanks }) => blanks.every(({ kind }) => kind === "number"));
    /** @type {(settings: object, words: string) => void} */
    const answer = (settings, words) => this.editor.change("data/answer", { settings, words });
    return findingBox({ ...finding, choices }, { answer, offers: () => [] });
  }

  /** @param {number} open */
  showVerdict(open) {
    const next = keyed("next", linkButton("Next: find the best network", this.app.address("solve"), "primary"));
    // A click on it saves the field that the user leaves, and the search must have that value.
    next.addEventListener("click", async (event) => {
      event.preventDefault();
      await this.editor.run(async () => {});
      if (this.verdict.querySelector("a")?.isConnected) this.app.go("solve");
    });
    const show = keyed(
      "next",
      button(`${counted(open, "problem")} to correct`, () => this.showFirstProblem(), "alarm"),
    );
    if (this.verdict.textContent !== (open ? show : next).textContent) redraw(this.verdict, [open ? show : next]);
  }

  showFirstProblem() {
    this.search.value = "";
    this.filter();
    const first = this.general.firstElementChild ?? this.form.querySelector(".message:not(.warning)");
    first?.closest("details")?.toggleAttribute("open", true);
    first?.scrollIntoView({ block: "center" });
    const control = first?.closest(".setting")?.querySelector("input, select, textarea") ?? first?.querySelector("a");
    /** @type {HTMLElement | null} */ (control ?? first)?.focus();
  }

  filter() {
    const words = this.search.value.toLowerCase().split(" ").filter(Boolean);
    for (const { root, views } of this.groups) {
      for (const view of views) view.root.hidden = !view.matches(words);
      root.hidden = views.every((view) => view.root.hidden);
      root.toggleAttribute("open", words.length > 0 || root.querySelector(".message") !== null);
    }
    this.form.classList.toggle("is-filtered", words.length > 0);
    this.noMatch.hidden = this.groups.some(({ root }) => !root.hidden);
  }
}

/** @type {import("../types.js").Mount} */
export function mount(root, app) {
  return new RulesScreen(root, app);
}
