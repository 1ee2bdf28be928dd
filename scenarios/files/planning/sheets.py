"""Which sheets of a workbook hold which tables, and questions about the sheets that are left over."""

from collections.abc import Sequence
from functools import partial
from itertools import islice
from pathlib import Path

from scenarios.diagnostics import PLUS, Choice, Diagnostic
from scenarios.files.tables.columns import Ids, text
from scenarios.files.tables.header_words import match
from scenarios.files.tables.headers import TABLES, plain
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.rows import HEAD_ROWS, Row
from scenarios.files.tables.spellings import date_readings, is_number
from scenarios.files.tables.table import Table
from scenarios.files.tables.workbooks import other_sheets, sheet_grid, sheet_named
from scenarios.inquiry import report

_OPTIONAL = ("orders", "vehicles", "distances", "times")


def optional_sheets(path: Path, options: ReadOptions) -> dict[str, str]:
    """Return the sheets that are called after a table which a scenario may do without."""
    sheets = {kind: _sheet_for(path, kind) for kind in _OPTIONAL}
    return {kind: f"{path}#{sheet}" for kind, sheet in sheets.items() if sheet and not options.ignore_sheets.get(sheet)}


def review_sheets(path: Path, tables: Sequence[Table], places: Ids, options: ReadOptions) -> None:
    """Ask about each unused sheet that has rows with numbers or with the ids of `places`, and list the others."""
    sheets = {f"{path}, sheet {sheet!r}": sheet for sheet in other_sheets(path, ())}
    sheet_of = {table.layout.name: sheets[table.name] for table in tables if table.name in sheets}
    read_from_elsewhere = {table.layout.name for table in tables} - sheet_of.keys()
    twins: dict[str, list[str]] = {}  # by kind of table, the further sheets with its header
    for sheet in other_sheets(path, [name for table in tables for name in table.source_names]):
        rows = [row for _, row in islice(sheet_grid(path, sheet, TABLES["orders"], len).rows, HEAD_ROWS)]
        twin_of = next((table.layout.name for table in tables if any(_is_header_of(table, row) for row in rows)), None)
        is_a_table = any(is_number(cell) or places.spelt(text(cell)) for row in rows[1:] for cell in row)
        is_replaced = twin_of in read_from_elsewhere or sheet in map(partial(_sheet_for, path), read_from_elsewhere)
        if options.ignore_sheets.get(sheet) or is_replaced or not (is_a_table or twin_of):
            report(Diagnostic(f"The sheet {sheet!r} is not used.", "note", path.name))
        elif twin_of:
            twins.setdefault(twin_of, []).append(sheet)
        else:
            has_own_sheet = {kind for kind in sheet_of if sheet_of[kind] != sheet_of.get("customers")}
            kinds = [kind for kind in _possible_kinds(rows, places) if kind not in has_own_sheet | read_from_elsewhere]
            choices = [Choice(f"it holds the {kind}", {kind: f"{path}#{sheet}"}) for kind in kinds]
            message = f"The sheet {sheet!r} is not used. If it has further columns for a table, copy them there."
            _ask(path, message, choices, [sheet])
    for kind, others in twins.items():
        _ask_about_twins(path, kind, sheet_of[kind], others)


def _possible_kinds(rows: list[Row], places: Ids) -> list[str]:
    """Return the kinds of table that a sheet may be, by the places and the dates that its rows name."""
    most_places = max(sum(places.spelt(text(cell)) is not None for cell in row) for row in rows)
    has_dates = any(date_readings(cell) for row in rows for cell in row)
    is_possible = {"orders": most_places and has_dates, "distances": most_places > 1, "times": most_places > 1}
    is_possible |= {"depots": True, "vehicles": not most_places or "capacity" in match(rows[0], TABLES["vehicles"], {})}
    return [kind for kind in is_possible if is_possible[kind]]


def _sheet_for(path: Path, kind: str) -> str | None:
    return sheet_named(path, TABLES[kind].sheets)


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
