// What a tab knows: the project's overview, and where the user is. The latter is in the address, so a reload keeps it.

import { overview, Refusal, startJob } from "./api.js";

/** @import { Job, Overview } from "./types.js" */

const BUSY_POLL = 300; // milliseconds
const IDLE_POLL = 1500;

/** @param {Job} job */
export function isUnfinished(job) {
  return ["waiting", "running", "stopping"].includes(job.state);
}

export class App {
  /** @type {Refusal | undefined} Why the overview could not be fetched. */
  failure;
  /** @type {number | undefined} */
  #timer;

  /**
   * @param {Overview} first
   * @param {() => void} onChange
   */
  constructor(first, onChange) {
    this.overview = first;
    this.onChange = onChange;
    this.#pollLater();
  }

  /** The screen, the scenario and the design, and whatever else the screen has remembered. */
  get place() {
    return new URLSearchParams(location.hash.slice(1));
  }

  /** The name of the chosen scenario file, if the project has one. */
  get scenario() {
    const names = this.overview.scenarios.map(({ name }) => name);
    const wanted = [this.place.get("scenario"), this.originOf(this.place.get("run"))?.scenario, "scenario.toml"];
    return wanted.find((name) => name && names.includes(name)) ?? names.at(0);
  }

  /** The name of the chosen run folder, if the project has one. */
  get run() {
    const { runs } = this.overview;
    const chosen = runs.find(({ name }) => name === this.place.get("run"));
    return (chosen ?? runs.find(({ origin }) => origin?.scenario === this.scenario) ?? runs.at(0))?.name;
  }

  /** @param {string | null | undefined} run */
  originOf(run) {
    return this.overview.runs.find(({ name }) => name === run)?.origin;
  }

  /**
   * Return the address of a screen. It keeps the chosen scenario and design, unless `choices` has others.
   * The two stay together: a design brings its scenario, and another scenario gives up the design.
   * @param {string} screen
   * @param {Record<string, string>} choices
   */
  address(screen, choices = {}) {
    const scenario = choices.scenario ?? this.originOf(choices.run)?.scenario ?? this.place.get("scenario");
    const run = this.place.get("run");
    const fits = (this.originOf(run)?.scenario ?? scenario) === scenario || !scenario;
    return `#${new URLSearchParams({ screen, ...(scenario && { scenario }), ...(run && fits && { run }), ...choices })}`;
  }

  /**
   * @param {string} screen
   * @param {Record<string, string>} choices
   */
  go(screen, choices = {}) {
    location.hash = this.address(screen, choices);
  }

  /**
   * Keep values in the address, so that they are still there after a reload.
   * @param {Record<string, string>} values
   */
  remember(values) {
    history.replaceState(null, "", `#${new URLSearchParams({ ...Object.fromEntries(this.place), ...values })}`);
  }

  /**
   * Start a long job, and return its id once it is in the overview.
   * @param {string} name
   * @param {string} title
   * @param {object} keywords
   */
  async start(name, title, keywords) {
    const id = await startJob(name, title, keywords);
    await this.refresh();
    return id;
  }

  /** Fetch the overview now. Call this after changing the project. */
  async refresh() {
    const before = JSON.stringify([this.overview, this.failure?.message]);
    try {
      this.overview = await overview();
      this.failure = undefined;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.failure = error;
    } finally {
      this.#pollLater();
    }
    if (JSON.stringify([this.overview, this.failure?.message]) !== before) this.onChange();
  }

  #pollLater() {
    clearTimeout(this.#timer);
    const isBusy = !this.failure && this.overview.jobs.some(isUnfinished);
    this.#timer = setTimeout(() => this.refresh(), isBusy ? BUSY_POLL : IDLE_POLL);
  }
}
