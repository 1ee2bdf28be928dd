"""The ways in which large customers may be served by whole loads. A search is run for each, and the days decide."""

from itertools import product

import numpy as np

from scenarios.limits import WHOLE_LOADS
from scenarios.model.instance import TOLERANCE
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import exceeds

Splitting = dict[int, tuple[float, ...]]
"""By customer's node: what each of its whole loads holds. The rest goes on a route."""

_MOST = 6


def splittings(scenario: Scenario) -> list[Splitting]:
    """The plainest first. They differ in the largest vehicle used, in the vehicle that must hold the rest, and in
    whether the loads cover the mean demand or a high one.
    """
    limits = sorted({scenario.limit_of(pool.capacity) for pool in scenario.fleet}, reverse=True)
    if not scenario.instance.splits_deliveries or not large_customers(scenario):
        return [plain_splitting(scenario)]
    found: list[Splitting] = [] if scenario.whole_loads.any() else [{}]  # large customers may well share a trip
    margins = (0.0, 1.0, 2.5) if scenario.service_level else (0.0, 1.0)
    for margin, largest, for_the_rest in product(margins, limits, (limits[0], limits[-1])):
        splitting = _split(scenario, largest, min(largest, for_the_rest), margin)
        if splitting is not None and splitting not in found:
            found.append(splitting)
    return found[:_MOST] or [plain_splitting(scenario)]


def plain_splitting(scenario: Scenario) -> Splitting:
    """As few as can be, in the largest vehicles."""
    counts = scenario.whole_loads
    return {node: (float(scenario.trip_limits[node]),) * int(counts[node]) for node in np.flatnonzero(counts).tolist()}


def splitting_within_counts(scenario: Scenario) -> Splitting:
    """As few as can be, in the largest type that has a vehicle for each load that the smaller ones cannot take."""
    limits = sorted({scenario.limit_of(pool.capacity) for pool in scenario.fleet}, reverse=True)
    for limit, smaller in zip(limits, [*limits[1:], np.inf], strict=True):
        needed = np.ceil(scenario.nominal[scenario.nominal > smaller] / limit).sum()
        vehicles = sum(pool.number for pool in scenario.fleet if scenario.limit_of(pool.capacity) >= limit)
        if needed <= vehicles and (found := _split(scenario, limit, limit, 0.0)) is not None:
            return found
    found = _split(scenario, limits[0], limits[0], 0.0)
    return plain_splitting(scenario) if found is None else found


def _split(scenario: Scenario, largest: float, for_the_rest: float, margin: float) -> Splitting | None:
    """The largest customers choose first. `margin` is in standard deviations.

    Returns None if the vehicles run out, or if they are so small that the loads would exceed `WHOLE_LOADS`.
    """
    count = 0
    left, splitting = {pool: pool.number * scenario.instance.trips for pool in scenario.fleet}, {}  # trips
    for node in large_customers(scenario):
        allowed = [pool for pool in scenario.fleet if not scenario.access.for_pool(pool)[node]]
        limits = {pool: scenario.limits_for(pool, np.array([node])).item() for pool in allowed}
        pools = sorted((p for p in allowed if scenario.limit_of(p.capacity) <= largest), key=limits.__getitem__)
        rest, loads = scenario.nominal[node] + margin * scenario.demands[node].variance() ** 0.5, []
        while True:
            available = [pool for pool in pools if left[pool] > 0]
            if not available or count > WHOLE_LOADS:
                return None
            holding = next((pool for pool in available if not exceeds(rest, limits[pool])), None)
            if holding and (holding is available[0] or scenario.limit_of(holding.capacity) <= for_the_rest):
                left[holding] -= limits[holding] > min(limits.values())
                break
            carrier = next((pool for pool in reversed(available) if exceeds(rest, limits[pool])), available[0])
            loads.append(limits[carrier])
            count += 1
            rest, left[carrier] = rest - limits[carrier], left[carrier] - 1
        if loads:
            splitting[node] = tuple(loads)
    return splitting


def large_customers(scenario: Scenario) -> list[int]:
    """Those whom some vehicle that may call cannot hold, the largest first."""
    is_large = np.zeros(len(scenario.nominal), bool)
    for pool in scenario.fleet:
        is_large |= ~scenario.access.for_pool(pool) & (scenario.nominal > scenario.limits_for(pool) * (1 + TOLERANCE))
    return sorted(np.flatnonzero(is_large).tolist(), key=lambda node: -scenario.nominal[node])
