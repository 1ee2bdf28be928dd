"""Gathering the questions about an input, so that a user gets all of them in one run.

A reader that meets something unclear reports a question, and carries on with one of the possible readings. The
outermost inquiry then raises the questions, so no result of such a reading is ever returned.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import Context, ContextVar
from dataclasses import dataclass, field

from scenarios.diagnostics import Diagnostic
from scenarios.errors import InputError, refuse, warn

FinalCheck = Callable[[bool], Iterable[Diagnostic]]
"""A check that needs all tables. Its argument says whether the reading came to its end."""


@dataclass
class Inquiry:
    found: list[Diagnostic] = field(default_factory=list)
    final_checks: list[FinalCheck] = field(default_factory=list)
    follow_ups: list[Callable[[list[Diagnostic]], list[Diagnostic]]] = field(default_factory=list)
    """Each takes the errors and questions, and adds those that the answers would raise."""

    @property
    def unsettled(self) -> list[Diagnostic]:
        """The errors and questions so far, each once."""
        return distinct(found for found in self.found if found.kind in ("error", "question"))

    def run_final_checks(self, is_complete: bool) -> None:
        self.found[:0] = [found for check in self.final_checks for found in check(is_complete)]
        for add_follow_ups in self.follow_ups if self.unsettled else ():
            self.found = add_follow_ups(self.unsettled)


_CURRENT: ContextVar[Inquiry | None] = ContextVar("inquiry", default=None)


@contextmanager
def inquiry() -> Iterator[Inquiry]:
    """Gather what is reported inside the block. An inquiry within another one joins it.

    At its end, the outermost inquiry raises InputError with all errors and questions, or else issues the warnings.
    """
    outer = _CURRENT.get()
    if outer is not None:
        yield outer
        return
    current = Inquiry()
    token = _CURRENT.set(current)
    try:
        yield current
    except InputError as error:
        current.found += error.diagnostics
        current.run_final_checks(is_complete=False)
        raise type(error)(*current.unsettled) from None
    finally:
        _CURRENT.reset(token)
    current.run_final_checks(is_complete=not any(found.kind == "error" for found in current.found))
    refuse(current.unsettled)
    for warning in distinct(found for found in current.found if found.kind == "warning"):
        warn(warning)


def report(*diagnostics: Diagnostic) -> None:
    """Add diagnostics to the current inquiry. Without one, an error or a question is raised at once."""
    with inquiry() as current:
        current.found += diagnostics


@contextmanager
def carrying_on() -> Iterator[None]:
    """Report an InputError of the block instead of raising it, so that the other tables are still read."""
    try:
        yield
    except InputError as error:
        report(*error.diagnostics)


def unsettled_in(read: Callable[[], object]) -> Sequence[Diagnostic]:
    """Call `read` apart from the current inquiry, and return its errors and questions. Its warnings are dropped."""
    try:
        with warnings.catch_warnings(action="ignore"):
            Context().run(read)
    except InputError as error:
        return error.diagnostics
    return ()


def distinct(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    """Return the diagnostics without those that repeat another's text."""
    return list({str(found): found for found in diagnostics}.values())
