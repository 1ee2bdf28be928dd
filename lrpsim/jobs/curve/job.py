"""The curve from start to end.

1. A search with any number of depots shows where the best number lies, and so which range is of interest.
2. Each number is searched from the designs of both of its neighbours, and keeps the better result for a last search.
3. Each number's design gets a run folder, and all are compared on the same simulated days.
"""

import os
from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any

from lrpsim.jobs.assumptions import assumptions
from lrpsim.jobs.check import check
from lrpsim.jobs.curve.numbers import USUAL_POINTS, allowed_numbers, numbers_around, obstacle_to, possible_numbers
from lrpsim.jobs.curve.pacing import Pacer
from lrpsim.jobs.curve.pricing import Pricing, folder_of
from lrpsim.jobs.curve.reach import checked_distances
from lrpsim.jobs.curve.searching import FIRST_WEIGHT, WEIGHT_OF_A_POINT, Searches, visits
from lrpsim.jobs.design_checks import check_scenario_type
from lrpsim.jobs.diagnosing import with_diagnostics
from lrpsim.jobs.garbage_collection import rarely_collecting
from lrpsim.jobs.runs.runner import Runner, optional_output
from lrpsim.jobs.search_settings import search_settings
from lrpsim.jobs.solve import for_a_search
from lrpsim.jobs.unpriced import warn_of
from lrpsim.output.folders import OutputFolder
from lrpsim.output.inputs import REPORT, input_files
from lrpsim.views.records.curve import CurveResults, Point
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable
from lrpsim.views.tables.curve import curve_sections, finding_sentences
from lrpsim.views.workbook.sheets import WORKBOOK
from optimizer.problem.budget import Progress
from optimizer.problem.settings import worker_count
from scenarios import limits
from scenarios.checks.infeasibility import check_solvable
from scenarios.checks.warnings import suspicions
from scenarios.errors import InputError, check_range, warn
from scenarios.files.output import write_text
from scenarios.files.stored.designs import describe_design
from scenarios.model.scenario import Scenario

_WEIGHT_OF_A_SOLVE = 25  # without a limit, a search of this weight gets the time that solve would take
_DAILY_FACTOR = 4  # daily routes need the time of a network with so many times the customers
_NEW_SITES_FACTOR = 2
_FIRST_RESERVE = 0.5  # of a time limit, for the reports, until their time has been measured
_TOLERATED_DELAY = 1.2  # times the time limit


class Curve(CurveResults, Showable):
    """The `points` of the curve, the `best` number of depots, and the `ties` that cannot be told apart from it."""

    def sections(self) -> list[Section]:
        return curve_sections(self)

    def to_dict(self) -> dict[str, Any]:
        return {
            "points": list(map(_describe, self.points)),
            "best": self.best,
            "ties": self.ties,
            "open_ends": self.open_ends,
            "runs": self.runs,
            "reused": self.reused,
        }


@with_diagnostics
@rarely_collecting()
def curve(
    scenario: Scenario,
    out: str | os.PathLike[str] | None = None,
    *,
    within: Sequence[float] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    replications: int | None = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    overwrite: bool = False,
) -> Curve:
    """Find the best network for each number of depots, and compare the networks on the same simulated days.

    Args:
        scenario: The scenario. Its `min_depots` and `max_depots` give the range. Without them, the curve has up to
            8 numbers around the best one.
        out: The folder for the report, the workbook and a run folder per number. Work that it has is not repeated.
        within: Distances from the depot, for the share of demand within each. The default is three round distances.
        time_limit: Seconds for the whole curve, with its simulations and reports.
        iterations: A fixed amount of search for each search, which makes the result repeatable.
        replications: The number of days to simulate for each network.
        workers: The number of cores to use, by default all.
        progress: A function that is called with each `Progress`.
        overwrite: Whether to also replace files that lrpsim did not write or that were edited, but never an input.

    Returns:
        The `points`, each with exactly its number of `depots`, its `total` and its `design`, or else with an `error`.
        `best` is the number with the lowest average cost, and `ties` are the numbers that cannot be told apart from it.

    Raises:
        InputError: If a setting is wrong, the folder cannot be written, or no number in the range has a network.
    """
    check_scenario_type(scenario)
    check_range("replications", replications, 2, limits.REPLICATIONS)
    distances = None if within is None else checked_distances(within)
    scenario = for_a_search(scenario, {"time_limit": time_limit, "iterations": iterations})
    pacer = Pacer(time_limit, _seconds_per_weight(scenario), progress)
    _check_method(scenario)
    check_solvable(scenario)
    output = optional_output(out, [REPORT, WORKBOOK], input_files(scenario), overwrite)
    runner = Runner(output, worker_count(workers))
    runner.check(map(folder_of, allowed_numbers(scenario)))
    for warning in (*scenario.instance.doubts, *suspicions(scenario)):
        warn(warning)
    with pacer.running():
        result = _results(scenario, runner, pacer, replications, distances)
        warn_of(finding_sentences(result))
        if output:
            pacer.tell("writing the report")
            _write_views(result, scenario, output)
    if time_limit and pacer.elapsed > _TOLERATED_DELAY * time_limit + 1:
        warn(
            f"The curve took {pacer.elapsed:.0f} seconds, although the time limit is {time_limit:g}, because each "
            "network has to be simulated. The searches were short. For better networks, raise the time limit."
        )
    return result


def _check_method(scenario: Scenario) -> None:
    if (method := scenario.search["method"]) != "ils":
        raise InputError(
            f"A curve needs the method ils, which can keep a given number of depots, and the scenario names {method}. "
            "Remove the setting search.method."
        )


def _seconds_per_weight(scenario: Scenario) -> float | None:
    """Return the seconds for an ordinary search, or None if only `iterations` limits it."""
    size = len(scenario.nominal) * (_DAILY_FACTOR if scenario.is_daily else 1)
    size *= _NEW_SITES_FACTOR if scenario.new_depots else 1
    seconds = search_settings(scenario, {}).seconds(size)
    return seconds and seconds / _WEIGHT_OF_A_SOLVE


def _results(
    scenario: Scenario, runner: Runner, pacer: Pacer, days: int | None, distances: tuple[float, ...] | None
) -> Curve:
    searches = Searches(scenario, runner, pacer)
    allowed = allowed_numbers(scenario)
    points_at_most = len(allowed) if scenario.max_depots else min(len(allowed), USUAL_POINTS)
    pacer.waiting = FIRST_WEIGHT + WEIGHT_OF_A_POINT * points_at_most
    pacer.reserved = _FIRST_RESERVE * (pacer.limit or 0.0)
    likely_best = searches.search_freely()

    obstacles = {depots: obstacle_to(scenario, depots) for depots in numbers_around(scenario, likely_best)}
    numbers = [depots for depots, obstacle in obstacles.items() if not obstacle]
    if not numbers:
        raise _nothing_in_the_range(obstacles, likely_best)
    way_down, way_up_and_back = visits(numbers, likely_best)
    searches.follow(way_down, way_up_and_back)
    pricing = Pricing(runner, pacer, days, len(numbers))
    if numbers[0] in searches.designs:
        pricing.price_first(*searches.found(numbers[0]))
    searches.follow(way_up_and_back)
    searches.settle(numbers[1:])

    designs = {depots: searches.found(depots) for depots in numbers if depots in searches.designs}
    if not designs:
        raise _nothing_in_the_range(obstacles, likely_best)
    outcomes = pricing.price_all(designs)
    best, networks = pricing.compared(outcomes, distances)
    runs = {outcome.run.key: outcome for outcome in (*outcomes.values(), *searches.outcomes[::-1]) if not outcome.error}
    for warning in dict.fromkeys(warning for one in runs.values() for warning in one.record["warnings"]):
        warn(warning)

    def points() -> Iterator[Point]:
        for depots, obstacle in obstacles.items():
            error = None if depots in networks else obstacle or searches.errors[depots]
            yield Point(depots, networks.get(depots), error, is_impossible=bool(obstacle))

    possible = possible_numbers(scenario)
    if obstacle_to(scenario, min(obstacles) - 1):  # then it is no use to look at fewer depots
        possible = range(min(obstacles), possible.stop)
    reused = sum(outcome.is_reused for outcome in runs.values())
    return Curve(tuple(points()), best, tuple(networks[best].within), possible, len(runs), reused)


def _nothing_in_the_range(numbers: Collection[int], possible: int) -> InputError:
    return InputError(
        f"No network was found with {min(numbers)} to {max(numbers)} depots, but there is one with {possible}. "
        "Raise min_depots, or leave it out."
    )


def _write_views(result: Curve, scenario: Scenario, output: OutputFolder) -> None:
    from lrpsim.views.pages.curve import curve_page  # the pages are slow to import
    from lrpsim.views.workbook.curve import curve_sheets
    from lrpsim.views.workbook.writing import write_workbook

    title = scenario.instance.name
    assumed = assumptions(scenario, check(scenario).facts)
    with output.writing() as draft:
        write_text(draft / REPORT, curve_page(result, title))
        write_workbook(draft / WORKBOOK, curve_sheets(result, title, assumed))


def _describe(point: Point) -> dict[str, Any]:
    described = {"depots": point.depots, "total": None, "error": point.error, "impossible": point.is_impossible}
    network = point.network
    if network is None:
        return described
    difference = network.difference
    return (
        described
        | network.summary.to_dict()
        | {
            "difference": difference and difference.estimate._asdict(),
            "comparison": difference and difference.to_dict(),
            "tie": network.tie,
            "within": [{"distance": distance, "share": share} for distance, share in network.within.items()],
            "mean_distance": network.mean_distance,
            "idle_depots": network.idle_depots,
            "design": describe_design(network.design),
            "breach": network.breach,
            "folder": network.folder,
        }
    )
