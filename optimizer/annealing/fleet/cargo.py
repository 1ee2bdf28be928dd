"""How far a route's cargo is from fitting its vehicle, by weight, volume and access. All count as weight."""

import numpy as np

from lrpsim_jit import Record, inner
from optimizer.annealing.fleet.pickup_loads import peaks, trip_cargo
from optimizer.annealing.state import NONE, State
from optimizer.problem.fleet_tables import Fleet, has_pickups, is_extended


@inner
def overload(fleet: Fleet, pool: Record, load: float, volume: float) -> float:
    """Return by how much one trip overloads a vehicle."""
    excess = max(0.0, load - pool.capacity)
    return excess + fleet.volume_weight * max(0.0, volume - pool.volume) if is_extended(fleet) else excess


@inner
def binding_load(fleet: Fleet, pool: Record, load: float, volume: float) -> float:
    """Return the weight that would fill the vehicle as far as this trip's weight or volume does."""
    return max(load, volume * pool.capacity / pool.volume) if is_extended(fleet) else load


@inner
def trip_volume(fleet: Fleet, state: State, route: Record, opener: Record) -> float:
    """Return the volume of the trip that begins at `opener`. Storing it in nodes would slow down every search."""
    if route.trips == 1 or not (is_extended(fleet) and fleet.has_volume):
        return route.volume
    if has_pickups(fleet):
        return peaks(trip_cargo(fleet, state, opener))[1]
    volume = 0.0
    node = state.nodes[np.uint32(opener.next)]
    while node.trip == opener.index:
        volume += fleet.places[np.uint32(node.place)].volume
        node = state.nodes[np.uint32(node.next)]
    return volume


@inner
def cargo_with(fleet: Fleet, route: Record, customer: int) -> tuple[float, float]:
    """Return a route's weight and volume with a further `customer`, unless that is NONE.

    With pickups, the weight is the least that the best position could give.
    """
    load = route.peak if has_pickups(fleet) else route.load
    if customer == NONE:
        return load, route.volume
    place = fleet.places[np.uint32(customer)]
    if has_pickups(fleet):
        return max(load, route.delivered + place.demand, route.collected + place.pickup), route.volume + place.volume
    return load + place.demand, route.volume + place.volume


@inner
def least_overload(fleet: Fleet, pool: Record, route: Record, customer: int) -> float:
    """Return the least that a customer adds to the overload of a single trip."""
    place = fleet.places[np.uint32(customer)]
    load, volume = cargo_with(fleet, route, customer)
    if has_pickups(fleet):
        return float(max(0.0, load - max(route.peak, pool.capacity)))
    least: float = min(place.demand, max(0.0, load - pool.capacity))
    if is_extended(fleet):
        least += fleet.volume_weight * min(place.volume, max(0.0, volume - pool.volume))
    return least


@inner
def excess_under(fleet: Fleet, state: State, route: Record, index: int, customer: int) -> float:
    """Return a route's overload in a vehicle of pool `index`, with its barred visits.

    A further `customer` counts too, unless it is NONE. Its load counts only if the route is a single trip.
    """
    pool = fleet.pools[index]
    excess = 0.0
    if route.trips == 1:
        load, volume = cargo_with(fleet, route, customer)
        excess = overload(fleet, pool, load, volume)
    node = route.head if route.trips > 1 else NONE
    while node != NONE:
        opener = state.nodes[np.uint32(node)]
        excess += overload(fleet, pool, opener.load, trip_volume(fleet, state, route, opener))
        node = opener.onward
    if not (is_extended(fleet) and fleet.bars):
        return excess
    barred = int(customer != NONE and fleet.barred_types[index, customer])
    node = state.nodes[route.head].next
    while route.bars_types and node != route.head + 1:
        barred += node < fleet.barred_types.shape[1] and fleet.barred_types[index, np.uint32(node)]
        node = state.nodes[np.uint32(node)].next
    return excess + barred * fleet.misplaced_weight


@inner
def barred_weight(fleet: Fleet, index: int, site: int, customer: int) -> float:
    """Return the overload that a visit counts as if the pool `index` or the depot `site` is barred from it."""
    if not (is_extended(fleet) and fleet.bars):
        return 0.0
    bars = int(fleet.barred_types[index, customer]) + int(fleet.barred_depots[site, customer])
    return fleet.misplaced_weight * bars
