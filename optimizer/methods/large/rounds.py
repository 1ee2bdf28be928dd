"""Annealing a large design: each round cuts it into regions anew, and is a little cooler than the one before."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from des.model import Model
from lrpsim_jit import Array
from optimizer.annealing.annealers import build_annealer, near_leg
from optimizer.annealing.parameters import LONG_ROUTE, MOVES_PER_ITERATION
from optimizer.annealing.plain.run import Plan
from optimizer.methods.large.parameters import LargeParameters
from optimizer.methods.large.regions import Cutter, Region
from optimizer.problem.arrays import Problem
from optimizer.problem.workers import Workers
from scenarios.feasibility import cheapest_size
from scenarios.scenario import Scenario

_FIRST_RUN = 20  # moves per customer, while the pace is not known
_SAMPLING_ERROR = 0.002  # each round is priced on days of its own, so a later one need not seem cheaper to be so


class _Round(NamedTuple):
    run: float
    hot: float
    cold: float
    forgets: bool


class Rounds:
    def __init__(self, scenario: Scenario, workers: Workers, parameters: LargeParameters, records: bool) -> None:
        self.scenario, self.workers, self.parameters, self.records = scenario, workers, parameters, records
        self.cutter, self.n, self.budget = Cutter(scenario, parameters), len(scenario.nominal), workers.budget
        self._rng, self._pace = np.random.default_rng(scenario.seed), 0.0

    def improve(self, stage: str, routes: list[Array], least: float, until: float) -> list[Array]:
        """The cheapest routes by the time that `until` of the budget is used. Those given cost `least`."""
        parameters, done, best, known = self.parameters, 0.0, routes, least
        hot = self._hot(routes)
        while (left := self._left(until)) > 0.02 * done and left > 0:
            whole = done + left
            run = min(parameters.region_run, whole / parameters.least_rounds) if self._pace else min(_FIRST_RUN, left)
            run = left if left < 1.5 * run else run
            heats = [hot * (parameters.cold / hot) ** (spent / whole) for spent in (done, done + run)]
            round_ = _Round(run, heats[0], heats[1], done + 3 * run < whole)
            round_ = round_ if self._pace else _Round(run, parameters.cold, parameters.cold, False)
            (routes, cost), done = self._round(stage, routes, round_), done + run
            # A round that was cut short has no cost. Unless it forgets, it has made no region worse.
            known = known if cost == math.inf and not round_.forgets else cost
            if known < least * (1 + _SAMPLING_ERROR * self.scenario.uncertain) or known == least:
                best, least = routes, min(least, known)
            if self.records:
                self.budget.record(least)
        return best

    def race(self, entrants: Iterable[list[Array]], until: float) -> tuple[float, list[Array]]:
        """The cheapest after short runs, and its cost. As many take part as there is time for."""
        runs, field = self.parameters.race_runs, list[tuple[float, list[Array]]]()

        def heat(routes: list[Array], run: float) -> tuple[float, list[Array]]:
            cold = self.parameters.cold
            return self._round("racing depot sets", routes, _Round(run, max(cold, self._hot(routes) / 3), cold, False))[
                ::-1
            ]

        for routes in entrants:
            field.append(heat(routes, runs[0]))
            if len(field) == self.parameters.most_sets or self._left(until) < (len(runs) - 1) * runs[0] * (
                len(field) + 1
            ):
                break
        for run in runs[1:]:
            if len(field) > 2 and self._left(until) > run:
                field = [heat(routes, run) for _, routes in sorted(field, key=itemgetter(0))[: max(2, len(field) // 3)]]
        return min(field, key=itemgetter(0))

    def _hot(self, routes: list[Array]) -> float:
        return self.parameters.hot * max(1.0, self.n / len(routes) / self.parameters.short_route)

    def _left(self, until: float) -> float:
        """In moves per customer."""
        budget = self.budget
        by_time = (until * budget.seconds - budget.elapsed) * (self._pace or 1e6)
        by_count = (until * budget.iterations - budget.spent) * MOVES_PER_ITERATION
        return 0 if budget.interrupted else min(by_time, by_count) / self.n

    def _round(self, stage: str, routes: list[Array], round_: _Round) -> tuple[list[Array], float]:
        """The cost is infinite if the time ended first."""
        began, regions = self.budget.elapsed, list(self.cutter.cut(routes, self.workers.count, self._rng))
        regions.sort(key=lambda region: -sum(map(len, region.routes)))
        tasks = [partial(self._improved, region, round_, int(self._rng.integers(2**62))) for region in regions]
        parts, costs = zip(*self.workers.run(stage, tasks), strict=True)
        self._pace = round_.run * self.n / max(1e-4, self.budget.elapsed - began)
        self.budget.spent += round_.run * self.n / MOVES_PER_ITERATION
        routes = [route for part in parts for route in part]
        return routes, sum(costs) + self._opening(routes, {site for region in regions for site in region.shared})

    def _opening(self, routes: list[Array], sites: set[int]) -> float:
        loads, places = dict.fromkeys(sites, 0.0), self.scenario.instance.places
        for route in routes:
            if route[0] in loads:
                loads[route[0]] += self.scenario.nominal[route[1:]].sum()
        return sum(cheapest_size(self.scenario, places[site].id, load).cost for site, load in loads.items())

    def _improved(self, region: Region, round_: _Round, seed: int) -> tuple[list[Array], float]:
        if self.budget.expired:
            return region.routes, math.inf
        scenario, nodes = self.cutter.scenario_of(region, seed)
        problem = Problem(scenario)
        nodes = nodes[problem.nodes]
        annealer = build_annealer(problem, Model(scenario), self.parameters.annealing, self.budget)
        hot, cold = (heat * near_leg(problem) / annealer.leg for heat in (round_.hot, round_.cold))
        tuned = replace(annealer.parameters, hot=hot, warm=hot, cold=cold)
        if problem.customers > LONG_ROUTE * len(region.routes):
            tuned = replace(tuned, mean_removed=self.parameters.long_removed)
        annealer = replace(annealer, parameters=tuned, records=False, forgets=round_.forgets)
        order = np.argsort(nodes)
        tour = order[np.searchsorted(nodes[order], np.concatenate(region.routes))].astype(np.int32)
        plan, moves = Plan(math.inf, problem.depots_of(tour), tour), round_.run * problem.customers
        found = annealer.run(plan, max(100, int(moves)), hot, seed)
        found = found if found.cost < math.inf else annealer.price(plan.tour)[0]
        if found.cost == math.inf:
            return region.routes, math.inf
        return [nodes[route] for route in problem.routes(found.tour)], found.cost
