"""Simpler scenarios in the place of a large one: for its regions, and for its first design."""

from dataclasses import replace
from typing import Any

import numpy as np

from scenarios.design import Route
from scenarios.fleet import Pool
from scenarios.instance import Size
from scenarios.operations import Operations
from scenarios.scenario import Scenario

_PACKING = 0.97  # of what a depot's own vehicles carry
_PIECE = "\0"  # between a customer's id and the number of its whole load


def separable(scenario: Scenario) -> Scenario:
    """Without the rules that no route's price can show: stock, outages, scheduled breakdowns and a service level.

    Of so many routes, some would break a limit more often than on the search's days. So that is allowed on fewer.
    """
    unset = ("stock", "outages", "outage_probability", "outage_duration", "outage_all_day", "breakdowns")
    rules = replace(scenario.operations, **{name: getattr(Operations(), name) for name in unset})
    if rules == scenario.operations and not scenario.service_level and not scenario.skip_without_order:
        return scenario
    return replace(scenario, operations=rules, service_level=None, allowed_over_limits=scenario.allowed_over_limits / 4)


def in_pieces(scenario: Scenario) -> Scenario:
    """Each whole load is a customer of its own, so that it may lie in any region. A rest counts as certain."""
    if not scenario.whole_loads.any():
        return scenario
    pinned, n = scenario.pinned(), len(scenario.nominal)
    instance, large = pinned.instance, np.repeat(np.arange(n), scenario.whole_loads)
    customers, rests = list(instance.customers), scenario.nominal - scenario.whole_loads * scenario.trip_limits
    for number, node in enumerate(large.tolist()):
        whole = instance.customers[node].ordering(float(scenario.trip_limits[node]))
        customers[node] = whole.ordering(float(rests[node]))
        customers.append(replace(whole, id=f"{whole.id}{_PIECE}{number}"))
    nodes = np.r_[np.arange(n), large, np.arange(n, len(instance.places))]
    matrices = {"distances": instance.travel.distances, "times": instance.travel.times}
    grown = {name: matrix[np.ix_(nodes, nodes)] for name, matrix in matrices.items() if matrix is not None}
    travel = replace(instance.travel, roads=None, **grown)
    return replace(pinned, instance=replace(instance, customers=tuple(customers), travel=travel, history=None))


def rejoined(scenario: Scenario, routes: list[Route]) -> list[Route]:
    """From the scenario in pieces. Of like trips to one customer the last takes the rest, so such routes come last."""
    known = scenario.instance.customer_nodes
    large = {scenario.instance.customers[node].id for node in np.flatnonzero(scenario.whole_loads)}
    return [
        route._replace(customers=tuple(id_ if id_ in known else id_.rpartition(_PIECE)[0] for id_ in route.customers))
        for route in sorted(routes, key=lambda route: not large.isdisjoint(route.customers))
    ]


def usual_vehicle(scenario: Scenario) -> Pool:
    """The type that carries most, if those that are cheapest for each unit are filled first."""
    instance, n = scenario.instance, len(scenario.nominal)
    some = np.arange(n)[:: 1 + n // 200, None]
    length = 4 * float(instance.distance(some, np.arange(n, len(instance.places))).min(axis=1).mean())
    types, left, carried = {pool.id: pool for pool in scenario.fleet}, float(scenario.nominal.sum()), {}

    def unit_price(pool: Pool) -> float:
        return (pool.cost / instance.trips + _rate(scenario, pool) * length) / _trip_load(scenario, pool)

    for pool in sorted(types.values(), key=unit_price):
        trips = instance.trips * sum(other.number for other in scenario.fleet if other.id == pool.id)
        carried[pool] = min(left, trips * _trip_load(scenario, pool))
        left -= carried[pool]
    return max(carried, key=carried.__getitem__)


def with_one_type(scenario: Scenario, pool: Pool) -> Scenario:
    """Without rules, and with any number of such vehicles. No depot is larger than its own vehicles can empty."""
    instance, depots, closed = scenario.instance, [], list(scenario.force_closed)
    carried = dict.fromkeys([None, *scenario.offers], 0.0)
    for other in scenario.fleet:
        carried[other.depot] += instance.trips * other.number * scenario.limit_of(other.capacity)
    packing = max(_PACKING, min(1.0, 1.01 * scenario.nominal.sum() / sum(carried.values())))
    for depot in instance.depots:
        most = max(1e-9, packing * (carried[None] + carried[depot.id]))
        sizes = (Size(min(capacity, most), max(cost, 0)) for capacity, cost in scenario.offers[depot.id])
        depots.append(replace(depot, sizes=tuple(sizes)))
        if not carried[None] + carried[depot.id] and depot.id not in scenario.force_open:
            closed.append(depot.id)
    costs: dict[str, Any] = {"vehicle_cost": pool.cost / instance.trips, "distance_cost": _rate(scenario, pool)}
    plain = replace(instance, depots=tuple(depots), vehicles=(), capacity=_trip_load(scenario, pool), **costs)
    settings: dict[str, Any] = {"size_range": 0.0, "safety_stock": None, "force_closed": tuple(closed)}
    return replace(scenario, instance=plain, operations=Operations(), **settings)


def _rate(scenario: Scenario, pool: Pool) -> float:
    """For a unit of distance, with the time that it takes."""
    some = np.arange(len(scenario.nominal))[:: 1 + len(scenario.nominal) // 50]
    time, distance = (
        scenario.travel_time(some[:, None], some).sum(),
        scenario.instance.distance(some[:, None], some).sum(),
    )
    return float(pool.distance_cost + pool.time_cost * pool.pace * time / (distance or 1.0))


def _trip_load(scenario: Scenario, pool: Pool) -> float:
    """Of usual customers."""
    nominal, volume = scenario.nominal, float(scenario.nominal @ scenario.instance.bulk)
    by_volume = pool.max_volume * nominal.sum() / volume if volume else np.inf
    by_stops = pool.max_stops * nominal.mean() if nominal.any() else np.inf
    return max(1e-9, float(min(scenario.limit_of(min(pool.capacity, by_volume)), by_stops)))
