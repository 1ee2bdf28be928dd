"""Sobol indices of a simulated cost, from independent batches of points.

A batch has its own scrambled Sobol points and its own days, which all its points share. So the spread between batches
shows the error from both, and gives the intervals. Two corrections make few points and few days go far:

- Each point is simulated on two halves of the days. What differs between the halves is noise, and is subtracted.
- A polynomial is fitted to the other batches. Its true indices are known, so the error that a batch makes on the
  polynomial is subtracted too (a control variate).
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from des.results import statistics
from des.results.statistics import Estimate
from lrpsim_jit import Array

_NOISE = 1e-11  # of the cost
_NOISE_WEIGHT = 8  # noise with the share s of the variance widens an interval by up to sqrt(2 s / batches)
_DEGREE = 4  # of the polynomial in a single factor
_POINTS_PER_TERM = 6
_MOST_FITTED_BATCHES = 16
_MOST_FITTED_SIZE = 64
_NONE = Estimate(0.0, 0.0, 0.0)
_ALL = Estimate(1.0, 1.0, 1.0)
_UNKNOWN = Estimate(0.0, 0.0, 1.0)


class Batch(NamedTuple):
    """The `points` of `sample_points`, and their mean `costs` on each half of the batch's days."""

    points: Array
    costs: Array


class Indices(NamedTuple):
    """Shares of the variance of the cost, by factor. `pairs` has the share that two factors cause only together.

    A factor `is_idle` if it changed no cost at all. `is_noise` says that no effect stands out from simulation noise.
    """

    first_order: list[Estimate]
    total_order: list[Estimate]
    pairs: dict[tuple[int, int], Estimate]
    is_idle: list[bool]
    is_noise: bool

    @property
    def precision(self) -> float:
        """The largest distance from an index to an end of its interval."""
        return max(max(one.high - one.value, one.value - one.low) for one in (*self.first_order, *self.total_order))


def sample_points(factors: int, size: int, seed: Sequence[int]) -> Array:
    """Return Saltelli's samples of the unit cube: A, B, and for each factor A with that factor taken from B."""
    from scipy.stats import qmc  # slow to import

    first, second = np.hsplit(qmc.Sobol(2 * factors, seed=np.random.default_rng(seed)).random(size), 2)
    mixed = np.where(np.eye(factors, dtype=bool)[:, None], second, first)
    return np.concatenate([[first, second], mixed])


def indices_of(batches: Sequence[Batch]) -> Indices:
    """Estimate the indices with their 95% intervals. This needs at least two batches."""
    count = batches[0].points.shape[-1]
    costs = np.concatenate([batch.costs for batch in batches], axis=-1)
    changes = abs(costs[:, 2:] - costs[:, :1]).max(axis=(0, 2))
    is_idle = changes <= _NOISE * abs(costs).max()
    if is_idle.all():
        return Indices([_NONE] * count, [_NONE] * count, {}, is_idle.tolist(), False)

    polynomial = _Polynomial(batches, np.flatnonzero(~is_idle).tolist())
    parts = np.array([_corrected_parts(batch, polynomial, number) for number, batch in enumerate(batches)])
    variances = parts[:, 0]
    is_noise = statistics.mean(variances).low <= 0
    is_alone = np.count_nonzero(~is_idle) == 1

    def share(column: int, *factors: int) -> Estimate:
        if is_idle[list(factors)].any():
            return _NONE
        if is_noise:
            return _UNKNOWN
        return _ALL if is_alone else _share(parts[:, column], variances)

    totals = [share(1 + count + k, k) for k in range(count)]
    firsts = [_at_most(share(1 + k, k), totals[k]) for k in range(count)]
    pairs = {pair: share(1 + 2 * count + k, *pair) for k, pair in enumerate(combinations(range(count), 2))}
    return Indices(firsts, totals, pairs, is_idle.tolist(), is_noise)


def needs_more_days(batches: Sequence[Batch], precision: float) -> bool:
    """Tell whether simulation noise makes up much of the `precision`. New batches then help more than larger ones."""
    noise = sum(float(np.var(batch.costs[0] - batch.costs[1])) / 4 for batch in batches)
    variance = sum(float(np.var(batch.costs.mean(axis=0))) for batch in batches)
    return _NOISE_WEIGHT * noise > precision**2 * variance * len(batches)


def _share(parts: Array, wholes: Array) -> Estimate:
    value, low, high = np.clip(statistics.share(parts, wholes)[:3], 0, 1).tolist()
    return Estimate(value, low, high)


def _at_most(first_order: Estimate, total_order: Estimate) -> Estimate:
    """Keep chance from putting a factor's own share above its total share."""
    value = min(first_order.value, total_order.value)
    return Estimate(value, min(first_order.low, value), first_order.high)


def _corrected_parts(batch: Batch, polynomial: "_Polynomial", number: int) -> Array:
    fitted, true_parts = polynomial.without_batch(number, batch.points)
    noise = (batch.costs[0] - batch.costs[1]) / 2
    of_costs, of_noise, of_fitted = _variance_parts(np.array([batch.costs.mean(axis=0), noise, fitted]))
    return np.asarray(of_costs - of_noise - (of_fitted - true_parts))


def _variance_parts(outputs: Array) -> Array:
    """Return a row per output: its variance, and its parts by first order, by total order and by pair of factors."""
    from scipy.stats import sobol_indices  # slow to import

    samples = {"f_A": outputs[:, 0], "f_B": outputs[:, 1], "f_AB": outputs[:, 2:].swapaxes(0, 1)}
    found = sobol_indices(func=samples, n=outputs.shape[-1])
    variances = outputs[:, :2].var(axis=(1, 2))[:, None]
    first_order = found.first_order.reshape(len(outputs), -1) * variances
    total_order = found.total_order.reshape(len(outputs), -1) * variances
    # The changes that two factors make from the same point are related only through the terms that have both.
    changes = outputs[:, 2:] - outputs[:, :1]
    rows, columns = np.triu_indices(changes.shape[1], 1)
    pairs = (changes[:, rows] * changes[:, columns]).mean(axis=-1)
    return np.hstack([variances, first_order, total_order, pairs])


class _Polynomial:
    """Least-squares fits of the cost in orthonormal Legendre terms, whose squared weights are parts of the variance."""

    def __init__(self, batches: Sequence[Batch], active: list[int]) -> None:
        fitted = batches[:_MOST_FITTED_BATCHES]
        costs = [batch.costs[..., :_MOST_FITTED_SIZE].mean(axis=0).ravel() for batch in fitted]
        most_terms = sum(map(len, costs[1:])) // _POINTS_PER_TERM
        self._degrees = _term_degrees(fitted[0].points.shape[-1], active, most_terms)
        self._equations = []
        for batch, values in zip(fitted, costs, strict=True):
            terms = self._terms(batch.points[:, :_MOST_FITTED_SIZE]).reshape(len(values), -1)
            terms -= terms.mean(axis=0)  # a batch's days shift all its costs
            self._equations.append(terms.T @ np.column_stack([terms, values]))
        self._sum = np.sum(self._equations, axis=0)

    def without_batch(self, number: int, points: Array) -> tuple[Array, Array]:
        """Fit to all other batches. Return the values at these points, and the true `_variance_parts`."""
        equations = self._sum - self._equations[number] if number < len(self._equations) else self._sum
        weights = np.linalg.lstsq(equations[:, :-1], equations[:, -1], rcond=None)[0]
        has = self._degrees > 0
        is_own = has & (has.sum(axis=1, keepdims=True) == 1)
        rows, columns = np.triu_indices(has.shape[1], 1)
        belongs = np.column_stack([has.any(axis=1), is_own, has, has[:, rows] & has[:, columns]])
        return self._terms(points) @ weights, weights**2 @ belongs

    def _terms(self, points: Array) -> Array:
        values = np.polynomial.legendre.legvander(2 * points - 1, _DEGREE) * np.sqrt(2 * np.arange(_DEGREE + 1) + 1)
        return np.asarray(values[..., np.arange(points.shape[-1]), self._degrees].prod(axis=-1))


def _term_degrees(factors: int, active: list[int], most: int) -> Array:
    """Return a row per term with its degree in each factor: the simplest terms, and at least the linear ones."""
    units = np.eye(factors, dtype=int)[active]
    terms = [degree * unit for degree in range(1, _DEGREE + 1) for unit in units]
    for first, second in combinations(units, 2):
        terms += [first + second, 2 * first + second, first + 2 * second]
    return np.array(sorted(terms, key=np.sum)[: max(most, len(active))])
