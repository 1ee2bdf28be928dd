"""The route model's clock: a vehicle drives, takes its breaks, waits for a time window, serves, and is due home.

The compiled engine, the annealers, the planned departures and the checks before a search all take these steps.
`des/processes/` has the only other statement of them. Python calls them through `uncompiled`.

The steps at a stop keep the precision of their arguments, so that the annealer's loops over days vectorise.
"""

from typing import Any

import numpy as np

from lrpsim_jit import inner
from scenarios.model.operations import ON_TIME

Time = Any
"""A float of single or double precision. A function that is uncompiled elementwise also takes an array."""

Breaks = tuple[float, float]
"""The time of driving after which a break is due, and the duration of the break."""


@inner
def drive(driven: float, leg_time: float, breaks: Breaks) -> tuple[float, float]:
    """Return the time spent in breaks on a leg, and the time driven since the last break on arrival.

    `driven` is the time driven since the last break at the start of the leg.
    """
    break_after, break_duration = breaks
    if not is_break_due(driven, leg_time, break_after):
        return 0.0, driven + leg_time
    count = break_count(driven + leg_time, break_after)
    return count * break_duration, driven + leg_time - count * break_after


@inner
def time_until_break(driven: float, break_after: float) -> float:
    return max(0.0, break_after - driven)


@inner
def is_break_due(driven: float, leg_time: float, break_after: float) -> bool:
    """Return whether a break falls due on a leg. A break that is due only on arrival is put off to the next leg."""
    return leg_time - ON_TIME > time_until_break(driven, break_after)


@inner
def break_count(driving_time: Time, break_after: float) -> Time:
    """Count the breaks that a rested driver takes in so much driving, excluding one on arrival."""
    return max(0.0, np.ceil((driving_time - ON_TIME) / break_after) - 1)


@inner
def counts_as_break(waiting_time: float, break_duration: float) -> bool:
    """Return whether a wait is long enough to serve as a whole break."""
    return waiting_time >= break_duration - ON_TIME


@inner
def service_start(arrival: Time, earliest: Time) -> Time:
    """Return when a vehicle can begin to serve. A vehicle that is early waits for the time window."""
    return max(arrival, earliest)


@inner
def service_duration(fixed_time: Time, time_per_unit: Time, amount: Time) -> Time:
    """Return how long it takes on average to hand over an amount."""
    return fixed_time + time_per_unit * amount


@inner
def lateness(time: Time, deadline: Time, tolerance: Time) -> Time:
    """Return by how much a time is after a deadline, or 0 if that is within the tolerance."""
    return time - (deadline if time - deadline > tolerance else time)


@inner
def latest_end(depot_closes: float, vehicle_latest: float, returns: bool) -> float:
    """Return when a vehicle's day must be over. Its depot's closing time counts only if the route ends there."""
    return min(depot_closes, vehicle_latest) if returns else vehicle_latest


@inner
def due_home(start: float, shift_length: float, closing: float) -> float:
    """Return when overtime begins: after `shift_length`, or at the route's `latest_end` if that is sooner."""
    return min(start + shift_length, closing)
