"""The unit in which results are said."""

from collections.abc import Sequence
from typing import NamedTuple


class Section(NamedTuple):
    """A part of a result as plain strings, which the terminal, the notebook and the pages each set in their own way."""

    title: str
    header: tuple[str, ...] = ()
    rows: Sequence[tuple[str, ...]] = ()
    text: tuple[str, ...] = ()

    @property
    def numeric(self) -> list[bool]:
        """For each column, whether it holds figures and is so aligned to the right."""
        columns = list(zip(*self.rows, strict=True))
        return [
            k > 0
            and all(not cell.strip("0123456789,.%e+- to") for cell in cells)
            and self.header[k : k + 1] != ("customers",)
            for k, cells in enumerate(columns)
        ]
