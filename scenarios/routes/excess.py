"""The route model's limits: by how much a vehicle's day exceeds each of them.

The compiled engine, the fleet annealer and `violations.py` all compare a day with its limits here.
SimPy has its own comparison, `Vehicle.broken_limits`. Python calls these functions through `uncompiled`.
"""

from typing import Any, NamedTuple

from lrpsim_jit import inner
from scenarios.model.day_limits import Excess
from scenarios.model.instance import TOLERANCE
from scenarios.model.operations import ON_TIME

Vehicle = Any
"""A `Pool`, or a compiled record that has a field for each of `VEHICLE_LIMITS`."""

Tolerances = tuple[float, float]
"""The rounding errors that exceed no limit: a share of the allowed distance, and a time."""

ROUNDING: Tolerances = TOLERANCE, ON_TIME


class DayTotals(NamedTuple):
    """What the limits measure of a vehicle's day. `end` is the time at which the vehicle is home."""

    distance: float
    duration: float
    end: float
    stops: float


@inner
def excess_of(day: DayTotals, vehicle: Vehicle, closing: float, shift_length: float, tolerances: Tolerances) -> Excess:
    """Compare a day with the limits of its vehicle, its `latest_end` as `closing`, and the length of a shift."""
    distance_share, time_tolerance = tolerances
    return Excess(
        max_distance=_above(day.distance, vehicle.max_distance * (1 + distance_share), 0.0),
        max_duration=_above(day.duration, vehicle.max_duration, time_tolerance),
        closing=_above(day.end, closing, time_tolerance),
        shift_length=_above(day.duration, shift_length, time_tolerance),
        max_stops=_above(day.stops, vehicle.max_stops, 0.0),
    )


@inner
def as_time(excess: Excess, time_per_distance: float, time_per_stop: float) -> float:
    """Add up a day's violations as one time, which a search can penalise. Overtime is no violation."""
    too_long = excess.max_duration + excess.closing
    return excess.max_distance * time_per_distance + too_long + excess.max_stops * time_per_stop


@inner
def _above(amount: float, limit: float, tolerance: float) -> float:
    difference = amount - limit
    return difference if difference > tolerance else 0.0
