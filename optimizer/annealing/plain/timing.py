"""What a route costs under operating rules, as far as that separates by route.

The kernels take a `Timing` or None. Numba leaves out every branch for it where it is None, so the plain model neither
compiles nor runs any of this. With docks, a route's `rank` is its place in its depot's queue in the morning.
"""

from typing import NamedTuple

import numpy as np

from des.compiled.tables import DEMAND, SERVICE, TRAVEL, build_setting, draw
from des.model import Model
from lrpsim_jit import Array, Record, inner
from optimizer.annealing.state import NONE, State
from optimizer.problem.arrays import Arrays, Problem
from scenarios.operations import Operations

ORDERED, SERVING, ARRIVING, LEAVING = range(4)
"""The first axis of `Timing.samples`: demand in vehicle loads, service time, and the factors on two legs."""

_SLACK = np.float32(1e-6)


class Timing(NamedTuple):
    """`visits` has each customer's earliest and latest start and its service time. `samples[:, customer]` and
    `repairs` have a column per sampled day. Outages hold up a route that loads in a wave by `delays[depot, wave]`, by
    day, and cost it `wave_prices[depot, wave]` besides.
    """

    travel: Array
    visits: Array
    samples: Array
    repairs: Array
    delays: Array
    wave_prices: Array
    docks: int
    """0 if nobody queues."""
    loading_time: float
    refill_time: float
    late_cost: float
    shift_length: float
    overtime_cost: float
    padding: float
    """The share of a leg's time that insertion adds per unit of caution, since the day's times are random."""

    def coarse(self, days: int) -> "Timing":
        return self._replace(samples=np.ascontiguousarray(self.samples[:, :, :days]), repairs=self.repairs[:days])


def build_timing(problem: Problem, travel: Array, model: Model, stream: int, first: int, days: int) -> Timing:
    scenario, rules, order = model.scenario, model.scenario.operations, problem.nodes[: problem.customers]
    setting = build_setting(scenario, [scenario.instance.depots[0].id])
    days = days if scenario.random else 1
    values, known = draw(model, setting, stream, first, days).values[:, order].T, setting.customers[order]
    # Any other day's factor will do for the way back, since the annealer's days need not be the engine's.
    samples = [
        values[DEMAND] / scenario.instance.capacity,
        values[SERVICE] * known["service_time"][:, None],
        values[TRAVEL],
        values[TRAVEL, :, ::-1],
    ]
    return Timing(
        travel=travel,
        visits=np.column_stack([known[name] for name in ("earliest", "latest", "service_time")]),
        samples=np.ascontiguousarray(samples, dtype=np.float32),
        repairs=repair_times(rules, days),
        delays=np.zeros((problem.depots, 1, days), np.float32),
        wave_prices=np.zeros((problem.depots, 1)),
        docks=rules.docks or 0,
        loading_time=float(rules.loading_time),
        refill_time=float(rules.loading_time),
        late_cost=float(rules.late_cost),
        shift_length=float(rules.shift_length or np.inf),
        overtime_cost=float(rules.overtime_cost),
        padding=0.3 * rules.travel_variation,
    )


def repair_times(rules: Operations, days: int) -> Array:
    """Breakdowns are spread evenly over the days, in the quantiles of their exponential time."""
    place = (np.arange(days) * (5**0.5 - 1) / 2 + 0.5 / days) % 1
    repairs = -(rules.repair_time or 0) * np.log(np.minimum(1, place / max(rules.breakdown_probability, 1e-12)))
    return repairs.astype(np.float32)


@inner
def wave_of(timing: Timing, rank: int) -> int:
    return rank // timing.docks if timing.docks else 0


@inner
def wave_price(p: Arrays, timing: Timing, depot: int, wave: int) -> float:
    return timing.wave_prices[depot - len(p.demand), min(wave, timing.wave_prices.shape[1] - 1)]


@inner
def sampled_cost(
    timing: Timing, depot: int, wave: int, stops: Array, terms: Array, state: Array, start: int, days: int
) -> None:
    """Drive a route on so many days from `start`. The rows of `state` become load, cost and clock.

    The rows of `terms` are each stop's detour cost, round trip cost, and restocking limit.
    """
    travel, place = timing.travel, depot
    load, cost, clock = state[0][:days], state[1], state[2]
    zero, one, refill = np.float32(0), np.float32(1), np.float32(timing.refill_time)
    late_cost, departure = np.float32(timing.late_cost), np.float32((wave + 1) * timing.loading_time)
    delays = timing.delays[depot - len(timing.visits), min(wave, timing.delays.shape[1] - 1)][start:]
    for day in range(days):
        load[day], cost[day], clock[day] = one, zero, departure + delays[day]
    for k in range(len(stops)):
        stop = stops[k]
        if k == len(stops) // 2:
            repairs = timing.repairs[start:]
            for day in range(days):
                clock[day] += repairs[day]
        detour, trip, limit = np.float32(terms[0, k]), np.float32(terms[1, k]), np.float32(terms[2, k])
        leg, outward, homeward = travel[place, stop], travel[depot, stop], travel[stop, depot]
        away, earliest, latest = (
            travel[place, depot] + refill,
            np.float32(timing.visits[stop, 0]),
            np.float32(timing.visits[stop, 1]),
        )
        demand, serving = timing.samples[ORDERED, stop][start:], timing.samples[SERVING, stop][start:]
        arriving, leaving = timing.samples[ARRIVING, stop][start:], timing.samples[LEAVING, stop][start:]
        for day in range(days):
            restock = load[day] < limit
            left = (one if restock else load[day]) - demand[day]
            trips = max(zero, np.ceil(-left - _SLACK))
            arrival = clock[day] + (away if restock else zero) + (outward if restock else leg) * arriving[day]
            served = max(arrival, earliest) + trips * (homeward * leaving[day] + refill + outward)
            load[day], clock[day] = left + trips, served + serving[day]
            cost[day] += (detour if restock else zero) + trips * trip + late_cost * max(zero, served - latest)
        place = stop
    homeward, leaving = travel[place, depot], timing.samples[LEAVING, place][start:]
    shift_length, overtime_cost = np.float32(timing.shift_length), np.float32(timing.overtime_cost)
    for day in range(days):
        cost[day] += overtime_cost * max(zero, clock[day] + homeward * leaving[day] - shift_length)


@inner
def timing_guess(timing: Timing, s: State, route: Record, guest: int, guest_after: int) -> float:
    """The route's penalties on padded nominal times, with `guest` (unless NONE) visited after `guest_after`."""
    clock, pace = (wave_of(timing, route.rank) + 1) * timing.loading_time, 1 + timing.padding * s.tally[0].caution
    late, place, before, node = 0.0, route.depot, NONE, route.first
    while True:
        if guest != NONE and before == guest_after:
            stop, guest = guest, NONE
        elif node != NONE:
            stop = before = node
            node = s.nodes[node].next
        else:
            return _penalty(timing, late, clock + pace * timing.travel[place, route.depot])
        clock = max(clock + pace * timing.travel[place, stop], timing.visits[stop, 0])
        late += max(0.0, clock - timing.visits[stop, 1])
        clock, place = clock + timing.visits[stop, 2], stop


@inner
def lone_timing_guess(p: Arrays, timing: Timing, depot: int, rank: int, customer: int) -> float:
    wave = wave_of(timing, rank)
    start = max((wave + 1) * timing.loading_time + timing.travel[depot, customer], timing.visits[customer, 0])
    end = start + timing.visits[customer, 2] + timing.travel[customer, depot]
    return _penalty(timing, max(0.0, start - timing.visits[customer, 1]), end) + wave_price(p, timing, depot, wave)


@inner
def _penalty(timing: Timing, late: float, end: float) -> float:
    return timing.late_cost * late + timing.overtime_cost * max(0.0, end - timing.shift_length)
