"""The route model's load: whether a vehicle makes a detour before a stop, and its round trips at the stop.

All compiled code takes these steps. `des/processes/` has the only other statement of them.
The functions have no branch and keep the precision of their arguments, so that loops over days vectorise.
"""

from typing import Any

import numpy as np

from lrpsim_jit import inner

Number = Any
"""A float of single or double precision. An uncompiled function also takes an array."""

CHEAPER = 1 - 1e-6
"""A detour is cheaper than a round trip below this share of its cost, so that float noise never breaks a tie."""

SINGLE_TOLERANCE = np.float32(1e-6)
"""The counterpart of `TOLERANCE` in single precision."""

_ZERO = np.float32(0)


@inner
def refill_costs(to_depot: Number, direct: Number, outward: Number, homeward: Number) -> tuple[Number, Number]:
    """Return what a detour before a stop adds to a route, and what a round trip from the stop adds.

    The legs `to_depot` and `direct` start at the stop before. `outward` and `homeward` join the depot and the stop.
    """
    return to_depot + outward - direct, homeward + outward


@inner
def rules_out_detour(if_cheaper: Any, detour_cost: Number, round_trip_cost: Number) -> Any:
    """Return whether a driver who makes a detour only `if_cheaper` than a round trip goes on with any load."""
    return if_cheaper & (detour_cost >= CHEAPER * round_trip_cost)


@inner
def restocks(load: Number, limit: Number) -> bool:
    """Return whether a vehicle makes a detour before a stop that has this load threshold."""
    return load < limit


@inner
def round_trips(load: Number, demand: Number, per_load: Number, tolerance: Number) -> Number:
    """Count the round trips that it takes to meet a demand.

    `per_load` is 1 divided by the capacity. `tolerance` is the share of the capacity by which a load may fall short.
    """
    return max(_ZERO, np.ceil((demand - load) * per_load - tolerance))


@inner
def visit(load: Number, limit: Number, demand: Number, full: Number, tolerance: Number) -> tuple[bool, Number, Number]:
    """Return whether the vehicle makes a detour, the number of its round trips, and its load after the stop.

    The compiled day calls the two parts separately, since a depot may turn a vehicle away between them.
    """
    makes_detour = restocks(load, limit)
    aboard = full if makes_detour else load
    trips = round_trips(aboard, demand, np.float32(1) / full, tolerance)
    return makes_detour, trips, max(_ZERO, aboard + trips * full - demand)
