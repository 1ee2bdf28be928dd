"""The segments of the annealer's stops and routes, and the price of the time that they take."""

import numpy as np

from lrpsim_jit import Record, inner
from optimizer.annealing.fleet.dock_order import wave_of
from optimizer.annealing.state import NONE, State
from optimizer.problem.fleet import Fleet, is_extended
from scenarios.model.operations import ON_TIME
from scenarios.routes.clock import counts_as_break, drive, service_duration
from scenarios.routes.segments import Segment, join

Size = tuple[float, float]
"""A route's length and its stops."""

NOISE = ON_TIME / 2
"""Half of the feasibility check's, so that what the search accepts always passes that."""


@inner
def visit(f: Fleet, pool: Record, node: int | np.uint32, at_depot: bool) -> Segment:
    """Serving a customer, or reloading. Where lateness has a price, `overrun` sees to a depot's closing."""
    place = f.places[np.uint32(node)]
    service = place.service
    if is_extended(f):
        service = service_duration(place.service, pool.service_time_per_unit, place.demand)
    return service, 0.0, place.earliest, np.inf if at_depot and f.priced else place.latest


@inner
def homecoming(f: Fleet, depot: int | np.uint32) -> Segment:
    return 0.0, 0.0, 0.0, np.inf if f.priced else f.places[np.uint32(depot)].latest


@inner
def first_loading(f: Fleet, depot: int | np.uint32, rank: int) -> Segment:
    """A vehicle with a planned start comes when its dock is free. Any other comes as the depot opens, and queues."""
    opens, closes = f.places[np.uint32(depot)].earliest, homecoming(f, depot)[3]
    queue = wave_of(f, rank) * f.loading_time
    if f.plans_departures:
        return f.loading_time, 0.0, opens + queue, max(closes, opens + queue)
    return queue + f.loading_time, 0.0, opens, opens


@inner
def before(node: Record) -> Segment:
    """From the route's start to this node, with it."""
    return node.duration_before, node.warp_before, node.earliest_before, node.latest_before


@inner
def after(node: Record) -> Segment:
    return node.duration_after, node.warp_after, node.earliest_after, node.latest_after


@inner
def timed_afresh(f: Fleet, s: State, route: Record, pool: Record, earlier: int, added: tuple[int, int]) -> Segment:
    """A whole route in a vehicle of that pool, with its breaks, and with up to two places `added` after a node.

    What its nodes remember is for its present vehicle, and without breaks, since each change would move all of those.
    """
    node, last, driven, (first, second) = s.nodes[route.head], route.depot, 0.0, added
    whole = first_loading(f, route.depot, route.rank)
    while node.next != NONE:
        if node.index == earlier and first != NONE:
            place, first, second = first, second, NONE
        else:
            node = s.nodes[np.uint32(node.next)]
            place = node.place
        stop = visit(f, pool, place, place == route.depot) if node.next != NONE else homecoming(f, place)
        leg_time = pool.pace * f.travel[np.uint32(last), np.uint32(place)]
        break_time, driven = drive(driven, leg_time, (pool.break_after, pool.break_duration))
        leg_time += break_time
        without_waiting = whole[0] + leg_time + stop[0]
        whole = join(whole, leg_time, stop)
        last = place
        if counts_as_break(whole[0] - without_waiting, pool.break_duration):
            driven = 0.0
    return whole


@inner
def overrun(f: Fleet, pool: Record, depot: int | np.uint32, duration: float, end: float, size: Size) -> float:
    """By how much time a route breaks its limits, windows aside."""
    length, stops = size
    too_far = max(0.0, length - pool.max_distance * (1 + NOISE)) * f.pace
    too_long = max(0.0, duration - pool.max_duration) + max(0.0, end - f.places[np.uint32(depot)].latest)
    beyond = too_far + too_long
    return beyond + max(0.0, stops - pool.max_stops) * f.stop_time if is_extended(f) else beyond


@inner
def time_price(f: Fleet, pool: Record, depot: int | np.uint32, whole: Segment, size: Size, penalty: float) -> float:
    """Where lateness has a price, time warp stands in for it. That steers insertion, and prices nothing."""
    beyond = overrun(f, pool, depot, whole[0], whole[2] + whole[0] if f.priced else 0.0, size)
    pay = f.overtime_cost * max(0.0, whole[0] - f.shift_length)
    if is_extended(f):
        pay += pool.time_cost * whole[0]
    return penalty * beyond + (f.late_cost if f.priced else penalty) * whole[1] + pay


@inner
def size_of(route: Record) -> Size:
    return route.length, float(route.stops)
