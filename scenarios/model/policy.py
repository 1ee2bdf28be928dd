"""What a restocking policy is: a rule that sees only what the driver knows."""

from typing import Any, NamedTuple, Protocol, runtime_checkable

POLICIES = ("paper", "reactive", "optimal", "credibility", "fuzzy")
WITH_A_THRESHOLD = ("paper", "credibility", "fuzzy")

CONTROLLER_INPUTS = {
    "load": "the load, as a share of a full vehicle",
    "demand": "the next customer's expected demand, as a share of a full vehicle",
    "spread": "the standard deviation of the next demand, as a share of a full vehicle",
    "credibility": "the credibility that the load is enough for the next customer",
    "probability": "the chance that the load is enough for the next customer",
    "remaining": "the expected demand of the rest of the trip, as a share of a full vehicle",
    "distance": "the vehicle's distance to its depot, as a share of the farthest customer's",
    "detour": "the cost of a detour now, as a share of a round trip from the next customer",
    "reach": "the chance that the load lasts until the next cheaper detour, or until the end of the trip",
    "price": "the cost of a detour now, as a share of the expected cost of refilling later on that stretch",
}
"""What a fuzzy controller can be told before a customer. Each input runs from 0 to 1."""

PAPER_INPUTS = ("demand", "load")


class Situation(NamedTuple):
    """What the driver knows after one customer and before the next. The next demand itself is still hidden."""

    load: float
    time: float
    capacity: float
    vehicle: int
    customer: str
    expected_demand: float
    fuzzy: bool
    remaining_demand: float
    """The nominal demand of the next customer and of all later ones."""
    stops_left: int
    detour_cost: float
    round_trip_cost: float
    replication: int = 0
    rng: Any = None
    """The day's own NumPy generator. A policy that draws only from it replays exactly."""


@runtime_checkable
class Policy(Protocol):
    def should_restock(self, situation: Situation) -> bool:
        """Return whether to refill at the depot before driving to `situation.customer`."""


def policy_name(policy: str | Policy) -> str:
    """Return a built-in policy's name, the module:name by which a policy was given, or else its class's name."""
    name = policy if isinstance(policy, str) else getattr(policy, "name", None)
    return name if isinstance(name, str) and (name is policy or ":" in name) else type(policy).__name__
