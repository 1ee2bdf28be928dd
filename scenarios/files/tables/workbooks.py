"""The sheets of a workbook."""

import re
import zipfile
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Collection, Iterable
from pathlib import Path
from typing import Any

from scenarios import limits
from scenarios.errors import InputError, some
from scenarios.files.tables.cell_marks import Marks, read_marks, sheet_part
from scenarios.files.tables.headers import Layout, plain, too_many_rows
from scenarios.files.tables.rows import BLANK_ROWS, HEAD_ROWS, Grid, Row, Score, best_score, filled
from scenarios.files.text import read_bytes


def split_sheet(source: str | Path) -> tuple[Path, str | None]:
    """`book.xlsx#Sites` names a sheet."""
    file, mark, sheet = str(source).rpartition("#")
    return (Path(file), sheet) if mark and not Path(source).exists() and Path(file).is_file() else (Path(source), None)


def is_workbook(path: Path) -> bool:
    return read_bytes(path, 4) in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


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


def _visible_sheets(book: Any) -> list[str]:
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    usual = (sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet)
    return [sheet.name for sheet in usual if sheet.visible == SheetVisibleEnum.Visible]


def sheet_named(path: Path, spellings: str) -> str | None:
    """The workbook's visible sheet that has one of these names."""
    _check_workbook_size(path)
    names = _calamine(path, _visible_sheets)
    return next((name for word in spellings.split() for name in names if plain(name) == word), None)


def other_sheets(path: Path, tables: Collection[str]) -> list[str]:
    """The visible sheets that hold anything, and are none of the tables with these names."""

    def find(book: Any) -> list[str]:
        others = (name for name in _visible_sheets(book) if _named(path, name) not in tables)
        return [name for name in others if book.get_sheet_by_name(name).height]

    return list(_calamine(path, find))


def _named(file: Path | str, sheet: str) -> str:
    return f"{file}, sheet {sheet!r}"


def sheet_grid(path: Path, sheet: str | None, layout: Layout, score: Score) -> Grid:
    """A hidden sheet is read only if it is named."""
    sheet = sheet_named(path, "" if sheet else layout.sheets) or sheet

    def head(book: Any, name: str) -> Iterable[tuple[int, Row]]:
        return enumerate(book.get_sheet_by_name(name).to_python(nrows=4 * HEAD_ROWS))

    def read(book: Any) -> Grid:
        name = sheet or max(_visible_sheets(book), key=lambda name: best_score(head(book, name), score), default="")
        if name not in book.sheet_names:
            raise InputError(f"{path}: there is no sheet {name!r}, only {some(book.sheet_names)}")
        _check_row_count(path, name, layout)
        cells = book.get_sheet_by_name(name)
        if cells.height > layout.most_rows + BLANK_ROWS:
            limits.check_limit(f"{path}: rows of {layout.name}", cells.height, layout.most_rows)
        rows = _marked(cells.to_python() if cells.start else [], cells.start or (0, 0), read_marks(path, name))
        return Grid(_named(path, name), filled(rows), label=_named(path.name, name))

    return _calamine(path, read)


def _check_row_count(path: Path, sheet: str, layout: Layout) -> None:
    """Calamine can only read a sheet whole, so the rows of an xlsx file are counted first, and only up to the limit."""
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as book:
        if "xl/workbook.xml" in book.namelist():
            count, part = 0, book.open(sheet_part(book, sheet))
            while chunk := part.read(1 << 20):
                count += sum(b"<v>" in row or b"<is>" in row for row in chunk.split(b"</row>")[:-1])
                if count > layout.most_rows + HEAD_ROWS:
                    raise too_many_rows(str(path), layout)


def _marked(cells: list[list[Any]], start: tuple[int, int], marks: Marks) -> Iterable[tuple[int, Row]]:
    """Numbered rows, with each error as its text, and a merged cell's value in all the filled rows that it spans."""
    if not (marks.errors or marks.merged):
        return enumerate(cells, start[0] + 1)
    rows = {number: [""] * start[1] + list(row) for number, row in enumerate(cells, start[0])}
    for (number, column), error in marks.errors.items():
        row = rows.setdefault(number, [])
        row += [""] * (column + 1 - len(row))
        row[column] = error
    kept = dict(filled(sorted(rows.items())))
    numbers, width = list(kept), max(map(len, rows.values()), default=0)
    for (top, left), (bottom, right) in marks.merged:
        if top in kept and left < len(rows[top]):
            end = min(right + 1, width)
            for number in numbers[bisect_left(numbers, top) : bisect_right(numbers, bottom)]:
                rows[number] += [""] * (end - len(rows[number]))
                rows[number][left:end] = [rows[top][left]] * (end - left)
    return ((number + 1, rows[number]) for number in numbers)
