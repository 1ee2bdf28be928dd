"""What the jobs share: laying out a user's design, and driving it on many days."""

import gc
import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from des.feasibility import violations
from des.forecast.interval import Forecast, forecast_of
from des.hazards import chances_of
from des.itinerary import Itinerary
from des.model import Model
from des.processes.engine import Engine
from des.results.days import Days, join
from des.results.events import Event
from des.results.summary import Summary
from des.results.tally import Tally
from des.results.traces import write_trace
from des.sampling.streams import Stream
from des.simulation import choose_engine, lay_out, run_days
from lrpsim.parallel import in_order
from lrpsim.views.tables.design import overflow_sentence
from lrpsim.views.tables.limits import unpriced_sentences
from scenarios.design import Design
from scenarios.errors import refuse, warn
from scenarios.feasibility import defects
from scenarios.instance import History
from scenarios.scenario import Scenario

_VISITS_WORTH_SPREADING = 500_000  # fewer take less time than starting processes does
_COMPILED_LEAD = 100
_MOST_WARNINGS = 5
_OBJECTS_BETWEEN_COLLECTIONS = 500_000


def itinerary_of(scenario: Scenario, design: Design) -> Itinerary:
    """Lay out a user's design. It is driven even if it is overloaded, with a warning."""
    if not isinstance(scenario, Scenario) or not isinstance(design, Design):
        raise TypeError("expected a Scenario from lrpsim.load and a Design from lrpsim.solve or lrpsim.load_design")
    refuse(defects(scenario, design))
    itinerary, overloads = lay_out(Model(scenario), design), violations(scenario, design)
    for overload in overloads[:_MOST_WARNINGS]:
        warn(f"{overload}; it is simulated anyway")
    if len(overloads) > _MOST_WARNINGS:
        warn(f"{len(overloads) - _MOST_WARNINGS} more limits are exceeded")
    for breakdown in scenario.operations.breakdowns:
        if breakdown.vehicle > len(design.routes):
            warn(f"breakdowns names vehicle {breakdown.vehicle}, but the design has only {len(design.routes)}")
    return itinerary


def first_breach(scenario: Scenario, design: Design) -> str | None:
    """A verdict on such a design has to say so itself, since a warning is not on its page."""
    return next(iter(violations(scenario, design)), None)


@contextmanager
def rarely_collecting() -> Iterator[None]:
    """A large network is millions of objects and little garbage. Looking through them often would double the time."""
    usual = gc.get_threshold()
    gc.set_threshold(max(usual[0], _OBJECTS_BETWEEN_COLLECTIONS), *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def warn_of_the_unpriced(scenario: Scenario, summary: Summary) -> None:
    for sentence in filter(None, (overflow_sentence(scenario, summary), *unpriced_sentences(scenario, summary))):
        warn(sentence)


def forecast_for(scenario: Scenario, design: Design, bad_day: float | None = None) -> Forecast | None:
    return forecast_of(lay_out(Model(scenario), design), bad_day)


def engine_for_recorded_days(scenario: Scenario, design: Design) -> Engine:
    """Its drivers know nothing of orders that came after the design was made. Those take up the room that they did."""
    known = as_known_before(scenario)
    if known is not scenario and scenario.has_volume:
        pairs = zip(known.instance.customers, scenario.instance.customers, strict=True)
        customers = tuple(replace(before, volume_per_unit=now.volume_per_unit) for before, now in pairs)
        known = replace(known, instance=replace(known.instance, customers=customers))
    return Engine(itinerary_of(known, design))


def as_known_before(scenario: Scenario) -> Scenario:
    """Without the orders that came after a design was made."""
    history = scenario.instance.history
    if history is None or history.earlier is None:
        return scenario
    earlier = History(history.earlier_record) if history.earlier_record else None
    return replace(scenario, instance=replace(scenario.instance, customers=history.earlier, history=earlier))


def as_known_now(scenario: Scenario) -> Scenario:
    """For a new design, to which no orders come later."""
    history = scenario.instance.history
    if history is None or history.earlier is None:
        return scenario
    return replace(scenario, instance=replace(scenario.instance, history=History(history.record)))


def many_days(
    itinerary: Itinerary,
    first: int,
    count: int,
    *,
    engine: str = "auto",
    workers: int = 1,
    scheduler: str | None = None,
    stream: int = Stream.REPORT,
) -> Days:
    """As `run_days`, spread over a cluster, or over processes if it is a large batch for SimPy."""
    visits = count * len(itinerary.customers) * (3 if itinerary.operated else 1)
    if (engine := choose_engine(itinerary.model, engine)) == "compiled":
        visits //= _COMPILED_LEAD
    if scheduler is None and (workers == 1 or visits < _VISITS_WORTH_SPREADING or engine == "compiled"):
        return run_days(itinerary, stream, first, count, engine, workers)
    size = math.ceil(count / max(4 * workers, visits // _VISITS_WORTH_SPREADING))
    batches = [range(first, first + count)[start : start + size] for start in range(0, count, size)]
    batch = partial(_batch, itinerary.model.scenario, itinerary.design, stream, engine)
    return join(in_order(batch, batches, workers, scheduler))


def _batch(scenario: Scenario, design: Design, stream: int, engine: str, days: range) -> Days:
    return run_days(lay_out(Model(scenario), design), stream, days.start, len(days), engine)


def add_up(itinerary: Itinerary, days: Iterable[list[Event]], trace: str | Path | None) -> Days:
    """Tally SimPy's days, and write their events to `trace` on the way."""
    tally = Tally()

    def events() -> Iterator[Event]:
        for day in days:
            tally.add(day)
            yield from day

    if trace is None:
        for day in days:
            tally.add(day)
    else:
        write_trace(Path(trace), events())
    return replace(tally.days(), chances=chances_of(itinerary))
