"""A design: which depots open, how large, and which routes they drive."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, NamedTuple, Self


class OpenDepot(NamedTuple):
    id: str
    size: float


class NewSite(NamedTuple):
    """The place of a depot that is in no table of depots. If it is `geographic`, x is the longitude and y the latitude.

    `customer` is the id of the customer at whose place it lies, if there is one.
    """

    id: str
    x: float
    y: float
    geographic: bool = False
    customer: str | None = None


@dataclass(frozen=True)
class Route:
    """One vehicle's day: its depot, and the customers in the order in which they are visited.

    `vehicle` is the vehicle's type, which may be left out where there is only one. `reloads` says after how many
    customers it loads again at its depot, so `(2,)` makes a first trip of two customers and a second of the rest.
    `start` is when it reports at its depot. Without one, the scenario's rules plan that.
    """

    depot: str
    customers: tuple[str, ...]
    vehicle: str | None = None
    reloads: tuple[int, ...] = ()
    start: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "customers", tuple(self.customers))
        object.__setattr__(self, "reloads", tuple(self.reloads))

    @classmethod
    def of_trips(
        cls, depot: str, trips: Iterable[Iterable[str]], vehicle: str | None = None, start: float | None = None
    ) -> Self:
        """Return the route that drives these trips. Empty trips are dropped."""
        customers: list[str] = []
        starts = []
        for trip in filter(None, map(tuple, trips)):
            starts.append(len(customers))
            customers += trip
        return cls(depot, tuple(customers), vehicle, tuple(starts[1:]), start)

    @property
    def trips(self) -> list[tuple[str, ...]]:
        return [self.customers[start:end] for start, end in pairwise((0, *self.reloads, None))]

    @property
    def details(self) -> dict[str, Any]:
        """The vehicle, the reloads and the start, without those that the route leaves open."""
        details = {"vehicle": self.vehicle, "reloads": self.reloads or None, "start": self.start}
        return {name: value for name, value in details.items() if value is not None}

    def turned(self) -> Self:
        """Return the route driven in the opposite direction, with its start left open."""
        return self.of_trips(self.depot, (trip[::-1] for trip in self.trips[::-1]), self.vehicle)


class Vehicles(NamedTuple):
    """A number of vehicles that are based at a depot. Their type may be left out where there is only one."""

    depot: str
    number: int
    vehicle: str | None = None


@dataclass(frozen=True)
class Design:
    """Route k, counted from 1, is driven by vehicle k. `safety_stock` is the share of every vehicle left unplanned.

    Under daily routes, `routes` are only where planning starts, and may be empty. With a `time_margin`, each day's
    plan keeps the windows if it can, even if driving and serving take so many standard deviations longer. With a
    `fleet`, it has only those vehicles, and otherwise all of the scenario's. Where vehicles have standing costs, it
    keeps those of its `fleet`, or else of its routes, and may hire the types that have no standing cost.

    `sites` has the place of each open depot that is a new site.
    """

    depots: tuple[OpenDepot, ...]
    routes: tuple[Route, ...]
    safety_stock: float = 0.0
    time_margin: float | None = None
    fleet: tuple[Vehicles, ...] | None = None
    sites: tuple[NewSite, ...] = ()

    @property
    def split_customers(self) -> set[str]:
        """The customers who get a split delivery, which means that they have more than one stop."""
        stops = Counter(customer for route in self.routes for customer in route.customers)
        return {customer for customer, number in stops.items() if number > 1}
