"""Searching by the chosen method, and ranking what it found on days that the search has not seen."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from des.feasibility import is_feasible, may_be_kept
from des.model import Model
from optimizer.baseline import oriented
from optimizer.daily import search as daily
from optimizer.methods import default, exact, own_method
from optimizer.methods.found import Found, NothingFound
from optimizer.methods.looser_limits import under_looser_limits
from optimizer.methods.near_miss import near_miss
from optimizer.methods.paper import search as paper
from optimizer.problem.budget import Budget, Listener
from optimizer.problem.objective import special_trip
from optimizer.problem.packing import without_oversized_vehicles
from optimizer.problem.settings import SearchSettings
from optimizer.problem.workers import Workers, start_workers
from optimizer.ranking import ranked
from scenarios import limits
from scenarios.checks.infeasibility import check_solvable
from scenarios.errors import InputError, refuse
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.routes.completion import completed
from scenarios.routes.feasibility import defects
from scenarios.transforms.simplifying import restated, simplified

_LOSS_IN_TRIPS = 3  # special trips, for one mean order
_DAILY_PATIENCE = 4  # times the usual time of search


@dataclass(frozen=True)
class Elite:
    """`designs` are the best first. `history` is the search's best cost over time, as (seconds, cost).

    The others are as in `Found`, `deterministic` with its routes in their better directions.
    """

    designs: tuple[Design, ...]
    deterministic: Design
    bound: float | None
    history: tuple[tuple[float, float], ...]
    seconds: float
    interrupted: bool
    by_depots: tuple[Design, ...] = ()
    unconstrained: Design | None = None

    def changed(self, change: Callable[[Design], Design]) -> "Elite":
        designs, by_depots = tuple(map(change, self.designs)), tuple(map(change, self.by_depots))
        deterministic, free = change(self.deterministic), self.unconstrained and change(self.unconstrained)
        return replace(self, designs=designs, deterministic=deterministic, by_depots=by_depots, unconstrained=free)


def optimize(
    model: Model,
    settings: SearchSettings,
    workers: int,
    start: Design | None = None,
    listener: Listener | None = None,
    function: own_method.Method | None = None,
) -> Elite:
    """Raises InputError if no feasible design exists or none is found. After Ctrl-C it returns the best so far.

    `function` is the one behind a method that is not built in.
    """
    check_solvable(stated := model.scenario)
    start = start and replace(start, fleet=None)  # a search has all of the scenario's vehicles
    if stated.is_daily:
        return _for_daily_routes(model, settings, workers, start, listener)
    budget = Budget(settings.seconds(len(stated.nominal)), settings.iterations, listener)
    if start is not None:
        refuse(defects(stated, start := completed(stated, start)))
    narrowed = without_oversized_vehicles(stated) if start is None else stated  # a start may use the others
    searched = stated if function else _as_searched(narrowed)
    refuse(_inexpressible(searched, settings.method))
    with start_workers(workers, budget) as started:
        if searched is stated:
            return _choose(model, settings, started, start, function)
        elite = _choose(Model(searched), settings, started, start and restated(start, searched), None)
    return elite.changed(partial(restated, scenario=stated))


def _for_daily_routes(
    model: Model, settings: SearchSettings, workers: int, start: Design | None, listener: Listener | None
) -> Elite:
    """If the orders are the same on every day, the morning has nothing to tell."""
    stated, fixed = model.scenario, replace(model.scenario, routes="fixed", policy="paper")
    if settings.method != "ils":
        raise InputError(f"method {settings.method} cannot express routes = daily; use method ils")
    if start is not None:
        refuse(defects(stated, start := replace(start, routes=start.routes if not stated.uncertain else ())))
    if not stated.uncertain:
        fixed = replace(fixed, skip_without_order=not stated.nominal.all())
        return optimize(Model(fixed), settings, workers, start if start and start.routes else None, listener)
    seconds = settings.seconds(_DAILY_PATIENCE * max(len(stated.nominal), 32))
    with start_workers(workers, budget := Budget(seconds, settings.iterations, listener)) as started:
        try:
            found = daily.search(model, _as_searched(replace(fixed, service_level=None)), settings, started, start)
        except NothingFound:
            raise near_miss(stated) from None
    baseline = found.deterministic if found.deterministic in found.candidates else restated(found.deterministic, stated)
    course = None, tuple(budget.history), budget.in_all, budget.interrupted
    return Elite(found.candidates, baseline, *course, unconstrained=found.unconstrained)


def _as_searched(scenario: Scenario) -> Scenario:
    """Simplified, and with a price on sales that are lost after closing time, lest they pass for a saving."""
    scenario = simplified(scenario)
    if scenario.operations.lost_sale_cost is not None or min(scenario.closing_times.values()) == math.inf:
        return scenario
    price = _LOSS_IN_TRIPS * special_trip(scenario) / max(float(scenario.expected.mean()), 1e-9)
    return replace(scenario, operations=replace(scenario.operations, lost_sale_cost=min(price, 1e15)))


def _inexpressible(scenario: Scenario, method: str) -> Iterator[str]:
    rules = [*scenario.plan_rules, *(name for name in ("min_depots", "max_depots") if getattr(scenario, name))]
    rules += ["service_level"] if scenario.service_level and scenario.has_operations else []
    if rules and method in ("paper", "exact"):
        yield f"method {method} cannot express {', '.join(rules)}; use method ils"
    if method in ("paper", "exact") and (count := len(scenario.nominal)) > limits.DENSE_CUSTOMERS:
        yield f"method {method} takes up to {limits.DENSE_CUSTOMERS:,} customers, and there are {count:,}"


def _choose(
    model: Model, settings: SearchSettings, workers: Workers, start: Design | None, function: own_method.Method | None
) -> Elite:
    scenario, budget = model.scenario, workers.budget
    try:
        found = (
            own_method.search(function, model, settings, budget)
            if function
            else _search(model, settings, workers, start)
        )
    except NothingFound as failure:
        found = _after_a_failure(scenario, settings, workers.count, failure)
    seconds = budget.in_all
    budget.report("choosing among the elite")
    baseline = oriented(model, found.deterministic) if scenario.random else found.deterministic
    incumbents = [start] if start is not None and may_be_kept(scenario, start) else []
    if scenario.random and settings.method in ("ils", "paper") and is_feasible(scenario, baseline):
        incumbents.append(baseline)
    candidates = [design for design in found.candidates if is_feasible(scenario, design)]
    if settings.method == "exact" and candidates:
        candidates = [baseline]
    if not (candidates or incumbents):
        raise near_miss(scenario, found.candidates)
    designs = ranked(model, settings, candidates, incumbents, workers.count, budget.interrupted)
    course = found.bound, tuple(budget.history), seconds, budget.interrupted
    return Elite(designs, baseline if scenario.random else designs[0], *course, found.by_depots, found.unconstrained)


def _after_a_failure(scenario: Scenario, settings: SearchSettings, workers: int, failure: NothingFound) -> Found:
    """Return an attempt that proves feasible after all, or raise InputError with the limit that was hardest to meet."""
    attempts = list(failure.attempts)
    looser = under_looser_limits(scenario, workers) if settings.method == "ils" else None
    if looser is not None:
        attempts.append(looser)
    for design in attempts:
        if may_be_kept(scenario, design):
            return Found((design,), design)
    raise near_miss(scenario, attempts, failure.is_proven) from None


def _search(model: Model, settings: SearchSettings, workers: Workers, start: Design | None) -> Found:
    if not settings.is_built_in:
        raise InputError(f"no file may name code to run; give the method as in --method {settings.method}, or another")
    if settings.method == "ils":
        return default.search(model, settings, workers, start)
    if settings.method == "paper":
        return paper.search(model, settings, workers, start)
    if start is not None:
        raise InputError("start contradicts method exact, which considers every design")
    return exact.search(model.scenario, workers)
