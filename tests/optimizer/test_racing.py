"""The statistical race that the ranking, the daily networks and the search on the whole day share."""

from itertools import combinations, product

import numpy as np
import pytest
from scipy import stats

from optimizer.racing import growing_rounds, race, sample_mean, stratified_mean


def test_a_sample_mean_agrees_with_scipy():
    values = np.random.default_rng(0).normal(5, 2, 12)
    assert sample_mean(values) == pytest.approx((values.mean(), stats.sem(values)))
    assert sample_mean(values[:1]) == (values[0], 0)


def test_a_stratified_mean_and_its_variance_are_unbiased_over_all_possible_samples():
    strata = [(9.0, 14.0, 30.0), (1.0, 2.0, 2.5, 4.0, 7.0)]
    samples = product(*(combinations(stratum, 2) for stratum in strata))
    values, errors = np.array([stratified_mean(list(map(np.array, sample)), [3, 5]) for sample in samples]).T
    assert values.mean() == pytest.approx(69.5 / 8)
    assert (errors**2).mean() == pytest.approx(values.var())


@pytest.mark.parametrize(
    ("entrants", "affordable_days", "simulated", "left"),
    [
        ("abcde", 99, [("abcde", 2), ("abcd", 6), ("abc", 10)], "ab"),
        ("abc", 99, [("abc", 2), ("ab", 6)], "a"),
        ("abcde", 5, [("abcde", 2), ("abcd", 6)], "abcd"),
    ],
    ids=["the rounds end", "one is left", "the time is up"],
)
def test_only_contenders_get_more_days(entrants, affordable_days, simulated, left):
    calls = []

    def simulate(remaining, days):
        calls.append(("".join(remaining), days))
        return days <= affordable_days

    assert race(list(entrants), growing_rounds(2, 3, 10), simulate, lambda remaining: remaining[:-1]) == list(left)
    assert calls == simulated
