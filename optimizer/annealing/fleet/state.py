"""A solution as chains of nodes from a head to a tail, with reloads between, and the journal that undoes a move.

The customers are the first nodes. Each route's head and tail follow, and then those for reloads. A route is changed
between `edit` and `refresh`.
"""

import numpy as np

from lrpsim_jit import Array, Record, inner, record
from optimizer.annealing.fleet.cargo import excess_under
from optimizer.annealing.fleet.dock_order import take_rank
from optimizer.annealing.fleet.segments import (
    NOISE,
    after,
    before,
    first_loading,
    homecoming,
    overrun,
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
from optimizer.problem.fleet import Fleet, FleetProblem, is_extended
from scenarios.routes.segments import join

# `leg` is the distance from the node before. `carried` is the trip's load up to here, and `trip` the node at which the
# trip begins. That node has the trip's `load`, and the `onward` one at which the next begins.
NODE = record(
    "index next prev route place trip onward",
    "leg carried load duration_before warp_before earliest_before latest_before "
    "duration_after warp_after earliest_after latest_after",
    "i4",
)
# A route is `booked` while it counts for its depot and its pool. A move that has `pinned` it has chosen its pool.
# `rank` is its place in its depot's queue in the morning. `misplaced` weighs its whole loads that share a trip and
# its calls that are barred from its depot. It is `choosy` if a customer is. `paid` is the time's part of `planned`.
ROUTE = record(
    "head stops trips depot pool touched seen booked pinned rank choosy",
    "load volume length misplaced planned paid excess overrun extra",
    "i4",
)

_SPARE = 32


def new_fleet_state(problem: FleetProblem, opened: tuple[int, ...], seed: int) -> State:
    n = problem.customers
    slots = int(min(n, problem.pools.sum())) + _SPARE
    nodes, routes = (
        np.zeros(n + 2 * slots + (n if problem.fleet.trips > 1 else 0) + _SPARE, NODE),
        np.zeros(slots, ROUTE),
    )
    nodes["index"] = nodes["place"] = np.arange(len(nodes))
    nodes["route"] = nodes["next"] = nodes["prev"] = NONE
    routes["head"], routes["depot"] = (heads := n + 2 * np.arange(slots)), n + opened[0]
    nodes["next"][heads], nodes["prev"][heads + 1] = heads + 1, heads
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
def _book(p: Arrays, s: State, route: Record, sign: int) -> None:
    shift_depot(p, s, route.depot, sign * route.load, sign)
    s.taken[route.pool] += sign
    route.booked = sign > 0


@inner
def edit(p: Arrays, s: State, index: int) -> None:
    """Note how a route stands before its first change in this move, and take it off its depot and its pool."""
    route = s.routes[index]
    if not route.touched:
        touch(s, index)
        route.pinned, node = 0, route.head
        while node != NONE:
            node = noted(s, node).next
    if route.booked:
        _book(p, s, route, -1)


@inner
def undo(p: Arrays, s: State) -> None:
    restore_nodes(s)
    for k in range(s.tally[0].touched):
        index = s.touched[k]
        if s.routes[index].booked:
            _book(p, s, s.routes[index], -1)
        s.routes[index] = s.saved[k]
        if s.routes[index].booked:
            _book(p, s, s.routes[index], 1)
    commit(s)


@inner
def link_after(s: State, earlier: int, node: int) -> None:
    later = s.nodes[earlier].next
    s.nodes[node].prev, s.nodes[node].next = earlier, later
    s.nodes[earlier].next = s.nodes[later].prev = node


@inner
def unlink(s: State, node: Record) -> None:
    s.nodes[node.prev].next, s.nodes[node.next].prev, node.route = node.next, node.prev, NONE


@inner
def relink(s: State, index: int, nodes: Array) -> None:
    """Make these the route's nodes between its head and its tail."""
    head = s.routes[index].head
    s.nodes[head].next, s.nodes[head + 1].prev = head + 1, head
    for k in range(len(nodes) - 1, -1, -1):
        link_after(s, head, nodes[k])


@inner
def new_reload(p: Arrays, s: State) -> int:
    tally, first = s.tally[0], len(p.demand) + 2 * len(s.routes)
    while True:
        tally.reload = (tally.reload + 1) % (len(s.nodes) - first)
        if s.nodes[first + tally.reload].route == NONE:
            noted(s, first + tally.reload).route = 0
            return first + tally.reload


@inner
def empty_route(p: Arrays, f: Fleet, s: State, depot: int, pool: int) -> int:
    """A route without stops, under edit."""
    index = vacant_slot(s)
    edit(p, s, index)
    s.routes[index].depot, s.routes[index].pool = depot, pool
    take_rank(f, s, index)
    return index


@inner
def is_left(f: Fleet, s: State, pool: int) -> bool:
    return s.taken[pool] < f.pools[pool].number


@inner
def refresh(p: Arrays, f: Fleet, s: State, index: int) -> None:
    """Work out all that a route's nodes remember, drop reloads that begin no trip, and book it."""
    route, n = s.routes[index], len(p.demand)
    node = opener = s.nodes[route.head]
    node.place, node.route, node.trip, node.onward, node.carried = route.depot, index, route.head, NONE, 0.0
    stops, trips, load, length = 0, 1, 0.0, 0.0
    while node.next != NONE:
        later = s.nodes[np.uint32(node.next)]
        if later.index < n:
            later.carried, stops, load = node.carried + p.demand[later.index], stops + 1, load + p.demand[later.index]
        elif later.next != NONE and (later.next >= n or node.index >= n):
            unlink(s, later)
            continue
        else:
            later.place, later.carried, later.onward, opener.load = route.depot, 0.0, NONE, node.carried
            if later.next != NONE:
                opener.onward, trips = later.index, trips + 1
            opener = later
        later.route, later.trip, later.leg = (
            index,
            opener.index,
            f.distance[np.uint32(node.place), np.uint32(later.place)],
        )
        node, length = later, length + later.leg
    route.stops, route.trips, route.load, route.length = stops, trips, load, length
    if f.has_whole_loads or is_extended(f):
        _survey(f, s, route, n)
    if f.timed:
        _time(f, s, route, n)
    _settle(p, f, s, route)


@inner
def _survey(f: Fleet, s: State, route: Record, n: int) -> None:
    """What only some problems need of a route's customers."""
    node, volume, choosy, misplaced = s.nodes[route.head], 0.0, 0, 0
    while node.next != NONE:
        earlier, node = node, s.nodes[np.uint32(node.next)]
        if node.index < n:
            place = f.places[np.uint32(node.index)]
            volume, choosy = volume + place.volume, choosy | place.choosy
            misplaced += earlier.index < n and (place.alone | f.places[np.uint32(earlier.index)].alone) != 0
            misplaced += is_extended(f) and f.bars and f.barred_depots[route.depot - n, np.uint32(node.index)]
    route.volume, route.choosy, route.misplaced = volume, choosy, misplaced * f.misplaced_weight


@inner
def _time(f: Fleet, s: State, route: Record, n: int) -> None:
    node, pool, whole = s.nodes[route.head], f.pools[route.pool], first_loading(f, route.depot, route.rank)
    while True:
        node.duration_before, node.warp_before, node.earliest_before, node.latest_before = whole
        if node.next == NONE:
            break
        later = s.nodes[np.uint32(node.next)]
        spent, _, earliest, latest = visit(f, pool, later.place, later.index >= n)
        drive = pool.pace * f.travel[np.uint32(node.place), np.uint32(later.place)]
        whole, node = join(whole, drive, (spent if later.next != NONE else 0.0, 0.0, earliest, latest)), later
    whole = homecoming(f, route.depot)
    while node.prev != NONE:
        node.duration_after, node.warp_after, node.earliest_after, node.latest_after = whole
        earlier = s.nodes[np.uint32(node.prev)]
        drive = pool.pace * f.travel[np.uint32(earlier.place), np.uint32(node.place)]
        whole, node = join(visit(f, pool, earlier.place, earlier.index >= n), drive, after(node)), earlier


@inner
def _settle(p: Arrays, f: Fleet, s: State, route: Record) -> None:
    """Price a route under edit by its pool, and book it."""
    pool = f.pools[route.pool]
    route.planned = route.paid = route.excess = route.overrun = route.extra = 0.0
    if route.stops == 0:
        return
    route.planned = pool.cost + pool.rate * route.length + p.unit_costs[route.depot - len(p.demand)] * route.load
    route.excess = excess_under(f, s, route, route.pool, NONE) + route.misplaced
    if f.timed and not f.priced:
        whole = before(s.nodes[route.head + 1])
        beyond = whole[1] + overrun(f, pool, route.depot, whole[0], 0.0, size_of(route))
        route.overrun, route.paid = beyond if beyond > NOISE else 0.0, pool.time_cost * whole[0]
        route.planned += route.paid
    _book(p, s, route, 1)


@inner
def write_route(p: Arrays, s: State, route: Record, tour: Array) -> int:
    """Returns how many entries it took."""
    tour[0], tour[1], length, node = route.depot, FIRST_POOL - route.pool, 2, s.nodes[route.head].next
    while node != route.head + 1:
        tour[length], length, node = node if node < len(p.demand) else RELOAD, length + 1, s.nodes[node].next
    return length
