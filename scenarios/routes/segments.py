"""The route model's summaries of the clock and the load on a part of a route (Vidal, Crainic, Gendreau and Prins 2013).

Any two segments join in constant time, so the annealer times an insertion without walking along the route.
"""

from typing import Any

from lrpsim_jit import inner

Segment = tuple[float, float, float, float]
"""The least duration, the time warp, and the earliest and the latest start that give both.

The time warp is how far the clock must be turned back to keep every time window.
"""

Load = tuple[Any, Any, Any]
"""What a part of a trip delivers, what it collects, and the most that is aboard for it at any one time."""


@inner
def join(first: Segment, leg_time: float, second: Segment) -> Segment:
    """Return the segment of two parts of a route with a leg between them."""
    first_duration, first_warp, first_earliest, first_latest = first
    second_duration, second_warp, second_earliest, second_latest = second
    until_second = first_duration - first_warp + leg_time
    wait = max(0.0, second_earliest - until_second - first_latest)
    warp = max(0.0, first_earliest + until_second - second_latest)
    return (
        first_duration + second_duration + leg_time + wait,
        first_warp + second_warp + warp,
        max(second_earliest - until_second, first_earliest) - wait,
        min(second_latest - until_second, first_latest) + warp,
    )


@inner
def stop_load(delivery: Any, pickup: Any) -> Load:
    """Return the load of one stop. Its delivery leaves the vehicle before its pickup comes aboard."""
    return delivery, pickup, max(delivery, pickup)


@inner
def join_loads(first: Load, second: Load) -> Load:
    """Return the load of two parts of a trip, one after the other."""
    first_delivery, first_pickup, first_peak = first
    second_delivery, second_pickup, second_peak = second
    peak = max(first_peak + second_delivery, first_pickup + second_peak)
    return first_delivery + second_delivery, first_pickup + second_pickup, peak
