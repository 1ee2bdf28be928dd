"""What varying several settings together shows: which of them matter, and the nearest values that break a design."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from des.results.statistics import Estimate
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.settings_table.world import WORLD


def changes_by_percent(setting: str, planned: float | None) -> bool:
    """Tell whether a change is best shown as a percentage. For a chance, that could be read as percentage points."""
    return bool(planned) and not setting.endswith(("probability", "variation", "correlation"))


class Range(NamedTuple):
    """The range of a `setting`, which the user called `name`. `planned` is its value in the scenario, if it has one."""

    name: str
    setting: str
    low: float
    high: float
    planned: float | None

    @property
    def width(self) -> float:
        return self.high - self.low

    @property
    def words(self) -> str:
        return WORLD[self.setting]

    @property
    def excludes_plan(self) -> bool:
        return self.planned is not None and not self.low <= self.planned <= self.high


class Effect(NamedTuple):
    """A factor's Sobol indices: its share of the variance of the average cost, alone and with its interactions."""

    factor: str
    first_order: Estimate
    total_order: Estimate
    changes_cost: bool

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {"first_order": self.first_order._asdict(), "total_order": self.total_order._asdict()}


class Interaction(NamedTuple):
    """The share of the variance that two factors cause only together."""

    factors: tuple[str, str]
    share: Estimate

    def to_dict(self) -> dict[str, Any]:
        return {"factors": list(self.factors), "share": self.share._asdict()}


class Sampling(NamedTuple):
    """How the indices were found: from so many `combinations` of values, with `days` simulated days each.

    `precision` is the largest distance from an index to an end of its interval. Nine in ten combinations had an
    average cost from `low_cost` to `high_cost`. `is_noise` says that no effect stands out from simulation noise.
    """

    combinations: int
    days: int
    precision: float
    low_cost: float
    high_cost: float
    is_noise: bool


@dataclass(frozen=True)
class Combination:
    """Values of the `factors`, and how the design does there on `days` fresh days.

    `reasons` say which requirements it misses, and `breaks` which further limits it violates. With `is_clear`, chance
    cannot explain that verdict. `scenario` and `design` can be simulated and replayed.
    """

    factors: dict[str, float]
    distance: float
    cost: Estimate
    on_time: float
    any_failure_probability: float
    days: int
    reasons: tuple[str, ...]
    breaks: tuple[str, ...]
    is_clear: bool
    scenario: Scenario = field(compare=False, repr=False)
    design: Design = field(compare=False, repr=False)

    @property
    def total(self) -> float:
        return self.cost.value

    def to_dict(self) -> dict[str, Any]:
        plain = {name: value for name, value in vars(self).items() if name not in ("scenario", "design")}
        return plain | {"total": self.total, "cost": self.cost._asdict()}


class BreakingSearch(NamedTuple):
    """The search for a breaking point. If it found none, `point` is the worst combination among those `tried`.

    `requirements` name what the design must keep, and `limits_failures` says whether `max_failure` is among them.
    `forecast` is the cost as planned that an order history predicts.
    """

    point: Combination
    requirements: tuple[str, ...]
    budget: float | None
    limits_failures: bool
    tried: int
    is_complete: bool
    forecast: Estimate | None


@dataclass(frozen=True, repr=False, kw_only=True)
class Varied:
    """The results of varying the `ranges` together. `sensitivity` has the most important factor first."""

    ranges: tuple[Range, ...] = ()
    sensitivity: tuple[Effect, ...] = ()
    interactions: tuple[Interaction, ...] = ()
    sampling: Sampling | None = None
    breaking_search: BreakingSearch | None = None

    @property
    def nearest(self) -> Combination | None:
        """The nearest breaking point. It is None if nothing in the ranges breaks the design, or none was asked for."""
        search = self.breaking_search
        return search.point if search and search.point.reasons else None

    def words_for(self, factor: str) -> str:
        return next(one.words for one in self.ranges if one.name == factor)

    def varied_to_dict(self) -> dict[str, Any]:
        """Return these results as plain values, without the parts that were not asked for."""
        if self.sampling is None:
            return {}
        found: dict[str, Any] = {
            "ranges": [one._asdict() for one in self.ranges],
            "sensitivity": [effect.to_dict() for effect in self.sensitivity],
            "interactions": [interaction.to_dict() for interaction in self.interactions],
            "sampling": self.sampling._asdict(),
        }
        if search := self.breaking_search:
            found["nearest"] = self.nearest and self.nearest.to_dict()
            found["breaking_search"] = {
                "tried": search.tried,
                "is_complete": search.is_complete,
                "worst": None if self.nearest else search.point.to_dict(),
                "forecast": search.forecast and search.forecast._asdict(),
            }
        return found
