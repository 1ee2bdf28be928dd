"""The ways in which large customers may be served by whole loads. A search is run for each, and the days decide."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from scenarios.feasibility import exceeds
from scenarios.scenario import Scenario

Splitting = dict[int, tuple[float, ...]]
"""By customer's node: what each of its whole loads holds. The rest goes on a route."""

_MOST = 6


def splittings(scenario: Scenario) -> list[Splitting]:
    """The plainest first. They differ in the largest vehicle used, in the vehicle that must hold the rest, and in
    whether the loads cover the mean demand or a high one.
    """
    limits = sorted({scenario.limit_of(pool.capacity) for pool in scenario.fleet}, reverse=True)
    if not scenario.instance.splits_deliveries or not exceeds(scenario.nominal.max(), limits[-1]):
        return [plain_splitting(scenario)]
    found: list[Splitting] = []
    margins = (0.0, 1.0, 2.5) if scenario.service_level else (0.0, 1.0)
    for margin, largest, for_the_rest in product(margins, limits, (limits[0], limits[-1])):
        splitting = _split(scenario, largest, min(largest, for_the_rest), margin)
        if splitting is not None and splitting not in found:
            found.append(splitting)
    return found[:_MOST] or [plain_splitting(scenario)]


def plain_splitting(scenario: Scenario) -> Splitting:
    """As few as can be, in the largest vehicles."""
    counts = scenario.whole_loads
    return {node: (scenario.route_limit,) * int(counts[node]) for node in np.flatnonzero(counts).tolist()}


def _split(scenario: Scenario, largest: float, for_the_rest: float, margin: float) -> Splitting | None:
    """The largest customers choose first. `margin` is in standard deviations. None if the vehicles run out."""
    left = dict.fromkeys(sorted(scenario.limit_of(pool.capacity) for pool in scenario.fleet), 0.0)  # trips, by limit
    for pool in scenario.fleet:
        left[scenario.limit_of(pool.capacity)] += pool.number * scenario.instance.trips
    splitting = {}
    for node in _large_customers(scenario, min(left)):
        rest, loads = scenario.nominal[node] + margin * scenario.demands[node].variance() ** 0.5, []
        while True:
            available = [limit for limit, trips in left.items() if trips > 0 and limit <= largest]
            if not available:
                return None
            holding = next((limit for limit in available if not exceeds(rest, limit)), None)
            if holding is not None and holding <= for_the_rest:
                left[holding] -= holding > min(left)
                break
            loads.append(max((limit for limit in available if exceeds(rest, limit)), default=available[0]))
            rest, left[loads[-1]] = rest - loads[-1], left[loads[-1]] - 1
        if loads:
            splitting[node] = tuple(loads)
    return splitting


def _large_customers(scenario: Scenario, smallest: float) -> Iterator[int]:
    for node in np.argsort(-scenario.nominal, kind="stable").tolist():
        if exceeds(scenario.nominal[node], smallest):
            yield node
