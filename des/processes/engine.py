"""The SimPy engine: a process per vehicle, and a log of events per day."""

import gc
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import simpy

from des.itinerary import Itinerary
from des.processes.changes import NO_CHANGES, Changes
from des.processes.day import Day
from des.processes.depots import Network
from des.processes.drivers import driver_for
from des.processes.stock import Need, need_of
from des.processes.stops import Legs, RoutePlan, route_plans, todays_route
from des.processes.vehicle import Vehicle
from des.results.events import Event
from des.sampling.demands import sample
from lrpsim_jit import Array
from scenarios.limits import check_refills
from scenarios.model.scenario import Scenario

Observer = Callable[[Event], None]

_DEMANDS_PER_BATCH = 50_000


class Engine:
    """Runs one design on the days of one stream."""

    def __init__(self, itinerary: Itinerary, stream: int = 0) -> None:
        self.itinerary, self.stream, self.scenario = itinerary, int(stream), itinerary.model.scenario
        self.legs = Legs(itinerary)
        self.routes = route_plans(itinerary)
        self.driver = driver_for(self.scenario)
        self._smallest = float(itinerary.full.min(initial=math.inf))

    def days(self, first: int, count: int, observer: Observer | None = None) -> Iterator[list[Event]]:
        """The events of each replication from `first` on."""
        batch = max(1, _DEMANDS_PER_BATCH // len(self.scenario.nominal))
        for start in range(first, first + count, batch):
            drawn = sample(self.itinerary.model.sampler, self.stream, start, min(batch, first + count - start))
            for replication, demands in enumerate(drawn.T.tolist(), start):
                yield self.day(replication, demands, observer)

    def day(
        self,
        replication: int,
        demands: Sequence[float],
        observer: Observer | None = None,
        *,
        changes: Changes = NO_CHANGES,
        only: int | None = None,
        vehicle: Callable[[Day, Network, RoutePlan, RoutePlan], Vehicle] = Vehicle,
    ) -> list[Event]:
        """One day's events in the order in which they happen. `observer` sees each as it does.

        With `only`, just that vehicle goes out. `vehicle` makes each one's process.
        """
        env, scenario, design = simpy.Environment(0.0), self.scenario, self.itinerary.design
        planned = self.routes if only is None else [self.routes[only - 1]]
        if changes:
            demands, starts = self.wanted(demands, changes), changes.numbers("start")
            planned = [route._replace(start=starts.get(str(route.vehicle), route.start)) for route in planned]
        check_refills(max(demands), self._smallest)
        events: list[Event] = []

        def observe(event: Event) -> None:
            events.append(event)
            observer(event)  # type: ignore[misc]

        log, operated = observe if observer else events.append, self.itinerary.operated
        day = Day(env, scenario, self.stream, replication, demands, self.legs, self.driver, log, operated, changes)
        with _without_collection():
            routes = [self.todays(route, demands) for route in planned]
            network = Network(day, design, self._needs(routes))
            outages = [outage.start for depot in network.depots.values() for outage in depot.outages]
            day.begins = min([*(route.start for route in planned), *outages], default=0.0)
            self._open_depots(day)
            for change in changes:
                log(Event(replication, float(day.begins), "what_if", detail=str(change)))
            self._leave_out(day)
            fleet = [env.process(vehicle(day, network, *pair).run()) for pair in zip(planned, routes, strict=True)]
            env.run(env.all_of(fleet) if outages or scenario.has_hours else None)  # a depot may be closed for longer
        log(Event(replication, env.now, "day_end"))
        return events

    def demands(self, replication: int) -> list[float]:
        return sample(self.itinerary.model.sampler, self.stream, replication, 1)[:, 0].tolist()

    def wanted(self, demands: Sequence[float], changes: Changes) -> Sequence[float]:
        """What the drivers find at the customers."""
        return changed_demands(self.scenario, demands, changes)

    def under(self, changes: Changes) -> "Engine":
        """The engine for a day with these changes. Fixed routes stay as they are."""
        return self

    def todays(self, route: RoutePlan, demands: Sequence[float]) -> RoutePlan:
        if not self.scenario.skip_without_order:
            return route
        return todays_route(route, demands, self.legs, self.scenario.instance.depot_nodes[route.depot])

    def _needs(self, routes: list[RoutePlan]) -> defaultdict[str, dict[int, Need]]:
        """By depot and vehicle. They only matter where stock is finite."""
        needs = defaultdict[str, dict[int, Need]](dict)
        if self.scenario.operations.stock is not None:
            for route in routes:
                if route.trips:
                    needs[route.depot][route.vehicle] = need_of(route.type.capacity, route.stops)
        return needs

    def _open_depots(self, day: Day) -> None:
        opening = partial(Event, day.replication, float(day.begins), "open", node_kind="depot", cost_kind="opening")
        detail = "clock" if self.scenario.instance.clock else None
        for (id_, size), cost in zip(self.itinerary.design.depots, self.itinerary.opening_costs, strict=True):
            day.log(opening(node=id_, cost=cost, amount=float(size), detail=detail))

    def _leave_out(self, day: Day) -> None:
        loss = partial(
            Event, day.replication, float(day.begins), "lost_sale", node_kind="customer", cost_kind="penalty"
        )
        for id_, amount, cost, whole in self.itinerary.left_out:
            day.log(loss(node=id_, target=id_, amount=amount, cost=cost, detail="left_out" if whole else "cut"))


def given_days(
    itinerary: Itinerary,
    quantities: Array,
    unit_volumes: Array | None,
    stream: int = 0,
    observer: Observer | None = None,
) -> Iterator[list[Event]]:
    """Yield the events of a day for each row of demands. If `unit_volumes` has fewer rows, they repeat."""
    engine = Engine(itinerary, stream)
    for day, demands in enumerate(quantities):
        if unit_volumes is not None:
            engine = Engine(itinerary.with_unit_volumes(unit_volumes[day % len(unit_volumes)]), stream)
        yield engine.day(day, demands.tolist(), observer)


def changed_demands(scenario: Scenario, demands: Sequence[float], changes: Changes) -> list[float]:
    changed = list(demands)
    for customer, demand in changes.numbers("demand").items():
        changed[scenario.instance.customer_nodes[customer]] = demand
    return changed


@contextmanager
def _without_collection() -> Iterator[None]:
    """A day makes many events and no garbage. Looking for some would take a third of the time on large instances."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()
