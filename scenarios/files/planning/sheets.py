"""Which sheets of a workbook hold which tables, and questions about the sheets that are left over."""

from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from scenarios.diagnostics import Choice, Diagnostic
from scenarios.files.tables.columns import Ids, text
from scenarios.files.tables.header_words import match
from scenarios.files.tables.headers import TABLES, plain
from scenarios.files.tables.options import PLUS, ReadOptions
from scenarios.files.tables.rows import HEAD_ROWS, Row
from scenarios.files.tables.spellings import date_readings
from scenarios.files.tables.table import Table
from scenarios.files.tables.workbooks import other_sheets, sheet_grid, sheet_named
from scenarios.inquiry import report

_SURE_SIGNS = {
    "depots": ({"x", "y"}, {"lat", "lon"}),
    "orders": ({"date", "customer", "quantity"},),
    "vehicles": ({"id", "capacity"},),
    "distances": ({"from", "to", "distances"},),
    "times": ({"from", "to", "times"},),
}
"""The fields by which a sheet can be recognised as each kind of table."""


def optional_sheets(path: Path) -> dict[str, str]:
    """Return the sheets that are called after a table which a scenario may do without."""
    sheets = {kind: sheet_named(path, TABLES[kind].sheets) for kind in ("orders", "vehicles", "distances", "times")}
    return {kind: f"{path}#{sheet}" for kind, sheet in sheets.items() if sheet}


def review_sheets(path: Path, tables: Sequence[Table], customers: Ids, depots: Ids, options: ReadOptions) -> None:
    """Ask about each unused sheet that looks like a table of the scenario, and list the others."""
    places = Ids([*customers, *depots])
    sheets = {f"{path}, sheet {sheet!r}": sheet for sheet in other_sheets(path, ())}
    sheet_of = {table.layout.name: sheets[table.name] for table in tables if table.name in sheets}
    read_from_elsewhere = {table.layout.name for table in tables} - sheet_of.keys()
    twins: dict[str, list[str]] = {}  # by kind of table, the further sheets with its header
    for sheet in other_sheets(path, [name for table in tables for name in table.source_names]):
        rows = [row for _, row in islice(sheet_grid(path, sheet, TABLES["orders"], len).rows, HEAD_ROWS)]
        twin_of = next((table.layout.name for table in tables if any(_is_header_of(table, row) for row in rows)), None)
        kinds = [twin_of] if twin_of else _likely_kinds(rows, places)
        if options.ignore_sheets.get(sheet) or read_from_elsewhere.intersection(kinds):
            _note_as_unused(path, sheet)
        elif twin_of:
            twins.setdefault(twin_of, []).append(sheet)
        elif kinds:
            choices = [Choice(f"it holds the {kind}", {kind: f"{path}#{sheet}"}) for kind in kinds]
            _ask(path, f"The sheet {sheet!r} looks like a table of {' or '.join(kinds)}.", choices, [sheet])
        elif kind := _adds_columns(rows, customers, depots):
            message = f"The sheet {sheet!r} has further columns for the {kind}, which lrpsim reads from one sheet."
            _ask(path, f"{message} Copy the columns there.", [], [sheet])
        else:
            _note_as_unused(path, sheet)
    for kind, others in twins.items():
        _ask_about_twins(path, kind, sheet_of[kind], others)


def _note_as_unused(path: Path, sheet: str) -> None:
    report(Diagnostic(f"The sheet {sheet!r} is not used.", "note", path.name))


def _ask_about_twins(path: Path, kind: str, used: str, others: list[str]) -> None:
    """Ask whether the sheets that have the header of the `used` one continue it or replace it."""
    choices = [Choice("they are parts of one table", {kind: f"{path}#{PLUS.join([used, *others])}"})]
    for sheet in others:
        ignored = {other: True for other in (used, *others) if other != sheet}
        choices.append(Choice(f"only {sheet!r} counts", {kind: f"{path}#{sheet}", "ignore_sheets": ignored}))
    message = f"The {kind} are read from the sheet {used!r}, but {' and '.join(map(repr, others))}"
    _ask(path, f"{message} {'have' if len(others) > 1 else 'has'} the same columns.", choices, others)


def _ask(path: Path, message: str, choices: list[Choice], sheets: list[str]) -> None:
    ignored = {"ignore_sheets": dict.fromkeys(sheets, True)}
    ignoring = Choice(f"the plan may do without {' and '.join(map(repr, sheets))}", ignored)
    report(Diagnostic(message, "question", str(path), choices=(*choices, ignoring)))


def _is_header_of(table: Table, row: Row) -> bool:
    return set(map(plain, row)) - {""} == set(map(plain, table.all_headers)) - {""}


def _adds_columns(rows: list[Row], customers: Ids, depots: Ids) -> str | None:
    """Return `customers` or `depots` if the sheet gives some of them a field that lrpsim knows."""
    for kind, ids in (("depots", depots), ("customers", customers)):
        for top, row in enumerate(rows[:-1]):
            fields = match(row, TABLES[kind], {})
            id_column = fields.get("id", [0])[0]
            are_known = [bool(ids.spelt(text(below[id_column]))) for below in rows[top + 1 :] if id_column < len(below)]
            if fields.keys() - {"id", "name", "role"} and 2 * sum(are_known) > len(are_known):
                return kind
    return None


def _likely_kinds(rows: list[Row], places: Ids) -> list[str]:
    """Return the kinds of table that a sheet may be: by a row of ids, a row of dates, or its header."""
    for row in rows[:-1]:
        if sum(places.spelt(text(cell)) is not None for cell in row) >= max(3, len(places) / 2):
            return ["distances", "times"]
    if sum(bool(date_readings(cell)) for cell in rows[0]) > 2 and any(places.spelt(text(r[0])) for r in rows[1:]):
        return ["orders"]
    for kind, signs in _SURE_SIGNS.items():
        if any(fields <= match(row, TABLES[kind], {}).keys() for row in rows[:-1] for fields in signs):
            return ["customers", "depots"] if kind == "depots" else [kind]
    return []
