"""Turning a design into one with more or fewer depots, from which a search can start."""

from dataclasses import replace

import numpy as np

from lrpsim_jit import Array
from scenarios.model.design import Design, OpenDepot, Route
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import cheapest_size
from scenarios.routes.loads import depot_loads

_MOST_CUSTOMERS = 1500  # by which depots are judged


def with_idle_depot(scenario: Scenario, design: Design) -> Design | None:
    """Return the design with the cheapest further depot, which gets no route. Return None if no other can open."""
    sizes = {depot: cheapest_size(scenario, depot, 0.0) for depot in _closed(scenario, list(dict(design.depots)))}
    if not sizes:
        return None
    cheapest = min(sizes, key=lambda depot: sizes[depot].cost)
    return replace(design, depots=(*design.depots, OpenDepot(cheapest, sizes[cheapest].capacity)))


def with_depot_count(scenario: Scenario, design: Design, count: int) -> Design:
    """Open the most useful depots or close the least useful ones, and move routes to the nearest open depot.

    The result may break limits. It has another number of depots if `count` depots cannot open.
    """
    before = list(dict(design.depots))
    opened = _depots_for(scenario, before, count)
    if opened == before:
        return design
    added = [depot for depot in opened if depot not in before]
    routes = tuple(
        _at_nearest(scenario, route, [route.depot, *added] if route.depot in opened else opened)
        for route in design.routes
    )
    loads = depot_loads(scenario, routes)
    sizes = dict(design.depots)  # a depot may be larger than its planned load, for the sake of busy days
    needed = {depot: cheapest_size(scenario, depot, loads.get(depot, 0.0)).capacity for depot in opened}
    depots = tuple(OpenDepot(depot, max(size, sizes.get(depot, 0.0))) for depot, size in needed.items())
    return replace(design, depots=depots, routes=routes, fleet=None)


def _closed(scenario: Scenario, opened: list[str]) -> list[str]:
    """Return the depots that are closed, but may open."""
    taken = {*opened, *scenario.force_closed}
    return [depot for depot in scenario.offers if depot not in taken]


def _depots_for(scenario: Scenario, depots: list[str], count: int) -> list[str]:
    """Add or drop one depot at a time, by the rents and each customer's trips from its nearest depot."""
    rows = {depot: row for row, depot in enumerate(scenario.offers)}
    trips = _trip_costs(scenario)
    needed = {*scenario.force_open, *(customer.depot for customer in scenario.instance.customers)}

    def cost(opened: list[str]) -> float:
        rents = sum(cheapest_size(scenario, depot, 0.0).cost for depot in opened)
        return rents + float(trips[[rows[depot] for depot in opened]].min(axis=0).sum())

    for _ in range(len(depots), count):
        depots = min(([*depots, new] for new in _closed(scenario, depots)), key=cost, default=depots)
    for _ in range(count, len(depots)):
        fewer = ([depot for depot in depots if depot != old] for old in depots if old not in needed)
        depots = min(fewer, key=cost, default=depots)
    return depots


def _trip_costs(scenario: Scenario) -> Array:
    """Estimate what it costs to serve each customer of a sample, with a row for each depot."""
    instance = scenario.instance
    amounts = scenario.ordering.handled
    step = 1 + len(amounts) // _MOST_CUSTOMERS
    customers = np.arange(0, len(amounts), step)
    depots = np.array(list(instance.depot_nodes.values()))[:, None]
    vehicle = max(instance.fleet, key=lambda pool: pool.capacity)
    # Whatever its demand, some vehicle has to go out to a customer.
    trip_shares = step * np.maximum(amounts[customers] / vehicle.capacity, 1 / len(amounts))
    round_trips = instance.distance(depots, customers) + instance.distance(customers, depots)
    costs: Array = round_trips * trip_shares * (vehicle.distance_cost or 1.0)
    return costs


def _at_nearest(scenario: Scenario, route: Route, depots: list[str]) -> Route:
    """Move the route to the nearest of these depots that may serve its customers."""
    instance = scenario.instance
    stops = np.array([instance.customer_nodes[customer] for customer in route.customers])

    def drawbacks(moved: Route) -> tuple[int, float]:
        home = np.array([instance.depot_nodes[moved.depot]])
        return len(scenario.access.barred_on(moved)), float(instance.distance(home, stops).sum())

    moves = (route if depot == route.depot else replace(route, depot=depot, start=None) for depot in depots)
    return min(moves, key=drawbacks)
