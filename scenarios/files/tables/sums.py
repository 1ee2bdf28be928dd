"""A column that is the sum of others, named as in `columns.demand = "Frozen + Chilled"`."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from scenarios.diagnostics import PLUS
from scenarios.errors import InputError, some
from scenarios.files.documents import naming
from scenarios.files.tables import spellings
from scenarios.files.tables.columns import is_filled, text
from scenarios.files.tables.options import PERIODS, ReadOptions
from scenarios.files.tables.qualifiers import qualifiers, stated_in
from scenarios.files.tables.rows import HEAD_ROWS, Grid, Row


def with_sums(grid: Grid, kind: str, options: ReadOptions) -> tuple[Grid, list[str]]:
    """Add a column for each sum that is named for this `kind` of table. Returns the grid and the headers summed."""
    summed = []
    for name in (name for name in options.named(kind).values() if PLUS in name):
        parts = name.split(PLUS)
        head = list(islice(grid.rows, HEAD_ROWS))
        rows: Iterator[tuple[int, Row]] = chain(head, grid.rows)
        for number, row in head:
            header = list(map(text, row))
            if set(parts) <= set(header):
                with naming(grid.name):
                    factors = list(zip(map(header.index, parts), _factors(parts, kind, options), strict=True))
                rows = _extended(rows, number, name, factors, options)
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
    rows: Iterable[tuple[int, Row]], top: int, name: str, factors: list[tuple[int, float]], options: ReadOptions
) -> Iterator[tuple[int, Row]]:
    """Yield each row with its sum in front, since rows may differ in length. Row `top` is the header."""
    for number, row in rows:
        cells = [(row[k], factor) for k, factor in factors if k < len(row) and is_filled(row[k])]
        yield number, [name if number == top else _sum(cells, options) if number > top else "", *row]


def _sum(cells: list[tuple[Any, float]], options: ReadOptions) -> float | str:
    """Add up the cells. One that is not plainly a number is returned as text, so that its row is refused."""
    total = 0.0
    for cell, factor in cells:
        if options.decimal_mark is None and isinstance(cell, str) and spellings.is_ambiguous(cell):
            return f"{cell} (set decimal)"
        try:
            total += factor * spellings.parse_number(cell, options.decimal_mark)
        except ValueError:
            return text(cell)
    return total if cells else ""
