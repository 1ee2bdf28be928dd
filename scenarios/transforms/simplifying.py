"""A scenario without the rules that bind nothing, so that it gets the same search however it was written down."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from scenarios.model.design import Design
from scenarios.model.fleet import RULES, VehicleType
from scenarios.model.instance import Instance
from scenarios.model.scenario import Scenario
from scenarios.model.variants import without_idle_customers
from scenarios.routes.completion import with_known_customers

_LIMITS = ("max_distance", "max_duration")
_UNLUCKY = 100  # times the longest conceivable plan, which not even a day of refills and traffic reaches


def simplified(scenario: Scenario) -> Scenario:
    """Return the scenario without rules that cannot bind, and without the customers who never order.

    Every design for the result has the same feasibility and cost in the scenario. The only type of vehicle may lose
    its name, which `restated` puts back into a design.
    """
    scenario = without_idle_customers(scenario)
    scenario = _without_idle_choices(scenario)
    scenario = _without_idle_access(scenario)
    scenario = _without_idle_rules(scenario)
    scenario = _without_far_limits(scenario)
    scenario = _without_idle_fleet(scenario)
    return _without_idle_clock(scenario)


def restated(design: Design, scenario: Scenario) -> Design:
    """Return the design with only the customers of `scenario`, and with the name of its only type of vehicle."""
    design = replace(design, routes=with_known_customers(scenario, design.routes))
    if len({pool.id for pool in scenario.fleet}) > 1:
        return design
    return replace(design, routes=tuple(replace(route, vehicle=scenario.fleet[0].id) for route in design.routes))


def _with_instance_fields(scenario: Scenario, **parts: Any) -> Scenario:
    if all(getattr(scenario.instance, name) == value for name, value in parts.items()):
        return scenario
    return replace(scenario, instance=replace(scenario.instance, **parts))


def _without_idle_choices(scenario: Scenario) -> Scenario:
    """Remove skipping if everyone always orders, and bounds that any number of depots meets."""
    if scenario.skip_without_order and (scenario.ordering.order_chances == 1).all():
        scenario = replace(scenario, skip_without_order=False)
    if scenario.min_depots is not None and scenario.min_depots <= 1:
        scenario = replace(scenario, min_depots=None)
    if (scenario.max_depots or 0) >= len(scenario.instance.depots):
        scenario = replace(scenario, max_depots=None)
    return scenario


def _without_idle_access(scenario: Scenario) -> Scenario:
    """Remove radii that hold all customers, lists that allow all vehicle types, and assignments to the only depot."""
    if not scenario.access.rules:
        return scenario
    instance = scenario.instance
    types = {pool.id for pool in instance.fleet if pool.number}
    customers = []
    for customer in instance.customers:
        allowed = tuple(id_ for id_ in customer.allowed_vehicles or () if id_ in types)
        is_restricted = 0 < len(allowed) < len(types)
        depot_id = customer.depot if len(instance.depots) > 1 else None
        customers.append(replace(customer, allowed_vehicles=allowed if is_restricted else None, depot=depot_id))
    everyone = np.arange(len(instance.customers))
    depots = []
    for node, depot in enumerate(instance.depots, len(everyone)):
        binds = depot.radius and depot.radius < instance.distance(np.array([node]), everyone).max()
        depots.append(depot if binds else replace(depot, radius=None))
    return _with_instance_fields(scenario, customers=tuple(customers), depots=tuple(depots))


def _without_idle_rules(scenario: Scenario) -> Scenario:
    """Remove a volume limit that never binds before the weight does, and limits on stops and driving beyond any day."""
    instance = scenario.instance
    idle = []
    if not instance.fleet_rules:
        return scenario
    if all(pool.capacity * instance.unit_volume.max() <= pool.max_volume for pool in instance.fleet):
        idle.append("max_volume")
    if min(pool.max_stops for pool in instance.fleet) >= _most_stops(scenario):
        idle.append("max_stops")
    if min(pool.break_after for pool in instance.fleet) >= _bounds(scenario)[1]:
        idle += ["break_after", "break_duration"]
    unset: dict[str, Any] = dict.fromkeys(idle)
    scenario = replace(scenario, plan_departures=scenario.timing.plans_departures)
    vehicles = tuple(replace(vehicle, **unset) for vehicle in instance.vehicles)
    return _with_instance_fields(scenario, vehicles=vehicles, **unset)


def _most_stops(scenario: Scenario) -> float:
    """Bound the stops of a day. Split deliveries count for the smallest vehicles, and twice for a high demand."""
    smallest = np.min([scenario.capacities.limits_for(pool) for pool in scenario.instance.fleet], axis=0)
    loads = np.ceil(np.maximum(scenario.route_demands, scenario.route_pickups) / smallest)
    return float(np.where(loads > 1, 2 * loads, 1).sum())


def _without_far_limits(scenario: Scenario) -> Scenario:
    """Remove time windows, opening hours and limits that begin at 0 or end beyond any day."""
    instance = scenario.instance
    rules = scenario.operations
    if not (scenario.traits.has_operations or scenario.traits.has_limits):
        return scenario
    farthest, latest = _bounds(scenario)

    def within(limit: float | None, bound: float) -> float | None:
        return limit if limit is not None and limit < bound else None

    def limits_of(owner: Instance | VehicleType) -> dict[str, Any]:
        return {
            "max_distance": within(owner.max_distance, farthest),
            "max_duration": within(owner.max_duration, latest),
        }

    customers = tuple(
        replace(c, earliest=c.earliest or None, latest=within(c.latest, latest)) for c in instance.customers
    )
    depots = tuple(replace(depot, latest=within(depot.latest, latest)) for depot in instance.depots)
    vehicles = tuple(replace(v, latest=within(v.latest, latest), **limits_of(v)) for v in instance.vehicles)
    if all(customer.latest is None for customer in customers):
        rules = replace(rules, late_cost=0.0)
    ends = {depot.latest for depot in depots} | {vehicle.latest for vehicle in vehicles}
    if within(rules.shift_length, latest) is None and ends == {None}:
        rules = replace(rules, overtime_cost=0.0)
    scenario = replace(scenario, operations=rules, plan_departures=scenario.timing.plans_departures)
    return _with_instance_fields(scenario, customers=customers, depots=depots, vehicles=vehicles, **limits_of(instance))


def _bounds(scenario: Scenario) -> tuple[float, float]:
    """Return a distance that no vehicle drives, and a time that no day reaches."""
    instance = scenario.instance
    rules = scenario.operations
    travel = instance.travel
    if travel.distances is None:
        leg = 2 * float(instance.distance(np.array([0]), np.arange(len(instance.places))).max())
    else:
        leg = float(travel.distances.max())
    drive = leg / scenario.speed if travel.times is None else float(travel.times.max())
    drive *= max(pool.pace * (1 + pool.break_duration / pool.break_after) for pool in instance.fleet)
    drive /= scenario.timing.slowest_factor
    stops = len(instance.customers) + _most_stops(scenario)
    held_up = [*(o.start + (o.duration or 0) for o in rules.outages), *(b.start + b.duration for b in rules.breakdowns)]
    held_up += [rules.outage_duration or 0, rules.repair_time or 0, float(scenario.timing.hours[:, 0].max())]
    held_up += [max(pool.earliest for pool in instance.fleet), scenario.timing.last_reopening]
    held_up.append(float(scenario.ordering.handled.sum()) * max(pool.service_time_per_unit for pool in instance.fleet))
    longest = stops * (2 * drive + rules.loading_time + float(scenario.timing.service_times.max())) + sum(held_up)
    return _UNLUCKY * stops * 2 * leg, _UNLUCKY * longest


def _without_idle_fleet(scenario: Scenario) -> Scenario:
    """Remove vehicle counts that exceed the stops, and a table of vehicles with one unlimited type."""
    instance = scenario.instance
    if not instance.vehicles:
        return scenario
    stops = _most_stops(scenario)
    vehicles = (replace(v, count=None) if (v.count or 0) >= stops else v for v in instance.vehicles if v.count != 0)
    scenario = _with_instance_fields(scenario, vehicles=tuple(vehicles) or instance.vehicles)
    fleet = scenario.instance.fleet
    if len({pool.id for pool in fleet}) > 1 or not any(p.depot is None and p.number == math.inf for p in fleet):
        return scenario
    if scenario.timing.has_shifts:  # only a table of vehicles can state them
        return scenario
    only = fleet[0]
    limits = {name: getattr(only, name) if getattr(only, name) < math.inf else None for name in _LIMITS}
    rules = {name: only.rules.get(name) for name in RULES}
    costs = {"vehicle_cost": only.cost, "distance_cost": only.distance_cost, "co2_per_distance": only.co2_per_distance}
    costs["standing_cost"] = only.standing_cost
    return _with_instance_fields(
        scenario, vehicles=(), return_to_depot=only.return_to_depot, **costs, **limits, **rules
    )


def _without_idle_clock(scenario: Scenario) -> Scenario:
    """Remove opening times, speeds, planned departures and free further trips, if no time has a limit or a price."""
    instance = scenario.instance
    rules = scenario.operations
    timed = rules.overtime_cost or rules.outages or rules.outage_probability or rules.stock or scenario.timing.pays_time
    if timed or scenario.traits.has_limits or any(customer.latest is not None for customer in instance.customers):
        return scenario
    timing = scenario.timing
    has_clock = timing.has_hours or timing.has_shifts or timing.plans_departures or timing.has_speed_profile
    if not (has_clock or instance.trips > 1):
        return scenario
    are_free = all(pool.cost + pool.standing_cost == 0 and pool.number == math.inf for pool in instance.fleet)
    depots = tuple(replace(depot, earliest=None) for depot in instance.depots)
    vehicles = tuple(replace(vehicle, earliest=None) for vehicle in instance.vehicles)
    scenario = replace(scenario, plan_departures=False, speed_profile=())
    return _with_instance_fields(scenario, depots=depots, vehicles=vehicles, trips=1 if are_free else instance.trips)
