"""Handing whole routes from one depot to another."""

from collections import Counter
from dataclasses import replace

import numpy as np

from scenarios.model.design import Design, Route
from scenarios.model.scenario import Scenario
from scenarios.routes.completion import first_with_a_vehicle, with_spare_vehicle
from scenarios.routes.feasibility import exceeds, fleet_of
from scenarios.routes.loads import depot_loads, stop_loads
from scenarios.routes.own_fleet import as_fleet


def handed_over(scenario: Scenario, design: Design, closing: str) -> tuple[Route, ...]:
    """Return the routes, with those of a closing depot at the open depots that suit them best.

    A depot suits a route if it has access, a vehicle and room for it. Among those, the cheapest takes the route.
    """
    routes = list(design.routes)
    loads = depot_loads(scenario, routes)
    room = {id_: size - loads.get(id_, 0.0) for id_, size in design.depots if id_ != closing}
    leaving = {k: _load_of(scenario, route) for k, route in enumerate(routes) if route.depot == closing}
    for index in sorted(leaving, key=lambda k: -leaving[k]):
        others = routes[:index] + routes[index + 1 :]
        options = [_started_from(scenario, routes[index], depot) for depot in room]
        options.sort(key=lambda route: (exceeds(leaving[index], room[route.depot]), _cost_of(scenario, route)))
        chosen = first_with_a_vehicle(scenario, others, options) or with_spare_vehicle(scenario, others, options[0])
        room[chosen.depot] -= leaving[index]
        routes[index] = chosen
    return tuple(routes)


def taken_over(scenario: Scenario, design: Design, opening: str, room: float, fixed: set[str]) -> tuple[Route, ...]:
    """Return the routes, with those that cost less from a new depot moved there, as far as its `room` allows.

    A route stays where it is if it visits one of the `fixed` customers.
    """
    routes = list(design.routes)
    options = {
        k: _started_from(scenario, one, opening) for k, one in enumerate(routes) if fixed.isdisjoint(one.customers)
    }
    savings = {k: _cost_of(scenario, routes[k]) - _cost_of(scenario, option) for k, option in options.items()}
    for index in sorted((k for k in savings if savings[k] > 0), key=lambda k: -savings[k]):
        load = _load_of(scenario, routes[index])
        others = routes[:index] + routes[index + 1 :]
        if not exceeds(load, room) and first_with_a_vehicle(scenario, others, [options[index]]):
            routes[index] = options[index]
            room -= load
    return tuple(routes)


def with_vehicles_following(scenario: Scenario, before: Design, after: Design) -> Design:
    """Return `after` with a fleet that has followed its routes, if the design states a fleet.

    Both have their routes in the same order. The spare vehicles of a closed depot go to the nearest open depot,
    unless the scenario bases them at the closed one.
    """
    if before.fleet is None:
        return after
    instance = scenario.instance
    types = instance.vehicle_types
    fleet = fleet_of(instance, before)
    for old, new in zip(before.routes, after.routes, strict=True):
        if fleet[types[old.vehicle].id, old.depot] > 0:
            fleet[types[old.vehicle].id, old.depot] -= 1
            fleet[types[new.vehicle].id, new.depot] += 1
    opened = [depot.id for depot in after.depots]
    nodes = np.array([instance.depot_nodes[id_] for id_ in opened])
    movable = {pool.id for pool in instance.fleet if pool.depot is None and pool.number}
    kept = Counter[tuple[str | None, str]]()
    for (vehicle, depot), number in fleet.items():
        if depot in opened:
            kept[vehicle, depot] += number
        elif vehicle in movable:
            distances = instance.distance(np.array([instance.depot_nodes[depot]]), nodes)
            kept[vehicle, opened[int(distances.argmin())]] += number
    return replace(after, fleet=as_fleet(kept))


def _started_from(scenario: Scenario, route: Route, depot: str) -> Route:
    """Return the route from another depot. If only distance matters, it joins its round of stops at the best place."""
    instance = scenario.instance
    moved = replace(route, depot=depot, start=None)
    home, *nodes, _ = instance.path(Route(depot, route.customers))
    has_windows = any(instance.customers[k].earliest or instance.customers[k].latest is not None for k in nodes)
    if route.reloads or has_windows or instance.has_pickups or not instance.returns(route):
        return moved
    firsts = np.array(nodes)
    lasts = np.roll(firsts, 1)
    ends = np.array([home])
    added = instance.distance(ends, firsts) + instance.distance(lasts, ends) - instance.distance(lasts, firsts)
    first = int(added.argmin())
    return replace(moved, customers=route.customers[first:] + route.customers[:first])


def _load_of(scenario: Scenario, route: Route) -> float:
    return float(stop_loads(scenario, [route]).sum())


def _cost_of(scenario: Scenario, route: Route) -> float:
    """Estimate the part of a route's cost that depends on its depot."""
    instance = scenario.instance
    path = np.array(instance.driven_path(route))
    driving = instance.vehicle_types[route.vehicle].distance_cost * float(instance.distance(path[:-1], path[1:]).sum())
    return driving + scenario.sites.unit_costs[route.depot] * _load_of(scenario, route)
