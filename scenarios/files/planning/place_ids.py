"""Finding the ids in a table of places: which column may hold them, and which rows have certain ids."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

import numpy as np

from scenarios.errors import InputError, some, suggestion
from scenarios.files.planning import places
from scenarios.files.planning.topics import topic_of
from scenarios.files.tables.columns import MISSING, Ids, text
from scenarios.files.tables.grids import NUMBERED, open_grid
from scenarios.files.tables.headers import PAIRS
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.rows import HEAD_ROWS
from scenarios.files.tables.spellings import number_in
from scenarios.files.tables.table import Table
from scenarios.files.tables.unused import Unused


def ask_for_ids(table: Table, headers: Sequence[str]) -> None:
    numbers = "1, 2, 3" if table.layout.name == "customers" else "D1, D2, D3"
    table.ask(
        "There is no column of ids, so lrpsim would number the rows. Other tables may mean other numbers.",
        *(table.taking(f"the ids are in {header!r}", {"id": header}) for header in headers[:8]),
        table.taking(f"the {table.layout.name} are {numbers} and so on, in the order of their rows", {"id": ""}),
    )


def is_unique(column: Unused) -> bool:
    """Say whether a column could hold ids: its cells differ, and none is a fraction."""
    return len(set(column.texts)) == len(column.sample) and not any((number_in(c) or 0) % 1 for c in column.sample)


def name_of(table: Table, column: Unused) -> str:
    """Return a column's header. The first column may have none, since pandas writes its index in that way."""
    return column.header or ("" if table.all_headers[0] else f"{NUMBERED}1")


def columns_with_depot_ids(table: Table) -> list[str]:
    """Return the headers of the columns that could be the ids, since only they have what `depot_ids` names."""
    wanted = table.options.depot_ids
    if all(map(places.known_ids(table).spelt, wanted)):
        return []
    columns = {table.all_headers[k]: Ids(map(text, cells)) for k, cells in table.other_cells.items()}
    return [name for name, ids in columns.items() if name and len(ids) == len(table) and all(map(ids.spelt, wanted))]


def starts_with_names(table: Table) -> bool:
    """Say whether the first column is unused, and has a different text in each row that cannot be a rule."""
    column = next((column for column in table.unused() if column.header == table.all_headers[0]), None)
    if column is None or not column.header or column.holds_figures or column.holds_flags or topic_of(table, column):
        return False
    names = {text(cell).casefold() for cell in table.other_cells.get(0, ())} - set(MISSING)
    return len(names) == len(table) > 2


def rows_with_ids(table: Table, depot_ids: Collection[str]) -> list[int]:
    """Return the rows that the setting `depot_ids` names. Raises InputError for an unknown id."""
    known = places.known_ids(table)
    if unknown := [id_ for id_ in depot_ids if known.get(id_) is None]:
        hint = suggestion(unknown[0], known)
        raise InputError(f"{table.name}: depot_ids names {some(unknown)}, which no row has{hint}")
    wanted = set(map(known.spelt, depot_ids))
    return [index for index, id_ in enumerate(table.ids()) if id_ in wanted]


def first_cells(sources: Collection[Any], options: ReadOptions) -> set[str]:
    """Return the cells in the first rows of these tables, in lower case."""
    cells = set[str]()
    for source in (source for source in sources if not isinstance(source, np.ndarray)):
        with suppress(InputError):  # the table's own reader says what is wrong with it
            rows = islice(open_grid(source, PAIRS, len, options.encoding).rows, HEAD_ROWS)
            cells |= {text(cell).casefold().removesuffix(".0") for _, row in rows for cell in row}
    return cells
