"""What jobs can ask of a design, whether its routes are fixed or planned each morning."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Protocol

from des.experiments.day_run import DayRun
from des.forecast.evidence import Costing
from des.model import Model
from des.processes.engine import Observer
from des.results.days import Days
from des.results.events import Event
from lrpsim_jit import Array
from scenarios.model.design import Design
from scenarios.model.recorded_days import RecordedDays

EventWriter = Callable[[Iterator[Event]], object]
"""A function that reads all events, for example to write them to a trace."""


class DrivenDesign(Protocol):
    """A design that is ready to be driven under a scenario."""

    @property
    def model(self) -> Model: ...

    @property
    def design(self) -> Design: ...

    @property
    def planned(self) -> Mapping[str, float]:
        """The costs that are known before any day, by kind."""

    def is_driven_like(self, other: "DrivenDesign") -> bool:
        """Tell whether the two make the same moves on every day, so that at most their opening costs differ."""

    def days(self, stream: int, replications: range, engine: str, workers: int = 1) -> Days:
        """Simulate consecutive replications in this process, on up to `workers` threads."""

    def logged_days(
        self, days: RecordedDays | int, write: EventWriter, observer: Observer | None, workers: int
    ) -> Days:
        """Run recorded days, or that many replications, in SimPy, and pass their events to `write`."""

    def day_run(self, replication: int) -> DayRun:
        """Return one replication, ready to run in SimPy."""

    def given_day_run(self, replication: int, demands: Sequence[float], unit_volumes: Array | None) -> DayRun:
        """Return a day with these demands, which meets the traffic and the disruptions of that replication."""

    def costing(self, workers: int) -> Costing:
        """Return what a forecast needs to know of the design."""

    def process_batches(self, count: int, engine: str) -> int:
        """Return into how many batches `count` days can be split, if each is to be worth starting a process."""

    def scales_on_threads(self, engine: str) -> bool:
        """Tell whether `days` is as fast on threads as it would be in as many processes."""
