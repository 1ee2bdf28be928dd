"""Crossing two routes where they come near each other (2-opt*), which removing strings alone can hardly do."""

from lrpsim_jit import Array, inner
from optimizer.annealing.parameters import CROSSING_NEIGHBOURS, LONG_ROUTE
from optimizer.annealing.state import NONE, State, copy_stops, link, reverse, shift_depot, touch
from optimizer.problem.arrays import Arrays
from optimizer.problem.random_numbers import below, random


@inner
def cross(arrays: Arrays, state: State, a: int) -> None:
    """Join `a` to a near customer of another route, each with one side of its route. The other sides join too."""
    b = arrays.near[a, below(state.generator, min(CROSSING_NEIGHBOURS, arrays.near.shape[1]))]
    first, second = state.nodes[a].route, state.nodes[b].route
    if second == NONE or first == second:
        if first == second and state.routes[first].stops > LONG_ROUTE:
            _turn_between(arrays, state, a, b)
        return
    a_keeps_head, b_keeps_head = random(state.generator) < 0.5, random(state.generator) < 0.5
    stops = state.removed[state.tally[0].removed :]
    joined = _append(state, stops, 0, a, a_keeps_head, True)
    joined = _append(state, stops, joined, b, b_keeps_head, False)
    rest_of_b = state.nodes[b].next if b_keeps_head else state.nodes[b].prev
    rest_of_a = state.nodes[a].next if a_keeps_head else state.nodes[a].prev
    count = _append(state, stops, joined, rest_of_b, not b_keeps_head, True)
    count = _append(state, stops, count, rest_of_a, not a_keeps_head, False)
    touch(state, first)
    touch(state, second)
    for side in range(2):
        index, start, end = (second, joined, count) if side else (first, 0, joined)
        route = state.routes[index]
        shift_depot(arrays, state, route.depot, -route.load, -1)
        link(arrays, state, index, route.depot, stops[start:end])
        shift_depot(arrays, state, route.depot, route.load, end > start)


@inner
def _turn_between(arrays: Arrays, state: State, a: int, b: int) -> None:
    """Join two customers of one route by turning round the stretch between them (2-opt)."""
    index = state.nodes[a].route
    stops = state.removed[state.tally[0].removed :]
    shift = below(state.generator, 2)
    count = copy_stops(state, index, stops)
    start = NONE
    end = NONE
    for k in range(count):
        if stops[k] == a or stops[k] == b:
            start, end = k if start == NONE else start, k
    reverse(stops[start + shift : end + shift])
    touch(state, index)
    link(arrays, state, index, state.routes[index].depot, stops[:count])


@inner
def _append(state: State, stops: Array, count: int, node: int, towards_head: bool, inwards: bool) -> int:
    """Add the stops from `node` to one end of its route, or with `inwards` from that end to `node`."""
    start = count
    while node != NONE:
        stops[count] = node
        count += 1
        node = state.nodes[node].prev if towards_head else state.nodes[node].next
    if inwards:
        reverse(stops[start:count])
    return count
