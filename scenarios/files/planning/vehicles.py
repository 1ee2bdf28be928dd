"""The table of vehicles."""

import math
from collections.abc import Callable
from typing import Any

from scenarios.errors import InputError, some
from scenarios.files.tables.header_words import match, unit_of, words
from scenarios.files.tables.headers import VEHICLES
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.rows import Row
from scenarios.files.tables.table import Table, read_table
from scenarios.files.tables.units import UNITS, Unit
from scenarios.fleet import VehicleType
from scenarios.instance import Instance

_PRICES = {"cost", "costs", "rate", "price", "eur", "usd", "gbp"}
_NO_LIMIT = ("inf", "infinite", "∞", "unlimited", "no limit", "any")


def open_vehicles(source: Any, options: ReadOptions) -> Table:
    def find(row: Row, suits: Callable[[str, int], bool] | None) -> dict[str, list[int]]:
        """A price per km is one per distance, however it is called. One per hour is not the vehicle's fixed cost."""
        rates = {
            k: unit
            for k, cell in enumerate(row)
            if (unit := _rate_of(str(cell))) and cell not in options.columns.values()
        }
        found = match(["" if k in rates else cell for k, cell in enumerate(row)], VEHICLES, options.columns, suits)
        by_distance = [k for k, measures in rates.items() if measures == "distance"]
        return (
            {"distance_cost": by_distance} | found if by_distance and "distance_cost" not in options.columns else found
        )

    table = read_table(source, VEHICLES, options, find)
    table.require("capacity")
    table.reject_totals("capacity")
    table.doubt_unused()
    return table


def _rate_of(header: str) -> str | None:
    unit = _per(header)
    return unit.measures if unit and _PRICES & set(words(header)) else None


def _per(header: str) -> Unit | None:
    """The unit of a rate, wherever the words for money stand."""
    return UNITS.get(unit_of(" ".join(word for word in words(header) if word not in _PRICES)) or "")


def read_vehicles(table: Table, instance: Instance) -> tuple[VehicleType, ...]:
    """Raises InputError with every problem of the table."""
    ids = table.texts("id") if "id" in table else [f"V{k + 1}" for k in range(len(table))]
    homes = table.texts("depot", required=False) if "depot" in table else [""] * len(table)
    columns = {
        field: table.numbers(field, required=field == "capacity") for field in ("capacity", "cost", "distance_cost")
    }
    columns |= {field: table.numbers(field, endless=_NO_LIMIT) for field in ("count", "max_duration", "max_distance")}
    stated = "distance_cost" in table and table.unit("distance_cost", "distance", _per(table.headers["distance_cost"]))
    if stated and (unit := UNITS.get(instance.units.get("distance", ""))) and unit != stated:
        columns["distance_cost"] *= unit.size / stated.size
        table.doubt(f"{table.label}: the cost per distance is converted from {stated.name} to {unit.name}")
    types = []
    for index, (id_, home) in enumerate(zip(ids, homes, strict=True)):
        given: dict[str, Any] = {
            field: float(row[index]) for field, row in columns.items() if math.isfinite(row[index])
        }
        if given.get("count", 0) % 1:
            table.problem(index, "count", f"{given['count']:g} is not a whole number")
        if home and home not in instance.depot_nodes:
            table.problem(index, "depot", f"{home!r} is none of the depots {some(instance.depot_nodes)}")
        if not table.has_problem(index):
            try:
                types.append(
                    VehicleType(id_, depot=home or None, **given | {f: int(given[f]) for f in given.keys() & {"count"}})
                )
            except InputError as error:
                table.problem(index, None, str(error))
    table.finish()
    alike = len({(row.capacity, row.cost, row.distance_cost, row.depot) for row in types}) < len(types)
    numbered = "id" in table and len(ids) > 1 and len({id_.rstrip("0123456789") for id_ in ids}) == 1
    if "count" not in table and (alike or numbered):
        sign = "some rows are alike" if alike else "the rows are numbered"
        advice = "if each row is one vehicle, add a column count with a 1 in every row"
        table.doubt(f"{table.label}: {sign}, and without a count each is a type without limit; {advice}")
    table.doubt_depots(instance.depot_nodes, "a vehicle starts and ends at one depot, which columns.depot names")
    return tuple(types)
