"""The route model's clock, on cases that are worked out on paper."""

import math

import pytest

from lrpsim_jit import uncompiled
from scenarios.routes import clock


@pytest.mark.parametrize(
    ("driven", "leg_time", "break_time", "driven_on_arrival"),
    [(0, 39, 0, 39), (10, 30, 0, 40), (10, 31, 15, 1), (40, 1, 15, 1), (10, 70, 15, 40), (10, 115, 45, 5)],
)
def test_a_break_is_due_after_40_of_driving_but_never_on_arrival(driven, leg_time, break_time, driven_on_arrival):
    assert uncompiled(clock.drive)(driven, leg_time, (40, 15)) == (break_time, driven_on_arrival)


def test_a_driver_without_breaks_drives_on():
    assert uncompiled(clock.drive)(500, 70, (math.inf, 0)) == (0, 570)


@pytest.mark.parametrize(("time", "deadline", "late"), [(9, 10, 0), (10.5, 10, 0), (12, 10, 2), (12, math.inf, 0)])
def test_lateness_beyond_the_tolerance_counts_in_full(time, deadline, late):
    assert uncompiled(clock.lateness)(time, deadline, 1) == late
