"""The search from start to end: race sets of depots, try them on the simulated day, polish, and find the baseline."""

import math
from collections.abc import Sequence
from dataclasses import replace

from des.model import Model
from optimizer.annealing.plain.run import Plan
from optimizer.methods.found import Found, nothing_found
from optimizer.methods.ils.context import Context, best_per_set
from optimizer.methods.ils.intensification import intensify
from optimizer.methods.ils.race import race
from optimizer.methods.warm_up import compile_kernels
from optimizer.methods.whole_day.days import SearchDays
from optimizer.methods.whole_day.draft import Draft
from optimizer.methods.whole_day.parameters import WholeDayParameters
from optimizer.methods.whole_day.trials import Trials
from optimizer.problem.fleet import FleetProblem
from optimizer.problem.objective import Objective
from optimizer.problem.settings import SearchSettings
from optimizer.problem.whole_loads import Splitting
from optimizer.problem.workers import Workers
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.model.variants import at_means

_ADOPTED_SETS = 4  # the annealer's best sets of depots, with which the trials begin


def search(
    model: Model,
    settings: SearchSettings,
    workers: Workers,
    start: Design | None,
    parameters: WholeDayParameters | None = None,
    splitting: Splitting | None = None,
) -> Found:
    """Find the designs with the lowest simulated cost. Raises InputError if no feasible design is found."""
    scenario = model.scenario
    parameters = parameters or WholeDayParameters()
    compile_kernels(model, workers.count)
    workers.budget.start()
    problem = FleetProblem(scenario, splitting)
    days = SearchDays(problem, model, Objective(settings.risk_weight, settings.risk_level), parameters)
    # Where nothing is random, the baseline is the best design itself, and there are no other days to polish on.
    needs_baseline = scenario.traits.is_random and not settings.is_draft
    search_end = 1 - parameters.baseline_share if needs_baseline else 1
    trials_end = search_end - parameters.polishing_share if scenario.traits.is_random else 1

    context = Context(model, workers, parameters.annealing, problem)
    context.annealer = replace(context.annealer, records=False)
    explores = _pays_to_explore(scenario, context, parameters)
    race_share = parameters.exploring_race_share if explores else parameters.race_share
    survivors = race(context, start, race_share * search_end)
    if _are_routes_independent(scenario):
        intensify(context, survivors, (race_share + parameters.recombining_share) * search_end)
    context.rescue(survivors[0])
    raced = best_per_set(context.plans)

    trials = Trials(days, context, records=True, explores=explores)
    trials.adopt([days.drafts.from_design(start) if start else None, *_best_drafts(days, raced)])
    if not trials.ranking:
        raise nothing_found(workers.budget.interrupted, [problem.design(plan.tour) for plan in raced[:_ADOPTED_SETS]])
    trials.run("simulating designs", raced, trials_end)
    leaders = trials.leaders()
    if scenario.traits.is_random:
        trials.polish(search_end)

    elite = [entry.draft for entry in trials.ranking[: settings.elite + parameters.annealing.spare_candidates]]
    baseline = _baseline(days, context, [elite[0], *leaders], raced) if needs_baseline else elite[0]
    by_depots = _first_per_depot_count([*trials.leaders(), *leaders])
    design = days.drafts.design
    return Found(tuple(map(design, elite)), design(baseline), by_depots=tuple(map(design, by_depots)))


def _are_routes_independent(scenario: Scenario) -> bool:
    """Tell whether a design's cost is a sum over its routes, as set partitioning assumes."""
    rules = scenario.operations
    return not (rules.docks or rules.stock or rules.outages or rules.outage_probability or scenario.service_level)


def _pays_to_explore(scenario: Scenario, context: Context, parameters: WholeDayParameters) -> bool:
    """Tell whether many short trials are better than a few long ones.

    They are with random shortages or outages, if the budget pays for enough of them. The annealer prices these only
    roughly, so its best plan is seldom the best on the simulated day.
    """
    rules = scenario.operations
    prices_are_rough = scenario.traits.is_random and bool(rules.stock or rules.outages or rules.outage_probability)
    shortest = max(parameters.least_trial, parameters.exploring_trials[0] * context.n)
    return prices_are_rough and context.moves_until(1) >= parameters.fewest_exploring_trials * shortest


def _best_drafts(days: SearchDays, raced: list[Plan]) -> list[Draft | None]:
    feasible = (plan for plan in raced[:_ADOPTED_SETS] if plan.cost < math.inf)
    return [days.drafts.from_tour(plan.tour, dict.fromkeys(plan.depots, 0)) for plan in feasible]


def _first_per_depot_count(drafts: Sequence[Draft]) -> list[Draft]:
    """Return the first draft for each number of open depots. The number that occurs last in `drafts` comes first."""
    first_drafts: dict[int, Draft] = {}
    for draft in drafts:
        first_drafts.setdefault(len(draft.depots), draft)
    depot_counts = dict.fromkeys(len(draft.depots) for draft in reversed(drafts))
    return [first_drafts[count] for count in depot_counts]


def _baseline(days: SearchDays, context: Context, leaders: list[Draft], raced: list[Plan]) -> Draft:
    """Find the best draft for the expected-value scenario.

    The search starts from the `leaders`, so that the saving against it is not just the gain of a longer search.
    """
    model = Model(at_means(days.model.scenario))
    average_day = SearchDays(days.problem, model, Objective(0, days.objective.risk_level), days.parameters)
    average_context = Context(model, context.workers, context.parameters, days.problem)
    average_context.annealer = replace(average_context.annealer, records=False)
    average_context.pace = context.pace
    trials = Trials(average_day, average_context, records=False)
    trials.adopt([*_first_per_depot_count(leaders), *_best_drafts(days, raced)])
    if not trials.ranking:  # it may be that no draft is feasible on a day on which everybody orders
        return leaders[0]
    trials.run("planning for an average day", raced, 1)
    return trials.ranking[0].draft
