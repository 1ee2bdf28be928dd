"""A vehicle's mean day as a record, and times as they are written."""

import math
from typing import NamedTuple

NEVER = 1e7
"""How late a vehicle is taken to be at a customer whom it does not reach at all."""


class Timetable(NamedTuple):
    """`loadings` say when the vehicle is at its depot for each trip, and `arrivals` when it reaches each stop.

    Both are None where it never gets that far, for want of goods. `late` is by customer. `breaks` has, by the
    number of stops made so far, the times at which the driver's breaks begin.
    """

    start: float
    finish: float
    distance: float
    loadings: list[float | None]
    arrivals: list[float | None]
    late: dict[str, float]
    breaks: dict[int, list[float]]


def clock_time(minutes: float) -> str:
    """As 08:30. The next day goes on with 24:00."""
    whole = math.floor(minutes + 0.5)
    return f"{whole // 60:02}:{whole % 60:02}"


def time_text(time: float, clock: bool) -> str:
    return clock_time(time) if clock else f"{round(time, 2):.10g}"
