"""The optimizer's entry point: search for designs by the chosen method, and rank them by simulation.

`optimize` takes three steps:

1. It simplifies the scenario, so that equivalent problems get the same search.
2. A method from `optimizer.methods` searches, and returns candidate designs.
3. `optimizer.ranking` simulates the candidates on days that the search has not seen. The best are the elite.
"""

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import partial

from des.feasibility import is_feasible, may_be_kept
from des.model import Model
from optimizer.baseline import oriented
from optimizer.daily import search as daily
from optimizer.methods import default, exact, own_method
from optimizer.methods.depot_sizing import search as depot_sizing
from optimizer.methods.found import Found, NothingFound
from optimizer.methods.looser_limits import under_looser_limits
from optimizer.methods.near_miss import near_miss
from optimizer.methods.paper import search as paper
from optimizer.own_fleet.daily_fleets import with_best_fleets
from optimizer.own_fleet.idle_routes import with_fewer_idle_vehicles
from optimizer.problem.best_so_far import in_terms_of
from optimizer.problem.budget import Budget, Listener
from optimizer.problem.packing import without_oversized_vehicles
from optimizer.problem.settings import SearchSettings
from optimizer.problem.workers import Workers, start_workers
from optimizer.ranking import ranked
from scenarios import limits
from scenarios.checks.infeasibility import check_solvable, obstacles
from scenarios.errors import InputError, refuse
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.model.variants import as_planned
from scenarios.routes.completion import completed
from scenarios.routes.feasibility import defects
from scenarios.routes.own_fleet import paid_by_use
from scenarios.transforms.simplifying import restated, simplified

_DAILY_TIME_FACTOR = 4  # under daily routes, the default time limit is that of a network this many times as large
# With standing costs, the shares of the budget for the search in which vehicles are paid by use.
_SHARE_BEFORE_IDLE_ROUTES = 0.8
_SHARE_BEFORE_FLEETS = 0.5


@dataclass(frozen=True)
class Elite:
    """The result of `optimize`: the best `designs`, the best first, and how the search went.

    `history` holds the search's best cost over time, as (seconds, cost). `deterministic`, `bound`, `by_depots` and
    `unconstrained` are as in `Found`, but each route of `deterministic` is driven in its cheaper direction.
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
        """Return a copy in which `change` has been applied to every design."""
        return replace(
            self,
            designs=tuple(map(change, self.designs)),
            by_depots=tuple(map(change, self.by_depots)),
            deterministic=change(self.deterministic),
            unconstrained=self.unconstrained and change(self.unconstrained),
        )


def optimize(
    model: Model,
    settings: SearchSettings,
    workers: int,
    start: Design | None = None,
    listener: Listener | None = None,
    function: own_method.Method | None = None,
) -> Elite:
    """Search for the best designs on `workers` threads. After Ctrl-C, return the best so far.

    `start` is a design to start from, `listener` receives the progress, and `function` is a user's own method.
    Raises InputError if no feasible design exists, or if none is found.
    """
    stated = model.scenario
    check_solvable(stated)
    listener = in_terms_of(stated, listener)
    if start is not None:
        start = replace(start, fleet=None)  # a search may use all of the scenario's vehicles
    if stated.is_daily:
        return _optimize_for_daily_routes(model, settings, workers, start, listener)
    budget = Budget(settings.seconds(_ordering_customers(stated)), settings.iterations, listener)
    if start is None:
        restricted = stated if stated.plans_by_credibility else without_oversized_vehicles(stated)
    else:
        start = completed(stated, start)
        refuse(defects(stated, start))
        restricted = stated  # the start may use the oversized vehicles
    searched = stated if function else simplified(paid_by_use(restricted))
    refuse(_unsupported_by_method(searched, settings.method))
    if stated.plans_by_credibility and settings.risk_weight:
        raise InputError(
            f"The setting risk_weight has no effect, since a search with {stated.credibility_names} minimises the "
            "planned cost. Remove one of the two."
        )
    with start_workers(workers, budget) as threads:
        if searched is stated:
            return _search_and_rank(model, settings, threads, start, function)
        may_stand_idle = stated.instance.has_standing_costs and searched.skip_without_order
        with budget.stage(_SHARE_BEFORE_IDLE_ROUTES) if may_stand_idle else nullcontext():
            elite = _search_and_rank(Model(searched), settings, threads, start and restated(start, searched), None)
        elite = elite.changed(partial(restated, scenario=stated))
        return _with_idle_days_paid(model, settings, threads, elite, start) if may_stand_idle else elite


def _with_idle_days_paid(
    model: Model, settings: SearchSettings, workers: Workers, elite: Elite, start: Design | None
) -> Elite:
    """Improve and rank the elite by their true costs. The search took a vehicle that stays at home to be free."""
    budget = workers.budget
    objective = model.of_the_objective if model.scenario.plans_by_credibility else model
    starts = [*elite.designs, *([elite.deterministic] if is_feasible(model.scenario, elite.deterministic) else [])]
    budget.history.clear()
    improved = with_fewer_idle_vehicles(objective, settings, budget, starts)
    incumbents = [start] if start is not None and may_be_kept(model.scenario, start) else []
    designs = ranked(objective, settings, [*improved, *starts], incumbents, workers.count, budget.interrupted)
    history = tuple(budget.history)
    return replace(elite, designs=designs, history=history, seconds=budget.in_all, interrupted=budget.interrupted)


def _optimize_for_daily_routes(
    model: Model, settings: SearchSettings, workers: int, start: Design | None, listener: Listener | None
) -> Elite:
    """Search for the best depots and fleet when the routes are planned anew every morning."""
    stated = model.scenario
    fixed = replace(stated, routes="fixed", policy="paper")
    if settings.method != "ils":
        raise InputError(
            f"The method {settings.method} cannot plan daily routes. Use the method ils, or set routes = fixed."
        )
    if start is not None:
        start = replace(start, routes=() if stated.ordering.is_uncertain else start.routes)
        refuse(defects(paid_by_use(stated), start))
    if not stated.ordering.is_uncertain and not any(obstacles(fixed)):
        # The orders are the same on every day, so the best daily routes are fixed routes.
        fixed = replace(fixed, skip_without_order=not stated.nominal.all())
        return optimize(Model(fixed), settings, workers, start if start and start.routes else None, listener)
    seconds = settings.seconds(_DAILY_TIME_FACTOR * max(_ordering_customers(stated), 32))
    budget = Budget(seconds, settings.iterations, listener)
    with start_workers(workers, budget) as threads:
        fixed = simplified(paid_by_use(replace(fixed, service_level=None)))
        try:
            if stated.instance.has_standing_costs:
                with budget.stage(_SHARE_BEFORE_FLEETS):
                    found = daily.search(Model(paid_by_use(stated)), fixed, settings, threads, start)
                found = with_best_fleets(model, settings, threads, found.changed(partial(restated, scenario=stated)))
            else:
                found = daily.search(model, fixed, settings, threads, start)
        except NothingFound:
            raise near_miss(stated) from None
    baseline = found.deterministic if found.deterministic in found.candidates else restated(found.deterministic, stated)
    return Elite(
        designs=found.candidates,
        deterministic=baseline,
        bound=None,
        history=tuple(budget.history),
        seconds=budget.in_all,
        interrupted=budget.interrupted,
        unconstrained=found.unconstrained,
    )


def _ordering_customers(scenario: Scenario) -> int:
    return int((~scenario.ordering.is_idle).sum())


def _unsupported_by_method(scenario: Scenario, method: str) -> Iterator[str]:
    """Yield the reasons why the method cannot solve the scenario."""
    if method not in ("paper", "exact"):
        return
    rules = list(scenario.traits.plan_rules)
    rules += [name for name in ("min_depots", "max_depots") if getattr(scenario, name)]
    if scenario.service_level and scenario.traits.has_operations:
        rules.append("service_level")
    if scenario.sizes_for_busy_days:
        rules.append("depot_sizing = busy_day")
    if method == "paper" and scenario.plans_by_credibility:
        rules.append(scenario.credibility_names)
    if rules:
        yield (
            f"The method {method} does not support these parts of the scenario: {', '.join(rules)}. Use the method "
            "ils, which supports all of them."
        )
    customers = len(scenario.nominal)
    if customers > limits.DENSE_CUSTOMERS:
        yield (
            f"The method {method} handles up to {limits.DENSE_CUSTOMERS:,} customers, and there are {customers:,}. "
            "Use the method ils."
        )


def _search_and_rank(
    model: Model, settings: SearchSettings, workers: Workers, start: Design | None, function: own_method.Method | None
) -> Elite:
    """Run the search, and rank its feasible candidates together with the incumbents: the start and the baseline."""
    scenario = model.scenario
    budget = workers.budget
    try:
        if function:
            found = own_method.search(function, model, settings, budget)
        else:
            found = _run_built_in_method(model, settings, workers, start)
    except NothingFound as failure:
        found = _recover_from_failure(scenario, settings, workers.count, failure)
    search_seconds = budget.in_all

    budget.report("choosing among the best designs")
    if scenario.plans_by_credibility:
        designs = _by_planned_cost(model, settings, found, start)
        return Elite(designs, designs[0], found.bound, tuple(budget.history), search_seconds, budget.interrupted)
    needs_baseline = scenario.traits.is_random and not settings.is_draft
    baseline = oriented(model, found.deterministic) if needs_baseline else found.deterministic
    incumbents = [start] if start is not None and may_be_kept(scenario, start) else []
    if scenario.traits.is_random and settings.method in ("ils", "paper") and is_feasible(scenario, baseline):
        incumbents.append(baseline)
    candidates = [design for design in found.candidates if is_feasible(scenario, design)]
    if settings.method == "exact" and candidates:
        candidates = [baseline]
    if not (candidates or incumbents):
        raise near_miss(scenario, found.candidates)
    designs = ranked(model, settings, candidates, incumbents, workers.count, budget.interrupted)
    return Elite(
        designs=designs,
        deterministic=baseline if scenario.traits.is_random else designs[0],
        bound=found.bound,
        history=tuple(budget.history),
        seconds=search_seconds,
        interrupted=budget.interrupted,
        by_depots=found.by_depots,
        unconstrained=found.unconstrained,
    )


def _by_planned_cost(model: Model, settings: SearchSettings, found: Found, start: Design | None) -> tuple[Design, ...]:
    """Rank the feasible designs by planned cost, and drive each route in the direction with fewer refills."""
    scenario = model.scenario
    incumbents = [start] if start is not None and may_be_kept(scenario, start) else []
    candidates = [design for design in found.candidates if is_feasible(scenario, design)]
    if not (candidates or incumbents):
        raise near_miss(scenario, found.candidates)
    designs = ranked(model.of_the_objective, settings, candidates, incumbents, 1, hurry=True)
    return tuple(dict.fromkeys(oriented(model, design) for design in designs))


def _recover_from_failure(scenario: Scenario, settings: SearchSettings, workers: int, failure: NothingFound) -> Found:
    """Return an attempt that proves feasible after all, or raise InputError with the limit that was hardest to meet."""
    attempts = list(failure.attempts)
    planned = as_planned(scenario) if scenario.plans_by_credibility else scenario
    looser = under_looser_limits(planned, workers) if settings.method == "ils" else None
    if looser is not None:
        attempts.append(looser)
    for design in attempts:
        if may_be_kept(scenario, design):
            return Found((design,), design)
    raise near_miss(scenario, attempts, failure.is_proven) from None


def _run_built_in_method(model: Model, settings: SearchSettings, workers: Workers, start: Design | None) -> Found:
    if not settings.is_built_in:
        raise InputError(
            f"The method {settings.method} is not built in, and for safety a file may not name code to run. If you "
            f"trust that code, give it with --method {settings.method}. Otherwise choose ils, paper or exact."
        )
    if settings.method == "ils":
        has_depot_rule = model.scenario.sizes_for_busy_days or model.scenario.plans_by_credibility
        method = depot_sizing if has_depot_rule else default
        return method.search(model, settings, workers, start)
    if settings.method == "paper":
        return paper.search(model, settings, workers, start)
    if start is not None:
        raise InputError(
            "The method exact tries every design, so it cannot use a starting design. Leave out start, or use the "
            "method ils."
        )
    return exact.search(model.scenario, workers)
