"""What Calamine does not report about a sheet.

It returns a formula that was never computed as a blank or as 0. In an ods file, it also misses merged cells, some
errors, and times from 24:00 on. And it allocates a full rectangle for a sheet, so the size is checked here first.
"""

import io
import posixpath
import re
import struct
from dataclasses import dataclass, field
from datetime import timedelta
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from pydantic import TypeAdapter

from scenarios import limits
from scenarios.errors import InputError
from scenarios.files.tables.headers import Layout, too_many_rows
from scenarios.files.tables.rows import ERRORS, HEAD_ROWS, NO_VALUE

Area = tuple[tuple[int, int], tuple[int, int]]
"""The first and the last cell of a rectangle, each as (row, column) from 0."""

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_DURATION = TypeAdapter(timedelta)
_XLS_FORMULA, _XLS_SHEET, _XLS_ENGINE = 6, 133, 449  # the records Formula, BoundSheet8 and RecalcId of [MS-XLS]


class SheetTooLarge(InputError):
    pass


@dataclass
class Marks:
    """The values that replace Calamine's, and the merged cells that Calamine misses."""

    values: dict[Area, Any] = field(default_factory=dict)
    merged: list[Area] = field(default_factory=list)


def error_text(shown: str) -> str:
    """Return an error as the table reader knows it. A rare or translated error counts as #VALUE!."""
    return shown if shown in ERRORS else "#VALUE!"


def _check_extent(where: str, height: int, width: int) -> None:
    if height * width > limits.WORKBOOK_CELLS:
        raise SheetTooLarge(
            f"{where}: {height:,} rows by {width:,} columns are more than the limit of {limits.WORKBOOK_CELLS:,} "
            "cells. Look for a stray cell with Ctrl+End, and delete the rows and columns beyond the table."
        )


def check_xlsb(path: Path, archive: ZipFile) -> None:
    """Check the extent that each sheet states near its start, in the record BrtWsDim of [MS-XLSB]."""
    for name in filter(re.compile(r"worksheets/[^/]*\.bin$").search, archive.namelist()):
        with archive.open(name) as part:
            record = re.search(rb"\x94\x01\x10(.{16})", part.read(1024), re.DOTALL)
        if record:
            _, last_row, _, last_column = struct.unpack("<4I", record[1])
            _check_extent(str(path), last_row + 1, last_column + 1)


def xlsx_marks(path: Path, sheet: str, layout: Layout | None) -> Marks:
    """Check the size of a sheet, and find its formulas that were never computed if it is read for a layout."""
    with ZipFile(path) as archive:
        names = {name.lower(): name for name in archive.namelist()}
        index = archive.read(names["xl/workbook.xml"])
        part = _xlsx_part(index, archive.read(names["xl/_rels/workbook.xml.rels"]), sheet)
        xml = archive.read(names[part.lower()])
    filled_rows = re.finditer(rb"</(?:v|is)>.*?</row>", xml, re.DOTALL)
    if layout and any(islice(filled_rows, layout.most_rows + HEAD_ROWS, None)):
        raise too_many_rows(f"{path}, sheet {sheet!r}", layout)
    if far_columns := set(re.findall(rb'<c r="([A-Z]{2,3})[0-9]+"[^>/]*>', xml)):  # A to Z stay within the limit.
        height = max(map(int, re.findall(rb'<row r="([0-9]+)"[^>/]*>', xml)), default=1)
        _check_extent(f"{path}, sheet {sheet!r}", height, max(_column(name.decode()) for name in far_columns) + 1)
    if not layout or not re.search(rb"""[<:]f[\s>/]|t=["']e["']""", xml):  # Parsing takes far longer than this search.
        return Marks()
    # A writer that does not compute stores no result. Or it stores 0 in every formula, and asks for a recalculation.
    results = _xlsx_results(xml)
    wants_recalculation = re.search(rb"""fullCalcOnLoad=["'](1|true)""", index)
    all_are_zero = wants_recalculation and set(results.values()) - {None} == {"0"}
    return Marks({(cell, cell): NO_VALUE for cell, result in results.items() if result is None or all_are_zero})


def _xlsx_part(index: bytes, relations: bytes, sheet: str) -> str:
    """Return the name of a sheet's file within the archive."""
    entry = next(entry for entry in ElementTree.fromstring(index).iterfind(".//{*}sheet") if entry.get("name") == sheet)
    relation = next(value for key, value in entry.items() if key.endswith("}id"))
    target = next(link.attrib["Target"] for link in ElementTree.fromstring(relations) if link.get("Id") == relation)
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _xlsx_results(xml: bytes) -> dict[tuple[int, int], str | None]:
    """Return the stored result of each formula, and None for each formula or error that has none."""
    results = {}
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row = int(element.get("r", row + 2)) - 1
        column = -1
        for cell in element:
            column = _column(cell.attrib["r"].rstrip("0123456789")) if "r" in cell.attrib else column + 1
            parts = {child.tag.rpartition("}")[2]: child.text or "" for child in cell}
            result = parts.get("v", parts.get("is"))
            if cell.get("t") not in ("str", "inlineStr"):  # Only a text can be empty.
                result = result or None
            if "f" in parts or (cell.get("t") == "e" and result is None):
                results[row, column] = result
        element.clear()
    return results


def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**power for power, letter in enumerate(reversed(letters.upper()))) - 1


def xls_marks(path: Path, sheet: int) -> Marks:
    """Find the formulas of a writer that does not compute. It leaves all results blank, and names no engine."""
    from xlrd.compdoc import CompDoc

    document = CompDoc(path.read_bytes(), logfile=io.StringIO())
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book")
    marks = Marks()
    sheet_starts = []
    is_in_sheet = False
    position = 0
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        data = stream[position + 4 : position + 4 + size]
        if kind == _XLS_ENGINE or (kind == _XLS_FORMULA and data[6:7] + data[12:14] != b"\3\xff\xff"):
            return Marks()
        if kind == _XLS_SHEET:
            sheet_starts.append(struct.unpack_from("<I", data)[0])
        elif position in sheet_starts:
            is_in_sheet = position == sheet_starts[sheet]
        elif kind == _XLS_FORMULA and is_in_sheet:
            cell = struct.unpack_from("<HH", data)
            marks.values[cell, cell] = NO_VALUE
        position += 4 + size
    return marks


@lru_cache(maxsize=1)
def ods_marks(path: Path, checksum: int) -> dict[str, Marks]:
    """Check the size of every sheet, and return the marks of each. `checksum` tells a changed file from the cached."""
    sheets = {}
    marks = Marks()
    row = height = width = 0
    with ZipFile(path) as archive, archive.open("content.xml") as content:
        for _, element in ElementTree.iterparse(content):
            if element.tag == f"{_TABLE}table-row":
                repeats = int(element.get(f"{_TABLE}number-rows-repeated", 1))
                if filled_width := _mark_ods_row(element, row, row + repeats - 1, marks):
                    height = row + repeats
                    width = max(width, filled_width)
                row += repeats
                element.clear()
            elif element.tag == f"{_TABLE}table":
                name = element.get(f"{_TABLE}name", "")
                _check_extent(f"{path}, sheet {name!r}", height, width)
                sheets[name] = marks
                marks = Marks()
                row = height = width = 0
    return sheets


def _mark_ods_row(element: ElementTree.Element, top: int, bottom: int, marks: Marks) -> int:
    """Add the marks of a row that repeats from `top` to `bottom`. Return its width up to the last filled cell."""
    left = width = 0
    for cell in element:
        end = left + int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        rows, columns = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
        if rows * columns > 1:
            marks.merged.append(((top, left), (top + rows - 1, left + columns - 1)))
        value = _ods_correction(cell)
        if value is not None:
            marks.values[(top, left), (bottom, end - 1)] = value
        if value is not None or f"{_OFFICE}value-type" in cell.attrib:
            width = end
        left = end
    return width


def _ods_correction(cell: ElementTree.Element) -> str | timedelta | None:
    """Return the value of a cell that Calamine misreads, or else None."""
    if f"{_TABLE}formula" in cell.attrib:
        shown = "".join(cell.itertext()).strip()
        if shown.startswith(("#", "Err:")) and cell.get(f"{_OFFICE}string-value") != shown:
            return error_text(shown)
        if f"{_OFFICE}value-type" not in cell.attrib and not len(cell):
            return NO_VALUE
    time = cell.get(f"{_OFFICE}time-value")
    if time and not re.fullmatch(r"PT([01][0-9]|2[0-3])H[0-9]{2}M[0-9.]{2,}S", time):
        return _DURATION.validate_python(time)
    return None
