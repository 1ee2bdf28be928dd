"""The compiled core: ruin, recreate, price, and accept by simulated annealing, with broken limits at a penalty."""

import math

import numpy as np

from lrpsim_jit import Array, inner, lean_kernel
from optimizer.annealing.fleet.pricing import FleetPricing, reprice
from optimizer.annealing.fleet.recreate import place
from optimizer.annealing.fleet.ruin import ruin
from optimizer.annealing.fleet.state import (
    edit,
    empty_route,
    is_left,
    link_after,
    new_reload,
    refresh,
    route_cost,
    undo,
    write_route,
)
from optimizer.annealing.fleet.vehicles import best_pool, change_depot, pool_like
from optimizer.annealing.parameters import MOST_CAUTION, NEW_ROUTE_CHANCE, PENALTY_PERIOD, REFIT_CHANCE
from optimizer.annealing.plain.pricing import PLANNED
from optimizer.annealing.plain.recreate import order_removed
from optimizer.annealing.route_pool import RouteTable, claim
from optimizer.annealing.schedule import Schedule, adapt_penalties, depots_fit, price_depots, true_cost
from optimizer.annealing.state import NONE, State, commit, shift_depot
from optimizer.problem.arrays import FIRST_POOL, RELOAD, Arrays
from optimizer.problem.fleet import Fleet, is_extended
from optimizer.problem.random_numbers import mix, random


@lean_kernel
def anneal(
    p: Arrays,
    f: Fleet,
    s: State,
    pricing: FleetPricing,
    table: RouteTable,
    schedule: Schedule,
    tour: Array,
    unserved: Array,
) -> None:
    """Take over the routes of `tour`, serve those of the `unserved` who are on none, and make `schedule.moves` moves.

    All go through one call of `_recreate` and `_judge`, because a second would double the time to compile them.
    """
    tally, n, taken = s.tally[0], len(p.demand), 0
    temperature, cooling = schedule.hot, (schedule.cold / schedule.hot) ** (1 / max(1, schedule.moves))
    move, bar = -len(unserved), np.inf
    _add_up(p, s)
    while move < schedule.moves:
        if taken < len(tour):
            taken = _take_route(p, f, s, tour, taken)
        elif move < 0:
            s.removed[0], tally.removed, move = unserved[move], s.nodes[unserved[move]].route == NONE, move + 1
        else:
            if move % PENALTY_PERIOD == 0:
                adapt_penalties(s, schedule)
                _add_up(p, s)
            if move == 0 and not _keep_if_best(p, s) and tally.unserved:
                return
            tally.stamp = tally.stamp % 1_000_000_000 + 1
            tally.caution = 0.0 if pricing.mode == PLANNED else MOST_CAUTION * pricing.weight * random(s.generator)
            ruin(p, f, s, schedule, pricing.mode != PLANNED or f.windows or not p.symmetric)
            bar, move = tally.cost - temperature * math.log(1 - random(s.generator)), move + 1
            temperature *= cooling
        # Insertion goes by the day on which all order. Where that day seldom comes, it often pays it no heed.
        tally.time_caution = 0.0 if f.skipping and bar < np.inf and random(s.generator) < 0.5 else tally.time_penalty
        if not (_recreate(p, f, s, pricing, bar) and _judge(p, f, s, pricing, bar)):
            tally.unserved += bar == np.inf
            undo(p, s)
        if bar == np.inf:
            continue
        if move % (1 + len(s.opened) // 4) == 0:
            tally.moves += 1
            tally.vehicles_fit += tally.overloaded == 0
            tally.times_fit += tally.overdue == 0
            tally.depots_fit += depots_fit(p, s)
        tally.since_best += 1
        if tally.since_best > (n // 300) ** 2 and tally.routes_cost + tally.depots_price < tally.best + tally.unused:
            _keep_if_best(p, s)
        if len(table.entries) and move % (8 + n // 8) == 0 and tally.cost < tally.best + schedule.pooling_gap:
            feasible = tally.overloaded + tally.overdue == 0 and depots_fit(p, s)
            _pool_routes(p, s, table, tally.cost if feasible else max(tally.cost, tally.best))
    _keep_if_best(p, s)


@inner
def _take_route(p: Arrays, f: Fleet, s: State, tour: Array, start: int) -> int:
    """Returns where the next begins. One without a vehicle or with too many trips is left to be served anew."""
    n, end, trips = len(p.demand), start + 2, 1
    while end < len(tour) and tour[end] < n:
        end, trips = end + 1, trips + (tour[end] == RELOAD)
    depot, pool = tour[start], FIRST_POOL - tour[start + 1]
    if not (is_left(f, s, pool) and f.pools[pool].depot in (NONE, depot - n)):
        pool = pool_like(p, f, s, depot, pool)
    moving, other = not s.depots[depot - n].allowed or pool == NONE, NONE
    for opened in s.opened:
        other = max(other, pool_like(p, f, s, opened + n, 0))
    if other != NONE and trips <= f.trips:
        index = empty_route(p, f, s, depot, FIRST_POOL - tour[start + 1] if pool == NONE else pool)
        route = s.routes[index]
        route.stops, route.trips, route.load, route.pinned = end - start - 1 - trips, trips, 0.0, 1
        for k in range(end - 1, start + 1, -1):
            link_after(s, route.head, new_reload(p, s) if tour[k] == RELOAD else tour[k])
            route.load += 0.0 if tour[k] == RELOAD else p.demand[tour[k]]
        if moving or s.tally[0].rehoming:
            change_depot(p, f, s, index, NONE)
    return end


@inner
def _recreate(p: Arrays, f: Fleet, s: State, pricing: FleetPricing, bar: float) -> bool:
    """Returns False, with the job left unfinished, as soon as it costs more than `bar`."""
    tally, ruined = s.tally[0], s.tally[0].touched
    order_removed(p, s)
    count, tally.removed = tally.removed, 0
    refitting = len(f.pools) > 1 and random(s.generator) < REFIT_CHANCE
    k = -ruined
    while k < count + (tally.touched if refitting else 0):
        if k < 0:
            index = s.touched[k + ruined]
        elif k < count:
            # Greedy insertion would never pay for a vehicle that only the later customers make worth its cost.
            alone = k == 0 and ruined > 0 and random(s.generator) < NEW_ROUTE_CHANCE
            index = place(p, f, s, pricing, s.removed[k], alone)
            if index == NONE:
                return False
        else:
            index = _refit(p, f, s, pricing, s.touched[k - count])
        if index != NONE:
            refresh(p, f, s, index)
        # Leaving out stops, or another vehicle, may yet take something off.
        if k >= 0 and not (f.skipping or refitting) and _totals(s)[0] >= bar:
            return False
        k += 1
    return True


@inner
def _refit(p: Arrays, f: Fleet, s: State, pricing: FleetPricing, index: int) -> int:
    """Give a route the pool that suits it best. Returns its index, under edit, or NONE if it stays as it is."""
    route = s.routes[index]
    pool = best_pool(p, f, s, pricing, route, NONE) if route.stops and not route.pinned else route.pool
    if pool == route.pool:
        return NONE
    edit(p, s, index)
    route.pool = pool
    return index


@inner
def _judge(p: Arrays, f: Fleet, s: State, pricing: FleetPricing, bar: float) -> bool:
    """Keep the changes if the cost is then below `bar`. Pricing is dear, so only while the move has a chance."""
    tally = s.tally[0]
    for k in range(
        tally.touched
        if pricing.mode != PLANNED or f.priced or f.overtime_cost or (is_extended(f) and f.has_breaks)
        else 0
    ):
        allowance = bar - _totals(s)[0]
        if not f.skipping and allowance <= 0:
            return False
        if s.routes[s.touched[k]].stops:
            reprice(p, f, s, pricing, s.routes[s.touched[k]], allowance)
    cost, routes_cost, excess, overrun = _totals(s)
    if cost >= bar:
        return False
    for k in range(tally.touched):
        old, new = s.saved[k], s.routes[s.touched[k]]
        tally.overloaded += int(new.excess > 0) - int(old.excess > 0)
        tally.overdue += int(new.overrun > 0) - int(old.overrun > 0)
    tally.cost, tally.routes_cost, tally.excess, tally.overrun = cost, routes_cost, excess, overrun
    commit(s)
    return True


@inner
def _totals(s: State) -> tuple[float, float, float, float]:
    """The cost with penalties, that of the routes, their overload and their overrun."""
    tally = s.tally[0]
    cost, excess, overrun = tally.routes_cost, tally.excess, tally.overrun
    for k in range(tally.touched):
        old, new = s.saved[k], s.routes[s.touched[k]]
        cost += route_cost(new) - route_cost(old)
        excess, overrun = excess + (new.excess - old.excess), overrun + (new.overrun - old.overrun)
    penalties = tally.vehicle_penalty * excess + tally.time_penalty * overrun
    return cost + penalties + tally.depots_price, cost, excess, overrun


@inner
def _keep_if_best(p: Arrays, s: State) -> bool:
    tally = s.tally[0]
    if tally.overloaded + tally.overdue + tally.unserved:
        return False
    cost, length = true_cost(p, s), 0
    if cost < tally.best - 1e-9 * abs(cost):
        for index in range(tally.slots):
            if s.routes[index].stops:
                s.best_ranks[length] = s.routes[index].rank
                length += write_route(p, s, s.routes[index], s.best[length:])
        tally.best, tally.best_length, tally.since_best = cost, length, 0
    return True


@inner
def _pool_routes(p: Arrays, s: State, table: RouteTable, score: float) -> None:
    for index in range(s.tally[0].slots):
        route = s.routes[index]
        if route.stops and route.excess + route.overrun == 0:
            key, node = mix(np.uint64(route.depot + (route.pool + route.trips * 65536 << 32))), s.nodes[route.head].next
            while node != route.head + 1:
                key, node = key + mix(np.uint64(s.nodes[node].place + 1)), s.nodes[node].next
            start = claim(table, key, route.stops + route.trips + 1, route_cost(route), score)
            if start != NONE:
                write_route(p, s, route, table.nodes[start:])


@inner
def _add_up(p: Arrays, s: State) -> None:
    """Compute the running totals afresh, which also clears their rounding errors."""
    tally = s.tally[0]
    tally.routes_cost = tally.excess = tally.overrun = tally.overloaded = tally.overdue = 0.0
    while tally.slots > 1 and s.routes[tally.slots - 1].stops == 0:
        tally.slots -= 1
    for index in s.opened:
        s.depots[index].load, s.depots[index].routes = 0.0, 0
    for route in s.routes[: tally.slots]:
        if route.stops:
            shift_depot(p, s, route.depot, route.load, 1)
            tally.routes_cost += route_cost(route)
            tally.excess, tally.overloaded = tally.excess + route.excess, tally.overloaded + (route.excess > 0)
            tally.overrun, tally.overdue = tally.overrun + route.overrun, tally.overdue + (route.overrun > 0)
    price_depots(p, s)
    tally.cost = _totals(s)[0]
