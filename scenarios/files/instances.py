"""From a user's files or data to an instance, whatever the format."""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lrpsim_jit import Array
from scenarios.errors import InputError, refuse
from scenarios.files import benchmarks, headers, places
from scenarios.files.documents import naming
from scenarios.files.matrices import read_matrix
from scenarios.files.options import ReadOptions
from scenarios.files.orders import read_orders, without_old_fit
from scenarios.files.table import read_table
from scenarios.files.text import read_text
from scenarios.files.workbooks import is_workbook, sheet_named, split_sheet
from scenarios.instance import Instance
from scenarios.travel import Travel, layout


class Sources(NamedTuple):
    """Each is a path or a table in Python. `customers` may also be a benchmark file or a workbook with all the rest."""

    customers: Any
    depots: Any = None
    orders: Any = None
    distances: Any = None
    times: Any = None


def read_instance(sources: Sources, capacity: float | None, options: ReadOptions) -> Instance:
    instance, name, on_map = None, "data", True
    if isinstance(sources.customers, str | Path):
        path = split_sheet(sources.customers)[0]
        name = path.stem
        if is_workbook(path):
            sources = _with_sheets(sources, path)
        else:
            instance = _read_benchmark(path, sources, capacity, options)
    if instance is None:
        instance, on_map = _read_tables(name, sources, capacity, options)
    instance = extend(instance, sources, options)
    return instance if on_map or instance.travel.distances is None else _laid_out(instance, instance.travel.distances)


def _with_sheets(sources: Sources, path: Path) -> Sources:
    found: dict[str, Any] = {"depots": path}
    for field, names in (("orders", headers.ORDERS.sheets), ("distances", "distances"), ("times", "times")):
        if sheet := sheet_named(path, names):
            found[field] = f"{path}#{sheet}"
    return sources._replace(**{field: value for field, value in found.items() if getattr(sources, field) is None})


def _read_benchmark(path: Path, sources: Sources, capacity: float | None, options: ReadOptions) -> Instance | None:
    text = read_text(path, options.encoding)
    if benchmarks.numeric_head(text) == 4:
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


def _read_tables(name: str, sources: Sources, capacity: float | None, options: ReadOptions) -> tuple[Instance, bool]:
    """The instance, and whether it has coordinates."""
    first = read_table(sources.customers, headers.CUSTOMERS, options)
    if not first.headers:
        raise InputError(
            f"{first.name}: this is no benchmark file, and no table with a header such as id, x, y, demand"
        )
    needs = {"--depots TABLE": sources.depots, "--capacity Q (of a vehicle)": capacity}
    if capacity is None or sources.depots is None:
        raise InputError(
            f"{first.name}: a table of customers needs {' and '.join(k for k, v in needs.items() if v is None)}"
        )
    second = read_table(sources.depots, headers.DEPOTS, options)
    tables = first, second
    for table, summed in zip(tables, ("demand", "capacity"), strict=True):
        table.reject_totals(summed, "x", "y", "lat", "lon")
    on_map = sources.distances is None or all(map(places.has_coordinates, tables))
    points = [places.read_points(table, on_map) for table in tables]
    geographic = on_map and places.is_geographic(first)
    if on_map and geographic != places.is_geographic(second):
        raise InputError(f"{first.name} and {second.name} must both have lat and lon, or both x and y")
    if geographic and options.swap_lat_lon is None and np.isfinite(points[0]).all():
        for table, own in zip(tables, points, strict=True):
            places.flag_swapped(table, own, np.median(points[0], axis=0))
    customers = places.read_customers(first, points[0], demand_needed=sources.orders is None)
    depots = places.read_depots(second, points[1])
    refuse([*first.problems, *second.problems])
    notes = first.description, second.description
    return Instance(name, tuple(customers), tuple(depots), capacity, travel=Travel(geographic), notes=notes), on_map


def extend(instance: Instance, sources: Sources, options: ReadOptions) -> Instance:
    """The instance with the order history and the matrices of `sources`."""
    if sources.orders is not None:
        customers, history, notes = read_orders(sources.orders, instance.customers, options)
        instance = replace(
            instance, customers=tuple(customers), history=history, notes=(*without_old_fit(instance.notes), *notes)
        )
    ids, travel = (list(instance.customer_nodes), list(instance.depot_nodes)), instance.travel
    if sources.times is not None:
        travel = replace(travel, times=read_matrix(sources.times, "times", *ids, options))
    if sources.distances is not None:
        travel = replace(travel, distances=read_matrix(sources.distances, "distances", *ids, options), scale=1.0)
    return replace(instance, travel=travel)


def _laid_out(instance: Instance, distances: Array) -> Instance:
    points, count = layout(distances).tolist(), len(instance.customers)
    customers = tuple(replace(c, x=x, y=y) for c, (x, y) in zip(instance.customers, points[:count], strict=True))
    depots = tuple(replace(d, x=x, y=y) for d, (x, y) in zip(instance.depots, points[count:], strict=True))
    note = "there are no coordinates, so maps show a layout that is estimated from the distances"
    return replace(instance, customers=customers, depots=depots, notes=(*instance.notes, note))
