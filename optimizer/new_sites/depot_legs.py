"""An estimate of what a design's routes would cost from any other place. Only the legs at the depot change."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from scenarios.model.design import Design, OpenDepot, Route
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import cheapest_size
from scenarios.routes.loads import depot_loads, stop_loads

_CELLS = 2_000_000  # of places times legs, that are priced at once
_LEAST_CHANCE = 0.01  # of a leg, below which it is left out


class _Legs(NamedTuple):
    """Legs between a depot and customers, route after route, with how often a day each is driven out and back."""

    routes: Array
    nodes: Array
    out: Array
    back: Array


class _Gaps(NamedTuple):
    """The pairs of neighbours on a route between which its depot may lie. A route's first gap is the present one."""

    routes: Array
    before: Array
    after: Array


class DepotLegs:
    """The legs that join routes to their depots: the first, the last, and those of reloads and refills.

    A route that no time window or other rule fixes counts as a ring, which a depot joins where that is cheapest.
    `refills` has each customer's chance of a refill. The estimate only proposes, and the simulated days decide.
    """

    def __init__(self, scenario: Scenario, routes: Sequence[Route], refills: Array, may_cut_anew: bool) -> None:
        instance = scenario.instance
        self.routes = routes
        vehicles = [instance.vehicle_types[route.vehicle] for route in routes]
        self._distance_costs = np.array([vehicle.distance_cost for vehicle in vehicles])
        self._time_costs = np.array([vehicle.time_cost * vehicle.pace for vehicle in vehicles])
        owners = np.repeat(np.arange(len(routes)), [len(route.customers) for route in routes])
        self.loads = np.bincount(owners, stop_loads(scenario, routes), len(routes))
        chances = scenario.ordering.order_chances if scenario.skip_without_order else np.ones(len(refills))
        legs = []
        gaps = []
        for number, route in enumerate(routes):
            nodes = [instance.customer_nodes[id_] for id_ in route.customers]
            legs += [(number, node, refills[node], refills[node]) for node in nodes if refills[node]]
            if may_cut_anew and _is_a_ring(scenario, route):
                gaps += [(number, nodes[k - 1], node) for k, node in enumerate(nodes)]
            else:
                legs += [(number, *leg) for leg in _ends_of_trips(scenario, route, chances)]
        table = np.reshape(legs, (-1, 4))
        self._legs = _Legs(table[:, 0].astype(int), table[:, 1].astype(int), table[:, 2], table[:, 3])
        self._gaps = _Gaps(*np.reshape(gaps, (-1, 3)).astype(int).T)
        self._rings, self._first_gaps = np.unique(self._gaps.routes, return_index=True)

    def _price(self, scenario: Scenario, routes: Array, origins: Array, destinations: Array) -> Array:
        cost = self._distance_costs[routes] * scenario.instance.distance(origins, destinations)
        if self._time_costs.any():
            cost = cost + self._time_costs[routes] * scenario.timing.travel_time(origins, destinations)
        return cost

    def _detours(self, scenario: Scenario, depots: Array) -> Array:
        """Return what it costs to pass through a depot in each gap. The nodes in `depots` broadcast over the gaps."""
        routes, before, after = self._gaps
        through = self._price(scenario, routes, before, depots) + self._price(scenario, routes, depots, after)
        return through - self._price(scenario, routes, before, after)

    def costs(self, scenario: Scenario, places: Array) -> Array:
        """Return the cost of serving each route (columns) from each row of `places`.

        A row has one node for all routes, or a node for each route.
        """
        legs = self._legs
        with_legs, first_legs = np.unique(legs.routes, return_index=True)
        costs = np.zeros((len(places), len(self.routes)))
        step = max(1, _CELLS // (len(legs.nodes) + len(self._gaps.routes) + 1))
        for first in range(0, len(places), step):
            rows = slice(first, first + step)
            by_route = np.broadcast_to(places[rows], costs[rows].shape)
            if len(with_legs):
                nodes = by_route[:, legs.routes]
                driven = legs.out * self._price(scenario, legs.routes, nodes, legs.nodes)
                driven += legs.back * self._price(scenario, legs.routes, legs.nodes, nodes)
                costs[rows, with_legs] = np.add.reduceat(driven, first_legs, axis=1)
            if len(self._rings):
                detours = self._detours(scenario, by_route[:, self._gaps.routes])
                costs[rows, self._rings] += np.minimum.reduceat(detours, self._first_gaps, axis=1)
        return costs

    def _best_gaps(self, scenario: Scenario, homes: Array) -> Array:
        """Return the index of each ring's cheapest gap, given each route's depot node."""
        detours = self._detours(scenario, homes[self._gaps.routes])
        return np.lexsort((detours.round(9), self._gaps.routes))[self._first_gaps]

    def pulls(self, scenario: Scenario, homes: Array) -> tuple[Array, Array, Array]:
        """Return the route, the customer's node and the daily cost per distance of each leg at the depots `homes`."""
        legs = self._legs
        gaps = self._best_gaps(scenario, homes)
        routes = np.r_[legs.routes, self._rings, self._rings]
        nodes = np.r_[legs.nodes, self._gaps.before[gaps], self._gaps.after[gaps]]
        rates = self._distance_costs + self._time_costs * _time_per_distance(scenario)
        return routes, nodes, np.r_[legs.out + legs.back, np.ones(2 * len(gaps))] * rates[routes]

    def design(self, scenario: Scenario, like: Design, opened: Sequence[str], homes: Sequence[str]) -> Design:
        """Return a design `like` another, in which each route leaves from its depot in `homes`."""
        nodes = np.array([scenario.instance.depot_nodes[id_] for id_ in homes])
        shifts = np.zeros(len(self.routes), int)
        shifts[self._rings] = self._best_gaps(scenario, nodes) - self._first_gaps
        routes = tuple(
            replace(route, depot=home, customers=route.customers[shift:] + route.customers[:shift])
            for route, home, shift in zip(self.routes, homes, shifts.tolist(), strict=True)
        )
        loads = depot_loads(scenario, routes)
        depots = (OpenDepot(id_, cheapest_size(scenario, id_, loads.get(id_, 0)).capacity) for id_ in opened)
        return replace(like, depots=tuple(depots), routes=routes, sites=())


def _is_a_ring(scenario: Scenario, route: Route) -> bool:
    """Tell whether a route may begin at any of its customers."""
    instance = scenario.instance
    customers = (instance.customers[instance.customer_nodes[id_]] for id_ in route.customers)
    is_ordered = any(one.earliest or one.latest is not None or one.has_pickup for one in customers)
    return instance.returns(route) and not (route.reloads or is_ordered or scenario.skip_without_order)


def _ends_of_trips(scenario: Scenario, route: Route, chances: Array) -> Iterator[tuple[int, float, float]]:
    """Yield each customer's node with the chances that it is the first and the last stop of its trip."""
    instance = scenario.instance
    for number, trip in enumerate(route.trips, 1):
        nodes = [instance.customer_nodes[id_] for id_ in trip]
        visited = chances[nodes]
        first = visited * np.cumprod(np.r_[1, 1 - visited[:-1]])
        last = visited * np.cumprod(np.r_[1, 1 - visited[:0:-1]])[::-1]
        last *= number < len(route.trips) or instance.returns(route)
        yield from (leg for leg in zip(nodes, first, last, strict=True) if max(leg[1:]) >= _LEAST_CHANCE)


def _time_per_distance(scenario: Scenario) -> float:
    travel = scenario.instance.travel
    if travel.times is None or travel.distances is None:
        return 1 / scenario.speed
    return float(travel.times[0].sum() / (travel.distances[0].sum() or 1))
