"""Fixed routes that are not driven on every day: a local search that counts the standing costs of their idle days."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from des.feasibility import is_feasible
from des.model import Model
from des.sampling.streams import Stream
from des.simulation import affordable_days, lay_out, run_days
from optimizer.problem.budget import Budget
from optimizer.problem.objective import Objective, service_of
from optimizer.problem.settings import SearchSettings
from scenarios.model.design import Design, Route
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import cheapest_size, defects, exceeds
from scenarios.routes.loads import depot_loads

_SECONDS_PER_TRIAL = 0.005
_FEWEST_DAYS, _MOST_DAYS = 64, 2000
_LEAST_TRIALS = 300  # however few the iterations
_IDLE_SHARE = 0.01  # of days. A route that stays at home more seldom was priced well enough
_NEAR_ROUTES = 4

_Change = Mapping[int, Route | None]
"""New routes by their position. None removes a route, and the position after the last one adds a route."""


def with_fewer_idle_vehicles(
    model: Model, settings: SearchSettings, budget: Budget, designs: Sequence[Design]
) -> list[Design]:
    """Improve feasible designs by hiring for their seldom driven routes, or by moving those routes' customers."""
    scenario = model.scenario
    objective = Objective(settings.risk_weight, settings.risk_level)
    service = service_of(scenario)
    count = int(np.clip(affordable_days(model, _SECONDS_PER_TRIAL), _FEWEST_DAYS, _MOST_DAYS))
    costs: dict[Design, float] = {}

    def cost(design: Design) -> float:
        if design not in costs:
            days = run_days(lay_out(model, design), Stream.POLICY, 0, count)
            penalty = service.penalty(service.shortfall(service.excess(days.columns), 1)) if service else 0.0
            costs[design] = float(objective.by_day(days.total).mean()) + penalty
            budget.spent += 1
        return costs[design]

    improved = []
    for best in sorted(designs, key=cost):
        budget.record(cost(best))
        neighbours = _neighbours(scenario, best)
        while not budget.expired and (len(costs) < _LEAST_TRIALS or budget.used < 1):
            budget.report("choosing the vehicles to keep")
            design = next(neighbours, None)
            if design is None:
                break
            is_cheaper = not any(defects(scenario, design)) and cost(design) < cost(best) - 1e-9
            if is_cheaper and is_feasible(scenario, design):
                best = design
                budget.record(cost(best))
                neighbours = _neighbours(scenario, best)
        improved.append(best)
    return improved


def _neighbours(scenario: Scenario, design: Design) -> Iterator[Design]:
    """Yield the designs in which a vehicle that is often idle is replaced, or has other work."""
    instance = scenario.instance
    routes = design.routes
    nodes = [np.array([instance.customer_nodes[id_] for id_ in route.customers]) for route in routes]
    idle_shares = [float(np.prod(1 - scenario.ordering.order_chances[stops])) for stops in nodes]
    wasted = np.array([instance.vehicle_types[route.vehicle].standing_cost for route in routes]) * idle_shares
    idle = sorted((k for k, share in enumerate(idle_shares) if share > _IDLE_SHARE), key=lambda k: -wasted[k])
    for index in idle:
        yield from (_changed(scenario, design, change) for change in _other_vehicles(scenario, routes, index))
    for index in idle:
        others = [k for k in range(len(routes)) if k != index]
        near = sorted(others, key=lambda k: instance.distance(nodes[index][:, None], nodes[k]).min())[:_NEAR_ROUTES]
        yield from (_changed(scenario, design, change) for change in _other_routes(scenario, routes, index, near))


def _types_at(scenario: Scenario, depot: str) -> list[str | None]:
    return list(dict.fromkeys(pool.id for pool in scenario.fleet if pool.depot in (None, depot)))


def _other_vehicles(scenario: Scenario, routes: Sequence[Route], index: int) -> Iterator[_Change]:
    """Yield the changes that give a route another type of vehicle, which may be that of another route."""
    route = routes[index]
    for type_ in _types_at(scenario, route.depot):
        if type_ != route.vehicle:
            yield {index: replace(route, vehicle=type_, start=None)}
    for k, other in enumerate(routes):
        if other.vehicle != route.vehicle:
            yield {
                index: replace(route, vehicle=other.vehicle, start=None),
                k: replace(other, vehicle=route.vehicle, start=None),
            }


def _other_routes(scenario: Scenario, routes: Sequence[Route], index: int, near: Sequence[int]) -> Iterator[_Change]:
    """Yield the changes that join a route to a `near` one, or that move one of its customers."""
    route = routes[index]
    for k in near:
        other = routes[k]
        joined = other
        for customer in route.customers:
            joined = _with_customer(scenario, joined, customer)
        for type_ in _types_at(scenario, other.depot):
            yield {index: None, k: replace(joined, vehicle=type_)}
            if len(other.trips) + len(route.trips) <= scenario.instance.trips:
                yield {index: None, k: Route.of_trips(other.depot, [*other.trips, *route.trips], type_)}
    for customer in route.customers if len(route.customers) > 1 else ():
        rest = Route.of_trips(route.depot, ([c for c in trip if c != customer] for trip in route.trips), route.vehicle)
        yield from ({index: rest, k: _with_customer(scenario, routes[k], customer)} for k in near)
        for type_ in _types_at(scenario, route.depot):
            yield {index: rest, len(routes): Route(route.depot, (customer,), type_)}


def _with_customer(scenario: Scenario, route: Route, customer: str) -> Route:
    """Return the route with the customer at the place that adds the least distance."""
    instance = scenario.instance
    path = np.array(instance.path(route))
    node = np.array([instance.customer_nodes[customer]])
    before, after = path[:-1], path[1:]
    added = instance.distance(before, node) + instance.distance(node, after) - instance.distance(before, after)
    leg = int(added.argmin())
    trips = [list(trip) for trip in route.trips]
    for trip in trips:
        if leg <= len(trip):
            trip.insert(leg, customer)
            break
        leg -= len(trip) + 1
    return Route.of_trips(route.depot, trips, route.vehicle)


def _changed(scenario: Scenario, design: Design, change: _Change) -> Design:
    """Apply a change, and enlarge each depot that becomes too small."""
    routes = tuple(filter(None, {**dict(enumerate(design.routes)), **change}.values()))
    loads = depot_loads(scenario, routes)
    depots = tuple(
        depot._replace(size=cheapest_size(scenario, depot.id, loads[depot.id]).capacity)
        if exceeds(loads.get(depot.id, 0.0), depot.size)
        else depot
        for depot in design.depots
    )
    return replace(design, depots=depots, routes=routes)
