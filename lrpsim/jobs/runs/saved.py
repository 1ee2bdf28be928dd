"""The runs in a set's folder. Each has a run folder, and a record that is written after it."""

from pathlib import Path
from typing import Any

from lrpsim.jobs.run_folder import save_runs
from lrpsim.jobs.runs.performing import MEASURES, Performed
from lrpsim.jobs.runs.run import RUNS, Run
from lrpsim.output.folders import OutputFolder
from scenarios.errors import InputError
from scenarios.files.documents import NewerVersion, read_json, write_json
from scenarios.files.output import replacing
from scenarios.files.stored.contents import checksum
from scenarios.files.stored.designs import parse_design
from scenarios.files.stored.migrations import migrate_study_run
from scenarios.files.stored.swapping import settle

_FORMAT = "lrpsim-study-run"
_NEEDED = {*MEASURES, "history", "findings", "warnings", "checksums"}


def read_record(folder: Path, key: str) -> dict[str, Any]:
    return read_json(folder / RUNS / f"{key}.json", _FORMAT, migrate_study_run)


def write_record(folder: Path, key: str, record: dict[str, Any]) -> None:
    write_json(folder / RUNS / f"{key}.json", _FORMAT, record)


def finished_record(folder: Path, run: Run) -> dict[str, Any] | None:
    """Return a run's record, or None if the run is missing or failed, or if one of its files has changed since."""
    try:
        record = read_record(folder, run.key)
        parse_design(record.get("design", {}))
        if run.is_draft:
            return record if "warnings" in record else None
        if not (record.keys() >= _NEEDED and isinstance(record["checksums"], dict)):
            return None
        settle(folder / run.path)
        is_intact = all(checksum(folder / run.path / name) == value for name, value in record["checksums"].items())
    except NewerVersion:
        raise
    except (InputError, OSError):
        return None
    return record if is_intact else None


def save_run(folder: Path, run: Run, output: OutputFolder, performed: Performed) -> None:
    """Write a run's folder, and then the record that marks the run as finished."""
    if run.is_draft:
        write_record(folder, run.key, performed.record)
        return
    checksums = {}

    def write(draft: Path) -> None:
        for name, content in performed.files.items():
            with replacing(draft / name) as file:
                file.write_bytes(content)
            checksums[name] = checksum(draft / name)

    save_runs(output, write)
    write_record(folder, run.key, performed.record | {"checksums": checksums})
