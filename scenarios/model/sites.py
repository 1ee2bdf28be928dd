"""What a scenario's candidate depots offer and charge."""

from dataclasses import dataclass
from functools import cached_property

from scenarios.model.instance import UNLIMITED, Instance, Size


@dataclass(frozen=True, eq=False)
class Sites:
    """The candidate depots under a scenario's settings of the same names."""

    instance: Instance
    size_range: float
    min_depots: int | None
    max_depots: int | None

    @cached_property
    def offers(self) -> dict[str, tuple[Size, ...]]:
        """The sizes on offer at each depot, smallest first.

        A `size_range` gives five sizes around the depot's own. None of them costs less than 0.
        """
        depots = self.instance.depots
        given = self.instance.given_depots
        given_cost = sum(depot.sizes[0].cost for depot in given) / max(1, len(given))
        offers = {}
        for depot in depots:
            sizes = list(depot.sizes)
            base = depot.sizes[0]
            if self.size_range and base.capacity < UNLIMITED:
                mean_cost = base.cost if depot.is_new else given_cost
                steps = [k * self.size_range for k in range(-2, 3)]
                sizes = [Size((1 + step) * base.capacity, max(0.0, base.cost + step / 2 * mean_cost)) for step in steps]
            offers[depot.id] = tuple(sorted(sizes))
        return offers

    @property
    def depot_range(self) -> tuple[int, int]:
        """The fewest and the most depots that may be open."""
        return max(1, self.min_depots or 0), self.max_depots or len(self.instance.depots)

    @cached_property
    def unit_costs(self) -> dict[str, float]:
        """What each depot charges for a unit that its vehicles deliver."""
        return {depot.id: depot.unit_cost + self.instance.unit_cost for depot in self.instance.depots}
