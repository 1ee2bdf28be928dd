"""When each vehicle is to report at its depot. What then becomes of its day is for the simulation to say."""

import heapq
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lrpsim_jit import inner, uncompiled
from scenarios.design import Route
from scenarios.operations import Operations
from scenarios.scenario import Scenario

_MARGIN = 2.0  # standard deviations of the time so far, by which a departure stays ahead of every deadline
_IN_HAND = 1.0  # the time between the end of a loading and an outage, which at the same moment would cut it short


class Outline(NamedTuple):
    """A route as if it had its depot to itself.

    It can report from `soonest` on without exceeding its duration, and until `latest` without making anybody later.
    """

    depot: str
    soonest: float
    start: float
    latest: float
    finish: float
    distance: float


def margins_of(rules: Operations) -> tuple[float, float]:
    """As shares of a leg's time, and of a service time."""
    return _MARGIN * rules.travel_variation, _MARGIN * rules.service_variation


@inner
def plan_day(
    visits: Any, usual: float, margins: tuple[float, float], longest: float
) -> tuple[float, float, float, float]:
    """When to report, when the day then ends, the lateness in all, and the latest start that adds none.

    A visit is the drive there, the earliest and the latest time, and the time spent. The last one is the return.
    The start is put off for as long as that saves waiting, or until the `usual` time. It makes nobody later, and
    keeps the `margins` in hand, unless the day would then be too long.

    The annealer calls this for every changed route, where the compiled day would take some fifty times as long. A
    property test holds it to the mean day.
    """
    opens = clock = visits[0][1]
    waited = squares = late = 0.0
    slack = safe = math.inf
    for k in range(len(visits)):
        visit = visits[k]
        clock, squares = clock + visit[0], squares + (margins[0] * visit[0]) ** 2
        waited, clock = waited + max(0.0, visit[1] - clock), max(clock, visit[1])
        room = waited + max(0.0, visit[2] - clock)
        slack, safe = min(slack, room), min(safe, room - math.sqrt(squares))
        late += max(0.0, clock - visit[2]) if 0 < k < len(visits) - 1 else 0.0
        clock, squares = clock + visit[3], squares + ((margins[1] * visit[3]) ** 2 if k else 0.0)
    delay = max(0.0, min(max(waited, usual - opens), safe), min(waited, slack, clock - opens - longest))
    return opens + delay, clock + max(0.0, delay - waited), late, opens + slack


def outline(scenario: Scenario, route: Route) -> Outline:
    instance = scenario.instance
    path, longest = np.array(instance.path(route)), instance.vehicle_types[route.vehicle].max_duration
    visits = np.column_stack([np.r_[0, scenario.travel_time(path[:-1], path[1:])], scenario.hours[path]]).tolist()
    visits[-1][3], opens = 0.0, visits[0][1]
    if not scenario.plans_departures:
        visits[0][2] = opens
    usual = float(scenario.mornings[path[0] - len(instance.customers)])
    start, end, _, latest = uncompiled(plan_day)(visits, usual, margins_of(scenario.operations), longest)
    distance = float(instance.distance(path[:-1], path[1:]).sum())
    return Outline(route.depot, min(start, max(opens, end - longest)), start, latest, end, distance)


def departures(scenario: Scenario, routes: Sequence[Route]) -> list[float]:
    """When each vehicle reports: at its own `start`, or else as planned."""
    outlines = []
    for route in routes:
        if route.start is None and (scenario.plans_departures or scenario.has_hours):
            outlines.append(outline(scenario, route))
        else:
            start = float(route.start or 0)
            outlines.append(Outline(route.depot, start, start, start, start, 0.0))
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
