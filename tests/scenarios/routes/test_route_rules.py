"""The route model's steps for speeds, several time windows and pickups."""

from itertools import accumulate

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lrpsim_jit import uncompiled
from scenarios.routes import speeds
from scenarios.routes.loads import peak_load
from scenarios.routes.time_windows import last_window_by, window_at

RUSH_HOUR = [(0, 1), (10, 0.5), (20, 2)]
times = st.floats(0, 40)


def test_a_leg_that_spans_periods_is_driven_partly_at_each_speed():
    # 4 before the rush hour, 5 in its 10 minutes, and the last 6 at twice the speed.
    assert uncompiled(speeds.leg_duration)(RUSH_HOUR, 6, 15) == 4 + 10 + 3


@given(times, times)
def test_a_leg_ends_where_the_integral_of_the_speed_reaches_its_base_time(departure, base_time):
    moments, covered = [0, 10, 20, 100], [0, 10, 15, 175]
    arrival = np.interp(np.interp(departure, moments, covered) + base_time, covered, moments)
    duration = pytest.approx(arrival - departure, abs=1e-9)
    assert uncompiled(speeds.leg_duration)(RUSH_HOUR, departure, base_time) == duration
    assert uncompiled(speeds.leg_duration_until)(RUSH_HOUR, arrival, base_time) == duration
    assert uncompiled(speeds.base_time_of)(RUSH_HOUR, departure, arrival - departure) == pytest.approx(
        base_time, abs=1e-9
    )


@pytest.mark.parametrize(("time", "ahead", "behind"), [(1, 8, 8), (12, 8, 8), (13, 14, 8), (14, 14, 14), (20, 14, 14)])
def test_the_time_window_ahead_and_the_one_behind(time, ahead, behind):
    windows = [(8, 12), (14, 17), (14, 17)]
    assert uncompiled(window_at)(windows, time)[0] == ahead
    assert uncompiled(last_window_by)(windows, time)[0] == behind


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), min_size=1, max_size=6))
def test_the_peak_load_is_the_most_that_is_ever_aboard(stops):
    deliveries, pickups = zip(*stops, strict=True)
    aboard = accumulate((pickup - delivery for delivery, pickup in stops), initial=sum(deliveries))
    assert peak_load(deliveries, pickups) == max(aboard)
