"""The open depots during one day: their docks, their stock and their outages."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property

import simpy
from simpy.events import NORMAL, EventPriority

from des.processes.changes import Disruption
from des.processes.day import Process, SimulatedDay
from des.processes.stock import Stock, StockNeed
from des.results.events import Event
from des.sampling.streams import Purpose
from scenarios.model.design import Design
from scenarios.model.instance import TOLERANCE
from scenarios.model.operations import ON_TIME

_UNLIMITED_DOCKS = 2**31


class Turn(simpy.Event):
    """An event that settles ties: at one moment, depots close and reopen first, and then vehicles act by number."""

    def __init__(self, env: simpy.Environment, vehicle: int) -> None:
        super().__init__(env)
        self._ok = True
        self._value = None
        env.schedule(self, EventPriority(NORMAL + vehicle))


class DockStay:
    """A vehicle's stay at the docks. An outage cuts it short."""

    def __init__(self, env: simpy.Environment, vehicle: int, dock: simpy.Event) -> None:
        self._env = env
        self._vehicle = vehicle
        self._dock = dock

    def queue(self) -> Process:
        """Wait for a free dock. Return the time spent waiting."""
        arrival = self._env.now
        yield from self._wait_for(self._dock)
        return self._env.now - arrival

    def stand(self, duration: float) -> Process:
        yield from self._wait_for(self._env.timeout(duration))

    def _wait_for(self, event: simpy.Event) -> Process:
        try:
            yield event
            yield Turn(self._env, self._vehicle)
        except simpy.Interrupt:
            yield Turn(self._env, self._vehicle)


class SimulatedDepot:
    """An open depot during one day. While it is closed, it `reopens` at a known time, with the event `reopening`."""

    reopening: simpy.Event

    def __init__(self, day: SimulatedDay, id_: str, size: float, needs: dict[int, StockNeed]) -> None:
        scenario = day.scenario
        self._day = day
        self.kind = "depot"
        self.id = id_
        self.node = scenario.instance.depot_nodes[id_]
        self.unit_cost = scenario.sites.unit_costs[id_]
        share = None if day.changes.removes("shortage", id_) else scenario.operations.stock
        self.stock = Stock(math.inf if share is None else share * size, needs)
        self.outages = self._todays_outages()
        self.reopens = 0.0
        self._closures = 0  # those in progress, which may overlap
        self._has_logged_outage = False
        self._at_the_docks: list[simpy.Process] = []
        opens, self.closes, _ = scenario.timing.hours[self.node].tolist()
        if opens:
            day.env.process(self._close(0.0, opens, is_outage=False))
        for outage in self.outages:
            day.env.process(self._close(outage.start, outage.duration, is_outage=True))

    def _todays_outages(self) -> list[Disruption]:
        day = self._day
        rules = day.scenario.operations
        if not (rules.outages or rules.outage_probability or day.changes.items):
            return []
        outages = [Disruption(o.start, o.duration or math.inf) for o in rules.outages if o.depot == self.id]
        if rules.outage_probability:
            outages += day.random_disruptions(
                Purpose.OUTAGE,
                self.node,
                rules.outage_probability,
                mean_duration=rules.outage_duration or math.inf,
                earliest=float(day.scenario.timing.earliest_outages[self.node - len(day.demands)]),
                horizon=rules.outage_horizon,
            )
        if day.changes.items:
            outages = day.changes.disruptions("outage", self.id, outages)
        return [outage for outage in outages if outage.start + outage.duration > outage.start]

    @property
    def is_empty(self) -> bool:
        return self.stock.amount <= TOLERANCE * self._day.scenario.instance.capacity

    @property
    def refusal(self) -> str | None:
        """Why the depot cannot begin to load a vehicle now, or None if it can."""
        return "closed" if self.is_after_hours(self._day.env.now) else self.failure

    @property
    def failure(self) -> str | None:
        """Why the depot cannot finish a loading that it has begun, or None if it can."""
        if self._closures:
            return "closed"
        return "empty" if self.is_empty else None

    def is_after_hours(self, time: float) -> bool:
        return time - self.closes > ON_TIME

    @cached_property
    def _docks(self) -> simpy.Resource:
        docks = None if self._day.changes.removes("queue", self.id) else self._day.scenario.operations.docks
        return simpy.Resource(self._day.env, docks or _UNLIMITED_DOCKS)

    @contextmanager
    def admit(self, vehicle: int) -> Iterator[DockStay]:
        """Let the calling process join the queue. On leaving, it gives up its place or its dock."""
        process = self._day.env.active_process
        assert process is not None
        self._at_the_docks.append(process)
        with self._docks.request() as dock:
            yield DockStay(self._day.env, vehicle, dock)
        if process in self._at_the_docks:
            self._at_the_docks.remove(process)

    @property
    def queue_length(self) -> int:
        return len(self._docks.queue)

    def close_now(self, duration: float) -> None:
        env = self._day.env
        env.process(self._close(env.now, duration, is_outage=True))

    def _close(self, start: float, duration: float, is_outage: bool) -> Process:
        """Keep the depot closed for an outage, or else until its opening hour."""
        env = self._day.env
        if start > env.now:
            yield env.timeout(start)
        self._closures += 1
        if is_outage:
            self._has_logged_outage = True
            self._log("outage", duration if duration < math.inf else None)
        while self._at_the_docks:
            self._at_the_docks.pop(0).interrupt()
        end = env.timeout(duration) if duration < math.inf else env.event()
        if start + duration > self.reopens:
            self.reopens = start + duration
            self.reopening = end
        yield end
        self._closures -= 1
        if self._has_logged_outage and not self._closures:
            self._log("reopen", None)

    def _log(self, kind: str, duration: float | None) -> None:
        day = self._day
        day.log(Event(day.replication, day.env.now, kind, node=self.id, node_kind="depot", duration=duration))


class OpenDepots:
    """A design's depots during one day. `needs` are those of the first loading, by depot and vehicle."""

    def __init__(self, day: SimulatedDay, design: Design, needs: Mapping[str, dict[int, StockNeed]]) -> None:
        self._day = day
        self.by_id = {id_: SimulatedDepot(day, id_, size, needs[id_]) for id_, size in design.depots}

    def next_supplier(self, here: SimulatedDepot, pace: float, needs_goods: bool = True) -> SimulatedDepot | None:
        """Return the depot to try after `here` has refused a vehicle, or None if no depot can load it today.

        That is the nearest depot that can load now, unless a closed one would load the vehicle at least as soon.
        The closed depot may be `here`, which is then worth the wait. An empty depot will do unless it `needs_goods`.
        """
        now = self._day.env.now
        legs = self._day.legs

        def loading_start(depot: SimulatedDepot) -> float:
            arrival = (
                now if depot is here else now + self._day.driving_time(legs[here.node, depot.node].duration * pace)
            )
            return max(depot.reopens, arrival)

        reachable = [depot for depot in self.by_id.values() if not depot.is_after_hours(loading_start(depot))]
        reachable = [depot for depot in reachable if not (needs_goods and depot.is_empty)]
        closed = [depot for depot in reachable if now < depot.reopens < math.inf]
        best_closed = min(closed, key=lambda depot: (loading_start(depot), depot is not here), default=None)
        able = [depot for depot in reachable if depot.refusal != "closed"]
        if best_closed is not None:
            able = [depot for depot in able if loading_start(depot) < loading_start(best_closed)]
        return min(able, key=lambda depot: legs[here.node, depot.node], default=best_closed)
