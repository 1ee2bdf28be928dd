"""Rounds in which the routes are cut into regions anew, and each region is annealed."""

import math
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from optimizer.annealing.parameters import MOVES_PER_ITERATION
from optimizer.methods.large.parameters import LargeParameters
from optimizer.methods.large.quotas import excess, share_out
from optimizer.methods.large.region_run import Outcome, RegionRun, Round
from optimizer.methods.large.regions import Cutter, Region
from optimizer.problem.workers import Workers
from scenarios.model.design import Route
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import cheapest_size
from scenarios.routes.loads import depot_loads

_FIRST_RUN, _LEAST_RUN, _MENDING_RUN = 20, 5, 40  # moves per customer
_SOUNDING_ROUNDS, _PATIENCE = 3, 3  # rounds
_SAMPLING_ERROR = 0.002  # each round is priced on days of its own, so a later one need not seem cheaper to be so


class Layout(NamedTuple):
    """If it `is_sound`, its routes keep every rule but that they take so many vehicles in `excess`."""

    routes: list[Route]
    cost: float
    is_sound: bool = True
    excess: int = 0

    @property
    def faults(self) -> float:
        return self.excess if self.is_sound else math.inf

    @property
    def rank(self) -> tuple[float, float]:
        return self.faults, self.cost


class Rounds:
    def __init__(self, scenario: Scenario, workers: Workers, parameters: LargeParameters, records: bool) -> None:
        self.scenario, self.workers, self.parameters, self.records = scenario, workers, parameters, records
        self.cutter, self.n, self.budget = Cutter(scenario, parameters), len(scenario.nominal), workers.budget
        self._rng, self._pace, self._boldness = np.random.default_rng(scenario.seed), 0.0, 1.0

    def sound(self, layout: Layout) -> Layout:
        """However long that takes, as far as a few rounds can."""
        for number in range(_SOUNDING_ROUNDS):
            if not layout.is_sound and not self.budget.interrupted:
                run = float(np.clip(self._left(0.1), _LEAST_RUN, _FIRST_RUN)) * 3**number
                layout = self._round(
                    "laying first routes", layout, Round(run, self._warm(layout), self.parameters.cold)
                )
        self._record(layout)
        return layout

    def mend(self, layout: Layout, until: float) -> Layout:
        """Give up the vehicles in excess.

        Where that stalls, regions grow, so that each has a vehicle's worth of room, and at last windows may be missed.
        """
        stalled, widening = 0, 1.0
        while layout.faults and (left := self._left(until)) > 1:
            run = min(left, _MENDING_RUN * (1 + stalled), self.parameters.region_run * 2)
            round_ = Round(run, self._warm(layout), self.parameters.cold, False, stalled >= _PATIENCE, widening)
            before, layout = layout, self._round("fitting the fleet", layout, round_)
            stalled = 0 if layout.faults < before.faults else stalled + 1
            widening = min(2 * widening, self.n) if stalled else widening
        self._record(layout)
        return layout

    def improve(self, stage: str, layout: Layout, until: float) -> Layout:
        """The best by the time that `until` of the budget is used."""
        parameters, done, best, hot = self.parameters, 0.0, layout, self._hot(layout)
        while (left := self._left(until)) > 0.02 * done and left > 0:
            whole = done + left
            run = min(parameters.region_run, whole / parameters.least_rounds) if self._pace else min(_FIRST_RUN, left)
            run = left if left < 1.5 * run else run
            heats = [hot * (parameters.cold / hot) ** (spent / whole) for spent in (done, done + run)]
            round_ = Round(run, heats[0], heats[1], forgets=done + 3 * run < whole)
            round_ = round_ if self._pace else Round(run, parameters.cold, parameters.cold)
            known, layout, done = layout.cost, self._round(stage, layout, round_), done + run
            if layout.cost == math.inf and not round_.forgets:  # it was cut short, and has made no region worse
                layout = layout._replace(cost=known)
            if layout.rank <= (best.faults, best.cost * (1 + _SAMPLING_ERROR * self.scenario.random)):
                best = layout._replace(cost=min(layout.cost, best.cost)) if layout.faults == best.faults else layout
            self._record(best)
        return best

    def race(self, entrants: Iterable[Layout], until: float) -> Layout:
        """The best after short runs. As many take part as there is time for."""
        runs, field = self.parameters.race_runs, list[Layout]()
        for layout in entrants:
            field.append(self._heat(layout, runs[0]))
            is_late = self._left(until) < (len(runs) - 1) * runs[0] * (len(field) + 1)
            if len(field) == self.parameters.most_sets or is_late:
                break
        for run in runs[1:]:
            if len(field) > 2 and self._left(until) > run:
                leaders = sorted(field, key=lambda layout: layout.rank)[: max(2, len(field) // 3)]
                field = [self._heat(layout, run) for layout in leaders]
        return min(field, key=lambda layout: layout.rank)

    def final(self, layouts: list[Layout], until: float) -> Layout:
        """The best after runs of one length. They are long, since fitting the fleet leaves routes in poor shape."""
        run = min(self._left(until) / len(layouts), self.parameters.race_runs[-1])
        heated = [self._heat(layout, run) for layout in layouts] if run > _LEAST_RUN else []
        return min([*layouts, *heated], key=lambda layout: layout.rank)

    def affords_a_race(self, until: float) -> bool:
        return self._left(until) > self.parameters.race_runs[1]

    def _heat(self, layout: Layout, run: float) -> Layout:
        return self._round("racing depot sets", layout, Round(run, self._warm(layout), self.parameters.cold))

    def _record(self, layout: Layout) -> None:
        if self.records and not layout.faults:
            self.budget.record(layout.cost)

    def _hot(self, layout: Layout) -> float:
        return self.parameters.hot * max(1.0, self.n / len(layout.routes) / self.parameters.short_route)

    def _warm(self, layout: Layout) -> float:
        return max(self.parameters.cold, self._hot(layout) / 3)

    def _left(self, until: float) -> float:
        """In moves per customer."""
        budget = self.budget
        by_time = (until * budget.seconds - budget.elapsed) * (self._pace or 1e6)
        by_count = (until * budget.iterations - budget.spent) * MOVES_PER_ITERATION
        return 0 if budget.interrupted else min(by_time, by_count) / self.n

    def _round(self, stage: str, layout: Layout, round_: Round) -> Layout:
        """The cost is infinite if the time ended first."""
        began, regions = (
            self.budget.elapsed,
            list(self.cutter.cut(layout.routes, self.workers.count, self._rng, round_.widening)),
        )
        regions.sort(key=lambda region: -len(region.customers))
        shares = share_out(self.scenario, [region.routes for region in regions], self._boldness, self._rng)
        runs = [
            RegionRun(self.cutter, self.budget, region, round_, int(self._rng.integers(2**62))) for region in regions
        ]
        tasks = [partial(run.outcome, share, layout.is_sound) for run, share in zip(runs, shares, strict=True)]
        outcomes = self.workers.run(stage, tasks)
        self._pace = round_.run * self.n / max(1e-4, self.budget.elapsed - began)
        self.budget.spent += round_.run * self.n / MOVES_PER_ITERATION
        if asked := [o.did_as_asked for o, share in zip(outcomes, shares, strict=True) if share.asked != share.granted]:
            self._boldness = min(1.0, self._boldness * (1.5 if np.mean(asked) > 0.5 else 0.5))
        return self._joined(regions, outcomes, layout.is_sound)

    def _joined(self, regions: list[Region], outcomes: list[Outcome], was_sound: bool) -> Layout:
        scenario, routes = self.scenario, [route for outcome in outcomes for route in outcome.routes]
        shared = {scenario.instance.places[site].id for region in regions for site in region.shared}
        loads = depot_loads(scenario, [route for route in routes if route.depot in shared])
        cost = sum(outcome.cost for outcome in outcomes)
        cost += sum(cheapest_size(scenario, depot, load).cost for depot, load in loads.items())
        return Layout(routes, cost, was_sound or cost < math.inf, excess(scenario, routes))
