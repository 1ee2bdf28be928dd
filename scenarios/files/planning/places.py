"""Tables of customers and of depots."""

import math
import re
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import islice, pairwise
from typing import Any, TypeVar

import numpy as np

from lrpsim_jit import Array
from scenarios.diagnostics import Choice, Template
from scenarios.errors import InputError, some
from scenarios.files.output import restore
from scenarios.files.planning.amounts import Amount, Amounts, as_fields
from scenarios.files.planning.column_questions import could_be_found, missing_columns
from scenarios.files.planning.delivery_days import planned_days
from scenarios.files.planning.fuzzy_cells import AMOUNT_FIELDS
from scenarios.files.planning.hours import read_hours, read_windows
from scenarios.files.planning.pickups import has_pickups, is_marked_as_pickup
from scenarios.files.planning.restrictions import Access
from scenarios.files.planning.two_measures import volume_per_unit
from scenarios.files.tables.columns import Ids, text
from scenarios.files.tables.header_words import match
from scenarios.files.tables.headers import DEPOTS, plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.pairs import point_in
from scenarios.files.tables.qualifiers import words
from scenarios.files.tables.rows import Grid, Row
from scenarios.files.tables.spellings import number_in
from scenarios.files.tables.table import Table
from scenarios.files.tables.unused import Unused
from scenarios.inquiry import report
from scenarios.model.instance import UNLIMITED, Customer, Depot, Size
from scenarios.model.travel import Travel

Place = TypeVar("Place", Customer, Depot)

_NO_LIMIT = ("inf", "infinite", "infinity", "∞", "unlimited", "no limit", "uncapacitated")
_FAR_KM = 500
_MOST_PAIRS = 5  # of neighbouring columns, which are offered as coordinates
NO_TABLE = "the new sites"
"""The name of the empty table that stands for the depots if there are only new sites."""


def is_geographic(table: Table) -> bool:
    return "lat" in table or "lon" in table


def _axes(table: Table) -> tuple[str, str]:
    return ("lon", "lat") if is_geographic(table) else ("x", "y")


def has_coordinates(table: Table) -> bool:
    return is_geographic(table) or "x" in table or "y" in table


def has_demand(table: Table) -> bool:
    return any(field in table for field in ("demand", "likely", "observed", "distribution"))


def without_depots(customers: Table) -> Table:
    """Return a table of depots without rows, which has the customers' kind of coordinates."""
    axes = ("lat", "lon") if is_geographic(customers) else ("x", "y")
    header: Row = ["id", *(axes if has_coordinates(customers) else ())]
    grid = Grid(NO_TABLE, iter([(0, header)]), label=NO_TABLE)
    return Table(grid, DEPOTS, lambda row, suits: match(row, DEPOTS, {}, suits), ReadOptions())


def read_points(table: Table) -> Array:
    """Return a row per place: x and y, or longitude and latitude. They are zeros if the table gives none."""
    fields = _axes(table)
    if not all(field in table for field in fields):
        return np.zeros((len(table), 2))
    points = np.column_stack([table.numbers(field, required=True, signed=True) for field in fields])
    if not is_geographic(table):
        return points
    if table.options.swap_lat_lon in ("both", table.layout.name):
        points = points[:, ::-1]
    longitudes, latitudes = np.abs(points).T
    may_be_swapped = (latitudes > 90) & (longitudes <= 90) & (table.options.swap_lat_lon is None)
    if may_be_swapped.any():
        index = int(may_be_swapped.argmax())
        _ask_about_a_swap(table, index, f"{points[index, 1]:g} is not a latitude", may_be_right=False)
        return points[:, ::-1]
    for index in np.flatnonzero(longitudes > 180).tolist():
        table.problem(index, "lon", f"{points[index, 0]:g} is not a longitude")
    for index in np.flatnonzero(latitudes > 90).tolist():
        table.problem(index, "lat", f"{points[index, 1]:g} is not a latitude")
    return points


def ask_for_coordinates(tables: Sequence[Table], are_needed: bool) -> None:
    """Ask which columns locate the places, where a table lacks a coordinate. Alike tables share one question.

    Unless coordinates `are_needed`, only columns that plainly hold degrees are asked about.
    """
    tables = [table for table in tables if table.name != NO_TABLE]
    lacking = [table for table in tables if not all(axis in table for axis in _axes(table))]
    lacking = [table for table in lacking if are_needed or has_coordinates(table) or len(_in_degrees(table)) > 1]
    while lacking:
        table = lacking[0]
        readings = _readings_of_coordinates(table)
        alike = [other for other in lacking if other is table or _shared(readings, other)]
        readings = reduce(_shared, alike, readings)
        headers = {header for columns in readings.values() for header in columns.values()}
        choices = [
            Choice(meaning, {"columns": dict.fromkeys((other.layout.name for other in alike), columns)})
            for meaning, columns in readings.items()
        ]
        by_hand = table.taking("two columns hold them (put in their headers)", {"lat": "HEADER", "lon": "OTHER HEADER"})
        last: Choice = Template("you have a matrix of distances", {"distances": "distances.csv"})
        if not are_needed:
            ignored = {other.layout.name: dict.fromkeys(sorted(headers), True) for other in alike}
            last = Choice("the matrix is enough, and maps need not be true", {"ignore_columns": ignored})
        missing = "is no column for the second coordinate" if has_coordinates(table) else "are no columns for a place"
        message = f"There {missing} among {some(filter(None, table.all_headers), 12)}."
        if "address" in map(plain, table.all_headers):
            message += " lrpsim does not look up addresses."
        table.ask(message, *(choices or [Template.of(by_hand)]), last)
        is_certain = all(set(columns.values()) == headers for columns in readings.values())
        for other in alike:
            other.in_question |= headers
            other.pass_over(headers if is_certain else ())
            lacking.remove(other)


def _shared(readings: dict[str, dict[str, str]], table: Table) -> dict[str, dict[str, str]]:
    """Return the readings whose columns this table has too."""
    return {meaning: named for meaning, named in readings.items() if set(named.values()) <= set(table.all_headers)}


def _in_degrees(table: Table) -> list[Unused]:
    """Return the unused columns whose cells look like degrees: they are small, and most have many decimal places."""
    return [
        column
        for column in table.unused()
        if all(abs(number_in(cell) or 0) <= 180 for cell in column.sample)
        and 2 * sum(bool(re.fullmatch("-?[0-9]+[.,][0-9]{4,}", cell)) for cell in column.texts) > len(column.sample)
    ]


def _readings_of_coordinates(table: Table) -> dict[str, dict[str, str]]:
    """Return the ways to read a table's columns as coordinates, by their meaning. Many decimal places are a sign."""
    for column in (column for column in table.unused() if all(map(point_in, column.sample))):
        return {f"{column.header!r} holds both coordinates": {"point": column.header}}
    columns = [c for c in table.unused() if c.holds_numbers and not (c.only_describes or c.counts_the_rows)]
    precise = [column for column in columns if any(re.search("[.,][0-9]{3}", cell) for cell in column.texts)]
    likeliest = next((found for found in (_in_degrees(table), precise) if len(found) > 1), columns)
    if has_coordinates(table):
        axis = next(axis for axis in _axes(table) if axis not in table)
        columns = (_in_degrees(table) or columns)[:_MOST_PAIRS]
        return {f"{column.header!r} is `{axis}`": {axis: column.header} for column in columns}
    readings = {}
    for x, y in islice(pairwise(likeliest), _MOST_PAIRS):
        for lat, lon in ((x, y), (y, x)):
            latitudes, longitudes = (np.abs([number_in(cell) or 0 for cell in one.sample]) for one in (lat, lon))
            if latitudes.max() <= 90 and longitudes.max() <= 180 and (latitudes % 1).any():
                meaning = f"{lat.header!r} is the latitude and {lon.header!r} the longitude"
                readings[meaning] = {"lat": lat.header, "lon": lon.header}
        readings[f"{x.header!r} and {y.header!r} are distances on a plane"] = {"x": x.header, "y": y.header}
    return readings


def _ask_about_a_swap(table: Table, index: int, finding: str, may_be_right: bool = True) -> None:
    table.ask(
        f"{finding}, so latitude and longitude look swapped. If only some rows are wrong, correct them.",
        Choice("they are swapped only in this table", {"swap_lat_lon": table.layout.name}),
        Choice("they are swapped for customers and depots", {"swap_lat_lon": "both"}),
        *([Choice("they are not swapped", {"swap_lat_lon": "none"})] if may_be_right else []),
        column=table.headers["lat"],
        index=index,
    )


def check_far_places(table: Table, points: Array, centre: Array) -> None:
    """Find places far from the customers' `centre` that lie at 0, 0, or would be near with swapped coordinates."""
    count = len(points)
    both = np.vstack([points, points[:, ::-1], centre])
    away = Travel(geographic=True).between(both, np.arange(2 * count), np.array([2 * count]))
    is_far = away[:count] > _FAR_KM
    for index in np.flatnonzero(is_far & (points == 0).all(axis=1)).tolist():
        table.problem(index, "lat", "the place lies at 0, 0, which usually means that its coordinates are missing.")
    would_be_near = is_far & (away[count:] < away[:count] / 5)
    if would_be_near.any() and table.options.swap_lat_lon is None:
        index = int(would_be_near.argmax())
        _ask_about_a_swap(table, index, f"The place lies {away[index]:,.0f} km from most customers")


def names(table: Table) -> list[str | None]:
    return [restore(text(cell)) or None for cell in table.cells.get("name", [""] * len(table))]


def number_by_the_index(table: Table) -> dict[str, Any]:
    """If a table without ids has an index column, take that for the ids. Returns the setting that does so."""
    has_ids = "id" in table or "id" in table.named
    for column in (c for c in table.unused() if not has_ids and c.header and c.counts_the_rows and c.only_describes):
        table.cells["id"] = table.other_texts(column.header)
        return {"columns": {"customers": {"id": column.header}}}
    return {}


def known_ids(table: Table) -> Ids:
    """Return the rows' ids, which other tables may also write as their names."""
    named = dict(zip(table.ids(), names(table), strict=True))
    return Ids(named, named)


def read_customers(
    table: Table, points: Array, demand_needed: bool, clock: bool, access: Sequence[Access]
) -> list[Customer]:
    """Return the customers of the rows that are valid. The table keeps the problems of the other rows."""
    default_demand = table.options.default_demand
    if demand_needed and default_demand is None and not has_demand(table):
        default_demand = _ask_for_the_demand(table)
    _ask_about_signs(table)
    demands, pickups = (Amounts(table, fields) for fields in AMOUNT_FIELDS)
    service_times = [None if math.isnan(time) else time for time in table.numbers("service_time").tolist()]
    hours = read_windows(table, clock)
    customer_names = names(table)
    delivery_days = planned_days(table)
    volumes = table.numbers("volume", required=True).tolist()
    customers = []
    first_rows: dict[str, int] = {}
    for index, (id_, (x, y)) in enumerate(zip(table.ids(), points.tolist(), strict=True)):
        if id_ and first_rows.setdefault(id_, index) != index:
            cause = f"The id {id_!r} is already used in row {table.rows[first_rows[id_]]}."
            table.problem(index, "id", f"{cause} Give each customer its own id.")
        if table.has_problem(index):
            continue
        with table.blaming_row(index):
            demand = demands.at(index, default_demand)
            pickup = pickups.at(index)
            if demand is None and pickup is None and demand_needed:
                table.problem(index, "demand", "the demand is blank. Fill it in, or set default_demand.")
                continue
            demand = demand or Amount(model=demands.model(index))
            pickup = pickup or Amount()
            weight = demand.nominal if math.isnan(demands.stated(index)) else demands.stated(index)
            if is_marked_as_pickup(table, index) and not pickup.nominal:
                demand, pickup = Amount(), demand
            elif is_marked_as_pickup(table, index) and demand.nominal:
                raise InputError("the row is marked as a pickup, and has both a demand and a pickup. Remove one.")
            fields = as_fields(demand, pickup) | hours[index]
            fields |= {"service_time": service_times[index], "name": customer_names[index]}
            fields["volume_per_unit"] = volume_per_unit(volumes[index], weight or pickup.nominal)
            fields["delivery_days"] = delivery_days[index]
            fields["allowed_vehicles"], fields["depot"] = access[index]
            customers.append(Customer(id_, x, y, **fields))
    return customers


def _ask_for_the_demand(table: Table) -> float:
    """Ask where the demand is, unless the table plainly has only pickups. Returns the demand to carry on with."""
    if has_pickups(table):
        if could_be_found(table, "demand"):
            only_pickups = Choice("there are only pickups", {"default_demand": 0})
            report(*missing_columns(table, "demand", more=[only_pickups]))
        return 0.0
    every = Choice("every customer has the same demand (change the number)", {"default_demand": 1})
    history = Template("you have a table of past orders", {"orders": "orders.csv"})
    report(*missing_columns(table, "demand", more=(every, history)))
    return 1.0


def _ask_about_signs(table: Table) -> None:
    """Ask whether deliveries are written as negative numbers, if most demands are negative."""
    demands = table.numbers("demand", signed=True)
    if (demands < 0).sum() > max(1, 2 * (demands > 0).sum()):
        unit = table.qualifiers("demand").unit
        deliveries = table.stating("a negative number is a delivery", f"-1 {unit.name}" if unit else "-1", "demand")
        message = (
            "The demands are negative. lrpsim takes deliveries as positive numbers, and pickups from a column pickup."
        )
        table.ask(message, deliveries, column=table.headers["demand"])
        table.cells["demand"] = np.abs(np.nan_to_num(demands)).tolist()


def with_stand_ins(table: Table, points: Array, read: Sequence[Place], make: Callable[..., Place]) -> tuple[Place, ...]:
    """Return a place for each id, so that the other tables can still be read. A wrong row gets one from `make`."""
    ids = table.ids()
    known = {place.id: place for place in read}
    x, y = (read[0].x, read[0].y) if read else (0.0, 0.0)
    is_in_range = np.abs(points) <= ((180, 90) if is_geographic(table) else math.inf)
    first_rows = {id_: index for index, id_ in reversed(list(enumerate(ids))) if id_}
    for id_, index in first_rows.items():
        if id_ not in known:
            known[id_] = make(id_, *(points[index].tolist() if is_in_range[index].all() else (x, y)))
    table.drop(set(range(len(table))) - set(first_rows.values()))
    return tuple(known[id_] for id_ in table.ids())


def read_depots(table: Table, points: Array, clock: bool) -> list[Depot]:
    """Return the depots of the rows that are valid. A depot has a row for each size on offer."""
    table.require_rows()
    capacities = np.nan_to_num(table.numbers("capacity", endless=_NO_LIMIT), nan=UNLIMITED, posinf=UNLIMITED).tolist()
    costs = table.numbers("cost", required=True).tolist() if "cost" in table else [0.0] * len(table)
    if "cost" not in table:
        table.note("There is no column of opening costs, so depots are free.")
    if unlimited := [id_ for id_, size in zip(table.ids(), capacities, strict=True) if size == UNLIMITED]:
        table.note(f"Depots without a capacity are taken as unlimited: {some(unlimited)}.")
    unit_costs = np.nan_to_num(table.numbers("unit_cost")).tolist()
    hours = read_hours(table, clock)
    radii = [radius if radius < math.inf else None for radius in table.numbers("radius", endless=_NO_LIMIT).tolist()]
    depots: dict[str, Depot] = {}
    spellings: dict[object, str] = {}
    named = names(table)
    for index, (id_, (x, y)) in enumerate(zip(table.ids(), points.tolist(), strict=True)):
        if table.has_problem(index):
            continue
        known = depots.get(id_)
        if (first := spellings.setdefault((words(id_), x, y), id_)) != id_:
            table.problem(index, "id", f"{first!r} lies at the same place. If it is the same depot, spell both alike.")
        size = Size(capacities[index], costs[index])
        terms = unit_costs[index], *hours[index], radii[index]
        if known and (known.x, known.y, known.unit_cost, known.earliest, known.latest, known.radius) != (x, y, *terms):
            cause = "The rows for a depot's sizes must agree in place and unit cost, and in their hours and radius"
            table.problem(index, "id", f"The id {id_!r} is already used in an earlier row. {cause}.")
        elif known and any(other.capacity == size.capacity for other in known.sizes):
            table.problem(index, "id", f"The depot {id_!r} has two rows with the same capacity. Remove one of them.")
        else:
            sizes = (*known.sizes, size) if known else (size,)
            with table.blaming_row(index):
                depots[id_] = Depot(id_, x, y, sizes, *terms, named[index])
    return list(depots.values())
