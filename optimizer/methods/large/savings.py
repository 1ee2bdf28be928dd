"""First routes by the savings of Clarke and Wright (1964), between near ends of routes only."""

import numpy as np

from lrpsim_jit import Array, kernel
from optimizer.methods.large.geometry import nearest, positions
from scenarios.model.instance import TOLERANCE
from scenarios.model.scenario import Scenario

_FURTHER_PASSES = 3  # each among the ends that the one before has left
_SHAPE = 1.3  # the weight of the leg between two customers against the trips that it saves (Gaskell 1967)


class Savings:
    """For customers with these `homes`. Ranking all near pairs is most of the work, and serves every limit."""

    def __init__(self, scenario: Scenario, homes: Array, neighbours: int) -> None:
        self._scenario, self._homes, self._neighbours = scenario, homes, neighbours
        instance, space, n = scenario.instance, positions(scenario.instance), len(homes)
        self._trips = instance.cost(n + homes, np.arange(n)) + instance.cost(np.arange(n), n + homes)
        self._apart = np.column_stack([space[:n], homes * 4 * (np.ptp(space) + 1)])  # so that neighbours share a depot
        self._first_pairs = self._ranked_pairs(np.arange(n), scenario.nominal, scenario.route_limit * (1 + TOLERANCE))

    def routes(self, limit: float) -> list[Array]:
        """Each is its depot's node and then its customers. None that has several carries more than `limit`."""
        n = len(self._homes)
        links, other_end, loads = np.full((n, 2), -1), np.arange(n), self._scenario.nominal.copy()
        _merge(*self._first_pairs, links, other_end, loads, limit)
        for _ in range(_FURTHER_PASSES):
            _merge(*self._ranked_pairs(np.flatnonzero(links[:, 1] < 0), loads, limit), links, other_end, loads, limit)
        order = _chains(links, other_end)
        starts = np.flatnonzero((links[order, 1] < 0) & (order <= other_end[order]))
        return [np.r_[n + self._homes[route[0]], route] for route in np.split(order, starts[1:])]

    def _ranked_pairs(self, ends: Array, loads: Array, limit: float) -> tuple[Array, Array]:
        """Near ends of routes that have room, with the largest saving first."""
        instance, ends = self._scenario.instance, ends[loads[ends] + loads[ends].min() <= limit]
        if len(ends) < 2:
            return ends[:0], ends[:0]
        near = ends[nearest(self._apart[ends], self._apart[ends], self._neighbours)]
        first, second = np.repeat(ends, near.shape[1]), near.ravel()
        saved = (self._trips[first] + self._trips[second]) / 2
        legs = (instance.cost(first, second) + instance.cost(second, first)) / 2
        worth = np.flatnonzero((saved + instance.vehicle_cost >= legs) & (self._homes[first] == self._homes[second]))
        order = worth[np.argsort(_SHAPE * legs[worth] - saved[worth], kind="stable")]
        return first[order], second[order]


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
