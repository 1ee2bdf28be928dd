"""Where each vehicle is at any moment, from a day's events alone."""

import math
from bisect import bisect_right
from collections.abc import Container
from typing import NamedTuple

import numpy as np

from des.results.events import Event
from lrpsim_jit import Array
from scenarios.errors import InputError
from scenarios.model.instance import Instance


class Mark(NamedTuple):
    """A vehicle's state just after the event `index_`. `activity` is what the vehicle did since the previous mark.

    A vehicle moves in a straight line between two marks. On roads, each bend therefore has a mark too.
    """

    index_: int
    time: float
    x: float
    y: float
    node: str | None
    load: float
    cost: float
    activity: str
    collected: float = 0.0


class VehicleState(NamedTuple):
    """A vehicle at one moment. `node` is the place last reached. `x` and `y` are NaN if the scenario is not known."""

    x: float
    y: float
    node: str | None
    load: float
    cost: float
    activity: str


Track = list[Mark]

_STANDING = {
    "deliver": "serving",
    "collect": "serving",
    "refill": "loading",
    "queue": "waiting",
    "repaired": "broken_down",
    "resume": "on_break",
}
_DRIVING = {"planned": "driving", "given_up": "driving", "detour": "detour", "round_trip": "round_trip"}


def build_tracks(
    events: list[Event], instance: Instance | None, vehicles: Container[int | None] | None = None
) -> dict[int, Track]:
    """Return the track of each of the given vehicles, or of all vehicles by default."""
    by_vehicle: dict[int, list[tuple[int, Event]]] = {}
    for index, event in enumerate(events):
        if event.vehicle is not None and (vehicles is None or event.vehicle in vehicles):
            by_vehicle.setdefault(event.vehicle, []).append((index, event))
    return {vehicle: _track(by_vehicle[vehicle], instance) for vehicle in sorted(by_vehicle)}


def _track(events: list[tuple[int, Event]], instance: Instance | None) -> Track:
    marks: Track = []
    cost = 0.0
    origin = events[0][1]  # an event at the place where the current leg begins
    turning_point = 0.0  # the share of the current leg at which a vehicle that has turned back has joined it
    covered = 0.0  # the share of the current leg that already has marks
    is_on_the_road = False
    for position, (index, event) in enumerate(events):
        x, y = (marks[-1].x, marks[-1].y) if is_on_the_road else locate(event, instance)
        activity = _STANDING.get(event.event, "waiting")
        if event.event == "turn_back":
            origin = _at_the_target(event)
            turning_point = covered = 1 - (event.amount or 0)
        elif event.event in ("arrive", "breakdown", "repaired", "break", "resume") and event.detail != "waiting":
            end = next((e for _, e in events[position : position + 1000] if e.event in ("arrive", "turn_back")), event)
            if event.event not in _STANDING:
                activity = _DRIVING.get(end.detail or "", "driving")
            is_on_the_road = event.event != "arrive"
            share = turning_point + (1 - turning_point) * (event.amount or 0) if is_on_the_road else 1.0
            *bends, (_, x, y) = _way(origin, _at_the_target(end), covered, share, instance)
            if bends:
                marks += _marks_at(bends, marks[-1]._replace(activity=activity), event.time)
            covered = share
            if not is_on_the_road:
                origin = event
                turning_point = covered = 0.0
        if marks and event.event in ("deliver", "refill") and events[position - 1][1].event == "wait":
            marks.append(marks[-1]._replace(time=event.time - (event.duration or 0), activity="waiting"))
        cost += event.cost
        marks.append(
            Mark(index, event.time, x, y, event.node, event.load or 0.0, cost, activity, event.collected or 0.0)
        )
    return marks


def _marks_at(bends: list[tuple[float, float, float]], last: Mark, end: float) -> Track:
    """Return a mark for each bend of the road that a vehicle passes between its `last` mark and the time `end`."""
    return [last._replace(time=last.time + progress * (end - last.time), x=x, y=y) for progress, x, y in bends]


def _at_the_target(event: Event) -> Event:
    """Return an event whose place is the end of the leg: the place of an arrival, or the one turned back from."""
    return event._replace(node=event.target, node_kind=event.detail) if event.event == "turn_back" else event


def _way(
    origin: Event, destination: Event, start: float, end: float, instance: Instance | None
) -> list[tuple[float, float, float]]:
    """Return the points of a leg between two shares of its length, as `_along` does."""
    if instance and instance.travel.roads:
        return _along(instance.course([_node(origin, instance), _node(destination, instance)]), start, end)
    x, y = locate(origin, instance)
    to_x, to_y = locate(destination, instance)
    return [(1.0, to_x, to_y) if end == 1 else (1.0, x + end * (to_x - x), y + end * (to_y - y))]


def _along(line: Array, start: float, end: float) -> list[tuple[float, float, float]]:
    """Return the bends of a line between two shares of its length, followed by the point at `end`.

    Each point is (progress, x, y), where progress runs from 0 at `start` to 1 at `end`.
    """
    steps = np.hypot(*(np.diff(line, axis=0) * (math.cos(math.radians(line[0, 1])), 1)).T)
    shares = np.r_[0, np.cumsum(steps)] / (steps.sum() or 1)
    passed = (shares > start) & (shares < end - 1e-9)
    bends = np.column_stack([(shares[passed] - start) / ((end - start) or 1), line[passed]]).tolist()
    return [
        *map(tuple, bends),
        (1.0, float(np.interp(end, shares, line[:, 0])), float(np.interp(end, shares, line[:, 1]))),
    ]


def locate(event: Event, instance: Instance | None) -> tuple[float, float]:
    """Return the coordinates of an event's place. Raises InputError if the instance does not have that place."""
    if instance is None:
        return math.nan, math.nan
    place = instance.places[_node(event, instance)]
    return place.x, place.y


def _node(event: Event, instance: Instance) -> int:
    nodes = instance.depot_nodes if event.node_kind == "depot" else instance.customer_nodes
    if event.node not in nodes:
        raise InputError(f"the trace names the {event.node_kind} {event.node!r}, which this scenario does not have")
    return nodes[event.node]


def state_at(track: Track, time: float, last_event: int) -> VehicleState:
    """Return a vehicle's state at `time`, ignoring the events after the index `last_event`."""
    marks_by_time = bisect_right(track, time, key=lambda mark: mark.time)
    marks_by_event = bisect_right(track, last_event, key=lambda mark: mark.index_)
    count = min(marks_by_time, marks_by_event)
    if count == 0:
        return VehicleState(track[0].x, track[0].y, track[0].node, 0.0, 0.0, "waiting")
    mark = track[count - 1]
    following = track[min(count, len(track) - 1)]
    share = (time - mark.time) / (following.time - mark.time) if following.time > mark.time else 0
    x, y = mark.x + share * (following.x - mark.x), mark.y + share * (following.y - mark.y)
    return VehicleState(x, y, mark.node, mark.load, mark.cost, following.activity if count < len(track) else "finished")
