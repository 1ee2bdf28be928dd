"""Which kind of table a file or a sheet seems to be, before any setting says so."""

from itertools import islice
from pathlib import Path
from typing import NamedTuple

from scenarios.files.tables.columns import text
from scenarios.files.tables.grids import open_grid
from scenarios.files.tables.header_words import match
from scenarios.files.tables.headers import PAIRS, TABLES, plain
from scenarios.files.tables.rows import HEAD_ROWS, Grid, Row
from scenarios.files.tables.spellings import date_readings, is_number
from scenarios.files.tables.workbooks import is_workbook, other_sheets, split_sheet

KINDS = ("customers", "depots", "vehicles", "orders", "distances", "times")
PLACES = ("customers", "depots")
_MATRICES = ("distances", "times")
_MORE_NAMES = {"vehicles": "truck", "distances": "km miles", "times": "duration minutes seconds"}


class Guess(NamedTuple):
    """`kinds` are what a table may be. It `is_sure` if its cells allow only one, and its name does not disagree."""

    kinds: tuple[str, ...]
    is_sure: bool


def tables_in(path: Path) -> list[str]:
    """Return the source of each table in a file: the file itself, or each sheet as in `book.xlsx#Sheet`."""
    if not is_workbook(path):
        return [path.as_posix()]
    return [f"{path.as_posix()}#{sheet}" for sheet in other_sheets(path, ())]


def any_grid(source: str, encoding: str | None = None) -> Grid:
    """Open a table of unknown kind."""
    return open_grid(source, PAIRS, len, encoding)


def guess_kind(source: str, encoding: str | None = None) -> Guess:
    """Judge a table by its first rows and by its name. Raises InputError if it cannot be read."""
    path, sheet = split_sheet(source)
    by_name = _kinds_by_name(plain(sheet or path.stem))
    by_cells = _kinds_by_cells([row for _, row in islice(any_grid(source, encoding).rows, HEAD_ROWS)])
    agreed = tuple(kind for kind in by_cells if kind in by_name)
    if agreed or not by_name or by_cells == ("orders",):  # an order history is often called "demand"
        kinds = agreed or by_cells
        return Guess(kinds, len(kinds) == 1)
    return Guess((*by_cells, *by_name), False)


def _kinds_by_name(name: str) -> tuple[str, ...]:
    spellings = {kind: f"{TABLES[kind].sheets} {_MORE_NAMES.get(kind, '')}".split() for kind in KINDS}
    stems = {kind: [word.removesuffix("s") for word in words] for kind, words in spellings.items()}
    return tuple(kind for kind in KINDS if any(stem in name for stem in stems[kind]))


def _kinds_by_cells(rows: list[Row]) -> tuple[str, ...]:
    def fields(kind: str) -> set[str]:
        return max((set(match(row, TABLES[kind], {})) for row in rows[:-1]), key=len, default=set())

    if _is_square(rows):
        return _MATRICES
    of_customers = fields("customers")
    if any(pair <= of_customers for pair in ({"x", "y"}, {"lat", "lon"})):
        has_demand = bool(of_customers & {"demand", "likely"})
        has_sites = bool(fields("depots") & {"capacity", "cost"})
        return PLACES if has_demand == has_sites else ("customers",) if has_demand else ("depots",)
    if rows and sum(bool(date_readings(cell)) and not is_number(cell) for cell in rows[0]) > 2:
        return ("orders",)
    if {"date", "customer", "quantity"} <= fields("orders"):
        return ("orders",)
    if {"from", "to"} <= (of_pairs := fields("distances")) and of_pairs & {*_MATRICES, "value"}:
        return tuple(kind for kind in _MATRICES if kind in of_pairs) or _MATRICES
    return ("vehicles", "depots") if "capacity" in fields("vehicles") else ()


def _is_square(rows: list[Row]) -> bool:
    """Say whether the rows begin with the labels that the first row has."""
    if len(rows) < 4:
        return False
    labels = set(map(text, rows[0][1:]))
    return all(text(row[0]) in labels and len(row) >= len(rows) - 1 for row in rows[1:])
