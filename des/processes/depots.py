"""Depots under operating rules: docks, finite stock and outages."""

import math
from collections.abc import Iterator

import numpy as np
import simpy

from des.processes.stops import Leg, RoutePlan
from des.processes.vehicle import Process, Shift
from des.results.events import Event
from des.sampling.streams import Purpose, uniforms
from scenarios.design import Design
from scenarios.instance import TOLERANCE


class Site:
    """An open depot during one day. `present` are the vehicles' processes that queue or load there."""

    def __init__(self, shift: Shift, id_: str, size: float) -> None:
        rules = shift.scenario.operations
        self.shift, self.id, self.node = shift, id_, shift.scenario.instance.depot_nodes[id_]
        self.stock = math.inf if rules.stock is None else rules.stock * size
        self.docks = simpy.Resource(shift.env, rules.docks or 2**31)
        self.present: list[simpy.Process] = []
        self._outages = 0

    @property
    def refusal(self) -> str | None:
        """Why the depot cannot load a vehicle now, or None if it can."""
        empty = self.stock <= TOLERANCE * self.shift.scenario.instance.capacity
        return "closed" if self._outages else "empty" if empty else None

    def outage(self, start: float, duration: float) -> Process:
        env = self.shift.env
        if start:
            yield env.timeout(start)
        self._outages += 1
        self._note("outage", duration if duration < math.inf else None)
        while self.present:
            self.present.pop(0).interrupt()
        if duration < math.inf:
            yield env.timeout(duration)
            self._outages -= 1
            if not self._outages:
                self._note("reopen", None)

    def _note(self, kind: str, duration: float | None) -> None:
        self.shift.log(
            Event(self.shift.replication, self.shift.env.now, kind, None, self.id, "depot", duration=duration)
        )


class Network:
    """The open depots of one day, the ways between places, and the day's random numbers."""

    def __init__(self, shift: Shift, design: Design, stream: int, legs: dict[tuple[int, int], Leg]) -> None:
        self.shift, self.stream, self._legs = shift, stream, legs
        self.sites = {depot.id: Site(shift, *depot) for depot in design.depots}
        for site in self.sites.values():
            for start, duration in self._outages(site):
                shift.env.process(site.outage(start, duration))

    def _outages(self, site: Site) -> Iterator[tuple[float, float]]:
        rules = self.shift.scenario.operations
        yield from ((o.start, o.duration or math.inf) for o in rules.outages if o.depot == site.id)
        yield from self.mishap(Purpose.OUTAGE, site.node, rules.outage_probability, rules.outage_duration or math.inf)

    def mishap(self, purpose: Purpose, index: int, probability: float, mean: float) -> Iterator[tuple[float, float]]:
        """With that probability, a start that is uniform within the horizon and an exponential duration."""
        if probability:
            chance, start, length, _ = self.draw(purpose, index)
            if chance < probability:
                yield start * self.shift.scenario.operations.mishap_horizon, -mean * math.log(length)

    def draw(self, purpose: Purpose, index: int, attempt: int = 0) -> tuple[float, float, float, float]:
        return uniforms(self.shift.scenario.seed, self.stream + purpose, self.shift.replication, index, attempt)

    def leg(self, origin: int, destination: int) -> Leg:
        if (origin, destination) not in self._legs:
            scenario, ends = self.shift.scenario, (np.array([origin]), np.array([destination]))
            cost, duration = scenario.instance.cost(*ends)[0], scenario.travel_time(*ends)[0]
            self._legs[origin, destination] = Leg(float(cost), float(duration))
        return self._legs[origin, destination]

    def nearest_supplier(self, origin: int) -> Site | None:
        able = (site for site in self.sites.values() if site.refusal is None)
        return min(able, key=lambda site: self.leg(origin, site.node), default=None)

    def morning_loads(self, routes: list[RoutePlan]) -> dict[int, float]:
        """What each vehicle takes at the start. Scarce stock covers the planned loads first, and then fills up evenly.

        Otherwise the first vehicles would leave full and the last one empty, although the depot holds enough.
        """
        scenario, loads = self.shift.scenario, {}
        capacity = scenario.instance.capacity
        for site in self.sites.values():
            own = [route for route in routes if route.depot == site.id]
            plans = [min(capacity, sum(float(scenario.nominal[stop.node]) for stop in route.stops)) for route in own]
            room = capacity * len(own) - sum(plans)
            share = min(1.0, max(0.0, site.stock - sum(plans)) / room) if room > 0 else 1.0
            for route, plan in zip(own, plans, strict=True):
                loads[route.vehicle] = capacity if share == 1 else plan + share * (capacity - plan)
        return loads
