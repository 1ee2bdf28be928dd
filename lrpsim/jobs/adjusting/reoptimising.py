"""Searching for better routes around a planner's choices.

The choices become rules of a narrower scenario, on which the usual search runs. Only the chosen depots may open, at
their chosen sizes. Each route that has received a moved customer gets a vehicle of a type of its own, and only that
vehicle may visit the moved customer and its nearest neighbour on the route.
"""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from des.model import Model
from lrpsim.jobs.adjusting.edits import Step
from lrpsim.jobs.search_settings import search_settings
from lrpsim.jobs.solve import for_a_search
from lrpsim.jobs.steered_search import best_designs
from optimizer.problem.budget import Listener
from scenarios.model.design import Design, Route
from scenarios.model.fleet import VehicleType, recounted
from scenarios.model.instance import Customer, Size
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import opening_cost

_UNNAMED = "vehicle"


def what_is_kept(scenario: Scenario) -> str:
    if scenario.is_daily:
        return "The open depots and their sizes are kept. The vehicles and the typical routes are planned again."
    return (
        "The open depots and their sizes are kept. Each customer that you moved stays at its depot, on one vehicle "
        "with its nearest neighbour on that route. A new route that you made keeps exactly its customers. "
        "Everything else may change."
    )


def reoptimised(scenario: Scenario, step: Step, workers: int, progress: Listener | None = None, **limits: Any) -> Step:
    """Return the best design that keeps the planner's choices. Raises InputError if none keeps the rules.

    `limits` are a `time_limit` or `iterations`.
    """
    narrowed = _with_only_its_depots(scenario, step.design)
    start = step.design
    real_types: dict[str | None, str | None] = {}
    if groups := _groups(scenario, step):
        narrowed, start, real_types = _with_own_vehicles(narrowed, step, groups)
    narrowed = for_a_search(narrowed, {"method": "ils", "elite": 1, **limits})
    best = best_designs(Model(narrowed), search_settings(narrowed, {}), workers, start, progress).designs[0]
    routes = tuple(replace(route, vehicle=real_types.get(route.vehicle, route.vehicle)) for route in best.routes)
    design = replace(best, depots=step.design.depots, routes=routes)
    if Counter(routes) == Counter(step.design.routes) and design.fleet == step.design.fleet:
        return step._replace(account="The search found no better routes around your choices.")
    return Step(design, step.moved, "The routes were reoptimised around your choices.")


def _with_only_its_depots(scenario: Scenario, design: Design) -> Scenario:
    sizes = {id_: (Size(size, opening_cost(scenario, id_, size) or 0.0),) for id_, size in design.depots}
    depots = tuple(replace(one, sizes=sizes.get(one.id, one.sizes[:1])) for one in scenario.instance.depots)
    return replace(
        scenario,
        instance=replace(scenario.instance, depots=depots),
        size_range=0.0,
        force_open=tuple(sizes),
        force_closed=tuple(depot.id for depot in depots if depot.id not in sizes),
        new_depots=None,
        min_depots=None,
        max_depots=None,
    )


def _groups(scenario: Scenario, step: Step) -> dict[int, set[str]]:
    """Return the customers who must stay together, by the index of their route.

    A split delivery needs several vehicles, so it cannot be tied to one.
    """
    instance = scenario.instance
    split = step.design.split_customers
    groups = {}
    for index, route in enumerate(step.design.routes):
        moved = set(route.customers).intersection(step.moved) - split
        others = [id_ for id_ in route.customers if id_ not in moved and id_ not in split]
        nodes = np.array([instance.customer_nodes[id_] for id_ in others])
        distances = (instance.distance(np.array([instance.customer_nodes[id_]]), nodes) for id_ in moved if others)
        if moved:
            groups[index] = moved | {others[int(row.argmin())] for row in distances}
    return groups


def _with_own_vehicles(
    scenario: Scenario, step: Step, groups: dict[int, set[str]]
) -> tuple[Scenario, Design, dict[str | None, str | None]]:
    """Give each group a vehicle of its own type. Return the scenario, the design in it, and each type's real name."""
    instance = scenario.instance
    types = {one.id: one for one in instance.vehicles or (VehicleType(_UNNAMED),)}
    real_types: dict[str | None, str | None] = {} if instance.vehicles else {_UNNAMED: None}
    counts = {(pool.id or _UNNAMED, pool.depot): pool.number for pool in instance.fleet}
    routes = [replace(one, vehicle=instance.vehicle_types[one.vehicle].id or _UNNAMED) for one in step.design.routes]
    stand_ins = {id_: [id_] for id_ in types}  # the types that may do the work of each real type
    tied: dict[str, Route] = {}
    for index, group in groups.items():
        route = routes[index]
        base = route.vehicle or _UNNAMED
        own = f"{base} of route {index + 1}"
        if pool := next((key for key in ((base, route.depot), (base, None)) if counts.get(key)), None):
            counts[pool] -= 1
        counts[own, route.depot] = 1
        types[own] = replace(types[base], id=own)
        real_types[own] = real_types.get(base, base)
        routes[index] = replace(route, vehicle=own)
        tied |= dict.fromkeys(group, routes[index])
        if not set(route.customers) <= set(step.moved):
            stand_ins[base].append(own)

    def restricted(customer: Customer) -> Customer:
        if route := tied.get(customer.id):
            return replace(customer, allowed_vehicles=(str(route.vehicle),), depot=route.depot)
        allowed = (instance.vehicles and customer.allowed_vehicles) or stand_ins
        return replace(customer, allowed_vehicles=tuple(id_ for base in allowed for id_ in stand_ins.get(base, ())))

    vehicles = recounted(list(types.values()), counts)
    narrowed = replace(instance, vehicles=vehicles, customers=tuple(map(restricted, instance.customers)))
    return replace(scenario, instance=narrowed), replace(step.design, routes=tuple(routes)), real_types
