"""What the bound means for a scenario: the rules that it ignores, and the designs and costs for which it holds."""

from collections.abc import Iterator
from itertools import compress

import numpy as np

from des.itinerary import Itinerary
from des.model import Model
from optimizer.bounding.relaxation import may_split_deliveries
from scenarios.errors import some
from scenarios.model.day_limits import VEHICLE_LIMITS
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.routes.departures import outlines_of
from scenarios.routes.feasibility import defects, opens_as_forced
from scenarios.routes.loads import by_route, stop_amounts
from scenarios.routes.violations import overloads


def relaxed_rules(scenario: Scenario) -> tuple[str, ...]:
    """Return the scenario's rules that the relaxation drops or loosens. They may keep the bound far too low."""
    instance = scenario.instance
    pools = scenario.fleet
    rules = {
        "time windows": any(c.earliest is not None or c.latest is not None for c in instance.customers),
        "the depots' opening hours": scenario.timing.has_hours,
        "the vehicles' hours": scenario.timing.has_shifts,
        "the slower hours of speed_profile": scenario.timing.has_speed_profile,
        "the room that deliveries and pickups need together": scenario.ordering.has_pickups and scenario.nominal.any(),
        "the way back to reload on an open route": instance.has_open_routes and instance.trips > 1,
        **{name: any(getattr(pool, name) < np.inf for pool in pools) for name in VEHICLE_LIMITS},
        "the larger depots that busy days need": scenario.sizes_for_busy_days,
        "max_volume": scenario.capacities.has_volume,
        "drivers' breaks": scenario.timing.has_breaks,
        "paid time other than driving and serving": scenario.timing.pays_time,
        "the cost of the trips that a vehicle could make but does not": instance.trips > 1,
        "the exact parts of a split delivery": may_split_deliveries(scenario),
    }
    return tuple(name for name, applies in rules.items() if applies)


def undercuts(scenario: Scenario) -> tuple[str, ...]:
    """Return the reasons why a design's expected cost may be below its planned cost.

    If there is none, the bound on the planned cost holds for the expected cost too.
    """
    rules = scenario.operations
    may_vary = scenario.traits.is_random or bool(rules.breakdowns)
    may_come_late = may_vary or scenario.instance.trips > 1 or rules.docks
    may_find_depot_closed = min(scenario.timing.closing_times.values()) < np.inf and may_come_late
    may_lose_sales = rules.stock or rules.outages or rules.outage_probability or may_find_depot_closed
    by_quantity = scenario.ordering.is_uncertain and any(scenario.sites.unit_costs.values())
    splits_uncertain_orders = scenario.ordering.is_uncertain and may_split_deliveries(scenario)
    reasons = {
        "drivers leave out customers who have not ordered": scenario.skip_without_order,
        "lost sales may shorten a route": may_lose_sales,
        "some detours through a depot are shorter than the direct way": any(_short_cuts(scenario)),
        "some costs depend on quantities, which may average less than planned": by_quantity,
        "split deliveries are planned for average orders, and the real orders vary": splits_uncertain_orders,
        "paid time may be shorter than planned": scenario.timing.pays_time and (may_vary or _may_detour(scenario)),
    }
    return tuple(reason for reason, applies in reasons.items() if applies)


def may_cost_more(scenario: Scenario) -> bool:
    """Return whether a day may have recourse costs or penalties beyond its planned cost."""
    rules = scenario.operations
    return scenario.traits.is_random or any((rules.late_cost, rules.overtime_cost, rules.stock, rules.outages))


def _may_detour(scenario: Scenario) -> bool:
    """Return whether the policy may restock before it has to. The paper's does not if demands are known and crisp."""
    if scenario.policy == "paper":
        return scenario.ordering.is_uncertain or bool(Model(scenario).fuzzy.any())
    return scenario.policy != "reactive"


def _short_cuts(scenario: Scenario) -> Iterator[bool]:
    """Yield, per depot, whether a detour through it beats the direct leg between some two customers."""
    if not _may_detour(scenario):
        return
    instance = scenario.instance
    customers = np.arange(len(scenario.nominal))
    direct = instance.distance(customers[:, None], customers)
    for depot in (np.array([node]) for id_, node in instance.depot_nodes.items() if id_ not in scenario.force_closed):
        through = instance.distance(customers, depot)[:, None] + instance.distance(depot, customers)
        yield bool((through < direct * (1 - 1e-12)).any())


def why_not_covered(scenario: Scenario, design: Design) -> str | None:
    """Return the first reason why the bound does not apply to the design, or None if it applies."""
    if reason := next(defects(scenario, design), None) or next(overloads(scenario, design), None):
        return reason
    served = {customer for route in design.routes for customer in route.customers}
    if unserved := [
        id_ for id_ in compress(scenario.instance.customer_nodes, ~scenario.ordering.is_idle) if id_ not in served
    ]:
        return f"the design has no route for these customers, who order on the chosen days: {some(unserved)}"
    return None if opens_as_forced(scenario, design) else "the design breaks the setting force_open or force_closed"


def plan_cost(scenario: Scenario, design: Design) -> float:
    """Return the cost that the bound applies to: depots, vehicles, routes, shipping and wages on nominal demands."""
    itinerary = Itinerary(Model(scenario), design)
    cost = sum(itinerary.planned.values())
    amounts = zip(design.routes, by_route(design.routes, stop_amounts(scenario, design.routes)), strict=True)
    cost += sum(scenario.sites.unit_costs[route.depot] * sum(handled) for route, handled in amounts)
    if scenario.timing.pays_time:
        days = zip(itinerary.vehicles, outlines_of(scenario, design.routes), strict=True)
        cost += sum(vehicle.time_cost * (day.finish - day.start) for vehicle, day in days)
    return float(cost)
