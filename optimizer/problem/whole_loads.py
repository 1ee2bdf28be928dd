"""Split deliveries: the ways to divide a large order into full loads and a remainder.

A full load fills a vehicle, and has a trip to itself. The remainder is an ordinary stop on a route. The optimizer runs
a search for each splitting, and simulation decides between their results.
"""

import math
from itertools import product

import numpy as np

from optimizer.problem.arrays import order_sizes
from scenarios.limits import WHOLE_LOADS
from scenarios.model.design import Design
from scenarios.model.instance import TOLERANCE
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import exceeds
from scenarios.routes.loads import portions

Splitting = dict[int, tuple[float, ...]]
"""The amounts of the full loads, by the node of each customer that gets any."""

_MOST_SPLITTINGS = 6


def splittings(scenario: Scenario) -> list[Splitting]:
    """Return the splittings that are worth a search, the simplest first.

    They differ in the largest vehicle that they use, in the vehicle that must hold the remainder, and in whether they
    plan for the mean demand or a high one.
    """
    if not scenario.instance.splits_deliveries or not large_customers(scenario):
        return [plain_splitting(scenario)]
    limits = _load_limits(scenario)
    # If every order fits the largest vehicle, not splitting at all is an option too.
    found: list[Splitting] = [] if scenario.capacities.full_loads.any() else [{}]
    margins = (0.0, 1.0, 2.5) if scenario.service_level else (0.0, 1.0)
    for margin, largest, remainder_limit in product(margins, limits, (limits[0], limits[-1])):
        splitting = _split(scenario, largest, min(largest, remainder_limit), margin)
        if splitting is not None and splitting not in found:
            found.append(splitting)
    return found[:_MOST_SPLITTINGS] or [plain_splitting(scenario)]


def plain_splitting(scenario: Scenario) -> Splitting:
    """Return the splitting with the fewest full loads, all in the largest vehicles."""
    counts = scenario.capacities.full_loads
    return {
        node: (float(scenario.capacities.trip_limits[node]),) * int(counts[node])
        for node in np.flatnonzero(counts).tolist()
    }


def splitting_of(scenario: Scenario, design: Design) -> Splitting:
    """Return the full loads into which the design splits its large orders."""
    customers = (customer for route in design.routes for customer in route.customers)
    loads: dict[int, list[float]] = {}
    for customer, (_, most) in zip(customers, portions(scenario, design.routes).tolist(), strict=True):
        if most < math.inf:
            loads.setdefault(scenario.instance.customer_nodes[customer], []).append(most)
    return {node: tuple(sorted(full_loads, reverse=True)) for node, full_loads in loads.items()}


def splitting_within_counts(scenario: Scenario) -> Splitting:
    """Split over the largest vehicle type that has a vehicle for each load that smaller types cannot take."""
    limits = _load_limits(scenario)
    sizes = order_sizes(scenario)
    for limit, next_smaller in zip(limits, [*limits[1:], np.inf], strict=True):
        needed = np.ceil(sizes[sizes > next_smaller] / limit).sum()
        vehicles = sum(pool.number for pool in scenario.fleet if scenario.capacities.limit_of(pool.capacity) >= limit)
        if needed <= vehicles and (splitting := _split(scenario, limit, limit, 0.0)) is not None:
            return splitting
    splitting = _split(scenario, limits[0], limits[0], 0.0)
    return plain_splitting(scenario) if splitting is None else splitting


def _load_limits(scenario: Scenario) -> list[float]:
    """Return the distinct loads that the vehicle types may be planned for, the largest first."""
    return sorted({scenario.capacities.limit_of(pool.capacity) for pool in scenario.fleet}, reverse=True)


def _split(scenario: Scenario, largest: float, remainder_limit: float, margin: float) -> Splitting | None:
    """Split each large order greedily, the largest order first, over vehicles whose load limit is at most `largest`.

    An order counts with `margin` standard deviations added. It gets full loads until its remainder fits the smallest
    available vehicle, or one whose load limit is at most `remainder_limit`.
    Returns None if the vehicles run out, or if they are so small that the loads would exceed `WHOLE_LOADS`.
    """
    trips_left = {pool: pool.number * scenario.instance.trips for pool in scenario.fleet}
    splitting = {}
    load_count = 0
    for node in large_customers(scenario):
        allowed = [pool for pool in scenario.fleet if not scenario.access.for_pool(pool)[node]]
        limits = {pool: scenario.capacities.limits_for(pool, np.array([node])).item() for pool in allowed}
        smallest_first = sorted(
            (p for p in allowed if scenario.capacities.limit_of(p.capacity) <= largest), key=limits.__getitem__
        )
        remainder = _high_order(scenario, node, margin)
        loads = []
        while True:
            available = [pool for pool in smallest_first if trips_left[pool] > 0]
            if not available or load_count > WHOLE_LOADS:
                return None
            holder = next((pool for pool in available if not exceeds(remainder, limits[pool])), None)
            if holder and (holder is available[0] or scenario.capacities.limit_of(holder.capacity) <= remainder_limit):
                if limits[holder] > min(limits.values()):  # a remainder in the smallest type can share its trip
                    trips_left[holder] -= 1
                break
            carrier = next((pool for pool in reversed(available) if exceeds(remainder, limits[pool])), available[0])
            loads.append(limits[carrier])
            load_count += 1
            remainder -= limits[carrier]
            trips_left[carrier] -= 1
        if loads:
            splitting[node] = tuple(loads)
    return splitting


def _high_order(scenario: Scenario, node: int, margin: float) -> float:
    """Return the larger of a customer's delivery and its pickup, each with `margin` standard deviations added."""
    ordering = scenario.ordering
    sides = (ordering, ordering.mirror) if ordering.has_pickups else (ordering,)
    return max(side.nominal[node] + margin * side.demands[node].variance() ** 0.5 for side in sides)


def large_customers(scenario: Scenario) -> list[int]:
    """Return the customers whose order exceeds some vehicle that may visit them, the largest first."""
    sizes = order_sizes(scenario)
    is_large = np.zeros(len(sizes), bool)
    for pool in scenario.fleet:
        is_large |= ~scenario.access.for_pool(pool) & (sizes > scenario.capacities.limits_for(pool) * (1 + TOLERANCE))
    return sorted(np.flatnonzero(is_large).tolist(), key=lambda node: -sizes[node])
