"""A day's events and tracks as the browser's player takes them. A branch holds only what differs from its day."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from des.experiments.weighing import Weighing
from des.results.events import FAILURES, Event
from lrpsim.views.cause_sentences import story
from lrpsim.views.change_sentences import against, supposition
from lrpsim.views.depot_levels import depot_levels
from lrpsim.views.event_sentences import change_text, narrate
from lrpsim.views.formatting import printable
from lrpsim.views.orders import Order, customer_of, orders_of
from lrpsim.views.pages.decisions import decision_data
from lrpsim.views.records.day import Branch, PlayedDay
from lrpsim.views.records.what_if import WhatIf
from lrpsim.views.tables.what_if import outcome_sentence, parting_sentence, weighing_section
from lrpsim.views.thinning import Thinned, thinned
from lrpsim.views.vehicle_positions import build_tracks
from scenarios.model.instance import Instance
from scenarios.model.scenario import Scenario

Data = dict[str, Any]

_NAMES_BY_QUANTILE: dict[float | None, str] = {0.5: "Typical day", 0.95: "Bad day", 1.0: "Worst day"}


class DayWriter:
    """Converts days to the player's data. `scaled` puts points on the page's map, and times count from `origin`."""

    def __init__(self, scenario: Scenario, scaled: Callable[[Any], list[list[float]]], origin: float) -> None:
        self._scenario = scenario
        self._scaled = scaled
        self._origin = origin

    def day(self, day: PlayedDay, among_others: bool) -> Data:
        """Convert a day and its branches. `among_others` gives it a name such as "Worst day" where one fits."""
        wanted = {day.followed, day.weighing and day.weighing.decision.vehicle}
        wanted |= {effect.vehicle for branch in day.branches for effect in branch.what_if.effects[:1]}
        shown = thinned(day.events, wanted)
        orders = orders_of(day.events, self._scenario.instance)
        replication = day.events[0].replication
        name = _NAMES_BY_QUANTILE.get(day.quantile) if among_others else None
        clock = self._scenario.instance.clock
        marks = [change_text(event.detail or "", clock) for event in day.events if event.event == "what_if"]
        return self._whole(day.events, shown) | {
            "name": name or f"Day {replication}",
            "label": ", ".join(filter(None, [day.label, printable(f"changed by {', '.join(marks)}") if marks else ""])),
            "replication": replication,
            "policy": printable(day.policy),
            "events": self._events(shown.events, range(len(shown.events)), orders),
            "orders": self._orders(orders, orders),
            "tracks": self._tracks(shown.events),
            "followed": day.followed,
            "weighing": None if day.opens_branch else _weighing(day.weighing, shown.events, clock),
            "branches": [self._branch(branch, day, shown.events, orders, wanted) for branch in day.branches],
            "opensBranch": day.opens_branch,
        }

    def _branch(
        self, branch: Branch, day: PlayedDay, real: list[Event], real_orders: dict[str, Order], wanted: set[int | None]
    ) -> Data:
        """Convert a changed day. In its `events`, a pair [first index, count] stands for a run of real events."""
        shown = thinned(branch.events, wanted)
        orders = orders_of(branch.events, self._scenario.instance)
        retold = {id_ for id_ in orders | real_orders if orders.get(id_) != real_orders.get(id_)}
        found = branch.what_if
        places = {event: index for index, event in enumerate(real)}
        # An event that both days have can read differently, because its sentence tells of the whole order.
        indices = [None if customer_of(event) in retold else places.pop(event, None) for event in shown.events]
        new = [k for k, index in enumerate(indices) if index is None]
        written = iter(self._events(shown.events, new, orders))
        events: list[Any] = []
        for index in indices:
            if index is None:
                events.append(next(written))
            elif events and isinstance(events[-1], list) and sum(events[-1]) == index:
                events[-1][1] += 1
            else:
                events.append([index, 1])
        differing = {event.vehicle for event in (*places, *(shown.events[k] for k in new))}
        question = f"What if {supposition(found.changes, found.clock)}?"
        return self._whole(branch.events, shown) | {
            "name": f"{branch.name}: {against(found.total, found.real_total)}",
            "question": question,
            "answer": f"{outcome_sentence(found)} {parting_sentence(found)}",
            "parts": _first_difference(found, real, shown.events),
            "weighing": _weighing(day.weighing, shown.events, found.clock) if day.opens_branch else None,
            "orders": self._orders(orders, sorted(retold)),
            "events": events,
            "tracks": dict.fromkeys(differing - {None}) | self._tracks(shown.events, differing),
        }

    def _whole(self, events: list[Event], shown: Thinned) -> Data:
        """Return the total, the story and the depots' levels. They cover all events, including those not shown."""
        scenario = self._scenario
        parts = story(events, scenario)
        return (_plan_in(events, scenario.instance) if scenario.is_daily else {}) | {
            **_visits_in(shown.events, scenario.instance),
            "note": shown.note,
            "total": sum(event.cost for event in events),
            "story": [[part.text, shown.places.get(-1 if part.event is None else part.event)] for part in parts],
            "depots": [
                {"node": scenario.instance.depot_nodes[depot], **levels._asdict()}
                for depot, levels in depot_levels(events, scenario.operations.stock, self._origin).items()
                if levels.stock or levels.outages or len(levels.queue) > 1
            ],
        }

    def _tracks(self, events: list[Event], vehicles: set[int | None] | None = None) -> dict[int | None, Any]:
        tracks: dict[int | None, Any] = {}
        for vehicle, marks in build_tracks(events, self._scenario.instance, vehicles).items():
            places = self._scaled([(mark.x, mark.y) for mark in marks])
            tracks[vehicle] = [
                [mark.index_, round(mark.time - self._origin, 6), *place, round(mark.load, 2), mark.activity]
                + ([round(mark.collected, 2)] if mark.collected else [])
                for mark, place in zip(marks, places, strict=True)
            ]
        return tracks

    def _orders(self, orders: dict[str, Order], customers: Iterable[str]) -> dict[int, Any]:
        nodes = self._scenario.instance.customer_nodes
        return {nodes[id_]: _order(orders[id_]) if id_ in orders else None for id_ in customers if id_ in nodes}

    def _events(self, events: Sequence[Event], indices: Iterable[int], orders: dict[str, Order]) -> list[Data]:
        capacities = {event.vehicle: event.capacity for event in events if event.event == "start"}
        usual = self._scenario.instance.capacity
        chosen = (events[index] for index in indices)
        return [
            _event(event, self._scenario, capacities.get(event.vehicle) or usual, self._origin, orders)
            for event in chosen
        ]


def _order(order: Order) -> list[float | None]:
    figures = (order.ordered, order.delivered, order.lost, order.collected, order.late)
    return [figure and round(figure, 6) for figure in figures]


def _first_difference(found: WhatIf, real: list[Event], changed: list[Event]) -> tuple[int, int]:
    """Return the day in which the first difference is seen, as 0 for real or 1 for changed, and the event's index."""
    if not found.effects:
        return 1, 0
    first = found.effects[0]
    if first.changed_event and first.changed_event.time == first.time:
        return 1, changed.index(first.changed_event)
    assert first.real_event
    return 0, real.index(first.real_event)


def _weighing(weighing: Weighing | None, events: list[Event], clock: bool) -> Data | None:
    if weighing is None:
        return None
    section = weighing_section(weighing, clock)
    return {
        "index": events.index(weighing.decision),
        "title": printable(section.title),
        "text": list(map(printable, section.text)),
        "header": section.header,
        "rows": section.formatted_rows,
    }


def _plan_in(events: Sequence[Event], instance: Instance) -> Data:
    """Recover a day's routes and their vehicles' capacities from its events."""
    starts = sorted((event for event in events if event.event == "start"), key=lambda event: event.vehicle or 0)
    routes = {event.vehicle: [instance.depot_nodes[event.node or ""]] for event in starts}
    for event in events:
        if (event.event == "arrive" and event.amount is not None) or event.detail == "unvisited":
            routes[event.vehicle].append(instance.customer_nodes[event.target or event.node or ""])
        elif (event.event, event.node_kind, event.detail) == ("arrive", "depot", "planned"):
            routes[event.vehicle].append(routes[event.vehicle][0])
    capacities = [event.capacity for event in starts]
    is_open = [instance.has_open_routes and not instance.vehicle_types[e.detail].return_to_depot for e in starts]
    return {"routes": list(routes.values()), "capacities": capacities, "isOpen": is_open}


def _order_in(action: Event, instance: Instance) -> Data:
    """Return the vehicle that a dispatcher's action sends somewhere, and the places in the order of their visits."""
    nodes = instance.depot_nodes if action.detail == "restock" else instance.customer_nodes
    is_rerouted = action.detail == "reroute"
    ids = (action.inputs or "").split(", ") if is_rerouted else [action.target or ""]
    places = [nodes[id_] for id_ in ids if id_ in nodes and action.detail != "skip"]
    return {"sent": int(action.amount or 0) if is_rerouted else action.vehicle, "sentTo": places}


def _visits_in(events: Sequence[Event], instance: Instance) -> Data:
    """Return the customers that each vehicle has really visited, if a dispatcher may have changed the routes."""
    if all(event.event != "action" for event in events):
        return {"visits": None}
    visits: dict[int | None, list[int]] = {}
    for event in events:
        if event.event == "arrive" and event.amount is not None:
            visits.setdefault(event.vehicle, []).append(instance.customer_nodes[event.node or ""])
    return {"visits": visits}


def _event(event: Event, scenario: Scenario, capacity: float, origin: float, orders: dict[str, Order]) -> Data:
    instance = scenario.instance
    nodes = instance.depot_nodes if event.node_kind == "depot" else instance.customer_nodes
    entry: Data = {
        "time": round(event.time - origin, 6),
        "kind": event.event,
        "vehicle": event.vehicle,
        "text": narrate(event, instance.clock, orders),
    }
    customer = instance.customer_nodes.get(customer_of(event) or "")
    entry["node"] = customer if event.event == "lost_sale" else nodes.get(event.node or "")
    if customer is not None:
        entry["customer"] = customer
    if event.event == "decision":
        entry["restock"] = bool(event.restock)
    if event.event == "action":
        entry |= _order_in(event, instance)
    if event.cost:
        entry |= {"cost": event.cost, "costKind": event.cost_kind}
    if event.event in FAILURES:
        entry["failure"] = True
    if event.preference is not None:
        entry["fuzzy"] = decision_data(event, scenario, capacity)
    return entry
