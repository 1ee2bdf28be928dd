"""The route model's summary of the clock on a part of a route (Vidal, Crainic, Gendreau and Prins 2013).

Any two segments join in constant time, so the annealer times an insertion without walking along the route.
"""

from lrpsim_jit import inner

Segment = tuple[float, float, float, float]
"""The least duration, the time warp, and the earliest and the latest start that give both.

The time warp is how far the clock must be turned back to keep every time window.
"""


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
