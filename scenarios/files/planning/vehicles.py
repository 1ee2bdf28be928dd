"""The table of vehicles: a row for each type, or for each single vehicle."""

import math
from dataclasses import replace
from typing import Any

from scenarios.errors import InputError, some
from scenarios.files.documents import check_keys
from scenarios.files.planning.rates import with_prices
from scenarios.files.planning.restrictions import Names
from scenarios.files.planning.two_measures import beside_a_volume
from scenarios.files.tables.header_words import match
from scenarios.files.tables.headers import VEHICLES, plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.qualifiers import word_set, words
from scenarios.files.tables.table import Table, read_table
from scenarios.fleet import RULES, VehicleType
from scenarios.instance import Instance

_FIGURES = ("capacity", "cost", "distance_cost", "count", "max_duration", "max_distance", *RULES)
_LIMITS = ("count", "max_duration", "max_distance", "max_volume", "break_after", "max_stops")
_WHOLE = ("count", "max_stops")
_NO_LIMIT = ("inf", "infinite", "∞", "unlimited", "no limit", "any")
_OF_A_TYPE = word_set(
    "van truck lorry bike bicycle car trailer rigid artic semi scooter small medium large big light heavy type "
    "furgoneta camion caminhao fourgon camionnette lkw transporter sprinter bestelbus bus vrachtwagen"
)


def open_vehicles(source: Any, options: ReadOptions) -> Table:
    named = options.named("vehicles")
    find = with_prices(lambda row, suits: match(row, VEHICLES, named, suits), ("distance_cost", "time_cost"), named)
    table = read_table(source, VEHICLES, options, beside_a_volume(find, "capacity", "max_volume", named))
    table.require("capacity")
    table.reject_totals("capacity")
    if "plate" in table and "count" not in table and options.vehicle_rows != "types":
        if "id" in table and "vehicle_type" not in table and plain(table.headers["id"]) in _type_headers():
            table.alias("id", "vehicle_type")
            table.alias("plate", "id")
        elif "id" not in table:
            table.alias("plate", "id")
    return table


def _type_headers() -> list[str]:
    return [*VEHICLES.fields["vehicle_type"].split(), "vehicle", "truck"]


def _ids(table: Table) -> list[str]:
    return table.texts("id") if "id" in table else [f"V{k + 1}" for k in range(len(table))]


def _types(table: Table) -> list[str]:
    return table.texts("vehicle_type", required=False) if "vehicle_type" in table else [""] * len(table)


def vehicle_names(table: Table | None) -> Names:
    names: dict[str, list[str]] = {}
    for id_, type_ in zip(_ids(table), _types(table), strict=True) if table is not None else ():
        for name in dict.fromkeys(filter(None, (type_, id_))):
            names.setdefault(name, []).append(id_)
    return names


def _has_single_rows(table: Table) -> bool:
    """As the setting says. Otherwise where there is no count, and the rows have number plates or share a type."""
    if table.options.vehicle_rows is not None:
        return table.options.vehicle_rows == "single"
    types = list(filter(None, _types(table)))
    is_single = "count" not in table and ("plate" in table or len(set(types)) < len(types))
    if is_single:
        table.doubt(f"{table.label}: each row is taken for one vehicle; vehicle_rows = single or types settles it")
    return is_single


def read_vehicles(table: Table, instance: Instance) -> tuple[VehicleType, ...]:
    """Raises InputError with every problem of the table."""
    ids, homes = _ids(table), table.texts("depot", required=False) if "depot" in table else [""] * len(table)
    columns = {
        field: table.numbers(field, field == "capacity", endless=_NO_LIMIT if field in _LIMITS else ())
        for field in _FIGURES
    }
    check_keys(set_for := table.options.vehicle_types, vehicle_names(table), "vehicle_types.")
    for name, figures in set_for.items():
        check_keys(figures, _FIGURES, f"vehicle_types.{name}.")
    usual, vehicles = {"count": 1} if _has_single_rows(table) else {}, []
    for index, (id_, type_, home) in enumerate(zip(ids, _types(table), homes, strict=True)):
        stated = {field: float(row[index]) for field, row in columns.items() if math.isfinite(row[index])}
        given: dict[str, Any] = {**usual, **stated, **set_for.get(type_, {}), **set_for.get(id_, {})}
        for field in (field for field in _WHOLE if field in given):
            if given[field] % 1:
                table.problem(index, field, f"{given[field]:g} is not a whole number")
            given[field] = int(given[field])
        if home and home not in instance.depot_nodes:
            table.problem(index, "depot", f"{home!r} is none of the depots {some(instance.depot_nodes)}")
        if not table.has_problem(index):
            try:
                vehicles.append(VehicleType(id_, depot=home or None, **given))
            except InputError as error:
                table.problem(index, None, str(error))
    table.finish("capacity", columns["capacity"])
    if not usual and "count" not in table and table.options.vehicle_rows is None and not _are_plainly_types(vehicles):
        advice = "if each row is one vehicle, set vehicle_rows = single, and otherwise vehicle_rows = types"
        table.doubt(
            f"{table.label}: without a count, each row is a type that may be used any number of times; {advice}"
        )
    counts = columns["count"].tolist()
    if plain(table.headers.get("count", "")) == "number" and min(counts) > 20 and len(set(counts)) == len(counts):
        way = 'if it only labels them, set columns.count = ""'
        table.doubt(f"{table.label}: {table.headers['count']!r} is taken for how many there are of each; {way}")
    table.doubt_depots(
        instance.depot_nodes, "a vehicle starts and ends at one depot, which columns.vehicles.depot names"
    )
    table.doubt_unused()
    return tuple(vehicles)


def _are_plainly_types(vehicles: list[VehicleType]) -> bool:
    """One row, or rows that all differ, are named as types are, and are not numbered."""
    are_unlike = len({replace(vehicle, id="") for vehicle in vehicles}) == len(vehicles)
    are_numbered = len({vehicle.id.rstrip("0123456789") for vehicle in vehicles}) < len({v.id for v in vehicles})
    are_named = all(_OF_A_TYPE.intersection(words(vehicle.id)) for vehicle in vehicles)
    return len(vehicles) == 1 or (are_unlike and are_named and not are_numbered)
