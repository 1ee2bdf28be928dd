"""Recreate: put each removed customer where it costs least, now and then overlooking a place."""

import numpy as np

from fuzzy.jit import inner
from optimizer.chance import below, random
from optimizer.ils.pricing import Pricing, failure_guess
from optimizer.ils.state import NONE, State, depot_surcharge, empty_route, insert, touch
from optimizer.ils.timing import lone_timing_cost, timing_cost
from optimizer.problem import Arrays

BLINK = 0.01
FEW_ROUTES = 24
NEAR_ROUTES = 32
NEW_ROUTE_CHANCE = 0.03


@inner
def recreate(p: Arrays, s: State, pricing: Pricing) -> None:
    tally = s.tally[0]
    _order(p, s)
    for k in range(tally.removed):
        # Greedy insertion would never pay for a vehicle that only the later customers make worth its cost.
        alone = k == 0 and tally.touched > 0 and random(s.generator) < NEW_ROUTE_CHANCE
        _place(p, s, pricing, s.removed[k], alone)
    tally.removed = 0


@inner
def _order(p: Arrays, s: State) -> None:
    """At random, by demand, farthest from a depot first, or nearest first."""
    rule = below(s.generator, 11)
    home = s.routes[s.touched[0]].depot
    for k in range(s.tally[0].removed):
        customer, key = s.removed[k], random(s.generator)
        if rule >= 8:
            key = p.cost[home, customer] * (1.0 if rule == 10 else -1.0)
        elif rule >= 4:
            key = 1e-9 * key - p.demand[customer]
        while k > 0 and s.keys[k - 1] > key:
            s.keys[k], s.removed[k] = s.keys[k - 1], s.removed[k - 1]
            k -= 1
        s.keys[k], s.removed[k] = key, customer


@inner
def _place(p: Arrays, s: State, pricing: Pricing, customer: int, alone: bool) -> None:
    tally, demand = s.tally[0], p.demand[customer]
    best, best_route, best_before = np.inf, NONE, NONE
    tally.stamp += 1
    # The routes of this move come first: they have room, so they give a bound that rules out most others.
    few = tally.slots <= FEW_ROUTES
    others = tally.slots if few else min(NEAR_ROUTES, p.near.shape[1])
    for k in range(0 if alone else tally.touched + others):
        other = k - tally.touched
        index = s.touched[k] if other < 0 else other if few else s.nodes[p.near[customer, other]].route
        if index == NONE:
            continue
        route = s.routes[index]
        if route.seen == tally.stamp or route.stops == 0:
            continue
        route.seen = tally.stamp
        base = tally.vehicle_penalty * min(demand, max(0.0, route.load + demand - p.capacity))
        if base >= best:
            continue
        base += depot_surcharge(p, s, route.depot, demand)
        if tally.caution:
            base += tally.caution * failure_guess(p, pricing, route, customer)
        if base < best:
            cost, before = _best_position(p, s, pricing, customer, route, best - base)
            if base + cost < best:
                best, best_route, best_before = base + cost, index, before
    depot = _depot_for_new_route(p, s, pricing, customer, best)
    if depot != NONE:
        best_route, best_before = empty_route(s, depot), NONE
    touch(s, best_route)
    insert(p, s, customer, best_route, best_before)


@inner
def _best_position(p: Arrays, s: State, pricing: Pricing, customer: int, route: np.void, bound: float) -> tuple[float, int]:
    """The cheapest place on a route and the stop before it. The cost is infinite unless it is below `bound`."""
    arriving, leaving = p.cost_to[customer], p.cost[customer]
    best, best_before = np.inf, NONE
    before, after, inward = NONE, route.first, float(arriving[route.depot])
    timed = pricing.timing.active
    present = timing_cost(pricing.timing, s, route, False, NONE, NONE) if timed else 0.0
    while True:
        if after == NONE:
            cost = inward + leaving[route.depot] - route.back
        else:
            cost = inward + leaving[np.uint32(after)] - s.nodes[np.uint32(after)].leg
        if cost < bound and random(s.generator) > BLINK:
            if timed:
                cost += timing_cost(pricing.timing, s, route, False, customer, before) - present
            if cost < bound:
                bound, best, best_before = cost, cost, before
        if after == NONE:
            return best, best_before
        before, inward, after = after, float(arriving[np.uint32(after)]), s.nodes[np.uint32(after)].next


@inner
def _depot_for_new_route(p: Arrays, s: State, pricing: Pricing, customer: int, bound: float) -> int:
    """The depot at which a route for this customer alone costs least, or NONE if none is below `bound`."""
    best, timing = NONE, pricing.timing
    if p.vehicle_cost < bound:
        for index in s.opened:
            depot = index + len(p.demand)
            cost = p.vehicle_cost + p.cost_to[customer, depot] + p.cost[customer, depot]
            if cost < bound:
                cost += depot_surcharge(p, s, depot, p.demand[customer])
                if timing.active:
                    cost += lone_timing_cost(timing, depot, customer)
                if cost < bound:
                    bound, best = cost, depot
    return best
