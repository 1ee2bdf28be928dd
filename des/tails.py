"""The rare days among any number of simulated days, counted in memory that does not grow with their number."""

import math
from typing import NamedTuple

import numpy as np

from des.forecast.interval import is_above
from des.results import statistics
from des.results.statistics import CONFIDENCE, Estimate
from lrpsim_jit import Array

PRECISION = 0.1
"""The interval of a probability is to end within this share of its value."""

DAYS_BEYOND = 100
"""A quantile is to have so many days beyond it."""

_MOST_EXAMPLES = 1001
_GROWTH = 4  # of the number of days, from one look at the results to the next
_HOPELESS = 100_000_000  # days without a hit. More could not give that precision within the days that a seed has


class Quantile(NamedTuple):
    """The cost that the share `level` of days stays within. A value or an end that needs more `days` is None."""

    level: float
    value: float | None
    low: float | None
    high: float | None
    days: int


class Exceedances:
    """Counts the days that cost more than a limit. `examples` are the first of them, as cost and replication."""

    ENOUGH_HITS = 440  # a few more than the PRECISION takes

    def __init__(self, limit: float) -> None:
        self.limit = limit
        self.days = 0
        self.hits = 0
        self.examples: list[tuple[float, int]] = []

    def add(self, totals: Array) -> None:
        """Add the costs of the next days. A cost that equals the limit, but for rounding errors, does not exceed it."""
        above = np.flatnonzero(is_above(totals, self.limit))
        kept = above[: _MOST_EXAMPLES - len(self.examples)]
        self.examples += zip(totals[kept].tolist(), (self.days + kept).tolist(), strict=True)
        self.hits += len(above)
        self.days += len(totals)

    @property
    def estimate(self) -> Estimate:
        return statistics.proportions([self.hits], self.days)[0]

    @property
    def is_precise(self) -> bool:
        value, low, high, _ = self.estimate
        return max(high - value, value - low) <= PRECISION * value

    @property
    def wanted_days(self) -> int:
        """The number of days at which to look again.

        Stopping depends on the number of hits, and only a few looks are taken. So the interval keeps its coverage.
        """
        if self.is_precise or (not self.hits and self.days >= _HOPELESS):
            return self.days
        return math.ceil(self.days * np.clip(self.ENOUGH_HITS / max(self.hits, 1), 1.1, _GROWTH))


class Tail:
    """Keeps the costs from the nearer end of the distribution to just past a quantile, until it has `wanted_days`."""

    def __init__(self, level: float, least_days: int) -> None:
        self._level = level
        self._sign = -1 if level > 0.5 else 1
        self.wanted_days = max(least_days, DAYS_BEYOND * statistics.days_for_quantile(level))
        beyond = self.wanted_days * min(level, 1 - level)
        self._size = math.ceil(beyond + 4 * math.sqrt(beyond)) + 2
        self._kept = np.empty(0)
        self.days = 0

    def add(self, totals: Array) -> None:
        """Add the costs of the next days, as far as they are wanted."""
        totals = totals[: self.wanted_days - self.days]
        self.days += len(totals)
        self._kept = np.r_[self._kept, self._sign * totals]
        if len(self._kept) > self._size:
            self._kept = np.partition(self._kept, self._size)[: self._size].copy()

    @property
    def quantile(self) -> Quantile:
        """The interval joins two of the days by the binomial distribution, so it holds for any distribution."""
        from scipy.stats import binom  # slow to import

        ordered = np.sort(self._kept)

        def cost_at(rank: int) -> float | None:
            if not 0 <= rank < self.days:
                return None
            return float(self._sign * ordered[rank if self._sign > 0 else self.days - 1 - rank])

        fewest, most = binom.interval(CONFIDENCE, self.days, self._level)
        is_supported = self.days >= statistics.days_for_quantile(self._level)
        value = cost_at(statistics.rank(self._level, self.days)) if is_supported else None
        return Quantile(self._level, value, cost_at(int(fewest) - 1), cost_at(int(most)), self.days)
