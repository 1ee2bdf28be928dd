"""The table of the limits on a vehicle's day. `scenarios.routes.excess` compares a day with them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from scenarios.model.fleet import Pool


class Excess(NamedTuple):
    """By how much a day exceeds each limit, in the limit's own unit. A limit that is kept has 0.

    Stored results number the limits in this order, so a new limit goes last.
    `closing` is the closing time of the depot to which a vehicle returns, or the end of its hours if that is sooner.
    A day longer than `shift_length` costs overtime, and is no violation.
    """

    max_distance: float
    max_duration: float
    closing: float
    shift_length: float
    max_stops: float


DAY_LIMITS: tuple[str, ...] = Excess._fields

VEHICLE_LIMITS = tuple(limit for limit in DAY_LIMITS if limit in Pool._fields)
"""The limits on a day that each type of vehicle states for itself."""


def stated_limits(pools: Sequence[Pool]) -> tuple[str, ...]:
    """Return the names among `VEHICLE_LIMITS` that apply to at least one of these pools."""
    return tuple(limit for limit in VEHICLE_LIMITS if any(getattr(pool, limit) < math.inf for pool in pools))
