"""The search from start to end: race depot sets, intensify the survivors, and gather the elite."""

import math
from dataclasses import replace

import numpy as np

from des.model import Model
from optimizer.annealing.parameters import Parameters
from optimizer.annealing.plain.pricing import PLANNED
from optimizer.annealing.plain.run import Plan
from optimizer.methods.found import Found
from optimizer.methods.ils.context import Context, best_per_set, ranked
from optimizer.methods.ils.intensification import intensify
from optimizer.methods.ils.race import race
from optimizer.methods.ils.reheating import pays_to_reheat, reheat
from optimizer.methods.warm_up import compile_kernels
from optimizer.problem.fleet import problem_of
from optimizer.problem.settings import SearchSettings
from optimizer.problem.whole_loads import Splitting
from optimizer.problem.workers import Workers
from scenarios.model.design import Design


def search(
    model: Model,
    settings: SearchSettings,
    workers: Workers,
    start: Design | None,
    parameters: Parameters | None = None,
    splitting: Splitting | None = None,
) -> Found:
    """Raises InputError if no feasible design is found."""
    compile_kernels(model, workers.count)
    workers.budget.start()
    context = Context(model, workers, parameters := parameters or Parameters(), problem_of(model.scenario, splitting))
    pricing = context.annealer.pricing
    risk_averse = bool(settings.risk_weight) and pricing.mode != PLANNED
    nominal_from = 1 - parameters.deterministic_share * pricing.active
    risk_from = nominal_from - parameters.risk_share * risk_averse
    survivors = race(context, start, parameters.race_share * risk_from)
    _vary(context, risk_from)
    if pays_to_reheat(context):
        intensify(context, survivors, (1 - parameters.reheating_share) * risk_from)
        reheat(context, risk_from)
    else:
        intensify(context, survivors, risk_from)
    context.rescue(survivors[0])
    elite = context.distinct(context.plans, settings.elite + parameters.spare_candidates)
    cautious = _weigh_risk(context, settings, nominal_from) if risk_averse else []
    cheapest = _ignore_uncertainty(context, elite) if pricing.active else elite[0]
    designs = dict.fromkeys(context.problem.design(plan.tour) for plan in (*elite, *cautious))
    return Found(tuple(designs), context.problem.design(cheapest.tour))


def _vary(context: Context, until: float) -> None:
    """Hasty runs on the best depots. On small instances thorough runs all end alike, leaving no close runner-up."""
    moves, runs = context.parameters.hasty_run * context.n, context.parameters.hasty_runs
    if context.plans and moves * runs < 0.05 * context.moves_until(until):
        starts, pace = [Plan(math.inf, context.plans[0].depots)] * runs, context.pace
        context.keep(context.anneal("improving routes", context.annealer, starts, moves, context.parameters.hot))
        context.pace = pace  # such short runs are mostly overhead


def _weigh_risk(context: Context, settings: SearchSettings, until: float) -> list[Plan]:
    """Designs for a planner who fears bad days.

    CVaR does not separate by route. It weighs a rare failure up to 1 / (1 - level) times as much as the mean does, so
    failures get several weights up to that, and simulation then ranks the results by the true objective.
    """
    tails, plans = np.geomspace(1, 1 / (1 - settings.risk_level), 5)[1:].tolist(), []
    leaders = best_per_set(context.plans)[:2]
    for done, tail in enumerate(tails):
        pricing = context.annealer.pricing._replace(weight=1 + settings.risk_weight * (tail - 1))
        starts = [leaders[k % len(leaders)] for k in range(max(2, context.workers.count))]
        moves = context.moves_until(until) / (len(tails) - done) / math.ceil(len(starts) / context.workers.count)
        annealer = replace(context.annealer, pricing=pricing, records=False)
        plans += context.distinct(
            context.anneal("trading cost for risk", annealer, starts, moves, context.parameters.hot), 2
        )
    return plans


def _ignore_uncertainty(context: Context, elite: list[Plan]) -> Plan:
    """The cheapest design on nominal demands, to show what planning for uncertainty saved.

    It starts from the elite, so that the saving is not just that of a longer search.
    """
    pricing = context.annealer.pricing._replace(mode=PLANNED)
    blind, leaders = replace(context.annealer, pricing=pricing, records=False), best_per_set(context.plans)[:4]
    rounds = int(np.clip(context.moves_until(1) / context.full_run, 1, 8))
    starts = [leaders[k % len(leaders)] for k in range(rounds * context.workers.count)]
    moves = min(context.moves_until(1) / rounds, 2 * context.full_run)
    heat = context.parameters.hot if moves > context.parameters.least_run * context.n else 3 * context.parameters.cold
    plans = context.anneal("solving for nominal demand", blind, starts, moves, heat)
    cheapest = ranked([*(blind.price(plan.tour)[0] for plan in elite), *plans])[0]
    return cheapest if cheapest.cost < math.inf else elite[0]  # no plan may hold a day on which all order
