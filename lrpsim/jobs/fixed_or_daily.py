"""Fixed routes against daily ones, each with its own best network, on the same days."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from lrpsim.jobs.compare import Comparison, compare_driven
from lrpsim.jobs.design_checks import check_scenario_type
from lrpsim.jobs.diagnosing import with_diagnostics
from lrpsim.jobs.laying_out import on_its_sites
from lrpsim.jobs.run_folder import run_folder, save_runs, write_run
from lrpsim.jobs.runs.run import Run
from lrpsim.jobs.runs.runner import Outcome, Runner, as_progress, optional_output, repeat_warnings
from lrpsim.jobs.solve import Solution, for_a_search, priced
from lrpsim.jobs.unpriced import warn_of
from lrpsim.output.folders import OutputFolder
from lrpsim.output.inputs import input_files
from lrpsim.views.records.difference import Difference
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable, in_own_units
from lrpsim.views.tables.findings import warning_sections
from lrpsim.views.tables.fixed_or_daily import DAILY, FIXED, KEPT, way_sections
from optimizer.problem.budget import Progress
from optimizer.problem.settings import worker_count
from scenarios import limits
from scenarios.checks.infeasibility import check_solvable
from scenarios.checks.oversize import check_limits
from scenarios.errors import check_range
from scenarios.files.maps.basemap import Basemap
from scenarios.files.output import write_text
from scenarios.files.stored.designs import describe_design
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import on_one_map, with_sites_of

PAGE = "comparison.html"
_SAME_DAY = "same-day.html"
_PAGES = (PAGE, _SAME_DAY)
_WAYS = {"fixed": FIXED, "daily": DAILY}
_LINKS = (
    ("the report for fixed routes", "fixed/report.html"),
    ("the report for daily routes", "daily/report.html"),
    ("a replay of both on the same day", _SAME_DAY),
)


@dataclass(frozen=True, repr=False)
class FixedOrDaily(Showable):
    """The best design for `fixed` routes, the best for `daily` routes, and their `comparison`.

    If the two open different depots, the comparison also has daily routes from the depots of the fixed design.
    """

    outcomes: tuple[Outcome, ...]
    comparison: Comparison

    @cached_property
    def fixed(self) -> Solution:
        return _solution_of(self.outcomes[0])

    @cached_property
    def daily(self) -> Solution:
        return _solution_of(self.outcomes[1])

    @property
    def saving(self) -> Difference:
        """The cost of fixed routes minus the cost of daily routes."""
        return self.comparison.differences[0]

    @property
    def same_depots(self) -> bool:
        """Whether both designs open the same depots, whatever their sizes."""
        fixed, daily = (dict(outcome.design.depots) for outcome in self.outcomes)
        return fixed.keys() == daily.keys()

    def sections(self) -> list[Section]:
        fixed, daily = self.outcomes
        found = self.comparison
        scenario, (with_fixed, with_daily) = on_one_map(fixed.run.scenario, [fixed.design, daily.design])
        sections = way_sections(scenario, with_fixed, with_daily, found.summaries, found.differences)
        return [*sections, *warning_sections(_findings(self.outcomes))]

    def to_dict(self) -> dict[str, Any]:
        designs = {outcome.run.name: describe_design(outcome.design) for outcome in self.outcomes}
        results = {"saving": self.saving.to_dict(), "same_depots": self.same_depots}
        return results | {"designs": designs, "comparison": self.comparison.to_dict()}

    @in_own_units
    def save(self, folder: str | os.PathLike[str], basemap: Basemap | None = None, *, overwrite: bool = False) -> None:
        """Write the run folders `fixed` and `daily`, and the pages. They replace earlier ones all at once.

        Args:
            folder: The folder that will hold them.
            basemap: A map to draw under the routes.
            overwrite: Whether to also replace files that you wrote or edited. An input is never replaced.

        Raises:
            InputError: If the folder cannot be written, or a file in it may not be replaced.
        """

        def write(draft: Path) -> None:
            write_run(self.fixed, self.fixed.to_dict(), basemap, draft / "fixed")
            write_run(self.daily, self.daily.to_dict(), basemap, draft / "daily")
            _write_pages(self, draft, basemap)

        if basemap:
            basemap.check(self.fixed.scenario.instance)
        output = OutputFolder(Path(folder), _PAGES, input_files(self.fixed.scenario), overwrite)
        runs = tuple(run_folder(output.path / way, output.inputs, overwrite) for way in _WAYS)
        save_runs(replace(output, parts=runs), write)


@with_diagnostics
def fixed_or_daily(
    scenario: Scenario,
    out: str | os.PathLike[str] | None = None,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    replications: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    overwrite: bool = False,
) -> FixedOrDaily:
    """Solve for fixed routes and for daily routes, and compare the two designs on the same simulated days.

    Args:
        scenario: The scenario. Its setting `routes` is ignored.
        out: The folder for both run folders and the pages. A run that it already has is not repeated.
        time_limit: Seconds for each of the two searches.
        iterations: A fixed amount of search for each, which makes the result repeatable.
        replications: The number of days to simulate for the reported results.
        workers: The number of cores to use, by default all.
        scheduler: The address of a Dask scheduler that shares out the work.
        progress: A function that is called with each `Progress`.
        overwrite: Whether to also replace files that lrpsim did not write or that were edited, but never an input.

    Returns:
        Both solutions, and the `saving` of daily routes.

    Raises:
        InputError: If a setting is wrong, the problem is infeasible, or the folder cannot be written.
    """
    check_scenario_type(scenario)
    check_range("replications", replications, 2, limits.REPLICATIONS)
    check_limits(replace(scenario, routes="daily"))
    cores = worker_count(workers)
    output = optional_output(out, _PAGES, input_files(scenario), overwrite)
    prepared = for_a_search(scenario, {"time_limit": time_limit, "iterations": iterations})
    runs = [Run(way, replace(prepared, routes=way), way, replications=replications, is_essential=True) for way in _WAYS]
    for run in runs:
        check_solvable(run.scenario)
    outcomes = Runner(output, cores, scheduler, keeps_solutions=True).finish(runs, as_progress(progress))
    repeat_warnings(outcomes)
    warn_of(_findings(outcomes))
    entries = {_WAYS[one.run.name]: on_its_sites(one.run.scenario, one.design) for one in outcomes}
    fixed, daily = (outcome.design for outcome in outcomes)
    if {*fixed.depots, *fixed.sites} != {*daily.depots, *daily.sites}:
        entries[KEPT] = on_its_sites(runs[1].scenario, replace(fixed, time_margin=daily.time_margin))
    result = FixedOrDaily(tuple(outcomes), compare_driven(entries, replications, cores, scheduler=scheduler))
    if output:
        with output.writing() as draft:
            _write_pages(result, draft, None)
    return result


def _findings(outcomes: Sequence[Outcome]) -> list[str]:
    return [f"With {one.run.name} routes: {finding}" for one in outcomes for finding in one.record["findings"]]


def _solution_of(outcome: Outcome) -> Solution:
    """Return a run's solution. A run from an earlier call is simulated again, and has no runners-up."""
    run = outcome.run
    return outcome.solution or priced(run.scenario, outcome.design, run.replications, worker_count(None))


def _write_pages(result: FixedOrDaily, folder: Path, basemap: Basemap | None) -> None:
    from lrpsim.views.pages.runs import fixed_or_daily_page  # the pages are slow to import

    comparison = result.comparison
    designs = {
        _WAYS[one.run.name]: (with_sites_of(one.run.scenario, one.design), one.design) for one in result.outcomes
    }
    write_text(folder / PAGE, fixed_or_daily_page(result.sections(), comparison.summaries, designs, _LINKS, basemap))
    both_ways = Comparison(
        summaries={name: comparison.summaries[name] for name in designs},
        differences=(result.saving,),
        entries={name: comparison.entries[name] for name in designs},
        infeasible={name: breach for name, breach in comparison.infeasible.items() if name in designs},
    )
    both_ways.write_html(folder / _SAME_DAY, basemap)
