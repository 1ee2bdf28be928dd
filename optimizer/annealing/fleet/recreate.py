"""Recreate: put a removed customer where it costs least, with a reload or another vehicle if that pays."""

import numpy as np

from lrpsim_jit import Record, inner
from optimizer.annealing.fleet.cargo import barred_weight, binding_load, overload, trip_volume
from optimizer.annealing.fleet.pricing import FleetPricing, failure_guess
from optimizer.annealing.fleet.segments import (
    after,
    before,
    first_loading,
    homecoming,
    size_of,
    time_price,
    timed_afresh,
    visit,
)
from optimizer.annealing.fleet.state import edit, empty_route, is_left, link_after, new_reload
from optimizer.annealing.fleet.vehicles import any_pool, best_pool, price_under
from optimizer.annealing.parameters import (
    BLINK,
    EVERY_ROUTE_CHANCE,
    INSERTION_NEIGHBOURS,
    NEAREST_DEPOTS,
    TIMED_NEIGHBOURS,
)
from optimizer.annealing.state import NONE, State, depot_surcharge
from optimizer.problem.arrays import Arrays
from optimizer.problem.fleet import Fleet, is_extended
from optimizer.problem.random_numbers import random
from scenarios.routes.clock import drive
from scenarios.routes.segments import Segment, join

PLAIN, RELOAD_FIRST, RELOAD_AFTER = range(3)
"""How a customer is put between two nodes."""


@inner
def place(p: Arrays, f: Fleet, s: State, pricing: FleetPricing, customer: int, alone: bool) -> int:
    """Insert a customer. Returns its route, which is under edit, or NONE if there is neither a route nor a vehicle."""
    tally, demand, volume = s.tally[0], p.demand[customer], f.places[customer].volume
    lawful = (
        tally.vehicle_penalty * f.misplaced_weight if is_extended(f) and f.bars else np.inf
    )  # what a barred call costs at least
    best, depot, pool = _new_route(p, f, s, customer, alone)
    best_route, best_node, best_way = NONE, NONE, PLAIN
    # The routes of this move come first: they have room, so they give a bound that rules out most others.
    for turn in range(0 if alone and depot != NONE else 3):
        if turn == 2 and best < lawful and (depot != NONE or random(s.generator) > EVERY_ROUTE_CHANCE):
            break
        count = tally.touched if turn == 0 else _near_routes(p, f, s, customer) if turn == 1 else tally.slots
        for k in range(count):
            index = s.touched[k] if turn == 0 else s.candidates[k] if turn == 1 else k
            route = s.routes[np.uint32(index)]
            if route.stops == 0:
                continue
            base, fitting = 0.0, route.pool
            pinned = route.touched and route.pinned
            if len(f.pools) > 1 and not pinned and _is_unfit(f, route, customer):
                fitting = best_pool(p, f, s, pricing, route, customer)
                if fitting != route.pool:
                    base = price_under(f, s, pricing, route, fitting, NONE)
                    base -= price_under(f, s, pricing, route, route.pool, NONE)
            base += tally.vehicle_penalty * barred_weight(f, fitting, route.depot - len(p.demand), customer)
            vehicle = f.pools[fitting]
            least = min(demand, max(0.0, route.load + demand - vehicle.capacity))
            if is_extended(f):
                least += f.volume_weight * min(volume, max(0.0, route.volume + volume - vehicle.volume))
            least = tally.vehicle_penalty * least if f.trips == 1 else 0.0
            if base + least >= best:
                continue
            base += depot_surcharge(p, s, route.depot, demand)
            if base + least < best:
                cost, node, way = _best_position(p, f, s, pricing, customer, route, vehicle, best - base, turn < 2)
                if node != NONE:
                    best, best_route, pool, best_node, best_way = base + cost, index, fitting, node, way
    if best_route != NONE:
        edit(p, s, best_route)
        s.routes[best_route].pool = pool
    elif depot != NONE:
        best_route = empty_route(p, f, s, depot, pool)
        s.routes[best_route].pinned, best_node = alone, s.routes[best_route].head
    else:
        return NONE
    link_after(s, best_node, customer)
    if best_way != PLAIN:
        link_after(s, best_node if best_way == RELOAD_FIRST else customer, new_reload(p, s))
    return best_route


@inner
def _is_unfit(f: Fleet, route: Record, customer: int) -> bool:
    """Whether the route would need another vehicle to take this customer."""
    if is_extended(f) and f.bars and f.barred_types[route.pool, customer]:
        return True
    pool, place = f.pools[route.pool], f.places[customer]
    is_full = overload(f, pool, route.load + place.demand, route.volume + place.volume) > 0
    return (is_full and route.trips == 1) or (is_extended(f) and route.stops >= pool.max_stops)


@inner
def _near_routes(p: Arrays, f: Fleet, s: State, customer: int) -> int:
    """List in `candidates` the untouched routes of near customers."""
    tally, count = s.tally[0], np.uint32(0)
    tally.stamp += 1
    for neighbour in p.near[customer][1 : TIMED_NEIGHBOURS if f.windows and f.priced else INSERTION_NEIGHBOURS]:
        index = np.uint32(max(0, s.nodes[np.uint32(neighbour)].route))
        route = s.routes[index]
        s.candidates[count] = index
        count += np.uint32((route.seen != tally.stamp) & (route.touched == 0))
        route.seen = tally.stamp
    return int(count)


@inner
def _best_position(
    p: Arrays,
    f: Fleet,
    s: State,
    pricing: FleetPricing,
    customer: int,
    route: Record,
    pool: Record,
    best: float,
    blinks: bool,
) -> tuple[float, int, int]:
    """The cheapest place below `best`: its cost, the node before it or NONE, and the way. Each takes constant time.

    With breaks, a place that seems best without them is timed again with them.
    """
    tally, demand, depot = s.tally[0], p.demand[customer], np.uint32(route.depot)
    serving, volume, pace = visit(f, pool, customer, False), f.places[customer].volume, pool.pace
    arriving, leaving, rate = f.distance_to[customer], f.distance[customer], pool.rate * f.places[customer].chance
    present, warp_price = 0.0, f.late_cost if f.priced else tally.time_caution
    if f.timed:
        present = time_price(f, pool, depot, before(s.nodes[route.head + 1]), size_of(route), tally.time_caution)
    overlooked = int(random(s.generator) / BLINK) if blinks else NONE
    best_node, best_way, a, trip, load, loaded, heavier = NONE, PLAIN, s.nodes[route.head], NONE, 0.0, 0.0, 0.0
    volume_in_all, volume_so_far, with_breaks = 0.0, 0.0, np.nan
    while a.next != NONE:
        b = s.nodes[np.uint32(a.next)]
        if (
            f.timed
            and warp_price * (a.earliest_before + a.duration_before - a.warp_before - serving[3]) > best + loaded
        ):
            break
        if a.trip != trip:
            trip, load = a.trip, s.nodes[np.uint32(a.trip)].load
            volume_in_all, volume_so_far = trip_volume(f, s, route, a), 0.0
            loaded = _load_price(f, s, pricing, pool, load, volume_in_all, leaving[depot])
            heavier = _load_price(f, s, pricing, pool, load + demand, volume_in_all + volume, leaving[depot]) - loaded
        elif is_extended(f) and f.has_volume:
            volume_so_far += f.places[np.uint32(a.place)].volume
        here, there = np.uint32(a.place), np.uint32(b.place)
        for way in range(0 if overlooked == 0 else 3 if route.trips < f.trips else 1):
            if f.has_whole_loads and _crowds(
                f, customer, here if way != RELOAD_FIRST else depot, there if way != RELOAD_AFTER else depot, depot
            ):
                continue
            added, cost = arriving[here] + leaving[there] - b.leg, heavier
            if way != PLAIN:
                first = way == RELOAD_FIRST
                if (here if first else there) == depot:
                    continue
                added = (
                    f.distance[here, depot] + arriving[depot] + leaving[there]
                    if first
                    else arriving[here] + leaving[depot] + f.distance[depot, there]
                )
                added, early = added - b.leg, a.carried + (0.0 if first else demand)
                if rate * added - loaded >= best:
                    continue
                early_volume = volume_so_far + (0.0 if first else volume)
                late, late_volume = load + demand - early, volume_in_all + volume - early_volume
                cost = _load_price(f, s, pricing, pool, early, early_volume, leaving[depot]) - loaded
                cost += _load_price(f, s, pricing, pool, late, late_volume, leaving[depot])
            cost += rate * added
            if cost < best and f.timed:
                whole, last = before(a), here
                if way == RELOAD_FIRST:
                    whole, last = join(whole, pace * f.travel[here, depot], visit(f, pool, depot, True)), depot
                whole, last = join(whole, pace * f.travel[last, np.uint32(customer)], serving), np.uint32(customer)
                if way == RELOAD_AFTER:
                    whole, last = join(whole, pace * f.travel[last, depot], visit(f, pool, depot, True)), depot
                whole, size = (
                    join(whole, pace * f.travel[last, there], after(b)),
                    (route.length + added, route.stops + 1.0),
                )
                longer = time_price(f, pool, depot, whole, size, tally.time_caution) - present
                if is_extended(f) and f.has_breaks and cost + longer < best:
                    if np.isnan(with_breaks):
                        whole = timed_afresh(f, s, route, pool, NONE, (NONE, NONE))
                        with_breaks = time_price(f, pool, depot, whole, size_of(route), tally.time_caution)
                    reload = NONE if way == PLAIN else int(route.depot)
                    places = (reload, customer) if way == RELOAD_FIRST else (customer, reload)
                    whole = timed_afresh(f, s, route, pool, a.index, places)
                    longer = time_price(f, pool, depot, whole, size, tally.time_caution) - with_breaks
                cost += longer
            if cost < best:
                best, best_node, best_way = cost, a.index, way
        a, overlooked = b, overlooked - 1
    return best, best_node, best_way


@inner
def _crowds(f: Fleet, customer: int, first: np.uint32, second: np.uint32, depot: np.uint32) -> bool:
    """Whether a whole load would share its trip, with the customer between these two places."""
    has_company = first != depot or second != depot
    return has_company and (f.places[customer].alone | f.places[first].alone | f.places[second].alone) != 0


@inner
def _load_price(
    f: Fleet, s: State, pricing: FleetPricing, pool: Record, load: float, volume: float, away: float
) -> float:
    tally = s.tally[0]
    risk = (
        tally.caution * failure_guess(pricing, pool, binding_load(f, pool, load, volume), away)
        if tally.caution
        else 0.0
    )
    return risk + tally.vehicle_penalty * overload(f, pool, load, volume)


@inner
def _new_route(p: Arrays, f: Fleet, s: State, customer: int, at_random: bool) -> tuple[float, int, int]:
    """What a route for this customer alone costs at best, its depot or NONE, and its pool, which may be any."""
    tally, demand = s.tally[0], p.demand[customer]
    best, best_depot, best_pool, tried = np.inf, NONE, NONE, 0
    for site in p.near_depots[customer]:
        if not s.depots[site].allowed:
            continue
        depot, tried = (
            site + len(p.demand),
            tried + (not (is_extended(f) and f.bars and f.barred_depots[site, customer])),
        )
        if tried > NEAREST_DEPOTS and best_depot != NONE and not at_random:
            break
        length = f.distance[depot, customer] + f.distance[customer, depot]
        wanted, base = any_pool(p, f, s, depot) if at_random else NONE, depot_surcharge(p, s, depot, demand)
        for index in f.pools_at[site]:
            if index == NONE:
                break
            pool = f.pools[index]
            if is_left(f, s, index) and (index == wanted or not at_random):
                cost = base + (pool.cost + pool.rate * length) * f.places[customer].chance
                misfit = overload(f, pool, demand, f.places[customer].volume) + barred_weight(f, index, site, customer)
                cost += tally.vehicle_penalty * misfit
                if cost < best and f.timed:
                    whole = _there_and_back(f, pool, depot, s.depots[site].routes, customer)
                    cost += time_price(f, pool, depot, whole, (length, 1.0), tally.time_caution)
                if cost < best:
                    best, best_depot, best_pool = cost, depot, index
    return best, best_depot, best_pool


@inner
def _there_and_back(f: Fleet, pool: Record, depot: int, rank: int, customer: int) -> Segment:
    there, back = pool.pace * f.travel[depot, customer], pool.pace * f.travel[customer, depot]
    if is_extended(f) and f.has_breaks:
        breaks = pool.break_after, pool.break_duration
        breaks_there, driven = drive(0.0, there, breaks)
        there += breaks_there
        back += drive(driven, back, breaks)[0]
    whole = join(first_loading(f, depot, rank), there, visit(f, pool, customer, False))
    return join(whole, back, homecoming(f, depot))
