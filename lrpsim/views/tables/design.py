"""A design's depots and routes."""

from collections import Counter
from collections.abc import Iterable

from des.mean_day import timetables
from des.results.summary import Summary
from lrpsim.views.cells import Amount, Cell, Joined, Money, Plain, Share, Stops, Time
from lrpsim.views.formatting import count
from lrpsim.views.section import Section
from scenarios.errors import some
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import opening_cost
from scenarios.routes.loads import by_route, depot_loads, fullness, stop_loads, stop_pickups, trip_loads, trip_volumes
from scenarios.routes.timetable import Timetable
from scenarios.transforms.new_sites import located
from scenarios.transforms.site_depots import place_in_words

_MOST_NAMED = 3
_MOST_SITES = 4  # that get a sentence each


def depot_section(scenario: Scenario, design: Design, most: int) -> Section:
    """Tabulate the first `most` open depots."""
    loads = depot_loads(scenario, design.routes)
    routes = Counter(route.depot for route in design.routes)
    rows: list[tuple[Cell, ...]] = [
        (id_, Amount(size), Amount(loads.get(id_, 0)), routes[id_], Money(opening_cost(scenario, id_, size) or 0))
        for id_, size in design.depots[:most]
    ]
    header: tuple[str, ...] = ("depot", "size", "planned load", "routes", "cost per day")
    if places := _new_site_cells(scenario, design):
        header += ("new site", *(("lat", "lon") if scenario.instance.travel.geographic else ("x", "y")))
        rows = [(*row, *places.get(str(row[0]), (None, None, None))) for row in rows]
    text = _left_out(len(design.depots) - most, "depot")
    if scenario.plans_by_credibility:
        text = (_load_sentence("depot", scenario.depot_credibility), *text)
    if scenario.ordering.has_pickups:
        text = ("In a depot's load, each customer counts with its demand or its pickup, whichever is larger.", *text)
    return Section("Open depots", header, rows, text)


def _new_site_cells(scenario: Scenario, design: Design) -> dict[str, tuple[Cell, ...]]:
    """Return, for each new depot of the design, its place in words and its two coordinates."""
    instance = scenario.instance
    cells: dict[str, tuple[Cell, ...]] = {}
    for site in located(scenario, design).sites:
        coordinates = (site.y, site.x) if site.geographic else (site.x, site.y)
        numbers = (Plain(value) if instance.has_coordinates else None for value in coordinates)
        cells[site.id] = (place_in_words(instance, site), *numbers)
    return cells


def new_site_sentences(scenario: Scenario, design: Design) -> list[str]:
    """Say where the design's new depots lie, if they are few."""
    sites = located(scenario, design).sites
    if len(sites) > _MOST_SITES:
        return [f"{len(sites):,} depots are at new sites. The table of open depots has their places."]
    sentences = []
    for site in sites:
        point = f"latitude {site.y:.10g} and longitude {site.x:.10g}"
        point = point if site.geographic else f"x = {site.x:.10g} and y = {site.y:.10g}"
        where = f", at {point}" if scenario.instance.has_coordinates else ""
        sentences.append(f"The depot {site.id} is a new site {place_in_words(scenario.instance, site)}{where}.")
    return sentences


def _load_sentence(subject: str, credibility: float | None) -> str:
    """Say what a table's loads are, where depots and routes may measure them differently."""
    if credibility is None:
        return f"A {subject}'s load is the sum of its customers' nominal demands."
    return (
        f"A {subject}'s load is the amount that is enough for its customers with a credibility of {credibility:g}. "
        "It is not their average demand."
    )


def route_section(scenario: Scenario, design: Design, summary: Summary | None, most: int) -> Section:
    """Tabulate the first `most` routes, with only the columns that matter in this scenario."""
    instance = scenario.instance
    routes = design.routes
    columns: dict[str, list[Cell]] = {
        "route": list(range(1, len(routes) + 1)),
        "depot": [route.depot for route in routes],
    }
    if instance.vehicles:
        columns["vehicle"] = [instance.vehicle_types[route.vehicle].id for route in routes]
    if (
        scenario.timing.plans_departures
        or scenario.timing.has_breaks
        or scenario.timing.has_speed_profile
        or any(route.start is not None for route in routes)
    ):
        tables = timetables(scenario, design)
        columns["start"] = [Time(table.start, instance.clock) for table in tables]
        columns["end" if instance.has_open_routes else "back"] = [
            Time(table.finish, instance.clock) for table in tables
        ]
        if scenario.timing.has_breaks:
            columns["breaks"] = [_break_times(table, instance.clock) for table in tables]
    if instance.has_open_routes and any(map(instance.returns, routes)):
        columns["returns"] = ["yes" if instance.returns(route) else "no" for route in routes]
    if instance.has_pickups:
        for name, of_stops in (("delivers", stop_loads), ("collects", stop_pickups)):
            columns[name] = [Amount(sum(amounts)) for amounts in by_route(routes, of_stops(scenario, routes))]
    columns["most aboard" if instance.has_pickups else "load"] = list(map(_by_trip, trip_loads(scenario, routes)))
    if scenario.capacities.has_volume:
        columns["volume"] = [_by_trip(volumes) for volumes in trip_volumes(scenario, routes)]
    columns["full"] = [Share(share) for share in fullness(scenario, routes)]
    if summary and not scenario.is_daily:
        columns["days with a refill"] = [Share(rate.value) for rate in summary.route_failures.values()]
    columns["customers"] = [Stops(tuple(route.trips)) for route in routes]
    if scenario.is_daily:
        title = "Routes for an average day"
        remark = "Planning starts from these routes each morning. For a real day's routes, use lrpsim plan."
    elif scenario.credibility:
        title = "Routes"
        remark = _load_sentence("route", scenario.credibility)
    elif instance.has_pickups:
        title = "Routes"
        remark = (
            f"No trip is planned to use more than {1 - design.safety_stock:.2%} of its vehicle's capacity at any time. "
            "The rest is kept for larger orders and pickups."
        )
    else:
        title = "Routes"
        remark = (
            f"No trip is planned to use more than {1 - design.safety_stock:.2%} of its vehicle's capacity. "
            "Vehicles load as much as they can, so the rest is a safety stock for larger orders."
        )
    if routes and not any(map(instance.returns, routes)):
        remark += " Each route ends at its last customer."
    rows = list(zip(*columns.values(), strict=True))
    return Section(title, tuple(columns), rows[:most], (remark, *_left_out(len(routes) - most, "route")))


def _break_times(timetable: Timetable, clock: bool) -> Joined:
    return Joined(tuple(Time(time, clock) for times in timetable.breaks.values() for time in times), " ")


def _by_trip(quantities: Iterable[float]) -> Joined:
    return Joined(tuple(map(Amount, quantities)), " + ")


def fleet_phrase(scenario: Scenario, design: Design) -> str:
    """Count a design's routes in words, with their vehicle types and trips."""
    types = Counter(scenario.instance.vehicle_types[route.vehicle].id for route in design.routes)
    details = []
    if None not in scenario.instance.vehicle_types:
        details = [f"{number:,} × {id_}" for id_, number in types.most_common(_MOST_NAMED)]
        if len(types) > _MOST_NAMED:
            details.append(count(len(types) - _MOST_NAMED, "more type"))
    if details and all(scenario.instance.vehicle_types[id_].number == 1 for id_ in types):
        details = [f"by {some(types, _MOST_NAMED)}"]
    if reloads := sum(len(route.reloads) for route in design.routes):
        details.append(f"{reloads + len(design.routes):,} trips in all")
    return count(len(design.routes), "route") + (f" ({', '.join(details)})" if details else "")


def _left_out(number: int, noun: str) -> tuple[str, ...]:
    return (
        (f"Not shown: {count(number, 'more ' + noun)}. The file routes.csv in the run folder has them all.",)
        if number > 0
        else ()
    )
