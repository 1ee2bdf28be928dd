"""Local search on a design's departure times, judged by simulation on common random numbers."""

from dataclasses import replace

import numpy as np

from des.compiled.engine import daily_costs, run_plan
from des.compiled.planning_days import PlanningDays
from des.compiled.tables import RouteTables, build_plan, build_setting, draw
from des.itinerary import Itinerary
from des.model import Model
from des.results.limits import LIMITS
from des.sampling.streams import Stream
from lrpsim_jit import Array
from optimizer.problem.objective import Objective, service_of, special_trip
from optimizer.problem.settings import SearchSettings
from scenarios.model.design import Design
from scenarios.routes.departures import outlines_of, planned_starts

# The shifts that are tried, as shares of the longest route's duration
_SHIFTS = np.array([0, -0.02, 0.02, -0.05, 0.05, -0.1, 0.1, -0.2, 0.2, -0.35, -0.6, -1, -2])
_ROUNDS = 2
_SIMULATED_VISITS = 60_000
_LEAST_DAYS, _MOST_DAYS = 64, 2048
_ENOUGH_GAIN = 0.98  # of the most that a route can gain, so that it leaves no earlier than is worthwhile
_LEAST_GAIN = 1e-4  # of the objective
_OVERRUN_COST = 1e4  # special trips, for a unit of time beyond a limit or a hard time window in the plan


def with_better_departures(model: Model, settings: SearchSettings, design: Design) -> Design:
    """Return the design with a departure time for every route, if those clearly beat the default departure times.

    The new times exceed no limit by more than the default times do.
    """
    if not model.scenario.timing.plans_departures:
        return design
    search = _DepartureSearch(model, Objective(settings.risk_weight, settings.risk_level), design)
    planned = search.plan.routes["start"].copy()
    best = planned
    for round_ in range(_ROUNDS):
        best = search.improved(best, _SHIFTS / (1 + 2 * round_))
        if best is planned:
            return design
    routes = (replace(route, start=start) for route, start in zip(design.routes, best.tolist(), strict=True))
    return replace(design, routes=tuple(routes))


class _DepartureSearch:
    """Each trial shifts all routes at once, and each route then takes the shift that suited it best.

    That works because only docks and stock couple the routes. `starts` are departure times, by route.
    """

    def __init__(self, model: Model, objective: Objective, design: Design) -> None:
        scenario = model.scenario
        depots = [depot.id for depot in design.depots]
        self._scenario = scenario
        self._objective = objective
        self._service = service_of(scenario)
        self.plan = build_plan(Itinerary(model, design))
        self._setting = build_setting(scenario, depots)
        days = int(np.clip(_SIMULATED_VISITS // len(scenario.nominal), _LEAST_DAYS, _MOST_DAYS))
        self._draws = draw(model, self._setting, Stream.SEARCH, 0, days if scenario.traits.is_random else 1)
        self._planning_days = PlanningDays(model, depots)
        self._outlines = outlines_of(scenario, design.routes)
        depot_nodes = [scenario.instance.depot_nodes[route.depot] for route in design.routes]
        pools = [scenario.instance.vehicle_types[route.vehicle] for route in design.routes]
        opens, closes, _ = scenario.timing.hours[depot_nodes].T
        self._first_starts = np.maximum(opens, [pool.earliest for pool in pools])
        # An open route has no return that would show a start after closing time.
        self._last_starts = np.where([pool.return_to_depot for pool in pools], np.inf, closes)
        self._is_hard_limit = np.array([limit != "shift_length" for limit in LIMITS] + [scenario.timing.keeps_windows])
        self._missed_delivery_cost = special_trip(scenario) if self._service else 0.0
        self._overrun_cost = _OVERRUN_COST * special_trip(scenario)

    def improved(self, starts: Array, shifts: Array) -> Array:
        """Return better departure times from among the `shifts`, or `starts` itself if none are clearly better."""
        longest = max(route.finish - route.start for route in self._outlines)
        shifted = [self._rounded(starts + shift * longest) for shift in shifts]
        allowed_overruns = self._overruns(starts) + 1e-9
        route_costs = np.array([self._route_costs(trial, allowed_overruns) for trial in shifted])
        gains = self._route_costs(starts, allowed_overruns) - route_costs
        own_shifts = np.argmax(gains >= _ENOUGH_GAIN * gains.max(axis=0), axis=0)
        individually_shifted = np.array(shifted)[own_shifts, np.arange(len(starts))]
        equally_shifted = shifted[int(route_costs.sum(axis=1).argmin())]

        costs, penalty = self._evaluate(starts)
        best = starts
        best_change = -_LEAST_GAIN * abs(float(costs.mean()))
        for trial in (self._staggered(individually_shifted), individually_shifted, equally_shifted):
            trial_costs, trial_penalty = self._evaluate(trial)
            differences = trial_costs - costs
            upper_limit = differences.mean() + 2 * differences.std() / len(differences) ** 0.5
            change = upper_limit + trial_penalty - penalty
            if change < best_change and (self._overruns(trial) <= allowed_overruns).all():
                best = trial
                best_change = change
        return best

    def _rounded(self, starts: Array) -> Array:
        """Round to whole minutes if times are clock times, and keep to the hours of depots and vehicles."""
        decimals = 0 if self._scenario.instance.clock else 4
        return np.maximum(np.minimum(starts.round(decimals), self._last_starts), self._first_starts)

    def _staggered(self, starts: Array) -> Array:
        """Move departures so that no vehicle queues for a dock or loads during a scheduled outage."""
        wanted = zip(self._outlines, self._first_starts.tolist(), starts.tolist(), strict=True)
        outlines = [route._replace(soonest=opens, start=start, latest=start) for route, opens, start in wanted]
        return self._rounded(np.array(planned_starts(self._scenario, outlines)))

    def _starting_at(self, starts: Array) -> RouteTables:
        routes = self.plan.routes.copy()
        routes["start"] = starts
        return self.plan._replace(routes=routes)

    def _overruns(self, starts: Array) -> Array:
        """Return, by route and limit, how far the plan exceeds each hard limit."""
        return self._planning_days.too_far(self._starting_at(starts)) * self._is_hard_limit

    def _route_costs(self, starts: Array, allowed_overruns: Array) -> Array:
        """Return each route's mean recourse cost and penalties, or infinity if it exceeds its allowed overruns."""
        days = len(self._draws.values)
        counts = run_plan(self._setting, self._starting_at(starts), self._draws, np.arange(days))[1]
        overruns = self._overruns(starts)
        costs = (counts.extra + self._missed_delivery_cost * counts.over[:, -1]) / days
        is_allowed = (overruns <= allowed_overruns).all(axis=1)
        return np.where(is_allowed, costs + self._overrun_cost * overruns.sum(axis=1), np.inf)

    def _evaluate(self, starts: Array) -> tuple[Array, float]:
        """Return the objective by day, and the penalty for exceeding limits and for missing the service level."""
        sums = run_plan(self._setting, self._starting_at(starts), self._draws, np.arange(len(self._draws.values)))[0]
        costs = self._objective.by_day(daily_costs(sums))
        penalty = self._overrun_cost * float(self._overruns(starts).sum())
        if self._service:
            penalty += self._service.penalty(self._service.shortfall(self._service.excess(sums), 3))
        return costs, penalty
