"""Rows of cells from wherever a table is: delimited text, a workbook's sheet, or data in Python."""

import csv
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from scenarios import limits
from scenarios.errors import InputError, some
from scenarios.files.headers import Layout, plain
from scenarios.files.text import read_bytes, read_text

HEAD_ROWS = 50
"""A header is looked for among this many rows that are not empty."""

_DELIMITERS = ",;\t|"
_BLANK_ROWS = 1_100_000  # a spreadsheet may export all of its empty rows

Row = Sequence[Any]
Score = Callable[[Row], int]


class Grid(NamedTuple):
    """`rows` gives each row that is not empty, with its number as the user sees it."""

    name: str
    rows: Iterator[tuple[int, Row]]
    delimiter: str | None = None


def split_sheet(source: str | Path) -> tuple[Path, str | None]:
    """`book.xlsx#Sites` names a sheet."""
    file, mark, sheet = str(source).rpartition("#")
    return (Path(file), sheet) if mark and not Path(source).exists() and Path(file).is_file() else (Path(source), None)


def is_workbook(path: Path) -> bool:
    return read_bytes(path, 4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def open_grid(source: Any, layout: Layout, score: Score, encoding: str | None) -> Grid:
    """`score` rates a row as the header. It decides among delimiters, and among sheets whose names tell nothing."""
    if not isinstance(source, str | Path):
        return Grid(layout.name, _filled(enumerate(_python_rows(source, layout))))
    path, sheet = split_sheet(source)
    if is_workbook(path):
        return _sheet_grid(path, sheet, layout, score)
    text = read_text(path, encoding)
    if text.count("\n") > layout.most_rows + _BLANK_ROWS:
        limits.check_limit(f"{path}: rows of {layout.name}", text.count("\n"), layout.most_rows)
    stated = re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE)
    body, skipped = (text[stated.end() :], 1) if stated else (text, 0)
    delimiter = stated[1] if stated else max(_DELIMITERS, key=lambda mark: _delimiter_score(body, mark, score))
    return Grid(str(path), _filled(_csv_rows(path, body, delimiter, skipped)), delimiter)


def _filled(rows: Iterable[tuple[int, Row]]) -> Iterator[tuple[int, Row]]:
    for number, row in rows:
        for cell in row:
            if cell != "" and not (type(cell) is str and cell.isspace()):
                yield number, row
                break


def _best_score(rows: Iterable[tuple[int, Row]], score: Score) -> int:
    return max((score(row) for _, row in islice(_filled(rows), HEAD_ROWS)), default=0)


def _delimiter_score(text: str, delimiter: str, score: Score) -> int:
    try:
        return _best_score(enumerate(csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)), score)
    except csv.Error:
        return 0


def _lines(text: str) -> Iterator[str]:
    """The lines, without a second copy of the whole text."""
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
    """From a data frame, a dict of columns, a list of dicts, a structured array, or rows of bare numbers."""
    names = getattr(data, "columns", None)
    names = getattr(getattr(data, "dtype", None), "names", None) if names is None else names
    try:
        if isinstance(data, Mapping) or names is not None:
            header = list(data if names is None else names)
            rows: Iterable[Row] = list(zip(*(data[name] for name in header), strict=True))
            if getattr(getattr(data, "index", None), "name", None):  # pandas keeps ids there
                header, rows = [data.index.name, *header], [(i, *row) for i, row in zip(data.index, rows, strict=True)]
        elif (records := list(data)) and all(isinstance(record, Mapping) for record in records):
            header = list(dict.fromkeys(key for record in records for key in record))
            rows = [[record.get(name) for name in header] for record in records]
        else:
            header, rows = list(layout.array_columns), records
            if any(len(row) != len(header) for row in rows):
                raise ValueError(f"rows without names must have the columns {', '.join(header)}")
    except (TypeError, ValueError) as error:
        raise InputError(f"{layout.name}: this cannot be read as a table: {error}") from None
    yield header
    yield from ([_python_cell(cell) for cell in row] for row in rows)


def _python_cell(cell: Any) -> Any:
    if hasattr(cell, "dtype") and hasattr(cell, "tolist"):
        cell = cell.astype("datetime64[D]").tolist() if cell.dtype.kind == "M" else cell.tolist()
    missing = cell is None or type(cell).__name__ in ("NAType", "NaTType") or (isinstance(cell, float) and cell != cell)
    return "" if missing else cell


def _calamine(path: Path, action: Callable[[Any], Any]) -> Any:
    from python_calamine import CalamineWorkbook

    try:
        with path.open("rb") as file:
            return action(CalamineWorkbook.from_filelike(file))
    except (KeyboardInterrupt, InputError):
        raise
    except BaseException as error:  # a panic in the Rust library is no Exception
        raise InputError(f"{path}: the workbook is damaged or protected by a password: {error}") from None


def _check_workbook_size(path: Path) -> None:
    """A sheet is read into a full rectangle, so one stray cell far out could take all memory."""
    limits.check_limit(f"{path}: size in bytes", path.stat().st_size, limits.UNPACKED_WORKBOOK_BYTES)
    if not zipfile.is_zipfile(path):
        return
    try:
        with zipfile.ZipFile(path) as book:
            unpacked = sum(entry.file_size for entry in book.infolist())
            limits.check_limit(f"{path}: unpacked size in bytes", unpacked, limits.UNPACKED_WORKBOOK_BYTES)
            for name in (name for name in book.namelist() if re.search(r"worksheets/[^/]*\.xml$", name)):
                xml = book.read(name)
                if wide := set(re.findall(rb'<c r="([A-Z]{2,3})[0-9]+"[^>/]*>', xml)):
                    width = max(sum((c - 64) * 26**k for k, c in enumerate(letters[::-1])) for letters in wide)
                    height = max(map(int, re.findall(rb'<row r="([0-9]{1,9})"[^>/]*>', xml)), default=1)
                    limits.check_limit(f"{path}: cells up to a sheet's last one", width * height, limits.WORKBOOK_CELLS)
    except InputError:
        raise
    except Exception as error:  # each decompressor has errors of its own
        raise InputError(f"{path}: the workbook is damaged: {error}") from None


def sheet_named(path: Path, spellings: str) -> str | None:
    """The workbook's sheet that has one of these names."""
    _check_workbook_size(path)
    names = _calamine(path, lambda book: book.sheet_names)
    return next((name for word in spellings.split() for name in names if plain(name) == word), None)


def _sheet_grid(path: Path, sheet: str | None, layout: Layout, score: Score) -> Grid:
    sheet = sheet_named(path, "" if sheet else layout.sheets) or sheet

    def rows(book: Any, name: str, count: int | None = None) -> Iterable[tuple[int, Row]]:
        cells = book.get_sheet_by_name(name)
        if cells.height > layout.most_rows + _BLANK_ROWS:
            limits.check_limit(f"{path}: rows of {layout.name}", cells.height, layout.most_rows)
        return enumerate(cells.to_python(nrows=count), cells.start[0] + 1) if cells.start else ()

    def read(book: Any) -> Grid:
        names = book.sheet_names
        name = sheet or max(names, key=lambda name: _best_score(rows(book, name, 4 * HEAD_ROWS), score))
        if name not in names:
            raise InputError(f"{path}: there is no sheet {name!r}, only {some(names)}")
        return Grid(f"{path}, sheet {name!r}", _filled(rows(book, name)))

    return _calamine(path, read)
