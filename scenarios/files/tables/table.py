"""The one table reader: it finds the header, keeps the columns that are asked for, and watches the others."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from itertools import chain, islice
from typing import Any

from scenarios import limits
from scenarios.diagnostics import PLUS, Choice, Diagnostic, Template
from scenarios.errors import InputError, refuse, some
from scenarios.files.tables import spellings
from scenarios.files.tables.columns import TEXT_FIELDS, Columns, is_filled, text
from scenarios.files.tables.grids import open_grid, with_blanks_named, with_numbered_columns
from scenarios.files.tables.header_words import match
from scenarios.files.tables.headers import PAIRS, Layout, plain, too_many_rows
from scenarios.files.tables.options import EVERY_TABLE, ReadOptions
from scenarios.files.tables.pairs import figure_in, pair_held
from scenarios.files.tables.qualifiers import Qualifiers, qualifiers, stated_in, words
from scenarios.files.tables.rows import ERRORS, HEAD_ROWS, Grid, Row, Suits
from scenarios.files.tables.spellings import is_number
from scenarios.files.tables.sums import with_sums
from scenarios.files.tables.units import MEASURES, UNITS, Unit
from scenarios.files.tables.unused import FEW_VALUES, Unused

_OTHER_UNITS = {"deg", "degrees", "eur", "usd", "gbp", "chf", "per", "day", "week", "month", "year"}
_MOST_WATCHED = 200  # unused columns
_SAMPLE = 20  # cells of each
_MOST_KEPT = 2_000_000  # cells of unused columns with many different values
_BATCH = 200  # rows. Larger batches outlive the youngest garbage collection, which makes reading three times as slow
_MAY_MARK_A_TOTAL = re.compile("tota|sum|soma|gesamt|ergebnis|result")
_OPENED: ContextVar[list["Table"] | None] = ContextVar("opened", default=None)

_ID_PREFIXES = {"depots": "D", "vehicles": "V"}
_IGNORED = "the column does not matter"

Matcher = Callable[[Row, Suits], dict[str, list[int]]]
"""Returns, for each field, the columns of a header that could hold it, the likeliest first."""


class Table(Columns):
    """The columns that a layout asks for, and what the others hold.

    `rivals` has, by field, the further headers that are spelt like it. `stated` has the unit of a field that
    another row or column gives. `total_marks` has, by column and row, the unused cells that may mark a total.
    `read_elsewhere` has the headers that another table reads from the same rows, or that a check has used.
    `in_question` has the headers that a question offers for a field, so that its answer decides what they hold.
    """

    def __init__(self, grid: Grid, layout: Layout, matcher: Matcher, options: ReadOptions) -> None:
        super().__init__(grid, options)
        self.layout = layout
        self.may_skip = layout.name in ("customers", "depots", "vehicles", "orders")
        self.is_reshaped = bool(grid.across)
        self.read_elsewhere: set[str] = set()
        self.in_question: set[str] = set()
        self.has_labels = not grid.lacks_labels
        self.named = options.named(layout.name)
        head = list(islice(grid.rows, HEAD_ROWS))
        top = max(range(len(head)), key=lambda k: _rank_as_header(head[k][1], matcher, layout), default=None)
        if top is None:
            raise InputError(f"{self.name}: the table is empty. It needs a header and at least one row.")
        top = 0 if options.no_header.get(layout.name) else top
        header = with_blanks_named(head[top][1], self.named.values())
        body = head[top + 1 :]
        limits.check_limit(f"{self.name}: columns", len(header), limits.COLUMNS)
        self.titles = [*grid.titles, *(text(cell) for _, row in head[:top] for cell in row)]
        self.all_headers = [text(cell) for cell in header]
        units = _units_in(body[0][1]) if body else None
        if units is not None:
            body = body[1:]
        self.first_rows = [row for _, row in body]
        ignored = set(map(plain, options.ignored(layout.name)))
        offered = ["" if plain(cell) in ignored else cell for cell in header]
        self.rivals: dict[str, list[str]] = {}
        self._positions = self._choose(matcher(offered, lambda field, column: _suits(field, body, column)), body)
        self._find_pairs(offered, body)
        self.headers = {field: self.all_headers[column] for field, column in self._positions.items()}
        self.stated = {field: units.get(k, "").strip("()[] ") for field, k in self._positions.items()} if units else {}
        self.cells = {field: [] for field in self._positions}
        self._samples: dict[int, list[Any]] = {
            column: []
            for column, name in enumerate(self.all_headers[:_MOST_WATCHED])
            if column not in self._positions.values() and plain(name) not in {*ignored, *layout.own.split()}
        }
        named = {*options.leave_out.get(layout.name, ()), *options.unit_columns.values(), *options.pickup_rows}
        self._always_kept = {k for k, name in enumerate(self.all_headers) if name in named}
        self.other_cells = {column: [] for column in (*self._samples, *self._always_kept)}
        self._profiles: dict[tuple[int, int], Unused] = {}
        self.total_marks: dict[int, dict[int, str]] = {}
        self._fill(chain(body, grid.rows))

    def _choose(self, candidates: dict[str, list[int]], body: Sequence[tuple[int, Row]]) -> dict[str, int]:
        """Return the position of each field's best column, and keep the other candidates as its rivals."""
        for field in {"name", "vehicle_type", "plate", "role"} & candidates.keys() - self.named.keys():
            candidates[field] = [column for column in candidates[field] if column not in candidates.get("id", [])[:1]]
        chosen = {}
        for field, columns in (pair for pair in candidates.items() if pair[1]):
            if len(columns) > 1:
                columns = [column for column in columns if _suits(field, body, column)] or columns
            chosen[field] = columns[0]
            first, *others = (self.all_headers[column] for column in columns)
            if first in others and field not in ("name", "role"):
                raise InputError(f"{self.name}: the column {first!r} stands twice. Rename one of the two.")
            self.rivals[field] = others
        return chosen

    def _find_pairs(self, header: Row, body: Sequence[tuple[int, Row]]) -> None:
        """Take a column with two values in each cell, unless both values have columns of their own."""
        halves = {"point": ({"x", "y"}, {"lat", "lon"}), "window": ({"earliest", "latest"},)}
        for column, name in enumerate(header if "window" in self.layout.fields else ()):
            field = pair_held(str(name), _cells(body, column)) if name else None
            is_free = field in self.layout.fields and field not in (*self.named, *self._positions)
            if field and is_free and not any(pair <= self._positions.keys() for pair in halves[field]):
                self._positions = {other: k for other, k in self._positions.items() if k != column} | {field: column}

    def _fill(self, rows: Iterable[tuple[int, Row]]) -> None:
        shared = {}.setdefault  # type: ignore[var-annotated]  # dates and ids repeat, so each is stored once
        even_rows = self._of_equal_width(rows)
        while batch := list(islice(even_rows, _BATCH)):
            numbers = [number for number, _ in batch]
            self.rows.extend(numbers)
            if len(self.rows) > self.layout.most_rows:
                raise too_many_rows(self.name, self.layout)
            columns = list(zip(*(row for _, row in batch), strict=False))
            targets = [(self.cells[field], k) for field, k in self._positions.items()]
            for cells, k in (*targets, *((cells, k) for k, cells in self.other_cells.items())):
                cells += [shared(cell, cell) if type(cell) is str else cell for cell in columns[k]]
            for k in self._samples:
                self._watch(k, numbers, columns[k])

    def _of_equal_width(self, rows: Iterable[tuple[int, Row]]) -> Iterator[tuple[int, Row]]:
        width = len(self.all_headers)
        for number, row in rows:
            if len(row) > width and any(map(text, row[width:])):
                cause = "the row has more cells than the header. Is a decimal comma, or a name with a comma, unquoted?"
                self._add_problem(number, cause)
            else:
                yield number, row if len(row) >= width else [*row, *[""] * (width - len(row))]

    def _watch(self, column: int, numbers: list[int], cells: Sequence[Any]) -> None:
        """Keep what later checks need of an unused column. In a long table, that is not every cell."""
        self._samples[column] += islice(filter(is_filled, cells), _SAMPLE - len(self._samples[column]))
        texts = set(map(str, cells))
        if _MAY_MARK_A_TOTAL.search("\n".join(texts).lower()):
            marks = {cell for cell in texts if _MAY_MARK_A_TOTAL.search(cell.lower())}
            found = {number: cell for number, cell in zip(numbers, map(str, cells), strict=True) if cell in marks}
            self.total_marks.setdefault(column, {}).update(found)
        is_long = len(self.rows) * len(self._samples) > _MOST_KEPT
        if is_long and len(texts) > FEW_VALUES and column not in self._always_kept:
            self.other_cells.pop(column, None)

    @property
    def refusals(self) -> list[Diagnostic]:
        """The problems. If leaving out rows is no remedy, the first problem of each column offers to ignore it."""
        problems = super().refusals
        if any(problem.choices for problem in problems) or self.layout.fields is PAIRS.fields or self.is_reshaped:
            return problems
        first_positions = {problem.column: position for position, problem in reversed(list(enumerate(problems)))}
        for column, position in first_positions.items():
            is_needed = self.layout.name in ("design", "assign") or column == self.headers.get("customer")
            if column in self.all_headers and not is_needed:
                choice = self.ignoring(column, meaning="the column holds something else, or does not matter")
                problems[position] = replace(problems[position], choices=(choice,))
        return problems

    def ids(self) -> list[str]:
        """Return the rows' ids. A table without a column of ids numbers its rows."""
        prefix = _ID_PREFIXES.get(self.layout.name, "")
        return self.texts("id") if "id" in self else [f"{prefix}{k + 1}" for k in range(len(self))]

    def freeze_ids(self) -> None:
        """Let each row keep its number as its id when other rows are left out."""
        self.cells.setdefault("id", self.ids())

    def unused(self) -> list[Unused]:
        """Return the columns that no field has taken, unless they are blank, ignored or passed over."""
        return [column for column in map(self._profile, self._samples) if column.sample]

    def _profile(self, column: int) -> Unused:
        """Return what an unused column holds. Its cells are counted again only once rows have been left out."""
        if (column, len(self)) not in self._profiles:
            sample = self._samples[column]
            values = Counter[str]()
            if column in self.other_cells:
                sample = list(islice(filter(is_filled, self.other_cells[column]), _SAMPLE))
                written = Counter(map(str, self.other_cells[column]))
                for cell, count in written.items() if len(written) <= FEW_VALUES else ():
                    values[text(cell).removesuffix(".0")] += count
            self._profiles[column, len(self)] = Unused(self.all_headers[column], sample, values)
        return self._profiles[column, len(self)]

    def other_texts(self, header: str) -> list[str]:
        """Return the cells of an unused column with few values, or of a column that a setting names."""
        return [text(cell).removesuffix(".0") for cell in self.other_cells[self.all_headers.index(header)]]

    def pass_over(self, headers: Collection[str]) -> None:
        """Leave these unused columns out of all further checks."""
        self._samples = {k: cells for k, cells in self._samples.items() if self.all_headers[k] not in headers}

    def read_by_other_means(self, headers: Collection[str]) -> None:
        """Say that these columns are used, although no field of this table holds them."""
        self.read_elsewhere.update(headers)
        self.pass_over(headers)

    def release(self, field: str) -> None:
        """Treat a field's column as an unused one from now on."""
        column = self._positions.pop(field)
        self.other_cells[column] = self.cells.pop(field)
        self._samples[column] = []
        del self.headers[field]

    def alias(self, field: str, other: str) -> None:
        """Let a field's column go by another field's name too."""
        for table in (self.cells, self.headers, self._positions, self.stated):
            if field in table:
                table[other] = table[field]  # type: ignore[assignment]

    def rename(self, field: str, other: str) -> None:
        """Read a field's column as another field."""
        self.alias(field, other)
        del self.cells[field], self.headers[field]

    def forget(self, *fields: str) -> None:
        """Give up fields that are read elsewhere, if at all."""
        for field in fields:
            self.cells.pop(field, None)

    def split(self, field: str, halves: tuple[str, str], pairs: Sequence[tuple[Any, Any]]) -> None:
        """Put two fields in the place of one whose cells hold two values."""
        for half, cells in zip(halves, zip(*pairs, strict=True), strict=True):
            self.alias(field, half)
            self.cells[half] = list(cells)
        del self.cells[field]

    def unit_setting(self, field: str) -> str | None:
        """Return what `column_units` says about a field's column."""
        units = {plain_header(name): unit for name, unit in self.options.units_in(self.layout.name).items()}
        return units.get(plain_header(self.headers[field]))

    def qualifiers(self, field: str) -> Qualifiers:
        """Return what the header and the row below it say about a field, unless a setting says otherwise."""
        setting = self.unit_setting(field)
        if setting is not None:
            return stated_in(setting)
        if self.options.units == "ignore":
            return Qualifiers()
        header = self.headers[field].partition(PLUS)[0]
        return qualifiers(f"{header} ({self.stated[field]})" if self.stated.get(field) else header)

    def unit(self, field: str, measures: str) -> Unit | None:
        """Return a field's unit if it is one of these `measures`: as stated, as set, or as clock times imply."""
        unit = self.qualifiers(field).unit
        if not (unit and measures in (unit.measures, unit.kind)):
            unit = UNITS.get(
                {"time": self.options.times_unit, "distance": self.options.distances_unit}.get(measures) or ""
            )
        if measures == "time" and self.has_clock(field):
            return unit if unit and any(map(is_number, self.cells[field])) else UNITS["min"]
        return unit

    def ask_about_column(self, header: str, message: str, *choices: Choice, if_ignored: str = _IGNORED) -> None:
        """Ask about a column. The last choice is to ignore the column, and `if_ignored` says what that means."""
        self.ask(message, *choices, self.ignoring(header, meaning=if_ignored), column=header)

    def leaving_out(self, meaning: str, header: str, values: Iterable[str]) -> Choice:
        """Return the choice that leaves out the rows with these values in this column."""
        return Choice(meaning, {"leave_out": {self.layout.name: {header: sorted(values)}}})

    def taking(self, meaning: str, headers: Mapping[str, str], **more: Any) -> Choice:
        """Return the choice that reads these fields from these columns."""
        return Choice(meaning, {"columns": {self.layout.name: dict(headers)}, **more})

    def ignoring(self, *headers: str, meaning: str = _IGNORED) -> Choice:
        """Return the choice that ignores these columns. A plain list is extended, since TOML has each key once."""
        if listed := self.options.ignore_columns.get(EVERY_TABLE):
            return Choice(meaning, {"ignore_columns": [*listed, *headers]})
        return Choice(meaning, {"ignore_columns": {self.layout.name: dict.fromkeys(headers, True)}})

    def stating(self, meaning: str, unit: str, *fields: str, **more: Any) -> Choice:
        """Return the choice that says what these fields' columns are in."""
        return Choice(meaning, self.with_units({self.headers[field]: unit for field in fields}) | more)

    def with_units(self, units: Mapping[str, str]) -> dict[str, Any]:
        """Return the setting that gives these headers their units. Another table may have the same headers."""
        return {"column_units": {self.layout.name: dict(units)}}

    @property
    def description(self) -> str:
        """Which column each field is read from, and which columns are not used."""
        size = "1 row" if len(self) == 1 else f"{len(self):,} rows"
        if self.layout.fields is PAIRS.fields and "to" not in self.headers:
            return f"{size}; a square matrix"
        windows = self.headers.get("window")  # its cells also fill the fields for the starts and the ends
        shown = {field: header for field, header in self.headers.items() if header != windows or field == "window"}
        used = ", ".join(f"{field} = {header!r}" for field, header in shown.items())
        unused = [h for h in self.all_headers if h and h not in (*self.headers.values(), *self.read_elsewhere)]
        return f"{size}; {used}; ignored: {some(unused, 40)}" if unused else f"{size}; {used}"

    def describe(self) -> None:
        """Note the description, and an encoding other than Unicode with a text by which to judge it."""
        self.note(self.description)
        if self._grid.encoding and not self._grid.encoding.lower().startswith(("utf", "ascii")):
            texts = (cell for field in ("name", "id", "customer") for cell in self.cells.get(field, ()))
            example = next((f", which gives {cell!r}" for cell in texts if not str(cell).isascii()), "")
            self.note(f"The text is read as {self._grid.encoding}{example}. The setting encoding changes that.")

    def require_rows(self) -> None:
        if not self.rows:
            refuse(self.problems)
            raise InputError(f"{self.name}: there are no rows below the header, or all of them are left out.")


def _rank_as_header(row: Row, matcher: Matcher, layout: Layout) -> tuple[int, int]:
    """Rank a row by the fields that it names, or else by its width. A word among numbers, such as "depot", is data."""
    fields = matcher(row, None)
    is_data = layout.fields is not PAIRS.fields and len(set(map(min, filter(None, fields.values())))) < 2
    if fields and not (is_data and any(map(is_number, row))):
        return len(fields), 0
    return 0, min(2, sum(map(is_filled, row)))


def _cells(rows: Sequence[tuple[int, Row]], column: int) -> list[Any]:
    return [row[column] for _, row in rows if column < len(row) and is_filled(row[column])]


def _suits(field: str, rows: Sequence[tuple[int, Row]], column: int) -> bool:
    """Say whether a column's first cells suit a field. They suit `unique` if they can tell the rows apart."""
    cells = _cells(rows, column)
    if field == "unique":
        return len(set(map(text, cells))) == len(cells) >= max(1, len(rows) - 1)
    if field == "date":
        return 2 * sum(bool(spellings.date_readings(cell)) for cell in cells) >= len(cells)
    timed = MEASURES.get(field) == "time"
    clocks = (timed and (spellings.clock_minutes(c) is not None or bool(spellings.dated_time(c))) for c in cells)
    fitting = (
        clock or is_number(c) or bool(figure_in(c)) or c in ERRORS for c, clock in zip(cells, clocks, strict=True)
    )
    return field in TEXT_FIELDS or 2 * sum(fitting) >= len(cells)


def _units_in(row: Row) -> dict[int, str] | None:
    """Return the cells by column, if this is a row of units: it holds no figure, and names a unit or only signs."""
    cells = {column: text(cell) for column, cell in enumerate(row) if text(cell)}
    if any(is_number(row[k]) or len(cell) > 20 or re.search("[0-9]{2}|^#", cell) for k, cell in cells.items()):
        return None
    said = {column: words(cell) for column, cell in cells.items()}
    has_unit = any(stated and stated[0] in UNITS and len(stated) <= 3 for stated in said.values())
    return cells if has_unit or all(set(stated) <= _OTHER_UNITS for stated in said.values()) else None


def plain_header(header: str) -> str:
    """Return a header without case and punctuation. Unlike `plain`, it keeps what stands in brackets."""
    return " ".join(words(header))


def read_table(
    source: Any,
    layout: Layout,
    options: ReadOptions,
    matcher: Matcher | None = None,
    reshape: Callable[[Grid], Grid] | None = None,
) -> Table:
    """Read a table from a path or from data in Python. `matcher` finds the fields, by default by spelling."""
    find = matcher or (lambda row, suits: match(row, layout, options.named(layout.name), suits))
    grid = open_grid(source, layout, lambda row: len(find(row, None)), options.encoding)
    grid = with_numbered_columns(grid) if options.no_header.get(layout.name) else grid
    grid, summed = with_sums(reshape(grid) if reshape else grid, layout.name, options)
    table = Table(grid, layout, find, options)
    if layout.name not in options.no_header and _starts_with_data(table):
        table.ask(
            f"The first row looks like data ({some(table.all_headers)}), and not like a header.",
            Choice("the table has no header", {"no_header": {layout.name: True}}),
            Template("that row is the header", {"no_header": {layout.name: False}}),  # so that it gets no follow-ups
        )
        options = replace(options, no_header={**options.no_header, layout.name: True})
        return read_table(source, layout, options, matcher, reshape)
    table.read_by_other_means(summed)
    if (opened := _OPENED.get()) is not None:
        opened.append(table)
    return table


def _starts_with_data(table: Table) -> bool:
    """Say whether the header names at most one field, and has numbers where the rows below have numbers."""
    cells = list(filter(None, table.all_headers))
    figures = [cell for cell in cells if is_number(cell) or spellings.clock_minutes(cell) is not None]
    is_square = table.layout.fields is PAIRS.fields and len(cells) - len(figures) < 2
    if len(set(table.headers.values())) > 1 or len(cells) < 2 or is_square:
        return False
    of_numbers = {column.header for column in table.unused() if column.holds_numbers and column.header}
    are_many = 2 * len(figures) >= len(cells) and table.headers.keys() <= {"id"}
    return are_many or (set() < of_numbers <= set(figures) if table.rows else bool(figures))


@contextmanager
def watching_tables() -> Iterator[list[Table]]:
    """Yield a list of the tables that are read meanwhile. A block within another one shares its list."""
    outer = _OPENED.get()
    opened = [] if outer is None else outer
    token = _OPENED.set(opened)
    try:
        yield opened
    finally:
        _OPENED.reset(token)
