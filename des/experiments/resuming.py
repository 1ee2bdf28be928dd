"""Resuming a vehicle in another day, from the state that it had at a decision of the real day."""

from collections.abc import Sequence
from copy import copy
from functools import partial

from des.experiments.day_run import DayRun
from des.processes.day import Process, SimulatedDay
from des.processes.depots import OpenDepots
from des.processes.stops import RoutePlan, Stop
from des.processes.vehicle import Vehicle
from des.results.events import Event

_STATE = (
    "place",
    "load",
    "room",
    "hold",
    "distance",
    "driving_since_break",
    "unit_cost",
    "stops",
    "later_trips",
    "last_action",
)
"""The attributes of a vehicle that have changed by the time of a decision."""


def _copy_state(source: Vehicle, target: Vehicle) -> None:
    for name in _STATE:
        setattr(target, name, copy(getattr(source, name)))


class _WatchedVehicle(Vehicle):
    """A vehicle that adds a copy of itself to `snapshots` when it decides before `customer`."""

    def __init__(
        self,
        customer: str,
        snapshots: list[Vehicle],
        day: SimulatedDay,
        depots: OpenDepots,
        planned: RoutePlan,
        route: RoutePlan,
    ) -> None:
        super().__init__(day, depots, planned, route)
        self._customer = customer
        self._snapshots = snapshots

    def should_restock(self, stop: Stop) -> bool:
        if stop.id == self._customer:
            snapshot = copy(self)
            _copy_state(self, snapshot)  # so that it does not share the stops that are still to change
            self._snapshots.append(snapshot)
        return super().should_restock(stop)


def vehicle_at(run: DayRun, decision: Event) -> Vehicle:
    """Return a snapshot of the vehicle at the moment of a decision."""
    snapshots: list[Vehicle] = []
    watched = partial(_WatchedVehicle, decision.target or "", snapshots)
    run.engine.day(run.replication, run.drawn, changes=run.changes, make_vehicle=watched)
    return next(vehicle for vehicle in snapshots if vehicle.number == decision.vehicle)


class ResumedVehicle(Vehicle):
    """A vehicle whose day begins at a `decision` of the real day, which followed its events `past`."""

    def __init__(
        self, day: SimulatedDay, depots: OpenDepots, snapshot: Vehicle, past: Sequence[Event], decision: Event
    ) -> None:
        super().__init__(day, depots, snapshot.planned, snapshot.route)
        self._snapshot = snapshot
        self._past = past
        self._decision = decision

    def begin_day(self) -> Process:
        """Take from the depots what the vehicle took on the real day, and then assume its state at the decision."""
        for event in self._past:
            if event.event == "refill":
                yield self.env.timeout(max(0.0, event.time - self.env.now))
                stock = self.depots.by_id[event.node or ""].stock
                stock.amount = max(0.0, stock.amount - (event.amount or 0))  # goods may also have been handed back
        yield self.env.timeout(max(0.0, self._decision.time - self.env.now))
        _copy_state(self._snapshot, self)
        self._forget_past_breakdowns()
        if self.rules.stock is not None:
            self.claim_stock(self.need())

    def _forget_past_breakdowns(self) -> None:
        """Drop the breakdowns that were due before the last arrival, and a random one if the vehicle has had one."""
        last_arrival = max(event.time for event in self._past if event.event == "arrive")
        scheduled = {(b.start, b.duration) for b in self.rules.breakdowns if b.vehicle == self.number}
        scheduled_durations = {duration for _, duration in scheduled}
        past_durations = {event.duration for event in self._past if event.event == "breakdown"}
        had_random_one = not past_durations <= scheduled_durations
        later = (breakdown for breakdown in self.road.breakdowns if breakdown.start >= last_arrival)
        self.road.breakdowns = [breakdown for breakdown in later if breakdown in scheduled or not had_random_one]
