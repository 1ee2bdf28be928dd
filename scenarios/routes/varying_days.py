"""When a vehicle is to report, where speeds change during the day or customers have several time windows.

No segment can summarise such a day, so each start that is tried takes a walk along the whole route.
"""

import math
from typing import Any, NamedTuple

from lrpsim_jit import inner
from scenarios.model.operations import ON_TIME
from scenarios.routes.clock import Breaks, counts_as_break, is_break_due, lateness, service_start, time_until_break
from scenarios.routes.speeds import Periods, leg_duration, leg_duration_until, next_change, resumed_duration
from scenarios.routes.time_windows import window_at
from scenarios.routes.visits import BREAK_TIME, EARLIEST, LATEST, LEG_TIME, SERVICE_TIME, DayTiming, is_better

_JUST_AFTER = 1e-6  # a delay that surely misses a time window, and so leads to the next
_MOST_STARTS = 8  # that are tried for other time windows, beside two for each period of the speed profile
_MOST_LOST_BREAKS = 3  # waits that served as breaks, and no longer do after a later start


class VaryingClock(NamedTuple):
    """The `periods` of the speed profile, the time `windows` by place, and the `places` of a route's visits."""

    periods: Periods
    windows: Any
    places: Any


@inner
def plan_varying_day(
    visits: Any,
    clock: VaryingClock,
    usual: float,
    margins: tuple[float, float],
    durations: tuple[float, float],
    breaks: Breaks,
) -> DayTiming:
    """Do what `plan_day` does, where speeds change during the day or customers have several time windows.

    `durations` are the longest day that is allowed, and the longest that costs nothing. Above the latter, later starts
    are tried, which avoid a rush hour or reach other time windows. LEG_TIME is a leg's base time. Between the first
    visit and the last, EARLIEST becomes the start of service, and LATEST the end of the time window in use.
    """
    longest, free_duration = durations
    start = visits[0][EARLIEST]
    best = (start, math.inf, math.inf, start)
    least_overrun = math.inf
    # Going backwards, a leg's breaks count as if at its end. Where speeds change, a latest start is then not exact.
    step = breaks[1] / 2 if breaks[0] < math.inf and len(clock.periods) > 1 else _JUST_AFTER
    for attempt in range(_MOST_STARTS + 2 * len(clock.periods)):
        end, late = _walk(visits, clock, start, breaks)
        if late + _overrun(visits, start, end) > best[2] + least_overrun + ON_TIME:
            # Only where breaks fall differently can a start that is later still be in time again.
            start = _start_at_next_change(visits, clock.periods, start) if breaks[0] < math.inf else math.inf
            if start == math.inf:
                break
            continue
        if attempt == 0:
            least_overrun = _overrun(visits, start, end)
        last_start = _latest_start(visits, clock.periods, end, math.inf, (0.0, 0.0))
        safe_start = _latest_start(visits, clock.periods, end, math.inf, margins)
        without_waiting = _latest_start(visits, clock.periods, end, end, (0.0, 0.0))
        is_acceptable = attempt == 0 or start <= safe_start or best[1] - best[0] > longest + ON_TIME
        wanted = max(min(max(without_waiting, usual), safe_start), min(without_waiting, end - longest))
        start, end, late = _delayed(visits, clock, (start, end, late, last_start), wanted, breaks)
        timing = (start, end, late, max(start, last_start))
        if is_acceptable and is_better(timing, best):
            best = timing
        if best[1] - best[0] <= free_duration + ON_TIME:
            break
        start = _next_start(visits, clock.periods, timing, safe_start, step)
        if start == math.inf:
            break
    if start != best[0]:
        _walk(visits, clock, best[0], breaks)
    return best


@inner
def drive_leg(
    periods: Periods, time: float, base_time: float, driven: float, breaks: Breaks
) -> tuple[float, float, float]:
    """Drive a leg from `time` on. Return the arrival, the time spent in breaks, and the time driven since the last.

    The rest of the leg is driven at the speed that holds after each break.
    """
    break_after, break_duration = breaks
    break_time = 0.0
    left = leg_duration(periods, time, base_time)
    while is_break_due(driven, left, break_after):
        stretch = time_until_break(driven, break_after)
        left = resumed_duration(periods, time + stretch, break_duration, left - stretch)
        time += stretch + break_duration
        break_time += break_duration
        driven = 0.0
    return time + left, break_time, driven + left


@inner
def _walk(visits: Any, clock: VaryingClock, start: float, breaks: Breaks) -> tuple[float, float]:
    """Drive the visits from `start`, as a simulated day does. Return the day's end and its total lateness."""
    _, break_duration = breaks
    time = start + visits[0][SERVICE_TIME]
    driven = late = 0.0
    for k in range(1, len(visits)):
        visit = visits[k]
        time, visit[BREAK_TIME], driven = drive_leg(clock.periods, time, visit[LEG_TIME], driven, breaks)
        if k < len(visits) - 1:
            earliest, visit[LATEST] = window_at(clock.windows[clock.places[k]], time)
            visit[EARLIEST] = service_start(time, earliest)
            driven = 0.0 if counts_as_break(visit[EARLIEST] - time, break_duration) else driven
            late += lateness(visit[EARLIEST], visit[LATEST], ON_TIME)
            time = visit[EARLIEST] + visit[SERVICE_TIME]
    return time, late


@inner
def _overrun(visits: Any, start: float, end: float) -> float:
    """Return by how much a day starts and ends too late."""
    return float(lateness(start, visits[0][LATEST], ON_TIME) + lateness(end, visits[len(visits) - 1][LATEST], ON_TIME))


@inner
def _latest_start(visits: Any, periods: Periods, end: float, end_by: float, margins: tuple[float, float]) -> float:
    """Return the latest start that ends the day by `end_by`, and keeps the `margins` before each deadline.

    The deadlines are those of the last `_walk`, which ended at `end`. What was late then may not become later.
    """
    travel_margin, service_margin = margins
    last = len(visits) - 1
    squared_margin = 0.0
    for k in range(1, last + 1):
        squared_margin += (travel_margin * visits[k][LEG_TIME]) ** 2 + (service_margin * visits[k][SERVICE_TIME]) ** 2
    time = end_by
    for k in range(last, 0, -1):
        visit = visits[k]
        squared_margin -= (service_margin * visit[SERVICE_TIME]) ** 2
        deadline = max(visit[LATEST], end if k == last else visit[EARLIEST]) - math.sqrt(max(0.0, squared_margin))
        time = min(time - visit[SERVICE_TIME], deadline) - visit[BREAK_TIME]
        time -= leg_duration_until(periods, time, visit[LEG_TIME])
        squared_margin -= (travel_margin * visit[LEG_TIME]) ** 2
    return float(min(time - visits[0][SERVICE_TIME], visits[0][LATEST]))


@inner
def _delayed(
    visits: Any, clock: VaryingClock, day: DayTiming, wanted: float, breaks: Breaks
) -> tuple[float, float, float]:
    """Put a day off until `wanted`, or less if breaks would make it later. Return its start, end and lateness."""
    start, end, late, _ = day
    if wanted <= start + ON_TIME:
        return start, end, late
    for lost_breaks in range(_MOST_LOST_BREAKS + 2):
        later = max(start, wanted - lost_breaks * breaks[1]) if lost_breaks <= _MOST_LOST_BREAKS else start
        later_end, later_late = _walk(visits, clock, later, breaks)
        if later_late + _overrun(visits, later, later_end) <= late + _overrun(visits, start, end) + ON_TIME:
            return later, later_end, later_late
    return start, end, late


@inner
def _next_start(visits: Any, periods: Periods, day: DayTiming, safe_start: float, step: float) -> float:
    """Return the next start that may give a shorter day, or infinity if there is none.

    There the vehicle sets out or ends its day as the speed changes, just keeps a time window, or misses one
    by `step`.
    """
    start, end, _, last_start = day
    sets_out = _start_at_next_change(visits, periods, start)
    ends = _latest_start(visits, periods, end, next_change(periods, end + _JUST_AFTER), (0.0, 0.0))
    following = last_start + step
    for candidate in (sets_out, ends, safe_start):
        if len(periods) > 1 and start + ON_TIME < candidate < following:
            following = candidate
    return following


@inner
def _start_at_next_change(visits: Any, periods: Periods, start: float) -> float:
    """Return the next start at which the vehicle sets out just as the speed changes, or infinity if there is none."""
    loading_time = visits[0][SERVICE_TIME]
    return float(next_change(periods, start + loading_time + _JUST_AFTER) - loading_time)
