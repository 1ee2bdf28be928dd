"""What every function of a topic gets: the project, its scenarios and designs, and a way to report progress."""

import time
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import lrpsim
from lrpsim.app.processes import Message
from lrpsim.app.project import Project
from scenarios.errors import InputError, hearing_warnings, warn

if TYPE_CHECKING:
    from scenarios.diagnostics import Diagnostic

_REPORT_EVERY = 0.2  # seconds
Stamps = tuple[tuple[Path, int, int], ...]


class Context:
    """Load scenarios and designs only through this class, which keeps them inside the project folder.

    The working folder of a worker is the project folder, so a checked name can be passed to a job as it is.
    """

    def __init__(self, project: Project, send: Callable[[Message], None] = lambda _: None) -> None:
        self.project = project
        self._send = send
        self._reported_at = 0.0
        self._reported_stage = ""

    def scenario(self, name: str) -> "lrpsim.Scenario":
        """Return the scenario of a scenario file or a run folder. It is read again only if a file has changed."""
        scenario, heard = _loaded(name, _stamps(self.files_behind(name)))
        for warning in heard:
            warn(warning)
        return scenario

    def run(self, name: str) -> "tuple[lrpsim.Scenario, lrpsim.Design]":
        """Return the scenario and the design of a run folder."""
        if not self.project.path(name).is_dir():
            raise InputError(f"The project has no design {name}. Choose another design.")
        scenario = self.scenario(name)
        return scenario, lrpsim.load_design(name, scenario)

    def files_behind(self, name: str) -> list[Path]:
        """Return the files that a scenario is read from. Raises InputError if it names anything outside the project."""
        from scenarios.files.loading import read_scenario_file
        from scenarios.files.planning.further_tables import Sources
        from scenarios.files.roads.router import is_address
        from scenarios.files.tables.workbooks import split_sheet

        path = self.project.path(name)
        if path.is_dir():
            return [self.project.path(inner) for inner in path.iterdir() if not inner.name.startswith(".")]
        if path.suffix.lower() != ".toml" or not path.is_file():
            raise InputError(f"The project has no scenario {name}. Choose another scenario.")
        settings = read_scenario_file(Path(name))
        if is_address(settings.get("roads")):
            raise InputError(
                f"{name}: roads names a server, and the app never contacts another address. "
                "Use a table of distances, or solve this scenario on the command line."
            )
        files = [path]
        for key in (*Sources._fields, "controller"):
            if isinstance(source := settings.get(key), Path):
                self.project.path(source)
                file = self.project.path(split_sheet(source)[0])
                files += self.files_behind(self.project.name_of(file)) if file.is_dir() else [file]
        return files

    def report(self, stage: str, done: float, *, preview: Any = None, **more: Any) -> None:
        """Tell the browser how far a long job is. `done` runs from 0 to 1, and `preview` is a result so far."""
        now = time.monotonic()
        if preview is None and stage == self._reported_stage and now - self._reported_at < _REPORT_EVERY:
            return
        self._reported_at = now
        self._reported_stage = stage
        progress = {"progress": {"stage": stage, "done": done, **more}}
        self._send(progress if preview is None else progress | {"preview": preview})


def _stamps(files: list[Path]) -> Stamps:
    return tuple((file, file.stat().st_mtime_ns, file.stat().st_size) for file in files if file.is_file())


@lru_cache(maxsize=4)
def _loaded(name: str, _: Stamps) -> "tuple[lrpsim.Scenario, list[Diagnostic]]":
    from lrpsim.jobs.scenario_file import ScenarioFile

    undecided = ScenarioFile(Path(name)).undecided if Path(name).is_file() else []
    if undecided:
        raise InputError(f"It is not decided yet what {undecided[0]} holds. Go to Data, and answer that question.")
    with hearing_warnings() as heard:
        return lrpsim.load(Path(name)), heard
