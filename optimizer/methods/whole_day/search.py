"""The search from start to end: race depot sets, try them on the simulated day, polish, and find the baseline."""

import math
from dataclasses import replace

from des.model import Model
from optimizer.annealing.plain.run import Plan
from optimizer.methods.found import Found, nothing_found
from optimizer.methods.ils.context import Context, best_per_set
from optimizer.methods.ils.intensification import intensify
from optimizer.methods.ils.race import race
from optimizer.methods.warm_up import compile_kernels
from optimizer.methods.whole_day.day import SearchDay
from optimizer.methods.whole_day.draft import Draft
from optimizer.methods.whole_day.parameters import WholeDayParameters
from optimizer.methods.whole_day.trials import Trials
from optimizer.problem.fleet import FleetProblem
from optimizer.problem.objective import Objective
from optimizer.problem.settings import SearchSettings
from optimizer.problem.whole_loads import Splitting
from optimizer.problem.workers import Workers
from scenarios.model.design import Design

_ADOPTED = 4  # of the annealer's sets of depots


def search(
    model: Model,
    settings: SearchSettings,
    workers: Workers,
    start: Design | None,
    parameters: WholeDayParameters | None = None,
    splitting: Splitting | None = None,
) -> Found:
    """Raises InputError if no feasible design is found."""
    scenario, rules, parameters = model.scenario, model.scenario.operations, parameters or WholeDayParameters()
    compile_kernels(model, workers.count)
    workers.budget.start()
    problem, objective = FleetProblem(scenario, splitting), Objective(settings.risk_weight, settings.risk_level)
    day = SearchDay(problem, model, objective, parameters)
    context = Context(model, workers, parameters.annealing, problem)
    context.annealer = replace(context.annealer, records=False)
    end = 1 - parameters.baseline_share * scenario.random
    survivors = race(context, start, parameters.race_share * end)
    if not (rules.docks or rules.stock or rules.outages or rules.outage_probability or scenario.service_level):
        intensify(context, survivors, (parameters.race_share + parameters.recombining_share) * end)
    context.rescue(survivors[0])
    trials, raced = Trials(day, context, records=True), best_per_set(context.plans)
    trials.adopt([day.drafts.from_design(start) if start else None, *_drafts(day, raced[:_ADOPTED])])
    if not trials.ranking:
        raise nothing_found(workers.budget.interrupted, [problem.design(plan.tour) for plan in raced[:_ADOPTED]])
    trials.run("simulating designs", raced, end - parameters.polishing_share * scenario.random)
    leaders = trials.leaders()
    if scenario.random:
        trials.polish(end)
    elite = [draft for _, draft in trials.ranking[: settings.elite + parameters.annealing.spare_candidates]]
    baseline = _baseline(day, context, [elite[0], *leaders], raced) if scenario.random else elite[0]
    by_count = {len(draft.depots): draft for draft in reversed([*trials.leaders(), *leaders])}
    design = day.drafts.finished
    return Found(tuple(map(design, elite)), design(baseline), by_depots=tuple(map(design, by_count.values())))


def _drafts(day: SearchDay, plans: list[Plan]) -> list[Draft | None]:
    return [day.drafts.from_tour(plan.tour, dict.fromkeys(plan.depots, 0)) for plan in plans if plan.cost < math.inf]


def _baseline(day: SearchDay, context: Context, leaders: list[Draft], raced: list[Plan]) -> Draft:
    """The best design for the day on which everything is at its mean.

    It starts from our own best, so that what we save against it is not just the gain of a longer search.
    """
    model = Model(day.model.scenario.at_means())
    mean_day = SearchDay(day.problem, model, Objective(0, day.objective.risk_level), day.parameters)
    blind = Context(model, context.workers, context.parameters, day.problem)
    blind.annealer, blind.pace = replace(blind.annealer, records=False), context.pace
    trials = Trials(mean_day, blind, records=False)
    by_count = {len(draft.depots): draft for draft in reversed(leaders)}
    trials.adopt([*by_count.values(), *_drafts(day, raced[:_ADOPTED])])
    if not trials.ranking:  # no plan may hold a day on which all order
        return leaders[0]
    trials.run("planning for the mean day", raced, 1)
    return trials.ranking[0][1]
