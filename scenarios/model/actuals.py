"""What was really spent, driven and worked."""

import datetime
from typing import NamedTuple

from lrpsim_jit import Array

FIGURES = ("cost", "distance", "working_time")


class Span(NamedTuple):
    """The days from `first` to `last`, both included."""

    first: datetime.date
    last: datetime.date

    @property
    def days(self) -> list[datetime.date]:
        return [self.first + datetime.timedelta(day) for day in range((self.last - self.first).days + 1)]


class Actuals(NamedTuple):
    """The rows of the table `name`. Each is for a span of one `period`, and for one of the `depots` if there are any.

    `figures` has the numbers in the scenario's units, with NaN for a blank cell, and `headers` has their columns.
    The figures in `without_unit` state no unit of their own.
    """

    name: str
    period: str
    spans: tuple[Span, ...]
    depots: tuple[str, ...] | None
    figures: dict[str, Array]
    headers: dict[str, str]
    without_unit: tuple[str, ...]
