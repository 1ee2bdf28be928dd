"""Sharing the vehicles out among the regions."""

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
"""Numbers of vehicles by type and depot, which is None for any."""


class Share(NamedTuple):
    """What a region is `granted` drives its present routes. It is `asked` to do with less if the network has less."""

    granted: Quota
    asked: Quota


def share_out(
    scenario: Scenario, regions: Sequence[Sequence[Route]], boldness: float, rng: np.random.Generator
) -> list[Share]:
    """Spare vehicles go by the regions' sizes. The share `boldness` of those in excess is asked of the emptiest."""
    shares, sizes = [Share({}, {}) for _ in regions], np.array([len(routes) for routes in regions], float)
    numbers, used = {(pool.id, pool.depot): pool.number for pool in scenario.fleet}, _used(regions)
    at_home = {depot: np.sum(list(by_type.values()), axis=0) for depot, by_type in used.items()}
    for type_ in dict.fromkeys(type_ for type_, _ in numbers):
        beyond = np.zeros(len(regions))
        for depot, by_type in used.items():
            here, number = by_type.get(type_, np.zeros(len(regions))), numbers.get((type_, depot), 0)
            spare = number - here.sum()
            own = here + _apportioned(spare, at_home[depot], rng) if spare >= 0 else _apportioned(number, here, rng)
            beyond += np.maximum(0, here - own)
            for region in np.flatnonzero(own).tolist():
                shares[region].granted[type_, depot] = shares[region].asked[type_, depot] = own[region]
        spare = numbers.get((type_, None), 0) - beyond.sum()
        granted = asked = beyond + _apportioned(max(0, spare), sizes, rng)
        if spare < 0:
            room = np.array([_room(scenario, routes, type_) for routes in regions]) + 1e-9
            weights = np.where(beyond > 0, room if -spare < beyond.sum() / 2 else beyond, 0)
            asked = np.maximum(0, beyond - _apportioned(math.ceil(-spare * boldness), weights, rng))
        for share, present, wanted in zip(shares, granted.tolist(), asked.tolist(), strict=True):
            share.granted[type_, None], share.asked[type_, None] = present, wanted
    return shares


def excess(scenario: Scenario, routes: Sequence[Route]) -> int:
    """How many more vehicles they take than there are."""
    return missing_vehicles(scenario.fleet, Counter((route.vehicle, route.depot) for route in routes))


def _used(regions: Sequence[Sequence[Route]]) -> dict[str, dict[str | None, Array]]:
    """By depot, type and region."""
    used = defaultdict[str, dict[str | None, Array]](lambda: defaultdict(lambda: np.zeros(len(regions))))
    for number, routes in enumerate(regions):
        for route in routes:
            used[route.depot][route.vehicle][number] += 1
    return used


def _room(scenario: Scenario, routes: Sequence[Route], type_: str | None) -> float:
    """What the vehicles of that type leave empty."""
    nodes, typed = scenario.instance.customer_nodes, [route for route in routes if route.vehicle == type_]
    load = scenario.nominal[[nodes[id_] for route in typed for id_ in route.customers]].sum()
    trips = len(typed) * scenario.instance.trips
    return max(0.0, trips * scenario.limit_of(scenario.instance.vehicle_types[type_].capacity) - float(load))


def _apportioned(total: float, weights: Array, rng: np.random.Generator) -> Array:
    """Whole numbers that add up to `total`, each its weight's share, rounded up or down by chance."""
    if total in (0, math.inf):
        return np.where(weights > 0, float(total), 0.0)
    sums = np.cumsum(weights)
    return np.diff(np.floor(np.r_[0, total * (sums / sums[-1])] + rng.uniform(0.001, 0.999)))
