"""The third stage: the best plan is annealed again, in one small neighbourhood of customers after another.

A run on all customers ends well in most neighbourhoods and badly in a few. The next such run is as likely to spoil a
good neighbourhood as to repair a bad one. Here the result in each neighbourhood is accepted or rejected by itself.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from optimizer.annealing.parameters import LONG_ROUTE, MOVES_PER_ITERATION
from optimizer.annealing.plain.run import Plan
from optimizer.annealing.route_pool import new_route_table
from optimizer.methods.ils.context import Context
from optimizer.methods.ils.recombination import recombine, thorough_recombination

_LEAST_NEW_ROUTES = 0.2  # the share of a plan's routes that must be new for the plan to count as dissimilar
_MOST_DISSIMILAR_PLANS = 16


def pays_to_reheat(context: Context) -> bool:
    """Return whether the instance has enough customers, and routes that are short enough, for this stage.

    A run in one neighbourhood cannot reshape long routes, which gain more from a slower cooling of the whole plan.
    """
    return context.n >= context.parameters.reheating_from and context.problem.orders_per_load <= LONG_ROUTE


def reheat(context: Context, until: float) -> None:
    """Run rounds in which every worker improves its own copy of the best plan, and recombination joins their gains.

    A worker that stalls turns to a dissimilar plan, which may be better in all but a few neighbourhoods.
    """
    parameters = context.parameters
    budget = context.budget
    workers = context.workers
    alternatives = _dissimilar_plans(context)[1:]
    queues = [iter(alternatives[k :: workers.count]) for k in range(workers.count)]
    for rounds_left in range(parameters.reheating_rounds, 0, -1):
        moves = context.moves_until(until) / rounds_left * (1 - parameters.partition_share)
        if not context.plans or moves < parameters.place_run * max(parameters.place_sizes):
            continue
        seconds = moves / context.pace
        starts: list[Callable[[], Plan]] = [partial(Plan, *context.plans[0])] * workers.count
        if rounds_left == 1 and budget.goes_by_the_clock:
            starts[0] = thorough_recombination(context, seconds)
        reheaters = [_Reheater(context, moves, budget.elapsed + seconds) for _ in starts]
        tasks = [partial(reheater.run, starts[k], queues[k]) for k, reheater in enumerate(reheaters)]
        variants = list(chain(*workers.run("improving routes", tasks)))
        budget.spent += moves * workers.count / MOVES_PER_ITERATION
        context.keep(variants)
        for reheater in reheaters:
            context.pool.add(reheater.route_table)
        recombine(context, moves, variants)


def _dissimilar_plans(context: Context) -> list[Plan]:
    """Return the best plan, and the next best plans that each differ in many routes from all those before them."""
    kept: list[tuple[Plan, set[frozenset[int]]]] = []
    for plan in context.plans:
        routes = {frozenset(route.tolist()) for route in context.problem.routes(plan.tour)}
        least_new = _LEAST_NEW_ROUTES * len(routes)
        if len(kept) < _MOST_DISSIMILAR_PLANS and all(len(routes - known) > least_new for _, known in kept):
            kept.append((plan, routes))
    return [plan for plan, _ in kept]


class _Reheater:
    """One worker's part of one round.

    It stops after `moves`. Under a time limit alone it stops at the `deadline`, since short runs make their moves at
    another speed than the one that was measured.
    """

    def __init__(self, context: Context, moves: float, deadline: float) -> None:
        self._context = context
        self._moves_left = moves
        self._deadline = deadline
        self._rng = np.random.default_rng(context.seed())
        self.route_table = new_route_table(wanted=True)

    def run(self, start: Callable[[], Plan], alternatives: Iterator[Plan]) -> list[Plan]:
        """Improve the plan that `start` returns, and the next alternative after each stall. Return all these plans."""
        patience = self._context.parameters.place_patience * self._context.n
        plans = [start()]
        moves_without_gain = 0
        while self._has_budget():
            if moves_without_gain > patience and (alternative := next(alternatives, None)):
                plans.append(alternative)
                moves_without_gain = 0
            found, moves = self._anneal_one_neighbourhood(plans[-1])
            self._moves_left -= moves
            moves_without_gain += moves
            if found.cost < plans[-1].cost - 1e-9 * abs(found.cost):
                plans[-1] = found
                moves_without_gain = 0
        return plans

    def _has_budget(self) -> bool:
        budget = self._context.budget
        if budget.expired:
            return False
        return budget.elapsed < self._deadline if budget.goes_by_the_clock else self._moves_left > 0

    def _anneal_one_neighbourhood(self, plan: Plan) -> tuple[Plan, int]:
        """Anneal the routes around a random customer. Return the run's best plan and its number of moves."""
        context = self._context
        parameters = context.parameters
        rng = self._rng
        customer = rng.integers(context.n)
        neighbourhood = context.problem.arrays.near[customer, : rng.choice(parameters.place_sizes)].copy()
        moves = parameters.place_run * len(neighbourhood)
        temperature = rng.uniform(*parameters.place_heats)
        penalty = parameters.penalty * parameters.place_leniency ** rng.random()
        annealer = replace(context.annealer, centres=neighbourhood, parameters=replace(parameters, penalty=penalty))
        return annealer.run(plan, moves, temperature, int(rng.integers(2**62)), self.route_table), moves
