"""Saved traces, read back without simulating."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from des.results import traces
from des.results.events import Event
from des.results.summary import summarise
from des.results.tally import tally
from lrpsim.jobs.replay import Replay, choose_day
from lrpsim.jobs.simulate import Simulation
from lrpsim.jobs.trace_match import first_mismatch
from lrpsim.output.inputs import input_files
from scenarios.errors import InputError, check_range
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario


@dataclass(frozen=True)
class Trace:
    """Iterating gives the events. Each use streams the file anew, and raises InputError if it is damaged or cut off."""

    path: Path

    def __iter__(self) -> Iterator[Event]:
        return (event for day in traces.read_trace(self.path) for event in day)

    def simulation(self, risk_level: float = 0.95) -> Simulation:
        """What the trace's days add up to."""
        check_range("risk_level", risk_level, 0, 1, exclude="both")
        days = tally(traces.read_trace(self.path))
        first = next(traces.read_trace(self.path))
        changes = [event.detail or "" for event in first if event.event == "what_if"]
        note = f"This is a changed day: {', '.join(changes)}" if changes else None
        return Simulation(
            summarise(days, risk_level), days, note, first=first[0].replication, inputs=input_files(self.path)
        )

    def replay(
        self, replication: int | str | None = None, scenario: Scenario | None = None, design: Design | None = None
    ) -> Replay:
        """One day, by default the first. Positions and pages need the `scenario` and the `design` too.

        Raises InputError if the day was not driven in that scenario or with that design.
        """
        if design is not None and scenario is None:
            raise InputError("design has no effect without its scenario. Give the scenario too.")
        simulation = self.simulation()
        first, count = simulation.first, len(simulation.days)
        number, label = (
            (first, "") if replication is None else choose_day(replication, lambda: simulation.days.total, first)
        )
        if not first <= number < first + count:
            raise InputError(
                f"{self.path}: replication {number} is out of range; the trace has {first} to {first + count - 1}"
            )
        events = next((day for day in traces.read_trace(self.path) if day[0].replication == number), None)
        if events is None:
            raise InputError(f"{self.path}: replication {number} is missing from the trace")
        mismatch = scenario and first_mismatch(events, scenario, design)
        if mismatch:
            raise InputError(
                f"{self.path}: this trace is of another run or design: {mismatch}. "
                "Give the input, the design and the settings with which the trace was written."
            )
        return Replay(events, scenario, design, label, inputs=input_files(self.path))


def read_trace(path: str | Path) -> Trace:
    """Open a trace in any of the formats that `simulate` and `replay` write."""
    traces.check_trace_path(Path(path))
    return Trace(Path(path))
