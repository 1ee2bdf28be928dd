"""A design as a table of stops, which drivers can follow and a planner can type."""

import math
import unicodedata
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from lrpsim_jit import Array
from scenarios.diagnostics import Template
from scenarios.errors import InputError
from scenarios.files.documents import check_version, naming, write_table
from scenarios.files.output import excel_encoding
from scenarios.files.planning.column_questions import require
from scenarios.files.planning.row_marks import apply_row_marks
from scenarios.files.tables.columns import Ids, text
from scenarios.files.tables.header_words import match
from scenarios.files.tables.headers import PLAN, Layout, plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.rows import Row, Suits
from scenarios.files.tables.spellings import clock_minutes
from scenarios.files.tables.table import Matcher, Table
from scenarios.model.design import Design, Route
from scenarios.model.fleet import Pool
from scenarios.model.instance import Instance
from scenarios.model.scenario import Scenario
from scenarios.routes.loads import stop_loads, stop_pickups, stop_volumes
from scenarios.routes.timetable import Timetable, clock_time

T = TypeVar("T")
RouteKey = tuple[str, str, Any]
"""A route's depot, its name, and its date if the table has dates."""


class Stops(NamedTuple):
    """A table's `routes`, the `rows` behind each of a route's stops, and each depot's size or NaN."""

    routes: dict[RouteKey, Route]
    rows: dict[RouteKey, list[list[int]]]
    sizes: dict[str, float]


def plan_matcher(options: ReadOptions, layout: Layout = PLAN) -> Matcher:
    """Return a matcher for which a column `vehicle` names the route, or the vehicle's type if another column does."""
    named = options.named("design")

    def find(row: Row, suits: Suits) -> dict[str, list[int]]:
        found = match(row, layout, named, suits)
        spare = [column for column in found.get("route", [])[1:] if plain(row[column]) in ("vehicle", "truck")]
        return {"vehicle_type": spare} | found if spare and "vehicle_type" not in named else found

    return find


def read_plan(table: Table, scenario: Scenario, former: bool) -> tuple[tuple[Route, ...], dict[str, float]]:
    """Return the routes, and each depot's size or NaN. With `former`, the plan may name customers that are gone."""
    require(table, "route", "customer")
    apply_row_marks(table)
    routes, _, sizes = read_stops(table, scenario, former)
    _check_route_numbers(table, [name for _, name, _ in routes], scenario)
    return tuple(routes.values()), sizes


def read_stops(table: Table, scenario: Scenario, former: bool = False) -> Stops:
    """Put the rows into routes. With dates, a stop may have several rows, such as one for each order."""
    instance = scenario.instance
    depot_ids = Ids.of(instance.depots)
    customer_ids = Ids.of(instance.customers)
    if "version" in table:
        with naming(table.name):
            check_version("lrpsim-plan", float(np.nan_to_num(table.numbers("version"), nan=1).max()))
    else:
        _take_out_depot_stops(table, depot_ids, customer_ids)
    require(table, "depot")
    table.lookup("depot", depot_ids, "is an unknown depot")
    table.cells["depot"] = list(map(depot_ids.meant, table.texts("depot")))
    sizes = _take_out_idle_depots(table)
    table.lookup("customer", customer_ids, None if former else "is an unknown customer")
    orders = table.numbers("order", required=True) if "order" in table else np.arange(len(table))
    trips = table.numbers("trip", required=True) if "trip" in table else np.ones(len(table))
    depots = table.texts("depot")
    names = [unicodedata.normalize("NFKC", name) for name in table.texts("route")]  # for full-width digits
    keys = list(zip(depots, names, _dates(table), strict=True))
    customers = list(map(customer_ids.meant, table.texts("customer")))
    table.finish()
    if "order" not in table and "order" not in table.named:
        _ask_about_the_order(table, keys)
    stops: dict[RouteKey, dict[float, dict[float, list[int]]]] = {}  # the rows by route, trip and order
    for index, (key, order) in enumerate(zip(keys, orders.tolist(), strict=True)):
        stop = stops.setdefault(key, {}).setdefault(trips[index], {}).setdefault(order, [])
        if stop and not ("date" in table and customers[stop[0]] == customers[index]):
            table.problem(
                index,
                "order",
                f"route {key[1]!r} has two stops with the order {order:g}. Give each stop a number of its own.",
            )
        stop.append(index)
    for index, (depot, size) in enumerate(zip(depots, table.numbers("size").tolist(), strict=True)):
        if np.isnan(sizes.get(depot, np.nan)):
            sizes[depot] = size
        elif not math.isnan(size) and sizes[depot] != size:
            table.problem(
                index,
                "size",
                f"depot {depot!r} has the size {sizes[depot]:g} in an earlier row. Give each depot one size.",
            )
    types = _types(table, keys, scenario)
    starts = _starts(table, keys, trips, instance.clock)
    table.finish()
    found = Stops({}, {}, {depot: sizes[depot] for depot in (*depots, *sizes)})
    for key, by_trip in stops.items():
        in_order = list(map(_in_order, _in_order(by_trip)))
        visits = ([customers[rows[0]] for rows in trip] for trip in in_order)
        found.routes[key] = Route.of_trips(key[0], visits, types.get(key), starts.get(key))
        found.rows[key] = [rows for trip in in_order for rows in trip]
    return found


def _dates(table: Table) -> list[Any]:
    return table.cells.get("date", [None] * len(table))


def _take_out_depot_stops(table: Table, depots: Ids, customers: Ids) -> None:
    """Drop the rows in which a route stops at its depot, and take the depot and the trips from them."""
    stops = [
        depots.spelt(stop) if customers.spelt(stop) is None else None for stop in map(text, table.cells["customer"])
    ]
    given = list(map(text, table.cells.get("depot", [""] * len(table))))
    routes = list(zip(given, map(text, table.cells["route"]), _dates(table), strict=True))
    homes: dict[RouteKey, str] = {}
    visits = Counter[RouteKey]()
    trips = [0] * len(table)
    for index in np.argsort(table.numbers("order"), kind="stable").tolist():
        route = routes[index]
        stop = stops[index]
        if stop is not None:
            visits[route] += 1
            home = homes.setdefault(route, depots.meant(route[0]) or stop)
            if home != stop:
                table.problem(
                    index,
                    "customer",
                    f"route {route[1]!r} starts at depot {home!r}, and cannot visit depot {stop!r}. A vehicle can "
                    "only reload at its own depot.",
                )
        trips[index] = visits[route]
    if "depot" not in table and (len(depots) == 1 or homes.keys() >= set(routes)):
        table.cells["depot"] = [homes.get(route, next(iter(depots))) for route in routes]
    if homes:
        table.cells.setdefault("trip", trips)
        table.drop(index for index, stop in enumerate(stops) if stop is not None)


def _ask_about_the_order(table: Table, keys: list[RouteKey]) -> None:
    """Ask if an unused column of positions or times puts the stops in another order than their rows."""
    for column in table.unused():
        if column.only_describes and column.words.isdisjoint({"no", "nr", "number", "index"}):
            continue
        has_clock = column.holds_clock_times
        by_route: dict[RouteKey, list[float]] = {}
        for key, cell in zip(keys, table.other_texts(column.header), strict=True):
            position = float(cell) if cell.isdecimal() else None
            value = clock_minutes(cell) if has_clock else position
            by_route.setdefault(key, []).append(math.nan if value is None else value)
        are_positions = all(set(np.diff(sorted(values))) <= {1} for values in by_route.values())
        are_arrivals = has_clock and bool(column.words & {"eta", "time", "arrive", "arrives"})
        if (are_positions or are_arrivals) and any(values != sorted(values) for values in by_route.values()):
            message = "The column puts the stops in another order than their rows."
            if are_arrivals:
                message += " Sort the rows by it."
            ordering = table.taking("it gives the order of the stops", {"order": column.header})
            choices = [ordering] if are_positions else []
            table.ask_about_column(column.header, message, *choices, if_ignored="the rows' order counts")


def _check_route_numbers(table: Table, names: list[str], scenario: Scenario) -> None:
    """Raise InputError if a breakdown names a route's number, and would strike another vehicle."""
    for breakdown in scenario.operations.breakdowns:
        number = str(breakdown.vehicle)
        if number in names and names[breakdown.vehicle - 1 : breakdown.vehicle] != [number]:
            position = names.index(number) + 1
            raise InputError(
                f"{table.name}: operations.breakdowns names vehicle {number}, but vehicles are numbered in the "
                f"order of their routes, so route {number} is vehicle {position}. Number the routes 1, 2, 3 and so on "
                "from the top of the table, and name the vehicle by that number."
            )


def _in_order(items: dict[float, T]) -> list[T]:
    return [items[key] for key in sorted(items)]


def _starts(table: Table, keys: list[RouteKey], trips: Array, clock: bool) -> dict[RouteKey, float]:
    """Return the start of each route's first trip. A later trip begins when the vehicle is back."""
    if "start" in table and table.has_clock("start") and not clock:
        table.note("The starts are clock times, and are taken as minutes after midnight.")
    first_trips: dict[RouteKey, float] = {}
    starts: dict[RouteKey, float] = {}
    for key, trip in zip(keys, trips.tolist(), strict=True):
        first_trips[key] = min(trip, first_trips.get(key, trip))
    for index, (key, start) in enumerate(zip(keys, table.numbers("start").tolist(), strict=True)):
        if np.isnan(start) or trips[index] != first_trips[key]:
            continue
        if clock and 0 < start <= 24 and clock_minutes(table.cells["start"][index]) is None:
            table.problem(index, "start", f"{start:g} could be hours or minutes. Write it as a time, such as 08:30.")
        elif starts.setdefault(key, start) != start:
            table.problem(
                index, "start", f"route {key[1]!r} has another start in an earlier row. Give each route one start."
            )
    return starts


def as_written(time: float, clock: bool) -> float:
    """Return a time as it reads back from a written plan."""
    return math.floor(time + 0.5) if clock else round(time, 4)


def _types(table: Table, keys: list[RouteKey], scenario: Scenario) -> dict[RouteKey, str]:
    """Return each route's type of vehicle. Without a column of types, a route may be named after its type."""
    types: dict[RouteKey, str] = {}
    if "vehicle_type" not in table:
        return {key: key[1] for key in keys if key[1] in scenario.instance.vehicle_types}
    for index, (key, kind) in enumerate(zip(keys, table.texts("vehicle_type", required=False), strict=True)):
        if kind and types.setdefault(key, kind) != kind:
            table.problem(
                index,
                "vehicle_type",
                f"route {key[1]!r} has the vehicle {types[key]!r} in an earlier row. Give each route one vehicle.",
            )
    if types and not scenario.instance.vehicles and "version" not in table:
        table.ask_about_column(
            table.headers["vehicle_type"],
            "The column names types of vehicle, but there is no table of vehicles.",
            Template("you have such a table", {"vehicles": "vehicles.csv"}),
            if_ignored="all vehicles are alike",
        )
        return {}
    return types


def _take_out_idle_depots(table: Table) -> dict[str, float]:
    """Drop the rows that only open a depot, and return each such depot's size or NaN."""
    blank = [k for k in range(len(table)) if not any(text(table.cells[field][k]) for field in ("route", "customer"))]
    depots = table.texts("depot")
    sizes = table.numbers("size").tolist()
    table.drop(blank)
    return {depots[index]: sizes[index] for index in blank}


def write_plan(scenario: Scenario, design: Design, timetables: list[Timetable], path: Path) -> None:
    """Write the `plan_table` to a file, which reads back as a design."""
    header, rows = plan_table(scenario, design, timetables)
    write_table(path, header, rows, "lrpsim-plan", excel_encoding(rows))


def plan_table(scenario: Scenario, design: Design, timetables: list[Timetable]) -> tuple[list[str], list[list[Any]]]:
    """Return a header, and a row per stop with the distance, load and arrival of an average day.

    A depot without routes has a row of its own. Columns that would say nothing are left out.
    """
    instance = scenario.instance
    place = ("lon", "lat") if instance.travel.geographic else ("x", "y")
    opened = dict(design.depots)
    new_places = {
        depot.id: {f"depot_{place[0]}": depot.x, f"depot_{place[1]}": depot.y}
        for depot in instance.depots
        if depot.is_new and depot.id in opened
    }
    optional = {
        "name": any(customer.name for customer in instance.customers),
        "vehicle_type": bool(instance.vehicles),
        "trip": any(route.reloads for route in design.routes),
        "start": scenario.timing.plans_departures or any(route.start is not None for route in design.routes),
        **dict.fromkeys(("volume", "volume_after"), scenario.capacities.has_volume),
        **dict.fromkeys(("break_before", "break_on_return"), any(table.breaks for table in timetables)),
        **dict.fromkeys(("pickup", "collected_after"), instance.has_pickups),
        **dict.fromkeys(("distance_home", "back_at_depot"), True),
        **dict.fromkeys((f"depot_{axis}" for axis in place), bool(new_places)),
    }
    fields = ["depot", "route", "order", "customer", "x", "y", "demand", "load_after", "distance", "arrival", "size"]
    fields += [field for field, wanted in optional.items() if wanted]
    stops = (stop | new_places.get(stop["depot"], {}) for stop in _stops(scenario, design, timetables))
    rows = [[stop.get(field) for field in fields] for stop in stops]
    return [*fields[:4], *place, *fields[6:]], rows


def _stops(scenario: Scenario, design: Design, timetables: list[Timetable]) -> Iterator[dict[str, Any]]:
    """Yield the cells of each row by field. `start` is when the vehicle is at its depot to load for the trip."""
    instance = scenario.instance
    sizes = dict(design.depots)
    demands = iter(stop_loads(scenario, design.routes).tolist())
    volumes = iter(stop_volumes(scenario, design.routes).tolist())
    pickups = iter(stop_pickups(scenario, design.routes).tolist())

    def shown(time: float | None) -> str | float | None:
        if time is None:
            return None
        return clock_time(time) if instance.clock else round(time, 4)

    def breaks(table: Timetable, stops_made: int) -> str | None:
        return " ".join(str(shown(time)) for time in table.breaks.get(stops_made, ())) or None

    for number, (route, table) in enumerate(zip(design.routes, timetables, strict=True), 1):
        vehicle = instance.vehicle_types[route.vehicle]
        common = {"depot": route.depot, "route": number, "size": sizes[route.depot], "vehicle_type": vehicle.id}
        path = np.array(instance.path(route))
        distances = iter(instance.distance(path[:-1], path[1:]).tolist())
        returns = [*table.loadings[1:], table.finish if vehicle.return_to_depot else None]
        order = 0
        for trip, (ids, start, back) in enumerate(zip(route.trips, table.loadings, returns, strict=True), 1):
            goods = [(next(demands), next(volumes), next(pickups)) for _ in ids]
            for position, (id_, figures) in enumerate(
                zip(ids, _load_figures(vehicle, goods, instance), strict=True), 1
            ):
                customer = instance.customers[instance.customer_nodes[id_]]
                figures["distance"] = next(distances)
                times = {"start": shown(start), "arrival": shown(table.arrivals[order])}
                times["break_before"] = breaks(table, order)
                order += 1
                is_last = order == len(route.customers)
                if position == len(ids):
                    figures["distance_home"] = next(distances) * (vehicle.return_to_depot or not is_last)
                    times |= {
                        "back_at_depot": shown(back),
                        "break_on_return": breaks(table, order) if is_last else None,
                    }
                stop = {
                    "order": order,
                    "trip": trip,
                    "customer": id_,
                    "name": customer.name,
                    "x": customer.x,
                    "y": customer.y,
                }
                yield common | stop | times | {name: round(float(value), 4) for name, value in figures.items()}
    for id_ in sorted(sizes.keys() - {route.depot for route in design.routes}):
        x, y = instance.points[instance.depot_nodes[id_]].tolist()
        yield {"depot": id_, "x": x, "y": y, "size": sizes[id_]}


def _load_figures(
    vehicle: Pool, goods: list[tuple[float, float, float]], instance: Instance
) -> Iterator[dict[str, float]]:
    """Yield the cells about the load at each stop of a trip. `goods` has each stop's demand, volume and pickup.

    A vehicle leaves full. Where there are pickups, the table only counts the goods that the trip is planned for.
    """
    load = sum(demand for demand, _, _ in goods) if instance.has_pickups else vehicle.capacity
    room = sum(volume for _, volume, _ in goods) if instance.has_pickups else vehicle.max_volume
    collected = 0.0
    for demand, volume, pickup in goods:
        load -= demand
        room -= volume
        collected += pickup
        figures = {"demand": demand, "load_after": round(load, 9) + 0.0, "volume": volume}
        figures |= {"pickup": pickup, "collected_after": collected}
        yield figures | ({"volume_after": round(room, 9) + 0.0} if room < math.inf else {})
