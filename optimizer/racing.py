"""Statistical racing: alternatives are simulated on common random numbers, and only close calls get more days.

The final ranking of designs, the race of networks under daily routes and the local search on the whole day all use it.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from lrpsim_jit import Array

Entrant = TypeVar("Entrant")


class SampleMean(NamedTuple):
    """The estimate of a mean, usually that of the daily difference between two entrants, and its standard error."""

    value: float
    error: float

    def lower_bound(self, standard_errors: float) -> float:
        return self.value - standard_errors * self.error

    def upper_bound(self, standard_errors: float) -> float:
        return self.value + standard_errors * self.error


def sample_mean(values: Array) -> SampleMean:
    """Estimate a mean from independent days. A single day has no error, as when nothing is random."""
    count = len(values)
    mean = float(values.sum()) / count
    deviations = values - mean
    variance = float(deviations @ deviations) / max(1, count - 1)
    return SampleMean(mean, math.sqrt(variance / count))


def stratified_mean(samples: Sequence[Array], sizes: Sequence[int]) -> SampleMean:
    """Estimate the mean over a finite set of days, from a sample of each stratum. `sizes` are those of the strata."""
    days = sum(sizes)
    value = 0.0
    variance = 0.0
    for sample, size in zip(samples, sizes, strict=True):
        weight = size / days
        mean = sample_mean(sample)
        value += weight * mean.value
        variance += (weight * mean.error) ** 2 * (1 - len(sample) / size)
    return SampleMean(value, math.sqrt(variance))


def growing_rounds(first: int, growth: int, most: int) -> Iterator[int]:
    """Yield numbers of days that start at `first`, grow by a factor, and end with `most`."""
    days = first
    while days < most:
        yield days
        days *= growth
    yield most


def race(
    entrants: list[Entrant],
    rounds: Iterable[int],
    simulate: Callable[[list[Entrant], int], bool],
    contenders: Callable[[list[Entrant]], list[Entrant]],
) -> list[Entrant]:
    """Return the entrants that may still win when one is left, the rounds are over or the time is up.

    Each round, `simulate` brings the remaining entrants up to that round's number of days, and returns False if the
    time ran out first. Then `contenders` returns those that are not clearly behind.
    """
    for days in rounds:
        if len(entrants) <= 1 or not simulate(entrants, days):
            break
        entrants = contenders(entrants)
    return entrants
