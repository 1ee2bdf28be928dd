"""A vehicle that is put into another day at the point where it stood in this one."""

from collections.abc import Sequence
from copy import copy
from functools import partial

from des.experiments.day_run import DayRun
from des.processes.day import Day, Process
from des.processes.depots import Network
from des.processes.stops import RoutePlan, Stop
from des.processes.vehicle import Vehicle
from des.results.events import Event

_STATE = ("node", "place", "place_kind", "load", "room", "distance", "driven", "price")


class _Watched(Vehicle):
    """Keeps a copy of itself from its decision before `customer`."""

    def __init__(
        self, customer: str, copies: list[Vehicle], day: Day, network: Network, planned: RoutePlan, route: RoutePlan
    ) -> None:
        super().__init__(day, network, planned, route)
        self._customer, self._copies = customer, copies

    def should_restock(self, stop: Stop) -> bool:
        if stop.id == self._customer:
            self._copies.append(copy(self))
        return super().should_restock(stop)


def vehicle_at(run: DayRun, decision: Event) -> Vehicle:
    """As it stood at that decision."""
    copies: list[Vehicle] = []
    watched = partial(_Watched, decision.target or "", copies)
    run.engine.day(run.replication, run.drawn, changes=run.changes, vehicle=watched)
    return next(vehicle for vehicle in copies if vehicle.number == decision.vehicle)


class Resumed(Vehicle):
    """It takes from the depots what it took on the real day, and goes on from `decision`, before which lies `past`."""

    def __init__(self, day: Day, network: Network, then: Vehicle, past: Sequence[Event], decision: Event) -> None:
        super().__init__(day, network, then.planned, then.route)
        self._then, self._past, self._decision = then, past, decision

    def run(self) -> Process:
        for refill in (event for event in self._past if event.event == "refill"):
            yield self.env.timeout(max(0.0, refill.time - self.env.now))
            self.network.depots[refill.node or ""].stock.hand_out(refill.amount or 0)
        yield self.env.timeout(max(0.0, self._decision.time - self.env.now))
        for name in _STATE:
            setattr(self, name, getattr(self._then, name))
        self._forget_past_breakdowns()
        trips, customer = self.route.trips, self._decision.target
        t, k = next((t, k) for t, trip in enumerate(trips) for k, stop in enumerate(trip) if k and stop.id == customer)
        if self.rules.stock is not None:
            ahead = [*trips[t][k:], *(stop for trip in trips[t + 1 :] for stop in trip)]
            self.home.stock.claims[self.number] = max(0.0, sum(stop.expected_demand for stop in ahead) - self.load)
        yield from self.make(trips[t], k)
        yield from self.work(trips[t + 1 :])

    def _forget_past_breakdowns(self) -> None:
        """Any that was due while it drove has shown itself, and a random one comes only once."""
        arrived = max(event.time for event in self._past if event.event == "arrive")
        scheduled = {(b.start, b.duration) for b in self.rules.breakdowns if b.vehicle == self.number}
        lengths = {duration for _, duration in scheduled}
        had_one = any(event.event == "breakdown" and event.duration not in lengths for event in self._past)
        to_come = (b for b in self.road.breakdowns if b.start >= arrived)
        self.road.breakdowns = [b for b in to_come if b in scheduled or not had_one]
