"""Completing a planner's design: it gets types of vehicle and the new customers, and loses the former customers."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from scenarios.errors import some, warn
from scenarios.model.design import Design, OpenDepot, Route
from scenarios.model.fleet import Pool, missing_vehicles
from scenarios.model.operations import ON_TIME
from scenarios.model.scenario import Scenario
from scenarios.routes.departures import outline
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
    heaviest_trip = max(sum(_amounts(scenario, trip)) for trip in route.trips)
    return suitable, -heaviest_trip


def _misfit(scenario: Scenario, route: Route, pool: Pool) -> _Misfit:
    route = replace(route, vehicle=pool.id)
    found = list(load_violations(scenario, route, _demands(scenario, route.customers)))
    overload = max((violation.share for violation in found if violation.limit in TRIP_LIMITS), default=0.0)
    has_hours = scenario.timing.has_shifts
    day = outline(scenario, route, _amounts(scenario, route.customers)) if has_hours else None
    outside_its_hours = (day.late if day else 0.0) + (max(0.0, pool.earliest - route.start) if route.start else 0.0)
    return _Misfit(
        access_violations=sum(violation.limit == "access" for violation in found),
        overload_share=round(overload, 9),
        excess_over_day_limits=sum(violation.excess for violation in day_violations(scenario, route, day))
        + outside_its_hours,
    )


def _misfit_and_cost(scenario: Scenario, route: Route, pool: Pool) -> tuple[_Misfit, float]:
    path = np.array(scenario.instance.driven_path(replace(route, vehicle=pool.id)))
    distance = float(scenario.instance.distance(path[:-1], path[1:]).sum())
    driving_time = pool.pace * float(scenario.timing.travel_time(path[:-1], path[1:]).sum())
    cost = pool.cost + pool.standing_cost + pool.distance_cost * distance + pool.time_cost * driving_time
    return _misfit(scenario, route, pool), cost


def _unknown_customers(scenario: Scenario, route: Route) -> list[str]:
    return [customer for customer in route.customers if customer not in scenario.instance.customer_nodes]


def _demands(scenario: Scenario, customers: tuple[str, ...]) -> list[float]:
    return [scenario.route_demands.item(scenario.instance.customer_nodes[customer]) for customer in customers]


def _amounts(scenario: Scenario, customers: tuple[str, ...]) -> list[float]:
    """Return what each of these customers receives and hands back together."""
    nodes = [scenario.instance.customer_nodes[customer] for customer in customers]
    return (scenario.route_demands[nodes] + scenario.route_pickups[nodes]).tolist()


def completed(scenario: Scenario, design: Design) -> Design:
    """Return the design without its former customers, and with each new customer inserted at the least cost."""
    instance = scenario.instance
    new = on_no_route(scenario, design, ~scenario.ordering.is_idle)
    former = [customer for route in design.routes for customer in _unknown_customers(scenario, route)]
    if former:
        warn(f"These customers of the starting design are not in the scenario, so they are left out: {some(former)}.")
    if new:
        warn(f"These customers are missing from the starting design, so they are added to its routes: {some(new)}.")

    routes = list(with_vehicles(scenario, with_known_customers(scenario, design.routes)))
    opened = [depot.id for depot in design.depots]
    are_routes_valid = all(route.depot in opened and route.vehicle in instance.vehicle_types for route in routes)
    are_depots_valid = bool(opened) and set(opened) <= instance.depot_nodes.keys()
    if not (new or former) or not (are_routes_valid and are_depots_valid):
        return replace(design, routes=tuple(routes) if former or are_routes_valid else design.routes)

    for customer in new:
        if not _insert(scenario, routes, customer, _keeps_limits):
            routes.append(next(_own_routes(scenario, customer, opened)))
    loads = depot_loads(scenario, routes)
    depots = tuple(_large_enough(scenario, depot, loads.get(depot.id, 0)) for depot in design.depots)
    return replace(design, depots=depots, routes=tuple(routes))


def on_no_route(scenario: Scenario, design: Design, among: Array) -> list[str]:
    """Return the customers whom the design does not visit, among those that this mask marks."""
    visited = {customer for route in design.routes for customer in route.customers}
    return [customer for customer in compress(scenario.instance.customer_nodes, among) if customer not in visited]


def joined_by(scenario: Scenario, design: Design, customers: list[str]) -> Design:
    """Return the design with each of these customers on the route where it costs least. The depots stay as they are.

    A customer who fits on no route gets a vehicle of its own. If none is left, a route takes it beyond its limits.
    """
    routes = list(design.routes)
    opened = [depot.id for depot in design.depots]
    for customer in customers:
        if _insert(scenario, routes, customer, _keeps_limits):
            continue
        own_routes = list(_own_routes(scenario, customer, opened))
        spare = first_with_a_vehicle(scenario, routes, own_routes)
        if spare or not _insert(scenario, routes, customer, _has_access):
            routes.append(spare or own_routes[0])
    return replace(design, routes=tuple(routes))


def first_with_a_vehicle(scenario: Scenario, routes: Sequence[Route], options: Iterable[Route]) -> Route | None:
    """Return the first option that may visit its customers, and for which a vehicle is left beside the `routes`."""
    lacking = _lacking_vehicles(scenario, routes)
    allowed = (route for route in options if not scenario.access.barred_on(route))
    return next((route for route in allowed if _lacking_vehicles(scenario, [*routes, route]) == lacking), None)


def with_stop(scenario: Scenario, route: Route, customer: str) -> Route:
    """Return the route with one more customer: at the cheapest place that keeps its limits, or else at the cheapest."""
    routes = [route]
    if not _insert(scenario, routes, customer, _keeps_limits):
        _insert(scenario, routes, customer, lambda *_: True)
    return routes[0]


def with_spare_vehicle(scenario: Scenario, others: Sequence[Route], route: Route) -> Route:
    """Give a route the type of vehicle that suits it best, among those that the `others` leave at its depot."""
    pools = sorted(scenario.instance.fleet, key=partial(_misfit_and_cost, scenario, route))
    options = [replace(route, vehicle=pool.id) for pool in pools]
    return first_with_a_vehicle(scenario, others, options) or options[0]


def _lacking_vehicles(scenario: Scenario, routes: Sequence[Route]) -> int:
    instance = scenario.instance
    used = Counter((instance.vehicle_types[route.vehicle].id, route.depot) for route in routes)
    return missing_vehicles(instance.fleet, used)


def with_known_customers(scenario: Scenario, routes: tuple[Route, ...]) -> tuple[Route, ...]:
    """Return the routes without the customers who are not in the scenario. A route that is left empty is dropped."""
    known = scenario.instance.customer_nodes
    shortened = []
    for route in routes:
        trips = ([customer for customer in trip if customer in known] for trip in route.trips)
        shortened.append(Route.of_trips(route.depot, trips, route.vehicle, route.start))
    return tuple(route for route in shortened if route.customers)


def _large_enough(scenario: Scenario, depot: OpenDepot, load: float) -> OpenDepot:
    size = cheapest_size(scenario, depot.id, load).capacity if exceeds(load, depot.size) else depot.size
    return OpenDepot(depot.id, size)


class _Insertion(NamedTuple):
    """A place for a customer: a `position` in a trip of the route with that index."""

    added_cost: float
    route: int
    trip: int
    position: int


def _insert(
    scenario: Scenario, routes: list[Route], customer: str, accepts: Callable[[Scenario, Route, Route, int], bool]
) -> bool:
    """Insert the customer at the cheapest place that is accepted. Return whether there is such a place.

    `accepts` gets the route before and after the insertion, and the index of the trip that has changed.
    """
    for _, index, trip, position in sorted(_insertions(scenario, routes, customer)):
        route = routes[index]
        trips = route.trips
        trips[trip] = (*trips[trip][:position], customer, *trips[trip][position:])
        longer = Route.of_trips(route.depot, trips, route.vehicle, route.start)
        if accepts(scenario, route, longer, trip):
            routes[index] = longer
            return True
    return False


def _insertions(scenario: Scenario, routes: list[Route], customer: str) -> Iterator[_Insertion]:
    """Yield the places for a customer. Without deadlines and pickups, only a trip's cheapest place can be the best."""
    instance = scenario.instance
    node = np.array([instance.customer_nodes[customer]])
    does_order_matter = _has_deadlines(scenario) or instance.has_pickups
    for index, route in enumerate(routes):
        rate = instance.vehicle_types[route.vehicle].distance_cost
        for trip_index, trip in enumerate(route.trips):
            path = np.array(instance.path(Route(route.depot, trip)))
            before, after = path[:-1], path[1:]
            added = instance.distance(before, node) + instance.distance(node, after) - instance.distance(before, after)
            if not instance.returns(route) and trip_index == len(route.reloads):
                added[-1] = instance.distance(before[-1:], node).item()
            for position in range(len(added)) if does_order_matter else [int(added.argmin())]:
                yield _Insertion(rate * float(added[position]), index, trip_index, position)


def _has_deadlines(scenario: Scenario) -> bool:
    return scenario.traits.has_limits or scenario.timing.keeps_windows or bool(scenario.operations.late_cost)


def _keeps_limits(scenario: Scenario, route: Route, longer: Route, trip: int) -> bool:
    """Tell whether a route with one more stop keeps its limits, and makes no delivery later than its time window."""
    changed = Route(route.depot, longer.trips[trip], route.vehicle)
    if any(load_violations(scenario, changed, _demands(scenario, changed.customers))):
        return False
    if not _has_deadlines(scenario):
        return True
    day = outline(scenario, longer, _amounts(scenario, longer.customers))
    if any(day_violations(scenario, longer, day)):
        return False
    return day.late <= outline(scenario, route, _amounts(scenario, route.customers)).late + ON_TIME


def _has_access(scenario: Scenario, route: Route, longer: Route, trip: int) -> bool:
    return scenario.access.barred_on(longer) == scenario.access.barred_on(route)


def _own_routes(scenario: Scenario, customer: str, depots: list[str]) -> Iterator[Route]:
    """Yield the routes to this customer alone, ordered by access, the nearest depot and the largest vehicle."""
    instance = scenario.instance
    node = np.array([instance.customer_nodes[customer]])

    def drawbacks(route: Route) -> tuple[float, ...]:
        distance = instance.distance(np.array([instance.depot_nodes[route.depot]]), node).item()
        return len(scenario.access.barred_on(route)), distance, -instance.vehicle_types[route.vehicle].capacity

    yield from sorted((Route(d, (customer,), pool.id) for d in depots for pool in instance.fleet), key=drawbacks)
