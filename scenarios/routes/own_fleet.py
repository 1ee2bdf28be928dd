"""A design that has vehicles of its own."""

from dataclasses import replace

from scenarios.model.design import Design
from scenarios.model.fleet import VehicleType, recounted
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import fleet_of


def with_own_fleet(scenario: Scenario, design: Design) -> Scenario:
    """With the design's vehicles in place of the scenario's, if it has any. Without a table, their type gets a name."""
    if design.fleet is None:
        return scenario
    instance = scenario.instance
    counts: dict[tuple[str, str | None], float] = {
        (id_ or "vehicle", depot): number for (id_, depot), number in fleet_of(instance, design).items()
    }
    vehicles, customers = recounted(instance.vehicles or (VehicleType("vehicle"),), counts), instance.customers
    if not instance.vehicles:
        customers = tuple(replace(customer, allowed_vehicles=None) for customer in customers)
    return replace(scenario, instance=replace(instance, vehicles=vehicles, customers=customers))
