"""Ranking designs on days that the search has not seen, with more days only for close calls."""

import math
from typing import NamedTuple

import numpy as np

from des.feasibility import breaches
from des.hazards import days_for_disruptions
from des.model import Model
from des.results import statistics
from des.sampling.streams import Stream
from des.simulation import affordable_days, lay_out, run_days
from lrpsim_jit import Array
from optimizer.problem.objective import Objective, Service, service_of
from optimizer.problem.settings import SearchSettings
from optimizer.racing import growing_rounds, race, sample_mean
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario

_RARE_EVENT_FACTOR = 8  # times the days on which a rare event is just seen often enough
_GROWTH = 3  # of the days, from one round to the next
_CLEAR = 3.5  # standard errors by which a design must lie behind to get no more days
_FEWEST_DAYS = 1000  # in the first round
_SHORT_SEARCH = 1.0  # seconds. After a shorter search, a thorough ranking would take longer than the search


class _Score(NamedTuple):
    objective: float
    mean: float
    cvar: float


def ranked(
    model: Model, settings: SearchSettings, found: list[Design], incumbents: list[Design], workers: int, hurry: bool
) -> tuple[Design, ...]:
    """Return the elite, the best first. Only the least late designs count, and of those the ones with the best service.

    One of the `incumbents`, from before the search, gives way only to a design that is clearly better.
    """
    designs = _least_late(model.scenario, [*incumbents, *found])
    unique = {(design.depots, design.routes): design for design in designs}
    incumbents = [unique[design.depots, design.routes] for design in incumbents if design in designs]
    designs = list(unique.values())
    if len(designs) == 1:
        return tuple(designs)

    first_days, most_days = _days(model, settings, hurry)
    service = service_of(model.scenario)
    if service:
        designs = _with_best_service(model, service, designs, most_days, workers)
        if len(designs) == 1:
            return tuple(designs)

    objective = Objective(settings.risk_weight, settings.risk_level)
    totals = _race(model, objective, designs, first_days, most_days, workers)
    winner = _winner(objective, totals, incumbents)
    return winner, *_runners_up(objective, totals, winner, settings.elite - 1)


def _least_late(scenario: Scenario, designs: list[Design]) -> list[Design]:
    lateness = [sum(breaches(scenario, design).late.values()) for design in designs]
    least = min(lateness)
    return [design for design, late in zip(designs, lateness, strict=True) if late <= least + 1e-6]


def _with_best_service(model: Model, service: Service, designs: list[Design], count: int, workers: int) -> list[Design]:
    """Return the designs that keep the service level on `count` days, or else those that come nearest to it."""
    shortfalls = {}
    for design in designs:
        days = run_days(lay_out(model, design), Stream.SELECTION, 0, count, workers=workers)
        shortfalls[design] = service.shortfall(service.excess(days.columns), 1)
    acceptable = max(0.0, min(shortfalls.values()) + 1e-9)
    return [design for design in designs if shortfalls[design] <= acceptable]


def _days(model: Model, settings: SearchSettings, hurry: bool) -> tuple[int, int]:
    """Return the number of days that every design gets, and the most that a close call gets."""
    if settings.method == "paper" and not model.needs_simpy and model.scenario.ordering.is_uncertain:
        return settings.paper.long_replications, settings.paper.long_replications
    hurry = hurry or settings.is_draft or (settings.time_limit or math.inf) < _SHORT_SEARCH
    most = affordable_days(model, 0.1 if hurry else 0.4)
    if not hurry and model.scenario.traits.is_random:
        for_rare_events = int(_RARE_EVENT_FACTOR * days_for_disruptions(model))
        most = max(most, min(for_rare_events, affordable_days(model, 2, most=10**6)))
    if model.needs_simpy:
        return most, most
    return min(most, max(_FEWEST_DAYS, math.ceil(most / _GROWTH**2))), most


def _race(
    model: Model, objective: Objective, designs: list[Design], first: int, most: int, workers: int
) -> dict[Design, Array]:
    """Return each design's cost by day, for as many days as it stayed in the race."""
    itineraries = {design: lay_out(model, design) for design in designs}
    totals = {design: np.empty(0) for design in designs}

    def simulate(remaining: list[Design], days: int) -> bool:
        for design in remaining:
            done = len(totals[design])
            more = run_days(itineraries[design], Stream.SELECTION, done, days - done, workers=workers)
            totals[design] = np.r_[totals[design], more.total]
        return True

    def contenders(remaining: list[Design]) -> list[Design]:
        by_day = {design: objective.by_day(totals[design]) for design in remaining}
        leader = min(by_day.values(), key=np.mean)
        return [design for design in remaining if sample_mean(by_day[design] - leader).lower_bound(_CLEAR) <= 1e-9]

    race(designs, growing_rounds(first, _GROWTH, most), simulate, contenders)
    return totals


def _winner(objective: Objective, totals: dict[Design, Array], incumbents: list[Design]) -> Design:
    """Return the first incumbent that finished the race and is not clearly beaten, or else the best finisher."""
    most_days = max(map(len, totals.values()))
    by_day = {design: objective.by_day(costs) for design, costs in totals.items() if len(costs) == most_days}
    best = min(by_day, key=lambda design: (by_day[design].mean(), totals[design].mean()))
    for design in incumbents:
        if design in by_day and statistics.mean((by_day[design] - by_day[best]).round(9)).low <= 0:
            return design
    return best


def _runners_up(objective: Objective, totals: dict[Design, Array], winner: Design, count: int) -> list[Design]:
    """Return `count` other designs, ranked on the days that all designs have driven."""
    shared_days = min(map(len, totals.values()))
    scores = {design: _score(objective, costs[:shared_days]) for design, costs in totals.items()}
    others = sorted((design for design in totals if design is not winner), key=scores.__getitem__)
    if objective.risk_weight:  # the ends of the trade-off say more than near copies of the winner
        points = {design: (score.mean, score.cvar) for design, score in scores.items()}
        others.sort(key=lambda design: not is_efficient(points[design], list(points.values())))
    return sorted(others[:count], key=scores.__getitem__)


def _score(objective: Objective, totals: Array) -> _Score:
    cvar = statistics.cvar(np.sort(totals), objective.risk_level).value
    return _Score(float(objective.by_day(totals).mean()), float(totals.mean()), cvar)


def is_efficient(point: tuple[float, float], points: list[tuple[float, float]]) -> bool:
    """Tell whether no other pair of mean and risk is as good in both and better in one."""
    return not any(other != point and other[0] <= point[0] and other[1] <= point[1] for other in points)
