"""Recombination by set partitioning: choose the cheapest plan that can be made of the routes in the pool.

Each route is a column of an integer program, which `annealing.partition` solves with HiGHS.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from lrpsim_jit import Array
from optimizer.annealing.partition import Column, Limits, partition
from optimizer.annealing.plain.run import Plan
from optimizer.methods.ils.context import Context

_MOST_CUSTOMERS = 1000  # beyond this, set partitioning gains nothing in its time
_LEAST_SECONDS = 0.1
_STOPS_PER_SECOND = 8e6  # divided by the customers: the columns' stops for which the LP takes a quarter of the time
_NODES = 50  # of branch and bound, where iterations and not seconds limit the search


def recombine(context: Context, moves: float, variants: Sequence[Plan] = ()) -> None:
    """Solve up to two quick set partitioning models, in a time that suits the `moves` that each worker has just made.

    One model has only routes from the best plan's depots, and the other has routes from all depots. Both include the
    routes of the `variants`. Small models, which HiGHS finishes, gain more than large ones, which it does not.
    """
    parameters = context.parameters
    if not context.plans or context.n > _MOST_CUSTOMERS or context.budget.expired:
        return
    share = parameters.partition_leeway * parameters.partition_share
    seconds = max(_LEAST_SECONDS, share * moves / context.pace)
    from_all_depots = context.pool.columns()[: parameters.quick_pool]
    from_best_depots = _from_best_depots(context, from_all_depots)[: parameters.quick_pool // 3]
    models = [
        (from_best_depots, Limits(seconds, columns=parameters.columns)),
        (from_all_depots, Limits(seconds, columns=parameters.wide_columns)),
    ]
    tasks = _partition_tasks(context, models[: context.workers.count], variants)
    tours = context.workers.run("recombining routes", tasks)
    context.keep(context.annealer.price(tour)[0] for tour in tours if tour is not None)


def thorough_recombination(context: Context, seconds: float) -> Callable[[], Plan]:
    """Return a task that recombines as many routes from the best plan's depots as one worker has time for.

    The task returns the best plan itself if it finds no cheaper one.
    """
    best = context.plans[0]
    columns = _from_best_depots(context, context.pool.columns())
    cumulative_stops = np.cumsum([len(column.route) for column in columns])
    affordable = int(np.searchsorted(cumulative_stops, _STOPS_PER_SECOND * seconds / context.n))
    quick_models_suffice = affordable <= context.parameters.quick_pool / 2
    if context.n > _MOST_CUSTOMERS or quick_models_suffice:
        return lambda: best
    limits = Limits(seconds, columns=context.parameters.wide_columns, thorough=True)
    (solve,) = _partition_tasks(context, [(columns[:affordable], limits)], ())

    def recombined() -> Plan:
        tour = solve()
        found = best if tour is None else context.annealer.price(tour)[0]
        return found if found.cost < best.cost else best

    return recombined


def _from_best_depots(context: Context, columns: list[Column]) -> list[Column]:
    """Return the columns whose routes start at a depot of the best plan."""
    depot_nodes = {context.n + depot for depot in context.plans[0].depots}
    return [column for column in columns if column.route[0] in depot_nodes]


def _partition_tasks(
    context: Context, models: list[tuple[list[Column], Limits]], variants: Sequence[Plan]
) -> list[Callable[[], Array | None]]:
    """Return one task for each model, given as its columns and limits. The best plan is every model's incumbent."""
    budget = context.budget
    incumbent = context.annealer.price(context.plans[0].tour)[1]
    required = {column.route.tobytes(): column for column in incumbent}
    for plan in variants:
        required |= {column.route.tobytes(): column for column in context.annealer.price(plan.tour)[1]}
    tasks: list[Callable[[], Array | None]] = []
    for columns, wanted in models:
        if budget.seconds < math.inf:
            limits = wanted._replace(seconds=min(wanted.seconds, budget.seconds - budget.elapsed), sure=len(required))
        else:
            limits = wanted._replace(seconds=math.inf, nodes=_NODES, sure=len(required))
        all_columns = [*required.values(), *columns]
        tasks.append(partial(partition, context.problem, all_columns, budget, limits, len(incumbent)))
    return tasks
