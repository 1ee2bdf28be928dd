"""Doing a study's missing runs, and saving each as it finishes."""

import json
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from des.model import Model
from des.results.days import COSTS
from des.results.summary import on_time, summarise
from lrpsim.jobs.default_days import days_within, enough_days, no_more, own_needs
from lrpsim.jobs.driving import laid_out
from lrpsim.jobs.search_settings import search_settings
from lrpsim.jobs.study_file import Run, read_study_file, runs_of
from lrpsim.parallel import spread
from lrpsim.version import __version__
from lrpsim.views.records.study import Runs
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable
from lrpsim.views.tables.study import study_sections
from optimizer.problem.settings import worker_count
from optimizer.selection import optimize
from scenarios.errors import InputError
from scenarios.files.documents import NewerVersion, read_json, validate, write_json, write_table
from scenarios.files.output import check_folder, write_text
from scenarios.files.stored.designs import describe_design, parse_design
from scenarios.scenario import Scenario

FIGURES = (
    *COSTS[:-1],
    "total",
    "total_se",
    "cvar",
    "failure_probability",
    "safety_stock",
    "depots_open",
    "routes",
    "replications",
    "seconds",
    "time",
)
_FORMAT, _INDEX = "lrpsim-study-run", "index.json"


class Study(Runs, Showable):
    """The `rows` of results.csv, with each run's design and history."""

    def sections(self) -> list[Section]:
        return study_sections(self)

    def to_dict(self) -> dict[str, Any]:
        return {"runs": len(self.rows), "reused": self.reused, "failed": len(self.failed), "rows": self.rows}


def study(
    file: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    inputs: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Study:
    """Run a study file into the folder `out`, doing only what is not there yet. Each run takes one core.

    Relative paths count from the folder `inputs`, by default the file's own. `progress` gets the runs done and to do.
    A run that fails is recorded with its cause. Raises InputError if the study itself is wrong.
    """
    from lrpsim.views.pages.report import study_page

    plan, folder, cores = read_study_file(Path(file)), Path(out), worker_count(workers)
    check_folder(folder)
    runs = list(runs_of(plan, Path(file).parent if inputs is None else Path(inputs), Path(file).parent))
    results = {run.key: saved for run in runs if run.key and (saved := _saved(folder, run.key))}
    reused = sum(run.key in results for run in runs)
    missing = list({run.key: run for run in runs if run.key and run.key not in results}.values())
    report = progress or (lambda *_: None)
    report(0, len(missing))
    apart = any(run.method for run in missing)  # a user's method may take its whole process with it
    for done, (place, result) in enumerate(spread(perform, missing, cores, scheduler, apart), 1):
        key = missing[place].key
        if isinstance(result, BaseException):
            result = {"error": str(result) if isinstance(result, InputError) else f"{type(result).__name__}: {result}"}
        results[key] = result
        write_json(folder / "runs" / f"{key}.json", _FORMAT, {"labels": missing[place].labels} | result)
        report(done, len(missing))
    index = [
        {"labels": run.labels, "version": __version__, "input_hash": run.input_hash, "settings": run.settings}
        | {"run": run.key, "error": None if run.key else run.scenario}
        for run in runs
    ]
    write_json(folder / _INDEX, "lrpsim-study-index", {"runs": index})
    finished = _collect(index, results, reused)
    write_table(folder / "results.csv", list(finished.rows[0]), (list(row.values()) for row in finished.rows))
    write_text(folder / "report.html", study_page(finished, Path(file).stem))
    return finished


def read_study(folder: str | os.PathLike[str]) -> Study:
    """The results in a study's folder, without running anything. Raises InputError if it is damaged."""
    index = validate(list[dict[str, Any]], read_json(Path(folder, _INDEX), "lrpsim-study-index").get("runs"), "runs")
    keys = [str(entry["run"]) for entry in index if entry.get("run")]
    try:
        return _collect(
            index, {key: read_json(Path(folder, "runs", f"{key}.json"), _FORMAT) for key in keys}, len(keys)
        )
    except (KeyError, TypeError) as error:
        raise InputError(f"{folder}: the study's {_INDEX} is damaged: {error!r}") from None


def perform(run: Run) -> dict[str, Any]:
    """One run, in whichever process. It searches on one thread, so its result does not depend on the machine."""
    assert isinstance(run.scenario, Scenario)
    model, settings = Model(run.scenario), search_settings(run.scenario, {})
    elite = optimize(model, settings, workers=1, function=run.method.load() if run.method else None)
    if elite.interrupted:  # half a run must never pass for a whole one
        raise KeyboardInterrupt
    design = elite.designs[0]
    judge = no_more if run.replications else partial(own_needs, risk_level=settings.risk_level)
    (days,) = enough_days([laid_out(model, design)], run.replications or days_within(model, 0.1), judge, 1, 0.5)
    summary = summarise(days, settings.risk_level)
    figures = vars(summary) | {"cvar": summary.cvar.value, "failure_probability": summary.failure_probability.value}
    figures |= {"safety_stock": design.safety_stock, "depots_open": len(design.depots), "routes": len(design.routes)}
    figures["seconds"] = round(elite.seconds, 3)
    return {name: figures[name] for name in FIGURES} | {
        "design": describe_design(design),
        "on_time": on_time(days).value,
        "caution": summary.caution,
        "history": elite.history,
        "lrpsim": __version__,
    }


def _saved(folder: Path, key: str) -> dict[str, Any] | None:
    """A finished run. One that failed or is damaged is done again."""
    try:
        result = read_json(folder / "runs" / f"{key}.json", _FORMAT)
        parse_design(result.get("design", {}))
    except NewerVersion:
        raise
    except InputError:
        return None
    result = {"time": 0.0} | result  # before version 3, no time was paid
    return result if result.keys() >= {*FIGURES, "history"} else None


def _collect(index: list[dict[str, Any]], by_key: dict[str, dict[str, Any]], reused: int) -> Study:
    labels = list(dict.fromkeys([*(key for entry in index for key in entry["labels"]), "method"]))
    results, rows = [by_key.get(entry["run"], {"error": entry["error"]}) for entry in index], []
    for entry, result in zip(index, results, strict=True):
        row = {key: json.dumps(v) if isinstance(v := entry["labels"].get(key), dict | list) else v for key in labels}
        # A figure with the name of a setting, such as the safety stock, gets a column of its own.
        row |= {f"{name}_found" if name in labels else name: result.get(name) for name in FIGURES}
        row |= {"error": result.get("error")} | {
            key: entry[key] for key in ("version", "input_hash", "settings", "run")
        }
        row |= {"caution": result.get("caution"), "on_time": result.get("on_time")}
        rows.append(row)
    designs = [parse_design(result["design"]) if "design" in result else None for result in results]
    histories = [[(seconds, cost) for seconds, cost in result.get("history", [])] for result in results]
    return Study(
        rows, designs, histories, tuple(key for key in labels if key not in ("input", "seed", "method")), reused
    )
