"""One network for a whole week, with routes for each day."""

import hashlib
import os
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

from des.results.statistics import Estimate
from lrpsim.jobs.assumptions import assumptions
from lrpsim.jobs.check import check
from lrpsim.jobs.design_checks import check_scenario_type
from lrpsim.jobs.diagnosing import with_diagnostics
from lrpsim.jobs.garbage_collection import rarely_collecting
from lrpsim.jobs.run_folder import run_folder
from lrpsim.jobs.runs.performing import perform
from lrpsim.jobs.runs.run import Run
from lrpsim.jobs.runs.runner import Outcome, Runner, as_progress, optional_output
from lrpsim.jobs.search_settings import search_settings
from lrpsim.jobs.solve import for_a_search
from lrpsim.jobs.unpriced import warn_of
from lrpsim.jobs.week_days import days_of, has_chosen_days, obstacles_by_day
from lrpsim.jobs.week_journal import Journal
from lrpsim.output.folders import OutputFolder
from lrpsim.output.inputs import REPORT, input_files
from lrpsim.views.records.week import WeekDay, WeekResults
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable
from lrpsim.views.tables.week import week_sections
from lrpsim.views.workbook.sheets import WORKBOOK
from optimizer.problem.budget import Listener, Progress
from optimizer.problem.settings import worker_count
from optimizer.week.effort import Effort, Entry, default_seconds
from optimizer.week.planner import Day
from optimizer.week.search import best_week
from scenarios import limits
from scenarios.checks.warnings import suspicions
from scenarios.demand.history.weeks import WEEKDAYS, short_days
from scenarios.errors import InputError, check_range, refuse, warn
from scenarios.files.output import write_text
from scenarios.files.stored.contents import read_contents
from scenarios.files.stored.designs import describe_design
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import with_sites_of

_SEARCH_END = 0.85  # of the progress
_LEAST_SEARCH_SHARE = 0.4  # of a time limit
_SECONDS_TO_SIMULATE = {"fixed": 1.0, "daily": 10.0}  # for each day
_SECONDS_TO_SAVE, _SECONDS_PER_CUSTOMER = 2.0, 0.008


class Week(WeekResults, Showable):
    """The `total` of a week, its `depots` and `fleet`, and its `days`, each with a `scenario` and a `design`."""

    def sections(self) -> list[Section]:
        return week_sections(self)

    def to_dict(self) -> dict[str, Any]:
        return {
            "total": self.total,
            "interval": self.estimate._asdict(),
            "forecast": self.forecast and self.forecast._asdict(),
            "depots": describe_design(self.days[0].design)["depots"],
            "fleet": [row._asdict() for row in self.fleet],
            "days": [
                {"day": day.day, "customers": day.customers, "folder": day.folder}
                | day.summary.to_dict()
                | {"design": describe_design(day.design)}
                for day in self.days
            ],
        }


@with_diagnostics
@rarely_collecting()
def week(
    scenario: Scenario,
    out: str | os.PathLike[str] | None = None,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    replications: int | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    overwrite: bool = False,
) -> Week:
    """Find one set of depots, sizes and own vehicles for a whole week, and the routes of each day.

    Args:
        scenario: A scenario whose customers have `delivery_days`, or that has an order history.
        out: The folder for the report and for a run folder per day. A call that was stopped goes on from there.
        time_limit: Seconds for the whole call.
        iterations: A fixed amount for each of the many searches, which makes the result repeatable.
        replications: The number of days to simulate for each weekday.
        workers: The number of cores to use, by default all.
        progress: A function that is called with each `Progress`.
        overwrite: Whether to also replace files that lrpsim did not write or that were edited, but never an input.

    Returns:
        The week's `total`, its `depots` and its `fleet`. Each of its `days` has a `day`, a `total`, a `scenario`,
        a `design` and a `summary`.

    Raises:
        InputError: If the input has no weekdays, no network serves all days, or the folder cannot be written.
    """
    check_scenario_type(scenario)
    check_range("replications", replications, 2, limits.REPLICATIONS)
    cores = worker_count(workers)
    prepared = for_a_search(scenario, {"time_limit": time_limit, "iterations": iterations})
    if prepared.search["method"] != "ils":
        raise InputError("A week can only be searched with the method ils. Remove the setting search.method.")
    scenarios = days_of(prepared)
    refuse(obstacles_by_day(scenarios))
    output = optional_output(out, (REPORT, WORKBOOK), input_files(scenario), overwrite)
    runner = Runner(output, cores, keeps_solutions=True)
    runner.check(short_days([day]) for day in scenarios)
    former_days = _former_days(output, scenarios) if output else None
    days = _distinct_days(scenarios)
    _warn_of_the_input(days)

    designs = dict(zip((day.scenario for day in days), _designs(days, output, cores, progress), strict=True))
    runs = [_run_of(day, of_day, designs[of_day], replications) for day, of_day in scenarios.items()]
    if former_days:
        with former_days.writing():
            pass  # nothing is written, so the earlier files are deleted
    outcomes = runner.finish(runs, as_progress(progress, _SEARCH_END))
    result = _result(outcomes, cores, output is not None, has_chosen_days(prepared.instance))
    warn_of(result.findings)
    if output:
        _write_views(result, prepared, output)
    return result


def _former_days(output: OutputFolder, weekdays: Collection[int]) -> OutputFolder | None:
    """Return the views and the run folders that an earlier week has left for other weekdays, if there are any.

    Raises InputError if a file there may not be deleted.
    """
    paths = (output.path / short_days([day]) for day in range(7) if day not in weekdays)
    folders = tuple(run_folder(path, output.inputs, output.overwrite) for path in paths if read_contents(path))
    if not folders:
        return None
    former = replace(output, parts=folders)
    former.check()
    return former


def _run_of(day: int, scenario: Scenario, design: Design, replications: int | None) -> Run:
    name = short_days([day])
    origin = f"This is the plan for {WEEKDAYS[day]} in the network that was found for the whole week."
    return Run(name, scenario, name, kept=design, replications=replications, is_essential=True, origin=origin)


def _distinct_days(scenarios: Mapping[int, Scenario]) -> list[Day]:
    weekdays: dict[Scenario, list[int]] = {}
    for day, scenario in scenarios.items():
        weekdays.setdefault(scenario, []).append(day)
    return [Day(scenario, len(days), short_days(days)) for scenario, days in weekdays.items()]


def _by_days(sentences: Mapping[str, Sequence[str]]) -> list[str]:
    """Return each distinct sentence once. One that does not hold for all days begins with its days."""
    days: dict[str, list[str]] = {}
    for day, of_day in sentences.items():
        for sentence in of_day:
            days.setdefault(sentence, []).append(day)
    return [text if len(names) == len(sentences) else f"{', '.join(names)}: {text}" for text, names in days.items()]


def _warn_of_the_input(days: Sequence[Day]) -> None:
    for warning in _by_days({day.name: [*day.scenario.instance.doubts, *suspicions(day.scenario)] for day in days}):
        warn(warning)


def _designs(days: Sequence[Day], output: OutputFolder | None, cores: int, listener: Listener | None) -> list[Design]:
    """Return a design for each distinct day: from the folder if an earlier call has found them, or else by a search."""
    runs = [Run(day.name, day.scenario, day.name) for day in days]
    key = hashlib.sha256(" ".join(run.key for run in runs).encode()).hexdigest()[:32]
    journal = Journal(output.path if output and runs[0].may_be_reused else None, f"week-{key}")
    names = [f"result {day.name}" for day in days]
    if not all(name in journal for name in names):
        try:
            designs = _searched(days, journal, output is not None, cores, listener)
            journal.data = {name: Entry(design, 0.0) for name, design in zip(names, designs, strict=True)}
        finally:
            journal.save()
    return [design for name in names if (design := journal[name].design)]


def _searched(
    days: Sequence[Day], journal: Journal, is_saved: bool, cores: int, listener: Listener | None
) -> Sequence[Design]:
    scenario = days[0].scenario
    settings = search_settings(scenario, {})
    if settings.time_limit:
        saving = _SECONDS_TO_SAVE + _SECONDS_PER_CUSTOMER * len(scenario.nominal)
        per_day = _SECONDS_TO_SIMULATE[scenario.routes] + is_saved * saving
        other_work = per_day * sum(day.repeats for day in days)
        seconds = max(settings.time_limit - other_work, _LEAST_SEARCH_SHARE * settings.time_limit)
        settings = replace(settings, time_limit=seconds)
    elif not settings.iterations:
        settings = replace(settings, time_limit=default_seconds(days))
    # A dispatcher and processes are too slow for a search. They take part in the days that are reported.
    unsteered = [day._replace(scenario=replace(day.scenario, dispatcher=None, processes=())) for day in days]

    def report(step: Progress) -> None:
        if listener:
            listener(step._replace(done=_SEARCH_END * step.done))

    return best_week(unsteered, Effort(unsteered, settings, cores, journal, report))


def _result(outcomes: Sequence[Outcome], cores: int, is_saved: bool, is_a_part: bool) -> Week:
    days = tuple(_day_of(outcome, cores, is_saved) for outcome in outcomes)
    # The days share their random numbers, so their errors do not cancel, and the ends of their intervals add up.
    estimate = Estimate(*map(sum, zip(*(day.summary.intervals["total"] for day in days), strict=True)))
    findings = {one.run.name: [*one.record["findings"], *one.record["history_warnings"]] for one in outcomes}
    return Week(days, estimate, tuple(_by_days(findings)), is_a_part)


def _day_of(outcome: Outcome, cores: int, is_saved: bool) -> WeekDay:
    """Return a day's results. A run from an earlier call is simulated again, on the same days."""
    run = outcome.run
    solution = outcome.solution or perform(run, cores, has_files=False, has_solution=True).solution
    assert solution
    scenario = with_sites_of(run.scenario, outcome.design)
    folder = run.path if is_saved else None
    return WeekDay(run.name, scenario, outcome.design, solution.summary, folder, solution.forecast)


def _write_views(result: Week, scenario: Scenario, output: OutputFolder) -> None:
    from lrpsim.views.pages.week import week_page  # the pages are slow to import
    from lrpsim.views.workbook.week import week_sheets
    from lrpsim.views.workbook.writing import write_workbook

    assumed = assumptions(scenario, check(scenario).facts, search_settings(scenario, {}))
    with output.writing() as draft:
        write_text(draft / REPORT, week_page(result))
        write_workbook(draft / WORKBOOK, week_sheets(result, assumed))
