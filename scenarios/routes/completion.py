"""Completing a planner's design: it gets types of vehicle and the new customers, and loses the former customers."""

import math
from collections import Counter
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from scenarios.errors import some, warn
from scenarios.model.design import Design, OpenDepot, Route
from scenarios.model.fleet import Pool
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import cheapest_size, exceeds
from scenarios.routes.loads import depot_loads
from scenarios.routes.violations import TRIP_LIMITS, day_violations, load_violations


class _Misfit(NamedTuple):
    """How badly a type of vehicle suits a route. The fields are in order of importance, and all 0 if it suits."""

    access_violations: int
    overload_share: float
    excess_over_day_limits: float


def with_vehicles(scenario: Scenario, routes: tuple[Route, ...]) -> tuple[Route, ...]:
    """Give each route without a type of vehicle the cheapest one that is left and suits it, or else the closest fit."""
    instance = scenario.instance
    untyped = [k for k, route in enumerate(routes) if route.vehicle is None and route.depot in instance.depot_nodes]
    if None in instance.vehicle_types or not untyped or any(_unknown_customers(scenario, route) for route in routes):
        return routes
    taken = Counter[Pool]()

    def available(route: Route) -> list[Pool]:
        return [pool for pool in instance.fleet if pool.depot in (None, route.depot) and taken[pool] < pool.number]

    for route in routes:
        taken.update([pool for pool in available(route) if pool.id == route.vehicle][:1])
    typed = list(routes)
    for index in sorted(untyped, key=lambda index: _ease(scenario, routes[index])):
        route = routes[index]
        pool = min(available(route) or instance.fleet, key=partial(_misfit_and_cost, scenario, route))
        typed[index] = replace(route, vehicle=pool.id)
        taken[pool] += 1
    given = some(f"route {index + 1}: {typed[index].vehicle}" for index in untyped)
    warn(
        f"The design names no type of vehicle for some routes, so each gets the cheapest type that suits it: {given}. "
        "To choose the types yourself, give each route a vehicle."
    )
    return tuple(typed)


def _ease(scenario: Scenario, route: Route) -> tuple[int, float]:
    """Return a sort key that puts first the routes that few vehicles suit, and among those the heaviest."""
    suitable = sum(not any(_misfit(scenario, route, pool)) for pool in scenario.instance.fleet)
    heaviest_trip = max(sum(_demands(scenario, trip)) for trip in route.trips)
    return suitable, -heaviest_trip


def _misfit(scenario: Scenario, route: Route, pool: Pool) -> _Misfit:
    route = replace(route, vehicle=pool.id)
    found = list(load_violations(scenario, route, _demands(scenario, route.customers)))
    overload = max((violation.share for violation in found if violation.limit in TRIP_LIMITS), default=0.0)
    return _Misfit(
        access_violations=sum(violation.limit == "access" for violation in found),
        overload_share=round(overload, 9),
        excess_over_day_limits=sum(violation.excess for violation in day_violations(scenario, route)),
    )


def _misfit_and_cost(scenario: Scenario, route: Route, pool: Pool) -> tuple[_Misfit, float]:
    path = np.array(scenario.instance.path(route))
    distance = float(scenario.instance.distance(path[:-1], path[1:]).sum())
    driving_time = pool.pace * float(scenario.timing.travel_time(path[:-1], path[1:]).sum())
    cost = pool.cost + pool.distance_cost * distance + pool.time_cost * driving_time
    return _misfit(scenario, route, pool), cost


def _unknown_customers(scenario: Scenario, route: Route) -> list[str]:
    return [customer for customer in route.customers if customer not in scenario.instance.customer_nodes]


def _demands(scenario: Scenario, customers: tuple[str, ...]) -> list[float]:
    return [scenario.nominal.item(scenario.instance.customer_nodes[customer]) for customer in customers]


def completed(scenario: Scenario, design: Design) -> Design:
    """Return the design without its former customers, and with each new customer inserted at the least cost."""
    instance = scenario.instance
    visited = {customer for route in design.routes for customer in route.customers}
    new = [customer for customer in instance.customer_nodes if customer not in visited]
    former = [customer for route in design.routes for customer in _unknown_customers(scenario, route)]
    if former:
        warn(f"These customers of the starting design are not in the scenario, so they are left out: {some(former)}.")
    if new:
        warn(f"These customers are missing from the starting design, so they are added to its routes: {some(new)}.")

    shortened = (_without_unknown_customers(scenario, route) for route in design.routes)
    routes = list(with_vehicles(scenario, tuple(route for route in shortened if route.customers)))
    opened = [depot.id for depot in design.depots]
    are_routes_valid = all(route.depot in opened and route.vehicle in instance.vehicle_types for route in routes)
    are_depots_valid = bool(opened) and set(opened) <= instance.depot_nodes.keys()
    if not (new or former) or not (are_routes_valid and are_depots_valid):
        return replace(design, routes=tuple(routes) if former or are_routes_valid else design.routes)

    for customer in new:
        if not _insert(scenario, routes, customer):
            routes.append(_own_route(scenario, customer, opened))
    loads = depot_loads(scenario, routes)
    depots = tuple(_large_enough(scenario, depot, loads.get(depot.id, 0)) for depot in design.depots)
    return replace(design, depots=depots, routes=tuple(routes))


def _without_unknown_customers(scenario: Scenario, route: Route) -> Route:
    known = scenario.instance.customer_nodes
    trips = ([customer for customer in trip if customer in known] for trip in route.trips)
    return Route.of_trips(route.depot, trips, route.vehicle, route.start)


def _large_enough(scenario: Scenario, depot: OpenDepot, load: float) -> OpenDepot:
    size = cheapest_size(scenario, depot.id, load).capacity if exceeds(load, depot.size) else depot.size
    return OpenDepot(depot.id, size)


def _insert(scenario: Scenario, routes: list[Route], customer: str) -> bool:
    """Insert the customer where it adds the least cost and violates nothing. Return whether there is such a place."""
    instance = scenario.instance
    node = np.array([instance.customer_nodes[customer]])
    least_cost = math.inf
    best_place = None
    for index, route in enumerate(routes):
        if any(day_violations(scenario, replace(route, customers=(*route.customers, customer)))):
            continue
        for trip_index, trip in enumerate(route.trips):
            longer = Route(route.depot, (*trip, customer), route.vehicle)
            if any(load_violations(scenario, longer, _demands(scenario, longer.customers))):
                continue
            path = np.array(instance.path(Route(route.depot, trip)))
            before, after = path[:-1], path[1:]
            added_costs = instance.cost(before, node) + instance.cost(node, after) - instance.cost(before, after)
            if added_costs.min() < least_cost:
                least_cost = float(added_costs.min())
                best_place = index, trip_index, int(added_costs.argmin())
    if best_place is None:
        return False
    index, trip_index, position = best_place
    route = routes[index]
    trips = route.trips
    trips[trip_index] = (*trips[trip_index][:position], customer, *trips[trip_index][position:])
    routes[index] = Route.of_trips(route.depot, trips, route.vehicle, route.start)
    return True


def _own_route(scenario: Scenario, customer: str, depots: list[str]) -> Route:
    """Return a route to this customer alone: one that has access, from the nearest depot, by the largest vehicle."""
    instance = scenario.instance
    node = np.array([instance.customer_nodes[customer]])

    def drawbacks(route: Route) -> tuple[float, ...]:
        distance = instance.distance(np.array([instance.depot_nodes[route.depot]]), node).item()
        return len(scenario.access.barred_on(route)), distance, -instance.vehicle_types[route.vehicle].capacity

    return min((Route(depot, (customer,), pool.id) for depot in depots for pool in instance.fleet), key=drawbacks)
