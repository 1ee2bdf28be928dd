"""Crossing two routes where they come near each other (2-opt*), which removing strings alone can hardly do."""

from lrpsim_jit import Array, inner
from optimizer.annealing.parameters import CROSSING_NEIGHBOURS, LONG_ROUTE
from optimizer.annealing.state import NONE, State, copy_stops, link, reverse, shift_depot, touch
from optimizer.problem.arrays import Arrays
from optimizer.problem.random_numbers import below, random


@inner
def cross(p: Arrays, s: State, a: int) -> None:
    """Join `a` to a near customer of another route, each with one side of its route. The other sides join too."""
    b = p.near[a, below(s.generator, min(CROSSING_NEIGHBOURS, p.near.shape[1]))]
    first, second = s.nodes[a].route, s.nodes[b].route
    if second == NONE or first == second:
        if first == second and s.routes[first].stops > LONG_ROUTE:
            _turn_between(p, s, a, b)
        return
    a_keeps_head, b_keeps_head = random(s.generator) < 0.5, random(s.generator) < 0.5
    stops = s.removed[s.tally[0].removed :]
    joined = _append(s, stops, _append(s, stops, 0, a, a_keeps_head, True), b, b_keeps_head, False)
    rest_of_b = s.nodes[b].next if b_keeps_head else s.nodes[b].prev
    rest_of_a = s.nodes[a].next if a_keeps_head else s.nodes[a].prev
    count = _append(
        s, stops, _append(s, stops, joined, rest_of_b, not b_keeps_head, True), rest_of_a, not a_keeps_head, False
    )
    touch(s, first)
    touch(s, second)
    for side in range(2):
        index, start, end = (second, joined, count) if side else (first, 0, joined)
        route = s.routes[index]
        shift_depot(p, s, route.depot, -route.load, -1)
        link(p, s, index, route.depot, stops[start:end])
        shift_depot(p, s, route.depot, route.load, end > start)


@inner
def _turn_between(p: Arrays, s: State, a: int, b: int) -> None:
    """Join two customers of one route by turning round the stretch between them (2-opt)."""
    index, stops, shift = s.nodes[a].route, s.removed[s.tally[0].removed :], below(s.generator, 2)
    count, start, end = copy_stops(s, index, stops), NONE, NONE
    for k in range(count):
        if stops[k] == a or stops[k] == b:
            start, end = k if start == NONE else start, k
    reverse(stops[start + shift : end + shift])
    touch(s, index)
    link(p, s, index, s.routes[index].depot, stops[:count])


@inner
def _append(s: State, stops: Array, count: int, node: int, towards_head: bool, inwards: bool) -> int:
    """Add the stops from `node` to one end of its route, or with `inwards` from that end to `node`."""
    start = count
    while node != NONE:
        stops[count], count = node, count + 1
        node = s.nodes[node].prev if towards_head else s.nodes[node].next
    if inwards:
        reverse(stops[start:count])
    return count
