"""The vehicles that a design keeps, and their standing costs."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from scenarios.model.design import Design, Vehicles
from scenarios.model.fleet import VehicleType, recounted
from scenarios.model.instance import Instance
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import fleet_of, pools_to_hire
from scenarios.routes.lost_sales import LostSales


class Kept(NamedTuple):
    """So many vehicles of one type are kept at a depot. `cost` is the standing cost of them all, for a day."""

    depot: str
    vehicle: str | None
    number: int
    cost: float


def kept_vehicles(instance: Instance, design: Design) -> tuple[Kept, ...]:
    """Return the vehicles with a standing cost that the design has in its fleet, or needs for its routes."""
    if not instance.has_standing_costs:
        return ()
    types = instance.vehicle_types
    counts = fleet_of(instance, design) | Counter((types[route.vehicle].id, route.depot) for route in design.routes)
    rows = (Kept(depot, id_, number, number * types[id_].standing_cost) for (id_, depot), number in counts.items())
    return tuple(sorted(row for row in rows if row.cost))


def as_fleet(counts: Mapping[tuple[str | None, str], int]) -> tuple[Vehicles, ...]:
    """Return numbers of vehicles, by type and depot, as a design's fleet."""
    return tuple(sorted(Vehicles(depot, number, id_) for (id_, depot), number in counts.items() if number))


def with_stated_fleet(instance: Instance, design: Design) -> Design:
    """Give a design a fleet, if it has none and vehicles have standing costs. The design must have no defects.

    It keeps the vehicles of its routes. Without routes, it keeps all that the scenario has at its depots.
    """
    if design.fleet is not None or not instance.has_standing_costs:
        return design
    counts = Counter({(row.vehicle, row.depot): row.number for row in kept_vehicles(instance, design)})
    for pool in () if design.routes else instance.fleet:
        if pool.standing_cost and pool.depot in (None, *dict(design.depots)):
            counts[pool.id, pool.depot or design.depots[0].id] += int(pool.number)
    return replace(design, fleet=as_fleet(counts))


def with_own_fleet(scenario: Scenario, design: Design) -> Scenario:
    """With the design's vehicles in place of the scenario's, if it has any. Without a table, their type gets a name.

    The vehicles that the design may hire stay as they are.
    """
    instance = scenario.instance
    if design.routes:
        design = with_stated_fleet(instance, design)
    if design.fleet is None:
        return scenario
    counts: dict[tuple[str, str | None], float] = {
        (id_ or "vehicle", depot): number for (id_, depot), number in fleet_of(instance, design).items()
    }
    counts |= {(pool.id or "vehicle", pool.depot): pool.number for pool in pools_to_hire(instance, design)}
    vehicles, customers = recounted(instance.vehicles or (VehicleType("vehicle"),), counts), instance.customers
    if not instance.vehicles:
        customers = tuple(replace(customer, allowed_vehicles=None) for customer in customers)
    return replace(scenario, instance=replace(instance, vehicles=vehicles, customers=customers))


def paid_by_use(scenario: Scenario) -> Scenario:
    """Return the scenario in which a standing cost is part of the cost of using a vehicle for a day.

    A design costs the same in both if each of its vehicles drives on every day.
    """
    instance = scenario.instance
    if not instance.has_standing_costs:
        return scenario
    costs = {id_: pool.cost + pool.standing_cost for id_, pool in instance.vehicle_types.items()}
    vehicles = tuple(replace(vehicle, cost=costs[vehicle.id], standing_cost=None) for vehicle in instance.vehicles)
    usual = instance.vehicle_cost + instance.standing_cost
    return replace(scenario, instance=replace(instance, vehicles=vehicles, vehicle_cost=usual, standing_cost=0.0))


def lost_sale_prices(scenario: Scenario) -> LostSales:
    """Return the prices of lost sales. A special trip, which stands in for a missing price, needs a further vehicle."""
    return LostSales(paid_by_use(scenario))
