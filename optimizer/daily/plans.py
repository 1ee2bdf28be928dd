"""A design's plans under daily routes: each day is planned for its orders, and then runs in the usual engines."""

import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from typing import TypeVar

import numpy as np

from des.compiled.engine import run
from des.feasibility import is_feasible
from des.hazards import daily_chances
from des.itinerary import Itinerary, LeftOut
from des.model import Model
from des.processes.engine import Engine
from des.results.daily import Use
from des.results.days import Days, constant, join
from des.results.tally import tally
from des.sampling.demands import sample
from des.sampling.streams import Stream
from lrpsim_jit import Array
from optimizer.daily.planner import DayPlan, Planner
from optimizer.problem.objective import special_trip
from scenarios.errors import refuse
from scenarios.model.design import Design
from scenarios.model.recorded_days import with_unit_volumes
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import defects, opening_cost
from scenarios.routes.loads import depot_loads
from scenarios.routes.lost_sales import LostSales
from scenarios.routes.own_fleet import kept_vehicles, with_stated_fleet
from scenarios.transforms.mornings import with_orders, with_trip_limit

T = TypeVar("T")
R = TypeVar("R")

_MOST_CACHED_ORDERS = 500_000  # in all the plans that are kept
_TRIAL_DAYS = 2000
_DAYS_PER_BATCH = 256


class DailyPlans:
    """Plans and drives the days of one design. Raises InputError if the design has defects."""

    def __init__(
        self, model: Model, design: Design, effort: int | None = None, losses: LostSales | None = None
    ) -> None:
        scenario = model.scenario
        refuse(defects(scenario, design))
        design = with_stated_fleet(scenario.instance, design)
        self.model = model
        self.design = design
        self.losses = losses or model.lost_sales
        self.effort = effort or scenario.daily_effort
        self.planner = Planner(scenario, design, self.effort)
        self.planned = {"opening": sum(opening_cost(scenario, *depot) or 0.0 for depot in design.depots)}
        if kept := kept_vehicles(scenario.instance, design):
            self.planned["vehicles"] = sum(row.cost for row in kept)
        self._cache: dict[bytes, DayPlan] = {}

    def without(self, outages_at: Collection[str], shortages_at: Collection[str]) -> "DailyPlans":
        """Return the plans as if some depots had no scheduled outage, and some had unlimited goods."""
        rules = self.model.scenario.operations
        outages = tuple(outage for outage in rules.outages if outage.depot not in outages_at)
        if outages == rules.outages and not shortages_at:
            return self
        scenario = replace(self.model.scenario, operations=replace(rules, outages=outages))
        plans = DailyPlans(Model(scenario), self.design, self.effort, self.losses)
        depots = tuple(
            depot._replace(size=math.inf) if depot.id in shortages_at else depot for depot in self.design.depots
        )
        plans.planner = Planner(scenario, replace(self.design, depots=depots), self.effort)
        return plans

    def orders(self, stream: int, first: int, count: int) -> Array:
        """Draw the customers' orders, with a row for each replication."""
        return sample(self.model.sampler, int(stream), first, count).T

    def plan(self, orders: Array, unit_volumes: Array | None = None) -> DayPlan:
        """Plan a day. Without `unit_volumes`, each order has its customer's usual volume per unit."""
        scenario = self.model.scenario
        orders = np.ascontiguousarray(orders, np.float64)
        if unit_volumes is not None and np.array_equal(unit_volumes, scenario.instance.unit_volume):
            unit_volumes = None
        key = _key_of(orders, unit_volumes)
        plan = self._cache.get(key)
        if plan is None:
            is_average_day = unit_volumes is None and np.array_equal(orders, scenario.nominal)
            plan = self._average_day_plan if is_average_day else self.planner.plan(orders, unit_volumes)
            if len(self._cache) * len(orders) < _MOST_CACHED_ORDERS:
                self._cache[key] = plan
        return plan

    @cached_property
    def _average_day_plan(self) -> DayPlan:
        """The design's own routes, which had a longer search, unless they are infeasible or the master plan wins."""
        scenario = self.model.scenario
        master = self.planner.master
        if not is_feasible(with_orders(scenario, scenario.nominal), self.design):
            return master
        own = DayPlan(self.design.routes, np.maximum(scenario.nominal, self.planner.pickups))
        miss_cost = special_trip(scenario) if scenario.service_level or scenario.timing.keeps_windows else 0.0
        count = _TRIAL_DAYS if scenario.operations.random or self.planner.has_uncertain_pickups else 1

        def score(plan: DayPlan) -> float:
            days = drive_plan(self._itinerary_of(plan, scenario.nominal), Stream.POLICY, 0, count, "compiled").columns
            misses = days["stops"] - days["served"] + days["late"]
            return float((days["total"] + miss_cost * misses).mean())

        return master if score(master) < score(own) * (1 - 1e-9) else own

    def itinerary(self, orders: Array, unit_volumes: Array | None = None) -> Itinerary:
        """Plan a day, and lay the plan out for the engines."""
        return self._itinerary_of(self.plan(orders, unit_volumes), orders, unit_volumes)

    def _itinerary_of(self, plan: DayPlan, orders: Array, unit_volumes: Array | None = None) -> Itinerary:
        scenario = with_unit_volumes(self.model.scenario, unit_volumes)
        deliveries = np.minimum(plan.carried, orders)
        uncollected = (self.planner.pickups - plan.carried).clip(0)
        missing = orders - deliveries + uncollected
        short = np.flatnonzero(missing > 0)
        amounts = missing[short]
        costs = self.losses.cost(short, amounts, scenario) if len(short) else amounts
        left_out = [
            LeftOut(scenario.instance.customers[node].id, amount, cost, not plan.carried[node])
            for node, amount, cost in zip(short.tolist(), amounts.tolist(), costs.tolist(), strict=True)
        ]
        today = with_orders(with_trip_limit(scenario, plan.trip_limit), deliveries)
        if uncollected.any():
            today = _with_cut_pickups(today, np.flatnonzero(uncollected), plan.carried)
        model = self.model.of_one_day(today, self.losses)
        return Itinerary(model, replace(self.design, routes=plan.routes), left_out)

    def itineraries(self, orders: Array, workers: int = 1, unit_volumes: Array | None = None) -> Iterator[Itinerary]:
        """Plan each row of the orders, with the same row of `unit_volumes`."""

        def of_day(day: int) -> Itinerary:
            return self.itinerary(orders[day], _row(unit_volumes, day))

        days = list(range(len(orders)))
        for start in range(0, len(days), _DAYS_PER_BATCH):
            yield from self._on_threads(of_day, days[start : start + _DAYS_PER_BATCH], workers)

    def days(self, stream: int, first: int, count: int, engine: str = "compiled", workers: int = 1) -> Days:
        """Plan and drive the replications from `first` to `first + count - 1`."""
        engine = "simpy" if self.model.needs_simpy else engine
        if not self.model.scenario.ordering.is_uncertain:
            itinerary = self.itinerary(self.orders(stream, first, 1)[0])
            days = drive_plan(itinerary, stream, first, count, engine)
            return self.joined([replace(days, use=days.use[:1])], engine)
        batches = []
        for start in range(first, first + count, _DAYS_PER_BATCH):
            orders = self.orders(stream, start, min(_DAYS_PER_BATCH, first + count - start))
            batches.append(self.days_with(orders, stream, start, engine, workers))
        return join(batches)

    def days_with(
        self,
        orders: Array,
        stream: int,
        first: int = 0,
        engine: str = "compiled",
        workers: int = 1,
        unit_volumes: Array | None = None,
    ) -> Days:
        """Plan and drive given orders. Row k meets the traffic and the disruptions of replication `first + k`."""
        engine = "simpy" if self.model.needs_simpy else engine

        def drive(equal_days: list[int]) -> Days:
            day = equal_days[0]
            itinerary = self.itinerary(orders[day], _row(unit_volumes, day))
            return drive_plan(itinerary, stream, first + day, len(equal_days), engine)

        groups = groupby(range(len(orders)), lambda day: _key_of(orders[day], _row(unit_volumes, day)))
        return self.joined(self._on_threads(drive, [list(days) for _, days in groups], workers), engine)

    def joined(self, parts: Sequence[Days], engine: str) -> Days:
        """Join the days of several plans. Failures by route are dropped, since each day has other routes."""
        chances = daily_chances(self.model, len(self.design.depots), len(self.planner.master.routes))
        return replace(join(parts), engine=engine, chances=chances, route_failures={})

    def _on_threads(self, function: Callable[[T], R], tasks: list[T], workers: int) -> list[R]:
        """Apply a function to the tasks on threads, which run in parallel because the annealers release the GIL."""
        _ = self.planner.master  # so that it is planned once, and not by each thread
        if min(workers, len(tasks)) <= 1:
            return list(map(function, tasks))
        with ThreadPoolExecutor(workers) as pool:
            return list(pool.map(function, tasks))


def _with_cut_pickups(today: Scenario, nodes: Array, carried: Array) -> Scenario:
    """Return the day on which these customers hand over only as much as the plan has room for."""
    customers = list(today.instance.customers)
    for node in nodes.tolist():
        customers[node] = customers[node].with_order(customers[node].demand, carried.item(node))
    return replace(today, instance=replace(today.instance, customers=tuple(customers)))


def _row(unit_volumes: Array | None, day: int) -> Array | None:
    return None if unit_volumes is None else unit_volumes[day]


def _key_of(orders: Array, unit_volumes: Array | None) -> bytes:
    """Return a key that is equal for days that get the same plan."""
    return orders.tobytes() + (b"" if unit_volumes is None else unit_volumes.tobytes())


def drive_plan(itinerary: Itinerary, stream: int, first: int, count: int, engine: str) -> Days:
    """Drive one day's plan under the traffic and the disruptions of `count` replications."""
    if engine == "simpy" or not itinerary.design.routes:  # the compiled day needs a vehicle
        days = tally(Engine(itinerary, stream).days(first, count))
    else:
        days = run(itinerary, stream, first, count)
    return with_use(days, itinerary)


def with_use(days: Days, itinerary: Itinerary) -> Days:
    """Add to days that all followed one plan what that plan uses and what it leaves out."""
    left_out = constant(sum(order.amount for order in itinerary.left_out), len(days))
    return replace(days, columns=days.columns | {"left_out": left_out}, use=(_use_of(itinerary),) * len(days))


def _use_of(itinerary: Itinerary) -> Use:
    design = itinerary.design
    types = (vehicle.id for vehicle in itinerary.vehicles)
    return Use(
        vehicles=Counter(zip((route.depot for route in design.routes), types, strict=True)),
        shipped=dict.fromkeys(dict(design.depots), 0.0) | depot_loads(itinerary.model.scenario, design.routes),
        calls=frozenset((customer, route.depot) for route in design.routes for customer in route.customers),
    )
