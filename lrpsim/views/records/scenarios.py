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
    def is_given(self) -> bool:
        """Whether the user gave the design, or the depot of each customer."""
        return self.is_kept or "assign" in self.changes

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


class Saving(NamedTuple):
    """What a scenario saves a day against a given reference, and the three parts that add up to this `total`.

    `routing` is what better routes save at the reference's depots, less what they would still save in the scenario.
    `network` is what the scenario's depots save against the reference's, if both get the best routes that were found.
    `inputs` is what the scenario's other changes, such as lower rents, save at the reference's depots.
    The last two are None if the reference's depots cannot serve the scenario.
    """

    total: float
    routing: float
    network: float | None
    inputs: float | None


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

    def saving_of(self, result: ScenarioResult) -> Saving | None:
        """Split a scenario's saving. Return None unless the reference is given, and both got new routes."""
        reference = self.reference
        if result is reference or not reference.is_given:
            return None
        rerouted_reference = self.rerouted(reference, under=reference)
        rerouted_result = self.rerouted(result, under=result)
        if reference.total is None or result.total is None or rerouted_reference is None or rerouted_result is None:
            return None
        total = reference.total - result.total
        routing = (reference.total - rerouted_reference) - (result.total - rerouted_result)
        with_old_depots = self.rerouted(reference, under=result)
        if with_old_depots is None:
            return Saving(total, routing, None, None)
        return Saving(total, routing, with_old_depots - rerouted_result, rerouted_reference - with_old_depots)

    def rerouted(self, result: ScenarioResult, under: ScenarioResult) -> float | None:
        """Return what one scenario's depots cost under another with new routes, or None if there is no such price."""
        network = next((one for one in self.networks if result.name in one.scenarios), None)
        total = network.prices[under.name].total if network else None
        return total.value if total else None

    @property
    def least_regret(self) -> Network | None:
        """The network whose worst regret is least, or None if no network can serve all scenarios."""
        regrets = {index: one.worst_regret.value for index, one in enumerate(self.networks) if one.worst_regret}
        return self.networks[min(regrets, key=regrets.__getitem__)] if regrets else None
