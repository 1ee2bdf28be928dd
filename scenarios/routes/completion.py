"""Making a planner's plan whole: with types of vehicle, with new customers, and without former ones."""

import math
from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np

from scenarios.errors import some, warn
from scenarios.model.design import Design, OpenDepot, Route
from scenarios.model.fleet import Pool
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import cheapest_size, exceeds
from scenarios.routes.loads import depot_loads


def with_vehicles(scenario: Scenario, routes: tuple[Route, ...]) -> tuple[Route, ...]:
    """A route without a type gets the cheapest vehicle that is left, may call and holds it, or else the largest."""
    instance, chosen = scenario.instance, list(routes)
    untyped = [k for k, route in enumerate(routes) if route.vehicle is None and route.depot in instance.depot_nodes]
    if None in instance.vehicle_types or not untyped or any(_unknown(scenario, route) for route in routes):
        return routes
    taken = Counter[Pool]()

    def left(route: Route) -> list[Pool]:
        return [pool for pool in instance.fleet if pool.depot in (None, route.depot) and taken[pool] < pool.number]

    for route in routes:
        taken.update([pool for pool in left(route) if pool.id == route.vehicle][:1])
    for k in sorted(untyped, key=lambda k: (_choices(scenario, routes[k]), -_heaviest(scenario, routes[k]))):
        pool = min(left(routes[k]) or instance.fleet, key=partial(_unsuitability, scenario, routes[k]))
        chosen[k], taken[pool] = replace(routes[k], vehicle=pool.id), taken[pool] + 1
    given = some(f"route {k + 1}: {chosen[k].vehicle}" for k in untyped)
    warn(
        f"The design names no type of vehicle for some routes, so each gets the cheapest type that suits it: {given}. "
        "To choose the types yourself, give each route a vehicle."
    )
    return tuple(chosen)


def _unsuitability(scenario: Scenario, route: Route, pool: Pool) -> tuple[float, ...]:
    """Barred calls weigh most, then overloads, then stops beyond its limit, and then the cost."""
    instance, path = scenario.instance, np.array(scenario.instance.path(route))
    overload = max(_overload(scenario, pool, trip) for trip in route.trips)
    cost = pool.cost + pool.distance_cost * float(instance.distance(path[:-1], path[1:]).sum())
    cost += pool.time_cost * pool.pace * float(scenario.travel_time(path[:-1], path[1:]).sum())
    barred = len(scenario.access.barred_on(replace(route, vehicle=pool.id)))
    return barred, overload, max(0, len(route.customers) - pool.max_stops), cost


def _choices(scenario: Scenario, route: Route) -> int:
    """How many pools suit the route."""
    return sum(not any(_unsuitability(scenario, route, pool)[:3]) for pool in scenario.instance.fleet)


def _overload(scenario: Scenario, pool: Pool, trip: tuple[str, ...]) -> float:
    """As a share of the vehicle, by the measure that binds."""
    nodes = [scenario.instance.customer_nodes[id_] for id_ in trip]
    volume = float(scenario.nominal[nodes] @ scenario.instance.bulk[nodes])
    share = max(_load(scenario, trip) / pool.capacity, volume / pool.max_volume)
    return max(0, round(share - scenario.limit_of(1), 9))


def _unknown(scenario: Scenario, route: Route) -> list[str]:
    return [id_ for id_ in route.customers if id_ not in scenario.instance.customer_nodes]


def _heaviest(scenario: Scenario, route: Route) -> float:
    return max(_load(scenario, trip) for trip in route.trips)


def _load(scenario: Scenario, trip: tuple[str, ...]) -> float:
    return float(scenario.nominal[[scenario.instance.customer_nodes[id_] for id_ in trip]].sum())


def completed(scenario: Scenario, design: Design) -> Design:
    """Former customers are taken out. Each new one goes where there is room at least cost, or on a route of its own."""
    instance, known = scenario.instance, {id_ for route in design.routes for id_ in route.customers}
    new = [id_ for id_ in instance.customer_nodes if id_ not in known]
    if former := [id_ for route in design.routes for id_ in _unknown(scenario, route)]:
        warn(f"These customers of the starting design are not in the scenario, so they are left out: {some(former)}.")
    if new:
        warn(f"These customers are missing from the starting design, so they are added to its routes: {some(new)}.")
    kept = (
        Route.of_trips(
            r.depot, ([c for c in trip if c in instance.customer_nodes] for trip in r.trips), r.vehicle, r.start
        )
        for r in design.routes
    )
    routes = list(with_vehicles(scenario, tuple(route for route in kept if route.customers)))
    homes = [depot.id for depot in design.depots]
    sound = all(r.depot in homes and r.vehicle in instance.vehicle_types for r in routes)
    if not (new or former) or not (sound and homes and set(homes) <= instance.depot_nodes.keys()):
        return replace(design, routes=tuple(routes) if former or sound else design.routes)
    for id_ in new:
        _insert(scenario, routes, id_, homes)
    loads = depot_loads(scenario, routes)
    depots = (
        OpenDepot(id_, cheapest_size(scenario, id_, loads[id_]).capacity if exceeds(loads.get(id_, 0), size) else size)
        for id_, size in design.depots
    )
    return replace(design, depots=tuple(depots), routes=tuple(routes))


def _insert(scenario: Scenario, routes: list[Route], customer: str, homes: list[str]) -> None:
    instance, node = scenario.instance, np.array([scenario.instance.customer_nodes[customer]])
    best, place = math.inf, (0, 0, 0)
    for index, route in enumerate(routes):
        pool = instance.vehicle_types[route.vehicle]
        if len(route.customers) >= pool.max_stops or scenario.access.barred_on(
            Route(route.depot, (customer,), pool.id)
        ):
            continue
        for number, trip in enumerate(route.trips):
            if not _overload(scenario, pool, (*trip, customer)):
                path = np.array(instance.path(Route(route.depot, trip)))
                added = (
                    instance.cost(path[:-1], node) + instance.cost(node, path[1:]) - instance.cost(path[:-1], path[1:])
                )
                best, place = min((best, place), (float(added.min()), (index, number, int(added.argmin()))))
    if best < math.inf:
        (index, number, position), trips = place, routes[place[0]].trips
        trips[number] = (*trips[number][:position], customer, *trips[number][position:])
        routes[index] = Route.of_trips(routes[index].depot, trips, routes[index].vehicle, routes[index].start)
    else:
        alone = [Route(home, (customer,), pool.id) for home in homes for pool in instance.fleet]

        def drawbacks(route: Route) -> tuple[float, ...]:
            distance = instance.distance(np.array([instance.depot_nodes[route.depot]]), node).item()
            return len(scenario.access.barred_on(route)), distance, -instance.vehicle_types[route.vehicle].capacity

        routes.append(min(alone, key=drawbacks))
