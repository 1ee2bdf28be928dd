"""A vehicle that can leave its planned way: how its driving is counted, and how it gets off a road after a repair."""

from typing import Any, NamedTuple

from des.processes.day import Process, SimulatedDay
from des.processes.depots import OpenDepots, SimulatedDepot
from des.processes.stops import Leg, Legs, RoutePlan
from des.processes.traveller import Place
from des.processes.vehicle import Vehicle
from lrpsim_jit import uncompiled
from scenarios.routes.speeds import base_time_of

_NOISE = 1e-9
_base_time_of = uncompiled(base_time_of)


class Diverted(Exception):
    """Ends a vehicle's errand, once the vehicle has got off the road on which it was repaired."""


class _TurnsBack(Exception):
    """Ends a drive at the place of a repair."""


class Position(NamedTuple):
    """The node `origin`, or the point after the share `progress` of the road from there to the node `destination`."""

    origin: int
    destination: int | None = None
    progress: float = 0.0

    def way_to(self, node: int | None, legs: Legs) -> tuple[Leg, bool]:
        """Return the shortest way to a node, and whether it begins by turning back. None is the road's nearer end."""
        if self.destination is None:
            return Leg(0.0, 0.0) if node in (None, self.origin) else legs[self.origin, node], False
        onward = _way(legs, self.origin, self.destination, 1 - self.progress, node)
        back = _way(legs, self.destination, self.origin, self.progress, node)
        return (back, True) if back.distance < onward.distance - _NOISE else (onward, False)


def _way(legs: Legs, start: int, end: int, share: float, node: int | None) -> Leg:
    """Return the last `share` of the road from `start` to `end`, together with the way on to a node."""
    road = legs[start, end]
    rest = Leg(0.0, 0.0) if node is None or node == end else legs[end, node]
    return Leg(share * road.distance + rest.distance, share * road.duration + rest.duration)


class RoamingVehicle(Vehicle):
    """A vehicle whose next place may change while it refills or stands by the road.

    Routing is the direct way from `origin`, the last place that it did not visit just to refill, to the next such
    place. All other driving is failure. A refill is charged as if the next stop followed, and is corrected otherwise.

    On a road, the vehicle has a `destination`. If it stands by that road, it has a `progress`.
    """

    def __init__(self, day: SimulatedDay, depots: OpenDepots, planned: RoutePlan, route: RoutePlan) -> None:
        super().__init__(day, depots, planned, route)
        self.origin: Place = self.home
        self.destination: Place | None = None
        self.progress: float | None = None
        self.is_diverted = False
        self.usual_arrival = route.start
        """When the vehicle would arrive at the usual speed, or when it has last arrived."""
        self.stands_until = 0.0
        self._travel_paid = 0.0
        self._news = self.env.event()
        self.may_stand_still |= bool(day.scenario.processes)

    @property
    def position(self) -> Position:
        """Where the vehicle stands, or else the end of the road that it is on."""
        if self.destination is None:
            return Position(self.place.node)
        if self.progress is None:
            return Position(self.destination.node)
        return Position(self.place.node, self.destination.node, self.progress)

    def log(self, kind: str, cost: float = 0.0, cost_kind: str | None = None, *values: Any, **fields: Any) -> None:
        """Log an event, and note what it says about the cost of driving and about standing still."""
        if cost_kind in ("routing", "failure"):
            self._travel_paid += cost
        elif kind in ("breakdown", "break", "wait") and fields.get("detail") != "waiting":
            self.stands_until = self.env.now + fields["duration"]
            if self.destination is not None:
                self.usual_arrival += fields["duration"]
        super().log(kind, cost, cost_kind, *values, **fields)

    def settle(self) -> None:
        """Count from this place on, and correct the cost of refills so that all driving is paid exactly once."""
        self.origin = self.place
        driven = self.distance * self.type.distance_cost
        if abs(driven - self._travel_paid) > _NOISE * (1 + driven):
            self.log("correction", driven - self._travel_paid, "failure")

    def drive_home(self) -> Process:
        if self.is_stranded:
            yield from super().drive_home()
            self.settle()
        else:
            yield from self.drive_as_routing(self.home)

    def drive_as_routing(self, depot: SimulatedDepot) -> Process:
        """Drive to a depot for a planned reload, or to end the day."""
        cost = 0.0 if self.origin is depot else self.cost(self.origin, depot)
        if self.place is not depot:
            duration = yield from self.drive_to(depot)
            self.log("arrive", cost, "routing", duration=duration, detail="planned")
        elif cost:
            self.log("correction", cost, "routing")
        self.settle()

    def drive_to(self, place: Place) -> Process:
        """Drive one leg. Raises Diverted if the vehicle is sent elsewhere on the way."""
        self.destination = place
        usual_time = self.day.legs[self.place.node, place.node].duration * self.pace
        self.usual_arrival = self.env.now + self.day.driving_time(usual_time)
        try:
            duration = yield from super().drive_to(place)
        except _TurnsBack:
            yield from self._turn_back(place)
        else:
            if self.is_diverted:
                self.log("arrive", self.cost(self.origin, place), "routing", duration=duration, detail="passing")
                self.settle()
        self.destination = None
        self.usual_arrival = self.env.now
        if self.is_diverted:
            self.is_diverted = False
            raise Diverted
        return duration

    def divert(self, node: int | None) -> None:
        """Leave the road at the end from which the way to a node is shorter."""
        _, turns_back = self.position.way_to(node, self.day.legs)
        self.is_diverted = True
        if turns_back:
            raise _TurnsBack

    def _turn_back(self, abandoned: Place) -> Process:
        progress = self.progress or 0.0
        road = self.day.legs[self.place.node, abandoned.node]
        back = self.day.legs[abandoned.node, self.place.node]
        self.log("turn_back", amount=progress, detail=abandoned.kind, target=abandoned.id)
        self.progress = None
        self.destination = self.place
        self.distance += progress * back.distance - (1 - progress) * road.distance
        base_time = progress * back.duration * self.pace
        self.usual_arrival = self.env.now + self.day.driving_time(base_time)
        if self.rules.travel_variation:
            base_time *= self.road.travel_factor(abandoned.node, self.place.node)
        duration = yield from self.drive_with_standstills(base_time)
        cost = progress * (road.distance + back.distance) * self.type.distance_cost
        self.log("arrive", cost, "routing", duration=duration, detail="turned_back")

    def hear_news(self) -> None:
        """Make a driving vehicle notice a new breakdown or a new speed."""
        if not self._news.triggered:
            self._news.succeed()

    def drive_with_standstills(self, base_time: float) -> Process:
        if self.day.scenario.processes:
            return self._drive_while_listening(base_time)
        return super().drive_with_standstills(base_time)

    def _drive_while_listening(self, base_time: float) -> Process:
        """Drive a leg, and think again whenever there is news. Return the leg's whole duration."""
        departure = self.env.now
        rest = base_time
        while True:
            remaining = self.day.driving_time(rest)
            standstill = self.next_standstill(remaining)
            stretch = remaining if standstill is None else standstill[0]
            began = self.env.now
            periods = self.day.speed_periods
            self._news = self.env.event()
            yield self.env.timeout(stretch) | self._news
            is_cut_short = self.env.now < began + stretch
            driven = self.env.now - began if is_cut_short else stretch
            self.driving_since_break += driven
            rest = max(0.0, rest - (_base_time_of(periods, began, driven) if periods else driven))
            if is_cut_short:
                continue
            if standstill is None:
                return self.env.now - departure
            progress = 1 - rest / base_time
            yield from self.repair(progress) if standstill[1] else self.take_break(progress)
