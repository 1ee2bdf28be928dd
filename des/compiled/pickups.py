"""A vehicle's pickups during one compiled day, and the space for them. `processes.hold` is the one to read first."""

import numpy as np

from des.compiled.day import ROUND_TRIP, Day, is_made, part_of, pickup_at
from lrpsim_jit import Record, inner
from scenarios.model.instance import TOLERANCE
from scenarios.routes.pickups import goods_to_load, space_in_view, space_needed
from scenarios.routes.segments import Load, join_loads, stop_load

Ahead = tuple[Load, Load, float, float]
"""The expected load of the next stop and of the rest of the trip, and the trip's largest deliveries and pickups."""


@inner
def _ahead(day: Day, vehicle: Record, first: int, is_unfinished: bool, by_volume: int, capacity: float) -> Ahead:
    """Add up the trip from the stop `first` on. If that stop `is_unfinished`, the driver knows what is left of it.

    The expected load ends before the first stop that does not fit into the capacity.
    """
    next_load = load = (0.0, 0.0, 0.0)
    largest_deliveries = largest_pickups = 0.0
    fits = True
    for index in range(first, vehicle.end):
        stop = day.plan.stops[index]
        if stop.trip != day.plan.stops[first].trip:
            break
        known = day.setting.customers[stop.customer]
        scale = known.unit_volume if by_volume else 1.0
        if not (scale and is_made(day, stop)):
            continue
        is_known = is_unfinished and index == first
        delivery = vehicle.missing if is_known else stop.expected
        pickup = vehicle.waiting if is_known else part_of(stop, known.expected_pickup)
        largest_deliveries += (delivery if is_known else stop.largest) * scale
        largest_pickups += (pickup if is_known else part_of(stop, known.largest_pickup)) * scale
        longer = join_loads(load, stop_load(delivery * scale, pickup * scale))
        fits = index == first or (fits and longer[2] <= capacity * (1 + TOLERANCE))
        load = longer if fits else load
        next_load = longer if index == first else next_load
    return next_load, load, largest_deliveries, largest_pickups


@inner
def goods_for_the_trip(day: Day, vehicle: Record, max_volume: float) -> tuple[float, float]:
    """Return the weight and the volume of the goods with which a vehicle is to leave a depot."""
    weight = volume = np.inf
    for by_volume in range(2 if max_volume < np.inf else 1):
        capacity = max_volume if by_volume else vehicle.capacity
        first, ahead, largest, _ = _ahead(day, vehicle, vehicle.stop, vehicle.errand == ROUND_TRIP, by_volume, capacity)
        goods = goods_to_load(capacity, ahead, first[0], largest)
        weight, volume = (weight, goods) if by_volume else (goods, volume)
    return weight, volume


@inner
def unload(vehicle: Record, max_volume: float, price: float) -> None:
    """Leave all pickups at a depot that has just loaded the vehicle."""
    space = vehicle.capacity - vehicle.load
    if space > vehicle.space and price != vehicle.space_price:
        vehicle.space_price = (vehicle.space_price * vehicle.space + price * (space - vehicle.space)) / space
    vehicle.space = space
    vehicle.space_volume = max_volume - vehicle.room if vehicle.room < np.inf else np.inf


@inner
def collectable(vehicle: Record, unit_volume: float, delivered: float) -> float:
    """Return how much fits in at a customer, once so much more has been `delivered` there."""
    space = vehicle.space + delivered
    return min(space, (vehicle.space_volume + delivered * unit_volume) / unit_volume) if unit_volume else space


@inner
def collect(day: Day, vehicle: Record, unit_volume: float, delivered: float) -> float:
    """After a delivery, collect what is `waiting`, or else as much as fits. Return the amount."""
    free = collectable(vehicle, unit_volume, delivered)
    amount = free if vehicle.waiting > free + TOLERANCE * vehicle.capacity else vehicle.waiting
    vehicle.waiting -= amount
    vehicle.space = max(0.0, vehicle.space + delivered - amount)
    vehicle.space_volume = max(0.0, vehicle.space_volume + delivered * unit_volume - amount * unit_volume)
    day.today[0].shipping += amount * vehicle.space_price
    return amount


@inner
def count_pickup(day: Day, vehicle: Record, stop: Record, demand: float) -> None:
    """Count what was collected at a stop that is over. Its depot needs room for the delivery or the pickup."""
    delivered = demand - vehicle.missing
    collected = pickup_at(day, stop) - vehicle.waiting
    vehicle.delivered += max(0.0, collected - delivered)
    day.today[0].demand += min(collected, delivered)


@inner
def has_space(day: Day, vehicle: Record) -> bool:
    """Return whether the expected pickups on the rest of a vehicle's trip fit."""
    fits = True
    for by_volume in range(2):
        needed = space_needed(_ahead(day, vehicle, vehicle.stop, False, by_volume, np.inf)[1])
        fits &= _covers(vehicle, by_volume, vehicle.space_volume if by_volume else vehicle.space, needed)
    return fits


@inner
def outlook(day: Day, vehicle: Record, index: int, max_volume: float) -> tuple[bool, bool, float, float]:
    """Before a stop, return whether the goods may run out and whether the space may, and the space in a policy's view.

    That space is given by weight and by volume.
    """
    may_lack_goods = may_lack_space = False
    weight = volume = np.inf
    for by_volume in range(2 if max_volume < np.inf else 1):
        goods, space = (vehicle.room, vehicle.space_volume) if by_volume else (vehicle.load, vehicle.space)
        first, ahead, largest_deliveries, largest_pickups = _ahead(day, vehicle, index, False, by_volume, np.inf)
        may_lack_goods |= not _covers(vehicle, by_volume, goods, largest_deliveries)
        may_lack_space |= not _covers(vehicle, by_volume, space, largest_pickups)
        in_view = space_in_view(space, min(goods, first[0]), first[1], ahead, day.plan.looks_ahead)
        weight, volume = (weight, in_view) if by_volume else (in_view, volume)
    return may_lack_goods, may_lack_space, min(weight, vehicle.capacity), min(volume, max_volume)


@inner
def _covers(vehicle: Record, by_volume: int, amount: float, needed: float) -> bool:
    return needed <= amount * (1 + TOLERANCE) if by_volume else amount + TOLERANCE * vehicle.capacity >= needed
