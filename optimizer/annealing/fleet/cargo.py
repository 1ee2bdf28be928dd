"""How far a route's cargo is from fitting its vehicle, by weight, volume and who may call. All count as weight."""

import numpy as np

from lrpsim_jit import Record, inner
from optimizer.annealing.state import NONE, State
from optimizer.problem.fleet import Fleet, is_extended


@inner
def overload(f: Fleet, pool: Record, load: float, volume: float) -> float:
    """Of one trip."""
    excess = max(0.0, load - pool.capacity)
    return excess + f.volume_weight * max(0.0, volume - pool.volume) if is_extended(f) else excess


@inner
def binding_load(f: Fleet, pool: Record, load: float, volume: float) -> float:
    """The weight that would fill the vehicle as far as this trip does."""
    return max(load, volume * pool.capacity / pool.volume) if is_extended(f) else load


@inner
def trip_volume(f: Fleet, s: State, route: Record, opener: Record) -> float:
    """Of the trip that begins at this node. Nodes do not remember it, since that would slow down every search."""
    if route.trips == 1 or not (is_extended(f) and f.has_volume):
        return route.volume
    volume, node = 0.0, s.nodes[np.uint32(opener.next)]
    while node.trip == opener.index:
        volume, node = volume + f.places[np.uint32(node.place)].volume, s.nodes[np.uint32(node.next)]
    return volume


@inner
def excess_under(f: Fleet, s: State, route: Record, index: int, customer: int) -> float:
    """In a vehicle of that pool. A further `customer` counts too, with its load only if the route is a single trip."""
    pool, excess = f.pools[index], 0.0
    if route.trips == 1:
        load, volume = route.load, route.volume
        if customer != NONE:
            load, volume = load + f.places[customer].demand, volume + f.places[customer].volume
        excess = overload(f, pool, load, volume)
    node = route.head if route.trips > 1 else NONE
    while node != NONE:
        opener = s.nodes[np.uint32(node)]
        excess, node = excess + overload(f, pool, opener.load, trip_volume(f, s, route, opener)), opener.onward
    if not (is_extended(f) and f.bars):
        return excess
    barred = int(customer != NONE and f.barred_types[index, customer])
    node = s.nodes[route.head].next
    while route.choosy and node != route.head + 1:
        barred += node < f.barred_types.shape[1] and f.barred_types[index, np.uint32(node)]
        node = s.nodes[np.uint32(node)].next
    return excess + barred * f.misplaced_weight


@inner
def barred_weight(f: Fleet, index: int, site: int, customer: int) -> float:
    """Of a call by a vehicle of that pool from that depot."""
    if not (is_extended(f) and f.bars):
        return 0.0
    return f.misplaced_weight * (int(f.barred_types[index, customer]) + int(f.barred_depots[site, customer]))
