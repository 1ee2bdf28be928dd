"""A sentence for each event."""

import re
from collections.abc import Mapping

from des.results.events import Event
from lrpsim.views.formatting import COST_WORDS, LIMIT_NAMES, amount, count, money, printable
from lrpsim.views.orders import Order, customer_of
from lrpsim.views.units import shown_units
from scenarios.model.instance import UNLIMITED
from scenarios.routes.timetable import clock_time

_TIME_UNITS = {"s": "second", "min": "minute", "h": "hour"}
_ERRANDS = {
    "detour": " on its detour",
    "round_trip": " on its round trip",
    "given_up": ", having given up its route",
    "passing": ", and only passes through",
    "turned_back": " again",
}


def time_span(duration: float | None, clock: bool) -> str:
    """Write a duration with its unit. It is a minute if the scenario has a clock, or says so."""
    number = amount(duration)
    unit = "minute" if clock else _TIME_UNITS.get(shown_units().time or "", "time unit")
    return f"{number} {unit}{'' if number == '1' else 's'}"


def change_text(change: str, clock: bool) -> str:
    """Write a trace's what-if change as a user would type it. With `clock`, whole minutes become clock times."""
    parts = re.fullmatch(r"((?:outage|breakdown|start)\..+)=(\d+)(?:\+(\d+))?", change)
    if not (clock and parts):
        return change
    start = int(parts[2])
    end = f"-{clock_time(start + int(parts[3]))}" if parts[3] else ""
    is_all_day = change.startswith("outage.") and not (start or end)
    return f"{parts[1]}={'all' if is_all_day else clock_time(start)}{end}"


def narrate(event: Event, clock: bool = False, orders: Mapping[str, Order] | None = None) -> str:
    """Describe an event in words, with its cost if it has one. With `clock`, durations are in minutes.

    The day's `orders` are needed to tell a whole order from the part of it that one vehicle brings.
    """
    subject = "" if event.vehicle is None else f"Vehicle {event.vehicle} "
    price = f" (cost of {COST_WORDS[event.cost_kind or 'total']}: {money(event.cost)})" if event.cost else ""
    if event.cost and event.event == "turned_away":
        price = f" (it gives up its route, which changes the cost of its detour by {money(event.cost)})"
    if event.event == "note":
        return printable(f"Your process notes: {event.detail or ''}")
    if event.event == "action":
        return printable(f"The dispatcher {_instruction(event, clock)}.")
    order = (orders or {}).get(customer_of(event) or "")
    words = (order and _about_a_part(event, order)) or _about_pickups(event, order) or _predicate(event, clock)
    return printable(f"{subject}{words}{price}.")


def _about_a_part(event: Event, order: Order) -> str | None:
    """Describe an event that concerns only a part of an order. Return None for any other event."""
    if event.event == "lost_sale" and event.detail == "cut" and order.ordered is not None:
        carried = f"only {amount(order.ordered - order.cut)} of the {amount(order.ordered)}"
        loss = f"a sale of {amount(event.amount)} is LOST"
        return f"The depots or the fleet can carry {carried} that customer {event.target} has ordered: {loss}"
    if event.event != "arrive" or event.amount is None:
        return None
    arrival = f"reaches customer {event.node} with {_aboard(event)}, to deliver {amount(event.amount)}"
    if order.ordered is None:
        return f"{arrival}. Another {amount(order.cut)} of its order or pickup is lost" if order.cut else None
    if amount(order.ordered) == amount(event.amount):
        return None
    outcome = f"ordered {amount(order.ordered)}, delivered {amount(order.delivered)}, lost {amount(order.lost)}"
    return (
        f"{arrival} of a larger order: {outcome}" if order.lost else f"{arrival} of an order of {amount(order.ordered)}"
    )


def _aboard(event: Event) -> str:
    if event.collected is None:
        return f"a load of {amount(event.load)}"
    return f"{amount(event.load)} to deliver and {amount(event.collected)} collected"


def _about_pickups(event: Event, order: Order | None) -> str | None:
    """Say what a vehicle does, where pickups call for other words than deliveries. Otherwise return None."""
    if event.collected is None:
        return None
    place = f"{event.node_kind} {event.node}"
    quantity = amount(abs(event.amount or 0))
    aboard = _aboard(event)
    match event.event:
        case "decision" if is_about_unloading(event):
            expected = f"expects a pickup of {amount(event.expected_demand)} at customer {event.target}"
            return f"has room for {quantity}, and {expected}. {_decision(event)}"
        case "arrive" if event.amount is not None:
            return f"reaches {place} with {aboard}" + (f", and the order is {quantity}" if event.amount else "")
        case "arrive" if event.node_kind == "depot" and event.collected and event.detail in ("detour", "round_trip"):
            return f"reaches {place}{_ERRANDS[event.detail]}, to unload {amount(event.collected)}"
        case "deliver" if order and order.collected and order.ordered == 0:
            return f"only collects at {place}, who has ordered nothing"
        case "deliver" if not event.amount:
            return f"delivers nothing to {place}"
        case "collect":
            return f"collects {quantity} from {place}, and now has {aboard}"
        case "detour" if event.detail == "pickup":
            return f"makes a DETOUR to unload before customer {event.target}"
        case "round_trip" if event.detail == "pickup":
            return f"has no room for another {quantity} from {place}, and makes a ROUND TRIP to unload"
        case "refill" if (event.amount or 0) < 0:
            return f"puts back {quantity} at {place} to make room for pickups, and now has {aboard}"
        case "refill" if event.amount:
            return f"loads {quantity} at {place}, and now has {aboard}"
        case "refill":
            return f"leaves {place} with {aboard}"
        case "lost_sale" if event.vehicle is not None and event.detail not in ("skipped", "unserved"):
            return f"cannot serve customer {event.target} in full: {quantity} is LOST, as a sale or as a pickup"
    return None


def is_about_unloading(decision: Event) -> bool:
    return (decision.detail or "").endswith("_unload")


def _instruction(event: Event, clock: bool) -> str:
    """Say which action a dispatcher has chosen."""
    vehicle = f"vehicle {event.vehicle}"
    other = f"vehicle {event.amount or 0:.0f}"
    match event.detail:
        case "visit":
            return f"sends {vehicle} to customer {event.target}{f', in place of {other}' if event.amount else ''}"
        case "restock":
            return f"sends {vehicle} to refill at depot {event.target}"
        case "skip":
            return f"gives up customer {event.target}"
        case "wait":
            return f"tells {vehicle} to wait for {time_span(event.duration, clock)}"
        case "reroute" if event.inputs:
            return f"gives {other} these stops for the rest of its trip: {event.inputs}"
        case "reroute":
            return f"takes all stops of this trip away from {other}"
    return f"tells {vehicle} to end its day"


def _predicate(event: Event, clock: bool) -> str:
    """Say what happens. The words follow "Vehicle 3" if the event has a vehicle, and stand alone otherwise."""
    place = f"{event.node_kind} {event.node}"
    load = amount(event.load)
    quantity = amount(event.amount)
    duration = time_span(event.duration, clock)
    if event.volume is not None and event.load:
        load += f" (and a volume of {amount(event.volume)})"
    match event.event:
        case "open" if (event.amount or 0) >= UNLIMITED:
            return f"Depot {event.node} is in use, with no limit on its size"
        case "open" if event.detail == "clock":  # its hours may have begun earlier
            return f"Depot {event.node} is in use, with size {quantity}"
        case "open":
            return f"Depot {event.node} opens with size {quantity}"
        case "keep":
            kind = f" of the type {event.detail}" if event.detail else ""
            return f"Depot {event.node} keeps {count(round(event.amount or 0), 'vehicle')}{kind}, in use or not"
        case "start":
            kind = f"({event.detail}, capacity {amount(event.capacity)}) " if event.detail else ""
            action = f"leaves {place} with a load of {load}" if event.load else f"reports for loading at {place}"
            return kind + action
        case "skip":
            stays_home = ", and stays at its depot" if event.detail else ""
            return f"leaves out customer {event.target}, who has not ordered{stays_home}"
        case "decision":
            if event.amount is not None and event.amount < (event.load or 0):
                load += f", which is enough for an order of {quantity}"
            expected = f"expects customer {event.target} to order {amount(event.expected_demand)}"
            return f"has a load of {load}, and {expected}. {_decision(event)}"
        case "arrive" if event.amount is not None:
            return f"reaches {place} with a load of {load}, and the order is {quantity}"
        case "arrive":
            return f"reaches {place}{_ERRANDS.get(event.detail or '', '')}"
        case "deliver":
            return f"delivers {quantity} to {place} and has {load} left"
        case "detour" if event.target is None:
            return "makes a DETOUR to refill"
        case "detour":
            return f"makes a DETOUR to refill before customer {event.target}"
        case "round_trip":
            return f"lacks {quantity} for {place}, and makes a ROUND TRIP to refill"
        case "refill":
            return f"loads {quantity} at {place}, and now has {load}"
        case "finish":
            limits = " and ".join(LIMIT_NAMES.get(limit, limit) for limit in (event.limits or "").split())
            beyond = f", BEYOND {limits}" if limits else ""
            paid = f", after {duration} of paid work" if event.duration else ""
            collected = f" and {amount(event.collected)} collected" if event.collected else ""
            return f"ends its day at {place} with {load} left{collected}{paid}{beyond}"
        case "break" if event.detail == "waiting":
            return f"takes its break of {duration} while it waits at {place}"
        case "break":
            return f"stops for a break of {duration} on the way from {place}"
        case "resume":
            return "drives on after its break"
        case "wait" if event.detail == "dispatcher":
            return f"waits for {duration}"
        case "wait" if event.detail == "closed":
            return f"waits for {duration} until {place} opens again"
        case "wait" if event.amount:
            since = time_span(event.amount, clock)
            return f"is at {place} {since} after a time window has closed, and waits {duration} for the next one"
        case "wait":
            return f"is early at {place}, and waits {duration} for the time window"
        case "late":
            return f"is LATE by {duration} at {place}"
        case "overtime":
            return f"has worked {duration} of overtime"
        case "queue":
            return f"has waited {duration} for a dock at {place}"
        case "turned_away":
            return f"finds {place} {(event.detail or '').upper()}, and {_plan_after_refusal(event)}"
        case "lost_sale" if event.detail == "skipped":
            return f"leaves out customer {event.target}: a sale of {quantity} is LOST"
        case "lost_sale" if event.vehicle is None and event.detail not in ("left_out", "cut"):
            return f"Nobody has served customer {event.target}: a sale of {quantity} is LOST"
        case "lost_sale" if event.vehicle is None:
            part = "the order" if event.detail == "left_out" else "the whole order"
            return (
                f"The depots or the fleet cannot carry {part} of customer {event.target}: a sale of {quantity} is LOST"
            )
        case "lost_sale":
            return f"cannot supply customer {event.target}: a sale of {quantity} is LOST"
        case "outage":
            return f"Depot {event.node} has an OUTAGE for {duration if event.duration else 'the rest of the day'}"
        case "reopen":
            return f"Depot {event.node} opens again"
        case "breakdown":
            return f"BREAKS DOWN on the way from {place}. The repair takes {duration}"
        case "repaired":
            return "is repaired, and can drive on"
        case "turn_back":
            return f"turns back from its way to {event.detail} {event.target}"
        case "correction" if event.vehicle is None:
            return "Giving up orders may not make a day cheaper than the plan, so their stand-in price is raised"
        case "correction":
            return "has not gone where its refill was meant to lead, which changes the cost"
        case "slow_down":
            how_long = duration if event.duration else "the rest of the day"
            return f"Traffic SLOWS DOWN for {how_long}: driving takes {quantity} times as long"
        case "what_if":
            return f"This day is CHANGED: {change_text(event.detail or '', clock)}"
        case "others":
            return "The vehicles that are not shown drive on"
    return "The day ends"


def _plan_after_refusal(event: Event) -> str:
    if event.target == event.node:
        return "stays, because no other depot could load it sooner"
    if event.target:
        return f"drives to depot {event.target}"
    return "goes on with the load that it has" if event.load else "no other depot can load it"


def _decision(event: Event) -> str:
    """State a restocking decision, and explain it in the terms of the policy that made it."""
    verb, held = ("unloads", "room") if is_about_unloading(event) else ("refills", "load")
    action = f"It {verb} first" if event.restock else "It drives on"
    if event.preference is not None and event.threshold is not None:
        return f"{action}{_fuzzy_reason(event, event.preference, event.threshold)}"
    rule = (event.detail or "").removesuffix("_unload")
    limit = amount(event.threshold)
    if rule == "enough":
        return f"{action}, because its load and its room cannot run out on this trip"
    if rule == "what_if":
        return f"{action}, because the what-if change overrules its policy"
    if rule == "expected":
        return f"{action}, because it expects the {held} to be {'too small' if event.restock else 'enough'}"
    if rule.endswith("_by_volume"):
        return f"{action}: the policy {rule.removesuffix('_by_volume')!r} {verb} here below a volume of {limit}"
    if rule in ("optimal", "paper", "credibility"):
        below = f"with room for less than {limit}" if held == "room" else f"below a load of {limit}"
        when = f"{verb} here {below}" if event.threshold else f"never {verb} before this stop"
        return f"{action}: the policy {rule!r} {when}"
    if rule == "reactive":
        return f"{action}: the policy 'reactive' {verb} only when the {held} runs out"
    return f"{action}, as your own policy says"


def _fuzzy_reason(event: Event, preference: float, threshold: float) -> str:
    score = f"its preference for driving on ({preference:.3f})"
    if preference >= threshold:
        return f", because {score} reaches the threshold of {threshold:g}"
    low = f"{score} is below the threshold of {threshold:g}"
    if event.detail == "controller_unload" and not event.restock:
        return f" although {low}, because it has nothing to unload"
    if event.detail in ("controller", "controller_unload"):
        return f", because {low}" if event.restock else f" although {low}, because it is full"
    detour = f"a detour ({money(event.detour_cost or 0)})"
    round_trip = f"a round trip ({money(event.round_trip_cost or 0)})"
    if event.restock:
        return f", because {low}, and {detour} costs less than {round_trip}"
    return f" although {low}, because {detour} costs no less than {round_trip}"
