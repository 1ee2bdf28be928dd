"""The second stage: generations of long runs on the best depot sets, each followed by recombination."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from optimizer.ils.context import Context, best_per_set
from optimizer.ils.run import Plan
from optimizer.partition import Limits, partition

LARGE = 1000
"""Beyond this many customers, the workers share one solution between them, and nothing is recombined."""

_STAGE = "improving routes"
_MOST_RUNS = 8  # per worker and generation
_LEAST_SECONDS = 0.1
_NODES = 50  # of branch and bound, where a number of iterations and no clock bounds the search


def intensify(context: Context, survivors: list[Plan], until: float) -> None:
    if context.n > LARGE and not context.problem.scenario.has_fleet:
        _intensify_by_region(context, (context.plans or survivors)[0], until)
        return
    parameters, generation, whole = context.parameters, 0, context.moves_until(until)
    # Several short runs lose to one long run if each is too short to settle.
    planned = np.clip(whole // min(context.full_run, parameters.least_run * context.n), 1, parameters.generations)
    while (left := context.moves_until(until)) > 100 and (not generation or left > 0.02 * whole):
        moves = min(
            left / max(1, planned - generation) * (1 - parameters.partition_share), _MOST_RUNS * context.full_run
        )
        rounds = max(1, round(moves / context.full_run))
        field = _field(context, best_per_set(context.plans or survivors), rounds * context.workers.count, generation)
        context.keep(context.anneal(_STAGE, context.annealer, field, moves / rounds, parameters.hot, pooling=True))
        if context.plans and not context.budget.expired:
            _recombine(
                context,
                max(_LEAST_SECONDS, parameters.partition_leeway * parameters.partition_share * moves / context.pace),
            )
        generation += 1


def _field(context: Context, leaders: list[Plan], runs: int, generation: int) -> list[Plan]:
    """Most runs go to the leader, some to sets that lie within the scatter between runs, and a few to new sets."""
    margin = context.parameters.rival_margin * context.annealer.leg * context.n / (1 + generation) ** 0.5
    rivals = [plan for plan in leaders[1:] if plan.cost <= leaders[0].cost + margin]
    if runs == 1:
        return rivals[:1] if rivals and generation == 1 else leaders[:1]
    places, new = max(1, runs // context.parameters.runs_per_rival), runs // context.parameters.runs_per_newcomer
    turn = generation % 2 if len(rivals) > places else 0
    return [*rivals[turn:][:places], *context.newcomers(leaders[:1], new), *[leaders[0]] * runs][:runs]


def _recombine(context: Context, seconds: float) -> None:
    """Small models, which HiGHS finishes, gain more than large ones, which it does not."""
    best, budget, parameters = context.plans[0], context.budget, context.parameters
    own, pool = context.annealer.price(best.tour)[1], context.pool.columns()
    same_depots = [column for column in pool if column.route[0] - context.n in best.depots]
    timed = budget.seconds < math.inf
    limits = Limits(min(seconds, budget.seconds - budget.elapsed)) if timed else Limits(nodes=_NODES)
    models = [(same_depots[: parameters.pool_size // 3], parameters.columns), (pool, parameters.wide_columns)]
    tasks = [
        partial(partition, context.problem, own + columns, budget, limits._replace(columns=kept), len(own))
        for columns, kept in models[: context.workers.count]
    ]
    results = context.workers.run("recombining routes", tasks)
    context.keep(context.annealer.price(tour)[0] for tour in results if tour is not None)


def _intensify_by_region(context: Context, leader: Plan, until: float) -> None:
    """Each worker anneals the routes of its own depots. A cool run on the whole then mends the seams."""
    parts, heat = _regions(context, leader), context.parameters.hot
    if len(parts) > 1:
        private = replace(context.annealer, records=False, whole=False)
        results = context.anneal(
            _STAGE, private, parts, context.parameters.region_share * context.moves_until(until), heat
        )
        tours = [result.tour if len(result.tour) else part.tour for part, result in zip(parts, results, strict=True)]
        context.keep([context.annealer.price(np.concatenate(tours))[0]])
        leader, heat = context.plans[0], 2 * context.parameters.cold
    context.keep(
        context.anneal(_STAGE, context.annealer, [leader] * context.workers.count, context.moves_until(until), heat)
    )


def _regions(context: Context, plan: Plan) -> list[Plan]:
    """The plan cut into a strip of depots per worker, with about as many customers in each."""
    if plan.cost == math.inf:
        return [plan]
    routes, n = list(context.problem.routes(plan.tour)), context.n
    served = np.bincount([route[0] - n for route in routes], [len(route) - 1 for route in routes])
    depots = np.flatnonzero(served)
    points = context.problem.scenario.instance.points[n + depots]
    depots = depots[np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable")]
    strips = ((np.cumsum(served[depots]) - served[depots] / 2) * context.workers.count / n).astype(int)
    groups = [tuple(sorted(depots[strips == strip].tolist())) for strip in np.unique(strips)]
    return [Plan(math.inf, group, np.concatenate([r for r in routes if r[0] - n in group])) for group in groups]
