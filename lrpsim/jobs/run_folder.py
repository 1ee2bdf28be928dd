"""The run folder that `solve` writes."""

import tempfile
from pathlib import Path
from typing import Any

from lrpsim.jobs.check import check
from lrpsim.jobs.replay import SHOWCASE, replays
from lrpsim.views.pages.report import MOST_DETAILED, report_page
from lrpsim.views.plots import canvas, maps
from lrpsim.views.records.solution import Recommendation
from scenarios.errors import InputError, some
from scenarios.files import designs
from scenarios.files.documents import write_json
from scenarios.files.geojson import write_geojson
from scenarios.files.output import check_folder, write_text
from scenarios.files.snapshot import ARRAYS, SNAPSHOT, write_snapshot

_GEOJSON = "design.geojson"
_USUAL_NAMES = ("routes.csv", "map.png", "report.html", _GEOJSON)  # that a planner's own files may have too


def check_run_folder(folder: Path) -> None:
    """Raise InputError if the folder cannot be written, or if that would replace a file that no earlier run wrote."""
    check_folder(folder)
    if not (folder / SNAPSHOT).exists() and (taken := [name for name in _USUAL_NAMES if (folder / name).exists()]):
        raise InputError(f"{folder} is no run folder, and its {some(taken)} would be replaced; choose another folder")


def write_folder(solution: Recommendation, summary: dict[str, Any], folder: Path) -> None:
    """Everything is made in a hidden folder first, and moved into place only when all of it is there."""
    check_run_folder(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".draft-", dir=folder) as name:
            _write_all(solution, summary, draft := Path(name))
            _move(draft, folder)
    except OSError as error:
        raise InputError(f"{error.filename or folder}: cannot be written: {error.strerror}") from None


def _write_all(solution: Recommendation, summary: dict[str, Any], folder: Path) -> None:
    scenario, design = solution.scenario, solution.design
    write_snapshot(scenario, folder)
    designs.write_design(design, folder / designs.DESIGN)
    designs.write_plan(scenario, design, folder / "routes.csv")
    if scenario.instance.travel.geographic:
        write_geojson(scenario, design, folder / _GEOJSON)
    for rank, candidate in enumerate(solution.alternatives, 2):
        designs.write_design(candidate.design, folder / designs.ALTERNATIVES / f"{rank}.json")
    designs.write_design(solution.deterministic, folder / "deterministic.json")
    write_json(folder / "summary.json", "lrpsim-summary", summary)
    canvas.save(maps.route_map(scenario, design), folder / "map.png")
    choices = (SHOWCASE if len(scenario.nominal) <= MOST_DETAILED else ["worst"]) if scenario.risky else [0]
    days, understood = replays(scenario, design, choices, None, 1, totals=solution.days.total), check(scenario)
    page = report_page(solution, [day.record for day in days], understood.facts, understood.suspicions)
    write_text(folder / "report.html", page)


def _move(draft: Path, folder: Path) -> None:
    moves = {folder / path.relative_to(draft): path for path in sorted(draft.rglob("*")) if path.is_file()}
    for target in moves:
        check_folder(target.parent)
        if target.is_dir():
            raise InputError(f"{target}: cannot be written: it is a folder")
    for target, path in moves.items():
        target.parent.mkdir(exist_ok=True)
        path.replace(target)
    for path in (folder / ARRAYS, folder / _GEOJSON, *designs.alternative_paths(folder).values()):
        if path not in moves:  # an earlier run's, which would pass for this one's
            path.unlink(missing_ok=True)
