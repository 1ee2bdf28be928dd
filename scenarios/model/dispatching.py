"""What a dispatcher is: an object that tells each vehicle what to do next, with one of these actions."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

DISPATCHERS = ("replan",)


@dataclass(frozen=True, slots=True)
class Visit:
    """Drive to a customer and serve it. If the load falls short there, the vehicle makes round trips to its depot.

    Args:
        customer: The id of a customer that nobody has served or is serving. It may be on another vehicle's route.
    """

    customer: str


@dataclass(frozen=True, slots=True)
class Restock:
    """Drive to a depot and refill there. Between two planned trips, this begins the next trip.

    Args:
        depot: The id of one of the design's depots. None is the vehicle's own depot.
    """

    depot: str | None = None


@dataclass(frozen=True, slots=True)
class Skip:
    """Give up a customer for today. Its order is a lost sale. This takes no time.

    Args:
        customer: The id of a customer that nobody has served or is serving.
    """

    customer: str


@dataclass(frozen=True, slots=True)
class Wait:
    """Stay where the vehicle is.

    Args:
        duration: How long to wait, in the scenario's unit of time. It must be above 0.
    """

    duration: float


@dataclass(frozen=True, slots=True)
class GoHome:
    """End the vehicle's day. Its remaining stops are lost sales, unless another vehicle serves them."""


@dataclass(frozen=True, slots=True)
class Reroute:
    """Replace the rest of a vehicle's current trip. This takes no time, and changes what following the plan means.

    Args:
        stops: The ids of the customers to visit, in order. Those on other routes are taken from there. A stop of the
            current trip that is not listed becomes unassigned.
        vehicle: The vehicle's number. None is the vehicle that is free to leave.
    """

    stops: Sequence[str]
    vehicle: int | None = None


Action = Visit | Restock | Skip | Wait | GoHome | Reroute


@runtime_checkable
class Dispatcher(Protocol):
    """An object that is asked whenever a vehicle is free to leave a place.

    It may also have a method `start_day(state)`, which is called before each day's first decision.
    """

    def decide(self, state: Any) -> Action | None:
        """Choose what `state.vehicle` does next.

        Args:
            state: A `State`, which shows what can be known at this moment.

        Returns:
            An action, or None to follow the plan and restock by the scenario's policy.
        """


OwnProcess = Callable[[Any], Generator[Any, Any, Any]]
"""A user's SimPy process: a generator function that takes a `Day`."""
