"""One day's routes for one day's orders. They follow from the seed, the design and the orders alone."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from des.model import Model
from lrpsim_jit import Array
from optimizer.annealing.parameters import Parameters
from optimizer.daily.shortage import cut, rooms_for
from optimizer.problem.budget import Budget
from optimizer.problem.fleet import FleetProblem, needs_the_fleet, problem_of
from optimizer.problem.whole_loads import Splitting, splittings
from scenarios.checks.oversize import check_limits
from scenarios.model.design import Design, Route
from scenarios.model.recorded_days import with_unit_volumes
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import exceeds
from scenarios.routes.own_fleet import with_own_fleet
from scenarios.routes.violations import overloads
from scenarios.transforms.mornings import Network
from scenarios.transforms.simplifying import restated, simplified

_PARAMETERS = Parameters(hot=1.0, warm=0.6, cold=0.05)
LEAST_ORDERS = 20  # for which a day gets its moves, since so few take no time
MASTER_EFFORT = 5  # times a day's effort
_INSISTING = 4  # times the effort, before any order is given up
_HASTE = 4  # times less effort, for each way of splitting
_MOST_RESTORED, _MOST_ROOMS = 4, 2  # orders, and parts of each
_CRUMB = 1e-6  # of an order


class DayPlan(NamedTuple):
    """`carried` goes by customer. It is less than the order where the depots or the fleet fall short."""

    routes: tuple[Route, ...]
    carried: Array


class _Attempt(NamedTuple):
    """The cost is infinite if the routes break a rule of the `problem`."""

    routes: tuple[Route, ...]
    cost: float
    problem: Scenario | None

    @property
    def is_feasible(self) -> bool:
        return self.cost < math.inf


class Planner:
    """`effort` is in moves for each order."""

    def __init__(self, scenario: Scenario, design: Design, effort: int) -> None:
        self._scenario, self._design, self._effort = scenario, design, effort
        self.network = Network(with_own_fleet(scenario, design), design.depots)

    @cached_property
    def master(self) -> DayPlan:
        """For the mean day. Every other day starts from it."""
        return self._plan(self._scenario.nominal, self._design.routes, MASTER_EFFORT * self._effort, _PARAMETERS.hot)

    def plan(self, orders: Array, unit_volumes: Array | None = None) -> DayPlan:
        """Plan a day. Without `unit_volumes`, each order has its customer's usual volume per unit."""
        planner = self
        if unit_volumes is not None:
            planner = Planner(with_unit_volumes(self._scenario, unit_volumes), self._design, self._effort)
        return planner._plan(orders, self.master.routes, self._effort, _PARAMETERS.warm)

    def _plan(self, orders: Array, start: Sequence[Route], effort: int, heat: float) -> DayPlan:
        """The margin is given up first, and orders last."""
        wanted, margin = np.where(self.network.reaches, orders, 0.0), self._design.time_margin
        found = self._anneal(wanted, start, effort, heat, margin)
        if not found.is_feasible and margin is not None:
            found = self._anneal(wanted, found.routes, effort, heat, None)
        if not found.is_feasible and not exceeds(float(wanted.sum()), self.network.goods):
            found = self._anneal(wanted, found.routes, _INSISTING * effort, _PARAMETERS.hot, None)
        plan = DayPlan(found.routes, wanted) if found.is_feasible else self._with_less(wanted, found, effort)
        return plan._replace(routes=restated(Design((), plan.routes), self._scenario).routes)

    def _with_less(self, wanted: Array, found: _Attempt, effort: int) -> DayPlan:
        carried, cuts, may_have_room = wanted, 0, False
        while not found.is_feasible:
            less, is_exact = self._cut(found)
            carried, cuts = _placed(less, carried), cuts + 1
            may_have_room = cuts > 1 or not is_exact
            found = self._anneal(carried, found.routes, effort, _PARAMETERS.warm, None)
        short = np.argsort(carried - wanted, kind="stable")[: np.count_nonzero(carried < wanted)]
        for node in short[: _MOST_RESTORED if may_have_room else 0].tolist():
            carried, found = self._with_more(node, wanted[node], carried, found, effort)
        if self._design.time_margin is not None:
            trial = self._anneal(carried, found.routes, effort, _PARAMETERS.warm, self._design.time_margin)
            found = trial if trial.is_feasible else found
        return DayPlan(found.routes, carried)

    def _cut(self, found: _Attempt) -> tuple[Array, bool]:
        assert found.problem is not None
        return cut(found.problem, found.routes, spare_customers=bool(self._scenario.service_level))

    def _with_more(
        self, node: int, order: float, carried: Array, found: _Attempt, effort: int
    ) -> tuple[Array, _Attempt]:
        """All of a customer's order after all, or else as much of it as some trip has room for."""
        most, customer = (
            min(order - carried[node], self.network.goods - carried.sum()),
            self._scenario.instance.customers[node],
        )
        rooms = rooms_for(found.problem, found.routes, customer) if found.problem else []
        for extra in dict.fromkeys(min(most, room) for room in (most, *rooms[:_MOST_ROOMS])):
            more = carried.copy()
            more[node] = min(order, carried[node] + extra)
            if exceeds(more[node], carried[node] + _CRUMB * order):
                trial = self._anneal(more, found.routes, effort, _PARAMETERS.warm, None)
                if trial.is_feasible:
                    return more, trial
        return carried, found

    def _anneal(
        self, quantities: Array, start: Sequence[Route], effort: int, heat: float, margin: float | None
    ) -> _Attempt:
        """Where orders may be split into whole loads in several ways, each gets a short run first."""
        from optimizer.annealing.annealers import build_annealer  # slow to import, and of no use to fixed routes' jobs
        from optimizer.annealing.plain.run import NO_TOUR, Plan

        if not len(nodes := np.flatnonzero(quantities > 0)):
            return _Attempt((), 0.0, None)
        stated = self.network.problem(nodes, quantities, margin)
        check_limits(stated)  # a simulated day, or a design's own fleet, may need more loads than were checked before
        scenario = simplified(stated) if needs_the_fleet(stated) else stated

        def run(splitting: Splitting | None, first: Sequence[Route], effort: int) -> _Attempt:
            problem = problem_of(scenario, splitting)
            design = _as_start(scenario, first, complete=not isinstance(problem, FleetProblem))
            plan = build_annealer(problem, Model(scenario), _PARAMETERS, Budget(None, None)).nearest(
                Plan(math.inf, tuple(range(problem.depots)), problem.tour(design) if design.routes else NO_TOUR),
                effort * max(LEAST_ORDERS, problem.customers),
                heat,
                self._scenario.seed,
            )
            found = restated(Design(self.network.opened, problem.named(plan.tour)), stated)
            # A whole load fills whichever vehicle it gets, so it may take more from its depot than was reckoned with.
            is_overloaded = bool(splitting) and any(overloads(stated, found))
            return _Attempt(found.routes, math.inf if is_overloaded else plan.cost, stated)

        def drawback(attempt: _Attempt) -> tuple[float, float]:
            return attempt.cost, 0.0 if attempt.is_feasible else -float(self._cut(attempt)[0].sum())

        ways: Sequence[Splitting | None] = splittings(scenario) if needs_the_fleet(scenario) else [None]
        if len(ways) == 1:
            return run(ways[0], start, effort)
        trials = [(run(way, start, 1 + effort // _HASTE), way) for way in ways]
        best, way = min(trials, key=lambda trial: drawback(trial[0]))
        return min(run(way, best.routes, effort), best, key=drawback)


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
