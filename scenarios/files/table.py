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
from scenarios.files.header_words import is_guess, match, unit_of, words
from scenarios.files.headers import FIELDS, VEHICLES, Layout, plain, too_many_rows
from scenarios.files.options import ReadOptions
from scenarios.files.output import restore
from scenarios.files.rows import HEAD_ROWS, NO_VALUE, Grid, Row
from scenarios.files.units import MEASURES, UNITS, Unit
from scenarios.files.unused import holds_figures, is_number

_MOST_PROBLEMS = 1000
_MOST_PROBED = 200_000  # cells of a column, for clock times
_TOTALS = re.compile(r"(grand ?|sub ?)?(totals?|totaal|totale|sum|summe|gesamt)\W*", re.IGNORECASE)
_MISSING = ("", "-", "na", "n/a", "#n/a", "null", "none", "nan")
_TEXT_FIELDS: tuple[str, ...] = (
    "id",
    "name",
    "customer",
    "depot",
    "route",
    "date",
    "from",
    "to",
    "distribution",
    "observed",
)
_TEXT_FIELDS += ("vehicle_type",)
_OTHER_UNITS = {"deg", "degrees", "eur", "usd", "gbp", "chf", "per", "day"}
_NOT_OFFERED = ("name", "x", "y", "lat", "lon", "version", "distribution", "observed")
_ERRORS = ("#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", NO_VALUE)
_MOST_WATCHED, _SAMPLE = 200, 20  # unused columns, and cells of each

Matcher = Callable[[Row, Callable[[str, int], bool] | None], dict[str, list[int]]]


class Table:
    """Cells by field. Reading a column notes what is wrong with it, and `finish` raises all of that at once."""

    def __init__(self, grid: Grid, layout: Layout, matcher: Matcher, options: ReadOptions) -> None:
        self.name, self.label, self.layout, self.options = grid.name, grid.label, layout, options
        self._delimiter, self._problems, self._faulty = grid.delimiter, list[tuple[int, str]](), set[int]()
        self.doubts: list[str] = []
        self.factors: dict[str, float] = {}
        head = list(islice(grid.rows, HEAD_ROWS))
        top = max(range(len(head)), key=lambda k: len(matcher(head[k][1], None)), default=None)
        if top is None:
            raise InputError(f"{self.name}: the table is empty")
        header, body = head[top][1], head[top + 1 :]
        limits.check_limit(f"{self.name}: columns", len(header), limits.COLUMNS)
        self.all_headers = [text(cell) for cell in header]
        units = _units_in(body[0][1]) if body else None
        self._units, body = units or {}, body[units is not None :]
        ignored = set(map(plain, options.ignore_columns))
        offered = ["" if plain(cell) in ignored else cell for cell in header]
        self._places = self._choose(matcher(offered, lambda field, column: _suits(field, _cells(body, column))))
        self.headers = {field: self.all_headers[column] for field, column in self._places.items()}
        for field, name in options.columns.items():  # a name for a field of several tables may be meant for another
            alone = field in layout.fields and FIELDS[field] == 1 and layout is not VEHICLES
            if alone and plain(name) != plain(self.headers.get(field, "")):
                hint = suggestion(name, self.all_headers)
                raise InputError(f"{self.name}: columns.{field} names {name!r}, which is not in the header{hint}")
        self.cells: dict[str, list[Any]] = {field: [] for field in self._places}
        self.rows = array("q")
        self._unused: dict[int, list[Any]] = {
            column: []
            for column, name in enumerate(self.all_headers[:_MOST_WATCHED])
            if column not in self._places.values() and plain(name) not in {*ignored, *layout.own.split()}
        }
        self._fill(chain(body, grid.rows), header)

    def _choose(self, candidates: dict[str, list[int]]) -> dict[str, int]:
        if "name" in candidates:  # a name that serves as the id is not also a name
            candidates["name"] = [column for column in candidates["name"] if column not in candidates.get("id", [])[:1]]
        for field, (first, *others) in (pair for pair in candidates.items() if pair[1]):
            names, settles = [self.all_headers[column] for column in (first, *others)], f"columns.{field} settles it"
            if plain(names[0]) in map(plain, names[1:]) and field != "name":
                raise InputError(f"{self.name}: the column {names[0]!r} stands twice; name one in columns.{field}")
            if others and (field == "date" or field not in _TEXT_FIELDS):
                self.doubt(f"{self.label}: {field} is read from {names[0]!r}, not {some(names[1:])}; {settles}")
            elif field not in self.options.columns and is_guess(names[0], field, self.layout):
                self.doubt(f"{self.label}: {field} is read from {names[0]!r}; if that is wrong, {settles}")
        self._runners_up = {column for columns in candidates.values() for column in columns[1:]}
        return {field: columns[0] for field, columns in candidates.items() if columns}

    def _fill(self, rows: Iterable[tuple[int, Row]], header: Row) -> None:
        targets, width = [(self.cells[field].append, column) for field, column in self._places.items()], len(header)
        shared = {}.setdefault  # type: ignore[var-annotated]  # dates and ids repeat, so each is stored once
        watched = list(self._unused.items())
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
            for column, sample in watched:  # until each has shown what it holds, which a sparse one may do late
                if (cell := row[column]) is not None and text(cell).lower() not in _MISSING:
                    sample.append(cell)
                    watched = [pair for pair in watched if len(pair[1]) < _SAMPLE]
            self.rows.append(number)
            if len(self.rows) > self.layout.most_rows:
                raise too_many_rows(self.name, self.layout)

    def doubt(self, message: str) -> None:
        """Note something that the user should know. It is said once the whole input has been read."""
        self.doubts.append(message)

    def doubt_unused(self) -> None:
        """Name the columns of numbers or times that no field has taken."""
        unused = {self.all_headers[k] or f"column {k + 1}": (k, cells) for k, cells in self._unused.items()}
        names = [
            name
            for name, (k, cells) in unused.items()
            if k not in self._runners_up and holds_figures(self.all_headers[k], cells)
        ]
        if names:
            free = [field for field in self.layout.fields if field not in self and field not in _NOT_OFFERED]
            mapping = f"use one with columns.FIELD, where FIELD is one of {', '.join(free)}, or " * bool(free)
            advice = f"{mapping}list them in ignore_columns"
            self.doubt(f"{self.label}: columns with numbers or times are not used: {some(names, 12)}; {advice}")

    def alias(self, field: str, other: str) -> None:
        """Let a field's column go by another field's name too."""
        for table in (self.cells, self.headers, self._places):
            table[other] = table[field]  # type: ignore[assignment]

    def forget(self, *fields: str) -> None:
        """Give up fields that are read elsewhere, if at all."""
        for field in fields:
            self.cells.pop(field, None)

    def unit(self, field: str, measures: str) -> Unit | None:
        """The unit that the field's header states, or the row below it, if it is one of these `measures`."""
        if measures == "time" and self.has_clock(field):
            return UNITS["min"]
        unit = UNITS.get(self._units.get(self._places[field]) or unit_of(self.headers[field]) or "")
        return unit if unit and unit.measures == measures and self.options.units != "ignore" else None

    def has_clock(self, field: str) -> bool:
        """Whether a column of times has any in hours and minutes."""
        cells = self.cells.get(field, ()) if MEASURES.get(field) == "time" else ()
        return any(spellings.clock_minutes(cell) is not None for cell in cells[:_MOST_PROBED])

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, field: str) -> bool:
        return field in self.cells

    @property
    def description(self) -> str:
        used = ", ".join(f"{field} = {header!r}" for field, header in self.headers.items())
        ignored = [header for header in self.all_headers if header and header not in self.headers.values()]
        return f"{self.label}: {len(self):,} rows; {used}" + (f"; ignored: {some(ignored, 12)}" if ignored else "")

    def require(self, *fields: str) -> None:
        if missing := [field for field in fields if field not in self]:
            raise InputError(
                f"{self.name}: no column for {' and '.join(missing)} among {some(filter(None, self.all_headers), 12)}; "
                f"rename one, or name it in the setting {' and '.join(f'columns.{field}' for field in missing)}"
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
        return list(dict.fromkeys(message for _, message in sorted(self._problems, key=lambda problem: problem[0])))

    def finish(self) -> None:
        refuse(self.problems)

    def reject_totals(self, sum_field: str, *blank_fields: str) -> None:
        """Report and drop a row of totals: one that says so, or a last one that only holds a figure."""
        for index in range(len(self) - 1, max(-1, len(self) - 4), -1):
            said = {field: text(cells[index]) for field, cells in self.cells.items()}
            blank = [not said[field] for field in blank_fields if field in self]
            labelled = any(map(_TOTALS.fullmatch, said.values()))
            nameless = bool(blank) and all(blank) and not said.get("id")
            summed = labelled and (any(blank) or any(self._is_sum(field, index) for field in self.cells))
            if summed or (nameless and said.get(sum_field)):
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

    def texts(self, field: str, required: bool = True) -> list[str]:
        """The cells as text, exactly: `007` keeps its zeros and `NA` is a name. A blank may be a problem."""
        cells, codes = self._distinct(field)
        texts = [text(cell) for cell in cells]
        self._blame(field, {code: "it is blank" for code, value in enumerate(texts) if required and not value}, codes)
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
        places = np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))
        self._blame(field, {k: cause for k, cell in enumerate(distinct) if (cause := self._error(cell))}, places)
        return distinct, places

    def _error(self, cell: Any) -> str | None:
        """What is wrong with a cell that holds a spreadsheet's error. In a text file, #N/A may mean a blank."""
        if (
            type(cell) is not str
            or not cell.startswith("#")
            or not (cell in _ERRORS or (cell == "#N/A" and not self._delimiter))
        ):
            return None
        if cell == NO_VALUE:
            return "the formula has no value; open the workbook in a spreadsheet and save it again"
        return f"the cell holds the error {cell}"

    def _blame(self, field: str, causes: Mapping[int, str], codes: Array) -> None:
        for index in np.flatnonzero(np.isin(codes, list(causes)))[:_MOST_PROBLEMS].tolist():
            self.problem(index, field, causes[codes[index]])

    def numbers(self, field: str, required: bool = False, signed: bool = False, endless: Sequence[str] = ()) -> Array:
        """The column's numbers: NaN where a cell is blank or wrong, or where there is no such column.

        A cell that is one of the words `endless` is infinite.
        """
        if field not in self:
            return np.full(len(self), np.nan)
        cells, codes = self._distinct(field)
        mark, values, causes = self._decimal_mark(field, cells), np.full(len(cells), np.nan), {}
        clock = self.has_clock(field)
        for code, cell in enumerate(cells):
            shown = text(cell)[:40]
            if self._error(cell):
                continue
            if clock and (minutes := spellings.clock_minutes(cell)) is not None:
                values[code] = minutes
            elif shown.lower() in endless:
                values[code] = np.inf
            elif shown.lower() in _MISSING:
                if shown == "#N/A" and not required:
                    self.doubt(f"{self.label}: #N/A in the column {self.headers[field]!r} is taken for a blank")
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
                    timed = " or a time such as 08:30" * (MEASURES.get(field) == "time")
                    causes[code] = f"{shown!r} {error}{timed}" + (
                        f" where the decimal mark is {mark!r}" if other else ""
                    )
                if values[code] < 0 and not signed:
                    causes[code], values[code] = f"{shown} is negative", np.nan
        self._blame(field, causes, codes)
        return values[codes] * self.factors.get(field, 1)

    def _decimal_mark(self, field: str, cells: Sequence[Any]) -> str | None:
        """From the setting, the column, or the table's other columns. None leaves ambiguous cells unsettled."""
        if self.options.decimal_mark:
            return self.options.decimal_mark
        marked = [cell for cell in cells if isinstance(cell, str) and any(mark in cell for mark in ",.，．")]  # noqa: RUF001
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


def _cells(rows: Sequence[tuple[int, Row]], column: int) -> list[Any]:
    return [row[column] for _, row in rows if column < len(row) and text(row[column]).lower() not in _MISSING]


def _suits(field: str, cells: list[Any]) -> bool:
    timed = MEASURES.get(field) == "time"
    fitting = (is_number(c) or c in _ERRORS or (timed and spellings.clock_minutes(c) is not None) for c in cells)
    return field in _TEXT_FIELDS or 2 * sum(fitting) >= len(cells)


def _units_in(row: Row) -> dict[int, str] | None:
    """By column, if this is a row of units: it holds no figure, and names a unit or is nothing but signs."""
    cells = {column: text(cell) for column, cell in enumerate(row) if text(cell)}
    if any(is_number(row[k]) or len(cell) > 20 or re.search("[0-9]{2}|^#", cell) for k, cell in cells.items()):
        return None
    said = {column: words(cell) for column, cell in cells.items()}
    units = {column: own[0] for column, own in said.items() if own and own[0] in UNITS and len(own) <= 3}
    return units if units or all(set(own) <= _OTHER_UNITS for own in said.values()) else None


def read_table(source: Any, layout: Layout, options: ReadOptions, matcher: Matcher | None = None) -> Table:
    """`source` is a path, or a table in Python. `matcher` finds the fields in a header, by default by spelling."""
    find = matcher or (lambda row, suits: match(row, layout, options.columns, suits))
    return Table(open_grid(source, layout, lambda row: len(find(row, None)), options.encoding), layout, find, options)
