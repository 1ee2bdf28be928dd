"""Searching by the chosen method, and ranking what it found on days that the search has not seen."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from des.feasibility import breaches, is_feasible, may_be_kept
from des.model import Model
from optimizer.baseline import oriented
from optimizer.methods import exact, own_method
from optimizer.methods.found import Found, nothing_found
from optimizer.methods.ils import search as ils
from optimizer.methods.large import search as large
from optimizer.methods.large.parameters import LARGE, LARGE_AT_ONE_DEPOT
from optimizer.methods.paper import search as paper
from optimizer.methods.whole_day import search as whole_day
from optimizer.problem.budget import Budget, Listener
from optimizer.problem.settings import SearchSettings
from optimizer.problem.workers import Workers, start_workers
from optimizer.ranking import ranked
from scenarios import limits
from scenarios.completion import completed
from scenarios.design import Design
from scenarios.errors import InputError, refuse
from scenarios.feasibility import defects
from scenarios.obstacles import check_solvable
from scenarios.scenario import Scenario
from scenarios.simplifying import restated, simplified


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

    def changed(self, change: Callable[[Design], Design]) -> "Elite":
        designs, by_depots = tuple(map(change, self.designs)), tuple(map(change, self.by_depots))
        return replace(self, designs=designs, deterministic=change(self.deterministic), by_depots=by_depots)


def optimize(
    model: Model,
    settings: SearchSettings,
    workers: int,
    start: Design | None = None,
    listener: Listener | None = None,
    function: own_method.Method | None = None,
) -> Elite:
    """Raises InputError if no feasible design exists or none is found. After Ctrl-C it returns the best so far.

    `function` is the function behind a method that is not built in.
    """
    stated = model.scenario
    check_solvable(stated)
    if start is not None:
        refuse(defects(stated, start := completed(stated, start)))
    if function is not None or (scenario := simplified(stated)) is stated:
        return _optimize(model, settings, workers, start, listener, function)
    elite = _optimize(Model(scenario), settings, workers, start and restated(start, scenario), listener, None)
    return elite.changed(partial(restated, scenario=stated))


def _optimize(
    model: Model,
    settings: SearchSettings,
    workers: int,
    start: Design | None,
    listener: Listener | None,
    function: own_method.Method | None,
) -> Elite:
    scenario = model.scenario
    refuse(_inexpressible(scenario, settings.method))
    budget = Budget(settings.seconds(len(scenario.nominal)), settings.iterations, listener)
    with start_workers(workers, budget) as started:
        found = (
            own_method.search(function, model, settings, budget)
            if function
            else _search(model, settings, started, start)
        )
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
        designs = ranked(model, settings, *_least_late(scenario, candidates, incumbents), workers, budget.interrupted)
    course = tuple(budget.history), seconds, budget.interrupted
    return Elite(designs, baseline if scenario.random else designs[0], found.bound, *course, found.by_depots)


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
        queues = rules.docks and (scenario.rules_have_a_price or scenario.keeps_windows or scenario.has_limits)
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


def _least_late(scenario: Scenario, found: list[Design], incumbents: list[Design]) -> tuple[list[Design], list[Design]]:
    late = {design: sum(breaches(scenario, design).late.values()) for design in (*incumbents, *found)}
    least = {design for design in late if late[design] <= min(late.values()) + 1e-6}
    return [design for design in found if design in least], [design for design in incumbents if design in least]
