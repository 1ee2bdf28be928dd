"""What a search recommends."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from des.cost_to_serve import CustomerCost, cost_to_serve
from des.forecast.interval import Forecast
from des.hiring import FleetUse
from des.results.days import Days
from des.results.statistics import Estimate
from des.results.summary import Summary
from lrpsim.views.records.bound import LowerBound
from optimizer.problem.settings import SearchSettings
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario


@dataclass(frozen=True)
class Candidate:
    """An elite design with its results. `simpy` adds up the event logs of the first days of `summary`.

    `efficient` means that no other elite design is better in both mean cost and CVaR.
    """

    design: Design
    summary: Summary
    simpy: Summary
    efficient: bool

    def to_dict(self) -> dict[str, Any]:
        def brief(summary: Summary) -> dict[str, Any]:
            parts = summary.to_dict().items()
            return {key: value for key, value in parts if not key.endswith(("_failures", "_overflows", "daily"))}

        return brief(self.summary) | {"simpy": brief(self.simpy), "efficient": self.efficient}


class Purchase(NamedTuple):
    """Extra capacity that adds `cost` to the opening costs. It `saves` on the other costs, `mostly` on one kind.

    `what` is "reserve" or "sizes", with depots as its `subject`, or "depot", with the number of open depots.
    """

    what: str
    subject: tuple[str, ...]
    cost: float
    saves: Estimate
    mostly: str
    caution: str | None


class Baseline(NamedTuple):
    """The costs of the expected-value design, on common random numbers. `caution` concerns the saving against it."""

    planned: float
    total: float
    cvar: float
    routes: int
    caution: str | None


class ServiceLevel(NamedTuple):
    """The `level` that was asked for, and the share of orders in full and on time that fresh days `reached`.

    `is_met` is false if the share is significantly below the level. `costs` is the extra cost over the best design
    without a service level, and `unconstrained` is the share which that design reaches.
    """

    level: float
    reached: Estimate
    is_met: bool
    costs: Estimate | None
    unconstrained: float | None

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {"reached": self.reached._asdict(), "costs": self.costs and self.costs._asdict()}


@dataclass(frozen=True, repr=False)
class Recommendation:
    """The result of a search. `candidates` are the elite designs, the recommended one first.

    `saving` is how much less a day costs than with `deterministic`, the best design for the expected-value scenario.
    It is None if nothing is random. `planned` is the cost of opening, vehicles and planned routes.
    `bound` is a lower bound on the deterministic cost, from the exact method or from the `proof` that was asked for.
    `history` is (seconds, best cost).
    `forecast` is None without an order history, and `service_level` unless one was asked for.
    A design that `is_given` was only simulated. It came from the user, unless the sentence `origin` says otherwise.
    `fleet_use` says how many vehicles the design keeps and hires. It is None without standing costs.
    """

    scenario: Scenario
    settings: SearchSettings
    candidates: tuple[Candidate, ...]
    days: Days
    deterministic: Design
    saving: Estimate | None
    bound: float | None
    history: tuple[tuple[float, float], ...]
    seconds: float
    interrupted: bool
    baseline: Baseline | None
    purchases: tuple[Purchase, ...]
    planned: float
    forecast: Forecast | None
    service_level: ServiceLevel | None
    proof: LowerBound | None = None
    is_given: bool = False
    origin: str | None = None
    fleet_use: FleetUse | None = None

    @property
    def design(self) -> Design:
        return self.candidates[0].design

    @property
    def summary(self) -> Summary:
        return self.candidates[0].summary

    @cached_property
    def cost_to_serve(self) -> tuple[CustomerCost, ...]:
        """What each customer costs on an average day. The costs add up to the summary's total."""
        return cost_to_serve(self.scenario, self.design, self.summary)

    @property
    def alternatives(self) -> tuple[Candidate, ...]:
        return self.candidates[1:]
