"""Recreate: put each removed customer where it costs least, now and then overlooking a place."""

import numpy as np

from lrpsim_jit import Record, inner
from optimizer.annealing.parameters import (
    BLINK,
    BY_DEMAND,
    FAR_FIRST,
    INSERTION_NEIGHBOURS,
    LONG_ROUTE_NEIGHBOURS,
    NEAR_FIRST,
    NEW_ROUTE_CHANCE,
    RANDOM_ORDER,
)
from optimizer.annealing.plain.pricing import PLANNED, Pricing, failure_guess
from optimizer.annealing.state import NONE, State, depot_surcharge, empty_route, insert, touch
from optimizer.problem.arrays import Arrays
from optimizer.problem.random_numbers import below, random


@inner
def recreate(arrays: Arrays, state: State, pricing: Pricing, allowance: float) -> bool:
    """Insert the removed customers. Stop and return False once the insertions cost more than `allowance`."""
    tally = state.tally[0]
    order_removed(arrays, state)
    count = tally.removed
    tally.removed = 0
    for k in range(count):
        # Greedy insertion would never pay for a vehicle that only the later customers make worth its cost.
        alone = k == 0 and tally.touched > 0 and random(state.generator) < NEW_ROUTE_CHANCE
        allowance -= _place(arrays, state, pricing, state.removed[k], alone)
        if allowance < 0:
            return False
    return True


@inner
def order_removed(arrays: Arrays, state: State) -> None:
    """Sort the removed customers at random, by demand, farthest from a depot first, or nearest first."""
    rule = below(state.generator, RANDOM_ORDER + BY_DEMAND + FAR_FIRST + NEAR_FIRST) - RANDOM_ORDER
    home = state.routes[state.touched[0]].depot
    for k in range(state.tally[0].removed):
        customer = state.removed[k]
        key = random(state.generator)
        if rule >= BY_DEMAND:
            key = arrays.cost[home, customer] * (1.0 if rule >= BY_DEMAND + FAR_FIRST else -1.0)
        elif rule >= 0:
            key = 1e-9 * key - arrays.demand[customer]
        while k > 0 and state.keys[k - 1] > key:
            state.keys[k] = state.keys[k - 1]
            state.removed[k] = state.removed[k - 1]
            k -= 1
        state.keys[k] = key
        state.removed[k] = customer


@inner
def _place(arrays: Arrays, state: State, pricing: Pricing, customer: int, alone: bool) -> float:
    """Insert a customer, and return what that adds to the planned cost and to the penalties for overloads."""
    tally = state.tally[0]
    demand = arrays.demand[customer]
    tally.offers = tally.offers % 1_000_000_000 + 1
    best = np.inf
    best_route = NONE
    best_before = NONE
    guessed = 0.0
    long_routes = False
    # The routes of this move come first: they have room, so they give a bound that rules out most others.
    for turn in range(0 if alone else 2):
        routes = (
            state.touched[: tally.touched]
            if turn == 0
            else state.candidates[: _near_routes(arrays, state, customer, best)]
        )
        for index in routes:
            route = state.routes[np.uint32(index)]
            base = tally.vehicle_penalty * min(demand, max(0.0, route.load + demand - arrays.capacity))
            if base >= best or route.stops == 0:
                continue
            guess = tally.caution * failure_guess(arrays, pricing, route, customer) if pricing.mode != PLANNED else 0.0
            base += depot_surcharge(arrays, state, route.depot, demand) + guess
            if base >= best:
                continue
            if route.stops > tally.longest_scan:
                cost, before = _best_end(arrays, state, customer, route)
                route.offer = base
                route.offered = tally.offers
                long_routes = True
            else:
                cost, before = _best_position(arrays, state, customer, route)
            if base + cost < best:
                best = base + cost
                best_route = index
                best_before = before
                guessed = guess
    if long_routes:
        cost, index, before = _best_beside_a_neighbour(arrays, state, customer, best)
        if index != NONE:
            best = cost
            best_route = index
            best_before = before
            guessed = (
                tally.caution * failure_guess(arrays, pricing, state.routes[index], customer) if tally.caution else 0.0
            )
    cost, depot = _depot_for_new_route(arrays, state, customer, best)
    if depot != NONE:
        best = cost
        best_route = empty_route(state, depot)
        best_before = NONE
        guessed = 0.0
    touch(state, best_route)
    insert(arrays, state, customer, best_route, best_before)
    return best - guessed


@inner
def _near_routes(arrays: Arrays, state: State, customer: int, bound: float) -> int:
    """List in `candidates` the untouched routes of near customers whose overload alone would not cost `bound`.

    The loop has no branch, because its outcomes cannot be predicted.
    """
    tally = state.tally[0]
    demand = arrays.demand[customer]
    count = np.uint32(0)
    tally.stamp += 1
    stamp = tally.stamp
    near = arrays.near[customer][1:INSERTION_NEIGHBOURS]
    fullest = arrays.capacity - demand + bound / tally.vehicle_penalty
    for neighbour in near:
        index = np.uint32(max(0, state.nodes[np.uint32(neighbour)].route))
        route = state.routes[index]
        state.candidates[count] = index
        count += np.uint32((route.seen != stamp) & (route.touched == 0) & (route.load < fullest))
        route.seen = stamp
    return int(count)


@inner
def _best_position(arrays: Arrays, state: State, customer: int, route: Record) -> tuple[float, int]:
    """Return the cost of a customer's cheapest position on a route, and the stop before that position."""
    arriving = arrays.cost_to[customer]
    leaving = arrays.cost[customer]
    depot = np.uint32(route.depot)
    overlooked = int(random(state.generator) / BLINK)
    best = np.inf
    best_before = NONE
    before = NONE
    after = route.first
    inward = arriving[depot]
    for position in range(route.stops):
        node = state.nodes[np.uint32(after)]
        cost = inward + leaving[np.uint32(after)] - node.leg
        better = (cost < best) & (position != overlooked)
        best = cost if better else best
        best_before = before if better else best_before
        before = after
        inward = arriving[np.uint32(after)]
        after = node.next
    cost = inward + leaving[depot] - route.back
    better = (cost < best) & (route.stops != overlooked)
    return cost if better else best, before if better else best_before


@inner
def _best_end(arrays: Arrays, state: State, customer: int, route: Record) -> tuple[float, int]:
    """Return the cost of the cheaper end of a route for a customer, and the stop before that position."""
    arriving = arrays.cost_to[customer]
    leaving = arrays.cost[customer]
    depot = np.uint32(route.depot)
    first = arriving[depot] + leaving[np.uint32(route.first)] - state.nodes[np.uint32(route.first)].leg
    last = arriving[np.uint32(route.last)] + leaving[depot] - route.back
    return (first, NONE) if first < last else (last, route.last)


@inner
def _best_beside_a_neighbour(arrays: Arrays, state: State, customer: int, best: float) -> tuple[float, int, int]:
    """Find the cheapest position beside a near customer, on the long routes that have made an `offer`.

    Return its cost, its route or NONE if it does not beat `best`, and the stop before it.
    """
    arriving = arrays.cost_to[customer]
    leaving = arrays.cost[customer]
    best_route = NONE
    best_before = NONE
    overlooked = int(random(state.generator) / BLINK)
    offers = state.tally[0].offers
    for k in range(1, min(LONG_ROUTE_NEIGHBOURS + 1, arrays.near.shape[1])):
        neighbour = np.uint32(arrays.near[np.uint32(customer), k])
        node = state.nodes[neighbour]
        route = state.routes[np.uint32(max(0, node.route))]
        offer = route.offer if (node.route != NONE) & (route.offered == offers) & (k != overlooked) else np.inf
        earlier, later = np.uint32(max(0, node.prev)), np.uint32(max(0, node.next))
        first = arriving[earlier] + leaving[neighbour] - node.leg if node.prev != NONE else np.inf
        second = arriving[neighbour] + leaving[later] - state.nodes[later].leg if node.next != NONE else np.inf
        cost = offer + min(first, second)
        before = node.prev if first < second else node.index
        better = cost < best
        best = min(cost, best)
        best_route = node.route if better else best_route
        best_before = before if better else best_before
    return best, best_route, best_before


@inner
def _depot_for_new_route(arrays: Arrays, state: State, customer: int, bound: float) -> tuple[float, int]:
    """Return the cost and the depot of the cheapest new route for a customer. NONE means that none beats `bound`."""
    best = NONE
    for index in arrays.near_depots[customer]:
        depot = index + len(arrays.demand)
        cost = arrays.vehicle_cost + arrays.cost_to[customer, depot] + arrays.cost[customer, depot]
        if cost >= bound:
            break
        if state.depots[index].allowed:
            cost += depot_surcharge(arrays, state, depot, arrays.demand[customer])
            if cost < bound:
                bound = cost
                best = depot
    return bound, best
