"""The best network for each number of depots."""

from dataclasses import dataclass, field

from des.results.summary import Summary
from lrpsim.views.records.difference import Difference
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario

SEARCH_PRECISION = 0.005
"""A longer search may lower a cost by about this share, so a smaller difference is no reason to prefer a network."""


@dataclass(frozen=True, repr=False)
class BestNetwork:
    """What a curve found for one number of depots. `folder` is its run folder, inside the curve's folder.

    `difference` is its cost less the cheapest network's, and is None for the cheapest.
    `within` has, for each of the curve's distances, the share of demand that is at most so far from its depot.
    `links` pairs each customer with each depot that serves it. `breach` is a limit that the design breaks, and
    `findings` are all warnings about it.
    """

    scenario: Scenario
    design: Design
    summary: Summary
    difference: Difference | None
    within: dict[float, float]
    mean_distance: float
    links: tuple[tuple[str, str], ...]
    breach: str | None
    findings: tuple[str, ...]
    folder: str | None

    @property
    def idle_depots(self) -> list[str]:
        """The depots that are open and paid for, but are no customer's depot."""
        serving = {depot for _, depot in self.links}
        return [depot.id for depot in self.design.depots if depot.id not in serving]

    @property
    def tie(self) -> str | None:
        """Why this network cannot be told apart from the cheapest: by `search`, `simulation` or `history`."""
        difference = self.difference
        if difference is None or self.breach:
            return None
        extra = difference.estimate
        if extra.value <= SEARCH_PRECISION * (self.summary.total - extra.value):
            return "search"
        if extra.low <= 0:
            return "simulation"
        return "history" if difference.forecast and difference.forecast.low <= 0 else None


@dataclass(frozen=True)
class Point:
    """The best `network` with exactly so many `depots`. If none was found, `error` says why.

    `is_impossible` says that none can exist, so that a longer search would not help.
    """

    depots: int
    network: BestNetwork | None = field(default=None, repr=False)
    error: str | None = None
    is_impossible: bool = False

    @property
    def total(self) -> float | None:
        return self.network.summary.total if self.network else None

    @property
    def design(self) -> Design | None:
        return self.network.design if self.network else None


@dataclass(frozen=True, repr=False)
class CurveResults:
    """The `points` by rising number of depots, and the `best` number, whose network is cheapest on average.

    A network that breaks a limit is the best only if all do. `distances` are the keys of each network's `within`.
    `possible` has the numbers that are not ruled out before any search. Of the `runs`, `reused` were already
    done.
    """

    points: tuple[Point, ...]
    best: int
    distances: tuple[float, ...]
    possible: range
    runs: int
    reused: int

    @property
    def networks(self) -> dict[int, BestNetwork]:
        """The networks by their number of depots."""
        return {point.depots: point.network for point in self.points if point.network}

    @property
    def ties(self) -> list[int]:
        """The other numbers of depots that cannot be told apart from the best."""
        return [depots for depots, network in self.networks.items() if network.tie]

    @property
    def open_ends(self) -> list[str]:
        """The settings that end the range at the best number, although numbers beyond it are possible."""
        ends = []
        if self.possible.start < self.best == self.points[0].depots:
            ends.append("min_depots")
        if self.points[-1].depots == self.best < self.possible[-1]:
            ends.append("max_depots")
        return ends
