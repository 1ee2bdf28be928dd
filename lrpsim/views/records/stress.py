"""A design under changed assumptions, and what to conclude."""

from dataclasses import dataclass
from typing import NamedTuple

from des.results.statistics import Estimate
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


class StressPoint(NamedTuple):
    """The design under one changed assumption. The figures are None where it has lost its only depot."""

    factor: str
    value: float | str
    total: Estimate | None
    cvar: float | None
    failure_probability: float | None
    overflow_probability: float | None
    """Of the depot that most often ships more than its size."""
    acceptable: bool
    rivals: dict[str, float]
    overtaken_by: str | None


@dataclass(frozen=True, repr=False)
class Sweeps:
    """`base` has each factor's value in the scenario, and `total` the design's mean cost there."""

    points: tuple[StressPoint, ...]
    base: dict[str, float]
    total: float
    budget: float
    max_failure: float | None
    replications: int

    @property
    def factors(self) -> list[str]:
        return list(dict.fromkeys(point.factor for point in self.points))

    @property
    def criterion(self) -> str:
        failure = "" if self.max_failure is None else f", with a failure on at most {percent(self.max_failure)} of days"
        return f"Acceptable: a mean cost of at most {money(self.budget)}{failure}. As planned: {money(self.total)}."

    @property
    def findings(self) -> list[str]:
        """For each factor, where the design stops being acceptable and where another overtakes it."""
        return [self._finding(factor, [p for p in self.points if p.factor == factor]) for factor in self.factors]

    def _finding(self, factor: str, points: list[StressPoint]) -> str:
        if factor == DEPOT_LOSS:
            failing = " or ".join(str(point.value) for point in points if not point.acceptable)
            verdict = f"not acceptable without {failing}" if failing else "acceptable without any one"
            beaten = [f"without {p.value}, {p.overtaken_by} is better" for p in points if p.overtaken_by]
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
                    parts.append(f"{words.format(first.overtaken_by)} {where}")
                    if not side:
                        break
        if all(point.acceptable for point in points):
            parts.insert(0, f"acceptable from {amount(float(points[0].value))} to {amount(float(points[-1].value))}")
        return f"{FACTORS[factor].capitalize()}: {'; '.join(parts)}."
