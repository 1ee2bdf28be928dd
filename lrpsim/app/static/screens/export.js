// The screen from which the user takes a design's results away.

import { element } from "../../../views/pages/assets/elements.js";
import { call } from "../api.js";
import { box, refusal, waiting } from "../widgets.js";
import { DailySheets } from "./export/daily_sheets.js";
import { DOCUMENTS, DocumentCard, SHEETS } from "./export/documents.js";
import { latestJob, refill, warningBox } from "./export/parts.js";
import { TraceCard } from "./export/trace_card.js";

/** @type {import("../types.js").Mount} */
export function mount(root, app) {
  const { run } = app;
  const notices = element("div");
  /** @type {DocumentCard[]} */
  let documents = [];
  /** @type {(TraceCard | DailySheets)[]} */
  let forms = [];
  let requests = 0;
  let opened = "";
  let listed = "";

  const version = () => String(app.overview.runs.find(({ name }) => name === run)?.changed);

  /** @param {boolean} isDaily */
  async function build(isDaily) {
    const { result: choices } = await call("replaying/choices", { run });
    documents = [];
    const trace = new TraceCard(app, choices);
    forms = [trace];
    const cards = Object.keys(DOCUMENTS).map((name) => {
      const made = name === SHEETS && isDaily ? new DailySheets(app) : new DocumentCard(app, name, isDaily, list);
      if (made instanceof DailySheets) forms.push(made);
      else documents.push(made);
      return made.root;
    });
    const [workbook, report, sheets, ...others] = cards;
    const main = box("div", "documents", workbook, report, !isDaily && sheets);
    root.replaceChildren(
      box("div", "stack", main, isDaily && sheets, trace.root, box("div", "documents", ...others), notices),
    );
  }

  async function list() {
    const request = ++requests;
    try {
      const { result, warnings } = await call("exporting/listing", { run });
      if (request !== requests) return;
      if (opened !== version()) await build(result.isDaily);
      opened = version();
      refill(notices, warningBox(warnings));
      for (const card of documents) card.show(result.files[card.name]);
      for (const form of forms) form.update();
    } catch (error) {
      opened = "";
      root.replaceChildren(refusal(error));
    }
  }

  function update() {
    const job = latestJob(app, "make_missing");
    const state = [version(), job?.id, job?.state].join();
    if (state !== listed) list();
    else for (const form of forms) form.update();
    listed = state;
  }

  root.append(waiting("Opening the design."));
  update();
  return { update };
}
