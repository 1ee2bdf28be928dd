"""Moving a whole route to another depot."""

import numpy as np

from lrpsim_jit import inner
from optimizer.annealing.state import NONE, State, depot_surcharge, link, shift_depot, touch
from optimizer.problem.arrays import Arrays


@inner
def change_depot(p: Arrays, s: State, index: int, avoid: int) -> None:
    """Cut the route's cycle of customers where an open depot other than `avoid` joins it most cheaply."""
    route = s.routes[index]
    touch(s, index)
    shift_depot(p, s, route.depot, -route.load, -1)
    best, best_depot, best_first = np.inf, route.depot, route.first
    for opened in s.opened:
        depot = opened + len(p.demand)
        base = depot_surcharge(p, s, depot, route.load)
        before, after = route.last, route.first
        while after != NONE and depot != avoid:
            cost = base + p.cost_to[depot, before] + p.cost[depot, after] - p.cost[before, after]
            if cost < best:
                best, best_depot, best_first = cost, depot, after
            before, after = after, s.nodes[after].next
    stops, node = s.removed[s.tally[0].removed :][: route.stops], best_first
    for k in range(len(stops)):
        stops[k] = node
        node = route.first if node == route.last else s.nodes[node].next
    link(p, s, index, best_depot, stops)
    shift_depot(p, s, best_depot, route.load, 1)
