"""The refills of a driver who knew the day's demands, and wanted to drive as little as possible."""

import math
from collections.abc import Sequence

from des.processes.stops import RoutePlan, Stop, Trip
from scenarios.model.instance import TOLERANCE


def best_decisions(route: RoutePlan, demands: Sequence[float]) -> dict[str, bool]:
    """Whether to restock before each customer. It only proposes, and the day in SimPy says what that costs."""
    decisions = {}
    for trip in route.trips:
        restocks = _best_restocks(trip, demands, route.type.capacity, route.type.max_volume)
        decisions.update({stop.id: k in restocks for k, stop in enumerate(trip) if k})
    return decisions


def _best_restocks(trip: Trip, demands: Sequence[float], capacity: float, volume: float) -> tuple[int, ...]:
    """A shortest path. `best[k]` is the cheapest way to come to stop k full, or for the last k to come home."""
    best: list[tuple[float, tuple[int, ...]]] = [(0.0, ()), *[(math.inf, ())] * len(trip)]
    for first in range(len(trip)):
        (cost, restocks), load, room = best[first], capacity, volume
        for k in range(first, len(trip)):
            round_trips, load, room = _serve(trip[k], trip[k].demand(demands), load, room, capacity, volume)
            cost += round_trips * trip[k].round_trip_cost
            onward = (cost + trip[k + 1].detour_cost, (*restocks, k + 1)) if k + 1 < len(trip) else (cost, restocks)
            if onward[0] < best[k + 1][0] - 1e-12:
                best[k + 1] = onward
    return best[-1][1]


def _serve(
    stop: Stop, wanted: float, load: float, room: float, capacity: float, volume: float
) -> tuple[int, float, float]:
    """The round trips that it takes, and the weight and the volume that are then left."""
    round_trips = 0
    while wanted > (part := stop.usable(load, room)) + TOLERANCE * capacity:
        round_trips, wanted, load, room = round_trips + 1, wanted - part, capacity, volume
    return round_trips, max(0.0, load - wanted), max(0.0, room - wanted * stop.bulk)
