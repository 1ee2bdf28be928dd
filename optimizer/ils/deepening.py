"""The second stage: generations of long runs on the best depot sets, each followed by recombination."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from optimizer.ils.run import Plan
from optimizer.ils.workshop import Workshop, best_per_set
from optimizer.partition import Limits, partition

LARGE = 1000
"""Beyond this many customers, the workers share one solution between them, and nothing is recombined."""

_STAGE = "improving routes"
_MOST_RUNS = 8  # per worker and generation
_LEAST_SECONDS = 0.1
_NODES = 50  # of branch and bound, where a number of iterations and no clock bounds the search


def deepen(shop: Workshop, survivors: list[Plan], until: float) -> None:
    if shop.n > LARGE:
        _deepen_by_region(shop, (shop.plans or survivors)[0], until)
        return
    tuned, generation, whole = shop.tuned, 0, shop.moves_until(until)
    # Several short runs lose to one long run if each is too short to settle.
    planned = np.clip(whole // min(shop.full_run, tuned.least_run * shop.n), 1, tuned.generations)
    while (left := shop.moves_until(until)) > 100 and (not generation or left > 0.02 * whole):
        moves = min(left / max(1, planned - generation) * (1 - tuned.partition_share), _MOST_RUNS * shop.full_run)
        rounds = max(1, round(moves / shop.full_run))
        field = _field(shop, best_per_set(shop.plans or survivors), rounds * shop.workers, generation)
        shop.keep(shop.anneal(_STAGE, shop.annealer, field, moves / rounds, tuned.hot, harvest=True))
        if shop.plans and not shop.budget.expired:
            _recombine(shop, max(_LEAST_SECONDS, 2.5 * tuned.partition_share * moves / shop.pace))
        generation += 1


def _field(shop: Workshop, leaders: list[Plan], runs: int, generation: int) -> list[Plan]:
    """Most runs go to the leader, some to sets that lie within the scatter between runs, and a few to new sets."""
    margin = shop.tuned.rival_margin * shop.annealer.leg * shop.n / (1 + generation) ** 0.5
    rivals = [plan for plan in leaders[1:] if plan.cost <= leaders[0].cost + margin]
    if runs == 1:
        return rivals[:1] if rivals and generation == 1 else leaders[:1]
    turn = generation % 2 if len(rivals) > max(1, runs // 3) else 0
    return [*rivals[turn:][: max(1, runs // 3)], *shop.newcomers(leaders[:1], runs // 6), *[leaders[0]] * runs][:runs]


def _recombine(shop: Workshop, seconds: float) -> None:
    """Small models, which HiGHS finishes, gain more than large ones, which it does not."""
    best, budget, tuned = shop.plans[0], shop.budget, shop.tuned
    own, pool = shop.annealer.price(best.tour)[1], shop.pool.columns()
    same_depots = [column for column in pool if column.route[0] - shop.n in best.depots]
    timed = budget.seconds < math.inf
    limits = Limits(min(seconds, budget.seconds - budget.elapsed)) if timed else Limits(nodes=_NODES)
    models = [(same_depots[: tuned.pool_size // 3], tuned.columns), (pool, int(1.4 * tuned.columns))]
    tasks = [
        partial(partition, shop.problem, own + columns, budget, limits._replace(columns=kept), len(own))
        for columns, kept in models[: shop.workers]
    ]
    results = shop.crew.run("recombining routes", tasks)
    shop.keep(shop.annealer.price(result.tour)[0] for result in results if result.tour is not None)


def _deepen_by_region(shop: Workshop, leader: Plan, until: float) -> None:
    """Each worker anneals the routes of its own depots. A cool run on the whole then mends the seams."""
    parts, heat = _regions(shop, leader), shop.tuned.hot
    if len(parts) > 1:
        private = replace(shop.annealer, records=False, whole=False)
        results = shop.anneal(_STAGE, private, parts, 0.88 * shop.moves_until(until), heat)
        tours = [result.tour if len(result.tour) else part.tour for part, result in zip(parts, results, strict=True)]
        shop.keep([shop.annealer.price(np.concatenate(tours))[0]])
        leader, heat = shop.plans[0], 2 * shop.tuned.cold
    shop.keep(shop.anneal(_STAGE, shop.annealer, [leader] * shop.workers, shop.moves_until(until), heat))


def _regions(shop: Workshop, plan: Plan) -> list[Plan]:
    """The plan cut into a strip of depots per worker, with about as many customers in each."""
    if plan.cost == math.inf:
        return [plan]
    routes, n = list(shop.problem.routes(plan.tour)), shop.n
    served = np.bincount([route[0] - n for route in routes], [len(route) - 1 for route in routes])
    depots = np.flatnonzero(served)
    points = shop.problem.scenario.instance.points[n + depots]
    depots = depots[np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable")]
    strips = ((np.cumsum(served[depots]) - served[depots] / 2) * shop.workers / n).astype(int)
    groups = [tuple(sorted(depots[strips == strip].tolist())) for strip in np.unique(strips)]
    return [Plan(math.inf, group, np.concatenate([r for r in routes if r[0] - n in group])) for group in groups]
