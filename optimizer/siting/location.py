"""Capacitated facility location, by diving on its Lagrangian relaxation.

The rule that each point is served once gets a price, which leaves a knapsack per depot. The volume algorithm (Barahona
and Anbil 2000) finds the prices, and with them how far each depot is open in the linear relaxation.
"""

from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array, kernel
from optimizer.problem.budget import Budget

UNDECIDED, CLOSED, OPEN = range(3)
_FIRST_STEPS, _LATER_STEPS, _BATCH = 600, 100, 25
_SURE, _DECIDED_SHARE = 0.03, 0.12
_MEMORY = 0.05  # the weight of the newest solution in the averages


class Location(NamedTuple):
    """A depot may serve the `points` from `starts[depot]` to `starts[depot + 1]`, all of each at those `costs`.

    Between `fewest` and `most` depots open.
    """

    starts: Array
    points: Array
    costs: Array
    loads: Array
    sizes: Array
    size_costs: Array
    fewest: int
    most: int

    @property
    def depots(self) -> Array:
        """That of each entry of `points`."""
        return np.repeat(np.arange(len(self.sizes)), np.diff(self.starts))


class Relaxation(NamedTuple):
    """By point its price and how far it is served, and by depot how far it is open and at which size on average."""

    prices: Array
    served: Array
    opened: Array
    sizes: Array
    pace: Array


def locate(problem: Location, states: Array, budget: Budget) -> tuple[Array, Relaxation]:
    """Which depots open. Each round settles the depots that are all but sure, and a few of the likeliest others."""
    states, m, points = states.copy(), len(states), len(problem.loads)
    usable, cheapest = states != CLOSED, np.full(points, np.inf)
    np.minimum.at(cheapest, problem.points, np.where(usable[problem.depots], problem.costs, np.inf))
    fee = (
        (problem.size_costs[usable] / np.minimum(problem.sizes[usable], problem.loads.sum() + 1e-9)).min(axis=1).mean()
    )
    prices = cheapest + fee * problem.loads
    found, steps = Relaxation(prices, np.zeros(points), np.zeros(m), np.zeros(m), np.array([0.1])), _FIRST_STEPS
    while True:
        found.pace[0] = max(found.pace[0], 0.01)
        for _ in range(steps // _BATCH):
            _ascend(problem, states, found, _BATCH)
            if budget.expired:
                break
        left, steps = np.flatnonzero(states == UNDECIDED), _LATER_STEPS
        doubtful = left[(found.opened[left] > _SURE) & (found.opened[left] < 1 - _SURE)]
        if not len(doubtful) or budget.expired:
            return _rounded(problem, states, found.opened), found
        likeliest = doubtful[np.argsort(-found.opened[doubtful], kind="stable")]
        states[left[found.opened[left] >= 1 - _SURE]] = OPEN
        chosen = likeliest[: 1 + int(_DECIDED_SHARE * len(doubtful))]
        states[chosen] = np.where(found.opened[chosen] > 0.25, OPEN, CLOSED)
        if (states == OPEN).sum() >= problem.most or problem.sizes[states != CLOSED, -1].sum() < problem.loads.sum():
            states[chosen] = UNDECIDED
            return _rounded(problem, states, found.opened), found


def _rounded(problem: Location, states: Array, opened: Array) -> Array:
    """The likeliest, and as many as it takes."""
    order = np.lexsort((-opened, states != OPEN, states == CLOSED))[: (states != CLOSED).sum()]
    enough = int(np.searchsorted(np.cumsum(problem.sizes[order, -1]), problem.loads.sum())) + 1
    wanted = max(enough, int(((states == OPEN) | ((states == UNDECIDED) & (opened > 0.5))).sum()))
    return np.sort(order[: np.clip(wanted, problem.fewest, problem.most)])


@kernel
def _ascend(problem: Location, states: Array, found: Relaxation, steps: int) -> None:
    m, points, pairs, best = len(states), len(problem.loads), len(problem.points), -np.inf
    trial, served = found.prices.astype(np.float32), np.empty(points)
    values, sizes, counts = np.empty(m), np.empty(m), np.zeros(m + 1, np.int64)
    items, shares, ratios = np.empty(pairs, np.int32), np.empty(pairs, np.float32), np.empty(points)
    for _ in range(steps):
        for depot in range(m):
            first = counts[depot]
            count, values[depot], sizes[depot] = 0, np.inf, 0.0
            if states[depot] != CLOSED:
                count, values[depot], sizes[depot] = _fill(problem, depot, trial, items[first:], shares[first:], ratios)
            counts[depot + 1] = first + count
        bound, opened = 0.0, 0
        for point in range(points):
            bound, served[point] = bound + trial[point], 0.0
        for depot in np.argsort(np.where(states == OPEN, -np.inf, values)):
            chosen = states[depot] == OPEN or opened < problem.fewest or (values[depot] < 0 and opened < problem.most)
            found.opened[depot] += _MEMORY * (chosen - found.opened[depot])
            if chosen:
                bound, opened = bound + values[depot], opened + 1
                found.sizes[depot] += (
                    _MEMORY * (sizes[depot] - found.sizes[depot]) if found.sizes[depot] else sizes[depot]
                )
                for k in range(counts[depot], counts[depot + 1]):
                    served[items[k]] += shares[k]
        norm = 1e-12
        for point in range(points):
            found.served[point] += _MEMORY * (served[point] - found.served[point])
            norm += (1 - found.served[point]) ** 2
            if bound > best:
                found.prices[point] = trial[point]
        found.pace[0] = min(2.0, max(1e-4, found.pace[0] * (1.1 if bound > best else 0.97)))
        best = max(best, bound)
        step = found.pace[0] * 0.05 * abs(best) / max(norm, 1e-3 * points)
        for point in range(points):
            trial[point] = found.prices[point] + step * (1 - found.served[point])


@kernel
def _fill(
    problem: Location, depot: int, prices: Array, items: Array, shares: Array, ratios: Array
) -> tuple[int, float, float]:
    """A depot at its best size takes the points that pay most per unit: their number, its value, and that size."""
    costs, count = problem.costs, 0
    for pair in range(problem.starts[depot], problem.starts[depot + 1]):
        point = problem.points[pair]
        if costs[pair] < prices[point]:
            items[count], ratios[count] = pair, (costs[pair] - prices[point]) / (problem.loads[point] + 1e-12)
            count += 1
    paying = items[:count][np.argsort(ratios[:count])]
    best, best_size = np.inf, 0.0
    for k in range(problem.sizes.shape[1] + 1):  # the last pass takes the best size again
        size = problem.sizes[depot, k] if k < problem.sizes.shape[1] else best_size
        value, room, count = problem.size_costs[depot, min(k, problem.sizes.shape[1] - 1)], size, 0
        for pair in paying:
            if room <= 0:
                break
            point = problem.points[pair]
            items[count], shares[count] = point, min(1.0, room / (problem.loads[point] + 1e-12))
            value, room = value + shares[count] * (costs[pair] - prices[point]), room - problem.loads[point]
            count += 1
        if value < best and k < problem.sizes.shape[1]:
            best, best_size = value, size
    return count, best, best_size
