"""What each stop, trip and depot is planned for.

A customer who needs more than a vehicle has several stops. All but one are trips of their own, and each of those hands
over up to a full load. The other stop takes the rest.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from lrpsim_jit import Array
from scenarios.model.design import Route
from scenarios.model.scenario import Scenario


def portions(scenario: Scenario, routes: Sequence[Route]) -> Array:
    """For each stop, route after route: how much of its customer's demand others cover first, and its own most."""
    visits = Counter(customer for route in routes for customer in route.customers)
    result = np.tile([0.0, math.inf], (visits.total(), 1))
    stops, stop = defaultdict[str, list[tuple[bool, float, int]]](list), 0
    for route in routes if len(visits) < len(result) else ():
        pool = scenario.instance.vehicle_types[route.vehicle]
        for trip in route.trips:
            for customer in trip:
                if visits[customer] > 1:
                    limit = scenario.limits_for(pool, np.array([scenario.instance.customer_nodes[customer]])).item()
                    stops[customer].append((len(trip) > 1, -limit, stop))
                stop += 1
    for of_customer in stops.values():
        _, limits, places = zip(
            *sorted(of_customer), strict=True
        )  # the rest goes on the shared trip, or the smallest vehicle
        result[list(places), 0] = -np.cumsum([0, *limits[:-1]])
        result[list(places[:-1]), 1] = np.negative(limits[:-1])
    return result


def portioned(demands: Array, parts: Array) -> Array:
    """The stops' parts of their customers' demands."""
    return np.clip(demands - parts[:, 0], 0, parts[:, 1])


def stop_loads(scenario: Scenario, routes: Sequence[Route]) -> Array:
    nodes = scenario.instance.customer_nodes
    nominal = scenario.nominal[[nodes[customer] for route in routes for customer in route.customers]]
    return portioned(nominal, portions(scenario, routes))


def stop_volumes(scenario: Scenario, routes: Sequence[Route]) -> Array:
    nodes = scenario.instance.customer_nodes
    bulk = scenario.instance.bulk[[nodes[customer] for route in routes for customer in route.customers]]
    return stop_loads(scenario, routes) * bulk


def trip_loads(scenario: Scenario, routes: Sequence[Route]) -> list[list[float]]:
    """The nominal load of each trip of each route."""
    return _by_trip(routes, stop_loads(scenario, routes))


def trip_volumes(scenario: Scenario, routes: Sequence[Route]) -> list[list[float]]:
    return _by_trip(routes, stop_volumes(scenario, routes))


def _by_trip(routes: Sequence[Route], amounts: Array) -> list[list[float]]:
    ends = accumulate((len(trip) for route in routes for trip in route.trips), initial=0)
    sums = (float(amounts[start:end].sum()) for start, end in pairwise(ends))
    return [[next(sums) for _ in range(1 + len(route.reloads))] for route in routes]


def fullness(scenario: Scenario, routes: Sequence[Route]) -> list[float]:
    """Each route's fullest trip, as a share of its vehicle, by the measure that binds."""
    pools = [scenario.instance.vehicle_types[route.vehicle] for route in routes]
    shares = [max(loads) / pool.capacity for pool, loads in zip(pools, trip_loads(scenario, routes), strict=True)]
    for k, volumes in enumerate(trip_volumes(scenario, routes) if scenario.has_volume else ()):
        shares[k] = max(shares[k], max(volumes) / pools[k].max_volume)
    return shares


def depot_loads(scenario: Scenario, routes: Sequence[Route]) -> dict[str, float]:
    loads: dict[str, float] = {}
    for route, of_trips in zip(routes, trip_loads(scenario, routes), strict=True):
        loads[route.depot] = loads.get(route.depot, 0.0) + sum(of_trips)
    return loads
