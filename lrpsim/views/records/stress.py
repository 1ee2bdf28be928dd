"""A design under changed assumptions, and what to conclude."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from des.results.statistics import Estimate
from des.results.summary import ROUTINELY
from lrpsim.views.formatting import amount, money, percent

DEPOT_LOSS = "depot_loss"
FACTORS = {
    "variability": "variability",
    "variance_factor": "variance of demand, as a multiple",
    "growth": "demand, as a multiple",
    "correlation": "correlation between customers",
    "capacity": "vehicle capacity",
    "threshold": "fuzzy threshold",
    DEPOT_LOSS: "loss of a depot",
}
_FAILURES = "a detour, round trip, lost sale or late delivery"


class StressPoint(NamedTuple):
    """The design under one changed assumption. The figures are None where it has lost its only depot."""

    factor: str
    value: float | str
    total: Estimate | None
    cvar: float | None
    failure_probability: float | None
    shortfall_probability: float | None
    any_failure_probability: float | None
    overflow_probability: float | None
    """Of the depot that most often ships more than its size."""
    acceptable: bool
    rivals: dict[str, float]
    overtaken_by: str | None
    replications: int | None
    close_call: bool
    """Whether the intervals leave `acceptable` open."""
    caution: str | None
    breaks: tuple[str, ...]
    """The limits that the design keeps as planned, and not here."""

    @property
    def shown(self) -> str:
        return self.value if isinstance(self.value, str) else amount(self.value)


@dataclass(frozen=True, repr=False)
class Sweeps:
    """`base` has each factor's value in the scenario, and `total` the design's mean cost there.

    Each point has at least `replications` days. With `unlimited_stock`, a depot ships beyond its size at no cost.
    """

    points: tuple[StressPoint, ...]
    base: dict[str, float]
    total: float
    budget: float
    max_failure: float | None
    replications: int
    unlimited_stock: bool
    infeasible: dict[str, str]
    """A limit that the design or a rival breaks even as planned."""

    @property
    def factors(self) -> list[str]:
        return list(dict.fromkeys(point.factor for point in self.points))

    @property
    def criterion(self) -> str:
        failure = (
            "" if self.max_failure is None else f", with {_FAILURES} on at most {percent(self.max_failure)} of days"
        )
        kept = ", within the limits that the design keeps as planned" if any(p.breaks for p in self.points) else ""
        return (
            f"Acceptable: a mean cost of at most {money(self.budget)}{failure}{kept}. As planned: {money(self.total)}."
        )

    @property
    def findings(self) -> list[str]:
        """For each factor, where the design stops being acceptable and where another overtakes it."""
        return [self._finding(factor, [p for p in self.points if p.factor == factor]) for factor in self.factors]

    @property
    def cautions(self) -> list[str]:
        """Where the findings claim less than they seem to."""
        kinds: dict[str, Callable[[StressPoint], object]] = {
            "Too close to the limit to call": lambda p: p.close_call,
            "The sample is too small for the events that the scenario allows, so intervals may be too narrow": (
                lambda p: p.caution
            ),
            "Acceptable only because shipping beyond a depot's size is free until operations.stock is set": (
                lambda p: self.unlimited_stock and p.acceptable and (p.overflow_probability or 0) > ROUTINELY
            ),
        }
        found = {words: [point for point in self.points if test(point)] for words, test in kinds.items()}
        breaches = [f"Whatever it costs, {name} is not feasible: {why}." for name, why in self.infeasible.items()]
        return [f"{words}: {self._places(points)}." for words, points in found.items() if points] + breaches

    def _places(self, points: list[StressPoint]) -> str:
        if len(points) == len(self.points):
            return "at every value"
        values: dict[str, list[str]] = {}
        for point in points:
            values.setdefault(point.factor, []).append(point.shown)
        return "; ".join(f"{FACTORS[factor]} at {', '.join(shown)}" for factor, shown in values.items())

    def _finding(self, factor: str, points: list[StressPoint]) -> str:
        if factor == DEPOT_LOSS:
            failing = " or ".join(str(point.value) for point in points if not point.acceptable)
            tried = " or ".join(str(p.value) for p in points) if len(points) < 5 else f"any one of {len(points)}"
            verdict = f"not acceptable without {failing}" if failing else f"acceptable without {tried}"
            beaten = [f"without {p.value}, {p.breaks[0]}" for p in points if p.breaks]
            beaten += [f"without {p.value}, {p.overtaken_by} is better" for p in points if p.overtaken_by]
            return f"Loss of a depot: {'; '.join([verdict, *beaten])}."
        base, parts = self.base[factor], []
        sides = {"": [p for p in points if p.value == base]}
        sides["up"] = [p for p in points if float(p.value) > base]
        sides["down"] = [p for p in points[::-1] if float(p.value) < base]
        for test, words in (
            (lambda p: not p.acceptable, "not acceptable"),
            (lambda p: p.overtaken_by, "overtaken by {}"),
        ):
            for side, along in sides.items():
                if first := next(filter(test, along), None):
                    where = f"first at {amount(float(first.value))} going {side}" if side else "even as planned"
                    why = f", where {first.breaks[0]}" if first.breaks and words == "not acceptable" else ""
                    parts.append(f"{words.format(first.overtaken_by)} {where}{why}")
                    if not side:
                        break
        if all(point.acceptable for point in points):
            parts.insert(0, f"acceptable from {amount(float(points[0].value))} to {amount(float(points[-1].value))}")
        return f"{FACTORS[factor].capitalize()}: {'; '.join(parts)}."
