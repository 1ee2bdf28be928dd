"""Estimates with confidence intervals."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import betaincinv, ndtri, stdtrit

from lrpsim_jit import Array

CONFIDENCE = 0.95
_VERY_SKEWED = 9  # about that of an event on one day in eighty
_CHUNK = 12_000


class Estimate(NamedTuple):
    """A value with its confidence interval, and its standard error where the method has one."""

    value: float
    low: float
    high: float
    se: float | None = None


def _around(value: float, se: float, count: int, confidence: float = CONFIDENCE) -> Estimate:
    half = float(stdtrit(count - 1, (1 + confidence) / 2)) * se if se else 0.0
    return Estimate(value, value - half, value + half, se)


def mean(values: Array, confidence: float = CONFIDENCE) -> Estimate:
    """Student's interval, widened for very skewed values. A single value, or like ones, give one of no width."""
    low, high = (values[0], values[0]) if values.strides == (0,) else (values.min(), values.max())
    if high - low <= 1e-12 * abs(high):  # sums in another order differ in their last digit
        return Estimate(float(low), float(low), float(low), 0.0)
    centre, count = float(values.mean(dtype=np.float64)), len(values)
    squares, cubes = power_sums(values, centre, (2, 3))
    return _allowing_for_skew(
        _around(centre, math.sqrt(squares / (count - 1) / count), count, confidence), cubes, count
    )


def power_sums(values: Array, centre: float, powers: Sequence[int]) -> list[float]:
    """Of the deviations from `centre`. It takes the values in parts that stay in the processor's cache."""
    sums = np.zeros(len(powers))
    for start in range(0, len(values), _CHUNK):
        part = np.subtract(values[start : start + _CHUNK], centre, dtype=np.float64)
        factors = {1: part, 2: part * part}
        sums += [np.einsum("i,i", factors[power // 2], factors[power - power // 2]) for power in powers]
    return sums.tolist()


def _allowing_for_skew(found: Estimate, cubes: float, count: int) -> Estimate:
    """Rare, dear days make Student's interval fall short on their side. Move that end out, as Johnson (1978) does.

    `cubes` is the sum of the cubed deviations from the mean.
    """
    if not found.se or abs(skewness := cubes / count / (found.se**2 * count) ** 1.5) < _VERY_SKEWED:
        return found
    reach = (found.high - found.value) / found.se
    shift = found.se * skewness * (2 * reach**2 + 1) / (6 * math.sqrt(count))
    return found._replace(low=found.low + min(0, shift), high=found.high + max(0, shift))


def proportions(hits: Sequence[int], count: int) -> list[Estimate]:
    """Clopper and Pearson's exact intervals. With no hit, the upper end still bounds the probability."""
    k, tail = np.array(hits, dtype=np.float64), (1 - CONFIDENCE) / 2
    low = np.where(k > 0, betaincinv(np.maximum(k, 1), count - k + 1, tail), 0)
    high = np.where(k < count, betaincinv(k + 1, np.maximum(count - k, 1), 1 - tail), 1)
    return list(map(Estimate, (k / count).tolist(), low.tolist(), high.tolist()))


def rank(level: float, count: int) -> int:
    """The index of a quantile among sorted values: the first that has that share at or below it."""
    return min(count - 1, max(0, math.ceil(level * count - 1e-9) - 1))


def quantile(ordered: Array, level: float) -> Estimate:
    """The interval lies between two order statistics, so it assumes nothing about the distribution."""
    count = len(ordered)
    reach = float(ndtri((1 + CONFIDENCE) / 2)) * math.sqrt(level * (1 - level) / count)
    ranks = rank(level, count), rank(level - reach, count), rank(level + reach + 1 / count, count)
    return Estimate(float(ordered[ranks[0]]), float(ordered[ranks[1]]), float(ordered[ranks[2]]))


def cvar(ordered: Array, level: float) -> Estimate:
    """The mean of the worst `1 - level` of days, as Rockafellar and Uryasev write it: a quantile plus a mean excess."""
    count = len(ordered)
    start = rank(level, count)
    excess = (ordered[start:] - ordered[start]) / (1 - level)
    average = float(excess.sum()) / count
    variance = max(0.0, float((excess * excess).sum()) - count * average**2) / max(1, count - 1)
    cubes = float(((excess - average) ** 3).sum()) - start * average**3
    return _allowing_for_skew(
        _around(float(ordered[start]) + average, math.sqrt(variance / count), count), cubes, count
    )


def share(parts: Array, wholes: Array) -> Estimate:
    """The ratio of two means, with its error by linearisation, kept within 0 and 1. Of nothing, the share is 1."""
    whole = float(wholes.mean())
    if whole == 0:
        return Estimate(1.0, 1.0, 1.0, 0.0)
    ratio = float(parts.mean()) / whole
    found = _around(ratio, (mean(parts - ratio * wholes).se or 0) / whole, len(parts))
    return found._replace(low=max(0.0, found.low), high=min(1.0, found.high))
