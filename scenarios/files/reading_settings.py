"""The settings that say how tables are read: those that a scenario keeps for later tables, and those without effect."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from scenarios.demand.history.settings import HISTORY_KEYS
from scenarios.diagnostics import PLUS, Diagnostic
from scenarios.errors import suggestion
from scenarios.files.settings import READ_KEYS, merged, updated
from scenarios.files.tables.headers import SHARED_FIELDS, TABLES, plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.table import Table, plain_header
from scenarios.model.instance import Instance

_NOT_HANDED_ON = (*HISTORY_KEYS, "road_profile", "max_snap")  # the history and the roads keep their own
_LATER_TABLES = {"orders", "design", "assign", "actuals"}
_NEEDS = {
    **dict.fromkeys(("symmetric", "matrix_order", "no_road", "trust_matrix"), ("distances", "times")),
    **dict.fromkeys(("vehicle_rows", "vehicle_order", "vehicle_types"), ("vehicles",)),
    **dict.fromkeys(("swap_lat_lon", "default_demand", "depot_ids", "depot_demand", "ignore_sheets"), ("customers",)),
    **dict.fromkeys(("terms", "repeated_rows", "pickup_rows", "default_delivery_days"), ("customers",)),
}
"""The tables that a setting is about. Those about orders and designs may serve a later call, and are not listed."""


def reading_part(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {key: settings[key] for key in READ_KEYS if key in settings}


def handed_on(instance: Instance, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the reading settings that the instance keeps once it has been read with these further `settings`."""
    given = asdict(updated(ReadOptions(), settings))
    return merged(instance.reading.settings, {key: given[key] for key in settings if key not in _NOT_HANDED_ON})


def options_for(instance: Instance, settings: Mapping[str, Any], is_one_day: bool = False) -> ReadOptions:
    """Return how a further table of this instance is read: as its own tables were, unless `settings` differ.

    A table with dates is read with them, even if the instance's orders had none. Orders that are known to be
    those of one day do not take on the period of a history of weekly totals.
    """
    kept = dict(instance.reading.settings)
    columns = {key: name for key, name in kept.get("columns", {}).items() if (key, name) != ("date", "")}
    orders = {field: name for field, name in columns.get("orders", {}).items() if (field, name) != ("date", "")}
    kept["columns"] = columns | {"orders": orders}
    if is_one_day:
        units = updated(ReadOptions(), kept).units_in("orders").items()
        kept["column_units"] = {header: re.sub(r"\s*(per |/)[a-z]+$", "", unit) for header, unit in units}
    history = asdict(instance.history.record.settings) if instance.history else {}
    return updated(ReadOptions(), merged(kept | history, settings))


def had_orders_without_dates(instance: Instance) -> bool:
    return updated(ReadOptions(), instance.reading.settings).named("orders").get("date") == ""


def settings_in_vain(settings: Mapping[str, Any], tables: Sequence[Table], is_complete: bool) -> Iterator[Diagnostic]:
    """Yield an error for each reading setting that names a column which is not there, or that no table needs.

    `is_complete` says that all tables of the call are among `tables`.
    """
    options = updated(ReadOptions(), settings)
    yield from _unknown_columns(options, tables, is_complete)
    if not is_complete:
        return
    kinds = {table.layout.name for table in tables}
    for name, needed in _NEEDS.items():
        if getattr(options, name) and kinds.isdisjoint(needed):
            yield Diagnostic(_without_a_table(name, needed))
    for kind in sorted(options.no_header.keys() - kinds - _LATER_TABLES):
        yield Diagnostic(_without_a_table(f"no_header.{kind}", [kind]))
    every_header = [header for table in tables for header in table.all_headers]
    used = {plain_header(header) for table in tables for header in table.headers.values()}
    # One question may ask for a column's unit while another offers to ignore the column, and both answers are valid.
    used |= {plain_header(header) for kind in kinds for header in options.ignored(kind)}
    parts = {part for table in tables for header in table.headers.values() for part in header.split(PLUS)}
    with_units = dict.fromkeys(name for kind in kinds or TABLES for name in options.units_in(kind) if name not in parts)
    for setting, names in (("column_units", with_units), ("unit_columns", options.unit_columns)):
        for name in names:
            if plain_header(name) not in used and (kinds - {"design"} or suggestion(name, every_header)):
                hint = suggestion(name, set(every_header) - {name})
                yield Diagnostic(f"The setting {setting} names {name!r}, which is no column that is read{hint or '.'}")
    for name in set(options.unit_columns.values()) - set(every_header) if kinds - {"design"} else ():
        yield Diagnostic(f"unit_columns names {name!r}, which is not in any header{suggestion(name, every_header)}")
    if options.ignore_sheets and "customers" in kinds and not any(", sheet" in table.name for table in tables):
        yield Diagnostic("ignore_sheets has no effect, since no workbook is read here. Remove it.")
    for name in (name for listed in options.ignore_columns.values() for name in listed):
        if plain(name) not in map(plain, every_header) and (hint := suggestion(name, every_header)):
            yield Diagnostic(f"ignore_columns names {name!r}, which is not in any header{hint}")


def _unknown_columns(options: ReadOptions, tables: Sequence[Table], is_complete: bool) -> Iterator[Diagnostic]:
    """Yield an error for each header in `columns` or `leave_out` that none of its tables has."""
    named: list[tuple[str, str, set[str]]] = []
    for key, value in options.columns.items():
        if isinstance(value, str):
            named.append((f"columns.{key}", value, {kind for kind, fields in SHARED_FIELDS.items() if key in fields}))
        else:
            named += [(f"columns.{key}.{field}", header, {key}) for field, header in value.items()]
    for kind, marks in options.leave_out.items():
        named += [(f"leave_out.{kind}", header, {kind}) for header in marks]
    named += [("pickup_rows", header, {"customers"}) for header in options.pickup_rows]
    for setting, name, kinds in named:
        relevant = [table for table in tables if table.layout.name in kinds]
        headers = [header for table in relevant for header in table.all_headers]
        if not relevant and is_complete and kinds.isdisjoint(_LATER_TABLES):
            yield Diagnostic(_without_a_table(setting, sorted(kinds)))
        is_found = name in headers or (setting.startswith("columns") and plain(name) in map(plain, headers))
        if is_found or not name or not relevant:
            continue
        unread = kinds - {table.layout.name for table in relevant}
        hint = suggestion(name, headers)
        if not unread or (is_complete and (hint or "design" not in unread)):
            yield Diagnostic(f"{setting} names {name!r}, which is not in the header{hint}", file=relevant[0].name)


def _without_a_table(setting: str, kinds: Sequence[str]) -> str:
    return (
        f"{setting} has no effect, since no table of {' or '.join(kinds)} is read here. Give that table, or remove it."
    )
