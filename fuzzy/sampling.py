"""Rejection sampling: propose a value uniformly, and keep it with the probability of its membership."""

from collections.abc import Sequence

import numpy as np

from fuzzy.sets import FuzzySet
from lrpsim_jit import Array, inner

REJECTED = -np.inf
_VERTICAL = 1e200


def slopes(sets: Sequence[FuzzySet]) -> Array:
    """Lay out fuzzy sets for `accept`: the left foot, rise, right foot and fall of each, in one flat array."""
    numbers: list[float] = []
    for fuzzy_set in sets:
        left, top_left, top_right, right = fuzzy_set.corners
        rise = 1 / (top_left - left) if top_left > left else _VERTICAL
        fall = 1 / (right - top_right) if right > top_right else _VERTICAL
        numbers += [left, min(rise, _VERTICAL), right, min(fall, _VERTICAL)]
    return np.array(numbers)


@inner
def accept(sets: Array, low: float, high: float, proposals: Array, chances: Array, values: Array) -> None:
    """Try one proposal for each value that is still REJECTED. `proposals` and `chances` are uniform on (0, 1).

    A proposal is kept if its chance lies below its largest membership. The loops have no branches, so they vectorise.
    """
    for s in range(0, len(sets), 4):
        left, rise, right, fall = sets[s], sets[s + 1], sets[s + 2], sets[s + 3]
        for k in range(len(values)):
            x = low + proposals[k] * (high - low)
            kept = (chances[k] <= (x - left) * rise) & (chances[k] <= (right - x) * fall) & (values[k] == REJECTED)
            values[k] = x if kept else values[k]


def density(sets: Sequence[FuzzySet], points: Array) -> Array:
    """Return the largest membership at each point. The density of accepted values is proportional to it."""
    left, rise, right, fall = slopes(sets).reshape(-1, 4).T[:, :, None]
    return np.minimum((points - left) * rise, (right - points) * fall).clip(0, 1).max(axis=0, initial=0)


def quantile(sets: Sequence[FuzzySet], low: float, high: float, levels: Array) -> Array:
    """Return quantiles of the values that `accept` yields, as a monotone map from uniform numbers."""
    edges = np.linspace(low, high, 1025)
    mass = np.concatenate([[0.0], np.cumsum(density(sets, (edges[1:] + edges[:-1]) / 2))])
    return np.interp(levels * mass[-1], mass, edges)
