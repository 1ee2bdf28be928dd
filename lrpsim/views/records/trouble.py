"""What event logs add to a summary: what breaks the bad days, and where things go wrong."""

from typing import NamedTuple

from lrpsim.views.section import Section


class Risk(NamedTuple):
    """Shares of `days` on which something went wrong, by customer id and by route number."""

    title: str
    days: int
    customers: dict[str, float]
    routes: dict[int, float]


class Trouble(NamedTuple):
    causes: Section
    risks: list[Risk]
