"""Stage 1's two heuristics: biased-randomised allocation, and biased-randomised Clarke-Wright savings.

A biased-randomised heuristic goes through a sorted list as a greedy one does, but it skips a geometrically distributed
number of entries each time. `bias` is that distribution's parameter: the nearer to 1, the greedier the heuristic.
"""

import math

import numpy as np

from lrpsim_jit import Array, inner, kernel
from optimizer.problem.arrays import Arrays
from optimizer.problem.random_numbers import below, random

_MOST_PAIRS = 500_000
_PAIRS_PER_CUSTOMER = 100


def allocate(arrays: Arrays, depots: Array, bias: float, generator: Array) -> Array | None:
    """Return each customer's depot, or None if some customer fits into no depot.

    Each depot ranks the customers by what it saves over the customer's best other depot.
    """
    n = len(arrays.demand)
    costs = (arrays.cost[n + depots, :n] + arrays.cost_to[n + depots, :n]) / 2
    two_cheapest = np.sort(costs, axis=0)[:2]
    best_other = np.where(costs == two_cheapest[0], two_cheapest[-1], two_cheapest[0])
    rankings = np.argsort(costs - best_other, axis=1, kind="stable")
    choices = _allocate(rankings, arrays.demand, arrays.sizes[depots, -1].copy(), bias, generator)
    return None if (choices < 0).any() else depots[choices]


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
def _allocate(rankings: Array, demand: Array, room: Array, bias: float, generator: Array) -> Array:
    """Let a random depot take a customer from its ranking, until no depot can. Return each customer's row, or -1."""
    choices = np.full(len(demand), -1)
    heads = np.zeros(len(room), np.int64)  # how far each depot has got in its ranking
    active = np.arange(len(room))
    active_count = len(room)
    while active_count:
        turn = below(generator, active_count)
        depot = active[turn]
        is_placed = False
        while not is_placed and heads[depot] < len(demand):
            ranking = rankings[depot]
            head = heads[depot]
            skip = 0 if choices[ranking[head]] >= 0 else _geometric(generator, bias)
            customer = _take(ranking, head, skip)
            heads[depot] += 1
            is_placed = choices[customer] < 0 and demand[customer] <= room[depot]
            if is_placed:
                choices[customer] = depot
                room[depot] -= demand[customer]
        if not is_placed:
            active_count -= 1
            active[turn] = active[active_count]
    return choices


def route_depot(
    arrays: Arrays, depot: int, customers: Array, load_limit: float, bias: float, tries: int, generator: Array
) -> Array:
    """Return the cheapest of `tries` tours through one depot's customers. The first try is the greedy heuristic."""
    home = len(arrays.demand) + depot
    count = len(customers)
    if count * count <= 2 * _MOST_PAIRS:
        first, second = np.triu_indices(count, 1)
    else:  # all pairs would not fit in memory, and distant ones are hardly ever joined
        positions = np.full(len(arrays.demand), -1)
        positions[customers] = np.arange(count)
        near = positions[arrays.near[customers, 1:_PAIRS_PER_CUSTOMER]]
        first, column = np.nonzero(near > np.arange(count)[:, None])
        second = near[first, column]
    i, j = customers[first], customers[second]
    cost, cost_to = arrays.cost, arrays.cost_to
    savings = cost_to[home, i] + cost[home, j] - cost[i, j] + cost_to[home, j] + cost[home, i] - cost[j, i]  # both ways
    order = np.argsort(-savings, kind="stable")
    worthwhile = order[savings[order] + 2 * arrays.vehicle_cost > 0]
    pairs = (first * count + second)[worthwhile]
    return _best_savings_tour(arrays, home, customers, pairs, load_limit, bias, tries, generator)


@kernel
def _best_savings_tour(
    arrays: Arrays,
    home: int,
    customers: Array,
    pairs: Array,
    load_limit: float,
    bias: float,
    tries: int,
    generator: Array,
) -> Array:
    """Run the savings heuristic `tries` times. A pair of positions in `customers` is coded as i * count + j."""
    count = len(customers)
    best_cost = np.inf
    best_tour = np.empty(0, np.int32)
    links = np.empty((count, 2), np.int64)
    other_end = np.empty(count, np.int64)
    loads = np.empty(count)
    for attempt in range(tries):
        for k in range(count):  # each customer starts on a route of its own
            links[k, 0] = links[k, 1] = -1
            other_end[k] = k
            loads[k] = arrays.demand[customers[k]]
        _merge_routes(pairs.copy(), links, other_end, loads, load_limit, bias if attempt else 1.0, generator)
        tour = np.empty(2 * count, np.int32)
        length, cost = _write_tour(arrays, home, customers, links, other_end, tour)
        if cost < best_cost:
            best_cost = cost
            best_tour = tour[:length]
    return best_tour


@inner
def _merge_routes(
    pairs: Array, links: Array, other_end: Array, loads: Array, load_limit: float, bias: float, generator: Array
) -> None:
    """Join each pair of customers that are ends of two different routes, if one vehicle holds both routes.

    `links` are a customer's neighbours on its route, or -1. `other_end` and `loads` are valid at the ends of a route.
    """
    for head in range(len(pairs)):
        skip = _geometric(generator, bias) if bias < 1 else 0
        i, j = divmod(_take(pairs, head, skip), len(other_end))
        if links[i, 1] < 0 and links[j, 1] < 0 and other_end[i] != j and loads[i] + loads[j] <= load_limit:
            links[i, int(links[i, 0] >= 0)] = j
            links[j, int(links[j, 0] >= 0)] = i
            end_i, end_j = other_end[i], other_end[j]
            other_end[end_i] = end_j
            other_end[end_j] = end_i
            loads[end_i] = loads[end_j] = loads[i] + loads[j]


@inner
def _write_tour(
    arrays: Arrays, home: int, customers: Array, links: Array, other_end: Array, tour: Array
) -> tuple[int, float]:
    """Write the linked routes into `tour`, and return its length and its cost."""
    length = 0
    cost = 0.0
    for start in range(len(customers)):
        if links[start, 1] < 0 and start <= other_end[start]:
            tour[length] = home
            length += 1
            previous = -1
            stop = start
            while stop >= 0:
                tour[length] = customers[stop]
                cost += arrays.cost[tour[length - 1], tour[length]]
                length += 1
                following = links[stop, 1] if links[stop, 0] == previous else links[stop, 0]
                previous = stop
                stop = following
            cost += arrays.cost[tour[length - 1], home] + arrays.vehicle_cost
    return length, cost
