"""The demand that one customer's orders suggest. Each kind keeps their mean and the chance of an order."""

import math

import numpy as np

from lrpsim_jit import Array
from scenarios.demand.distributions import Demand, Observed, Occasional, Triangular

_LONE_SPREAD = 0.2  # around the one quantity of a customer whose few orders are all alike
_TAIL_ORDERS = 3  # the most orders that a tail replaces
_TAIL_SHARE = 0.25  # the largest share of a customer's orders that a tail replaces
_TAIL_CHANCES = np.array([1 / 4, 1 / 4, 1 / 4, 1 / 8, 1 / 16, 1 / 32, 1 / 64, 1 / 64])


def fit_demand(quantities: Array, min_orders: int) -> Demand:
    """Fit a demand to a customer's daily quantities: as observed, or fuzzy below `min_orders` orders."""
    orders = quantities[quantities > 0]
    if len(orders) >= min_orders or len(orders) == 0:
        values, counts = np.unique(quantities, return_counts=True)
        return Observed(tuple(values.tolist()), tuple(counts.tolist()))
    if len(orders) == len(quantities):
        return Triangular(*_corners(orders))
    return Occasional(len(orders) / len(quantities), *_corners(orders))


def _corners(orders: Array) -> tuple[float, float, float]:
    """Return a triangle from the least to the largest order, with one side moved in if their mean needs that."""
    low, mean, high = float(orders.min()), float(orders.mean()), float(orders.max())
    if math.isclose(low, high):
        return mean * (1 - _LONE_SPREAD), mean, mean * (1 + _LONE_SPREAD)
    likely = 3 * mean - low - high
    if likely < low:
        return low, low, 3 * mean - 2 * low
    return (low, likely, high) if likely <= high else (3 * mean - 2 * high, high, high)


def with_tail(demand: Demand) -> Demand:
    """Replace the largest orders of a fitted demand by an exponential tail with the same mean.

    The largest order so far is seldom the largest to come. One that was placed twice is taken for a true limit, such
    as a full pallet, and stays. Whole quantities stay whole. A demand that has a tail gets no second.
    """
    if not isinstance(demand, Observed) or not demand.weights:
        return demand
    values = np.array(demand.values)
    counts = np.array(demand.weights)
    most = min(_TAIL_ORDERS, int(_TAIL_SHARE * counts[values > 0].sum()), int((values > 0).sum()) - 1)
    replaced = 0
    while replaced < most and counts[-1 - replaced] == 1:
        replaced += 1
    if not replaced:
        return demand
    start = values[-1 - replaced]
    tail = start + (values[-replaced:].mean() - start) * _exponential_slices()
    weights = replaced * _TAIL_CHANCES
    if (values == values.round()).all():
        above = tail % 1
        tail = np.r_[tail - above, tail - above + 1]
        weights = np.r_[weights * (1 - above), weights * above]
    return Observed((*values[:-replaced], *tail), (*counts[:-replaced], *weights))


def _exponential_slices() -> Array:
    """Return the standard exponential distribution's mean within each slice of `_TAIL_CHANCES`."""
    beyond = np.cumsum(_TAIL_CHANCES[::-1])[::-1]
    mass_beyond = beyond * (1 - np.log(beyond))
    return -np.diff(np.r_[mass_beyond, 0]) / _TAIL_CHANCES
