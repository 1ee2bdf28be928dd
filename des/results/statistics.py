"""Estimates with confidence intervals."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from lrpsim_jit import Array

CONFIDENCE = 0.95
_SAFETY_ERRORS = 2.5
_VERY_SKEWED = 9  # about the skewness of an event that happens on one day in eighty
_CHUNK = 12_000


class Estimate(NamedTuple):
    """A value with its confidence interval, and its standard error where the method has one."""

    value: float
    low: float
    high: float
    se: float | None = None


def _student_interval(value: float, se: float, count: int, confidence: float = CONFIDENCE) -> Estimate:
    half_width = float(stdtrit(count - 1, (1 + confidence) / 2)) * se if se else 0.0
    return Estimate(value, value - half_width, value + half_width, se)


def mean(values: Array, confidence: float = CONFIDENCE) -> Estimate:
    """Estimate the mean with Student's interval, widened for very skewed values.

    The interval has no width if there is only one value, or if all values are equal.
    """
    is_broadcast = values.strides == (0,)
    low, high = (values[0], values[0]) if is_broadcast else (values.min(), values.max())
    if high - low <= 1e-12 * abs(high):  # sums in another order differ in their last digit
        return Estimate(float(low), float(low), float(low), 0.0)
    centre = float(values.mean(dtype=np.float64))
    count = len(values)
    squares, cubes = power_sums(values, centre, (2, 3))
    se = math.sqrt(squares / (count - 1) / count)
    return _widened_for_skew(_student_interval(centre, se, count, confidence), cubes, count)


def mean_amount(values: Array) -> Estimate:
    """Estimate the mean of a cost or a count. If no value is negative, the interval does not go below zero."""
    estimate = mean(values)
    return estimate._replace(low=0.0) if estimate.low < 0 <= values.min() else estimate


def power_sums(values: Array, centre: float, powers: Sequence[int]) -> list[float]:
    """Return, for each power from 2 to 4, the sum of the deviations from `centre` raised to that power."""
    sums = np.zeros(len(powers))
    for start in range(0, len(values), _CHUNK):  # a chunk stays in the processor's cache
        deviations = np.subtract(values[start : start + _CHUNK], centre, dtype=np.float64)
        factors = {1: deviations, 2: deviations * deviations}
        sums += [np.einsum("i,i", factors[power // 2], factors[power - power // 2]) for power in powers]
    return sums.tolist()


def _widened_for_skew(estimate: Estimate, cubes: float, count: int) -> Estimate:
    """Move an interval's end outwards on the side of rare, expensive days, as Johnson (1978) does.

    `cubes` is the sum of the cubed deviations from the mean.
    """
    if not estimate.se:
        return estimate
    skewness = cubes / count / (estimate.se**2 * count) ** 1.5
    if abs(skewness) < _VERY_SKEWED:
        return estimate
    critical_value = (estimate.high - estimate.value) / estimate.se
    shift = estimate.se * skewness * (2 * critical_value**2 + 1) / (6 * math.sqrt(count))
    return estimate._replace(low=estimate.low + min(0, shift), high=estimate.high + max(0, shift))


def proportions(hits: Sequence[int], count: int) -> list[Estimate]:
    """Estimate probabilities from their hits in `count` trials, with Clopper and Pearson's exact intervals.

    With no hit, the upper end still bounds the probability.
    """
    k = np.array(hits, dtype=np.float64)
    tail = (1 - CONFIDENCE) / 2
    low = np.where(k > 0, betaincinv(np.maximum(k, 1), count - k + 1, tail), 0)
    high = np.where(k < count, betaincinv(k + 1, np.maximum(count - k, 1), 1 - tail), 1)
    return list(map(Estimate, (k / count).tolist(), low.tolist(), high.tolist()))


def rank(level: float, count: int) -> int:
    """Return a quantile's index among sorted values: the first with the share `level` of values at or below it."""
    return min(count - 1, max(0, math.ceil(level * count - 1e-9) - 1))


def safely_below(share: float, days: int) -> float:
    """Return a share of so many sampled days that shows the true share to be below `share`. It may be negative."""
    standard_error = math.sqrt(share * (1 - share) / days)
    return share - _SAFETY_ERRORS * standard_error


def days_for_quantile(level: float) -> int:
    """Return the fewest days that can give a quantile between 0 and 1: on average, one of them lies beyond it."""
    return math.ceil(round(1 / min(level, 1 - level), 6))


def quantile(ordered: Array, level: float) -> Estimate:
    """Estimate a quantile of sorted values. The interval joins two order statistics, so it fits any distribution."""
    count = len(ordered)
    half_width = float(ndtri((1 + CONFIDENCE) / 2)) * math.sqrt(level * (1 - level) / count)
    value = ordered[rank(level, count)]
    low = ordered[rank(level - half_width, count)]
    high = ordered[rank(level + half_width + 1 / count, count)]
    return Estimate(float(value), float(low), float(high))


def cvar(ordered: Array, level: float) -> Estimate:
    """Estimate the mean of the worst `1 - level` of sorted values.

    This is Rockafellar and Uryasev's form of the conditional value at risk: a quantile plus a mean excess.
    """
    count = len(ordered)
    start = rank(level, count)
    excess = (ordered[start:] - ordered[start]) / (1 - level)
    mean_excess = float(excess.sum()) / count
    variance = max(0.0, float((excess * excess).sum()) - count * mean_excess**2) / max(1, count - 1)
    cubes = float(((excess - mean_excess) ** 3).sum()) - start * mean_excess**3
    estimate = _student_interval(float(ordered[start]) + mean_excess, math.sqrt(variance / count), count)
    estimate = _widened_for_skew(estimate, cubes, count)
    return estimate._replace(low=0.0) if estimate.low < 0 <= ordered[0] else estimate


def share(parts: Array, wholes: Array) -> Estimate:
    """Estimate the ratio of two means by the delta method, within 0 and 1. If the wholes are all 0, the share is 1."""
    whole = float(wholes.mean())
    if whole == 0:
        return Estimate(1.0, 1.0, 1.0, 0.0)
    ratio = float(parts.mean()) / whole
    se = (mean(parts - ratio * wholes).se or 0) / whole
    estimate = _student_interval(ratio, se, len(parts))
    return estimate._replace(low=max(0.0, estimate.low), high=min(1.0, estimate.high))
