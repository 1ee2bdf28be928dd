"""The sizes and the own vehicles at given depots. Both searches yield after each trial, so the caller can stop them."""

import heapq
from collections.abc import Iterator
from itertools import permutations

from optimizer.week.network import Levels, with_level
from optimizer.week.planner import Plan, Planner


def descend(planner: Planner, plan: Plan) -> Iterator[None]:
    """Take one better step after another: a size or a vehicle more or less, or one vehicle in place of another."""
    tried: set[Levels] = set()
    steps = _steps(planner, plan)
    while (levels := next((levels for levels in steps if levels not in tried), None)) is not None:
        tried.add(levels)
        trial = planner.plan(plan.network, levels, plan)
        if trial and trial.score.beats(plan.score):
            plan = trial
            steps = _steps(planner, plan)
        yield


def _steps(planner: Planner, plan: Plan) -> Iterator[Levels]:
    """Yield the plan's own levels, with its vehicles now paid for, and then their neighbours, the cheapest first."""
    network = plan.network
    levels = plan.levels
    highest = network.highest
    vehicles = range(len(network.depots), len(levels))
    lower = {index: with_level(levels, index, level - 1) for index, level in enumerate(levels) if level}
    may_help = range(len(levels)) if planner.sizes_change_days else vehicles
    higher = [with_level(levels, index, levels[index] + 1) for index in may_help if levels[index] < highest[index]]
    exchanged = [
        with_level(lower[fewer], more, levels[more] + 1)
        for fewer, more in permutations(range(len(levels)), 2)
        if fewer in lower and levels[more] < highest[more] and (fewer in vehicles) == (more in vehicles)
    ]
    yield levels
    for steps in (lower.values(), higher, exchanged):
        yield from sorted(steps, key=network.cost)


def branch_and_bound(planner: Planner, near: Plan) -> Iterator[None]:
    """Try all levels at the depots of a plan that could beat the best plan, if each day's search finds its optimum.

    A node holds all levels between a floor and a ceiling. The days are planned under the ceiling. No levels in the node
    have cheaper routes, so a better network must be below the needed levels in at least one position.
    """
    network = near.network
    floor: Levels = (0,) * len(near.levels)
    nodes = [(0.0, floor, network.highest)]
    while nodes and not planner.sizes_change_days:
        bound, floor, ceiling = heapq.heappop(nodes)
        assert planner.best
        if not any(planner.best.score[:2]) and bound >= planner.best.score.cost:
            return
        if plan := planner.plan(network, ceiling, near):
            routing = plan.score.cost - planner.length * network.cost(plan.levels)
            for index, level in enumerate(plan.levels):
                if level > floor[index]:
                    bound = routing + planner.length * network.cost(floor)
                    heapq.heappush(nodes, (bound, floor, with_level(ceiling, index, level - 1)))
                    floor = with_level(floor, index, level)
        yield
