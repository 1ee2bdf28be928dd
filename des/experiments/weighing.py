"""Bad decision or bad luck: what each choice costs on this day, and on days that the driver cannot tell from it.

The vehicle is put into fresh days with its place, time and load. Later decisions are the policy's. A fresh day agrees
with what the driver has seen: who on the route has ordered, which depot was open or closed, and, where customers are
busy together, about how much the stops so far have taken.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from des.experiments.day_run import DayRun, cost_of, let_down
from des.experiments.resuming import Resumed, vehicle_at
from des.processes.changes import Change, Changes, Mishap
from des.processes.day import Day
from des.processes.depots import Network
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

_VISITS = 40_000  # about a second
_FEWEST_DAYS, _MOST_DAYS = 100, 2000
_CANDIDATES = 20  # for each fresh day, of which the likest is taken
_MOST_DEMANDS = 5_000_000
_KNOWN_ALL_DAY = ("start", "shortage", "queue", "break", "traffic")


class Choice(NamedTuple):
    """What the rest of the day costs after it, and how many deliveries it leaves short or late at no price."""

    on_average: Estimate
    today: float
    let_down: float
    let_down_today: int


class Weighing(NamedTuple):
    """The costs are those of the vehicle, or with `of_all` of all vehicles. `gain` is that of the other choice.

    It also spares `spared` deliveries from being short or late at no price.
    """

    decision: Event
    made: Choice
    other: Choice
    gain: Estimate
    days: int
    of_all: bool
    spared: Estimate


def weigh(run: DayRun, events: Sequence[Event], decision: Event, days: int | None = None) -> Weighing:
    scenario, number, customer = run.engine.scenario, decision.vehicle or 0, decision.target or ""
    past = [event for event in events[: events.index(decision)] if event.vehicle == number]
    then, of_all = vehicle_at(run, decision), scenario.operations.vehicles_meet
    visits = 2 * (len(run.drawn) if of_all else len(then.route.stops))
    days = days or int(np.clip(_VISITS // visits, _FEWEST_DAYS, _MOST_DAYS))
    choices = [Change("restock", customer, bool(decision.restock)), Change("restock", customer, not decision.restock)]

    def rest_of(log: Sequence[Event]) -> tuple[float, int]:
        start = next(k for k, e in enumerate(log) if (e.event, e.vehicle, e.target) == ("decision", number, customer))
        rest = [event for event in log[start:] if of_all or event.vehicle == number]
        return cost_of(rest) - _paid_before(rest, decision.time), let_down(rest)

    def vehicle(day: Day, network: Network, planned: RoutePlan, route: RoutePlan) -> Vehicle:
        if route.vehicle == number:
            return Resumed(day, network, then, past, decision)
        return Vehicle(day, network, planned, route)

    engine, known, costs = Engine(run.engine.itinerary, Stream.WEIGHING), _known(run, events, past), []
    for replication, demands in _fresh_days(run, then.route, past, 2 * days):
        logs = [
            engine.day(replication, demands, changes=known.then(c), only=None if of_all else number, vehicle=vehicle)
            for c in choices
        ]
        if not _contradicts(logs[0], past):
            costs.append([rest_of(log) for log in logs])
        if len(costs) == days:
            break
    if len(costs) < 2:
        raise InputError("this decision cannot be weighed: hardly any other day agrees with what the driver has seen")
    today = rest_of(events), rest_of(run.then(choices[1]).events())
    made, other = np.array(costs).transpose(1, 2, 0)
    first, second = (
        Choice(statistics.mean(cost), now[0], float(missed.mean()), now[1])
        for (cost, missed), now in zip((made, other), today, strict=True)
    )
    gain, spared = map(statistics.mean, (made - other).round(9))
    return Weighing(decision, first, second, gain, len(costs), of_all, spared)


def _paid_before(events: Sequence[Event], time: float) -> float:
    """A driver's whole pay is booked at the finish."""
    finishes = ((e.cost, e.time, e.duration) for e in events if e.cost_kind == "time" and e.duration)
    return sum(pay * max(0.0, 1 - (end - time) / lasted) for pay, end, lasted in finishes)


def _known(run: DayRun, events: Sequence[Event], past: Sequence[Event]) -> Changes:
    """The changes that hold on the fresh days. A depot that has turned the vehicle away has today's outages."""
    met = {event.node or "" for event in past if (event.event, event.detail) == ("turned_away", "closed")}
    loaded_at = {event.node for event in past if event.event == "refill"}
    found_open = {Change("outage", depot or "") for depot in loaded_at}
    known = [change for change in run.changes if change.kind in _KNOWN_ALL_DAY or change in found_open]
    known += [Change("outage", depot) for depot in sorted(met)]
    known += [Change("outage", e.node or "", _span(e)) for e in events if e.event == "outage" and e.node in met]
    return Changes(tuple(known))


def _span(outage: Event) -> Mishap:
    return Mishap(outage.time, outage.duration or math.inf)


def _contradicts(log: Sequence[Event], past: Sequence[Event]) -> bool:
    """Whether a depot is closed at a time when it loaded the vehicle."""
    outages = [(event.node, _span(event)) for event in log if event.event == "outage"]
    return any(
        event.node == depot and start <= event.time < start + duration
        for event in past
        if event.event == "refill"
        for depot, (start, duration) in outages
    )


def _fresh_days(run: DayRun, route: RoutePlan, past: Sequence[Event], count: int) -> Iterator[tuple[int, list[float]]]:
    """Each one's replication and demands, the likest first."""
    scenario, real = run.engine.scenario, np.array(run.demands)
    is_joint = bool(scenario.correlation or scenario.common_part)
    drawn = max(count, min(_CANDIDATES * count // 2, _MOST_DEMANDS // len(real))) if is_joint else count
    demands = sample(run.engine.itinerary.model.sampler, int(Stream.WEIGHING), 0, drawn)
    seen = sorted({scenario.instance.customer_nodes[event.node or ""] for event in past if event.event == "deliver"})
    order = np.arange(count)
    if is_joint:
        order = np.argsort(abs(demands[seen].sum(axis=0) - real[seen].sum()), kind="stable")[:count]
    demands = demands[:, order]
    for stop in route.stops[: sum(event.event == "arrive" and event.amount is not None for event in past)]:
        if stop.covered or stop.most < math.inf:
            demands[stop.node] = _as_learnt(demands[stop.node], stop, run.demands)
    if scenario.skip_without_order:
        for stop in route.stops:
            demands[stop.node] = _with_an_order(demands[stop.node], stop.covered, stop.expected_demand)
    return zip(order.tolist(), (day.tolist() for day in demands.T), strict=True)


def _as_learnt(demands: Array, stop: Stop, real: Sequence[float]) -> Array:
    """A stop that takes part of a customer's demand tells of the other parts."""
    agrees = np.clip(demands - stop.covered, 0, stop.most) == stop.demand(real)
    return np.where(agrees, demands, np.resize(demands[agrees], len(demands)) if agrees.any() else real[stop.node])


def _with_an_order(demands: Array, covered: float, expected: float) -> Array:
    """The days without one take those of the others in turn."""
    orders = demands[demands > covered]
    stand_ins = np.resize(orders, len(demands)) if len(orders) else covered + expected
    return np.where(demands > covered, demands, stand_ins)
