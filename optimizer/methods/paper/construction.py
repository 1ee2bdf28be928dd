"""Stage 1's two heuristics: biased-randomised allocation, and biased-randomised Clarke-Wright savings."""

import math

import numpy as np

from lrpsim_jit import Array, inner, kernel
from optimizer.problem.arrays import Arrays
from optimizer.problem.random_numbers import below, random

_MOST_PAIRS = 500_000
_PAIRS_PER_CUSTOMER = 100


def allocate(p: Arrays, depots: Array, bias: float, generator: Array) -> Array | None:
    """Each customer's depot, or None if some customer fits none.

    A depot's list ranks the customers by what it saves over their best other depot.
    """
    trips = (p.cost[len(p.demand) + depots, : len(p.demand)] + p.cost_to[len(p.demand) + depots, : len(p.demand)]) / 2
    nearest = np.sort(trips, axis=0)[:2]
    best_other = np.where(trips == nearest[0], nearest[-1], nearest[0])
    lists = np.argsort(trips - best_other, axis=1, kind="stable")
    choice = _allocate(lists, p.demand, p.sizes[depots, -1].copy(), bias, generator)
    return None if (choice < 0).any() else depots[choice]


@inner
def _geometric(generator: Array, bias: float) -> int:
    return int(math.log(1 - random(generator)) / math.log(1 - bias))


@inner
def _take(items: Array, head: int, skip: int) -> int:
    """Take the item `skip` places after `head`, wrapping round. The others stay in order, from `head + 1` on."""
    place = head + skip % (len(items) - head)
    item = items[place]
    for k in range(place, head, -1):
        items[k] = items[k - 1]
    return item


@kernel
def _allocate(lists: Array, demand: Array, room: Array, bias: float, generator: Array) -> Array:
    choice, heads = np.full(len(demand), -1), np.zeros(len(room), np.int64)
    active, count = np.arange(len(room)), len(room)
    while count:
        turn = below(generator, count)
        depot, placed = active[turn], False
        while not placed and heads[depot] < len(demand):
            items, head = lists[depot], heads[depot]
            skip = 0 if choice[items[head]] >= 0 else _geometric(generator, bias)
            customer = _take(items, head, skip)
            heads[depot] += 1
            placed = choice[customer] < 0 and demand[customer] <= room[depot]
            if placed:
                choice[customer] = depot
                room[depot] -= demand[customer]
        if not placed:
            count -= 1
            active[turn] = active[count]
    return choice


def route_depot(
    p: Arrays, depot: int, customers: Array, limit: float, bias: float, tries: int, generator: Array
) -> Array:
    """The cheapest of `tries` tours of one depot's customers. The first try is the plain savings heuristic."""
    home, count = len(p.demand) + depot, len(customers)
    if count * count <= 2 * _MOST_PAIRS:
        first, second = np.triu_indices(count, 1)
    else:  # all pairs would not fit in memory, and distant ones are hardly ever joined
        local = np.full(len(p.demand), -1)
        local[customers] = np.arange(count)
        near = local[p.near[customers, 1:_PAIRS_PER_CUSTOMER]]
        first, column = np.nonzero(near > np.arange(count)[:, None])
        second = near[first, column]
    i, j = customers[first], customers[second]
    savings = p.cost_to[home, i] + p.cost[home, j] - p.cost[i, j] + p.cost_to[home, j] + p.cost[home, i] - p.cost[j, i]
    order = np.argsort(-savings, kind="stable")
    pairs = (first * count + second)[order[savings[order] + 2 * p.vehicle_cost > 0]]
    return _best_of(p, home, customers, pairs, limit, bias, tries, generator)


@kernel
def _best_of(
    p: Arrays, home: int, customers: Array, pairs: Array, limit: float, bias: float, tries: int, generator: Array
) -> Array:
    count = len(customers)
    best, best_tour = np.inf, np.empty(0, np.int32)
    links, ends, loads = np.empty((count, 2), np.int64), np.empty(count, np.int64), np.empty(count)
    for attempt in range(tries):
        for k in range(count):
            links[k, 0], links[k, 1], ends[k], loads[k] = -1, -1, k, p.demand[customers[k]]
        _merge(pairs.copy(), links, ends, loads, limit, bias if attempt else 1.0, generator)
        tour = np.empty(2 * count, np.int32)
        length, cost = _write(p, home, customers, links, ends, tour)
        if cost < best:
            best, best_tour = cost, tour[:length]
    return best_tour


@inner
def _merge(pairs: Array, links: Array, ends: Array, loads: Array, limit: float, bias: float, generator: Array) -> None:
    """`links` are a customer's neighbours. At a route's ends, `ends` and `loads` give the other end and its load."""
    for head in range(len(pairs)):
        i, j = divmod(_take(pairs, head, _geometric(generator, bias) if bias < 1 else 0), len(ends))
        if links[i, 1] < 0 and links[j, 1] < 0 and ends[i] != j and loads[i] + loads[j] <= limit:
            links[i, int(links[i, 0] >= 0)], links[j, int(links[j, 0] >= 0)] = j, i
            far_i, far_j, load = ends[i], ends[j], loads[i] + loads[j]
            ends[far_i], ends[far_j], loads[far_i], loads[far_j] = far_j, far_i, load, load


@inner
def _write(p: Arrays, home: int, customers: Array, links: Array, ends: Array, tour: Array) -> tuple[int, float]:
    length, cost = 0, 0.0
    for start in range(len(customers)):
        if links[start, 1] < 0 and start <= ends[start]:
            tour[length], length, before, stop = home, length + 1, -1, start
            while stop >= 0:
                tour[length] = customers[stop]
                cost += p.cost[tour[length - 1], tour[length]]
                length += 1
                before, stop = stop, links[stop, 1] if links[stop, 0] == before else links[stop, 0]
            cost += p.cost[tour[length - 1], home] + p.vehicle_cost
    return length, cost
