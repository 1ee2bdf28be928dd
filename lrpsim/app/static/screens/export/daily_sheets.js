// The drivers' sheets of a design whose routes are planned each morning.

import { element } from "../../../../views/pages/assets/elements.js";
import { jobDetails, Refusal, upload } from "../../api.js";
import { isUnfinished } from "../../state.js";
import { box, card, commandBox, confirmed, field, refusal, waiting } from "../../widgets.js";
import { fileLinks, latestJob, refill, warningBox, whyNoResult } from "./parts.js";

/** @import { App } from "../../state.js" */

const PURPOSE = "A printed page for each driver. Routes are planned each morning, so choose one day's orders.";
const WHICH_TABLE = " Each row of the table needs a customer and a quantity.";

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
    const picker = Object.assign(element("input"), { type: "file", accept: ".csv,.xlsx" });
    picker.addEventListener("change", async () => {
      if (picker.files?.length) await this.add(picker.files[0]).catch((error) => refill(this.state, refusal(error)));
      picker.value = "";
    });
    const fields = [
      field("Table of orders", this.orders),
      field("Or add a new table", picker),
      field("Date, if the table has several", this.date),
    ];
    const form = box("form", "row fields", ...fields, element("button", "Plan the day"));
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      const keywords = { run: app.run, orders: this.orders.value, date: this.date.value || null };
      app
        .start("exporting/plan_sheets", "Planning the day's routes", keywords)
        .catch((error) => refill(this.state, refusal(error)));
    });
    this.root = card("Drivers' sheets", element("p", PURPOSE + WHICH_TABLE), form, this.state);
  }

  /** @param {File} file */
  async add(file) {
    try {
      await upload(file);
    } catch (error) {
      if (!(error instanceof Refusal) || error.status !== 409) throw error;
      if (!(await confirmed(`The project already has a file ${file.name}. Replace it?`, "Replace it"))) return;
      await upload(file, true);
    }
    await this.app.refresh();
    this.offerTables(file.name);
    this.orders.value = file.name;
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
