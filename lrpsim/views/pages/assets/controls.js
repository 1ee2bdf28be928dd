// The buttons and the slider that move a player's clock.

import { part, write } from "./elements.js";
import { isDecision } from "./marks.js";
import { clamp, timeText } from "./numbers.js";
import { TimeBar } from "./time_bar.js";

/** @import { Playback } from "./playback.js" */
/** @import { DayEvent, Rules } from "./types.js" */

const SPEEDS = [0.25, 0.5, 1, 2, 4, 8];
const MARKUP = `
<div class="buttons">
  <button type="button" class="back" title="Step back (←)" aria-label="Step back">
    <svg viewBox="0 0 16 16" aria-hidden="true"><path d="M3 3h2v10H3zM13 3v10L6 8z"/></svg>
  </button>
  <button type="button" class="play primary" title="Play or pause (Space)">Play</button>
  <button type="button" class="forward" title="Step forward (→)" aria-label="Step forward">
    <svg viewBox="0 0 16 16" aria-hidden="true"><path d="M11 3h2v10h-2zM3 3v10l7-5z"/></svg>
  </button>
  <select class="speed" aria-label="Speed" title="Speed ([ and ])"></select>
  <select class="follow" aria-label="Vehicle to follow" title="Follow one vehicle (V)"></select>
</div>
<div class="buttons">
  <button type="button" class="next-problem" title="Next refill or problem (F)">Next refill or problem</button>
  <button type="button" class="next-decision" title="Next decision (D)">Next decision</button>
</div>
<div class="scrubber">
  <div>
    <canvas class="time-bar" role="img" aria-label="The cost so far and the marked events, over the day"></canvas>
    <input class="slider" type="range" min="0" step="any" value="0" aria-label="Time">
  </div>
  <span class="clock"></span>
</div>`;

/** @param {DayEvent} event */
const isProblem = (event) => event.failure;

export class Controls {
  /** @type {number | null | undefined} The vehicle for which the buttons were last enabled. */
  enabledFor;

  /**
   * @param {HTMLElement} root
   * @param {Rules} rules
   * @param {Playback} playback
   */
  constructor(root, rules, playback) {
    root.innerHTML = MARKUP;
    this.root = root;
    this.rules = rules;
    this.playback = playback;
    this.timeBar = new TimeBar(part(root, "canvas", "time-bar"), playback);
    this.slider = part(root, "input", "slider");
    this.speed = part(root, "select", "speed");
    this.follow = part(root, "select", "follow");
    this.speed.append(...SPEEDS.map((speed) => new Option(`${speed}×`, String(speed), speed === 1, speed === 1)));
    /** What each button does, by its class. */
    this.actions = {
      back: () => playback.back(),
      play: () => playback.setPlaying(!playback.playing),
      forward: () => playback.forward(),
      "next-problem": () => playback.next(isProblem),
      "next-decision": () => playback.next(isDecision),
    };
    for (const [name, action] of Object.entries(this.actions))
      part(root, "button", name).addEventListener("click", action);
    this.slider.addEventListener("input", () => playback.seek(this.slider.valueAsNumber));
    this.speed.addEventListener("change", () => this.changeSpeed(0));
    this.follow.addEventListener("change", () => playback.follow(Number(this.follow.value) || null));
  }

  /** Adapt to the days that the playback has loaded. */
  reset() {
    const numbers = new Set(this.playback.days.flatMap((day) => day.vehicles.map(({ number }) => number)));
    const options = [...numbers].sort((a, b) => a - b).map((number) => new Option(`Vehicle ${number}`, `${number}`));
    this.follow.replaceChildren(new Option("All vehicles", ""), ...options);
    this.slider.max = String(this.playback.length);
    this.enabledFor = undefined;
  }

  /** @param {number} step */
  changeSpeed(step) {
    this.speed.selectedIndex = clamp(this.speed.selectedIndex + step, 0, SPEEDS.length - 1);
    this.playback.speed = SPEEDS[this.speed.selectedIndex];
  }

  /** After the last vehicle come all vehicles. */
  followNext() {
    const numbers = [...this.follow.options].map((option) => Number(option.value));
    this.playback.follow(numbers.find((number) => number > (this.playback.followed ?? 0)) ?? null);
  }

  /** @param {string[]} colours One for each day. */
  draw(colours) {
    const { root, rules, playback } = this;
    if (this.enabledFor !== playback.followed) {
      this.enabledFor = playback.followed;
      this.follow.value = String(playback.followed ?? "");
      part(root, "button", "next-problem").disabled = !playback.steps.some((step) => playback.has(step, isProblem));
      part(root, "button", "next-decision").disabled = !playback.steps.some((step) => playback.has(step, isDecision));
    }
    const now = timeText(rules, playback.time);
    write(part(root, "button", "play"), playback.playing ? "Pause" : "Play");
    write(part(root, "span", "clock"), `${now} / ${timeText(rules, playback.length)}`);
    this.slider.value = String(playback.time);
    this.slider.ariaValueText = now;
    this.timeBar.draw(colours);
  }
}
