"""Sobol indices, the nearest breaking point and tails, on functions and samples that need no simulation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from des.experiments.nearest import Box, length, search
from des.experiments.sensitivity import Batch, indices_of, sample_points
from des.tails import Exceedances, Tail


def indices(function, factors, size=16, noise=0.0):
    rng = np.random.default_rng(0)
    points = [sample_points(factors, size, (0, number)) for number in range(16)]
    return indices_of([Batch(p, function(p) + rng.normal(0, noise, (2, *p.shape[:2]))) for p in points])


def ishigami(points):
    x, y, z = np.moveaxis((2 * points - 1) * np.pi, -1, 0)
    return np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)


def test_the_indices_of_ishigamis_function_are_the_published_ones():
    found = indices(ishigami, 3, size=256)
    assert [one.value for one in found.first_order] == pytest.approx([0.3139, 0.4424, 0], abs=0.03)
    assert [one.value for one in found.total_order] == pytest.approx([0.5576, 0.4424, 0.2437], abs=0.03)
    assert [one.value for one in found.pairs.values()] == pytest.approx([0, 0.2437, 0], abs=0.03)


def test_noise_is_not_taken_for_an_effect():
    """The noise of a point's mean has half the variance of the effect. Uncorrected, it would give the total 1/3."""
    found = indices(lambda points: points[..., 0], 2, size=128, noise=12**-0.5)
    assert [one.value for one in found.total_order] == pytest.approx([1, 0], abs=0.06)
    only_noise = indices(lambda points: 0 * points[..., 0], 2, noise=1)
    assert only_noise.is_noise and only_noise.total_order[0][:3] == (0, 0, 1)


def nearest(excess, low, seed=0):
    return search(excess, Box(np.array(low), np.array(low) + 1), seed, lambda: True).nearest


@settings(max_examples=4)
@given(st.lists(st.floats(0.2, 1) | st.floats(-1, -0.2), min_size=2, max_size=4), st.floats(0.05, 0.4))
def test_the_nearest_point_of_a_half_space_is_the_foot_of_its_normal(slopes, distance):
    normal = np.array(slopes) / length(np.array(slopes))
    found = nearest(lambda point: point @ normal - distance, [-0.5] * len(slopes))
    assert distance < length(found) < 1.01 * distance


@pytest.mark.parametrize(
    ("excess", "low", "expected"),
    [
        (lambda p: 1 if p[0] > 0.3 and p[1] < -0.2 else -1, [-0.5, -0.5], [0.3, -0.2]),  # a step with a corner
        (lambda p: max(10 * (p[0] - 0.4), 0.1 * (-p[1] - 0.3)), [-0.5, -0.5], [0, -0.3]),  # the gentle side is nearer
        (lambda p: 0.1 - length(p - [0.3, 0.4]), [-0.3, -0.3], [0.24, 0.32]),  # no corner of the box breaks
        (lambda p: p[0] + p[1] - 0.6, [-0.9, 0], [0.1, 0.5]),  # a side of the box is in the way
        (lambda p: p[1] - 0.2, [0.3, -0.5], [0.3, 0.2]),  # the origin lies outside
    ],
)
def test_the_nearest_point_of_awkward_shapes(excess, low, expected):
    found = nearest(excess, low)
    assert excess(found) > 0 and length(found) == pytest.approx(length(np.array(expected)), rel=0.02)


def test_a_search_stops_soon_when_its_time_is_up():
    found = search(lambda point: -1, Box(np.zeros(4), np.ones(4)), 0, lambda: False)
    assert (found.nearest, found.tried) == (None, 10)
    found = search(lambda point: point[0] - 0.3, Box(np.zeros(2), np.ones(2)), 0, lambda: False)
    assert found.nearest[0] > 0.3 and found.nearest[1] == 0


def test_intervals_cover_the_chance_although_the_days_stop_when_they_are_precise():
    rng = np.random.default_rng(1)
    covered = 0
    for _ in range(400):
        counter = Exceedances(0.95)
        counter.add(rng.random(200))
        while counter.wanted_days > counter.days:
            counter.add(rng.random(counter.wanted_days - counter.days))
        value, low, high, _ = counter.estimate
        assert 0.9 * value <= low and high <= 1.1 * value
        covered += low <= 0.05 <= high
    assert covered >= 0.93 * 400


@given(st.sampled_from([0.01, 0.3, 0.5, 0.9, 0.995]), st.integers(1, 9), st.integers(0, 99))
def test_a_quantile_from_batches_is_that_of_all_days(level, batches, seed):
    tail = Tail(level, 1000)
    costs = np.random.default_rng(seed).exponential(size=tail.wanted_days)
    for part in np.array_split(costs, batches):
        tail.add(part)
    expected = stats.quantile_test(costs, p=level).confidence_interval()
    assert tail.quantile[1:4] == (np.quantile(costs, level, method="inverted_cdf"), expected.low, expected.high)
