"""The limits that a vehicle's day may go beyond, whether or not that has a price."""

import math
from collections.abc import Iterable

from scenarios.model.design import Route
from scenarios.model.scenario import Scenario

LIMITS = ("max_distance", "max_duration", "closing", "shift_length", "max_stops")
"""A day's column `over` has bit k set if any vehicle went beyond limit k."""


def limits_of(scenario: Scenario, route: Route) -> dict[str, float]:
    """Those that apply to this route."""
    vehicle, closes = scenario.instance.vehicle_types[route.vehicle], scenario.closing_times[route.depot]
    values = (
        vehicle.max_distance,
        vehicle.max_duration,
        closes,
        scenario.operations.shift_length or math.inf,
        vehicle.max_stops,
    )
    return {name: value for name, value in zip(LIMITS, values, strict=True) if value < math.inf}


def ordered(names: Iterable[str]) -> tuple[str, ...]:
    return tuple(filter(set(names).__contains__, LIMITS))


def as_bits(names: Iterable[str]) -> int:
    return sum(1 << LIMITS.index(name) for name in ordered(names))
