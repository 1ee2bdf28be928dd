"""The SimPy engine: a process per vehicle, and a log of events per day."""

import gc
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import simpy

from des.itinerary import Itinerary
from des.processes.day import Day
from des.processes.depots import Network
from des.processes.drivers import driver_for
from des.processes.stock import Need, need_of
from des.processes.stops import Legs, RoutePlan, route_plans, todays_route
from des.processes.vehicle import Vehicle
from des.results.events import Event
from des.sampling.demands import sample
from scenarios.limits import check_refills

Observer = Callable[[Event], None]

_DEMANDS_PER_BATCH = 50_000


class Engine:
    """Runs one design on the days of one stream."""

    def __init__(self, itinerary: Itinerary, stream: int = 0) -> None:
        self.itinerary, self.stream, self.scenario = itinerary, int(stream), itinerary.model.scenario
        self.legs = Legs(itinerary)
        self.routes = route_plans(itinerary)
        self.driver = driver_for(self.scenario)
        self._smallest = float(itinerary.full.min())

    def days(self, first: int, count: int, observer: Observer | None = None) -> Iterator[list[Event]]:
        """The events of each replication from `first` on."""
        batch = max(1, _DEMANDS_PER_BATCH // len(self.itinerary.customers))
        for start in range(first, first + count, batch):
            drawn = sample(self.itinerary.model.sampler, self.stream, start, min(batch, first + count - start))
            for replication, demands in enumerate(drawn.T.tolist(), start):
                yield self.day(replication, demands, observer)

    def day(self, replication: int, demands: Sequence[float], observer: Observer | None = None) -> list[Event]:
        """One day's events in the order in which they happen. `observer` sees each as it does."""
        check_refills(max(demands), self._smallest)
        env, scenario, design = simpy.Environment(0.0), self.scenario, self.itinerary.design
        events: list[Event] = []

        def observe(event: Event) -> None:
            events.append(event)
            observer(event)  # type: ignore[misc]

        log = observe if observer else events.append
        day = Day(
            env, scenario, self.stream, replication, demands, self.legs, self.driver, log, self.itinerary.operated
        )
        with _without_collection():
            routes = [self._todays(route, demands) for route in self.routes]
            network = Network(day, design, self._needs(routes))
            outages = [outage.start for depot in network.depots.values() for outage in depot.outages]
            day.begins = min([*self.itinerary.departures, *outages])
            self._open_depots(day)
            fleet = [env.process(Vehicle(day, network, *pair).run()) for pair in zip(self.routes, routes, strict=True)]
            env.run(env.all_of(fleet) if outages or scenario.has_hours else None)  # a depot may be closed for longer
        log(Event(replication, env.now, "day_end"))
        return events

    def _todays(self, route: RoutePlan, demands: Sequence[float]) -> RoutePlan:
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
        first = Event(day.replication, float(day.begins), "open", node_kind="depot", cost_kind="opening")
        detail = "clock" if self.scenario.instance.clock else None
        for (id_, size), cost in zip(self.itinerary.design.depots, self.itinerary.opening_costs, strict=True):
            day.log(first._replace(node=id_, cost=cost, amount=float(size), detail=detail))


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
