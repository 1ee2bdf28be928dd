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
    used = [name for table in tables for name in table.source_names]
    places = Ids([*customers, *depots])
    every = other_sheets(path, ())
    sheet_of = {table.layout.name: s for table in tables for s in every if table.name == f"{path}, sheet {s!r}"}
    alike: dict[str, list[str]] = {}
    for sheet in other_sheets(path, used):
        rows = [row for _, row in islice(sheet_grid(path, sheet, TABLES["orders"], len).rows, HEAD_ROWS)]
        same = [table.layout.name for table in tables if any(_has_its_header(row, table) for row in rows)]
        kinds = [] if options.ignore_sheets.get(sheet) else same[:1] or _likely_kinds(rows, places)
        if same and kinds and same[0] in sheet_of:
            alike.setdefault(same[0], []).append(sheet)
        elif kinds and not any(table.layout.name in kinds and table.layout.name not in sheet_of for table in tables):
            choices = [Choice(f"it holds the {kind}", {kind: f"{path}#{sheet}"}) for kind in kinds]
            _ask(path, f"The sheet {sheet!r} looks like a table of {' or '.join(kinds)}.", choices, [sheet])
        elif not (kinds or options.ignore_sheets.get(sheet)) and (kind := _adds_columns(rows, customers, depots)):
            said = f"The sheet {sheet!r} has further columns for the {kind}, which lrpsim reads from one sheet."
            _ask(path, f"{said} Copy the columns there.", [], [sheet])
        else:
            report(Diagnostic(f"The sheet {sheet!r} is not used.", "note", path.name))
    for kind, sheets in alike.items():
        choices = [Choice("they are parts of one table", {kind: f"{path}#{PLUS.join([sheet_of[kind], *sheets])}"})]
        for sheet in sheets:
            rest = dict.fromkeys([other for other in (sheet_of[kind], *sheets) if other != sheet], True)
            choices.append(Choice(f"only {sheet!r} counts", {kind: f"{path}#{sheet}", "ignore_sheets": rest}))
        said = f"The {kind} are read from the sheet {sheet_of[kind]!r}, but {' and '.join(map(repr, sheets))}"
        _ask(path, f"{said} {'have' if sheets[1:] else 'has'} the same columns.", choices, sheets)


def _ask(path: Path, message: str, choices: list[Choice], sheets: list[str]) -> None:
    ignored = {"ignore_sheets": dict.fromkeys(sheets, True)}
    ignoring = Choice(f"the plan may do without {' and '.join(map(repr, sheets))}", ignored)
    report(Diagnostic(message, "question", str(path), choices=(*choices, ignoring)))


def _has_its_header(row: Row, table: Table) -> bool:
    return set(map(plain, row)) - {""} == set(map(plain, table.all_headers)) - {""}


def _adds_columns(rows: list[Row], customers: Ids, depots: Ids) -> str | None:
    """Return `customers` or `depots` if the sheet gives some of them a field that lrpsim knows."""
    for kind, ids in (("depots", depots), ("customers", customers)):
        for top, row in enumerate(rows[:-1]):
            fields = match(row, TABLES[kind], {})
            below = [text(other[k]) for other in rows[top + 1 :] for k in fields.get("id", [0])[:1] if k < len(other)]
            if fields.keys() - {"id", "name", "role"} and 2 * sum(map(bool, map(ids.spelt, below))) > len(below):
                return kind
    return None


def _likely_kinds(rows: list[Row], places: Ids) -> list[str]:
    for row in rows[:-1]:
        if sum(places.spelt(text(cell)) is not None for cell in row) >= max(3, len(places) / 2):
            return ["distances", "times"]
    if sum(bool(date_readings(cell)) for cell in rows[0]) > 2 and any(places.spelt(text(r[0])) for r in rows[1:]):
        return ["orders"]
    for kind, signs in _SURE_SIGNS.items():
        if any(fields <= match(row, TABLES[kind], {}).keys() for row in rows[:-1] for fields in signs):
            return ["customers", "depots"] if kind == "depots" else [kind]
    return []
