// The frame of the app: the steps, the choice of scenario and design, and the screen that is shown.

import { element, part, write } from "../../views/pages/assets/elements.js";
import { tileSwitch } from "../../views/pages/assets/tile_switch.js";
import { Activity } from "./activity.js";
import { overview } from "./api.js";
import { OriginNote } from "./origin.js";
import { mount as compare } from "./screens/compare.js";
import { mount as data } from "./screens/data.js";
import { mount as edit } from "./screens/edit.js";
import { mount as exports } from "./screens/export.js";
import { mount as replay } from "./screens/replay.js";
import { mount as rules } from "./screens/rules.js";
import { mount as solve } from "./screens/solve.js";
import { App } from "./state.js";
import { box, empty, linkButton, menu, refusal, shortName } from "./widgets.js";

/** @import { Mount, Screen } from "./types.js" */

/**
 * @typedef {object} Step
 * @property {string} name
 * @property {string} title
 * @property {"scenario" | "run"} about What the user chooses at the top of the screen.
 * @property {Mount} mount
 */

/** @type {Record<string, Step>} */
const STEPS = {
  data: { name: "Data", title: "Load your data", about: "scenario", mount: data },
  rules: { name: "Rules", title: "Set the rules", about: "scenario", mount: rules },
  solve: { name: "Solve", title: "Find the best network", about: "scenario", mount: solve },
  edit: { name: "Adjust", title: "Change the design by hand", about: "run", mount: edit },
  replay: { name: "Replay", title: "Replay a day", about: "run", mount: replay },
  compare: { name: "Compare", title: "Compare and stress test", about: "scenario", mount: compare },
  export: { name: "Download", title: "Take the results away", about: "run", mount: exports },
};

tileSwitch.offer = {
  provider: "OpenStreetMap",
  attribution: "© OpenStreetMap contributors",
  url: "https://tile.openstreetmap.org/{z}/{x}/{y}.png",
  most_zoom: 19,
};

class Shell {
  /** @type {Screen} */
  screen = {};
  mounted = "";
  offered = "";
  origin = new OriginNote();

  /** @param {import("./types.js").Overview} first */
  constructor(first) {
    this.app = new App(first, () => this.update());
    this.activity = new Activity(part(document.body, "footer", "activity"), this.app);
    this.links = Object.values(STEPS).map(({ name }) => element("a", name));
    document.querySelector(".steps ol")?.append(...this.links.map((link) => box("li", "", link)));
    document.querySelector(".top")?.append(this.origin.root);
    addEventListener("hashchange", () => this.update(true));
    this.update();
  }

  update(hasMoved = false) {
    const { app } = this;
    const asked = app.place.get("screen") ?? "";
    const key = Object.hasOwn(STEPS, asked) ? asked : "data";
    const step = STEPS[key];
    const chosen = app[step.about];
    // Once a design is shown, a newer one from another tab must not take its place.
    app.remember({ screen: key, ...(chosen && { [step.about]: chosen }) });
    this.showSteps(key);
    this.showChooser(key, chosen);
    this.origin.update(app, step.about === "run" ? chosen : undefined);
    const mounted = JSON.stringify([key, chosen]);
    if (hasMoved || mounted !== this.mounted) this.mount(key, chosen);
    else this.screen.update?.();
    this.mounted = mounted;
    this.activity.update();
  }

  /** @param {string} current */
  showSteps(current) {
    const { name, compiling } = this.app.overview;
    for (const [k, key] of Object.keys(STEPS).entries()) {
      this.links[k].href = this.app.address(key);
      this.links[k].ariaCurrent = key === current ? "step" : null;
    }
    write(part(document.body, "p", "project-name"), name);
    const preparing = compiling && `Preparing for this computer: ${Math.round(100 * (compiling.done ?? 0))}%`;
    write(part(document.body, "p", "background-work"), preparing ?? "");
    document.title = `${STEPS[current].name} · ${name} · lrpsim`;
  }

  /**
   * @param {string} key
   * @param {string | undefined} chosen
   */
  showChooser(key, chosen) {
    const { about } = STEPS[key];
    const names = this.app.overview[`${about}s`].map(({ name }) => name);
    const offered = JSON.stringify([key, chosen, names]);
    if (offered === this.offered) return;
    this.offered = offered;
    const root = part(document.body, "div", "choosers");
    const hadFocus = root.contains(document.activeElement);
    /** @type {[string, string][]} */
    const options = names.map((name) => [name, shortName(name)]);
    const choices = menu(options, chosen, (name) => this.app.go(key, { [about]: name }));
    const isOffered = chosen && key !== "compare"; // its forms have menus of their own
    root.replaceChildren(isOffered ? box("label", "", about === "run" ? "Design" : "Scenario", choices) : "");
    if (hadFocus) choices.focus();
  }

  /**
   * @param {string} key
   * @param {string | undefined} chosen
   */
  mount(key, chosen) {
    this.screen.destroy?.();
    this.screen = {};
    // A new element for each screen, so that a late answer to an earlier screen changes nothing.
    const root = element("main", "", `screen ${key}-screen`);
    const earlier = part(document.body, "main", "screen");
    const hadFocus = earlier.contains(document.activeElement);
    earlier.replaceWith(root);
    const heading = /** @type {HTMLElement} */ (document.querySelector(".top h1"));
    if (hadFocus || (this.mounted && heading.textContent !== STEPS[key].title)) heading.focus();
    write(heading, STEPS[key].title);
    if (chosen || key === "data") this.screen = STEPS[key].mount(root, this.app);
    else root.append(this.whatIsMissing());
  }

  whatIsMissing() {
    const { app } = this;
    if (!app.scenario) {
      const next = linkButton("Load data", app.address("data"), "primary");
      return empty("There is no data yet", "Begin with your customers and depots, or try an example.", next);
    }
    const next = linkButton("Find a design", app.address("solve"), "primary");
    return empty("There is no design yet", "A design says which depots to open and which routes to drive.", next);
  }
}

try {
  new Shell(await overview());
} catch (error) {
  part(document.body, "main", "screen").append(refusal(error));
}
