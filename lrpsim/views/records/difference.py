"""The paired difference between two costs, and its verdict."""

from typing import NamedTuple

from des.results import statistics
from des.results.statistics import Estimate
from lrpsim.views.formatting import amount
from lrpsim_jit import Array


class Difference(NamedTuple):
    """`estimate` is the first's cost less the second's. `better` is None where the interval includes zero.

    `caution` is set where the sample is too small for the interval to hold.
    """

    first: str
    second: str
    estimate: Estimate
    better: str | None
    caution: str | None = None

    @property
    def verdict(self) -> str:
        return self.in_words()

    def in_words(self, unit: str = "") -> str:
        value, low, high, _ = self.estimate
        if self.better is None and low == high:
            return f"{self.first} and {self.second} cost the same throughout."
        if self.better is None:
            reach = f"between {amount(low)}{unit} and {amount(high)}{unit}"
            return f"Cannot tell {self.first} from {self.second}: the difference lies {reach}."
        ends, worse = sorted((abs(low), abs(high))), self.second if self.better == self.first else self.first
        reach = f" ({amount(ends[0])}{unit} to {amount(ends[1])}{unit})" if low < high else ""
        verb = "seems" if self.caution else "is"
        return f"{self.better} {verb} better than {worse}: it costs {amount(abs(value))}{unit} less{reach}."


def paired_interval(differences: Array, comparisons: int) -> Estimate:
    """With Bonferroni's correction, so that all `comparisons` intervals together hold with 95% confidence."""
    return statistics.mean(differences.round(9), 1 - (1 - statistics.CONFIDENCE) / comparisons)


def paired(first: str, second: str, differences: Array, comparisons: int) -> Difference:
    estimate = paired_interval(differences, comparisons)
    return Difference(first, second, estimate, first if estimate.high < 0 else second if estimate.low > 0 else None)
