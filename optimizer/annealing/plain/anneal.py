"""The compiled core: ruin, recreate, price, and accept by simulated annealing, with overloads at a penalty."""

import math

import numpy as np

from lrpsim_jit import Array, inner, lean_kernel
from optimizer.annealing.parameters import (
    FULL_SCAN_CHANCE,
    LONG_ROUTE,
    MOST_CAUTION,
    OTHER_DEPOT_CHANCE,
    PENALTY_PERIOD,
)
from optimizer.annealing.plain.crossing import cross
from optimizer.annealing.plain.depot_move import change_depot
from optimizer.annealing.plain.pricing import PLANNED, Pricing, reprice
from optimizer.annealing.plain.recreate import recreate
from optimizer.annealing.plain.ruin import remove_strings
from optimizer.annealing.route_pool import RouteTable, pool_routes
from optimizer.annealing.schedule import Schedule, adapt_penalties, depots_fit, price_depots, true_cost
from optimizer.annealing.state import (
    NONE,
    State,
    any_centre,
    commit,
    copy_stops,
    empty_route,
    link,
    route_cost,
    shift_depot,
    undo,
)
from optimizer.problem.arrays import Arrays
from optimizer.problem.random_numbers import random


@lean_kernel
def anneal(
    arrays: Arrays, state: State, pricing: Pricing, table: RouteTable, schedule: Schedule, tour: Array, unserved: Array
) -> None:
    """Take over the routes of `tour`, serve the `unserved` customers one by one, and make `schedule.moves` moves.

    All go through one call of `recreate` and `_judge`, because a second would double the time to compile them.
    """
    tally = state.tally[0]
    n = len(arrays.demand)
    taken = 0
    given = 0
    temperature = schedule.hot
    cooling = (schedule.cold / schedule.hot) ** (1 / max(1, schedule.moves))
    for node in tour:
        given += node >= n
    first = -given - len(unserved)
    for move in range(first, schedule.moves):
        if move % PENALTY_PERIOD == 0 or move == first:
            adapt_penalties(state, schedule)
            _add_up(arrays, state)
        is_given = taken < len(tour)
        acceptance_threshold = np.inf
        if is_given:
            taken = _take_route(arrays, state, tour, taken)
        elif move < 0:
            state.removed[0] = unserved[move]
            tally.removed = 1
            tally.longest_scan = n
        else:
            _ruin(arrays, state, pricing, schedule)
            acceptance_threshold = tally.cost - temperature * math.log(1 - random(state.generator))
        routes_cost, excess, _ = _totals(arrays, state)
        allowance = acceptance_threshold - routes_cost - tally.vehicle_penalty * excess - tally.depots_price
        if is_given or recreate(arrays, state, pricing, allowance):
            _judge(arrays, state, pricing, acceptance_threshold)
        else:
            undo(arrays, state)
        if move < 0:
            continue
        temperature *= cooling
        if move % (1 + len(state.opened) // 4) == 0:
            tally.moves += 1
            tally.vehicles_fit += tally.overloaded == 0
            tally.depots_fit += depots_fit(arrays, state)
        tally.since_best += 1
        # Writing a solution down takes time in proportion to its size.
        if tally.since_best > (n // 300) ** 2 and tally.routes_cost + tally.depots_price < tally.best + tally.unused:
            _keep_if_best(arrays, state)
        if len(table.entries) and move % (8 + n // 8) == 0 and tally.cost < tally.best + schedule.pooling_gap:
            feasible = tally.overloaded == 0 and depots_fit(arrays, state)
            pool_routes(arrays, state, table, tally.cost if feasible else max(tally.cost, tally.best))
    _keep_if_best(arrays, state)


@inner
def _take_route(arrays: Arrays, state: State, tour: Array, start: int) -> int:
    """Take over the route at `start` in a tour, and return where the next route begins.

    While `rehoming`, the route goes to the open depot that suits it best.
    """
    end = start + 1
    while end < len(tour) and tour[end] < len(arrays.demand):
        end += 1
    index = empty_route(state, tour[start])
    link(arrays, state, index, tour[start], tour[start + 1 : end])
    shift_depot(arrays, state, tour[start], state.routes[index].load, 1)
    if state.tally[0].rehoming:
        change_depot(arrays, state, index, NONE)
    return end


@inner
def _ruin(arrays: Arrays, state: State, pricing: Pricing, schedule: Schedule) -> None:
    tally = state.tally[0]
    tally.stamp = tally.stamp % 1_000_000_000 + 1
    tally.longest_scan = len(arrays.demand) if random(state.generator) < FULL_SCAN_CHANCE else LONG_ROUTE
    tally.caution = 0.0 if pricing.mode == PLANNED else MOST_CAUTION * pricing.weight * random(state.generator)
    ruins = 2 if random(state.generator) < schedule.second_ruin_chance else 1
    for _ in range(ruins):
        centre = any_centre(state)
        index = state.nodes[centre].route
        if index != NONE and random(state.generator) < schedule.depot_move_chance:
            avoided = state.routes[index].depot if random(state.generator) < OTHER_DEPOT_CHANCE else NONE
            change_depot(arrays, state, index, avoided)
        elif index != NONE and random(state.generator) < schedule.cross_chance:
            cross(arrays, state, centre)
        remove_strings(arrays, state, centre, schedule.mean_removed / ruins)


@inner
def _judge(arrays: Arrays, state: State, pricing: Pricing, acceptance_threshold: float) -> None:
    """Keep the move if the cost is then below `acceptance_threshold`, and undo it otherwise."""
    tally = state.tally[0]
    routes_cost, excess, overloaded = _totals(arrays, state)
    rest = tally.vehicle_penalty * excess + tally.depots_price
    if pricing.mode != PLANNED or not arrays.symmetric:
        for k in range(tally.touched):
            route = state.routes[state.touched[k]]
            if route.stops and routes_cost + rest < acceptance_threshold:  # pricing is expensive
                routes_cost -= route_cost(arrays, route)
                reprice(arrays, state, pricing, state.touched[k])
                routes_cost += route_cost(arrays, route)
            elif route.stops:
                routes_cost = np.inf
    if routes_cost + rest < acceptance_threshold:
        tally.routes_cost = routes_cost
        tally.excess = excess
        tally.overloaded = overloaded
        tally.cost = routes_cost + rest
        commit(state)
    else:
        undo(arrays, state)


@inner
def _totals(arrays: Arrays, state: State) -> tuple[float, float, float]:
    """Return the routes' cost, their overload and the number of overloaded routes, before the move is priced."""
    tally = state.tally[0]
    routes_cost = tally.routes_cost
    excess = tally.excess
    overloaded = tally.overloaded
    for k in range(tally.touched):
        old, new = state.saved[k], state.routes[state.touched[k]]
        new.extra = 0.0
        routes_cost += route_cost(arrays, new) - route_cost(arrays, old)
        excess += max(0.0, new.load - arrays.capacity) - max(0.0, old.load - arrays.capacity)
        overloaded += int(new.load > arrays.capacity) - int(old.load > arrays.capacity)
    return routes_cost, excess, overloaded


@inner
def _keep_if_best(arrays: Arrays, state: State) -> None:
    tally = state.tally[0]
    if tally.overloaded:
        return
    cost = true_cost(arrays, state)
    if cost < tally.best - 1e-9 * abs(cost):
        tally.best = cost
        tally.best_length = _write_tour(state, state.best)
        tally.since_best = 0


@inner
def _write_tour(state: State, tour: Array) -> int:
    length = 0
    for index in range(state.tally[0].slots):
        if state.routes[index].stops:
            tour[length] = state.routes[index].depot
            length += 1 + copy_stops(state, index, tour[length + 1 :])
    return length


@inner
def _add_up(arrays: Arrays, state: State) -> None:
    """Compute the running totals afresh, which also clears their rounding errors."""
    tally = state.tally[0]
    tally.routes_cost = tally.excess = tally.overloaded = 0.0
    while tally.slots > 1 and state.routes[tally.slots - 1].stops == 0:
        tally.slots -= 1
    for index in state.opened:
        state.depots[index].load = 0.0
        state.depots[index].routes = 0
    for index in range(tally.slots):
        route = state.routes[index]
        if route.stops:
            shift_depot(arrays, state, route.depot, route.load, 1)
            tally.routes_cost += route_cost(arrays, route)
            tally.excess += max(0.0, route.load - arrays.capacity)
            tally.overloaded += route.load > arrays.capacity
    price_depots(arrays, state)
    tally.cost = tally.routes_cost + tally.vehicle_penalty * tally.excess + tally.depots_price
