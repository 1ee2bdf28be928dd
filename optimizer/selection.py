"""Searching by the chosen method, and ranking what it found on days that the search has not seen."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from des.itinerary import Model
from des.results import statistics
from des.sampling.streams import Stream
from des.simulation import affordable_days, lay_out, run_days
from optimizer.budget import Budget, Listener
from optimizer.found import Found
from optimizer.settings import SearchSettings
from optimizer.workers import Workers, start_workers
from scenarios.design import Design
from scenarios.errors import InputError, refuse
from scenarios.feasibility import check_solvable, defects


@dataclass(frozen=True)
class Elite:
    """`designs` are the best first. `history` is the search's best cost over time, as (seconds, cost)."""

    designs: tuple[Design, ...]
    deterministic: Design
    bound: float | None
    history: tuple[tuple[float, float], ...]
    seconds: float
    interrupted: bool


class _Score(NamedTuple):
    objective: float
    mean: float
    cvar: float


def optimize(
    model: Model, settings: SearchSettings, workers: int, start: Design | None = None, listener: Listener | None = None
) -> Elite:
    """Raises InputError if no feasible design exists or none is found. After Ctrl-C it returns the best so far."""
    scenario = model.scenario
    check_solvable(scenario)
    if start is not None:
        refuse(defects(scenario, start))
    budget = Budget(settings.seconds(len(scenario.nominal)), settings.iterations, listener)
    with start_workers(workers, budget) as started:
        found = _search(model, settings, started, start)
        seconds = budget.elapsed
        budget.report("choosing among the elite")
        ranked = _rank(model, settings, found, workers, budget)
    return Elite(ranked, found.deterministic, found.bound, tuple(budget.history), seconds, budget.interrupted)


def _search(model: Model, settings: SearchSettings, workers: Workers, start: Design | None) -> Found:
    if settings.method == "ils":
        from optimizer.ils import search as ils

        return ils.search(model, settings, workers, start)
    if settings.method == "paper":
        from optimizer.paper import search as paper

        return paper.search(model, settings, workers, start)
    from optimizer import exact

    if start is not None:
        raise InputError("start contradicts method exact, which considers every design")
    return exact.search(model.scenario, workers)


def _rank(model: Model, settings: SearchSettings, found: Found, workers: int, budget: Budget) -> tuple[Design, ...]:
    designs = list(found.candidates)
    if len(designs) == 1:
        return tuple(designs)
    count = affordable_days(model, 0.1 if budget.interrupted else 0.4)
    if settings.method == "paper" and not model.needs_simpy and model.scenario.uncertain:
        count = settings.paper.long_replications
    scores = {}
    for design in designs:
        totals = np.sort(run_days(lay_out(model, design), Stream.SELECTION, 0, count, workers=workers).total)
        mean, cvar = float(totals.mean()), statistics.cvar(totals, settings.risk_level).value
        scores[design] = _Score((1 - settings.risk_weight) * mean + settings.risk_weight * cvar, mean, cvar)
    best, *others = sorted(designs, key=scores.__getitem__)
    if settings.risk_weight:  # the ends of the trade-off say more than near copies of the winner
        others.sort(key=lambda d: not is_efficient(scores[d][1:], [score[1:] for score in scores.values()]))
    return tuple(sorted([best, *others][: settings.elite], key=scores.__getitem__))


def is_efficient(point: tuple[float, float], points: list[tuple[float, float]]) -> bool:
    """Whether no other (mean, risk) is as good in both and better in one."""
    return not any(other != point and other[0] <= point[0] and other[1] <= point[1] for other in points)
