"""One run of a set, and the key that tells whether a saved result belongs to it."""

import hashlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from lrpsim.jobs.own_code import Named, OwnCode
from lrpsim.version import __version__
from scenarios.files.settings import INSTANCE_KEYS, TRAVEL_KEYS
from scenarios.files.stored.designs import describe_design
from scenarios.files.stored.snapshot import describe_settings, fingerprint
from scenarios.model.demand_model import table_of
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario

RUNS = "runs"
"""The folder with every run's record, and with the run folders that have no name of their own."""


@dataclass(frozen=True, eq=False)
class Run:
    """A scenario to solve, or to simulate with a `kept` design. Prepare the scenario with `solve.for_a_search`.

    `name` is shown with the progress. A run with a `folder` gets a full run folder of that name. Any other run gets
    a folder under its key, without runners-up and pictures. `method` is a user's own search method.

    If a table has assigned the scenario's customers to depots, `unassigned` is the scenario without that table.

    If a job has found the `kept` design itself, the sentence `origin` says so in the run's report.

    A run that `is_draft` is only searched. Its record has only the design and the warnings, and it gets no folder.

    A run with a `better` design is searched again from that design, and replaces the result under its key.

    `seconds` is this run's share of a time limit for the whole set. It replaces the scenario's time limit in the
    search, but not in the key, so a set can grow without repeating its runs. If a run that `is_essential` fails, the
    whole set ends with its error.
    """

    name: str
    scenario: Scenario
    folder: str | None = None
    kept: Design | None = None
    start: Design | None = None
    better: Design | None = None
    replications: int | None = None
    method: OwnCode | None = None
    seconds: float | None = None
    is_essential: bool = False
    unassigned: Scenario | None = None
    is_draft: bool = False
    origin: str | None = None

    @property
    def path(self) -> str:
        """The run folder, relative to the folder of the set."""
        return self.folder or f"{RUNS}/{self.key}"

    @cached_property
    def input_hash(self) -> str:
        return fingerprint(self.scenario.instance)

    @cached_property
    def settings(self) -> str:
        """All settings, as JSON."""
        instance = self.scenario.instance
        settings = describe_settings(self.scenario) | {"replications": self.replications}
        settings |= {key: getattr(instance, key) for key in INSTANCE_KEYS if key != "name"}
        settings |= {key: getattr(instance.travel, key) for key in TRAVEL_KEYS}
        return json.dumps(settings, sort_keys=True)

    @cached_property
    def key(self) -> str:
        """A hash of everything that decides the run's result and its files."""
        instance = self.scenario.instance
        first_days = instance.history.record.first_days if instance.history else None
        parts = [
            __version__,
            self.input_hash,
            self.settings,
            instance.benchmark_format,
            None if first_days is None else first_days.tolist(),
            self.folder and (self.folder, instance.name),
            [design and describe_design(design) for design in (self.kept, self.start)],
            list(self._code_versions()),
            *(["draft"] if self.is_draft else []),
        ]
        return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:32]

    @property
    def may_be_reused(self) -> bool:
        """Whether a change in the user's code would show in the key. It does not for an object given in Python."""
        return all(isinstance(piece, Named) for piece in _user_code(self.scenario))

    def _code_versions(self) -> Iterator[str]:
        for piece in _user_code(self.scenario):
            yield f"{piece.name} {piece.code.digest}" if isinstance(piece, Named) else f"object {id(piece)}"
        if self.method:
            yield f"{self.method.name} {self.method.digest}"


def _user_code(scenario: Scenario) -> list[Any]:
    table = table_of(scenario.instance)
    pieces = [scenario.policy, scenario.dispatcher, *scenario.processes, table and table.function]
    return [piece for piece in pieces if not isinstance(piece, str | None)]
