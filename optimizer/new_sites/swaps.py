"""Improving a set of depots by closing one and opening another, as in Whitaker's fast interchange."""

import numpy as np

from lrpsim_jit import Array

_MOST_SWAPS = 30


def after_swaps(costs: Array, opening_costs: Array, opened: Array, is_optional: Array) -> Array:
    """Make the best swap until none saves anything, and return the open depots. Capacities are left out.

    `costs[depot, route]` is the cost of serving a route. Only a depot that `is_optional` may open or close.
    """
    opened = opened.copy()
    for _ in range(_MOST_SWAPS):
        ordered = np.sort(np.vstack([costs[opened], costs.max(axis=0)]), axis=0)
        present, second = ordered[:2]
        with_newcomer = np.minimum(costs, present)
        gains = (present - with_newcomer).sum(axis=1) - opening_costs
        is_home = costs[opened].argmin(axis=0)[:, None] == np.arange(len(opened))
        losses = (np.minimum(costs, second) - with_newcomer) @ is_home - opening_costs[opened]
        savings = np.where(is_optional[:, None] & is_optional[opened], gains[:, None] - losses, 0.0)
        savings[opened] = 0.0
        newcomer, leaving = np.unravel_index(savings.argmax(), savings.shape)
        if savings[newcomer, leaving] <= 1e-9 * abs(present.sum()):
            break
        opened[leaving] = newcomer
    return np.sort(opened)
