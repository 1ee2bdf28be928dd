"""One sampled day's way to a stop, where speeds or time windows vary with the clock. Times have single precision."""

import numpy as np

from lrpsim_jit import inner
from optimizer.problem.fleet_tables import Fleet
from scenarios.routes.clock import Time, service_start
from scenarios.routes.speeds import leg_duration
from scenarios.routes.time_windows import window_at

_ROUNDING = 1e-3  # by which single precision may seem to miss a time window


@inner
def arrival_from(fleet: Fleet, departure: Time, base_time: Time) -> Time:
    """Return when a leg ends that begins at `departure`."""
    return np.float32(departure + leg_duration(fleet.periods, np.float64(departure), np.float64(base_time)))


@inner
def served_by_the_clock(
    fleet: Fleet, stop: int, time: Time, way: tuple[Time, Time], trips: Time, round_trip: tuple[Time, Time, Time]
) -> tuple[Time, Time]:
    """Return when the last part of a stop's order is served, and the end of the time window that is used for it.

    `way` is the base time until the vehicle has been loaded on a detour, and that of the leg to the stop. `round_trip`
    has the base time to the depot, the loading time and the base time back.
    """
    away, leg_time = way
    homeward, loading_time, outward = round_trip
    earliest = latest = 0.0
    for _ in range(1 + int(trips)):
        if away > 0:
            loading = min(away, loading_time)
            time = arrival_from(fleet, time, away - loading) + loading
        time = arrival_from(fleet, time, leg_time)
        earliest, latest = window_at(fleet.time_windows[stop], time - _ROUNDING)
        time = service_start(time, np.float32(earliest))
        away = homeward + loading_time
        leg_time = outward
    return time, np.float32(latest)
