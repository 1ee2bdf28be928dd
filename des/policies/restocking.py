"""Optimal restocking: a dynamic programme over the load gives the thresholds and the expected recourse cost.

The programme assumes independent demands. It is exact where demands and the capacity are whole numbers, and the
capacity fits the grid. Otherwise each demand is split between the two nearest levels, which keeps its mean.
With both weight and volume, the programme is solved for each alone, and a driver restocks if either says so.
"""

from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array, inner, kernel
from scenarios.demand.distributions import SCORES, WEIGHTS
from scenarios.model.scenario import Scenario

_FINE_SCORES = np.linspace(SCORES[0], SCORES[-1], 8 * len(SCORES))
_FINE_WEIGHTS = np.interp(_FINE_SCORES, SCORES, WEIGHTS)
_MOST_LOADS = 50  # a demand beyond this many vehicle loads is priced as that many


class LoadGrid(NamedTuple):
    """Demand distributions on a grid of load levels. A full vehicle holds `full` levels, each of size `step`.

    Customer c orders `levels[k]` levels with `probabilities[k]`, for k from `starts[c]` up to `starts[c + 1]`.
    """

    starts: Array
    levels: Array
    probabilities: Array
    ties: Array
    """Per customer, the chance that a demand on the same level as the load exceeds it: 0.5 if continuous, else 0."""
    full: int
    step: float


def build_grid(
    scenario: Scenario,
    most_levels: int,
    order: Array | None = None,
    most_whole: int = 0,
    capacity: float = 0,
    by_volume: bool = False,
) -> LoadGrid:
    """Put the customers' demands on a grid of `most_levels` levels.

    Whole-number demands get a level per unit if that takes at most `most_levels` or `most_whole` levels.
    `order` lists the customers' nodes, and `capacity` replaces the scenario's vehicle capacity.
    """
    capacity = capacity or scenario.instance.capacity
    demands = scenario.ordering.demands if order is None else [scenario.ordering.demands[node] for node in order]
    scales = (
        scenario.instance.unit_volume[slice(None) if order is None else order] if by_volume else np.ones(len(demands))
    )
    outcomes = [demand.outcomes() for demand in demands]
    is_whole = (
        not by_volume
        and capacity == int(capacity)
        and all(o is not None and (o[0] == o[0].round()).all() for o in outcomes)
    )
    full = int(capacity) if is_whole and capacity <= max(most_levels, most_whole) else most_levels
    levels = []
    probabilities = []
    for demand, discrete, scale in zip(demands, outcomes, scales, strict=True):
        values, weights = discrete or (np.interp(_FINE_SCORES, SCORES, demand.quantiles()), _FINE_WEIGHTS)
        exact = (values * scale * (full / capacity)).clip(0, _MOST_LOADS * full)
        below = exact.astype(np.int64)
        mass = np.bincount(np.r_[below, below + 1], np.r_[weights * (1 + below - exact), weights * (exact - below)])
        support = np.flatnonzero(mass > 1e-10 * mass.sum())
        levels.append(support)
        probabilities.append(mass[support] / mass[support].sum())
    starts = np.cumsum([0, *map(len, levels)])
    ties = np.array([0.0 if discrete else 0.5 for discrete in outcomes])
    return LoadGrid(starts, np.concatenate(levels), np.concatenate(probabilities), ties, full, capacity / full)


@kernel
def solve_route(grid: LoadGrid, stops: Array, detours: Array, round_trips: Array) -> tuple[float, Array]:
    """Return a route's least expected recourse cost and, per stop, the load below which to restock before it."""
    limits = np.empty(len(stops))
    work = np.empty((2, grid.full + 1))
    return optimal_cost(grid, stops, detours, round_trips, limits, work), limits


@inner
def optimal_cost(grid: LoadGrid, stops: Array, detours: Array, round_trips: Array, limits: Array, work: Array) -> float:
    """Return a route's least expected recourse cost, and write each stop's threshold into `limits`.

    The recursion runs backwards from the last stop. `work` has two rows with an entry per load level.
    """
    cost_to_go = work[0]
    driving_on = work[1]
    full = grid.full
    for load in range(full + 1):
        cost_to_go[load] = 0.0
    for k in range(len(stops) - 1, -1, -1):
        _cost_of_driving_on(grid, stops[k], round_trips[k], cost_to_go, driving_on)
        restocking = detours[k] + driving_on[full] if k else np.inf
        level = full + 1  # becomes the lowest load at which to drive on
        while level > 0 and driving_on[level - 1] <= restocking + 1e-12:
            level -= 1
        for load in range(full + 1):
            cost_to_go[load] = restocking if load < level else driving_on[load]
        if level == 0:
            limits[k] = -np.inf
        elif level > full:
            limits[k] = np.inf
        else:
            between = (driving_on[level - 1] - restocking) / (driving_on[level - 1] - driving_on[level])
            limits[k] = (level - 1 + min(max(between, 1e-6), 1 - 1e-6)) * grid.step
    return cost_to_go[full]


@inner
def _cost_of_driving_on(grid: LoadGrid, customer: int, round_trip: float, cost_to_go: Array, driving_on: Array) -> None:
    """Write into `driving_on`, per load, the expected cost of going straight to a customer and finishing the route."""
    full = grid.full
    for load in range(full + 1):
        driving_on[load] = 0.0
    for k in range(grid.starts[customer], grid.starts[customer + 1]):
        demand = grid.levels[k]
        probability = grid.probabilities[k]
        trips = max(0, (demand - 1) // full)  # round trips that even a full vehicle needs
        rest = demand - trips * full
        enough = driving_on[rest:]
        short = driving_on[:rest]
        after_refill = cost_to_go[full - rest :]
        for load in range(len(enough)):
            enough[load] += probability * (trips * round_trip + cost_to_go[load])
        for load in range(len(short)):
            short[load] += probability * ((trips + 1) * round_trip + after_refill[load])
        if demand:
            driving_on[rest] += probability * grid.ties[customer] * (round_trip + cost_to_go[full] - cost_to_go[0])
