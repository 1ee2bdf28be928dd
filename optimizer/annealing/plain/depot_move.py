"""Moving a whole route to another depot."""

import numpy as np

from lrpsim_jit import inner
from optimizer.annealing.state import NONE, State, depot_surcharge, link, shift_depot, touch
from optimizer.problem.arrays import Arrays


@inner
def change_depot(arrays: Arrays, state: State, index: int, avoid: int) -> None:
    """Cut the route's cycle of customers where an open depot other than `avoid` joins it most cheaply."""
    route = state.routes[index]
    touch(state, index)
    shift_depot(arrays, state, route.depot, -route.load, -1)
    best = np.inf
    best_depot = route.depot
    best_first = route.first
    for opened in state.opened:
        depot = opened + len(arrays.demand)
        base = depot_surcharge(arrays, state, depot, route.load)
        before, after = route.last, route.first
        while after != NONE and depot != avoid:
            cost = base + arrays.cost_to[depot, before] + arrays.cost[depot, after] - arrays.cost[before, after]
            if cost < best:
                best = cost
                best_depot = depot
                best_first = after
            before, after = after, state.nodes[after].next
    stops = state.removed[state.tally[0].removed :][: route.stops]
    node = best_first
    for k in range(len(stops)):
        stops[k] = node
        node = route.first if node == route.last else state.nodes[node].next
    link(arrays, state, index, best_depot, stops)
    shift_depot(arrays, state, best_depot, route.load, 1)
