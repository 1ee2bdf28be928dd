"""A depot's goods, and how vehicles share them when they are scarce."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from des.processes.stops import Stop
from scenarios.model.instance import TOLERANCE


class StockNeed(NamedTuple):
    """A vehicle's capacity, with the `expected` and the `largest` possible demand of the rest of its day."""

    capacity: float
    expected: float
    largest: float


def need_of(capacity: float, stops: Sequence[Stop], missing: float = 0.0) -> StockNeed:
    """Return the need for these stops, and for what is known to be `missing` at the stop before them."""
    expected = sum(stop.expected_demand for stop in stops)
    largest = sum(stop.largest_demand for stop in stops)
    return StockNeed(capacity, missing + expected, missing + largest)


def _spare_share(amount: float, needs: Collection[StockNeed]) -> float:
    """Return the share of the vehicles' spare capacity that is filled by the stock beyond their expected demands."""
    spare_capacity = sum(max(0.0, need.capacity - need.expected) for need in needs)
    unclaimed = max(0.0, amount - sum(need.expected for need in needs))
    return min(1.0, unclaimed / spare_capacity) if spare_capacity > 0 else 1.0


class Stock:
    """The goods at a depot. `needs` are those of the depot's own vehicles at their first loading.

    Until it is home, each of these vehicles has a claim: what it expects to deliver beyond its load.
    """

    def __init__(self, amount: float, needs: Mapping[int, StockNeed]) -> None:
        self.amount = amount
        self.claims = {vehicle: need.expected for vehicle, need in needs.items()}
        self._spare_share = _spare_share(amount, needs.values()) if needs else 1.0

    def first_load(self, need: StockNeed) -> float:
        """Return a vehicle's first load: its expected demand, and an equal share of its spare capacity.

        Otherwise the first vehicles would leave full and the last one empty, although the depot holds enough.
        """
        if self._spare_share == 1 or need.expected >= need.capacity:
            return need.capacity
        return need.expected + self._spare_share * (need.capacity - need.expected)

    def later_load(self, vehicle: int, load: float, need: StockNeed) -> float:
        """Return a vehicle's load after a refill: its expected demand, and an equal share of the unclaimed stock.

        If that does not fill the vehicle, it gets no more than it can use.
        """
        if self.amount == math.inf:
            return need.capacity
        other_claims = [claim for number, claim in self.claims.items() if number != vehicle]
        unclaimed = max(0.0, self.amount + load - need.expected - sum(other_claims))
        fair_load = need.expected + unclaimed / (len(other_claims) + 1)
        if fair_load >= need.capacity * (1 - TOLERANCE):
            return need.capacity
        return min(fair_load, max(need.expected, need.largest))

    def hand_out(self, wanted: float) -> float:
        """Take up to `wanted` out of stock, and return the amount taken."""
        amount = min(self.amount, max(0.0, wanted))
        self.amount -= amount
        return amount

    def take_back(self, vehicle: int, load: float) -> None:
        """Put back the load of a vehicle that has finished, and end its claim."""
        self.amount += load
        del self.claims[vehicle]
