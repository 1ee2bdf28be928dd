"""A draft is a design under search, in the search's own numbers for places. An edit gives a new draft."""

from itertools import groupby
from typing import NamedTuple

from optimizer.problem.arrays import RELOAD


class DraftRoute(NamedTuple):
    """Depots count from 0. `stops` has a RELOAD between trips. `vehicle` is the first pool of the vehicle's type."""

    depot: int
    stops: tuple[int, ...]
    vehicle: int

    @property
    def trips(self) -> list[tuple[int, ...]]:
        if RELOAD not in self.stops:
            return [self.stops] if self.stops else []
        return [tuple(trip) for is_reload, trip in groupby(self.stops, RELOAD.__eq__) if not is_reload]

    def with_stops(self, stops: tuple[int, ...]) -> "DraftRoute":
        return DraftRoute(self.depot, stops, self.vehicle)

    def without_empty_trips(self) -> "DraftRoute":
        if RELOAD not in self.stops:
            return self
        return self.with_stops(tuple(stop for trip in self.trips for stop in (RELOAD, *trip))[1:])


class Draft(NamedTuple):
    """The open `depots`, the index of each one's size among its `offers`, and the routes in the order of loading."""

    depots: tuple[int, ...]
    offers: tuple[int, ...]
    routes: tuple[DraftRoute, ...]

    @property
    def offer_by_depot(self) -> dict[int, int]:
        return dict(zip(self.depots, self.offers, strict=True))
