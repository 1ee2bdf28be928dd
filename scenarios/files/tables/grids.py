"""Rows of cells from wherever a table is: delimited text, a workbook's sheet, or data in Python."""

import csv
import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain, islice
from pathlib import Path
from typing import Any

from scenarios import limits
from scenarios.diagnostics import PLUS
from scenarios.errors import InputError
from scenarios.files.tables.headers import PAIRS, Layout, plain, too_many_rows
from scenarios.files.tables.rows import BLANK_ROWS, HEAD_ROWS, SHEET_ROWS, Grid, Row, Score, best_score, filled
from scenarios.files.tables.spellings import is_number
from scenarios.files.tables.workbooks import is_workbook, sheet_grid, sheet_named, split_sheet
from scenarios.files.text import decoded

NUMBERED = "column "
_DELIMITERS = ",;\t|"
_NO_CONTENT = b',;\t|" \0'
_LINES_PER_QUOTED_ROW = 6  # an address may run over several


def open_grid(source: Any, layout: Layout, score: Score, encoding: str | None) -> Grid:
    """Open a table. `score` rates a row as a header, and so chooses the delimiter or the sheet."""
    if not isinstance(source, str | Path):
        return Grid(layout.name, filled(enumerate(_python_rows(source, layout))), label=layout.name)
    path, sheet = split_sheet(source)
    if is_workbook(path):
        return _joined(path, sheet, layout, score)
    _check_line_count(path, layout)
    text, encoding = decoded(path, encoding)
    if text.count("\n") > layout.most_rows + BLANK_ROWS:
        limits.check_limit(f"{path}: rows of {layout.name}", text.count("\n"), layout.most_rows)
    stated = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    body, skipped = (text[stated.end() :], 1) if stated else (text, 0)
    marks = [stated[1]] if stated else [mark for mark in _DELIMITERS if mark == "," or mark in body]
    if not stated and layout.fields is PAIRS.fields and not any(mark in body for mark in _DELIMITERS):
        marks = [" "]
    delimiter = marks[0] if len(marks) == 1 else max(marks, key=lambda mark: _delimiter_score(body, mark, score))
    return Grid(str(path), filled(_csv_rows(path, body, delimiter, skipped)), delimiter, path.name, encoding=encoding)


def with_numbered_columns(grid: Grid) -> Grid:
    """Give a table that has no header one that numbers its columns."""
    head = list(islice(grid.rows, HEAD_ROWS))
    header = [f"{NUMBERED}{k + 1}" for k in range(max((len(row) for _, row in head), default=0))]
    return grid._replace(rows=chain([(0, header)], head, grid.rows))


def with_blanks_named(header: Row, wanted: Collection[str]) -> Row:
    """Call a column without a header by its number, as in "column 1", if that name is `wanted`."""
    names = (f"{NUMBERED}{k + 1}" for k in range(len(header)))
    return [
        name if name in wanted and not str(cell).strip() else cell for name, cell in zip(names, header, strict=True)
    ]


def _joined(path: Path, sheets: str | None, layout: Layout, score: Score) -> Grid:
    """Read one sheet, or several with the same header, named as in `book.xlsx#North + South`."""
    if sheets is None or PLUS not in sheets or sheet_named(path, plain(sheets)):
        return sheet_grid(path, sheets, layout, score)
    grids = [sheet_grid(path, sheet, layout, score) for sheet in sheets.split(PLUS)]
    rows: list[tuple[int, Row]] = []
    titles = [title for grid in grids for title in grid.titles]
    first_header = None
    for count, grid in enumerate(grids):
        own = list(grid.rows)
        top = max(range(min(len(own), HEAD_ROWS)), key=lambda k: score(own[k][1]), default=0)
        header = [str(cell).strip() for _, row in own[top : top + 1] for cell in row]
        first_header = first_header or header
        if header != first_header:
            raise InputError(
                f"{grid.name}: sheets can only be joined if they have the same columns in the same order. Make their "
                "headers alike."
            )
        titles += [str(cell) for _, row in own[: top if count else 0] for cell in row]
        rows += [(count * SHEET_ROWS + number, row) for number, row in own[top + 1 if count else 0 :]]
    names = [grid.name for grid in grids]
    label = f"{path.name}, sheets {sheets!r}"
    return Grid(f"{path}, sheets {sheets!r}", iter(rows), label=label, sheets=names, titles=titles)


def _check_line_count(path: Path, layout: Layout) -> None:
    """Refuse a table that is surely too long as soon as that shows, and before any of it is held in memory."""
    count = 0
    quoted = False
    with suppress(OSError), path.open("rb") as file:  # reading it says what is wrong
        while path.is_file() and (chunk := file.read(1 << 20)):
            count += sum(map(bool, chunk.translate(None, _NO_CONTENT).splitlines()[:-1]))
            quoted = quoted or b'"' in chunk
            if count > (layout.most_rows + HEAD_ROWS) * (_LINES_PER_QUOTED_ROW if quoted else 1):
                raise too_many_rows(str(path), layout)


def _delimiter_score(text: str, delimiter: str, score: Score) -> tuple[int, ...]:
    """Rate a delimiter by the header that it gives, by the number of rows of equal width, and by its numbers."""
    try:
        reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
        rows = list(islice(filled(enumerate(reader)), HEAD_ROWS))
    except csv.Error:
        return 0, 0
    widths = Counter(len(row) for _, row in rows if len(row) > 1)
    return best_score(rows, score), max(widths.values(), default=0), sum(is_number(c) for _, r in rows for c in r)


def _lines(text: str) -> Iterator[str]:
    """Yield the lines of a text without making a second copy of it."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 65_536) + 1 or len(text)
        yield from (line + "\n" for line in text[start:end].removesuffix("\n").split("\n"))
        start = end


def _csv_rows(path: Path, text: str, delimiter: str, skipped: int) -> Iterator[tuple[int, Row]]:
    number = skipped
    try:
        for number, row in enumerate(csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True), skipped + 1):
            yield number, row
    except (csv.Error, ValueError, TypeError) as error:
        raise InputError(f"{path}, row {number + 1}: {error}; is a quotation mark left open?") from None


def _python_rows(data: Any, layout: Layout) -> Iterator[Row]:
    """Yield the rows of a data frame, a dict of columns, a list of dicts, a structured array or bare numbers."""
    names = getattr(data, "columns", None)
    names = getattr(getattr(data, "dtype", None), "names", None) if names is None else names
    try:
        if isinstance(data, Mapping) or names is not None:
            header = list(data if names is None else names)
            if any(len(data[name]) > layout.most_rows for name in header[:1]):
                raise too_many_rows(layout.name, layout)
            rows: Iterable[Row] = list(zip(*(data[name] for name in header), strict=True))
            if getattr(getattr(data, "index", None), "name", None):  # pandas keeps ids there
                header = [data.index.name, *header]
                rows = [(id_, *row) for id_, row in zip(data.index, rows, strict=True)]
        else:
            rows = records = list(islice(data, layout.most_rows + 1))
            header = list(layout.array_columns)
            if records and all(isinstance(record, Mapping) for record in records):
                header = list(dict.fromkeys(key for record in records for key in record))
                rows = [[record.get(name) for name in header] for record in records]
            elif any(len(row) != len(header) for row in rows):
                raise ValueError(f"rows without names must have the columns {', '.join(header)}")
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise InputError(f"{layout.name}: this cannot be read as a table: {error}") from None
    yield header
    yield from ([_python_cell(cell) for cell in row] for row in rows)


def _python_cell(cell: Any) -> Any:
    if hasattr(cell, "dtype") and hasattr(cell, "tolist"):
        cell = cell.astype("datetime64[D]").tolist() if cell.dtype.kind == "M" else cell.tolist()
    missing = cell is None or type(cell).__name__ in ("NAType", "NaTType") or (isinstance(cell, float) and cell != cell)
    return "" if missing else cell
