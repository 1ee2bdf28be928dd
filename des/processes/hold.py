"""A vehicle's pickups, and the free space that it keeps for them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from des.processes.stops import Stop
from lrpsim_jit import uncompiled
from scenarios.model.fleet import Pool
from scenarios.model.instance import TOLERANCE
from scenarios.routes import pickups, segments
from scenarios.routes.feasibility import exceeds

_join_loads = uncompiled(segments.join_loads)
_stop_load = uncompiled(segments.stop_load)


class Exchange(NamedTuple):
    """What a driver expects to deliver and to collect at a stop, and the most that each of the two can be."""

    delivery: float
    pickup: float
    largest_delivery: float
    largest_pickup: float
    unit_volume: float

    @classmethod
    def at(cls, stop: Stop) -> "Exchange":
        largest_pickup = stop.mirror.largest_demand if stop.mirror else 0.0
        return cls(stop.expected_demand, stop.expected_pickup, stop.largest_demand, largest_pickup, stop.unit_volume)

    @property
    def as_volumes(self) -> "Exchange":
        return Exchange._make([*(amount * self.unit_volume if self.unit_volume else 0.0 for amount in self[:4]), 1.0])


def _load_of(exchanges: Sequence[Exchange], capacity: float = math.inf) -> segments.Load:
    """Return the expected load of the first stop, and of as many of the next as fit into the capacity with it."""
    load = _stop_load(exchanges[0].delivery, exchanges[0].pickup)
    for exchange in exchanges[1:]:
        longer = _join_loads(load, _stop_load(exchange.delivery, exchange.pickup))
        if exceeds(longer[2], capacity):
            break
        load = longer
    return load


def _goods_for(exchanges: Sequence[Exchange], capacity: float) -> float:
    if capacity == math.inf:
        return math.inf
    largest = sum(exchange.largest_delivery for exchange in exchanges)
    return float(uncompiled(pickups.goods_to_load)(capacity, _load_of(exchanges, capacity), exchanges[0][0], largest))


def _in_view(space: float, goods: float, exchanges: Sequence[Exchange], looks_ahead: bool) -> float:
    first = exchanges[0]
    view = uncompiled(pickups.space_in_view)
    return float(view(space, min(goods, first.delivery), first.pickup, _load_of(exchanges), looks_ahead))


def _volumes(exchanges: Sequence[Exchange]) -> list[Exchange]:
    return [exchange.as_volumes for exchange in exchanges]


@dataclass(slots=True)
class Hold:
    """The weight that a vehicle has `collected`, and its free `space` by weight and by volume.

    A vehicle has no space until a depot has made it ready. `unit_cost` is what a collected unit costs, by the depots
    at which its space was made. The methods take the exchanges `ahead`, which are those of the rest of the trip.
    """

    type: Pool
    unit_cost: float
    collected: float = 0.0
    space: float = 0.0
    space_volume: float = 0.0

    def collectable(self, stop: Stop, delivered: float = 0.0) -> float:
        """Return how much fits in at a stop, once so much more has been `delivered` there."""
        space = self.space + delivered
        if not stop.unit_volume:
            return space
        return min(space, (self.space_volume + delivered * stop.unit_volume) / stop.unit_volume)

    def make_space(self, stop: Stop, delivered: float) -> None:
        self.space += delivered
        self.space_volume += delivered * stop.unit_volume

    def collect(self, stop: Stop, amount: float) -> None:
        self.collected += amount
        self.space = max(0.0, self.space - amount)
        self.space_volume = max(0.0, self.space_volume - amount * stop.unit_volume)

    def unload(self, load: float, room: float, unit_cost: float) -> None:
        """Leave all pickups at a depot, and set out with goods of the weight `load` and the volume `room`."""
        space = self.type.capacity - load
        if space > self.space and unit_cost != self.unit_cost:
            self.unit_cost = (self.unit_cost * self.space + unit_cost * (space - self.space)) / space
        self.collected = 0.0
        self.space = space
        self.space_volume = self.type.max_volume - room if room < math.inf else math.inf

    def goods_to_load(self, ahead: Sequence[Exchange]) -> tuple[float, float]:
        """Return the weight and the volume of the goods with which the vehicle is to leave a depot."""
        return _goods_for(ahead, self.type.capacity), _goods_for(_volumes(ahead), self.type.max_volume)

    def space_in_view(
        self, load: float, room: float, ahead: Sequence[Exchange], looks_ahead: bool
    ) -> tuple[float, float]:
        """Return the weight and the volume that a policy holds against the pickups."""
        weight = _in_view(self.space, load, ahead, looks_ahead)
        volume = _in_view(self.space_volume, room, _volumes(ahead), looks_ahead)
        return min(weight, self.type.capacity), min(volume, self.type.max_volume)

    def has_space_for(self, ahead: Sequence[Exchange]) -> bool:
        """Tell whether the expected pickups fit."""
        needed = uncompiled(pickups.space_needed)
        return self._covers(self.space, self.space_volume, needed(_load_of(ahead)), needed(_load_of(_volumes(ahead))))

    def may_lack_space(self, ahead: Sequence[Exchange]) -> bool:
        """Tell whether the largest possible pickups are more than the free space."""
        weight = sum(exchange.largest_pickup for exchange in ahead)
        volume = sum(exchange.largest_pickup for exchange in _volumes(ahead))
        return not self._covers(self.space, self.space_volume, weight, volume)

    def may_lack_goods(self, load: float, room: float, ahead: Sequence[Exchange]) -> bool:
        """Tell whether the largest possible deliveries are more than the goods aboard."""
        weight = sum(exchange.largest_delivery for exchange in ahead)
        volume = sum(exchange.largest_delivery for exchange in _volumes(ahead))
        return not self._covers(load, room, weight, volume)

    def _covers(self, weight: float, volume: float, needed_weight: float, needed_volume: float) -> bool:
        return weight + TOLERANCE * self.type.capacity >= needed_weight and not exceeds(needed_volume, volume)
