"""The deterministic problem as a MILP: every feasible route in its best order, chosen by set partitioning."""

import math

import numpy as np

from lrpsim_jit import Array
from optimizer.found import Found, nothing_found
from optimizer.partition import Column, Limits, partition
from optimizer.problem import Problem
from optimizer.workers import Workers
from scenarios.errors import InputError
from scenarios.scenario import Scenario

MOST_CUSTOMERS = 15
MOST_ROUTES = 500_000


def search(scenario: Scenario, workers: Workers) -> Found:
    """Raises InputError if the instance is too large or proves infeasible."""
    instance, budget = scenario.instance, workers.budget
    n, m = len(instance.customers), len(instance.depots)
    if n > MOST_CUSTOMERS or m << n > MOST_ROUTES:
        raise InputError(
            f"method exact is for small instances (at most {MOST_CUSTOMERS} customers, and depots × 2^customers "
            f"at most {MOST_ROUTES:,}); this one has {n} customers and {m} depots, so use method ils"
        )
    budget.start()
    problem = Problem(scenario)
    cost = instance.cost(problem.nodes[:, None], problem.nodes[None, :])
    columns = [c for depot in np.flatnonzero(problem.available) for c in _routes(problem, cost, n + int(depot))]
    (result,) = workers.run("solving the MILP", [lambda: partition(problem, columns, budget, Limits(budget.seconds))])
    if result.bound == math.inf:
        raise InputError("the problem is infeasible: the demands cannot be divided among the depots' sizes")
    if result.tour is None:
        raise nothing_found(budget.interrupted)
    budget.record(result.cost)
    design = problem.design(result.tour)
    return Found((design,), design, result.bound if math.isfinite(result.bound) else None)


def _routes(problem: Problem, cost: Array, depot: int) -> list[Column]:
    """The cheapest order of each set of customers that fits, by the recursion of Held and Karp."""
    arrays, n = problem.arrays, problem.customers
    members = (np.arange(1 << n)[:, None] >> np.arange(n)) & 1
    loads, counts = members @ arrays.demand, members.sum(axis=1)
    fits = (loads <= min(arrays.capacity, arrays.sizes[depot - n, -1])) & (counts > 0)
    ending, before = np.full((1 << n, n), np.inf), np.zeros((1 << n, n), dtype=np.int8)
    ending[1 << np.arange(n), np.arange(n)] = cost[depot, :n]
    for count in range(2, n + 1):
        for last in range(n):
            sets = np.flatnonzero(fits & (counts == count) & (members[:, last] == 1))
            ways = ending[sets ^ (1 << last)] + cost[:n, last]
            ending[sets, last], before[sets, last] = ways.min(axis=1), ways.argmin(axis=1)
    closed, columns = ending + cost[:n, depot], []
    for subset in np.flatnonzero(fits).tolist():
        rest, stop, stops = subset, int(closed[subset].argmin()), []
        price = closed[subset, stop] + arrays.vehicle_cost + arrays.unit_costs[depot - n] * loads[subset]
        while rest:
            stops.append(stop)
            rest, stop = rest ^ (1 << stop), int(before[rest, stop])
        columns.append(Column(np.array([depot, *reversed(stops)], dtype=np.int32), float(price)))
    return columns
