"""What users' code sees of vehicles, depots, customers and disruptions. All are copies, and cannot change the day."""

from bisect import bisect_left
from typing import NamedTuple

from scenarios.errors import InputError


class DepotId(str):
    """A depot's id. It is ordinary text, but `State.distance` can tell it from a customer's id that is spelt alike."""

    __slots__ = ()


class VehicleTerms(NamedTuple):
    """A vehicle's prices and limits. A limit that does not apply is infinite.

    Attributes:
        id: The id in the table of vehicles, or None if there is no such table.
        distance_cost: The cost of a unit of distance.
        time_cost: The driver's pay for a unit of time.
        service_time_per_unit: The time that it takes to unload one unit.
        max_volume: The volume that the vehicle holds.
        max_distance: The longest distance in a day.
        max_stops: The most visits in a day.
        latest: The time by which its day must end, by its hours, its depot's hours and `max_duration`.
        overtime_from: The time from which its work is overtime.
        return_to_depot: Whether it drives back to its depot at the end of the day.
    """

    id: str | None
    distance_cost: float
    time_cost: float
    service_time_per_unit: float
    max_volume: float
    max_distance: float
    max_stops: float
    latest: float
    overtime_from: float
    return_to_depot: bool


class VehicleState(NamedTuple):
    """A vehicle at one moment.

    Attributes:
        number: The number of its route, from 1.
        place: The id of the customer or depot where it stands, or which it left last.
        at_depot: Whether it stands at a depot.
        load: The goods that it can still deliver.
        capacity: The most that it can carry.
        stops: The ids of the customers that it has still to visit, in order. The one that it is `serving` is left out.
        trip: The part of `stops` that comes before its next planned reload.
        later_trips: The other stops, trip by trip.
        depot: The id of its own depot.
        status: One of `not_started`, `free`, `driving`, `serving`, `refilling`, `waiting`, `broken_down`,
            `going_home` and `finished`.
        serving: The customer that it is serving or driving to, or None.
        destination: The id of the place at the end of the road that it is on, or None if it stands at a place.
        free_at: When it will next be free to leave, if driving and serving take their usual time.
        is_stranded: Whether it is empty, and has found no depot that can load it.
        volume: The volume of goods that it can still deliver. It is infinite if volumes do not count.
        collected: The pickups that it has on board.
        distance: How far it has driven today, up to the end of the road that it is on.
        visits: How many visits it has made or begun today.
        type: Its prices and limits.
    """

    number: int
    place: str
    at_depot: bool
    load: float
    capacity: float
    stops: tuple[str, ...]
    trip: tuple[str, ...]
    later_trips: tuple[tuple[str, ...], ...]
    depot: str
    status: str
    serving: str | None
    destination: str | None
    free_at: float
    is_stranded: bool
    volume: float
    collected: float
    distance: float
    visits: int
    type: VehicleTerms


class DepotState(NamedTuple):
    """One of the design's depots at one moment.

    Attributes:
        id: Its id.
        stock: The goods that it has left. They are infinite without the setting `operations.stock`.
        queue: The number of vehicles that wait for a dock.
        is_open: Whether it is within its hours, and has no outage.
        reopens: When it opens again: now if it is open, and infinity if it stays closed for the day.
        closes: The end of its hours.
    """

    id: str
    stock: float
    queue: int
    is_open: bool
    reopens: float
    closes: float


class Distribution(NamedTuple):
    """What is known of a customer's order before a vehicle arrives, whatever other customers have ordered.

    Attributes:
        mean: The mean.
        std: The standard deviation.
        values: Points of the distribution function, in rising order.
        levels: For each of the values, the probability that the order is no larger.
    """

    mean: float
    std: float
    values: tuple[float, ...]
    levels: tuple[float, ...]

    def quantile(self, level: float) -> float:
        """Return the amount that the order stays within, with the probability `level`.

        Args:
            level: A probability from 0 to 1. Give `state.rng.random()` to draw an order.

        Raises:
            InputError: If the level is not between 0 and 1.
        """
        if not 0 <= level <= 1:
            raise InputError(f"quantile got the level {level!r}. Give a probability from 0 to 1.")
        above = bisect_left(self.levels, level)
        if above in (0, len(self.levels)):
            return self.values[min(above, len(self.levels) - 1)]
        share = (level - self.levels[above - 1]) / (self.levels[above] - self.levels[above - 1])
        return self.values[above - 1] + share * (self.values[above] - self.values[above - 1])

    def __repr__(self) -> str:
        return f"<Distribution with mean {self.mean:g} and standard deviation {self.std:g}>"


class CustomerState(NamedTuple):
    """What is known of a customer before the day begins.

    Attributes:
        id: Its id.
        x: Its first coordinate.
        y: Its second coordinate.
        time_windows: The start and the end of each time window. A customer without one has `((0, inf),)`.
        service_time: The usual duration of a visit, without the time for each unit.
        demand: The distribution of its order.
        pickup: The distribution of its pickup.
        volume_per_unit: The volume of one unit of its order.
    """

    id: str
    x: float
    y: float
    time_windows: tuple[tuple[float, float], ...]
    service_time: float
    demand: Distribution
    pickup: Distribution
    volume_per_unit: float


class SeenDisruption(NamedTuple):
    """A disruption that has begun. Its end is known from then on.

    Attributes:
        kind: `breakdown`, `outage` or `slow_down`.
        subject: The vehicle's number, the depot's id, or the factor on travel times.
        start: When it began.
        end: When it ends or ended. It is infinite if it lasts for the rest of the day.
    """

    kind: str
    subject: int | str | float
    start: float
    end: float
