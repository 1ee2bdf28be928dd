"""How results show themselves: as text in a terminal, and as tables in a notebook."""

import io
from typing import Any

from lrpsim.views.section import Section
from scenarios.diagnostics import Diagnostic


class Showable:
    """The base class of results. Rich and Jinja are slow to import, so they are imported when a result is shown."""

    diagnostics: tuple[Diagnostic, ...] = ()
    """The warnings that came with the result."""

    def sections(self) -> list[Section]:
        """Return the result as tables and sentences."""
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values that JSON can hold."""
        raise NotImplementedError

    def __str__(self) -> str:
        from lrpsim.views.terminal import console_on, show

        text = io.StringIO()
        show(self.sections(), console_on(text))
        return text.getvalue().rstrip()

    __repr__ = __str__

    def _repr_html_(self) -> str:
        from lrpsim.views.pages.render import render

        return render("notebook.html", sections=self.sections())
