"""Changing a demand's variance without moving its mean, and its mean without changing its shape."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from lrpsim_jit import Array
from scenarios.demand.distributions import WEIGHTS, Corners, Demand, Observed, Tabulated
from scenarios.demand.own_model import Drawn

_OFTEN = 0.01  # a chance of no order from which on that chance is a trait of the customer, and is kept

_Move = Callable[[Array], Array]


@dataclass(frozen=True)
class _FuzzyOutcomes(Observed):
    """A discrete fuzzy demand after stretching, with its fuzzy numbers stretched alike."""

    corners: Corners = (0, 0, 0, 0)
    order_corners: Corners = (0, 0, 0, 0)

    @property
    def fuzzy(self) -> bool:
        return True

    def trapezoid(self) -> Corners:
        return self.corners

    def order_trapezoid(self) -> Corners:
        return self.order_corners


@dataclass(frozen=True)
class _FuzzyTable(Tabulated):
    """A continuous fuzzy demand after stretching, with its fuzzy number stretched alike."""

    corners: Corners = (0, 0, 0, 0)

    def trapezoid(self) -> Corners:
        return self.corners


def stretched(demand: Demand, growth: float, variance_factor: float) -> Demand:
    """Return `demand` with its variance multiplied by `variance_factor`, and then all its values by `growth`."""
    if growth == variance_factor == 1:
        return demand
    if isinstance(demand, Drawn):  # a scenario refuses a variance_factor for it
        return demand.times(growth)
    outcomes = demand.outcomes()
    if outcomes is None:
        old = demand.quantiles().clip(0)
        move = _widening(old, WEIGHTS, variance_factor)[0]
        table = tuple((growth * move(old)).tolist())
        if not demand.fuzzy:
            return Tabulated(table, growth * demand.nominal)
        return _FuzzyTable(table, growth * demand.nominal, True, _moved(demand.trapezoid(), move, growth))
    old, weights = outcomes
    move, reached = _widening(old, weights, variance_factor)
    values = move(old)
    if variance_factor > 1 and (not reached or weights[old == 0].sum() >= _OFTEN):
        multiple = _multiple(old, weights, variance_factor)
        values = np.r_[old / multiple, old * multiple]
        weights = np.r_[weights * multiple, weights] / (1 + multiple)
        move = partial(np.multiply, [1 / multiple, 1, 1, multiple])
    if not demand.fuzzy:
        return Observed(tuple(growth * values), tuple(weights))
    corners = _moved(demand.trapezoid(), move, growth)
    order_corners = _moved(demand.order_trapezoid(), move, growth)
    return _FuzzyOutcomes(tuple(growth * values), tuple(weights), corners, order_corners)


def _moved(corners: Corners, move: _Move, growth: float) -> Corners:
    """Move the corners exactly as the values move, but not below 0, and multiply them by `growth`."""
    low, likely_from, likely_to, high = (growth * move(np.array(corners, np.float64)).clip(0)).tolist()
    return low, likely_from, likely_to, high


def _widening(values: Array, weights: Array, factor: float) -> tuple[_Move, bool]:
    """Return a function that moves the values away from their mean, and whether their variance grows by `factor`.

    Where some would fall below 0 they are cut there, and the others are moved so that mean and variance still hold.
    """
    if factor == 1:
        return np.asarray, True
    mean = float(weights @ values)

    def spread(points: Array) -> Array:
        return mean + math.sqrt(factor) * (points - mean)

    def cut_at(level: float, points: Array) -> Array:
        return (points - level).clip(0) * (mean / (weights @ (values - level).clip(0)))

    if spread(values).min() >= 0:
        return spread, True
    wanted = mean**2 + factor * float(weights @ (values - mean) ** 2)
    low, high = 0.0, float(values[weights > 0].max())
    for _ in range(48):
        middle = (low + high) / 2
        square = weights @ cut_at(middle, values) ** 2
        low, high = (middle, high) if square < wanted else (low, middle)
    return partial(cut_at, middle), math.isclose(square, wanted, rel_tol=1e-6)


def _multiple(values: Array, weights: Array, factor: float) -> float:
    """Return the number that raises the variance by `factor`, if each value is split into a multiple and a fraction.

    The value is multiplied by that number, or more often divided by it. A value of 0 stays 0.
    """
    mean = float(weights @ values)
    square = float(weights @ values**2)
    gain = (mean**2 + factor * (square - mean**2)) / square if square else 1.0
    return (1 + gain + math.sqrt(max(0.0, (1 + gain) ** 2 - 4))) / 2
