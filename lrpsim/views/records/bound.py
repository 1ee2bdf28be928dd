"""A lower bound on the planned cost, and a design's gap to it."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, repr=False)
class LowerBound:
    """No feasible design has a planned cost below `value`. With `is_final`, more time would not raise the bound.

    `relaxed` names the rules that the bound leaves out. The bound also holds for the expected total, unless
    `undercuts` lists ways in which a day can cost less than its plan.
    `planned` is a given design's planned cost. It is None without a design, and for an overloaded design.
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
        """The most that another plan could save, as a share of the design's planned cost."""
        return None if self.planned is None else self.gap_to(self.planned)

    def gap_to(self, cost: float) -> float:
        return max(0.0, cost - self.value) / abs(cost) if cost else 0.0

    def to_dict(self) -> dict[str, Any]:
        names = "gap planned holds_for_total undercuts relaxed is_final branches seconds interrupted"
        return {"bound": self.value} | {name: getattr(self, name) for name in names.split()}
