"""The one table reader: it finds the header, keeps the columns that are asked for, and names the others."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

from scenarios import limits
from scenarios.errors import InputError, some, suggestion
from scenarios.files.tables import spellings
from scenarios.files.tables.columns import ERRORS, MISSING, TEXT_FIELDS, Columns, text
from scenarios.files.tables.grids import open_grid
from scenarios.files.tables.header_words import is_guess, match, unit_of, words
from scenarios.files.tables.headers import FIELDS, VEHICLES, Layout, plain, too_many_rows
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.rows import HEAD_ROWS, Grid, Row
from scenarios.files.tables.units import MEASURES, UNITS, Unit
from scenarios.files.tables.unused import holds_figures, is_number, names_depots

_TOTALS = re.compile(r"(grand ?|sub ?)?(totals?|totaal|totale|sum|summe|gesamt)\W*", re.IGNORECASE)
_OTHER_UNITS = {"deg", "degrees", "eur", "usd", "gbp", "chf", "per", "day"}
_NOT_OFFERED = (
    "name",
    "x",
    "y",
    "lat",
    "lon",
    "version",
    "distribution",
    "observed",
    "status",
    "volume",
    "depot",
    "allowed_vehicles",
)
_MOST_WATCHED, _SAMPLE = 200, 20  # unused columns, and cells of each

Matcher = Callable[[Row, Callable[[str, int], bool] | None], dict[str, list[int]]]


class Table(Columns):
    """The columns that a layout asks for, and a sample of the others."""

    def __init__(self, grid: Grid, layout: Layout, matcher: Matcher, options: ReadOptions) -> None:
        super().__init__(grid, options)
        self.layout = layout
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
        self.cells = {field: [] for field in self._places}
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
            if others and (field == "date" or field not in TEXT_FIELDS):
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
                if (cell := row[column]) is not None and text(cell).lower() not in MISSING:
                    sample.append(cell)
                    watched = [pair for pair in watched if len(pair[1]) < _SAMPLE]
            self.rows.append(number)
            if len(self.rows) > self.layout.most_rows:
                raise too_many_rows(self.name, self.layout)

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
            mapping = f"use one with columns.FIELD, where FIELD is one of {', '.join(free)}, or " if free else ""
            advice = f"{mapping}list them in ignore_columns"
            advice += (
                "; vehicles drive at the setting speed, times their speed_factor"
                if any("speed" in words(name) for name in names)
                else ""
            )
            self.doubt(f"{self.label}: columns with numbers or times are not used: {some(names, 12)}; {advice}")

    def doubt_depots(self, depots: Collection[str], rule: str) -> None:
        """Name the unused columns that tie a row to a depot. They hold ids, so `doubt_unused` passes them over."""
        for header, named in self.unused_texts():
            repeats = named == [cell for cell in map(text, self.cells.get("depot", ())[:_SAMPLE]) if cell]
            if not repeats and names_depots(header, named, depots):
                self.doubt(f"{self.label}: the column {header!r} names depots and is not used, since {rule}")

    def unused_texts(self) -> Iterator[tuple[str, list[str]]]:
        """The header and the first cells of each column that no field has taken, unless it is blank."""
        return ((self.all_headers[k], list(map(text, cells))) for k, cells in self._unused.items() if cells)

    def alias(self, field: str, other: str) -> None:
        """Let a field's column go by another field's name too."""
        for table in (self.cells, self.headers, self._places):
            table[other] = table[field]  # type: ignore[assignment]

    def forget(self, *fields: str) -> None:
        """Give up fields that are read elsewhere, if at all."""
        for field in fields:
            self.cells.pop(field, None)

    def unit(self, field: str, measures: str, otherwise: Unit | None = None) -> Unit | None:
        """The unit that the field's header states, or the row below it, if it is one of these `measures`."""
        if measures == "time" and self.has_clock(field):
            return UNITS["min"]
        unit = UNITS.get(self._units.get(self._places[field]) or unit_of(self.headers[field]) or "", otherwise)
        return unit if unit and measures in (unit.measures, unit.kind) and self.options.units != "ignore" else None

    @property
    def description(self) -> str:
        used = ", ".join(f"{field} = {header!r}" for field, header in self.headers.items())
        ignored = [header for header in self.all_headers if header and header not in self.headers.values()]
        return f"{self.label}: {len(self):,} row{('s' if len(self) != 1 else '')}; {used}" + (
            f"; ignored: {some(ignored, 12)}" if ignored else ""
        )

    def require(self, *fields: str) -> None:
        if missing := [field for field in fields if field not in self]:
            raise InputError(
                f"{self.name}: no column for {' and '.join(missing)} among {some(filter(None, self.all_headers), 12)}; "
                f"rename one, or name it in the setting {' and '.join(f'columns.{field}' for field in missing)}"
            )
        if not self.rows:
            self.finish()
            raise InputError(f"{self.name}: there are no rows below the header")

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

    def _is_sum(self, field: str, index: int) -> bool:
        try:
            cells = [cell for cell in self.cells[field][:index] if cell != ""] + [self.cells[field][index]]
            *parts, whole = (spellings.parse_number(cell, spellings.decimal_mark(text(cell)) or ".") for cell in cells)
        except ValueError:
            return False
        return len(parts) > 1 and abs(sum(parts) - whole) <= 0.01 * abs(whole)


def _cells(rows: Sequence[tuple[int, Row]], column: int) -> list[Any]:
    return [row[column] for _, row in rows if column < len(row) and text(row[column]).lower() not in MISSING]


def _suits(field: str, cells: list[Any]) -> bool:
    timed = MEASURES.get(field) == "time"
    clocks = (timed and (spellings.clock_minutes(c) is not None or bool(spellings.dated_time(c))) for c in cells)
    fitting = (clock or is_number(c) or c in ERRORS for c, clock in zip(cells, clocks, strict=True))
    return field in TEXT_FIELDS or 2 * sum(fitting) >= len(cells)


def _units_in(row: Row) -> dict[int, str] | None:
    """By column, if this is a row of units: it holds no figure, and names a unit or is nothing but signs."""
    cells = {column: text(cell) for column, cell in enumerate(row) if text(cell)}
    if any(is_number(row[k]) or len(cell) > 20 or re.search("[0-9]{2}|^#", cell) for k, cell in cells.items()):
        return None
    said = {column: words(cell) for column, cell in cells.items()}
    units = {column: stated[0] for column, stated in said.items() if stated and stated[0] in UNITS and len(stated) <= 3}
    return units if units or all(set(stated) <= _OTHER_UNITS for stated in said.values()) else None


def read_table(source: Any, layout: Layout, options: ReadOptions, matcher: Matcher | None = None) -> Table:
    """`source` is a path, or a table in Python. `matcher` finds the fields in a header, by default by spelling."""
    find = matcher or (lambda row, suits: match(row, layout, options.columns, suits))
    return Table(open_grid(source, layout, lambda row: len(find(row, None)), options.encoding), layout, find, options)
