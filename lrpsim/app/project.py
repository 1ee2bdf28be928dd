"""The project folder, which is the only place where the app reads and writes."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scenarios.errors import InputError

OWN_FOLDER = ".lrpsim-app"
"""Where the app keeps what the command line has no use for, such as its list of jobs."""
TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_RUN_MARKS = {"scenario.json", "design.json", "summary.json"}
_DEEPEST_RUN = 3  # folders below the project, as in curves/first/4-depots


@dataclass(frozen=True)
class Project:
    """An ordinary folder of tables, scenario files and run folders. `folder` is absolute and has no links."""

    folder: Path

    def path(self, name: str | Path) -> Path:
        """Return the path of a file or folder of the project. Raises InputError if it is hidden or lies outside."""
        # The name is checked before the disk is touched, since following a network path would contact its host.
        path = Path(os.path.normpath(self.folder / name))
        if "\0" in str(name) or not self._holds(path) or not self._holds(Path(os.path.realpath(path))):
            raise InputError(
                f"The app cannot use {str(name)!r}, because it is hidden or lies outside the project folder. "
                "Add the file to the project."
            )
        return path

    def own_path(self, *names: str) -> Path:
        """Return a path in the app's own folder. Raises InputError if a link leads it elsewhere."""
        path = self.folder.joinpath(OWN_FOLDER, *names)
        if ".." in path.parts or Path(os.path.realpath(path)) != path:
            raise InputError(f"{OWN_FOLDER} in the project folder has a link to another place. Remove that link.")
        return path

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.folder).as_posix()

    def overview(self) -> dict[str, Any]:
        """List the tables, the scenario files and the run folders, with the time of their last change."""
        files = sorted(path for path in self.folder.iterdir() if self._is_usable(path) and path.is_file())
        runs = [self._entry(folder, folder / "summary.json") for folder in self._run_folders()]
        return {
            "name": self.folder.name,
            "tables": [self._entry(path, path) for path in files if path.suffix.lower() in TABLE_ENDINGS],
            "scenarios": [self._entry(path, path) for path in files if path.suffix.lower() == ".toml"],
            "runs": sorted(runs, key=lambda run: (run["name"].count("/") > 1, -run["changed"])),
        }

    def _entry(self, path: Path, dated_by: Path) -> dict[str, Any]:
        return {"name": self.name_of(path), "changed": dated_by.stat().st_mtime}

    def _run_folders(self) -> Iterator[Path]:
        for name, folders, files in os.walk(self.folder):
            folder = Path(name)
            depth = len(folder.relative_to(self.folder).parts)
            if _RUN_MARKS.issubset(files):
                yield folder
            folders[:] = [inner for inner in folders if depth < _DEEPEST_RUN and not inner.startswith(".")]

    def _is_usable(self, path: Path) -> bool:
        return self._holds(path) and self._holds(Path(os.path.realpath(path)))

    def _holds(self, path: Path) -> bool:
        is_inside = path.is_relative_to(self.folder)
        return is_inside and not any(part.startswith(".") for part in path.relative_to(self.folder).parts)
