"""A design under daily routes: each day is planned for its orders, and then runs in the engines as any other."""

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
from des.simulation import affordable_days
from lrpsim_jit import Array
from optimizer.daily.planner import LEAST_ORDERS, DayPlan, Planner
from optimizer.problem.objective import special_trip
from scenarios.errors import refuse
from scenarios.model.design import Design
from scenarios.model.recorded_days import with_unit_volumes
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import defects, opening_cost
from scenarios.routes.loads import depot_loads
from scenarios.transforms.mornings import Losses, with_orders

T = TypeVar("T")
R = TypeVar("R")

_KEPT_ORDERS = 500_000  # in the plans that are remembered
_TRIAL_DAYS = 2000
_BATCH = 256  # days
_MOVES_PER_SECOND, _DAYS = 400_000, (20, 5000)
OVERHEAD = 30
"""Laying out and driving a day take as long as so many moves for each order."""


class DailyPlans:
    """It stands where an `Itinerary` does under fixed routes. Raises InputError if the design has defects."""

    def __init__(self, model: Model, design: Design, effort: int | None = None, losses: Losses | None = None) -> None:
        scenario = model.scenario
        refuse(defects(scenario, design))
        self.model, self.design, self.losses = model, design, losses or Losses(scenario)
        self.effort = effort or scenario.daily_effort
        self.planner = Planner(scenario, design, self.effort)
        self.planned = {"opening": sum(opening_cost(scenario, *depot) or 0.0 for depot in design.depots)}
        self._cache: dict[bytes, DayPlan] = {}

    def is_driven_like(self, other: object) -> bool:
        return isinstance(other, DailyPlans) and self.design == other.design

    def relieved(self, of_outages: Collection[str], of_shortage: Collection[str]) -> "DailyPlans":
        """As if some depots had no scheduled outage, and some no limit on their goods."""
        scenario, rules = self.model.scenario, self.model.scenario.operations
        outages = tuple(outage for outage in rules.outages if outage.depot not in of_outages)
        if outages == rules.outages and not of_shortage:
            return self
        scenario = replace(scenario, operations=replace(rules, outages=outages))
        other = DailyPlans(Model(scenario), self.design, self.effort, self.losses)
        depots = tuple(
            depot._replace(size=math.inf) if depot.id in of_shortage else depot for depot in self.design.depots
        )
        other.planner = Planner(scenario, replace(self.design, depots=depots), self.effort)
        return other

    def orders(self, stream: int, first: int, count: int) -> Array:
        """A row for each replication."""
        return sample(self.model.sampler, int(stream), first, count).T

    def plan(self, orders: Array, unit_volumes: Array | None = None) -> DayPlan:
        """Plan a day. Without `unit_volumes`, each order has its customer's usual volume per unit."""
        scenario = self.model.scenario
        orders = np.ascontiguousarray(orders, np.float64)
        if unit_volumes is not None and np.array_equal(unit_volumes, scenario.instance.bulk):
            unit_volumes = None
        key = _key_of(orders, unit_volumes)
        plan = self._cache.get(key)
        if plan is None:
            is_the_mean_day = unit_volumes is None and np.array_equal(orders, scenario.nominal)
            plan = self._on_the_mean_day if is_the_mean_day else self.planner.plan(orders, unit_volumes)
            if len(self._cache) * len(orders) < _KEPT_ORDERS:
                self._cache[key] = plan
        return plan

    @cached_property
    def _on_the_mean_day(self) -> DayPlan:
        """The design's own routes were made for it, with more than a morning's care. So the master has to beat them."""
        scenario, master = self.model.scenario, self.planner.master
        own = DayPlan(self.design.routes, scenario.nominal)
        if not is_feasible(with_orders(scenario, scenario.nominal), self.design):
            return master
        miss = special_trip(scenario) if scenario.service_level or scenario.keeps_windows else 0.0

        def score(plan: DayPlan) -> float:
            count = _TRIAL_DAYS if scenario.operations.random else 1
            days = drive_plan(self._laid_out(plan, scenario.nominal), Stream.POLICY, 0, count, "compiled").columns
            return float((days["total"] + miss * (days["stops"] - days["served"] + days["late"])).mean())

        return master if score(master) < score(own) * (1 - 1e-9) else own

    def itinerary(self, orders: Array, unit_volumes: Array | None = None) -> Itinerary:
        return self._laid_out(self.plan(orders, unit_volumes), orders, unit_volumes)

    def _laid_out(self, plan: DayPlan, orders: Array, unit_volumes: Array | None = None) -> Itinerary:
        scenario = with_unit_volumes(self.model.scenario, unit_volumes)
        short = np.flatnonzero(plan.carried < orders)
        amounts = (orders - plan.carried)[short]
        costs = self.losses.cost(short, amounts, scenario) if len(short) else amounts
        left_out = [
            LeftOut(scenario.instance.customers[node].id, amount, cost, not plan.carried[node])
            for node, amount, cost in zip(short.tolist(), amounts.tolist(), costs.tolist(), strict=True)
        ]
        return Itinerary(Model(with_orders(scenario, plan.carried)), replace(self.design, routes=plan.routes), left_out)

    def itineraries(self, orders: Array, workers: int = 1, unit_volumes: Array | None = None) -> Iterator[Itinerary]:
        """Plan each row of the orders, with the same row of `unit_volumes`."""

        def of_day(day: int) -> Itinerary:
            return self.itinerary(orders[day], _row(unit_volumes, day))

        days = list(range(len(orders)))
        for start in range(0, len(days), _BATCH):
            yield from self._on_threads(of_day, days[start : start + _BATCH], workers)

    def days(self, stream: int, first: int, count: int, engine: str = "compiled", workers: int = 1) -> Days:
        """Replications `first` to `first + count - 1`."""
        if not self.model.scenario.uncertain:
            days = drive_plan(self.itinerary(self.orders(stream, first, 1)[0]), stream, first, count, engine)
            return self.finished([replace(days, use=days.use[:1])], engine)
        starts = range(first, first + count, _BATCH)
        batches = ((self.orders(stream, start, min(_BATCH, first + count - start)), start) for start in starts)
        return join([self.days_with(orders, stream, start, engine, workers) for orders, start in batches])

    def days_with(
        self,
        orders: Array,
        stream: int,
        first: int = 0,
        engine: str = "compiled",
        workers: int = 1,
        unit_volumes: Array | None = None,
    ) -> Days:
        """Row k of the orders meets the traffic and the mishaps of replication `first + k`."""

        def drive(alike: list[int]) -> Days:
            itinerary = self.itinerary(orders[alike[0]], _row(unit_volumes, alike[0]))
            return drive_plan(itinerary, stream, first + alike[0], len(alike), engine)

        alike_days = groupby(range(len(orders)), lambda day: _key_of(orders[day], _row(unit_volumes, day)))
        runs = [list(days) for _, days in alike_days]
        return self.finished(self._on_threads(drive, runs, workers), engine)

    def finished(self, parts: Sequence[Days], engine: str) -> Days:
        """A vehicle's number means nothing from one day to the next."""
        chances = daily_chances(self.model, len(self.design.depots), len(self.planner.master.routes))
        return replace(join(parts), engine=engine, chances=chances, route_failures={})

    def _on_threads(self, function: Callable[[T], R], tasks: list[T], workers: int) -> list[R]:
        """The annealers release the GIL."""
        _ = self.planner.master
        if min(workers, len(tasks)) <= 1:
            return list(map(function, tasks))
        with ThreadPoolExecutor(workers) as pool:
            return list(pool.map(function, tasks))


def _row(unit_volumes: Array | None, day: int) -> Array | None:
    return None if unit_volumes is None else unit_volumes[day]


def _key_of(orders: Array, unit_volumes: Array | None) -> bytes:
    """Return a key that is equal for days that get the same plan."""
    return orders.tobytes() + (b"" if unit_volumes is None else unit_volumes.tobytes())


def charged_orders(scenario: Scenario) -> float:
    """The orders that a day's planning is reckoned by: as many as are expected, or the planner's least."""
    return max(LEAST_ORDERS, float(scenario.order_chances.sum()))


def planned_days(model: Model, seconds: float = 5) -> int:
    """A round number of days that takes about that long to plan on one core. It depends on sizes alone."""
    scenario = model.scenario
    if not scenario.uncertain:
        return affordable_days(model, 0.5, most=100_000)
    moves = charged_orders(scenario) * (scenario.daily_effort + OVERHEAD)
    return int(float(f"{np.clip(seconds * _MOVES_PER_SECOND / moves, *_DAYS):.2g}"))


def _use_of(itinerary: Itinerary) -> Use:
    scenario, design = itinerary.model.scenario, itinerary.design
    types = (vehicle.id for vehicle in itinerary.vehicles)
    return Use(
        vehicles=Counter(zip((route.depot for route in design.routes), types, strict=True)),
        shipped=dict.fromkeys(dict(design.depots), 0.0) | depot_loads(scenario, design.routes),
        calls=frozenset((customer, route.depot) for route in design.routes for customer in route.customers),
    )


def drive_plan(itinerary: Itinerary, stream: int, first: int, count: int, engine: str) -> Days:
    if engine == "simpy" or not itinerary.design.routes:  # the compiled day needs a vehicle
        days = tally(Engine(itinerary, stream).days(first, count))
    else:
        days = run(itinerary, stream, first, count)
    return with_use(days, itinerary)


def with_use(days: Days, itinerary: Itinerary) -> Days:
    """For days that were all driven by this plan."""
    left_out = constant(sum(order.amount for order in itinerary.left_out), len(days))
    return replace(days, columns=days.columns | {"left_out": left_out}, use=(_use_of(itinerary),) * len(days))
