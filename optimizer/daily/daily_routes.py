"""A design whose routes are planned each morning, as the jobs use it."""

from collections.abc import Iterator, Sequence

from des.driven_design import DrivenDesign, EventWriter
from des.experiments.day_run import DayRun
from des.model import Model
from des.processes.engine import Engine, Observer
from des.results.days import Days
from des.results.events import Event
from des.results.tally import tally
from des.sampling.streams import Stream
from lrpsim_jit import Array
from optimizer.daily.costing import DailyCosting
from optimizer.daily.effort import planned_days
from optimizer.daily.morning_engine import MorningEngine
from optimizer.daily.plans import DailyPlans, with_use
from scenarios.model.design import Design
from scenarios.model.recorded_days import RecordedDays

_SECONDS_PER_BATCH = 20  # of planning. Threads finish less work sooner than processes do


class DailyRoutes:
    """A `DrivenDesign` with daily routes. Raises InputError if the design has defects."""

    def __init__(self, model: Model, design: Design) -> None:
        self.model = model
        self.design = design
        self._plans = DailyPlans(model, design)
        self.planned = self._plans.planned

    def is_driven_like(self, other: DrivenDesign) -> bool:
        is_steered_alike = self.model.scenario.is_steered_like(other.model.scenario)
        return isinstance(other, DailyRoutes) and self.design == other.design and is_steered_alike

    def days(self, stream: int, replications: range, engine: str, workers: int = 1) -> Days:
        return self._plans.days(stream, replications.start, len(replications), engine, workers)

    def logged_days(
        self, days: RecordedDays | int, write: EventWriter, observer: Observer | None, workers: int
    ) -> Days:
        if isinstance(days, int):
            itineraries = self._plans.itineraries(self._plans.orders(Stream.REPORT, 0, days), workers)
        else:
            itineraries = self._plans.itineraries(days.quantities, workers, days.unit_volumes)
        results: list[Days] = []

        def events() -> Iterator[Event]:
            for replication, itinerary in enumerate(itineraries):
                log = next(Engine(itinerary).days(replication, 1, observer))
                results.append(with_use(tally([log]), itinerary))
                yield from log

        write(events())
        return self._plans.joined(results, "simpy")

    def day_run(self, replication: int) -> DayRun:
        orders = self._plans.orders(Stream.REPORT, replication, 1)[0]
        return self.given_day_run(replication, orders.tolist(), None)

    def given_day_run(self, replication: int, demands: Sequence[float], unit_volumes: Array | None) -> DayRun:
        return DayRun.of(MorningEngine(self._plans, demands, unit_volumes), replication)

    def costing(self, workers: int) -> DailyCosting:
        return DailyCosting(self._plans, planned_days(self.model), workers)

    def process_batches(self, count: int, engine: str) -> int:
        return count // planned_days(self.model, _SECONDS_PER_BATCH)

    def scales_on_threads(self, engine: str) -> bool:
        return engine == "compiled" and not self.model.scenario.ordering.is_uncertain
