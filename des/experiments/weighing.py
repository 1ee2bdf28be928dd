"""Bad decision or bad luck: what each choice costs on the real day, and on days that look the same to the driver.

The vehicle is put into fresh days with its place, time and load. Later decisions are the policy's. A fresh day agrees
with what the driver has seen: who on the route has ordered, which depot was open or closed, and, where demands are
correlated, about how much the stops so far have taken.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from des.experiments.day_run import DayRun, cost_of, unpriced_failures
from des.experiments.resuming import ResumedVehicle, vehicle_at
from des.processes.changes import Change, Changes, Disruption
from des.processes.day import SimulatedDay
from des.processes.depots import OpenDepots
from des.processes.engine import Engine
from des.processes.stops import RoutePlan, Stop
from des.processes.vehicle import Vehicle
from des.results import statistics
from des.results.events import Event
from des.results.statistics import Estimate
from des.sampling.demands import sample
from des.sampling.streams import Stream
from lrpsim_jit import Array
from scenarios.errors import InputError

_VISITS = 40_000  # about a second of simulation
_FEWEST_DAYS, _MOST_DAYS = 100, 2000
_CANDIDATES_PER_DAY = 20  # of which the one most like the real day is taken
_MOST_DEMANDS = 5_000_000
_KNOWN_ALL_DAY = ("start", "shortage", "queue", "break", "traffic")


class Choice(NamedTuple):
    """What the rest of the day costs after a choice. `let_down` counts deliveries short or late at no price."""

    on_average: Estimate
    today: float
    let_down: float
    let_down_today: int


class Weighing(NamedTuple):
    """The choice that was `made` at a decision, against the `other` one.

    The costs are those of the vehicle, or with `of_all` those of all vehicles. `gain` is the cost that the other
    choice saves, and `spared` the deliveries that it keeps from being short or late at no price.
    """

    decision: Event
    made: Choice
    other: Choice
    gain: Estimate
    days: int
    of_all: bool
    spared: Estimate


def check_weighable(run: DayRun) -> None:
    """Raise InputError if the day has code whose memory a fresh day could not take over."""
    if run.engine.scenario.is_steered:
        raise InputError(
            "A decision cannot be weighed on a day with a dispatcher or with your own processes, because lrpsim cannot "
            "carry what they remember over to other days. To see the other choice on this day, use the what-if change "
            "restock.CUSTOMER=true or false."
        )


def weigh(run: DayRun, events: Sequence[Event], decision: Event, days: int | None = None) -> Weighing:
    """Weigh one decision among the `events` of `run`. Raises InputError if too few fresh days agree with the past."""
    number = decision.vehicle or 0
    past = [event for event in events[: events.index(decision)] if event.vehicle == number]
    snapshot = vehicle_at(run, decision)
    of_all = run.engine.scenario.operations.vehicles_meet
    visits_per_day = 2 * (len(run.drawn) if of_all else len(snapshot.route.stops))
    days = days or int(np.clip(_VISITS // visits_per_day, _FEWEST_DAYS, _MOST_DAYS))
    made = Change("restock", decision.target or "", bool(decision.restock))
    other = made._replace(value=not decision.restock)

    def make_vehicle(day: SimulatedDay, depots: OpenDepots, planned: RoutePlan, route: RoutePlan) -> Vehicle:
        if route.vehicle == number:
            return ResumedVehicle(day, depots, snapshot, past, decision)
        return Vehicle(day, depots, planned, route)

    engine = Engine(run.engine.itinerary, Stream.WEIGHING)
    known = _known_changes(run, events, past)
    only = None if of_all else number
    results = []
    for replication, demands, pickups in _fresh_days(run, snapshot.route, past, 2 * days):
        changes = known.then(*pickups)
        logs = [
            engine.day(replication, demands, changes=changes.then(choice), only=only, make_vehicle=make_vehicle)
            for choice in (made, other)
        ]
        if not _contradicts(logs[0], past):
            results.append([_rest_of_day(log, decision, of_all) for log in logs])
        if len(results) == days:
            break
    if len(results) < 2:
        raise InputError(
            "This decision cannot be weighed, because too few simulated days match what the driver has seen so far. "
            "Choose an earlier decision of this vehicle."
        )
    made_results, other_results = np.array(results).transpose(1, 2, 0)
    gain, spared = map(statistics.mean, (made_results - other_results).round(9))
    return Weighing(
        decision=decision,
        made=_choice(made_results, _rest_of_day(events, decision, of_all)),
        other=_choice(other_results, _rest_of_day(run.then(other).events(), decision, of_all)),
        gain=gain,
        days=len(results),
        of_all=of_all,
        spared=spared,
    )


def _choice(on_fresh_days: Array, today: tuple[float, int]) -> Choice:
    """Summarise a choice's costs and unpriced failures."""
    costs, failures = on_fresh_days
    cost_today, failures_today = today
    return Choice(statistics.mean_amount(costs), cost_today, float(failures.mean()), failures_today)


def _rest_of_day(log: Sequence[Event], decision: Event, of_all: bool) -> tuple[float, int]:
    """Return the cost and the unpriced failures in `log`, from its decision before the same customer on."""
    key = "decision", decision.vehicle, decision.target
    start = next(k for k, event in enumerate(log) if (event.event, event.vehicle, event.target) == key)
    rest = [event for event in log[start:] if of_all or event.vehicle == decision.vehicle]
    return cost_of(rest) - _pay_earned_before(rest, decision.time), unpriced_failures(rest)


def _pay_earned_before(events: Sequence[Event], time: float) -> float:
    """Return the drivers' pay for the work before `time`. The log books a driver's whole pay at the finish."""
    finishes = ((e.cost, e.time, e.duration) for e in events if e.cost_kind == "time" and e.duration)
    return sum(pay * max(0.0, 1 - (end - time) / duration) for pay, end, duration in finishes)


def _known_changes(run: DayRun, events: Sequence[Event], past: Sequence[Event]) -> Changes:
    """Return the changes that hold on the fresh days. A depot that was found closed keeps the real day's outages."""
    found_closed = {event.node or "" for event in past if (event.event, event.detail) == ("turned_away", "closed")}
    seen_removals = {Change("outage", event.node or "") for event in past if event.event == "refill"}
    known = [change for change in run.changes if change.kind in _KNOWN_ALL_DAY or change in seen_removals]
    known += [Change("outage", depot) for depot in sorted(found_closed)]
    known += [Change("outage", depot, outage) for depot, outage in _outages_in(events) if depot in found_closed]
    return Changes(tuple(known))


def _outages_in(log: Sequence[Event]) -> list[tuple[str, Disruption]]:
    """Return the outages in a log, each with its depot."""
    return [(e.node or "", Disruption(e.time, e.duration or math.inf)) for e in log if e.event == "outage"]


def _contradicts(log: Sequence[Event], past: Sequence[Event]) -> bool:
    """Tell whether a fresh day's `log` has a depot closed at a time when it loaded the vehicle on the real day."""
    outages = _outages_in(log)
    return any(
        event.node == depot and start <= event.time < start + duration
        for event in past
        if event.event == "refill"
        for depot, (start, duration) in outages
    )


def _fresh_days(
    run: DayRun, route: RoutePlan, past: Sequence[Event], count: int
) -> Iterator[tuple[int, list[float], list[Change]]]:
    """Yield the replication, the demands and the route's pickups of `count` fresh days, the most similar first."""
    scenario = run.engine.scenario
    sampler = run.engine.itinerary.model.sampler
    if scenario.correlation or scenario.ordering.common_part or scenario.demand_model:
        real = np.array(run.demands)
        candidates = max(count, min(_CANDIDATES_PER_DAY * count // 2, _MOST_DEMANDS // len(real)))
        demands = sample(sampler, int(Stream.WEIGHING), 0, candidates)
        seen = sorted({scenario.instance.customer_nodes[e.node or ""] for e in past if e.event == "deliver"})
        distances = abs(demands[seen].sum(axis=0) - real[seen].sum())
        replications = np.argsort(distances, kind="stable")[:count]
    else:
        demands = sample(sampler, int(Stream.WEIGHING), 0, count)
        replications = np.arange(count)
    pickups = run.engine.itinerary.model.pickups(Stream.WEIGHING, 0, demands.shape[1])[:, replications]
    demands = demands[:, replications]
    visited = sum(event.event == "arrive" and event.amount is not None for event in past)
    for stop in route.stops[:visited]:
        if stop.covered or stop.max_delivery < math.inf:
            demands[stop.node] = _agreeing_with_split(demands[stop.node], stop, run.demands)
            if len(pickups):
                pickups[stop.node] = _agreeing_with_split(pickups[stop.node], stop, run.pickups)
    if scenario.skip_without_order:
        for stop in route.stops:
            _make_always_order(stop, demands, pickups)
    collecting = route.stops if len(pickups) else []
    for day, replication in enumerate(replications.tolist()):
        changes = [Change("pickup", stop.id, float(pickups[stop.node, day])) for stop in collecting]
        yield replication, demands[:, day].tolist(), changes


def _agreeing_with_split(demands: Array, stop: Stop, real: Sequence[float]) -> Array:
    """Replace a customer's demands that disagree with what `stop`, a part of a split delivery, has shown."""
    agrees = np.clip(demands - stop.covered, 0, stop.max_delivery) == stop.demand(real)
    replacements = np.resize(demands[agrees], len(demands)) if agrees.any() else real[stop.node]
    return np.where(agrees, demands, replacements)


def _make_always_order(stop: Stop, demands: Array, pickups: Array) -> None:
    """Replace a customer's amounts on days without an order for `stop` by those of the other days, in turn."""
    rows = [(demands[stop.node], stop.expected_demand)]
    if len(pickups):
        rows.append((pickups[stop.node], stop.expected_pickup))
    has_order = np.any([amounts > stop.covered for amounts, _ in rows], axis=0)
    for amounts, expected in rows:
        replacements = np.resize(amounts[has_order], len(amounts)) if has_order.any() else stop.covered + expected
        amounts[:] = np.where(has_order, amounts, replacements)
