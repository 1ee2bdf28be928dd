"""Sharing a limited fleet out among the regions, so that they can be searched independently."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from scenarios.model.design import Route
from scenarios.model.fleet import missing_vehicles
from scenarios.model.scenario import Scenario

Quota = dict[tuple[str | None, str | None], float]
"""Numbers of vehicles by type and depot. The depot is None for vehicles that may start anywhere."""


class Share(NamedTuple):
    """A region's part of the fleet.

    The `granted` vehicles suffice for the region's present routes. If the network uses more vehicles than the fleet
    has, the region is `asked` to do with fewer. Otherwise the two quotas are equal.
    """

    granted: Quota
    asked: Quota


def share_out(
    scenario: Scenario, regions: Sequence[Sequence[Route]], reduction_share: float, rng: np.random.Generator
) -> list[Share]:
    """Return the share of each region, which is given as its routes.

    Spare vehicles go to the regions in proportion to their routes. If there are too few vehicles, the regions are
    asked to give up `reduction_share` of the excess, mainly those regions whose vehicles have the most unused capacity.
    """
    shares = [Share({}, {}) for _ in regions]
    route_counts = np.array([len(routes) for routes in regions], float)
    fleet = {(pool.id, pool.depot): pool.number for pool in scenario.fleet}
    in_use = _vehicles_in_use(regions)
    routes_at = {depot: np.sum(list(by_type.values()), axis=0) for depot, by_type in in_use.items()}
    for type_ in dict.fromkeys(type_ for type_, _ in fleet):
        # First the vehicles that are stationed at a depot. All arrays go by region.
        uncovered = np.zeros(len(regions))
        for depot, by_type in in_use.items():
            used = by_type.get(type_, np.zeros(len(regions)))
            number = fleet.get((type_, depot), 0)
            spare = number - used.sum()
            stationed = used + _apportion(spare, routes_at[depot], rng) if spare >= 0 else _apportion(number, used, rng)
            uncovered += np.maximum(0, used - stationed)
            for region in np.flatnonzero(stationed).tolist():
                shares[region].granted[type_, depot] = shares[region].asked[type_, depot] = stationed[region]

        # The routes that those do not cover need vehicles that may start anywhere.
        spare = fleet.get((type_, None), 0) - uncovered.sum()
        granted = asked = uncovered + _apportion(max(0, spare), route_counts, rng)
        if spare < 0:
            unused = np.array([_unused_capacity(scenario, routes, type_) for routes in regions]) + 1e-9
            weights = np.where(uncovered > 0, unused if -spare < uncovered.sum() / 2 else uncovered, 0)
            asked = np.maximum(0, uncovered - _apportion(math.ceil(-spare * reduction_share), weights, rng))
        for share, granted_number, asked_number in zip(shares, granted.tolist(), asked.tolist(), strict=True):
            share.granted[type_, None] = granted_number
            share.asked[type_, None] = asked_number
    return shares


def excess_vehicles(scenario: Scenario, routes: Sequence[Route]) -> int:
    """Return how many more vehicles the routes use than the fleet has."""
    return missing_vehicles(scenario.fleet, Counter((route.vehicle, route.depot) for route in routes))


def _vehicles_in_use(regions: Sequence[Sequence[Route]]) -> dict[str, dict[str | None, Array]]:
    """Count the routes by depot, vehicle type and region."""
    counts = defaultdict[str, dict[str | None, Array]](lambda: defaultdict(lambda: np.zeros(len(regions))))
    for region, routes in enumerate(regions):
        for route in routes:
            counts[route.depot][route.vehicle][region] += 1
    return counts


def _unused_capacity(scenario: Scenario, routes: Sequence[Route], type_: str | None) -> float:
    """Return how much more the routes' vehicles of this type could carry in a day."""
    instance = scenario.instance
    of_type = [route for route in routes if route.vehicle == type_]
    nodes = [instance.customer_nodes[id_] for route in of_type for id_ in route.customers]
    load = max(scenario.nominal[nodes].sum(), scenario.ordering.nominal_pickups[nodes].sum())
    trips = len(of_type) * instance.trips
    return max(0.0, trips * scenario.capacities.limit_of(instance.vehicle_types[type_].capacity) - float(load))


def _apportion(total: float, weights: Array, rng: np.random.Generator) -> Array:
    """Divide `total` into integers in proportion to the weights, rounding each up or down at random."""
    if total in (0, math.inf):
        return np.where(weights > 0, float(total), 0.0)
    sums = np.cumsum(weights)
    return np.diff(np.floor(np.r_[0, total * (sums / sums[-1])] + rng.uniform(0.001, 0.999)))
