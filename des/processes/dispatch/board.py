"""The dispatcher's board: which stops are still open, whose they are, and which orders have been seen."""

from collections.abc import Iterable
from typing import Protocol

from des.processes.day import SimulatedDay
from des.processes.stops import Stop
from des.results.tally import VISIT_ONLY


class Holder(Protocol):
    """Whoever has open stops on a list."""

    number: int
    serving: Stop | None
    stops: list[Stop]

    def give_up(self, stop: Stop) -> None:
        """Take a stop off the list."""


class Board:
    """Each open stop, which nobody has served or is serving, has a holder or is `unassigned`.

    `unassigned` has the time until which each such stop was waited for, or None if its vehicle could not serve it.
    `asked` is the vehicle that waits for an answer. `observed` and `observed_pickups` go by the customers' nodes.
    `has_unpriced_loss` tells whether the dispatcher has given up a stop for which the user has stated no price.
    """

    def __init__(self, day: SimulatedDay) -> None:
        self._day = day
        self.vehicles: list[Holder] = []
        self.lost: set[str] = set()
        self.has_unpriced_loss = False
        self.had_a_stop: set[str] = set()
        self.asked: Holder | None = None
        self.holders: dict[Stop, Holder | None] = {}
        self.by_customer: dict[str, list[Stop]] = {}
        self.unassigned: dict[Stop, float | None] = {}
        self.observed: dict[int, float] = {}
        self.observed_pickups: dict[int, float] = {}

    def assign(self, stops: Iterable[Stop], holder: Holder | None) -> None:
        """Open these stops, which are on nobody's list but that of `holder`."""
        for stop in stops:
            self.holders[stop] = holder
            self.had_a_stop.add(stop.id)
            self.by_customer.setdefault(stop.id, []).append(stop)

    def abandon(self, stops: Iterable[Stop], is_forced: bool = False) -> None:
        """Take stops from their holders, and leave them to whoever wants them."""
        for stop in list(stops):
            self.take(stop)
            self.assign([stop], None)
            self.unassigned[stop] = None if is_forced else self._day.env.now

    def take(self, stop: Stop) -> None:
        """Close a stop, and take it off its holder's list."""
        holder = self.holders.pop(stop)
        others = self.by_customer[stop.id]
        others.remove(stop)
        if not others:
            del self.by_customer[stop.id]
        if holder is None:
            del self.unassigned[stop]
        else:
            holder.give_up(stop)

    def stops_at(self, customer: str, holder: Holder) -> list[Stop]:
        """Return a customer's open stops: the holder's own in their order, the unassigned ones, and the others."""
        stops = self.by_customer.get(customer, [])
        if len(stops) < 2:
            return stops
        on_this_trip = [stop for stop in holder.stops if stop.id == customer]
        others = (stop for stop in stops if stop not in on_this_trip)
        holders = self.holders
        return on_this_trip + sorted(others, key=lambda stop: (holders[stop] is not holder, holders[stop] is not None))

    def why_closed(self, customer: str) -> str:
        """Say why a customer has no open stop. The words follow "customer 'C7'"."""
        for vehicle in self.vehicles:
            if vehicle.serving is not None and vehicle.serving.id == customer:
                return f"is being served by vehicle {vehicle.number}"
        if customer not in self.had_a_stop:
            return "has no stop in today's plan"
        return "has already been given up" if customer in self.lost else "has already been served"

    def write_off(self, stop: Stop, reason: str, time: float | None) -> tuple[float, float, str]:
        """Close a stop that the dispatcher gave up at `time`. Return the lost sale's cost, amount and detail.

        The stand-in price also covers the lateness until then, so that giving up never beats delivering late.
        """
        day = self._day
        self.take(stop)
        self.observe(stop.node)
        self.lost.add(stop.id)
        amount = stop.demand(day.demands) + stop.pickup(day.pickups)
        cost = float(day.lost_sales.cost(stop.node, amount))
        if day.lost_sales.is_stand_in and time is not None and stop.latest is not None:
            cost += day.scenario.operations.late_cost * max(0.0, time - stop.latest)
        if time is not None and (day.lost_sales.is_stand_in or stop.is_visit_only):
            self.has_unpriced_loss = True
        return cost, amount, VISIT_ONLY if stop.is_visit_only else reason

    def observe(self, node: int) -> None:
        day = self._day
        self.observed[node] = day.demands[node]
        if day.pickups:
            self.observed_pickups[node] = day.pickups[node]
