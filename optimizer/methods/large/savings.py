"""First routes by the savings of Clarke and Wright (1964), between near ends of routes only."""

import numpy as np

from lrpsim_jit import Array, kernel
from optimizer.methods.large.geometry import nearest, positions
from scenarios.scenario import Scenario

_PASSES = 4  # each among the ends that the one before has left
_SHAPE = 1.3  # the weight of the leg between two customers against the trips that it saves (Gaskell 1967)


def savings_routes(scenario: Scenario, homes: Array, limit: float, neighbours: int) -> list[Array]:
    """Each route is its depot's node and then its customers. None that has several carries more than `limit`."""
    instance, space, n = scenario.instance, positions(scenario.instance), len(homes)
    links, other_end, loads = np.full((n, 2), -1), np.arange(n), scenario.nominal.copy()
    trips = instance.cost(n + homes, np.arange(n)) + instance.cost(np.arange(n), n + homes)
    apart = np.column_stack([space[:n], homes * 4 * (np.ptp(space) + 1)])  # so that neighbours share their depot
    for _ in range(_PASSES):
        ends = np.flatnonzero((links[:, 1] < 0) & (loads + loads[links[:, 1] < 0].min() <= limit))
        if len(ends) < 2:
            break
        near = ends[nearest(apart[ends], apart[ends], neighbours)]
        first, second = np.repeat(ends, near.shape[1]), near.ravel()
        saved, legs = (
            (trips[first] + trips[second]) / 2,
            (instance.cost(first, second) + instance.cost(second, first)) / 2,
        )
        worth = np.flatnonzero((saved + instance.vehicle_cost >= legs) & (homes[first] == homes[second]))
        order = worth[np.argsort(_SHAPE * legs[worth] - saved[worth], kind="stable")]
        _merge(first[order], second[order], links, other_end, loads, limit)
    order = _chains(links, other_end)
    starts = np.flatnonzero((links[order, 1] < 0) & (order <= other_end[order]))
    return [np.r_[n + homes[route[0]], route] for route in np.split(order, starts[1:])]


@kernel
def _merge(first: Array, second: Array, links: Array, other_end: Array, loads: Array, limit: float) -> None:
    """`links` are each customer's neighbours on its route. Each end knows the `other_end` and the route's load."""
    for k in range(len(first)):
        a, b = first[k], second[k]
        if a != b and links[a, 1] < 0 and links[b, 1] < 0 and other_end[a] != b and loads[a] + loads[b] <= limit:
            links[a, int(links[a, 0] >= 0)], links[b, int(links[b, 0] >= 0)] = b, a
            head, tail = other_end[a], other_end[b]
            other_end[head], other_end[tail] = tail, head
            loads[head] = loads[tail] = loads[a] + loads[b]


@kernel
def _chains(links: Array, other_end: Array) -> Array:
    """All customers, route after route, each from its lower end."""
    order, count = np.empty(len(links), np.int64), 0
    for start in range(len(links)):
        before, node = -1, start if links[start, 1] < 0 and start <= other_end[start] else -1
        while node >= 0:
            order[count], count = node, count + 1
            before, node = node, links[node, 1] if links[node, 0] == before else links[node, 0]
    return order
