"""A draft is a design under search, in the search's own numbers for places. An edit gives a new draft."""

from typing import NamedTuple

from optimizer.problem.arrays import RELOAD


class DraftRoute(NamedTuple):
    """One vehicle's route in a draft.

    `depot` is the index of its depot. `stops` has the indices of its customers, with a RELOAD between two trips.
    `vehicle` stands for the type of vehicle: it is the index of the first pool that has this type.
    """

    depot: int
    stops: tuple[int, ...]
    vehicle: int

    @property
    def trips(self) -> list[tuple[int, ...]]:
        """The stops of each trip that has any."""
        if RELOAD not in self.stops:
            return [self.stops] if self.stops else []
        trips: list[list[int]] = [[]]
        for stop in self.stops:
            if stop == RELOAD:
                trips.append([])
            else:
                trips[-1].append(stop)
        return [tuple(trip) for trip in trips if trip]

    def with_stops(self, stops: tuple[int, ...]) -> "DraftRoute":
        return DraftRoute(self.depot, stops, self.vehicle)

    def without_empty_trips(self) -> "DraftRoute":
        if RELOAD not in self.stops:
            return self
        stops: list[int] = []
        for trip in self.trips:
            if stops:
                stops.append(RELOAD)
            stops.extend(trip)
        return self.with_stops(tuple(stops))


class Draft(NamedTuple):
    """The open `depots`, the index of each one's size among its `offers`, and the routes in the order of loading."""

    depots: tuple[int, ...]
    offers: tuple[int, ...]
    routes: tuple[DraftRoute, ...]

    @property
    def homes(self) -> tuple[int, ...]:
        """Each route's depot, in rising order. That says how many routes each depot has."""
        return tuple(sorted(route.depot for route in self.routes))

    @property
    def offer_by_depot(self) -> dict[int, int]:
        return dict(zip(self.depots, self.offers, strict=True))
