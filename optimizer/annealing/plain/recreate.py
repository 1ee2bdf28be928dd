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
def recreate(p: Arrays, s: State, pricing: Pricing, allowance: float) -> bool:
    """Returns False, with the job left unfinished, as soon as the insertions cost more than `allowance`."""
    tally = s.tally[0]
    order_removed(p, s)
    count, tally.removed = tally.removed, 0
    for k in range(count):
        # Greedy insertion would never pay for a vehicle that only the later customers make worth its cost.
        alone = k == 0 and tally.touched > 0 and random(s.generator) < NEW_ROUTE_CHANCE
        allowance -= _place(p, s, pricing, s.removed[k], alone)
        if allowance < 0:
            return False
    return True


@inner
def order_removed(p: Arrays, s: State) -> None:
    """At random, by demand, farthest from a depot first, or nearest first."""
    rule = below(s.generator, RANDOM_ORDER + BY_DEMAND + FAR_FIRST + NEAR_FIRST) - RANDOM_ORDER
    home = s.routes[s.touched[0]].depot
    for k in range(s.tally[0].removed):
        customer, key = s.removed[k], random(s.generator)
        if rule >= BY_DEMAND:
            key = p.cost[home, customer] * (1.0 if rule >= BY_DEMAND + FAR_FIRST else -1.0)
        elif rule >= 0:
            key = 1e-9 * key - p.demand[customer]
        while k > 0 and s.keys[k - 1] > key:
            s.keys[k], s.removed[k] = s.keys[k - 1], s.removed[k - 1]
            k -= 1
        s.keys[k], s.removed[k] = key, customer


@inner
def _place(p: Arrays, s: State, pricing: Pricing, customer: int, alone: bool) -> float:
    """Insert a customer, and return what that adds to the planned cost and to the penalties for overloads."""
    tally, demand = s.tally[0], p.demand[customer]
    tally.offers = tally.offers % 1_000_000_000 + 1
    best, best_route, best_before, guessed = np.inf, NONE, NONE, 0.0
    long_routes = False
    # The routes of this move come first: they have room, so they give a bound that rules out most others.
    for turn in range(0 if alone else 2):
        routes = s.touched[: tally.touched] if turn == 0 else s.candidates[: _near_routes(p, s, customer, best)]
        for index in routes:
            route = s.routes[np.uint32(index)]
            base = tally.vehicle_penalty * min(demand, max(0.0, route.load + demand - p.capacity))
            if base >= best or route.stops == 0:
                continue
            guess = tally.caution * failure_guess(p, pricing, route, customer) if pricing.mode != PLANNED else 0.0
            base += depot_surcharge(p, s, route.depot, demand) + guess
            if base >= best:
                continue
            if route.stops > tally.longest_scan:
                cost, before = _best_end(p, s, customer, route)
                route.offer, route.offered, long_routes = base, tally.offers, True
            else:
                cost, before = _best_position(p, s, customer, route)
            if base + cost < best:
                best, best_route, best_before, guessed = base + cost, index, before, guess
    if long_routes:
        cost, index, before = _best_beside_a_neighbour(p, s, customer, best)
        if index != NONE:
            best, best_route, best_before = cost, index, before
            guessed = tally.caution * failure_guess(p, pricing, s.routes[index], customer) if tally.caution else 0.0
    cost, depot = _depot_for_new_route(p, s, customer, best)
    if depot != NONE:
        best, best_route, best_before, guessed = cost, empty_route(s, depot), NONE, 0.0
    touch(s, best_route)
    insert(p, s, customer, best_route, best_before)
    return best - guessed


@inner
def _near_routes(p: Arrays, s: State, customer: int, bound: float) -> int:
    """List in `candidates` the untouched routes of near customers whose overload alone would not cost `bound`.

    The loop has no branch, because its outcomes cannot be predicted.
    """
    tally, demand, count = s.tally[0], p.demand[customer], np.uint32(0)
    tally.stamp += 1
    stamp, near = tally.stamp, p.near[customer][1:INSERTION_NEIGHBOURS]
    fullest = p.capacity - demand + bound / tally.vehicle_penalty
    for neighbour in near:
        index = np.uint32(max(0, s.nodes[np.uint32(neighbour)].route))
        route = s.routes[index]
        s.candidates[count] = index
        count += np.uint32((route.seen != stamp) & (route.touched == 0) & (route.load < fullest))
        route.seen = stamp
    return int(count)


@inner
def _best_position(p: Arrays, s: State, customer: int, route: Record) -> tuple[float, int]:
    """The cheapest place on a route: its cost and the stop before it."""
    arriving, leaving, depot = p.cost_to[customer], p.cost[customer], np.uint32(route.depot)
    overlooked = int(random(s.generator) / BLINK)
    best, best_before = np.inf, NONE
    before, after, inward = NONE, route.first, arriving[depot]
    for position in range(route.stops):
        node = s.nodes[np.uint32(after)]
        cost = inward + leaving[np.uint32(after)] - node.leg
        better = (cost < best) & (position != overlooked)
        best, best_before = cost if better else best, before if better else best_before
        before, inward, after = after, arriving[np.uint32(after)], node.next
    cost = inward + leaving[depot] - route.back
    better = (cost < best) & (route.stops != overlooked)
    return cost if better else best, before if better else best_before


@inner
def _best_end(p: Arrays, s: State, customer: int, route: Record) -> tuple[float, int]:
    arriving, leaving, depot = p.cost_to[customer], p.cost[customer], np.uint32(route.depot)
    first = arriving[depot] + leaving[np.uint32(route.first)] - s.nodes[np.uint32(route.first)].leg
    last = arriving[np.uint32(route.last)] + leaving[depot] - route.back
    return (first, NONE) if first < last else (last, route.last)


@inner
def _best_beside_a_neighbour(p: Arrays, s: State, customer: int, best: float) -> tuple[float, int, int]:
    """Among the long routes that have made an `offer`: the cost, the route if it beats `best`, and the stop before."""
    arriving, leaving, best_route, best_before = p.cost_to[customer], p.cost[customer], NONE, NONE
    overlooked, offers = int(random(s.generator) / BLINK), s.tally[0].offers
    for k in range(1, min(LONG_ROUTE_NEIGHBOURS + 1, p.near.shape[1])):
        neighbour = np.uint32(p.near[np.uint32(customer), k])
        node = s.nodes[neighbour]
        route = s.routes[np.uint32(max(0, node.route))]
        offer = route.offer if (node.route != NONE) & (route.offered == offers) & (k != overlooked) else np.inf
        earlier, later = np.uint32(max(0, node.prev)), np.uint32(max(0, node.next))
        first = arriving[earlier] + leaving[neighbour] - node.leg if node.prev != NONE else np.inf
        second = arriving[neighbour] + leaving[later] - s.nodes[later].leg if node.next != NONE else np.inf
        cost, before = offer + min(first, second), node.prev if first < second else node.index
        better = cost < best
        best, best_route, best_before = (
            min(cost, best),
            node.route if better else best_route,
            before if better else best_before,
        )
    return best, best_route, best_before


@inner
def _depot_for_new_route(p: Arrays, s: State, customer: int, bound: float) -> tuple[float, int]:
    """What a route for this customer alone costs at best, and its depot, which is NONE unless that beats `bound`."""
    best = NONE
    for index in p.near_depots[customer]:
        depot = index + len(p.demand)
        cost = p.vehicle_cost + p.cost_to[customer, depot] + p.cost[customer, depot]
        if cost >= bound:
            break
        if s.depots[index].allowed:
            cost += depot_surcharge(p, s, depot, p.demand[customer])
            if cost < bound:
                bound, best = cost, depot
    return bound, best
