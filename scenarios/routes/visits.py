"""A route as a table of visits, from which a vehicle's start is planned."""

from lrpsim_jit import inner
from scenarios.model.operations import ON_TIME

LEG_TIME, EARLIEST, LATEST, SERVICE_TIME, BREAK_TIME = range(5)
"""The columns of a visit: the leg that leads to it, its time window, its duration, and the breaks on the leg."""

DayTiming = tuple[float, float, float, float]
"""When to report, when the day then ends, the total lateness, and the latest start that adds no lateness."""


@inner
def is_better(timing: DayTiming, other: DayTiming) -> bool:
    """Return whether a day is less late than another, or as late and shorter."""
    start, end, late, _ = timing
    other_start, other_end, other_late, _ = other
    if abs(late - other_late) > ON_TIME:
        return late < other_late
    return end - start < other_end - other_start - ON_TIME
