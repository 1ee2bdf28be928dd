"""How results show themselves: as text in a terminal, and as tables in a notebook."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar

from lrpsim.views.section import Section, without_repeats
from lrpsim.views.units import Units, showing_in
from scenarios.diagnostics import Diagnostic

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result", bound="Printable")

_HOW_TO_SEE_DETAILS = Section("Next", text=("For all tables, print this result's details().",))


class Printable:
    """Sections that can be printed. Rich and Jinja are slow to import, so they are imported on first use."""

    units = Units()
    """The units in which the sections are shown."""

    def sections(self) -> list[Section]:
        """Return the tables and sentences that are printed."""
        raise NotImplementedError

    def _shown_in_python(self) -> list[Section]:
        return self.sections()

    def __str__(self) -> str:
        from lrpsim.views.terminal import console_on, show

        text = io.StringIO()
        with showing_in(self.units):
            show(self._shown_in_python(), console_on(text))
        return text.getvalue().rstrip()

    __repr__ = __str__

    def _repr_html_(self) -> str:
        from lrpsim.views.pages.render import render

        with showing_in(self.units):
            return render("notebook.html", sections=self._shown_in_python())


def in_own_units(
    method: Callable[Concatenate[Result, Arguments], None],
) -> Callable[Concatenate[Result, Arguments], None]:
    """Decorate a method that writes a result's page, so that the page has the result's units."""

    @wraps(method)
    def write(self: Result, /, *arguments: Arguments.args, **keywords: Arguments.kwargs) -> None:
        with showing_in(self.units):
            method(self, *arguments, **keywords)

    return write


class Showable(Printable):
    """The base class of results."""

    diagnostics: tuple[Diagnostic, ...] = ()
    """The warnings that came with the result."""

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values that JSON can hold."""
        raise NotImplementedError


@dataclass(frozen=True, repr=False)
class Details(Printable):
    """A result's `overview`, followed by all its `tables`."""

    overview: list[Section]
    tables: list[Section]
    units: Units = Printable.units

    def sections(self) -> list[Section]:
        return without_repeats([*self.overview, *self.tables])


class Summarised(Showable):
    """A result that prints as one screen, and has more tables in `details()`."""

    def tables(self) -> list[Section]:
        """Return the tables that the one screen leaves out."""
        raise NotImplementedError

    def details(self) -> Details:
        """Return the result with all its tables, as `--details` prints it.

        Returns:
            An object to print, or to show in a notebook.
        """
        with showing_in(self.units):
            return Details(self.sections(), self.tables(), self.units)

    def _shown_in_python(self) -> list[Section]:
        return [*self.sections(), _HOW_TO_SEE_DETAILS]
