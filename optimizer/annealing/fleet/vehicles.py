"""Choosing a route's vehicle and its depot."""

import numpy as np

from lrpsim_jit import Record, inner
from optimizer.annealing.fleet.cargo import barred_weight, binding_load, cargo_with, excess_under
from optimizer.annealing.fleet.dock_order import take_rank
from optimizer.annealing.fleet.pricing import FleetPricing, failure_guess
from optimizer.annealing.fleet.segments import before, time_price, timed_afresh
from optimizer.annealing.fleet.state import edit, is_left, relink
from optimizer.annealing.state import NONE, State, depot_surcharge
from optimizer.problem.arrays import Arrays
from optimizer.problem.fleet_tables import Fleet, end_of, has_route_rules, is_extended, is_open, is_retimed
from optimizer.problem.random_numbers import below


@inner
def price_under(fleet: Fleet, state: State, pricing: FleetPricing, route: Record, index: int, customer: int) -> float:
    """Return what a route would cost in pool `index`, with the cargo of a further `customer` unless that is NONE."""
    pool = fleet.pools[index]
    tally = state.tally[0]
    tail = state.nodes[route.head + 1]
    length = route.length
    away = tail.leg
    if has_route_rules(fleet) and fleet.open_end != NONE:
        away = fleet.distance[state.nodes[tail.prev].place, route.depot]
        length += (0.0 if is_open(fleet, pool) else away) - tail.leg
    price = pool.cost + pool.rate * length + tally.vehicle_penalty * excess_under(fleet, state, route, index, customer)
    if tally.caution:
        load, volume = cargo_with(fleet, route, customer)
        load = binding_load(fleet, pool, load, volume) / route.trips
        price += tally.caution * route.trips * failure_guess(pricing, pool, load, away)
    if fleet.timed:
        whole = before(tail)
        if is_retimed(fleet) or (is_extended(fleet) and fleet.has_unlike_times and index != route.pool):
            whole = timed_afresh(fleet, state, route, pool, NONE, (NONE, NONE))
        price += time_price(fleet, pool, route.depot, whole, (length, float(route.stops)), tally.time_caution)
    return price


@inner
def best_pool(arrays: Arrays, fleet: Fleet, state: State, pricing: FleetPricing, route: Record, customer: int) -> int:
    """Return the cheapest pool for a route, among its own and those with a vehicle left."""
    best = route.pool
    least = np.inf
    for index in fleet.pools_at[route.depot - len(arrays.demand)]:
        if index == NONE:
            break
        if index == route.pool or is_left(fleet, state, index):
            price = price_under(fleet, state, pricing, route, index, customer)
            if price < least:
                best = index
                least = price
    return best


@inner
def pool_like(arrays: Arrays, fleet: Fleet, state: State, depot: int, wanted: int) -> int:
    """Return a pool with a vehicle left at a depot, or NONE. It is of the wanted type, or else the nearest in size."""
    best = NONE
    least = np.inf
    for index in fleet.pools_at[depot - len(arrays.demand)]:
        if index != NONE and is_left(fleet, state, index):
            gap = fleet.pools[index].capacity - fleet.pools[wanted].capacity
            unlike = max(gap, -3 * gap) if fleet.pools[index].type != fleet.pools[wanted].type else -1.0
            if unlike < least:
                best = index
                least = unlike
    return best


@inner
def any_pool(arrays: Arrays, fleet: Fleet, state: State, depot: int) -> int:
    pools = fleet.pools_at[depot - len(arrays.demand)]
    count = 0
    while pools[count] != NONE:
        count += 1
    return pools[below(state.generator, count)]


@inner
def change_vehicle(arrays: Arrays, fleet: Fleet, state: State, index: int) -> None:
    """Give a route a vehicle from another pool. If none is left there, a route that has one takes ours in turn."""
    route = state.routes[index]
    slots = state.tally[0].slots
    wanted = any_pool(arrays, fleet, state, route.depot)
    present = route.pool
    first = below(state.generator, slots)
    if wanted == present:
        return
    if not is_left(fleet, state, wanted):
        for k in range(slots + 1):
            other = state.routes[(first + k) % slots]
            if k == slots:
                return
            if (
                other.booked
                and other.pool == wanted
                and fleet.pools[present].depot in (NONE, other.depot - len(arrays.demand))
            ):
                edit(arrays, state, (first + k) % slots)
                other.pool = present
                other.pinned = 1
                break
    edit(arrays, state, index)
    route.pool = wanted
    route.pinned = 1


@inner
def change_depot(arrays: Arrays, fleet: Fleet, state: State, index: int, avoid: int) -> None:
    """Move a route under edit to the open depot, other than `avoid`, that has a vehicle and joins it most cheaply.

    A single trip without windows may be cut open at any place.
    """
    route = state.routes[index]
    stops = state.candidates
    count = 0
    node = state.nodes[route.head].next
    while node != route.head + 1:
        stops[count] = node
        count += 1
        node = state.nodes[node].next
    best = np.inf
    best_depot = route.depot
    best_pool = route.pool
    best_cut = 0
    cuts = count if count == route.stops and not fleet.windows else 1
    for opened in state.opened:
        depot = opened + len(arrays.demand)
        pool = pool_like(arrays, fleet, state, depot, route.pool) if depot != avoid else NONE
        base = depot_surcharge(arrays, state, depot, route.load)
        for stop in stops[: count if is_extended(fleet) and fleet.bars and pool != NONE else 0]:
            if stop < len(arrays.demand):
                base += state.tally[0].vehicle_penalty * barred_weight(fleet, pool, opened, stop)
        for cut in range(cuts if pool != NONE else 0):
            last, first = stops[cut - 1 if cut else count - 1], stops[cut]
            end = end_of(fleet, fleet.pools[pool], depot)
            added = fleet.distance[last, end] + fleet.distance[depot, first] - fleet.distance[last, first]
            cost = fleet.pools[pool].rate * added * route.trips + base
            if cost < best:
                best = cost
                best_depot = depot
                best_pool = pool
                best_cut = cut
    for k in range(best_cut):
        stops[count + k] = stops[k]
    relink(state, index, stops[best_cut : best_cut + count])
    has_moved = best_depot != route.depot
    route.depot = best_depot
    route.pool = best_pool
    if has_moved:
        take_rank(fleet, state, index)
