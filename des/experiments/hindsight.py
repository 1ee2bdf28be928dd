"""The restocking decisions that drive least, for a driver who knows the day's demands in advance."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from des.processes.stops import RoutePlan, Stop, Trip
from scenarios.model.fleet import Pool
from scenarios.model.instance import TOLERANCE


class _Path(NamedTuple):
    """A recourse cost so far, and the positions of the stops before which the vehicle has restocked."""

    cost: float
    restocks: tuple[int, ...]


def best_decisions(route: RoutePlan, demands: Sequence[float]) -> dict[str, bool]:
    """Propose, by customer, whether to restock before it. A run in SimPy then tells what the proposal costs."""
    decisions = {}
    for trip in route.trips:
        restocks = _best_restocks(trip, demands, route.type)
        decisions.update({stop.id: k in restocks for k, stop in enumerate(trip) if k})
    return decisions


def _best_restocks(trip: Trip, demands: Sequence[float], vehicle: Pool) -> tuple[int, ...]:
    """Return the positions of the stops before which to restock, found as a shortest path.

    `best[k]` is the cheapest way to arrive at stop k with a full load. The last entry is for arriving home.
    """
    best = [_Path(0.0, ())] + [_Path(math.inf, ())] * len(trip)
    for first in range(len(trip)):
        cost, restocks = best[first]
        load = vehicle.capacity
        room = vehicle.max_volume
        for k, stop in enumerate(trip[first:], first):
            round_trips, load, room = _serve(stop, stop.demand(demands), load, room, vehicle)
            cost += round_trips * stop.round_trip_cost
            is_last = k + 1 == len(trip)
            onward = _Path(cost, restocks) if is_last else _Path(cost + trip[k + 1].detour_cost, (*restocks, k + 1))
            if onward.cost < best[k + 1].cost - 1e-12:
                best[k + 1] = onward
    return best[-1].restocks


def _serve(stop: Stop, demand: float, load: float, room: float, vehicle: Pool) -> tuple[int, float, float]:
    """Return the round trips that serving a stop takes, and the weight and the volume that are then left."""
    round_trips = 0
    while demand > (aboard := stop.deliverable(load, room)) + TOLERANCE * vehicle.capacity:
        round_trips += 1
        demand -= aboard
        load = vehicle.capacity
        room = vehicle.max_volume
    return round_trips, max(0.0, load - demand), max(0.0, room - demand * stop.unit_volume)
