"""The step at a stop, for all compiled code: restock or not, serve, and make round trips for what is missing.

The evaluator and the annealers take it whole, for many days at once. The compiled day takes it in its two parts,
since a depot may turn a vehicle away between them. It has no branch, and keeps the precision that it is given.
"""

from typing import Any

import numpy as np

from lrpsim_jit import inner

Number = Any  # a float, of single or double precision

SINGLE_TOLERANCE = np.float32(1e-6)
"""What `TOLERANCE` is to double precision."""
_NONE = np.float32(0)


@inner
def restocks(load: Number, limit: Number) -> bool:
    return load < limit


@inner
def round_trips(load: Number, demand: Number, per_load: Number, tolerance: Number) -> Number:
    """`per_load` is 1 divided by the capacity, and `tolerance` the share of that by which a load may fall short."""
    return max(_NONE, np.ceil((demand - load) * per_load - tolerance))


@inner
def visit(load: Number, limit: Number, demand: Number, full: Number, tolerance: Number) -> tuple[bool, Number, Number]:
    """Whether the vehicle makes a detour, its round trips, and its load afterwards."""
    detour = restocks(load, limit)
    aboard = full if detour else load
    trips = round_trips(aboard, demand, np.float32(1) / full, tolerance)
    return detour, trips, max(_NONE, aboard + trips * full - demand)
