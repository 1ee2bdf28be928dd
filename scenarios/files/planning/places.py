"""Tables of customers and of depots."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from lrpsim_jit import Array
from scenarios import demand as kinds
from scenarios.errors import InputError, some, suggestion
from scenarios.files.output import restore
from scenarios.files.planning.hours import read_hours
from scenarios.files.planning.restrictions import Access
from scenarios.files.planning.two_measures import volume_per_unit
from scenarios.files.tables.columns import text
from scenarios.files.tables.headers import plain
from scenarios.files.tables.spellings import decimal_mark, parse_number
from scenarios.files.tables.table import Table
from scenarios.instance import UNLIMITED, Customer, Depot, Size
from scenarios.scipy_demand import as_demand
from scenarios.travel import Travel

_WITH_SD = {"lognormal": kinds.LogNormal, "stochastic": kinds.LogNormal, "normal": kinds.Normal, "gamma": kinds.Gamma}
_MODELS = {"lognormal": "stochastic", "constant": "deterministic", "fixed": "deterministic", "": "deterministic"}
_NAMES = ("deterministic", "stochastic", "lognormal", "normal", "gamma", "poisson", "fuzzy", "triangular", "observed")
_NO_LIMIT = ("inf", "infinite", "infinity", "∞", "unlimited", "no limit", "uncapacitated")
_FAR_KM = 500


def is_geographic(table: Table) -> bool:
    return "lat" in table or "lon" in table


def has_coordinates(table: Table) -> bool:
    return is_geographic(table) or "x" in table or "y" in table


def read_points(table: Table, needed: bool) -> Array:
    """A row per place: x and y, or longitude and latitude. Zeros if they are neither given nor needed."""
    if not needed and not has_coordinates(table):
        return np.zeros((len(table), 2))
    if not has_coordinates(table):
        raise InputError(
            f"{table.name}: no columns for a place among {some(filter(None, table.all_headers), 12)}; name them in the "
            "settings columns.lat and columns.lon for degrees or columns.x and columns.y otherwise, or give distances"
        )
    fields = ("lon", "lat") if is_geographic(table) else ("x", "y")
    table.require(*fields)
    points = np.column_stack([table.numbers(field, required=True, signed=True) for field in fields])
    if is_geographic(table):
        if table.options.swap_lat_lon in ("both", table.layout.name):
            points = points[:, ::-1]
        for index in np.flatnonzero(np.abs(points[:, 0]) > 180).tolist():
            table.problem(index, "lon", f"{points[index, 0]:g} is not a longitude")
        for index in np.flatnonzero(np.abs(points[:, 1]) > 90).tolist():
            hint = "; if latitude and longitude are swapped, set swap_lat_lon" if abs(points[index, 0]) <= 90 else ""
            table.problem(index, "lat", f"{points[index, 1]:g} is not a latitude{hint}", bool(hint))
    return points


def flag_swapped(table: Table, points: Array, centre: Array) -> None:
    """Report places that lie far from the customers, and would lie among them with their coordinates swapped."""
    count, both = len(points), np.vstack([points, points[:, ::-1], centre])
    away = Travel(geographic=True).between(both, np.arange(2 * count), np.array([2 * count]))
    for index in np.flatnonzero((away[:count] > _FAR_KM) & (away[count:] < away[:count] / 5)).tolist():
        cause = f"latitude and longitude look swapped: it lies {away[index]:,.0f} km from most customers"
        table.problem(index, "lat", f"{cause}; mend it, or set swap_lat_lon to customers, depots, both or none", True)


def ids(table: Table, prefix: str) -> list[str]:
    return table.texts("id") if "id" in table else [f"{prefix}{k + 1}" for k in range(len(table))]


def read_customers(
    table: Table, points: Array, demand_needed: bool, clock: bool, access: Sequence[Access]
) -> list[Customer]:
    """The rows that are right. The table keeps the problems of the others."""
    fields = ("demand", "sd", "low", "likely", "high", "service_time")
    if demand_needed and not any(field in table for field in ("likely", "observed", "distribution")):
        table.require("demand")
    columns = {field: table.numbers(field).tolist() for field in fields}
    names = [restore(text(cell)) or None for cell in table.cells.get("name", [""] * len(table))]
    customers, first_rows, hours = [], dict[str, int](), read_hours(table, clock)
    volumes = table.numbers("volume", required=True).tolist()
    for index, (id_, (x, y)) in enumerate(zip(ids(table, ""), points.tolist(), strict=True)):
        if id_ and first_rows.setdefault(id_, index) != index:
            table.problem(index, "id", f"duplicate id {id_!r}, first in row {table.rows[first_rows[id_]]}")
        given = {field: column[index] for field, column in columns.items() if not math.isnan(column[index])}
        if table.has_problem(index):
            continue
        name, observed = (table.cells[field][index] if field in table else "" for field in ("distribution", "observed"))
        try:
            distribution, model = _demand(given, name, observed, table.factors.get("observed", 1))
            if distribution is None and "demand" not in given and demand_needed:
                table.problem(index, "demand", "the demand is blank")
                continue
            nominal = distribution.nominal if distribution else given.get("demand", 0.0)
            (earliest, latest), service_time = hours[index], given.get("service_time")
            known = id_, x, y, nominal, distribution, model, earliest, latest, service_time, names[index]
            customers.append(
                Customer(*known, volume_per_unit(volumes[index], given.get("demand", nominal)), *access[index])
            )
        except ValueError as error:
            table.problem(index, None, str(error))
    return customers


def _demand(given: Mapping[str, float], named: Any, observed: Any, factor: float) -> tuple[kinds.Demand | None, str]:
    """A row's own distribution, or else the model that it asks for."""
    if not isinstance(named, str):
        return as_demand(named), "deterministic"
    name, corners = plain(named), [given.get(corner) for corner in ("low", "likely", "high")]
    if name not in _NAMES and name not in _MODELS:
        raise InputError(f"{named!r} is not one of the distributions {', '.join(_NAMES)}{suggestion(name, _NAMES)}")
    fuzzy, listed = any(corner is not None for corner in corners), observed != ""
    if fuzzy + listed + bool(given.get("sd")) > 1:
        raise InputError("give one of: a standard deviation; low, likely and high; observed values")
    allowed = ("fuzzy", "triangular") if fuzzy else ("observed",) if listed else _WITH_SD if given.get("sd") else None
    if name and allowed and name not in allowed:
        raise InputError(
            f"the distribution {name} does not go with the figures in this row, which suit {' or '.join(allowed)}"
        )
    if fuzzy:
        low, likely, high = corners[0], given.get("likely", given.get("demand")), corners[2]
        if low is None or likely is None or high is None:
            raise InputError("a fuzzy demand needs all of low, likely and high")
        return kinds.Triangular(low, likely, high), "deterministic"
    if listed:
        return kinds.Observed(tuple(factor * value for value in _observed(observed))), "deterministic"
    if given.get("sd") and "demand" in given:
        return _WITH_SD[name or "lognormal"](given["demand"], given["sd"]), "deterministic"
    if name in ("normal", "gamma", "triangular", "observed") and given.get("sd") != 0:
        needs = {"triangular": "low, likely and high", "observed": "observed values"}.get(name, "a mean and an sd")
        raise InputError(f"the distribution {name} needs {needs}")
    return None, "deterministic" if given.get("sd") == 0 else _MODELS.get(name, name)


def _observed(cell: Any) -> tuple[float, ...]:
    words = cell if isinstance(cell, list | tuple) else re.split(r"(?:,?[\s;|])+", text(cell))
    try:
        return tuple(
            parse_number(word, (decimal_mark(word) or ".") if isinstance(word, str) else ".") for word in words
        )
    except ValueError:
        raise InputError(f"observed values must be numbers with spaces between them, not {text(cell)[:40]!r}") from None


def read_depots(table: Table, points: Array, clock: bool) -> list[Depot]:
    """A depot has a row for each size on offer."""
    table.require()
    capacities = np.nan_to_num(table.numbers("capacity", endless=_NO_LIMIT), nan=UNLIMITED, posinf=UNLIMITED).tolist()
    costs = table.numbers("cost", required=True).tolist() if "cost" in table else [0.0] * len(table)
    if "cost" not in table:
        table.doubt(
            f"{table.label}: there is no column of opening costs, so depots are free; columns.depots.cost names one"
        )
    if unlimited := [id_ for id_, size in zip(ids(table, "D"), capacities, strict=True) if size == UNLIMITED]:
        hint = "; columns.depots.capacity names a column" if "capacity" not in table else ""
        table.doubt(f"{table.label}: depots without a capacity are taken as unlimited: {some(unlimited)}{hint}")
    unit_costs, hours = np.nan_to_num(table.numbers("unit_cost")).tolist(), read_hours(table, clock)
    radii = [radius if radius < math.inf else None for radius in table.numbers("radius", endless=_NO_LIMIT).tolist()]
    depots: dict[str, Depot] = {}
    for index, (id_, (x, y)) in enumerate(zip(ids(table, "D"), points.tolist(), strict=True)):
        known, size = depots.get(id_), Size(capacities[index], costs[index])
        if table.has_problem(index):
            continue
        figures = unit_costs[index], *hours[index], radii[index]
        if known and (known.x, known.y, known.unit_cost, known.earliest, known.latest, known.radius) != (
            x,
            y,
            *figures,
        ):
            cause = "the rows for a depot's sizes must agree in place and unit cost, and in their hours and radius"
            table.problem(index, "id", f"duplicate id {id_!r}: {cause}")
        elif known and any(other.capacity == size.capacity for other in known.sizes):
            table.problem(index, "id", f"duplicate id {id_!r} with the same capacity")
        else:
            try:
                depots[id_] = Depot(id_, x, y, (*(known.sizes if known else ()), size), *figures)
            except InputError as error:
                table.problem(index, None, str(error))
    return list(depots.values())
