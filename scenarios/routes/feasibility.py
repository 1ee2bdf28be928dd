"""Whether a design can be driven in a scenario at all, and whether it opens the depots that it must.

The limits that a drivable design may violate are in `scenarios.routes.violations`.
"""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np

from scenarios import limits
from scenarios.errors import some
from scenarios.model.design import Design, Route
from scenarios.model.fleet import Pool
from scenarios.model.instance import TOLERANCE, Instance, Size
from scenarios.model.operations import ON_TIME
from scenarios.model.scenario import Scenario
from scenarios.routes.remembering import once_per_design
from scenarios.routes.timetable import time_text


class _Inspection(NamedTuple):
    """A design's certain `defects`, and the customers who are a defect only for some callers.

    The customers in `repeated` share more than one trip with other customers, or have a split delivery that they do
    not need. Only the former are in `on_several_trips`.
    """

    defects: list[str]
    skipped: list[str]
    repeated: list[str]
    on_several_trips: list[str]


def exceeds(load: float, capacity: float) -> bool:
    """Tell whether a load is above a capacity by more than rounding error."""
    return load > capacity * (1 + TOLERANCE)


def cheapest_size(scenario: Scenario, depot: str, load: float) -> Size:
    """Return the cheapest size that holds `load`, or the largest if none does."""
    offers = scenario.offers[depot]
    large_enough = (size for size in offers if not exceeds(load, size.capacity))
    return min(large_enough, key=lambda size: size.cost, default=offers[-1])


def opening_cost(scenario: Scenario, depot: str, size: float) -> float | None:
    """Return what `depot` costs at `size`, or None if that size is not on offer."""
    costs = [offer.cost for offer in scenario.offers[depot] if math.isclose(offer.capacity, size, rel_tol=1e-6)]
    return min(costs, default=None)


def defects(
    scenario: Scenario, design: Design, whatever_the_loads: bool = False, may_skip: bool = False
) -> Iterator[str]:
    """Yield what makes a design impossible to drive: unknown ids, sizes not on offer, customers skipped or repeated.

    With `whatever_the_loads`, a customer may have a split delivery that it does not need, as when a sweep lowers
    demand. A plan for one day `may_skip` customers, and so may the routes that such plans start from.
    """
    inspection = _inspect(scenario, design)
    yield from inspection.defects
    if inspection.skipped and not (may_skip or scenario.is_daily):
        has_visits = any(route.customers for route in design.routes)
        advice = "Add them to a route." if has_visits else "A design without routes needs routes = daily."
        yield f"The design skips customers: {some(inspection.skipped)}. {advice}"
    repeated = inspection.on_several_trips if whatever_the_loads or scenario.is_daily else inspection.repeated
    if repeated:
        yield (
            f"The design visits customers more than once: {some(repeated)}. Keep one visit to each. "
            "Only a customer who needs more than a vehicle holds may have further trips, each for that customer alone."
        )


@once_per_design
def _inspect(scenario: Scenario, design: Design) -> _Inspection:
    instance = scenario.instance
    found = list(_network_defects(scenario, design))
    opened = {depot.id for depot in design.depots}
    for number, route in enumerate(design.routes, 1):
        if route.depot not in opened:
            found.append(
                f"Route {number} starts at depot {route.depot!r}, which the design does not open. "
                "Add the depot to the design, or move the route to an open depot."
            )
        found += (f"Route {number} {defect}" for defect in _route_defects(instance, route))

    visits = Counter(customer for route in design.routes for customer in route.customers)
    unknown = [customer for customer in visits if customer not in instance.customer_nodes]
    if unknown:
        found.append(f"The design names unknown customers: {some(unknown)}. Use the ids in the table of customers.")
    skipped = [customer for customer in instance.customer_nodes if customer not in visits]
    if skipped and visits:
        excused = _may_be_on_no_route(scenario)
        skipped = [customer for customer in skipped if customer not in excused]
    split = [customer for customer, count in visits.items() if count > 1]
    if not split:
        return _Inspection(found, skipped, [], [])

    trips = (trip for route in design.routes for trip in route.trips)
    shared_trips = Counter(customer for trip in trips if len(trip) > 1 for customer in trip)
    repeated = [customer for customer in split if shared_trips[customer] > 1 or not _is_large(scenario, customer)]
    return _Inspection(found, skipped, repeated, [customer for customer in split if shared_trips[customer] > 1])


def _may_be_on_no_route(scenario: Scenario) -> set[str]:
    """Return the customers who never order, and those who did not before the scenario got other orders or days."""
    instance = scenario.instance
    earlier = (instance.history and instance.history.earlier) or ()
    return {
        *compress(instance.customer_nodes, scenario.ordering.is_idle),
        *(customer.id for customer in earlier if not customer.demand),
        *instance.reading.formerly_idle,
    }


def _network_defects(scenario: Scenario, design: Design) -> Iterator[str]:
    """Yield the defects of everything but the routes."""
    for depot, size in design.depots:
        if depot not in scenario.instance.depot_nodes:
            yield f"The design opens the unknown depot {depot!r}. Use one of the ids {some(scenario.offers)}."
        elif opening_cost(scenario, depot, size) is None:
            offered = ", ".join(f"{offer.capacity:.12g}" for offer in scenario.offers[depot])
            yield (
                f"Depot {depot!r} is not on offer at size {size:.12g}, only at {offered}. "
                "Choose one of these sizes, or give the size_range with which the design was made."
            )
    places = {depot.id: (depot.x, depot.y) for depot in scenario.instance.depots} if design.sites else {}
    if elsewhere := [site.id for site in design.sites if places.get(site.id, (site.x, site.y)) != (site.x, site.y)]:
        yield (
            f"The design has these depots at other places than the scenario: {some(elsewhere)}. Give the new sites "
            "other ids."
        )
    if design.time_margin is not None and not 0 <= design.time_margin <= 100:
        yield f"The design's time_margin must lie between 0 and 100, not {design.time_margin}."
    yield from _fleet_defects(scenario.instance, design)
    if scenario.is_daily and design.fleet is None and not design.routes:
        yield from _unstated_fleet(scenario.instance, design)
    if not design.depots and scenario.is_daily:
        yield "The design opens no depot. Add at least one."
    twice = [depot for depot, count in Counter(depot.id for depot in design.depots).items() if count > 1]
    if twice:
        yield f"The design opens depots more than once: {some(twice)}. List each depot once, with one size."


def _fleet_defects(instance: Instance, design: Design) -> Iterator[str]:
    for depot, number, vehicle in design.fleet or ():
        if depot not in dict(design.depots):
            yield (
                f"The design's fleet has vehicles at depot {depot!r}, which the design does not open. "
                "Move them to an open depot."
            )
        if not (0 <= number <= limits.VEHICLES and number == int(number)):
            yield (
                f"The design's fleet has {number} vehicles at depot {depot!r}. "
                f"The number of vehicles must be a whole number from 0 to {limits.VEHICLES:,}."
            )
        if vehicle not in instance.vehicle_types:
            yield f"The design's fleet {_no_such_type(instance, vehicle)}"
    if has_no_vehicle(instance, design):
        yield "The design's fleet has no vehicle. Add one, or remove the fleet to use all of the scenario's vehicles."


def _unstated_fleet(instance: Instance, design: Design) -> Iterator[str]:
    """Yield an error unless the table of vehicles says how many vehicles with a standing cost each depot has."""
    pools = [pool for pool in instance.fleet if pool.standing_cost and pool.number]
    if any(pool.number == math.inf or (pool.depot is None and len(design.depots) > 1) for pool in pools):
        yield (
            "Vehicles have a standing cost, but the design does not say how many it keeps at each depot. "
            "Give the design a fleet or routes, or let solve choose the fleet."
        )


def _no_such_type(instance: Instance, vehicle: str | None) -> str:
    named = "names no type of vehicle" if vehicle is None else f"has the unknown vehicle {vehicle!r}"
    types = [id_ for id_ in instance.vehicle_types if id_ is not None]
    return named + (f". Choose one of the types {some(types)}." if types else ". Give the table of vehicles.")


def _route_defects(instance: Instance, route: Route) -> Iterator[str]:
    if not route.customers:
        yield "has no customers. Remove the route."
    elif not all(before < after for before, after in pairwise((0, *route.reloads, len(route.customers)))):
        yield (
            "has a trip without customers. Its reloads must be in rising order, "
            f"and lie between 1 and {len(route.customers) - 1}."
        )
    if route.start is not None and not 0 <= route.start < math.inf:
        yield f"starts at the time {route.start}. Give a start of 0 or later."
    if route.vehicle not in instance.vehicle_types:
        yield _no_such_type(instance, route.vehicle)
    elif route.start is not None and 0 <= route.start < instance.vehicle_types[route.vehicle].earliest - ON_TIME:
        start = time_text(route.start, instance.clock)
        earliest = time_text(instance.vehicle_types[route.vehicle].earliest, instance.clock)
        yield (
            f"starts at {start}, but the hours of its vehicle begin at {earliest}. "
            "Give the route a later start, or remove its start to have it planned."
        )


def _is_large(scenario: Scenario, customer: str) -> bool:
    """Tell whether a customer's demand or pickup, before or after growth, exceeds the smallest vehicle.

    A fuzzy demand counts at its highest corner, since a design may have been solved for any credibility.
    """
    instance = scenario.instance
    node = instance.customer_nodes.get(customer)
    if node is None:
        return False
    demand = max(instance.customers[node].demand, scenario.nominal[node], scenario.ordering.trapezoids[node, 3])
    if instance.has_pickups:
        pickups = scenario.ordering.mirror
        demand = max(demand, instance.customers[node].pickup, pickups.nominal[node], pickups.trapezoids[node, 3])
    return any(
        exceeds(demand, scenario.capacities.limits_for(pool, np.array([node])).item()) for pool in instance.fleet
    )


def fleet_of(instance: Instance, design: Design) -> Counter[tuple[str | None, str]]:
    """Count the design's own vehicles, by type and depot."""
    counts = Counter[tuple[str | None, str]]()
    for depot, number, vehicle in design.fleet or ():
        counts[instance.vehicle_types[vehicle].id, depot] += int(number)
    return counts


def pools_to_hire(instance: Instance, design: Design) -> tuple[Pool, ...]:
    """Return the vehicles that a design may hire beside its fleet. A type that the fleet names is not among them."""
    types = instance.vehicle_types
    named = {types[row.vehicle].id for row in design.fleet or () if row.vehicle in types}
    homes = (None, *dict(design.depots))
    return tuple(pool for pool in instance.pools_for_hire if pool.id not in named and pool.depot in homes)


def has_no_vehicle(instance: Instance, design: Design) -> bool:
    """Tell whether a design has a fleet without any vehicle, and cannot hire one either."""
    return design.fleet is not None and not (any(row.number for row in design.fleet) or pools_to_hire(instance, design))


def forced_depot_conflicts(scenario: Scenario, design: Design) -> Iterator[str]:
    """Describe where a design contradicts `force_closed` or `force_open`."""
    opened = {depot.id for depot in design.depots}
    for depot in scenario.force_closed:
        if depot in opened:
            yield f"the design opens depot {depot!r}, which is in force_closed"
    for depot in scenario.force_open:
        if depot not in opened:
            yield f"the design does not open depot {depot!r}, which is in force_open"


def opens_as_forced(scenario: Scenario, design: Design) -> bool:
    return not any(forced_depot_conflicts(scenario, design))
