"""How far from the best a design can be."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, repr=False)
class LowerBound:
    """No feasible design's plan costs less than `value`. If that `is_final`, more time would not raise it.

    `relaxed` are the rules that it leaves out. It holds for the expected total too, unless there are `undercuts`.
    `planned` is what a given design's plan costs. That is None without a design, and for one that is overloaded.
    """

    value: float
    is_final: bool
    branches: int
    seconds: float
    interrupted: bool
    relaxed: tuple[str, ...]
    undercuts: tuple[str, ...]
    is_risky: bool
    planned: float | None = None

    @property
    def holds_for_total(self) -> bool:
        return not self.undercuts

    @property
    def gap(self) -> float | None:
        """The most that another plan could save, as a share of the design's."""
        return None if self.planned is None else self.gap_to(self.planned)

    def gap_to(self, cost: float) -> float:
        return max(0.0, cost - self.value) / abs(cost) if cost else 0.0

    def to_dict(self) -> dict[str, Any]:
        names = "gap planned holds_for_total undercuts relaxed is_final branches seconds interrupted"
        return {"bound": self.value} | {name: getattr(self, name) for name in names.split()}
