"""A design whose routes are the same on every day."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from des.driven_design import DrivenDesign, EventWriter
from des.experiments.day_run import DayRun
from des.forecast.evidence import FixedCosting
from des.model import Model
from des.processes.engine import Engine, Observer, given_days
from des.results.days import Days
from des.results.events import Event
from des.results.tally import Tally
from des.simulation import described, lay_out, run_days
from lrpsim_jit import Array
from scenarios.model.design import Design
from scenarios.model.recorded_days import RecordedDays

_VISITS_PER_BATCH = 500_000  # in SimPy. Fewer take less time than starting a process does
_OPERATING_RULES_SLOWDOWN = 3
_COMPILED_SPEEDUP = 100


class FixedRoutes:
    """A `DrivenDesign` with fixed (a priori) routes. Raises InputError if the design cannot be driven."""

    def __init__(self, model: Model, design: Design) -> None:
        self.model = model
        self.itinerary = lay_out(model, design)
        self.design = self.itinerary.design
        self.planned = self.itinerary.planned

    @cached_property
    def _engine(self) -> Engine:
        return Engine(self.itinerary)

    def is_driven_like(self, other: DrivenDesign) -> bool:
        if not (isinstance(other, FixedRoutes) and self.model.scenario.is_steered_like(other.model.scenario)):
            return False
        # A dispatcher or a process may make use of any depot and its size.
        has_same_choices = not self.model.scenario.is_steered or self.design == other.design
        return has_same_choices and self.itinerary.is_driven_like(other.itinerary)

    def days(self, stream: int, replications: range, engine: str, workers: int = 1) -> Days:
        return run_days(self.itinerary, stream, replications.start, len(replications), engine, workers)

    def logged_days(
        self, days: RecordedDays | int, write: EventWriter, observer: Observer | None, workers: int
    ) -> Days:
        if isinstance(days, int):
            logs = self._engine.days(0, days, observer)
        else:
            logs = given_days(self.itinerary, days.quantities, days.unit_volumes, observer=observer)
        tally = Tally()

        def events() -> Iterator[Event]:
            for log in logs:
                tally.add(log)
                yield from log

        write(events())
        return described(tally.days(), self.itinerary)

    def day_run(self, replication: int) -> DayRun:
        return DayRun.of(self._engine, replication)

    def given_day_run(self, replication: int, demands: Sequence[float], unit_volumes: Array | None) -> DayRun:
        itinerary = self.itinerary.with_orders(demands).with_unit_volumes(unit_volumes)
        return DayRun(Engine(itinerary), replication, demands)

    def costing(self, workers: int) -> FixedCosting:
        return FixedCosting(self.itinerary)

    def process_batches(self, count: int, engine: str) -> int:
        visits = count * len(self.itinerary.customers)
        if self.itinerary.operated:
            visits *= _OPERATING_RULES_SLOWDOWN
        return visits // (_VISITS_PER_BATCH * (_COMPILED_SPEEDUP if engine == "compiled" else 1))

    def scales_on_threads(self, engine: str) -> bool:
        return engine == "compiled"
