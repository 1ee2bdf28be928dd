"""A vehicle's clock: driving, breaks, repairs and waiting. Its events are logged here too."""

import math

from des.processes.day import Process, SimulatedDay
from des.processes.depots import SimulatedDepot
from des.processes.drivers import Verdict
from des.processes.hold import Hold
from des.processes.road import Road
from des.processes.stops import RoutePlan, Stop
from des.results.events import Event
from scenarios.model.operations import ON_TIME

Place = Stop | SimulatedDepot

_new_tuple = tuple.__new__  # calling Event takes twice as long, and events are the engine's main cost


class Traveller:
    """A vehicle that is at `place`, or on its way from there.

    `load` is the weight that the vehicle can still hand over, and `room` is the volume. Pickups are in its `hold`,
    which is None if the scenario has none.
    """

    # Python reads attributes more slowly from an object with over 30 of them, unless enough of them are slots.
    __slots__ = (
        *("day", "env", "rules", "number", "type", "pace", "road", "place", "load", "room", "hold"),
        *("has_volume", "takes_breaks", "may_stand_still", "distance", "driving_since_break"),
    )

    def __init__(self, day: SimulatedDay, route: RoutePlan, home: SimulatedDepot) -> None:
        self.day = day
        self.env = day.env
        self.rules = day.scenario.operations
        self.number = route.vehicle
        self.type = route.type
        self.pace = route.type.pace
        self.road = Road(day, route.vehicle, route.start)
        self.place: Place = home
        self.load = 0.0 if day.has_operating_rules else route.type.capacity
        self.room = 0.0 if day.has_operating_rules else math.inf
        self.hold = Hold(route.type, home.unit_cost) if day.pickups else None
        self.has_volume = route.type.max_volume < math.inf
        self.takes_breaks = route.type.break_after < math.inf and not day.changes.removes("break", route.vehicle)
        self.may_stand_still = self.takes_breaks
        self.distance = 0.0
        self.driving_since_break = 0.0

    def cost(self, origin: Place, destination: Place) -> float:
        return self.day.legs[origin.node, destination.node].distance * self.type.distance_cost

    def drive_to(self, place: Place) -> Process:
        """Drive one leg. Return its duration, including any breaks and repairs on the way."""
        leg = self.day.legs[self.place.node, place.node]
        self.distance += leg.distance
        base_time = leg.duration * self.pace
        if self.rules.travel_variation:
            base_time *= self.road.travel_factor(self.place.node, place.node)
        if self.may_stand_still or self.road.breakdowns:
            duration = yield from self.drive_with_standstills(base_time)
        else:
            duration = self.day.driving_time(base_time) if self.day.speed_periods else base_time
            yield self.env.timeout(duration)
        self.place = place
        return duration

    def drive_with_standstills(self, base_time: float) -> Process:
        """Drive a leg, and stop by the road for each break and each repair. Return the leg's whole duration."""
        duration = remaining = self.day.driving_time(base_time)
        while (standstill := self.next_standstill(remaining)) is not None:
            stretch, is_breakdown = standstill
            if stretch > 0 or not is_breakdown:
                yield self.env.timeout(stretch)
            self.driving_since_break += stretch
            before = remaining - stretch
            rest = self.day.base_time(before)
            progress = 1 - rest / base_time
            duration += yield from (self.repair(progress) if is_breakdown else self.take_break(progress))
            remaining = self.day.driving_time(rest)
            duration += remaining - before  # the speed may have changed meanwhile
        self.driving_since_break += remaining
        yield self.env.timeout(remaining)
        return duration

    def next_standstill(self, remaining: float) -> tuple[float, bool] | None:
        """Return the driving time until the next standstill, and whether it is a breakdown or else a break.

        Return None if the vehicle drives for the `remaining` time without one.
        """
        until_break = max(0.0, self.type.break_after - self.driving_since_break) if self.takes_breaks else math.inf
        is_break_due = remaining - ON_TIME > until_break
        stretch = until_break if is_break_due else remaining
        until_breakdown = self.road.breakdowns[0].start - self.env.now if self.road.breakdowns else math.inf
        if stretch > 0 and until_breakdown < stretch:
            return max(0.0, until_breakdown), True
        return (until_break, False) if is_break_due else None

    def take_break(self, progress: float) -> Process:
        """Take a break after the share `progress` of a leg. Return the break's duration."""
        self.driving_since_break = 0.0
        self.log("break", amount=progress, duration=self.type.break_duration)
        yield self.env.timeout(self.type.break_duration)
        self.log("resume", amount=progress)
        return self.type.break_duration

    def repair(self, progress: float) -> Process:
        """Stand for a repair after the share `progress` of a leg. Return the repair time."""
        repair_time = self.road.pop_repair_time()
        self.log("breakdown", amount=progress, duration=repair_time)
        yield self.env.timeout(repair_time)
        self.log("repaired", amount=progress)
        return repair_time

    def wait_for_time_window(self, stop: Stop) -> Process:
        """Wait until the customer opens, if it is closed and will open again."""
        duration = stop.opening_for(self.env.now) - self.env.now
        if duration > 0:
            self.begin_wait(duration, missed_by=stop.closed_for(self.env.now))
            yield self.env.timeout(duration)

    def begin_wait(self, duration: float, reason: str | None = None, missed_by: float | None = None) -> None:
        """Log a wait of known duration. It counts as the driver's break if it is at least as long as one."""
        if self.takes_breaks and self.driving_since_break and duration >= self.type.break_duration - ON_TIME:
            self.log("break", duration=self.type.break_duration, detail="waiting")
            self.driving_since_break = 0.0
        self.log("wait", amount=missed_by, duration=duration, detail=reason)

    def log(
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
        distance: float | None = None,
    ) -> None:
        """Log what happens to this vehicle, here and now."""
        day = self.day
        place = self.place
        fields = (
            day.replication, self.env.now, kind, self.number, place.id, place.kind, self.load,
            cost, cost_kind, amount, duration, detail, target,
            None, None, None, None, None, None,  # the fields of a decision
            capacity, limits, self.room if self.has_volume else None, None,
            self.hold and self.hold.collected, distance, distance and distance * self.type.co2_per_distance,
        )  # fmt: skip
        day.log(_new_tuple(Event, fields))

    def log_decision(self, now: float, stop: Stop, verdict: Verdict, space: float | None = None) -> None:
        """Log whether the vehicle restocks before `stop`, and on what grounds.

        A decision on unloading is logged with the stop's `mirror`, and with the `space` that the policy saw.
        """
        restock, rule, preference, threshold, inputs = verdict
        amount = capacity = volume = None
        if self.has_volume:
            amount = stop.usually_deliverable(self.load, self.room)
            capacity = stop.capacity
            volume = self.room
        day = self.day
        place = self.place
        fields = (
            day.replication, now, "decision", self.number, place.id, place.kind, self.load,
            0.0, None, amount if space is None else space, None, rule, stop.id,
            restock, stop.expected_demand, preference, threshold, stop.detour_cost, stop.round_trip_cost,
            capacity, None, volume, inputs,
            self.hold and self.hold.collected, None, None,
        )  # fmt: skip
        day.log(_new_tuple(Event, fields))
