// The buttons that the screen adds to the player's events and customers.

import { button } from "../../../../views/pages/assets/elements.js";

/** @import { Hooks } from "../../../../views/pages/assets/day_view.js" */
/** @import { DayEvent, ReplayData } from "../../../../views/pages/assets/types.js" */
/** @import { ReplayScreen } from "../replay.js" */

/** @type {Record<string, string>} The kinds of event that a change of the same kind can take away. */
const WITHOUT = {
  outage: "Keep the depot open",
  queue: "Remove the queue",
  breakdown: "Remove the breakdown",
  break: "Remove the break",
};

/**
 * @param {ReplayScreen} screen
 * @param {ReplayData} data
 * @returns {Hooks}
 */
export function offersOf(screen, { ids, customers, sizes }) {
  /** @type {(customer: number | undefined, side: number) => DayEvent[]} */
  const decisionsBefore = (customer, side) =>
    (screen.shownPlayer.playback.days[side].byCustomer.get(customer) ?? []).filter(({ kind }) => kind === "decision");

  /**
   * Return the decision that an event is, or that led to it.
   * @type {(event: DayEvent, side: number) => DayEvent | undefined}
   */
  const decisionOf = (event, side) => {
    if (!["decision", "detour", "round_trip"].includes(event.kind)) return undefined;
    return decisionsBefore(event.customer, side).findLast(
      (one) => one.vehicle === event.vehicle && one.index <= event.index,
    );
  };

  /** @type {(decision: DayEvent, side: number, text: string) => HTMLElement} */
  const reverser = ({ customer = 0, restock }, side, text) => {
    const made = `restock.${ids[customer]}=${restock}`;
    if (side === 1 && screen.wish.changes.includes(made)) return button("Take back", () => screen.takeBack(made));
    return button(text, () => screen.add([`restock.${ids[customer]}=${!restock}`]));
  };

  /** @type {(event: DayEvent) => HTMLElement[]} */
  const removers = ({ kind, node, vehicle }) => {
    if (!WITHOUT[kind]) return [];
    const subject = kind === "outage" || kind === "queue" ? ids[node ?? 0] : vehicle;
    return [button(WITHOUT[kind], () => screen.add([`${kind}.${subject}=none`]))];
  };

  /** @type {(decision: DayEvent, side: number) => HTMLElement[]} */
  const decisionButtons = (decision, side) => {
    const buttons = [reverser(decision, side, decision.restock ? "Drive on instead" : "Refill first instead")];
    const isOfTheLastDay = side === screen.shownPlayer.playback.days.length - 1;
    if (screen.choices.canWeigh && isOfTheLastDay && decisionsBefore(decision.customer, side)[0] === decision) {
      const weigh = button("Was it a good decision?", () => screen.weigh(ids[decision.customer ?? 0]));
      weigh.title = "One day is no proof. Compare both choices on many days.";
      buttons.push(weigh);
    }
    return buttons;
  };

  return {
    rowButtons(event, side) {
      const buttons = event.kind === "decision" ? [reverser(event, side, "Reverse")] : removers(event);
      // The keyboard reaches the same buttons under the latest event, without hundreds of stops on the way.
      return buttons.map((one) => Object.assign(one, { tabIndex: -1 }));
    },
    eventButtons(event, side) {
      const decision = decisionOf(event, side);
      return decision ? decisionButtons(decision, side) : removers(event);
    },
    customerButtons(customer, side) {
      const [decision] = decisionsBefore(customer, side);
      const order = button("Change the order", () => screen.form.propose("demand", ids[customer]));
      return decision
        ? [order, reverser(decision, side, decision.restock ? "Drive on instead" : "Refill first instead")]
        : [order];
    },
    onDepot(node) {
      if (sizes[node - customers]) screen.form.propose("outage", ids[node]);
    },
  };
}
