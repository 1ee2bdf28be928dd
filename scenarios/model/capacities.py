"""How much load a scenario's trips may be planned for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lrpsim_jit import Array
from scenarios.model.access import Access
from scenarios.model.fleet import Pool
from scenarios.model.instance import TOLERANCE, Instance


@dataclass(frozen=True, eq=False)
class Capacities:
    """The capacities of the `fleet` less the `safety_stock`, held against each customer's `route_demands`.

    Where a customer's pickup is larger than its delivery, `route_demands` has the pickup.
    """

    instance: Instance
    fleet: tuple[Pool, ...]
    access: Access
    route_demands: Array
    safety_stock: float

    @cached_property
    def has_volume(self) -> bool:
        """Whether volume limits a vehicle's load, as well as its capacity."""
        return "max_volume" in self.instance.fleet_rules and bool(self.instance.unit_volume.any())

    @property
    def route_limit(self) -> float:
        """The most demand that any trip may be planned for."""
        return self.limit_of(max((pool.capacity for pool in self.fleet), default=self.instance.capacity))

    def limit_of(self, capacity: float) -> float:
        """Return the part of a capacity that may be planned for."""
        return capacity * (1 - self.safety_stock)

    def limits_for(self, pool: Pool, customers: Array | slice = slice(None)) -> Array:
        """Return the most that the pool's trip to each of these customers alone may be planned for."""
        return self.instance.holds(pool.capacity, pool.max_volume, customers) * (1 - self.safety_stock)

    @cached_property
    def trip_limits(self) -> Array:
        """The most that a trip to each customer alone may be planned for, in the best vehicle that may visit it."""
        best = np.zeros(len(self.route_demands))
        if self.access.rules or self.has_volume:
            for pool in self.fleet:
                best = np.maximum(best, np.where(self.access.for_pool(pool), 0, self.limits_for(pool)))
        return np.where(best > 0, best, self.route_limit)

    @cached_property
    def full_loads(self) -> Array:
        """The number of full vehicles that go directly to each customer, so that the rest fits on a route."""
        trips = np.ceil(self.route_demands / (self.trip_limits * (1 + TOLERANCE / 4)))
        return (trips - 1).clip(0, 1e15).astype(np.int64)
