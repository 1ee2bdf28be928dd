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
from optimizer.problem.fleet_tables import Fleet, has_route_rules, is_retimed
from optimizer.problem.random_numbers import mix, random


@lean_kernel
def anneal(
    arrays: Arrays,
    fleet: Fleet,
    state: State,
    pricing: FleetPricing,
    table: RouteTable,
    schedule: Schedule,
    tour: Array,
    unserved: Array,
) -> None:
    """Take over the routes of `tour`, serve those of the `unserved` who are on none, and make `schedule.moves` moves.

    All go through one call of `_recreate` and `_judge`, because a second would double the time to compile them.
    """
    tally = state.tally[0]
    n = len(arrays.demand)
    taken = 0
    temperature = schedule.hot
    cooling = (schedule.cold / schedule.hot) ** (1 / max(1, schedule.moves))
    move = -len(unserved)
    acceptance_threshold = np.inf
    _add_up(arrays, state)
    while move < schedule.moves:
        if taken < len(tour):
            taken = _take_route(arrays, fleet, state, tour, taken)
        elif move < 0:
            state.removed[0] = unserved[move]
            tally.removed = state.nodes[unserved[move]].route == NONE
            move += 1
        else:
            if move % PENALTY_PERIOD == 0:
                adapt_penalties(state, schedule)
                _add_up(arrays, state)
            if move == 0 and not _keep_if_best(arrays, state) and tally.unserved:
                return
            tally.stamp = tally.stamp % 1_000_000_000 + 1
            tally.caution = 0.0 if pricing.mode == PLANNED else MOST_CAUTION * pricing.weight * random(state.generator)
            is_directed = pricing.mode != PLANNED or fleet.windows or not arrays.symmetric or has_route_rules(fleet)
            ruin(arrays, fleet, state, schedule, is_directed)
            acceptance_threshold = tally.cost - temperature * math.log(1 - random(state.generator))
            move += 1
            temperature *= cooling
        is_move = acceptance_threshold < np.inf
        # Insertion times the day on which every customer orders. If that day is rare, half of the moves ignore it.
        ignores_time = fleet.skipping and is_move and random(state.generator) < 0.5
        tally.time_caution = 0.0 if ignores_time else tally.time_penalty
        is_complete = _recreate(arrays, fleet, state, pricing, acceptance_threshold)
        if not (is_complete and _judge(arrays, fleet, state, pricing, acceptance_threshold)):
            tally.unserved += not is_move
            undo(arrays, state)
        if not is_move:
            continue
        if move % (1 + len(state.opened) // 4) == 0:
            tally.moves += 1
            tally.vehicles_fit += tally.overloaded == 0
            tally.times_fit += tally.overdue == 0
            tally.depots_fit += depots_fit(arrays, state)
        tally.since_best += 1
        if tally.since_best > (n // 300) ** 2 and tally.routes_cost + tally.depots_price < tally.best + tally.unused:
            _keep_if_best(arrays, state)
        if len(table.entries) and move % (8 + n // 8) == 0 and tally.cost < tally.best + schedule.pooling_gap:
            feasible = tally.overloaded + tally.overdue == 0 and depots_fit(arrays, state)
            _pool_routes(arrays, state, table, tally.cost if feasible else max(tally.cost, tally.best))
    _keep_if_best(arrays, state)


@inner
def _take_route(arrays: Arrays, fleet: Fleet, state: State, tour: Array, start: int) -> int:
    """Take over the route at `start` in a tour, and return where the next route begins.

    If the route has no vehicle or too many trips, its customers are left to be inserted anew.
    """
    n = len(arrays.demand)
    end = start + 2
    trips = 1
    while end < len(tour) and tour[end] < n:
        trips += tour[end] == RELOAD
        end += 1
    depot = tour[start]
    pool = FIRST_POOL - tour[start + 1]
    if not (is_left(fleet, state, pool) and fleet.pools[pool].depot in (NONE, depot - n)):
        pool = pool_like(arrays, fleet, state, depot, pool)
    moving = not state.depots[depot - n].allowed or pool == NONE
    other = NONE
    for opened in state.opened:
        other = max(other, pool_like(arrays, fleet, state, opened + n, 0))
    if other != NONE and trips <= fleet.trips:
        index = empty_route(arrays, fleet, state, depot, FIRST_POOL - tour[start + 1] if pool == NONE else pool)
        route = state.routes[index]
        route.stops = end - start - 1 - trips
        route.trips = trips
        route.load = 0.0
        route.pinned = 1
        for k in range(end - 1, start + 1, -1):
            link_after(state, route.head, new_reload(arrays, state) if tour[k] == RELOAD else tour[k])
            route.load += 0.0 if tour[k] == RELOAD else arrays.demand[tour[k]]
        if moving or state.tally[0].rehoming:
            change_depot(arrays, fleet, state, index, NONE)
    return end


@inner
def _recreate(arrays: Arrays, fleet: Fleet, state: State, pricing: FleetPricing, acceptance_threshold: float) -> bool:
    """Insert the removed customers. Stop and return False once the cost reaches `acceptance_threshold`."""
    tally = state.tally[0]
    ruined = state.tally[0].touched
    order_removed(arrays, state)
    count = tally.removed
    tally.removed = 0
    refitting = len(fleet.pools) > 1 and random(state.generator) < REFIT_CHANCE
    k = -ruined
    while k < count + (tally.touched if refitting else 0):
        if k < 0:
            index = state.touched[k + ruined]
        elif k < count:
            # Greedy insertion would never pay for a vehicle that only the later customers make worth its cost.
            alone = k == 0 and ruined > 0 and random(state.generator) < NEW_ROUTE_CHANCE
            index = place(arrays, fleet, state, pricing, state.removed[k], alone)
            if index == NONE:
                return False
        else:
            index = _refit(arrays, fleet, state, pricing, state.touched[k - count])
        if index != NONE:
            refresh(arrays, fleet, state, index)
        # Leaving out stops, or another vehicle, may yet take something off.
        if k >= 0 and not (fleet.skipping or refitting) and _totals(state)[0] >= acceptance_threshold:
            return False
        k += 1
    return True


@inner
def _refit(arrays: Arrays, fleet: Fleet, state: State, pricing: FleetPricing, index: int) -> int:
    """Give a route the pool that suits it best. Return the route's index, under edit, or NONE if nothing changes."""
    route = state.routes[index]
    pool = best_pool(arrays, fleet, state, pricing, route, NONE) if route.stops and not route.pinned else route.pool
    if pool == route.pool:
        return NONE
    edit(arrays, state, index)
    route.pool = pool
    return index


@inner
def _judge(arrays: Arrays, fleet: Fleet, state: State, pricing: FleetPricing, acceptance_threshold: float) -> bool:
    """Keep the move if the cost is then below `acceptance_threshold`, and return whether it was kept.

    Pricing is expensive, so it stops as soon as the move has no chance.
    """
    tally = state.tally[0]
    needs_pricing = pricing.mode != PLANNED or fleet.priced or fleet.overtime_cost != 0 or is_retimed(fleet)
    for k in range(tally.touched if needs_pricing else 0):
        allowance = acceptance_threshold - _totals(state)[0]
        if not fleet.skipping and allowance <= 0:
            return False
        if state.routes[state.touched[k]].stops:
            reprice(arrays, fleet, state, pricing, state.routes[state.touched[k]], allowance)
    cost, routes_cost, excess, overrun = _totals(state)
    if cost >= acceptance_threshold:
        return False
    for k in range(tally.touched):
        old, new = state.saved[k], state.routes[state.touched[k]]
        tally.overloaded += int(new.excess > 0) - int(old.excess > 0)
        tally.overdue += int(new.overrun > 0) - int(old.overrun > 0)
    tally.cost = cost
    tally.routes_cost = routes_cost
    tally.excess = excess
    tally.overrun = overrun
    commit(state)
    return True


@inner
def _totals(state: State) -> tuple[float, float, float, float]:
    """Return the cost with penalties, the routes' cost, their overload and their overrun."""
    tally = state.tally[0]
    cost = tally.routes_cost
    excess = tally.excess
    overrun = tally.overrun
    for k in range(tally.touched):
        old, new = state.saved[k], state.routes[state.touched[k]]
        cost += route_cost(new) - route_cost(old)
        excess += new.excess - old.excess
        overrun += new.overrun - old.overrun
    penalties = tally.vehicle_penalty * excess + tally.time_penalty * overrun
    return cost + penalties + tally.depots_price, cost, excess, overrun


@inner
def _keep_if_best(arrays: Arrays, state: State) -> bool:
    """Save the solution if it is the best so far. Return whether it is feasible, depots aside."""
    tally = state.tally[0]
    if tally.overloaded + tally.overdue + tally.unserved:
        return False
    cost = true_cost(arrays, state)
    length = 0
    if cost < tally.best - 1e-9 * abs(cost):
        for index in range(tally.slots):
            if state.routes[index].stops:
                state.best_ranks[length] = state.routes[index].rank
                length += write_route(arrays, state, state.routes[index], state.best[length:])
        tally.best = cost
        tally.best_length = length
        tally.since_best = 0
    return True


@inner
def _pool_routes(arrays: Arrays, state: State, table: RouteTable, score: float) -> None:
    for index in range(state.tally[0].slots):
        route = state.routes[index]
        if route.stops and route.excess + route.overrun == 0:
            key = mix(np.uint64(route.depot + (route.pool + route.trips * 65536 << 32)))
            node = state.nodes[route.head].next
            while node != route.head + 1:
                key = key + mix(np.uint64(state.nodes[node].place + 1))
                node = state.nodes[node].next
            start = claim(table, key, route.stops + route.trips + 1, route_cost(route), score)
            if start != NONE:
                write_route(arrays, state, route, table.nodes[start:])


@inner
def _add_up(arrays: Arrays, state: State) -> None:
    """Compute the running totals afresh, which also clears their rounding errors."""
    tally = state.tally[0]
    tally.routes_cost = tally.excess = tally.overrun = tally.overloaded = tally.overdue = 0.0
    while tally.slots > 1 and state.routes[tally.slots - 1].stops == 0:
        tally.slots -= 1
    for index in state.opened:
        state.depots[index].load = 0.0
        state.depots[index].routes = 0
    for route in state.routes[: tally.slots]:
        if route.stops:
            shift_depot(arrays, state, route.depot, route.load, 1)
            tally.routes_cost += route_cost(route)
            tally.excess += route.excess
            tally.overloaded += route.excess > 0
            tally.overrun += route.overrun
            tally.overdue += route.overrun > 0
    price_depots(arrays, state)
    tally.cost = _totals(state)[0]
