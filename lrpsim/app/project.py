"""The project folder, which is the only place where the app reads and writes."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scenarios.errors import InputError
from scenarios.files.documents import parse_toml
from scenarios.files.text import read_text
from scenarios.settings_table import SETTINGS

OWN_FOLDER = ".lrpsim-app"
"""Where the app keeps what the command line has no use for, such as its list of jobs."""
TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_RUN_MARKS = {"scenario.json", "design.json", "summary.json"}
_DEEPEST_RUN = 3  # folders below the project, as in curves/first/4-depots
_SCENARIO_KEYS = {"provisional", *(name.partition(".")[0] for name in SETTINGS)}
_KEYS_OF_ANY_FILE = {"format", "version", "name"}


@dataclass(frozen=True)
class Project:
    """An ordinary folder of tables, scenario files and run folders. `folder` is absolute and has no links."""

    folder: Path

    def path(self, name: str | Path) -> Path:
        """Return the path of a file or folder of the project. Raises InputError if it is hidden or lies outside."""
        self._check_is_there()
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
        self._check_is_there()
        path = self.folder.joinpath(OWN_FOLDER, *names)
        if ".." in path.parts or Path(os.path.realpath(path)) != path:
            raise InputError(f"{OWN_FOLDER} in the project folder has a link to another place. Remove that link.")
        return path

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.folder).as_posix()

    def spelling_of(self, name: str) -> str | None:
        """Return how the project spells this name, or None if the name is free.

        Capital letters do not count, because the folder may be copied to a computer that ignores them.
        """
        path = self.path(name)
        names = os.listdir(path.parent) if path.parent.is_dir() else []
        alike = [one for one in names if one.casefold() == path.name.casefold()]
        return path.name if path.name in alike else min(alike, default=None)

    def is_taken(self, name: str) -> bool:
        return self.spelling_of(name) is not None

    def overview(self) -> dict[str, Any]:
        """List the tables, the scenario files and the run folders, with the time of their last change."""
        self._check_is_there()
        files = sorted(path for path in self.folder.iterdir() if self._is_usable(path) and path.is_file())
        runs = self._entries(self._run_folders(), dated_by="summary.json")
        return {
            "name": self.folder.name.encode(errors="replace").decode(),
            "tables": self._entries(path for path in files if path.suffix.lower() in TABLE_ENDINGS),
            "scenarios": self._entries(path for path in files if path.suffix.lower() == ".toml" and is_scenario(path)),
            "runs": sorted(runs, key=lambda run: (run["name"].count("/") > 1, -run["changed"])),
        }

    def _check_is_there(self) -> None:
        if not self.folder.is_dir():
            raise InputError(
                "The project folder was moved, renamed or deleted. Put it back, or start lrpsim app on its new place."
            )

    def _entries(self, paths: Iterable[Path], dated_by: str = "") -> list[dict[str, Any]]:
        """Leave out what was deleted a moment ago, and what has a name that no browser can be sent."""
        entries = []
        for path in paths:
            with suppress(OSError, UnicodeError):
                name = self.name_of(path).encode().decode()
                entries.append({"name": name, "changed": (path / dated_by).stat().st_mtime})
        return entries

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


def is_scenario(path: Path) -> bool:
    """Tell a scenario file from other TOML files, such as a study, named scenarios or a pyproject.toml.

    A damaged file counts as a scenario, so that the user gets to see what is wrong with it.
    """
    try:
        keys = parse_toml(read_text(path)).keys() - _KEYS_OF_ANY_FILE
    except InputError:
        return True
    return not keys or ("scenarios" not in keys and not keys.isdisjoint(_SCENARIO_KEYS))
