"""What Calamine does not tell of a sheet: its error cells, its formulas without a value, and its merged cells."""

import io
import posixpath
import re
import struct
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

from scenarios.files.tables.rows import NO_VALUE

_ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_ROW, _ERROR, _FORMULA_ERROR, _SHEET, _MERGE = 0, 3, 11, 156, 176  # records of [MS-XLSB]
_XLS_FORMULA, _XLS_SHEET, _XLS_ENGINE = 6, 133, 449  # Formula, BoundSheet8 and RecalcId of [MS-XLS]
_MOST_REPEATS = 1000  # of an error cell in an ods file. The first ones make the point


class Marks(NamedTuple):
    """Places are (row, column), from 0. A merged range is its first and its last place."""

    errors: dict[tuple[int, int], str]
    merged: list[tuple[tuple[int, int], tuple[int, int]]]


def read_marks(path: Path, sheet: str) -> Marks:
    """A damaged file raises whatever its parser does."""
    if not zipfile.is_zipfile(path):
        return _xls(path, sheet)
    with zipfile.ZipFile(path) as book:
        if "content.xml" in book.namelist():
            return _ods(book.read("content.xml"), sheet)
        part = sheet_part(book, sheet)
        return _xlsb(book.read(part)) if part.endswith(".bin") else _xlsx(book, part)


def sheet_part(book: zipfile.ZipFile, sheet: str) -> str:
    """The name of a sheet's file within an xlsx or xlsb workbook."""
    names = {name.lower(): name for name in book.namelist()}
    if index := names.get("xl/workbook.bin"):
        relations = dict(_bundled_sheet(data) for kind, data in _records(book.read(index)) if kind == _SHEET)
    else:
        entries = map(_attributes, _elements(book.read(index := names["xl/workbook.xml"]), "sheet"))
        relations = {entry["name"]: entry["id"] for entry in entries}
    listed = _elements(book.read(names[f"xl/_rels/{posixpath.basename(index).lower()}.rels"]), "Relationship")
    target = next(entry.attrib["Target"] for entry in listed if entry.get("Id") == relations[sheet])
    return names[posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()]


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_local(name): value for name, value in element.attrib.items()}


def _elements(xml: bytes, name: str) -> Iterator[ElementTree.Element]:
    return (element for element in ElementTree.fromstring(xml).iter() if _local(element.tag) == name)


def _place(reference: str) -> tuple[int, int]:
    letters, digits = re.findall(r"[A-Z]+|[0-9]+", reference.upper())
    return int(digits) - 1, sum((ord(letter) - 64) * 26**k for k, letter in enumerate(letters[::-1])) - 1


def _xlsx(book: zipfile.ZipFile, part: str) -> Marks:
    """A writer that does not compute gives every formula the value 0, and asks for all to be computed on opening."""
    marks, row, values = Marks({}, []), -1, dict[tuple[int, int], str | None]()
    if not re.search(rb"""t=["']e["']|[<:]f[ >/]|mergeCell """, book.read(part)):  # parsing takes far longer
        return marks
    for _, element in ElementTree.iterparse(book.open(part)):
        if _local(element.tag) == "mergeCell":
            first, _, last = element.attrib["ref"].partition(":")
            marks.merged.append((_place(first), _place(last or first)))
        elif _local(element.tag) == "row":
            row, column = int(element.get("r", row + 2)) - 1, -1
            for cell in element:
                column = _place(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
                parts, kind = {_local(child.tag): child.text for child in cell}, cell.get("t")
                if kind == "e":
                    marks.errors[row, column] = parts.get("v") or "#VALUE!"
                elif "f" in parts and not (parts.get("v") or "is" in parts or (kind == "str" and "v" in parts)):
                    marks.errors[row, column] = NO_VALUE
                elif "f" in parts:
                    values[row, column] = parts.get("v")
            element.clear()
    index = next(name for name in book.namelist() if name.lower() == "xl/workbook.xml")
    if set(values.values()) == {"0"} and re.search(rb"""fullCalcOnLoad=["'](1|true)""", book.read(index)):
        marks.errors.update(dict.fromkeys(values, NO_VALUE))
    return marks


def _ods(xml: bytes, sheet: str) -> Marks:
    marks, row = Marks({}, []), 0
    table = next(element for element in _elements(xml, "table") if _attributes(element).get("name") == sheet)
    for line in (element for element in table.iter() if _local(element.tag) == "table-row"):
        column = 0
        for cell in line:
            told, shown = _attributes(cell), "".join(cell.itertext()).strip()
            height, width = (int(told.get(f"number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if height * width > 1:
                marks.merged.append(((row, column), (row + height - 1, column + width - 1)))
            failed = "error" in cell.attrib.values() or ("formula" in told and shown.startswith(("#", "Err:")))
            repeats = int(told.get("number-columns-repeated", 1))
            if failed or ("formula" in told and "value-type" not in told and not len(cell)):
                error = (shown if shown in _ERROR_CODES.values() else "#VALUE!") if failed else NO_VALUE
                marks.errors.update({(row, column + k): error for k in range(min(repeats, _MOST_REPEATS))})
            column += repeats
        row += int(_attributes(line).get("number-rows-repeated", 1))
    return marks


def _xls(path: Path, sheet: str) -> Marks:
    import xlrd

    book = xlrd.open_workbook(path, logfile=io.StringIO(), formatting_info=True, ragged_rows=True, on_demand=True)
    cells, uncomputed = (
        book.sheet_by_name(sheet),
        _uncomputed(bytes(book.mem[book.base :]), book.sheet_names().index(sheet)),
    )
    book.release_resources()
    errors = {
        (row, column): _ERROR_CODES.get(cells.cell_value(row, column), "#VALUE!")
        for row in range(cells.nrows)
        for column, kind in enumerate(cells.row_types(row))
        if kind == xlrd.XL_CELL_ERROR
    }
    errors |= dict.fromkeys(uncomputed, NO_VALUE)
    return Marks(errors, [((top, left), (bottom - 1, right - 1)) for top, bottom, left, right in cells.merged_cells])


def _uncomputed(stream: bytes, sheet: int) -> list[tuple[int, int]]:
    """A writer that does not compute leaves every formula's value blank, and names no engine that computed them."""
    position, starts, formulas = 0, [], []
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        data = stream[position + 4 : position + 4 + size]
        if kind == _XLS_ENGINE or (kind == _XLS_FORMULA and (data[6:7], data[12:14]) != (b"\3", b"\xff\xff")):
            return []
        if kind == _XLS_SHEET:
            starts.append(struct.unpack_from("<I", data)[0])
        elif kind == _XLS_FORMULA:
            formulas.append((position, struct.unpack_from("<HH", data)))
        position += 4 + size
    end = min((start for start in starts if start > starts[sheet]), default=len(stream))
    return [(row, column) for at, (row, column) in formulas if starts[sheet] < at < end]


def _xlsb(part: bytes) -> Marks:
    marks, row = Marks({}, []), 0
    for kind, data in _records(part):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", data)
        elif kind in (_ERROR, _FORMULA_ERROR):
            marks.errors[row, struct.unpack_from("<I", data)[0]] = _ERROR_CODES.get(data[8], "#VALUE!")
        elif kind == _MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", data)
            marks.merged.append(((top, left), (bottom, right)))
    return marks


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    """A record starts with its type and its size, each in groups of seven bits."""
    position = 0
    while position < len(part):
        numbers = [0, 0]
        for k in range(2):
            for shift in range(0, 28, 7):
                numbers[k] |= (part[position] & 127) << shift
                position += 1
                if part[position - 1] < 128:
                    break
        yield numbers[0], part[position : position + numbers[1]]
        position += numbers[1]


def _bundled_sheet(data: bytes) -> tuple[str, str]:
    """Its name and its relation's id."""
    end = 12 + 2 * struct.unpack_from("<I", data, 8)[0]
    return data[end + 4 :].decode("utf-16-le"), data[12:end].decode("utf-16-le")
