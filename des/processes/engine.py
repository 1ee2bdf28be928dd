"""The SimPy engine: a process per vehicle, and a log of events per day."""

import gc
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property, partial

import simpy

from des.itinerary import Itinerary, looks_ahead
from des.processes.changes import NO_CHANGES, Changes
from des.processes.day import Draws, SimulatedDay
from des.processes.depots import OpenDepots
from des.processes.dispatch.facts import Facts
from des.processes.dispatch.live_day import LiveDay
from des.processes.dispatch.replan import Replan
from des.processes.dispatch.stepping import SteppedDay
from des.processes.drivers import driver_for
from des.processes.stock import StockNeed, need_of
from des.processes.stops import Legs, RoutePlan, TodaysRoute, route_plans, todays_route
from des.processes.vehicle import Vehicle
from des.results.events import Event
from des.sampling.demands import sample
from lrpsim_jit import Array
from scenarios.limits import check_refills
from scenarios.model.scenario import Scenario

Observer = Callable[[Event], None]

_DEMANDS_PER_BATCH = 50_000


class Engine:
    """Runs one design on the days of one random stream."""

    def __init__(self, itinerary: Itinerary, stream: int = 0) -> None:
        self.itinerary = itinerary
        self.stream = int(stream)
        self.scenario = itinerary.model.scenario
        self.legs = Legs(itinerary)
        self.routes = route_plans(itinerary)
        self.driver = driver_for(itinerary)
        self.unloading_driver = driver_for(itinerary.mirror) if itinerary.mirror else None
        timing = self.scenario.timing
        self._looks_ahead = looks_ahead(itinerary.policy)
        self._speed_periods = timing.speed_periods.tolist() if timing.has_speed_profile else ()
        self._smallest_capacity = float(itinerary.full.min(initial=math.inf))
        self._unchanged: Engine | None = None

    def days(self, first: int, count: int, observer: Observer | None = None) -> Iterator[list[Event]]:
        """Yield the events of each of `count` replications, from `first` on."""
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
        make_vehicle: Callable[[SimulatedDay, OpenDepots, RoutePlan, RoutePlan], Vehicle] = Vehicle,
    ) -> list[Event]:
        """Run one day, and return its events in order. `observer` sees each event as it happens.

        If `only` is a vehicle's number, the other vehicles stay out of the day. Neither that nor `make_vehicle` can
        be used with a dispatcher or with users' processes.
        """
        if self.scenario.is_steered:
            assert only is None and make_vehicle is Vehicle
            dispatcher = self.scenario.dispatcher
            stepped = self.begin(replication, demands, observer, changes=changes)
            return stepped.run(Replan() if isinstance(dispatcher, str) else dispatcher)
        events: list[Event] = []
        day = self._new_day(replication, demands, self.pickups(replication, changes), changes, events, observer)
        env = day.env
        with _without_garbage_collection():
            depots, routes = self._open(day, self.routes if only is None else [self.routes[only - 1]])
            processes = [env.process(make_vehicle(day, depots, *pair).run()) for pair in routes]
            # The day ends when the last vehicle is home, even if a depot is still closed.
            may_stay_closed = self.scenario.timing.has_hours or any(depot.outages for depot in depots.by_id.values())
            env.run(env.all_of(processes) if may_stay_closed else None)
        day.log(Event(replication, env.now, "day_end"))
        return events

    def begin(
        self,
        replication: int,
        demands: Sequence[float],
        observer: Observer | None = None,
        *,
        changes: Changes = NO_CHANGES,
        pickups: Sequence[float] | None = None,
        draws: Draws | None = None,
    ) -> SteppedDay:
        """Run a day up to its first decision. The caller is its dispatcher, whichever the scenario has.

        `pickups` and `draws` replace the replication's own pickups, and its traffic and disruptions.
        """
        events: list[Event] = []
        pickups = self.pickups(replication, changes) if pickups is None else pickups
        day = self._new_day(replication, demands, pickups, changes, events, observer)
        day.draws = draws
        again = partial(self.begin, replication, demands, changes=changes, pickups=pickups, draws=draws)
        return SteppedDay(LiveDay(day, *self._open(day, self.routes), events, self._facts), again)

    @cached_property
    def _facts(self) -> Facts:
        return Facts(self.itinerary, self.legs)

    def _new_day(
        self,
        replication: int,
        demands: Sequence[float],
        pickups: Sequence[float],
        changes: Changes,
        events: list[Event],
        observer: Observer | None,
    ) -> SimulatedDay:
        """Return a day that logs into `events`."""
        if changes.items:
            demands = self.demands_under(changes, demands)
        check_refills(max(*demands, *pickups) if pickups else max(demands), self._smallest_capacity)
        return SimulatedDay(
            env=simpy.Environment(0.0),
            scenario=self.scenario,
            stream=self.stream,
            replication=replication,
            demands=demands,
            legs=self.legs,
            driver=self.driver,
            lost_sales=self.itinerary.model.lost_sales,
            log=_observed(events, observer) if observer else events.append,
            has_operating_rules=self.itinerary.operated or bool(self.scenario.processes),
            changes=changes,
            pickups=pickups,
            unloading_driver=self.unloading_driver,
            looks_ahead=self._looks_ahead,
            collects_only=self.itinerary.model.collects_only,
            speed_periods=self._speed_periods,
        )

    def _open(self, day: SimulatedDay, planned: list[RoutePlan]) -> tuple[OpenDepots, list[TodaysRoute]]:
        """Open the depots and log the day's start."""
        if day.changes.items:
            starts = day.changes.numbers("start")
            planned = [route._replace(start=starts.get(str(route.vehicle), route.start)) for route in planned]
        routes = [self.todays_route(route, day.demands, day.pickups) for route in planned]
        depots = OpenDepots(day, self.itinerary.design, self._first_needs(routes))
        outage_starts = [outage.start for depot in depots.by_id.values() for outage in depot.outages]
        day.start = min([*(route.start for route in planned), *outage_starts], default=0.0)
        self._log_start(day)
        return depots, list(zip(planned, routes, strict=True))

    def demands(self, replication: int) -> list[float]:
        return sample(self.itinerary.model.sampler, self.stream, replication, 1)[:, 0].tolist()

    def pickups(self, replication: int, changes: Changes = NO_CHANGES) -> Sequence[float]:
        """Return the pickups that drivers find on a day, by customer. They are empty if the scenario has none."""
        if not self.itinerary.mirror:
            return ()
        drawn = self.itinerary.model.pickups(self.stream, replication, 1)[:, 0].tolist()
        return changed_demands(self.scenario, drawn, changes, "pickup")

    def demands_under(self, changes: Changes, drawn: Sequence[float]) -> Sequence[float]:
        """Return the demands that drivers find on a day with these changes."""
        return changed_demands(self.scenario, drawn, changes)

    def under(self, changes: Changes) -> "Engine":
        """Return the engine for a day with these changes. A customer on no route joins one if it gets a demand."""
        unchanged = self._unchanged or self
        demands = changed_demands(self.scenario, [0.0] * len(self.scenario.nominal), changes)
        itinerary = unchanged.itinerary.with_orders(demands)
        if itinerary is unchanged.itinerary:
            return unchanged
        engine = Engine(itinerary, self.stream)
        engine._unchanged = unchanged
        return engine

    def todays_route(self, route: RoutePlan, demands: Sequence[float], pickups: Sequence[float] = ()) -> RoutePlan:
        """Return the part of a planned route that is driven on a day with these demands and pickups."""
        if not self.scenario.skip_without_order:
            return route
        return todays_route(route, demands, pickups, self.legs, self.scenario.instance.depot_nodes[route.depot])

    def _first_needs(self, routes: list[RoutePlan]) -> defaultdict[str, dict[int, StockNeed]]:
        """Return the needs at the first loading, by depot and vehicle. They only matter where stock is finite."""
        needs = defaultdict[str, dict[int, StockNeed]](dict)
        if self.scenario.operations.stock is not None:
            for route in routes:
                if route.trips:
                    needs[route.depot][route.vehicle] = need_of(route.type.capacity, route.stops)
        return needs

    def _log_start(self, day: SimulatedDay) -> None:
        """Log the opening and standing costs, the what-if changes, and the orders that the plan leaves out."""
        time = float(day.start)
        opening = partial(Event, day.replication, time, "open", node_kind="depot", cost_kind="opening")
        detail = "clock" if self.scenario.instance.clock else None
        for (id_, size), cost in zip(self.itinerary.design.depots, self.itinerary.opening_costs, strict=True):
            day.log(opening(node=id_, cost=cost, amount=float(size), detail=detail))
        keeping = partial(Event, day.replication, time, "keep", node_kind="depot", cost_kind="vehicles")
        for kept in self.itinerary.kept:
            day.log(keeping(node=kept.depot, cost=kept.cost, amount=float(kept.number), detail=kept.vehicle))
        for change in day.changes.items:
            day.log(Event(day.replication, time, "what_if", detail=str(change)))
        lost_sale = partial(Event, day.replication, time, "lost_sale", node_kind="customer", cost_kind="penalty")
        for id_, amount, cost, is_whole in self.itinerary.left_out:
            day.log(lost_sale(node=id_, target=id_, amount=amount, cost=cost, detail="left_out" if is_whole else "cut"))


def given_days(
    itinerary: Itinerary,
    quantities: Array,
    unit_volumes: Array | None,
    stream: int = 0,
    observer: Observer | None = None,
) -> Iterator[list[Event]]:
    """Yield the events of a day for each row of demands. If `unit_volumes` has fewer rows, they repeat."""
    usual = Engine(itinerary, stream)
    for day, demands in enumerate(quantities):
        today = itinerary.with_orders(demands)
        if unit_volumes is not None:
            today = today.with_unit_volumes(unit_volumes[day % len(unit_volumes)])
        engine = usual if today is itinerary else Engine(today, stream)
        yield engine.day(day, demands.tolist(), observer)


def changed_demands(
    scenario: Scenario, demands: Sequence[float], changes: Changes, kind: str = "demand"
) -> list[float]:
    changed = list(demands)
    for customer, demand in changes.numbers(kind).items():
        changed[scenario.instance.customer_nodes[customer]] = demand
    return changed


def _observed(events: list[Event], observer: Observer) -> Callable[[Event], None]:
    """Return a function that appends an event to `events` and shows it to the observer."""

    def log(event: Event) -> None:
        events.append(event)
        observer(event)

    return log


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Pause the collector, which would take a third of the time on large instances and find no garbage."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
