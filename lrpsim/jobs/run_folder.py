"""The run folder that `solve` writes."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from itertools import count, pairwise, permutations
from pathlib import Path
from typing import Any

from des.mean_day import timetables
from des.model import Model
from lrpsim.jobs.check import check
from lrpsim.jobs.driving import day_runs, laid_out
from lrpsim.jobs.replay import SHOWCASE, Replay, choose_day
from lrpsim.jobs.trouble import trouble_of
from lrpsim.views.records.solution import Recommendation
from scenarios.errors import InputError, some, warn
from scenarios.files.benchmarks.solutions import write_usual_solution
from scenarios.files.documents import write_json
from scenarios.files.maps.basemap import Basemap
from scenarios.files.maps.geojson import write_geojson
from scenarios.files.output import check_folder, write_text
from scenarios.files.planning.plans import write_plan
from scenarios.files.stored import designs
from scenarios.files.stored.contents import SUMMARY, write_contents
from scenarios.files.stored.locking import holding
from scenarios.files.stored.snapshot import ARRAYS, SNAPSHOT, write_snapshot
from scenarios.files.stored.swapping import drafting, settle, swap_in

_GEOJSON, _SOLUTION = "design.geojson", "solution.sol"
_USUAL_NAMES = ("routes.csv", "map.png", "report.html", _GEOJSON, _SOLUTION)  # that a planner's own files may have too
_MOST_LINKED = 30  # depots, between all of which the roads are kept


def check_run_folder(folder: Path) -> None:
    """Raise InputError if the folder cannot be written, or if that would replace a file that no earlier run wrote."""
    check_folder(folder)
    with holding(folder):
        settle(folder)
        taken = [] if (folder / SNAPSHOT).exists() else [name for name in _USUAL_NAMES if (folder / name).exists()]
    if taken:
        raise InputError(f"{folder} is no run folder, and its {some(taken)} would be replaced; choose another folder")


def write_folder(
    solution: Recommendation, summary: dict[str, Any], folder: Path, basemap: Basemap | None = None
) -> None:
    """The folder is then wholly new. If InputError is raised it is wholly old, and the error says where the run is."""
    try:
        check_run_folder(folder)
        _write_whole(solution, summary, folder, basemap)
    except InputError as error:
        kept = _keep_elsewhere(solution, summary, folder)
        raise InputError(f"{error}; the result is kept in {kept}" if kept else str(error)) from None


def _write_whole(
    solution: Recommendation, summary: dict[str, Any], folder: Path, basemap: Basemap | None = None
) -> None:
    try:
        with drafting(folder) as draft:
            _write_data(solution, summary, draft)
            _write_views(solution, draft, basemap)
            with holding(folder):
                ranks = (path.relative_to(folder) for path in designs.alternative_paths(folder).values())
                swap_in(draft, folder, [*map(Path, (ARRAYS, *_USUAL_NAMES)), *ranks])
    except OSError as error:
        name = Path(error.filename).name if error.filename else ""
        advice = "; is it open in another program?" if isinstance(error, PermissionError) else ""
        raise InputError(f"{folder / name}: cannot be written: {error.strerror or error}{advice}") from None


def _keep_elsewhere(solution: Recommendation, summary: dict[str, Any], folder: Path) -> Path | None:
    """Beside the folder, or else among the temporary files, and without the pictures if there is no room for them."""
    name = f"{folder.resolve().name}-unsaved"
    for parent in (folder.resolve().parent, Path(tempfile.gettempdir())):
        with suppress(OSError, InputError):
            names = (name + (f"-{k}" if k > 1 else "") for k in count(1))
            (spare := next(parent / free for free in names if not os.path.lexists(parent / free))).mkdir()
            _write_data(solution, summary, spare)
            with suppress(OSError, InputError):
                _write_views(solution, spare)
            return spare
    return None


def _write_data(solution: Recommendation, summary: dict[str, Any], folder: Path) -> None:
    scenario, design = solution.scenario, solution.design
    designs.write_design(design, folder / designs.DESIGN)
    if roads := scenario.instance.travel.roads:
        roads.remember(_legs(solution))
    write_snapshot(scenario, folder)
    write_plan(scenario, design, timetables(scenario, design), folder / "routes.csv")
    if not scenario.is_daily:
        write_usual_solution(scenario, design, folder / _SOLUTION)
    if scenario.instance.travel.geographic:
        write_geojson(scenario, design, folder / _GEOJSON)
    for rank, candidate in enumerate(solution.alternatives, 2):
        designs.write_design(candidate.design, folder / designs.ALTERNATIVES / f"{rank}.json")
    designs.write_design(solution.deterministic, folder / "deterministic.json")
    write_json(folder / SUMMARY, "lrpsim-summary", summary)
    write_contents(folder)


def _legs(solution: Recommendation) -> Iterator[tuple[int, int]]:
    """Those that the folder's designs plan, and those of the recommended one's refills and reloads."""
    instance, design = solution.scenario.instance, solution.design
    for other in (solution.deterministic, *(candidate.design for candidate in solution.candidates)):
        for route in other.routes:
            yield from pairwise(instance.path(route))
    for route in design.routes:
        home, *stops = instance.path(route)
        yield from (leg for stop in stops for leg in ((home, stop), (stop, home)))
    yield from permutations([instance.depot_nodes[depot.id] for depot in design.depots[:_MOST_LINKED]], 2)


def _write_views(solution: Recommendation, folder: Path, basemap: Basemap | None = None) -> None:
    """A picture that cannot be drawn does not cost the run."""
    try:
        from lrpsim.views.pages.report import MOST_DETAILED, report_page
        from lrpsim.views.plots import canvas, maps

        scenario, design = solution.scenario, solution.design
        with canvas.own_style():
            route_map = maps.route_map(scenario, design, basemap=basemap)
            canvas.save(route_map, folder / "map.png")
        choices = (SHOWCASE if len(scenario.nominal) <= MOST_DETAILED else ["worst"]) if scenario.risky else ["0"]
        run_of, understood = day_runs(laid_out(Model(scenario), design)), check(scenario)
        chosen = (choose_day(choice, lambda: solution.days.total) for choice in choices)
        runs = [(run_of(number, None), label) for number, label in chosen]
        records = [Replay(run.events(), scenario, design, label, run).record for run, label in runs]
        trouble = trouble_of(solution, run_of) if scenario.risky else None
        page = report_page(solution, route_map, records, understood.facts, understood.suspicions, trouble, basemap)
        write_text(folder / "report.html", page)
    except (OSError, InputError):
        raise
    except Exception as error:
        warn(f"the run is saved without its report, which could not be drawn: {error!r}")
