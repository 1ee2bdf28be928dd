"""One run of annealing on one region, with fallbacks for when the region cannot keep to its quota of vehicles."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from des.model import Model
from optimizer.annealing.annealers import build_annealer, near_leg
from optimizer.annealing.parameters import LONG_ROUTE
from optimizer.annealing.plain.run import NO_TOUR, Annealer, Plan
from optimizer.methods.large.quotas import Quota, Share
from optimizer.methods.large.regions import Region, RegionCutter
from optimizer.methods.large.stand_ins import is_full_load
from optimizer.problem.arrays import Problem
from optimizer.problem.budget import Budget
from optimizer.problem.fleet import FleetProblem, extensions_for
from scenarios.model.design import Design, Route
from scenarios.model.scenario import Scenario
from scenarios.routes.loads import fullness

_REPAIRS = 4  # with ever higher penalties, in a run that starts from infeasible routes


class RoundSettings(NamedTuple):
    """What the runs of one round share: their length in moves per customer, and their first and last temperature."""

    run: float
    hot: float
    cold: float
    forgets: bool = False
    """Whether a run returns the best of its last stretch only, so that the next round goes on with the cooling."""
    allows_lateness: bool = False
    """Whether a region should rather miss time windows than keep a vehicle that it is asked to give up."""
    region_scale: float = 1.0
    """The size of the regions, as a multiple of the usual size."""


class Outcome(NamedTuple):
    """A region's new routes, their cost, and whether they use no more vehicles than the region was asked to.

    The cost is infinite if the routes are still the given ones, and either were not priced or are infeasible.
    """

    routes: list[Route]
    cost: float
    meets_request: bool = False


class _Attempt(NamedTuple):
    annealer: Annealer
    start: Plan
    meets_request: bool


class RegionRun:
    """The work on one region in one round."""

    def __init__(
        self, cutter: RegionCutter, budget: Budget, region: Region, settings: RoundSettings, seed: int
    ) -> None:
        self._cutter = cutter
        self._budget = budget
        self._region = region
        self._settings = settings
        self._seed = seed

    def outcome(self, share: Share, keeps_route_rules: bool) -> Outcome:
        """Return the result of the first attempt that ends feasible, or else the given routes.

        Unless the network `keeps_route_rules`, there is no design to return yet, so the time limit is ignored.
        """
        budget = self._budget if keeps_route_rules else Budget(None, None)
        if not (self._budget.interrupted or budget.expired):
            for annealer, start, meets_request in self._attempts(share, keeps_route_rules, budget):
                moves = max(100, int(self._settings.run * annealer.problem.customers))
                found = annealer.run(start, moves, annealer.parameters.hot, self._seed)
                has_fewer_vehicles = meets_request and share.asked != share.granted
                if found.cost == math.inf and len(start.tour) and not has_fewer_vehicles:
                    found = annealer.price(start.tour)[0]  # the start itself may be feasible
                if found.cost < math.inf:
                    return Outcome(_routes_of(annealer.problem, found), found.cost, meets_request)
                if self._budget.interrupted or budget.expired:
                    break
        return Outcome(self._region.routes, math.inf)

    def _attempts(self, share: Share, keeps_route_rules: bool, budget: Budget) -> Iterator[_Attempt]:
        """Yield ever easier attempts: with the vehicles asked for, those granted, any number, and with lateness."""
        granted = cache(lambda: self._annealer(share.granted, budget))  # built only if it is needed
        is_feasible = keeps_route_rules or granted().price(self._start(granted().problem).tour)[0].cost < math.inf
        may_keep_all = share.asked == share.granted
        if not may_keep_all and any(share.asked.values()):
            yield from self._attempts_with_fewer_vehicles(share.asked, is_feasible, budget)
        if is_feasible:
            start = self._start(granted().problem)
            yield _Attempt(granted(), start, may_keep_all)
            if lenient := granted().lenient():
                yield _Attempt(lenient, start, may_keep_all)
            return
        if may_keep_all:
            afresh = self._annealer(share.granted, budget, must_repair=True)
            yield _Attempt(afresh, self._start(afresh.problem, with_routes=False), True)
        unlimited = self._annealer({(type_, None): math.inf for type_, _ in share.granted}, budget, must_repair=True)
        start = self._start(unlimited.problem, with_routes=False)
        yield _Attempt(unlimited, start, False)
        if lenient := unlimited.lenient():
            yield _Attempt(lenient, start, may_keep_all)

    def _attempts_with_fewer_vehicles(self, quota: Quota, with_routes: bool, budget: Budget) -> Iterator[_Attempt]:
        annealer = self._annealer(quota, budget, must_repair=True)
        start = self._start(annealer.problem, with_routes, emptiest_last=True)
        yield _Attempt(annealer, start, True)
        if self._settings.allows_lateness and (lenient := annealer.lenient()):
            yield _Attempt(lenient, start, True)

    def _annealer(self, quota: Quota, budget: Budget, must_repair: bool = False) -> Annealer:
        """Build the annealer for the region with this fleet. With `must_repair`, it expects an infeasible start."""
        cutter = self._cutter
        settings = self._settings
        scenario = cutter.scenario_of(self._region, quota, self._seed)
        problem = self._fleet_problem(scenario) if cutter.has_fleet else Problem(scenario)
        annealer = build_annealer(problem, Model(scenario), cutter.parameters.annealing, budget)
        hot, cold = (temperature * near_leg(problem) / annealer.leg for temperature in (settings.hot, settings.cold))
        parameters = replace(annealer.parameters, hot=hot, warm=hot, cold=cold)
        if problem.customers > LONG_ROUTE * len(self._region.routes):
            parameters = replace(parameters, mean_removed=cutter.parameters.long_removed)
        if must_repair:
            parameters = replace(parameters, repairs=_REPAIRS)
        return replace(annealer, parameters=parameters, records=False, forgets=settings.forgets and not must_repair)

    def _fleet_problem(self, scenario: Scenario) -> FleetProblem:
        full_loads = [node for id_, node in scenario.instance.customer_nodes.items() if is_full_load(id_)]
        return FleetProblem(scenario, {}, full_loads, extensions_for(self._cutter.scenario))

    def _start(self, problem: Problem, with_routes: bool = True, emptiest_last: bool = False) -> Plan:
        """Return the start of a run. If there are too few vehicles, the last routes are those that lose theirs."""
        routes = self._region.routes
        if emptiest_last:
            filled = fullness(problem.scenario, tuple(routes))
            routes = [routes[k] for k in sorted(range(len(routes)), key=lambda k: -filled[k])]
        tour = problem.tour(Design((), tuple(routes))) if with_routes else NO_TOUR
        return Plan(math.inf, tuple(range(problem.depots)), tour)


def _routes_of(problem: Problem, plan: Plan) -> list[Route]:
    """Return the plan's routes. With a fleet they stay in the plan's order, which is the order of loading."""
    if isinstance(problem, FleetProblem):
        return [problem.route(nodes.tolist()) for nodes in problem.routes(plan.tour)]
    return list(problem.named(plan.tour))
