"""The table of vehicles: a row for each type, or for each single vehicle."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np

from lrpsim_jit import Array
from scenarios.diagnostics import Choice, Diagnostic, Template
from scenarios.errors import some
from scenarios.files.documents import check_keys, validate
from scenarios.files.planning.column_questions import require, review_columns, with_likeliest
from scenarios.files.planning.hours import read_hours
from scenarios.files.planning.rates import with_prices
from scenarios.files.planning.restrictions import Names, ask_about_depot_columns, depot_in
from scenarios.files.planning.row_marks import apply_row_marks
from scenarios.files.planning.stated_units import apply_stated_units
from scenarios.files.planning.two_measures import beside_a_volume
from scenarios.files.tables.columns import Ids, is_filled
from scenarios.files.tables.header_words import match
from scenarios.files.tables.headers import VEHICLES, plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.qualifiers import qualifiers, word_set, words
from scenarios.files.tables.quantities import in_units
from scenarios.files.tables.rows import Row, Suits
from scenarios.files.tables.table import Table, read_table
from scenarios.files.tables.totals import drop_totals
from scenarios.files.tables.unused import NO, YES
from scenarios.model.fleet import RULES, SHIFT_AND_END, VehicleType
from scenarios.model.instance import Instance
from scenarios.settings_table import SETTINGS
from scenarios.settings_table.setting import TIME

_PARAMETERS = (
    *("capacity", "cost", "distance_cost", "count", "max_duration", "max_distance"),
    *(*RULES, "speed", "co2_per_distance", "standing_cost"),
)
_LIMITS = ("count", "max_duration", "max_distance", "max_volume", "break_after", "max_stops")
_TYPE_HEADERS = word_set(f"{VEHICLES.fields['vehicle_type']} vehicle truck")
_MOST_TYPES = 4
_SMALL_DAILY_COST = 20
_WHOLE = ("count", "max_stops")
NO_LIMIT = ("inf", "infinite", "∞", "unlimited", "no limit", "any")
_OF_A_TYPE = word_set(
    "van truck lorry bike bicycle car trailer rigid artic semi scooter small medium large big light heavy type "
    "furgoneta camion caminhao fourgon camionnette lkw transporter sprinter bestelbus bus vrachtwagen"
)


def open_vehicles(source: Any, options: ReadOptions) -> Table:
    """Read the table of vehicles, leave out the rows that do not count, and settle which column has the ids."""
    table = with_likeliest(_read(source, options), partial(_read, source), "capacity")
    require(table, "capacity")
    drop_totals(table, "capacity")
    apply_row_marks(table)
    apply_stated_units(table)
    if "plate" in table and "count" not in table and options.vehicle_rows != "types":
        if "id" in table and "vehicle_type" not in table and plain(table.headers["id"]) in _TYPE_HEADERS:
            table.alias("id", "vehicle_type")
            table.alias("plate", "id")
        elif "id" not in table:
            table.alias("plate", "id")
    return table


def _read(source: Any, options: ReadOptions) -> Table:
    named = options.named("vehicles")
    find = with_prices(partial(_match, named), ("distance_cost", "time_cost"), named)
    return read_table(source, VEHICLES, options, beside_a_volume(find, "capacity", "max_volume", named))


def _is_long(period: str | None) -> bool:
    return period not in (None, "day")


def _match(named: Mapping[str, str], row: Row, suits: Suits) -> dict[str, list[int]]:
    """Find the columns. Beside a cost per day, a cost for a longer period is the standing cost."""
    found = match(row, VEHICLES, named, suits)
    if "standing_cost" in (*found, *named):
        return found
    periodic = {k for k, cell in enumerate(row) if _is_long(qualifiers(str(cell)).period)}
    costs = match([cell if k in periodic else "" for k, cell in enumerate(row)], VEHICLES, {}, suits).get("cost")
    daily = match(["" if k in periodic else cell for k, cell in enumerate(row)], VEHICLES, named, suits).get("cost")
    is_named = any(str(row[k]).strip() in named.values() for k in costs or ())
    return found | {"cost": daily, "standing_cost": costs} if costs and daily and not is_named else found


def _move_standing_costs(table: Table, columns: dict[str, Array]) -> None:
    """Make a cost that is stated for a week, a month or a year part of the standing cost."""
    period = table.qualifiers("cost").period if "cost" in table else None
    if _is_long(period):
        both = np.array([columns["cost"], columns["standing_cost"]])
        columns["standing_cost"] = np.where(np.isnan(both).all(axis=0), np.nan, np.nansum(both, axis=0))
        columns["cost"] = np.full(len(table), np.nan)
        note = f"A cost per {period} is a standing cost: it is also paid on days on which the vehicle does not drive."
        table.note(note, table.headers["cost"])


def vehicle_names(table: Table | None) -> Names:
    """Return the ids that each id or type stands for, in the order of their mean capacity."""
    if table is None:
        return {}
    ids = table.ids()
    names: dict[str, list[str]] = {}
    for id_, type_ in zip(ids, table.optional_texts("vehicle_type"), strict=True):
        for name in dict.fromkeys(filter(None, (type_, id_))):
            names.setdefault(name, []).append(id_)
    capacities = dict(zip(ids, table.numbers("capacity").tolist(), strict=True))
    return dict(sorted(names.items(), key=lambda item: fmean(capacities[id_] for id_ in item[1])))


def _has_single_rows(table: Table) -> bool:
    """Say whether each row is one vehicle: by the setting, or by number plates or shared types."""
    if table.options.vehicle_rows is not None:
        return table.options.vehicle_rows == "single"
    types = list(filter(None, table.optional_texts("vehicle_type")))
    is_single = "count" not in table and ("plate" in table or len(set(types)) < len(types))
    if is_single:
        table.note("Each row is one vehicle, since the rows have number plates or share a type.")
    return is_single


def read_vehicles(table: Table, instance: Instance) -> tuple[VehicleType, ...]:
    """Return a type of vehicle for each row. Raises InputError with every problem of the table."""
    ids = table.ids()
    depots = Ids.of(instance.depots)
    homes = [depot_in(cell, depots) for cell in table.optional_texts("depot")]
    columns = {
        field: table.numbers(field, required=field == "capacity", endless=NO_LIMIT if field in _LIMITS else ())
        for field in _PARAMETERS
    }
    columns["speed"] *= _speed_unit(table, instance)
    _move_standing_costs(table, columns)
    shifts = zip(read_hours(table, instance.clock), _returns(table), strict=True)
    shifts_and_ends = [dict(zip(SHIFT_AND_END, (*hours, returns), strict=True)) for hours, returns in shifts]
    overrides = _set_by_type(table, instance)
    defaults = {"count": 1} if _has_single_rows(table) else {}
    vehicles = []
    for index, (id_, type_, home) in enumerate(zip(ids, table.optional_texts("vehicle_type"), homes, strict=True)):
        stated = {field: float(column[index]) for field, column in columns.items() if math.isfinite(column[index])}
        given: dict[str, Any] = {**defaults, **stated, **shifts_and_ends[index]}
        given |= overrides.get(type_, {}) | overrides.get(id_, {})
        for field in (field for field in _WHOLE if field in given):
            if given[field] % 1:
                table.problem(index, field, f"{given[field]:g} is not a whole number")
            given[field] = int(given[field])
        if home and home not in instance.depot_nodes:
            table.problem(index, "depot", f"{home!r} is not a known depot. Use one of {some(instance.depot_nodes)}.")
        if not table.has_problem(index):
            with table.blaming_row(index):
                vehicles.append(VehicleType(id_, depot=home, **given))
    if vehicles and not defaults and "count" not in table and table.options.vehicle_rows is None:
        _ask_what_a_row_is(table, vehicles)
    _ask_whether_counts_are_labels(table, columns["count"].tolist())
    _ask_about_small_costs(table, columns["cost"], is_real="distance" in instance.units)
    ask_about_depot_columns(table, depots, "each vehicle starts and ends at its depot")
    review_columns(table)
    table.finish("capacity", columns["capacity"])
    table.describe()
    return tuple(vehicles)


def co2_questions(instance: Instance) -> list[Diagnostic]:
    """Ask if only some types have a factor for CO2, since the total would leave the others out."""
    missing = [vehicle.id for vehicle in instance.vehicles if vehicle.co2_per_distance is None]
    if not missing or instance.co2_per_distance or not any(one.co2_per_distance for one in instance.vehicles):
        return []
    clean = {id_: {"co2_per_distance": 0} for id_ in missing}
    choices = (
        Template("they emit 0.9 kg per unit of distance (change the number)", {"co2_per_distance": 0.9}),
        Choice("they emit nothing, or should not count", {"vehicle_types": clean}),
    )
    return [
        Diagnostic(f"The CO2 is given for some vehicles, but not for {some(missing)}.", "question", choices=choices)
    ]


def _returns(table: Table) -> list[bool | None]:
    """Return whether each row's vehicles drive back to their depot, or None for a blank."""
    answers = dict.fromkeys(YES, True) | dict.fromkeys(NO, False)
    cells = table.optional_texts("return_to_depot")
    for index, cell in enumerate(cells):
        if is_filled(cell) and plain(cell) not in answers:
            table.problem(index, "return_to_depot", f"{cell[:40]!r} is neither yes nor no. Write one of the two.")
    return [answers.get(plain(cell)) for cell in cells]


def _ask_whether_counts_are_labels(table: Table, counts: list[float]) -> None:
    """Ask about a column called "number" whose numbers are large and all different."""
    is_called_number = plain(table.headers.get("count", "")) == "number" and "count" not in table.named
    if is_called_number and min(counts) > 20 and len(set(counts)) == len(counts):
        table.ask(
            "The column could count the vehicles of each type, or only label each vehicle.",
            table.taking("it only labels them", {"count": ""}, vehicle_rows="single"),
            table.taking("it counts them", {"count": table.headers["count"]}),
            column=table.headers["count"],
        )


def _ask_about_small_costs(table: Table, costs: Array, is_real: bool) -> None:
    """Ask whether the only column of costs is a price per distance, if its header does not say and it is small."""
    if "cost" not in table or "cost" in table.named or "distance_cost" in table:
        return
    header = table.headers["cost"]
    largest = np.nanmax(costs, initial=0)
    if len(words(header)) == 1 and 0 < largest < _SMALL_DAILY_COST and (is_real or largest % 1):
        table.ask(
            f"The costs do not say what they are for, and {largest:g} is little for a vehicle's day.",
            table.taking("they are per unit of distance, such as a km", {"distance_cost": header}),
            table.taking("they are for each day on which the vehicle drives", {"cost": header}),
            column=header,
        )


def _set_by_type(table: Table, instance: Instance) -> dict[str, dict[str, Any]]:
    """Return the parameters of the setting `vehicle_types`, in the scenario's units."""
    check_keys(table.options.vehicle_types, vehicle_names(table), "vehicle_types.")
    by_type: dict[str, dict[str, Any]] = {}
    for name, parameters in table.options.vehicle_types.items():
        check_keys(parameters, (*_PARAMETERS, *SHIFT_AND_END), f"vehicle_types.{name}.")
        for field, value in parameters.items():
            where = f"vehicle_types.{name}.{field}"
            unit = TIME if field in ("earliest", "latest") else SETTINGS[field].unit if field in SETTINGS else ""
            kind = bool if field == "return_to_depot" else float
            by_type.setdefault(name, {})[field] = validate(kind, in_units(where, value, unit, instance.units), where)
    return by_type


def _speed_unit(table: Table, instance: Instance) -> float:
    """Return what turns the column of speeds into the scenario's units, or NaN if the speeds cannot be used."""
    if "speed" not in table:
        return math.nan
    header = table.headers["speed"]
    unit = table.qualifiers("speed").unit
    if instance.travel.times is not None or "speed_factor" in table:
        message = "The speeds cannot be used, since travel times or speed factors are given."
        table.ask_about_column(header, f"{message} A column speed_factor makes a type faster or slower.")
        return math.nan
    if unit is None and table.unit_setting("speed") is None:
        choices = [table.stating(f"they are in {name}", name, "speed") for name in ("km/h", "mph")]
        as_set = table.stating("they are in the unit of the setting speed", "", "speed")
        table.ask_about_column(header, "The speeds state no unit.", *choices, as_set)
    if unit is None or unit.measures != "speed":
        return 1.0
    return in_units("speed", f"1 {unit.name}", SETTINGS["speed"].unit, instance.units)


def _ask_what_a_row_is(table: Table, vehicles: list[VehicleType]) -> None:
    """Without a count, a row is a type without limit. Ask where the rows look like a list of single vehicles."""
    are_alike = len({replace(vehicle, id="") for vehicle in vehicles}) < len(vehicles)
    are_numbered = len({re.sub("[0-9]+$|[ _-][A-Z]$", "", v.id) for v in vehicles}) < len({v.id for v in vehicles})
    are_many = len(vehicles) > _MOST_TYPES and not all(_OF_A_TYPE.intersection(words(v.id)) for v in vehicles)
    are_plates = len(vehicles) > 1 and all(re.fullmatch("[A-Z -]*[0-9]{3,}[A-Z -]*", v.id) for v in vehicles)
    has_drivers = any("driver" in column.words for column in table.unused())
    if (are_numbered and "id" in table) or are_alike or are_many or are_plates or has_drivers:
        table.ask(
            f"The table has no column `count`. Is each row, such as {vehicles[0].id!r}, one vehicle or a type?",
            Choice("each row is one vehicle", {"vehicle_rows": "single"}),
            Choice("each row is a type that may be used any number of times", {"vehicle_rows": "types"}),
        )
    else:
        table.note("There is no column `count`, so each row is a type that may be used any number of times.")
