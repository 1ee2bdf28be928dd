"""A scenario as the arrays that every method searches on, and the way from a tour back to a design.

A tour lists each route as its depot's node followed by its customers. Customers are the nodes below their count.
With a fleet, the depot is followed by the mark of a pool of vehicles, and RELOAD stands between two trips.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array, inner
from scenarios.model.design import Design, OpenDepot, Route
from scenarios.model.instance import TOLERANCE
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import cheapest_size
from scenarios.routes.loads import depot_loads, fullness

NEIGHBOURS = 100
RELOAD, FIRST_POOL = -1, -2
"""Pool k has the mark FIRST_POOL - k."""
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

    Large instances are renumbered so that customers that are near each other are also near in memory. `free` depots
    cost nothing, and so are open to every run. `room` is what each size can ship. `out_of_reach[depot, customer]`
    and `pools`, the numbers of vehicles, are only for a fleet.
    """

    def __init__(self, scenario: Scenario) -> None:
        instance = scenario.instance
        self.scenario, self.depots = scenario, len(instance.depots)
        served, demand = self._orders()
        self.customers = n = len(served)
        self.nodes = np.r_[served, len(instance.customers) + np.arange(self.depots)]
        self.forced = np.array([depot.id in scenario.force_open for depot in instance.depots])
        self.available = np.array([depot.id not in scenario.force_closed for depot in instance.depots])
        cost = self.matrix(self._cost)
        has_matrix = instance.travel.distances is not None or instance.travel.times is not None
        symmetric = not has_matrix or bool((cost == cost.T).all())
        cost_to = cost if symmetric else np.ascontiguousarray(cost.T)
        sizes, size_costs = offer_table(scenario)
        slack = 1 + TOLERANCE / 2  # half, so that what the search accepts always passes the feasibility check
        self.arrays = Arrays(
            cost,
            cost_to,
            demand,
            _neighbours(lambda rows: self._remoteness(cost[rows, :n], cost_to[rows, :n], rows), n),
            np.argsort(cost[:n, n:] + cost_to[:n, n:], axis=1, kind="stable").astype(np.uint16, order="C"),
            sizes * slack,
            size_costs,
            np.array(list(scenario.unit_costs.values()), dtype=np.float64),
            float(scenario.route_limit * slack),
            float(instance.vehicle_cost),
            symmetric,
        )
        self.room, self.pools = self.arrays.sizes, np.empty(0)
        self.out_of_reach: Array | None = None
        unlimited = scenario.depot_range[1] >= self.available.sum()
        self.free = np.flatnonzero(self.available & ~self.arrays.size_costs.any(axis=1) & unlimited)

    @property
    def orders_per_load(self) -> float:
        return self.arrays.capacity / max(float(self.arrays.demand.mean()), 1e-9)

    def _orders(self) -> tuple[Array, Array]:
        """The instance's node and the demand of each of the search's customers."""
        instance = self.scenario.instance
        order = _spatial_order(instance.points[: len(instance.customers)])
        return order, self.scenario.nominal[order]

    def _cost(self, origins: Array, destinations: Array) -> Array:
        return self.scenario.instance.cost(origins, destinations)

    def _remoteness(self, there: Array, back: Array, rows: slice) -> Array:
        """Between these customers and all others, from the costs of driving there and back."""
        return there + back

    def matrix(self, between: Callable[[Array, Array], Array], precision: type = np.float32) -> Array:
        """Single precision halves the memory. Every result is priced afresh in double precision."""
        result: Array = np.empty((len(self.nodes), len(self.nodes)), dtype=precision)
        for start in range(0, len(result), _ROWS):
            result[start : start + _ROWS] = between(self.nodes[start : start + _ROWS, None], self.nodes[None, :])
        return result

    def routes(self, tour: Array) -> Iterator[Array]:
        """Each route of a tour, its depot first."""
        starts = np.flatnonzero(tour >= self.customers).tolist()
        return (tour[start:end] for start, end in zip(starts, [*starts[1:], len(tour)], strict=False))

    def depots_of(self, tour: Array) -> tuple[int, ...]:
        """The depots, counted from 0, that a tour uses, that are forced open, or that `min_depots` calls for."""
        used = np.union1d(tour[tour >= self.customers] - self.customers, np.flatnonzero(self.forced))
        return tuple(np.union1d(used, self.idle(used)).tolist())

    def idle(self, used: Array) -> Array:
        """The cheapest depots that make up the number."""
        others = np.setdiff1d(np.flatnonzero(self.available), used)
        missing = max(0, self.scenario.depot_range[0] - len(used))
        return others[np.argsort(self.arrays.size_costs[others].min(axis=1), kind="stable")[:missing]]

    def design(self, tour: Array, safety_stock: float | None = None) -> Design:
        return design_of(self.scenario, self.named(tour), safety_stock)

    def named(self, tour: Array) -> tuple[Route, ...]:
        places, ordered = (
            self.scenario.instance.places,
            sorted(self.nodes[route].tolist() for route in self.routes(tour)),
        )
        return tuple(Route(places[home].id, tuple(places[k].id for k in stops)) for home, *stops in ordered)

    def tour(self, design: Design) -> Array:
        instance, positions = self.scenario.instance, np.argsort(self.nodes)
        nodes = []
        for route in design.routes:
            nodes += instance.path(route)[:-1]
        return positions[nodes].astype(np.int32)


def design_of(scenario: Scenario, routes: tuple[Route, ...], safety_stock: float | None = None) -> Design:
    """Each depot gets the cheapest size for its load. The safety stock is by default what the routes leave."""
    loads, offers = depot_loads(scenario, routes), scenario.offers
    opened = {*loads, *scenario.force_open}
    idle = (id_ for id_ in offers if id_ not in opened and id_ not in scenario.force_closed)
    cheapest = sorted(idle, key=lambda id_: min(size.cost for size in offers[id_]))
    opened.update(cheapest[: max(0, scenario.depot_range[0] - len(opened))])
    depots = (
        OpenDepot(id_, cheapest_size(scenario, id_, loads.get(id_, 0)).capacity) for id_ in offers if id_ in opened
    )
    return Design(tuple(depots), routes, safety_stock_of(scenario, routes) if safety_stock is None else safety_stock)


def safety_stock_of(scenario: Scenario, routes: tuple[Route, ...]) -> float:
    """The share of a vehicle that every trip leaves."""
    return max(0, math.floor((1 - max(fullness(scenario, routes))) * 1e4 + 1e-6)) / 1e4


def offer_table(scenario: Scenario) -> tuple[Array, Array]:
    """Sizes and their costs, a row per depot. One with fewer repeats its largest."""
    widest = max(map(len, scenario.offers.values()))
    offers = np.array(
        [[*sizes, *[sizes[-1]] * (widest - len(sizes))] for sizes in scenario.offers.values()], dtype=np.float64
    )
    return offers[:, :, 0].copy(), offers[:, :, 1].copy()


def _spatial_order(points: Array) -> Array:
    if len(points) <= 1000:
        return np.arange(len(points))
    from scipy.spatial import KDTree

    return KDTree(points).indices


def _neighbours(remoteness: Callable[[slice], Array], n: int) -> Array:
    """Each customer's nearest customers, itself first."""
    near = np.empty((n, min(n, NEIGHBOURS)), dtype=np.int32)
    for start in range(0, n, _ROWS):
        rows = slice(start, min(n, start + _ROWS))
        both = remoteness(rows)
        both[np.arange(len(both)), np.arange(start, rows.stop)] = -1
        nearest = np.argpartition(both, near.shape[1] - 1, axis=1)[:, : near.shape[1]]
        order = np.argsort(np.take_along_axis(both, nearest, 1), axis=1, kind="stable")
        near[rows] = np.take_along_axis(nearest, order, 1)
    return near
