"""One day, as a player is given it."""

from typing import NamedTuple

from des.results.events import Event
from lrpsim.views.records.what_if import WhatIf
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario


class Branch(NamedTuple):
    """The same day with something changed."""

    name: str
    events: list[Event]
    what_if: WhatIf


class Day(NamedTuple):
    """`label` says how the day was chosen. A saved trace alone knows neither its scenario nor its design.

    With `opens_branch`, a page begins with the first of the `branches`.
    """

    events: list[Event]
    scenario: Scenario | None
    design: Design | None
    label: str
    branches: tuple[Branch, ...] = ()
    opens_branch: bool = False
