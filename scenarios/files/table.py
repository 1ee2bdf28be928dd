"""The one table reader: it finds the header, keeps the columns that are asked for, and collects every problem."""

import datetime
import re
import unicodedata
from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain, islice
from typing import Any

import numpy as np

from lrpsim_jit import Array
from scenarios import limits
from scenarios.errors import MOST_LISTED, InputError, refuse, some, suggestion, warn
from scenarios.files import spellings
from scenarios.files.grids import open_grid
from scenarios.files.headers import FIELDS, Layout, match, plain
from scenarios.files.options import ReadOptions
from scenarios.files.output import restore
from scenarios.files.rows import HEAD_ROWS, Grid, Row

_MOST_PROBLEMS = 1000
_TOTALS = re.compile(r"(grand ?|sub ?)?(totals?|totaal|totale|sum|summe|gesamt)\W*", re.IGNORECASE)
_MISSING = ("", "-", "na", "n/a", "#n/a", "null", "none", "nan")
_TEXT_FIELDS = ("id", "customer", "depot", "route", "date", "from", "to", "distribution", "observed")

Matcher = Callable[[Row], dict[str, list[int]]]


class Table:
    """Cells by field. Reading a column notes what is wrong with it, and `finish` raises all of that at once."""

    def __init__(self, grid: Grid, layout: Layout, matcher: Matcher, options: ReadOptions) -> None:
        self.name, self.layout, self.options, self._delimiter = grid.name, layout, options, grid.delimiter
        self._problems: list[tuple[int, str]] = []
        self._faulty: set[int] = set()
        head = list(islice(grid.rows, HEAD_ROWS))
        top = max(range(len(head)), key=lambda k: len(matcher(head[k][1])), default=None)
        if top is None:
            raise InputError(f"{self.name}: the table is empty")
        header = head[top][1]
        limits.check_limit(f"{self.name}: columns", len(header), limits.COLUMNS)
        self.all_headers = [text(cell) for cell in header]
        places = self._choose(matcher(header))
        self.headers = {field: self.all_headers[column] for field, column in places.items()}
        for field, name in options.columns.items():  # a name for a field of several tables may be meant for another
            if field in layout.fields and FIELDS[field] == 1 and plain(name) != plain(self.headers.get(field, "")):
                hint = suggestion(name, self.all_headers)
                raise InputError(f"{self.name}: columns.{field} names {name!r}, which is not in the header{hint}")
        self.cells: dict[str, list[Any]] = {field: [] for field in places}
        self.rows = array("q")
        self._fill(chain(head[top + 1 :], grid.rows), places, len(header))

    def _choose(self, candidates: dict[str, list[int]]) -> dict[str, int]:
        for field, (first, *others) in candidates.items():
            names = [self.all_headers[column] for column in (first, *others)]
            if plain(names[0]) in map(plain, names[1:]):
                raise InputError(f"{self.name}: the column {names[0]!r} stands twice; name one in columns.{field}")
            if others and field not in _TEXT_FIELDS:
                warn(
                    f"{self.name}: {field} is read from {names[0]!r}, not {some(names[1:])}; columns.{field} settles it"
                )
        return {field: columns[0] for field, columns in candidates.items()}

    def _fill(self, rows: Iterable[tuple[int, Row]], places: Mapping[str, int], width: int) -> None:
        targets = [(self.cells[field].append, column) for field, column in places.items()]
        shared = {}.setdefault  # type: ignore[var-annotated]  # dates and ids repeat, so each is stored once
        for number, row in rows:
            if len(row) < width:
                row = [*row, *[""] * (width - len(row))]
            elif len(row) > width and any(map(text, row[width:])):
                cause = "more cells than the header has; is a decimal comma or a name with a comma not in quotes?"
                self._note(number, f"{self.name}, row {number}: {cause}")
                continue
            for append, column in targets:
                cell = row[column]
                append(shared(cell, cell) if type(cell) is str else cell)
            self.rows.append(number)
            if len(self.rows) > self.layout.most_rows:
                raise InputError(
                    f"{self.name}: more rows of {self.layout.name} than the limit of {self.layout.most_rows:,}"
                )

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, field: str) -> bool:
        return field in self.cells

    @property
    def description(self) -> str:
        used = ", ".join(f"{field} = {header!r}" for field, header in self.headers.items())
        ignored = [header for header in self.all_headers if header and header not in self.headers.values()]
        return f"{self.name}: {len(self):,} rows; {used}" + (f"; ignored: {some(ignored, 12)}" if ignored else "")

    def require(self, *fields: str) -> None:
        refuse(
            f"{self.name}: no column for {field} among {some(filter(None, self.all_headers), 12)}; "
            f"rename one, or name it in the setting columns.{field}"
            for field in fields
            if field not in self
        )
        if not self.rows:
            self.finish()
            raise InputError(f"{self.name}: there are no rows below the header")

    def problem(self, index: int, field: str | None, cause: str) -> None:
        column = f", column {self.headers[field]!r}" if field in self.headers else ""
        self._note(self.rows[index], f"{self.name}, row {self.rows[index]}{column}: {cause}")

    def has_problem(self, index: int) -> bool:
        return self.rows[index] in self._faulty or len(self._problems) >= _MOST_PROBLEMS

    def _note(self, row: int, message: str) -> None:
        if len(self._problems) < _MOST_PROBLEMS:
            self._problems.append((row, message))
            self._faulty.add(row)

    @property
    def problems(self) -> list[str]:
        return [message for _, message in sorted(self._problems, key=lambda problem: problem[0])]

    def finish(self) -> None:
        refuse(self.problems)

    def reject_totals(self, sum_field: str, *blank_fields: str) -> None:
        """Report and drop a row of totals: one that says so, or a last one that only holds a figure."""
        for index in range(len(self) - 1, max(-1, len(self) - 4), -1):
            words = {field: text(cells[index]) for field, cells in self.cells.items()}
            blank = [not words[field] for field in blank_fields if field in self]
            labelled = any(map(_TOTALS.fullmatch, words.values()))
            nameless = bool(blank) and all(blank) and not words.get("id")
            summed = labelled and (any(blank) or any(self._is_sum(field, index) for field in self.cells))
            if summed or (nameless and words.get(sum_field)):
                self.problem(index, None, "this looks like a row of totals; delete it")
                self.drop([index])

    def drop(self, indices: Iterable[int]) -> None:
        for index in sorted(indices, reverse=True):
            for column in (self.rows, *self.cells.values()):
                del column[index]

    def _is_sum(self, field: str, index: int) -> bool:
        try:
            cells = [cell for cell in self.cells[field][:index] if cell != ""] + [self.cells[field][index]]
            *parts, whole = (spellings.parse_number(cell, spellings.decimal_mark(text(cell)) or ".") for cell in cells)
        except ValueError:
            return False
        return len(parts) > 1 and abs(sum(parts) - whole) <= 0.01 * abs(whole)

    def texts(self, field: str) -> list[str]:
        """The cells as text, exactly: `007` keeps its zeros and `NA` is a name. A blank is a problem."""
        cells, codes = self._distinct(field)
        texts = [text(cell) for cell in cells]
        self._blame(field, {code: "it is blank" for code, value in enumerate(texts) if not value}, codes)
        return np.array(texts, dtype=object)[codes].tolist()

    def lookup(self, field: str, known: Mapping[str, int], complaint: str | None) -> Array:
        """Each cell's number in `known`, or -1. With a `complaint`, the first row of each unknown id is a problem."""
        cells, codes = self._distinct(field)
        numbers = np.array([known.get(text(cell), -1) for cell in cells], np.int64)
        if complaint and (numbers < 0).any():
            first_rows = np.unique(codes, return_index=True)[1]
            for count, code in enumerate(np.flatnonzero(numbers < 0)[:_MOST_PROBLEMS].tolist()):
                name = text(cells[code])
                hint = suggestion(name, known) if count < MOST_LISTED else ""
                self.problem(int(first_rows[code]), field, f"{name!r} {complaint}{hint}" if name else "it is blank")
        return numbers[codes]

    def _distinct(self, field: str) -> tuple[list[Any], Array]:
        """The column's different cells, and which of them each row has. Each is then parsed only once."""
        cells = self.cells[field]
        if any(issubclass(kind, list | dict | set | tuple | bool) for kind in set(map(type, cells))):
            cells = list(map(str, cells))
        codes = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
        distinct = [restore(cell.strip()) for cell in codes] if self._delimiter else list(codes)
        return distinct, np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))

    def _blame(self, field: str, causes: Mapping[int, str], codes: Array) -> None:
        for index in np.flatnonzero(np.isin(codes, list(causes)))[:_MOST_PROBLEMS].tolist():
            self.problem(index, field, causes[codes[index]])

    def numbers(self, field: str, required: bool = False, signed: bool = False) -> Array:
        """The column's numbers: NaN where a cell is blank or wrong, or where there is no such column."""
        if field not in self:
            return np.full(len(self), np.nan)
        cells, codes = self._distinct(field)
        mark, values, causes = self._decimal_mark(field, cells), np.full(len(cells), np.nan), {}
        for code, cell in enumerate(cells):
            shown = text(cell)[:40]
            if shown.lower() in _MISSING:
                if required:
                    causes[code] = f"{shown!r} is not a number" if shown else "it is blank"
            elif mark is None and isinstance(cell, str) and spellings.is_ambiguous(cell):
                thousands, fraction = re.sub("[.,]", "", shown), shown.replace(",", ".")
                causes[code] = f"{shown!r} could be {thousands} or {fraction}; set decimal to point or comma"
            else:
                try:
                    values[code] = spellings.parse_number(cell, mark or spellings.decimal_mark(shown) or ".")
                except ValueError as error:
                    other = spellings.decimal_mark(shown) if isinstance(cell, str) else None
                    causes[code] = f"{shown!r} {error}" + (f" where the decimal mark is {mark!r}" if other else "")
                if values[code] < 0 and not signed:
                    causes[code], values[code] = f"{shown} is negative", np.nan
        self._blame(field, causes, codes)
        return values[codes]

    def _decimal_mark(self, field: str, cells: Sequence[Any]) -> str | None:
        """From the setting, the column, or the table's other columns. None leaves ambiguous cells unsettled."""
        if self.options.decimal_mark:
            return self.options.decimal_mark
        marked = [cell for cell in cells if isinstance(cell, str) and ("," in cell or "." in cell)]
        shown = set(filter(None, map(spellings.decimal_mark, marked)))
        doubtful = next(filter(spellings.is_ambiguous, marked), None)
        if len(shown) == 1 or doubtful is None or len(shown) == 2:
            return shown.pop() if len(shown) == 1 else None
        own = "," if "," in doubtful else "."
        if field in ("lat", "lon"):  # degrees have no thousands
            return own
        if len(self._marks_elsewhere) == 1:
            (mark,) = self._marks_elsewhere
            if mark != own:
                reading = spellings.parse_number(doubtful, mark)
                warn(f"{self.name}: by the other columns, {doubtful!r} is {reading:g}; if not, set decimal")
            return mark
        # Semicolons are what spreadsheets write where the decimal mark is a comma.
        commas = self._delimiter == ";" or self._marks_elsewhere or any("," in cell for cell in marked)
        return None if commas else "."

    @cached_property
    def _marks_elsewhere(self) -> set[str]:
        columns = (cells[:10_000] for field, cells in self.cells.items() if field not in _TEXT_FIELDS)
        return {mark for cell in chain(*columns) if isinstance(cell, str) and (mark := spellings.decimal_mark(cell))}

    def dates(self, field: str) -> Array:
        """The column's dates as day numbers, 0 where a cell is wrong."""
        cells, codes = self._distinct(field)
        readings = [spellings.date_readings(cell) for cell in cells]
        fits = {order: sum(order in reading for reading in readings) for order in ("dmy", "mdy", "ymd")}
        order = self.options.date_order or max(fits, key=fits.__getitem__)
        if self.options.date_order is None and fits["dmy"] == fits["mdy"] == fits[order]:
            for code, reading in enumerate(readings):
                if "dmy" in reading and reading.get("mdy", reading["dmy"]) != reading["dmy"]:
                    cause = f"{text(cells[code])!r} could be {reading['dmy']} or {reading['mdy']}"
                    self.problem(int(np.argmax(codes == code)), field, f"{cause}; set date_order to dmy or mdy")
                    break
        wrong = [code for code, reading in enumerate(readings) if order not in reading]
        self._blame(
            field,
            {c: f"{text(cells[c])[:40]!r} is not a date" + f" in the order {order}" * bool(readings[c]) for c in wrong},
            codes,
        )
        return np.array([reading[order].toordinal() if order in reading else 0 for reading in readings], np.int64)[
            codes
        ]


def text(cell: Any) -> str:
    """A cell as text. A workbook holds the id 7 as the number 7.0."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return cell.isoformat() if isinstance(cell, datetime.date) else unicodedata.normalize("NFC", str(cell).strip())


def read_table(source: Any, layout: Layout, options: ReadOptions, matcher: Matcher | None = None) -> Table:
    """`source` is a path, or a table in Python. `matcher` finds the fields in a header, by default by spelling."""
    find = matcher or (lambda row: match(row, layout, options.columns))
    return Table(open_grid(source, layout, lambda row: len(find(row)), options.encoding), layout, find, options)
