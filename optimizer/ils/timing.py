"""Lateness and overtime of a route, on nominal times."""

from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array, Record, inner
from optimizer.ils.state import NONE, State
from optimizer.problem import Problem


class Timing(NamedTuple):
    """`visits` has each customer's earliest and latest start and its service time."""

    active: bool
    travel: Array
    visits: Array
    departure: float
    late_cost: float
    shift_length: float
    overtime_cost: float


def build_timing(problem: Problem) -> Timing:
    scenario, rules = problem.scenario, problem.scenario.operations
    if not (rules.late_cost or rules.overtime_cost):
        return Timing(False, np.zeros((1, 1), np.float32), np.zeros((1, 3)), 0.0, 0.0, 0.0, 0.0)
    windows = [(c.earliest or 0, np.inf if c.latest is None else c.latest) for c in scenario.instance.customers]
    visits = np.ascontiguousarray(np.c_[windows, scenario.service_times][problem.nodes[: problem.customers]])
    terms = rules.loading_time, rules.late_cost, rules.shift_length or np.inf, rules.overtime_cost
    return Timing(True, problem.matrix(scenario.travel_time), visits, *map(float, terms))


@inner
def timing_cost(timing: Timing, s: State, route: Record, backwards: bool, guest: int, guest_after: int) -> float:
    """The route's penalties, with `guest` (unless NONE) visited after the stop `guest_after`."""
    clock, late, place, before = timing.departure, 0.0, route.depot, NONE
    node = route.last if backwards else route.first
    while True:
        if guest != NONE and before == guest_after:
            stop, guest = guest, NONE
        elif node != NONE:
            stop = before = node
            node = s.nodes[node].prev if backwards else s.nodes[node].next
        else:
            return _penalty(timing, late, clock + timing.travel[place, route.depot])
        clock = max(clock + timing.travel[place, stop], timing.visits[stop, 0])
        late += max(0.0, clock - timing.visits[stop, 1])
        clock, place = clock + timing.visits[stop, 2], stop


@inner
def lone_timing_cost(timing: Timing, depot: int, customer: int) -> float:
    start = max(timing.departure + timing.travel[depot, customer], timing.visits[customer, 0])
    end = start + timing.visits[customer, 2] + timing.travel[customer, depot]
    return _penalty(timing, max(0.0, start - timing.visits[customer, 1]), end)


@inner
def _penalty(timing: Timing, late: float, end: float) -> float:
    return timing.late_cost * late + timing.overtime_cost * max(0.0, end - timing.shift_length)
