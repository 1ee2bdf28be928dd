"""Each kind of workbook is written by another library than the one that reads it."""

import struct
import zipfile

import openpyxl
import pytest
import xlwt
from odf import opendocument, style, table, text

import lrpsim
from scenarios.files.tables.cell_marks import read_marks

DEPOTS = [["id", "x", "y", "capacity", "cost"], ["D", 0, 0, 100, 0]]
HEADER = ["id", "x", "y", "demand", "latest"]


def xlsx(path, sheets, hidden, merged):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append(row)
    if merged:
        book["customers"].merge_cells("E2:E3")
    book.save(path)


def xls(path, sheets, hidden, merged):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(name in hidden)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.row(r).set_cell_error(c, cell) if str(cell).startswith("#") else sheet.write(r, c, cell)
        if merged and name == "customers":
            sheet.merge(1, 2, 4, 4)
    book.save(path)


def ods(path, sheets, hidden, merged):
    book, unseen = opendocument.OpenDocumentSpreadsheet(), style.Style(name="unseen", family="table")
    unseen.addElement(style.TableProperties(display="false"))
    book.automaticstyles.addElement(unseen)
    for name, rows in sheets.items():
        book.spreadsheet.addElement(
            sheet := table.Table(name=name, **({"stylename": unseen} if name in hidden else {}))
        )
        for r, row in enumerate(rows):
            sheet.addElement(line := table.TableRow())
            for c, cell in enumerate(row):
                kind = {"valuetype": "string"} if isinstance(cell, str) else {"valuetype": "float", "value": cell}
                kind |= {"formula": "of:=#REF!", "stringvalue": ""} if str(cell).startswith("#") else {}
                kind |= {"numberrowsspanned": 2} if merged and (name, r, c) == ("customers", 1, 4) else {}
                line.addElement(made := table.TableCell(**kind))
                made.addElement(text.P(text=str(cell)))
    book.save(str(path))


@pytest.fixture(params=[xlsx, xls, ods])
def book(request, tmp_path):
    def write(hidden=(), merged=False, **sheets):
        request.param(path := tmp_path / f"book.{request.param.__name__}", {"depots": DEPOTS} | sheets, hidden, merged)
        return path

    return write


def latest(source):
    return {c.id: c.latest for c in lrpsim.load(source, capacity=10).instance.customers}


def test_a_merged_cell_counts_for_all_its_rows(book):
    rows = [HEADER, ["A", 30, 0, 4, 35], ["B", 30, 40, 4], ["Ç", 1, 1, 1]]
    assert latest(book(customers=rows)) == {"A": 35, "B": None, "Ç": None}
    assert latest(book(customers=rows, merged=True)) == {"A": 35, "B": 35, "Ç": None}


@pytest.mark.parametrize(("row", "column"), [(["B", 30, 40, 4, "#REF!"], "latest"), (["#REF!"] * 5, "id")])
def test_an_error_is_refused_by_its_cell(book, row, column):
    with pytest.raises(lrpsim.InputError, match=f"row 3, column '{column}': the cell holds the error #REF!"):
        latest(book(customers=[HEADER, ["A", 30, 0, 4, 35], row]))


def test_a_hidden_sheet_is_used_only_when_it_is_named(book):
    orders = [["date", "customer", "quantity"], ["2026-03-02", "A", 9]]
    sheets = {"customers": [HEADER, ["Old", 1, 1, 1, 5]], "March": [HEADER, ["A", 30, 0, 4, 35]], "history": orders}
    path = book(hidden=("customers", "history"), **sheets)
    assert (latest(path), lrpsim.load(path, capacity=10).instance.history) == ({"A": 35}, None)
    assert latest(f"{path}#customers") == {"Old": 5}


def test_a_formula_without_a_value_is_refused(tmp_path):
    xlsx(path := tmp_path / "b.xlsx", {"depots": DEPOTS, "customers": [HEADER, ["A", 30, 0, 4, "=5*7"]]}, (), False)
    with pytest.raises(lrpsim.InputError, match="row 2, column 'latest': the formula has no value"):
        latest(path)


def test_the_marks_of_a_binary_workbook(tmp_path):
    """The records are laid out by hand after [MS-XLSB]: BrtBundleSh, BrtRowHdr, BrtCellError and BrtMergeCell."""
    sheet = bytes(8) + b"".join(struct.pack("<I", len(s)) + s.encode("utf-16-le") for s in ("rId1", "Sites"))
    cells = b"\x00\x04" + struct.pack("<I", 2) + b"\x03\x09" + struct.pack("<IIB", 4, 0, 0x17)
    with zipfile.ZipFile(path := tmp_path / "book.xlsb", "w") as file:
        file.writestr("xl/workbook.bin", b"\x9c\x01" + bytes([len(sheet)]) + sheet)
        file.writestr("xl/_rels/workbook.bin.rels", '<R><Relationship Id="rId1" Target="worksheets/s.bin"/></R>')
        file.writestr("xl/worksheets/s.bin", cells + b"\xb0\x01\x10" + struct.pack("<4I", 1, 2, 4, 4))
    assert read_marks(path, "Sites") == ({(2, 4): "#REF!"}, [((1, 4), (2, 4))])
