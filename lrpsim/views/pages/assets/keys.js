// A player's keys. They give way wherever the browser or the focused element has its own use for a key.

import { ZOOM_STEP } from "./map.js";

/** @import { Player } from "./player.js" */

const PAN_STEP = 50; // pixels
const JUMPS_PER_DAY = 50;

export const KEY_HELP =
  "Keys: Space play · ← → step · Shift+← → jump · Home End · F next refill or problem · D next decision · " +
  "V next vehicle · / find a customer · Esc show all · R real day · 1 2 3 day · [ ] speed · + − 0 zoom · " +
  "Shift+W A S D move the map";

/** @param {KeyboardEvent} event */
function belongsToBrowser(event) {
  const target = /** @type {Element} */ (event.target);
  const needsAlt = "[]".includes(event.key); // on many keyboards, these are typed with Alt or AltGr
  if (event.defaultPrevented || event.metaKey) return true;
  if (event.altKey ? !needsAlt : event.ctrlKey) return true;
  if (target.matches("input:not([type=range]), textarea, [contenteditable]")) return true;
  if (target.matches("select")) return [" ", "Home", "End"].includes(event.key);
  return event.key === " " && target.matches("button, a, summary");
}

/**
 * Name a key. Shift is part of the name only for letters and named keys, since keyboards differ in their signs.
 * @param {KeyboardEvent} event
 */
function nameOf({ key, shiftKey }) {
  const name = key.length === 1 ? key.toLowerCase() : key;
  return shiftKey && /^[a-z ]/i.test(key) ? `Shift+${name}` : name;
}

/**
 * @param {Player} player
 * @returns {Record<string, (() => void) | undefined>}
 */
function actionsOf(player) {
  const { playback, controls } = player;
  const { viewport } = player.views[0].map;
  const days = player.dayNames.slice(0, 9).map((_, number) => [number + 1, () => player.showDay(number)]);
  return {
    ...Object.fromEntries(days),
    " ": controls.actions.play,
    ArrowLeft: controls.actions.back,
    ArrowRight: controls.actions.forward,
    f: controls.actions["next-problem"],
    d: controls.actions["next-decision"],
    "Shift+ArrowLeft": () => playback.seek(playback.time - playback.length / JUMPS_PER_DAY),
    "Shift+ArrowRight": () => playback.seek(playback.time + playback.length / JUMPS_PER_DAY),
    Home: () => playback.toStart(),
    End: () => playback.toEnd(),
    v: () => controls.followNext(),
    r: () => player.leaveBranch(),
    "/": () => player.search.input.focus(),
    Escape: () => (playback.chosen === null ? playback.follow(null) : playback.choose(null)),
    "[": () => controls.changeSpeed(-1),
    "]": () => controls.changeSpeed(1),
    "+": () => viewport.zoomBy(ZOOM_STEP),
    "=": () => viewport.zoomBy(ZOOM_STEP),
    "-": () => viewport.zoomBy(1 / ZOOM_STEP),
    0: () => viewport.showAll(),
    "Shift+w": () => viewport.pan(0, PAN_STEP),
    "Shift+a": () => viewport.pan(PAN_STEP, 0),
    "Shift+s": () => viewport.pan(0, -PAN_STEP),
    "Shift+d": () => viewport.pan(-PAN_STEP, 0),
  };
}

/**
 * @param {Player} player
 * @param {KeyboardEvent} event
 */
export function obeyKey(player, event) {
  const action = belongsToBrowser(event) ? undefined : actionsOf(player)[nameOf(event)];
  if (!action) return;
  event.preventDefault();
  action();
}
