"""How far a mean over the recorded days may lie from the mean of days to come.

It is a multiplier bootstrap over whole weeks: each week's deviation from the mean gets a random weight. Unlike drawing
weeks with replacement, that also gives a smooth answer when there are only a few.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from lrpsim_jit import Array
from scenarios.demand.history.weeks import chance_of_differences, group_means, weekdays_of, weeks_of

ENOUGH_WEEKS = 8
_LEAST_FREEDOM = 4  # that is left once each weekday has its own mean
_MOST_PERSISTENCE = 0.8


@dataclass(frozen=True)
class Resampling:
    """Days of one block get one weight, and deviate from the mean of their stratum.

    `inflation` multiplies variances, and `freedom` is their degrees of freedom.
    """

    blocks: Array
    strata: Array
    inflation: float
    freedom: float

    def error(self, values: Array) -> Array:
        """The standard error of the mean of `values`, which have a row per day."""
        sums = np.zeros((self.blocks.max() + 1, *values.shape[1:]))
        np.add.at(sums, self.blocks, values - group_means(values, self.strata))
        return np.sqrt(self.inflation * (sums**2).sum(axis=0)) / len(values)

    def reach(self, values: Array, confidence: float) -> Array:
        """Half the width of that mean's interval."""
        return self.error(values) * float(stdtrit(self.freedom, (1 + confidence) / 2))

    def weights(self, count: int, rng: np.random.Generator) -> Array:
        """A row per resample and a column per day. A row times the days' values is an error of their mean."""
        by_day = rng.standard_normal((self.blocks.max() + 1, count))[self.blocks]
        student = np.sqrt(self.freedom / rng.chisquare(self.freedom, count))
        return ((by_day - group_means(by_day, self.strata)) * student).T * math.sqrt(self.inflation) / len(by_day)


def by_days(strata: Array) -> Resampling:
    """For days that are independent of each other."""
    freedom = max(1, len(strata) - len(np.unique(strata)))
    return Resampling(np.arange(len(strata)), strata, len(strata) / freedom, freedom)


def resampling_of(dates: Sequence[str], volumes: Array) -> Resampling:
    """By whole weeks. A few weeks say too little about their own scatter, so then the days have their say too."""
    weeks, strata = weeks_of(dates), weekdays_of(dates)
    if len(dates) - len(np.unique(strata)) < _LEAST_FREEDOM or chance_of_differences(volumes, strata) > 0.05:
        strata = np.zeros(len(dates), np.int64)
    daily, count = by_days(strata), int(weeks.max()) + 1
    if count < 2:
        return daily
    deviations = volumes - group_means(volumes, strata)
    weekly = Resampling(weeks, strata, count / (count - 1), count - 1)
    if count >= ENOUGH_WEEKS:
        persistence = _persistence(np.bincount(weeks, deviations))
        lasting = (1 + persistence) / (1 - persistence)
        return replace(weekly, inflation=weekly.inflation * lasting, freedom=max(_LEAST_FREEDOM, (count - 1) / lasting))
    if weekly.error(volumes) <= daily.error(volumes):
        return daily
    ratio = float(weekly.error(volumes) / daily.error(volumes)) ** 2
    return replace(daily, inflation=daily.inflation * ratio, freedom=max(count - 1, daily.freedom / ratio))


def _persistence(weekly: Array) -> float:
    """How much one week's deviation says of the next, as in a season, beyond what chance would show."""
    if not weekly.any():
        return 0.0
    correlation = float(weekly[1:] @ weekly[:-1] / (weekly @ weekly))
    return float(np.clip(correlation - 1 / math.sqrt(len(weekly)), 0, _MOST_PERSISTENCE))
