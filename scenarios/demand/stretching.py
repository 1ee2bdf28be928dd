"""Changing a demand's variance without moving its mean, and its mean without changing its shape."""

import math
from dataclasses import dataclass

import numpy as np

from lrpsim_jit import Array
from scenarios.demand.distributions import WEIGHTS, Demand, Observed, Tabulated

_OFTEN = 0.01  # a chance of no order from which on that chance is a trait of the customer, and is kept


@dataclass(frozen=True)
class _FuzzyOutcomes(Observed):
    @property
    def fuzzy(self) -> bool:
        return True


def stretched(demand: Demand, growth: float, variance_factor: float) -> Demand:
    """`demand` with its variance multiplied by `variance_factor`, and then all its values by `growth`."""
    if growth == variance_factor == 1:
        return demand
    if (outcomes := demand.outcomes()) is None:
        values = _widened(demand.quantiles().clip(0), WEIGHTS, variance_factor)[0]
        return Tabulated(tuple((growth * values).tolist()), growth * demand.nominal, demand.fuzzy)
    old, weights = outcomes
    values, reached = _widened(old, weights, variance_factor)
    if variance_factor > 1 and (not reached or weights[old == 0].sum() >= _OFTEN):
        values, weights = _split(old, weights, variance_factor)
    return (_FuzzyOutcomes if demand.fuzzy else Observed)(tuple(growth * values), tuple(weights))


def _widened(values: Array, weights: Array, factor: float) -> tuple[Array, bool]:
    """The values moved away from their mean, and whether that gave the variance wanted.

    Where some would fall below 0 they are cut there, and the others are moved so that mean and variance still hold.
    """
    mean = float(weights @ values)
    moved = mean + math.sqrt(factor) * (values - mean)
    if factor == 1 or moved.min() >= 0:
        return values if factor == 1 else moved, True
    wanted = mean**2 + factor * float(weights @ (values - mean) ** 2)
    low, high = 0.0, float(values[weights > 0].max())
    for _ in range(48):
        cut = (values - (middle := (low + high) / 2)).clip(0)
        moved = cut * (mean / (weights @ cut))
        low, high = (middle, high) if weights @ moved**2 < wanted else (low, middle)
    return moved, math.isclose(weights @ moved**2, wanted, rel_tol=1e-6)


def _split(values: Array, weights: Array, factor: float) -> tuple[Array, Array]:
    """Each value becomes a multiple of itself or, more often, that fraction. A day without an order stays one."""
    mean, square = float(weights @ values), float(weights @ values**2)
    gain = (mean**2 + factor * (square - mean**2)) / square if square else 1.0
    multiple = (1 + gain + math.sqrt(max(0.0, (1 + gain) ** 2 - 4))) / 2
    return np.r_[values / multiple, values * multiple], np.r_[weights * multiple, weights] / (1 + multiple)
