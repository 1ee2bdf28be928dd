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
    """Return a state without routes. Only the `opened` depots may be used, and each is paid for even if unused."""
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
def any_centre(state: State) -> int:
    return state.centres[below(state.generator, len(state.centres))]


@inner
def depot_price(arrays: Arrays, depot: int | np.uint32, load: float, penalty: float) -> float:
    """Return the cost of a depot's best size for `load`, where each unit beyond a size costs `penalty`."""
    price = np.inf
    for k in range(arrays.sizes.shape[1]):
        price = min(price, arrays.size_costs[depot, k] + penalty * max(0.0, load - arrays.sizes[depot, k]))
    return price


@inner
def shift_depot(arrays: Arrays, state: State, node: int, load: float, routes: int) -> None:
    """Add a load and a number of routes to a depot, and update its price."""
    index = np.uint32(node - len(arrays.demand))
    depot = state.depots[index]
    depot.load += load
    depot.routes += routes
    price = depot_price(arrays, index, depot.load, state.tally[0].depot_penalty) if depot.allowed else 0.0
    state.tally[0].depots_price += price - depot.price
    depot.price = price


@inner
def depot_surcharge(arrays: Arrays, state: State, node: int, load: float) -> float:
    """Return what a further `load` would cost at a depot."""
    index = np.uint32(node - len(arrays.demand))
    depot = state.depots[index]
    return (
        depot_price(arrays, index, depot.load + load, state.tally[0].depot_penalty)
        - depot.price
        + arrays.unit_costs[index] * load
    )


@inner
def route_cost(arrays: Arrays, route: Record) -> float:
    if route.stops == 0:
        return 0.0
    return (
        arrays.vehicle_cost
        + route.length
        + route.extra
        + arrays.unit_costs[route.depot - len(arrays.demand)] * route.load
    )


@inner
def touch(state: State, index: int) -> None:
    """Note how a route stands before its first change in this move."""
    tally = state.tally[0]
    route = state.routes[index]
    if not route.touched:
        state.touched[tally.touched] = index
        state.saved[tally.touched] = route
        tally.touched += 1
        route.touched = 1


@inner
def noted(state: State, index: int | np.uint32) -> Record:
    """Save a node in the journal, and return the node so that the caller can change it."""
    tally = state.tally[0]
    state.journal[np.uint32(tally.journal)] = state.nodes[np.uint32(index)]
    tally.journal += 1
    return state.nodes[np.uint32(index)]


@inner
def restore_nodes(state: State) -> None:
    for k in range(state.tally[0].journal - 1, -1, -1):
        state.nodes[np.uint32(state.journal[np.uint32(k)].index)] = state.journal[np.uint32(k)]


@inner
def commit(state: State) -> None:
    tally = state.tally[0]
    for k in range(tally.touched):
        state.routes[state.touched[k]].touched = 0
        if state.routes[state.touched[k]].stops == 0:
            tally.vacancy = min(tally.vacancy, state.touched[k])
    tally.touched = tally.journal = 0


@inner
def undo(arrays: Arrays, state: State) -> None:
    restore_nodes(state)
    for k in range(state.tally[0].touched):
        route = state.routes[state.touched[k]]
        shift_depot(arrays, state, route.depot, -route.load, -(route.stops > 0))
        state.routes[state.touched[k]] = state.saved[k]
        shift_depot(arrays, state, route.depot, route.load, route.stops > 0)
    commit(state)


@inner
def link(arrays: Arrays, state: State, index: int, depot: int, stops: Array) -> None:
    """Make a route of these stops. The depots' loads are left to the caller."""
    route = state.routes[index]
    before = NONE
    place = depot
    load = length = 0.0
    for k in range(len(stops)):
        stop = np.uint32(stops[k])
        node = noted(state, stop)
        node.prev = before
        node.next = stops[k + 1] if k + 1 < len(stops) else NONE
        node.route = index
        node.leg = arrays.cost_to[stop, np.uint32(place)]
        load += arrays.demand[stop]
        length += node.leg
        before = place = stops[k]
    route.first = stops[0] if len(stops) else NONE
    route.last = before
    route.stops = len(stops)
    route.depot = depot
    route.back = arrays.cost[place, depot] if len(stops) else 0.0
    route.load = load
    route.length = length + route.back


@inner
def copy_stops(state: State, index: int, out: Array) -> int:
    node = state.routes[index].first
    count = 0
    while node != NONE:
        out[count] = node
        node = state.nodes[node].next
        count += 1
    return count


@inner
def reverse(stops: Array) -> None:
    for k in range(len(stops) // 2):
        stops[k], stops[-1 - k] = stops[-1 - k], stops[k]


@inner
def _join(arrays: Arrays, state: State, route: Record, before: int, after: int) -> None:
    """Make `after` follow `before`. NONE stands for the depot."""
    leg = float(arrays.cost[route.depot if before == NONE else before, route.depot if after == NONE else after])
    if before == NONE:
        route.first = after
    else:
        noted(state, before).next = after
    if after == NONE:
        route.length += leg - route.back
        route.last = before
        route.back = leg
    else:
        node = noted(state, after)
        route.length += leg - node.leg
        node.prev = before
        node.leg = leg


@inner
def remove(arrays: Arrays, state: State, customer: int) -> None:
    """Move a customer from its route, which must have been touched, to the list of removed customers."""
    node = noted(state, customer)
    tally = state.tally[0]
    route = state.routes[node.route]
    route.length -= node.leg
    _join(arrays, state, route, node.prev, node.next)
    route.stops -= 1
    route.load -= arrays.demand[customer]
    shift_depot(arrays, state, route.depot, -arrays.demand[customer], -(route.stops == 0))
    node.route = NONE
    state.removed[tally.removed] = customer
    tally.removed += 1


@inner
def insert(arrays: Arrays, state: State, customer: int, index: int, before: int) -> None:
    """Put a customer after `before` on a route, which must have been touched."""
    node = noted(state, customer)
    route = state.routes[index]
    after = route.first if before == NONE else state.nodes[before].next
    node.route = index
    node.leg = 0.0
    _join(arrays, state, route, before, customer)
    _join(arrays, state, route, customer, after)
    route.stops += 1
    route.load += arrays.demand[customer]
    shift_depot(arrays, state, route.depot, arrays.demand[customer], route.stops == 1)


@inner
def vacant_slot(state: State) -> int:
    """Return the index of a route without stops, preferring a route that this move has emptied."""
    tally = state.tally[0]
    index = NONE
    for k in range(tally.touched):
        if state.routes[state.touched[k]].stops == 0:
            index = state.touched[k]
    if index == NONE:
        index = tally.vacancy
        while state.routes[index].stops:
            index += 1
        tally.vacancy = index
    tally.slots = max(tally.slots, index + 1)
    return index


@inner
def empty_route(state: State, depot: int) -> int:
    """Return the index of a new, touched route at `depot`."""
    index = vacant_slot(state)
    touch(state, index)
    route = state.routes[index]
    route.depot = depot
    route.load = 0.0
    route.length = 0.0
    route.back = 0.0
    return index
