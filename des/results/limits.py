"""The limits that a vehicle's day may go beyond, whether or not that has a price."""

import math
from collections.abc import Iterable

from scenarios.model.day_limits import DAY_LIMITS
from scenarios.model.design import Route
from scenarios.model.scenario import Scenario
from scenarios.routes.departures import latest_end_of

LIMITS = DAY_LIMITS
"""A day's column `over` has bit k set if any vehicle went beyond limit k."""


def limits_of(scenario: Scenario, route: Route) -> dict[str, float]:
    """Return the limits that apply to a route, by name."""
    vehicle = scenario.instance.vehicle_types[route.vehicle]
    values = vehicle._asdict()
    values["closing"] = latest_end_of(scenario, route.depot, vehicle)
    values["shift_length"] = scenario.operations.shift_length or math.inf
    return {name: values[name] for name in LIMITS if values[name] < math.inf}


def ordered(names: Iterable[str]) -> tuple[str, ...]:
    """Return the given limits in the order of `LIMITS`, each once."""
    given = set(names)
    return tuple(name for name in LIMITS if name in given)


def as_bits(names: Iterable[str]) -> int:
    """Encode limits as a value of the column `over`."""
    return sum(1 << LIMITS.index(name) for name in ordered(names))
