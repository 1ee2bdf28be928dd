"""The route model's speeds by the time of day (Ichoua, Gendreau and Potvin 2003).

A leg's base time is what it takes at a factor of 1. A leg that spans two periods is driven partly at each speed, so
leaving later never means arriving earlier. Python calls these steps through `uncompiled`.
"""

import math
from typing import Any

from lrpsim_jit import inner

Periods = Any
"""A row per period of the day, as in `Timing.speed_periods`: its start, and its factor on speed."""

_START, _FACTOR = range(2)


@inner
def leg_duration(periods: Periods, departure: float, base_time: float) -> float:
    """Return how long a leg takes that begins at `departure`."""
    period = _period_at(periods, departure)
    elapsed = 0.0
    while period + 1 < len(periods):
        span = periods[period + 1][_START] - (departure + elapsed)
        if base_time <= span * periods[period][_FACTOR]:
            break
        base_time -= span * periods[period][_FACTOR]
        elapsed += span
        period += 1
    return float(elapsed + base_time / periods[period][_FACTOR])


@inner
def leg_duration_until(periods: Periods, arrival: float, base_time: float) -> float:
    """Return how long a leg takes that ends at `arrival`, which may be infinite."""
    period = _period_at(periods, arrival)
    elapsed = 0.0
    while period > 0:
        span = (arrival - elapsed) - periods[period][_START]
        if base_time <= span * periods[period][_FACTOR]:
            break
        base_time -= span * periods[period][_FACTOR]
        elapsed += span
        period -= 1
    return float(elapsed + base_time / periods[period][_FACTOR])


@inner
def base_time_of(periods: Periods, departure: float, duration: float) -> float:
    """Return the base time of a drive that begins at `departure` and takes `duration`."""
    period = _period_at(periods, departure)
    base_time = 0.0
    while period + 1 < len(periods) and departure + duration > periods[period + 1][_START]:
        span = periods[period + 1][_START] - departure
        base_time += span * periods[period][_FACTOR]
        duration -= span
        period += 1
        departure = periods[period][_START]
    return float(base_time + duration * periods[period][_FACTOR])


@inner
def resumed_duration(periods: Periods, stopped: float, standstill: float, duration: float) -> float:
    """Return how long the rest of a leg takes after a break or a repair. Without that, it would take `duration`."""
    return leg_duration(periods, stopped + standstill, base_time_of(periods, stopped, duration))


@inner
def next_change(periods: Periods, time: float) -> float:
    """Return the first change of speed after a time, or infinity if there is none."""
    period = _period_at(periods, time) + 1
    return float(periods[period][_START]) if period < len(periods) else math.inf


@inner
def _period_at(periods: Periods, time: float) -> int:
    period = len(periods) - 1
    while period > 0 and periods[period][_START] > time:
        period -= 1
    return period
