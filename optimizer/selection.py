"""Searching by the chosen method, and ranking what it found on days that the search has not seen."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from des.hazards import days_for_mishaps
from des.model import Model
from des.results import statistics
from des.sampling.streams import Stream
from des.simulation import affordable_days, lay_out, run_days
from optimizer.baseline import oriented
from optimizer.methods import exact, own_method
from optimizer.methods.found import Found, nothing_found
from optimizer.methods.ils import search as ils
from optimizer.methods.large import search as large
from optimizer.methods.large.parameters import LARGE, LARGE_AT_ONE_DEPOT
from optimizer.methods.paper import search as paper
from optimizer.methods.whole_day import search as whole_day
from optimizer.problem.budget import Budget, Listener
from optimizer.problem.objective import Objective
from optimizer.problem.settings import SearchSettings
from optimizer.problem.workers import Workers, start_workers
from scenarios import limits
from scenarios.completion import completed
from scenarios.design import Design
from scenarios.errors import InputError, refuse
from scenarios.feasibility import defects, is_feasible, may_be_kept
from scenarios.obstacles import check_solvable
from scenarios.scenario import Scenario
from scenarios.timetable import lateness

_RARE_EVENTS = 8  # times the days on which a rare event is just seen often enough


@dataclass(frozen=True)
class Elite:
    """`designs` are the best first. `history` is the search's best cost over time, as (seconds, cost).

    `deterministic` and `by_depots` are as in `Found`, the first with its routes in their better directions.
    """

    designs: tuple[Design, ...]
    deterministic: Design
    bound: float | None
    history: tuple[tuple[float, float], ...]
    seconds: float
    interrupted: bool
    by_depots: tuple[Design, ...] = ()


class _Score(NamedTuple):
    objective: float
    mean: float
    cvar: float


def optimize(
    model: Model,
    settings: SearchSettings,
    workers: int,
    start: Design | None = None,
    listener: Listener | None = None,
    own: own_method.Method | None = None,
) -> Elite:
    """Raises InputError if no feasible design exists or none is found. After Ctrl-C it returns the best so far.

    `own` is the function behind a method that is not built in.
    """
    scenario = model.scenario
    check_solvable(scenario)
    refuse(_inexpressible(scenario, settings.method))
    if start is not None:
        refuse(defects(scenario, start := completed(scenario, start)))
    budget = Budget(settings.seconds(len(scenario.nominal)), settings.iterations, listener)
    with start_workers(workers, budget) as started:
        found = own_method.search(own, model, settings, budget) if own else _search(model, settings, started, start)
        seconds = budget.elapsed
        budget.report("choosing among the elite")
        baseline = oriented(model, found.deterministic) if scenario.random else found.deterministic
        given = [start] if start is not None and may_be_kept(scenario, start) else []
        competes = scenario.random and settings.method in ("ils", "paper") and is_feasible(scenario, baseline)
        incumbents = [*given, baseline] if competes else given
        candidates = [design for design in found.candidates if is_feasible(scenario, design)]
        if settings.method == "exact":
            candidates = [baseline] * len(candidates)
        if not (candidates or incumbents):
            raise nothing_found(budget.interrupted)
        ranked = _rank(model, settings, candidates, incumbents, workers, budget)
    course = tuple(budget.history), seconds, budget.interrupted
    return Elite(ranked, baseline if scenario.random else ranked[0], found.bound, *course, found.by_depots)


def _inexpressible(scenario: Scenario, method: str) -> Iterator[str]:
    rules = [*scenario.plan_rules, *(name for name in ("min_depots", "max_depots") if getattr(scenario, name))]
    if rules and method in ("paper", "exact"):
        yield f"method {method} cannot express {', '.join(rules)}; use method ils"
    dense = method in ("paper", "exact") or (method == "ils" and (scenario.has_fleet or scenario.rules_have_a_price))
    if dense and (count := len(scenario.nominal)) > limits.DENSE_CUSTOMERS:
        why = f"method {method}" if method != "ils" else "a fleet, a clock or operating rules with a price"
        yield f"with {why}, the search takes up to {limits.DENSE_CUSTOMERS:,} customers, and there are {count:,}"


def _default_search(scenario: Scenario) -> Callable[[Model, SearchSettings, Workers, Design | None], Found]:
    rules = scenario.operations
    if scenario.has_fleet:  # its annealer prices all that does not make vehicles meet
        queues = rules.docks and (scenario.rules_have_a_price or scenario.keeps_windows)
        meet = any((queues, rules.stock, rules.outages, rules.outage_probability, rules.breakdowns))
        return whole_day.search if meet else ils.search
    if scenario.rules_have_a_price:
        return whole_day.search
    most = LARGE if len(scenario.instance.depots) > 1 else LARGE_AT_ONE_DEPOT
    return large.search if len(scenario.nominal) > most else ils.search


def _search(model: Model, settings: SearchSettings, workers: Workers, start: Design | None) -> Found:
    if not settings.is_built_in:
        raise InputError(f"no file may name code to run; give the method as in --method {settings.method}, or another")
    if settings.method == "ils":
        return _default_search(model.scenario)(model, settings, workers, start)
    if settings.method == "paper":
        return paper.search(model, settings, workers, start)
    if start is not None:
        raise InputError("start contradicts method exact, which considers every design")
    return exact.search(model.scenario, workers)


def _rank(
    model: Model, settings: SearchSettings, found: list[Design], incumbents: list[Design], workers: int, budget: Budget
) -> tuple[Design, ...]:
    """The best of the least late first. One from before the search gives way only to one that is clearly better."""
    late = {design: sum(lateness(model.scenario, design.routes).values()) for design in (*incumbents, *found)}
    found, incumbents = ([d for d in own if late[d] <= min(late.values()) + 1e-6] for own in (found, incumbents))
    unique = {(design.depots, design.routes): design for design in (*incumbents, *found)}
    designs, incumbents = list(unique.values()), [unique[design.depots, design.routes] for design in incumbents]
    if len(designs) == 1:
        return tuple(designs)
    count = affordable_days(model, 0.1 if budget.interrupted else 0.4)
    if not budget.interrupted and model.scenario.random:
        count = max(count, min(int(_RARE_EVENTS * days_for_mishaps(model)), affordable_days(model, 2, most=10**6)))
    if settings.method == "paper" and not model.needs_simpy and model.scenario.uncertain:
        count = settings.paper.long_replications
    objective, scores, by_day = Objective(settings.risk_weight, settings.risk_level), {}, {}
    for design in designs:
        totals = run_days(lay_out(model, design), Stream.SELECTION, 0, count, workers=workers).total
        by_day[design], cvar = objective.by_day(totals), statistics.cvar(np.sort(totals), settings.risk_level).value
        scores[design] = _Score(float(by_day[design].mean()), float(totals.mean()), cvar)
    lowest = min(designs, key=scores.__getitem__)
    unbeaten = (d for d in incumbents if statistics.mean((by_day[d] - by_day[lowest]).round(9)).low <= 0)
    best = next(unbeaten, lowest)
    others = sorted((design for design in designs if design is not best), key=scores.__getitem__)
    if settings.risk_weight:  # the ends of the trade-off say more than near copies of the winner
        others.sort(key=lambda d: not is_efficient(scores[d][1:], [score[1:] for score in scores.values()]))
    return best, *sorted(others[: settings.elite - 1], key=scores.__getitem__)


def is_efficient(point: tuple[float, float], points: list[tuple[float, float]]) -> bool:
    """Whether no other (mean, risk) is as good in both and better in one."""
    return not any(other != point and other[0] <= point[0] and other[1] <= point[1] for other in points)
