// A box that finds a customer by any part of its name or id. It follows the ARIA pattern "combobox".

import { fullName } from "./customer_card.js";
import { element, part } from "./elements.js";

/** @import { Places } from "./types.js" */

const MOST_FOUND = 8;
const MARKUP = `
<input class="query" type="text" role="combobox" aria-autocomplete="list" aria-expanded="false" autocomplete="off"
  aria-label="Find a customer" placeholder="Find a customer ( / )">
<div class="suggestions" hidden><div class="found" role="listbox" aria-label="Customers"></div><p class="note" role="status"></p></div>`;
let boxes = 0;

/** @param {string} text */
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().trim();

export class CustomerSearch {
  /** @type {number[]} */
  found = [];
  active = 0;

  /**
   * @param {HTMLElement} root
   * @param {Places} places
   * @param {(customer: number | null) => void} onDone Called with null if the user leaves with Escape.
   */
  constructor(root, places, onDone) {
    root.innerHTML = MARKUP;
    this.places = places;
    this.onDone = onDone;
    this.texts = Array.from({ length: places.customers }, (_, node) => plain(fullName(places, node)));
    this.input = part(root, "input", "query");
    this.suggestions = part(root, "div", "suggestions");
    this.list = part(root, "div", "found");
    this.remark = part(root, "p", "note");
    boxes += 1;
    this.list.id = `found-customers-${boxes}`;
    this.input.setAttribute("aria-controls", this.list.id);
    this.input.addEventListener("input", () => this.search());
    this.input.addEventListener("keydown", (event) => this.onKey(event));
    this.input.addEventListener("blur", () => this.setOpen(false));
    this.suggestions.addEventListener("mousedown", (event) => event.preventDefault()); // the box keeps the focus
  }

  search() {
    const { ids, names } = this.places;
    const query = plain(this.input.value);
    const words = query.split(/\s+/);
    const matches = [...this.texts.keys()].filter((node) => words.every((word) => this.texts[node].includes(word)));
    const exact = matches.filter((node) => plain(ids[node]) === query || plain(names[node] ?? "") === query);
    this.found = [...new Set([...exact, ...matches])].slice(0, MOST_FOUND);
    const options = this.found.map((node, position) => {
      const option = element("div", fullName(this.places, node));
      option.id = `${this.list.id}-${position}`;
      option.role = "option";
      option.addEventListener("click", () => this.finish(node));
      return option;
    });
    this.list.replaceChildren(...options);
    this.list.hidden = !options.length;
    const more = matches.length - options.length;
    const rest = more ? `Type more to find the other ${more.toLocaleString("en")}.` : "";
    this.remark.textContent = matches.length ? rest : "No customer has this name or id.";
    this.setOpen(true);
    this.activate(0);
  }

  /** @param {boolean} isOpen */
  setOpen(isOpen) {
    this.suggestions.hidden = !isOpen;
    this.input.ariaExpanded = String(isOpen && this.found.length > 0);
    this.input.removeAttribute("aria-activedescendant");
  }

  /** @param {number} position */
  activate(position) {
    if (!this.found.length) return;
    this.active = (position + this.found.length) % this.found.length;
    for (const [k, option] of [...this.list.children].entries()) option.ariaSelected = String(k === this.active);
    this.input.setAttribute("aria-activedescendant", this.list.children[this.active].id);
  }

  /** @param {KeyboardEvent} event */
  onKey(event) {
    if (event.isComposing || !["ArrowDown", "ArrowUp", "Enter", "Escape"].includes(event.key)) return;
    event.preventDefault();
    if (event.key === "Escape") this.finish(null);
    else if (this.suggestions.hidden) this.search();
    else if (event.key !== "Enter") this.activate(this.active + (event.key === "ArrowDown" ? 1 : -1));
    else if (this.found.length) this.finish(this.found[this.active]);
  }

  /** @param {number | null} customer */
  finish(customer) {
    this.input.value = "";
    this.setOpen(false);
    this.onDone(customer);
  }
}
