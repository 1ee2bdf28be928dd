"""The searches of a curve. Each starts from the design of a neighbouring number of depots."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

from des.feasibility import may_be_kept
from des.model import Model
from des.sampling.streams import Stream
from lrpsim.jobs.curve.numbers import with_exactly
from lrpsim.jobs.curve.pacing import Pacer
from lrpsim.jobs.default_days import days_within
from lrpsim.jobs.laying_out import laid_out
from lrpsim.jobs.runs.run import Run
from lrpsim.jobs.runs.runner import Outcome, Runner
from lrpsim.jobs.search_settings import search_settings
from lrpsim.views.formatting import count
from optimizer.problem.objective import Objective, service_of, special_trip
from optimizer.ranking import ranked
from optimizer.siting.neighbours import with_depot_count, with_idle_depot
from scenarios.errors import InputError
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import defects
from scenarios.transforms.new_sites import located, on_one_map, sites_in, with_sites, with_sites_of

# The weight of a search is its time, against that of a search from a neighbour's design.
FIRST_WEIGHT = 3.0  # of the search that is free to choose the number of depots
_WEIGHT_OF_A_LAST_SEARCH = 4.0
_WEIGHT_OF_SAVING_VEHICLES = 7.0
_LAST_WEIGHT_OF_THE_LOWEST = 2.0  # since the search before it was long
WEIGHT_OF_A_POINT = 2 + _WEIGHT_OF_A_LAST_SEARCH
_WEIGHT_OF_REPORTS = 25  # of the work after the searches, for the progress
_SECONDS_TO_CHOOSE = 1  # of planning daily routes, for each design


class Visit(NamedTuple):
    """A search for a number of `depots` that starts from the design for the number `source`.

    If both numbers are the same, the only new sites are those that this number and its neighbours have already.
    A search that `saves_vehicles` takes them to be more expensive, since a short search seldom fills them well.
    """

    depots: int
    source: int
    weight: float = 1.0
    saves_vehicles: bool = False


def visits(numbers: Sequence[int], best: int) -> tuple[list[Visit], list[Visit]]:
    """Plan the way from the `best` number down to the lowest, and then the way up to the highest and back.

    So each number is reached from both of its neighbours. After that, a longer last search improves its best design.
    The lowest is settled after the first way. Its limits are the tightest, so it also gets a search to save vehicles.
    """
    lowest = numbers[0]
    if len(numbers) == 1:
        return [Visit(lowest, best, _WEIGHT_OF_A_LAST_SEARCH)], []
    middle = max(1, min(range(len(numbers)), key=lambda index: abs(numbers[index] - best)))
    way_down = [Visit(low, high) for high, low in pairwise(numbers[middle::-1])]
    if numbers[middle] != best:
        way_down.insert(0, Visit(numbers[middle], best))
    way_down.append(Visit(lowest, lowest, _WEIGHT_OF_SAVING_VEHICLES, saves_vehicles=True))
    way_down.append(Visit(lowest, lowest, _LAST_WEIGHT_OF_THE_LOWEST))
    up_and_back = [Visit(high, low) for low, high in pairwise(numbers)]
    for high, low in pairwise(reversed(numbers)):
        up_and_back.append(Visit(high, high, _WEIGHT_OF_A_LAST_SEARCH))
        if low >= numbers[middle]:
            up_and_back.append(Visit(low, high))
    return way_down, up_and_back


class Searches:
    """The best `designs` so far by number of depots, and the `errors` of the searches that found none."""

    def __init__(self, scenario: Scenario, runner: Runner, pacer: Pacer) -> None:
        self.designs: dict[int, Design] = {}
        self.errors: dict[int, str] = {}
        self.outcomes: list[Outcome] = []
        self._scenario_for = cache(partial(with_exactly, scenario))
        self._scenario = scenario
        self._runner = runner
        self._pacer = pacer

    def search_freely(self) -> int:
        """Search with any allowed number of depots, and return the best number. Raises InputError if none is found."""
        outcome = self._searched(Run("any number of depots", self._scenario), FIRST_WEIGHT)
        if outcome.error:
            raise InputError(*outcome.error.splitlines())
        self.designs[len(outcome.design.depots)] = outcome.design
        return len(outcome.design.depots)

    def follow(self, way: Sequence[Visit], afterwards: Sequence[Visit] = ()) -> None:
        """Do the searches of a `way`. If time is short, a number that has a design is not searched again."""
        for position, visit in enumerate(way):
            to_come = [*way[position:], *afterwards]
            self._pacer.waiting = sum(one.weight for one in to_come)
            untried = {one.depots for one in to_come} - self.designs.keys() - self.errors.keys()
            if not self._pacer.can_afford(len(to_come)):
                if visit.depots not in untried:
                    continue
                self._pacer.waiting = visit.weight * len(untried)
            self._visit(visit)

    def settle(self, numbers: Sequence[int]) -> None:
        """Make sure that no design is worse than the one with a depot fewer, plus a depot that serves nobody."""
        for depots in numbers:
            if depots - 1 in self.designs:
                scenario = self._with_candidates(depots, self.designs[depots - 1])
                padded = with_idle_depot(scenario, self.designs[depots - 1])
                if padded and (scenario.is_daily or may_be_kept(scenario, padded)):
                    self._offer(depots, located(scenario, padded))

    def found(self, depots: int) -> tuple[Scenario, Design]:
        """Return a number's best design, with the scenario in which it is driven."""
        design = self.designs[depots]
        return with_sites_of(self._scenario_for(depots), design), design

    def _with_candidates(self, depots: int, design: Design) -> Scenario:
        """Return the scenario for a number of depots, with the new sites of a design beside its own candidates."""
        scenario = self._scenario_for(depots)
        return with_sites(scenario, [*sites_in(scenario.instance), *design.sites])

    def _from_a_neighbour(self, depots: int, wanted: int) -> Run:
        source = min(self.designs, key=lambda number: (abs(number - wanted), abs(number - depots)))
        neighbour = replace(self.designs[source], fleet=None)
        scenario = self._with_candidates(depots, neighbour)
        start = located(scenario, with_depot_count(scenario, neighbour, depots))
        is_usable = not any(defects(scenario, start))
        return Run(count(depots, "depot"), self._scenario_for(depots), start=start if is_usable else None)

    def _on_known_sites(self, depots: int, saves_vehicles: bool) -> Run:
        near = [self.designs[number] for number in (depots, depots - 1, depots + 1) if number in self.designs]
        scenario, (own, *_) = on_one_map(self._scenario_for(depots), near)
        scenario = _with_expensive_vehicles(scenario) if saves_vehicles else scenario
        return Run(count(depots, "depot"), replace(scenario, new_depots=None), start=own)

    def _visit(self, visit: Visit) -> None:
        if visit.source == visit.depots and visit.depots in self.designs:
            run = self._on_known_sites(visit.depots, visit.saves_vehicles)
        else:
            run = self._from_a_neighbour(visit.depots, visit.source)
        outcome = self._searched(run, visit.weight)
        if outcome.error:
            self.errors[visit.depots] = " ".join(outcome.error.splitlines())
        else:
            self._offer(visit.depots, outcome.design)

    def _searched(self, run: Run, weight: float) -> Outcome:
        share = weight / (self._pacer.waiting + _WEIGHT_OF_REPORTS)
        report = self._pacer.reporter(f"searching with {run.name}", share)
        with self._pacer.searching(weight) as seconds:
            (outcome,) = self._runner.finish([replace(run, seconds=seconds, is_draft=True)], report)
        if outcome.error and not outcome.is_refused:  # a crash says nothing about this number of depots
            raise InputError(f"The search with {run.name} failed with {outcome.error}")
        self.outcomes.append(outcome)
        return outcome

    def _offer(self, depots: int, design: Design) -> None:
        known = self.designs.setdefault(depots, design)
        if known != design:
            scenario, (old, new) = on_one_map(self._scenario_for(depots), [known, design])
            if _better(scenario, old, new, self._runner.cores) != old:
                self.designs[depots] = design


def _with_expensive_vehicles(scenario: Scenario) -> Scenario:
    """Return the scenario in which each vehicle that drives also costs a typical round trip."""
    instance = scenario.instance
    extra = special_trip(scenario)
    vehicles = tuple(one if one.cost is None else replace(one, cost=one.cost + extra) for one in instance.vehicles)
    return replace(scenario, instance=replace(instance, vehicle_cost=instance.vehicle_cost + extra, vehicles=vehicles))


def _better(scenario: Scenario, first: Design, second: Design, cores: int) -> Design:
    """Choose between two designs as the search does, on days that neither the search nor the report uses."""
    model = Model(scenario)
    settings = search_settings(scenario, {})
    if not scenario.is_daily:
        model = model.of_the_objective if scenario.plans_by_credibility else model
        return ranked(model, settings, [first, second], [], cores, hurry=True)[0]
    objective = Objective(settings.risk_weight, settings.risk_level)
    service = service_of(scenario)
    replications = range(days_within(model, 0.1, _SECONDS_TO_CHOOSE))

    def score(design: Design) -> float:
        days = laid_out(model, design).days(Stream.SELECTION, replications, "auto", cores)
        penalty = service.penalty(service.shortfall(service.excess(days.columns), 1)) if service else 0.0
        return float(objective.by_day(days.total).mean()) + penalty

    return min(first, second, key=score)
