"""Driving a design on many days: spread over workers, or in SimPy with a trace."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from des.driven_design import DrivenDesign, EventWriter
from des.forecast.interval import Forecast, forecast_of
from des.model import Model
from des.processes.engine import Observer
from des.results.days import Days, join
from des.results.events import Event
from des.results.traces import write_trace
from des.sampling.streams import Stream
from des.simulation import choose_engine
from lrpsim.jobs.laying_out import laid_out
from lrpsim.output.files import TRACE, checked_path
from lrpsim.output.inputs import input_files
from lrpsim.parallel import in_order
from scenarios.model.design import Design
from scenarios.model.recorded_days import RecordedDays
from scenarios.model.scenario import Scenario
from scenarios.model.user_code import short_name

_BATCHES_PER_WORKER = 4  # at least, so that the workers finish at about the same time


def many_days(
    driven: DrivenDesign,
    first: int,
    count: int,
    *,
    engine: str = "auto",
    workers: int = 1,
    scheduler: str | None = None,
    stream: int = Stream.REPORT,
) -> Days:
    """Simulate `count` replications from `first` on: on a cluster, in processes where that pays, or on threads."""
    engine = choose_engine(driven.model, engine)
    replications = range(first, first + count)
    process_batches = driven.process_batches(count, engine)
    is_worth_processes = workers > 1 and process_batches > 0 and not driven.scales_on_threads(engine)
    if scheduler is None and not is_worth_processes:
        return _with_names(driven.days(stream, replications, engine, workers), driven)
    size = math.ceil(count / max(_BATCHES_PER_WORKER * workers, process_batches))
    batches = [replications[start : start + size] for start in range(0, count, size)]
    run_batch = partial(_run_batch, driven.model.scenario, driven.design, stream, engine)
    return _with_names(join(in_order(run_batch, batches, workers, scheduler)), driven)


def _with_names(days: Days, driven: DrivenDesign) -> Days:
    """Add the names of the dispatcher and the processes that took part in the days."""
    scenario = driven.model.scenario
    dispatcher = None if scenario.dispatcher is None else short_name(scenario.dispatcher)
    return replace(days, dispatcher=dispatcher, processes=tuple(map(short_name, scenario.processes)))


def _run_batch(scenario: Scenario, design: Design, stream: int, engine: str, replications: range) -> Days:
    return laid_out(Model(scenario), design).days(stream, replications, engine)


def watched_days(
    driven: DrivenDesign,
    days: RecordedDays | int,
    trace: str | Path | None,
    observer: Observer | None = None,
    workers: int = 1,
) -> Days:
    """Run recorded days, or that many replications, in SimPy. Write their events to `trace` if there is one."""
    write = event_writer(driven.model.scenario, trace)
    return _with_names(driven.logged_days(days, write, observer, workers), driven)


def event_writer(scenario: Scenario, trace: str | Path | None) -> EventWriter:
    """Return a function that reads all events, and writes them to `trace` if there is one."""

    def write(events: Iterator[Event]) -> None:
        if trace is None:
            deque(events, maxlen=0)  # the days only run while their events are read
        else:
            write_trace(checked_path(trace, TRACE, input_files(scenario)), events)

    return write


def forecast_for(driven: DrivenDesign, workers: int, bad_day: float | None = None) -> Forecast | None:
    return forecast_of(driven.costing(workers), bad_day)
