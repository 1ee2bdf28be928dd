"""From a user's files or data to an instance, whatever the format."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lrpsim_jit import Array
from scenarios.errors import InputError, refuse, warn
from scenarios.files.benchmarks import formats as benchmarks
from scenarios.files.documents import naming
from scenarios.files.planning import places
from scenarios.files.planning.agreement import settle_units
from scenarios.files.planning.matrices import open_matrix, read_matrix
from scenarios.files.planning.orders import fitted, read_orders
from scenarios.files.planning.two_measures import Measure, amounts_matcher, match_measures, measure_of
from scenarios.files.planning.vehicles import open_vehicles, read_vehicles, type_ids
from scenarios.files.tables import headers
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.table import Table, read_table
from scenarios.files.tables.workbooks import is_workbook, sheet_named, split_sheet
from scenarios.files.text import read_bytes, read_text
from scenarios.history.record import Record
from scenarios.instance import Instance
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


def read_instance(
    sources: Sources, capacity: float | None, options: ReadOptions, has_max_volume: bool = False
) -> Instance:
    """`capacity` and `max_volume` are the settings for all vehicles."""
    name = "data"
    if isinstance(sources.customers, str | Path):
        path = split_sheet(sources.customers)[0]
        name = path.stem
        if is_workbook(path):
            sources = _with_sheets(sources, path)
        elif instance := _read_benchmark(path, sources, capacity, options):
            return extend(instance, sources, options)
    return _read_tables(name, sources, capacity, options, has_max_volume)


def _with_sheets(sources: Sources, path: Path) -> Sources:
    found: dict[str, Any] = {"depots": path}
    sheets = {"orders": headers.ORDERS.sheets, "vehicles": headers.VEHICLES.sheets}
    for field, names in (sheets | {"distances": "distances", "times": "times"}).items():
        if sheet := sheet_named(path, names):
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
    name: str, sources: Sources, capacity: float | None, options: ReadOptions, has_max_volume: bool
) -> Instance:
    vehicles = None if sources.vehicles is None else open_vehicles(sources.vehicles, options)
    measure = measure_of(vehicles, has_max_volume)
    first = read_table(
        sources.customers, headers.CUSTOMERS, options, amounts_matcher(headers.CUSTOMERS, "demand", measure, options)
    )
    if (
        not places.has_coordinates(first)
        and sources.distances is None
        and "address" in map(headers.plain, first.all_headers)
    ):
        raise InputError(
            f"{first.name}: lrpsim does not look up addresses; add columns lat and lon, name them in the settings "
            "columns.lat and columns.lon, or give distances"
        )
    if not first.headers or (len(first.all_headers) < 2 and sources.depots is None):
        raise InputError(
            f"{first.name}: the format is unknown. It is none of the benchmark formats, and no table with a header "
            "such as id, x, y, demand; the settings columns.x, columns.demand and so on name other headers"
        )
    capacity = 1.0 if sources.vehicles is not None else capacity  # their own take its place
    needs = {"--depots TABLE": sources.depots, "--capacity Q (of a vehicle) or --vehicles TABLE": capacity}
    if capacity is None or sources.depots is None:
        raise InputError(
            f"{first.name}: a table of customers needs {' and '.join(k for k, v in needs.items() if v is None)}"
        )
    second = read_table(sources.depots, headers.DEPOTS, options)
    tables = first, second
    for table, summed in zip(tables, ("demand", "capacity"), strict=True):
        table.reject_totals(summed, "x", "y", "lat", "lon")
        table.doubt_unused()
        places.take_off_dates(table)
    on_map = sources.distances is None or all(map(places.has_coordinates, tables))
    geographic = on_map and places.is_geographic(first)
    if all(map(places.has_coordinates, tables)) and geographic != places.is_geographic(second):
        raise InputError(f"{first.name} and {second.name} must both have lat and lon, or both x and y")
    sites, types = list(dict.fromkeys(places.ids(second, "D"))), dict.fromkeys(type_ids(vehicles) if vehicles else ())
    extras = _open_extras(sources, places.ids(first, ""), sites, vehicles, measure, options)
    match_measures(extras.get("orders", first), "volume" in first, vehicles)
    clock = any(map(places.has_clock, tables))
    units = settle_units(
        _in_order(tables, extras),
        dict(([("distance", "km")] if geographic else []) + ([("time", "min")] if clock else [])),
    )
    points = [places.read_points(table, on_map) for table in tables]
    if geographic and options.swap_lat_lon is None and np.isfinite(points[0]).all():
        for table, located in zip(tables, points, strict=True):
            places.flag_swapped(table, located, np.median(points[0], axis=0))
    customers = places.read_customers(first, points[0], sources.orders is None, clock, types, dict.fromkeys(sites))
    depots = places.read_depots(second, points[1], clock)
    refuse([*first.problems, *second.problems])
    notes, travel = (first.description, second.description), Travel(geographic)
    known = name, tuple(customers), tuple(depots), capacity
    instance = Instance(*known, travel=travel, notes=notes, units=units, clock=clock)
    instance = _with_doubts(_with_extras(instance, extras), _in_order(tables, extras))
    return instance if on_map or instance.travel.distances is None else _laid_out(instance, instance.travel.distances)


def extend(instance: Instance, sources: Sources, options: ReadOptions) -> Instance:
    """The instance with the order history, the vehicles and the matrices of `sources`."""
    vehicles = None if sources.vehicles is None else open_vehicles(sources.vehicles, options)
    measure = measure_of(vehicles, bool(instance.bulk.any()))
    extras = _open_extras(
        sources, list(instance.customer_nodes), list(instance.depot_nodes), vehicles, measure, options
    )
    if "orders" in extras:
        match_measures(extras["orders"], bool(instance.bulk.any()), vehicles)
    settled = {"distance": "km"} if instance.travel.geographic else {}
    units = settle_units(tables := _in_order((), extras), settled | dict(instance.units))
    return _with_doubts(_with_extras(replace(instance, units=units), extras), tables)


def _open_extras(
    sources: Sources,
    customers: list[str],
    depots: list[str],
    vehicles: Table | None,
    measure: Measure,
    options: ReadOptions,
) -> dict[str, Any]:
    extras: dict[str, Any] = {}
    if sources.orders is not None:
        extras["orders"] = read_table(
            sources.orders, headers.ORDERS, options, amounts_matcher(headers.ORDERS, "quantity", measure, options)
        )
        extras["orders"].doubt_unused()
    if vehicles is not None:
        extras["vehicles"] = vehicles
    for what, other in (("times", "distances"), ("distances", "times")):
        if getattr(sources, what) is not None:
            extras[what] = table = open_matrix(getattr(sources, what), what, customers, depots, options)
            if isinstance(table, Table) and other in table.headers and getattr(sources, other) is None:
                column = f"the column {table.headers[other]!r} is not used"
                table.doubt(f"{table.label}: {column}; give the table as {other} too, or list that in ignore_columns")
    return extras


def _in_order(places_: Sequence[Table], extras: dict[str, Any]) -> list[Table]:
    """Demand comes first, since its unit is that of all amounts."""
    others = [table for table in extras.values() if isinstance(table, Table)]
    return [*places_[:1], *others, *places_[1:]]


def _with_extras(instance: Instance, extras: dict[str, Any]) -> Instance:
    if "orders" in extras:
        orders, customers, notes = read_orders(extras["orders"], instance.customers)
        with naming(extras["orders"].name):
            record = Record(orders, extras["orders"].options.for_history)
        instance = fitted(replace(instance, customers=customers, notes=(*instance.notes, *notes)), record)
    if table := extras.get("vehicles"):
        vehicles = read_vehicles(table, instance)
        with naming(table.name):
            instance = replace(instance, vehicles=vehicles, notes=(*instance.notes, table.description))
    ids, travel = (list(instance.customer_nodes), list(instance.depot_nodes)), instance.travel
    if "times" in extras:
        travel = replace(travel, times=read_matrix(extras["times"], "times", *ids))
    if "distances" in extras:
        travel = replace(travel, distances=read_matrix(extras["distances"], "distances", *ids), scale=1.0)
    return replace(instance, travel=travel)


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
