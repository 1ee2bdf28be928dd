// Small parts of the screens for data and for rules.

import { button, element } from "../../../../views/pages/assets/elements.js";
import { box, menu } from "../../widgets.js";

const KEY_PRESS = 250; // milliseconds within which a change of a menu comes from the last key

/**
 * @param {number} number
 * @param {string} noun
 */
export function counted(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

/**
 * Give a control a name by which it gets the focus back after a redraw.
 * @template {HTMLElement} Control
 * @param {string} key
 * @param {Control} control
 */
export function keyed(key, control) {
  control.dataset.key = key;
  return control;
}

/**
 * Redraw a part of the screen. The focus, the open details and whatever was typed but not yet sent all stay.
 * @param {HTMLElement} root
 * @param {(Node | false)[]} children
 * @param {() => HTMLElement | null} [instead] What gets the focus if the focused control is gone.
 */
export function redraw(root, children, instead) {
  const all = () => /** @type {HTMLElement[]} */ ([...root.querySelectorAll("[data-key]")]);
  const before = new Map(all().map((one) => [one.dataset.key, one]));
  const focused = /** @type {HTMLElement | null} */ (document.activeElement);
  const hadFocus = root.contains(focused);
  root.replaceChildren(...children.flatMap((child) => child || []));
  for (const one of all()) {
    const old = before.get(one.dataset.key);
    if (old instanceof HTMLDetailsElement) one.toggleAttribute("open", old.open);
    else if (old?.classList.contains("in-use")) one.replaceWith(old);
  }
  if (!hadFocus) return;
  const twin = root.contains(focused) ? focused : all().find((one) => one.dataset.key === focused?.dataset.key);
  if (twin) twin.focus({ preventScroll: true });
  else instead?.()?.focus();
}

/**
 * Draw a small table that scrolls sideways.
 * @param {string} label
 * @param {string[]} header
 * @param {(Node | string)[][]} rows
 */
export function grid(label, header, rows) {
  const head = box("tr", "", ...header.map((text) => element(text ? "th" : "td", text)));
  const body = rows.map((cells) => box("tr", "", ...cells.map((cell) => box("td", "", cell))));
  const table = box("table", "", box("thead", "", head), box("tbody", "", ...body));
  return Object.assign(box("div", "sideways", table), { tabIndex: 0, role: "group", ariaLabel: label });
}

/**
 * Make a menu whose choices have consequences. Arrow keys change a closed menu at each press, so what they
 * pass over is not applied: the choice counts on Enter, or when the user leaves the menu.
 * @param {[value: string, text: string][]} options
 * @param {string} current
 * @param {(value: string) => unknown} onChoice
 */
export function carefulMenu(options, current, onChoice) {
  const made = menu(options, current);
  let browsedAt = -Infinity;
  let applied = current;
  const apply = () => {
    if (made.value === applied) return;
    applied = made.value;
    onChoice(made.value);
    applied = made.value; // the choice may have set the menu back
  };
  made.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") browsedAt = event.timeStamp;
    else if (made.value !== applied) {
      event.preventDefault();
      apply();
    }
  });
  made.addEventListener("change", (event) => event.timeStamp - browsedAt > KEY_PRESS && apply());
  made.addEventListener("blur", () => setTimeout(() => made.isConnected && apply()));
  return made;
}

/**
 * Let the user choose several names from a menu. `onChange` gets all that are chosen.
 * @param {string[]} offered
 * @param {string[]} first
 * @param {(names: string[]) => void} onChange
 */
export function picker(offered, first, onChange) {
  let chosen = first;
  const chips = box("div", "row");
  /** @type {[string, string][]} */
  const options = offered.map((name) => [name, name]);
  const choices = carefulMenu([["", "Choose…"], ...options], "", (name) => change([...new Set([...chosen, name])]));

  /** @param {string[]} names */
  function change(names) {
    chosen = names;
    choices.value = "";
    draw();
    onChange(names);
  }

  function draw() {
    const chip = (/** @type {string} */ name) => {
      const remove = button(`${name} ✕`, () => change(chosen.filter((other) => other !== name)), "chip");
      remove.addEventListener("click", () => choices.focus());
      return Object.assign(remove, { ariaLabel: `Remove ${name}` });
    };
    chips.replaceChildren(...chosen.map(chip));
  }

  draw();
  return { control: choices, chips };
}
