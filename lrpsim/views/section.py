"""A titled table with sentences below it. Every result is shown as a list of these sections."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lrpsim.views.cells import (
    Cell,
    Distance,
    Emissions,
    Interval,
    Money,
    MoneyDifference,
    Row,
    Stops,
    WorkingTime,
    cell_text,
)

_NUMBER_CHARACTERS = "0123456789,.%e+- to"


class Command(str):
    """A line of a section's text that is meant to be pasted into a shell, so it is never broken."""


class Section(NamedTuple):
    """A part of a result. `rows` hold typed cells, and `text` holds the sentences below the table."""

    title: str
    header: tuple[str, ...] = ()
    rows: Sequence[Row] = ()
    text: tuple[str, ...] = ()

    @property
    def formatted_rows(self) -> list[tuple[str, ...]]:
        """The rows with every cell written as text."""
        return [tuple(map(cell_text, row)) for row in self.rows]

    @property
    def right_aligned(self) -> list[bool]:
        """Whether each column is aligned to the right. The first column labels the rows, so it never is."""
        columns = zip(*self.rows, strict=True)
        return [index > 0 and all(map(_reads_as_number, cells)) for index, cells in enumerate(columns)]

    def without_empty_columns(self) -> "Section":
        """Leave out each column in which no row has a value."""
        kept = [index for index in range(len(self.header)) if any(row[index] is not None for row in self.rows)]
        rows = [tuple(row[index] for index in kept) for row in self.rows]
        return self._replace(header=tuple(self.header[index] for index in kept), rows=rows)


def without_repeats(sections: Iterable[Section]) -> list[Section]:
    """Leave out each sentence that an earlier section has, and each section that is then empty."""
    said: set[str] = set()
    kept = []
    for section in sections:
        text = tuple(line for line in section.text if line not in said)
        said.update(text)
        if text or section.rows:
            kept.append(section._replace(text=text))
    return kept


def _reads_as_number(cell: Cell) -> bool:
    """Tell whether a cell is written like a number. Numeric ids are, but clock times and "unlimited" are not."""
    if isinstance(
        cell, Money | MoneyDifference | Interval | Distance | WorkingTime | Emissions
    ):  # these may end in a unit
        return True
    return not isinstance(cell, Stops) and not cell_text(cell).strip(_NUMBER_CHARACTERS)
