"""From a user's files or data to an instance, whatever the format."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lrpsim_jit import Array
from scenarios.diagnostics import Choice, Diagnostic, Template
from scenarios.errors import InputError
from scenarios.files.benchmarks import formats as benchmarks
from scenarios.files.benchmarks.origin import benchmark_fields
from scenarios.files.documents import naming
from scenarios.files.planning import places
from scenarios.files.planning.agreement import settle_units
from scenarios.files.planning.column_questions import ask_about_shared_categories, review_columns
from scenarios.files.planning.delivery_days import DAYS, settle_delivery_days
from scenarios.files.planning.further_tables import FurtherTables, Sources, ask_about_the_rest
from scenarios.files.planning.hours import settle_hours
from scenarios.files.planning.matrices import Labels
from scenarios.files.planning.orders import with_one_days_orders
from scenarios.files.planning.pickups import mark_pickups
from scenarios.files.planning.place_tables import PlaceTables
from scenarios.files.planning.plausibility import (
    ask_about_degrees,
    ask_about_durations,
    ask_about_long_limits,
    ask_about_metres,
    ask_about_whole_degrees,
    ask_about_windows,
)
from scenarios.files.planning.rates import ask_about_periods
from scenarios.files.planning.repeated_rows import (
    ask_about_customers_among_depots,
    ask_about_shared_hours,
    settle_repeated_rows,
)
from scenarios.files.planning.restrictions import Access, read_access
from scenarios.files.planning.row_marks import apply_row_marks
from scenarios.files.planning.sheets import optional_sheets, review_sheets
from scenarios.files.planning.stated_units import apply_stated_units
from scenarios.files.planning.two_measures import (
    Measure,
    is_volume,
    match_measures,
    measure_of,
    pass_over_other_measures,
    with_volumes_per_order,
)
from scenarios.files.planning.vehicles import open_vehicles, vehicle_names
from scenarios.files.roads.reading import on_roads
from scenarios.files.tables.columns import Ids
from scenarios.files.tables.headers import DEPOTS, plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.spellings import number_in
from scenarios.files.tables.table import Table
from scenarios.files.tables.totals import drop_totals
from scenarios.files.tables.workbooks import is_workbook, sheet_named, split_sheet
from scenarios.files.text import read_bytes, read_text
from scenarios.inquiry import carrying_on, report
from scenarios.model.instance import UNLIMITED, Customer, Depot, Instance, Size
from scenarios.model.reading import Reading
from scenarios.model.travel import LAID_OUT, Travel, layout

_HEAD_BYTES = 200_000


class Given(NamedTuple):
    """What the settings of the model say that bears on how the tables are read."""

    capacity: float | None = None
    measure: Measure = Measure.ANY
    has_speed: bool = False
    has_unit_of_time: bool = False
    """Whether a setting is written as in "30/h". Times without a unit are then minutes, and not on any scale."""
    has_unit_of_distance: bool = False
    force_open: Sequence[str] = ()
    force_closed: Sequence[str] = ()
    orders_need_no_dates: bool = False
    has_new_sites: bool = False


def read_instance(sources: Sources, given: Given, options: ReadOptions) -> Instance:
    """Read an instance from a benchmark file, a workbook, or tables in files or in Python."""
    if not (isinstance(sources.customers, str | Path) and split_sheet(sources.customers)[0].exists()):
        return _read_tables("data", sources, given, options)
    path = split_sheet(sources.customers)[0]
    if is_workbook(path):
        has_depots = not given.has_new_sites or sheet_named(path, DEPOTS.sheets)
        sheets: dict[str, Any] = {"depots": path if has_depots else None, **optional_sheets(path, options)}
        sources = sources._replace(**{kind: sheet for kind, sheet in sheets.items() if getattr(sources, kind) is None})
        return _read_tables(path.stem, sources, given, options, path)
    instance = _read_benchmark(path, sources, given.capacity, options)
    return extend(instance, sources, given, options) if instance else _read_tables(path.stem, sources, given, options)


def _read_benchmark(path: Path, sources: Sources, capacity: float | None, options: ReadOptions) -> Instance | None:
    """Return the instance of a benchmark file, or None if the file is in no benchmark format."""
    if not benchmarks.may_be_one(read_bytes(path, _HEAD_BYTES).replace(b"\0", b"").decode("ascii", "ignore")):
        return None
    text = read_text(path, options.encoding)
    if benchmarks.is_barreto(text):
        if not isinstance(sources.depots, str | Path) or capacity is None:
            raise InputError(f"{path}: customers in Barreto's layout need --depots FILE and --capacity Q.")
        with naming(path):
            customers = benchmarks.read_barreto_customers(text)
        with naming(sources.depots):
            depots = benchmarks.read_barreto_depots(read_text(Path(sources.depots), options.encoding))
        return Instance(path.stem, customers, depots, capacity, **benchmark_fields("Barreto"))
    if (reader := benchmarks.detect(text)) is None:
        return None
    with naming(path):
        if sources.depots is not None:
            raise InputError("this benchmark file has depots of its own. Leave out the setting depots.")
        return reader(text, path.stem)


def _read_tables(name: str, sources: Sources, given: Given, options: ReadOptions, book: Path | None = None) -> Instance:
    """Read an instance from tables. `book` is the workbook that holds the customers, if one does."""
    _check_roads(sources, Travel(), options)
    vehicles = _opened_vehicles(sources, options)
    measure = measure_of(vehicles, given.measure)
    try:
        opened = PlaceTables(sources, measure, options)
    except InputError:
        ask_about_the_rest(sources, options, lambda others: _read_tables(name, others, given, options))
        raise
    customer_table, depot_table = tables = _both_tables(opened, sources, given)
    reading = _choose_rows(customer_table, depot_table, measure, given, has_orders=sources.orders is not None)
    options = replace(options, days_per_week=customer_table.options.days_per_week)  # delivery days may give it
    for table in filter(None, (depot_table, vehicles)):
        table.options = replace(table.options, days_per_week=options.days_per_week)
    if sources.orders is None:
        settle_repeated_rows(customer_table)
    ask_about_customers_among_depots(customer_table, depot_table)
    if sources.distances is None:
        ask_about_whole_degrees(tables)
    customer_ids = places.known_ids(customer_table)
    depot_ids = places.known_ids(depot_table)
    access = read_access(customer_table, vehicle_names(vehicles), depot_ids)
    if vehicles is not None:
        ask_about_shared_categories(customer_table, vehicles)
    clock = settle_hours(tables, vehicles)
    further = FurtherTables(options, _labels(customer_table, depot_table, opened.order), vehicles)
    further.open_orders(sources.orders, customer_ids, measure)
    if further.orders is not None and "id" not in customer_table.headers:
        _guard_the_join(further.orders, customer_ids)
    further.open_matrices(sources, given.has_speed)
    has_labels = any(isinstance(m, Table) and m.has_labels for m in further.matrices.values())
    opened.ask_about_row_numbers(is_joined=sources.orders is not None or (has_labels and "place" not in customer_table))
    match_measures(further.orders or customer_table, "volume" in customer_table, vehicles)
    every = [customer_table, *further.tables, depot_table]  # demand comes first, since its unit is that of all amounts
    if book is not None:
        review_sheets(book, every, Ids([*customer_ids, *depot_ids]), options)
    has_distances = sources.distances is not None or "distances" in further.matrices
    on_map = not has_distances or all(map(places.has_coordinates, tables))
    geographic = on_map and _are_on_the_globe(customer_table, depot_table)
    settled = {"distance": "km"} if geographic else {}
    units = _units(every, settled | ({"time": "min"} if clock or sources.roads is not None else {}), given)
    with_hours = tables if vehicles is None else (*tables, vehicles)
    ask_about_windows(with_hours, every, geographic or units.get("time") == "min")
    ask_about_durations(customer_table, units)
    customers, depots = _read_places(customer_table, depot_table, access, on_map, sources.orders is None, clock)
    further.labels = _labels(customer_table, depot_table, opened.order)  # without the rows that were skipped
    capacity = given.capacity if given.capacity is not None and vehicles is None else UNLIMITED
    instance = Instance(
        name, customers, depots, capacity, travel=Travel(geographic), units=units, clock=clock, reading=reading
    )
    instance = further.added_to(
        instance if on_map else replace(instance, has_coordinates=False, notes=(LAID_OUT,)), every
    )
    if measure is Measure.BOTH and is_volume(customer_table.headers.get("demand", "")) and further.orders is not None:
        instance = with_volumes_per_order(instance, customers, customer_table, further.orders)
    if not has_distances:
        ask_about_degrees(instance, customer_table, depot_table)
    ask_about_periods(every, instance)
    ask_about_long_limits(depot_table, "radius", instance)
    source = further.matrices.get("distances", customer_table)
    if isinstance(source, Table):
        ask_about_metres(instance, source, every, given.has_unit_of_distance)
    if sources.roads is not None:
        return on_roads(instance, sources.roads, options)
    return instance if on_map or instance.travel.distances is None else _laid_out(instance, instance.travel.distances)


def _guard_the_join(orders: Table, row_numbers: Ids) -> None:
    """Do not skip unknown customers if the orders may count the rows in another way, as from 0. All would be wrong."""
    unknown = {orders.cells["customer"][k] for k in np.flatnonzero(orders.lookup("customer", row_numbers, None) < 0)}
    if unknown and (orders.options.bad_rows != "skip" or 0 in map(number_in, unknown)):
        orders.may_skip = False


def _opened_vehicles(sources: Sources, options: ReadOptions) -> Table | None:
    with carrying_on():
        return None if sources.vehicles is None else open_vehicles(sources.vehicles, options)
    return None


def _units(tables: Sequence[Table], settled: dict[str, str], given: Given) -> dict[str, str]:
    units = settle_units(tables, settled)
    has_speeds = any("speed" in table and table.qualifiers("speed").unit for table in tables)
    return {"time": "min"} | units if given.has_unit_of_time or has_speeds else units


def _check_roads(sources: Sources, known: Travel, options: ReadOptions) -> None:
    """Raise InputError if roads clash with a matrix, also one of the travel that is `known` from a scenario."""
    given = [name for name in ("distances", "times") if getattr(sources, name) is not None]
    kept = [name for name in ("distances", "times") if getattr(known, name) is not None and not known.roads]
    if (sources.roads is not None and (given or kept)) or (known.roads and given):
        raise InputError(
            f"The setting roads cannot be used together with the matrix of {' and '.join(given or kept)}. Remove one "
            "of the two."
        )
    for name in ("road_profile", "max_snap"):
        if getattr(options, name) is not None and sources.roads is None:
            raise InputError(f"The setting {name} only applies while roads are read, so give roads too.")


def _both_tables(opened: PlaceTables, sources: Sources, given: Given) -> tuple[Table, Table]:
    """Return the customers and the depots, and ask for what a table of customers needs beside it."""
    customer_table = opened.customers
    width = len(customer_table.all_headers)
    is_narrow = (width < 3 and not customer_table.headers) or (width < 2 and opened.depots is None)
    if is_narrow and "address" not in map(plain, customer_table.all_headers):
        raise InputError(
            f"{customer_table.name}: the format is unknown. The file is in none of the benchmark formats, "
            "and is no table with a header such as id, x, y, demand."
        )
    customer_table.require_rows()
    if given.capacity is None and sources.vehicles is None:
        customer_table.ask(
            "How much does a vehicle hold? Give one capacity (--capacity Q), or a table (--vehicles TABLE).",
            Choice("all vehicles are alike (change the number)", {"capacity": 100}),
            Template("you have a table of vehicles", {"vehicles": "vehicles.csv"}),
        )
    if opened.depots is not None:
        ask_about_shared_hours(customer_table, opened.depots)
        return customer_table, opened.depots
    if not given.has_new_sites:
        return customer_table, opened.ask_for_depots()
    if sources.orders is None and customer_table.options.depot_demand is None:
        opened.ask_about_idle_depots()
    return customer_table, places.without_depots(customer_table)


def _choose_rows(
    customer_table: Table, depot_table: Table, measure: Measure, given: Given, has_orders: bool
) -> Reading:
    """Leave out the rows that do not count, and apply the units that rows state."""
    for table, amount in ((customer_table, "demand"), (depot_table, "capacity")):
        drop_totals(table, amount, "x", "y", "lat", "lon")
        table.freeze_ids()
    all_ids = customer_table.ids()
    is_by_weekday = apply_row_marks(customer_table)
    is_by_weekday |= apply_row_marks(depot_table, given.force_closed, given.force_open)
    settle_delivery_days(customer_table)
    is_by_weekday |= DAYS in customer_table and customer_table.options.weekdays is not None
    mark_pickups(customer_table, can_apply=not has_orders)
    for table in (customer_table, depot_table):
        apply_stated_units(table)
    pass_over_other_measures(customer_table, "demand", measure)
    left_out = tuple(sorted(set(all_ids) - set(customer_table.ids())))
    reading = Reading(measure=measure.value, left_out_customers=left_out, is_by_weekday=is_by_weekday)
    return replace(reading, days_header=customer_table.headers.get(DAYS, DAYS))


def _labels(customer_table: Table, depot_table: Table, order: Sequence[str]) -> Labels:
    """Return what a matrix may call the places. Customers with a column `place` go by that column."""
    customers = customer_table.ids()
    depots = depot_table.ids()
    names = dict(zip([*customers, *depots], [*places.names(customer_table), *places.names(depot_table)], strict=True))
    labels = customer_table.texts("place") if "place" in customer_table else customers
    header = customer_table.headers.get("place") or customer_table.headers.get("id")
    return Labels(labels, list(dict.fromkeys(depots)), names, order, _other_ids(customer_table, depot_table), header)


def _other_ids(customer_table: Table, depot_table: Table) -> list[Choice]:
    """Return the choices that give customers and depots different ids."""
    of_depots = {column.header: column.texts for column in depot_table.unused() if column.header}
    choices = []
    for column in (column for column in customer_table.unused() if column.header in of_depots):
        cells = [*column.texts, *of_depots[column.header]]
        if len(set(cells)) == len(cells):
            choices.append(Choice(f"the matrix uses the ids in {column.header!r}", {"columns": {"id": column.header}}))
    return [*choices, depot_table.taking("the matrix has no ids, or calls the depots D1, D2 and so on", {"id": ""})]


def _are_on_the_globe(customer_table: Table, depot_table: Table) -> bool:
    located = [table for table in (customer_table, depot_table) if places.has_coordinates(table)]
    if len(set(map(places.is_geographic, located))) > 1:
        plane = next(table for table in located if not places.is_geographic(table))
        x, y = (plane.headers.get(field, "") for field in "xy")
        message = "The table has x and y, but the other table of places has latitude and longitude. Both need the same."
        choices = (
            plane.taking("x is the longitude and y the latitude", {"lon": x, "lat": y}),
            plane.taking("x is the latitude and y the longitude", {"lat": x, "lon": y}),
        )
        raise InputError(Diagnostic(message, "question", plane.name, choices=choices))
    return any(map(places.is_geographic, located))


def _read_places(
    customer_table: Table, depot_table: Table, access: Sequence[Access], on_map: bool, needs_demand: bool, clock: bool
) -> tuple[tuple[Customer, ...], tuple[Depot, ...]]:
    """Return the customers and the depots. The problems of both tables are reported."""
    places.ask_for_coordinates((customer_table, depot_table), are_needed=on_map)
    points = [places.read_points(table) for table in (customer_table, depot_table)]
    located = points[0][np.isfinite(points[0]).all(axis=1) & points[0].any(axis=1)]
    for table, of_table in zip((customer_table, depot_table), points, strict=True):
        if on_map and "lat" in table and "lon" in table and len(located):
            places.check_far_places(table, of_table, np.median(located, axis=0))
    customers = places.read_customers(customer_table, points[0], needs_demand, clock, access)
    depots = [] if depot_table.name == places.NO_TABLE else places.read_depots(depot_table, points[1], clock)
    read = [(customer_table, "demand"), *([(depot_table, "capacity")] if depot_table.name != places.NO_TABLE else [])]
    for table, _ in read:
        review_columns(table)
    if refusals := [*customer_table.refusals, *depot_table.refusals]:
        report(*refusals)
        return (
            places.with_stand_ins(customer_table, points[0], customers, partial(Customer, demand=1)),
            places.with_stand_ins(depot_table, points[1], depots, partial(Depot, sizes=(Size(UNLIMITED, 0),))),
        )
    for table, amount in read:
        table.finish(amount, table.numbers(amount) if amount in table and table.problems else None)
        table.describe()
    return tuple(customers), tuple(depots)


def extend(instance: Instance, sources: Sources, given: Given, options: ReadOptions) -> Instance:
    """Return the instance with the order history, the vehicles, the matrices and the roads of `sources`."""
    _check_roads(sources, instance.travel, options)
    instance, further = _opened_for(instance, sources, given, options)
    instance = further.added_to(instance, further.tables)
    return instance if sources.roads is None else on_roads(instance, sources.roads, options)


def with_one_day(instance: Instance, orders: Any, date: str | None, options: ReadOptions) -> Instance:
    """Return the instance with one day's orders as its demands."""
    instance, further = _opened_for(instance, Sources(None, orders=orders), Given(orders_need_no_dates=True), options)
    return instance if further.orders is None else with_one_days_orders(instance, further.orders, date)


def _opened_for(
    instance: Instance, sources: Sources, given: Given, options: ReadOptions
) -> tuple[Instance, FurtherTables]:
    """Open further tables for an instance. Returns the instance with any units that they add, and the tables."""
    vehicles = _opened_vehicles(sources, options)
    has_volumes = bool(instance.unit_volume.any())
    measure = measure_of(vehicles, Measure.BOTH if has_volumes else Measure(instance.reading.measure))
    names = {place.id: place.name for place in instance.places}
    further = FurtherTables(options, Labels(list(instance.customer_nodes), list(instance.depot_nodes), names), vehicles)
    further.open_orders(sources.orders, Ids.of(instance.customers), measure, given.orders_need_no_dates)
    further.open_matrices(sources, given.has_speed)
    further.ask_about_the_orders_unit(instance)
    if further.orders is not None:
        match_measures(further.orders, has_volumes, vehicles)
    settled = {"distance": "km"} if instance.travel.geographic else {}
    clock = settle_hours((), vehicles)
    units = _units(further.tables, settled | ({"time": "min"} if clock else {}) | dict(instance.units), given)
    if vehicles is not None:
        ask_about_windows([vehicles], further.tables, instance.travel.geographic or units.get("time") == "min")
    return replace(instance, units=units, clock=instance.clock or (clock and units["time"] == "min")), further


def _laid_out(instance: Instance, distances: Array) -> Instance:
    """Give the places coordinates that reproduce the distances, so that they can be drawn."""
    points = layout(distances).tolist()
    count = len(instance.customers)
    customers = tuple(replace(c, x=x, y=y) for c, (x, y) in zip(instance.customers, points[:count], strict=True))
    depots = tuple(replace(d, x=x, y=y) for d, (x, y) in zip(instance.depots, points[count:], strict=True))
    return replace(instance, customers=customers, depots=depots)
