"""From a user's files or data to an instance, whatever the format."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lrpsim_jit import Array
from scenarios.errors import InputError, refuse, some, suggestion, warn
from scenarios.files.benchmarks import formats as benchmarks
from scenarios.files.documents import naming
from scenarios.files.planning import places
from scenarios.files.planning.agreement import settle_units
from scenarios.files.planning.hours import settle_hours
from scenarios.files.planning.matrices import open_matrix, read_matrix
from scenarios.files.planning.orders import fitted, read_orders, with_one_days_orders
from scenarios.files.planning.place_tables import PlaceTables
from scenarios.files.planning.plausibility import odd_speeds, odd_windows
from scenarios.files.planning.restrictions import Access, as_ids, read_access
from scenarios.files.planning.two_measures import (
    Measure,
    amounts_matcher,
    is_volume,
    match_measures,
    measure_of,
    with_volumes_per_order,
)
from scenarios.files.planning.vehicles import open_vehicles, read_vehicles, vehicle_names
from scenarios.files.planning.wide_orders import as_rows_of_orders
from scenarios.files.roads.reading import on_roads
from scenarios.files.tables import headers
from scenarios.files.tables.columns import Ids
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.table import Table, plain_header, read_table
from scenarios.files.tables.units import UNITS
from scenarios.files.tables.workbooks import is_workbook, other_sheets, sheet_named, split_sheet
from scenarios.files.text import read_bytes, read_text
from scenarios.history.record import Record
from scenarios.instance import Customer, Depot, Instance
from scenarios.travel import LAID_OUT, Travel, layout

_HEAD_BYTES = 200_000


class Sources(NamedTuple):
    """Each is a path or a table in Python. `customers` may also be a benchmark file or a workbook with all the rest."""

    customers: Any
    depots: Any = None
    orders: Any = None
    distances: Any = None
    times: Any = None
    vehicles: Any = None
    roads: Any = None
    """An OpenStreetMap extract, or the address of an OSRM server."""


def read_instance(
    sources: Sources, capacity: float | None, options: ReadOptions, measure: Measure = Measure.ANY
) -> Instance:
    """`capacity` and `measure` are as set for all vehicles."""
    name = "data"
    if isinstance(sources.customers, str | Path):
        path = split_sheet(sources.customers)[0]
        name = path.stem
        if is_workbook(path):
            sources = _with_sheets(sources, path)
        elif instance := _read_benchmark(path, sources, capacity, options):
            return extend(instance, sources, options)
    return _read_tables(name, sources, capacity, options, measure)


def _with_sheets(sources: Sources, path: Path) -> Sources:
    found: dict[str, Any] = {"depots": path}
    for field in ("orders", "vehicles", "distances", "times"):
        if sheet := sheet_named(path, headers.TABLES[field].sheets):
            found[field] = f"{path}#{sheet}"
    return sources._replace(**{field: value for field, value in found.items() if getattr(sources, field) is None})


def _read_benchmark(path: Path, sources: Sources, capacity: float | None, options: ReadOptions) -> Instance | None:
    if not benchmarks.may_be_one(read_bytes(path, _HEAD_BYTES).replace(b"\0", b"").decode("ascii", "ignore")):
        return None
    text = read_text(path, options.encoding)
    if benchmarks.is_barreto(text):
        if not isinstance(sources.depots, str | Path) or capacity is None:
            raise InputError(f"{path}: customers in Barreto's layout need --depots FILE and --capacity Q")
        with naming(path):
            customers = benchmarks.read_barreto_customers(text)
        with naming(sources.depots):
            depots = benchmarks.read_barreto_depots(read_text(Path(sources.depots), options.encoding))
        return Instance(path.stem, customers, depots, capacity, notes=("format: Barreto",))
    if (reader := benchmarks.detect(text)) is None:
        return None
    with naming(path):
        if sources.depots is not None:
            raise InputError("this benchmark file has depots of its own, so depots cannot be given as well")
        return reader(text, path.stem)


def _read_tables(
    name: str, sources: Sources, capacity: float | None, options: ReadOptions, measure: Measure
) -> Instance:
    _check_roads(sources, Travel(), options)
    vehicles = None if sources.vehicles is None else open_vehicles(sources.vehicles, options)
    measure, referring = measure_of(vehicles, measure), (sources.distances, sources.times, sources.orders)
    opened = PlaceTables(sources.customers, sources.depots, referring, measure, options)
    first, second, capacity = _complete(opened, sources, capacity)
    for table, summed in ((first, "demand"), (second, "capacity")):
        table.reject_totals(summed, "x", "y", "lat", "lon")
    tables, sites = (first, second), list(dict.fromkeys(places.ids(second, "D")))
    access, clock = read_access(first, vehicle_names(vehicles), dict.fromkeys(sites)), settle_hours(tables)
    for table in tables:
        table.doubt_unused()
    on_map = sources.distances is None or all(map(places.has_coordinates, tables))
    geographic = on_map and places.is_geographic(first)
    if all(map(places.has_coordinates, tables)) and geographic != places.is_geographic(second):
        raise InputError(
            f"{first.name} and {second.name} must both have lat and lon, or both x and y; if x and y are degrees, "
            "name them in columns.lon and columns.lat"
        )
    extras = _open_extras(sources, places.ids(first, ""), sites, vehicles, measure, options, opened.order)
    match_measures(extras.get("orders", first), "volume" in first, vehicles)
    _check_names(every := _in_order(tables, extras), options)
    _doubt_unused_sheets(sources, every)
    in_minutes = clock or sources.roads is not None
    units = settle_units(every, ({"distance": "km"} if geographic else {}) | ({"time": "min"} if in_minutes else {}))
    customers, depots = _read_places(first, second, access, on_map, sources.orders is None, clock)
    first.doubts += odd_windows(tables, geographic or units.get("time") == "min")
    notes, travel = (first.description, second.description, *first.notes), Travel(geographic)
    instance = Instance(name, customers, depots, capacity, travel=travel, notes=notes, units=units, clock=clock)
    instance = _with_extras(instance, extras)
    if measure is Measure.BOTH and is_volume(first.headers.get("demand", "")) and "orders" in extras:
        instance = with_volumes_per_order(instance, customers, first, extras["orders"])
    instance = _with_doubts(instance, every)
    if sources.roads is not None:
        return on_roads(instance, sources.roads, options)
    return instance if on_map or instance.travel.distances is None else _laid_out(instance, instance.travel.distances)


def _check_roads(sources: Sources, known: Travel, options: ReadOptions) -> None:
    """`known` is that of a scenario that is loaded already."""
    given = [name for name in ("distances", "times") if getattr(sources, name) is not None]
    kept = [name for name in ("distances", "times") if getattr(known, name) is not None and not known.roads]
    if (sources.roads is not None and (given or kept)) or (known.roads and given):
        raise InputError(f"roads contradicts the matrix of {' and '.join(given or kept)}: use one or the other")
    for name in ("road_profile", "max_snap"):
        if getattr(options, name) is not None and sources.roads is None:
            raise InputError(f"{name} applies as the roads are read, so give roads too")


def _complete(opened: PlaceTables, sources: Sources, capacity: float | None) -> tuple[Table, Table, float]:
    """The customers, the depots and a capacity. Raises InputError that says what is missing."""
    first = opened.customers
    has_addresses = "address" in map(headers.plain, first.all_headers)
    if has_addresses and not places.has_coordinates(first) and sources.distances is None:
        raise InputError(
            f"{first.name}: lrpsim does not look up addresses; add columns lat and lon, name them in the settings "
            "columns.lat and columns.lon, or give distances"
        )
    if not first.headers or (len(first.all_headers) < 2 and opened.depots is None):
        raise InputError(
            f"{first.name}: the format is unknown. It is none of the benchmark formats, and no table with a header "
            "such as id, x, y, demand; the settings columns.x, columns.demand and so on name other headers"
        )
    capacity = 1.0 if sources.vehicles is not None else capacity  # their own take its place
    if capacity is None or opened.depots is None:
        needs = ["--depots TABLE (or depot_ids, for depots among its rows)"] if opened.depots is None else []
        needs += ["--capacity Q (of a vehicle) or --vehicles TABLE"] if capacity is None else []
        raise InputError(f"{first.name}: a table of customers needs {' and '.join(needs)}")
    return first, opened.depots, capacity


def _read_places(
    first: Table, second: Table, access: Sequence[Access], on_map: bool, needs_demand: bool, clock: bool
) -> tuple[tuple[Customer, ...], tuple[Depot, ...]]:
    points = [places.read_points(table, on_map) for table in (first, second)]
    located = points[0][np.isfinite(points[0]).all(axis=1)]
    if on_map and places.is_geographic(first) and first.options.swap_lat_lon is None and len(located):
        for table, of_table in zip((first, second), points, strict=True):
            places.flag_swapped(table, of_table, np.median(located, axis=0))
    customers = places.read_customers(first, points[0], needs_demand, clock, access)
    depots = places.read_depots(second, points[1], clock)
    refuse([*first.refusals, *second.refusals])
    for table, amount in ((first, "demand"), (second, "capacity")):
        table.finish(amount, table.numbers(amount) if amount in table and table.problems else None)
    return tuple(customers), tuple(depots)


def _doubt_unused_sheets(sources: Sources, tables: Sequence[Table]) -> None:
    """Of a workbook that is given as a whole."""
    if not isinstance(sources.customers, str | Path):
        return
    path, sheet = split_sheet(sources.customers)
    if sheet is None and is_workbook(path) and (unused := other_sheets(path, [table.name for table in tables])):
        way = f'name it as in distances = "{path.name}#{unused[0]}"'
        tables[0].doubt(f"{path.name}: these sheets are not used: {some(unused)}; to use one, {way}")


def _check_names(tables: Sequence[Table], options: ReadOptions) -> None:
    """A header that is named for any table must be in one of those that have its field."""
    every_header = [header for table in tables for header in table.all_headers]
    for field, name in options.columns.items():
        having = [table for table in tables if field in table.layout.fields]
        if not (isinstance(name, str) and name and having) or field in headers.PLAN.fields:
            continue
        if not any(headers.plain(name) in map(headers.plain, table.all_headers) for table in having):
            said = f"{having[0].name}: columns.{field} names {name!r}, which is not in the header"
            if sum(field in layout.fields for layout in headers.TABLES.values()) == 1:
                raise InputError(said + suggestion(name, every_header))
            having[0].doubt(said + suggestion(name, every_header))
    for name in options.column_units:
        if plain_header(name) not in {plain_header(h) for table in tables for h in table.headers.values()}:
            raise InputError(
                f"column_units names {name!r}, which is no column that is read{suggestion(name, every_header)}"
            )


def extend(instance: Instance, sources: Sources, options: ReadOptions) -> Instance:
    """The instance with the order history, the vehicles, the matrices and the roads of `sources`."""
    _check_roads(sources, instance.travel, options)
    instance, extras, tables = _opened_for(instance, sources, options)
    instance = _with_doubts(_with_extras(instance, extras), tables)
    return instance if sources.roads is None else on_roads(instance, sources.roads, options)


def with_orders_of(instance: Instance, orders: Any, date: str | None, options: ReadOptions) -> Instance:
    """The instance with one day's orders as its demands."""
    instance, extras, tables = _opened_for(instance, Sources(instance, orders=orders), options)
    return _with_doubts(with_one_days_orders(instance, extras["orders"], date), tables)


def _opened_for(
    instance: Instance, sources: Sources, options: ReadOptions
) -> tuple[Instance, dict[str, Any], list[Table]]:
    vehicles = None if sources.vehicles is None else open_vehicles(sources.vehicles, options)
    measure, ids = (
        measure_of(vehicles, Measure.BOTH if instance.bulk.any() else Measure.ANY),
        (list(instance.customer_nodes), list(instance.depot_nodes)),
    )
    extras = _open_extras(sources, *ids, vehicles, measure, options)
    if "orders" in extras:
        match_measures(extras["orders"], bool(instance.bulk.any()), vehicles)
    settled = {"distance": "km"} if instance.travel.geographic else {}
    units = settle_units(tables := _in_order((), extras), settled | dict(instance.units))
    return replace(instance, units=units), extras, tables


def _open_extras(
    sources: Sources,
    customers: list[str],
    depots: list[str],
    vehicles: Table | None,
    measure: Measure,
    options: ReadOptions,
    order: Sequence[str] = (),
) -> dict[str, Any]:
    extras: dict[str, Any] = {}
    if sources.orders is not None:
        matcher = amounts_matcher(headers.ORDERS, "quantity", measure, options)
        reshape = partial(as_rows_of_orders, customers=Ids(customers), options=options)
        extras["orders"] = read_table(sources.orders, headers.ORDERS, options, matcher, reshape)
        extras["orders"].doubt_unused()
    if vehicles is not None:
        extras["vehicles"] = vehicles
    for what, other in (("times", "distances"), ("distances", "times")):
        if getattr(sources, what) is not None:
            extras[what] = table = open_matrix(getattr(sources, what), what, customers, depots, options, order)
            if isinstance(table, Table) and other in table.headers and getattr(sources, other) is None:
                column = f"the column {table.headers[other]!r} is not used"
                table.doubt(f"{table.label}: {column}; give the table as {other} too, or list that in ignore_columns")
            if not isinstance(table, Table) and (unit := getattr(options, f"{what}_unit")):
                extras[what] = table * UNITS[unit].size
    return extras


def _in_order(places_: Sequence[Table], extras: dict[str, Any]) -> list[Table]:
    """Demand comes first, since its unit is that of all amounts."""
    others = [table for table in extras.values() if isinstance(table, Table)]
    return [*places_[:1], *others, *places_[1:]]


def _with_extras(instance: Instance, extras: dict[str, Any]) -> Instance:
    if "orders" in extras and extras["orders"].named.get("date") == "":
        instance = with_one_days_orders(instance, extras["orders"])
    elif "orders" in extras:
        orders, notes = read_orders(extras["orders"], instance.customers)
        with naming(extras["orders"].name):
            record = Record(orders, extras["orders"].options.for_history)
        instance = fitted(replace(instance, notes=(*instance.notes, *notes)), record)
    if table := extras.get("vehicles"):
        names, vehicles = vehicle_names(table), read_vehicles(table, instance)
        customers = tuple(
            replace(c, allowed_vehicles=as_ids(c.allowed_vehicles, names)) if c.allowed_vehicles else c
            for c in instance.customers
        )
        with naming(table.name):
            instance = replace(
                instance, customers=customers, vehicles=vehicles, notes=(*instance.notes, table.description)
            )
    ids, travel = (list(instance.customer_nodes), list(instance.depot_nodes)), instance.travel
    if "times" in extras:
        travel = replace(travel, times=read_matrix(extras["times"], "times", *ids))
    if "distances" in extras:
        travel = replace(travel, distances=read_matrix(extras["distances"], "distances", *ids), scale=1.0)
    instance = replace(instance, travel=travel)
    if isinstance(table := extras.get("times"), Table):
        table.doubts += odd_speeds(instance, is_stated=table.unit("times", "time") is not None)
    return instance


def _with_doubts(instance: Instance, tables: Sequence[Table]) -> Instance:
    """They are said now, and kept for the report."""
    doubts = dict.fromkeys(doubt for table in tables for doubt in table.doubts)
    for doubt in doubts:
        warn(doubt)
    return replace(instance, doubts=tuple(dict.fromkeys([*instance.doubts, *doubts])))


def _laid_out(instance: Instance, distances: Array) -> Instance:
    points, count = layout(distances).tolist(), len(instance.customers)
    customers = tuple(replace(c, x=x, y=y) for c, (x, y) in zip(instance.customers, points[:count], strict=True))
    depots = tuple(replace(d, x=x, y=y) for d, (x, y) in zip(instance.depots, points[count:], strict=True))
    return replace(instance, customers=customers, depots=depots, notes=(*instance.notes, LAID_OUT))
