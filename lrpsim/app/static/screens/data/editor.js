// Changing a scenario file and reading it again, one step after the other.

import { call, Refusal } from "../../api.js";

/** @import { App } from "../../state.js" */

/** @template State */
export class Editor {
  #queue = Promise.resolve();
  #waiting = 0;
  #seen = "";

  /**
   * @param {App} app
   * @param {string} reading The call that returns the state of the scenario.
   * @param {{show: (state: State) => void, fail: (error: Refusal) => void, wait: (isBusy: boolean) => void}} screen
   */
  constructor(app, reading, screen) {
    this.app = app;
    this.scenario = app.scenario;
    this.reading = reading;
    this.screen = screen;
  }

  /** Read the scenario again if a file has changed, for example in another tab. */
  update() {
    if (!this.#waiting && this.#files() !== this.#seen) this.run(async () => {});
  }

  /**
   * @param {string} name A call that changes the scenario file.
   * @param {object} keywords
   * @param {(error: Refusal) => void} [onRefusal]
   */
  change(name, keywords, onRefusal) {
    return this.run(() => call(name, { scenario: this.scenario, ...keywords }), onRefusal);
  }

  /**
   * Do something once all earlier steps are done. Only the last step of a series reads the scenario again.
   * @param {() => Promise<unknown>} step
   * @param {(error: Refusal) => void} onRefusal
   */
  run(step, onRefusal = this.screen.fail) {
    this.#waiting++;
    this.screen.wait(true);
    const turn = this.#queue.then(async () => {
      await step().catch((error) => onRefusal(asRefusal(error)));
      if (this.#waiting === 1) await this.#read().catch((error) => this.screen.fail(asRefusal(error)));
    });
    this.#queue = turn.catch(reportError).then(() => {
      this.screen.wait(--this.#waiting > 0);
      this.update();
    });
    return this.#queue;
  }

  async #read() {
    await this.app.refresh();
    this.#seen = this.#files();
    const { result } = await call(this.reading, { scenario: this.scenario });
    if (this.#waiting === 1) this.screen.show(result);
  }

  #files() {
    const { tables, scenarios } = this.app.overview;
    return JSON.stringify([tables, scenarios.find(({ name }) => name === this.scenario)]);
  }
}

/** @param {unknown} error */
function asRefusal(error) {
  if (error instanceof Refusal) return error;
  throw error;
}

/**
 * Go to a scenario that has just been made, and so is not in the overview yet.
 * @param {App} app
 * @param {string} screen
 * @param {string} scenario
 */
export async function openScenario(app, screen, scenario) {
  await app.refresh();
  app.go(screen, { scenario });
}
