"""Named scenarios: variants of one base, each compared with the first."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from des.sampling.demands import sample
from des.sampling.streams import Stream
from lrpsim.jobs.assumptions import assumptions
from lrpsim.jobs.check import check
from lrpsim.jobs.compare import Comparison, compare_driven
from lrpsim.jobs.diagnosing import with_diagnostics
from lrpsim.jobs.laying_out import on_its_sites
from lrpsim.jobs.network_prices import Depots, missed_design, plan_networks, priced_networks, world_of
from lrpsim.jobs.runs.run import Run
from lrpsim.jobs.runs.runner import Outcome, Runner, as_progress, optional_output, repeat_warnings, sharing
from lrpsim.jobs.scenarios_file import Variant, read_variants
from lrpsim.jobs.unpriced import warn_of
from lrpsim.output.folders import OutputFolder
from lrpsim.output.inputs import REPORT, input_files
from lrpsim.views.records.scenarios import DepotChanges, Network, ScenarioResult, ScenarioResults
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable
from lrpsim.views.tables.scenarios import finding_sentences, scenario_sections
from lrpsim.views.units import Units, showing_in, units_of
from lrpsim.views.workbook.sheets import WORKBOOK
from lrpsim_jit import Array
from optimizer.problem.budget import Progress
from optimizer.problem.settings import worker_count
from scenarios import limits
from scenarios.errors import InputError, check_range
from scenarios.files.output import write_text
from scenarios.files.stored.designs import describe_design
from scenarios.transforms.new_sites import with_sites_of
from scenarios.transforms.pinning import CHOICES

_WEIGHT_OF_A_SCENARIO = 2  # its search gets twice the time of a search that only plans routes
_DONE_BEFORE_COMPARING = 0.95
_DAYS_TO_TELL_ORDERS_APART = 200


class NamedScenarios(ScenarioResults, Showable):
    """The results of the `scenarios`, their `networks`, and the network with the `least_regret`."""

    def sections(self) -> list[Section]:
        return scenario_sections(self)

    def to_dict(self) -> dict[str, Any]:
        safest = self.least_regret
        return {
            "reference": self.reference.name,
            "scenarios": [_describe_result(result, self) for result in self.scenarios],
            "networks": list(map(_describe_network, self.networks)),
            "least_regret": safest and safest.name,
            "runs": self.runs,
            "reused": self.reused,
        }


@with_diagnostics
def scenarios(
    file: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    replications: int | None = None,
    regret: bool = True,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    overwrite: bool = False,
    **settings: Any,
) -> NamedScenarios:
    """Solve or simulate each scenario of a file, and compare it with the first.

    Args:
        file: The file that names a base and its scenarios.
        out: The folder for the report and for a run folder per scenario. Runs that it already has are not repeated.
        time_limit: Seconds for all runs together.
        iterations: A fixed amount of search for each run, which makes the result repeatable.
        replications: The number of days to simulate for each scenario.
        regret: Whether to also price each scenario's network under the other scenarios.
        workers: The number of cores to use, by default all.
        scheduler: The address of a Dask scheduler that shares out the runs.
        progress: A function that is called with each `Progress`.
        overwrite: Whether to also replace files that lrpsim did not write or that were edited, but never an input.
        **settings: Settings that change the base. A scenario's own settings override them.

    Returns:
        The results of the `scenarios`, their `networks`, and the network with the `least_regret`. A scenario for which
        no design is found has an `error`.

    Raises:
        InputError: If an input is wrong, the folder cannot be written, or no design is found for the first scenario.
    """
    check_range("replications", replications, 2, limits.REPLICATIONS)
    cores = worker_count(workers)
    search_limits = {"time_limit": time_limit, "iterations": iterations}
    for name, limit in search_limits.items():
        check_range(name, limit, exclude="low")
    variants = read_variants(Path(file), settings, search_limits, replications)
    runs = [variant.run for variant in variants]
    if not regret and all(run.kept for run in runs) and any(search_limits.values()):
        raise InputError("Nothing is searched here, because every scenario has a design. Leave out the search's limit.")
    units = _common_units(runs)
    inputs = (*input_files(Path(file)), *(path for variant in variants for path in variant.files))
    output = optional_output(out, [REPORT, WORKBOOK], inputs, overwrite)
    runner = Runner(output, cores, scheduler, private=inputs)

    share = _share_of_the_scenarios(runs) if regret else 1.0
    midway = share * _DONE_BEFORE_COMPARING
    runs = sharing(runs, time_limit and share * time_limit)
    outcomes = runner.finish(runs, as_progress(progress, 0, midway))
    further_seconds = time_limit and (1 - share) * time_limit

    def compared(outcomes: list[Outcome], reached: float) -> NamedScenarios:
        own = [outcome for outcome in outcomes if not outcome.error]
        report = as_progress(progress, reached, _DONE_BEFORE_COMPARING)
        cells = plan_networks(own, runner, search_limits, further_seconds, report) if regret else {}
        if progress:
            progress(Progress("comparing the scenarios", _DONE_BEFORE_COMPARING, None))
        return _results(variants, outcomes, cells, runner)

    results = compared(outcomes, midway)
    runs = [replace(outcome.run, better=missed_design(outcome, results.networks)) for outcome in outcomes]
    if any(run.better for run in runs):
        outcomes = runner.finish(runs, as_progress(progress, _DONE_BEFORE_COMPARING, _DONE_BEFORE_COMPARING))
        results = compared(outcomes, _DONE_BEFORE_COMPARING)
    repeat_warnings(outcomes)
    object.__setattr__(results, "units", units)  # results are frozen
    with showing_in(units):
        warn_of(finding_sentences(results))
        if output:
            _write_views(results, output, Path(file).stem)
    return results


def _common_units(runs: Sequence[Run]) -> Units:
    """Return the units that all scenarios share. Raises InputError if their currencies differ."""
    first, *others = (units_of(run.scenario) for run in runs)
    for run, units in zip(runs[1:], others, strict=True):
        if units.currency != first.currency:
            raise InputError(
                f"The scenarios {runs[0].name!r} and {run.name!r} have different settings for currency, so their "
                "costs cannot be compared. Set currency once, in the base."
            )
    differing: dict[str, Any] = {
        name: None for name, unit in first._asdict().items() if any(getattr(one, name) != unit for one in others)
    }
    return first._replace(**differing)


def _write_views(results: NamedScenarios, output: OutputFolder, title: str) -> None:
    from lrpsim.views.pages.runs import scenarios_page  # the pages are slow to import
    from lrpsim.views.workbook.scenarios import scenario_sheets
    from lrpsim.views.workbook.writing import write_workbook

    assumed = {one.name: assumptions(one.scenario, check(one.scenario).facts) for one in results.scenarios}
    with output.writing() as draft:
        write_text(draft / REPORT, scenarios_page(results, title))
        write_workbook(draft / WORKBOOK, scenario_sheets(results, title, assumed))


def _results(
    variants: list[Variant], outcomes: list[Outcome], cells: dict[tuple[Depots, str], Outcome], runner: Runner
) -> NamedScenarios:
    runs = [outcome.run for outcome in outcomes]
    own = [outcome for outcome in outcomes if not outcome.error]
    comparison = _against_the_first(own, runner)
    totals = {name: costs for name, (_, costs) in comparison.entries.items()}
    every_run = {outcome.run.key: outcome for outcome in (*cells.values(), *outcomes) if not outcome.error}
    return NamedScenarios(
        scenarios=tuple(_result(*pair, runs[0], comparison, runner) for pair in zip(variants, outcomes, strict=True)),
        networks=priced_networks(own, cells, totals, runner) if cells else (),
        lifted=_lifted(runs),
        runs=len(every_run),
        reused=sum(outcome.is_reused for outcome in every_run.values()),
    )


def _lifted(runs: Sequence[Run]) -> tuple[str, ...]:
    """Name the restrictions that the user has set on the choice of depots."""
    choices = [name for name in CHOICES if any(getattr(run.unassigned or run.scenario, name) for run in runs)]
    return (*choices, "assign") if any(run.unassigned for run in runs) else tuple(choices)


def _share_of_the_scenarios(runs: Sequence[Run]) -> float:
    """Return the share of the work that the scenarios themselves get, which is at least half if any is solved."""
    searches = sum(run.kept is None for run in runs)
    further_searches = len(runs) * len(set(map(world_of, runs))) - searches
    further_searches += sum(run.unassigned is not None for run in runs)
    weight = _WEIGHT_OF_A_SCENARIO * searches
    return max(weight / (weight + further_searches), 0.5) if searches else 0.0


def _against_the_first(outcomes: Sequence[Outcome], runner: Runner) -> Comparison:
    """Simulate all designs on the same days. If their own reports have the same number of days, these are used."""
    entries = {one.run.name: on_its_sites(one.run.scenario, one.design) for one in outcomes}
    reference, *others = entries
    counts = {outcome.record["replications"] for outcome in outcomes}
    days = max(2, *counts) if len(counts) == 1 else None
    return compare_driven(entries, days, runner.cores, [(name, reference) for name in others], runner.scheduler)


def _result(
    variant: Variant, outcome: Outcome, reference: Run, comparison: Comparison, runner: Runner
) -> ScenarioResult:
    run = variant.run
    result = ScenarioResult(run.name, variant.changes, run.scenario, run.kept is not None, error=outcome.error)
    if outcome.error:
        return result
    return replace(
        result,
        folder=run.path if runner.output else None,
        scenario=with_sites_of(run.scenario, outcome.design),
        design=outcome.design,
        summary=comparison.summaries[run.name],
        difference=next((one for one in comparison.differences if one.first == run.name), None),
        has_common_days=np.array_equal(_first_orders(comparison, run.name), _first_orders(comparison, reference.name)),
        breach=comparison.infeasible.get(run.name),
        findings=(*outcome.record["findings"], *outcome.record["history_warnings"]),
    )


def _first_orders(comparison: Comparison, name: str) -> Array:
    """Return the orders of a scenario's first simulated days, with a row for each customer."""
    driven, _ = comparison.entries[name]
    orders: Array = sample(driven.model.sampler, int(Stream.REPORT), 0, _DAYS_TO_TELL_ORDERS_APART)
    return orders


def _describe_result(result: ScenarioResult, results: ScenarioResults) -> dict[str, Any]:
    described = {"name": result.name, "total": None, "changes": result.changes, "kept": result.is_kept}
    if not (result.summary and result.design):
        return described | {"error": result.error}
    difference = result.difference
    saving = results.saving_of(result)
    return (
        described
        | result.summary.to_dict()
        | {
            "difference": difference and difference.estimate._asdict(),
            "comparison": difference and difference.to_dict(),
            "saving": saving and saving._asdict(),
            "common_days": result.has_common_days,
            "depot_changes": DepotChanges.between(results.reference.sizes, result.sizes)._asdict(),
            "design": describe_design(result.design),
            "breach": result.breach,
            "folder": result.folder,
            "error": None,
        }
    )


def _describe_network(network: Network) -> dict[str, Any]:
    prices = [
        {"scenario": name, "total": price.total and price.total.value, "obstacle": price.obstacle}
        | {"regret": price.regret and price.regret._asdict(), "folder": price.folder}
        for name, price in network.prices.items()
    ]
    return {
        "name": network.name,
        "scenarios": network.scenarios,
        "depots": [depot._asdict() for depot in network.depots],
        "prices": prices,
        "worst_regret": network.worst_regret and network.worst_regret._asdict(),
    }
