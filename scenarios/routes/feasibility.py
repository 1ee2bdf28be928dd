"""Whether a design fits a scenario, as far as that shows without a day. `des.feasibility` adds the day."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from scenarios import limits
from scenarios.errors import some
from scenarios.model.design import Design, Route
from scenarios.model.fleet import missing_vehicles, shortages
from scenarios.model.instance import TOLERANCE, Instance, Size
from scenarios.model.operations import ON_TIME
from scenarios.model.scenario import Scenario
from scenarios.routes.departures import Outline
from scenarios.routes.loads import depot_loads, trip_loads, trip_volumes
from scenarios.routes.timetable import Timetable, time_text

LIMIT_NAMES = {
    "capacity": "the vehicles' capacity",
    "count": "the vehicles' count",
    "depot_capacity": "the depots' capacity",
    "closing": "the depots' closing time (latest)",
    "access": "access to customers (allowed_vehicles, radius or a customer's depot)",
}
"""What a message calls each limit that is not simply the name of a setting."""


class Miss(NamedTuple):
    """A design goes beyond a `limit` by `excess`, where `allowed` is the most. `statement` says so in words."""

    limit: str
    excess: float
    allowed: float
    statement: str

    @property
    def share(self) -> float:
        """The excess as a share of what is allowed, by which limits in different units can be compared."""
        return self.excess / self.allowed if self.allowed > 0 else math.inf


def exceeds(load: float, capacity: float) -> bool:
    return load > capacity * (1 + TOLERANCE)


def cheapest_size(scenario: Scenario, depot: str, load: float) -> Size:
    """The cheapest size that holds `load`, or the largest if none does."""
    offers = scenario.offers[depot]
    return min((size for size in offers if not exceeds(load, size.capacity)), key=lambda s: s.cost, default=offers[-1])


def opening_cost(scenario: Scenario, depot: str, size: float) -> float | None:
    """What `depot` costs at `size`, or None if that size is not on offer."""
    costs = [offer.cost for offer in scenario.offers[depot] if math.isclose(offer.capacity, size, rel_tol=1e-6)]
    return min(costs, default=None)


def defects(
    scenario: Scenario, design: Design, whatever_the_loads: bool = False, may_skip: bool = False
) -> Iterator[str]:
    """What makes a design impossible to drive: unknown ids, sizes not on offer, customers skipped or served twice.

    With `whatever_the_loads`, a customer may have whole loads that it does not need, as when a sweep lowers demand.
    A plan for one day `may_skip` customers, and so may the routes that such plans start from.
    """
    instance, opened = scenario.instance, Counter(depot.id for depot in design.depots)
    for id_, size in design.depots:
        if id_ not in instance.depot_nodes:
            yield f"the design opens the unknown depot {id_!r}"
        elif opening_cost(scenario, id_, size) is None:
            offered = ", ".join(f"{offer.capacity:.12g}" for offer in scenario.offers[id_])
            yield f"depot {id_!r} is not on offer at size {size:.12g}, only at {offered}; check size_range"
    if design.time_margin is not None and not 0 <= design.time_margin <= 100:
        yield f"the design's time_margin must lie between 0 and 100, not {design.time_margin}"
    yield from _fleet_defects(instance, design)
    if not opened and scenario.is_daily:
        yield "the design opens no depot"
    if twice := [id_ for id_, count in opened.items() if count > 1]:
        yield f"the design opens depots more than once: {some(twice)}"
    for number, route in enumerate(design.routes, 1):
        if route.depot not in opened:
            yield f"route {number} starts at depot {route.depot!r}, which the design does not open"
        yield from (f"route {number} {defect}" for defect in _route_defects(instance, route))
    visits = Counter(customer for route in design.routes for customer in route.customers)
    if unknown := [id_ for id_ in visits if id_ not in instance.customer_nodes]:
        yield f"the design names unknown customers: {some(unknown)}"
    skipped = [] if may_skip or scenario.is_daily else [id_ for id_ in instance.customer_nodes if id_ not in visits]
    if skipped:
        advice = "" if visits else "; a design without routes needs routes = daily"
        yield f"the design skips customers: {some(skipped)}{advice}"
    if repeated := [id_ for id_, count in visits.items() if count > 1]:
        shared = Counter(c for route in design.routes for trip in route.trips if len(trip) > 1 for c in trip)
        is_lenient = whatever_the_loads or scenario.is_daily
        if wrong := [c for c in repeated if shared[c] > 1 or not (is_lenient or _is_large(scenario, c))]:
            yield f"the design visits customers more than once: {some(wrong)}"


def _fleet_defects(instance: Instance, design: Design) -> Iterator[str]:
    for depot, number, vehicle in design.fleet or ():
        if depot not in dict(design.depots):
            yield f"the design's fleet has vehicles at depot {depot!r}, which the design does not open"
        if not (0 <= number <= limits.VEHICLES and number == int(number)):
            yield f"the design's fleet has {number} vehicles at depot {depot!r}, which is no number of vehicles"
        if vehicle not in instance.vehicle_types:
            yield f"the design's fleet {_no_such_type(instance, vehicle)}"
    if design.fleet is not None and not any(row.number for row in design.fleet):
        yield "the design's fleet has no vehicle; leave it out to have all of the scenario's"


def _no_such_type(instance: Instance, vehicle: str | None) -> str:
    named = "names no type of vehicle" if vehicle is None else f"has the unknown vehicle {vehicle!r}"
    types = [id_ for id_ in instance.vehicle_types if id_ is not None]
    return named + (f"; the types are {some(types)}" if types else "; give the table of vehicles")


def _route_defects(instance: Instance, route: Route) -> Iterator[str]:
    if not route.customers:
        yield "has no customers"
    elif not all(before < after for before, after in pairwise((0, *route.reloads, len(route.customers)))):
        yield f"has a trip without customers: its reloads must rise, and lie between 1 and {len(route.customers) - 1}"
    if route.start is not None and not 0 <= route.start < math.inf:
        yield f"has the start {route.start}, which must be a time from 0 on"
    if route.vehicle not in instance.vehicle_types:
        yield _no_such_type(instance, route.vehicle)


def _is_large(scenario: Scenario, customer: str) -> bool:
    """Whether it needs more than the smallest vehicle, as its table gives it or as grown."""
    if (node := scenario.instance.customer_nodes.get(customer)) is None:
        return False
    demand = max(scenario.instance.customers[node].demand, scenario.nominal[node])
    return any(exceeds(demand, scenario.limits_for(pool, np.array([node])).item()) for pool in scenario.instance.fleet)


def overloads(scenario: Scenario, design: Design) -> Iterator[str]:
    """Describe each of the `load_misses`."""
    return (miss.statement for miss in load_misses(scenario, design))


def load_misses(scenario: Scenario, design: Design) -> Iterator[Miss]:
    """Find where a design without defects plans for more than vehicles or depots allow, or for barred visits."""
    yield from _overloaded_vehicles(scenario, design.routes)
    barred = sum(len(ids) for route in design.routes for ids in scenario.access.barred_on(route).values())
    for statement in scenario.access.trespasses(design.routes):
        yield Miss("access", barred, 0, statement)
    shipped = depot_loads(scenario, design.routes)
    for id_, size in design.depots:
        if exceeds(shipped.get(id_, 0), size):
            yield overloaded_depot(id_, shipped[id_], size)
    yield from _missing_vehicles(scenario.instance, design)
    yield from depot_count_misses(scenario, len(design.depots))


def overloaded_depot(depot: str, load: float, size: float) -> Miss:
    statement = f"depot {depot!r} is planned for {load:g}, more than its size of {size:g}"
    return Miss("depot_capacity", load - size, size, statement)


def _overloaded_vehicles(scenario: Scenario, routes: tuple[Route, ...]) -> Iterator[Miss]:
    instance = scenario.instance
    for number, (route, loads) in enumerate(zip(routes, trip_loads(scenario, routes), strict=True), 1):
        limit = scenario.limit_of(instance.vehicle_types[route.vehicle].capacity)
        if exceeds(max(loads), limit):
            what = f"a trip of route {number}" if route.reloads else f"route {number}"
            statement = f"{what} is planned for {max(loads):g}, more than a vehicle's {limit:g}"
            yield Miss("capacity", max(loads) - limit, limit, statement)
        if len(loads) > instance.trips:
            statement = f"route {number} has {len(loads)} trips, and the setting trips allows {instance.trips}"
            yield Miss("trips", len(loads) - instance.trips, instance.trips, statement)
    for number, volumes in enumerate(trip_volumes(scenario, routes) if scenario.has_volume else (), 1):
        limit = scenario.limit_of(instance.vehicle_types[routes[number - 1].vehicle].max_volume)
        if exceeds(max(volumes), limit):
            what = f"a trip of route {number}" if len(volumes) > 1 else f"route {number}"
            statement = f"{what} is planned for a volume of {max(volumes):g}, more than a vehicle's {limit:g}"
            yield Miss("max_volume", max(volumes) - limit, limit, statement)


def fleet_of(instance: Instance, design: Design) -> Counter[tuple[str | None, str]]:
    """The design's own vehicles, by type and depot."""
    counts = Counter[tuple[str | None, str]]()
    for depot, number, vehicle in design.fleet or ():
        counts[instance.vehicle_types[vehicle].id, depot] += int(number)
    return counts


def _missing_vehicles(instance: Instance, design: Design) -> Iterator[Miss]:
    used = Counter((instance.vehicle_types[route.vehicle].id, route.depot) for route in design.routes)
    fleet = used if design.fleet is None else fleet_of(instance, design)
    for statement in shortages(instance.fleet, fleet):
        lacking = missing_vehicles(instance.fleet, fleet)
        yield Miss("count", lacking, fleet.total() - lacking, statement)
    for (vehicle, depot), missing in (used - fleet).items():
        of_type = "" if vehicle is None else f" of the type {vehicle!r}"
        statement = f"the routes from depot {depot!r} need {missing} more{of_type} than the design's fleet has there"
        yield Miss("count", missing, fleet[vehicle, depot], statement)


def depot_count_misses(scenario: Scenario, count: int) -> Iterator[Miss]:
    """Find whether a design with `count` open depots breaks `max_depots` or `min_depots`."""
    fewest, most = scenario.depot_range
    opens = f"the design opens {count} depot{'s' * (count != 1)}"
    if count > most:
        yield Miss("max_depots", count - most, most, f"{opens}, and max_depots is {most}")
    elif count < fewest:
        yield Miss("min_depots", fewest - count, fewest, f"{opens}, and min_depots is {fewest}")


def overruns(scenario: Scenario, route: Route, day: Outline | Timetable) -> dict[str, float]:
    """By how much a route's day goes beyond each limit that it breaks."""
    vehicle, closes = scenario.instance.vehicle_types[route.vehicle], scenario.closing_times[route.depot]
    beyond = {"max_duration": day.finish - day.start - vehicle.max_duration, "closing": day.finish - closes}
    beyond["max_stops"] = len(route.customers) - vehicle.max_stops
    found = {"max_distance": day.distance - vehicle.max_distance} if exceeds(day.distance, vehicle.max_distance) else {}
    return found | {limit: amount for limit, amount in beyond.items() if amount > ON_TIME}


def overrun_phrases(scenario: Scenario, route: Route, day: Outline | Timetable) -> dict[str, str]:
    """The same in words, which follow the route's name."""
    vehicle, clock = scenario.instance.vehicle_types[route.vehicle], scenario.instance.clock
    phrases, unit = {}, " min" if clock else ""
    for limit, amount in overruns(scenario, route, day).items():
        if limit == "max_distance":
            phrases[limit] = f"is {day.distance:g} long, more than max_distance ({vehicle.max_distance:g})"
        elif limit == "max_duration":
            phrases[limit] = f"lasts {day.finish - day.start:g}, more than max_duration ({vehicle.max_duration:g})"
        elif limit == "max_stops":
            phrases[limit] = f"has {len(route.customers)} stops, more than max_stops ({vehicle.max_stops:g})"
        else:
            back, closed = time_text(day.finish, clock), time_text(scenario.closing_times[route.depot], clock)
            phrases[limit] = f"is back at {back}, {amount:.3g}{unit} after depot {route.depot!r} closes at {closed}"
    return phrases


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
