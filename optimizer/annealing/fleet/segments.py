"""Stretches of a route in time, any two of which join in constant time (Vidal, Crainic, Gendreau and Prins 2013).

A segment is its least duration, its time warp (how far the clock must be turned back to keep every window), and the
earliest and the latest start that give both.
"""

import numpy as np

from lrpsim_jit import Record, inner
from optimizer.annealing.fleet.dock_order import wave_of
from optimizer.problem.fleet import Fleet
from scenarios.operations import ON_TIME

Segment = tuple[float, float, float, float]

NOISE = ON_TIME / 2
"""Half of the feasibility check's, so that what the search accepts always passes that."""


@inner
def join(first: Segment, drive: float, second: Segment) -> Segment:
    reached = first[0] - first[1] + drive
    wait, warp = max(0.0, second[2] - reached - first[3]), max(0.0, first[2] + reached - second[3])
    return (
        first[0] + second[0] + drive + wait,
        first[1] + second[1] + warp,
        max(second[2] - reached, first[2]) - wait,
        min(second[3] - reached, first[3]) + warp,
    )


@inner
def visit(f: Fleet, node: int | np.uint32, at_depot: bool) -> Segment:
    """Serving a customer, or reloading. Where lateness has a price, `overrun` sees to a depot's closing."""
    place = f.places[np.uint32(node)]
    return place.service, 0.0, place.earliest, np.inf if at_depot and f.priced else place.latest


@inner
def first_loading(f: Fleet, depot: int | np.uint32, rank: int) -> Segment:
    """A vehicle with a planned start comes when its dock is free. Any other comes as the depot opens, and queues."""
    _, _, opens, closes = visit(f, depot, True)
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
def overrun(f: Fleet, pool: Record, depot: int | np.uint32, duration: float, end: float, length: float) -> float:
    """By how much time a route breaks its limits, windows aside."""
    too_far = max(0.0, length - pool.max_distance * (1 + NOISE)) * f.pace
    return too_far + max(0.0, duration - pool.max_duration) + max(0.0, end - f.places[np.uint32(depot)].latest)


@inner
def time_price(f: Fleet, pool: Record, depot: int | np.uint32, whole: Segment, length: float, penalty: float) -> float:
    """Where lateness has a price, time warp stands in for it. That steers insertion, and prices nothing."""
    beyond = overrun(f, pool, depot, whole[0], whole[2] + whole[0] if f.priced else 0.0, length)
    overtime = f.overtime_cost * max(0.0, whole[0] - f.shift_length)
    return penalty * beyond + (f.late_cost if f.priced else penalty) * whole[1] + overtime
