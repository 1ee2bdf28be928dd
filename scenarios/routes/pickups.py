"""The route model's pickups: what a vehicle loads at a depot, and when it must go back to unload.

A vehicle holds goods to deliver, pickups, and free `space`. It delivers first and then collects. Pickups use up space
as deliveries use up goods, so the restocking policies also decide on unloading.

The steps have no branch and keep the precision of their arguments, so that loops over days vectorise.
"""

import numpy as np

from lrpsim_jit import inner
from scenarios.routes.restocking import Number, round_trips
from scenarios.routes.segments import Load, join_loads, stop_load

_ZERO = np.float32(0)
_ONE = np.float32(1)


@inner
def space_needed(ahead: Load) -> Number:
    """Return the free space with which a vehicle must set out, so that the pickups `ahead` fit."""
    delivery, _, peak = ahead
    return peak - delivery


@inner
def goods_to_load(capacity: Number, ahead: Load, next_delivery: Number, largest: Number) -> Number:
    """Return the goods with which a vehicle leaves a depot.

    That is as much as leaves space for the expected pickups `ahead`, and never more than the `largest` amount that the
    deliveries can need. It is always enough for the `next_delivery`, which comes before any pickup.
    """
    return min(largest, max(capacity - space_needed(ahead), min(next_delivery, capacity)))


@inner
def space_in_view(space: Number, next_delivery: Number, next_pickup: Number, ahead: Load, looks_ahead: bool) -> Number:
    """Return the space that a policy holds against the pickups, as it holds the goods against the deliveries.

    The next delivery adds to the free `space`. If the next pickup is then expected to fit, a policy that `looks_ahead`
    also counts on the later deliveries. `ahead` begins with the next stop. Without deliveries, the result is `space`.
    """
    at_next_stop = space + next_delivery
    for_the_trip = max(at_next_stop, space + (ahead[1] - space_needed(ahead)))
    return for_the_trip if looks_ahead & (at_next_stop >= next_pickup) else at_next_stop


@inner
def exchange(
    goods: Number,
    space: Number,
    stop: tuple[Number, Number],
    later: tuple[Load, Number],
    full: Number,
    tolerance: Number,
) -> tuple[Number, Number, Number]:
    """Return the number of round trips at a stop, and the goods and the space after it.

    `stop` is the day's delivery and pickup. `later` is the expected load of the rest of the trip, and the largest
    amount that its deliveries can need. This is the engines' result if that rest fits into the vehicle.
    """
    demand, pickup = stop
    later_load, later_largest = later
    per_load = _ONE / full
    handed_over = min(goods, demand)
    trips = max(
        round_trips(goods, demand, per_load, tolerance), round_trips(space + handed_over, pickup, per_load, tolerance)
    )
    in_between = (trips - _ONE) * full
    last_delivery = max(_ZERO, demand - goods - in_between)
    last_pickup = max(_ZERO, pickup - (space + handed_over) - in_between)
    ahead = join_loads(stop_load(last_delivery, last_pickup), later_load)
    loaded = goods_to_load(full, ahead, last_delivery, last_delivery + later_largest)
    goods_left = loaded - last_delivery if trips > _ZERO else goods - handed_over
    space_left = full - goods_left - last_pickup if trips > _ZERO else space + handed_over - pickup
    return trips, max(_ZERO, goods_left), max(_ZERO, space_left)
