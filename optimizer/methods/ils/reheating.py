"""The third stage: the best plan is heated and cooled again in one small place after another.

A run on all customers ends well in most places and badly in a few, and the next run is as likely to spoil a good place
as to mend a bad one. Here each place is judged by itself.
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

_UNLIKE = 0.2  # of its routes
_MOST_OTHERS = 16


def pays_to_reheat(context: Context) -> bool:
    """A run in one place cannot reshape long routes, which gain more from the time as a slower cooling of all."""
    return context.n >= context.parameters.reheating_from and context.problem.orders_per_load <= LONG_ROUTE


def reheat(context: Context, until: float) -> None:
    """In each round, every worker goes its own way from the best plan, and recombination joins what they gained.

    A worker that gains no more turns to the plans of other runs, which may be better in all but a few places.
    """
    parameters, budget, workers = context.parameters, context.budget, context.workers
    others = _unlike(context)[1:]
    queues = [iter(others[k :: workers.count]) for k in range(workers.count)]
    for left in range(parameters.reheating_rounds, 0, -1):
        moves = context.moves_until(until) / left * (1 - parameters.partition_share)
        if not context.plans or moves < parameters.place_run * max(parameters.place_sizes):
            continue
        seconds, best = moves / context.pace, context.plans[0]
        firsts: list[Callable[[], Plan]] = [partial(Plan, *best)] * workers.count
        if left == 1 and budget.goes_by_the_clock:
            firsts[0] = thorough_recombination(context, seconds)
        rounds = [_Round(context, moves, budget.elapsed + seconds) for _ in firsts]
        tasks = [partial(round_.run, firsts[k], queues[k]) for k, round_ in enumerate(rounds)]
        variants = list(chain(*workers.run("improving routes", tasks)))
        budget.spent += moves * workers.count / MOVES_PER_ITERATION
        context.keep(variants)
        for round_ in rounds:
            context.pool.add(round_.table)
        recombine(context, moves, variants)


def _unlike(context: Context) -> list[Plan]:
    """The best plans that each have many routes which no better one of them has."""
    kept: list[tuple[Plan, set[frozenset[int]]]] = []
    for plan in context.plans:
        routes = {frozenset(route.tolist()) for route in context.problem.routes(plan.tour)}
        if len(kept) < _MOST_OTHERS and all(len(routes - known) > _UNLIKE * len(routes) for _, known in kept):
            kept.append((plan, routes))
    return [plan for plan, _ in kept]


class _Round:
    """One worker's. Under a time limit alone it goes by the `deadline`, since short runs have their own pace."""

    def __init__(self, context: Context, moves: float, deadline: float) -> None:
        self._context, self._moves, self._deadline = context, moves, deadline
        self._rng, self.table = np.random.default_rng(context.seed()), new_route_table(wanted=True)

    def run(self, first: Callable[[], Plan], others: Iterator[Plan]) -> list[Plan]:
        plans, idle = [first()], 0
        while self._has_time():
            if idle > self._context.parameters.place_patience * self._context.n and (other := next(others, None)):
                plans, idle = [*plans, other], 0
            found, moves = self._one_place(plans[-1])
            self._moves, idle = self._moves - moves, idle + moves
            if found.cost < plans[-1].cost - 1e-9 * abs(found.cost):
                plans[-1], idle = found, 0
        return plans

    def _has_time(self) -> bool:
        budget = self._context.budget
        return not budget.expired and (budget.elapsed < self._deadline if budget.goes_by_the_clock else self._moves > 0)

    def _one_place(self, plan: Plan) -> tuple[Plan, int]:
        """What it finds, and in how many moves."""
        context, parameters, rng = self._context, self._context.parameters, self._rng
        centres = context.problem.arrays.near[rng.integers(context.n), : rng.choice(parameters.place_sizes)].copy()
        moves, heat = parameters.place_run * len(centres), rng.uniform(*parameters.place_heats)
        penalty = parameters.penalty * parameters.place_leniency ** rng.random()
        annealer = replace(context.annealer, centres=centres, parameters=replace(parameters, penalty=penalty))
        return annealer.run(plan, moves, heat, int(rng.integers(2**62)), self.table), moves
