"""Choosing a route's vehicle and its depot."""

import numpy as np

from lrpsim_jit import Record, inner
from optimizer.annealing.fleet.cargo import barred_weight, binding_load, excess_under
from optimizer.annealing.fleet.dock_order import take_rank
from optimizer.annealing.fleet.pricing import FleetPricing, failure_guess
from optimizer.annealing.fleet.segments import before, size_of, time_price, timed_afresh
from optimizer.annealing.fleet.state import edit, is_left, relink
from optimizer.annealing.state import NONE, State, depot_surcharge
from optimizer.problem.arrays import Arrays
from optimizer.problem.fleet import Fleet, is_extended
from optimizer.problem.random_numbers import below


@inner
def price_under(f: Fleet, s: State, pricing: FleetPricing, route: Record, index: int, customer: int) -> float:
    """What a route would cost from that pool, with the cargo of a further `customer` unless that is NONE."""
    pool, tally = f.pools[index], s.tally[0]
    price = pool.cost + pool.rate * route.length + tally.vehicle_penalty * excess_under(f, s, route, index, customer)
    if tally.caution:
        load, volume, away = route.load, route.volume, s.nodes[route.head + 1].leg
        if customer != NONE:
            load, volume = load + f.places[customer].demand, volume + f.places[customer].volume
        load = binding_load(f, pool, load, volume) / route.trips
        price += tally.caution * route.trips * failure_guess(pricing, pool, load, away)
    if f.timed:
        whole = before(s.nodes[route.head + 1])
        if is_extended(f) and (f.has_breaks or (f.has_unlike_times and index != route.pool)):
            whole = timed_afresh(f, s, route, pool, NONE, (NONE, NONE))
        price += time_price(f, pool, route.depot, whole, size_of(route), tally.time_caution)
    return price


@inner
def best_pool(p: Arrays, f: Fleet, s: State, pricing: FleetPricing, route: Record, customer: int) -> int:
    """Among the route's own and those with a vehicle left."""
    best, least = route.pool, np.inf
    for index in f.pools_at[route.depot - len(p.demand)]:
        if index == NONE:
            break
        if index == route.pool or is_left(f, s, index):
            price = price_under(f, s, pricing, route, index, customer)
            if price < least:
                best, least = index, price
    return best


@inner
def pool_like(p: Arrays, f: Fleet, s: State, depot: int, wanted: int) -> int:
    """A pool with a vehicle left at that depot: of the wanted type, or else the nearest in size. NONE if none has."""
    best, least = NONE, np.inf
    for index in f.pools_at[depot - len(p.demand)]:
        if index != NONE and is_left(f, s, index):
            gap = f.pools[index].capacity - f.pools[wanted].capacity
            unlike = max(gap, -3 * gap) if f.pools[index].type != f.pools[wanted].type else -1.0
            if unlike < least:
                best, least = index, unlike
    return best


@inner
def any_pool(p: Arrays, f: Fleet, s: State, depot: int) -> int:
    pools = f.pools_at[depot - len(p.demand)]
    count = 0
    while pools[count] != NONE:
        count += 1
    return pools[below(s.generator, count)]


@inner
def change_vehicle(p: Arrays, f: Fleet, s: State, index: int) -> None:
    """Give a route a vehicle from another pool. If none is left there, a route that has one takes ours in turn."""
    route, slots = s.routes[index], s.tally[0].slots
    wanted, present, first = any_pool(p, f, s, route.depot), route.pool, below(s.generator, slots)
    if wanted == present:
        return
    if not is_left(f, s, wanted):
        for k in range(slots + 1):
            other = s.routes[(first + k) % slots]
            if k == slots:
                return
            if other.booked and other.pool == wanted and f.pools[present].depot in (NONE, other.depot - len(p.demand)):
                edit(p, s, (first + k) % slots)
                other.pool, other.pinned = present, 1
                break
    edit(p, s, index)
    route.pool, route.pinned = wanted, 1


@inner
def change_depot(p: Arrays, f: Fleet, s: State, index: int, avoid: int) -> None:
    """Move a route under edit to the open depot, other than `avoid`, that has a vehicle and joins it most cheaply.

    A single trip without windows may be cut open at any place.
    """
    route, stops, count = s.routes[index], s.candidates, 0
    node = s.nodes[route.head].next
    while node != route.head + 1:
        stops[count], count, node = node, count + 1, s.nodes[node].next
    best, best_depot, best_pool, best_cut = np.inf, route.depot, route.pool, 0
    cuts = count if count == route.stops and not f.windows else 1
    for opened in s.opened:
        depot = opened + len(p.demand)
        pool = pool_like(p, f, s, depot, route.pool) if depot != avoid else NONE
        base = depot_surcharge(p, s, depot, route.load)
        for stop in stops[: count if is_extended(f) and f.bars and pool != NONE else 0]:
            base += s.tally[0].vehicle_penalty * barred_weight(f, pool, opened, stop) if stop < len(p.demand) else 0.0
        for cut in range(cuts if pool != NONE else 0):
            last, first = stops[cut - 1 if cut else count - 1], stops[cut]
            added = f.distance[last, depot] + f.distance[depot, first] - f.distance[last, first]
            cost = f.pools[pool].rate * added * route.trips + base
            if cost < best:
                best, best_depot, best_pool, best_cut = cost, depot, pool, cut
    for k in range(best_cut):
        stops[count + k] = stops[k]
    relink(s, index, stops[best_cut : best_cut + count])
    has_moved, route.depot, route.pool = best_depot != route.depot, best_depot, best_pool
    if has_moved:
        take_rank(f, s, index)
