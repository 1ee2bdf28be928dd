"""The actions among which a vehicle chooses whenever it is free to leave a place."""

from dataclasses import dataclass

from des.processes.stops import Stop


@dataclass(slots=True)
class StartTrip:
    """Drive to a `depot` if need be, by default the vehicle's own, and load there for the next trip."""

    depot: str | None = None
    is_first: bool = False


@dataclass(slots=True)
class Visit:
    """Drive to a stop and serve it, with round trips to a depot if the load falls short."""

    stop: Stop


@dataclass(slots=True)
class Restock:
    """Make a detour to refill on the way to `next_stop`, by default at the vehicle's own `depot`."""

    next_stop: Stop
    depot: str | None = None


@dataclass(slots=True)
class Skip:
    """Leave a stop unvisited. Its demand is a lost sale."""

    stop: Stop


@dataclass(slots=True)
class GoHome:
    """Return to the home depot and end the day."""


Action = StartTrip | Visit | Restock | Skip | GoHome
