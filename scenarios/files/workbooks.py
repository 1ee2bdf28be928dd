"""The sheets of a workbook."""

import re
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from scenarios import limits
from scenarios.errors import InputError, some
from scenarios.files.headers import Layout, plain
from scenarios.files.rows import BLANK_ROWS, HEAD_ROWS, Grid, Row, Score, best_score, filled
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


def sheet_named(path: Path, spellings: str) -> str | None:
    """The workbook's sheet that has one of these names."""
    _check_workbook_size(path)
    names = _calamine(path, lambda book: book.sheet_names)
    return next((name for word in spellings.split() for name in names if plain(name) == word), None)


def sheet_grid(path: Path, sheet: str | None, layout: Layout, score: Score) -> Grid:
    sheet = sheet_named(path, "" if sheet else layout.sheets) or sheet

    def rows(book: Any, name: str, count: int | None = None) -> Iterable[tuple[int, Row]]:
        cells = book.get_sheet_by_name(name)
        if cells.height > layout.most_rows + BLANK_ROWS:
            limits.check_limit(f"{path}: rows of {layout.name}", cells.height, layout.most_rows)
        return enumerate(cells.to_python(nrows=count), cells.start[0] + 1) if cells.start else ()

    def read(book: Any) -> Grid:
        names = book.sheet_names
        name = sheet or max(names, key=lambda name: best_score(rows(book, name, 4 * HEAD_ROWS), score))
        if name not in names:
            raise InputError(f"{path}: there is no sheet {name!r}, only {some(names)}")
        return Grid(f"{path}, sheet {name!r}", filled(rows(book, name)))

    return _calamine(path, read)
