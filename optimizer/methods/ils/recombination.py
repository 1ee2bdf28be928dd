"""Choosing the best of the routes that all runs have seen."""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from lrpsim_jit import Array
from optimizer.annealing.partition import Column, Limits, partition
from optimizer.annealing.plain.run import Plan
from optimizer.methods.ils.context import Context

LARGE = 1000
"""Beyond this many customers, set partitioning gains nothing in its time."""

_LEAST_SECONDS = 0.1
_STOPS_PER_SECOND = 8e6  # times customers, in a linear program that is to take about a quarter of the time
_NODES = 50  # of branch and bound, where a number of iterations and no clock bounds the search


def recombine(context: Context, moves: float, variants: Sequence[Plan] = ()) -> None:
    """After so many `moves` by each worker. The routes of the `variants` are sure to be among those to choose from.

    Small models, which HiGHS finishes, gain more than large ones, which it does not.
    """
    parameters = context.parameters
    if not context.plans or context.n > LARGE or context.budget.expired:
        return
    seconds = max(_LEAST_SECONDS, parameters.partition_leeway * parameters.partition_share * moves / context.pace)
    pool = context.pool.columns()[: parameters.quick_pool]
    same_depots = _at_best_depots(context, pool)[: parameters.quick_pool // 3]
    models = [(same_depots, parameters.columns), (pool, parameters.wide_columns)]
    tasks = _tasks(
        context,
        [(columns, Limits(seconds, columns=kept)) for columns, kept in models[: context.workers.count]],
        variants,
    )
    results = context.workers.run("recombining routes", tasks)
    context.keep(context.annealer.price(tour)[0] for tour in results if tour is not None)


def thorough_recombination(context: Context, seconds: float) -> Callable[[], Plan]:
    """A task for one worker. It chooses among as many routes from the best plan's depots as there is time for."""
    best, pool = context.plans[0], _at_best_depots(context, context.pool.columns())
    stops = np.cumsum([len(column.route) for column in pool])
    affordable = int(np.searchsorted(stops, _STOPS_PER_SECOND * seconds / context.n))
    if context.n > LARGE or affordable <= context.parameters.quick_pool / 2:  # the quick models have seen those
        return lambda: best
    limits = Limits(seconds, columns=context.parameters.wide_columns, thorough=True)
    (task,) = _tasks(context, [(pool[:affordable], limits)], ())

    def choose() -> Plan:
        tour = task()
        found = best if tour is None else context.annealer.price(tour)[0]
        return found if found.cost < best.cost else best

    return choose


def _at_best_depots(context: Context, columns: list[Column]) -> list[Column]:
    depots = {depot + context.n for depot in context.plans[0].depots}
    return [column for column in columns if column.route[0] in depots]


def _tasks(
    context: Context, models: list[tuple[list[Column], Limits]], variants: Sequence[Plan]
) -> list[Callable[[], Array | None]]:
    """One for each pool of routes with its limits. All start from the best plan."""
    budget, incumbent = context.budget, context.annealer.price(context.plans[0].tour)[1]
    sure = {column.route.tobytes(): column for column in incumbent}
    for plan in variants:
        sure |= {column.route.tobytes(): column for column in context.annealer.price(plan.tour)[1]}
    tasks: list[Callable[[], Array | None]] = []
    for pool, wanted in models:
        if budget.seconds < math.inf:
            limits = wanted._replace(seconds=min(wanted.seconds, budget.seconds - budget.elapsed), sure=len(sure))
        else:
            limits = wanted._replace(seconds=math.inf, nodes=_NODES, sure=len(sure))
        tasks.append(partial(partition, context.problem, [*sure.values(), *pool], budget, limits, len(incumbent)))
    return tasks
