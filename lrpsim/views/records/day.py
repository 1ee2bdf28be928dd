"""One day, as a player is given it."""

from typing import NamedTuple

from des.results.events import Event
from scenarios.design import Design
from scenarios.scenario import Scenario


class Day(NamedTuple):
    """`label` says how the day was chosen. A saved trace alone knows neither its scenario nor its design."""

    events: list[Event]
    scenario: Scenario | None
    design: Design | None
    label: str
