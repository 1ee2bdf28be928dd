"""The compiled core: ruin, recreate, price, and accept by simulated annealing, with overloads at a penalty."""

import math

import numpy as np

from lrpsim_jit import Array, inner, kernel
from optimizer.annealing.parameters import (
    FULL_SCAN_CHANCE,
    LONG_ROUTE,
    MOST_CAUTION,
    OTHER_DEPOT_CHANCE,
    PENALTY_PERIOD,
)
from optimizer.annealing.plain.crossing import cross
from optimizer.annealing.plain.depot_move import change_depot
from optimizer.annealing.plain.dock_order import swap_ranks, take_rank
from optimizer.annealing.plain.pricing import PLANNED, Pricing, reprice
from optimizer.annealing.plain.recreate import recreate
from optimizer.annealing.plain.ruin import remove_strings
from optimizer.annealing.plain.timing import Timing
from optimizer.annealing.route_pool import RouteTable, pool_routes
from optimizer.annealing.schedule import Schedule, adapt_penalties, depots_fit, price_depots, true_cost
from optimizer.annealing.state import NONE, State, commit, copy_stops, link, route_cost, shift_depot, undo
from optimizer.problem.arrays import Arrays
from optimizer.problem.random_numbers import below, random


@kernel
def anneal(
    p: Arrays, s: State, pricing: Pricing, timing: Timing | None, table: RouteTable, schedule: Schedule, unserved: Array
) -> None:
    """Serve the `unserved` customers one by one, and then make `schedule.moves` moves.

    Both go through one call of `recreate` and `_judge`, because a second would double the time to compile them.
    """
    tally, n = s.tally[0], len(p.demand)
    temperature, cooling = schedule.hot, (schedule.cold / schedule.hot) ** (1 / max(1, schedule.moves))
    for move in range(-len(unserved), schedule.moves):
        if move % PENALTY_PERIOD == 0:
            adapt_penalties(s, schedule)
            _add_up(p, s)
        if move < 0:
            s.removed[0], tally.removed, tally.longest_scan, bar = unserved[move], 1, n, np.inf
        else:
            _ruin(p, s, pricing, timing, schedule)
            bar = tally.cost - temperature * math.log(1 - random(s.generator))
        routes_cost, excess, _ = _totals(p, s)
        if recreate(p, s, pricing, timing, bar - routes_cost - tally.vehicle_penalty * excess - tally.depots_price):
            _judge(p, s, pricing, timing, bar)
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


@kernel
def load(p: Arrays, s: State, pricing: Pricing, timing: Timing | None, tour: Array, move_routes: bool) -> None:
    """Take over the routes of `tour`. With `move_routes`, each goes to the open depot that suits it best."""
    tally, start = s.tally[0], 0
    _add_up(p, s)
    for end in range(1, len(tour) + 1):
        if end == len(tour) or tour[end] >= len(p.demand):
            link(p, s, tally.slots, tour[start], tour[start + 1 : end])
            shift_depot(p, s, tour[start], s.routes[tally.slots].load, 1)
            tally.journal = 0
            s.routes[tally.slots].rank = s.depots[tour[start] - len(p.demand)].routes - 1
            tally.slots, start = tally.slots + 1, end
    for index in range(tally.slots):
        if move_routes:
            change_depot(p, s, index, NONE)
            if timing is not None and timing.docks:
                take_rank(s, index)
        reprice(p, s, pricing, timing, index)
        commit(s)
    _add_up(p, s)
    if len(tour):
        _keep_if_best(p, s)


@inner
def _ruin(p: Arrays, s: State, pricing: Pricing, timing: Timing | None, schedule: Schedule) -> None:
    tally = s.tally[0]
    tally.stamp = tally.stamp % 1_000_000_000 + 1
    tally.longest_scan = len(p.demand) if random(s.generator) < FULL_SCAN_CHANCE else LONG_ROUTE
    tally.caution = (
        0.0 if pricing.mode == PLANNED and timing is None else MOST_CAUTION * pricing.weight * random(s.generator)
    )
    ruins = 2 if random(s.generator) < schedule.second_ruin_chance else 1
    for _ in range(ruins):
        centre = below(s.generator, len(p.demand))
        index = s.nodes[centre].route
        if index != NONE and random(s.generator) < schedule.depot_move_chance:
            change_depot(p, s, index, s.routes[index].depot if random(s.generator) < OTHER_DEPOT_CHANCE else NONE)
        elif index != NONE and random(s.generator) < schedule.cross_chance:
            cross(p, s, centre)
        elif timing is not None and _reorder_queue(p, s, timing, schedule, index):
            continue
        remove_strings(p, s, centre, schedule.mean_removed / ruins)


@inner
def _reorder_queue(p: Arrays, s: State, timing: Timing, schedule: Schedule, index: int) -> bool:
    """Now and then, change a route's place at the docks. Returns whether that is to be the whole ruin."""
    if timing.docks and index != NONE and random(s.generator) < schedule.rank_swap_chance:
        swap_ranks(p, s, index)
        return random(s.generator) < 0.5
    return False


@inner
def _judge(p: Arrays, s: State, pricing: Pricing, timing: Timing | None, bar: float) -> None:
    """Keep the changes to the touched routes if the cost is then below `bar`, and undo them otherwise."""
    tally = s.tally[0]
    routes_cost, excess, overloaded = _totals(p, s)
    rest = tally.vehicle_penalty * excess + tally.depots_price
    if timing is not None and timing.docks and routes_cost + rest < bar:
        _rank_newcomers(s)
    if pricing.mode != PLANNED or timing is not None or not p.symmetric:
        for k in range(tally.touched):
            route = s.routes[s.touched[k]]
            if route.stops and routes_cost + rest < bar:  # pricing is dear, so only while the move has a chance
                routes_cost -= route_cost(p, route)
                reprice(p, s, pricing, timing, s.touched[k])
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
def _rank_newcomers(s: State) -> None:
    for turn in range(2):  # first they all give up their old ranks
        for k in range(s.tally[0].touched):
            route, old = s.routes[s.touched[k]], s.saved[k]
            if route.stops and (old.stops == 0 or old.depot != route.depot):
                route.rank = NONE
                if turn:
                    take_rank(s, s.touched[k])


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
            tour[length], s.best_ranks[length] = s.routes[index].depot, s.routes[index].rank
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
