"""A depot's goods, and how they are shared when they are scarce."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from des.processes.stops import Stop
from scenarios.model.instance import TOLERANCE


class Need(NamedTuple):
    """What a vehicle holds, what it `expects` to deliver yet today, and the `most` that it may be asked for."""

    capacity: float
    expects: float
    most: float


def need_of(capacity: float, stops: Sequence[Stop], missing: float = 0.0) -> Need:
    """For these stops, and for what is known to be `missing` at the one before them."""
    expects, most = sum(stop.expected_demand for stop in stops), sum(stop.largest for stop in stops)
    return Need(capacity, missing + expects, missing + most)


class Stock:
    """`needs` are the morning's, by the depot's own vehicles that go out today.

    Until it is home, each of them has a claim: what it expects to deliver beyond its load.
    """

    def __init__(self, amount: float, needs: Mapping[int, Need]) -> None:
        self.amount, self.claims = amount, {vehicle: need.expects for vehicle, need in needs.items()}
        room = sum(max(0.0, need.capacity - need.expects) for need in needs.values())
        spare = max(0.0, amount - sum(self.claims.values()))
        self._morning_share = min(1.0, spare / room) if room > 0 else 1.0

    def morning_load(self, need: Need) -> float:
        """Scarce stock covers what is expected first, and then fills up evenly.

        Otherwise the first vehicles would leave full and the last one empty, although the depot holds enough.
        """
        if self._morning_share == 1 or need.expects >= need.capacity:
            return need.capacity
        return need.expects + self._morning_share * (need.capacity - need.expects)

    def later_load(self, vehicle: int, load: float, need: Need) -> float:
        """What it expects, and its share of what nobody claims. If that is scarce, no more than it can use."""
        if self.amount == math.inf:
            return need.capacity
        others = [claim for number, claim in self.claims.items() if number != vehicle]
        fair = need.expects + max(0.0, self.amount + load - need.expects - sum(others)) / (len(others) + 1)
        return need.capacity if fair >= need.capacity * (1 - TOLERANCE) else min(fair, max(need.expects, need.most))

    def hand_out(self, wanted: float) -> float:
        amount = min(self.amount, max(0.0, wanted))
        self.amount -= amount
        return amount
