"""Add up event logs. Only events are read, so a saved trace gives the same results as the run did."""

import math
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable

import numpy as np

from des.results.days import COSTS, EFFORTS, Days
from des.results.events import Event
from des.results.limits import as_bits, ordered
from scenarios.routes.feasibility import exceeds

VISIT_ONLY = "visit_only"
"""The detail of `deliver` and `lost_sale` at a customer who needs a visit and no goods. It counts as an order."""

_MEASURES = (
    *COSTS,
    "detours",
    "round_trips",
    "demand",
    "lost",
    "served",
    "late",
    "queue_time",
    "length",
    "stops",
    "over",
    *EFFORTS,
)
_VISITS = ("deliver", "lost_sale", "skip")


class Tally:
    """Takes the events of one day at a time, and keeps only that day's totals."""

    def __init__(self) -> None:
        self._numbers = array("d")
        self._routes: Counter[int] = Counter()
        self._customers: Counter[str] = Counter()
        self._overflows: Counter[str] = Counter()
        self._limits: set[str] = set()

    def add(self, events: list[Event]) -> None:
        """Add the events of one day."""
        day = _DayTotals(events)
        if not self._numbers:  # routes and customers that never fail are listed too
            self._routes.update(dict.fromkeys(sorted({event.vehicle for event in events if event.vehicle}), 0))
            visits = sorted((e for e in events if e.event in _VISITS), key=lambda e: e.vehicle or 0)
            self._customers.update({event.target or event.node or "": 0 for event in visits})
        self._numbers.extend(day.measures.values())
        self._routes.update(day.failed_routes)
        self._customers.update(day.failed_customers)
        self._overflows.update(day.overflows)
        self._limits |= day.limits

    def days(self) -> Days:
        """Return the totals of all days so far."""
        by_day = np.frombuffer(self._numbers).reshape(-1, len(_MEASURES))
        columns = dict(zip(_MEASURES, by_day.T, strict=True))
        columns["total"] = np.sum([columns[name] for name in COSTS], axis=0)
        if np.isnan(columns["distance"]).any():  # a trace of an earlier release does not have it
            del columns["distance"], columns["co2"]
        counts = dict(self._routes), dict(self._customers), dict(self._overflows)
        return Days("simpy", columns, *counts, limits=ordered(self._limits))


def tally(days: Iterable[list[Event]]) -> Days:
    """Add up the event logs of several days."""
    counts = Tally()
    for events in days:
        counts.add(events)
    return counts.days()


class _DayTotals:
    """One day's totals.

    A depot ships what its own vehicles deliver, or at a stop with a larger pickup what they collect.
    Each order counts once, however many visits it takes: among the
    `stops`, as `served` if all of it is delivered, and as `late` if it is served but some part comes too late.
    """

    def __init__(self, events: list[Event]) -> None:
        self.measures = measures = dict.fromkeys(_MEASURES, 0.0)
        self.homes: dict[int, str] = {}
        self.failed_routes: set[int] = set()
        self.failed_customers: set[str] = set()
        self.limits: set[str] = set()
        self._sizes: dict[str, float] = {}
        delivered: dict[int, float] = {}
        self._ordering: set[str | None] = set()
        self._short: set[str | None] = set()
        self._late: set[str | None] = set()
        self._late_vehicles: set[int | None] = set()
        self._late_stops: set[tuple[int | None, str | None]] = set()
        collected = 0.0
        for event in events:
            kind = event.event
            if event.cost:
                measures[event.cost_kind] += event.cost  # type: ignore[index]
            if kind in ("decision", "arrive"):
                continue
            if kind == "deliver":
                delivered[event.vehicle] += event.amount  # type: ignore[index, operator]
                if event.amount or _is_for_an_order(event):
                    self._ordering.add(event.node)
                if self._late_vehicles:
                    self._count_lateness(event)
            elif kind == "collect":
                collected += event.amount  # type: ignore[operator]
                self._count_pickup(event)
            elif kind == "start":
                measures["working_time"] -= event.time
                self.homes[event.vehicle] = event.node  # type: ignore[index, assignment]
                delivered[event.vehicle] = 0.0  # type: ignore[index]
                if event.limits:
                    self.limits.update(event.limits.split())
            elif kind == "finish":
                self._count_finish(event)
            else:
                self._count(event)
        measures["stops"] = len(self._ordering | self._short)
        measures["served"] = len(self._ordering - self._short)
        measures["late"] = len(self._late - self._short)
        measures["length"] -= next((event.time for event in events if event.event == "start"), measures["length"])
        measures["demand"] = sum(delivered.values()) + collected + measures["lost"]
        for (vehicle, _), surplus in _surplus_of_pickups(events).items() if collected else ():
            delivered[vehicle] += max(0.0, surplus)
        shipped = dict.fromkeys(self._sizes, 0.0)
        for vehicle, home in self.homes.items():
            shipped[home] += delivered[vehicle]
        self.overflows = {depot: int(exceeds(amount, self._sizes[depot])) for depot, amount in shipped.items()}

    def _count_lateness(self, delivery: Event) -> None:
        """Count a delivery's order as late if its vehicle has just logged that."""
        if delivery.vehicle in self._late_vehicles:
            self._late_vehicles.remove(delivery.vehicle)
            self._late_stops.add((delivery.vehicle, delivery.node))
            if _is_for_an_order(delivery):
                self._late.add(delivery.node)

    def _count_finish(self, event: Event) -> None:
        measures = self.measures
        measures["working_time"] += event.time
        measures["distance"] += math.nan if event.distance is None else event.distance
        measures["co2"] += event.co2 or 0.0
        if event.limits:
            measures["over"] = int(measures["over"]) | as_bits(event.limits.split())

    def _count_pickup(self, event: Event) -> None:
        """Count a pickup's order. It is late if the delivery before it was."""
        if event.amount:
            self._ordering.add(event.node)
            if (event.vehicle, event.node) in self._late_stops:
                self._late.add(event.node)

    def _count(self, event: Event) -> None:
        """Count an event of one of the rarer kinds."""
        measures = self.measures
        match event.event:
            case "open":
                self._sizes[event.node or ""] = event.amount or 0
            case "detour" | "round_trip":
                measures[event.event + "s"] += 1
                self.failed_routes.add(event.vehicle or 0)
                if event.target is not None:  # a dispatcher may refill a vehicle that has no stop left
                    self.failed_customers.add(event.target)
            case "lost_sale":
                measures["lost"] += event.amount or 0
                if _is_for_an_order(event):
                    self._short.add(event.target)
            case "late":
                self._late_vehicles.add(event.vehicle)
            case "queue":
                measures["queue_time"] += event.duration or 0
            case "day_end":
                measures["length"] = event.time


def _surplus_of_pickups(events: list[Event]) -> dict[tuple[int, str | None], float]:
    """Return what was collected less what was delivered, by vehicle and customer."""
    surplus = defaultdict[tuple[int, str | None], float](float)
    for event in events:
        if event.event in ("collect", "deliver") and event.vehicle and event.amount:
            surplus[event.vehicle, event.node] += event.amount if event.event == "collect" else -event.amount
    return surplus


def _is_for_an_order(event: Event) -> bool:
    return bool(event.amount) or event.detail == VISIT_ONLY
