"""Recreate: put a removed customer where it costs least, with a reload or another vehicle if that pays."""

import numpy as np

from lrpsim_jit import Record, inner
from optimizer.annealing.fleet.cargo import (
    barred_weight,
    binding_load,
    cargo_with,
    least_overload,
    overload,
    trip_volume,
)
from optimizer.annealing.fleet.pickup_loads import FROM, UP_TO, cargo_of, fill_parts, joined, part, peaks
from optimizer.annealing.fleet.pricing import FleetPricing, failure_guess
from optimizer.annealing.fleet.segments import (
    after,
    before,
    driven_on,
    driving_time,
    finish,
    size_of,
    there_and_back,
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
from optimizer.problem.fleet_tables import Fleet, end_of, has_pickups, has_route_rules, is_extended, is_retimed
from optimizer.problem.random_numbers import random
from scenarios.routes.segments import join

PLAIN, RELOAD_FIRST, RELOAD_AFTER = range(3)
"""How a customer is put between two nodes."""


@inner
def place(arrays: Arrays, fleet: Fleet, state: State, pricing: FleetPricing, customer: int, alone: bool) -> int:
    """Insert a customer. Return its route, which is under edit, or NONE if there is neither a route nor a vehicle."""
    tally = state.tally[0]
    demand = arrays.demand[customer]
    has_bars = is_extended(fleet) and fleet.bars
    barred_visit_cost = tally.vehicle_penalty * fleet.misplaced_weight if has_bars else np.inf
    best, depot, pool = _new_route(arrays, fleet, state, customer, alone)
    best_route = NONE
    best_node = NONE
    best_way = PLAIN
    # The routes of this move come first: they have room, so they give a bound that rules out most others.
    for turn in range(0 if alone and depot != NONE else 3):
        if turn == 2 and best < barred_visit_cost and (depot != NONE or random(state.generator) > EVERY_ROUTE_CHANCE):
            break
        count = (
            tally.touched if turn == 0 else _near_routes(arrays, fleet, state, customer) if turn == 1 else tally.slots
        )
        for k in range(count):
            index = state.touched[k] if turn == 0 else state.candidates[k] if turn == 1 else k
            route = state.routes[np.uint32(index)]
            if route.stops == 0:
                continue
            base = 0.0
            fitting = route.pool
            pinned = route.touched and route.pinned
            if len(fleet.pools) > 1 and not pinned and _is_unfit(fleet, route, customer):
                fitting = best_pool(arrays, fleet, state, pricing, route, customer)
                if fitting != route.pool:
                    base = price_under(fleet, state, pricing, route, fitting, NONE)
                    base -= price_under(fleet, state, pricing, route, route.pool, NONE)
            base += tally.vehicle_penalty * barred_weight(fleet, fitting, route.depot - len(arrays.demand), customer)
            vehicle = fleet.pools[fitting]
            least = tally.vehicle_penalty * least_overload(fleet, vehicle, route, customer) if fleet.trips == 1 else 0.0
            if base + least >= best:
                continue
            base += depot_surcharge(arrays, state, route.depot, demand)
            if base + least < best:
                cost, node, way = _best_position(
                    arrays, fleet, state, pricing, customer, route, vehicle, best - base, turn < 2
                )
                if node != NONE:
                    best = base + cost
                    best_route = index
                    pool = fitting
                    best_node = node
                    best_way = way
    if best_route != NONE:
        edit(arrays, state, best_route)
        state.routes[best_route].pool = pool
    elif depot != NONE:
        best_route = empty_route(arrays, fleet, state, depot, pool)
        state.routes[best_route].pinned = alone
        best_node = state.routes[best_route].head
    else:
        return NONE
    link_after(state, best_node, customer)
    if best_way != PLAIN:
        link_after(state, best_node if best_way == RELOAD_FIRST else customer, new_reload(arrays, state))
    return best_route


@inner
def _is_unfit(fleet: Fleet, route: Record, customer: int) -> bool:
    """Return whether a route would need another vehicle to take this customer."""
    if is_extended(fleet) and fleet.bars and fleet.barred_types[route.pool, customer]:
        return True
    pool = fleet.pools[route.pool]
    load, volume = cargo_with(fleet, route, customer)
    is_full = overload(fleet, pool, load, volume) > 0
    return (is_full and route.trips == 1) or (is_extended(fleet) and route.stops >= pool.max_stops)


@inner
def _near_routes(arrays: Arrays, fleet: Fleet, state: State, customer: int) -> int:
    """List in `candidates` the untouched routes of near customers."""
    tally = state.tally[0]
    count = np.uint32(0)
    tally.stamp += 1
    for neighbour in arrays.near[customer][
        1 : TIMED_NEIGHBOURS if fleet.windows and fleet.priced else INSERTION_NEIGHBOURS
    ]:
        index = np.uint32(max(0, state.nodes[np.uint32(neighbour)].route))
        route = state.routes[index]
        state.candidates[count] = index
        count += np.uint32((route.seen != tally.stamp) & (route.touched == 0))
        route.seen = tally.stamp
    return int(count)


@inner
def _best_position(
    arrays: Arrays,
    fleet: Fleet,
    state: State,
    pricing: FleetPricing,
    customer: int,
    route: Record,
    pool: Record,
    best: float,
    blinks: bool,
) -> tuple[float, int, int]:
    """Return the cheapest insertion below `best`: its cost, the node before it or NONE, and the way to insert.

    Each position takes constant time. If the route `is_retimed`, a position that seems best is then walked.
    """
    tally = state.tally[0]
    demand = arrays.demand[customer]
    depot = np.uint32(route.depot)
    serving = visit(fleet, pool, customer, False)
    volume = fleet.places[customer].volume
    n = len(arrays.demand)
    arriving = fleet.distance_to[customer]
    leaving = fleet.distance[customer]
    rate = pool.rate * fleet.places[customer].chance
    present = 0.0
    warp_price = fleet.late_cost if fleet.priced else tally.time_caution
    present_day = before(state.nodes[route.head + 1])
    if fleet.timed:
        present = time_price(fleet, pool, depot, present_day, size_of(route), tally.time_caution)
    overlooked = int(random(state.generator) / BLINK) if blinks else NONE
    best_node = NONE
    best_way = PLAIN
    a = state.nodes[route.head]
    trip = NONE
    load = 0.0
    trip_price = 0.0
    load_surcharge = 0.0
    volume_in_all = 0.0
    volume_so_far = 0.0
    when_walked = np.nan
    has_parts = False
    while a.next != NONE:
        b = state.nodes[np.uint32(a.next)]
        departure = a.earliest_before + a.duration_before - a.warp_before
        if fleet.timed and warp_price * (departure - serving[3]) > best + trip_price:  # later positions are later still
            break
        if a.trip != trip:
            trip = a.trip
            load = state.nodes[np.uint32(a.trip)].load
            volume_in_all = trip_volume(fleet, state, route, a)
            volume_so_far = 0.0
            trip_price = _load_price(fleet, state, pricing, pool, load, volume_in_all, leaving[depot])
            load_surcharge = _load_price(
                fleet, state, pricing, pool, load + demand, volume_in_all + volume, leaving[depot]
            )
            load_surcharge -= trip_price
            if has_pickups(fleet):  # only a lower bound, since it depends on the position
                least = least_overload(fleet, pool, route, customer) if route.trips == 1 else 0.0
                load_surcharge = tally.vehicle_penalty * least
        elif is_extended(fleet) and fleet.has_volume:
            volume_so_far += fleet.places[np.uint32(a.place)].volume
        here, there = np.uint32(a.place), np.uint32(b.place)
        for way in range(0 if overlooked == 0 else 3 if route.trips < fleet.trips else 1):
            if fleet.has_whole_loads and _crowds(
                fleet, customer, here if way != RELOAD_FIRST else depot, there if way != RELOAD_AFTER else depot, n
            ):
                continue
            added = arriving[here] + leaving[there] - b.leg
            cost = load_surcharge
            if way != PLAIN:
                first = way == RELOAD_FIRST
                if (here if first else there) >= n:
                    continue
                added = (
                    fleet.distance[here, depot] + arriving[depot] + leaving[there]
                    if first
                    else arriving[here] + leaving[depot] + fleet.distance[depot, there]
                )
                added -= b.leg
                first_load = a.carried + (0.0 if first else demand)
                if rate * added - trip_price >= best:
                    continue
                first_volume = volume_so_far + (0.0 if first else volume)
                second_load = load + demand - first_load
                second_volume = volume_in_all + volume - first_volume
                cost = _load_price(fleet, state, pricing, pool, first_load, first_volume, leaving[depot]) - trip_price
                cost += _load_price(fleet, state, pricing, pool, second_load, second_volume, leaving[depot])
            if has_pickups(fleet):
                if way == PLAIN and cost + rate * added >= best:
                    continue
                if not has_parts:
                    fill_parts(fleet, state, route, pricing.parts, n)
                    has_parts = True
                cost = _price_with_pickups(fleet, state, pricing, pool, (here, there), customer, way, leaving[depot])
                cost -= trip_price
            cost += rate * added
            if cost < best and fleet.timed:
                whole = before(a)
                last = here
                if way == RELOAD_FIRST:
                    whole = driven_on(fleet, pool, whole, here, depot, visit(fleet, pool, depot, True))
                    last = depot
                whole = driven_on(fleet, pool, whole, last, np.uint32(customer), serving)
                last = np.uint32(customer)
                if way == RELOAD_AFTER:
                    whole = driven_on(fleet, pool, whole, last, depot, visit(fleet, pool, depot, True))
                    last = depot
                whole = join(whole, driving_time(fleet, pool, last, there, finish(whole)), after(b))
                if has_route_rules(fleet) and fleet.retimes:  # only the time warp holds
                    whole = present_day[0], whole[1], present_day[2], present_day[3]
                size = route.length + added, route.stops + 1.0
                time_surcharge = time_price(fleet, pool, depot, whole, size, tally.time_caution) - present
                if is_retimed(fleet) and cost + time_surcharge < best:
                    if np.isnan(when_walked):
                        whole = timed_afresh(fleet, state, route, pool, NONE, (NONE, NONE))
                        when_walked = time_price(fleet, pool, depot, whole, size_of(route), tally.time_caution)
                    reload = NONE if way == PLAIN else int(route.depot)
                    places = (reload, customer) if way == RELOAD_FIRST else (customer, reload)
                    whole = timed_afresh(fleet, state, route, pool, a.index, places)
                    time_surcharge = time_price(fleet, pool, depot, whole, size, tally.time_caution) - when_walked
                cost += time_surcharge
            if cost < best:
                best = cost
                best_node = a.index
                best_way = way
        a = b
        overlooked = overlooked - 1
    return best, best_node, best_way


@inner
def _crowds(fleet: Fleet, customer: int, first: np.uint32, second: np.uint32, n: int) -> bool:
    """Return whether a full load would share its trip if the customer came between these two places."""
    has_company = bool(first < n or second < n)
    return has_company and (fleet.places[customer].alone | fleet.places[first].alone | fleet.places[second].alone) != 0


@inner
def _price_with_pickups(
    fleet: Fleet,
    state: State,
    pricing: FleetPricing,
    pool: Record,
    between: tuple[np.uint32, np.uint32],
    customer: int,
    way: int,
    away: float,
) -> float:
    """Return the `_load_price` of the one or two trips that result if a customer comes between two places."""
    first = part(pricing.parts, between[0], UP_TO)
    second = part(pricing.parts, between[1], FROM)
    if way == RELOAD_AFTER:
        first = joined(first, cargo_of(fleet, customer))
    else:
        second = joined(cargo_of(fleet, customer), second)
    if way == PLAIN:
        first = joined(first, second)
    load, volume = peaks(first)
    price = _load_price(fleet, state, pricing, pool, load, volume, away)
    if way != PLAIN:
        load, volume = peaks(second)
        price += _load_price(fleet, state, pricing, pool, load, volume, away)
    return price


@inner
def _load_price(
    fleet: Fleet, state: State, pricing: FleetPricing, pool: Record, load: float, volume: float, away: float
) -> float:
    """Return a trip's penalty for overload, plus the guess at its recourse cost."""
    tally = state.tally[0]
    risk = 0.0
    if tally.caution:
        risk = tally.caution * failure_guess(pricing, pool, binding_load(fleet, pool, load, volume), away)
    return risk + tally.vehicle_penalty * overload(fleet, pool, load, volume)


@inner
def _new_route(arrays: Arrays, fleet: Fleet, state: State, customer: int, at_random: bool) -> tuple[float, int, int]:
    """Return the cost, the depot or NONE, and the pool of the cheapest new route for a customer.

    With `at_random`, each depot offers one pool that is drawn at random.
    """
    tally = state.tally[0]
    demand = arrays.demand[customer]
    volume = peaks(cargo_of(fleet, customer))[1] if has_pickups(fleet) else fleet.places[customer].volume
    best = np.inf
    best_depot = NONE
    best_pool = NONE
    tried = 0
    for site in arrays.near_depots[customer]:
        if not state.depots[site].allowed:
            continue
        depot = site + len(arrays.demand)
        tried += not (is_extended(fleet) and fleet.bars and fleet.barred_depots[site, customer])
        if tried > NEAREST_DEPOTS and best_depot != NONE and not at_random:
            break
        wanted = any_pool(arrays, fleet, state, depot) if at_random else NONE
        base = depot_surcharge(arrays, state, depot, demand)
        for index in fleet.pools_at[site]:
            if index == NONE:
                break
            pool = fleet.pools[index]
            if is_left(fleet, state, index) and (index == wanted or not at_random):
                length = fleet.distance[depot, customer] + fleet.distance[customer, end_of(fleet, pool, depot)]
                cost = base + (pool.cost + pool.rate * length) * fleet.places[customer].chance
                misfit = overload(fleet, pool, demand, volume)
                misfit += barred_weight(fleet, index, site, customer)
                cost += tally.vehicle_penalty * misfit
                if cost < best and fleet.timed:
                    whole = there_and_back(fleet, pool, depot, state.depots[site].routes, customer)
                    cost += time_price(fleet, pool, depot, whole, (length, 1.0), tally.time_caution)
                if cost < best:
                    best = cost
                    best_depot = depot
                    best_pool = index
    return best, best_depot, best_pool
