"""The one table reader: it finds the header, keeps the columns that are asked for, and names the others."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import chain, islice
from typing import Any

from scenarios import limits
from scenarios.errors import InputError, refuse, some, suggestion
from scenarios.files.tables import spellings
from scenarios.files.tables.columns import ERRORS, MISSING, TEXT_FIELDS, Columns, text
from scenarios.files.tables.grids import open_grid
from scenarios.files.tables.header_words import is_guess, match
from scenarios.files.tables.headers import PAIRS, TABLES, Layout, plain, too_many_rows
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.pairs import pair_held
from scenarios.files.tables.qualifiers import Qualifiers, qualifiers, word_set, words
from scenarios.files.tables.rows import HEAD_ROWS, Grid, Row
from scenarios.files.tables.sums import with_sums
from scenarios.files.tables.units import MEASURES, UNITS, Unit
from scenarios.files.tables.unused import (
    FEW_VALUES,
    TOTALS,
    holds_figures,
    is_number,
    names_depots,
    possible_rule,
    stated_in_title,
)

_OTHER_UNITS = {"deg", "degrees", "eur", "usd", "gbp", "chf", "per", "day", "week", "month", "year"}
_NOT_OFFERED = word_set(
    "name x y lat lon version distribution observed status volume depot allowed_vehicles point window role plate "
    "largest_vehicle vehicle_type"
)
_MOST_WATCHED, _SAMPLE = 200, 20  # unused columns, and cells of each
_MOST_COUNTED = 200_000  # rows
_OPENED: ContextVar[list["Table"] | None] = ContextVar("opened", default=None)

Matcher = Callable[[Row, Callable[[str, int], bool] | None], dict[str, list[int]]]


class Table(Columns):
    """The columns that a layout asks for, and a sample of the others."""

    def __init__(self, grid: Grid, layout: Layout, matcher: Matcher, options: ReadOptions) -> None:
        super().__init__(grid, options)
        self.layout, self.may_skip = layout, layout.name in ("customers", "depots", "vehicles", "orders")
        self.is_reshaped = bool(grid.across)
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
        self.named = options.named(layout.name)
        self._places = self._choose(matcher(offered, lambda field, column: _suits(field, _cells(body, column))))
        self._find_pairs(offered, body)
        self.headers = {field: self.all_headers[column] for field, column in self._places.items()}
        for field, name in options.named_for(layout.name).items():
            if name and plain(name) not in map(plain, self.all_headers):
                setting, hint = f"columns.{layout.name}.{field}", suggestion(name, self.all_headers)
                raise InputError(f"{self.name}: {setting} names {name!r}, which is not in the header{hint}")
        self.cells = {field: [] for field in self._places}
        self._unused: dict[int, list[Any]] = {
            column: []
            for column, name in enumerate(self.all_headers[:_MOST_WATCHED])
            if column not in self._places.values() and plain(name) not in {*ignored, *layout.own.split()}
        }
        self._fill(chain(body, grid.rows), header)
        self._doubt_title([text(cell) for _, row in head[:top] for cell in row])

    def _doubt_title(self, cells: list[str]) -> None:
        options, stated = self.options, map(self.qualifiers, self.headers)
        is_settled = options.column_units or options.times_unit or options.distances_unit or options.units == "ignore"
        if (title := stated_in_title(cells)) and not is_settled and not any(q.unit or q.period for q in stated):
            way = f"{self.layout.name}_unit" if self.layout.name in ("distances", "times") else "column_units"
            self.doubt(f"{self.label}: the title {title!r} is not read; {way} says what the figures are in")

    def _choose(self, candidates: dict[str, list[int]]) -> dict[str, int]:
        for field in {"name", "vehicle_type", "plate", "role"} & candidates.keys() - self.named.keys():
            candidates[field] = [column for column in candidates[field] if column not in candidates.get("id", [])[:1]]
        for field, (first, *others) in (pair for pair in candidates.items() if pair[1]):
            names, setting = [self.all_headers[column] for column in (first, *others)], self.setting_for(field)
            if plain(names[0]) in map(plain, names[1:]) and field not in ("name", "role"):
                way = f"name one in {setting}" if names[0] not in names[1:] else "one of the two needs another header"
                raise InputError(f"{self.name}: the column {names[0]!r} stands twice; {way}")
            if others and (field == "date" or field not in TEXT_FIELDS):
                self.doubt(
                    f"{self.label}: {field} is read from {names[0]!r}, not {some(names[1:])}; {setting} settles it"
                )
            elif field not in self.named and is_guess(names[0], field, self.layout):
                self.doubt(f"{self.label}: {field} is read from {names[0]!r}; if that is wrong, {setting} settles it")
        self._runners_up = {k for field, columns in candidates.items() if field not in TEXT_FIELDS for k in columns[1:]}
        return {field: columns[0] for field, columns in candidates.items() if columns}

    def setting_for(self, field: str) -> str:
        """The one that names this field's column."""
        is_shared = sum(field in layout.fields for layout in TABLES.values()) > 1 and field not in PAIRS.fields
        return f"columns.{self.layout.name}.{field}" if is_shared else f"columns.{field}"

    def _find_pairs(self, header: Row, body: Sequence[tuple[int, Row]]) -> None:
        """A column with two values in each cell, unless both have columns of their own."""
        halves = {"point": ({"x", "y"}, {"lat", "lon"}), "window": ({"earliest", "latest"},)}
        for column, name in enumerate(header if "point" in self.layout.fields else ()):
            field = pair_held(str(name), _cells(body, column)) if name else None
            is_free = field is not None and field not in (*self.named, *self._places)
            if field and is_free and not any(pair <= self._places.keys() for pair in halves[field]):
                self._places = {other: k for other, k in self._places.items() if k != column} | {field: column}

    def _fill(self, rows: Iterable[tuple[int, Row]], header: Row) -> None:
        targets, width = [(self.cells[field].append, column) for field, column in self._places.items()], len(header)
        shared = {}.setdefault  # type: ignore[var-annotated]  # dates and ids repeat, so each is stored once
        watched = list(self._unused.items())
        self._values = {column: Counter[str]() for column in self._unused}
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
            if self._values and len(self.rows) < _MOST_COUNTED:
                self._count_values(row)
            self.rows.append(number)
            if len(self.rows) > self.layout.most_rows:
                raise too_many_rows(self.name, self.layout)

    def _count_values(self, row: Row) -> None:
        for column, counts in list(self._values.items()):
            counts[text(row[column])] += 1
            if len(counts) > FEW_VALUES:
                del self._values[column]

    def few_values(self) -> dict[str, Counter[str]]:
        """By header: how often each value occurs, in the unused columns that have few."""
        return {self.all_headers[k]: counts for k, counts in self._values.items() if k in self._unused}

    def pass_over(self, headers: Collection[str]) -> None:
        """Say nothing more of these unused columns."""
        self._unused = {k: cells for k, cells in self._unused.items() if self.all_headers[k] not in headers}

    def doubt_unused(self) -> None:
        """Name the columns that no field has taken, if they hold numbers, times, or text that may be a rule."""
        for header, counts in self.few_values().items():
            self.doubt_rule(header, counts)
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

    def doubt_rule(self, header: str, counts: Counter[str]) -> None:
        if rule := possible_rule(header, counts):
            self.doubt(f"{self.label}: the column {header!r} {rule}; ignore_columns silences this")

    def doubt_depots(self, depots: Collection[str], rule: str) -> None:
        """Name the unused columns that tie a row to a depot. They hold ids, so `doubt_unused` passes them over."""
        for header, named in self.unused_texts():
            repeats = named == [cell for cell in map(text, self.cells.get("depot", ())[:_SAMPLE]) if cell]
            if not repeats and names_depots(header, named, depots):
                self.doubt(f"{self.label}: the column {header!r} names depots and is not used, since {rule}")
                self.pass_over([header])

    def unused_texts(self) -> Iterator[tuple[str, list[str]]]:
        """The header and the first cells of each column that no field has taken, unless it is blank."""
        return iter([(self.all_headers[k], list(map(text, cells))) for k, cells in self._unused.items() if cells])

    def alias(self, field: str, other: str) -> None:
        """Let a field's column go by another field's name too."""
        for table in (self.cells, self.headers, self._places):
            table[other] = table[field]  # type: ignore[assignment]

    def forget(self, *fields: str) -> None:
        """Give up fields that are read elsewhere, if at all."""
        for field in fields:
            self.cells.pop(field, None)

    def qualifiers(self, field: str) -> Qualifiers:
        """Those of its header and the row below that, unless a setting says otherwise."""
        header = self.headers[field]
        stated = {plain_header(name): unit for name, unit in self.options.column_units.items()}
        if plain_header(header) in stated:
            return qualifiers(f"a figure ({stated[plain_header(header)]})")
        if self.options.units == "ignore":
            return Qualifiers()
        below = self._units.get(self._places.get(field, -1), "").strip("()[] ")
        return qualifiers(f"{header} ({below})" if below else header)

    def unit(self, field: str, measures: str) -> Unit | None:
        """That of a field's numbers, if it is one of these `measures`: as stated, as set, or as clock times imply."""
        unit = self.qualifiers(field).unit
        if not (unit and measures in (unit.measures, unit.kind)):
            unit = UNITS.get(
                {"time": self.options.times_unit, "distance": self.options.distances_unit}.get(measures) or ""
            )
        if measures == "time" and self.has_clock(field):
            return unit if unit and any(map(is_number, self.cells[field])) else UNITS["min"]
        return unit

    def split(self, field: str, halves: tuple[str, str], pairs: Sequence[tuple[Any, Any]]) -> None:
        """Put two fields in the place of one whose cells hold two values."""
        for half, cells in zip(halves, zip(*pairs, strict=True), strict=True):
            self.alias(field, half)
            self.cells[half] = list(cells)
        del self.cells[field]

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
                f"rename one, or name it in the setting {' and '.join(map(self.setting_for, missing))}"
            )
        if not self.rows:
            refuse(self.problems)
            raise InputError(f"{self.name}: there are no rows below the header")

    def reject_totals(self, sum_field: str, *blank_fields: str) -> None:
        """Drop a row of totals: one that says so, or a last one that only holds a figure. It must add up."""
        for index in range(len(self) - 1, max(-1, len(self) - 4), -1):
            said = {field: text(cells[index]) for field, cells in self.cells.items()}
            blank = [not said[field] for field in blank_fields if field in self]
            is_named_so = (
                any(map(TOTALS.fullmatch, words(said.get("id", ""))))
                and sum_field in self
                and self._is_sum(sum_field, index)
            )
            labelled = is_named_so or any(map(TOTALS.fullmatch, said.values()))
            nameless = bool(blank) and all(blank) and not said.get("id")
            summed = labelled and (any(blank) or any(self._is_sum(field, index) for field in self.cells))
            if summed or (nameless and said.get(sum_field)):
                if (
                    self._is_sum(sum_field, index)
                    if said.get(sum_field)
                    else any(self._is_sum(f, index) for f in self.cells)
                ):
                    self.doubt(f"{self.label}: row {self.rows[index]} holds the totals, and is left out")
                else:
                    self.problem(index, None, "this looks like a row of totals, but the rows above do not add up to it")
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
    has_unit = any(stated and stated[0] in UNITS and len(stated) <= 3 for stated in said.values())
    return cells if has_unit or all(set(stated) <= _OTHER_UNITS for stated in said.values()) else None


def plain_header(header: str) -> str:
    """Unlike `plain`, with its brackets."""
    return " ".join(words(header))


def read_table(
    source: Any,
    layout: Layout,
    options: ReadOptions,
    matcher: Matcher | None = None,
    reshape: Callable[[Grid], Grid] | None = None,
) -> Table:
    """`source` is a path, or a table in Python. `matcher` finds the fields in a header, by default by spelling."""
    find = matcher or (lambda row, suits: match(row, layout, options.named(layout.name), suits))
    grid = open_grid(source, layout, lambda row: len(find(row, None)), options.encoding)
    grid, summed = with_sums(reshape(grid) if reshape else grid, options.named(layout.name).values(), options)
    table = Table(grid, layout, find, options)
    table.pass_over(summed)
    if (opened := _OPENED.get()) is not None:
        opened.append(table)
    return table


@contextmanager
def watching_tables() -> Iterator[list[Table]]:
    """The tables that are read meanwhile, also if the input is then refused."""
    opened: list[Table] = []
    token = _OPENED.set(opened)
    try:
        yield opened
    finally:
        _OPENED.reset(token)
