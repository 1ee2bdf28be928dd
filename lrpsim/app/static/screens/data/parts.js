// Small parts of the screens for data and for rules.

import { button, element } from "../../../../views/pages/assets/elements.js";
import { box, menu } from "../../widgets.js";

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
  const choices = menu([["", "Choose…"], ...options], "");
  const add = () => choices.value && change([...new Set([...chosen, choices.value])]);
  // Arrow keys change a closed menu at each press, so the keyboard adds with Enter.
  let isBrowsing = false;
  choices.addEventListener("pointerdown", () => {
    isBrowsing = false;
  });
  choices.addEventListener("keydown", (event) => {
    isBrowsing = event.key !== "Enter";
    if (isBrowsing || !choices.value) return;
    event.preventDefault();
    add();
  });
  choices.addEventListener("change", () => isBrowsing || add());
  choices.addEventListener("blur", add);

  /** @param {string[]} names */
  function change(names) {
    chosen = names;
    choices.value = "";
    choices.focus();
    draw();
    onChange(names);
  }

  function draw() {
    const chip = (/** @type {string} */ name) => {
      const remove = button(`${name} ✕`, () => change(chosen.filter((other) => other !== name)), "chip");
      return Object.assign(remove, { ariaLabel: `Remove ${name}` });
    };
    chips.replaceChildren(...chosen.map(chip));
  }

  draw();
  return { control: choices, chips };
}
