"""Ranking designs on days that the search has not seen, with more days only for close calls."""

import math
from typing import NamedTuple

import numpy as np

from des.feasibility import breaches
from des.hazards import days_for_mishaps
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

_RARE_EVENTS = 8  # times the days on which a rare event is just seen often enough
_GROWTH = 3  # of the days, from one round to the next
_CLEAR = 3.5  # standard errors, by which a design must lie behind to get no more days


class _Score(NamedTuple):
    objective: float
    mean: float
    cvar: float


def ranked(
    model: Model, settings: SearchSettings, found: list[Design], incumbents: list[Design], workers: int, hurry: bool
) -> tuple[Design, ...]:
    """The best first, of the least late ones that keep the service level.

    One of the `incumbents`, from before the search, gives way only to one that is clearly better.
    """
    found, incumbents = _least_late(model.scenario, found, incumbents)
    unique = {(design.depots, design.routes): design for design in (*incumbents, *found)}
    designs, incumbents = list(unique.values()), [unique[design.depots, design.routes] for design in incumbents]
    if len(designs) == 1:
        return tuple(designs)
    objective = Objective(settings.risk_weight, settings.risk_level)
    first, most = _days(model, settings, hurry)
    if service := service_of(model.scenario):
        serving = _serving_well(model, service, designs, most, workers)
        designs, incumbents = serving, [design for design in incumbents if design in serving]
        if len(designs) == 1:
            return tuple(designs)
    totals = _race(model, objective, designs, first, most, workers)
    contenders = [design for design in designs if len(totals[design]) == max(map(len, totals.values()))]
    by_day = {design: objective.by_day(totals[design]) for design in contenders}
    lowest = min(contenders, key=lambda design: (by_day[design].mean(), totals[design].mean()))

    def is_unbeaten(design: Design) -> bool:
        return design in by_day and statistics.mean((by_day[design] - by_day[lowest]).round(9)).low <= 0

    best, shared = next(filter(is_unbeaten, incumbents), lowest), min(map(len, totals.values()))
    scores = {design: _score(objective, totals[design][:shared]) for design in designs}
    others = sorted((design for design in designs if design is not best), key=scores.__getitem__)
    if settings.risk_weight:  # the ends of the trade-off say more than near copies of the winner
        points = [score[1:] for score in scores.values()]
        others.sort(key=lambda design: not is_efficient(scores[design][1:], points))
    return best, *sorted(others[: settings.elite - 1], key=scores.__getitem__)


def _least_late(scenario: Scenario, found: list[Design], incumbents: list[Design]) -> tuple[list[Design], list[Design]]:
    late = {design: sum(breaches(scenario, design).late.values()) for design in (*incumbents, *found)}
    least = {design for design in late if late[design] <= min(late.values()) + 1e-6}
    return [design for design in found if design in least], [design for design in incumbents if design in least]


def _serving_well(model: Model, service: Service, designs: list[Design], count: int, workers: int) -> list[Design]:
    """Those that keep the level, or else those that come nearest to it."""
    shortfalls = {}
    for design in designs:
        days = run_days(lay_out(model, design), Stream.SELECTION, 0, count, workers=workers)
        shortfalls[design] = service.shortfall(service.excess(days.columns), 1)
    return [design for design in designs if shortfalls[design] <= max(0.0, min(shortfalls.values()) + 1e-9)]


def _days(model: Model, settings: SearchSettings, hurry: bool) -> tuple[int, int]:
    """Those that every design gets, and the most."""
    if settings.method == "paper" and not model.needs_simpy and model.scenario.uncertain:
        return (settings.paper.long_replications,) * 2
    most = affordable_days(model, 0.1 if hurry else 0.4)
    if not hurry and model.scenario.random:
        most = max(most, min(int(_RARE_EVENTS * days_for_mishaps(model)), affordable_days(model, 2, most=10**6)))
    return most if model.needs_simpy else min(most, max(1000, math.ceil(most / _GROWTH**2))), most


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


def _score(objective: Objective, totals: Array) -> _Score:
    cvar = statistics.cvar(np.sort(totals), objective.risk_level).value
    return _Score(float(objective.by_day(totals).mean()), float(totals.mean()), cvar)


def is_efficient(point: tuple[float, float], points: list[tuple[float, float]]) -> bool:
    """Whether no other (mean, risk) is as good in both and better in one."""
    return not any(other != point and other[0] <= point[0] and other[1] <= point[1] for other in points)
