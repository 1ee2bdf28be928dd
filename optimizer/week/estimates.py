"""Quick estimates of what a week costs from other depots. Each route keeps its customers."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lrpsim_jit import Array
from optimizer.week.network import useful_sizes
from scenarios.model.design import Design, Route
from scenarios.model.scenario import Scenario
from scenarios.routes.loads import by_route, stop_loads


class RouteCosts:
    """What it costs to drive each of a day's routes from each candidate depot, apart from a constant.

    A route counts as a cycle of customers, into which the depot is inserted where that is cheapest.
    """

    def __init__(self, scenario: Scenario, routes: Sequence[Route], depots: Sequence[str]) -> None:
        instance = scenario.instance
        nodes = np.array([instance.depot_nodes[depot] for depot in depots])[:, None]
        unit_costs = np.array([scenario.sites.unit_costs[depot] for depot in depots])
        self.loads = np.array([sum(loads) for loads in by_route(routes, stop_loads(scenario, routes))])
        self.costs = np.zeros((len(routes), len(depots)))
        self.entries = np.zeros((len(routes), len(depots)), np.int64)
        """The position of the customer with whom a route would begin."""
        for index, route in enumerate(routes):
            stops = np.array([instance.customer_nodes[customer] for customer in route.customers])
            before = np.roll(stops, 1)
            added = instance.distance(before, nodes) + instance.distance(nodes, stops)
            added = added - instance.distance(before, stops)
            rate = instance.vehicle_types[route.vehicle].distance_cost * len(route.trips)
            self.costs[index] = rate * added.min(axis=1) + unit_costs * self.loads[index]
            self.entries[index] = added.argmin(axis=1)

    def assigned(self, depots: Array, capacities: Array) -> Array:
        """Return each route's position among these `depots`. The routes that would lose most choose first."""
        costs = self.costs[:, depots]
        homes: Array = costs.argmin(axis=1)
        if len(depots) == 1 or (np.bincount(homes, self.loads, len(depots)) <= capacities).all():
            return homes
        ordered = np.sort(costs, axis=1)
        room = capacities.copy()
        for route in np.argsort(ordered[:, 0] - ordered[:, 1], kind="stable").tolist():
            fits = room >= min(self.loads[route] / 2, room.max())  # the search can share a route between two depots
            homes[route] = np.where(fits, costs[route], np.inf).argmin()
            room[homes[route]] -= self.loads[route]
        return homes


class Estimator:
    """Estimates a week's cost for any of the `candidates`, from one design for each of its days."""

    def __init__(
        self, days: Sequence[tuple[Scenario, int]], designs: Sequence[Design], candidates: Sequence[str]
    ) -> None:
        pairs = zip(days, designs, strict=True)
        self._days = [(RouteCosts(scenario, one.routes, candidates), count) for (scenario, count), one in pairs]
        self._positions = {depot: position for position, depot in enumerate(candidates)}
        self._sizes = {depot: np.array(useful_sizes(days[0][0].offers[depot])).T for depot in candidates}

    def cost(self, depots: Sequence[str]) -> float:
        """Return the cost of these depots and of the routes from them, apart from a constant."""
        positions = np.array([self._positions[depot] for depot in depots])
        capacities = np.array([self._sizes[depot][0, -1] for depot in depots])
        peaks = np.zeros(len(depots))
        cost = 0.0
        for routes, count in self._days:
            homes = routes.assigned(positions, capacities)
            cost += count * routes.costs[np.arange(len(homes)), positions[homes]].sum()
            peaks = np.maximum(peaks, np.bincount(homes, routes.loads, len(depots)))
        opening = sum(np.interp(peak, *self._sizes[depot]) for depot, peak in zip(depots, peaks, strict=True))
        return float(cost + opening * sum(count for _, count in self._days))


def moved_to(scenario: Scenario, design: Design, depots: Sequence[str]) -> Design:
    """Return the design with each route at one of these depots. If they are its own depots, nothing changes."""
    if {depot.id for depot in design.depots} == set(depots):
        return design
    costs = RouteCosts(scenario, design.routes, depots)
    homes = costs.assigned(np.arange(len(depots)), np.array([scenario.offers[depot][-1].capacity for depot in depots]))
    routes = []
    for route, home, entries in zip(design.routes, homes.tolist(), costs.entries, strict=True):
        entry = 0 if route.reloads or scenario.traits.has_fleet else int(entries[home])
        customers = route.customers[entry:] + route.customers[:entry]
        routes.append(replace(route, depot=depots[home], customers=customers, start=None))
    return replace(design, routes=tuple(routes))
