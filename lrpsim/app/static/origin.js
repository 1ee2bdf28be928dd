// Whether a result still fits the data and the rules, and the note that says for which scenario a design was made.

import { element } from "../../views/pages/assets/elements.js";
import { call, Refusal } from "./api.js";
import { box, message, shortName } from "./widgets.js";

/** @import { App } from "./state.js" */

/**
 * Tell whether any of these scenarios, or a table that it uses, is no longer as its fingerprint says.
 * @param {Record<string, string>} inputs The fingerprints, by the scenario's name.
 */
export async function haveChanged(inputs) {
  try {
    return Boolean((await call("data/have_changed", { inputs })).result);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return false; // the bar at the bottom reports a lost server
  }
}

/** Stands above the steps that show a saved design. */
export class OriginNote {
  root = element("div", "", "origin");
  /** What is shown or on its way. An answer for anything else comes too late. */
  showing = "";

  /**
   * @param {App} app
   * @param {string | undefined} run
   */
  async update(app, run) {
    const origin = app.originOf(run);
    const showing = JSON.stringify(origin ? [origin, app.scenario, app.overview.scenarios, app.overview.tables] : []);
    if (showing === this.showing) return;
    this.showing = showing;
    const isOutOfDate = origin && (await haveChanged({ [origin.scenario]: origin.inputs }));
    if (showing !== this.showing) return;
    this.root.replaceChildren();
    if (!origin) return;
    if (origin.scenario !== app.scenario) {
      const [own, chosen] = [origin.scenario, String(app.scenario)].map(shortName);
      const text = `This design is for the scenario “${own}”, and not for “${chosen}”. `;
      this.warn(text, `Find a design for “${chosen}”`, app.address("solve"));
    } else if (isOutOfDate) {
      const text = "The data or the rules have changed since this design was made. Its figures use the earlier ones. ";
      this.warn(text, "Search again", app.address("solve"));
    }
  }

  /**
   * @param {string} text
   * @param {string} action
   * @param {string} href
   */
  warn(text, action, href) {
    this.root.append(message("warning", box("p", "", text, Object.assign(element("a", action), { href }))));
  }
}
