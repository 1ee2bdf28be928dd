"""The second stage: generations of long runs on the best depot sets, each followed by recombination."""

import math
from functools import partial

import numpy as np

from optimizer.annealing.partition import Limits, partition
from optimizer.annealing.plain.run import Plan
from optimizer.methods.ils.context import Context, best_per_set

LARGE = 1000
"""Beyond this many customers, set partitioning gains nothing in its time."""

_STAGE = "improving routes"
_MOST_RUNS = 8  # per worker and generation
_LEAST_SECONDS = 0.1
_NODES = 50  # of branch and bound, where a number of iterations and no clock bounds the search


def intensify(context: Context, survivors: list[Plan], until: float) -> None:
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
        if context.plans and context.n <= LARGE and not context.budget.expired:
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
    incumbent, pool = context.annealer.price(best.tour)[1], context.pool.columns()
    same_depots = [column for column in pool if column.route[0] - context.n in best.depots]
    timed = budget.seconds < math.inf
    limits = Limits(min(seconds, budget.seconds - budget.elapsed)) if timed else Limits(nodes=_NODES)
    models = [(same_depots[: parameters.pool_size // 3], parameters.columns), (pool, parameters.wide_columns)]
    tasks = [
        partial(partition, context.problem, incumbent + columns, budget, limits._replace(columns=kept), len(incumbent))
        for columns, kept in models[: context.workers.count]
    ]
    results = context.workers.run("recombining routes", tasks)
    context.keep(context.annealer.price(tour)[0] for tour in results if tour is not None)
