"""Stage 2's local search: exchanging chains of customers between routes, and the cost of a tour on paper."""

import numpy as np

from lrpsim_jit import Array, inner, kernel
from optimizer.problem.arrays import Arrays, opening_cost
from optimizer.problem.random_numbers import below

LONGEST_CHAIN = 3
_NEAR = 12
_PATIENCE = 40  # tries without gain, per customer, after which no more improvement counts as found


@inner
def _opening(p: Arrays, depot: int, load: float) -> float:
    return opening_cost(p, depot, load) + p.unit_costs[depot] * load


@kernel
def planned_cost(p: Arrays, tour: Array, forced: Array) -> float:
    """Opening, vehicles, routing and shipping on nominal demands. Infinite if a depot is overloaded."""
    n, loads, used = len(p.demand), np.zeros(len(forced)), forced.copy()
    cost, home = 0.0, tour[0]
    for k in range(len(tour)):
        if tour[k] >= n:
            home, used[tour[k] - n] = tour[k], True
            cost += p.vehicle_cost
        else:
            loads[home - n] += p.demand[tour[k]]
        cost += p.cost[tour[k], tour[k + 1] if k + 1 < len(tour) and tour[k + 1] < n else home]
    for depot in range(len(used)):
        cost += _opening(p, depot, loads[depot]) if used[depot] else 0.0
    return cost


@kernel
def exchange_chains(p: Arrays, tour: Array, limit: float, generator: Array) -> Array:
    """Swap random chains, one of which may be empty, between near routes for as long as that lowers the cost."""
    n = len(p.demand)
    # Each route is a ring through a node of its own, n + its number, that stands for its depot.
    ring, site, owner = np.empty((len(tour), 2), np.int64), np.empty(len(tour), np.int64), np.empty(len(tour), np.int64)
    loads, depot_loads = np.zeros(len(tour)), np.zeros(len(p.sizes))
    head = last = n - 1
    for place in tour:
        if place >= n:
            head = last = node = head + 1
        else:
            node = place
            loads[head] += p.demand[node]
            depot_loads[site[head] - n] += p.demand[node]
        site[node], owner[node] = place, head
        ring[last, 1], ring[node, 0], ring[node, 1], ring[head, 0] = node, last, head, node
        last = node
    idle = 0
    while idle < _PATIENCE * n:
        a = below(generator, n)
        b = p.near[a, below(generator, min(_NEAR, p.near.shape[1]))]
        gained = owner[a] != owner[b] and _try(p, (ring, site, owner, loads, depot_loads), a, b, limit, generator)
        idle = 0 if gained else idle + 1
    result, length = np.empty(len(tour), np.int32), 0
    for start in range(n, len(tour)):
        node = ring[start, 1]
        if node != start:
            result[length], length = site[start], length + 1
        while node != start:
            result[length], length, node = node, length + 1, ring[node, 1]
    return result[:length]


@inner
def _chain(p: Arrays, ring: Array, before: int, length: int) -> tuple[int, float]:
    """The last node and the load of up to `length` customers after `before`."""
    last, load = before, 0.0
    for _ in range(length):
        if ring[last, 1] < len(p.demand):
            last = ring[last, 1]
            load += p.demand[last]
    return last, load


@inner
def _joints(p: Arrays, site: Array, before: int, first: int, last: int, after: int) -> float:
    """The cost of joining a chain, which is empty if `first` is negative, in between two nodes."""
    if first >= 0:
        return np.float64(p.cost[site[before], first]) + p.cost[last, site[after]]
    return -p.vehicle_cost if before == after else p.cost[site[before], site[after]]


@inner
def _splice(ring: Array, owner: Array, before: int, first: int, last: int, after: int) -> None:
    if first < 0:
        ring[before, 1], ring[after, 0] = after, before
        return
    ring[before, 1], ring[first, 0], ring[last, 1], ring[after, 0] = first, before, after, last
    while first != after:
        owner[first], first = owner[before], ring[first, 1]


@inner
def _try(p: Arrays, rings: tuple[Array, ...], a: int, b: int, limit: float, generator: Array) -> bool:
    ring, site, owner, loads, depot_loads = rings
    before_a, before_b = ring[a, 0], b if below(generator, 2) else ring[b, 0]
    last_a, load_a = _chain(p, ring, before_a, 1 + below(generator, LONGEST_CHAIN))
    last_b, load_b = _chain(p, ring, before_b, below(generator, LONGEST_CHAIN + 1))
    route_a, route_b, gain = owner[a], owner[b], load_b - load_a
    if loads[route_a] + gain > limit or loads[route_b] - gain > limit:
        return False
    first_b, after_a, after_b = -1 if last_b == before_b else ring[before_b, 1], ring[last_a, 1], ring[last_b, 1]
    change = _joints(p, site, before_a, first_b, last_b, after_a) + _joints(p, site, before_b, a, last_a, after_b)
    change -= _joints(p, site, before_a, a, last_a, after_a) + _joints(p, site, before_b, first_b, last_b, after_b)
    depot_a, depot_b = site[route_a] - len(p.demand), site[route_b] - len(p.demand)
    if depot_a != depot_b:
        change += _opening(p, depot_a, depot_loads[depot_a] + gain) - _opening(p, depot_a, depot_loads[depot_a])
        change += _opening(p, depot_b, depot_loads[depot_b] - gain) - _opening(p, depot_b, depot_loads[depot_b])
    if not change < -1e-6:
        return False
    _splice(ring, owner, before_a, first_b, last_b, after_a)
    _splice(ring, owner, before_b, a, last_a, after_b)
    loads[route_a], loads[route_b] = loads[route_a] + gain, loads[route_b] - gain
    depot_loads[depot_a] += gain
    depot_loads[depot_b] -= gain
    return True
