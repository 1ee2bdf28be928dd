"""The settings of a search that a user can change."""

from dataclasses import dataclass, field
from typing import ClassVar

from scenarios.errors import InputError, check_choice, check_range

METHODS = ("ils", "paper", "exact")
_HIGHEST_RISK_LEVEL = 0.999


@dataclass(frozen=True)
class PaperSettings:
    """The parameters of `--method paper`. Those after `max_safety_stock` are not given in the paper."""

    perturbations: int = 350
    routing_tries: int = 150
    allocation_bias: tuple[float, float] = (0.05, 0.80)
    routing_bias: tuple[float, float] = (0.07, 0.23)
    short_replications: int = 100
    long_replications: int = 5000
    max_safety_stock: float = 0.10
    depot_sets: int = 150
    promising: int = 5
    exchange_share: tuple[float, float] = (0.05, 0.5)
    exchange_growth: float = 1.2
    temperature: float = 0.01
    cooling: float = 0.99

    def __post_init__(self) -> None:
        counts = (
            "perturbations",
            "routing_tries",
            "short_replications",
            "long_replications",
            "depot_sets",
            "promising",
        )
        for name in (*counts, "exchange_growth"):
            check_range(name, getattr(self, name), 1, 1e7)
        for name in ("allocation_bias", "routing_bias", "exchange_share"):
            low, high = getattr(self, name)
            check_range(name, low, 0, 1, exclude="both")
            check_range(name, high, low, 1, exclude="high")
        check_range("max_safety_stock", self.max_safety_stock, 0, 1, exclude="high")
        check_range("temperature", self.temperature, exclude="low")
        check_range("cooling", self.cooling, 0, 1, exclude="low")


@dataclass(frozen=True)
class SearchSettings:
    """The method, its budget and its objective.

    With neither `time_limit` nor `iterations`, the time limit depends on the instance's size. With both, whichever is
    reached first ends the search.
    """

    method: str = "ils"
    time_limit: float | None = None
    iterations: int | None = None
    elite: int = 5
    risk_weight: float = 0.0
    risk_level: float = 0.95
    paper: PaperSettings = field(default_factory=PaperSettings)
    is_draft: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if self.is_built_in:
            check_choice("method", self.method, METHODS)
        check_range("time_limit", self.time_limit, exclude="low")
        check_range("iterations", self.iterations, 1)
        check_range("elite", self.elite, 1, 100)
        check_range("risk_weight", self.risk_weight, 0, 1)
        check_range("risk_level", self.risk_level, 0, 1, exclude="both")
        if self.risk_weight and self.risk_level > _HIGHEST_RISK_LEVEL:
            raise InputError(
                f"The search simulates too few days to weigh a risk_level of {self.risk_level:g}. "
                f"With risk_weight, set risk_level to {_HIGHEST_RISK_LEVEL:g} or less."
            )
        if self.method == "exact" and self.risk_weight:
            raise InputError(
                "The method exact plans for an average day, so it cannot use risk_weight. "
                "Remove risk_weight, or use the method ils."
            )

    @property
    def is_built_in(self) -> bool:
        """Whether the method is one of `METHODS`. A user's own method is named as module:function."""
        return ":" not in self.method

    def seconds(self, customers: int) -> float | None:
        """Return the time limit for an instance of this size, or None if only `iterations` limits the search."""
        if self.time_limit is None and self.iterations is None:
            return 120.0 if self.method == "exact" else float(min(120, max(3, round(customers / 8))))
        return self.time_limit


class DraftSettings(SearchSettings):
    """For a search of which only the best design is used. It ranks on fewer days, and its baseline has no meaning."""

    is_draft = True


def worker_count(workers: int | None) -> int:
    """Return `workers`, or by default all the cores that this process may use, within a container's quota."""
    check_range("workers", workers, 1, 4096)
    if workers:
        return workers
    from loky import cpu_count  # slow to import

    return cpu_count()
