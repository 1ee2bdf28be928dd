"""Moving a design's departures, where that lowers its simulated cost."""

from dataclasses import replace

import numpy as np

from des.compiled.engine import daily_costs, run_plan
from des.compiled.planning_days import PlanningDays
from des.compiled.tables import Plan, build_plan, build_setting, draw
from des.itinerary import Itinerary
from des.model import Model
from des.results.limits import LIMITS
from des.sampling.streams import Stream
from lrpsim_jit import Array
from optimizer.problem.objective import Objective, service_of, special_trip
from optimizer.problem.settings import SearchSettings
from scenarios.model.design import Design
from scenarios.routes.departures import outlines_of, planned_starts

_SHIFTS = np.array([0, -0.02, 0.02, -0.05, 0.05, -0.1, 0.1, -0.2, 0.2, -0.35, -0.6, -1, -2])  # of the longest day
_VISITS, _DAYS = 60_000, (64, 2048)
_ROUNDS = 2
_ENOUGH = 0.98  # of the most that a route can gain, so that it starts no earlier than is worth while
_LEAST_GAIN = 1e-4
_PROHIBITIVE = 1e4  # special trips, for a unit of time beyond a limit or a hard window on the mean day


def with_better_starts(model: Model, settings: SearchSettings, design: Design) -> Design:
    """With a start for every route if that is clearly better than the planned ones. It breaks no further limit."""
    if not model.scenario.plans_departures:
        return design
    timer = _Timer(model, Objective(settings.risk_weight, settings.risk_level), design)
    best = planned = timer.plan.routes["start"].copy()
    for round_ in range(_ROUNDS):
        best = timer.improved(best, _SHIFTS / (1 + 2 * round_))
        if best is planned:
            return design
    routes = (replace(route, start=start) for route, start in zip(design.routes, best.tolist(), strict=True))
    return replace(design, routes=tuple(routes))


class _Timer:
    """All routes are shifted at once, and each then takes the shift that suited it. Only docks and stock tie them."""

    def __init__(self, model: Model, objective: Objective, design: Design) -> None:
        self._scenario, self._objective, scenario = model.scenario, objective, model.scenario
        depots, self._service = [depot.id for depot in design.depots], service_of(scenario)
        self.plan, self._setting = build_plan(Itinerary(model, design)), build_setting(scenario, depots)
        days = int(np.clip(_VISITS // len(scenario.nominal), *_DAYS)) if scenario.random else 1
        self._draws, self._planning_days = (
            draw(model, self._setting, Stream.SEARCH, 0, days),
            PlanningDays(model, depots),
        )
        self._outlines = outlines_of(scenario, design.routes)
        self._opens = scenario.hours[[scenario.instance.depot_nodes[route.depot] for route in design.routes], 0]
        self._hard = np.array([limit != "shift_length" for limit in LIMITS] + [scenario.keeps_windows])
        self._miss_cost = special_trip(scenario) if self._service else 0.0
        self._prohibitive = _PROHIBITIVE * special_trip(scenario)

    def improved(self, starts: Array, shifts: Array) -> Array:
        """`starts` themselves if nothing is clearly better."""
        longest = max(route.finish - route.start for route in self._outlines)
        shifted = [self._rounded(starts + shift * longest) for shift in shifts]
        allowed = self._overruns(starts) + 1e-9
        by_route = np.array([self._by_route(trial, allowed) for trial in shifted])
        gains = self._by_route(starts, allowed) - by_route
        chosen = np.argmax(gains >= _ENOUGH * gains.max(axis=0), axis=0)
        mixed = np.array(shifted)[chosen, np.arange(len(starts))]
        trials = [self._staggered(mixed), mixed, shifted[int(by_route.sum(axis=1).argmin())]]
        costs, penalty = self._judged(starts)
        best, least = starts, -_LEAST_GAIN * abs(float(costs.mean()))
        for trial in trials:
            new_costs, new_penalty = self._judged(trial)
            changes = new_costs - costs
            change = changes.mean() + 2 * changes.std() / len(changes) ** 0.5 + new_penalty - penalty
            if change < least and (self._overruns(trial) <= allowed).all():
                best, least = trial, change
        return best

    def _rounded(self, starts: Array) -> Array:
        """As a dispatcher's plan has them."""
        decimals = 0 if self._scenario.instance.clock else 4
        return np.maximum(starts.round(decimals), self._opens)

    def _staggered(self, starts: Array) -> Array:
        wanted = zip(self._outlines, self._opens.tolist(), starts.tolist(), strict=True)
        outlines = [route._replace(soonest=opens, start=start, latest=start) for route, opens, start in wanted]
        return self._rounded(np.array(planned_starts(self._scenario, outlines)))

    def _starting_at(self, starts: Array) -> Plan:
        routes = self.plan.routes.copy()
        routes["start"] = starts
        return self.plan._replace(routes=routes)

    def _overruns(self, starts: Array) -> Array:
        return self._planning_days.too_far(self._starting_at(starts)) * self._hard

    def _by_route(self, starts: Array, allowed: Array) -> Array:
        """Each route's failure cost and penalties. Infinite where it would go further beyond a limit than `allowed`."""
        counts = run_plan(self._setting, self._starting_at(starts), self._draws, np.arange(len(self._draws.values)))[1]
        overruns = self._overruns(starts)
        costs = (counts.extra + self._miss_cost * counts.over[:, -1]) / len(self._draws.values)
        return np.where((overruns <= allowed).all(axis=1), costs + self._prohibitive * overruns.sum(axis=1), np.inf)

    def _judged(self, starts: Array) -> tuple[Array, float]:
        """The objective by day, and what counts against it for its limits and its service."""
        sums = run_plan(self._setting, self._starting_at(starts), self._draws, np.arange(len(self._draws.values)))[0]
        costs = self._objective.by_day(daily_costs(sums))
        penalty = self._prohibitive * float(self._overruns(starts).sum())
        if self._service:
            penalty += self._service.penalty(self._service.shortfall(self._service.excess(sums), 3))
        return costs, penalty
