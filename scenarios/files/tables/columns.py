"""A table's columns as texts, numbers or dates, with every problem of their cells."""

import datetime
import unicodedata
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from itertools import chain, compress
from typing import Any

import numpy as np

from lrpsim_jit import Array
from scenarios import limits
from scenarios.diagnostics import Choice, Diagnostic
from scenarios.errors import MOST_LISTED, refuse, some, suggestion
from scenarios.files.output import restore
from scenarios.files.tables import spellings
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.periods import MADE_UP_DATES, PERIOD_WORDS, names_scenarios, numbered_day, scenario_number
from scenarios.files.tables.qualifiers import word_set, words
from scenarios.files.tables.rows import ERRORS, NO_VALUE, SHEET_ROWS, Grid
from scenarios.files.tables.units import MEASURES
from scenarios.inquiry import distinct, report
from scenarios.model.instance import Customer, Depot

_MOST_PROBLEMS = 1000
_MOST_REASONS = 3
_MOST_PROBED = 200_000  # cells of a column, for clock times
MISSING = ("", "-", "na", "n/a", "null", "none", "nan")
TEXT_FIELDS = word_set(
    "id name customer depot route date from to distribution observed vehicle_type status allowed_vehicles "
    "largest_vehicle role place plate point window probabilities return_to_depot delivery_days "
    "pickup_distribution pickup_observed pickup_probabilities"
)


class Columns:
    """Cells by field. Reading a column notes what is wrong with it, and `finish` raises all of that at once.

    `factors` convert a field's numbers, and `clock_factor` the minutes of clock times. `row_factors` are further
    factors, by field and row. `other_cells` are those of further columns, by position, and lose a row whenever the
    fields do.
    """

    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        self.name = grid.name
        self.label = grid.label
        self.source_names = grid.sheets or [grid.name]
        self.options = options
        self.headers: dict[str, str] = {}
        self.cells: dict[str, list[Any]] = {}
        self.other_cells: dict[int, list[Any]] = {}
        self.rows = array("q")
        self.factors: dict[str, float] = {}
        self.row_factors: dict[str, dict[int, float]] = {}
        self.clock_factor = 1.0
        self.may_skip = False
        self._grid = grid
        self._problems: list[tuple[int, Diagnostic]] = []
        self._faulty: set[int] = set()
        self._asked_for_the_mark = False

    def ask(self, message: str, *choices: Choice, column: str | None = None, index: int | None = None) -> None:
        """Report a question about the table, or about its row at `index`. The caller then carries on."""
        question = Diagnostic(message, "question", self.name, column=column or None, choices=choices)
        report(question if index is None else self._in_row(question, self.rows[index]))

    def note(self, message: str, column: str | None = None) -> None:
        """Report how something was understood. Notes are saved, so they name no folder and quote no unused cell."""
        report(Diagnostic(message, "note", self.label, column=column or None))

    def _in_row(self, found: Diagnostic, number: int) -> Diagnostic:
        """Add the row as the user sees it, also where the table was reshaped or joined from sheets."""
        if self._grid.across:
            number, place = divmod(number, limits.COLUMNS)
            found = replace(found, column=self._grid.across[place])
        sheet, row = divmod(number, SHEET_ROWS) if self._grid.sheets else (0, number)
        return replace(found, row=row, file=self._grid.sheets[sheet] if self._grid.sheets else found.file)

    def has_clock(self, field: str) -> bool:
        """Say whether a column of times has a clock time, such as 08:30."""
        cells = self.cells.get(field, ()) if MEASURES.get(field) == "time" else ()
        return any(spellings.clock_minutes(cell) is not None for cell in cells[:_MOST_PROBED])

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, field: str) -> bool:
        return field in self.cells

    def problem(self, index: int, field: str | None, cause: str, of_the_table: bool = False) -> None:
        """Note an error in a row. An error `of_the_table` only shows there, so leaving the row out is no remedy."""
        self._add_problem(self.rows[index], cause, self.headers.get(field or ""))
        self.may_skip = self.may_skip and not of_the_table

    @contextmanager
    def blaming_row(self, index: int) -> Iterator[None]:
        """Note a ValueError of the block, such as an InputError, as a problem of this row."""
        try:
            yield
        except ValueError as error:
            self.problem(index, None, str(error))

    def has_problem(self, index: int) -> bool:
        return self.rows[index] in self._faulty

    def _add_problem(self, number: int, cause: str, column: str | None = None) -> None:
        self._faulty.add(number)
        if len(self._problems) < _MOST_PROBLEMS:
            self._problems.append((number, self._in_row(Diagnostic(cause, file=self.name, column=column), number)))

    @property
    def problems(self) -> list[Diagnostic]:
        return distinct(found for _, found in sorted(self._problems, key=lambda problem: problem[0]))

    @property
    def refusals(self) -> list[Diagnostic]:
        """The problems, unless their rows are to be left out. If they could be, the first problem offers that."""
        problems = self.problems
        if not (problems and self.may_skip) or self._faulty.issuperset(self.rows):
            return problems
        if self.options.bad_rows == "skip":
            return []
        skipping = Choice("you want to leave out all rows with such errors", {"bad_rows": "skip"})
        return [replace(problems[0], choices=(skipping,)), *problems[1:]]

    def finish(self, amount: str | None = None, amounts: Array | None = None) -> Array:
        """Raise InputError with all problems, or drop the faulty rows. Returns a mask of the rows that are kept.

        The warning about dropped rows gives their share of `amounts`, which are the numbers of the field `amount`.
        """
        refuse(self.refusals)
        kept = np.isin(np.asarray(self.rows), list(self._faulty), invert=True)
        if self._faulty:
            count = len(self._faulty)
            said = f"{count:,} of {count + int(kept.sum()):,} {'cells' if self._grid.across else 'rows'} are left out"
            if amounts is not None and np.isfinite(amounts[~kept]).any():
                unknown = count - np.count_nonzero(np.isfinite(amounts[~kept]))
                said += f", with a {amount} of {np.nansum(amounts[~kept]):,.10g} out of {np.nansum(amounts):,.10g}"
                said += f" ({unknown:,} of them give none)" if unknown else ""
            reasons = "; ".join(replace(problem, file=None).statement for problem in self.problems[:_MOST_REASONS])
            report(Diagnostic(f"{said}. The first reasons are: {reasons}", "warning", self.label))
            self.drop(np.flatnonzero(~kept).tolist())
            self._problems.clear()
            self._faulty.clear()
        return kept

    def drop(self, indices: Iterable[int]) -> None:
        kept = np.isin(np.arange(len(self)), list(indices), invert=True).tolist()
        self.rows = array("q", compress(self.rows, kept))
        self.cells = {field: list(compress(cells, kept)) for field, cells in self.cells.items()}
        self.other_cells = {column: list(compress(cells, kept)) for column, cells in self.other_cells.items()}

    def texts(self, field: str, required: bool = True) -> list[str]:
        """Return the cells as exact text: `007` keeps its zeros, and `NA` is a name."""
        cells, codes = self._distinct(field)
        texts = [text(cell) for cell in cells]
        self._blame(
            field,
            {code: "it is blank, but needs a value." for code, value in enumerate(texts) if required and not value},
            codes,
        )
        return np.array(texts, dtype=object)[codes].tolist()

    def optional_texts(self, field: str) -> list[str]:
        """Return the cells of a column that may have blanks or be absent."""
        return self.texts(field, required=False) if field in self else [""] * len(self)

    def lookup(self, field: str, known: Mapping[str, int], complaint: str | None) -> Array:
        """Return each cell's number in `known`, or -1. With a `complaint`, an unknown id is a problem."""
        cells, codes = self._distinct(field)
        numbers = np.array([known.get(text(cell), -1) for cell in cells], np.int64)
        if complaint and (numbers < 0).any():
            self._faulty.update(np.asarray(self.rows)[numbers[codes] < 0].tolist())
            first_rows = np.unique(codes, return_index=True)[1]
            for count, code in enumerate(np.flatnonzero(numbers < 0)[:_MOST_PROBLEMS].tolist()):
                name = text(cells[code])
                hint = (
                    (suggestion(name, known) or f". The ids include {some(known, 3)}.") if count < MOST_LISTED else ""
                )
                self.problem(
                    int(first_rows[code]),
                    field,
                    f"{name!r} {complaint}{hint}" if name else "it is blank, but needs a value.",
                )
        return numbers[codes]

    def _distinct(self, field: str) -> tuple[list[Any], Array]:
        """Return a column's different cells, and each row's index into them, so that each is parsed once."""
        cells = self.cells[field]
        if any(issubclass(kind, list | dict | set | tuple | bool) for kind in set(map(type, cells))):
            cells = list(map(str, cells))
        codes = {cell: code for code, cell in enumerate(dict.fromkeys(cells))}
        different = [restore(c.strip()) if self._grid.delimiter and isinstance(c, str) else c for c in codes]
        places = np.fromiter(map(codes.__getitem__, cells), np.int64, len(cells))
        self._blame(field, {k: cause for k, cell in enumerate(different) if (cause := self._error(cell))}, places)
        return different, places

    def _error(self, cell: Any) -> str | None:
        """Return what is wrong with a cell that holds a spreadsheet's error."""
        if not (isinstance(cell, str) and cell in ERRORS):
            return None
        if cell == NO_VALUE:
            self.may_skip = False
            return "the formula has no value. Open the workbook in a spreadsheet program, and save it again."
        return f"the cell holds the error {cell}. Correct its formula, or type in the value."

    def _blame(self, field: str, causes: Mapping[int, str], codes: Array) -> None:
        """Note a problem in each row whose cell has one of these `causes`, which go by the codes of `_distinct`."""
        wrong = np.flatnonzero(np.isin(codes, list(causes)))
        self._faulty.update(self.rows[index] for index in wrong.tolist())
        for index in wrong[:_MOST_PROBLEMS].tolist():
            self.problem(index, field, causes[codes[index]])

    def numbers(self, field: str, required: bool = False, signed: bool = False, endless: Sequence[str] = ()) -> Array:
        """Return a column's numbers, with NaN for a blank or wrong cell, and for an absent column.

        A cell that is one of the words `endless` is infinite.
        """
        if field not in self:
            return np.full(len(self), np.nan)
        cells, codes = self._distinct(field)
        mark = self._decimal_mark(field, cells)
        has_clock = self.has_clock(field)
        factor = self.factors.get(field, 1)
        values = np.full(len(cells), np.nan)
        causes = {}
        for code, cell in enumerate(cells):
            shown = text(cell)[:40]
            if self._error(cell):
                continue
            if has_clock and (minutes := spellings.clock_minutes(cell)) is not None:
                values[code] = minutes * self.clock_factor
            elif shown.lower() in endless:
                values[code] = np.inf
            elif shown.lower() in MISSING:
                if required:
                    causes[code] = f"{shown!r} is not a number" if shown else "it is blank, but needs a value."
            else:
                try:
                    values[code] = spellings.parse_number(cell, mark) * factor
                except ValueError as error:
                    causes[code] = f"{shown!r} {error}"
                    if MEASURES.get(field) == "time":
                        causes[code] += " or a time such as 08:30"
                    if isinstance(cell, str) and spellings.decimal_mark(shown):
                        causes[code] += f" where the decimal mark is {mark!r}"
                if values[code] < 0 and not signed:
                    causes[code] = f"{shown} is negative, but must be 0 or more."
                    values[code] = np.nan
        self._blame(field, causes, codes)
        if field in self.row_factors:
            return values[codes] * [self.row_factors[field][row] for row in self.rows]
        return values[codes]

    def factor_at(self, field: str, index: int) -> float:
        """Return the factor that converts a field's number in one row."""
        return self.factors.get(field, 1) * self.row_factors.get(field, {}).get(self.rows[index], 1)

    def _decimal_mark(self, field: str, cells: Sequence[Any]) -> str | None:
        """Return the mark by the setting, the column or the other columns. None lets each cell show its own."""
        if self.options.decimal_mark:
            return self.options.decimal_mark
        marked = [cell for cell in cells if isinstance(cell, str) and any(mark in cell for mark in ",.，．")]  # noqa: RUF001
        shown = set(filter(None, map(spellings.decimal_mark, marked)))
        doubtful = next(filter(spellings.is_ambiguous, marked), None)
        if len(shown) == 1 or doubtful is None:
            return shown.pop() if len(shown) == 1 else None
        as_decimal = "," if "," in doubtful else "."
        if shown:
            return self._ask_for_the_mark(field, doubtful)
        if field in ("lat", "lon"):  # degrees have no thousands
            return as_decimal
        if len(self._marks_elsewhere) == 1:
            (mark,) = self._marks_elsewhere
            if mark != as_decimal:
                reading = spellings.parse_number(doubtful, mark)
                self.note(f"{doubtful!r} is read as {reading:g}, as the other columns suggest.", self.headers[field])
            return mark
        # Semicolons are what spreadsheets write where the decimal mark is a comma.
        commas = self._grid.delimiter == ";" or self._marks_elsewhere or any("," in cell for cell in marked)
        return self._ask_for_the_mark(field, doubtful) if commas else "."

    def _ask_for_the_mark(self, field: str, cell: str) -> str:
        """Ask once for a table, and return the mark to carry on with."""
        if not self._asked_for_the_mark:
            self._asked_for_the_mark = True
            readings = {"point": spellings.parse_number(cell, "."), "comma": spellings.parse_number(cell, ",")}
            self.ask(
                f"{cell.strip()!r} could be {max(readings.values()):g} or {min(readings.values()):g}.",
                *(Choice(f"it is {value:g}", {"decimal": mark}) for mark, value in readings.items()),
                column=self.headers[field],
                index=next((k for k, other in enumerate(self.cells[field]) if text(other) == cell), None),
            )
        return "," if "," in cell else "."

    @cached_property
    def _marks_elsewhere(self) -> set[str]:
        columns = (cells[:10_000] for field, cells in self.cells.items() if field not in TEXT_FIELDS)
        return {mark for cell in chain(*columns) if isinstance(cell, str) and (mark := spellings.decimal_mark(cell))}

    @cached_property
    def has_scenarios(self) -> bool:
        """Whether the column `date` holds the numbers of scenarios."""
        if "date" not in self or not names_scenarios(self.headers["date"]):
            return False
        return any(scenario_number(cell) is not None for cell in self.cells["date"][:100])

    def dates(self, field: str) -> Array:
        """Return a column's dates as day numbers, or the numbers of its scenarios. A wrong cell gives 0."""
        cells, codes = self._distinct(field)
        if self.has_scenarios:
            numbers = list(map(scenario_number, cells))
            wrong = {code: text(cells[code])[:40] for code, number in enumerate(numbers) if number is None}
            self._blame(field, {code: f"{cell!r} is not a scenario's number" for code, cell in wrong.items()}, codes)
            return np.array([number or 0 for number in numbers], np.int64)[codes]
        period = next((word for word in words(self.headers[field]) if word in PERIOD_WORDS), None)
        if period and all(text(cell).isdecimal() and len(text(cell)) < 4 for cell in cells):
            self.note(MADE_UP_DATES, self.headers[field])
            return np.array([numbered_day(period, int(text(cell))).toordinal() for cell in cells], np.int64)[codes]
        readings = [spellings.date_readings(cell) for cell in cells]
        fits = {order: sum(order in reading for reading in readings) for order in ("dmy", "mdy", "ymd")}
        order = self.options.date_order or max(fits, key=fits.__getitem__)
        if self.options.date_order is None and fits["dmy"] == fits["mdy"] == fits[order]:
            for code, reading in enumerate(readings):
                if "dmy" in reading and reading.get("mdy", reading["dmy"]) != reading["dmy"]:
                    self.ask(
                        f"{text(cells[code])!r} could be {reading['dmy']} or {reading['mdy']}.",
                        Choice("the day comes first", {"date_order": "dmy"}),
                        Choice("the month comes first", {"date_order": "mdy"}),
                        column=self.headers[field],
                        index=int(np.argmax(codes == code)),
                    )
                    break
        days = np.zeros(len(cells), np.int64)
        causes = {}
        for code, reading in enumerate(readings):
            if order in reading:
                days[code] = reading[order].toordinal()
            else:
                in_order = f" in the order {order}" if reading else ""
                causes[code] = f"{text(cells[code])[:40]!r} is not a date{in_order}"
        self._blame(field, causes, codes)
        return days[codes]


def text(cell: Any) -> str:
    """Return a cell as text. A workbook holds the id 7 as the number 7.0."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return cell.isoformat() if isinstance(cell, datetime.date) else unicodedata.normalize("NFC", str(cell).strip())


def is_filled(cell: Any) -> bool:
    return text(cell).lower() not in MISSING


class Ids(dict[str, int]):
    """Numbers by id. An id may also be written in another letter case or as its name, if only one place fits."""

    def __init__(self, ids: Iterable[str], names: Mapping[str, str | None] | None = None) -> None:
        super().__init__((id_, number) for number, id_ in enumerate(ids))
        by_name = _unique((name, id_) for id_, name in (names or {}).items() if name and id_ in self)
        self._others = by_name | _unique((id_, id_) for id_ in self)

    @classmethod
    def of(cls, places: Sequence[Customer | Depot]) -> "Ids":
        return cls((place.id for place in places), {place.id: place.name for place in places})

    def spelt(self, written: str) -> str | None:
        """Return the id that is meant, or None."""
        return written if written in self else self._others.get(_folded(written))

    def meant(self, written: str) -> str:
        """Return the id that is meant. An unknown one stays as it is written."""
        return self.spelt(written) or written

    def get(self, key: str, default: Any = None) -> Any:
        return default if (id_ := self.spelt(key)) is None else self[id_]


def _folded(id_: str) -> str:
    """Return an id in lower case, and a whole number without the ".0" that some programs add."""
    return id_[:-2] if id_.endswith(".0") and id_[:-2].isdecimal() else id_.casefold()


def _unique(spellings: Iterable[tuple[str, str]]) -> dict[str, str]:
    folded = [(_folded(spelling), id_) for spelling, id_ in spellings]
    counts = Counter(spelling for spelling, _ in folded)
    return {spelling: id_ for spelling, id_ in folded if counts[spelling] == 1}
