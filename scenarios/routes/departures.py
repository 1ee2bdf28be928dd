"""When each vehicle is to report at its depot. What then becomes of its day is for the simulation to say."""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lrpsim_jit import Array, inner, uncompiled
from scenarios.model.design import Route
from scenarios.model.fleet import Pool
from scenarios.model.operations import Operations
from scenarios.model.scenario import Scenario
from scenarios.routes.clock import (
    Breaks,
    counts_as_break,
    drive,
    is_break_due,
    lateness,
    latest_end,
    service_duration,
    service_start,
)
from scenarios.routes.loads import stop_amounts
from scenarios.routes.time_windows import window_table
from scenarios.routes.varying_days import VaryingClock, plan_varying_day
from scenarios.routes.visits import BREAK_TIME, EARLIEST, LATEST, LEG_TIME, SERVICE_TIME, DayTiming, is_better

_MARGIN = 2.0  # standard deviations of the time so far, by which a departure stays ahead of every deadline
_IN_HAND = 1.0  # the time between the end of a loading and an outage, which at the same moment would cut it short


class Outline(NamedTuple):
    """A route as if it had its depot to itself.

    It can report from `soonest` on without exceeding its duration, and until `latest` without making anybody later.
    Its deliveries are `late` by so much in all.
    """

    depot: str
    soonest: float
    start: float
    latest: float
    finish: float
    distance: float
    late: float = 0.0


def margins_of(rules: Operations) -> tuple[float, float]:
    """Return the safety margins on a leg's time and on a service time, as shares of those times."""
    return _MARGIN * rules.travel_variation, _MARGIN * rules.service_variation


@inner
def plan_day(visits: Any, usual: float, margins: tuple[float, float], longest: float, breaks: Breaks) -> DayTiming:
    """Choose when a vehicle reports, and fill in each visit's BREAK_TIME.

    The first visit is the morning's loading, and the last is the return. The annealer calls this for every changed
    route, where the compiled day would take some fifty times as long.
    """
    opens = begins = visits[0][EARLIEST]
    timing = from_opening = (0.0, 0.0, 0.0, 0.0)
    has_breaks = breaks[0] < math.inf
    # Which waits serve as breaks depends on the start, and the start on those waits. So it plans from the opening, then
    # with all breaks on the road, then from that plan's start, and once more from the opening if that was better.
    for attempt in range(4 if has_breaks else 1):
        most_delay = _place_breaks(visits, begins, breaks, attempt != 1) if has_breaks else math.inf
        timing = _put_off(visits, begins, most_delay, usual, margins, longest)
        if attempt == 0:
            from_opening = timing
        elif attempt == 2 and not is_better(from_opening, timing):
            break
        begins = timing[0] if attempt == 1 else opens
    return timing


@inner
def _put_off(
    visits: Any, opens: float, most_delay: float, usual: float, margins: tuple[float, float], longest: float
) -> DayTiming:
    """Put off the start for as long as that saves waiting, or until the `usual` time, and by `most_delay` at most.

    The delay makes no delivery later. It keeps the `margins` in hand, unless the day would then be too long.
    """
    travel_margin, service_margin = margins
    clock = opens
    slack = safe_slack = most_delay
    waited = squared_margin = late = 0.0
    for k in range(len(visits)):
        visit = visits[k]
        arrival = clock + visit[LEG_TIME] + visit[BREAK_TIME]
        clock = service_start(arrival, visit[EARLIEST])
        waited += clock - arrival
        squared_margin += (travel_margin * visit[LEG_TIME]) ** 2
        slack_here = waited + max(0.0, visit[LATEST] - clock)
        slack = min(slack, slack_here)
        safe_slack = min(safe_slack, slack_here - math.sqrt(squared_margin))
        late += lateness(clock, visit[LATEST], 0.0) if 0 < k < len(visits) - 1 else 0.0
        clock += visit[SERVICE_TIME]
        squared_margin += (service_margin * visit[SERVICE_TIME]) ** 2 if k else 0.0
    wanted_delay = min(max(waited, usual - opens), safe_slack)
    needed_delay = min(waited, slack, clock - opens - longest)
    delay = max(0.0, wanted_delay, needed_delay)
    return opens + delay, clock + max(0.0, delay - waited), late, opens + slack


@inner
def _place_breaks(visits: Any, clock: float, breaks: Breaks, waits_count: bool) -> float:
    """Fill in each visit's BREAK_TIME. Return by how much the start may be put off before a wait gets too short.

    The wait that matters is the last long one before a break falls due, since it serves as that break.
    """
    break_after, break_duration = breaks
    driven = driven_since_wait = waited = waited_by_then = 0.0
    long_wait = -1
    most_delay = math.inf
    for k in range(len(visits)):
        visit = visits[k]
        if long_wait >= 0 and is_break_due(driven, visit[LEG_TIME], break_after):
            visits[long_wait][BREAK_TIME] += break_duration
            long_wait = -1
            driven = driven_since_wait
            waited -= break_duration
            most_delay = min(most_delay, waited_by_then - break_duration)
        visit[BREAK_TIME], driven = drive(driven, visit[LEG_TIME], breaks)
        driven_since_wait += visit[LEG_TIME]
        clock += visit[LEG_TIME] + visit[BREAK_TIME]
        wait = service_start(clock, visit[EARLIEST]) - clock
        clock = clock + wait + visit[SERVICE_TIME]
        waited += wait
        if waits_count and k and counts_as_break(wait, break_duration):
            long_wait = k
            driven_since_wait = 0.0
            waited_by_then = waited
    return max(0.0, most_delay)


def free_duration_of(rules: Operations, pool: Pool) -> float:
    """Return the longest day of a vehicle that breaks no limit, and costs neither pay nor overtime."""
    before_overtime = rules.shift_length if rules.overtime_cost and rules.shift_length else math.inf
    return 0.0 if pool.time_cost else min(pool.max_duration, before_overtime)


def latest_end_of(scenario: Scenario, depot: str, pool: Pool) -> float:
    """Return when the day of a vehicle from this depot must be over."""
    return uncompiled(latest_end)(scenario.timing.closing_times[depot], pool.latest, pool.return_to_depot)


def outline(scenario: Scenario, route: Route, loads: Sequence[float]) -> Outline:
    """Time a route as if it had its depot to itself. `loads` are what is delivered and collected at each stop."""
    instance = scenario.instance
    timing = scenario.timing
    pool = instance.vehicle_types[route.vehicle]
    path = np.array(instance.path(route))
    visits = _visits(scenario, pool, path, loads)
    visits[-1, LATEST] = latest_end_of(scenario, route.depot, pool)
    opens = float(visits[0, EARLIEST])
    usual = float(timing.day_starts[path[0] - len(instance.customers)])
    margins = margins_of(scenario.operations)
    breaks = pool.break_after, pool.break_duration
    if timing.has_speed_profile or timing.has_gaps:
        clock = VaryingClock(timing.speed_periods.tolist(), window_table(timing)[path].tolist(), range(len(path)))
        durations = pool.max_duration, free_duration_of(scenario.operations, pool)
        planned = uncompiled(plan_varying_day)(visits.tolist(), clock, usual, margins, durations, breaks)
    else:
        planned = uncompiled(plan_day)(visits.tolist(), usual, margins, pool.max_duration, breaks)
    start, end, late, latest = map(float, planned)
    driven = path if pool.return_to_depot else path[:-1]
    distance = float(instance.distance(driven[:-1], driven[1:]).sum())
    return Outline(route.depot, min(start, max(opens, end - pool.max_duration)), start, latest, end, distance, late)


def _visits(scenario: Scenario, pool: Pool, path: Array, loads: Sequence[float]) -> Array:
    """Return a row for each node of a path from a depot back to it. An open route's last leg takes no time."""
    timing = scenario.timing
    leg_times = np.r_[0, timing.travel_time(path[:-1], path[1:]) * pool.pace]
    leg_times[-1] *= pool.return_to_depot
    visits = np.column_stack([leg_times, timing.hours[path], np.zeros(len(path))])
    amounts = np.zeros(len(path))
    amounts[path != path[0]] = loads
    visits[:, SERVICE_TIME] = uncompiled(service_duration)(visits[:, SERVICE_TIME], pool.service_time_per_unit, amounts)
    visits[-1, SERVICE_TIME] = 0.0
    visits[0, EARLIEST] = max(visits[0, EARLIEST], pool.earliest)
    if not timing.plans_departures:
        visits[0, LATEST] = visits[0, EARLIEST]
    return visits


def outlines_of(scenario: Scenario, routes: Sequence[Route]) -> list[Outline]:
    ends = np.cumsum([len(route.customers) for route in routes], dtype=int)
    by_route = np.split(stop_amounts(scenario, routes), ends)[:-1]
    return [outline(scenario, route, loads.tolist()) for route, loads in zip(routes, by_route, strict=True)]


def departures(scenario: Scenario, routes: Sequence[Route]) -> list[float]:
    """Return when each vehicle reports: at its route's own `start`, or else as planned."""
    timing = scenario.timing
    has_start_times = timing.plans_departures or timing.has_hours or timing.has_shifts
    if not has_start_times or all(route.start is not None for route in routes):
        return [float(route.start or 0) for route in routes]
    outlines = outlines_of(scenario, routes)
    for k, route in enumerate(routes):
        if (start := route.start) is not None:
            outlines[k] = Outline(route.depot, start, start, start, start, 0.0)
    starts = planned_starts(scenario, outlines)
    return [
        planned if route.start is None else float(route.start) for route, planned in zip(routes, starts, strict=True)
    ]


def planned_starts(scenario: Scenario, outlines: Sequence[Outline]) -> list[float]:
    """Return starts at which, where possible, no loading meets a scheduled outage and no vehicle queues."""
    rules = scenario.operations
    starts = [route.start for route in outlines]
    if scenario.timing.plans_departures and rules.outages:
        starts = [_clear_of_outages(rules, route) for route in outlines]
    if scenario.timing.plans_departures and rules.docks:
        starts = _when_a_dock_is_free(rules, outlines, _early_enough(rules, outlines, starts))
    return starts


def _clear_of_outages(rules: Operations, route: Outline) -> float:
    """Return a start before the outages in the way if there is time, or else after them if nobody is then later."""
    closed = sorted((o.start, o.start + (o.duration or math.inf)) for o in rules.outages if o.depot == route.depot)
    earlier = later = route.start
    for closes, reopens in reversed(closed):
        if closes <= earlier + rules.loading_time and earlier < reopens:
            earlier = closes - rules.loading_time - _IN_HAND
    for closes, reopens in closed:
        if closes <= later + rules.loading_time and later < reopens:
            later = reopens
    if earlier >= route.soonest:
        return earlier
    return later if later <= route.latest and later < math.inf else route.start


def _early_enough(rules: Operations, outlines: Sequence[Outline], wanted: list[float]) -> list[float]:
    """Bring starts forward, from the last to the first, so that each loading ends before the dock is needed."""
    starts = list(wanted)
    booked = defaultdict[str, list[float]](list)  # the docks' first bookings, negated
    for k in sorted(range(len(starts)), key=lambda k: (-starts[k], -k)):
        if len(docks := booked[outlines[k].depot]) == rules.docks:
            starts[k] = max(outlines[k].soonest, min(starts[k], -heapq.heappop(docks) - rules.loading_time))
        heapq.heappush(docks, -starts[k])
    return starts


def _when_a_dock_is_free(rules: Operations, outlines: Sequence[Outline], wanted: list[float]) -> list[float]:
    """Put off the start of each vehicle that would still queue. The vehicle is loaded just as soon."""
    starts = list(wanted)
    busy = defaultdict[str, list[float]](list)
    for k in sorted(range(len(starts)), key=starts.__getitem__):
        if len(docks := busy[outlines[k].depot]) == rules.docks:
            starts[k] = max(starts[k], heapq.heappop(docks))
        heapq.heappush(docks, starts[k] + rules.loading_time)
    return starts
