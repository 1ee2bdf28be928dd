"""A table's columns as texts, numbers or dates, with every problem of their cells."""

import datetime
import re
import unicodedata
from array import array
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import chain, compress
from typing import Any

import numpy as np

from lrpsim_jit import Array
from scenarios import limits
from scenarios.errors import MOST_LISTED, refuse, suggestion, warn
from scenarios.files.output import restore
from scenarios.files.tables import spellings
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.qualifiers import word_set
from scenarios.files.tables.rows import NO_VALUE, Grid
from scenarios.files.tables.units import MEASURES

_MOST_PROBLEMS, _MOST_REASONS = 1000, 3
_MOST_PROBED = 200_000  # cells of a column, for clock times
MISSING = ("", "-", "na", "n/a", "#n/a", "null", "none", "nan")
ERRORS = ("#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", NO_VALUE)
TEXT_FIELDS = word_set(
    "id name customer depot route date from to distribution observed vehicle_type status allowed_vehicles "
    "largest_vehicle role plate point window"
)


class Columns:
    """Cells by field. Reading a column notes what is wrong with it, and `finish` raises all of that at once.

    `factors` convert a field's numbers, and `clock_factor` the minutes of clock times.
    """

    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        self.name, self.label, self.options = grid.name, grid.label, options
        self._delimiter, self._problems, self._faulty = grid.delimiter, list[tuple[int, str]](), set[int]()
        self.headers: dict[str, str] = {}
        self.cells: dict[str, list[Any]] = {}
        self.rows = array("q")
        self.doubts: list[str] = []
        self.notes: list[str] = []
        self.factors: dict[str, float] = {}
        self.clock_factor, self.may_skip, self._across = 1.0, False, grid.across

    def doubt(self, message: str) -> None:
        """Note something that the user should know. It is said once the whole input has been read."""
        self.doubts.append(message)

    def has_clock(self, field: str) -> bool:
        """Whether a column of times has any in hours and minutes."""
        cells = self.cells.get(field, ()) if MEASURES.get(field) == "time" else ()
        return any(spellings.clock_minutes(cell) is not None for cell in cells[:_MOST_PROBED])

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, field: str) -> bool:
        return field in self.cells

    def problem(self, index: int, field: str | None, cause: str, of_the_table: bool = False) -> None:
        """One that is `of_the_table` shows in this row, and would not go away with it."""
        number, column = self.rows[index], f", column {self.headers[field]!r}" if field in self.headers else ""
        if self._across:
            row, place = divmod(number, limits.COLUMNS)
            self._note(number, f"{self.name}, row {row}, column {self._across[place]!r}: {cause}")
        else:
            self._note(number, f"{self.name}, row {number}{column}: {cause}")
        self.may_skip = self.may_skip and not of_the_table

    def has_problem(self, index: int) -> bool:
        return self.rows[index] in self._faulty

    def _note(self, row: int, message: str) -> None:
        self._faulty.add(row)
        if len(self._problems) < _MOST_PROBLEMS:
            self._problems.append((row, message))

    @property
    def problems(self) -> list[str]:
        return list(dict.fromkeys(message for _, message in sorted(self._problems, key=lambda problem: problem[0])))

    @property
    def refusals(self) -> list[str]:
        """The problems, unless their rows are to be left out. If they could be, one of those that are shown says so."""
        problems = self.problems
        if not (problems and self.may_skip) or self._faulty.issuperset(self.rows):
            return problems
        if self.options.bad_rows == "skip":
            return []
        problems[0] += " (bad_rows = skip leaves out such rows)"
        return problems

    def finish(self, amount: str | None = None, amounts: Array | None = None) -> Array:
        """Raise InputError with all problems, or drop their rows and say what they held. Gives the rows kept."""
        refuse(self.refusals)
        kept = np.isin(np.asarray(self.rows), list(self._faulty), invert=True)
        if self._faulty:
            what, count = "cells" if self._across else "rows", len(self._faulty)
            said = f"{self.label}: {count:,} of {count + int(kept.sum()):,} {what} are left out"
            if amounts is not None:
                unknown = count - np.count_nonzero(np.isfinite(amounts[~kept]))
                said += f", with a {amount} of {np.nansum(amounts[~kept]):,.10g} out of {np.nansum(amounts):,.10g}"
                said += f" ({unknown:,} of them give none)" if unknown else ""
            reasons = (problem.removeprefix(f"{self.name}, ") for problem in self.problems[:_MOST_REASONS])
            self.doubt(f"{said}; {'; '.join(reasons)}" + ("; and more" if len(self.problems) > _MOST_REASONS else ""))
            self.drop(np.flatnonzero(~kept).tolist())
            self._problems, self._faulty = [], set()
        return kept

    def drop(self, indices: Iterable[int]) -> None:
        kept = np.isin(np.arange(len(self)), list(indices), invert=True).tolist()
        self.rows = array("q", compress(self.rows, kept))
        self.cells = {field: list(compress(cells, kept)) for field, cells in self.cells.items()}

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
            self._faulty.update(np.asarray(self.rows)[numbers[codes] < 0].tolist())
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
        distinct = [restore(c.strip()) if isinstance(c, str) else c for c in codes] if self._delimiter else list(codes)
        places = np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))
        self._blame(field, {k: cause for k, cell in enumerate(distinct) if (cause := self._error(cell))}, places)
        return distinct, places

    def _error(self, cell: Any) -> str | None:
        """What is wrong with a cell that holds a spreadsheet's error. In a text file, #N/A may mean a blank."""
        if (
            type(cell) is not str
            or not cell.startswith("#")
            or not (cell in ERRORS or (cell == "#N/A" and not self._delimiter))
        ):
            return None
        if cell == NO_VALUE:
            self.may_skip = False
            return "the formula has no value; open the workbook in a spreadsheet and save it again"
        return f"the cell holds the error {cell}"

    def _blame(self, field: str, causes: Mapping[int, str], codes: Array) -> None:
        wrong = np.flatnonzero(np.isin(codes, list(causes)))
        self._faulty.update(self.rows[index] for index in wrong.tolist())
        for index in wrong[:_MOST_PROBLEMS].tolist():
            self.problem(index, field, causes[codes[index]])

    def numbers(self, field: str, required: bool = False, signed: bool = False, endless: Sequence[str] = ()) -> Array:
        """The column's numbers: NaN where a cell is blank or wrong, or where there is no such column.

        A cell that is one of the words `endless` is infinite.
        """
        if field not in self:
            return np.full(len(self), np.nan)
        cells, codes = self._distinct(field)
        mark, values, causes = self._decimal_mark(field, cells), np.full(len(cells), np.nan), {}
        clock, factor = self.has_clock(field), self.factors.get(field, 1)
        for code, cell in enumerate(cells):
            shown = text(cell)[:40]
            if self._error(cell):
                continue
            if clock and (minutes := spellings.clock_minutes(cell)) is not None:
                values[code] = minutes * self.clock_factor
            elif shown.lower() in endless:
                values[code] = np.inf
            elif shown.lower() in MISSING:
                if shown == "#N/A" and not required:
                    self.doubt(f"{self.label}: #N/A in the column {self.headers[field]!r} is taken for a blank")
                if required:
                    causes[code] = f"{shown!r} is not a number" if shown else "it is blank"
            elif mark is None and isinstance(cell, str) and spellings.is_ambiguous(cell):
                thousands, fraction = re.sub("[.,]", "", shown), shown.replace(",", ".")
                causes[code] = f"{shown!r} could be {thousands} or {fraction}; set decimal to point or comma"
                self.may_skip = False
            else:
                try:
                    values[code] = spellings.parse_number(cell, mark or spellings.decimal_mark(shown) or ".") * factor
                except ValueError as error:
                    other = spellings.decimal_mark(shown) if isinstance(cell, str) else None
                    timed = " or a time such as 08:30" if MEASURES.get(field) == "time" else ""
                    causes[code] = f"{shown!r} {error}{timed}" + (
                        f" where the decimal mark is {mark!r}" if other else ""
                    )
                if values[code] < 0 and not signed:
                    causes[code], values[code] = f"{shown} is negative", np.nan
        self._blame(field, causes, codes)
        return values[codes]

    def _decimal_mark(self, field: str, cells: Sequence[Any]) -> str | None:
        """From the setting, the column, or the table's other columns. None leaves ambiguous cells unsettled."""
        if self.options.decimal_mark:
            return self.options.decimal_mark
        marked = [cell for cell in cells if isinstance(cell, str) and any(mark in cell for mark in ",.，．")]  # noqa: RUF001
        shown = set(filter(None, map(spellings.decimal_mark, marked)))
        doubtful = next(filter(spellings.is_ambiguous, marked), None)
        if len(shown) == 1 or doubtful is None or len(shown) == 2:
            return shown.pop() if len(shown) == 1 else None
        as_decimal = "," if "," in doubtful else "."
        if field in ("lat", "lon"):  # degrees have no thousands
            return as_decimal
        if len(self._marks_elsewhere) == 1:
            (mark,) = self._marks_elsewhere
            if mark != as_decimal:
                reading = spellings.parse_number(doubtful, mark)
                warn(f"{self.name}: by the other columns, {doubtful!r} is {reading:g}; if not, set decimal")
            return mark
        # Semicolons are what spreadsheets write where the decimal mark is a comma.
        commas = self._delimiter == ";" or self._marks_elsewhere or any("," in cell for cell in marked)
        return None if commas else "."

    @cached_property
    def _marks_elsewhere(self) -> set[str]:
        columns = (cells[:10_000] for field, cells in self.cells.items() if field not in TEXT_FIELDS)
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
                    self.problem(int(np.argmax(codes == code)), field, f"{cause}; set date_order to dmy or mdy", True)
                    break
        wrong = [code for code, reading in enumerate(readings) if order not in reading]
        self._blame(
            field,
            {
                c: f"{text(cells[c])[:40]!r} is not a date" + (f" in the order {order}" if readings[c] else "")
                for c in wrong
            },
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


class Ids(dict[str, int]):
    """Numbers by id. An id that is not found as it is written may be in another letter case, if only one fits."""

    def __init__(self, ids: Iterable[str]) -> None:
        super().__init__((id_, number) for number, id_ in enumerate(ids))
        counts = Counter(id_.casefold() for id_ in self)
        self._folded = {id_.casefold(): id_ for id_ in self if counts[id_.casefold()] == 1}

    def spelt(self, written: str) -> str | None:
        return written if written in self else self._folded.get(written.casefold())

    def get(self, key: str, default: Any = None) -> Any:
        return default if (id_ := self.spelt(key)) is None else self[id_]
