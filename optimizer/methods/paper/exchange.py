"""Stage 2's local search, which exchanges chains of customers between routes (cross-exchange), and its objective.

During the search, each route is a doubly linked ring through a head node that stands for its depot. With n customers,
route r has the head n + r. `ring[node]` holds a node's two neighbours, `places[node]` its row in the cost matrix, and
`heads[node]` the head of its route.
"""

import numpy as np

from lrpsim_jit import Array, inner, kernel
from optimizer.problem.arrays import Arrays, opening_cost
from optimizer.problem.random_numbers import below

LONGEST_CHAIN = 3
_NEIGHBOURS = 12  # of a customer, among whom the other chain starts
_PATIENCE = 40  # tries without gain, per customer, after which the tour counts as a local optimum
_PREVIOUS, _NEXT = 0, 1  # the columns of `ring`


@inner
def _depot_cost(arrays: Arrays, depot: int, load: float) -> float:
    return opening_cost(arrays, depot, load) + arrays.unit_costs[depot] * load


@kernel
def planned_cost(arrays: Arrays, tour: Array, forced: Array) -> float:
    """Return the cost of depots, vehicles, routing and shipping. It is infinite if a depot is overloaded."""
    n = len(arrays.demand)
    loads = np.zeros(len(forced))
    is_open = forced.copy()
    cost = 0.0
    home = tour[0]
    for k in range(len(tour)):
        if tour[k] >= n:
            home = tour[k]
            is_open[home - n] = True
            cost += arrays.vehicle_cost
        else:
            loads[home - n] += arrays.demand[tour[k]]
        following = tour[k + 1] if k + 1 < len(tour) and tour[k + 1] < n else home
        cost += arrays.cost[tour[k], following]
    for depot in range(len(is_open)):
        if is_open[depot]:
            cost += _depot_cost(arrays, depot, loads[depot])
    return cost


@kernel
def exchange_chains(arrays: Arrays, tour: Array, load_limit: float, generator: Array) -> Array:
    """Swap random chains, one of which may be empty, between near routes for as long as that lowers the cost."""
    n = len(arrays.demand)
    ring = np.empty((len(tour), 2), np.int64)
    places = np.empty(len(tour), np.int64)
    heads = np.empty(len(tour), np.int64)
    route_loads = np.zeros(len(tour))  # by head
    depot_loads = np.zeros(len(arrays.sizes))
    head = last = n - 1
    for place in tour:
        if place >= n:
            head = last = node = head + 1
        else:
            node = place
            route_loads[head] += arrays.demand[node]
            depot_loads[places[head] - n] += arrays.demand[node]
        places[node] = place
        heads[node] = head
        _link(ring, last, node)
        _link(ring, node, head)
        last = node

    routes = (ring, places, heads, route_loads, depot_loads)
    failures = 0
    while failures < _PATIENCE * n:
        a = below(generator, n)
        b = arrays.near[a, below(generator, min(_NEIGHBOURS, arrays.near.shape[1]))]
        has_gained = heads[a] != heads[b] and _try_exchange(arrays, routes, a, b, load_limit, generator)
        failures = 0 if has_gained else failures + 1

    result = np.empty(len(tour), np.int32)
    return result[: _write_tour(ring, places, n, result)]


@inner
def _link(ring: Array, node: int, following: int) -> None:
    ring[node, _NEXT] = following
    ring[following, _PREVIOUS] = node


@inner
def _write_tour(ring: Array, places: Array, first_head: int, tour: Array) -> int:
    """Write the routes that still have customers into `tour`, and return its length."""
    length = 0
    for head in range(first_head, len(ring)):
        node = ring[head, _NEXT]
        if node != head:
            tour[length] = places[head]
            length += 1
        while node != head:
            tour[length] = node
            length += 1
            node = ring[node, _NEXT]
    return length


@inner
def _chain_after(arrays: Arrays, ring: Array, before: int, length: int) -> tuple[int, float]:
    """Return the last node and the load of the chain of up to `length` customers that follows `before`."""
    last = before
    load = 0.0
    for _ in range(length):
        if ring[last, _NEXT] < len(arrays.demand):
            last = ring[last, _NEXT]
            load += arrays.demand[last]
    return last, load


@inner
def _joining_cost(arrays: Arrays, places: Array, before: int, first: int, last: int, after: int) -> float:
    """Return the cost of the legs that join a chain to `before` and `after`. An empty chain has a negative `first`."""
    if first >= 0:
        return np.float64(arrays.cost[places[before], first]) + arrays.cost[last, places[after]]
    if before == after:  # the route is left without customers, which saves its vehicle
        return -arrays.vehicle_cost
    return arrays.cost[places[before], places[after]]


@inner
def _splice(ring: Array, heads: Array, before: int, first: int, last: int, after: int) -> None:
    """Put the chain from `first` to `last` between `before` and `after`, in place of what was there."""
    if first < 0:
        _link(ring, before, after)
        return
    _link(ring, before, first)
    _link(ring, last, after)
    node = first
    while node != after:
        heads[node] = heads[before]
        node = ring[node, _NEXT]


@inner
def _try_exchange(
    arrays: Arrays, routes: tuple[Array, ...], a: int, b: int, load_limit: float, generator: Array
) -> bool:
    """Swap a random chain that starts at `a` with one at or after `b`, if that is feasible and lowers the cost."""
    ring, places, heads, route_loads, depot_loads = routes
    before_a = ring[a, _PREVIOUS]
    before_b = b if below(generator, 2) else ring[b, _PREVIOUS]
    last_a, load_a = _chain_after(arrays, ring, before_a, 1 + below(generator, LONGEST_CHAIN))
    last_b, load_b = _chain_after(arrays, ring, before_b, below(generator, LONGEST_CHAIN + 1))
    head_a, head_b = heads[a], heads[b]
    shifted = load_b - load_a  # the load that moves from b's route to a's
    if route_loads[head_a] + shifted > load_limit or route_loads[head_b] - shifted > load_limit:
        return False

    first_b = -1 if last_b == before_b else ring[before_b, _NEXT]
    after_a, after_b = ring[last_a, _NEXT], ring[last_b, _NEXT]
    added = _joining_cost(arrays, places, before_a, first_b, last_b, after_a)
    added += _joining_cost(arrays, places, before_b, a, last_a, after_b)
    removed = _joining_cost(arrays, places, before_a, a, last_a, after_a)
    removed += _joining_cost(arrays, places, before_b, first_b, last_b, after_b)
    change = added - removed
    depot_a = places[head_a] - len(arrays.demand)
    depot_b = places[head_b] - len(arrays.demand)
    if depot_a != depot_b:
        shipped_a, shipped_b = depot_loads[depot_a], depot_loads[depot_b]
        change += _depot_cost(arrays, depot_a, shipped_a + shifted) - _depot_cost(arrays, depot_a, shipped_a)
        change += _depot_cost(arrays, depot_b, shipped_b - shifted) - _depot_cost(arrays, depot_b, shipped_b)
    if not change < -1e-6:  # written so that it also rejects NaN, the difference of two infinite costs
        return False

    _splice(ring, heads, before_a, first_b, last_b, after_a)
    _splice(ring, heads, before_b, a, last_a, after_b)
    route_loads[head_a] += shifted
    route_loads[head_b] -= shifted
    depot_loads[depot_a] += shifted
    depot_loads[depot_b] -= shifted
    return True
