"""The savings heuristic of Clarke and Wright (1964), restricted to near pairs so that it needs only linear memory."""

import numpy as np

from lrpsim_jit import Array, kernel
from optimizer.methods.large.geometry import nearest, positions
from scenarios.model.instance import TOLERANCE
from scenarios.model.scenario import Scenario

_FURTHER_PASSES = 3  # each among the ends of the routes that the pass before has left
_ROUTE_SHAPE = 1.3  # the weight of the leg between two customers against the trips that it saves (Gaskell 1967)


class Savings:
    """Builds routes for one allocation of customers to depots.

    Ranking all near pairs is most of the work, so it is done once and serves every load limit.
    """

    def __init__(self, scenario: Scenario, allocation: Array, neighbours: int) -> None:
        instance = scenario.instance
        n = len(allocation)
        customers = np.arange(n)
        self._scenario = scenario
        self._allocation = allocation
        self._neighbours = neighbours
        self._round_trips = instance.cost(n + allocation, customers) + instance.cost(customers, n + allocation)
        # A further coordinate sets the depots far apart, so that a customer's neighbours share its depot.
        coordinates = positions(instance)
        self._coordinates = np.column_stack([coordinates[:n], allocation * 4 * (np.ptp(coordinates) + 1)])
        self._first_pairs = self._ranked_pairs(
            customers, scenario.nominal, scenario.capacities.route_limit * (1 + TOLERANCE)
        )

    def routes(self, load_limit: float) -> list[Array]:
        """Return each route as its depot's node and its customers. Only a single order may exceed `load_limit`."""
        n = len(self._allocation)
        links = np.full((n, 2), -1)
        other_end = np.arange(n)
        loads = self._scenario.nominal.copy()
        _merge_routes(*self._first_pairs, links, other_end, loads, load_limit)
        for _ in range(_FURTHER_PASSES):
            ends = np.flatnonzero(links[:, 1] < 0)
            _merge_routes(*self._ranked_pairs(ends, loads, load_limit), links, other_end, loads, load_limit)
        order = _visiting_order(links, other_end)
        starts = np.flatnonzero((links[order, 1] < 0) & (order <= other_end[order]))
        return [np.r_[n + self._allocation[route[0]], route] for route in np.split(order, starts[1:])]

    def _ranked_pairs(self, ends: Array, loads: Array, load_limit: float) -> tuple[Array, Array]:
        """Return the pairs of near route ends that are worth joining, with the largest saving first."""
        instance = self._scenario.instance
        ends = ends[loads[ends] + loads[ends].min() <= load_limit]
        if len(ends) < 2:
            return ends[:0], ends[:0]
        near = ends[nearest(self._coordinates[ends], self._coordinates[ends], self._neighbours)]
        first, second = np.repeat(ends, near.shape[1]), near.ravel()
        saved = (self._round_trips[first] + self._round_trips[second]) / 2
        added = (instance.cost(first, second) + instance.cost(second, first)) / 2
        share_a_depot = self._allocation[first] == self._allocation[second]
        worthwhile = np.flatnonzero((saved + instance.vehicle_cost >= added) & share_a_depot)
        order = worthwhile[np.argsort(_ROUTE_SHAPE * added[worthwhile] - saved[worthwhile], kind="stable")]
        return first[order], second[order]


@kernel
def _merge_routes(first: Array, second: Array, links: Array, other_end: Array, loads: Array, load_limit: float) -> None:
    """Join each pair of customers that are ends of two different routes, if one vehicle holds both routes.

    `links` are a customer's neighbours on its route, or -1. `other_end` and `loads` are valid at the ends of a route.
    """
    for k in range(len(first)):
        a, b = first[k], second[k]
        if a != b and links[a, 1] < 0 and links[b, 1] < 0 and other_end[a] != b and loads[a] + loads[b] <= load_limit:
            links[a, int(links[a, 0] >= 0)] = b
            links[b, int(links[b, 0] >= 0)] = a
            head, tail = other_end[a], other_end[b]
            other_end[head] = tail
            other_end[tail] = head
            loads[head] = loads[tail] = loads[a] + loads[b]


@kernel
def _visiting_order(links: Array, other_end: Array) -> Array:
    """Return all customers, route after route. Each route starts at its end with the lower number."""
    order = np.empty(len(links), np.int64)
    count = 0
    for start in range(len(links)):
        if links[start, 1] < 0 and start <= other_end[start]:
            previous = -1
            node = start
            while node >= 0:
                order[count] = node
                count += 1
                following = links[node, 1] if links[node, 0] == previous else links[node, 0]
                previous = node
                node = following
    return order
