"""One day's routes for one day's orders. They follow from the seed, the design and the orders alone."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from des.model import Model
from lrpsim_jit import Array
from optimizer.annealing.annealers import build_annealer
from optimizer.annealing.parameters import Parameters
from optimizer.annealing.plain.run import NO_TOUR, Plan
from optimizer.daily.shortage import cut
from optimizer.problem.budget import Budget
from optimizer.problem.fleet import FleetProblem, needs_the_fleet, problem_of
from optimizer.problem.whole_loads import splittings
from scenarios.design import Design, Route
from scenarios.feasibility import exceeds
from scenarios.mornings import Network
from scenarios.scenario import Scenario
from scenarios.simplifying import restated, simplified

_PARAMETERS = Parameters(hot=1.0, warm=0.6, cold=0.05)
_LEAST_ORDERS = 20  # for which a day gets its moves, since so few take no time
_MASTER = 5  # times a day's effort
_INSISTING = 4  # times the effort, before any order is given up
_MOST_RESTORED = 4


class DayPlan(NamedTuple):
    """`carried` goes by customer. It is less than the order where the depots or the fleet fall short."""

    routes: tuple[Route, ...]
    carried: Array


class _Attempt(NamedTuple):
    routes: tuple[Route, ...]
    is_feasible: bool
    problem: Scenario | None


class Planner:
    """`effort` is in moves for each order."""

    def __init__(self, scenario: Scenario, design: Design, effort: int) -> None:
        self._scenario, self._design, self._effort = scenario, design, effort
        self.network = Network(scenario, design.depots)

    @cached_property
    def master(self) -> DayPlan:
        """For the mean day. Every other day starts from it."""
        return self._plan(self._scenario.nominal, self._design.routes, _MASTER * self._effort, _PARAMETERS.hot)

    def plan(self, orders: Array) -> DayPlan:
        if np.array_equal(orders, self._scenario.nominal):
            return self.master
        return self._plan(orders, self.master.routes, self._effort, _PARAMETERS.warm)

    def _plan(self, orders: Array, start: Sequence[Route], effort: int, heat: float) -> DayPlan:
        """The margin is given up first, and orders last."""
        wanted, margin = np.where(self.network.reaches, orders, 0.0), self._design.time_margin
        found = self._anneal(wanted, start, effort, heat, margin)
        if not found.is_feasible and margin is not None:
            found = self._anneal(wanted, found.routes, effort, heat, None)
        if not found.is_feasible and not exceeds(float(wanted.sum()), self.network.goods):
            found = self._anneal(wanted, found.routes, _INSISTING * effort, _PARAMETERS.hot, None)
        return DayPlan(found.routes, wanted) if found.is_feasible else self._with_less(wanted, found, effort)

    def _with_less(self, wanted: Array, found: _Attempt, effort: int) -> DayPlan:
        carried, cuts, may_have_room = wanted, 0, False
        while not found.is_feasible:
            assert found.problem is not None
            less, is_exact = cut(found.problem, found.routes, spare_customers=bool(self._scenario.service_level))
            carried, cuts = _placed(less, carried), cuts + 1
            may_have_room = cuts > 1 or not is_exact
            found = self._anneal(carried, found.routes, effort, _PARAMETERS.warm, None)
        short = np.argsort(carried - wanted, kind="stable")[: np.count_nonzero(carried < wanted)]
        for node in short[: _MOST_RESTORED if may_have_room else 0].tolist():
            more = carried.copy()
            more[node] = min(wanted[node], carried[node] + self.network.goods - carried.sum())
            if exceeds(more[node], carried[node]):
                trial = self._anneal(more, found.routes, 1 + effort // 2, _PARAMETERS.warm, None)
                carried, found = (more, trial) if trial.is_feasible else (carried, found)
        if self._design.time_margin is not None:
            trial = self._anneal(carried, found.routes, effort, _PARAMETERS.warm, self._design.time_margin)
            found = trial if trial.is_feasible else found
        return DayPlan(found.routes, carried)

    def _anneal(
        self, quantities: Array, start: Sequence[Route], effort: int, heat: float, margin: float | None
    ) -> _Attempt:
        if not len(nodes := np.flatnonzero(quantities > 0)):
            return _Attempt((), True, None)
        stated = self.network.problem(nodes, quantities, margin)
        scenario = simplified(stated) if needs_the_fleet(stated) else stated
        problem = problem_of(scenario, splittings(scenario)[0] if scenario.whole_loads.any() else None)
        first = _as_start(scenario, start, complete=not isinstance(problem, FleetProblem))
        annealer = build_annealer(problem, Model(scenario), _PARAMETERS, Budget(None, None))
        plan = annealer.nearest(
            Plan(math.inf, tuple(range(problem.depots)), problem.tour(first) if first.routes else NO_TOUR),
            effort * max(_LEAST_ORDERS, problem.customers),
            heat,
            self._scenario.seed,
        )
        return _Attempt(restated(Design((), problem.named(plan.tour)), stated).routes, plan.cost < math.inf, stated)


def _placed(values: Array, quantities: Array) -> Array:
    """The values in the places of the quantities above 0."""
    result = np.zeros(len(quantities))
    result[quantities > 0] = values
    return result


def _as_start(scenario: Scenario, routes: Sequence[Route], complete: bool) -> Design:
    """What is left of these routes today. To be `complete`, it has each customer exactly once."""
    instance, seen, kept = scenario.instance, set[str](), list[Route]()
    for route in restated(Design((), tuple(routes)), scenario).routes:
        if route.depot in instance.depot_nodes and route.vehicle in instance.vehicle_types:
            trips = []
            for trip in route.trips:
                trips.append([id_ for id_ in trip if id_ in instance.customer_nodes and id_ not in seen])
                seen.update(trips[-1] if complete else ())
            kept.append(Route.of_trips(route.depot, trips, route.vehicle))
    if complete and seen:
        kept += [Route(instance.depots[0].id, (id_,)) for id_ in instance.customer_nodes if id_ not in seen]
    return Design((), tuple(route for route in kept if route.customers))
