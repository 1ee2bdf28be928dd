// The step Solve. What it shows follows from the latest search for the scenario, so a reload or another tab shows the same.

import { element } from "../../../views/pages/assets/elements.js";
import { MapView } from "../../../views/pages/assets/map.js";
import { call, jobDetails } from "../api.js";
import { isUnfinished } from "../state.js";
import { box, empty, linkButton, problemList, refusal, waiting } from "../widgets.js";
import { endedCard, obstaclesCard, weekCard } from "./solve/explanations.js";
import { ProgressCard } from "./solve/progress.js";
import { resultParts } from "./solve/result.js";
import { startCard } from "./solve/start.js";

/** @import { Network } from "../../../views/pages/assets/types.js" */
/** @import { App } from "../state.js" */
/** @import { Job } from "../types.js" */
/** @import { Prepared, Search } from "./solve/types.js" */

class SolveScreen {
  /** @type {MapView | undefined} */
  map;
  /** @type {ProgressCard | undefined} */
  progress;
  /** What is shown or on its way. An answer for anything else comes too late. */
  showing = "";
  previews = 0;
  /** The fingerprint of the scenario whose places the map shows during a search. */
  inputs = "";
  mapRoot = element("div");
  above = element("div", "", "stack");
  panel = element("div", "", "stack");

  /**
   * @param {HTMLElement} root
   * @param {App} app
   */
  constructor(root, app) {
    this.root = root;
    this.app = app;
    this.scenario = app.scenario;
    this.layout = box("div", "layout", this.above, box("div", "beside-map", this.mapRoot, this.panel));
    root.append(waiting("Reading your data"));
    this.update();
  }

  /** The search that is under way, or else the latest. */
  get job() {
    const jobs = this.app.overview.jobs.filter(
      (job) => job.topic === "solving" && job.arguments.scenario === this.scenario,
    );
    return jobs.findLast(isUnfinished) ?? jobs.at(0);
  }

  update() {
    const { job } = this;
    const { scenarios, tables, runs } = this.app.overview;
    const isUnderWay = job && isUnfinished(job);
    const showing = JSON.stringify(isUnderWay ? [job.id] : [job?.id, job?.state, scenarios, tables, runs]);
    if (showing === this.showing) this.follow();
    else this.load(showing, job);
  }

  destroy() {
    this.showing = "nothing";
    this.map?.destroy();
  }

  /**
   * @param {string} showing
   * @param {Job | undefined} job
   */
  async load(showing, job) {
    this.showing = showing;
    // After a crash, the answers take seconds. Meanwhile the search must not seem to go on.
    if (this.progress && job && job.state !== "done") this.progress.root.replaceChildren(waiting("One moment"));
    this.progress = undefined;
    try {
      /** @type {Prepared} */
      const prepared = (await call("solving/prepare", { scenario: this.scenario })).result;
      const draw = await this.drawerFor(prepared, job);
      if (showing === this.showing) draw();
    } catch (error) {
      if (showing === this.showing) this.root.replaceChildren(refusal(error));
    }
  }

  /**
   * Fetch what else the screen needs, and return the function that draws it.
   * @param {Prepared} prepared
   * @param {Job | undefined} job
   * @returns {Promise<() => void>}
   */
  async drawerFor(prepared, job) {
    const { app, scenario } = this;
    if (job && isUnfinished(job)) return () => this.showProgress(prepared, job);
    const { unread } = prepared;
    if (unread) return () => this.showUnread(unread);
    if (prepared.obstacles.length) return () => this.show(prepared.network, [], [obstaclesCard(prepared, app)]);
    if (prepared.isOfAWeek) return () => this.show(prepared.network, [], [weekCard(app)]);
    /** @type {(search: Search) => Promise<void>} */
    const start = (search) => this.start(search);
    if (job?.state === "done") {
      const { result } = await jobDetails(job.id);
      const exists = app.overview.runs.some(({ name }) => name === result.run);
      const saved = exists && (await call("solving/design_of", { run: result.run })).result;
      if (saved?.fingerprint === result.fingerprint) {
        const again = startCard(prepared, start, {
          isPrimary: result.inputs !== prepared.fingerprint,
          run: result.run,
        });
        const { above, beside } = resultParts(result, prepared, again, app);
        return () => {
          if (job.id === sessionStorage.awaitedSearch) app.remember({ run: result.run });
          delete sessionStorage.awaitedSearch;
          this.show(saved.network, above, beside);
          this.app.onChange();
        };
      }
    } else if (job) {
      const left = (await call("solving/best_so_far", { scenario, key: job.arguments.key })).result;
      const cards = [endedCard(job, left && start, app), startCard(prepared, start, { isPrimary: !left })];
      return () => this.show(left ?? prepared.network, [], cards);
    }
    return () => this.show(prepared.network, [], [startCard(prepared, start, { isPrimary: true })]);
  }

  /** @param {Search} search */
  async start(search) {
    const keywords = { ...search, scenario: this.scenario, key: crypto.randomUUID() };
    await this.app.refresh(); // another tab may just have started one
    if (!this.job || !isUnfinished(this.job))
      await this.app.start("solving/solve", `Search for ${search.name}`, keywords);
  }

  /**
   * @param {Network | undefined} network
   * @param {HTMLElement[]} above
   * @param {HTMLElement[]} beside
   */
  show(network, above, beside) {
    const hadFocus = this.panel.contains(document.activeElement);
    if (!this.layout.isConnected) this.root.replaceChildren(this.layout);
    this.above.replaceChildren(...above);
    this.panel.replaceChildren(...beside);
    this.panel.scrollTop = 0;
    this.map?.destroy();
    this.map = network && new MapView(this.mapRoot, network, { camera: this.map?.viewport.camera });
    // The heading takes the focus, so that a second press of a key cannot start or stop anything.
    const heading = this.panel.querySelector("h2");
    if (hadFocus && heading) Object.assign(heading, { tabIndex: -1 }).focus();
  }

  /**
   * @param {Prepared} prepared
   * @param {Job} job
   */
  showProgress(prepared, job) {
    sessionStorage.awaitedSearch = job.id;
    this.progress = new ProgressCard(job, this.app);
    this.previews = 0;
    this.inputs = prepared.fingerprint;
    this.show(prepared.network, [], [this.progress.root]);
    this.follow();
  }

  async follow() {
    const { job, progress } = this;
    if (!job || !progress) return;
    progress.update(job);
    const previews = job.progress.previews ?? 0;
    if (previews === this.previews) return;
    this.previews = previews;
    const details = await jobDetails(job.id).catch(() => undefined); // the bar at the bottom reports a lost server
    if (!details?.preview || progress !== this.progress || previews !== this.previews) return;
    const isCurrent = details.preview.inputs === this.inputs;
    progress.showPreview(details.preview, isCurrent);
    if (isCurrent) this.map?.change(details.preview.plan);
  }

  /** @param {import("../types.js").Problem[]} problems */
  showUnread(problems) {
    const { app } = this;
    const questions = problems.filter(({ kind }) => kind === "question");
    const hasQuestions = questions.length > 0;
    const shown = hasQuestions ? questions : problems; // an error may only follow from an open question
    const title = hasQuestions ? "There are open questions about your data" : "The scenario cannot be read yet";
    const links = [
      linkButton("Go to Data", app.address("data"), "primary"),
      linkButton("Go to Rules", app.address("rules")),
    ];
    const explanation = empty(title, "The search can start when these points are settled.", ...links);
    this.root.replaceChildren(box("div", "stack unread", explanation, problemList(shown.slice(0, 5))));
  }
}

/** @type {import("../types.js").Mount} */
export function mount(root, app) {
  return new SolveScreen(root, app);
}
