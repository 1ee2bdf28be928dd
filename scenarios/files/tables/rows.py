"""A table as numbered rows of cells, wherever it came from."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, NamedTuple

from scenarios import limits

HEAD_ROWS = 50
"""A header is looked for among this many rows that are not empty."""

BLANK_ROWS = 1_100_000  # a spreadsheet may export all of its empty rows

SHEET_ROWS = 10_000_000

NO_VALUE = "#UNCALCULATED!"
"""Stands in a workbook's cell whose formula has no value."""

ERRORS = ("#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", NO_VALUE)

Row = Sequence[Any]
Score = Callable[[Row], int]
Suits = Callable[[str, int], bool] | None
"""Says whether the cells of a column suit a field. It is None while only a header is looked at."""


class Grid(NamedTuple):
    """`rows` gives each row that is not empty, with its number as the user sees it."""

    name: str
    rows: Iterator[tuple[int, Row]]
    delimiter: str | None = None
    label: str = ""
    """The name without its folder, for what is saved."""
    across: Sequence[str] = ()
    """The headers of a table whose cells have each become a row. A row's number then is `cell_number`."""
    sheets: Sequence[str] = ()
    """The names of sheets that are joined into one table. The rows of each begin at a multiple of `SHEET_ROWS`."""
    titles: Sequence[str] = ()
    """What is said about the table elsewhere than above its first header, such as the name of its sheet."""
    encoding: str | None = None
    lacks_labels: bool = False
    """Whether this is a matrix without any ids, which was given those of the places."""


def cell_number(row: int, column: int) -> int:
    return row * limits.COLUMNS + column


def filled(rows: Iterable[tuple[int, Row]]) -> Iterator[tuple[int, Row]]:
    """Yield the rows that are not blank."""
    for number, row in rows:
        for cell in row:
            if cell != "" and not (type(cell) is str and cell.isspace()):
                yield number, row
                break


def best_score(rows: Iterable[tuple[int, Row]], score: Score) -> int:
    """Return the score of the row that looks most like a header."""
    return max((score(row) for _, row in islice(filled(rows), HEAD_ROWS)), default=0)
