"""The planned loads of trips with pickups, on which the order of the stops decides how full the vehicle gets."""

import numpy as np

from lrpsim_jit import Array, Record, inner
from optimizer.annealing.state import NONE, State
from optimizer.problem.fleet_tables import Fleet
from scenarios.routes.segments import Load, join_loads, stop_load

Cargo = tuple[Load, Load]
"""The load of a part of a trip, by weight and by volume."""

EMPTY: Cargo = (0.0, 0.0, 0.0), (0.0, 0.0, 0.0)
UP_TO, FROM = range(2)
"""The two parts of a trip that include a stop."""


def new_part_table(places: int) -> Array:
    """Return a table for the `Cargo` of each place's two parts. Those of a depot stay empty."""
    return np.zeros((places, 2, 2, 3))


@inner
def cargo_of(fleet: Fleet, node: int | np.uint32) -> Cargo:
    place = fleet.places[np.uint32(node)]
    return stop_load(place.demand, place.pickup), stop_load(place.volume, place.pickup * place.unit_volume)


@inner
def joined(first: Cargo, second: Cargo) -> Cargo:
    return join_loads(first[0], second[0]), join_loads(first[1], second[1])


@inner
def peaks(cargo: Cargo) -> tuple[float, float]:
    """Return the highest weight and the highest volume that are aboard."""
    return cargo[0][2], cargo[1][2]


@inner
def trip_cargo(fleet: Fleet, state: State, opener: Record) -> Cargo:
    """Return the cargo of the trip that begins at `opener`."""
    cargo = EMPTY
    node = state.nodes[np.uint32(opener.next)]
    while node.trip == opener.index:
        cargo = joined(cargo, cargo_of(fleet, node.place))
        node = state.nodes[np.uint32(node.next)]
    return cargo


@inner
def weigh(fleet: Fleet, state: State, route: Record) -> None:
    """Set the `load` of each trip to its peak, and add up the route's trips."""
    route.delivered = route.collected = route.peak = route.volume = 0.0
    node = route.head
    while node != NONE:
        opener = state.nodes[np.uint32(node)]
        (delivered, collected, peak), volumes = trip_cargo(fleet, state, opener)
        opener.load = peak
        route.delivered += delivered
        route.collected += collected
        route.peak += peak
        route.volume += volumes[2]
        node = opener.onward


@inner
def fill_parts(fleet: Fleet, state: State, route: Record, parts: Array, n: int) -> None:
    """Store both parts for each customer of a route, so that every insertion is then weighed in constant time."""
    for side in (UP_TO, FROM):
        cargo = EMPTY
        index = route.head + side
        while index != NONE:
            node = state.nodes[np.uint32(index)]
            if index < n:
                stop = cargo_of(fleet, index)
                cargo = joined(cargo, stop) if side == UP_TO else joined(stop, cargo)
                weight, volume = parts[np.uint32(index), side, 0], parts[np.uint32(index), side, 1]
                weight[0], weight[1], weight[2] = cargo[0]
                volume[0], volume[1], volume[2] = cargo[1]
            else:
                cargo = EMPTY
            index = node.next if side == UP_TO else node.prev


@inner
def part(parts: Array, place: np.uint32, side: int) -> Cargo:
    weight, volume = parts[place, side, 0], parts[place, side, 1]
    return (weight[0], weight[1], weight[2]), (volume[0], volume[1], volume[2])
