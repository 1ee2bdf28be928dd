"""Capacitated facility location, by a diving heuristic on its Lagrangian relaxation.

The constraint that each demand point is served once is relaxed with a multiplier, which leaves a continuous knapsack
problem per depot. The volume algorithm (Barahona and Anbil 2000) finds the multipliers, and with them how far each
depot is open in the LP relaxation. The dive fixes some depots as open or closed, and solves again.
"""

from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array, kernel
from optimizer.problem.budget import Budget

UNDECIDED, CLOSED, OPEN = range(3)
"""The states of a depot during the dive."""

# Steps of the volume algorithm
_FIRST_STEPS = 600
_LATER_STEPS = 100  # after each round of fixing
_BATCH = 25  # between two looks at the clock

_INTEGER_TOLERANCE = 0.03  # how far from 0 or 1 a depot's opening may be and still count as settled
_FIXED_SHARE = 0.12  # of the fractional depots, which one round fixes
_AVERAGING_WEIGHT = 0.05  # of the newest solution, in the running averages


class Location(NamedTuple):
    """A facility location problem over a sparse list of pairs of a depot and a demand point.

    A depot's pairs lie from `starts[depot]` to `starts[depot + 1]`. `points` gives each pair's point, and `costs` what
    it costs to serve all of that point's load. `sizes` and `size_costs` go by depot and size.
    """

    starts: Array
    points: Array
    costs: Array
    loads: Array
    sizes: Array
    size_costs: Array
    fewest_depots: int
    most_depots: int

    @property
    def depots(self) -> Array:
        """Each pair's depot."""
        return np.repeat(np.arange(len(self.sizes)), np.diff(self.starts))


class LagrangianSolution(NamedTuple):
    """The state of the volume algorithm, which changes in place. Its running averages approach the LP's solution."""

    multipliers: Array
    """By point: the multiplier of the best bound so far."""
    served: Array
    """By point: the average extent to which it is served."""
    opened: Array
    """By depot: the average extent to which it is open."""
    sizes: Array
    """By depot: its average size when it is open."""
    step_factor: Array
    """One number, which scales the steps."""


def locate(problem: Location, states: Array, budget: Budget) -> tuple[Array, LagrangianSolution]:
    """Return the depots to open, and the last solution of the relaxation. `states` says which are already fixed."""
    states = states.copy()
    solution = _initial_solution(problem, states != CLOSED)
    steps = _FIRST_STEPS
    while True:
        solution.step_factor[0] = max(solution.step_factor[0], 0.01)
        for _ in range(steps // _BATCH):
            _volume_algorithm(problem, states, solution, _BATCH)
            if budget.expired:
                break
        if budget.expired or not _fix_depots(problem, states, solution.opened):
            return _rounded(problem, states, solution.opened), solution
        steps = _LATER_STEPS


def _initial_solution(problem: Location, usable: Array) -> LagrangianSolution:
    """Start each point's multiplier at its cheapest service, plus its share of an average depot's opening cost."""
    points = len(problem.loads)
    cheapest = np.full(points, np.inf)
    np.minimum.at(cheapest, problem.points, np.where(usable[problem.depots], problem.costs, np.inf))
    useful_sizes = np.minimum(problem.sizes[usable], problem.loads.sum() + 1e-9)
    opening_cost_per_unit = (problem.size_costs[usable] / useful_sizes).min(axis=1).mean()
    return LagrangianSolution(
        multipliers=cheapest + opening_cost_per_unit * problem.loads,
        served=np.zeros(points),
        opened=np.zeros(len(usable)),
        sizes=np.zeros(len(usable)),
        step_factor=np.array([0.1]),
    )


def _fix_depots(problem: Location, states: Array, opened: Array) -> bool:
    """Fix the depots that are almost fully open, and the most open fractional ones. Return whether the dive goes on."""
    undecided = np.flatnonzero(states == UNDECIDED)
    is_almost_open = opened[undecided] >= 1 - _INTEGER_TOLERANCE
    fractional = undecided[(opened[undecided] > _INTEGER_TOLERANCE) & ~is_almost_open]
    if not len(fractional):
        return False
    states[undecided[is_almost_open]] = OPEN
    most_open_first = fractional[np.argsort(-opened[fractional], kind="stable")]
    fixed = most_open_first[: 1 + int(_FIXED_SHARE * len(fractional))]
    states[fixed] = np.where(opened[fixed] > 0.25, OPEN, CLOSED)
    lacks_capacity = problem.sizes[states != CLOSED, -1].sum() < problem.loads.sum()
    if (states == OPEN).sum() >= problem.most_depots or lacks_capacity:
        states[fixed] = UNDECIDED
        return False
    return True


def _rounded(problem: Location, states: Array, opened: Array) -> Array:
    """Return the depots that are more than half open, with as many of the next as demand and `fewest_depots` need."""
    order = np.lexsort((-opened, states != OPEN, states == CLOSED))[: (states != CLOSED).sum()]
    needed = int(np.searchsorted(np.cumsum(problem.sizes[order, -1]), problem.loads.sum())) + 1
    mostly_open = int(((states == OPEN) | ((states == UNDECIDED) & (opened > 0.5))).sum())
    return np.sort(order[: np.clip(max(needed, mostly_open), problem.fewest_depots, problem.most_depots)])


@kernel
def _volume_algorithm(problem: Location, states: Array, solution: LagrangianSolution, steps: int) -> None:
    """Take subgradient steps from the best multipliers, in the direction that the averaged solution gives."""
    depots = len(states)
    points = len(problem.loads)
    multipliers = solution.multipliers.astype(np.float32)
    best_bound = -np.inf
    # The knapsacks' solutions. A depot's points and their shares lie from starts[depot] to starts[depot + 1].
    values = np.empty(depots)
    sizes = np.empty(depots)
    starts = np.zeros(depots + 1, np.int64)
    taken = np.empty(len(problem.points), np.int32)
    shares = np.empty(len(problem.points), np.float32)
    scratch = np.empty(points)
    served = np.empty(points)
    for _ in range(steps):
        for depot in range(depots):
            first = starts[depot]
            if states[depot] == CLOSED:
                count = 0
                values[depot] = np.inf
                sizes[depot] = 0.0
            else:
                knapsack = _solve_knapsack(problem, depot, multipliers, taken[first:], shares[first:], scratch)
                count, values[depot], sizes[depot] = knapsack
            starts[depot + 1] = first + count

        # Open the depots that must open or that lower the cost, the best first.
        bound = 0.0
        for point in range(points):
            bound += multipliers[point]
            served[point] = 0.0
        open_count = 0
        for depot in np.argsort(np.where(states == OPEN, -np.inf, values)):
            must_open = states[depot] == OPEN or open_count < problem.fewest_depots
            opens = must_open or (values[depot] < 0 and open_count < problem.most_depots)
            solution.opened[depot] += _AVERAGING_WEIGHT * (opens - solution.opened[depot])
            if opens:
                bound += values[depot]
                open_count += 1
                if solution.sizes[depot]:
                    solution.sizes[depot] += _AVERAGING_WEIGHT * (sizes[depot] - solution.sizes[depot])
                else:
                    solution.sizes[depot] = sizes[depot]
                for k in range(starts[depot], starts[depot + 1]):
                    served[taken[k]] += shares[k]

        # Raise the multipliers of the points that are served too little on average, and lower the others.
        has_improved = bound > best_bound
        best_bound = max(best_bound, bound)
        squared_norm = 1e-12
        for point in range(points):
            solution.served[point] += _AVERAGING_WEIGHT * (served[point] - solution.served[point])
            squared_norm += (1 - solution.served[point]) ** 2
            if has_improved:
                solution.multipliers[point] = multipliers[point]
        solution.step_factor[0] = min(2.0, max(1e-4, solution.step_factor[0] * (1.1 if has_improved else 0.97)))
        step = solution.step_factor[0] * 0.05 * abs(best_bound) / max(squared_norm, 1e-3 * points)
        for point in range(points):
            multipliers[point] = solution.multipliers[point] + step * (1 - solution.served[point])


@kernel
def _solve_knapsack(
    problem: Location, depot: int, multipliers: Array, taken: Array, shares: Array, ratios: Array
) -> tuple[int, float, float]:
    """Fill the depot, at its best size, with the points of the lowest reduced cost per unit of load.

    Writes those points into `taken`, and the part of each that fits into `shares`. `ratios` is scratch space.
    Returns the number of points, the depot's reduced cost, and its size.
    """
    costs = problem.costs
    count = 0
    for pair in range(problem.starts[depot], problem.starts[depot + 1]):
        point = problem.points[pair]
        if costs[pair] < multipliers[point]:
            taken[count] = pair
            ratios[count] = (costs[pair] - multipliers[point]) / (problem.loads[point] + 1e-12)
            count += 1
    profitable_pairs = taken[:count][np.argsort(ratios[:count])]

    size_count = problem.sizes.shape[1]
    best_value = np.inf
    best_size = 0.0
    for k in range(size_count + 1):  # a last pass repeats the best size, which leaves its points in `taken`
        size = problem.sizes[depot, k] if k < size_count else best_size
        value = problem.size_costs[depot, min(k, size_count - 1)]
        room = size
        count = 0
        for pair in profitable_pairs:
            if room <= 0:
                break
            point = problem.points[pair]
            taken[count] = point
            shares[count] = min(1.0, room / (problem.loads[point] + 1e-12))
            value += shares[count] * (costs[pair] - multipliers[point])
            room -= problem.loads[point]
            count += 1
        if value < best_value and k < size_count:
            best_value = value
            best_size = size
    return count, best_value, best_size
