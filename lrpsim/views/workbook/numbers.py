"""A table's typed cells as a spreadsheet's numbers, each with the format that shows its unit."""

import math
from typing import NamedTuple

from lrpsim.views import cells
from lrpsim.views.cells import Cell, Interval, Joined, Row, cell_text
from lrpsim.views.formatting import money_decimals, printable
from lrpsim.views.section import Section
from lrpsim.views.units import shown_units
from scenarios.model.instance import UNLIMITED

_MINUTES_PER_DAY = 24 * 60


class Number(NamedTuple):
    value: float
    format: str


def sheet_value(cell: Cell) -> Number | str:
    """Return a cell as a number where it is one, and otherwise as text."""
    if isinstance(cell, Joined) and len(cell.parts) == 1:
        return sheet_value(cell.parts[0])
    number = _number(cell)
    if number is None:
        return printable(cell_text(cell))
    return number if math.isfinite(number.value) else ""


def _number(cell: Cell) -> Number | None:
    units = shown_units()
    match cell:
        case int():
            return Number(cell, "0")
        case cells.Money():
            decimals = money_decimals(cell.value) if cell.decimals is None else cell.decimals
            return Number(cell.value, _format(decimals, units.currency))
        case cells.MoneyDifference():
            plain = _format(2, units.currency)
            return Number(cell.value, f"+{plain};-{plain};{plain}")
        case cells.Amount() if cell.value < UNLIMITED:
            return Number(cell.value, _format(0 if cell.value == round(cell.value) else 2, units.amount))
        case cells.Distance():
            return Number(cell.value, _format(1, units.distance))
        case cells.WorkingTime():
            value, unit = cell.as_shown()
            return Number(value, _format(1, unit))
        case cells.Emissions():
            return Number(cell.value, _format(1, "kg"))
        case cells.Time() if cell.clock:
            return Number(cell.value / _MINUTES_PER_DAY, "[hh]:mm")
        case cells.Duration() | cells.Time():
            return Number(cell.value, _format(1, units.time))
        case cells.Count():
            return Number(cell.value, _format(0))
        case cells.Share():
            return Number(cell.value, "0.0%" if min(cell.value, 1 - cell.value) >= 0.001 else "0.0##%")
        case cells.ShareDifference():
            return Number(cell.value, "+0.0%;-0.0%;0.0%")
        case cells.Rate():
            return Number(cell.value, _format(3))
        case cells.Score():
            return Number(cell.value, _format(2))
        case cells.Plain():
            return Number(cell.value, "General")
    return None


def _format(decimals: int, unit: str | None = None) -> str:
    digits = "#,##0" + ("." + "0" * decimals if decimals else "")
    return f'{digits} "{unit}"' if unit else digits


def with_intervals_split(section: Section) -> Section:
    """Give each confidence interval two columns, so that both of its ends are numbers."""
    split = {index for row in section.rows for index, cell in enumerate(row) if isinstance(cell, Interval)}
    if not split:
        return section
    header = [
        title
        for index, name in enumerate(section.header)
        for title in ((f"{name}: from", "to") if index in split else (name,))
    ]
    return section._replace(header=tuple(header), rows=[_split_row(row, split) for row in section.rows])


def _split_row(row: Row, split: set[int]) -> Row:
    parts: list[Cell] = []
    for index, cell in enumerate(row):
        if isinstance(cell, Interval):
            parts += [cell.low, cell.high]
        else:
            parts += [cell, None] if index in split else [cell]
    return tuple(parts)
