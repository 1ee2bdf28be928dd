"""A planner's unsaved changes to the design of a run folder. They are on disk, so all tabs share them."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from functools import lru_cache
from pathlib import Path

from filelock import FileLock

from lrpsim.app.topics.context import Context
from lrpsim.app.topics.run_folders import fingerprint
from lrpsim.jobs.adjusting.edits import Step
from scenarios.errors import InputError
from scenarios.files.documents import read_json, validate, write_json
from scenarios.files.stored.designs import describe_design, parse_design, write_design
from scenarios.model.design import Design

_FORMAT = "lrpsim-app-draft"
_CHANGED = "The design was changed elsewhere, perhaps in another tab. You now see that change. Please try again."


@dataclass
class _Entry:
    file: str
    moved: tuple[str, ...]
    account: str


@dataclass
class _Index:
    """The changes in their order, of which the first `position` are in force. The others were undone."""

    entries: list[_Entry] = field(default_factory=list)
    position: int = 0


class Draft:
    """The steps from a run folder's design, which is step 0. Each later step has an ordinary design file."""

    def __init__(self, context: Context, run: str) -> None:
        self.scenario, self._saved = context.run(run)
        self._run = run
        self._project = context.project
        self.origin = _digest([run, fingerprint(context, run)])
        self._index = self._read()

    @property
    def position(self) -> int:
        return self._index.position

    @property
    def last(self) -> int:
        return len(self._index.entries)

    @property
    def revision(self) -> str:
        """A text that changes with the draft, and with its run folder."""
        return _digest([self.origin, asdict(self._index)])

    @property
    def current(self) -> Step:
        return self.step(self.position)

    def step(self, position: int) -> Step:
        if position == 0:
            return Step(self._saved)
        entry = self._index.entries[position - 1]
        return Step(_design_in(self._path(entry.file)), entry.moved, entry.account)

    def file_of(self, position: int) -> str:
        """Return the name by which a command finds a step's design."""
        return self._project.name_of(self._path(self._index.entries[position - 1].file)) if position else self._run

    def check_is(self, revision: str) -> None:
        """Raise InputError unless the browser has seen the draft as it is now."""
        if revision != self.revision:
            raise InputError(_CHANGED)

    def add(self, step: Step) -> None:
        """Make a step the current one. The steps that were undone can then no longer be redone."""
        entry = _Entry(f"{_digest(describe_design(step.design))}.json", step.moved, step.account)
        write_design(step.design, self._path(entry.file))
        self._write(_Index([*self._index.entries[: self.position], entry], self.position + 1))

    def go_to(self, position: int) -> None:
        if not 0 <= position <= self.last:
            raise InputError("There is no such change to go back or forward to.")
        self._write(_Index(self._index.entries, position))

    def _read(self) -> _Index:
        path = self._path("draft.json")
        if not path.exists():
            return _Index()
        try:
            index: _Index = validate(_Index, read_json(path, _FORMAT))
            if not 0 <= index.position <= len(index.entries):
                raise InputError("Its position is wrong.")
        except InputError:
            name = self._project.name_of(path)
            raise InputError(f"The changes to this design cannot be read. To start again, delete {name}.") from None
        return index

    def _write(self, index: _Index) -> None:
        with FileLock(self._path("lock")):  # a job in another process may add a step too
            if self._read() != self._index:
                raise InputError(_CHANGED)
            write_json(self._path("draft.json"), _FORMAT, asdict(index))
        self._index = index

    def _path(self, name: str) -> Path:
        return self._project.own_path("drafts", self.origin, Path(name).name)


@lru_cache(maxsize=12)
def _design_in(path: Path) -> Design:
    """Read a step's design. Its file is named by its content, so it never changes."""
    return parse_design(read_json(path, "lrpsim-design"))


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:16]
