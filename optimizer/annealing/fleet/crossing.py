"""Two routes exchange parts where they pass each other, or one gives its tail to a further vehicle."""

import numpy as np

from lrpsim_jit import Array, Record, inner
from optimizer.annealing.fleet.segments import driving_time
from optimizer.annealing.fleet.state import edit, empty_route, is_left, relink
from optimizer.annealing.parameters import CROSSING_NEIGHBOURS, TAIL_NEIGHBOURS
from optimizer.annealing.state import NONE, State, reverse
from optimizer.problem.arrays import Arrays
from optimizer.problem.fleet_tables import Fleet, end_of
from optimizer.problem.random_numbers import below, random


@inner
def cross(arrays: Arrays, fleet: Fleet, state: State, a: int) -> None:
    """Cross two routes as `plain.crossing` does.

    With time windows, no part is reversed, and the move searches for one of the few pairs of tails that fit.
    """
    if fleet.windows:
        a, b = _fitting_tails(arrays, fleet, state, a)
        a_head = True
        b_head = False
    else:
        b = arrays.near[a, below(state.generator, min(CROSSING_NEIGHBOURS, arrays.near.shape[1]))]
        a_head = random(state.generator) < 0.5
        b_head = random(state.generator) < 0.5
    first = state.nodes[a].route
    if b == NONE:
        second = empty_route(arrays, fleet, state, state.routes[first].depot, state.routes[first].pool)
        b = state.routes[second].head + 1
    else:
        second = state.nodes[b].route
        if first == second or state.routes[first].trips + state.routes[second].trips > fleet.trips + 1:
            return
    rest_of_a = state.nodes[a].next if a_head else state.nodes[a].prev
    rest_of_b = state.nodes[b].next if b_head else state.nodes[b].prev
    joined = list_nodes(state, 0, a, a_head, True)
    joined = list_nodes(state, joined, b, b_head, False)
    count = list_nodes(state, joined, rest_of_b, not b_head, True)
    count = list_nodes(state, count, rest_of_a, not a_head, False)
    edit(arrays, state, first)
    edit(arrays, state, second)
    for side in range(2):
        index = second if side else first
        stops: Array = state.candidates[joined:count] if side else state.candidates[:joined]
        relink(state, index, stops)
        for node in stops:
            state.nodes[node].route = index


@inner
def _fitting_tails(arrays: Arrays, fleet: Fleet, state: State, customer: int) -> tuple[int, int]:
    """Return the customer and a near one, in the order in which to join them. NONE stands for a further vehicle."""
    node = state.nodes[customer]
    best = np.inf
    pair = customer, customer
    route = state.routes[node.route]
    following = state.nodes[node.next]
    if is_left(fleet, state, route.pool) and following.index < len(arrays.demand):
        pool = fleet.pools[route.pool]
        end = end_of(fleet, pool, route.depot)
        added = fleet.distance[customer, end] + fleet.distance[route.depot, following.place] - following.leg
        best = pool.cost + pool.rate * added
        pair = customer, NONE
    for neighbour in arrays.near[customer][1:TAIL_NEIGHBOURS]:
        other = state.nodes[neighbour]
        if other.route != node.route and random(state.generator) < 0.5:
            is_later = other.earliest_after + other.latest_after > node.earliest_after + node.latest_after
            last, first = (node, other) if is_later else (other, node)
            pool = fleet.pools[route.pool]
            before = state.nodes[first.prev]
            after = state.nodes[last.next]
            cost = _link_cost(fleet, state, pool, last, first) + _link_cost(fleet, state, pool, before, after)
            if cost < best:
                best = cost
                pair = int(last.index), int(first.index)
    return pair


@inner
def _link_cost(fleet: Fleet, state: State, pool: Record, last: Record, first: Record) -> float:
    """Return the added cost if the tail that begins at `first` comes after `last`."""
    done = last.earliest_before + last.duration_before - last.warp_before
    late = max(0.0, done + driving_time(fleet, pool, last.place, first.place, done) - first.latest_after)
    return pool.rate * (fleet.distance[last.place, first.place] - first.leg + late / pool.pace)


@inner
def list_nodes(state: State, count: int, node: int, towards_head: bool, inwards: bool) -> int:
    """Add to `candidates` the nodes from `node` to one end of its route, or with `inwards` from that end to `node`."""
    start = count
    while state.nodes[node].prev != NONE and state.nodes[node].next != NONE:
        state.candidates[count] = node
        count += 1
        node = state.nodes[node].prev if towards_head else state.nodes[node].next
    if inwards:
        reverse(state.candidates[start:count])
    return count
