"""A design's timetable: its day in SimPy, with everything at its mean and every customer ordering."""

from collections import defaultdict
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from des.itinerary import Itinerary
from des.model import Model
from des.processes.engine import Engine
from des.results.events import Event
from scenarios.model.design import Design, Route
from scenarios.model.instance import Instance
from scenarios.model.operations import ON_TIME
from scenarios.model.scenario import Scenario
from scenarios.routes.departures import departures
from scenarios.routes.timetable import NEVER, Timetable

_LAST = WeakKeyDictionary[Scenario, tuple[Design, list[Timetable]]]()


def mean_day(scenario: Scenario, design: Design) -> list[Event]:
    """Its queues, stock and scheduled mishaps are there. Vehicles start as they do on any day of the scenario."""
    starts = departures(scenario, design.routes)
    routes = tuple(replace(route, start=start) for route, start in zip(design.routes, starts, strict=True))
    model = Model(replace(scenario.at_means(), policy="reactive"))
    itinerary = Itinerary(model, replace(design, routes=routes), left_out=() if scenario.is_daily else None)
    return Engine(itinerary).day(0, scenario.nominal.tolist())


def timetables(scenario: Scenario, design: Design) -> list[Timetable]:
    """The last are remembered, since a job asks for them again and again, and a large network's take seconds."""
    last = _LAST.get(scenario)
    if last is None or last[0] != design:
        _LAST[scenario] = last = design, _timetables(scenario, design)
    return list(last[1])


def _timetables(scenario: Scenario, design: Design) -> list[Timetable]:
    logs = defaultdict[int | None, list[Event]](list)
    for event in mean_day(scenario, design):
        logs[event.vehicle].append(event)
    return [_timetable(scenario.instance, route, logs[number]) for number, route in enumerate(design.routes, 1)]


def _timetable(instance: Instance, route: Route, log: list[Event]) -> Timetable:
    nodes = {"customer": instance.customer_nodes, "depot": instance.depot_nodes}
    reached = [event for event in log if event.event in ("start", "arrive")]
    path = np.array([nodes[event.node_kind or ""][event.node or ""] for event in reached])
    arrivals = [event.time for event in reached if event.node_kind == "customer" and event.amount is not None]
    at_home = [event.time for event in reached if event.node_kind == "depot" and event.detail == "planned"]
    return Timetable(
        start=log[0].time,
        finish=log[-1].time,
        distance=float(instance.distance(path[:-1], path[1:]).sum()),
        loadings=_padded([log[0].time, *at_home], len(route.trips)),
        arrivals=_padded(arrivals, len(route.customers)),
        late=_lateness(instance, log),
        breaks=_breaks(log),
    )


def _breaks(log: list[Event]) -> dict[int, list[float]]:
    """A wait that serves as one comes after the arrival, and yet before that stop's delivery."""
    breaks, reached = dict[int, list[float]](), 0
    for event in log:
        if event.event == "break":
            is_at_the_stop = event.detail == "waiting" and event.node_kind == "customer"
            breaks.setdefault(reached - is_at_the_stop, []).append(event.time)
        reached += event.event == "arrive" and event.amount is not None
    return breaks


def _lateness(instance: Instance, log: list[Event]) -> dict[str, float]:
    """Also of a part of an order, after which the rest is lost."""
    late: dict[str, float] = {}
    for event in log:
        if event.event == "deliver" or event.detail == "unvisited":
            customer = instance.customers[instance.customer_nodes[event.target or event.node or ""]]
            if customer.latest is not None:
                by = event.time - (event.duration or 0) - customer.latest if event.event == "deliver" else NEVER
                late[customer.id] = max(late.get(customer.id, 0.0), by)
    return {customer: by for customer, by in late.items() if by > ON_TIME}


def _padded(times: list[float], count: int) -> list[float | None]:
    return [times[k] if k < len(times) else None for k in range(count)]
