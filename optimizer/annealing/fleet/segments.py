"""The segments of the annealer's stops and routes, and the price of the time that they take."""

import numpy as np

from lrpsim_jit import Record, inner
from optimizer.annealing.fleet.dock_order import wave_of
from optimizer.annealing.state import NONE, State
from optimizer.problem.fleet_tables import Fleet, is_extended
from scenarios.model.operations import ON_TIME
from scenarios.routes.clock import counts_as_break, drive, service_duration
from scenarios.routes.excess import DayTotals, as_time, excess_of
from scenarios.routes.segments import Segment, join

Size = tuple[float, float]
"""A route's length and its stops."""

NOISE = ON_TIME / 2
"""Half of the feasibility check's, so that what the search accepts always passes that."""


@inner
def visit(fleet: Fleet, pool: Record, node: int | np.uint32, at_depot: bool) -> Segment:
    """Return the segment of serving a customer, or of reloading.

    Where lateness has a price, `overrun` checks a depot's closing time instead.
    """
    place = fleet.places[np.uint32(node)]
    service = place.service
    if is_extended(fleet):
        service = service_duration(place.service, pool.service_time_per_unit, place.demand)
    return service, 0.0, place.earliest, np.inf if at_depot and fleet.priced else place.latest


@inner
def homecoming(fleet: Fleet, depot: int | np.uint32) -> Segment:
    return 0.0, 0.0, 0.0, np.inf if fleet.priced else fleet.places[np.uint32(depot)].latest


@inner
def first_loading(fleet: Fleet, depot: int | np.uint32, rank: int) -> Segment:
    """Return the segment of the morning's loading.

    A vehicle with a planned start comes when its dock is free. Any other comes as the depot opens, and queues.
    """
    opens = fleet.places[np.uint32(depot)].earliest
    closes = homecoming(fleet, depot)[3]
    queue = wave_of(fleet, rank) * fleet.loading_time
    if fleet.plans_departures:
        return fleet.loading_time, 0.0, opens + queue, max(closes, opens + queue)
    return queue + fleet.loading_time, 0.0, opens, opens


@inner
def before(node: Record) -> Segment:
    """Return the segment from the route's start up to and including this node."""
    return node.duration_before, node.warp_before, node.earliest_before, node.latest_before


@inner
def after(node: Record) -> Segment:
    """Return the segment from this node, inclusive, to the route's end."""
    return node.duration_after, node.warp_after, node.earliest_after, node.latest_after


@inner
def timed_afresh(
    fleet: Fleet, state: State, route: Record, pool: Record, earlier: int, added: tuple[int, int]
) -> Segment:
    """Return the segment of a whole route in a vehicle of this pool, with its breaks.

    Up to two places may be `added` after the node `earlier`. The nodes' own segments are for the present vehicle.
    They leave out breaks, since each change would move all of those.
    """
    node = state.nodes[route.head]
    last = route.depot
    driven = 0.0
    first, second = added
    whole = first_loading(fleet, route.depot, route.rank)
    while node.next != NONE:
        if node.index == earlier and first != NONE:
            place = first
            first = second
            second = NONE
        else:
            node = state.nodes[np.uint32(node.next)]
            place = node.place
        stop = visit(fleet, pool, place, place == route.depot) if node.next != NONE else homecoming(fleet, place)
        leg_time = pool.pace * fleet.travel[np.uint32(last), np.uint32(place)]
        break_time, driven = drive(driven, leg_time, (pool.break_after, pool.break_duration))
        leg_time += break_time
        without_waiting = whole[0] + leg_time + stop[0]
        whole = join(whole, leg_time, stop)
        last = place
        if counts_as_break(whole[0] - without_waiting, pool.break_duration):
            driven = 0.0
    return whole


@inner
def overrun(fleet: Fleet, pool: Record, depot: int | np.uint32, duration: float, end: float, size: Size) -> float:
    """Return by how much time a route exceeds its limits, time windows aside."""
    length, stops = size
    closing = fleet.places[np.uint32(depot)].latest
    excess = excess_of(DayTotals(length, duration, end, stops), pool, closing, np.inf, (NOISE, 0.0))
    return as_time(excess, fleet.pace, fleet.stop_time)


@inner
def time_price(fleet: Fleet, pool: Record, depot: int | np.uint32, whole: Segment, size: Size, penalty: float) -> float:
    """Estimate what a route's time costs, with penalties. The estimate only steers insertion.

    Where lateness has a price, time warp stands in for it.
    """
    beyond = overrun(fleet, pool, depot, whole[0], whole[2] + whole[0] if fleet.priced else 0.0, size)
    pay = fleet.overtime_cost * max(0.0, whole[0] - fleet.shift_length)
    if is_extended(fleet):
        pay += pool.time_cost * whole[0]
    return penalty * beyond + (fleet.late_cost if fleet.priced else penalty) * whole[1] + pay


@inner
def size_of(route: Record) -> Size:
    return route.length, float(route.stops)
