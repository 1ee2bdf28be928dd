"""Studies: every combination of inputs, settings, methods and seeds, collected in one table."""

import json
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from lrpsim.jobs.diagnosing import with_diagnostics
from lrpsim.jobs.runs.performing import MEASURES
from lrpsim.jobs.runs.runner import Runner
from lrpsim.jobs.runs.saved import read_record
from lrpsim.jobs.study_file import Entry, StudyFile, read_study_file, refuse_idle_settings, runs_of
from lrpsim.jobs.study_folder import INDEX, INDEX_FORMAT, LATEX, REPORT, RESULTS, study_folder, writing_results
from lrpsim.output.inputs import input_files
from lrpsim.output.names import short_names
from lrpsim.version import __version__
from lrpsim.views.latex import latex_table
from lrpsim.views.records.contest import varied_keys
from lrpsim.views.records.study import Runs
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable
from lrpsim.views.tables.study import study_sections
from optimizer.problem.settings import worker_count
from scenarios.errors import InputError, some
from scenarios.files.documents import naming, read_json, validate, write_json, write_table
from scenarios.files.loading import EXAMPLE
from scenarios.files.output import write_text
from scenarios.files.planning.further_tables import Sources
from scenarios.files.roads.router import is_address
from scenarios.files.stored.designs import parse_design
from scenarios.files.stored.locking import holding
from scenarios.files.stored.swapping import settle

_LINKS = (("the table of all runs", RESULTS), ("the main table as LaTeX", LATEX))


class Study(Runs, Showable):
    """The `rows` of results.csv, with each run's design and history."""

    def sections(self) -> list[Section]:
        return study_sections(self)

    def to_dict(self) -> dict[str, Any]:
        counts = {"runs": len(self.rows), "reused": self.reused, "failed": len(self.failed)}
        return counts | {"rows": self.rows, "comparisons": [contest.to_dict() for contest in self.contests]}


@with_diagnostics
def study(
    file: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    inputs: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    overwrite: bool = False,
    roads: str | None = None,
    compare: str | None = None,
) -> Study:
    """Do the runs of a study that are not yet in its folder. A run that fails is recorded with its cause.

    Args:
        file: The study file.
        out: The folder for the results.
        inputs: The folder from which relative paths count, by default the study file's.
        workers: The number of runs at a time, by default one for each core.
        scheduler: The address of a Dask scheduler that shares out the runs.
        progress: A function that is called with the number of runs done and the number of all missing runs.
        overwrite: Whether to also replace files that lrpsim did not write or that were edited, but never an input.
        roads: The address of an OSRM server for all runs. The study file may only name one on this computer.
        compare: The varied key of the main comparison and of the LaTeX table's columns, by default the method.

    Returns:
        The `rows` of results.csv, with each run's design and history.

    Raises:
        InputError: If the study file is wrong, or the folder cannot be written.
    """
    from lrpsim.views.pages.runs import study_page

    study_file = read_study_file(Path(file), roads)
    folder = Path(out)
    cores = worker_count(workers)
    home = Path(file).parent
    root = home if inputs is None else Path(inputs)
    names = _named_files(study_file)
    if inputs is not None and all(Path(name).is_absolute() for name in names):
        raise InputError(f"inputs has no effect here, because {file} names no file by a relative path. Leave it out.")
    paths = [root / name for name in names]
    entries = _with_short_names(list(runs_of(study_file, root, home)), names)
    with naming(Path(file)):
        refuse_idle_settings(study_file, entries)
    if compare is not None:
        _check_is_varied(compare, entries)
    runs = [entry.run for entry in entries if entry.run]
    sources = input_files(Path(file), *paths, *(run.scenario for run in runs))
    private = (home.absolute(), *(path.absolute() for path in paths))
    runner = Runner(study_folder(folder, sources, overwrite), cores, scheduler, side_by_side=True, private=private)
    outcomes = runner.finish(runs, lambda status: progress(status.done, status.missing) if progress else None)
    index = [_index_entry(entry, runner) for entry in entries]
    records = {outcome.run.key: outcome.record for outcome in outcomes}
    finished = _collect(index, records, sum(outcome.is_reused for outcome in outcomes), compare)
    with writing_results(study_folder(folder, sources, overwrite)) as draft:
        write_json(draft / INDEX, INDEX_FORMAT, {"runs": index})
        write_table(draft / RESULTS, list(finished.rows[0]), (list(row.values()) for row in finished.rows))
        write_text(draft / LATEX, latex_table(finished))
        write_text(draft / REPORT, study_page(finished, Path(file).stem, _LINKS))
    return finished


def _check_is_varied(key: str, entries: list[Entry]) -> None:
    keys = dict.fromkeys(name for entry in entries for name in entry.labels if name not in ("input", "seed"))
    varied = varied_keys([{name: _as_cell(entry.labels.get(name)) for name in keys} for entry in entries], keys)
    if key not in varied:
        advice = f"Choose from {some(varied)}." if varied else "Give it several values in the study's grid."
        raise InputError(f"The study cannot compare along {key!r}, because it does not vary that key. {advice}")


def _index_entry(entry: Entry, runner: Runner) -> dict[str, Any]:
    run = entry.run
    return {
        "labels": entry.labels,
        "version": __version__,
        "input_hash": run.input_hash if run else "",
        "settings": run.settings if run else "",
        "run": run.key if run else "",
        "error": entry.error and runner.without_folders(entry.error),
    }


def _named_files(study_file: StudyFile) -> list[str]:
    """Return the inputs and the tables that a study file names, as they are written there."""
    names = list(study_file.inputs)
    for key in Sources._fields:
        names += [str(settings[key]) for settings in (study_file.settings, *study_file.cases) if key in settings]
        names += map(str, study_file.grid.get(key, ()))
    controllers = [settings.get("controller") for settings in (study_file.settings, *study_file.cases)]
    names += [name for name in (*controllers, *study_file.grid.get("controller", ())) if isinstance(name, str)]
    return [name for name in names if not name.startswith(EXAMPLE) and not is_address(name)]


def _with_short_names(entries: list[Entry], names: list[str]) -> list[Entry]:
    """Take the folders out of the paths in the runs' labels, since the results are handed to other people."""
    shown = short_names(names)

    def shorten(label: Any) -> Any:
        return shown.get(label, label) if isinstance(label, str) else label

    return [one._replace(labels={key: shorten(label) for key, label in one.labels.items()}) for one in entries]


def read_study(folder: str | os.PathLike[str]) -> Study:
    """Read the results in a study's folder without running anything.

    Args:
        folder: The folder that `study` wrote.

    Returns:
        The `rows` of results.csv, with each run's design and history.

    Raises:
        InputError: If the folder is missing or damaged.
    """
    with holding(Path(folder)):
        settle(Path(folder))
        document = read_json(Path(folder, INDEX), INDEX_FORMAT)
    index = validate(list[dict[str, Any]], document.get("runs"), "runs")
    keys = [str(entry["run"]) for entry in index if entry.get("run")]
    try:
        return _collect(index, {key: read_record(Path(folder), key) for key in keys}, len(keys))
    except (KeyError, TypeError) as error:
        raise InputError(f"{folder}: the study's {INDEX} is damaged ({error!r}). Run the study again.") from None


def _collect(
    index: list[dict[str, Any]], by_key: dict[str, dict[str, Any]], reused: int, compared: str | None = None
) -> Study:
    labels = list(dict.fromkeys([*(key for entry in index for key in entry["labels"]), "method"]))
    results = [by_key.get(entry["run"], {"error": entry["error"]}) for entry in index]
    rows = []
    for entry, result in zip(index, results, strict=True):
        row = {key: _as_cell(entry["labels"].get(key)) for key in labels}
        # A result with the name of a setting, such as the safety stock, gets a column of its own.
        row |= {f"{name}_found" if name in labels else name: result.get(name) for name in MEASURES}
        row["error"] = result.get("error")
        row |= {key: entry[key] for key in ("version", "input_hash", "settings", "run")}
        row |= {key: result.get(key) for key in ("caution", "on_time", "policy_used", "breach")}
        rows.append(row)
    designs = [parse_design(result["design"]) if "design" in result else None for result in results]
    histories = [[(seconds, cost) for seconds, cost in result.get("history", [])] for result in results]
    varied = tuple(key for key in labels if key not in ("input", "seed", "method"))
    return Study(rows, designs, histories, varied, reused, compared)


def _as_cell(label: Any) -> Any:
    return json.dumps(label) if isinstance(label, dict | list) else label
