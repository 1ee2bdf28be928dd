"""The run folder that `solve` writes."""

import os
import tempfile
from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from itertools import count, pairwise, permutations
from pathlib import Path
from typing import Any

from des.cost_to_serve import CustomerCost
from des.mean_day import timetables
from des.model import Model
from lrpsim.jobs.assumptions import assumptions
from lrpsim.jobs.check import check
from lrpsim.jobs.day_choice import SHOWCASE, choose_day, costs_again, supported
from lrpsim.jobs.laying_out import laid_out
from lrpsim.jobs.replayed_day import Replay
from lrpsim.jobs.trouble import trouble_of
from lrpsim.output.folders import OutputFolder
from lrpsim.output.inputs import RUN_FILES
from lrpsim.views.records.solution import Recommendation
from lrpsim.views.section import Section
from lrpsim.views.units import showing_in, units_of
from lrpsim.views.workbook.sheets import WORKBOOK
from lrpsim.views.workbook.solution import solution_sheets
from lrpsim.views.workbook.writing import write_workbook
from scenarios.errors import InputError, warn
from scenarios.files.benchmarks.solutions import write_usual_solution
from scenarios.files.documents import write_json, write_table
from scenarios.files.maps.basemap import Basemap
from scenarios.files.maps.geojson import write_geojson
from scenarios.files.output import excel_encoding, write_text
from scenarios.files.planning.plans import write_plan
from scenarios.files.stored import designs
from scenarios.files.stored.contents import SUMMARY
from scenarios.files.stored.snapshot import write_snapshot

_MOST_LINKED = 30  # depots, between all of which the roads are kept


def run_folder(path: Path, inputs: Collection[Path], overwrite: bool) -> OutputFolder:
    return OutputFolder(path, RUN_FILES, inputs, overwrite)


def save_runs(output: OutputFolder, write: Callable[[Path], None]) -> None:
    """Let `write` fill the output folder. If that fails, the InputError says where the result is kept instead."""
    try:
        with output.writing() as draft:
            write(draft)
    except InputError as error:
        kept = _keep_elsewhere(output, write)
        if kept is None:
            raise
        raise InputError(f"{error} The result is kept in {kept} instead.") from None


def write_run(solution: Recommendation, summary: dict[str, Any], basemap: Basemap | None, folder: Path) -> None:
    """Write a run's files into an empty folder, with the pictures last."""
    write_data(solution, summary, folder)
    with showing_in(units_of(solution.scenario)):
        understood = check(solution.scenario)
        assumed = assumptions(solution.scenario, understood.facts, None if solution.is_given else solution.settings)
        write_workbook(folder / WORKBOOK, solution_sheets(solution, assumed, understood.suspicions))
        _write_views(solution, assumed, understood.suspicions, folder, basemap)


def _keep_elsewhere(output: OutputFolder, write: Callable[[Path], None]) -> Path | None:
    """Write beside the folder, or else among the temporary files, and without pictures if there is no room for them."""
    folder = output.path.resolve()
    for parent in (folder.parent, Path(tempfile.gettempdir())):
        names = (f"{folder.name}-unsaved" + (f"-{k}" if k > 1 else "") for k in count(1))
        spare = next(parent / name for name in names if not os.path.lexists(parent / name))
        with suppress(OSError, InputError):
            spare.mkdir()
            write(spare)
            output.record_checksums(spare)
        runs = [spare / part.path.name for part in output.parts] or [spare]
        if all((run / SUMMARY).exists() for run in runs):  # the summary is the last of a run's data files
            return spare
    return None


def write_data(solution: Recommendation, summary: dict[str, Any], folder: Path) -> None:
    scenario = solution.scenario
    design = solution.design
    designs.write_design(design, folder / designs.DESIGN)
    if roads := scenario.instance.travel.roads:
        roads.remember(_legs(solution))
    write_snapshot(scenario, folder)
    write_plan(scenario, design, timetables(scenario, design), folder / "routes.csv")
    costs = [(*one, one.cost_per_unit) for one in solution.cost_to_serve]
    write_table(
        folder / "cost_to_serve.csv", (*CustomerCost._fields, "cost_per_unit"), costs, encoding=excel_encoding(costs)
    )
    if not scenario.is_daily:
        write_usual_solution(scenario, design, folder / "solution.sol")
    if scenario.instance.travel.geographic:
        write_geojson(scenario, design, folder / "design.geojson")
    for rank, candidate in enumerate(solution.alternatives, 2):
        designs.write_design(candidate.design, folder / designs.ALTERNATIVES / f"{rank}.json")
    designs.write_design(solution.deterministic, folder / "deterministic.json")
    write_json(folder / SUMMARY, "lrpsim-summary", summary)


def _legs(solution: Recommendation) -> Iterator[tuple[int, int]]:
    """Yield the legs of all designs in the folder, and the legs of the recommended design's refills and reloads."""
    instance = solution.scenario.instance
    design = solution.design
    for other in (solution.deterministic, *(candidate.design for candidate in solution.candidates)):
        for route in other.routes:
            yield from pairwise(instance.path(route))
    for route in design.routes:
        home, *stops = instance.path(route)
        yield from (leg for stop in stops for leg in ((home, stop), (stop, home)))
    yield from permutations([instance.depot_nodes[depot.id] for depot in design.depots[:_MOST_LINKED]], 2)


def _write_views(
    solution: Recommendation, assumed: list[Section], suspicions: tuple[str, ...], folder: Path, basemap: Basemap | None
) -> None:
    """Write the map and the report. If one cannot be drawn, warn, so that the run is still saved."""
    try:
        from lrpsim.views.pages.report import MOST_DETAILED, report_page
        from lrpsim.views.plots import canvas, maps

        scenario = solution.scenario
        design = solution.design
        with canvas.own_style():
            route_map = maps.route_map(scenario, design, basemap=basemap)
            canvas.save(route_map, folder / "map.png")
        run_of = laid_out(Model(scenario), design).day_run
        totals = solution.days.total
        can_rank_days = scenario.traits.is_risky and costs_again(run_of(int(totals.argmax())), totals.max())
        choices = ["0"]
        if can_rank_days:
            choices = supported(SHOWCASE, solution.days) if len(scenario.nominal) <= MOST_DETAILED else ["worst"]
        records = []
        for choice in choices:
            number, label, quantile = choose_day(choice, lambda: solution.days)
            run = run_of(number)
            records.append(Replay(run.events(), scenario, design, label, run, quantile=quantile).record)
        trouble = trouble_of(solution, run_of) if can_rank_days else None
        page = report_page(solution, route_map, records, assumed, suspicions, trouble, basemap)
        write_text(folder / "report.html", page)
    except (OSError, InputError):
        raise
    except Exception as error:
        warn(f"The run is saved without its report. Drawing the report failed with {error!r}.")
