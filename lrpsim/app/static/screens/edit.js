// The step Adjust. The draft lives on the server, and every answer replaces all that is shown of it.

import { button, element } from "../../../views/pages/assets/elements.js";
import { MapView } from "../../../views/pages/assets/map.js";
import { call } from "../api.js";
import { isUnfinished } from "../state.js";
import { box, card, field, refusal, waiting } from "../widgets.js";
import { figureParts } from "./edit/figures.js";
import { customerParts, depotParts, named, placeMenu, routesAt } from "./edit/place.js";
import { Toolbar } from "./edit/toolbar.js";

/** @import { App } from "../state.js" */
/** @import { Change, Draft, Setting } from "./edit/types.js" */

const PICKING = "Click a customer on the route that it should join, or an open depot for a new route. Esc cancels.";
const UNCHANGED = "This is the saved design. Your changes are kept as a draft, and never alter it.";
const DAILY = "Routes are planned anew each morning, so only depots can be changed. The map shows typical routes.";
const FIXED = "Choose a depot to open, close or resize it. Choose a customer to move it to another route.";

class Editor {
  /** @type {number | undefined} */
  chosen;
  isPicking = false;
  isChanging = false;
  against = "previous";
  /** The calls go one after the other, so that no click is lost and no late answer replaces a newer one. */
  queue = Promise.resolve();
  lifetime = new AbortController();
  problem = element("div");
  account = Object.assign(element("p", "", "account"), { role: "status" });
  details = element("div", "", "stack");
  figures = element("div", "", "stack");
  hint = Object.assign(element("p", "", "map-hint"), { role: "status" });

  /**
   * @param {HTMLElement} root
   * @param {App} app
   * @param {string} run
   * @param {Setting} setting
   * @param {Draft} draft
   */
  constructor(root, app, run, setting, draft) {
    this.root = root;
    this.app = app;
    this.run = run;
    this.setting = setting;
    this.draft = draft;
    this.seen = this.outsideChanges;
    this.toolbar = new Toolbar(setting, app, {
      walk: (steps) => this.walk(steps),
      start: (name, title, keywords) => this.start(name, title, keywords),
    });
    this.places = placeMenu(setting, (node) => this.choose(node));
    const mapRoot = element("div");
    const chooser = box(
      "section",
      "card stack chooser",
      field(setting.isDaily ? "Depot" : "Depot or customer", this.places),
      this.details,
    );
    const kept = card("What reoptimising keeps", element("p", setting.kept, "note"));
    this.panel = box("div", "stack", this.problem, this.toolbar.news, chooser, this.figures, kept);
    const caption = box("div", "caption", this.hint, this.account);
    root.replaceChildren(
      box("div", "layout", this.toolbar.root, caption, box("div", "beside-map", mapRoot, this.panel)),
    );
    this.map = new MapView(mapRoot, setting.network, { onPlace: (node) => this.onPlace(node) });
    const { signal } = this.lifetime;
    addEventListener("keydown", (event) => this.onKey(event), { signal });
    addEventListener("focus", () => this.reload(), { signal }); // another tab may have changed the draft
    this.show(draft);
  }

  /** The job on this design that is under way, or else the latest. */
  get job() {
    const jobs = this.app.overview.jobs.filter((job) => job.topic === "editing" && job.arguments.run === this.run);
    return jobs.findLast(isUnfinished) ?? jobs.at(0);
  }

  get isLocked() {
    return Boolean(this.job && isUnfinished(this.job));
  }

  get outsideChanges() {
    const folder = this.app.overview.runs.find(({ name }) => name === this.run);
    return JSON.stringify([folder, this.job?.id, this.isLocked]);
  }

  update() {
    this.toolbar.update(this.draft, this.job);
    this.details.inert = this.isLocked;
    if (this.outsideChanges !== this.seen && !this.isLocked) this.reload();
    this.seen = this.outsideChanges;
  }

  destroy() {
    this.lifetime.abort();
    this.map.destroy();
  }

  /** @param {() => Promise<void>} work */
  enqueue(work) {
    this.queue = this.queue.then(async () => {
      this.root.ariaBusy = "true";
      try {
        await work();
      } catch (error) {
        this.problem.replaceChildren(refusal(error));
        this.panel.scrollTop = 0;
        await this.fetchDraft().catch(() => {}); // the first refusal is the one to show
        this.showPlace();
      } finally {
        this.root.ariaBusy = "false";
      }
    });
  }

  async fetchDraft() {
    const { result } = await call("editing/show", { run: this.run });
    if (result.origin !== this.draft.origin)
      location.reload(); // a command has replaced the run folder
    else if (result.revision !== this.draft.revision) this.show(result);
  }

  reload() {
    this.enqueue(() => this.fetchDraft());
  }

  /**
   * @param {string} name
   * @param {object} keywords
   */
  async send(name, keywords) {
    const { result } = await call(`editing/${name}`, { run: this.run, revision: this.draft.revision, ...keywords });
    this.problem.replaceChildren();
    this.show(result);
  }

  /** @type {Change} */
  change = (name, keywords) => {
    // A second click on a button means the design that it was drawn for, and that is about to change.
    const isRepeated = this.isChanging && keywords.action !== "resize";
    if (this.isLocked || isRepeated) return;
    this.isChanging = true;
    this.enqueue(() =>
      this.send(name, keywords).finally(() => {
        this.isChanging = false;
      }),
    );
  };

  /** @param {number} steps */
  walk(steps) {
    this.enqueue(async () => {
      const position = this.draft.position + steps;
      if (!this.isLocked && position >= 0 && position <= this.draft.last) await this.send("go_to", { position });
    });
  }

  /**
   * @param {string} name
   * @param {string} title
   * @param {object} [keywords]
   */
  start(name, title, keywords) {
    this.enqueue(async () => {
      if (this.isLocked) return;
      this.problem.replaceChildren();
      this.panel.scrollTop = 0;
      await this.app.start(`editing/${name}`, title, { run: this.run, revision: this.draft.revision, ...keywords });
    });
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    const key = event.key.toLowerCase();
    if (key === "escape" && this.isPicking) this.pick(false);
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || event.target instanceof HTMLInputElement)
      return;
    event.preventDefault();
    this.walk(key === "z" && !event.shiftKey ? -1 : 1);
  }

  /** @param {number} node */
  onPlace(node) {
    const isDepot = node >= this.setting.network.customers;
    const [route] = routesAt(this.draft, node);
    if (this.isPicking && (isDepot || route !== undefined)) {
      this.pick(false);
      this.change("move_customer", {
        node: this.chosen,
        to: isDepot ? "depot" : "route",
        number: isDepot ? node : route,
      });
    } else if (isDepot || !this.setting.isDaily) this.choose(node);
  }

  /** @param {number | undefined} node */
  choose(node) {
    this.chosen = node;
    this.places.value = String(node ?? "");
    this.panel.scrollTop = 0;
    if (node !== undefined) this.reveal(node);
    this.pick(false);
  }

  /**
   * Bring a place into view. Where the map is too crowded to show routes, zoom in on the place's routes.
   * @param {number} node
   */
  reveal(node) {
    const { map, draft } = this;
    const nodes = [node, ...routesAt(draft, node).flatMap((k) => draft.plan.routes[k])];
    if (map.canvas.dataset.shows === "territories") map.viewport.frame(nodes.map((one) => map.network.points[one]));
    else map.reveal(node);
  }

  /** @param {boolean} isPicking */
  pick(isPicking) {
    this.isPicking = isPicking;
    this.hint.textContent = isPicking ? PICKING : "";
    this.root.classList.toggle("picking", isPicking);
    this.showPlace();
  }

  /** @param {Draft} draft */
  show(draft) {
    this.draft = draft;
    this.root.dataset.position = String(draft.position);
    this.account.textContent = draft.account || UNCHANGED;
    this.map.change(draft.plan);
    this.showPlace();
    this.showFigures();
    this.toolbar.update(draft, this.job);
    this.details.inert = this.isLocked;
  }

  showPlace() {
    const { setting, draft, chosen, change } = this;
    this.map.emphasise(chosen === undefined ? {} : { node: chosen, routes: routesAt(draft, chosen) });
    const pick = named(
      "pick",
      button("Pick on the map", () => this.pick(!this.isPicking)),
    );
    pick.ariaPressed = String(this.isPicking);
    if (chosen === undefined) redraw(this.details, [element("p", setting.isDaily ? DAILY : FIXED, "note")]);
    else if (chosen < setting.network.customers)
      redraw(this.details, customerParts(setting, draft, chosen, change, pick));
    else redraw(this.details, depotParts(setting, draft, chosen, change));
  }

  showFigures() {
    const parts = figureParts(this.draft, this.against, (against) => {
      this.against = against;
      this.showFigures();
    });
    redraw(this.figures, parts);
  }
}

/**
 * Replace an element's children, and give the focus back to the control that had it.
 * @param {HTMLElement} parent
 * @param {HTMLElement[]} children
 */
function redraw(parent, children) {
  const focused = document.activeElement;
  const name = focused instanceof HTMLElement && parent.contains(focused) && focused.dataset.control;
  parent.replaceChildren(...children);
  const control = name && parent.querySelector(`[data-control="${name}"]`);
  if (control instanceof HTMLElement) control.focus();
}

/** @type {import("../types.js").Mount} */
export function mount(root, app) {
  const run = String(app.run);
  /** @type {Editor | undefined} */
  let editor;
  const cause = app.overview.compiling ? " The first time on this computer takes a few minutes." : "";
  root.append(waiting(`Simulating the design.${cause}`));
  Promise.all([call("editing/begin", { run }), call("editing/show", { run })]).then(
    ([setting, draft]) => {
      if (root.isConnected) editor = new Editor(root, app, run, setting.result, draft.result);
    },
    (error) => root.replaceChildren(refusal(error)),
  );
  return { update: () => editor?.update(), destroy: () => editor?.destroy() };
}
