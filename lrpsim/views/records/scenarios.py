"""The results of named scenarios, and of each scenario's network under the others."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from des.results.statistics import Estimate
from des.results.summary import Summary
from lrpsim.views.records.difference import Difference
from scenarios.model.design import Design, OpenDepot
from scenarios.model.scenario import Scenario


@dataclass(frozen=True, repr=False)
class ScenarioResult:
    """One named scenario. `changes` are its settings that differ from the base, and `folder` is its run folder.

    `difference` is its cost less the reference's, and is None for the reference. `has_common_days` says that both
    meet the same orders on each day. `breach` is a limit that the design breaks, and `findings` are all warnings about
    the result. If no design was found, `error` says why.
    """

    name: str
    changes: dict[str, Any]
    scenario: Scenario
    is_kept: bool
    folder: str | None = None
    design: Design | None = None
    summary: Summary | None = None
    difference: Difference | None = None
    has_common_days: bool = True
    breach: str | None = None
    findings: tuple[str, ...] = ()
    error: str | None = None

    @property
    def total(self) -> float | None:
        return self.summary.total if self.summary else None

    @property
    def sizes(self) -> dict[str, float]:
        """The size of each open depot."""
        return dict(self.design.depots) if self.design else {}


class DepotChanges(NamedTuple):
    """The ids of the depots in which a design differs from another."""

    opened: list[str]
    closed: list[str]
    resized: list[str]

    @classmethod
    def between(cls, before: dict[str, float], after: dict[str, float]) -> "DepotChanges":
        """Compare two designs, each given as its depots' sizes."""
        return cls(
            opened=[depot for depot in after if depot not in before],
            closed=[depot for depot in before if depot not in after],
            resized=[depot for depot in after if before.get(depot, after[depot]) != after[depot]],
        )


class Price(NamedTuple):
    """What a network costs under one scenario, with routes that are planned for that scenario.

    `regret` is the extra cost over the scenario's cheapest network. If the network cannot serve the scenario, there is
    only the `obstacle`. `design` has the routes, and `folder` is their run folder.
    """

    total: Estimate | None = None
    regret: Estimate | None = None
    obstacle: str | None = None
    design: Design | None = None
    folder: str | None = None


class Network(NamedTuple):
    """Open `depots` with their sizes, the `scenarios` that have them, and their `prices` by scenario.

    `worst_regret` is None if the network cannot serve a scenario that another network can.
    """

    scenarios: tuple[str, ...]
    depots: tuple[OpenDepot, ...]
    prices: dict[str, Price]
    worst_regret: Estimate | None

    @property
    def name(self) -> str:
        """The name of the first scenario with this network."""
        return self.scenarios[0]


@dataclass(frozen=True, repr=False)
class ScenarioResults:
    """The `scenarios` in the order of their file, and their different `networks`.

    Of the `runs` with a design, `reused` were already done. `lifted` names the settings that only restrict the choice
    of depots, and were ignored in pricing the networks.
    """

    scenarios: tuple[ScenarioResult, ...]
    networks: tuple[Network, ...]
    lifted: tuple[str, ...]
    runs: int
    reused: int

    @property
    def reference(self) -> ScenarioResult:
        return self.scenarios[0]

    @property
    def failed(self) -> list[ScenarioResult]:
        return [result for result in self.scenarios if result.error]

    @property
    def least_regret(self) -> Network | None:
        """The network whose worst regret is least, or None if no network can serve all scenarios."""
        regrets = {index: one.worst_regret.value for index, one in enumerate(self.networks) if one.worst_regret}
        return self.networks[min(regrets, key=regrets.__getitem__)] if regrets else None
