"""What each stop, trip and depot is planned for.

A customer who needs more than a vehicle holds gets a split delivery, with several stops. All but one of these stops
are trips of their own, and each hands over up to a full load. The remaining stop takes the rest of the demand.
A pickup is split among the same stops in the same way.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import reduce
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array, uncompiled
from scenarios.model.design import Route
from scenarios.model.scenario import Scenario
from scenarios.routes.segments import join_loads, stop_load


def portions(scenario: Scenario, routes: Sequence[Route]) -> Array:
    """Return a row per stop, route after route: the demand that other stops cover first, and the most for this stop."""
    visits = Counter(customer for route in routes for customer in route.customers)
    result = np.tile([0.0, math.inf], (visits.total(), 1))
    if len(visits) == visits.total():
        return result
    for stops in _split_deliveries(scenario, routes, visits):
        # The rest goes on the shared trip, or else on the smallest vehicle.
        *full_loads, rest = sorted(stops, key=lambda stop: (stop.shares_its_trip, -stop.full_load))
        covered = 0.0
        for stop in full_loads:
            result[stop.row] = covered, stop.full_load
            covered += stop.full_load
        result[rest.row, 0] = covered
    return result


class _SplitStop(NamedTuple):
    row: int
    full_load: float
    shares_its_trip: bool


def _split_deliveries(scenario: Scenario, routes: Sequence[Route], visits: Counter[str]) -> list[list[_SplitStop]]:
    """List the stops of each customer who has more than one."""
    instance = scenario.instance
    by_customer = defaultdict[str, list[_SplitStop]](list)
    stops = ((route, trip, customer) for route in routes for trip in route.trips for customer in trip)
    for row, (route, trip, customer) in enumerate(stops):
        if visits[customer] > 1:
            vehicle = instance.vehicle_types[route.vehicle]
            full_load = scenario.capacities.limits_for(vehicle, np.array([instance.customer_nodes[customer]])).item()
            by_customer[customer].append(_SplitStop(row, full_load, len(trip) > 1))
    return list(by_customer.values())


def portioned(demands: Array, parts: Array) -> Array:
    """Return each stop's part of its customer's demand. `parts` are rows of `portions`."""
    return np.clip(demands - parts[:, 0], 0, parts[:, 1])


def stop_loads(scenario: Scenario, routes: Sequence[Route]) -> Array:
    """Return the planned load of each stop, route after route."""
    return portioned(scenario.route_demands[_nodes(scenario, routes)], portions(scenario, routes))


def stop_pickups(scenario: Scenario, routes: Sequence[Route]) -> Array:
    """Return the planned pickup of each stop, route after route."""
    return portioned(scenario.route_pickups[_nodes(scenario, routes)], portions(scenario, routes))


def stop_amounts(scenario: Scenario, routes: Sequence[Route]) -> Array:
    """Return what each stop is planned to deliver and to collect together, which decides its service time."""
    loads = stop_loads(scenario, routes)
    return loads + stop_pickups(scenario, routes) if scenario.instance.has_pickups else loads


def by_route(routes: Sequence[Route], amounts: Array) -> list[list[float]]:
    """Split the amounts of all stops into a list for each route."""
    loads = amounts.tolist()
    ends = accumulate((len(route.customers) for route in routes), initial=0)
    return [loads[start:end] for start, end in pairwise(ends)]


def peak_load(deliveries: Sequence[float], pickups: Sequence[float]) -> float:
    """Return the most that is aboard at any one time on a trip with these stops."""
    return float(reduce(uncompiled(join_loads), map(uncompiled(stop_load), deliveries, pickups), (0.0, 0.0, 0.0))[2])


def stop_volumes(scenario: Scenario, routes: Sequence[Route]) -> Array:
    return stop_loads(scenario, routes) * scenario.instance.unit_volume[_nodes(scenario, routes)]


def _nodes(scenario: Scenario, routes: Sequence[Route]) -> list[int]:
    nodes = scenario.instance.customer_nodes
    return [nodes[customer] for route in routes for customer in route.customers]


def trip_loads(scenario: Scenario, routes: Sequence[Route]) -> list[list[float]]:
    """Return the planned load of each trip of each route. With pickups, it is the most that is aboard at one time."""
    if scenario.instance.has_pickups:
        return _peaks_by_trip(routes, stop_loads(scenario, routes), stop_pickups(scenario, routes))
    return _by_trip(routes, stop_loads(scenario, routes))


def trip_volumes(scenario: Scenario, routes: Sequence[Route]) -> list[list[float]]:
    if scenario.instance.has_pickups:
        collected = stop_pickups(scenario, routes) * scenario.instance.unit_volume[_nodes(scenario, routes)]
        return _peaks_by_trip(routes, stop_volumes(scenario, routes), collected)
    return _by_trip(routes, stop_volumes(scenario, routes))


def _peaks_by_trip(routes: Sequence[Route], deliveries: Array, pickups: Array) -> list[list[float]]:
    ends = accumulate((len(trip) for route in routes for trip in route.trips), initial=0)
    peaks = (peak_load(deliveries[start:end].tolist(), pickups[start:end].tolist()) for start, end in pairwise(ends))
    return [[next(peaks) for _ in route.trips] for route in routes]


def _by_trip(routes: Sequence[Route], amounts: Array) -> list[list[float]]:
    ends = accumulate((len(trip) for route in routes for trip in route.trips), initial=0)
    sums = (float(amounts[start:end].sum()) for start, end in pairwise(ends))
    return [[next(sums) for _ in range(1 + len(route.reloads))] for route in routes]


def fullness(scenario: Scenario, routes: Sequence[Route]) -> list[float]:
    """Return each route's fullest trip as a share of its vehicle, by weight or by volume, whichever is larger."""
    vehicles = [scenario.instance.vehicle_types[route.vehicle] for route in routes]
    loads = trip_loads(scenario, routes)
    shares = [max(of_trips) / vehicle.capacity for vehicle, of_trips in zip(vehicles, loads, strict=True)]
    if scenario.capacities.has_volume:
        for index, volumes in enumerate(trip_volumes(scenario, routes)):
            shares[index] = max(shares[index], max(volumes) / vehicles[index].max_volume)
    return shares


def depot_loads(scenario: Scenario, routes: Sequence[Route]) -> dict[str, float]:
    """Return the planned load of each depot that has a route."""
    by_stop = portioned(scenario.depot_demands[_nodes(scenario, routes)], portions(scenario, routes))
    loads: dict[str, float] = {}
    for route, of_trips in zip(routes, _by_trip(routes, by_stop), strict=True):
        loads[route.depot] = loads.get(route.depot, 0.0) + sum(of_trips)
    return loads
