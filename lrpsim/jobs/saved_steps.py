"""The finished steps of a search for new sites, kept in the output folder until the result replaces them."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from lrpsim.output.folders import OutputFolder
from lrpsim.output.inputs import STEPS
from lrpsim.version import __version__
from optimizer.new_sites.search import Step
from scenarios.errors import InputError, warn
from scenarios.files.documents import read_json, validate, write_json
from scenarios.files.stored.designs import describe_design, parse_design
from scenarios.files.stored.snapshot import describe_settings, fingerprint
from scenarios.model.design import Design, NewSite
from scenarios.model.scenario import Scenario

_FORMAT = "lrpsim-steps"


@dataclass(frozen=True)
class SavedSteps:
    """The steps in a `folder`. They only count for a search with the same scenario, start and number of workers."""

    folder: Path
    scenario: Scenario
    start: Design | None
    workers: int

    @cached_property
    def _key(self) -> str:
        start = self.start and describe_design(self.start)
        parts = [
            __version__,
            fingerprint(self.scenario.instance),
            describe_settings(self.scenario),
            start,
            self.workers,
        ]
        return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()

    def read(self) -> Step | None:
        """Return the last finished step, or None if the folder has none of this search."""
        try:
            saved = read_json(self.folder / STEPS, _FORMAT)
            if saved.get("key") != self._key:
                return None
            proposed = validate(tuple[NewSite, ...], saved.get("proposed"))
            return Step(validate(int, saved.get("done")), parse_design(saved.get("design", {})), proposed)
        except InputError:
            return None

    def write(self, step: Step) -> None:
        """Save a finished step. A failure only warns, since the search can go on."""
        content = {"key": self._key, "done": step.done, "design": describe_design(step.design)}
        try:
            with OutputFolder(self.folder, [STEPS], overwrite=True).writing() as draft:
                write_json(draft / STEPS, _FORMAT, content | {"proposed": step.proposed})
        except InputError as error:
            warn(f"The search goes on, but could not resume if it were killed now. {error}")
