"""A column that is the sum of others, named as in `columns.demand = "Frozen + Chilled"`.

The sum of columns such as "Mon + Tue", which mark the delivery days, is the list of the days that are marked.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any

from scenarios.diagnostics import PLUS
from scenarios.errors import InputError, some
from scenarios.files.documents import naming
from scenarios.files.tables import spellings
from scenarios.files.tables.columns import is_filled, text
from scenarios.files.tables.headers import plain
from scenarios.files.tables.options import PERIODS, ReadOptions
from scenarios.files.tables.qualifiers import qualifiers, stated_in
from scenarios.files.tables.rows import HEAD_ROWS, Grid, Row
from scenarios.files.tables.unused import NO, YES

_TICKS = frozenset("✓✔☑√")
_EMPTY_MARKS = frozenset(["", "-", "–"])


def with_sums(grid: Grid, kind: str, options: ReadOptions) -> tuple[Grid, list[str]]:
    """Add a column for each sum that is named for this `kind` of table. Returns the grid and the headers summed."""
    summed = []
    for field, name in options.named(kind).items():
        if PLUS not in name:
            continue
        parts = name.split(PLUS)
        head = list(islice(grid.rows, HEAD_ROWS))
        rows: Iterator[tuple[int, Row]] = chain(head, grid.rows)
        for number, row in head:
            header = list(map(text, row))
            if set(parts) <= set(header):
                add: Callable[[list[Any]], float | str] = partial(_marked_days, parts)
                if field != "delivery_days":
                    with naming(grid.name):
                        add = partial(_sum, _factors(parts, kind, options), options)
                rows = _extended(rows, number, name, list(map(header.index, parts)), add)
                summed += parts
                break
        grid = grid._replace(rows=rows)
    return grid, summed


def _factors(parts: list[str], kind: str, options: ReadOptions) -> list[float]:
    """Return the factors that bring the columns to the period and the multiple which the first header states."""
    units = options.units_in(kind)
    of_headers = [qualifiers("" if options.units == "ignore" else part) for part in parts]
    stated = [stated_in(units[part]) if part in units else of_headers[k] for k, part in enumerate(parts)]
    every = [of_headers[0], *stated]
    if len({(one.unit, one.per) for one in every}) > 1 or len({one.currency for one in every} - {None}) > 1:
        raise InputError(f"{some(parts)} cannot be added up, since their units differ.")
    if len({one.period is None for one in stated}) > 1:
        raise InputError(f'{some(parts)} cannot be added up. Give each a period in column_units, such as "per day".')
    sizes = [one.multiple for one in every]
    for k, one in enumerate(every if len({one.period for one in every}) > 1 else ()):
        if one.period in PERIODS:
            setting, share = PERIODS[one.period]
            if getattr(options, setting) is None:
                raise InputError(f"{some(parts)} are for different periods. Set {setting} to add them up.")
            sizes[k] /= share * getattr(options, setting)
    return [size / sizes[0] for size in sizes[1:]]


def _extended(
    rows: Iterable[tuple[int, Row]], top: int, name: str, columns: list[int], add: Callable[[list[Any]], float | str]
) -> Iterator[tuple[int, Row]]:
    """Yield each row with its sum in front, since rows may differ in length. Row `top` is the header."""
    for number, row in rows:
        cells = [row[k] if k < len(row) else "" for k in columns]
        yield number, [name if number == top else add(cells) if number > top else "", *row]


def says_no(mark: str) -> bool:
    """Recognise a blank, a dash and a word such as "no". A tick has no letters either, but it says yes."""
    return mark in _EMPTY_MARKS or plain(mark) in NO


def _marked_days(days: list[str], cells: list[Any]) -> str:
    """List the days whose cells say yes. A cell that is no mark is returned as text, so that its row is refused."""
    marked = []
    for day, cell in zip(days, cells, strict=True):
        mark = text(cell).removesuffix(".0")
        if mark in _TICKS or plain(mark) in YES:
            marked.append(day)
        elif not says_no(mark):
            return f"{day}: {mark}"
    return ", ".join(marked)


def _sum(factors: list[float], options: ReadOptions, cells: list[Any]) -> float | str:
    """Add up the cells. One that is not plainly a number is returned as text, so that its row is refused."""
    total = 0.0
    filled = [(cell, factor) for cell, factor in zip(cells, factors, strict=True) if is_filled(cell)]
    for cell, factor in filled:
        if options.decimal_mark is None and isinstance(cell, str) and spellings.is_ambiguous(cell):
            return f"{cell} (set decimal)"
        try:
            total += factor * spellings.parse_number(cell, options.decimal_mark)
        except ValueError:
            return text(cell)
    return total if filled else ""
