"""What the jobs share: laying out a user's design, and driving it on many days."""

import gc
import math
from collections import deque
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields, replace
from functools import partial
from pathlib import Path

import numpy as np

from des.experiments.day_run import DayRun
from des.feasibility import violations
from des.forecast.evidence import Costing, FixedCosting
from des.forecast.interval import Forecast, forecast_of
from des.hazards import chances_of
from des.itinerary import Itinerary
from des.model import Model
from des.processes.engine import Engine, Observer, given_days
from des.results.days import Days, join
from des.results.events import Event
from des.results.summary import Summary
from des.results.tally import Tally
from des.results.tally import tally as tally_of
from des.results.traces import write_trace
from des.sampling.demands import sample
from des.sampling.streams import Stream
from des.simulation import choose_engine, lay_out, run_days
from lrpsim.output.files import TRACE, checked_path
from lrpsim.output.inputs import input_files
from lrpsim.parallel import in_order
from lrpsim.views.tables.design import overflow_sentence
from lrpsim.views.tables.limits import unpriced_sentences
from optimizer.daily.costing import DailyCosting
from optimizer.daily.morning_engine import morning_run
from optimizer.daily.plans import DailyPlans, planned_days, with_use
from optimizer.problem.settings import SearchSettings
from scenarios.checks.idle_disruptions import idle_disruptions
from scenarios.checks.oversize import check_limits
from scenarios.errors import InputError, refuse, warn
from scenarios.model.design import Design
from scenarios.model.instance import History
from scenarios.model.operations import Outage
from scenarios.model.recorded_days import RecordedDays, recorded_day, with_unit_volumes
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import defects, forced_depot_conflicts, opens_as_forced

_VISITS_WORTH_SPREADING = 500_000  # fewer take less time than starting processes does
_COMPILED_LEAD = 100
_SECONDS_WORTH_SPREADING = 20  # of planning. Less is done sooner by threads
_MOST_WARNINGS = 5
_OBJECTS_BETWEEN_COLLECTIONS = 500_000


Driven = Itinerary | DailyPlans
"""A design as it is driven: on fixed routes, or on those of each morning."""

DayRuns = Callable[[int, Sequence[float] | None], DayRun]
"""From a replication, and the day's demands unless they are drawn, to that day."""


def laid_out(model: Model, design: Design) -> Driven:
    return DailyPlans(model, design) if model.scenario.is_daily else lay_out(model, design)


def fixed_itinerary_of(scenario: Scenario, design: Design, job: str) -> Itinerary:
    """For a job that is about the drivers' policy."""
    if isinstance(itinerary := itinerary_of(scenario, design), DailyPlans):
        raise InputError(f"{job} needs routes = fixed: under daily routes drivers know every order, and need no policy")
    return itinerary


def check_types(scenario: object, design: object) -> None:
    if not isinstance(scenario, Scenario) or not isinstance(design, Design):
        raise TypeError("expected a Scenario from lrpsim.load and a Design from lrpsim.solve or lrpsim.load_design")


def itinerary_of(scenario: Scenario, design: Design, rivals: Collection[Design] = ()) -> Driven:
    """Check a user's design and lay it out. It is driven even if it is overloaded, with a warning.

    Raises InputError if the design contradicts `force_open` or `force_closed`, or if a scheduled disruption cannot
    affect it. In a comparison, it is enough that these settings apply to one of the `rivals`.
    """
    for each in (design, *rivals):
        check_types(scenario, each)
    check_limits(scenario)
    refuse(defects(scenario, design))
    designs = [design, *(rival for rival in rivals if not any(defects(scenario, rival, whatever_the_loads=True)))]
    if not any(opens_as_forced(scenario, each) for each in designs):
        refuse(map(forced_depot_problem, forced_depot_conflicts(scenario, design)))
    check_disruptions(scenario, designs)
    broken = violations(scenario, design)
    for violation in broken[:_MOST_WARNINGS]:
        warn(f"The design breaks a limit: {violation}. It is simulated anyway.")
    if len(broken) > _MOST_WARNINGS:
        warn(f"The design breaks {len(broken)} limits in all. Only the first {_MOST_WARNINGS} are listed.")
    return laid_out(Model(scenario), design)


def forced_depot_problem(conflict: str) -> str:
    return (
        f"The design contradicts the scenario: {conflict}. Change the design or that setting. "
        "To get a design that obeys the setting, run solve."
    )


def check_disruptions(scenario: Scenario, designs: Sequence[Design]) -> None:
    """Raise InputError for a scheduled breakdown or outage that can affect none of the designs.

    A design may avoid a depot because of its outage, and its result is then right. That only gives a warning. So does
    any disruption of a solved scenario, since the run must still open.
    """
    first, *others = (idle_disruptions(scenario, design) for design in designs)
    opened = {depot.id for design in designs for depot in design.depots}
    for disruption, problem in first.items():
        if all(disruption in idle for idle in others):
            is_avoided = isinstance(disruption, Outage) and disruption.depot not in opened
            if not (is_avoided or _was_solved(scenario)):
                raise InputError(problem)
            warn(problem)


def _was_solved(scenario: Scenario) -> bool:
    """Tell whether the scenario is that of a solution or a run folder, in which `solve` states every search setting."""
    return scenario.search.keys() >= {setting.name for setting in fields(SearchSettings)}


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


def costing_of(driven: Driven, workers: int) -> Costing:
    if isinstance(driven, DailyPlans):
        return DailyCosting(driven, planned_days(driven.model), workers)
    return FixedCosting(driven)


def forecast_for(scenario: Scenario, design: Design, workers: int, bad_day: float | None = None) -> Forecast | None:
    return forecast_of(costing_of(laid_out(Model(scenario), design), workers), bad_day)


def day_runs(driven: Driven) -> DayRuns:
    engine = None if isinstance(driven, DailyPlans) else Engine(driven)

    def run(replication: int, demands: Sequence[float] | None) -> DayRun:
        if demands is None:
            demands = sample(driven.model.sampler, int(Stream.REPORT), replication, 1)[:, 0].tolist()
        if isinstance(driven, DailyPlans):
            return morning_run(driven, replication, demands)
        assert engine is not None
        return DayRun(engine, replication, demands)

    return run


def recorded_run(scenario: Scenario, design: Design, date: str) -> DayRun:
    """Return the day of the order history that has this date. Raises InputError if there is none."""
    check_types(scenario, design)
    number, day = recorded_day(scenario, date)
    check_limits(scenario, day)
    driven = for_recorded_days(scenario, design)
    orders = day.quantities[0].tolist()
    if isinstance(driven, DailyPlans):
        return morning_run(driven, number, orders, day.unit_volumes_on(0))
    return DayRun(Engine(driven.with_unit_volumes(day.unit_volumes_on(0))), number, orders)


def for_recorded_days(scenario: Scenario, design: Design) -> Driven:
    """Lay out a design for drivers who know nothing of the orders that came after it was made.

    A customer whose volume per unit was not known before gets that of the later orders.
    """
    known = as_known_before(scenario)
    if known is not scenario and scenario.has_volume:
        before = known.instance.bulk
        known = with_unit_volumes(known, np.where(before > 0, before, scenario.instance.bulk))
    return itinerary_of(known, design)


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
    itinerary: Driven,
    first: int,
    count: int,
    *,
    engine: str = "auto",
    workers: int = 1,
    scheduler: str | None = None,
    stream: int = Stream.REPORT,
) -> Days:
    """As `run_days`, spread over a cluster, or over processes if it is a large batch for SimPy or to plan."""
    engine, scenario = choose_engine(itinerary.model, engine), itinerary.model.scenario
    if isinstance(itinerary, DailyPlans):
        shares = count // planned_days(itinerary.model, _SECONDS_WORTH_SPREADING)
    else:
        visits = count * len(itinerary.customers) * (3 if itinerary.operated else 1)
        shares = visits // _VISITS_WORTH_SPREADING // (_COMPILED_LEAD if engine == "compiled" else 1)
    suits_threads = engine == "compiled" and not (scenario.is_daily and scenario.uncertain)
    if scheduler is None and (workers == 1 or not shares or suits_threads):
        return _days(itinerary, stream, engine, range(first, first + count), workers)
    size = math.ceil(count / max(4 * workers, shares))
    batches = [range(first, first + count)[start : start + size] for start in range(0, count, size)]
    return join(in_order(partial(_batch, scenario, itinerary.design, stream, engine), batches, workers, scheduler))


def _days(driven: Driven, stream: int, engine: str, days: range, workers: int = 1) -> Days:
    if isinstance(driven, DailyPlans):
        return driven.days(stream, days.start, len(days), engine, workers)
    return run_days(driven, stream, days.start, len(days), engine, workers)


def _batch(scenario: Scenario, design: Design, stream: int, engine: str, days: range) -> Days:
    return _days(laid_out(Model(scenario), design), stream, engine, days)


def watched_days(
    driven: Driven,
    days: RecordedDays | int,
    trace: str | Path | None,
    observer: Observer | None = None,
    workers: int = 1,
) -> Days:
    """In SimPy, with the events written to `trace`. `days` are recorded ones, or how many to simulate."""
    tally, parts = Tally(), list[Days]()

    def fixed(itinerary: Itinerary) -> Iterator[Event]:
        if isinstance(days, int):
            logs = Engine(itinerary).days(0, days, observer)
        else:
            logs = given_days(itinerary, days.quantities, days.unit_volumes, observer=observer)
        for day in logs:
            tally.add(day)
            yield from day

    def daily(plans: DailyPlans) -> Iterator[Event]:
        if isinstance(days, int):
            itineraries = plans.itineraries(plans.orders(Stream.REPORT, 0, days), workers)
        else:
            itineraries = plans.itineraries(days.quantities, workers, days.unit_volumes)
        for replication, itinerary in enumerate(itineraries):
            day = next(Engine(itinerary).days(replication, 1, observer))
            parts.append(with_use(tally_of([day]), itinerary))
            yield from day

    events = daily(driven) if isinstance(driven, DailyPlans) else fixed(driven)
    if trace is None:
        deque(events, maxlen=0)
    else:
        write_trace(checked_path(trace, TRACE, input_files(driven.model.scenario)), events)
    if isinstance(driven, DailyPlans):
        return driven.finished(parts, "simpy")
    return replace(tally.days(), chances=chances_of(driven))
