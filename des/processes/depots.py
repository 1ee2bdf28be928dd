"""The open depots during one day: their docks, their stock and their outages."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property

import simpy
from simpy.events import NORMAL, EventPriority

from des.processes.changes import Mishap
from des.processes.day import Day, Process
from des.processes.stock import Need, Stock
from des.results.events import Event
from des.sampling.streams import Purpose
from scenarios.model.design import Design
from scenarios.model.instance import TOLERANCE
from scenarios.model.operations import ON_TIME


class Turn(simpy.Event):
    """Settles ties: at one moment, depots close and reopen first, and then vehicles act by their numbers."""

    def __init__(self, env: simpy.Environment, vehicle: int) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, EventPriority(NORMAL + vehicle))


class Visit:
    """A vehicle's stay at the docks. An outage cuts it short."""

    def __init__(self, env: simpy.Environment, vehicle: int, dock: simpy.Event) -> None:
        self._env, self._vehicle, self._dock = env, vehicle, dock

    def queue(self) -> Process:
        """Returns how long it waited."""
        came = self._env.now
        yield from self._until(self._dock)
        return self._env.now - came

    def stand(self, duration: float) -> Process:
        yield from self._until(self._env.timeout(duration))

    def _until(self, event: simpy.Event) -> Process:
        try:
            yield event
            yield Turn(self._env, self._vehicle)
        except simpy.Interrupt:
            yield Turn(self._env, self._vehicle)


class Depot:
    """While it is closed, it says at what time it `reopens`, and `reopening` is that event."""

    kind = "depot"
    reopening: simpy.Event

    def __init__(self, day: Day, id_: str, size: float, needs: dict[int, Need]) -> None:
        scenario, rules = day.scenario, day.scenario.operations
        self.id, self.node, self.unit_cost = id_, scenario.instance.depot_nodes[id_], scenario.unit_costs[id_]
        share = None if day.changes.removes("shortage", id_) else rules.stock
        self.stock = Stock(math.inf if share is None else share * size, needs)
        self._day, self._outages, self.reopens = day, 0, 0.0
        self._present: list[simpy.Process] = []
        self._announced = False
        outages = [Mishap(o.start, o.duration or math.inf) for o in rules.outages if o.depot == id_]
        odds, site = (rules.outage_probability, rules.outage_duration or math.inf), self.node - len(day.demands)
        outages += day.mishaps(
            Purpose.OUTAGE, self.node, *odds, float(scenario.outage_mornings[site]), rules.outage_horizon
        )
        outages = day.changes.mishaps("outage", id_, outages)
        self.outages = [Mishap(start, duration) for start, duration in outages if start + duration > start]
        opens, self.closes, _ = scenario.hours[self.node].tolist()
        if opens:
            day.env.process(self._close(0.0, opens, by_night=True))
        for outage in self.outages:
            day.env.process(self._close(*outage))

    @property
    def empty(self) -> bool:
        return self.stock.amount <= TOLERANCE * self._day.scenario.instance.capacity

    @property
    def refusal(self) -> str | None:
        """Why the depot cannot begin to load a vehicle now, or None if it can."""
        return "closed" if self.is_shut_at(self._day.env.now) else self.failure

    @property
    def failure(self) -> str | None:
        """Why it cannot finish a loading either."""
        return "closed" if self._outages else "empty" if self.empty else None

    def is_shut_at(self, time: float) -> bool:
        """Whether its hours are over."""
        return time - self.closes > ON_TIME

    @cached_property
    def _docks(self) -> simpy.Resource:
        docks = None if self._day.changes.removes("queue", self.id) else self._day.scenario.operations.docks
        return simpy.Resource(self._day.env, docks or 2**31)

    @contextmanager
    def visit(self, vehicle: int) -> Iterator[Visit]:
        """The calling process joins the queue, and gives up its place or its dock on leaving."""
        process = self._day.env.active_process
        assert process is not None
        self._present.append(process)
        with self._docks.request() as dock:
            yield Visit(self._day.env, vehicle, dock)
        if process in self._present:
            self._present.remove(process)

    def _close(self, start: float, duration: float, by_night: bool = False) -> Process:
        env = self._day.env
        if start:
            yield env.timeout(start)
        self._outages += 1
        if not by_night:
            self._announced = True
            self._note("outage", duration if duration < math.inf else None)
        while self._present:
            self._present.pop(0).interrupt()
        end = env.timeout(duration) if duration < math.inf else env.event()
        if start + duration > self.reopens:
            self.reopens, self.reopening = start + duration, end
        yield end
        self._outages -= 1
        if self._announced and not self._outages:
            self._note("reopen", None)

    def _note(self, kind: str, duration: float | None) -> None:
        day = self._day
        day.log(Event(day.replication, day.env.now, kind, node=self.id, node_kind="depot", duration=duration))


class Network:
    def __init__(self, day: Day, design: Design, needs: Mapping[str, dict[int, Need]]) -> None:
        """`needs` are the morning's, by depot and vehicle."""
        self._day = day
        self.depots = {id_: Depot(day, id_, size, needs[id_]) for id_, size in design.depots}

    def supplier(self, here: Depot, pace: float) -> Depot | None:
        """Where a vehicle turns that `here` has refused. It may be `here` itself, which is then worth the wait.

        That is the nearest open depot with stock, among those that it would reach before any closed one could load it.
        """
        now, legs = self._day.env.now, self._day.legs

        def ready(depot: Depot) -> float:
            return max(depot.reopens, now if depot is here else now + legs[here.node, depot.node].duration * pace)

        in_time = [depot for depot in self.depots.values() if not depot.is_shut_at(ready(depot))]
        closed = (depot for depot in in_time if not depot.empty and now < depot.reopens < math.inf)
        later = min(closed, key=lambda depot: (ready(depot), depot is not here), default=None)
        able = (d for d in in_time if d.refusal is None and (later is None or ready(d) < ready(later)))
        return min(able, key=lambda depot: legs[here.node, depot.node], default=later)
