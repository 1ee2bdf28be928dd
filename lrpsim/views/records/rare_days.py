"""How often a day costs more than a limit, and what such days are like."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from des.results.statistics import Estimate
from lrpsim.views.section import Section


class Trait(NamedTuple):
    """Something that happens on the `share` of the expensive days, and on the share `usual` of all days."""

    what: str
    share: float
    usual: float


class Likeness(NamedTuple):
    """What `days` of the expensive days have in common.

    `more_demand` and `more_pickups` are shares of the usual totals. Each is None if the days do not clearly differ.
    """

    days: int
    traits: tuple[Trait, ...]
    more_demand: float | None
    more_pickups: float | None
    causes: Section


class Recorded(NamedTuple):
    """The `hits` among the `days` of an order history, and the probability that they alone suggest."""

    hits: int
    days: int
    probability: Estimate


@dataclass(frozen=True)
class Exceedance:
    """The probability of a day that costs more than `cost`. `value`, `low` and `high` are its estimate.

    Of `days` simulated days, `hits` were such days. `is_precise` says whether the interval is within 10% of the value.
    `replication` is a typical such day, and costs `typical_cost`. It is None if there is none that can be replayed.
    """

    value: float
    low: float
    high: float
    cost: float
    days: int
    hits: int
    is_precise: bool
    days_per_year: float
    replication: int | None
    typical_cost: float | None
    recorded: Recorded | None
    likeness: Likeness | None = field(repr=False)

    @property
    def years(self) -> float | None:
        """The average number of years from one such day to the next, or None if none was seen."""
        return 1 / (self.value * self.days_per_year) if self.value else None

    def to_dict(self) -> dict[str, Any]:
        recorded = self.recorded and self.recorded._asdict() | {"probability": self.recorded.probability._asdict()}
        found = {name: value for name, value in vars(self).items() if name != "likeness"}
        traits = [trait._asdict() for trait in self.likeness.traits] if self.likeness else []
        amounts = {name: self.likeness and getattr(self.likeness, name) for name in ("more_demand", "more_pickups")}
        return found | {"years": self.years, "recorded": recorded, "in_common": traits} | amounts
