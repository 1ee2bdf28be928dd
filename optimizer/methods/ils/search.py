"""The iterated local search from start to end.

A run is one cooling of simulated annealing with ruin-and-recreate moves, on a given set of depots. It returns a `Plan`.
The stages differ in which runs they start:

1. `race` gives many depot sets short runs, and drops the worse ones round by round. `run_off` settles close calls.
2. `intensify` gives the best depot sets long runs, and recombines their routes by set partitioning.
3. `reheat` anneals the best plan again, one small neighbourhood at a time.
4. For a risk-averse planner, further runs give recourse costs more weight.
5. Under uncertainty, the last runs solve the deterministic problem, which gives the baseline.

Each stage is told the share of the budget at which it must end, as `until`.
"""

import math
from dataclasses import replace

import numpy as np

from des.model import Model
from optimizer.annealing.parameters import Parameters
from optimizer.annealing.plain.pricing import PLANNED
from optimizer.annealing.plain.run import Plan
from optimizer.methods.found import Found
from optimizer.methods.ils.context import Context, best_per_set, cheapest_first
from optimizer.methods.ils.intensification import intensify
from optimizer.methods.ils.race import race, run_off
from optimizer.methods.ils.reheating import pays_to_reheat, reheat
from optimizer.methods.warm_up import compile_kernels
from optimizer.problem.fleet import problem_of
from optimizer.problem.settings import SearchSettings
from optimizer.problem.whole_loads import Splitting
from optimizer.problem.workers import Workers
from scenarios.model.design import Design

_RUN_OFF_SHARE = 0.08  # of the budget. If one depot set leads clearly, the next stage gets it


def search(
    model: Model,
    settings: SearchSettings,
    workers: Workers,
    start: Design | None,
    parameters: Parameters | None = None,
    splitting: Splitting | None = None,
) -> Found:
    """Search the whole network, with large orders split as in `splitting`. Raises NothingFound if none is feasible."""
    compile_kernels(model, workers.count)
    workers.budget.start()
    parameters = parameters or Parameters()
    context = Context(model, workers, parameters, problem_of(model.scenario, splitting))
    pricing = context.annealer.pricing
    is_risk_averse = bool(settings.risk_weight) and pricing.mode != PLANNED
    risk_until = 1 - parameters.deterministic_share * pricing.active
    main_until = risk_until - parameters.risk_share * is_risk_averse

    survivors = race(context, start, parameters.race_share * main_until)
    run_off(context, (parameters.race_share + _RUN_OFF_SHARE) * main_until)
    _add_runners_up(context, main_until)
    if pays_to_reheat(context):
        intensify(context, survivors, (1 - parameters.reheating_share) * main_until)
        reheat(context, main_until)
    else:
        intensify(context, survivors, main_until)
    context.rescue(survivors[0])

    elite = context.distinct(context.plans, settings.elite + parameters.spare_candidates)
    cautious = _risk_averse_plans(context, settings, risk_until) if is_risk_averse else []
    deterministic = _best_deterministic_plan(context, elite) if pricing.active else elite[0]
    designs = dict.fromkeys(context.problem.design(plan.tour) for plan in (*elite, *cautious))
    return Found(tuple(designs), context.problem.design(deterministic.tour))


def _add_runners_up(context: Context, until: float) -> None:
    """Make a few very short runs on the best depots, so that the elite has alternatives to the best plan.

    On a small instance, thorough runs all end at the same plan.
    """
    parameters = context.parameters
    moves = parameters.hasty_run * context.n
    if context.plans and moves * parameters.hasty_runs < 0.05 * context.moves_until(until):
        starts = [Plan(math.inf, context.plans[0].depots)] * parameters.hasty_runs
        pace = context.pace
        context.keep(context.anneal("improving routes", context.annealer, starts, moves, parameters.hot))
        context.pace = pace  # such short runs are mostly overhead, and say nothing about the speed


def _risk_averse_plans(context: Context, settings: SearchSettings, until: float) -> list[Plan]:
    """Return the best plans under several higher weights on recourse costs.

    CVaR is not a sum over routes, so the annealer cannot minimise it. CVaR weighs a rare failure up to
    1 / (1 - risk_level) times as much as the mean does. The runs try weights up to that one, and simulation later
    ranks their plans by the true objective.
    """
    tail_weights = np.geomspace(1, 1 / (1 - settings.risk_level), 5)[1:].tolist()
    leaders = best_per_set(context.plans)[:2]
    starts = [leaders[k % len(leaders)] for k in range(max(2, context.workers.count))]
    runs_per_worker = math.ceil(len(starts) / context.workers.count)
    plans = []
    for done, tail_weight in enumerate(tail_weights):
        pricing = context.annealer.pricing._replace(weight=1 + settings.risk_weight * (tail_weight - 1))
        annealer = replace(context.annealer, pricing=pricing, records=False)
        moves = context.moves_until(until) / (len(tail_weights) - done) / runs_per_worker
        results = context.anneal("looking for designs with less risk", annealer, starts, moves, context.parameters.hot)
        plans += context.distinct(results, 2)
    return plans


def _best_deterministic_plan(context: Context, elite: list[Plan]) -> Plan:
    """Return the cheapest plan for nominal demands, which shows what planning for uncertainty has saved.

    The runs start from the best plans so far, so that the saving is not just that of a longer search.
    """
    parameters = context.parameters
    pricing = context.annealer.pricing._replace(mode=PLANNED)
    annealer = replace(context.annealer, pricing=pricing, records=False)
    leaders = best_per_set(context.plans)[:4]
    runs_per_worker = int(np.clip(context.moves_until(1) / context.full_run, 1, 8))
    starts = [leaders[k % len(leaders)] for k in range(runs_per_worker * context.workers.count)]
    moves = min(context.moves_until(1) / runs_per_worker, 2 * context.full_run)
    has_time_to_settle = moves > parameters.least_run * context.n
    temperature = parameters.hot if has_time_to_settle else 3 * parameters.cold
    plans = context.anneal("planning for an average day", annealer, starts, moves, temperature)
    repriced_elite = [annealer.price(plan.tour)[0] for plan in elite]
    cheapest = cheapest_first([*repriced_elite, *plans])[0]
    # Where customers order only on some days, no plan may be feasible for a day on which all of them order.
    return cheapest if cheapest.cost < math.inf else elite[0]
