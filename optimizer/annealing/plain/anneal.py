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
    p: Arrays, s: State, pricing: Pricing, table: RouteTable, schedule: Schedule, tour: Array, unserved: Array
) -> None:
    """Take over the routes of `tour`, serve the `unserved` customers one by one, and make `schedule.moves` moves.

    All go through one call of `recreate` and `_judge`, because a second would double the time to compile them.
    """
    tally, n, taken, given = s.tally[0], len(p.demand), 0, 0
    temperature, cooling = schedule.hot, (schedule.cold / schedule.hot) ** (1 / max(1, schedule.moves))
    for node in tour:
        given += node >= n
    first = -given - len(unserved)
    for move in range(first, schedule.moves):
        if move % PENALTY_PERIOD == 0 or move == first:
            adapt_penalties(s, schedule)
            _add_up(p, s)
        is_given, bar = taken < len(tour), np.inf
        if is_given:
            taken = _take_route(p, s, tour, taken)
        elif move < 0:
            s.removed[0], tally.removed, tally.longest_scan = unserved[move], 1, n
        else:
            _ruin(p, s, pricing, schedule)
            bar = tally.cost - temperature * math.log(1 - random(s.generator))
        routes_cost, excess, _ = _totals(p, s)
        if is_given or recreate(p, s, pricing, bar - routes_cost - tally.vehicle_penalty * excess - tally.depots_price):
            _judge(p, s, pricing, bar)
        else:
            undo(p, s)
        if move < 0:
            continue
        temperature *= cooling
        if move % (1 + len(s.opened) // 4) == 0:
            tally.moves += 1
            tally.vehicles_fit += tally.overloaded == 0
            tally.depots_fit += depots_fit(p, s)
        tally.since_best += 1
        # Writing a solution down takes time in proportion to its size.
        if tally.since_best > (n // 300) ** 2 and tally.routes_cost + tally.depots_price < tally.best + tally.unused:
            _keep_if_best(p, s)
        if len(table.entries) and move % (8 + n // 8) == 0 and tally.cost < tally.best + schedule.pooling_gap:
            feasible = tally.overloaded == 0 and depots_fit(p, s)
            pool_routes(p, s, table, tally.cost if feasible else max(tally.cost, tally.best))
    _keep_if_best(p, s)


@inner
def _take_route(p: Arrays, s: State, tour: Array, start: int) -> int:
    """Returns where the next begins. While `rehoming`, the route goes to the open depot that suits it best."""
    end = start + 1
    while end < len(tour) and tour[end] < len(p.demand):
        end += 1
    index = empty_route(s, tour[start])
    link(p, s, index, tour[start], tour[start + 1 : end])
    shift_depot(p, s, tour[start], s.routes[index].load, 1)
    if s.tally[0].rehoming:
        change_depot(p, s, index, NONE)
    return end


@inner
def _ruin(p: Arrays, s: State, pricing: Pricing, schedule: Schedule) -> None:
    tally = s.tally[0]
    tally.stamp = tally.stamp % 1_000_000_000 + 1
    tally.longest_scan = len(p.demand) if random(s.generator) < FULL_SCAN_CHANCE else LONG_ROUTE
    tally.caution = 0.0 if pricing.mode == PLANNED else MOST_CAUTION * pricing.weight * random(s.generator)
    ruins = 2 if random(s.generator) < schedule.second_ruin_chance else 1
    for _ in range(ruins):
        centre = any_centre(s)
        index = s.nodes[centre].route
        if index != NONE and random(s.generator) < schedule.depot_move_chance:
            change_depot(p, s, index, s.routes[index].depot if random(s.generator) < OTHER_DEPOT_CHANCE else NONE)
        elif index != NONE and random(s.generator) < schedule.cross_chance:
            cross(p, s, centre)
        remove_strings(p, s, centre, schedule.mean_removed / ruins)


@inner
def _judge(p: Arrays, s: State, pricing: Pricing, bar: float) -> None:
    """Keep the changes to the touched routes if the cost is then below `bar`, and undo them otherwise."""
    tally = s.tally[0]
    routes_cost, excess, overloaded = _totals(p, s)
    rest = tally.vehicle_penalty * excess + tally.depots_price
    if pricing.mode != PLANNED or not p.symmetric:
        for k in range(tally.touched):
            route = s.routes[s.touched[k]]
            if route.stops and routes_cost + rest < bar:  # pricing is dear, so only while the move has a chance
                routes_cost -= route_cost(p, route)
                reprice(p, s, pricing, s.touched[k])
                routes_cost += route_cost(p, route)
            elif route.stops:
                routes_cost = np.inf
    if routes_cost + rest < bar:
        tally.routes_cost, tally.excess, tally.overloaded = routes_cost, excess, overloaded
        tally.cost = routes_cost + rest
        commit(s)
    else:
        undo(p, s)


@inner
def _totals(p: Arrays, s: State) -> tuple[float, float, float]:
    """The routes' cost, their overload and the number overloaded, with the touched routes not yet priced."""
    tally = s.tally[0]
    routes_cost, excess, overloaded = tally.routes_cost, tally.excess, tally.overloaded
    for k in range(tally.touched):
        old, new = s.saved[k], s.routes[s.touched[k]]
        new.extra = 0.0
        routes_cost += route_cost(p, new) - route_cost(p, old)
        excess += max(0.0, new.load - p.capacity) - max(0.0, old.load - p.capacity)
        overloaded += int(new.load > p.capacity) - int(old.load > p.capacity)
    return routes_cost, excess, overloaded


@inner
def _keep_if_best(p: Arrays, s: State) -> None:
    tally = s.tally[0]
    if tally.overloaded:
        return
    cost = true_cost(p, s)
    if cost < tally.best - 1e-9 * abs(cost):
        tally.best, tally.best_length, tally.since_best = cost, _write_tour(s, s.best), 0


@inner
def _write_tour(s: State, tour: Array) -> int:
    length = 0
    for index in range(s.tally[0].slots):
        if s.routes[index].stops:
            tour[length] = s.routes[index].depot
            length += 1 + copy_stops(s, index, tour[length + 1 :])
    return length


@inner
def _add_up(p: Arrays, s: State) -> None:
    """Compute the running totals afresh, which also clears their rounding errors."""
    tally = s.tally[0]
    tally.routes_cost = tally.excess = tally.overloaded = 0.0
    while tally.slots > 1 and s.routes[tally.slots - 1].stops == 0:
        tally.slots -= 1
    for index in s.opened:
        s.depots[index].load, s.depots[index].routes = 0.0, 0
    for index in range(tally.slots):
        route = s.routes[index]
        if route.stops:
            shift_depot(p, s, route.depot, route.load, 1)
            tally.routes_cost += route_cost(p, route)
            tally.excess += max(0.0, route.load - p.capacity)
            tally.overloaded += route.load > p.capacity
    price_depots(p, s)
    tally.cost = tally.routes_cost + tally.vehicle_penalty * tally.excess + tally.depots_price
