"""Designs or policies on the same days."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

from des.itinerary import Itinerary
from des.results.days import Days
from des.results.sample_size import Need, caution, paired_needs
from des.results.summary import Summary, summarise
from des.simulation import affordable_days
from lrpsim.jobs.default_days import enough_days, no_more, own_needs
from lrpsim.jobs.driving import itinerary_of
from lrpsim.views.records.difference import Difference, paired
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable
from lrpsim.views.tables.comparison import comparison_sections
from optimizer.settings import worker_count
from scenarios import limits
from scenarios.design import Design
from scenarios.errors import InputError, check_range
from scenarios.policy import Policy
from scenarios.scenario import Scenario


@dataclass(frozen=True, repr=False)
class Comparison(Showable):
    summaries: dict[str, Summary]
    differences: tuple[Difference, ...]

    @property
    def best(self) -> str | None:
        """The one that is shown to be better than every other, if there is one."""
        wins = [difference.better for difference in self.differences]
        return next((name for name in self.summaries if wins.count(name) == len(self.summaries) - 1), None)

    def sections(self) -> list[Section]:
        return comparison_sections(self.summaries, self.differences, self.best)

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
    return compare_itineraries(entries, replications, worker_count(workers))


def compare_itineraries(entries: dict[str, Itinerary], replications: int | None, workers: int) -> Comparison:
    check_range("replications", replications, 2, limits.REPLICATIONS)
    pairs = list(combinations(entries, 2))

    def pair_needs(days: dict[str, Days], a: str, b: str) -> Iterator[Need]:
        if not entries[a].is_driven_like(entries[b]):
            yield from paired_needs(days[a].total, days[b].total, (days[a].chances, days[b].chances))

    def judge(samples: list[Days]) -> Iterator[Need]:
        for sample in samples:
            yield from own_needs([sample])
        for pair in pairs:
            yield from pair_needs(dict(zip(entries, samples, strict=True)), *pair)

    itineraries = list(entries.values())
    count = replications or max(2, min(affordable_days(itinerary.model, 1) for itinerary in itineraries))
    days = dict(zip(entries, enough_days(itineraries, count, no_more if replications else judge, workers), strict=True))
    differences = tuple(
        paired(a, b, days[a].total - days[b].total, len(pairs))._replace(
            caution=caution(pair_needs(days, a, b), len(days[a]), "cost the same under both")
        )
        for a, b in pairs
    )
    return Comparison({name: summarise(sample) for name, sample in days.items()}, differences)
