"""The deterministic problem by dynamic programming over sets of customers, each written as the bits of a number.

Unlike a MILP solver it tests capacities with our own tolerance, and its time depends on the instance's size alone.
"""

import math
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array, kernel
from optimizer.methods.found import Found, NothingFound, nothing_found
from optimizer.problem.arrays import Problem
from optimizer.problem.workers import Workers
from scenarios.errors import InputError
from scenarios.model.scenario import Scenario

MOST_CUSTOMERS = 15
MOST_ROUTES = 500_000


def search(scenario: Scenario, workers: Workers) -> Found:
    """Raises InputError if the instance is too large or proves infeasible.

    If the time ends first, the design is the best for the depots tried so far, and has no bound.
    """
    instance, budget = scenario.instance, workers.budget
    n, m = len(instance.customers), len(instance.depots)
    if n > MOST_CUSTOMERS or m << n > MOST_ROUTES:
        raise InputError(
            f"method exact is for small instances (at most {MOST_CUSTOMERS} customers, and depots × 2^customers "
            f"at most {MOST_ROUTES:,}); this one has {n} customers and {m} depots, so use method ils"
        )
    _combine(np.zeros(1), np.zeros(1), True)
    budget.start()
    problem = Problem(scenario)
    cost = instance.cost(problem.nodes[:, None], problem.nodes[None, :])
    members = (np.arange(1 << n)[:, None] >> np.arange(n)) & 1
    totals, stages = np.r_[0.0, np.full((1 << n) - 1, np.inf)], list[_Stage]()
    order = [k for k in np.argsort(~problem.forced, kind="stable").tolist() if problem.available[k]]
    for depot in order:
        if budget.expired and len(stages) >= problem.forced.sum():
            break
        budget.report("trying every design")
        totals, stage = _add_depot(problem, cost, members, n + depot, totals)
        stages.append(stage)
    proven = len(stages) == len(order)
    if totals[-1] == math.inf:
        if proven:
            raise NothingFound(is_proven=True)
        raise nothing_found(budget.interrupted)
    budget.record(totals[-1])
    design = problem.design(_trace_back(stages, (1 << n) - 1))
    return Found((design,), design, float(totals[-1]) if proven else None)


class _Stage(NamedTuple):
    """The best choices at one depot, by set of customers.

    `own` is the part of a set that this depot serves, and not those before it. `route` is one route of such a part.
    `last` is a route's last stop, and `before` the stop before each possible last one.
    """

    depot: int
    choices: Array
    route: Array
    last: Array
    before: Array


def _add_depot(problem: Problem, cost: Array, members: Array, depot: int, totals: Array) -> tuple[Array, _Stage]:
    """The least cost of serving each set, from this depot and those that `totals` has taken in."""
    arrays, index, loads = problem.arrays, depot - problem.customers, members @ problem.arrays.demand
    lengths, last, before = _best_orders(cost, members, depot, loads <= arrays.capacity)
    served, route = _combine(lengths + arrays.vehicle_cost, totals, True)
    opening = np.where(loads[:, None] <= arrays.sizes[index], arrays.size_costs[index], np.inf).min(axis=1)
    served += opening + arrays.unit_costs[index] * loads
    served[0] = opening[0] if problem.forced[index] else 0
    totals, choices = _combine(served, totals, False)
    return totals, _Stage(depot, choices, route, last, before)


def _best_orders(cost: Array, members: Array, depot: int, fits: Array) -> tuple[Array, Array, Array]:
    """The cheapest route through each set that fits a vehicle, by the recursion of Held and Karp."""
    n, counts = members.shape[1], members.sum(axis=1)
    ending, before = np.full((1 << n, n), np.inf), np.zeros((1 << n, n), dtype=np.int8)
    ending[1 << np.arange(n), np.arange(n)] = cost[depot, :n]
    for count in range(2, n + 1):
        for last in range(n):
            sets = np.flatnonzero(fits & (counts == count) & (members[:, last] == 1))
            ways = ending[sets ^ (1 << last)] + cost[:n, last]
            ending[sets, last], before[sets, last] = ways.min(axis=1), ways.argmin(axis=1)
    closed = ending + cost[:n, depot]
    return np.where(fits, closed.min(axis=1), np.inf), closed.argmin(axis=1), before


@kernel
def _combine(parts: Array, rests: Array, repeatedly: bool) -> tuple[Array, Array]:
    """For each set, the least cost of a part of it plus the rest, and that part.

    With `repeatedly`, the rest is divided into parts as well, and `rests` is not used.
    """
    best, chosen = np.full(len(parts), np.inf), np.zeros(len(parts), np.int64)
    if repeatedly:
        rests, best[0] = best, 0.0
    for whole in range(int(repeatedly), len(parts)):
        part = whole
        while True:
            if parts[part] + rests[whole ^ part] < best[whole]:
                best[whole], chosen[whole] = parts[part] + rests[whole ^ part], part
            if part == 0:
                break
            part = (part - 1) & whole
    return best, chosen


def _trace_back(stages: list[_Stage], customers: int) -> Array:
    tour = []
    for stage in reversed(stages):
        subset = int(stage.choices[customers])
        customers ^= subset
        while subset:
            route = int(stage.route[subset])
            subset, stop, stops = subset ^ route, int(stage.last[route]), []
            while route:
                stops.append(stop)
                route, stop = route ^ (1 << stop), int(stage.before[route, stop])
            tour += [stage.depot, *reversed(stops)]
    return np.array(tour, dtype=np.int32)
