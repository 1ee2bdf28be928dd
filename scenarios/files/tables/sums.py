"""A column that is the sum of others, named as in `columns.demand = "Frozen + Chilled"`."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import Any

from scenarios.errors import InputError, some
from scenarios.files.tables import spellings
from scenarios.files.tables.columns import MISSING, text
from scenarios.files.tables.options import PLUS, ReadOptions
from scenarios.files.tables.qualifiers import qualifiers
from scenarios.files.tables.rows import HEAD_ROWS, Grid, Row


def with_sums(grid: Grid, names: Iterable[str], options: ReadOptions) -> tuple[Grid, list[str]]:
    """The grid with a further column for each of `names` that adds up some of its own, and the headers of those."""
    summed = []
    for name in (name for name in names if PLUS in name):
        parts, head = name.split(PLUS), list(islice(grid.rows, HEAD_ROWS))
        rows = chain(head, grid.rows)
        for number, row in head:
            if set(parts) <= set(header := list(map(text, row))):
                if len({(q.unit, q.period, q.multiple) for q in map(qualifiers, parts)}) > 1:
                    raise InputError(f"{grid.name}: {some(parts)} cannot be added up, since their units differ")
                rows = _extended(rows, number, name, list(map(header.index, parts)), options)  # type: ignore[assignment]
                summed += parts
                break
        grid = grid._replace(rows=rows)
    return grid, summed


def _extended(
    rows: Iterable[tuple[int, Row]], top: int, name: str, columns: list[int], options: ReadOptions
) -> Iterator[tuple[int, Row]]:
    """The sum comes first, since rows may differ in length."""
    for number, row in rows:
        cells = [row[k] for k in columns if k < len(row) and text(row[k]).lower() not in MISSING]
        yield number, [name if number == top else _sum(cells, options) if number > top else "", *row]


def _sum(cells: list[Any], options: ReadOptions) -> float | str:
    """A cell that is not plainly a number stays as text, and is then refused with its row."""
    total = 0.0
    for cell in cells:
        if options.decimal_mark is None and isinstance(cell, str) and spellings.is_ambiguous(cell):
            return f"{cell} (set decimal)"
        try:
            total += spellings.parse_number(cell, options.decimal_mark or spellings.decimal_mark(text(cell)) or ".")
        except ValueError:
            return text(cell)
    return total if cells else ""
