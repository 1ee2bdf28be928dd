"""When each vehicle is to report at its depot. What then becomes of its day is for the simulation to say."""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lrpsim_jit import inner, uncompiled
from scenarios.model.design import Route
from scenarios.model.operations import ON_TIME, Operations
from scenarios.model.scenario import Scenario
from scenarios.routes.clock import (
    Breaks,
    counts_as_break,
    drive,
    is_break_due,
    lateness,
    service_duration,
    service_start,
)
from scenarios.routes.loads import stop_loads

_MARGIN = 2.0  # standard deviations of the time so far, by which a departure stays ahead of every deadline
_IN_HAND = 1.0  # the time between the end of a loading and an outage, which at the same moment would cut it short

LEG_TIME, EARLIEST, LATEST, SERVICE_TIME, BREAK_TIME = range(5)
"""The columns of a visit: the leg that leads to it, its time window, its duration, and the breaks on the leg."""

_Timing = tuple[float, float, float, float]
"""When to report, when the day then ends, the total lateness, and the latest start that adds no lateness."""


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
def plan_day(visits: Any, usual: float, margins: tuple[float, float], longest: float, breaks: Breaks) -> _Timing:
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
        elif attempt == 2 and not _is_better(from_opening, timing):
            break
        begins = timing[0] if attempt == 1 else opens
    return timing


@inner
def _is_better(timing: _Timing, other: _Timing) -> bool:
    """Return whether a day is less late than another, or as late and shorter."""
    start, end, late, _ = timing
    other_start, other_end, other_late, _ = other
    if abs(late - other_late) > ON_TIME:
        return late < other_late
    return end - start < other_end - other_start - ON_TIME


@inner
def _put_off(
    visits: Any, opens: float, most_delay: float, usual: float, margins: tuple[float, float], longest: float
) -> _Timing:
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


def outline(scenario: Scenario, route: Route, loads: Sequence[float]) -> Outline:
    """Time a route as if it had its depot to itself. `loads` are those of its stops."""
    instance = scenario.instance
    pool = instance.vehicle_types[route.vehicle]
    path = np.array(instance.path(route))
    leg_times = np.r_[0, scenario.timing.travel_time(path[:-1], path[1:]) * pool.pace]
    visits = np.column_stack([leg_times, scenario.timing.hours[path], np.zeros(len(path))])
    amounts = np.zeros(len(path))
    amounts[path != path[0]] = loads
    visits[:, SERVICE_TIME] = uncompiled(service_duration)(visits[:, SERVICE_TIME], pool.service_time_per_unit, amounts)
    visits[-1, SERVICE_TIME] = 0.0
    opens = float(visits[0, EARLIEST])
    if not scenario.timing.plans_departures:
        visits[0, LATEST] = opens
    usual = float(scenario.timing.day_starts[path[0] - len(instance.customers)])
    breaks = pool.break_after, pool.break_duration
    planned = uncompiled(plan_day)(visits.tolist(), usual, margins_of(scenario.operations), pool.max_duration, breaks)
    start, end, late, latest = map(float, planned)
    distance = float(instance.distance(path[:-1], path[1:]).sum())
    return Outline(route.depot, min(start, max(opens, end - pool.max_duration)), start, latest, end, distance, late)


def outlines_of(scenario: Scenario, routes: Sequence[Route]) -> list[Outline]:
    by_route = np.split(stop_loads(scenario, routes), np.cumsum([len(route.customers) for route in routes], dtype=int))[
        :-1
    ]
    return [outline(scenario, route, loads.tolist()) for route, loads in zip(routes, by_route, strict=True)]


def departures(scenario: Scenario, routes: Sequence[Route]) -> list[float]:
    """Return when each vehicle reports: at its route's own `start`, or else as planned."""
    if not (scenario.timing.plans_departures or scenario.timing.has_hours) or all(
        route.start is not None for route in routes
    ):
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
