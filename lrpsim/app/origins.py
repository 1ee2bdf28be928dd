"""Which scenario each design of the project was made for. A run folder does not name it, since folders can be moved."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Any

from lrpsim.app.project import Project
from scenarios.errors import InputError
from scenarios.files.documents import read_json, validate, write_json

_FILE = "origins.json"
_FORMAT = "lrpsim-app-origins"


@dataclass(frozen=True)
class Origin:
    """A scenario file, and the fingerprint that it had with its tables when the design was made."""

    scenario: str
    inputs: str


@dataclass
class _Entry:
    origin: Origin
    saved_at: float
    """When the run folder was written. A folder that a command has replaced since has no known origin."""


@dataclass
class _Entries:
    runs: dict[str, _Entry] = field(default_factory=dict)


def record_origin(project: Project, runs: Iterable[str], origin: Origin) -> None:
    """Note the origin of new run folders. Only long jobs call this, and they run one after the other."""
    entries = _read(project)
    entries.runs |= {run: _Entry(origin, _saved_at(project, run)) for run in runs}
    write_json(project.own_path(_FILE), _FORMAT, asdict(entries))


def origin_of(project: Project, run: str) -> Origin | None:
    entry = _read(project).runs.get(run)
    return entry.origin if entry and entry.saved_at == _saved_at(project, run) else None


def with_origins(project: Project, overview: dict[str, Any]) -> dict[str, Any]:
    """Add its `origin` to each run folder of an overview, if it is known and the scenario is still there."""
    entries = _read(project).runs
    scenarios = {scenario["name"] for scenario in overview["scenarios"]}
    for run in overview["runs"]:
        entry = entries.get(run["name"])
        if entry and entry.saved_at == run["changed"] and entry.origin.scenario in scenarios:
            run["origin"] = asdict(entry.origin)
    return overview


def _saved_at(project: Project, run: str) -> float:
    return project.path(f"{run}/summary.json").stat().st_mtime


def _read(project: Project) -> _Entries:
    """Return the entries. A missing or damaged file has none, since the designs can be used without them."""
    try:
        entries: _Entries = validate(_Entries, read_json(project.own_path(_FILE), _FORMAT))
    except InputError:
        return _Entries()
    return entries
