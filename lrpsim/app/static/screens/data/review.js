// The view of a scenario's data: what is to be settled, what was understood, and the map.

import { button, element } from "../../../../views/pages/assets/elements.js";
import { MapView } from "../../../../views/pages/assets/map.js";
import { box, card, commandBox, linkButton, message, placeOf, problemList, waiting } from "../../widgets.js";
import { addFiles, takeFiles } from "./adding.js";
import { Editor, openScenario } from "./editor.js";
import { findingBox, inWords } from "./findings.js";
import { counted, keyed, redraw } from "./parts.js";
import { refusedFiles } from "./start.js";
import { columnsOf, encodingMenu, sourceList, useQuestion } from "./tables.js";

/** @import { App } from "../../state.js" */
/** @import { Problem } from "../../types.js" */
/** @import { Answering } from "./findings.js" */
/** @import { SetUse } from "./tables.js" */
/** @import { Review } from "./types.js" */

export class ReviewScreen {
  refused = box("div", "refused");
  jumps = Object.assign(box("nav", "row jumps"), { ariaLabel: "Parts of this page" });
  cards = box("div", "stack");
  mapRoot = box("div", "no-map", element("p", "Your places appear here once their coordinates are read.", "note"));
  legend = element("p", "", "note");
  verdict = box("div", "stack");
  busy = box("div", "busy");
  drawn = "null";
  open = Infinity;
  /** @type {MapView | undefined} */
  map;

  /**
   * @param {HTMLElement} root
   * @param {App} app
   */
  constructor(root, app) {
    this.app = app;
    this.root = root;
    /** @type {Editor<Review>} */
    this.editor = new Editor(app, "data/review", {
      show: (review) => this.show(review),
      fail: (error) => this.refuse(error.problems),
      wait: (isBusy) => this.wait(isBusy),
    });
    this.files = takeFiles(root, (files) => this.add(files));
    const side = box("div", "side", box("div", "map-frame", this.mapRoot), this.legend, this.verdict, this.busy);
    root.append(box("div", "review", this.jumps, box("div", "work", this.refused, this.cards), side));
    this.refuse(refusedFiles);
    this.update();
  }

  update() {
    this.editor.update();
  }

  destroy() {
    this.files.stop();
    this.map?.destroy();
  }

  /** @param {boolean} isBusy */
  wait(isBusy) {
    this.root.ariaBusy = String(isBusy);
    this.busy.replaceChildren(isBusy ? waiting("Reading your tables…") : "");
  }

  /** @param {Problem[]} problems */
  refuse(problems) {
    this.refused.replaceChildren(...(problems.length ? [problemList(problems)] : []));
    if (problems.length) this.refused.scrollIntoView();
    if (problems.length && !this.cards.hasChildNodes()) this.cards.append(this.fileButtons());
  }

  /**
   * @param {string} name
   * @param {object} keywords
   */
  change(name, keywords) {
    this.refuse([]);
    this.editor.change(name, keywords);
  }

  /** @param {File[]} files */
  add(files) {
    this.editor.run(async () => {
      const { scenario, problems } = await addFiles(files, this.editor.scenario);
      if (!scenario || scenario === this.editor.scenario) return this.refuse(problems);
      refusedFiles.push(...problems);
      await openScenario(this.app, "data", scenario);
    });
  }

  /** @param {Review} review */
  show(review) {
    if (!this.root.isConnected) return;
    refusedFiles.length = 0;
    /** @type {SetUse} */
    const setUse = (source, use) => this.change("data/set_use", { source: source.name, use });
    const answering = this.answering(review);
    const undecided = review.sources.filter((source) => source.isUndecided);
    const open = [
      ...undecided.map((source) => useQuestion(source, review.sources, setUse)),
      ...review.problems.map((problem) => findingBox(problem, answering)),
    ];
    const warnings = review.warnings.map((warning) => findingBox(warning, answering));
    const sources = sourceList(review.sources, setUse);
    // Depots that are rows of the customers' table have the same columns, so these are not shown twice at first.
    const isRepeated = (/** @type {number} */ k) => review.tables[k].file === review.tables[k - 1]?.file;
    const columns = review.tables.map((table, k) => columnsOf(table, answering, !isRepeated(k)));
    const answers = review.answers.map((words) => this.given(words));
    const parts = {
      "To settle": open.length > 0 && card("To settle before you go on", ...open, correctionHint(review)),
      "Worth a look": warnings.length > 0 && card("Worth a look", ...warnings),
      Files: card("Your files", sources, encodingMenu(review.sources, answering), this.fileButtons()),
      Answers: answers.length > 0 && card("Your answers", box("div", "", ...answers)),
      Summary: review.facts.length > 0 && summaryCard(review),
      Columns: columns.length > 0 && card("How your columns were understood", ...columns),
    };
    const cards = Object.values(parts);
    redraw(
      this.jumps,
      Object.entries(parts).map(([name, part]) => part && jumpTo(name, part)),
    );
    this.showVerdict(open.length + review.unlisted, warnings.length);
    redraw(this.cards, cards, () => open[0] ?? this.verdict.querySelector("a"));
    // A correction further down may raise a question, which must not appear out of sight.
    if (open.length > this.open) open[0].closest("section")?.scrollIntoView();
    this.open = open.length;
    this.showMap(review);
  }

  /**
   * @param {Review} review
   * @returns {Answering}
   */
  answering({ sources, tables, ids }) {
    /** @type {(names: string[]) => [string, string][]} */
    const asOptions = (names) => names.map((name) => [name, name]);
    return {
      answer: (settings, words) => this.change("data/answer", { settings, words }),
      addFiles: this.files.choose,
      offers: ({ kind, key }) => {
        if (kind === "table") return sources.flatMap((one) => (one.use || one.problem ? [] : [[one.name, one.title]]));
        const columns = tables.find((table) => table.kind === key[1])?.columns ?? [];
        return asOptions(kind === "ids" ? ids : kind === "column" ? columns.map(({ header }) => header) : []);
      },
    };
  }

  fileButtons() {
    const add = keyed("add", button("Add files…", this.files.choose));
    const anew = linkButton("Start another scenario", this.app.address("data", { start: "yes" }), "anew");
    return box("div", "row", add, element("span", "or drop them anywhere", "note"), keyed("anew", anew));
  }

  /** @param {string} words */
  given(words) {
    const undo = button("Take back", () => this.change("data/take_back", { words }));
    undo.ariaLabel = `Take back: ${words}`;
    return box("div", "given", element("p", words), keyed(`back ${words}`, undo));
  }

  /**
   * @param {number} open
   * @param {number} warnings
   */
  showVerdict(open, warnings) {
    const next = keyed("next", linkButton("Next: set the rules", this.app.address("rules"), open ? "" : "primary"));
    const ready = `Your data is ready.${warnings ? " Please read “Worth a look”." : ""}`;
    const first = () => /** @type {HTMLElement | null} */ (this.cards.querySelector(".to-settle"))?.focus();
    const show = open > 0 && keyed("first", button("Go to the first", first, "primary"));
    const text = open ? message("warning", `${counted(open, "point")} to settle.`) : message("success", ready);
    redraw(this.verdict, [text, box("div", "row", show, next)]);
  }

  /** @param {Review} review */
  showMap({ network }) {
    const data = JSON.stringify(network);
    if (data === this.drawn) return;
    this.drawn = data;
    this.map?.destroy();
    this.mapRoot.className = network ? "" : "no-map";
    this.mapRoot.replaceChildren(element("p", "No coordinates can be read at the moment.", "note"));
    this.map = network ? new MapView(this.mapRoot, network) : undefined;
    const depots = network ? network.points.length - network.customers : 0;
    const squares = depots ? `, ${counted(depots, "possible depot")} (squares)` : "";
    this.legend.textContent = network ? `${counted(network.customers, "customer")} (circles)${squares}` : "";
  }
}

/**
 * @param {string} name
 * @param {HTMLElement} part
 */
function jumpTo(name, part) {
  part.tabIndex = -1;
  const jump = () => {
    part.scrollIntoView();
    part.focus({ preventScroll: true });
  };
  return keyed(name, button(name, jump, "chip"));
}

/** @param {Review} review */
function correctionHint({ problems, unlisted }) {
  const errors = problems.filter(({ kind }) => kind === "error");
  const hints = [
    unlisted > 0 && `${counted(unlisted, "further error")} not shown.`,
    errors.some(({ file }) => file) && "To correct a file, edit it and drop it here again.",
    errors.some(({ row }) => !row) && "If an earlier answer causes an error, take it back. Change a rule under Rules.",
  ].filter(Boolean);
  return hints.length > 0 && element("p", hints.join(" "), "note");
}

/** @param {Review} review */
function summaryCard({ facts, notes, command }) {
  const entries = facts.flatMap(([name, fact]) => [element("dt", name), element("dd", fact)]);
  const lines = notes.map((note) => element("li", inWords(placeOf({ ...note, choices: [] }), note.message)));
  const list = lines.length > 0 && box("ul", "note", ...lines);
  return card("What lrpsim understood", box("dl", "understood", ...entries), list, commandBox(command));
}
