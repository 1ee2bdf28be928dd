// The chosen depot or customer, and what can be done with it.

import { button, element } from "../../../../views/pages/assets/elements.js";
import { gap } from "../../../../views/pages/assets/viewport.js";
import { box, field, menu } from "../../widgets.js";

/** @import { Network } from "../../../../views/pages/assets/types.js" */
/** @import { Change, Draft, Setting } from "./types.js" */

const MORE_SIZES = "For other sizes, give each its own row in the table of depots, and solve again.";

/**
 * Name a control, so that it gets the focus back after a redraw.
 * @template {HTMLElement} Control
 * @param {string} name
 * @param {Control} control
 */
export function named(name, control) {
  control.dataset.control = name;
  return control;
}

/** @type {(network: Network, node: number) => string} */
const nameOf = ({ names, ids }, node) => (names[node] ? `${names[node]} (${ids[node]})` : ids[node]);

/** @type {(number: number, noun: string) => string} */
const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

/**
 * Return the indices of the routes that start at a depot, or that visit a customer.
 * @param {Draft} draft
 * @param {number} node
 */
export function routesAt({ plan }, node) {
  return [...plan.routes.keys()].filter((k) => plan.routes[k].includes(node));
}

/**
 * Make the list in which a place is chosen without the map.
 * @param {Setting} setting
 * @param {(node: number | undefined) => void} onChoice
 */
export function placeMenu({ network, isDaily }, onChoice) {
  const made = menu([["", "Choose here, or click on the map"]], "", (value) =>
    onChoice(value ? Number(value) : undefined),
  );
  const options = network.ids.map((_, node) => new Option(nameOf(network, node), String(node)));
  /** @type {(label: string, members: HTMLOptionElement[]) => HTMLElement} */
  const group = (label, members) => Object.assign(box("optgroup", "", ...members), { label });
  made.append(group("Depots", options.slice(network.customers)));
  if (!isDaily) made.append(group("Customers", options.slice(0, network.customers)));
  return made;
}

/**
 * @param {Setting} setting
 * @param {Draft} draft
 * @param {number} node
 * @param {Change} change
 */
export function depotParts({ network, isDaily }, draft, node, change) {
  const { offers, offer, load, whyFixed } = draft.depots[node - network.customers];
  /** @type {(action: string, more?: object) => void} */
  const act = (action, more) => change("change_depot", { node, action, ...more });
  const isOpen = offer !== null;
  const toggle = button(isOpen ? "Close this depot" : "Open this depot", () => act(isOpen ? "close" : "open"));
  const action = whyFixed ? element("p", whyFixed, "note") : box("div", "row", named("toggle", toggle));
  const sizes = offers.length === 1 ? `Its only size is ${offers[0]}.` : `Its sizes begin at ${offers[0]}.`;
  if (!isOpen) return [element("p", `It is closed. ${sizes}`), action];
  const routes = routesAt(draft, node).length;
  const work = routes ? `, has ${count(routes, "route")}, and ships ${load} on an average day` : ", but has no routes";
  const state = `It is open${isDaily ? "" : work}.`;
  if (offers.length === 1) return [element("p", `${state} ${sizes}`), action, element("p", MORE_SIZES, "note")];
  const size = menu(
    offers.map((text, k) => [String(k), text]),
    String(offer),
    (value) => act("resize", { offer: Number(value) }),
  );
  return [element("p", state), field("Size", named("size", size)), action];
}

/**
 * List where a customer can go: the routes, the nearest first, and then a new route from each open depot.
 * @param {Network} network
 * @param {Draft} draft
 * @param {number} node
 * @returns {[value: string, text: string][]}
 */
function destinations(network, draft, node) {
  const { points, labels, customers } = network;
  const { routes } = draft.plan;
  /** @type {(other: number) => number} */
  const away = (other) => gap(points[node], points[other]);
  const reach = routes.map(([, ...stops]) => stops.reduce((least, stop) => Math.min(least, away(stop)), Infinity));
  const others = [...routes.keys()].filter((k) => !routes[k].includes(node)).sort((a, b) => reach[a] - reach[b]);
  const depots = draft.depots.flatMap(({ offer }, k) => (offer === null ? [] : customers + k));
  return [
    ...others.map((k) => /** @type {[string, string]} */ ([`route ${k}`, routeText(network, draft, k)])),
    ...depots
      .sort((a, b) => away(a) - away(b))
      .map((depot) => /** @type {[string, string]} */ ([`depot ${depot}`, `a new route from ${labels[depot]}`])),
  ];
}

/** @type {(network: Network, draft: Draft, index: number) => string} */
function routeText({ labels }, draft, index) {
  const { vehicle, fullness } = draft.routes[index];
  const facts = [vehicle, `${Math.round(100 * fullness)}% full`].filter(Boolean).join(", ");
  return `route ${index + 1} from ${labels[draft.plan.routes[index][0]]} (${facts})`;
}

/**
 * @param {Setting} setting
 * @param {Draft} draft
 * @param {number} node
 * @param {Change} change
 * @param {HTMLElement} pick The button that lets the user click on the destination.
 */
export function customerParts({ network }, draft, node, change, pick) {
  const own = routesAt(draft, node).map((k) => routeText(network, draft, k));
  const target = named("target", menu(destinations(network, draft, node), undefined));
  const move = button("Move", () => {
    const [to, number] = target.value.split(" ");
    change("move_customer", { node, to, number: Number(number) });
  });
  return [
    element("p", own.length ? `It is on ${own.join(" and ")}.` : "It is on no route, since it has no orders."),
    field("Move it to", target),
    box("div", "row", named("move", move), pick),
  ];
}
