"""The limits that a planned route or a design violates. Checks, searches and repairs all ask here.

A design with violations can still be driven, unlike one with the defects of `scenarios.routes.feasibility`.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import compress, pairwise
from operator import mul
from typing import NamedTuple

from lrpsim_jit import uncompiled
from scenarios.errors import some
from scenarios.model.day_limits import DAY_LIMITS
from scenarios.model.design import Design, Route
from scenarios.model.fleet import Pool, missing_vehicles, shortages
from scenarios.model.instance import Instance
from scenarios.model.operations import ON_TIME
from scenarios.model.scenario import Scenario
from scenarios.routes.departures import Outline, latest_end_of
from scenarios.routes.excess import ROUNDING, DayTotals, excess_of
from scenarios.routes.feasibility import exceeds, fleet_of, pools_to_hire
from scenarios.routes.loads import by_route, depot_loads, peak_load, stop_loads, stop_pickups
from scenarios.routes.remembering import once_per_design
from scenarios.routes.timetable import Timetable, time_text

TRIP_LIMITS = ("capacity", "max_volume")
"""The limits on the load of each trip."""

LIMIT_NAMES = {
    "capacity": "the vehicles' capacity",
    "count": "the vehicles' count",
    "depot_capacity": "the depots' capacity",
    "closing": "the depots' closing time (latest)",
    "vehicle_hours": "the end of the vehicles' hours (latest)",
    "access": "access to customers (allowed_vehicles, radius or a customer's depot)",
}
"""What a message calls each limit that is not simply the name of a setting."""

_TOTALS_IN_WORDS = {
    "max_distance": ("distance", "is {:g} long"),
    "max_duration": ("duration", "lasts {:g}"),
    "max_stops": ("stops", "has {} stops"),
}
"""For each of `VEHICLE_LIMITS`, the field of `DayTotals` that it bounds, and how a statement gives that total."""


class Violation(NamedTuple):
    """A `limit` that allows `allowed` is exceeded by `excess`. `statement` says so in words.

    The statement about a single route has no subject, as in "has 3 trips". `of_route` adds the subject.
    """

    limit: str
    excess: float
    allowed: float
    statement: str

    @property
    def share(self) -> float:
        """The excess as a share of what is allowed, by which limits in different units can be compared."""
        return self.excess / self.allowed if self.allowed > 0 else math.inf

    def of_route(self, number: int, route: Route) -> "Violation":
        """Return this violation with a statement that names the route by its number in the design."""
        subject = f"a trip of route {number}" if route.reloads and self.limit in TRIP_LIMITS else f"route {number}"
        return self._replace(statement=f"{subject} {self.statement}")


def load_violations(
    scenario: Scenario, route: Route, loads: Sequence[float], pickups: Sequence[float] | None = None
) -> Iterator[Violation]:
    """Yield the limits that a route violates by what it carries, and to whom. `loads` has the load for each stop.

    Without `pickups`, each stop collects its customer's whole pickup.
    """
    instance = scenario.instance
    vehicle = instance.vehicle_types[route.vehicle]
    if not instance.has_pickups:
        pickups = ()
    elif pickups is None:
        pickups = [scenario.route_pickups.item(instance.customer_nodes[customer]) for customer in route.customers]

    load = _largest_trip(route, loads, pickups)
    allowed = scenario.capacities.limit_of(vehicle.capacity)
    if exceeds(load, allowed):
        planned = f"{load:g}{at_level(scenario, 'credibility')}"
        statement = f"is planned for a load of {planned}, but its vehicle may carry only {allowed:g}"
        yield Violation("capacity", load - allowed, allowed, statement)

    trips = 1 + len(route.reloads)
    if trips > instance.trips:
        statement = f"has {trips} trips, but the setting trips allows only {instance.trips}"
        yield Violation("trips", trips - instance.trips, instance.trips, statement)

    if scenario.capacities.has_volume:
        unit_volumes = [instance.unit_volume.item(instance.customer_nodes[customer]) for customer in route.customers]
        volume = _largest_trip(route, list(map(mul, loads, unit_volumes)), list(map(mul, pickups, unit_volumes)))
        allowed = scenario.capacities.limit_of(vehicle.max_volume)
        if exceeds(volume, allowed):
            planned = f"{volume:g}{at_level(scenario, 'credibility')}"
            statement = f"is planned for a volume of {planned}, but its vehicle may carry only {allowed:g}"
            yield Violation("max_volume", volume - allowed, allowed, statement)

    for reason, customers in scenario.access.barred_on(route).items():
        yield Violation("access", len(customers), 0, f"visits customers {reason}: {some(customers)}")


def at_level(scenario: Scenario, setting: str) -> str:
    """Return the words that follow a load which is measured by this credibility setting, or none if it is not set."""
    level = getattr(scenario, setting)
    return f" at {setting} = {level:g}" if level else ""


def _largest_trip(route: Route, amounts: Sequence[float], pickups: Sequence[float]) -> float:
    """Return the most that is aboard at any one time. `pickups` may be empty."""
    if pickups:
        trips = pairwise((0, *route.reloads, None))
        return max(peak_load(amounts[start:end], pickups[start:end]) for start, end in trips)
    if not route.reloads:
        return sum(amounts)
    return max(sum(amounts[start:end]) for start, end in pairwise((0, *route.reloads, None)))


def day_violations(scenario: Scenario, route: Route, day: Outline | Timetable | None = None) -> Iterator[Violation]:
    """Yield the limits on a vehicle's day that a route violates. Without its `day`, only the stops are checked."""
    vehicle = scenario.instance.vehicle_types[route.vehicle]
    stops = len(route.customers)
    if day is None:
        totals = DayTotals(0.0, 0.0, 0.0, stops)
        closing = math.inf
    else:
        totals = DayTotals(day.distance, day.finish - day.start, day.finish, stops)
        closing = latest_end_of(scenario, route.depot, vehicle)
        if not vehicle.return_to_depot:
            yield from _late_loading(scenario, route.depot, day)

    excess = uncompiled(excess_of)(totals, vehicle, closing, math.inf, ROUNDING)
    for limit in compress(DAY_LIMITS, excess):
        if limit == "closing" and closing == vehicle.latest:
            yield _late_end(scenario, vehicle, totals.end)
        elif limit == "closing":
            yield _after_closing(scenario, route.depot, "is back", totals.end)
        else:
            field, words = _TOTALS_IN_WORDS[limit]
            total = getattr(totals, field)
            allowed = getattr(vehicle, limit)
            yield Violation(limit, total - allowed, allowed, f"{words.format(total)}, more than {limit} ({allowed:g})")


def _late_loading(scenario: Scenario, depot: str, day: Outline | Timetable) -> Iterator[Violation]:
    """Yield a violation if a vehicle that does not return comes to load after its depot has closed."""
    last = day.start if isinstance(day, Outline) else max(time for time in day.loadings if time is not None)
    if last - scenario.timing.closing_times[depot] > ON_TIME:
        yield _after_closing(scenario, depot, "comes to load", last)


def _after_closing(scenario: Scenario, depot: str, action: str, time: float) -> Violation:
    """Describe an action after the depot has closed. What this limit allows is the time for which the depot is open."""
    opens, closes, _ = scenario.timing.hours[scenario.instance.depot_nodes[depot]].tolist()
    statement = _too_late(scenario, action, time, f"depot {depot!r} closes", closes)
    return Violation("closing", time - closes, closes - opens, statement)


def _late_end(scenario: Scenario, vehicle: Pool, finish: float) -> Violation:
    statement = _too_late(scenario, "ends", finish, f"the hours of vehicle {vehicle.id!r} end", vehicle.latest)
    return Violation("vehicle_hours", finish - vehicle.latest, vehicle.latest - vehicle.earliest, statement)


def _too_late(scenario: Scenario, action: str, time: float, event: str, deadline: float) -> str:
    clock = scenario.instance.clock
    delay = f"{time - deadline:.3g}{' min' if clock else ''}"
    return f"{action} at {time_text(time, clock)}, {delay} after {event} at {time_text(deadline, clock)}"


@once_per_design
def design_violations(scenario: Scenario, design: Design) -> tuple[Violation, ...]:
    """Return what a design without defects violates by its loads, its visits, its vehicles and its depots.

    The limits on a day need a simulated timetable, so `des.feasibility` adds those.
    """
    return (
        *_violations_of_routes(scenario, design.routes),
        *_overloaded_depots(scenario, design),
        *_missing_vehicles(scenario.instance, design),
        *depot_count_violations(scenario, len(design.depots)),
    )


def overloads(scenario: Scenario, design: Design) -> Iterator[str]:
    """Yield the statement of each of the `design_violations`."""
    return (violation.statement for violation in design_violations(scenario, design))


def _violations_of_routes(scenario: Scenario, routes: Sequence[Route]) -> list[Violation]:
    """List each route's `load_violations`. The excess of an access restriction counts the visits of all routes."""
    found = []
    loads = by_route(routes, stop_loads(scenario, routes))
    pickups = by_route(routes, stop_pickups(scenario, routes))
    for number, (route, *amounts) in enumerate(zip(routes, loads, pickups, strict=True), 1):
        found += [violation.of_route(number, route) for violation in load_violations(scenario, route, *amounts)]
    barred_visits = sum(violation.excess for violation in found if violation.limit == "access")
    return [
        violation._replace(excess=barred_visits) if violation.limit == "access" else violation for violation in found
    ]


def _overloaded_depots(scenario: Scenario, design: Design) -> Iterator[Violation]:
    loads = depot_loads(scenario, design.routes)
    for depot, size in design.depots:
        if exceeds(loads.get(depot, 0), size):
            yield overloaded_depot(scenario, depot, loads[depot], size)


def overloaded_depot(scenario: Scenario, depot: str, load: float, size: float) -> Violation:
    planned = f"{load:g}{at_level(scenario, 'depot_credibility')}"
    statement = f"depot {depot!r} is planned to ship {planned}, more than its size of {size:g}"
    return Violation("depot_capacity", load - size, size, statement)


def _missing_vehicles(instance: Instance, design: Design) -> Iterator[Violation]:
    used = Counter((instance.vehicle_types[route.vehicle].id, route.depot) for route in design.routes)
    fleet = used
    if design.fleet is not None:
        for_hire = {pool.id for pool in pools_to_hire(instance, design)}
        fleet = fleet_of(instance, design) + Counter({key: n for key, n in used.items() if key[0] in for_hire})
    for statement in shortages(instance.fleet, fleet):
        missing = missing_vehicles(instance.fleet, fleet)
        yield Violation("count", missing, fleet.total() - missing, statement)
    for (vehicle, depot), missing in (used - fleet).items():
        of_type = "" if vehicle is None else f" of the type {vehicle!r}"
        statement = (
            f"the routes from depot {depot!r} need {missing} more vehicle{'s' * (missing != 1)}{of_type} than the "
            "design's fleet has there"
        )
        yield Violation("count", missing, fleet[vehicle, depot], statement)


def depot_count_violations(scenario: Scenario, count: int) -> Iterator[Violation]:
    """Yield the violation of `max_depots` or `min_depots` by a design with `count` open depots, if there is one."""
    fewest, most = scenario.sites.depot_range
    opens = f"the design opens {count} depot{'s' * (count != 1)}"
    if count > most:
        yield Violation("max_depots", count - most, most, f"{opens}, but max_depots is {most}")
    elif count < fewest:
        yield Violation("min_depots", fewest - count, fewest, f"{opens}, but min_depots is {fewest}")
