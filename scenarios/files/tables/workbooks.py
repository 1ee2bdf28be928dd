"""The sheets of a workbook, read by Calamine."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, CellError, SheetTypeEnum, SheetVisibleEnum

from scenarios import limits
from scenarios.errors import InputError, some
from scenarios.files.tables import cell_marks
from scenarios.files.tables.headers import Layout, plain
from scenarios.files.tables.rows import HEAD_ROWS, Grid, Row, Score, best_score, filled
from scenarios.files.text import read_bytes

_ZIP = b"PK\x03\x04"
_XLS = b"\xd0\xcf\x11\xe0"


def split_sheet(source: str | Path) -> tuple[Path, str | None]:
    """Split a name such as `book.xlsx#Sites` into the file and the sheet."""
    file, mark, sheet = str(source).rpartition("#")
    return (Path(file), sheet) if mark and not Path(source).exists() and Path(file).is_file() else (Path(source), None)


def is_workbook(path: Path) -> bool:
    return read_bytes(path, 4) in (_ZIP, _XLS)


def sheet_named(path: Path, spellings: str) -> str | None:
    """Return the workbook's visible sheet that has one of these names."""
    with _opened(path) as book:
        return book.named(spellings)


def other_sheets(path: Path, tables: Collection[str]) -> list[str]:
    """Return the visible sheets that hold anything, and are none of the tables with these names."""
    with _opened(path) as book:
        return [name for name in book.visible if _title(path, name) not in tables and book.holds_anything(name)]


def sheet_grid(path: Path, sheet: str | None, layout: Layout, score: Score) -> Grid:
    """Read `sheet`, or else the visible sheet whose name or header fits the layout best."""
    with _opened(path) as book:
        name = sheet or book.named(layout.sheets) or book.with_best_header(score)
        if name not in book.names:
            raise InputError(f"{path}: there is no sheet {name!r}. Name one of {some(book.names)} after a #.")
        return Grid(_title(path, name), filled(book.rows(name, layout)), label=_title(path.name, name), titles=[name])


def _title(file: Path | str, sheet: str) -> str:
    return f"{file}, sheet {sheet!r}"


@contextmanager
def _opened(path: Path) -> Iterator["_Workbook"]:
    """Open a workbook, and turn whatever a parser raises while it is open into an InputError."""
    try:
        yield _Workbook(path)
    except (KeyboardInterrupt, InputError):
        raise
    except BaseException as error:  # A panic in the Rust library is not an Exception.
        raise InputError(
            f"{path}: the workbook cannot be read ({error}). It may be damaged or protected by a password. "
            "Open it in a spreadsheet program, and save it again without a password."
        ) from None


class _Workbook:
    def __init__(self, path: Path) -> None:
        self._path = path
        self._format = "xls"
        limits.check_limit(f"{path}: size in bytes", path.stat().st_size, limits.UNPACKED_WORKBOOK_BYTES)
        if read_bytes(path, 4) == _ZIP:  # zipfile.is_zipfile also accepts an xls file, which embeds a zipped theme.
            self._inspect_archive()
        with path.open("rb") as file:
            self._book = CalamineWorkbook.from_filelike(file)
        self.names = self._book.sheet_names
        self.visible = [
            sheet.name
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
        ]

    def _inspect_archive(self) -> None:
        with ZipFile(self._path) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
            limits.check_limit(f"{self._path}: unpacked size in bytes", unpacked, limits.UNPACKED_WORKBOOK_BYTES)
            if "content.xml" in archive.namelist():  # Calamine reads all sheets of an ods file when it opens it.
                self._format = "ods"
                self._ods_marks = cell_marks.ods_marks(self._path, archive.getinfo("content.xml").CRC)
            elif "xl/workbook.bin" in archive.namelist():
                self._format = "xlsb"
                cell_marks.check_xlsb(self._path, archive)
            else:
                self._format = "xlsx"

    def named(self, spellings: str) -> str | None:
        return next((name for word in spellings.split() for name in self.visible if plain(name) == word), None)

    def with_best_header(self, score: Score) -> str:
        def header_score(name: str) -> int:
            return best_score(enumerate(self._load(name)[0].to_python(nrows=4 * HEAD_ROWS)), score)

        return self.visible[0] if len(self.visible) == 1 else max(self.visible, key=header_score, default="")

    def holds_anything(self, name: str) -> bool:
        try:
            return self._load(name)[0].height > 0
        except cell_marks.SheetTooLarge:
            return True

    def _load(self, name: str, layout: Layout | None = None) -> tuple[CalamineSheet, cell_marks.Marks]:
        """Load a sheet after checking its size. Only a sheet that is loaded for a layout gets its merged cells."""
        if self._format == "ods":
            return self._book.get_sheet_by_name(name, load_merged_cells=False), self._ods_marks[name]
        marks = cell_marks.Marks()
        if self._format == "xlsx":
            marks = cell_marks.xlsx_marks(self._path, name, layout)
        elif self._format == "xls" and layout:
            marks = cell_marks.xls_marks(self._path, self.names.index(name))
        sheet = self._book.get_sheet_by_name(name, load_merged_cells=layout is not None)
        marks.merged = sheet.merged_cell_ranges if layout else []
        return sheet, marks

    def rows(self, name: str, layout: Layout) -> Iterator[tuple[int, Row]]:
        """Return the numbered rows. An error becomes its text, and a merged cell is repeated in the filled rows."""
        sheet, marks = self._load(name, layout)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False, preserve_errors=True)
        for row in rows:
            if CellError in map(type, row):
                row[:] = [cell_marks.error_text(cell.value) if type(cell) is CellError else cell for cell in row]
        for ((top, left), (bottom, right)), value in marks.values.items():
            rows += [[] for _ in range(len(rows), bottom + 1)]
            for row in rows[top : bottom + 1]:
                row += [""] * (left - len(row))
                row[left : right + 1] = [value] * (right + 1 - left)
        for (top, left), (bottom, right) in marks.merged:
            if top < len(rows) and left < len(rows[top]):
                for number, _ in filled(enumerate(rows[top : bottom + 1], top)):
                    row = rows[number]
                    row[left : right + 1] = [rows[top][left]] * len(row[left : right + 1])
        first_cells = [first for first, _ in marks.values] + ([sheet.start] if sheet.start else [])
        margin = min((column for _, column in first_cells), default=0)
        return enumerate((row[margin:] for row in rows), 1)
