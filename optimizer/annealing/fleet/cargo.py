"""How far a route's cargo is from fitting its vehicle, by weight, volume and who may call. All count as weight."""

import numpy as np

from lrpsim_jit import Record, inner
from optimizer.annealing.state import NONE, State
from optimizer.problem.fleet import Fleet


@inner
def overload(f: Fleet, pool: Record, load: float, volume: float) -> float:
    """Of one trip."""
    return max(0.0, load - pool.capacity) + f.volume_weight * max(0.0, volume - pool.volume)


@inner
def binding_load(pool: Record, load: float, volume: float) -> float:
    """The weight that would fill the vehicle as far as this trip does."""
    return max(load, volume * pool.capacity / pool.volume)


@inner
def trip_volume(f: Fleet, s: State, route: Record, opener: Record) -> float:
    """Of the trip that begins at this node. Nodes do not remember it, since that would slow down every search."""
    if route.trips == 1 or not f.has_volume:
        return route.volume
    volume, node = 0.0, s.nodes[np.uint32(opener.next)]
    while node.trip == opener.index:
        volume, node = volume + f.places[np.uint32(node.place)].volume, s.nodes[np.uint32(node.next)]
    return volume


@inner
def excess_under(f: Fleet, s: State, route: Record, index: int, customer: int) -> float:
    """In a vehicle of that pool. A further `customer` counts too, with its load only if the route is a single trip."""
    pool, excess, barred = f.pools[index], 0.0, 0
    if route.trips == 1:
        load, volume = route.load, route.volume
        if customer != NONE:
            load, volume = load + f.places[customer].demand, volume + f.places[customer].volume
        excess = overload(f, pool, load, volume)
    node = route.head if route.trips > 1 else NONE
    while node != NONE:
        opener = s.nodes[np.uint32(node)]
        excess, node = excess + overload(f, pool, opener.load, trip_volume(f, s, route, opener)), opener.onward
    node = s.nodes[route.head].next if route.choosy else route.head + 1
    while node != route.head + 1:
        barred += node < f.barred_types.shape[1] and f.barred_types[index, np.uint32(node)]
        node = s.nodes[np.uint32(node)].next
    barred += f.bars and customer != NONE and f.barred_types[index, customer]
    return excess + barred * f.misplaced_weight


@inner
def barred_weight(f: Fleet, index: int, site: int, customer: int) -> float:
    """Of a call by a vehicle of that pool from that depot."""
    if not f.bars:
        return 0.0
    return f.misplaced_weight * (int(f.barred_types[index, customer]) + int(f.barred_depots[site, customer]))
