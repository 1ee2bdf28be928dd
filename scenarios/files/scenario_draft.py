"""A commented scenario file for a user's tables: what was found in them, and what is still to be settled."""

import datetime
import json
import os
import re
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from scenarios.errors import MOST_LISTED, InputError, InputWarning
from scenarios.files.instances import Sources
from scenarios.files.loading import EXAMPLE, load_scenario, read_scenario_file
from scenarios.files.output import write_text
from scenarios.files.roads.router import is_address
from scenarios.files.settings import merged
from scenarios.files.tables.table import Table, watching_tables
from scenarios.files.tables.workbooks import split_sheet
from scenarios.suspicions import suspicions

_OFFERS = {  # a setting, by the words with which a message asks for it
    "--depots": 'depots = "depots.csv"',
    "--capacity": "capacity = 100",
    "without --vehicles": 'vehicles = "vehicles.csv"',
    "depot_ids": 'depot_ids = ["ID"]',
    "times_unit": 'times_unit = "s"  # or "min", "h"',
    "distances_unit": 'distances_unit = "m"  # or "km", "mi"',
    "days_per_week": "days_per_week = 5",
    "days_per_year": "days_per_year = 250",
    "bad_rows": 'bad_rows = "skip"',
    "matrix_order": 'matrix_order = "depots_first"  # or "customers_first"',
    "vehicle_rows": 'vehicle_rows = "single"  # or "types"',
    "vehicle_order": 'vehicle_order = ["SMALLEST", "LARGEST"]',
    "set decimal": 'decimal = "comma"  # or "point"',
    "date_order": 'date_order = "dmy"  # or "mdy"',
    "encoding": 'encoding = "cp1252"',
    "swap_lat_lon": 'swap_lat_lon = "both"  # or "customers", "depots", "none"',
    "symmetric": "symmetric = true",
    "weekdays =": 'weekdays = "Mon-Fri"',
    "skip_without_order": "skip_without_order = true",
    "cancelled_statuses": 'cancelled_statuses = ["STATUS"]',
    "ignore_columns": 'ignore_columns = ["HEADER"]',
    "column_units": 'column_units."HEADER" = "UNIT"',
}
_USUAL = (
    "distance_cost = 1",
    "vehicle_cost = 0",
    'time_cost = "30/h"',
    'speed = "40 km/h"  # without a matrix of times',
    "service_time = 10",
    'max_duration = "9:00"',
    "trips = 2",
)


def write_draft(source: str, settings: Mapping[str, Any], path: Path) -> None:
    """It is written whether or not the input can be used yet. Raises InputError rather than overwrite a file."""
    if path.exists() or path.suffix.lower() != ".toml":
        raise InputError(f"{path}: a scenario file is written only under a new name that ends in .toml")
    if source.startswith(EXAMPLE):
        raise InputError("an example has a scenario file already, which lrpsim init writes")
    given = merged(
        read_scenario_file(Path(source)) if source.lower().endswith(".toml") else {"customers": source}, settings
    )
    errors, doubts = list[str](), list[str]()
    with watching_tables() as tables, warnings.catch_warnings(action="ignore", category=InputWarning):
        try:
            scenario = load_scenario(source, settings)
            doubts = [*scenario.instance.doubts, *suspicions(scenario)]
        except InputError as error:
            errors, doubts = list(error.problems[:MOST_LISTED]), [doubt for table in tables for doubt in table.doubts]
    for key in (key for key in Sources._fields if key in given and not is_address(given[key])):
        given[key] = _seen_from(path.parent, str(given[key]))
    write_text(path, "\n".join(_lines(given, {table.layout.name: table for table in tables}, errors, doubts)) + "\n")


def _seen_from(folder: Path, source: str) -> str:
    file, sheet = split_sheet(source)
    with suppress(ValueError):  # on another drive
        file = Path(os.path.relpath(file.resolve(), folder.resolve()))
    return file.as_posix() + (f"#{sheet}" if sheet else "")


def _lines(
    given: dict[str, Any], tables: Mapping[str, Table], errors: Sequence[str], doubts: Sequence[str]
) -> Iterator[str]:
    yield "# A scenario for lrpsim. A line that starts with # is off. Run lrpsim check on this file after each change."
    yield "version = 1"
    columns = given.pop("columns", {})
    yield from (line for key, value in given.items() for line in _assignments(_key(key), value))
    offered = {line for line in _OFFERS.values() if line.partition(" ")[0] in given}
    for title, messages in (("To be settled before it can be solved", errors), ("Worth a look", doubts)):
        yield from ("", f"# {title}") if messages else ()
        for message in dict.fromkeys(messages):
            yield from _comment(message)
            lines = [line for words, line in _OFFERS.items() if words in message and line not in offered]
            offered.update(lines)
            if named := re.findall(r'column_units\.("[^"]+")(?: = ("[^"]+"))?', message):
                lines = [line for line in lines if not line.startswith("column_units")]
                lines += [f"column_units.{header} = {unit or _value('UNIT')}" for header, unit in named]
            yield from (f"# {line}" for line in lines)
    yield from ("", "# Prices and rules that the tables may not give, with examples. docs/scenario.md lists all.")
    yield from (f"# {line}" for line in _USUAL if line.partition(" ")[0] not in given)
    yield from ("", '# The column that each field is read from. With "", none is.')
    general = {field: name for field, name in columns.items() if isinstance(name, str)}
    yield from _assignments("columns", general)
    for name in dict.fromkeys([*tables, *(columns.keys() - general.keys())]):
        found = _mapping(tables[name]) if name in tables else {}
        if name not in general and (mapping := found | dict(columns.get(name, {}))):
            yield ""
            for field, header in mapping.items():  # a guess that was written down would no longer be doubted
                is_guess = name in tables and any(f": {field} is read from" in doubt for doubt in tables[name].doubts)
                yield from (
                    f"# {line}" if is_guess else line for line in _assignments(f"columns.{name}.{field}", header)
                )
        if (
            name in tables
            and found
            and (unused := [h for h in tables[name].all_headers if h and h not in found.values()])
        ):
            yield from _comment(f"not used: {', '.join(unused)}")


def _mapping(table: Table) -> dict[str, str]:
    """Without the fields that are not a column's own, as in a square matrix or the halves of a window."""
    if table.is_reshaped or (table.layout.name in ("distances", "times") and "to" not in table.headers):
        return {}
    mapping = {field: header for field, header in table.headers.items() if field in table.layout.fields and header}
    pairs = {header: field for field, header in mapping.items() if field in ("point", "window")}
    return {field: header for field, header in mapping.items() if pairs.get(header, field) == field}


def _comment(text: str) -> list[str]:
    printable = "".join(sign if sign.isprintable() else " " for sign in text)
    return textwrap.wrap(printable, 118, initial_indent="# - ", subsequent_indent="#   ")


def _assignments(key: str, value: Any) -> Iterator[str]:
    """With dotted keys, so that a line means the same wherever the user adds it."""
    if isinstance(value, Mapping):
        yield from (line for name, item in value.items() for line in _assignments(f"{key}.{_key(name)}", item))
    elif value is not None:
        yield f"{key} = {_value(value)}"


def _key(name: str) -> str:
    return name if re.fullmatch("[A-Za-z0-9_]+", name) else _value(name)


def _value(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_key(name)} = {_value(item)}" for name, item in value.items()) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(_value, value)) + "]"
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if not isinstance(value, str | int | float):
        raise InputError(f"a scenario file cannot hold {type(value).__name__}, which is written in Python")
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
