"""A vehicle's clock: driving, breaks, repairs and waiting. Its events are logged here too."""

import math

from des.processes.day import Process, SimulatedDay
from des.processes.depots import SimulatedDepot
from des.processes.drivers import Verdict
from des.processes.road import Road
from des.processes.stops import RoutePlan, Stop
from des.results.events import Event
from scenarios.model.operations import ON_TIME

Place = Stop | SimulatedDepot

_new_tuple = tuple.__new__  # calling Event takes twice as long, and events are the engine's main cost


class Traveller:
    """A vehicle that is at `place`, or on its way from there.

    `load` is the weight that the vehicle can still hand over, and `room` is the volume.
    """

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
        self.has_volume = route.type.max_volume < math.inf
        self.takes_breaks = route.type.break_after < math.inf and not day.changes.removes("break", route.vehicle)
        self.distance = 0.0
        self.driving_since_break = 0.0

    def cost(self, origin: Place, destination: Place) -> float:
        return self.day.legs[origin.node, destination.node].distance * self.type.distance_cost

    def drive_to(self, place: Place) -> Process:
        """Drive one leg. Return its duration, including any breaks and repairs on the way."""
        leg = self.day.legs[self.place.node, place.node]
        self.distance += leg.distance
        duration = leg.duration * self.pace
        if self.rules.travel_variation:
            duration *= self.road.travel_factor(self.place.node, place.node)
        if self.takes_breaks or self.road.breakdowns:
            duration += yield from self.drive_with_breaks(duration)
        else:
            yield self.env.timeout(duration)
        self.place = place
        return duration

    def drive_with_breaks(self, leg_time: float) -> Process:
        """Drive a leg, and take each break by the road when it falls due. Return the time spent standing still."""
        break_after = self.type.break_after if self.takes_breaks else math.inf
        remaining = leg_time
        standstill = 0.0
        while remaining - ON_TIME > (until_break := max(0.0, break_after - self.driving_since_break)):
            standstill += yield from self.drive_with_repairs(until_break, remaining, leg_time)
            remaining -= until_break
            standstill += yield from self.take_break(progress=1 - remaining / leg_time)
        self.driving_since_break += remaining
        standstill += yield from self.drive_with_repairs(remaining, remaining, leg_time)
        return standstill

    def take_break(self, progress: float) -> Process:
        """Take a break after the share `progress` of a leg. Return the break's duration."""
        self.driving_since_break = 0.0
        self.log("break", amount=progress, duration=self.type.break_duration)
        yield self.env.timeout(self.type.break_duration)
        self.log("resume", amount=progress)
        return self.type.break_duration

    def drive_with_repairs(self, duration: float, remaining: float, leg_time: float) -> Process:
        """Drive for `duration`, of the `remaining` driving time of a leg. Return the time spent on repairs."""
        breakdowns = self.road.breakdowns
        repairs = 0.0
        while breakdowns and duration > 0 and (until_breakdown := breakdowns[0].start - self.env.now) < duration:
            if until_breakdown > 0:
                yield self.env.timeout(until_breakdown)
                duration -= until_breakdown
                remaining -= until_breakdown
            progress = 1 - remaining / leg_time
            repair_time = self.road.pop_repair_time()
            self.log("breakdown", amount=progress, duration=repair_time)
            yield self.env.timeout(repair_time)
            self.log("repaired", amount=progress)
            repairs += repair_time
        yield self.env.timeout(duration)
        return repairs

    def wait_for_time_window(self, earliest: float) -> Process:
        duration = earliest - self.env.now
        self.begin_wait(duration)
        yield self.env.timeout(duration)

    def begin_wait(self, duration: float, reason: str | None = None) -> None:
        """Log a wait of known duration. It counts as the driver's break if it is at least as long as one."""
        if self.takes_breaks and self.driving_since_break and duration >= self.type.break_duration - ON_TIME:
            self.log("break", duration=self.type.break_duration, detail="waiting")
            self.driving_since_break = 0.0
        self.log("wait", duration=duration, detail=reason)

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
    ) -> None:
        """Log what happens to this vehicle, here and now."""
        day = self.day
        place = self.place
        fields = (
            day.replication, self.env.now, kind, self.number, place.id, place.kind, self.load,
            cost, cost_kind, amount, duration, detail, target,
            None, None, None, None, None, None,  # the fields of a decision
            capacity, limits, self.room if self.has_volume else None, None, None, None, None,
        )  # fmt: skip
        day.log(_new_tuple(Event, fields))

    def log_decision(self, now: float, stop: Stop, verdict: Verdict) -> None:
        """Log whether the vehicle restocks before `stop`, and on what grounds."""
        restock, rule, preference, threshold, inputs = verdict
        deliverable = capacity = volume = None
        if self.has_volume:
            deliverable = stop.usually_deliverable(self.load, self.room)
            capacity = stop.capacity
            volume = self.room
        day = self.day
        place = self.place
        fields = (
            day.replication, now, "decision", self.number, place.id, place.kind, self.load,
            0.0, None, deliverable, None, rule, stop.id,
            restock, stop.expected_demand, preference, threshold, stop.detour_cost, stop.round_trip_cost,
            capacity, None, volume, inputs, None, None, None,
        )  # fmt: skip
        day.log(_new_tuple(Event, fields))
