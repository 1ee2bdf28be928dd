"""A design as a table of stops, which drivers can follow and a planner can type."""

import math
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from lrpsim_jit import Array
from scenarios.diagnostics import Choice
from scenarios.errors import InputError
from scenarios.files.documents import check_version, naming, write_table
from scenarios.files.planning.column_questions import require
from scenarios.files.planning.row_marks import apply_row_marks
from scenarios.files.tables.columns import Ids, text
from scenarios.files.tables.header_words import match
from scenarios.files.tables.headers import PLAN, plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.rows import Row
from scenarios.files.tables.spellings import clock_minutes
from scenarios.files.tables.table import Matcher, Table
from scenarios.model.design import Design, Route
from scenarios.model.scenario import Scenario
from scenarios.routes.loads import stop_loads, stop_volumes
from scenarios.routes.timetable import Timetable, clock_time

T = TypeVar("T")


def plan_matcher(options: ReadOptions) -> Matcher:
    """A column `vehicle` names the route, unless another does. Then it holds the type."""

    def find(row: Row, suits: Callable[[str, int], bool] | None) -> dict[str, list[int]]:
        found = match(row, PLAN, options.named("design"), suits)
        spare = [column for column in found.get("route", [])[1:] if plain(row[column]) in ("vehicle", "truck")]
        return {"vehicle_type": spare} | found if spare and "vehicle_type" not in options.named("design") else found

    return find


def read_plan(table: Table, scenario: Scenario, former: bool) -> tuple[tuple[Route, ...], dict[str, float]]:
    """The routes, and each depot's size or NaN. Without `order`, the rows' order counts. Customers may be `former`."""
    instance = scenario.instance
    depot_ids, customer_ids = Ids.of(instance.depots), Ids.of(instance.customers)
    require(table, "route", "customer")
    apply_row_marks(table)
    if "version" in table:
        with naming(table.name):
            check_version("lrpsim-plan", float(np.nan_to_num(table.numbers("version"), nan=1).max()))
    else:
        _take_out_depot_stops(table, depot_ids, customer_ids)
    require(table, "depot")
    table.lookup("depot", depot_ids, "is an unknown depot")
    table.cells["depot"] = list(map(depot_ids.meant, table.texts("depot")))
    sizes = _reserves(table)
    table.lookup("customer", customer_ids, None if former else "is an unknown customer")
    orders = table.numbers("order", required=True) if "order" in table else np.arange(len(table))
    trips = table.numbers("trip", required=True) if "trip" in table else np.ones(len(table))
    depots, names, customers = map(table.texts, ("depot", "route", "customer"))
    customers = list(map(customer_ids.meant, customers))
    names = [unicodedata.normalize("NFKC", name) for name in names]  # a full-width digit names the same route
    table.finish()
    stops: dict[tuple[str, str], dict[float, dict[float, str]]] = {}
    for index, (key, order) in enumerate(zip(zip(depots, names, strict=True), orders.tolist(), strict=True)):
        if order in (trip := stops.setdefault(key, {}).setdefault(trips[index], {})):
            table.problem(index, "order", f"route {key[1]!r} has two stops with the order {order:g}")
        trip[order] = customers[index]
    for index, (depot, size) in enumerate(zip(depots, table.numbers("size").tolist(), strict=True)):
        if np.isnan(sizes.get(depot, np.nan)):
            sizes[depot] = size
        elif size == size and sizes[depot] != size:
            table.problem(index, "size", f"depot {depot!r} has the size {sizes[depot]:g} further up")
    keys = list(zip(depots, names, strict=True))
    types, starts = _types(table, keys, scenario), _starts(table, keys, trips, instance.clock)
    table.finish()
    _check_route_numbers(table, [name for _, name in stops], scenario)
    routes = (
        Route.of_trips(key[0], map(_in_order, _in_order(by_trip)), types.get(key), starts.get(key))
        for key, by_trip in stops.items()
    )
    return tuple(routes), {depot: sizes[depot] for depot in (*depots, *sizes)}


def _take_out_depot_stops(table: Table, depots: Ids, customers: Ids) -> None:
    """A route may list its depot as its first and last stop, and between two trips. That also says which it is."""
    stops = [
        depots.spelt(stop) if customers.spelt(stop) is None else None for stop in map(text, table.cells["customer"])
    ]
    given = list(map(text, table.cells.get("depot", [""] * len(table))))
    routes = list(zip(given, map(text, table.cells["route"]), strict=True))
    homes: dict[tuple[str, str], str] = {}
    visits = Counter[tuple[str, str]]()
    trips = [0] * len(table)
    for index in np.argsort(table.numbers("order"), kind="stable").tolist():
        route, stop = routes[index], stops[index]
        if stop is not None and homes.setdefault(route, depots.meant(route[0]) or stop) != stop:
            table.problem(
                index, "customer", f"route {route[1]!r} is of depot {homes[route]!r}, and cannot visit {stop!r}"
            )
        visits[route] += stop is not None
        trips[index] = visits[route]
    if "depot" not in table and (len(depots) == 1 or homes.keys() >= set(routes)):
        table.cells["depot"] = [homes.get(route, next(iter(depots))) for route in routes]
    if homes:
        table.cells.setdefault("trip", trips)
        table.drop(index for index, stop in enumerate(stops) if stop is not None)


def _check_route_numbers(table: Table, names: list[str], scenario: Scenario) -> None:
    """Vehicles are numbered in the order of their routes. A breakdown must not strike another than the one meant."""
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


def _starts(table: Table, keys: list[tuple[str, str]], trips: Array, clock: bool) -> dict[tuple[str, str], float]:
    """Those of each route's first trip. A later trip begins when the vehicle is back."""
    if "start" in table and table.has_clock("start") and not clock:
        table.note("The starts are clock times, and are taken as minutes after midnight.")
    first_trips, starts = dict[tuple[str, str], float](), dict[tuple[str, str], float]()
    for key, trip in zip(keys, trips.tolist(), strict=True):
        first_trips[key] = min(trip, first_trips.get(key, trip))
    for index, (key, start) in enumerate(zip(keys, table.numbers("start").tolist(), strict=True)):
        if np.isnan(start) or trips[index] != first_trips[key]:
            continue
        if clock and 0 < start <= 24 and clock_minutes(table.cells["start"][index]) is None:
            table.problem(index, "start", f"{start:g} could be hours or minutes; write it as a time, such as 08:30")
        elif starts.setdefault(key, start) != start:
            table.problem(index, "start", f"route {key[1]!r} has another start further up")
    return starts


def as_written(time: float, clock: bool) -> float:
    """A time as it reads back from a plan."""
    return math.floor(time + 0.5) if clock else round(time, 4)


def _types(table: Table, keys: list[tuple[str, str]], scenario: Scenario) -> dict[tuple[str, str], str]:
    """Without a column of types, a route may be called after its vehicle."""
    types: dict[tuple[str, str], str] = {}
    if "vehicle_type" not in table:
        return {key: key[1] for key in keys if key[1] in scenario.instance.vehicle_types}
    for index, (key, kind) in enumerate(zip(keys, table.texts("vehicle_type", required=False), strict=True)):
        if kind and types.setdefault(key, kind) != kind:
            table.problem(index, "vehicle_type", f"route {key[1]!r} has the vehicle {types[key]!r} further up")
    if types and not scenario.instance.vehicles and "version" not in table:
        header = table.headers["vehicle_type"]
        table.ask(
            "The column names types of vehicle, but there is no table of vehicles.",
            Choice("you have such a table", {"vehicles": "vehicles.csv"}),
            table.ignoring(header, meaning="all vehicles are alike"),
            column=header,
        )
        return {}
    return types


def _reserves(table: Table) -> dict[str, float]:
    """Take out the rows that only open a depot. Gives each one's size, or NaN."""
    blank = [k for k in range(len(table)) if not any(text(table.cells[field][k]) for field in ("route", "customer"))]
    depots, sizes = table.texts("depot"), table.numbers("size").tolist()
    table.drop(blank)
    return {depots[index]: sizes[index] for index in blank}


def write_plan(scenario: Scenario, design: Design, timetables: list[Timetable], path: Path) -> None:
    """A row per stop, with the distance, load and arrival of the mean day. It reads back as a design.

    A depot without routes has a row of its own. Columns that would say nothing are left out.
    """
    instance, stops = scenario.instance, list(_stops(scenario, design, timetables))
    place = ("lon", "lat") if instance.travel.geographic else ("x", "y")
    optional = {
        "name": any(customer.name for customer in instance.customers),
        "vehicle_type": bool(instance.vehicles),
        "trip": any(route.reloads for route in design.routes),
        "start": scenario.plans_departures or any(route.start is not None for route in design.routes),
        **dict.fromkeys(("volume", "volume_after"), scenario.has_volume),
        **dict.fromkeys(("break_before", "break_on_return"), any(table.breaks for table in timetables)),
    }
    fields = ["depot", "route", "order", "customer", "x", "y", "demand", "load_after", "distance", "arrival", "size"]
    fields += [field for field, wanted in optional.items() if wanted]
    rows = [[stop.get(field) for field in fields] for stop in stops]
    # Excel takes a file for UTF-8 only by its byte order mark, which plain text is better off without.
    plain = all(cell.isascii() for row in rows for cell in row if isinstance(cell, str))
    write_table(path, [*fields[:4], *place, *fields[6:]], rows, "lrpsim-plan", "utf-8" if plain else "utf-8-sig")


def _stops(scenario: Scenario, design: Design, timetables: list[Timetable]) -> Iterator[dict[str, Any]]:
    """`start` is when the vehicle is at its depot to load for the trip."""
    instance, sizes = scenario.instance, dict(design.depots)
    demands = iter(stop_loads(scenario, design.routes).tolist())
    volumes = iter(stop_volumes(scenario, design.routes).tolist())

    def shown(time: float | None) -> str | float | None:
        if time is None:
            return None
        return clock_time(time) if instance.clock else round(time, 4)

    def breaks(table: Timetable, stops_made: int) -> str | None:
        return " ".join(str(shown(time)) for time in table.breaks.get(stops_made, ())) or None

    for number, (route, table) in enumerate(zip(design.routes, timetables, strict=True), 1):
        vehicle, path = instance.vehicle_types[route.vehicle], np.array(instance.path(route))
        common = {"depot": route.depot, "route": number, "size": sizes[route.depot], "vehicle_type": vehicle.id}
        distances, trip, order = [0.0, *instance.distance(path[:-1], path[1:]).tolist()], 0, 0
        for node, distance in zip(path[:-1].tolist(), distances, strict=False):
            if node == path[0]:
                trip, load, room, start = trip + 1, vehicle.capacity, vehicle.max_volume, shown(table.loadings[trip])
                continue
            customer, demand, arrival = instance.customers[node], next(demands), shown(table.arrivals[order])
            order, load, room = order + 1, load - demand, room - (volume := next(volumes))
            figures = {"demand": demand, "load_after": load, "distance": distance, "volume": volume}
            figures |= {"volume_after": room} if room < math.inf else {}
            yield (
                common
                | {"order": order, "customer": customer.id, "x": customer.x, "y": customer.y}
                | {name: round(float(value), 4) for name, value in figures.items()}
                | {"arrival": arrival, "name": customer.name, "trip": trip, "start": start}
                | {"break_before": breaks(table, order - 1)}
                | {"break_on_return": breaks(table, order) if order == len(route.customers) else None}
            )
    for id_ in sorted(sizes.keys() - {route.depot for route in design.routes}):
        x, y = instance.points[instance.depot_nodes[id_]].tolist()
        yield {"depot": id_, "x": x, "y": y, "size": sizes[id_]}
