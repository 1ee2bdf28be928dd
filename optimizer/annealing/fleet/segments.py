"""The segments of the annealer's stops and routes, and the price of the time that they take.

Where speeds or time windows vary with the clock, a segment is that of one walk along the route. The walk from the start
is as early as possible, and the walk back from the end as late as possible. Joining the two tells exactly whether an
insertion makes anybody late, but not how long the day then is.
"""

import numpy as np

from lrpsim_jit import Record, inner
from optimizer.annealing.fleet.dock_order import wave_of
from optimizer.annealing.state import NONE, State
from optimizer.problem.fleet_tables import Fleet, end_of, has_route_rules, is_extended, is_open, is_varying
from scenarios.model.operations import ON_TIME
from scenarios.routes.clock import counts_as_break, drive, lateness, latest_end, service_duration
from scenarios.routes.excess import DayTotals, as_time, excess_of
from scenarios.routes.segments import Segment, join
from scenarios.routes.speeds import leg_duration, leg_duration_until
from scenarios.routes.time_windows import last_window_by, window_at
from scenarios.routes.varying_days import drive_leg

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
        service = service_duration(place.service, pool.service_time_per_unit, place.demand + place.pickup)
    return service, 0.0, place.earliest, np.inf if at_depot and fleet.priced else place.latest


@inner
def closing_of(fleet: Fleet, pool: Record, depot: int | np.uint32) -> float:
    """Return when the day of a vehicle from this depot must be over."""
    depot_closes: float = fleet.places[np.uint32(depot)].latest
    return latest_end(depot_closes, pool.latest, pool.returns != 0) if has_route_rules(fleet) else depot_closes


@inner
def homecoming(fleet: Fleet, pool: Record, depot: int | np.uint32) -> Segment:
    return 0.0, 0.0, 0.0, np.inf if fleet.priced else closing_of(fleet, pool, depot)


@inner
def first_loading(fleet: Fleet, pool: Record, depot: int | np.uint32, rank: int) -> Segment:
    """Return the segment of the morning's loading.

    A vehicle with a planned start comes when its dock is free. Any other comes as soon as it may, and queues.
    """
    home = fleet.places[np.uint32(depot)]
    opens = max(home.earliest, pool.earliest) if has_route_rules(fleet) else home.earliest
    closes = np.inf if fleet.priced and not is_open(fleet, pool) else home.latest
    queue = wave_of(fleet, rank) * fleet.loading_time
    start = opens + queue if fleet.plans_departures else opens
    warp = lateness(start, closes, NOISE) if is_open(fleet, pool) else 0.0  # on other routes, the return shows it
    if fleet.plans_departures:
        return fleet.loading_time, warp, start, max(closes, start)
    return queue + fleet.loading_time, warp, start, start


@inner
def finish(part: Segment) -> float:
    """Return when the first part of a route is over at the earliest."""
    return part[2] + part[0] - part[1]


@inner
def driving_time(fleet: Fleet, pool: Record, origin: int | np.uint32, to: int | np.uint32, departure: float) -> float:
    """Return how long a leg takes that begins at `departure`."""
    base_time: float = pool.pace * fleet.travel[np.uint32(origin), np.uint32(to)]
    if has_route_rules(fleet) and fleet.has_speed_profile:
        return leg_duration(fleet.periods, departure, base_time)
    return base_time


@inner
def _has_gaps(fleet: Fleet, place: int | np.uint32) -> bool:
    """Return whether a place has several time windows."""
    windows = fleet.time_windows
    return (
        has_route_rules(fleet) and fleet.has_gaps and windows[np.uint32(place), 0, 0] < windows[np.uint32(place), 1, 0]
    )


@inner
def followed_by(fleet: Fleet, first: Segment, leg_time: float, place: int | np.uint32, stop: Segment) -> Segment:
    """Return the first part of a route with one more stop, which is served in the first time window that it meets."""
    if _has_gaps(fleet, place):
        earliest, latest = window_at(fleet.time_windows[np.uint32(place)], finish(first) + leg_time)
        stop = stop[0], stop[1], earliest, latest
    return join(first, leg_time, stop)


@inner
def driven_on(
    fleet: Fleet, pool: Record, first: Segment, origin: int | np.uint32, place: int | np.uint32, stop: Segment
) -> Segment:
    """Return the first part of a route, which ends at `origin`, with the leg to one more stop and that stop."""
    return followed_by(fleet, first, driving_time(fleet, pool, origin, place, finish(first)), place, stop)


@inner
def preceded_by(fleet: Fleet, place: int, stop: Segment, base_time: float, rest: Segment) -> Segment:
    """Return the rest of a route with one more stop in front, in the last time window that makes nobody later."""
    leg_time = base_time
    if has_route_rules(fleet) and fleet.has_speed_profile:
        leg_time = leg_duration_until(fleet.periods, rest[3], base_time)
    if _has_gaps(fleet, place):
        earliest, latest = last_window_by(fleet.time_windows[np.uint32(place)], rest[3] - leg_time - stop[0])
        stop = stop[0], stop[1], earliest, latest
    return join(stop, leg_time, rest)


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
    They leave out breaks, since each change would move all of those. Under a varying clock, a route that waits is
    walked again from a later start, at which it meets other speeds and other time windows.
    """
    loading = best = first_loading(fleet, pool, route.depot, route.rank)
    for attempt in range(2 if is_varying(fleet) else 1):
        whole, busy_time = _walk(fleet, state, route, pool, loading, earlier, added)
        if attempt == 0 or (whole[1] <= best[1] + NOISE and (whole[0] < best[0] or fleet.has_speed_profile)):
            best = whole
        start = min(loading[3], finish(whole) - busy_time if fleet.has_gaps else whole[2])
        if start <= loading[2] + NOISE:
            break
        loading = loading[0], loading[1], start, loading[3]
    return best


@inner
def _walk(
    fleet: Fleet, state: State, route: Record, pool: Record, whole: Segment, earlier: int, added: tuple[int, int]
) -> tuple[Segment, float]:
    """Return the segment of a route that begins with the loading `whole`, and its duration without any waiting."""
    node = state.nodes[route.head]
    last = route.depot
    driven = 0.0
    busy_time = whole[0]
    first, second = added
    while node.next != NONE:
        if node.index == earlier and first != NONE:
            place = first
            first = second
            second = NONE
        else:
            node = state.nodes[np.uint32(node.next)]
            place = node.place
        stop = visit(fleet, pool, place, place == route.depot)
        if node.next == NONE:
            place = end_of(fleet, pool, route.depot)
            stop = homecoming(fleet, pool, route.depot)
        leg_time, driven = _with_breaks(fleet, pool, last, place, finish(whole), driven)
        without_waiting = whole[0] + leg_time + stop[0]
        busy_time += leg_time + stop[0]
        whole = followed_by(fleet, whole, leg_time, place, stop)
        last = place
        if counts_as_break(whole[0] - without_waiting, pool.break_duration):
            driven = 0.0
    return whole, busy_time


@inner
def there_and_back(fleet: Fleet, pool: Record, depot: int, rank: int, customer: int) -> Segment:
    """Return the segment of a route to one customer."""
    whole = first_loading(fleet, pool, depot, rank)
    there, driven = _with_breaks(fleet, pool, depot, customer, finish(whole), 0.0)
    whole = followed_by(fleet, whole, there, customer, visit(fleet, pool, customer, False))
    back, _ = _with_breaks(fleet, pool, customer, end_of(fleet, pool, depot), finish(whole), driven)
    return join(whole, back, homecoming(fleet, pool, depot))


@inner
def _with_breaks(
    fleet: Fleet, pool: Record, origin: int, to: int, departure: float, driven: float
) -> tuple[float, float]:
    """Return how long a leg takes with its breaks, and the time driven since the last break on arrival."""
    base_time: float = pool.pace * fleet.travel[np.uint32(origin), np.uint32(to)]
    breaks = pool.break_after, pool.break_duration
    if has_route_rules(fleet) and fleet.has_speed_profile:
        arrival, _, driven = drive_leg(fleet.periods, departure, base_time, driven, breaks)
        return arrival - departure, driven
    break_time, driven = drive(driven, base_time, breaks) if is_extended(fleet) else (0.0, 0.0)
    return base_time + break_time, driven


@inner
def overrun(fleet: Fleet, pool: Record, depot: int | np.uint32, duration: float, end: float, size: Size) -> float:
    """Return by how much time a route exceeds its limits, time windows aside."""
    length, stops = size
    closing = closing_of(fleet, pool, depot)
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
