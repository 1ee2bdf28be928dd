"""A design's day on nominal times: when each vehicle is to report, and when it gets where."""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lrpsim_jit import inner, uncompiled
from scenarios.design import Route
from scenarios.operations import ON_TIME
from scenarios.scenario import Scenario

MARGIN = 2.0
"""Standard deviations of the driving time by which a departure that is put off stays ahead of every deadline."""


class Outline(NamedTuple):
    """A route as if it had the docks to itself. It can report from `soonest` on without exceeding its duration.

    `visits` has, for each node of `path`, the drive there, the earliest and the latest time, and the time spent.
    """

    path: list[int]
    visits: list[list[float]]
    soonest: float
    start: float
    end: float
    distance: float


class Timetable(NamedTuple):
    """`arrivals` go with the outline's path, and begin with the time to report. `late` is by customer's node."""

    arrivals: list[float]
    late: dict[int, float]


@inner
def plan_day(visits: Any, usual: float, margin: float, longest: float) -> tuple[float, float, float]:
    """When to report, when the day then ends, and the lateness in all. The last visit is the return.

    The start is put off for as long as that saves waiting, or until the `usual` time. It makes nobody later, and
    keeps `margin` times the root of the summed squares of the legs in hand, unless the day would then be too long.
    """
    opens = clock = visits[0][1]
    waited = squares = late = 0.0
    slack = safe = math.inf
    for k in range(len(visits)):
        visit = visits[k]
        clock, squares = clock + visit[0], squares + visit[0] ** 2
        waited, clock = waited + max(0.0, visit[1] - clock), max(clock, visit[1])
        room = waited + max(0.0, visit[2] - clock)
        slack, safe = min(slack, room), min(safe, room - margin * math.sqrt(squares))
        late += max(0.0, clock - visit[2]) if 0 < k < len(visits) - 1 else 0.0
        clock += visit[3]
    delay = max(0.0, min(max(waited, usual - opens), safe), min(waited, slack, clock - opens - longest))
    return opens + delay, clock + max(0.0, delay - waited), late


def outline(scenario: Scenario, route: Route) -> Outline:
    instance = scenario.instance
    path, longest = np.array(instance.path(route)), instance.vehicle_types[route.vehicle].max_duration
    visits = np.column_stack([np.r_[0, scenario.travel_time(path[:-1], path[1:])], scenario.hours[path]]).tolist()
    visits[-1][3], opens = 0.0, visits[0][1]
    if not scenario.plans_departures:
        visits[0][2] = opens
    usual = float(scenario.mornings[path[0] - len(instance.customers)])
    start, end, _ = uncompiled(plan_day)(visits, usual, MARGIN * scenario.operations.travel_variation, longest)
    distance = float(instance.distance(path[:-1], path[1:]).sum())
    return Outline(path.tolist(), visits, min(start, max(opens, end - longest)), start, end, distance)


def departures(scenario: Scenario, outlines: Sequence[Outline]) -> list[float]:
    """When each vehicle reports. Where docks are scarce, some come earlier so that none need queue."""
    rules, starts = scenario.operations, [own.start for own in outlines]
    booked = defaultdict[int, list[float]](list)  # the beginnings of the docks' first bookings, negated
    for k in sorted(range(len(starts)), key=lambda k: (-starts[k], -k)) if rules.docks else ():
        if len(docks := booked[outlines[k].path[0]]) == rules.docks:
            starts[k] = max(outlines[k].soonest, min(starts[k], -heapq.heappop(docks) - rules.loading_time))
        heapq.heappush(docks, -starts[k])
    return starts


def timetables(scenario: Scenario, outlines: Sequence[Outline]) -> list[Timetable]:
    """With the queues at the docks."""
    tables = [Timetable([start], {}) for start in departures(scenario, outlines)]
    due = sorted((table.arrivals[0], k) for k, table in enumerate(tables))
    busy = defaultdict[int, list[float]](list)
    while due:
        clock, k = heapq.heappop(due)
        path, visits, (arrivals, late) = outlines[k].path, outlines[k].visits, tables[k]
        if len(docks := busy[path[0]]) == scenario.operations.docks:
            clock = max(clock, heapq.heappop(docks))
        heapq.heappush(docks, clock := clock + visits[0][3])
        for place in range(len(arrivals), len(path)):
            drive, earliest, latest, spent = visits[place]
            arrivals.append(clock := clock + drive)
            if path[place] == path[0]:
                break
            if clock - latest > ON_TIME:
                late[path[place]] = max(late.get(path[place], 0), clock - latest)
            clock = max(clock, earliest) + spent
        if len(arrivals) < len(path):
            heapq.heappush(due, (clock, k))
    return tables


def lateness(scenario: Scenario, routes: Sequence[Route]) -> dict[str, float]:
    """The customers whose windows have no price and are missed all the same, and by how much."""
    if not scenario.keeps_windows:
        return {}
    tables = timetables(scenario, [outline(scenario, route) for route in routes])
    return {scenario.instance.customers[node].id: by for table in tables for node, by in table.late.items()}


def clock_time(minutes: float) -> str:
    """As 08:30. The next day goes on with 24:00."""
    whole = math.floor(minutes + 0.5)
    return f"{whole // 60:02}:{whole % 60:02}"


def time_text(time: float, clock: bool) -> str:
    return clock_time(time) if clock else f"{round(time, 2):.10g}"
