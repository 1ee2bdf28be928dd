"""How results show themselves: as text in a terminal, and as tables in a notebook."""

import io
from collections.abc import Sequence
from typing import Any, NamedTuple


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


class Showable:
    def __str__(self) -> str:
        from lrpsim.views.terminal import console_on, show

        text = io.StringIO()
        show(self, console_on(text))
        return text.getvalue().rstrip()

    __repr__ = __str__

    def _repr_html_(self) -> str:
        from lrpsim.views.pages.render import render
        from lrpsim.views.tables.solution import sections

        return render("notebook.html", sections=sections(self))

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        raise NotImplementedError
