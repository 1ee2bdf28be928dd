"""What stays the same on all days of a week: the open depots, their sizes, and the own vehicles."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from des.busy_days import required_sizes
from scenarios.model.design import Design, OpenDepot
from scenarios.model.fleet import VehicleType, missing_vehicles, recounted
from scenarios.model.instance import Size
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import exceeds
from scenarios.routes.own_fleet import as_fleet, kept_vehicles
from scenarios.transforms.pinning import with_only

Levels = tuple[float, ...]
"""A network at given depots: the position of each depot's size among its sizes, and then each number of vehicles."""


class Place(NamedTuple):
    """A type of own vehicle at a depot. At `most` so many can be there, and each has this standing `cost`."""

    vehicle: str | None
    depot: str
    most: float
    cost: float


@dataclass(frozen=True)
class DepotSet:
    """Open `depots`, with the `sizes` that are worth their cost, smallest first, and the `places` for own vehicles."""

    depots: tuple[str, ...]
    sizes: tuple[tuple[Size, ...], ...]
    places: tuple[Place, ...]

    @classmethod
    def of(cls, scenario: Scenario, depots: Iterable[str]) -> "DepotSet":
        ids = tuple(sorted(depots))
        counts: dict[tuple[str | None, str], float] = {}
        for pool in (pool for pool in scenario.fleet if pool.standing_cost):
            for depot in (depot for depot in ids if pool.depot in (None, depot)):
                counts[pool.id, depot] = counts.get((pool.id, depot), 0) + pool.number
        types = scenario.instance.vehicle_types
        places = tuple(Place(*key, most, types[key[0]].standing_cost) for key, most in counts.items())
        return cls(ids, tuple(useful_sizes(scenario.offers[depot]) for depot in ids), places)

    @property
    def highest(self) -> Levels:
        """The largest sizes, with as many vehicles as there may be."""
        return *(len(sizes) - 1 for sizes in self.sizes), *(place.most for place in self.places)

    def cost(self, levels: Levels) -> float:
        """Return what the depots and the own vehicles cost a day, whether they are used or not."""
        standing = sum(place.cost * number for place, number in self._numbers(levels).items())
        return sum(size.cost for size in self._sizes(levels)) + standing

    def needed_by(self, scenario: Scenario, design: Design) -> Levels:
        """Return the lowest levels that hold a design's routes."""
        loads = required_sizes(scenario, design.routes)
        kept = {(row.vehicle, row.depot): row.number for row in kept_vehicles(scenario.instance, design)}
        sizes = (
            min(sum(exceeds(loads.get(depot, 0.0), size.capacity) for size in sizes), len(sizes) - 1)
            for depot, sizes in zip(self.depots, self.sizes, strict=True)
        )
        return *sizes, *(kept.get((place.vehicle, place.depot), 0) for place in self.places)

    def missing_vehicles(self, scenario: Scenario, levels: Levels) -> int:
        """Count the own vehicles beyond the scenario's. Each can only be kept at one depot."""
        return missing_vehicles(scenario.instance.fleet, Counter(self._fleet(levels)))

    def with_network(self, design: Design, levels: Levels) -> Design:
        """Give a day's design these depots and own vehicles."""
        fleet = as_fleet(self._fleet(levels)) if self.places else None
        return replace(design, depots=self._open_depots(levels), fleet=fleet, sites=())

    def growing(self, scenario: Scenario, floor: Levels, weight: float) -> Scenario:
        """Return the scenario with these depots, in which a search chooses its vehicles, and sizes from the `floor` up.

        The sizes' costs are multiplied by `weight`.
        """
        offers = {
            depot: tuple(size._replace(cost=weight * size.cost) for size in sizes[int(level) :])
            for depot, sizes, level in zip(self.depots, self.sizes, floor, strict=False)
        }
        scenario = with_only(scenario, self._open_depots(self.highest))
        depots = tuple(replace(depot, sizes=offers.get(depot.id, depot.sizes)) for depot in scenario.instance.depots)
        return replace(scenario, instance=replace(scenario.instance, depots=depots))

    def pinned(self, scenario: Scenario, levels: Levels) -> Scenario:
        """Return the scenario in which only the routes are left to choose. The own vehicles are already paid for."""
        scenario = with_only(scenario, self._open_depots(levels))
        if not self.places:
            return scenario
        instance = scenario.instance
        counts = {(pool.id or "vehicle", pool.depot): pool.number for pool in instance.pools_for_hire}
        counts |= {(place.vehicle or "vehicle", place.depot): n for place, n in self._numbers(levels).items()}
        types = [replace(one, standing_cost=None) for one in instance.vehicles] or [VehicleType("vehicle")]
        customers = instance.customers
        if not instance.vehicles:
            customers = tuple(replace(customer, allowed_vehicles=None) for customer in customers)
        instance = replace(instance, customers=customers, vehicles=recounted(types, counts), standing_cost=0.0)
        return replace(scenario, instance=instance)

    def _sizes(self, levels: Levels) -> list[Size]:
        return [sizes[int(level)] for sizes, level in zip(self.sizes, levels, strict=False)]

    def _open_depots(self, levels: Levels) -> tuple[OpenDepot, ...]:
        return tuple(OpenDepot(id_, size.capacity) for id_, size in zip(self.depots, self._sizes(levels), strict=True))

    def _numbers(self, levels: Levels) -> Mapping[Place, float]:
        return dict(zip(self.places, levels[len(self.depots) :], strict=True))

    def _fleet(self, levels: Levels) -> dict[tuple[str | None, str], int]:
        return {(place.vehicle, place.depot): int(number) for place, number in self._numbers(levels).items()}


def useful_sizes(offers: Iterable[Size]) -> tuple[Size, ...]:
    """Return the sizes that are cheaper than every larger one, smallest first."""
    useful: list[Size] = []
    for size in sorted(offers, key=lambda size: (-size.capacity, size.cost)):
        if size.cost < (useful[-1].cost if useful else math.inf):
            useful.append(size)
    return tuple(useful[::-1])


def is_within(levels: Levels, limits: Levels) -> bool:
    return all(level <= limit for level, limit in zip(levels, limits, strict=True))


def with_level(levels: Levels, index: int, level: float) -> Levels:
    return *levels[:index], level, *levels[index + 1 :]
