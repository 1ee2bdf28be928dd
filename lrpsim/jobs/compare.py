"""Comparing designs, or ways to drive them, on common random numbers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from des.driven_design import DrivenDesign
from des.feasibility import violated_limits
from des.forecast.evidence import Evidence, gather_evidence
from des.forecast.interval import is_too_short, mean_to_come
from des.results.days import Days
from des.results.sample_size import Need, paired_caution, paired_needs
from des.results.statistics import CONFIDENCE
from des.results.summary import Summary, summarise
from lrpsim.jobs.contenders import Contender, Listed, contenders
from lrpsim.jobs.day_choice import costs_again
from lrpsim.jobs.default_days import days_within, enough_days, no_more, own_needs
from lrpsim.jobs.design_checks import first_breach
from lrpsim.jobs.diagnosing import with_diagnostics
from lrpsim.jobs.laying_out import check_and_lay_out
from lrpsim.output.files import PAGE, checked_path
from lrpsim.output.inputs import input_files
from lrpsim.output.names import design_names
from lrpsim.views.records.day import PlayedDay
from lrpsim.views.records.difference import Difference, apart_from_cost, catch_of, drawbacks_of, paired
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable, in_own_units
from lrpsim.views.summary_sentences import stand_in_sentence
from lrpsim.views.tables.comparison import comparison_sections
from lrpsim.views.tables.limits import missed_level
from lrpsim_jit import Array
from optimizer.problem.settings import worker_count
from scenarios import limits
from scenarios.errors import InputError, check_range, warn
from scenarios.files.maps.basemap import Basemap
from scenarios.files.output import write_text
from scenarios.model.design import Design
from scenarios.model.instance import History
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import on_one_map


@dataclass(frozen=True, repr=False)
class Comparison(Showable):
    """A summary of each design or policy by name, and the paired difference between every two."""

    summaries: dict[str, Summary]
    differences: tuple[Difference, ...]
    entries: dict[str, tuple[DrivenDesign, Array]] = field(compare=False)
    """What was driven under each name, and its cost by day."""
    infeasible: dict[str, str]
    """For each infeasible design, a limit that it violates."""

    @property
    def best(self) -> str | None:
        """The name of the entry that is significantly better than every other, or None."""
        wins = [difference.better for difference in self.differences if difference.is_won]
        return next((name for name in self.summaries if wins.count(name) == len(self.summaries) - 1), None)

    def sections(self) -> list[Section]:
        return comparison_sections(self.summaries, self.differences, self.best, self.infeasible)

    @in_own_units
    def write_html(self, path: str | Path, basemap: Basemap | None = None, notes: Sequence[Section] = ()) -> None:
        """Write an offline page that compares each entry with the first, and plays the first beside the cheapest other.

        Args:
            path: The file to write, which ends in .html.
            basemap: What to draw under the maps.
            notes: Further sections to show on the page.

        Raises:
            InputError: If the path has another ending, is one of the inputs, or cannot be written.
        """
        scenarios = [driven.model.scenario for driven, _ in self.entries.values()]
        file = checked_path(path, PAGE, input_files(*scenarios))
        write_text(file, self._with_short_names()._page(basemap, notes))

    def _with_short_names(self) -> "Comparison":
        """Return a copy for other people, in which a name that is a path does not say where the file lies."""
        shown = design_names(self.summaries)
        differences = tuple(difference.renamed(shown) for difference in self.differences)
        return Comparison(
            {shown[name]: summary for name, summary in self.summaries.items()},
            differences,
            {shown[name]: entry for name, entry in self.entries.items()},
            {shown[name]: breach for name, breach in self.infeasible.items()},
        )

    def _page(self, basemap: Basemap | None, notes: Sequence[Section]) -> str:
        from lrpsim.views.pages.comparison import Side, comparison_page

        first, *others = self.summaries
        second = min(others, key=lambda name: self.summaries[name].total)
        differences = [difference for difference in self.differences if difference.first == first]
        both = [self.entries[name][0] for name in (first, second)]
        totals = [self.entries[name][1] for name in (first, second)]
        by_day = totals[0] - totals[1]
        # A typical day is near the median for both, and so also in their difference.
        typical = sum(abs(costs - np.median(costs)) for costs in (*totals, by_day))
        chosen = {"Typical day": -typical} | _extremes(first, second, by_day)
        numbers = {name: int(np.argmax(score)) for name, score in chosen.items()}
        sides = list(zip(both, totals, strict=True))
        if not all(costs_again(driven.day_run(k), costs[k]) for driven, costs in sides for k in numbers.values()):
            numbers = {"Day 0": 0}  # a policy that does not repeat itself would play other days than those chosen
        days = {name: [_day_of(driven, number) for driven in both] for name, number in numbers.items()}
        rest = [*notes, *(self.sections() if len(others) > 1 else [])]
        compared = {
            name: Side(driven.model.scenario, driven.design, self.summaries[name], costs)
            for name, (driven, costs) in self.entries.items()
        }
        return comparison_page(compared, differences, self.infeasible, (first, second), days, rest, basemap)

    def to_dict(self) -> dict[str, Any]:
        return {
            "best": self.best,
            "infeasible": self.infeasible,
            "summaries": {name: summary.to_dict() for name, summary in self.summaries.items()},
            "differences": [difference.to_dict() for difference in self.differences],
        }


def _extremes(first: str, second: str, by_day: Array) -> dict[str, Array]:
    """Name the two days with the most extreme differences. Each comes with scores, of which its own is the highest."""
    extremes = {}
    for name, other, savings in ((second, first, by_day), (first, second, -by_day)):
        most = savings.max().round(9)
        if most > 0:
            extremes[f"Largest saving with {name}"] = savings
        elif most < 0:
            extremes[f"Smallest saving with {other}"] = savings
    return extremes


def _day_of(driven: DrivenDesign, replication: int) -> PlayedDay:
    return PlayedDay(driven.day_run(replication).events(), driven.model.scenario, driven.design, "")


def named(designs: Design | Sequence[Design] | Mapping[str, Design]) -> dict[str, Design]:
    """Return the designs by name. Designs without names are numbered from 1."""
    if isinstance(designs, Mapping):
        return dict(designs)
    return {f"design {k}": design for k, design in enumerate([designs] if isinstance(designs, Design) else designs, 1)}


@with_diagnostics
def compare(
    scenario: Scenario,
    designs: Design | Sequence[Design] | Mapping[str, Design],
    *,
    policies: Listed = (),
    controllers: Listed = (),
    dispatchers: Listed = (),
    replications: int | None = None,
    workers: int | None = None,
) -> Comparison:
    """Simulate designs, policies, controllers or dispatchers on common random numbers, and compare every pair.

    Each design is simulated with every policy, controller and dispatcher that you give. Give them as lists, or as
    dicts with names of your choice. A policy replaces only the scenario's policy, and likewise for the other two.

    Args:
        scenario: The scenario in which all are driven.
        designs: One design, several, or several by name.
        policies: Built-in policies or your own. Controllers and dispatchers may be listed here too.
        controllers: Fuzzy controllers or their .fis files, which run under the policy `fuzzy`.
        dispatchers: `replan`, your own dispatchers, or None for vehicles that follow the plan.
        replications: The number of days, by default as many as the intervals need.
        workers: The number of cores to use, by default all.

    Returns:
        The `summaries`, their `differences`, and the `best` entry if there is a clear one.

    Raises:
        InputError: If there are fewer than two entries, or a design cannot be driven.
    """
    entries: dict[str, DrivenDesign] = {}
    designs = named(designs)
    scenario, placed = on_one_map(scenario, designs.values())
    designs = dict(zip(designs, placed, strict=True))
    listed = contenders(scenario, policies, controllers, dispatchers)
    for name, design in designs.items():
        for contender in listed or [Contender("", scenario)]:
            parts = [name] if len(designs) > 1 or not listed else []
            parts += [contender.name] if listed else []
            label = " under ".join(parts)
            if label in entries:
                label = f"{label} ({len(entries) + 1})"
            entries[label] = check_and_lay_out(contender.scenario, design, designs.values())
    if len(entries) < 2:
        raise InputError(
            "A comparison needs at least two designs, or two ways to drive one design. Name another design, or list "
            "two, as in --policies paper,optimal or --dispatchers none,replan."
        )
    return compare_driven(entries, replications, worker_count(workers))


def compare_driven(
    entries: Mapping[str, DrivenDesign],
    replications: int | None,
    workers: int,
    pairs: Sequence[tuple[str, str]] = (),
    scheduler: str | None = None,
) -> Comparison:
    """Compare designs that are ready to be driven, by default in all `pairs`. Each may have a scenario of its own."""
    check_range("replications", replications, 2, limits.REPLICATIONS)
    pairs = pairs or list(combinations(entries, 2))

    def pair_needs(days: dict[str, Days], a: str, b: str) -> Iterator[Need]:
        if not entries[a].is_driven_like(entries[b]):
            yield from paired_needs(days[a].total, days[b].total, (days[a].chances, days[b].chances))

    def judge(samples: list[Days]) -> Iterator[Need]:
        for sample in samples:
            yield from own_needs([sample])
        for pair in pairs:
            yield from pair_needs(dict(zip(entries, samples, strict=True)), *pair)

    designs = list(entries.values())
    count = replications or max(2, min(days_within(driven.model, 1) for driven in designs))
    samples = enough_days(designs, count, no_more if replications else judge, workers, scheduler=scheduler)
    days = dict(zip(entries, samples, strict=True))
    summaries = {name: summarise(sample) for name, sample in days.items()}
    for name, sample in days.items():
        if sentence := stand_in_sentence(name, entries[name].model.scenario, sample):
            warn(sentence)
    breaches = {
        name: first_breach(entry.model.scenario, entry.design) or missed_level(entry.model.scenario, summaries[name])
        for name, entry in entries.items()
    }

    @cache
    def evidence(name: str) -> Evidence:
        return gather_evidence(entries[name].costing(workers))

    def other_drawbacks(side: str, other: str) -> list[str]:
        drawbacks = drawbacks_of(summaries[side], summaries[other], _hides_overloads(entries[side]))
        return [f"{apart_from_cost(side, other)} {drawbacks}"] if drawbacks else []

    def difference(a: str, b: str) -> Difference:
        found = paired(a, b, days[a].total - days[b].total, len(pairs))
        if not entries[a].is_driven_like(entries[b]):
            both = days[a].chances, days[b].chances
            found = found._replace(caution=paired_caution(days[a].total, days[b].total, both))
        history = _shared_history(entries[a].model.scenario, entries[b].model.scenario)
        if history and not is_too_short(history.record):
            found = _with_forecast(found, evidence(a).less(evidence(b)), len(pairs))
        elif history and found.better:
            found = found._replace(survives=False)
        if found.better is None:
            return found._replace(catch=" ".join([*other_drawbacks(a, b), *other_drawbacks(b, a)]) or None)
        of_depot_sizes = _hides_overloads(entries[found.better])
        return found._replace(
            breach=None if breaches[found.worse] else breaches[found.better],
            catch=catch_of(summaries[found.better], summaries[found.worse], of_depot_sizes),
        )

    driven = {name: (entries[name], sample.total) for name, sample in days.items()}
    infeasible = {name: breach for name, breach in breaches.items() if breach}
    return Comparison(summaries, tuple(difference(a, b) for a, b in pairs), driven, infeasible)


def _shared_history(first: Scenario, second: Scenario) -> History | None:
    """Return the order history if both scenarios have the same recorded days, on which they can then be paired."""
    ours = first.instance.history
    theirs = second.instance.history
    is_shared = ours and theirs and ours.dates == theirs.dates and np.array_equal(ours.quantities, theirs.quantities)
    return ours if is_shared else None


def _hides_overloads(entry: DrivenDesign) -> bool:
    """Tell whether a depot's overloads would show neither in the cost nor as the reason why a design is infeasible."""
    scenario = entry.model.scenario
    if scenario.is_daily or scenario.operations.stock is not None:
        return False
    return not any(shown.limit == "depot_sizing" for shown in violated_limits(scenario, entry.design)[:1])


def _with_forecast(difference: Difference, evidence: Evidence, comparisons: int) -> Difference:
    """Add the difference to expect on future days, and whether the saving holds on them."""
    forecast = mean_to_come(evidence, 1 - (1 - CONFIDENCE) / comparisons)
    if difference.better is None:
        return difference._replace(forecast=forecast)
    survives = forecast.high < 0 if difference.better == difference.first else forecast.low > 0
    return difference._replace(forecast=forecast, survives=survives)
