"""Rounds of decomposition. Each round cuts the routes into new regions, anneals the regions, and joins the results.

The length of a run is in moves per customer, and `until` is the share of the budget at which a stage must end.
"""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from optimizer.annealing.parameters import MOVES_PER_ITERATION
from optimizer.methods.large.parameters import LargeParameters
from optimizer.methods.large.quotas import Share, excess_vehicles, share_out
from optimizer.methods.large.region_run import Outcome, RegionRun, RoundSettings
from optimizer.methods.large.regions import Region, RegionCutter
from optimizer.problem.workers import Workers
from scenarios.model.design import Design, Route
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import cheapest_size
from scenarios.routes.loads import depot_loads

_FIRST_RUN = 20  # short, since the speed of the search is not known yet
_LEAST_RUN = 5
_FLEET_FITTING_RUN = 40
_REPAIR_ROUNDS = 3
_PATIENCE = 3  # rounds without giving up a vehicle, after which time windows may be missed
_SAMPLING_ERROR = 0.002  # each round is priced on other days, so a better result may seem this much more expensive


class RouteSet(NamedTuple):
    """Routes that serve all customers, and their cost, which is infinite if it is not known.

    If the set `keeps_route_rules`, it can only be infeasible by using `excess_vehicles` beyond the fleet.
    """

    routes: list[Route]
    cost: float
    keeps_route_rules: bool = True
    excess_vehicles: int = 0

    @property
    def infeasibility(self) -> float:
        """0 for feasible routes, and the larger the worse."""
        return self.excess_vehicles if self.keeps_route_rules else math.inf

    @property
    def sort_key(self) -> tuple[float, float]:
        return self.infeasibility, self.cost


def best_of(route_sets: Iterable[RouteSet]) -> RouteSet:
    """Return the cheapest of the least infeasible sets."""
    return min(route_sets, key=lambda route_set: route_set.sort_key)


class Rounds:
    """The stages of the search, each a series of rounds.

    With `records`, their costs enter the budget's history, and `design_of` turns their best routes into a design.
    """

    def __init__(
        self,
        scenario: Scenario,
        workers: Workers,
        parameters: LargeParameters,
        records: bool,
        design_of: Callable[[list[Route]], Design] | None = None,
    ) -> None:
        self.workers = workers
        self.parameters = parameters
        self.cutter = RegionCutter(scenario, parameters)
        self._scenario = scenario
        self._customers = len(scenario.nominal)
        self._budget = workers.budget
        self._records = records
        self._design_of = design_of
        self._rng = np.random.default_rng(scenario.seed)
        self._moves_per_second = 0.0  # until the first round has been timed
        self._reduction_share = 1.0  # of the excess vehicles, which one round asks the regions to give up

    def repair(self, current: RouteSet) -> RouteSet:
        """Run up to a few ever longer rounds until the routes keep their rules, even beyond the time limit."""
        for number in range(_REPAIR_ROUNDS):
            if not current.keeps_route_rules and not self._budget.interrupted:
                run = float(np.clip(self._moves_left(0.1), _LEAST_RUN, _FIRST_RUN)) * 3**number
                current = self._run_round("building the first routes", current, self._warm_round(current, run))
        self._record(current)
        return current

    def fit_fleet(self, current: RouteSet, until: float) -> RouteSet:
        """Run rounds until the routes use no more vehicles than the fleet has.

        If that stalls, regions grow, so that each has a whole vehicle's spare room. At last time windows may be missed.
        """
        stalled_rounds = 0
        region_scale = 1.0
        while current.infeasibility and (moves_left := self._moves_left(until)) > 1:
            run = min(moves_left, _FLEET_FITTING_RUN * (1 + stalled_rounds), self.parameters.region_run * 2)
            settings = self._warm_round(current, run)._replace(
                allows_lateness=stalled_rounds >= _PATIENCE, region_scale=region_scale
            )
            previous = current
            current = self._run_round("assigning vehicles to routes", current, settings)
            if current.infeasibility < previous.infeasibility:
                stalled_rounds = 0
            else:
                stalled_rounds += 1
                region_scale = min(2 * region_scale, self._customers)
        self._record(current)
        return current

    def improve(self, stage: str, current: RouteSet, until: float) -> RouteSet:
        """Run rounds that together make one slow cooling, and return the best routes on the way."""
        best = current
        hot = self._hot(current)
        moves_done = 0.0
        while (moves_left := self._moves_left(until)) > 0.02 * moves_done:
            settings = self._cooling_round(hot, moves_done, moves_left)
            previous_cost = current.cost
            current = self._run_round(stage, current, settings)
            moves_done += settings.run
            if current.cost == math.inf and not settings.forgets:  # it was cut short, and has made no region worse
                current = current._replace(cost=previous_cost)
            acceptance_threshold = best.cost * (1 + _SAMPLING_ERROR * self._scenario.traits.is_random)
            if current.infeasibility < best.infeasibility:
                best = current
            elif current.infeasibility == best.infeasibility and current.cost <= acceptance_threshold:
                best = current._replace(cost=min(current.cost, best.cost))
            self._record(best)
        return best

    def _cooling_round(self, hot: float, moves_done: float, moves_left: float) -> RoundSettings:
        """Return the next part of a geometric cooling from `hot`. The very first round only measures the speed."""
        cold = self.parameters.cold
        total = moves_done + moves_left
        usual_run = min(self.parameters.region_run, total / self.parameters.least_rounds)
        run = usual_run if self._moves_per_second else min(_FIRST_RUN, moves_left)
        if moves_left < 1.5 * run:
            run = moves_left
        if not self._moves_per_second:
            return RoundSettings(run, cold, cold)
        first, last = (hot * (cold / hot) ** (moves / total) for moves in (moves_done, moves_done + run))
        return RoundSettings(run, first, last, forgets=moves_done + 3 * run < total)

    def race(self, entrants: Iterable[RouteSet], until: float) -> RouteSet:
        """Return the best entrant after ever longer runs of ever fewer. As many take part as there is time for."""
        first_run, *later_runs = self.parameters.race_runs
        contenders: list[RouteSet] = []
        for entrant in entrants:
            contenders.append(self._race_round(entrant, first_run))
            needed_later = len(later_runs) * first_run * (len(contenders) + 1)
            if len(contenders) == self.parameters.most_sets or self._moves_left(until) < needed_later:
                break
        for run in later_runs:
            if len(contenders) > 2 and self._moves_left(until) > run:
                leaders = sorted(contenders, key=lambda route_set: route_set.sort_key)[: max(2, len(contenders) // 3)]
                contenders = [self._race_round(leader, run) for leader in leaders]
        return best_of(contenders)

    def run_off(self, finalists: list[RouteSet], until: float) -> RouteSet:
        """Return the best finalist after one run each. The runs are long, since `fit_fleet` leaves poor routes."""
        run = min(self._moves_left(until) / len(finalists), self.parameters.race_runs[-1])
        improved = [self._race_round(finalist, run) for finalist in finalists] if run > _LEAST_RUN else []
        return best_of([*finalists, *improved])

    def affords_a_race(self, until: float) -> bool:
        return self._moves_left(until) > self.parameters.race_runs[1]

    def _race_round(self, current: RouteSet, run: float) -> RouteSet:
        return self._run_round("comparing sets of depots", current, self._warm_round(current, run))

    def _record(self, current: RouteSet) -> None:
        if self._records and not current.infeasibility:
            self._budget.record(current.cost, self._design_of and partial(self._design_of, list(current.routes)))

    def _hot(self, current: RouteSet) -> float:
        stops_per_route = self._customers / len(current.routes)
        return self.parameters.hot * max(1.0, stops_per_route / self.parameters.short_route)

    def _warm_round(self, current: RouteSet, run: float) -> RoundSettings:
        """Return the settings of a round that starts at a moderate temperature and cools completely."""
        cold = self.parameters.cold
        return RoundSettings(run, max(cold, self._hot(current) / 3), cold)

    def _moves_left(self, until: float) -> float:
        """Return the moves per customer that can be made before `until` of the budget is used."""
        budget = self._budget
        by_time = (until * budget.seconds - budget.elapsed) * (self._moves_per_second or 1e6)
        by_iterations = (until * budget.iterations - budget.spent) * MOVES_PER_ITERATION
        return 0 if budget.interrupted else min(by_time, by_iterations) / self._customers

    def _run_round(self, stage: str, current: RouteSet, settings: RoundSettings) -> RouteSet:
        """Anneal every region once. The result's cost is infinite if the time ended first."""
        budget = self._budget
        began = budget.elapsed
        regions = list(self.cutter.cut(current.routes, self.workers.count, self._rng, settings.region_scale))
        regions.sort(key=lambda region: -len(region.customers))  # so that the workers finish together
        shares = share_out(self._scenario, [region.routes for region in regions], self._reduction_share, self._rng)
        runs = [RegionRun(self.cutter, budget, region, settings, int(self._rng.integers(2**62))) for region in regions]
        tasks = [
            partial(run.outcome, share, current.keeps_route_rules) for run, share in zip(runs, shares, strict=True)
        ]
        outcomes = self.workers.run(stage, tasks)
        moves = settings.run * self._customers
        self._moves_per_second = moves / max(1e-4, budget.elapsed - began)
        budget.spent += moves / MOVES_PER_ITERATION
        self._adapt_reduction_share(shares, outcomes)
        return self._join(regions, outcomes, current.keeps_route_rules)

    def _adapt_reduction_share(self, shares: list[Share], outcomes: list[Outcome]) -> None:
        """Ask for more vehicles next time if most regions gave up those that were asked for, and else for fewer."""
        pairs = zip(shares, outcomes, strict=True)
        successes = [outcome.meets_request for share, outcome in pairs if share.asked != share.granted]
        if successes:
            self._reduction_share = min(1.0, self._reduction_share * (1.5 if np.mean(successes) > 0.5 else 0.5))

    def _join(self, regions: list[Region], outcomes: list[Outcome], kept_route_rules: bool) -> RouteSet:
        """Join the regions' routes. No region has paid for a shared depot, so those costs are added here."""
        scenario = self._scenario
        routes = [route for outcome in outcomes for route in outcome.routes]
        shared = {scenario.instance.places[node].id for region in regions for node in region.shared_room}
        loads = depot_loads(scenario, [route for route in routes if route.depot in shared])
        cost = sum(outcome.cost for outcome in outcomes)
        cost += sum(cheapest_size(scenario, depot, load).cost for depot, load in loads.items())
        return RouteSet(routes, cost, kept_route_rules or cost < math.inf, excess_vehicles(scenario, routes))
