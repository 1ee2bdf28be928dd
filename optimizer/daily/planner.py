"""One day's routes for one day's orders. They follow from the seed, the design and the orders alone."""

import math
from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from des.model import Model
from lrpsim_jit import Array
from optimizer.annealing.parameters import Parameters
from optimizer.daily.shortage import cut, rooms_for
from optimizer.problem.arrays import Problem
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
from scenarios.transforms.mornings import Network, with_trip_limit, with_uncertain_pickups
from scenarios.transforms.simplifying import restated, simplified

_BY_MOVES = {
    "small": Parameters(hot=1.0, warm=0.6, cold=0.05),
    # A day's run is short. It gains from removing more orders at once, and from staying close to feasible routes.
    "large": Parameters(hot=1.0, warm=0.9, cold=0.15, mean_removed=10.0, vehicle_share=0.75, penalty=12.0),
}
_MOST_ROUNDS = {"small": 1, "large": 4}
_LEAST_ROUND = 1.5  # moves, times the square of the number of orders
LEAST_ORDERS = 20  # a day with fewer orders gets the moves for this many, which take hardly any time
MASTER_EFFORT = 5  # times a day's effort
_LAST_TRY_EFFORT = 4  # times a day's effort, before any order is given up
_SPLIT_TRIAL_DIVISOR = 4  # of the effort, for trying each way of splitting deliveries
_MOST_RESTORED_ORDERS = 4
_MOST_PARTIAL_TRIES = 2  # for each restored order
_FLEET_MOVE_WORK = 2  # a move of the annealer for fleets takes as long as this many moves of the plain annealer
_FLEET_RUN_WORK = 2400  # and so does preparing one of its runs
_PICKUP_DAYS = 256  # on which uncertain pickups are sampled
_SAMPLED_MOVE_WORK = 5  # as `_FLEET_MOVE_WORK`, for a move that is priced on those days
_NEGLIGIBLE_SHARE = 1e-6  # of an order


class DayPlan(NamedTuple):
    """A day's routes, and the quantity `carried` to each customer, which is less than its order in a shortage.

    Where there are pickups, `carried` is the most that is planned for in each direction.
    With a `trip_limit`, no trip carries more than that, so that several depots can share a very large order.
    """

    routes: tuple[Route, ...]
    carried: Array
    trip_limit: float | None = None


class _Attempt(NamedTuple):
    """The result of one annealing run. Its cost is infinite if the routes break a rule of the `problem`."""

    routes: tuple[Route, ...]
    cost: float
    problem: Scenario | None

    @property
    def is_feasible(self) -> bool:
        return self.cost < math.inf


def planned_pickups(scenario: Scenario) -> Array:
    """Return the pickups that a morning plans for. Each is learned on arrival, so whoever may have one is visited."""
    instance = scenario.instance
    if not instance.has_pickups:
        return scenario.ordering.nominal_pickups
    may_have_one = np.array([pickup.largest() > 0 for pickup in scenario.ordering.pickups])
    nominal = scenario.ordering.nominal_pickups
    return np.where(may_have_one & (nominal == 0), _NEGLIGIBLE_SHARE * instance.capacity, nominal)


class Planner:
    """Plans single days for one design, with `effort` annealing moves for each order.

    The quantities that it weighs and cuts are each customer's order or its planned pickup, whichever is larger.
    """

    def __init__(self, scenario: Scenario, design: Design, effort: int) -> None:
        self._scenario = scenario
        self._design = design
        self._effort = effort
        self._parameters = _BY_MOVES[scenario.daily_moves]
        self.network = Network(with_own_fleet(scenario, design), design.depots)
        self.pickups = planned_pickups(scenario)
        self.has_uncertain_pickups = scenario.instance.has_pickups and scenario.ordering.mirror.is_uncertain
        self._orders = np.full(len(self.pickups), math.inf)
        self._work = 0

    @cached_property
    def master(self) -> DayPlan:
        """The plan for mean demands, from which the search for every other day starts."""
        return self._plan(
            self._scenario.nominal, self._design.routes, MASTER_EFFORT * self._effort, self._parameters.hot
        )

    def plan(self, orders: Array, unit_volumes: Array | None = None) -> DayPlan:
        """Plan a day. Without `unit_volumes`, each order has its customer's usual volume per unit."""
        planner = self
        if unit_volumes is not None:
            planner = Planner(with_unit_volumes(self._scenario, unit_volumes), self._design, self._effort)
        return planner._plan(orders, self.master.routes, self._effort, self._parameters.warm)

    def work_for(self, orders: Array) -> int:
        """Plan a day from nothing, and return the work that it took, in moves of the plain annealer."""
        planner = self._for_a_day(orders)
        planner._plan_as_ordered(self._wanted(orders), (), self._effort, self._parameters.hot)
        return planner._work - self._work

    def _for_a_day(self, orders: Array) -> "Planner":
        """Return a copy that knows a day's orders. Threads share the original."""
        planner = copy(self)
        planner._orders = orders
        return planner

    def _wanted(self, orders: Array) -> Array:
        return np.where(self.network.reaches, np.maximum(orders, self.pickups), 0.0)

    def _plan(self, orders: Array, start: Sequence[Route], effort: int, temperature: float) -> DayPlan:
        """Search from the routes `start`. An order that no depot can supply alone is shared among several."""
        wanted = self._wanted(orders)
        trip_limit = self.network.trip_limit_for(float(wanted.max()))
        if trip_limit is None:
            return self._for_a_day(orders)._plan_as_ordered(wanted, start, effort, temperature)
        planner = Planner(with_trip_limit(self._scenario, trip_limit), self._design, self._effort)._for_a_day(orders)
        return planner._plan_as_ordered(wanted, start, effort, temperature)._replace(trip_limit=trip_limit)

    def _plan_as_ordered(self, wanted: Array, start: Sequence[Route], effort: int, temperature: float) -> DayPlan:
        """Search from the routes `start`. If no plan is feasible, give up the time margin first, and orders last."""
        margin = self._design.time_margin
        found = self._anneal(wanted, start, effort, temperature, margin)
        if not found.is_feasible and margin is not None:
            found = self._anneal(wanted, found.routes, effort, temperature, None)
        if not found.is_feasible and not exceeds(float(wanted.sum()), self.network.goods):
            found = self._anneal(wanted, found.routes, _LAST_TRY_EFFORT * effort, self._parameters.hot, None)
        plan = DayPlan(found.routes, wanted) if found.is_feasible else self._with_less(wanted, found, effort)
        return plan._replace(routes=restated(Design((), plan.routes), self._scenario).routes)

    def _with_less(self, wanted: Array, found: _Attempt, effort: int) -> DayPlan:
        """Cut orders until the plan is feasible, and then restore what still fits."""
        carried = wanted
        cuts = 0
        may_have_room = False
        while not found.is_feasible:
            reduced, is_minimal = self._cut(found)
            carried = _scattered(reduced, carried)
            cuts += 1
            may_have_room = cuts > 1 or not is_minimal
            found = self._anneal(carried, found.routes, effort, self._parameters.warm, None)
        if may_have_room:
            most_cut_first = np.argsort(carried - wanted, kind="stable")[: np.count_nonzero(carried < wanted)]
            for node in most_cut_first[:_MOST_RESTORED_ORDERS].tolist():
                carried, found = self._with_more(node, wanted[node], carried, found, effort)
        if self._design.time_margin is not None:
            trial = self._anneal(carried, found.routes, effort, self._parameters.warm, self._design.time_margin)
            found = trial if trial.is_feasible else found
        return DayPlan(found.routes, carried)

    def _cut(self, found: _Attempt) -> tuple[Array, bool]:
        assert found.problem is not None
        return cut(found.problem, found.routes, spare_customers=bool(self._scenario.service_level))

    def _with_more(
        self, node: int, order: float, carried: Array, found: _Attempt, effort: int
    ) -> tuple[Array, _Attempt]:
        """Try to restore a customer's whole order, or else as much of it as some trip has room for."""
        most = min(order - carried[node], self.network.goods - carried.sum())
        customer = self._scenario.instance.customers[node]
        rooms = rooms_for(found.problem, found.routes, customer) if found.problem else []
        for extra in dict.fromkeys(min(most, room) for room in (most, *rooms[:_MOST_PARTIAL_TRIES])):
            more = carried.copy()
            more[node] = min(order, carried[node] + extra)
            if exceeds(more[node], carried[node] + _NEGLIGIBLE_SHARE * order):
                trial = self._anneal(more, found.routes, effort, self._parameters.warm, None)
                if trial.is_feasible:
                    return more, trial
        return carried, found

    def _anneal(
        self, quantities: Array, start: Sequence[Route], effort: int, temperature: float, margin: float | None
    ) -> _Attempt:
        """Anneal routes for these quantities. If deliveries can be split in several ways, try each way briefly."""
        from optimizer.annealing.annealers import build_annealer  # slow to import, and of no use to fixed routes' jobs
        from optimizer.annealing.plain.run import NO_TOUR, Plan

        nodes = np.flatnonzero(quantities > 0)
        if not len(nodes):
            return _Attempt((), 0.0, None)
        deliveries = np.minimum(quantities, self._orders)
        stated = self.network.problem(nodes, deliveries, margin, np.minimum(quantities, self.pickups))
        check_limits(stated)  # a simulated day, or a design's own fleet, may need more loads than were checked before
        scenario = simplified(stated) if needs_the_fleet(stated) else stated
        # Pickups are learned on arrival. Pricing the trips to unload them makes a plan keep the room that pays.
        prices_unloading = self.has_uncertain_pickups and scenario.instance.has_pickups
        model = Model(with_uncertain_pickups(scenario, self._scenario) if prices_unloading else scenario)
        move_work = _SAMPLED_MOVE_WORK if prices_unloading else _FLEET_MOVE_WORK

        def run(splitting: Splitting | None, first: Sequence[Route], effort: int) -> _Attempt:
            problem = problem_of(scenario, splitting)
            design = _as_start(scenario, first, complete=not isinstance(problem, FleetProblem))
            plan = Plan(math.inf, tuple(range(problem.depots)), problem.tour(design) if design.routes else NO_TOUR)
            moves = effort * max(LEAST_ORDERS, problem.customers)
            self._work += move_work * moves + _FLEET_RUN_WORK if isinstance(problem, FleetProblem) else moves
            annealer = build_annealer(problem, model, self._parameters, Budget(None, None))
            if prices_unloading:
                annealer = replace(annealer, pricing=annealer.pricing.coarse(_PICKUP_DAYS))
            rounds = self._rounds(problem, moves)
            seed = self._scenario.seed
            plan = annealer.nearest(plan, moves // rounds, temperature, seed)
            for later in range(1, rounds):
                plan = annealer.nearest(plan, moves // rounds, self._parameters.warm, seed + later)
            found = restated(Design(self.network.opened, problem.named(plan.tour)), stated)
            # A split delivery fills whichever vehicle it gets, so it may take more from its depot than was assumed.
            is_overloaded = bool(splitting) and any(overloads(stated, found))
            return _Attempt(found.routes, math.inf if is_overloaded else plan.cost, stated)

        def rank(attempt: _Attempt) -> tuple[float, float]:
            """Rank feasible attempts by their cost, and the others by how much they can carry."""
            return attempt.cost, 0.0 if attempt.is_feasible else -float(self._cut(attempt)[0].sum())

        ways: Sequence[Splitting | None] = splittings(scenario) if needs_the_fleet(scenario) else [None]
        if len(ways) == 1:
            return run(ways[0], start, effort)
        trials = [(run(way, start, 1 + effort // _SPLIT_TRIAL_DIVISOR), way) for way in ways]
        best, way = min(trials, key=lambda trial: rank(trial[0]))
        return min(run(way, best.routes, effort), best, key=rank)

    def _rounds(self, problem: Problem, moves: int) -> int:
        """Return into how many runs the moves are divided. Each run starts from the best routes so far.

        A day with few orders settles early in a run. With a fleet, preparing another run takes too long.
        """
        affordable = 0 if isinstance(problem, FleetProblem) else int(moves / (_LEAST_ROUND * problem.customers**2))
        return max(1, min(affordable, _MOST_ROUNDS[self._scenario.daily_moves]))


def _scattered(values: Array, quantities: Array) -> Array:
    """Return an array like `quantities`, with `values` in place of its positive entries."""
    result = np.zeros(len(quantities))
    result[quantities > 0] = values
    return result


def _as_start(scenario: Scenario, routes: Sequence[Route], complete: bool) -> Design:
    """Return the part of these routes that applies today. If `complete`, it visits each customer exactly once."""
    instance = scenario.instance
    seen: set[str] = set()
    kept: list[Route] = []
    for route in restated(Design((), tuple(routes)), scenario).routes:
        if route.depot in instance.depot_nodes and route.vehicle in instance.vehicle_types:
            trips = []
            for trip in route.trips:
                trips.append([id_ for id_ in trip if id_ in instance.customer_nodes and id_ not in seen])
                if complete:
                    seen.update(trips[-1])
            kept.append(Route.of_trips(route.depot, trips, route.vehicle))
    if complete and seen:
        kept += [Route(instance.depots[0].id, (id_,)) for id_ in instance.customer_nodes if id_ not in seen]
    return Design((), tuple(route for route in kept if route.customers))
