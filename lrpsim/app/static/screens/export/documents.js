// The cards of a design's workbook, report, sheets, tables and map.

import { button, element } from "../../../../views/pages/assets/elements.js";
import { call } from "../../api.js";
import { isUnfinished } from "../../state.js";
import { box, card, commandBox, refusal, waiting } from "../../widgets.js";
import { fileLinks, latestJob, refill, whyNoResult } from "./parts.js";

/** @import { App } from "../../state.js" */
/** @typedef {{file: string | null, isMadeLater: boolean, whyNot: string | null, command: string}} Listed */

export const SHEETS = "route-sheets.html";
/** @type {Record<string, [title: string, purpose: string]>} */
export const DOCUMENTS = {
  "results.xlsx": ["Workbook", "Costs, depots, routes and assumptions in Excel, for whoever checks the numbers."],
  "report.html": ["Report", "One page with maps, charts and a replay, for managers and clients. It works offline."],
  [SHEETS]: ["Drivers' sheets", "A printed page for each driver, with the stops, times and loads in order."],
  "routes.csv": ["Routes table", "Every stop of every route as a CSV table, for your transport system."],
  "cost_to_serve.csv": ["Cost to serve", "What each customer costs a day and per unit, as a CSV table for pricing."],
  "map.png": ["Map", "A picture of the depots and routes, for slides."],
  "design.geojson": ["Map layers", "The depots, customers and routes as GeoJSON, for a program such as QGIS."],
};
const WITHOUT_SEARCH = "It was made from the saved design, so it shows no alternatives.";

export class DocumentCard {
  state = element("div");
  drawn = "";

  /**
   * @param {App} app
   * @param {string} name
   * @param {boolean} isDaily
   * @param {() => Promise<void>} onMade
   */
  constructor(app, name, isDaily, onMade) {
    this.app = app;
    this.name = name;
    this.onMade = onMade;
    const [title, purpose] = DOCUMENTS[name];
    const isOfAnAverageDay = isDaily && ["routes.csv", "map.png", "design.geojson"].includes(name);
    const remark = isOfAnAverageDay ? " The routes are those of an average day." : "";
    this.root = card(title, element("p", purpose + remark), this.state);
  }

  /** @param {Listed} listed */
  show(listed) {
    const job = this.name === SHEETS ? undefined : latestJob(this.app, "make_missing");
    const drawn = JSON.stringify([listed, listed.file ? null : job?.state]);
    if (drawn === this.drawn) return;
    this.drawn = drawn;
    if (listed.file) refill(this.state, ...this.ready(listed.file, listed));
    else if (listed.whyNot) refill(this.state, element("p", `This design has none, because ${listed.whyNot}.`, "note"));
    else if (job && isUnfinished(job)) refill(this.state, waiting("Making this file."));
    else refill(this.state, whyNoResult(job), this.maker());
  }

  /**
   * @param {string} file
   * @param {Listed} listed
   */
  ready(file, { isMadeLater, command }) {
    const { name } = this;
    const options = { opens: name === SHEETS ? "Open to print" : "Open", isPrimary: name === "results.xlsx" };
    const lacksSearch = isMadeLater && ["results.xlsx", "report.html"].includes(name);
    const links = box("div", "row", ...fileLinks(file, DOCUMENTS[name][0], options));
    return [links, lacksSearch && element("p", WITHOUT_SEARCH, "note"), commandBox(command)];
  }

  maker() {
    if (this.name === SHEETS)
      return box(
        "div",
        "row",
        button("Make the sheets", () => this.make()),
      );
    const make = button("Make it", () => this.make(), this.name === "results.xlsx" ? "primary" : "");
    make.ariaLabel = `Make it: ${DOCUMENTS[this.name][0]}`;
    return box("div", "row", make, element("span", "The design was saved without this file.", "note"));
  }

  async make() {
    const { app } = this;
    refill(this.state, waiting("Making this file."));
    this.drawn = "";
    try {
      if (this.name === SHEETS) await call("exporting/make_sheets", { run: app.run });
      else await app.start("exporting/make_missing", "Making the design's missing files", { run: app.run });
      await this.onMade();
    } catch (error) {
      refill(this.state, refusal(error), this.maker());
    }
  }
}
