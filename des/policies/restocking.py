"""Optimal restocking: a dynamic programme over the load that gives thresholds and the expected failure cost.

It takes demands to be independent. It is exact where demands and the capacity are whole numbers, and the capacity is
at most the levels allowed. Otherwise each demand is split between the two nearest levels, keeping its mean.
With weight and volume it is solved for each alone, and a driver restocks if either says so.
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
    """Customer c asks for `levels[k]` steps with `probabilities[k]`, for k in `starts[c]` to `starts[c + 1]`."""

    starts: Array
    levels: Array
    probabilities: Array
    ties: Array
    """The chance that a demand on the load's own level exceeds it: a half if it is continuous, else none."""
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
    """The grid for the scenario's customers, or for them in the given `order`. `capacity` is by default the usual."""
    capacity = capacity or scenario.instance.capacity
    demands = scenario.demands if order is None else [scenario.demands[node] for node in order]
    scales = scenario.instance.bulk[slice(None) if order is None else order] if by_volume else np.ones(len(demands))
    outcomes = [demand.outcomes() for demand in demands]
    whole = (
        not by_volume
        and capacity == int(capacity)
        and all(o is not None and (o[0] == o[0].round()).all() for o in outcomes)
    )
    full = int(capacity) if whole and capacity <= max(most_levels, most_whole) else most_levels
    levels, probabilities = [], []
    for demand, known, scale in zip(demands, outcomes, scales, strict=True):
        values, weights = known or (np.interp(_FINE_SCORES, SCORES, demand.quantiles()), _FINE_WEIGHTS)
        place = (values * scale * (full / capacity)).clip(0, _MOST_LOADS * full)
        below = place.astype(np.int64)
        mass = np.bincount(np.r_[below, below + 1], np.r_[weights * (1 + below - place), weights * (place - below)])
        levels.append(np.flatnonzero(mass > 1e-10 * mass.sum()))
        probabilities.append(mass[levels[-1]] / mass[levels[-1]].sum())
    starts = np.cumsum([0, *map(len, levels)])
    ties = np.array([0.0 if known else 0.5 for known in outcomes])
    return LoadGrid(starts, np.concatenate(levels), np.concatenate(probabilities), ties, full, capacity / full)


@kernel
def solve_route(grid: LoadGrid, stops: Array, detours: Array, round_trips: Array) -> tuple[float, Array]:
    """The least expected failure cost of a route, and for each stop the load below which to restock before it."""
    limits = np.empty(len(stops))
    return optimal_cost(grid, stops, detours, round_trips, limits, np.empty((2, grid.full + 1))), limits


@inner
def optimal_cost(grid: LoadGrid, stops: Array, detours: Array, round_trips: Array, limits: Array, work: Array) -> float:
    after, onward, full = work[0], work[1], grid.full
    for load in range(full + 1):
        after[load] = 0.0
    for k in range(len(stops) - 1, -1, -1):
        _cost_of_driving_on(grid, stops[k], round_trips[k], after, onward)
        restock = detours[k] + onward[full] if k else np.inf
        level = full + 1
        while level > 0 and onward[level - 1] <= restock + 1e-12:
            level -= 1
        for load in range(full + 1):
            after[load] = restock if load < level else onward[load]
        if level == 0:
            limits[k] = -np.inf
        elif level > full:
            limits[k] = np.inf
        else:
            between = (onward[level - 1] - restock) / (onward[level - 1] - onward[level])
            limits[k] = (level - 1 + min(max(between, 1e-6), 1 - 1e-6)) * grid.step
    return after[full]


@inner
def _cost_of_driving_on(grid: LoadGrid, customer: int, round_trip: float, after: Array, onward: Array) -> None:
    full = grid.full
    for load in range(full + 1):
        onward[load] = 0.0
    for k in range(grid.starts[customer], grid.starts[customer + 1]):
        demand, probability = grid.levels[k], grid.probabilities[k]
        trips = max(0, (demand - 1) // full)
        rest = demand - trips * full
        enough, short, refilled = onward[rest:], onward[:rest], after[full - rest :]
        for load in range(len(enough)):
            enough[load] += probability * (trips * round_trip + after[load])
        for load in range(len(short)):
            short[load] += probability * ((trips + 1) * round_trip + refilled[load])
        if demand:
            onward[rest] += probability * grid.ties[customer] * (round_trip + after[full] - after[0])
