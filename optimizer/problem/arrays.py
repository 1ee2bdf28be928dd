"""A scenario as the arrays that every method searches on, and the conversion between designs and tours.

With n customers, the customers are the nodes 0 to n - 1, and depot d is the node n + d. A tour (a giant tour) is one
array that holds a whole solution: each route as its depot's node, followed by its customers. With a fleet, the depot is
followed by the mark of a pool of vehicles, and RELOAD stands between two trips.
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
_BLOCK_ROWS = 64  # of a matrix that are computed at once, which limits the temporary memory


class Arrays(NamedTuple):
    """The part of a `Problem` that compiled code reads."""

    cost: Array
    """The cost of driving, by origin and destination."""
    cost_to: Array
    """The transpose of `cost`, so that both directions are read along a row. The same array if it is symmetric."""
    demand: Array
    near: Array
    """By customer: its nearest customers, itself first."""
    near_depots: Array
    """By customer: all depots, the nearest first."""
    sizes: Array
    size_costs: Array
    """By depot and size: its capacity and its opening cost, as in `offer_table`."""
    unit_costs: Array
    """By depot: the cost of shipping one unit."""
    capacity: float
    """The most that a trip may plan to carry."""
    vehicle_cost: float
    symmetric: bool


@inner
def opening_cost(arrays: Arrays, depot: int, load: float) -> float:
    """Return the cost of the depot's cheapest size that holds `load`, or infinity if no size does."""
    cost = np.inf
    for k in range(arrays.sizes.shape[1]):
        if load <= arrays.sizes[depot, k]:
            cost = min(cost, arrays.size_costs[depot, k])
    return cost


class Problem:
    """A scenario with one vehicle type and no timetable, prepared for the search.

    Attributes:
        customers, depots: How many there are of each.
        nodes: The instance's node for each of the search's nodes. Large instances are renumbered, so that customers
            that are near each other are also near in memory.
        forced, available: By depot, whether it must open and whether it may open.
        free: The depots that cost nothing, and that are therefore open in every run.
        room: By depot and size, the most that can be shipped.
        pools: With a fleet, the number of vehicles in each pool.
        out_of_reach: With a fleet, whether a depot cannot serve a customer, by depot and customer.
    """

    def __init__(self, scenario: Scenario) -> None:
        instance = scenario.instance
        self.scenario = scenario
        self.depots = len(instance.depots)
        customer_nodes, demand = self._orders()
        self.customers = n = len(customer_nodes)
        self.nodes = np.r_[customer_nodes, len(instance.customers) + np.arange(self.depots)]
        self.forced = np.array([depot.id in scenario.force_open for depot in instance.depots])
        self.available = np.array([depot.id not in scenario.force_closed for depot in instance.depots])
        cost = self.matrix(self._cost)
        has_matrix = instance.travel.distances is not None or instance.travel.times is not None
        symmetric = not (has_matrix or instance.has_open_routes) or bool((cost == cost.T).all())
        cost_to = cost if symmetric else np.ascontiguousarray(cost.T)
        sizes, size_costs = offer_table(scenario)
        slack = 1 + TOLERANCE / 2  # half, so that what the search accepts always passes the feasibility check
        self.arrays = Arrays(
            cost=cost,
            cost_to=cost_to,
            demand=demand,
            near=_neighbours(lambda rows: self._remoteness(cost[rows, :n], cost_to[rows, :n], rows), n),
            near_depots=np.argsort(cost[:n, n:] + cost_to[:n, n:], axis=1, kind="stable").astype(np.uint16, order="C"),
            sizes=sizes * slack,
            size_costs=size_costs,
            unit_costs=np.array(list(scenario.sites.unit_costs.values()), dtype=np.float64),
            capacity=float(scenario.capacities.route_limit * slack),
            vehicle_cost=float(instance.vehicle_cost),
            symmetric=symmetric,
        )
        self.room = self.arrays.sizes
        self.pools = np.empty(0)
        self.out_of_reach: Array | None = None
        may_all_open = scenario.sites.depot_range[1] >= self.available.sum()
        self.free = np.flatnonzero(self.available & ~self.arrays.size_costs.any(axis=1) & may_all_open)

    @property
    def orders_per_load(self) -> float:
        """How many orders of mean size fit into a vehicle."""
        return self.arrays.capacity / max(float(self.arrays.demand.mean()), 1e-9)

    def _orders(self) -> tuple[Array, Array]:
        """Return the instance's node and the demand of each of the search's customers."""
        instance = self.scenario.instance
        order = _spatial_order(instance.points[: len(instance.customers)])
        return order, self.scenario.nominal[order]

    def _cost(self, origins: Array, destinations: Array) -> Array:
        return self.scenario.instance.cost(origins, destinations)

    def _remoteness(self, there: Array, back: Array, rows: slice) -> Array:
        """Return the measure by which the customers in `rows` rank their neighbours, from the costs both ways."""
        return there + back

    def matrix(self, between: Callable[[Array, Array], Array], precision: type = np.float32) -> Array:
        """Evaluate `between` for all pairs of nodes.

        Single precision halves the memory. It does no harm, since every result is priced again in double precision.
        """
        result: Array = np.empty((len(self.nodes), len(self.nodes)), dtype=precision)
        for start in range(0, len(result), _BLOCK_ROWS):
            rows = slice(start, start + _BLOCK_ROWS)
            result[rows] = between(self.nodes[rows, None], self.nodes[None, :])
        return result

    def routes(self, tour: Array) -> Iterator[Array]:
        """Yield each route's part of the tour, which starts with its depot."""
        starts = np.flatnonzero(tour >= self.customers).tolist()
        return (tour[start:end] for start, end in zip(starts, [*starts[1:], len(tour)], strict=False))

    def depots_of(self, tour: Array) -> tuple[int, ...]:
        """Return the depots, counted from 0, that a tour uses, that are forced open, or that `min_depots` calls for."""
        used = np.union1d(tour[tour >= self.customers] - self.customers, np.flatnonzero(self.forced))
        return tuple(np.union1d(used, self.idle(used)).tolist())

    def idle(self, used: Array) -> Array:
        """Return the cheapest depots that must open beside the `used` ones to reach `min_depots`."""
        others = np.setdiff1d(np.flatnonzero(self.available), used)
        missing = max(0, self.scenario.sites.depot_range[0] - len(used))
        return others[np.argsort(self.arrays.size_costs[others].min(axis=1), kind="stable")[:missing]]

    def design(self, tour: Array, safety_stock: float | None = None) -> Design:
        return design_of(self.scenario, self.named(tour), safety_stock)

    def named(self, tour: Array) -> tuple[Route, ...]:
        """Return the tour's routes with the ids of their places, in a canonical order."""
        places = self.scenario.instance.places
        ordered = sorted(self.nodes[route].tolist() for route in self.routes(tour))
        return tuple(Route(places[home].id, tuple(places[k].id for k in stops)) for home, *stops in ordered)

    def tour(self, design: Design) -> Array:
        """Return the design's routes as a tour."""
        instance_nodes = []
        for route in design.routes:
            instance_nodes += self.scenario.instance.path(route)[:-1]
        search_nodes = np.argsort(self.nodes)
        return search_nodes[instance_nodes].astype(np.int32)


def order_sizes(scenario: Scenario) -> Array:
    """Return the room that each customer needs on an average day: the larger of its delivery and its pickup."""
    if not scenario.instance.has_pickups:
        return scenario.nominal
    return np.maximum(scenario.nominal, scenario.ordering.nominal_pickups)


def design_of(scenario: Scenario, routes: tuple[Route, ...], safety_stock: float | None = None) -> Design:
    """Complete the routes to a design, in which each open depot has the cheapest size for its load.

    Depots without routes open if `force_open` or `min_depots` requires it. The default safety stock is what the
    routes leave.
    """
    loads = depot_loads(scenario, routes)
    offers = scenario.offers
    opened = {*loads, *scenario.force_open}
    idle = (id_ for id_ in offers if id_ not in opened and id_ not in scenario.force_closed)
    cheapest = sorted(idle, key=lambda id_: min(size.cost for size in offers[id_]))
    opened.update(cheapest[: max(0, scenario.sites.depot_range[0] - len(opened))])
    depots = (
        OpenDepot(id_, cheapest_size(scenario, id_, loads.get(id_, 0)).capacity) for id_ in offers if id_ in opened
    )
    return Design(tuple(depots), routes, safety_stock_of(scenario, routes) if safety_stock is None else safety_stock)


def safety_stock_of(scenario: Scenario, routes: tuple[Route, ...]) -> float:
    """Return the share of its vehicle that every trip leaves empty, rounded down to four decimals."""
    return max(0, math.floor((1 - max(fullness(scenario, routes))) * 1e4 + 1e-6)) / 1e4


def offer_table(scenario: Scenario) -> tuple[Array, Array]:
    """Return the sizes and their costs, with a row per depot. A depot with fewer sizes repeats its largest."""
    widest = max(map(len, scenario.offers.values()))
    offers = np.array(
        [[*sizes, *[sizes[-1]] * (widest - len(sizes))] for sizes in scenario.offers.values()], dtype=np.float64
    )
    return offers[:, :, 0].copy(), offers[:, :, 1].copy()


def _spatial_order(points: Array) -> Array:
    """Return an order in which near points are close together. Small instances keep their order."""
    if len(points) <= 1000:
        return np.arange(len(points))
    from scipy.spatial import KDTree

    return KDTree(points).indices


def _neighbours(remoteness: Callable[[slice], Array], n: int) -> Array:
    """Return each customer's nearest customers, itself first."""
    near = np.empty((n, min(n, NEIGHBOURS)), dtype=np.int32)
    for start in range(0, n, _BLOCK_ROWS):
        rows = slice(start, min(n, start + _BLOCK_ROWS))
        block = remoteness(rows)
        block[np.arange(len(block)), np.arange(start, rows.stop)] = -1  # puts the customer itself first
        nearest = np.argpartition(block, near.shape[1] - 1, axis=1)[:, : near.shape[1]]
        order = np.argsort(np.take_along_axis(block, nearest, 1), axis=1, kind="stable")
        near[rows] = np.take_along_axis(nearest, order, 1)
    return near
