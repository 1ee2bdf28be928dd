"""A solution as chains of nodes from a head to a tail, with reloads between, and the journal that undoes a move.

The customers are the first nodes. Each route's head and tail follow, and then those for reloads. A route is changed
between `edit` and `refresh`.
"""

import numpy as np

from lrpsim_jit import Array, Record, inner, record
from optimizer.annealing.fleet.cargo import excess_under
from optimizer.annealing.fleet.dock_order import take_rank
from optimizer.annealing.fleet.pickup_loads import weigh
from optimizer.annealing.fleet.segments import (
    NOISE,
    after,
    before,
    driven_on,
    first_loading,
    homecoming,
    overrun,
    preceded_by,
    size_of,
    visit,
)
from optimizer.annealing.state import (
    NONE,
    State,
    commit,
    new_state,
    noted,
    restore_nodes,
    shift_depot,
    touch,
    vacant_slot,
)
from optimizer.problem.arrays import FIRST_POOL, RELOAD, Arrays
from optimizer.problem.fleet import FleetProblem
from optimizer.problem.fleet_tables import Fleet, end_of, has_pickups, is_extended, is_varying

# `leg` is the distance from the node before. `carried` is the trip's load up to here, and `trip` the node at which the
# trip begins. That node has the trip's `load`, and the `onward` one at which the next begins.
NODE = record(
    "index next prev route place trip onward",
    "leg carried load duration_before warp_before earliest_before latest_before "
    "duration_after warp_after earliest_after latest_after",
    "i4",
)
# A route is `booked` while it counts for its depot and its pool. A move that has `pinned` it has chosen its pool.
# `rank` is its place in its depot's queue in the morning. `misplaced` weighs its full loads that share a trip and
# its visits that are barred from its depot. It `bars_types` if any of its customers does.
# `paid` is the time's part of `planned`. `load` is what the route takes in its depot. With pickups, `peak` and `volume`
# are the sums of the most that is aboard on each trip.
ROUTE = record(
    "head stops trips depot pool touched seen booked pinned rank bars_types",
    "load volume length misplaced planned paid excess overrun extra delivered collected peak",
    "i4",
)

_SPARE = 32


def new_fleet_state(problem: FleetProblem, opened: tuple[int, ...], seed: int) -> State:
    n = problem.customers
    slots = int(min(n, problem.pools.sum())) + _SPARE
    nodes = np.zeros(n + 2 * slots + (n if problem.fleet.trips > 1 else 0) + _SPARE, NODE)
    routes = np.zeros(slots, ROUTE)
    nodes["index"] = nodes["place"] = np.arange(len(nodes))
    nodes["route"] = nodes["next"] = nodes["prev"] = NONE
    heads = n + 2 * np.arange(slots)
    routes["head"] = heads
    routes["depot"] = n + opened[0]
    nodes["next"][heads] = heads + 1
    nodes["prev"][heads + 1] = heads
    return new_state(problem, opened, seed)._replace(
        nodes=nodes,
        routes=routes,
        saved=routes.copy(),
        touched=np.zeros(slots, np.int32),
        journal=np.zeros(2 * len(nodes), NODE),
        candidates=np.zeros(2 * len(nodes), np.int32),
        best=np.zeros(3 * n + _SPARE, np.int32),
        best_ranks=np.zeros(3 * n + _SPARE, np.int32),
        taken=np.zeros(len(problem.pools), np.int64),
    )


@inner
def route_cost(route: Record) -> float:
    return route.planned + route.extra


@inner
def _book(arrays: Arrays, state: State, route: Record, sign: int) -> None:
    shift_depot(arrays, state, route.depot, sign * route.load, sign)
    state.taken[route.pool] += sign
    route.booked = sign > 0


@inner
def edit(arrays: Arrays, state: State, index: int) -> None:
    """Note how a route stands before its first change in this move, and take it off its depot and its pool."""
    route = state.routes[index]
    if not route.touched:
        touch(state, index)
        route.pinned = 0
        node = route.head
        while node != NONE:
            node = noted(state, node).next
    if route.booked:
        _book(arrays, state, route, -1)


@inner
def undo(arrays: Arrays, state: State) -> None:
    restore_nodes(state)
    for k in range(state.tally[0].touched):
        index = state.touched[k]
        if state.routes[index].booked:
            _book(arrays, state, state.routes[index], -1)
        state.routes[index] = state.saved[k]
        if state.routes[index].booked:
            _book(arrays, state, state.routes[index], 1)
    commit(state)


@inner
def link_after(state: State, earlier: int, node: int) -> None:
    later = state.nodes[earlier].next
    state.nodes[node].prev, state.nodes[node].next = earlier, later
    state.nodes[earlier].next = state.nodes[later].prev = node


@inner
def unlink(state: State, node: Record) -> None:
    state.nodes[node.prev].next = node.next
    state.nodes[node.next].prev = node.prev
    node.route = NONE


@inner
def relink(state: State, index: int, nodes: Array) -> None:
    """Make these the route's nodes between its head and its tail."""
    head = state.routes[index].head
    state.nodes[head].next, state.nodes[head + 1].prev = head + 1, head
    for k in range(len(nodes) - 1, -1, -1):
        link_after(state, head, nodes[k])


@inner
def new_reload(arrays: Arrays, state: State) -> int:
    tally = state.tally[0]
    first = len(arrays.demand) + 2 * len(state.routes)
    while True:
        tally.reload = (tally.reload + 1) % (len(state.nodes) - first)
        if state.nodes[first + tally.reload].route == NONE:
            noted(state, first + tally.reload).route = 0
            return first + tally.reload


@inner
def empty_route(arrays: Arrays, fleet: Fleet, state: State, depot: int, pool: int) -> int:
    """Return the index of a new route without stops, under edit."""
    index = vacant_slot(state)
    edit(arrays, state, index)
    state.routes[index].depot = depot
    state.routes[index].pool = pool
    take_rank(fleet, state, index)
    return index


@inner
def is_left(fleet: Fleet, state: State, pool: int) -> bool:
    return state.taken[pool] < fleet.pools[pool].number


@inner
def refresh(arrays: Arrays, fleet: Fleet, state: State, index: int) -> None:
    """Recompute what a route's nodes store, drop reloads that begin no trip, and book the route."""
    route = state.routes[index]
    n = len(arrays.demand)
    node = opener = state.nodes[route.head]
    node.place = route.depot
    node.route = index
    node.trip = route.head
    node.onward = NONE
    node.carried = 0.0
    stops = 0
    trips = 1
    load = 0.0
    length = 0.0
    while node.next != NONE:
        later = state.nodes[np.uint32(node.next)]
        if later.index < n:
            later.carried = node.carried + arrays.demand[later.index]
            stops += 1
            load += arrays.demand[later.index]
        elif later.next != NONE and (later.next >= n or node.index >= n):
            unlink(state, later)
            continue
        else:
            opener.load = node.carried
            later.place = route.depot if later.next != NONE else end_of(fleet, fleet.pools[route.pool], route.depot)
            later.carried = 0.0
            later.onward = NONE
            if later.next != NONE:
                opener.onward = later.index
                trips += 1
            opener = later
        later.route = index
        later.trip = opener.index
        later.leg = fleet.distance[np.uint32(node.place), np.uint32(later.place)]
        node = later
        length += later.leg
    route.stops = stops
    route.trips = trips
    route.load = load
    route.length = length
    if fleet.has_whole_loads or is_extended(fleet):
        _survey(fleet, state, route, n)
    if has_pickups(fleet):
        weigh(fleet, state, route)
    if fleet.timed:
        _time(fleet, state, route, n)
    _settle(arrays, fleet, state, route)


@inner
def _survey(fleet: Fleet, state: State, route: Record, n: int) -> None:
    """Add up a route's volume and its misplaced visits, which only some problems have."""
    node = state.nodes[route.head]
    volume = 0.0
    bars_types = 0
    misplaced = 0
    while node.next != NONE:
        earlier = node
        node = state.nodes[np.uint32(node.next)]
        if node.index < n:
            place = fleet.places[np.uint32(node.index)]
            volume += place.volume
            bars_types |= place.bars_a_type
            misplaced += earlier.index < n and (place.alone | fleet.places[np.uint32(earlier.index)].alone) != 0
            if is_extended(fleet) and fleet.bars:
                misplaced += fleet.barred_depots[route.depot - n, np.uint32(node.index)]
    route.volume = volume
    route.bars_types = bars_types
    route.misplaced = misplaced * fleet.misplaced_weight


@inner
def _time(fleet: Fleet, state: State, route: Record, n: int) -> None:
    """Store in each node of a route the segments before and after it."""
    node = state.nodes[route.head]
    pool = fleet.pools[route.pool]
    whole = first_loading(fleet, pool, route.depot, route.rank)
    end = homecoming(fleet, pool, route.depot)
    while True:
        node.duration_before, node.warp_before, node.earliest_before, node.latest_before = whole
        if node.next == NONE:
            break
        later = state.nodes[np.uint32(node.next)]
        stop = visit(fleet, pool, later.place, later.index >= n)
        if later.next == NONE:
            stop = 0.0, 0.0, stop[2], end[3]
        whole = driven_on(fleet, pool, whole, node.place, later.place, stop)
        node = later
    whole = end
    while node.prev != NONE:
        node.duration_after, node.warp_after, node.earliest_after, node.latest_after = whole
        earlier = state.nodes[np.uint32(node.prev)]
        drive = pool.pace * fleet.travel[np.uint32(earlier.place), np.uint32(node.place)]
        stop = visit(fleet, pool, earlier.place, earlier.index >= n)
        whole = preceded_by(fleet, earlier.place, stop, drive, after(node))
        node = earlier


@inner
def _settle(arrays: Arrays, fleet: Fleet, state: State, route: Record) -> None:
    """Price a route under edit by its pool, and book it."""
    pool = fleet.pools[route.pool]
    route.planned = route.paid = route.excess = route.overrun = route.extra = 0.0
    if route.stops == 0:
        return
    handled = route.delivered + route.collected if has_pickups(fleet) else route.load
    route.planned = pool.cost + pool.rate * route.length + arrays.unit_costs[route.depot - len(arrays.demand)] * handled
    route.excess = excess_under(fleet, state, route, route.pool, NONE) + route.misplaced
    if fleet.timed and not fleet.priced:
        whole = before(state.nodes[route.head + 1])
        duration = 0.0 if is_varying(fleet) else whole[0]  # `reprice` finds it, and a later start may shorten it
        beyond = whole[1] + overrun(fleet, pool, route.depot, duration, 0.0, size_of(route))
        route.overrun = beyond if beyond > NOISE else 0.0
        route.paid = pool.time_cost * duration
        route.planned += route.paid
    _book(arrays, state, route, 1)


@inner
def write_route(arrays: Arrays, state: State, route: Record, tour: Array) -> int:
    """Write a route to the start of `tour`, and return how many entries it took."""
    tour[0] = route.depot
    tour[1] = FIRST_POOL - route.pool
    length = 2
    node = state.nodes[route.head].next
    while node != route.head + 1:
        tour[length] = node if node < len(arrays.demand) else RELOAD
        length += 1
        node = state.nodes[node].next
    return length
