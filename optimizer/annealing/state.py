"""A solution under search, as linked routes, with the edits that moves are made of and the journal that undoes them.

Hot loops index with unsigned numbers, for which Numba leaves out its test for a negative index.
"""

from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array, Record, inner, record
from optimizer.problem.arrays import Arrays, Problem
from optimizer.problem.random_numbers import below, new_generator

NONE = -1
_CHANGES = 12  # of one node in one move, at most

# `leg` is the cost from the stop before, `back` that from the last stop home. `extra` is failure cost and penalties.
# `offer` is what the customer of the insertion numbered `offered` costs on the route, apart from its legs.
NODE = record("index next prev route", "leg", "i4")
ROUTE = record("first last stops depot touched seen offered", "load length back extra offer", "i4")
DEPOT = record("routes forced allowed", "load price")
# From `times_fit` and from `overrun` on, the fields are only for a fleet.
TALLY = record(
    "slots vacancy touched journal removed stamp best_length since_best moves vehicles_fit depots_fit "
    "longest_scan offers times_fit reload unserved rehoming",
    "routes_cost depots_price unused excess overloaded cost best vehicle_penalty depot_penalty caution "
    "overrun overdue time_penalty time_unit time_caution",
)


class State(NamedTuple):
    """`tally[0]` holds the scalars: how much of each list is in use, the running totals and the penalty weights.

    Each ruin begins at one of the `centres`, which as a rule are all customers.
    With a fleet, `taken` counts the vehicles in use by pool, and `best_ranks` are the best routes' places at the docks.
    """

    nodes: Array
    routes: Array
    depots: Array
    tally: Array
    opened: Array
    touched: Array
    saved: Array
    journal: Array
    removed: Array
    candidates: Array
    keys: Array
    best: Array
    best_ranks: Array
    generator: Array
    taken: Array
    centres: Array


def new_state(problem: Problem, opened: tuple[int, ...], seed: int) -> State:
    """No routes yet. Only the `opened` depots may be used, and each is paid for whether it is used or not."""
    n = problem.customers
    slots = n + 8
    state = State(
        nodes=np.zeros(n, NODE),
        routes=np.zeros(slots, ROUTE),
        depots=np.zeros(problem.depots, DEPOT),
        tally=np.zeros(1, TALLY),
        opened=np.array(opened, dtype=np.int32),
        touched=np.zeros(slots, np.int32),
        saved=np.zeros(slots, ROUTE),
        journal=np.zeros(_CHANGES * n + 8, NODE),
        removed=np.zeros(n, np.int32),
        candidates=np.zeros(slots, np.int32),
        keys=np.zeros(n),
        best=np.zeros(2 * n, np.int32),
        best_ranks=np.zeros(0, np.int32),
        generator=new_generator(seed),
        taken=np.zeros(0, np.int64),
        centres=np.arange(n, dtype=np.int32),
    )
    state.nodes["index"] = np.arange(n)
    state.nodes["route"] = state.routes["first"] = state.routes["last"] = NONE
    state.routes["depot"] = n + opened[0]
    state.depots["forced"] = problem.forced
    state.depots["allowed"][state.opened] = 1
    state.tally["best"] = np.inf
    return state


@inner
def any_centre(s: State) -> int:
    return s.centres[below(s.generator, len(s.centres))]


@inner
def depot_price(p: Arrays, depot: int | np.uint32, load: float, penalty: float) -> float:
    """The cost of the best size for `load`, where each unit beyond a size costs `penalty`."""
    price = np.inf
    for k in range(p.sizes.shape[1]):
        price = min(price, p.size_costs[depot, k] + penalty * max(0.0, load - p.sizes[depot, k]))
    return price


@inner
def shift_depot(p: Arrays, s: State, node: int, load: float, routes: int) -> None:
    index = np.uint32(node - len(p.demand))
    depot = s.depots[index]
    depot.load += load
    depot.routes += routes
    price = depot_price(p, index, depot.load, s.tally[0].depot_penalty) if depot.allowed else 0.0
    s.tally[0].depots_price += price - depot.price
    depot.price = price


@inner
def depot_surcharge(p: Arrays, s: State, node: int, load: float) -> float:
    """What more `load` would cost at a depot."""
    index = np.uint32(node - len(p.demand))
    depot = s.depots[index]
    return depot_price(p, index, depot.load + load, s.tally[0].depot_penalty) - depot.price + p.unit_costs[index] * load


@inner
def route_cost(p: Arrays, route: Record) -> float:
    if route.stops == 0:
        return 0.0
    return p.vehicle_cost + route.length + route.extra + p.unit_costs[route.depot - len(p.demand)] * route.load


@inner
def touch(s: State, index: int) -> None:
    """Note how a route stands before its first change in this move."""
    tally, route = s.tally[0], s.routes[index]
    if not route.touched:
        s.touched[tally.touched], s.saved[tally.touched] = index, route
        tally.touched += 1
        route.touched = 1


@inner
def noted(s: State, index: int | np.uint32) -> Record:
    """A node that is about to change, once the journal has it as it stands."""
    tally = s.tally[0]
    s.journal[np.uint32(tally.journal)] = s.nodes[np.uint32(index)]
    tally.journal += 1
    return s.nodes[np.uint32(index)]


@inner
def restore_nodes(s: State) -> None:
    for k in range(s.tally[0].journal - 1, -1, -1):
        s.nodes[np.uint32(s.journal[np.uint32(k)].index)] = s.journal[np.uint32(k)]


@inner
def commit(s: State) -> None:
    tally = s.tally[0]
    for k in range(tally.touched):
        s.routes[s.touched[k]].touched = 0
        if s.routes[s.touched[k]].stops == 0:
            tally.vacancy = min(tally.vacancy, s.touched[k])
    tally.touched = tally.journal = 0


@inner
def undo(p: Arrays, s: State) -> None:
    restore_nodes(s)
    for k in range(s.tally[0].touched):
        route = s.routes[s.touched[k]]
        shift_depot(p, s, route.depot, -route.load, -(route.stops > 0))
        s.routes[s.touched[k]] = s.saved[k]
        shift_depot(p, s, route.depot, route.load, route.stops > 0)
    commit(s)


@inner
def link(p: Arrays, s: State, index: int, depot: int, stops: Array) -> None:
    """Make a route of these stops. The depots' loads are left to the caller."""
    route, before, place = s.routes[index], NONE, depot
    load = length = 0.0
    for k in range(len(stops)):
        stop = np.uint32(stops[k])
        node = noted(s, stop)
        node.prev, node.next, node.route = before, stops[k + 1] if k + 1 < len(stops) else NONE, index
        node.leg = p.cost_to[stop, np.uint32(place)]
        load += p.demand[stop]
        length += node.leg
        before = place = stops[k]
    route.first, route.last, route.stops, route.depot = stops[0] if len(stops) else NONE, before, len(stops), depot
    route.back = p.cost[place, depot] if len(stops) else 0.0
    route.load, route.length = load, length + route.back


@inner
def copy_stops(s: State, index: int, out: Array) -> int:
    node, count = s.routes[index].first, 0
    while node != NONE:
        out[count] = node
        node, count = s.nodes[node].next, count + 1
    return count


@inner
def reverse(stops: Array) -> None:
    for k in range(len(stops) // 2):
        stops[k], stops[-1 - k] = stops[-1 - k], stops[k]


@inner
def _join(p: Arrays, s: State, route: Record, before: int, after: int) -> None:
    """Make `after` follow `before`. NONE stands for the depot."""
    leg = float(p.cost[route.depot if before == NONE else before, route.depot if after == NONE else after])
    if before == NONE:
        route.first = after
    else:
        noted(s, before).next = after
    if after == NONE:
        route.length += leg - route.back
        route.last, route.back = before, leg
    else:
        node = noted(s, after)
        route.length += leg - node.leg
        node.prev, node.leg = before, leg


@inner
def remove(p: Arrays, s: State, customer: int) -> None:
    """Take a customer off its route, which must have been touched, and onto the list of the removed."""
    node, tally = noted(s, customer), s.tally[0]
    route = s.routes[node.route]
    route.length -= node.leg
    _join(p, s, route, node.prev, node.next)
    route.stops -= 1
    route.load -= p.demand[customer]
    shift_depot(p, s, route.depot, -p.demand[customer], -(route.stops == 0))
    node.route, s.removed[tally.removed] = NONE, customer
    tally.removed += 1


@inner
def insert(p: Arrays, s: State, customer: int, index: int, before: int) -> None:
    """Put a customer after `before` on a route, which must have been touched."""
    node, route = noted(s, customer), s.routes[index]
    after = route.first if before == NONE else s.nodes[before].next
    node.route, node.leg = index, 0.0
    _join(p, s, route, before, customer)
    _join(p, s, route, customer, after)
    route.stops += 1
    route.load += p.demand[customer]
    shift_depot(p, s, route.depot, p.demand[customer], route.stops == 1)


@inner
def vacant_slot(s: State) -> int:
    """That of a route without stops: if possible one that this move has emptied."""
    tally, index = s.tally[0], NONE
    for k in range(tally.touched):
        if s.routes[s.touched[k]].stops == 0:
            index = s.touched[k]
    if index == NONE:
        index = tally.vacancy
        while s.routes[index].stops:
            index += 1
        tally.vacancy = index
    tally.slots = max(tally.slots, index + 1)
    return index


@inner
def empty_route(s: State, depot: int) -> int:
    """A route without stops, touched and based at `depot`."""
    index = vacant_slot(s)
    touch(s, index)
    route = s.routes[index]
    route.depot, route.load, route.length, route.back = depot, 0.0, 0.0, 0.0
    return index
