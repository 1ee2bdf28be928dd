"""A scenario as the arrays that every method searches on, and the way from a tour back to a design.

A tour lists each route as its depot's node followed by its customers. Customers are the nodes below their count.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array, inner
from scenarios.design import Design, OpenDepot, Route
from scenarios.feasibility import cheapest_size
from scenarios.instance import TOLERANCE
from scenarios.loads import depot_loads, fullness
from scenarios.scenario import Scenario

NEIGHBOURS = 100
_ROWS = 64  # of a matrix, computed at once


class Arrays(NamedTuple):
    cost: Array
    cost_to: Array
    """The transpose of `cost`, so that both directions are read along a row. The same array if it is symmetric."""
    demand: Array
    near: Array
    near_depots: Array
    sizes: Array
    size_costs: Array
    unit_costs: Array
    capacity: float
    vehicle_cost: float
    symmetric: bool


@inner
def opening_cost(p: Arrays, depot: int, load: float) -> float:
    """That of the cheapest size that holds `load`. Infinite if none does."""
    cost = np.inf
    for k in range(p.sizes.shape[1]):
        if load <= p.sizes[depot, k]:
            cost = min(cost, p.size_costs[depot, k])
    return cost


class Problem:
    """`nodes[k]` is the instance's node for the search's node k.

    Large instances are renumbered so that customers that are near each other are also near in memory.
    """

    def __init__(self, scenario: Scenario) -> None:
        instance = scenario.instance
        self.scenario, self.customers, self.depots = scenario, len(instance.customers), len(instance.depots)
        n = self.customers
        self.nodes = np.r_[_spatial_order(instance.points[:n]), np.arange(n, n + self.depots)]
        self.forced = np.array([depot.id in scenario.force_open for depot in instance.depots])
        self.available = np.array([depot.id not in scenario.force_closed for depot in instance.depots])
        cost = self.matrix(instance.cost)
        symmetric = instance.travel.distances is None or bool((cost == cost.T).all())
        cost_to = cost if symmetric else np.ascontiguousarray(cost.T)
        widest = max(map(len, scenario.offers.values()))
        offers = np.array([[*o, *[o[-1]] * (widest - len(o))] for o in scenario.offers.values()], dtype=np.float64)
        slack = 1 + TOLERANCE / 2  # half, so that what the search accepts always passes the feasibility check
        self.arrays = Arrays(
            cost,
            cost_to,
            scenario.nominal[self.nodes[:n]],
            _neighbours(cost, cost_to, n),
            np.argsort(cost[:n, n:] + cost_to[:n, n:], axis=1, kind="stable").astype(np.uint16, order="C"),
            offers[:, :, 0] * slack,
            offers[:, :, 1].copy(),
            np.array(list(scenario.unit_costs.values()), dtype=np.float64),
            float(scenario.route_limit * slack),
            float(instance.vehicle_cost),
            symmetric,
        )

    def matrix(self, between: Callable[[Array, Array], Array]) -> Array:
        """Single precision halves the memory. Every result is priced afresh in double precision."""
        result = np.empty((len(self.nodes), len(self.nodes)), dtype=np.float32)
        for start in range(0, len(result), _ROWS):
            result[start : start + _ROWS] = between(self.nodes[start : start + _ROWS, None], self.nodes[None, :])
        return result

    def routes(self, tour: Array) -> Iterator[Array]:
        """Each route of a tour, its depot first."""
        starts = np.flatnonzero(tour >= self.customers).tolist()
        return (tour[start:end] for start, end in zip(starts, [*starts[1:], len(tour)], strict=False))

    def depots_of(self, tour: Array) -> tuple[int, ...]:
        """The depots, counted from 0, that a tour uses or that are forced open."""
        return tuple(np.union1d(tour[tour >= self.customers] - self.customers, np.flatnonzero(self.forced)).tolist())

    def design(self, tour: Array, safety_stock: float | None = None) -> Design:
        """Each depot gets the cheapest size for its load. The safety stock is by default what the routes leave."""
        scenario, places = self.scenario, self.scenario.instance.places
        ordered = sorted(self.nodes[route].tolist() for route in self.routes(tour))
        routes = tuple(Route(places[home].id, tuple(places[k].id for k in stops)) for home, *stops in ordered)
        loads = depot_loads(scenario, routes)
        ids = [scenario.instance.depots[depot].id for depot in self.depots_of(tour)]
        depots = tuple(OpenDepot(id_, cheapest_size(scenario, id_, loads.get(id_, 0)).capacity) for id_ in ids)
        return Design(depots, routes, self.safety_stock(routes) if safety_stock is None else safety_stock)

    def safety_stock(self, routes: tuple[Route, ...]) -> float:
        """The share of a vehicle that every route leaves."""
        return max(0, math.floor((1 - max(fullness(self.scenario, routes))) * 1e4 + 1e-6)) / 1e4

    def tour(self, design: Design) -> Array:
        instance, own = self.scenario.instance, np.argsort(self.nodes)
        nodes = []
        for route in design.routes:
            nodes += [instance.depot_nodes[route.depot], *(instance.customer_nodes[id_] for id_ in route.customers)]
        return own[nodes].astype(np.int32)


def _spatial_order(points: Array) -> Array:
    if len(points) <= 1000:
        return np.arange(len(points))
    from scipy.spatial import KDTree

    return KDTree(points).indices


def _neighbours(cost: Array, cost_to: Array, n: int) -> Array:
    """Each customer's nearest customers, itself first."""
    near = np.empty((n, min(n, NEIGHBOURS)), dtype=np.int32)
    for start in range(0, n, _ROWS):
        rows = slice(start, min(n, start + _ROWS))
        both = cost[rows, :n] + cost_to[rows, :n]
        both[np.arange(len(both)), np.arange(start, rows.stop)] = -1
        nearest = np.argpartition(both, near.shape[1] - 1, axis=1)[:, : near.shape[1]]
        order = np.argsort(np.take_along_axis(both, nearest, 1), axis=1, kind="stable")
        near[rows] = np.take_along_axis(nearest, order, 1)
    return near
