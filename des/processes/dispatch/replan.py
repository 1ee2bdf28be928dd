"""The built-in dispatcher `replan`. It uses only what `lrpsim` offers to every dispatcher.

To make it your own, copy this file, and take its three imports from the package: `from lrpsim import Reroute, ...`.
"""

import math
from collections.abc import Iterator, Sequence
from statistics import NormalDist

from des.processes.dispatch.sights import VehicleState
from des.processes.dispatch.state import State
from scenarios.model.dispatching import Reroute

Trips = tuple[tuple[str, ...], ...]
"""A vehicle's remaining stops: its current trip, and then its later trips."""

HELPERS = 6
"""How many of the nearest vehicles may take over a vehicle's stops."""

HORIZON = 15
"""Only so many of a vehicle's next stops are moved, so that long routes take little time."""

FORBIDDEN = 1e9
"""The price of breaking a rule that has no price of its own."""

CAUTION = 1.5
"""The weight on the risk of running out in a changed plan."""

_NORMAL = NormalDist()


class Replan:
    """Reorders a vehicle's stops after a refill or a repair, and hands stops to other vehicles after trouble.

    It only changes the vehicles' plans. When to refill is left to the scenario's policy.
    """

    def start_day(self, state: State) -> None:
        """Forget the day before."""
        self._changes: list[Reroute] = []
        self._disruptions_handled = 0

    def decide(self, state: State) -> Reroute | None:
        """Return the next change of plan, or None when there is none left to make."""
        if state.reason != "rerouted":
            self._changes = self._replan(state)
        return self._changes.pop(0) if self._changes else None

    def _replan(self, state: State) -> list[Reroute]:
        vehicle = state.vehicle
        is_disrupted = self._needs_a_new_look(state)
        is_short = bool(vehicle.trip) and vehicle.load < state.expected[vehicle.trip[0]]
        may_reorder = state.reason == "repaired" or (state.reason == "loaded" and vehicle.visits > 0)
        if not (is_disrupted or is_short or vehicle.is_stranded or may_reorder):
            return []
        plans = Plans(state)
        if is_disrupted:
            for troubled in _in_trouble(state):
                plans.hand_over(troubled, state.vehicles)
        if vehicle.is_stranded:
            plans.hand_over(vehicle, state.vehicles)
        elif is_short:  # other depots may have no room for these orders
            plans.hand_over(vehicle, [other for other in state.vehicles if other.depot == vehicle.depot])
        if may_reorder:
            plans.reorder(vehicle)
        return plans.changes()

    def _needs_a_new_look(self, state: State) -> bool:
        """Tell whether a disruption is new, or still lasts while this vehicle has its last chance to help."""
        disruptions = state.disruptions
        is_new = len(disruptions) > self._disruptions_handled
        self._disruptions_handled = len(disruptions)
        return is_new or (not state.vehicle.stops and any(one.end > state.time for one in disruptions))


def _in_trouble(state: State) -> Iterator[VehicleState]:
    """Yield the vehicles that have broken down today, or whose depot has had an outage."""
    hit = {(disruption.kind, disruption.subject) for disruption in state.disruptions}
    for vehicle in state.vehicles:
        if ("breakdown", vehicle.number) in hit or ("outage", vehicle.depot) in hit:
            yield vehicle


class Plans:
    """The vehicles' remaining trips, which are changed only where that lowers their estimated cost."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._trips: dict[int, Trips] = {}
        self._vehicles: dict[int, VehicleState] = {}
        self._costs: dict[tuple[int, Trips], float] = {}

    def trips_of(self, vehicle: VehicleState) -> Trips:
        self._vehicles[vehicle.number] = vehicle
        return self._trips.setdefault(vehicle.number, (vehicle.trip, *vehicle.later_trips))

    def cost(self, vehicle: VehicleState, trips: Trips) -> float:
        """Estimate a plan's cost: cautiously if it is new, and hopefully if the vehicle has it already.

        A good policy may refill earlier than it must, or take a chance. A change has to beat all of those ways.
        """
        key = vehicle.number, trips
        if key not in self._costs:
            drives = [Drive(self._state, vehicle, CAUTION)]
            if trips == (vehicle.trip, *vehicle.later_trips):
                refills = None, *vehicle.trip[:HORIZON]
                drives += [Drive(self._state, vehicle, 1.0, stop, takes_chances=True) for stop in refills]
            self._costs[key] = min(drive.cost_of(trips) for drive in drives)
        return self._costs[key]

    def changes(self) -> list[Reroute]:
        """Return the actions that turn the vehicles' plans into these."""
        current = {number: trips[0] for number, trips in self._trips.items()}
        return [Reroute(trip, number) for number, trip in current.items() if trip != self._vehicles[number].trip]

    def reorder(self, vehicle: VehicleState) -> None:
        """Reverse stretches of the current trip and move single stops, for as long as that helps."""
        while True:
            trip, *later = trips = self.trips_of(vehicle)
            orders = ((order, *later) for order in _other_orders(trip))
            best = min(orders, key=lambda one: self.cost(vehicle, one), default=trips)
            if not _is_cheaper(self.cost(vehicle, best), self.cost(vehicle, trips)):
                return
            self._trips[vehicle.number] = best

    def hand_over(self, troubled: VehicleState, others: Sequence[VehicleState]) -> None:
        """Move all of a vehicle's stops to where they cost least, and then each stop on its own."""
        stops = [stop for trip in self.trips_of(troubled) for stop in trip]
        stops = [stop for stop in stops if not self._state.is_split(stop)][:HORIZON]
        if not stops:
            return
        able = [one for one in others if one.status not in ("going_home", "finished") and one.number != troubled.number]
        able.sort(key=lambda one: min(self._state.distance_to(stop, one.number) for stop in stops))
        team = [troubled, *able[:HELPERS]]
        for moved in (stops, *([stop] for stop in stops)):
            self._reinsert(moved, team)

    def _reinsert(self, stops: Sequence[str], team: Sequence[VehicleState]) -> None:
        """Take stops out of the team's trips, and put each where it costs least. Keep the result if it is cheaper."""
        old = {one.number: self.trips_of(one) for one in team}
        new = {number: _without(stops, trips) for number, trips in old.items()}
        for stop in stops:
            options = (
                (self.cost(one, trips) - self.cost(one, new[one.number]), one.number, trips)
                for one in team
                if self._state.may_visit(stop, one.number)
                for trips in _insertions(stop, new[one.number])
            )
            best = min(options, default=None)
            if best is None:
                return
            _, number, new[number] = best
        old_cost, new_cost = (sum(self.cost(one, plans[one.number]) for one in team) for plans in (old, new))
        if _is_cheaper(new_cost, old_cost):
            self._trips |= new


def _is_cheaper(new: float, old: float) -> bool:
    return new < old - 1e-9 * (1 + abs(old))


def _other_orders(trip: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    count = min(len(trip), HORIZON)
    for first in range(count):
        for last in range(first + 1, count):
            before, stretch, after = trip[:first], trip[first : last + 1], trip[last + 1 :]
            yield before + stretch[::-1] + after
            yield before + stretch[1:] + stretch[:1] + after
            yield before + stretch[-1:] + stretch[:-1] + after
    yield trip[::-1]


def _without(stops: Sequence[str], trips: Trips) -> Trips:
    current, *later = (tuple(stop for stop in trip if stop not in stops) for trip in trips)
    return current, *filter(None, later)


def _insertions(stop: str, trips: Trips) -> Iterator[Trips]:
    trip, *later = trips
    for position in (*range(min(len(trip), HORIZON)), len(trip)):
        yield (*trip[:position], stop, *trip[position:]), *later


class Drive:
    """Estimates what the rest of a vehicle's day costs, by driving it with the expected orders and the usual times.

    The vehicle refills before the stop `refills_before`, and wherever the expected order is not aboard. If it
    `takes_chances`, it drives on for as long as the order may well be small enough.
    """

    def __init__(
        self,
        state: State,
        vehicle: VehicleState,
        risk_weight: float,
        refills_before: str | None = None,
        takes_chances: bool = False,
    ) -> None:
        self.risk_weight = risk_weight
        self.refills_before = refills_before
        self.takes_chances = takes_chances
        self.state = state
        self.vehicle = vehicle
        self.place: str | None = None  # None is where the vehicle will next be free
        self.time = vehicle.free_at
        self.distance = 0.0
        self.penalty = 0.0
        self.load = vehicle.load
        self.volume = vehicle.volume
        self.collected = vehicle.collected
        self.variance = 0.0  # of the load
        self.risk = 0.0  # the chance that the load has run out so far
        if vehicle.status in ("not_started", "refilling"):
            self.fill_up()
        if vehicle.serving is not None:
            self.unload(vehicle.serving)

    def cost_of(self, trips: Trips) -> float:
        vehicle = self.vehicle
        stops = [stop for trip in trips for stop in trip]
        if vehicle.is_stranded:
            return sum(map(self.state.lost_sale_cost, stops))
        for number, trip in enumerate(trips):
            if number:
                self.refill()
            for stop in trip:
                self.serve(stop)
        if vehicle.type.return_to_depot:
            self.drive_to(vehicle.depot)
        kind = vehicle.type
        excess = max(0.0, self.time - kind.latest - 1e-9)
        excess += max(0.0, vehicle.distance + self.distance - kind.max_distance * (1 + 1e-9))
        excess += max(0.0, vehicle.visits + len(stops) - kind.max_stops)
        overtime = self.state.overtime_cost * max(0.0, self.time - kind.overtime_from)
        running = kind.distance_cost * self.distance + kind.time_cost * self.time
        return running + self.penalty + overtime + FORBIDDEN * excess

    def drive_to(self, place: str) -> None:
        state = self.state
        number = self.vehicle.number
        if self.place is None:
            self.distance += state.distance_to(place, number)
            self.time += state.travel_time_to(place, number)
        else:
            self.distance += state.distance(self.place, place)
            self.time += state.travel_time(self.place, place, number, self.time)
        self.place = place

    def serve(self, stop: str) -> None:
        state = self.state
        customer = state.customers[stop]
        if (stop == self.refills_before or not self.can_serve(stop)) and not self.refill():
            self.penalty += state.lost_sale_cost(stop)
            return
        self.drive_to(stop)
        windows = customer.time_windows
        opens, closes = next((window for window in windows if self.time <= window[1] + 1e-9), windows[-1])
        self.time = max(self.time, opens)
        if self.time > closes + 1e-9:
            self.penalty += state.late_cost * (self.time - closes) if state.late_cost else FORBIDDEN
        self.time += customer.service_time + self.vehicle.type.service_time_per_unit * state.expected[stop]
        self.unload(stop)

    def can_serve(self, stop: str) -> bool:
        """Tell whether the expected order is aboard, and the expected pickup fits. A full vehicle always tries."""
        customer = self.state.customers[stop]
        capacity = self.vehicle.capacity
        order = self.state.expected[stop] * (1 - 1e-9)
        if self.takes_chances:
            order -= 2 * math.sqrt(self.variance + customer.demand.std**2)
        has_goods = self.load >= min(order, capacity) and self.volume >= order * customer.volume_per_unit
        return has_goods and (not self.collected or self.collected + customer.pickup.mean <= capacity)

    def unload(self, stop: str) -> None:
        """Deliver the expected order, and price the chance that the load runs out at just this stop."""
        state = self.state
        customer = state.customers[stop]
        order = state.observed.get(stop, state.expected[stop])
        self.load -= order
        self.volume -= order * customer.volume_per_unit
        self.collected += customer.pickup.mean
        if stop not in state.observed:
            self.variance += customer.demand.std**2
        if self.variance:
            risk = _NORMAL.cdf(-self.load / math.sqrt(self.variance))
            round_trip = state.distance(stop, self.vehicle.depot) + state.distance(self.vehicle.depot, stop)
            self.penalty += self.risk_weight * max(0.0, risk - self.risk) * round_trip * self.vehicle.type.distance_cost
            self.risk = max(risk, self.risk)

    def refill(self) -> bool:
        """Load at the vehicle's own depot, or where that is possible sooner. Return False if no depot can load."""
        state = self.state
        home = self.vehicle.depot
        able = [one for one in state.depots.values() if one.stock > 1e-9 and max(one.reopens, self.time) <= one.closes]
        able = [depot for depot in able if depot.reopens < math.inf]
        if not able:
            return False
        self.drive_to(home)
        depot = min(able, key=lambda one: max(one.reopens, self.time + state.travel_time(home, one.id)))
        self.drive_to(depot.id)
        self.time = max(self.time, depot.reopens) + state.loading_time
        self.fill_up()
        self.load = min(self.load, depot.stock)
        return True

    def fill_up(self) -> None:
        self.load = self.vehicle.capacity
        self.volume = self.vehicle.type.max_volume
        self.collected = self.variance = self.risk = 0.0
