"""Doing one run. This may happen in another process or on another machine, which shares no disk with this one."""

import tempfile
import time
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from des.model import Model
from des.results.days import COSTS
from des.results.summary import on_time
from lrpsim.jobs.design_checks import first_breach
from lrpsim.jobs.run_folder import write_data, write_run
from lrpsim.jobs.runs.run import Run
from lrpsim.jobs.search_settings import search_settings
from lrpsim.jobs.solve import Solution, priced, searched
from lrpsim.jobs.steered_search import best_designs
from lrpsim.version import __version__
from lrpsim.views.tables.findings import Finding, findings_among
from lrpsim.views.tables.forecast import history_warnings
from lrpsim.views.tables.limits import missed_level
from optimizer.problem.budget import Listener
from optimizer.problem.settings import DraftSettings
from scenarios.errors import InputWarning, hearing_warnings
from scenarios.files.stored.designs import describe_design
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario

MEASURES = (
    *COSTS,
    "total",
    "total_se",
    "cvar",
    "failure_probability",
    "safety_stock",
    "depots_open",
    "routes",
    "replications",
    "seconds",
)


class Performed(NamedTuple):
    """A finished run: its `record` of plain values, the content of its folder by file name, and perhaps all results."""

    record: dict[str, Any]
    files: dict[str, bytes]
    solution: Solution | None


def perform(run: Run, threads: int, has_files: bool, has_solution: bool, listener: Listener | None = None) -> Performed:
    """Solve or simulate a run. Its warnings go into the record, so that a resumed set still has them."""
    with hearing_warnings() as heard, warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)
        if run.is_draft:
            design = describe_design(_draft_of(run, threads, listener))
            return Performed({"design": design, "warnings": list(map(str, heard))}, {}, None)
        began = time.perf_counter()
        solution = _solution_of(run, threads, listener)
        seconds_to_solve = round(time.perf_counter() - began, 3)
        files = _files_of(solution, has_pictures=run.folder is not None) if has_files else {}
    record = _record_of(solution) | {"findings": findings_among(heard), "seconds_to_solve": seconds_to_solve}
    record["history_warnings"] = history_warnings(solution.forecast)
    record["warnings"] = [str(warning) for warning in heard if not isinstance(warning, Finding)]
    return Performed(record, files, solution if has_solution else None)


def _solution_of(run: Run, threads: int, listener: Listener | None) -> Solution:
    if run.kept is not None:
        solution = priced(run.scenario, run.kept, run.replications, threads, listener)
        return replace(solution, origin=run.origin)
    scenario = _within_its_share(run)
    start = run.better or run.start
    function = run.method.load() if run.method else None
    solution = searched(scenario, run.replications, threads, listener, start, function, not run.folder, _stop)
    if solution.interrupted:  # half a run must never pass for a whole one
        raise KeyboardInterrupt
    return solution


def _draft_of(run: Run, threads: int, listener: Listener | None) -> Design:
    scenario = _within_its_share(run)
    settings = DraftSettings(**vars(search_settings(scenario, {"elite": 1})))
    elite = best_designs(Model(scenario), settings, threads, run.start, listener)
    if elite.interrupted:
        raise KeyboardInterrupt
    return elite.designs[0]


def _within_its_share(run: Run) -> Scenario:
    """Return the run's scenario, with the run's share of the set's time as its time limit."""
    scenario = run.scenario
    return scenario if run.seconds is None else replace(scenario, search={**scenario.search, "time_limit": run.seconds})


def _stop() -> None:
    raise KeyboardInterrupt


def _files_of(solution: Solution, has_pictures: bool) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if has_pictures:
            write_run(solution, solution.to_dict(), None, folder)
        else:
            write_data(solution, solution.to_dict(), folder)
        return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def _record_of(solution: Solution) -> dict[str, Any]:
    design = solution.design
    summary = solution.summary
    measures = vars(summary) | {"failure_probability": summary.failure_probability.value}
    measures["cvar"] = summary.cvar.value if summary.supports(summary.risk_level) else None
    measures |= {"safety_stock": design.safety_stock, "depots_open": len(design.depots), "routes": len(design.routes)}
    measures["seconds"] = round(solution.seconds, 3)
    return {name: measures[name] for name in MEASURES} | {
        "design": describe_design(design),
        "on_time": on_time(solution.days).value,
        "caution": summary.caution,
        "policy_used": summary.policy,
        "breach": first_breach(solution.scenario, design) or missed_level(solution.scenario, summary),
        "history": solution.history,
        "lrpsim": __version__,
    }
