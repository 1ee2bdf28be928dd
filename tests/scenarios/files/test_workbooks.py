"""Each kind of workbook is written by another library than the one that reads it."""

import io
import struct
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from odf import opendocument, style, table, text

import lrpsim
from scenarios import limits
from scenarios.files.tables import workbooks
from scenarios.files.tables.headers import CUSTOMERS

DEPOTS = [["id", "x", "y", "capacity", "cost"], ["D", 0, 0, 100, 0]]
HEADER = ["id", "x", "y", "demand", "latest"]


def xlsx(path, sheets, hidden, merged):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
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
                if str(cell).startswith("#"):
                    sheet.row(r).set_cell_error(c, cell)
                else:
                    sheet.write(r, c, xlwt.Formula(cell[1:]) if str(cell).startswith("=") else cell)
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
                if cell == "" or str(cell).startswith("="):
                    line.addElement(table.TableCell(**({"formula": f"of:{cell}"} if cell else {})))
                    continue
                if str(cell).startswith(("PT", "P1D")):
                    kind = {"valuetype": "time", "timevalue": cell}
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


def cells(path, sheet=None, layout=CUSTOMERS):
    return {number: list(row) for number, row in workbooks.sheet_grid(path, sheet, layout, len).rows}


def test_a_formula_without_a_value_is_refused(book):
    with pytest.raises(lrpsim.InputError, match="row 2, column 'latest': the formula has no value"):
        latest(book(customers=[HEADER, ["A", 30, 0, 4, "=5*7"]]))


def test_a_formula_without_a_value_marks_only_its_own_cell(book):
    path = book(first=[["", "a"], ["", 1], ["=5*7"]], second=[[], ["", "b"], ["", 2]], blank=[])
    assert cells(path, "first")[3][0] == "#UNCALCULATED!"
    assert cells(path, "second") == {2: ["b"], 3: [2]}
    assert cells(path, "blank") == {}


@pytest.mark.parametrize(
    ("result", "expected"), [(35, 35), ("#N/A", "#N/A"), ("text", "text"), (0, "#UNCALCULATED!")], ids=str
)
def test_a_formula_counts_with_its_stored_result(tmp_path, result, expected):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.add_worksheet().write_formula("B2", "=5*7", None, result)
    assert cells(tmp_path / "book.xlsx") == {2: [expected]}


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (b't="e"/>', "#UNCALCULATED!"),
        (b't="e"><v>#BUSY!</v></c>', "#VALUE!"),
        (b't="str"><f>""</f><v></v></c>', ""),
    ],
)
def test_rare_cells_of_an_xlsx_file(tmp_path, cell, expected):
    xlsx(tmp_path / "first.xlsx", {"s": [["a", "#REF!", "b"]]}, (), False)
    with zipfile.ZipFile(tmp_path / "first.xlsx") as first, zipfile.ZipFile(tmp_path / "book.xlsx", "w") as changed:
        for name in first.namelist():
            changed.writestr(name, first.read(name).replace(b't="e"><v>#REF!</v></c>', cell))
    assert cells(tmp_path / "book.xlsx") == {1: ["a", expected, "b"]}


def test_times_from_midnight_on_in_an_ods_file(tmp_path):
    times = {"A": "PT08H30M00S", "B": "PT24H00M00S", "C": "PT26H30M00S", "E": "P1DT1H", "F": "PT9H"}
    rows = [HEADER, *([name, 30, 0, 1, time] for name, time in times.items())]
    ods(tmp_path / "book.ods", {"depots": DEPOTS, "customers": rows}, (), False)
    assert latest(tmp_path / "book.ods") == {"A": 510, "B": 1440, "C": 1590, "E": 1500, "F": 540}


def test_an_xls_file_with_a_zipped_theme_is_read(tmp_path):
    """Excel stores its theme as a zip archive inside the file."""
    theme = io.BytesIO()
    with zipfile.ZipFile(theme, "w") as archive:
        archive.writestr("theme/theme/theme1.xml", "<theme/>")
    path = tmp_path / "book.xls"
    xls(path, {"depots": DEPOTS, "customers": [HEADER, ["A", 30, 0, 4, 35]]}, (), False)
    path.write_bytes(path.read_bytes() + theme.getvalue().ljust(512, b"\0"))
    assert zipfile.is_zipfile(path)
    assert latest(path) == {"A": 35}


@pytest.mark.parametrize("write", [xlsx, ods])
def test_a_stray_cell_is_refused_by_its_sheet(tmp_path, monkeypatch, write):
    monkeypatch.setattr(limits, "WORKBOOK_CELLS", 1000)
    write(tmp_path / "book", {"customers": [HEADER, *[[""]] * 28, [""] * 39 + ["stray"]]}, (), False)
    with pytest.raises(lrpsim.InputError, match="sheet 'customers': 30 rows by 40 columns are more than the limit"):
        cells(tmp_path / "book")


def test_a_stray_cell_in_an_unused_xlsx_sheet_does_no_harm(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        book.add_worksheet("customers").write("A1", "id")
        notes = book.add_worksheet("notes")
        notes.write("A1", "note")
        notes.write("XFD5000", "stray")
    assert cells(tmp_path / "book.xlsx") == {1: ["id"]}
    assert workbooks.other_sheets(tmp_path / "book.xlsx", ()) == ["customers", "notes"]


def test_too_many_rows_are_refused_before_the_sheet_is_loaded(tmp_path):
    xlsx(tmp_path / "book.xlsx", {"customers": [[1]] * 70}, (), False)
    with pytest.raises(lrpsim.InputError, match="limit of 10"):
        cells(tmp_path / "book.xlsx", layout=CUSTOMERS._replace(most_rows=10))


def test_a_cut_off_workbook_is_refused(book):
    path = book(customers=[HEADER])
    path.write_bytes(path.read_bytes()[:700])
    with pytest.raises(lrpsim.InputError, match="the workbook cannot be read"):
        latest(path)


def xlsb(path, last_row, last_column):
    """Write the records after [MS-XLSB]: a text, an error, a formula with an error, and a number merged downwards."""

    def record(kind, data=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(data)]) + data

    def string(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    def cell(kind, column, data):
        return record(kind, struct.pack("<II", column, 0) + data)

    def row(number):
        return record(0, struct.pack("<I", number) + bytes(13))

    sheet = [
        *(record(129), record(148, struct.pack("<4I", 0, last_row, 0, last_column)), record(145)),
        *(row(0), cell(6, 0, string("a")), cell(3, 1, b"\x17"), cell(5, 2, struct.pack("<d", 35))),
        *(row(1), cell(6, 0, string("b")), cell(11, 1, b"\x07" + bytes(10))),
        *(record(146), record(177, struct.pack("<I", 1)), record(176, struct.pack("<4I", 0, 1, 2, 2))),
        *(record(178), record(130)),
    ]
    index = record(156, bytes(8) + string("rId1") + string("Sites")) + record(144) + record(157, bytes(26))
    link = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'.format
    kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    with zipfile.ZipFile(path, "w") as file:
        file.writestr("_rels/.rels", link(f"{kinds}/officeDocument", "xl/workbook.bin"))
        file.writestr("xl/workbook.bin", index)
        file.writestr("xl/_rels/workbook.bin.rels", link(f"{kinds}/worksheet", "worksheets/s.bin"))
        file.writestr("xl/worksheets/s.bin", b"".join(sheet))
    return path


def test_a_binary_workbook(tmp_path):
    assert cells(xlsb(tmp_path / "book.xlsb", 1, 2)) == {1: ["a", "#REF!", 35], 2: ["b", "#DIV/0!", 35]}
    with pytest.raises(lrpsim.InputError, match="5,000 rows by 16,384 columns"):
        cells(xlsb(tmp_path / "book.xlsb", 4999, 16383))
