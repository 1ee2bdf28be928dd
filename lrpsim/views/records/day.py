"""One day as the replay page's player receives it."""

from typing import NamedTuple

from des.experiments.weighing import Weighing
from des.results.events import Event
from lrpsim.views.records.what_if import WhatIf
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario


class Branch(NamedTuple):
    """The same day with something changed."""

    name: str
    events: list[Event]
    what_if: WhatIf


class PlayedDay(NamedTuple):
    """A day's events. `label` says how the day was chosen. `scenario` and `design` are None for a bare trace.

    With `opens_branch`, a page begins with the first of the `branches`. `quantile` is the rank by cost, from 0 to 1,
    for which the day was chosen.
    """

    events: list[Event]
    scenario: Scenario | None
    design: Design | None
    label: str
    branches: tuple[Branch, ...] = ()
    opens_branch: bool = False
    quantile: float | None = None
    policy: str = ""
    """The sentence that names the policy that ran."""
    followed: int | None = None
    """The vehicle that the player follows at first."""
    weighing: Weighing | None = None
    """Both choices at one decision. With `opens_branch`, it is a decision of the changed day."""
