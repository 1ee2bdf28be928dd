// The drivers' sheets of a design whose routes are planned each morning.

import { element } from "../../../../views/pages/assets/elements.js";
import { jobDetails } from "../../api.js";
import { isUnfinished } from "../../state.js";
import { box, card, commandBox, field, refusal, waiting } from "../../widgets.js";
import { fileLinks, latestJob, refill, warningBox, whyNoResult } from "./parts.js";

/** @import { App } from "../../state.js" */

const PURPOSE = "A printed page for each driver. Routes are planned each morning, so choose one day's orders.";
const WHICH_TABLE = "It needs a customer and a quantity in each row. Add new tables in step 1.";

export class DailySheets {
  state = element("div");
  orders = Object.assign(element("select"), { required: true });
  date = Object.assign(element("input"), { type: "date" });
  drawn = "";
  offered = "";

  /** @param {App} app */
  constructor(app) {
    this.app = app;
    this.date.value = latestJob(app, "plan_sheets")?.arguments.date ?? "";
    const fields = [
      field("Table of orders", this.orders, WHICH_TABLE),
      field("Date, if the table has several", this.date),
    ];
    const form = box("form", "stack", ...fields, box("div", "row", element("button", "Plan the day")));
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      const keywords = { run: app.run, orders: this.orders.value, date: this.date.value || null };
      app
        .start("exporting/plan_sheets", "Planning the day's routes", keywords)
        .catch((error) => refill(this.state, refusal(error)));
    });
    this.root = card("Drivers' sheets", element("p", PURPOSE), form, this.state);
  }

  async update() {
    const job = latestJob(this.app, "plan_sheets");
    this.offerTables(this.orders.value || job?.arguments.orders);
    const table = this.app.overview.tables.find(({ name }) => name === job?.arguments.orders);
    const drawn = JSON.stringify([job?.id, job?.state, table?.changed]);
    if (!job || drawn === this.drawn) return;
    this.drawn = drawn;
    if (job.state !== "done")
      return refill(this.state, isUnfinished(job) ? waiting("Planning the routes.") : whyNoResult(job));
    const { result, warnings } = await jobDetails(job.id);
    if (drawn !== this.drawn) return;
    const run = this.app.overview.runs.find(({ name }) => name === this.app.run);
    if (!table || Math.max(table.changed, run?.changed ?? 0) > result.plannedAt)
      return refill(
        this.state,
        warningBox(["The orders or the design have changed since the last plan. Plan the day again."]),
      );
    const day = element("b", `${[job.arguments.orders, job.arguments.date].filter(Boolean).join(", ")}: `);
    const links = box("div", "row", ...fileLinks(result.file, "Drivers' sheets", { opens: "Open to print" }));
    refill(this.state, box("p", "", day, result.summary), warningBox(warnings), links, commandBox(result.command));
  }

  /** @param {string | undefined} chosen */
  offerTables(chosen) {
    const names = this.app.overview.tables.map(({ name }) => name);
    if (names.join("/") === this.offered) return;
    this.offered = names.join("/");
    const options = names.map((name) => new Option(name, name, false, name === chosen));
    this.orders.replaceChildren(new Option("Choose a table", ""), ...options);
  }
}
