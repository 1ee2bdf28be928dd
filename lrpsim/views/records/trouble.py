"""What event logs add to a summary: the causes of the worst days, and where failures happen."""

from typing import NamedTuple

from lrpsim.views.section import Section


class Risk(NamedTuple):
    """The shares of `days` with one kind of failure, by customer id and by route number."""

    title: str
    days: int
    customers: dict[str, float]
    routes: dict[int, float]


class Trouble(NamedTuple):
    """The `causes` of the worst days' costs, and the `risks` of each kind of failure."""

    causes: Section
    risks: list[Risk]
