"""The table of vehicles."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from scenarios.errors import InputError, some
from scenarios.files.planning.two_measures import beside_a_volume
from scenarios.files.tables.header_words import match, unit_of, words
from scenarios.files.tables.headers import VEHICLES
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.rows import Row
from scenarios.files.tables.table import Table, read_table
from scenarios.files.tables.units import UNITS, Unit
from scenarios.fleet import RULES, VehicleType
from scenarios.instance import Instance

_PRICES = {"cost", "costs", "rate", "price", "wage", "pay", "eur", "usd", "gbp"}
_NOT_THE_WAGE = {"overtime", "waiting", "wait", "idle", "late", "lateness", "penalty", "delay"}
_LIMITS = ("count", "max_duration", "max_distance", "max_volume", "break_after", "max_stops")
_WHOLE = ("count", "max_stops")
_NO_LIMIT = ("inf", "infinite", "∞", "unlimited", "no limit", "any")


def open_vehicles(source: Any, options: ReadOptions) -> Table:
    def find(row: Row, suits: Callable[[str, int], bool] | None) -> dict[str, list[int]]:
        """A price per km is one per distance, however it is called, and one per hour is one per time."""
        rates = {
            k: unit
            for k, cell in enumerate(row)
            if (unit := _rate_of(str(cell))) and cell not in options.columns.values()
        }
        found = match(["" if k in rates else cell for k, cell in enumerate(row)], VEHICLES, options.columns, suits)
        by_distance = [k for k, measures in rates.items() if measures == "distance"]
        by_time = [
            k for k, measures in rates.items() if measures == "time" and not _NOT_THE_WAGE & set(words(str(row[k])))
        ]
        priced = {"distance_cost": by_distance, "time_cost": by_time}
        return {field: columns for field, columns in priced.items() if columns and field not in options.columns} | found

    table = read_table(source, VEHICLES, options, beside_a_volume(find, "capacity", "max_volume", options))
    table.require("capacity")
    table.reject_totals("capacity")
    table.doubt_unused()
    return table


def _rate_of(header: str) -> str | None:
    unit = _per(header)
    return unit.measures if unit and _PRICES & set(words(header)) else None


def _per(header: str) -> Unit | None:
    """The unit of a rate, wherever the words for money stand."""
    unit = unit_of(" ".join(word for word in words(header) if word not in _PRICES))
    return UNITS.get(unit or ("h" if "hourly" in words(header) else ""))


def _wage_factor(table: Table, instance: Instance) -> float:
    """From the unit of time that the column's price is for, to the scenario's."""
    stated = "time_cost" in table and table.unit("time_cost", "time", _per(table.headers["time_cost"]))
    if not stated:
        return 1.0
    if "time" not in instance.units:
        table.doubt(
            f"{table.label}: {table.headers['time_cost']!r} is converted as if times were minutes, which no header says"
        )
    return UNITS[instance.units.get("time", "min")].size / stated.size


def type_ids(table: Table) -> list[str]:
    return table.texts("id") if "id" in table else [f"V{k + 1}" for k in range(len(table))]


def read_vehicles(table: Table, instance: Instance) -> tuple[VehicleType, ...]:
    """Raises InputError with every problem of the table."""
    ids = type_ids(table)
    homes = table.texts("depot", required=False) if "depot" in table else [""] * len(table)
    columns = {
        field: table.numbers(field, required=field == "capacity") for field in ("capacity", "cost", "distance_cost")
    }
    columns |= {
        field: table.numbers(field, endless=_NO_LIMIT if field in _LIMITS else ())
        for field in dict.fromkeys((*_LIMITS, *RULES))
    }
    columns["time_cost"] *= _wage_factor(table, instance)
    stated = "distance_cost" in table and table.unit("distance_cost", "distance", _per(table.headers["distance_cost"]))
    if stated and (unit := UNITS.get(instance.units.get("distance", ""))) and unit != stated:
        columns["distance_cost"] *= unit.size / stated.size
        table.doubt(f"{table.label}: the cost per distance is converted from {stated.name} to {unit.name}")
    types = []
    for index, (id_, home) in enumerate(zip(ids, homes, strict=True)):
        given: dict[str, Any] = {
            field: float(row[index]) for field, row in columns.items() if math.isfinite(row[index])
        }
        for field in (field for field in _WHOLE if field in given):
            if given[field] % 1:
                table.problem(index, field, f"{given[field]:g} is not a whole number")
            given[field] = int(given[field])
        if home and home not in instance.depot_nodes:
            table.problem(index, "depot", f"{home!r} is none of the depots {some(instance.depot_nodes)}")
        if not table.has_problem(index):
            try:
                types.append(VehicleType(id_, depot=home or None, **given))
            except InputError as error:
                table.problem(index, None, str(error))
    table.finish()
    alike = len({replace(row, id="") for row in types}) < len(types)
    numbered = "id" in table and len(ids) > 1 and len({id_.rstrip("0123456789") for id_ in ids}) == 1
    if "count" not in table and (alike or numbered):
        sign = "some rows are alike" if alike else "the rows are numbered"
        advice = "if each row is one vehicle, add a column count with a 1 in every row"
        table.doubt(f"{table.label}: {sign}, and without a count each is a type without limit; {advice}")
    table.doubt_depots(instance.depot_nodes, "a vehicle starts and ends at one depot, which columns.depot names")
    return tuple(types)
