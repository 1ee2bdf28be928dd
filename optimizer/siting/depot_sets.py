"""Simulated annealing over sets of open depots, with moves that open, close or swap a depot.

A set's cost is estimated by the Lagrangian bound of its transportation problem, in which the depots' capacities are
relaxed. So the estimate knows of capacities and sizes, and needs no routes.
"""

import math
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array, inner, kernel
from optimizer.problem.random_numbers import below, new_generator, random

_FURTHER_CHANGE_CHANCE = 0.45  # that a move changes one more depot, since a large depot may replace several small ones
_FIRST_TEMPERATURE = 0.4  # as a share of the cost per open depot
_COOLING = 0.005  # the share of that temperature which is left at the end
_SUBGRADIENT_STEPS = 12  # for the estimate of one set
_CACHED_SETS = 1 << 14
_MOST_RANKED = 2000
_ACCEPTED, _BEST, _TRIAL, _SUBGRADIENT, _SHIPPED = range(5)  # the rows of `by_depot`. The first three are multipliers


class Transportation(NamedTuple):
    """The problem of serving demand points from depots.

    `costs[depot, point]` is for all of the point's load. `sizes` and `size_costs` go by depot and size. A move may only
    open or close a depot that `is_optional`. `near_depots` lists all depots by their distance from each depot.
    """

    costs: Array
    loads: Array
    sizes: Array
    size_costs: Array
    is_optional: Array
    near_depots: Array
    fewest_depots: int
    most_depots: int


def rank_depot_sets(
    problem: Transportation, is_open: Array, demand: float, steps: int, seed: int
) -> list[tuple[int, ...]]:
    """Anneal from the depots that `is_open` marks. Return the sets on the way that hold `demand`, the best first."""
    sets, estimates = _anneal(problem, is_open.copy(), demand, steps, new_generator(seed))
    ranked = np.argsort(estimates, kind="stable")[: min(_MOST_RANKED, int(np.isfinite(estimates).sum()))]
    return list(dict.fromkeys(tuple(np.flatnonzero(sets[k]).tolist()) for k in ranked))


@kernel
def _anneal(
    problem: Transportation, is_open: Array, demand: float, steps: int, generator: Array
) -> tuple[Array, Array]:
    """Return each step's trial set and its estimate. The estimate is infinite for an infeasible or repeated set."""
    depots, points = problem.costs.shape
    sets = np.empty((steps, depots), np.bool_)
    estimates = np.empty(steps)
    cached_hashes = np.zeros(_CACHED_SETS, np.int64)
    cached_estimates = np.empty(_CACHED_SETS)
    by_depot = np.zeros((5, depots))
    by_point = np.empty((2, points), np.float32)
    current_cost = np.inf
    first_temperature = 0.0
    for step in range(steps):
        trial = sets[step]
        for depot in range(depots):
            trial[depot] = is_open[depot]
        while step > 0:  # the first step estimates the start itself
            _change_one_depot(problem, trial, generator)
            if random(generator) > _FURTHER_CHANGE_CHANCE:
                break

        set_hash = 1
        capacity = 0.0
        open_count = 0
        for depot in range(depots):
            if trial[depot]:
                set_hash = (set_hash * 1_000_003 + depot + 1) % 2_147_483_647
                capacity += problem.sizes[depot, -1]
                open_count += 1
        estimates[step] = np.inf
        if capacity < demand or not problem.fewest_depots <= open_count <= problem.most_depots:
            continue

        temperature = first_temperature * _COOLING ** (step / steps)
        acceptance_threshold = current_cost - temperature * math.log(1 - random(generator))
        slot = set_hash % _CACHED_SETS
        if cached_hashes[slot] != set_hash:
            cached_hashes[slot] = set_hash
            cutoff = acceptance_threshold + 0.2 * first_temperature
            estimates[step] = cached_estimates[slot] = _lagrangian_bound(problem, trial, by_depot, by_point, cutoff)
        if cached_estimates[slot] < acceptance_threshold:
            current_cost = cached_estimates[slot]
            first_temperature = _FIRST_TEMPERATURE * abs(current_cost) / open_count
            for depot in range(depots):
                is_open[depot] = trial[depot]
                by_depot[_ACCEPTED, depot] = by_depot[_BEST, depot]
    return sets, estimates


@inner
def _change_one_depot(problem: Transportation, is_open: Array, generator: Array) -> None:
    """Swap an open depot for a near one (50% of the moves) or for any (20%), close it (15%), or open one (15%)."""
    depots = len(is_open)
    kind = random(generator)
    closing = below(generator, depots)
    for _ in range(4 * depots):
        if is_open[closing]:
            break
        closing = below(generator, depots)
    if kind < 0.5:
        opening = problem.near_depots[closing, int(depots * random(generator) ** 3)]
    else:
        opening = below(generator, depots)
    if kind < 0.85 and problem.is_optional[closing]:
        is_open[closing] = False
    if (kind < 0.7 or kind >= 0.85) and problem.is_optional[opening]:
        is_open[opening] = True


@inner
def _lagrangian_bound(
    problem: Transportation, is_open: Array, by_depot: Array, by_point: Array, cutoff: float
) -> float:
    """Return the highest bound of a few subgradient steps, which stop early once the bound exceeds `cutoff`.

    A depot's multiplier is a price on each unit that it ships, and rises while the depot is overloaded. The steps start
    from the multipliers in the row `_ACCEPTED` of `by_depot`, and leave those of the highest bound in the row `_BEST`.
    """
    best_multipliers = by_depot[_BEST]
    multipliers = by_depot[_TRIAL]
    subgradient = by_depot[_SUBGRADIENT]
    shipped = by_depot[_SHIPPED]
    for depot in range(len(is_open)):
        multipliers[depot] = best_multipliers[depot] = by_depot[_ACCEPTED, depot] if is_open[depot] else 0.0
    best_bound = -np.inf
    step_factor = 0.1
    for _ in range(_SUBGRADIENT_STEPS):
        serving_cost = _serve_points(problem, is_open, multipliers, shipped, by_point)
        bound = serving_cost
        demand = 0.0
        norm = 0.0
        for depot in range(len(is_open)):
            if is_open[depot]:
                size_cost, size = _best_size(problem, depot, multipliers[depot])
                bound += size_cost
                demand += shipped[depot]
                may_change = shipped[depot] > size or multipliers[depot] > 0
                subgradient[depot] = max(-1.0, shipped[depot] / size - 1) if may_change else 0.0
                norm = max(norm, abs(subgradient[depot]))
        step_factor *= 1.3 if bound > best_bound else 0.5
        if bound > best_bound:
            best_bound = bound
            for depot in range(len(is_open)):
                best_multipliers[depot] = multipliers[depot]
        if norm == 0 or best_bound > cutoff:
            break
        step = step_factor * abs(serving_cost) / demand
        for depot in range(len(is_open)):
            if is_open[depot]:
                multipliers[depot] = max(0.0, multipliers[depot] + step * subgradient[depot] / norm)
    return best_bound


@inner
def _best_size(problem: Transportation, depot: int, multiplier: float) -> tuple[float, float]:
    """Return the lowest reduced cost among the depot's sizes, and that size."""
    best_cost = np.inf
    best_size = 0.0
    for k in range(problem.sizes.shape[1]):
        cost = problem.size_costs[depot, k] - multiplier * problem.sizes[depot, k]
        if cost < best_cost:
            best_cost = cost
            best_size = problem.sizes[depot, k]
    return best_cost, best_size


@inner
def _serve_points(
    problem: Transportation, is_open: Array, multipliers: Array, shipped: Array, by_point: Array
) -> float:
    """Serve each point from its cheapest open depot under the multipliers. Fill `shipped`, and return the cost."""
    least_costs = by_point[0]
    suppliers = by_point[1]  # as floats of the costs' width, so that the inner loop can be vectorised
    for point in range(len(least_costs)):
        least_costs[point] = np.inf
    for depot in range(len(is_open)):
        shipped[depot] = 0.0
        if is_open[depot]:
            costs = problem.costs[depot]
            multiplier = np.float32(multipliers[depot])
            supplier = np.float32(depot)
            for point in range(len(least_costs)):
                cost = costs[point] + multiplier * problem.loads[point]
                suppliers[point] = supplier if cost < least_costs[point] else suppliers[point]
                least_costs[point] = min(cost, least_costs[point])
    total = 0.0
    for point in range(len(least_costs)):
        shipped[int(suppliers[point])] += problem.loads[point]
        total += least_costs[point]
    return total
