"""The model's figures beside the real ones."""

from typing import Any, NamedTuple


class Gap(NamedTuple):
    """A figure as the `model` has it, and as it really was, over the same `days` of the backtest."""

    model: float
    actual: float
    days: int

    @property
    def share(self) -> float | None:
        """The model's figure less the real one, as a share of the real one. None if that is not above 0."""
        return (self.model - self.actual) / self.actual if self.actual > 0 else None

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {"difference": self.model - self.actual, "share": self.share}


class Match(NamedTuple):
    """One figure, such as cost, in `total` and by month and depot. Without depots in the table, the depot is None.

    `scatter` adds up the rows' gaps without their signs, as a share of the real total. `left_out` says which rows and
    days are not compared.
    """

    total: Gap
    by_month: dict[tuple[str, str | None], Gap]
    by_depot: dict[str, Gap]
    scatter: float | None
    left_out: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        months = [{"month": month, "depot": depot} | gap.to_dict() for (month, depot), gap in self.by_month.items()]
        depots = [{"depot": depot} | gap.to_dict() for depot, gap in self.by_depot.items()]
        return self.total.to_dict() | {"scatter": self.scatter, "months": months, "depots": depots}


class Reconciliation(NamedTuple):
    """The `matches` by figure, for a table whose rows are each for one `period`.

    `counted_costs` and `other_costs` are the model's costs by kind that are in the comparison, and that are not.
    `notes` say how the table was understood, and what is left out of all figures.
    """

    period: str
    matches: dict[str, Match]
    counted_costs: dict[str, float]
    other_costs: dict[str, float]
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        notes = [*self.notes, *(sentence for match in self.matches.values() for sentence in match.left_out)]
        return {figure: match.to_dict() for figure, match in self.matches.items()} | {
            "period": self.period,
            "counted_costs": self.counted_costs,
            "other_costs": self.other_costs,
            "notes": notes,
        }
