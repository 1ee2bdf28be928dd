"""The open depots during one day: their docks, their stock and their outages."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property

import simpy

from des.processes.day import Day, Mishap, Process
from des.processes.stops import RoutePlan
from des.results.events import Event
from des.sampling.streams import Purpose
from scenarios.design import Design
from scenarios.instance import TOLERANCE


class Visit:
    """A vehicle's stay at the docks. An outage cuts it short."""

    def __init__(self, env: simpy.Environment, dock: simpy.Event) -> None:
        self._env, self._dock = env, dock

    def queue(self) -> Process:
        """Returns how long it waited."""
        came = self._env.now
        with suppress(simpy.Interrupt):
            yield self._dock
        return self._env.now - came

    def stand(self, duration: float) -> Process:
        with suppress(simpy.Interrupt):
            yield self._env.timeout(duration)


class Depot:
    kind = "depot"

    def __init__(self, day: Day, id_: str, size: float, routes: list[RoutePlan]) -> None:
        scenario, rules = day.scenario, day.scenario.operations
        self.id, self.node, self.unit_cost = id_, scenario.instance.depot_nodes[id_], scenario.unit_costs[id_]
        self.stock = self._morning_stock = math.inf if rules.stock is None else rules.stock * size
        self._day, self._routes, self._outages = day, routes, 0
        self._present: list[simpy.Process] = []
        outages = [Mishap(o.start, o.duration or math.inf) for o in rules.outages if o.depot == id_]
        outages += day.mishaps(Purpose.OUTAGE, self.node, rules.outage_probability, rules.outage_duration or math.inf)
        for outage in outages:
            day.env.process(self._close(*outage))

    @property
    def refusal(self) -> str | None:
        """Why the depot cannot load a vehicle now, or None if it can."""
        empty = self.stock <= TOLERANCE * self._day.scenario.instance.capacity
        return "closed" if self._outages else "empty" if empty else None

    @cached_property
    def morning_loads(self) -> dict[int, float]:
        """What each vehicle takes at the start. Scarce stock covers the planned loads first, and then fills up evenly.

        Otherwise the first vehicles would leave full and the last one empty, although the depot holds enough.
        """
        capacity = float(self._day.scenario.instance.capacity)
        plans = {route.vehicle: min(capacity, route.load) for route in self._routes if route.depot == self.id}
        room = capacity * len(plans) - sum(plans.values())
        share = min(1.0, max(0.0, self._morning_stock - sum(plans.values())) / room) if room > 0 else 1.0
        return {
            vehicle: capacity if share == 1 else plan + share * (capacity - plan) for vehicle, plan in plans.items()
        }

    @cached_property
    def _docks(self) -> simpy.Resource:
        return simpy.Resource(self._day.env, self._day.scenario.operations.docks or 2**31)

    @contextmanager
    def visit(self) -> Iterator[Visit]:
        """The calling process joins the queue, and gives up its place or its dock on leaving."""
        process = self._day.env.active_process
        assert process is not None
        self._present.append(process)
        with self._docks.request() as dock:
            yield Visit(self._day.env, dock)
        if process in self._present:
            self._present.remove(process)

    def hand_out(self, wanted: float) -> float:
        amount = min(self.stock, max(0.0, wanted))
        self.stock -= amount
        return amount

    def _close(self, start: float, duration: float) -> Process:
        env = self._day.env
        if start:
            yield env.timeout(start)
        self._outages += 1
        self._note("outage", duration if duration < math.inf else None)
        while self._present:
            self._present.pop(0).interrupt()
        if duration < math.inf:
            yield env.timeout(duration)
            self._outages -= 1
            if not self._outages:
                self._note("reopen", None)

    def _note(self, kind: str, duration: float | None) -> None:
        day = self._day
        day.log(Event(day.replication, day.env.now, kind, node=self.id, node_kind="depot", duration=duration))


class Network:
    def __init__(self, day: Day, design: Design, routes: list[RoutePlan]) -> None:
        self._day = day
        self.depots = {id_: Depot(day, id_, size, routes) for id_, size in design.depots}

    def supplier(self, here: Depot) -> Depot | None:
        """Where a vehicle turns that `here` has refused: to the nearest depot that can load it."""
        able = (depot for depot in self.depots.values() if depot.refusal is None)
        return min(able, key=lambda depot: self._day.legs[here.node, depot.node], default=None)
