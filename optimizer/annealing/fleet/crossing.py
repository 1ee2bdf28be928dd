"""Two routes exchange parts where they pass each other, or one gives its tail to a further vehicle."""

import numpy as np

from lrpsim_jit import Array, Record, inner
from optimizer.annealing.fleet.state import edit, empty_route, is_left, relink
from optimizer.annealing.parameters import CROSSING_NEIGHBOURS, TAIL_NEIGHBOURS
from optimizer.annealing.state import NONE, State, reverse
from optimizer.problem.arrays import Arrays
from optimizer.problem.fleet import Fleet
from optimizer.problem.random_numbers import below, random


@inner
def cross(p: Arrays, f: Fleet, s: State, a: int) -> None:
    """As `plain.crossing`. With windows, no part is turned round, and few pairs of tails fit, so it looks for one."""
    if f.windows:
        (a, b), a_head, b_head = _fitting_tails(p, f, s, a), True, False
    else:
        b = p.near[a, below(s.generator, min(CROSSING_NEIGHBOURS, p.near.shape[1]))]
        a_head, b_head = random(s.generator) < 0.5, random(s.generator) < 0.5
    first = s.nodes[a].route
    if b == NONE:
        second = empty_route(p, f, s, s.routes[first].depot, s.routes[first].pool)
        b = s.routes[second].head + 1
    else:
        second = s.nodes[b].route
        if first == second or s.routes[first].trips + s.routes[second].trips > f.trips + 1:
            return
    rest_of_a = s.nodes[a].next if a_head else s.nodes[a].prev
    rest_of_b = s.nodes[b].next if b_head else s.nodes[b].prev
    joined = list_nodes(s, list_nodes(s, 0, a, a_head, True), b, b_head, False)
    count = list_nodes(s, list_nodes(s, joined, rest_of_b, not b_head, True), rest_of_a, not a_head, False)
    edit(p, s, first)
    edit(p, s, second)
    for side in range(2):
        index = second if side else first
        stops: Array = s.candidates[joined:count] if side else s.candidates[:joined]
        relink(s, index, stops)
        for node in stops:
            s.nodes[node].route = index


@inner
def _fitting_tails(p: Arrays, f: Fleet, s: State, customer: int) -> tuple[int, int]:
    """The customer and a near one, in the order in which they are to follow each other. NONE is a further vehicle."""
    node, best, pair = s.nodes[customer], np.inf, (customer, customer)
    route, following = s.routes[node.route], s.nodes[node.next]
    if is_left(f, s, route.pool) and following.index < len(p.demand):
        pool = f.pools[route.pool]
        added = f.distance[customer, route.depot] + f.distance[route.depot, following.place] - following.leg
        best, pair = pool.cost + pool.rate * added, (customer, NONE)
    for neighbour in p.near[customer][1:TAIL_NEIGHBOURS]:
        other = s.nodes[neighbour]
        if other.route != node.route and random(s.generator) < 0.5:
            is_later = other.earliest_after + other.latest_after > node.earliest_after + node.latest_after
            last, first = (node, other) if is_later else (other, node)
            pool, before, after = f.pools[route.pool], s.nodes[first.prev], s.nodes[last.next]
            cost = _link_cost(f, s, pool, last, first) + _link_cost(f, s, pool, before, after)
            if cost < best:
                best, pair = cost, (int(last.index), int(first.index))
    return pair


@inner
def _link_cost(f: Fleet, s: State, pool: Record, last: Record, first: Record) -> float:
    """What it adds if the tail that begins at `first` comes after `last`."""
    done = last.earliest_before + last.duration_before - last.warp_before
    late = max(0.0, done + pool.pace * f.travel[last.place, first.place] - first.latest_after)
    return pool.rate * (f.distance[last.place, first.place] - first.leg + late / pool.pace)


@inner
def list_nodes(s: State, count: int, node: int, towards_head: bool, inwards: bool) -> int:
    """Add to `candidates` the nodes from `node` to one end of its route, or with `inwards` from that end to `node`."""
    start = count
    while s.nodes[node].prev != NONE and s.nodes[node].next != NONE:
        s.candidates[count], count = node, count + 1
        node = s.nodes[node].prev if towards_head else s.nodes[node].next
    if inwards:
        reverse(s.candidates[start:count])
    return count
