"""Designs, policies or thresholds on the same days."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any, NamedTuple

from des.itinerary import Itinerary, Model
from des.results import statistics
from des.results.statistics import Estimate
from des.results.summary import Summary, summarise
from des.sampling.streams import Stream
from des.simulation import affordable_days
from lrpsim.jobs.load import itinerary_of
from lrpsim.jobs.simulate import many_days
from lrpsim.views.formatting import amount
from lrpsim.views.showable import Showable
from lrpsim_jit import Array
from optimizer.settings import worker_count
from scenarios import limits
from scenarios.design import Design
from scenarios.errors import InputError, check_range
from scenarios.policy import Policy
from scenarios.scenario import Scenario


class Difference(NamedTuple):
    """`estimate` is the first's cost less the second's. `better` is None where the interval includes zero."""

    first: str
    second: str
    estimate: Estimate
    better: str | None

    @property
    def verdict(self) -> str:
        return self.in_words()

    def in_words(self, unit: str = "") -> str:
        value, low, high, _ = self.estimate
        if self.better is None and low == high:
            return f"{self.first} and {self.second} cost the same throughout."
        if self.better is None:
            reach = f"between {amount(low)}{unit} and {amount(high)}{unit}"
            return f"Cannot tell {self.first} from {self.second}: the difference lies {reach}."
        ends, worse = sorted((abs(low), abs(high))), self.second if self.better == self.first else self.first
        reach = f" ({amount(ends[0])}{unit} to {amount(ends[1])}{unit})" if low < high else ""
        return f"{self.better} is better than {worse}: it costs {amount(abs(value))}{unit} less{reach}."


def paired_interval(differences: Array, comparisons: int) -> Estimate:
    """With Bonferroni's correction, so that all `comparisons` intervals together hold with 95% confidence."""
    return statistics.mean(differences.round(9), 1 - (1 - statistics.CONFIDENCE) / comparisons)


def paired(first: str, second: str, differences: Array, comparisons: int) -> Difference:
    estimate = paired_interval(differences, comparisons)
    return Difference(first, second, estimate, first if estimate.high < 0 else second if estimate.low > 0 else None)


@dataclass(frozen=True, repr=False)
class Comparison(Showable):
    summaries: dict[str, Summary]
    differences: tuple[Difference, ...]

    @property
    def best(self) -> str | None:
        """The one that is shown to be better than every other, if there is one."""
        wins = [difference.better for difference in self.differences]
        return next((name for name in self.summaries if wins.count(name) == len(self.summaries) - 1), None)

    def to_dict(self) -> dict[str, Any]:
        return {
            "best": self.best,
            "summaries": {name: summary.to_dict() for name, summary in self.summaries.items()},
            "differences": [
                d._asdict() | {"estimate": d.estimate._asdict(), "verdict": d.verdict} for d in self.differences
            ],
        }


def named(designs: Design | Sequence[Design] | Mapping[str, Design]) -> dict[str, Design]:
    if isinstance(designs, Mapping):
        return dict(designs)
    return {f"design {k}": design for k, design in enumerate([designs] if isinstance(designs, Design) else designs, 1)}


def compare(
    scenario: Scenario,
    designs: Design | Sequence[Design] | Mapping[str, Design],
    *,
    policies: Sequence[str | Policy] = (),
    replications: int | None = None,
    workers: int | None = None,
) -> Comparison:
    """Every design, under every one of `policies` or else the scenario's, against every other. Raises InputError."""
    entries: dict[str, Itinerary] = {}
    designs = named(designs)
    for name, design in designs.items():
        for policy in policies or [scenario.policy]:
            parts = [name] if len(designs) > 1 or not policies else []
            parts += [policy if isinstance(policy, str) else type(policy).__name__] if policies else []
            label = " under ".join(parts)
            entries[label if label not in entries else f"{label} ({len(entries) + 1})"] = itinerary_of(
                replace(scenario, policy=policy), design
            )
    if len(entries) < 2:
        raise InputError("a comparison needs at least two designs, or two policies")
    return _compare(entries, replications, worker_count(workers))


def _compare(entries: dict[str, Itinerary], replications: int | None, workers: int) -> Comparison:
    check_range("replications", replications, 2, limits.REPLICATIONS)
    count = replications or max(2, min(affordable_days(itinerary.model, 1) for itinerary in entries.values()))
    days = {name: many_days(itinerary, 0, count, workers=workers) for name, itinerary in entries.items()}
    pairs = list(combinations(days, 2))
    differences = tuple(paired(a, b, days[a].total - days[b].total, len(pairs)) for a, b in pairs)
    return Comparison({name: summarise(sample) for name, sample in days.items()}, differences)


@dataclass(frozen=True, repr=False)
class BestThreshold(Showable):
    """`totals` are the mean costs on the days that chose `threshold`. `comparison` grades it on other days."""

    threshold: float
    totals: dict[float, float]
    comparison: Comparison

    def to_dict(self) -> dict[str, Any]:
        return {
            "threshold": self.threshold,
            "totals": list(self.totals.items()),
            "comparison": self.comparison.to_dict(),
        }


def best_threshold(
    scenario: Scenario, design: Design, *, replications: int | None = None, workers: int | None = None
) -> BestThreshold:
    """The fuzzy threshold, to 0.01, at which the paper's policy costs least, set against optimal restocking."""
    check_range("replications", replications, 2, limits.REPLICATIONS)
    if not any(demand.fuzzy for demand in scenario.demands):
        raise InputError("the threshold has no effect here, because no customer's demand is fuzzy")
    present, cores = itinerary_of(replace(scenario, policy="paper"), design), worker_count(workers)

    def at(threshold: float) -> Itinerary:
        return Itinerary(Model(replace(scenario, policy="paper", threshold=threshold)), design)

    totals: dict[float, float] = {}
    coarse = [k / 20 for k in range(21)]
    trials = {threshold: at(threshold) for threshold in coarse}
    count = replications or min(affordable_days(trial.model, 0.2) for trial in trials.values())
    best = scenario.threshold
    for fine in (False, True):
        for threshold in [round(best + k / 100, 2) for k in range(-4, 5)] if fine else [best, *coarse]:
            if threshold not in totals and 0 <= threshold <= 1:
                days = many_days(
                    trials.get(threshold) or at(threshold), 0, count, workers=cores, stream=Stream.SELECTION
                )
                totals[threshold] = float(days.total.mean())
        best = min(totals, key=lambda threshold: (round(totals[threshold], 9), abs(threshold - scenario.threshold)))
    entries = {f"threshold {best:g}": at(best), f"threshold {scenario.threshold:g}": present}
    entries["optimal restocking"] = Itinerary(Model(replace(scenario, policy="optimal")), design)
    return BestThreshold(best, dict(sorted(totals.items())), _compare(entries, replications, cores))
