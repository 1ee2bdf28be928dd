"""The own fleet under daily routes: a local search over the number of vehicles of each type at each depot."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from des.feasibility import violations
from des.model import Model
from optimizer.daily.outlook import Outlook
from optimizer.daily.plans import DailyPlans
from optimizer.daily.race import Race, Runner
from optimizer.methods.found import Found
from optimizer.problem.objective import Objective, service_at
from optimizer.problem.settings import SearchSettings
from optimizer.problem.workers import Workers
from scenarios.model.design import Design
from scenarios.routes.feasibility import fleet_of
from scenarios.routes.own_fleet import as_fleet, kept_vehicles, paid_by_use, with_stated_fleet

_STAGE = "choosing the vehicles to keep"
_UNCONSTRAINED_SHARE = 0.3  # of the budget, for the fleet without the service level
_EFFORT_DIVISOR = 6  # of `daily_effort`
_FIRST_DAYS, _LATER_DAYS, _MOST_DAYS = 16, 64, 512
_FIRST_DAYS_END = 0.4  # the share of the budget by which the search on few days ends
_COVERED_DAYS = (0.8, 1.0, 0.5)  # a first fleet is large enough for such a share of days
_LEAST_TRIALS = 24  # in each local search, however few the iterations
_MOST_FINALISTS = 4
# The shares of a day's cost that may be due to luck in planning, after the first days and in the final.
_SCREENING_LEEWAY = 0.005
_LEEWAY = 0.001


def with_best_fleets(model: Model, settings: SearchSettings, workers: Workers, found: Found) -> Found:
    """Give each network that was found the fleet that costs least, and put the networks in order again."""
    scenario = model.scenario
    budget = workers.budget
    outlook = Outlook(model)
    budget.history.clear()
    unconstrained = found.unconstrained
    if unconstrained:
        with budget.stage(_UNCONSTRAINED_SHARE):
            without_level = Model(replace(scenario, service_level=None))
            unconstrained = _FleetSearch(without_level, outlook, settings, workers).run([unconstrained])[0]
    designs = _FleetSearch(model, outlook, settings, workers).run(found.candidates)

    def as_raced(design: Design) -> Design:
        """Return the candidate with the same network and fleet, or else `design` itself."""
        design = with_stated_fleet(scenario.instance, design)
        return next((other for other in designs if _without_routes(other) == _without_routes(design)), design)

    return Found(tuple(designs), as_raced(found.deterministic), unconstrained=unconstrained and as_raced(unconstrained))


def _without_routes(design: Design) -> Design:
    return replace(design, routes=(), safety_stock=0.0)


class _FleetSearch:
    """Compares fleets on common random numbers: first on a few days, and near the best fleet on more."""

    def __init__(self, model: Model, outlook: Outlook, settings: SearchSettings, workers: Workers) -> None:
        self._scenario = model.scenario
        self._outlook = outlook
        self._budget = workers.budget
        level = model.scenario.service_level
        service = service_at(model.scenario, level) if level else None
        self._race = Race(model, outlook, Objective(settings.risk_weight, settings.risk_level), service, workers)
        self._effort = max(1, model.scenario.daily_effort // _EFFORT_DIVISOR)
        self._runners: dict[Design, Runner] = {}

    def run(self, networks: Sequence[Design]) -> list[Design]:
        """Return the networks with their fleets, the best first. Those for which no time is left are dropped."""
        leaders: list[Runner] = []
        for network in networks:
            if leaders and self._budget.expired:
                break
            firsts = list(self._first_fleets(network))
            if self._simulate(firsts[0], _FIRST_DAYS, insist=not leaders):
                leaders.append(self._descend(self._best_of(firsts, _FIRST_DAYS)[0], _FIRST_DAYS, _FIRST_DAYS_END))
        leaders.sort(key=_score)
        if compared := self._best_of((runner.plans.design for runner in leaders), _LATER_DAYS):
            self._descend(compared[0], _LATER_DAYS, 1)
            field = sorted((runner for runner in self._runners.values() if len(runner.days) == _LATER_DAYS), key=_score)
            leaders = self._race.run_off(_STAGE, field[:_MOST_FINALISTS], _FIRST_DAYS, _MOST_DAYS, _LEEWAY) + leaders
        self._budget.record(leaders[0].standing.cost)
        return [runner.design for runner in dict.fromkeys(leaders)][: max(2, len(networks))]

    def _first_fleets(self, network: Design) -> Iterator[Design]:
        """Yield the network with fleets that are enough on most days, and last with the fleet of an average day."""
        instance = self._scenario.instance
        plans = DailyPlans(Model(paid_by_use(self._scenario)), network, self._effort, self._outlook.losses)
        needs = []
        for day in range(_FIRST_DAYS):
            routes = plans.plan(self._outlook.orders[self._outlook.rank_of(day)]).routes
            kept = kept_vehicles(instance, replace(network, routes=routes))
            needs.append(Counter({(row.vehicle, row.depot): row.number for row in kept}))
        places = {place for need in needs for place in need}
        for share in _COVERED_DAYS:
            counts = {place: int(np.quantile([n[place] for n in needs], share, method="higher")) for place in places}
            design = replace(network, routes=(), fleet=as_fleet(counts))
            if not violations(self._scenario, design):
                yield design
        yield _without_routes(with_stated_fleet(instance, replace(network, routes=plans.planner.master.routes)))

    def _simulate(self, design: Design, days: int, insist: bool = False) -> Runner | None:
        """Return the design's runner after so many days, or None if the time has run out."""
        if design not in self._runners:
            self._runners[design] = self._race.runner(design, self._effort)
        runner = self._runners[design]
        return runner if len(runner.days) >= days or self._race.run(_STAGE, [runner], days, insist) else None

    def _best_of(self, designs: Iterable[Design], days: int) -> list[Runner]:
        return sorted(filter(None, (self._simulate(design, days) for design in designs)), key=_score)

    def _descend(self, best: Runner, days: int, until: float) -> Runner:
        """Move to a better neighbour until there is none, or until that share of the budget is used."""
        trials = 0
        neighbours = self._neighbours(best.plans.design)
        while trials < _LEAST_TRIALS or self._budget.used < until:
            design = next(neighbours, None)
            runner = design and self._simulate(design, _FIRST_DAYS)
            if not (design and runner):
                break
            trials += 1
            is_close = runner in self._race.contenders([best, runner], _SCREENING_LEEWAY)
            if is_close and self._simulate(design, days) and _score(runner) < _score(best) - 1e-9:
                best = runner
                neighbours = self._neighbours(best.plans.design)
        return best

    def _neighbours(self, design: Design) -> Iterator[Design]:
        """Yield the feasible fleets with one vehicle fewer or more, and those with one of another type or depot."""
        counts = fleet_of(self._scenario.instance, design)
        pools = [pool for pool in self._scenario.fleet if pool.standing_cost]
        places = {(p.id, depot): None for depot, _ in design.depots for p in pools if p.depot in (None, depot)}
        moves = [{place: step} for place in places for step in (-1, 1)]
        moves += [{fewer: -1, more: 1} for fewer, more in permutations(places, 2) if counts[fewer]]
        for move in moves:
            changed = {place: counts[place] + move.get(place, 0) for place in places}
            neighbour = replace(design, fleet=as_fleet(changed))
            if min(changed.values()) >= 0 and not violations(self._scenario, neighbour):
                yield neighbour


def _score(runner: Runner) -> float:
    return runner.standing.score
