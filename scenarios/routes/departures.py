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
from scenarios.routes.loads import stop_loads

_MARGIN = 2.0  # standard deviations of the time so far, by which a departure stays ahead of every deadline
_IN_HAND = 1.0  # the time between the end of a loading and an outage, which at the same moment would cut it short

_Day = tuple[float, float, float, float]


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
    """As shares of a leg's time, and of a service time."""
    return _MARGIN * rules.travel_variation, _MARGIN * rules.service_variation


@inner
def plan_day(
    visits: Any, usual: float, margins: tuple[float, float], longest: float, breaks: tuple[float, float]
) -> _Day:
    """When to report, when the day then ends, the lateness in all, and the latest start that adds none.

    A visit is the drive there, the earliest and the latest time, the time spent, and room for the time of its breaks.
    The last one is the return. `breaks` are the driving after which one is due, and its duration.

    The annealer calls this for every changed route, where the compiled day would take some fifty times as long. A
    property test holds it to the mean day.
    """
    opens = begins = visits[0][1]
    day = early = (0.0, 0.0, 0.0, 0.0)
    # Which waits serve as breaks depends on the start, and the start on those waits. So it plans from the opening, then
    # with all breaks on the road, then from that plan's start, and once more from the opening if that was better.
    for attempt in range(1 if breaks[0] == math.inf else 4):
        room = math.inf if breaks[0] == math.inf else _place_breaks(visits, begins, breaks, attempt != 1)
        day = _put_off(visits, begins, room, usual, margins, longest)
        if attempt == 0:
            early = day
        elif attempt == 2 and not _is_better(early, day):
            break
        begins = day[0] if attempt == 1 else opens
    return day


@inner
def _is_better(day: _Day, other: _Day) -> bool:
    if abs(day[2] - other[2]) > ON_TIME:
        return day[2] < other[2]
    return day[1] - day[0] < other[1] - other[0] - ON_TIME


@inner
def _put_off(
    visits: Any, opens: float, room: float, usual: float, margins: tuple[float, float], longest: float
) -> _Day:
    """The start is put off for as long as that saves waiting, or until the `usual` time, and by `room` at most.

    It makes nobody later, and keeps the `margins` in hand, unless the day would then be too long.
    """
    clock, slack, safe = opens, room, room
    waited = squares = late = 0.0
    for k in range(len(visits)):
        visit = visits[k]
        clock, squares = clock + visit[0] + visit[4], squares + (margins[0] * visit[0]) ** 2
        waited, clock = waited + max(0.0, visit[1] - clock), max(clock, visit[1])
        room = waited + max(0.0, visit[2] - clock)
        slack, safe = min(slack, room), min(safe, room - math.sqrt(squares))
        late += max(0.0, clock - visit[2]) if 0 < k < len(visits) - 1 else 0.0
        clock, squares = clock + visit[3], squares + ((margins[1] * visit[3]) ** 2 if k else 0.0)
    delay = max(0.0, min(max(waited, usual - opens), safe), min(waited, slack, clock - opens - longest))
    return opens + delay, clock + max(0.0, delay - waited), late, opens + slack


@inner
def _place_breaks(visits: Any, clock: float, breaks: tuple[float, float], waits_count: bool) -> float:
    """Note each visit's breaks. Returns how much later it may start before a wait that is needed as one gets too short.

    Such a wait is the last long one before a break falls due.
    """
    after, duration = breaks
    driven = since_wait = waited = waited_then = 0.0
    long_wait, room = -1, math.inf
    for k in range(len(visits)):
        visit = visits[k]
        if long_wait >= 0 and breaks_within(driven + visit[0], after):
            visits[long_wait][4] += duration
            driven, long_wait, waited, room = since_wait, -1, waited - duration, min(room, waited_then - duration)
        count = breaks_within(driven + visit[0], after)
        driven, since_wait, visit[4] = driven + visit[0] - count * after, since_wait + visit[0], count * duration
        clock += visit[0] + visit[4]
        wait = max(0.0, visit[1] - clock)
        clock, waited = clock + wait + visit[3], waited + wait
        if waits_count and k and wait >= duration - ON_TIME:
            long_wait, since_wait, waited_then = k, 0.0, waited
    return max(0.0, room)


@inner
def breaks_within(driving: Any, after: float) -> Any:
    """None is taken at the very end."""
    return np.maximum(0.0, np.ceil((driving - ON_TIME) / after) - 1)


def outline(scenario: Scenario, route: Route, loads: Sequence[float]) -> Outline:
    """`loads` are those of its stops."""
    instance, pool = scenario.instance, scenario.instance.vehicle_types[route.vehicle]
    path = np.array(instance.path(route))
    drives = np.r_[0, scenario.travel_time(path[:-1], path[1:]) * pool.pace]
    visits = np.column_stack([drives, scenario.hours[path], np.zeros(len(path))])
    visits[path != path[0], 3] += pool.service_time_per_unit * np.asarray(loads)
    visits[-1, 3], opens = 0.0, float(visits[0, 1])
    if not scenario.plans_departures:
        visits[0, 2] = opens
    usual, breaks = float(scenario.mornings[path[0] - len(instance.customers)]), (pool.break_after, pool.break_duration)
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
    """When each vehicle reports: at its own `start`, or else as planned."""
    if not (scenario.plans_departures or scenario.has_hours) or all(route.start is not None for route in routes):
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
    """So that no loading meets a scheduled outage, and no vehicle queues in the morning, as far as can be."""
    rules, starts = scenario.operations, [route.start for route in outlines]
    if scenario.plans_departures and rules.outages:
        starts = [_clear_of_outages(rules, route) for route in outlines]
    if scenario.plans_departures and rules.docks:
        starts = _when_a_dock_is_free(rules, outlines, _early_enough(rules, outlines, starts))
    return starts


def _clear_of_outages(rules: Operations, route: Outline) -> float:
    """Before the outages that are in the way if there is time, or else after them if that makes nobody later."""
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
    """From the last to the first, each vehicle comes so early that it is loaded when the next needs its dock."""
    starts, booked = list(wanted), defaultdict[str, list[float]](list)  # the docks' first bookings, negated
    for k in sorted(range(len(starts)), key=lambda k: (-starts[k], -k)):
        if len(docks := booked[outlines[k].depot]) == rules.docks:
            starts[k] = max(outlines[k].soonest, min(starts[k], -heapq.heappop(docks) - rules.loading_time))
        heapq.heappush(docks, -starts[k])
    return starts


def _when_a_dock_is_free(rules: Operations, outlines: Sequence[Outline], wanted: list[float]) -> list[float]:
    """Who would still have to queue comes that much later, and is loaded just as soon."""
    starts, busy = list(wanted), defaultdict[str, list[float]](list)
    for k in sorted(range(len(starts)), key=starts.__getitem__):
        if len(docks := busy[outlines[k].depot]) == rules.docks:
            starts[k] = max(starts[k], heapq.heappop(docks))
        heapq.heappush(docks, starts[k] + rules.loading_time)
    return starts
