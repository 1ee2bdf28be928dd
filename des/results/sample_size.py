"""Whether a sample has enough days for its intervals to hold, and what to say if it has not.

Student's interval needs the mean to be about normal. Where a few rare days make up the variance, that takes a number of
such days, not of days in all. Cochran's rule asks for 25 times the squared skewness; the kurtosis is at least that
square, and also sees rare days that lie to both sides, as in a paired difference.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from des.results.statistics import power_sums, rank
from lrpsim_jit import Array

TELLING_DAYS = 25
WORST_DAYS = "its worst days"
_NOISE = 1e-9
_MATERIAL = 0.25  # of the standard error. A hazard that adds less to the mean cannot upset the interval
_FEW_KINDS = 40_000


class Hazard(NamedTuple):
    """Something that happens on that share of days, and then costs at most `cost`."""

    name: str
    probability: float
    cost: float = math.inf


class Chances(NamedTuple):
    """What is known beforehand: whether days can differ in cost, and through which rare events.

    `least_likely` is the chance of the rarest possible day. It is 0 unless there are only a few different days.
    """

    varies: bool = True
    hazards: tuple[Hazard, ...] = ()
    least_likely: float = 0.0


class Need(NamedTuple):
    """The days that a figure needs, which are infinite if its days were all alike, and what for."""

    days: float
    cause: str


def telling_share(values: Array, weights: Array) -> float:
    """The share of days that a distribution's variance rests on: the inverse of its kurtosis. 0 if it is constant."""
    squares = (values - weights @ values) ** 2
    return float((weights @ squares) ** 2 / (weights @ squares**2)) if np.ptp(values[weights > 0]) else 0.0


def needs(totals: Array, chances: Chances, risk_level: float | None = None) -> Iterator[Need]:
    """For the mean of `totals`, and with `risk_level` for their CVaR, for which they must be sorted."""
    if not chances.varies:
        return
    days, se = _days_for_mean(totals, 0)
    every_day = TELLING_DAYS / chances.least_likely if chances.least_likely > 1 / _FEW_KINDS else math.inf
    yield Need(min(days, every_day), "its rare days")
    for name, probability, cost in chances.hazards:
        if probability * cost > _MATERIAL * se:
            yield Need(TELLING_DAYS / probability, name)
    if risk_level is not None and days < math.inf:
        start = rank(risk_level, len(totals))
        excess = totals[start:] - totals[start]
        wanted = _days_for_mean(excess, start, abs(float(totals[-1])))[0]
        if wanted == math.inf and len(excess) < TELLING_DAYS:  # so few are alike without that meaning anything
            wanted = TELLING_DAYS / (1 - risk_level)
        yield Need(min(wanted, every_day), WORST_DAYS)


def paired_needs(first: Array, second: Array, both: Sequence[Chances]) -> Iterator[Need]:
    """For the mean difference between two designs or policies on the same days."""
    chances = Chances(any(c.varies for c in both), tuple(hazard for c in both for hazard in c.hazards))
    chances = chances._replace(least_likely=min((c.least_likely for c in both if c.varies), default=0))
    return needs((first - second).round(9), chances)


def _days_for_mean(values: Array, zeros: int, scale: float = 0.0) -> tuple[float, float]:
    """The days needed, and the standard error, for these values together with so many zeros."""
    count, low, high = len(values) + zeros, float(values.min()), float(values.max())
    if high - low <= _NOISE * max(scale, abs(high)):
        return math.inf, 0.0
    mean = float(values.sum()) / count
    second, fourth = power_sums(values, mean, (2, 4))
    second, fourth = second + zeros * mean**2, fourth + zeros * mean**4
    return TELLING_DAYS * count * fourth / second**2 if fourth else math.inf, math.sqrt(second) / count


def caution(found: Iterator[Need], count: int, alike: str = "cost the same") -> str | None:
    """What to say beside the intervals of `count` days, if they need more."""
    days, cause = max(found, default=Need(0, ""))
    if days <= count:
        return None
    start = "The sample is too small for the events that the scenario allows"
    if days < math.inf:
        wanted = int(float(f"{max(1.1 * days, 2 * count):.2g}"))
        return f"{start}, so the intervals may be too narrow: {cause} would take some {wanted:,} days, not {count:,}."
    if cause == WORST_DAYS:
        return (
            f"{start}: the worst days all cost the same, and CVaR's interval leaves out any dearer that were not seen."
        )
    unseen = 100 * (1 - 0.025 ** (1 / count))
    return f"{start}: all {count:,} days {alike}, and up to {unseen:.2g}% of days may not, by an unknown amount."


def paired_caution(first: Array, second: Array, both: Sequence[Chances]) -> str | None:
    alike = "show the same difference" if (first - second).round(9).any() else "cost the same under both"
    return caution(paired_needs(first, second, both), len(first), alike)
