"""Annealing one region, by whichever annealer the network needs."""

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
from optimizer.methods.large.regions import Cutter, Region
from optimizer.methods.large.stand_ins import is_piece
from optimizer.problem.arrays import Problem
from optimizer.problem.budget import Budget
from optimizer.problem.fleet import FleetProblem, needs_the_extension
from scenarios.model.design import Design, Route
from scenarios.model.scenario import Scenario
from scenarios.routes.loads import fullness

_REPAIRS = 4  # of a run that starts from routes which break a rule


class Round(NamedTuple):
    """`run` is in moves per customer. If it `insists`, keeping to the vehicles that there are comes before windows."""

    run: float
    hot: float
    cold: float
    forgets: bool = False
    insists: bool = False
    widening: float = 1.0
    """Its regions are so many times as large as usual."""


class Outcome(NamedTuple):
    """The cost is infinite if the routes are still the given ones, and were not priced or break a rule."""

    routes: list[Route]
    cost: float
    did_as_asked: bool = False


class Attempt(NamedTuple):
    annealer: Annealer
    start: Plan
    is_as_asked: bool


class RegionRun:
    def __init__(self, cutter: Cutter, budget: Budget, region: Region, round_: Round, seed: int) -> None:
        self._cutter, self._budget, self._region, self._round, self._seed = cutter, budget, region, round_, seed

    def outcome(self, share: Share, is_sound: bool) -> Outcome:
        """Unless the network `is_sound`, its routes may break any rule, and the time limit has to wait."""
        budget = self._budget if is_sound else Budget(None, None)
        if not (self._budget.interrupted or budget.expired):
            for annealer, start, is_as_asked in self._attempts(share, is_sound, budget):
                moves = max(100, int(self._round.run * annealer.problem.customers))
                found = annealer.run(start, moves, annealer.parameters.hot, self._seed)
                if found.cost == math.inf and len(start.tour) and (share.asked == share.granted or not is_as_asked):
                    found = annealer.price(start.tour)[0]
                if found.cost < math.inf:
                    return Outcome(_routes(annealer.problem, found), found.cost, is_as_asked)
                if self._budget.interrupted or budget.expired:
                    break
        return Outcome(self._region.routes, math.inf)

    def _attempts(self, share: Share, is_sound: bool, budget: Budget) -> Iterator[Attempt]:
        """Ever less demanding: with more vehicles than were asked, with any number, and with lateness."""
        granted = cache(lambda: self._annealer(share.granted, budget))
        has_routes = is_sound or granted().price(self._start(granted().problem).tour)[0].cost < math.inf
        has_enough = share.asked == share.granted
        if not has_enough and any(share.asked.values()):
            yield from self._with_fewer(share.asked, has_routes, budget)
        if has_routes:
            start = self._start(granted().problem)
            yield Attempt(granted(), start, has_enough)
            if lenient := granted().lenient():
                yield Attempt(lenient, start, has_enough)
            return
        if has_enough:
            afresh = self._annealer(share.granted, budget, repairs=True)
            yield Attempt(afresh, self._start(afresh.problem, with_routes=False), True)
        endless = self._annealer({(type_, None): math.inf for type_, _ in share.granted}, budget, repairs=True)
        start = self._start(endless.problem, with_routes=False)
        yield Attempt(endless, start, False)
        if lenient := endless.lenient():
            yield Attempt(lenient, start, has_enough)

    def _with_fewer(self, quota: Quota, has_routes: bool, budget: Budget) -> Iterator[Attempt]:
        annealer = self._annealer(quota, budget, repairs=True)
        start = self._start(annealer.problem, has_routes, emptiest_last=True)
        yield Attempt(annealer, start, True)
        if self._round.insists and (lenient := annealer.lenient()):
            yield Attempt(lenient, start, True)

    def _annealer(self, quota: Quota, budget: Budget, repairs: bool = False) -> Annealer:
        cutter, parameters = self._cutter, self._cutter.parameters
        scenario = cutter.scenario_of(self._region, quota, self._seed)
        problem = self._with_a_fleet(scenario) if cutter.has_fleet else Problem(scenario)
        annealer = build_annealer(problem, Model(scenario), parameters.annealing, budget)
        hot, cold = (heat * near_leg(problem) / annealer.leg for heat in (self._round.hot, self._round.cold))
        tuned = replace(annealer.parameters, hot=hot, warm=hot, cold=cold)
        if problem.customers > LONG_ROUTE * len(self._region.routes):
            tuned = replace(tuned, mean_removed=parameters.long_removed)
        if repairs:
            tuned = replace(tuned, repairs=_REPAIRS)
        return replace(annealer, parameters=tuned, records=False, forgets=self._round.forgets and not repairs)

    def _with_a_fleet(self, scenario: Scenario) -> FleetProblem:
        pieces = [node for id_, node in scenario.instance.customer_nodes.items() if is_piece(id_)]
        return FleetProblem(scenario, {}, pieces, needs_the_extension(self._cutter.scenario))

    def _start(self, problem: Problem, with_routes: bool = True, emptiest_last: bool = False) -> Plan:
        """The last routes are those that lose their vehicles."""
        routes = self._region.routes
        if emptiest_last:
            filled = fullness(problem.scenario, tuple(routes))
            routes = [routes[k] for k in sorted(range(len(routes)), key=lambda k: -filled[k])]
        tour = problem.tour(Design((), tuple(routes))) if with_routes else NO_TOUR
        return Plan(math.inf, tuple(range(problem.depots)), tour)


def _routes(problem: Problem, plan: Plan) -> list[Route]:
    """With a fleet, in the order in which they load."""
    if isinstance(problem, FleetProblem):
        return [problem.route(nodes.tolist()) for nodes in problem.routes(plan.tour)]
    return list(problem.named(plan.tour))
