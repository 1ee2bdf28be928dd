"""A vehicle on the road: where it is, how it gets to the next place, and how it logs what happens to it."""

import math

from des.processes.day import Day, Process
from des.processes.depots import Depot
from des.processes.drivers import Verdict
from des.processes.road import Road
from des.processes.stops import RoutePlan, Stop
from des.results.events import Event
from scenarios.model.operations import ON_TIME

_event_of = tuple.__new__  # calling the class takes twice as long, and events are the engine's main cost


class Traveller:
    """It is at `node`, or on its way from there. It has `driven` for so long since its last break.

    `load` is the weight that it can still hand over, and `room` the volume.
    """

    def __init__(self, day: Day, route: RoutePlan, home: Depot) -> None:
        self.day, self.env, self.rules = day, day.env, day.scenario.operations
        self.number, self.type, self.road = route.vehicle, route.type, Road(day, route.vehicle, route.start)
        self.node, self.place, self.place_kind = home.node, home.id, "depot"
        self.load, self.room = (0.0, 0.0) if day.operated else (route.type.capacity, math.inf)
        self.has_volume, self.pace = route.type.max_volume < math.inf, route.type.pace
        self.takes_breaks = route.type.break_after < math.inf and not day.changes.removes("break", route.vehicle)
        self.break_after = route.type.break_after if self.takes_breaks else math.inf
        self.distance, self.driven = 0.0, 0.0

    def cost(self, origin: int, destination: int) -> float:
        return self.day.legs[origin, destination].distance * self.type.distance_cost

    def drive_to(self, place: Stop | Depot) -> Process:
        """Returns how long it took, with any breaks and repairs on the way."""
        distance, duration = self.day.legs[self.node, place.node]
        self.distance, duration = self.distance + distance, duration * self.pace
        if self.rules.travel_variation:
            duration *= self.road.travel_factor(self.node, place.node)
        if self.takes_breaks or self.road.breakdowns:
            duration += yield from self.drive_with_breaks(duration)
        else:
            yield self.env.timeout(duration)
        self.node, self.place, self.place_kind = place.node, place.id, place.kind
        return duration

    def drive_with_breaks(self, whole: float) -> Process:
        """A break is taken by the road, at the moment when it falls due. Returns how long the vehicle stood still."""
        left, stood = whole, 0.0
        while left - ON_TIME > (stretch := max(0.0, self.break_after - self.driven)):
            stood += yield from self.drive_for(stretch, left, whole)
            left, self.driven = left - stretch, 0.0
            self.note("break", amount=1 - left / whole, duration=self.type.break_duration)
            yield self.env.timeout(self.type.break_duration)
            self.note("resume", amount=1 - left / whole)
            stood += self.type.break_duration
        self.driven += left
        return stood + (yield from self.drive_for(left, left, whole))

    def drive_for(self, stretch: float, left: float, whole: float) -> Process:
        """Drive a `stretch` of what is `left` of the `whole` leg. Returns how long repairs took meanwhile."""
        breakdowns, repairs = self.road.breakdowns, 0.0
        while breakdowns and stretch > 0 and (ahead := breakdowns[0].start - self.env.now) < stretch:
            if ahead > 0:
                yield self.env.timeout(ahead)
                stretch, left = stretch - ahead, left - ahead
            repair = self.road.repair_time()
            self.note("breakdown", amount=1 - left / whole, duration=repair)
            yield self.env.timeout(repair)
            self.note("repaired", amount=1 - left / whole)
            repairs += repair
        yield self.env.timeout(stretch)
        return repairs

    def rest_while_waiting(self, duration: float) -> None:
        """A wait whose end is known serves as a break, if it is long enough for a whole one."""
        if self.takes_breaks and self.driven and duration >= self.type.break_duration - ON_TIME:
            self.note("break", duration=self.type.break_duration, detail="waiting")
            self.driven = 0.0

    def note(
        self,
        kind: str,
        cost: float = 0.0,
        cost_kind: str | None = None,
        amount: float | None = None,
        duration: float | None = None,
        detail: str | None = None,
        target: str | None = None,
        capacity: float | None = None,
        limits: str | None = None,
    ) -> None:
        """Log what happens to this vehicle, here and now."""
        day, volume = self.day, self.room if self.has_volume else None
        fields = (
            day.replication, self.env.now, kind, self.number, self.place, self.place_kind, self.load,
            cost, cost_kind, amount, duration, detail, target,
            None, None, None, None, None, None,  # those of a decision
            capacity, limits, volume,
        )  # fmt: skip
        day.log(_event_of(Event, fields))

    def note_decision(self, stop: Stop, verdict: Verdict) -> None:
        """Whether to restock before that stop, and on what grounds."""
        day, (restock, rule, preference, threshold) = self.day, verdict
        usable = capacity = volume = None
        if self.has_volume:
            usable, capacity, volume = stop.seems_usable(self.load, self.room), stop.capacity, self.room
        fields = (
            day.replication, self.env.now, "decision", self.number, self.place, self.place_kind, self.load,
            0.0, None, usable, None, rule, stop.id,
            restock, stop.expected_demand, preference, threshold, stop.detour_cost, stop.round_trip_cost,
            capacity, None, volume,
        )  # fmt: skip
        day.log(_event_of(Event, fields))
