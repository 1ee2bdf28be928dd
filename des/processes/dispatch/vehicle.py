"""A vehicle that asks a dispatcher whenever it is free to leave a place."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import simpy

from des.processes import actions as errands
from des.processes.day import Process, SimulatedDay
from des.processes.depots import OpenDepots, SimulatedDepot, Turn
from des.processes.dispatch.board import Board
from des.processes.dispatch.facts import Facts
from des.processes.dispatch.roaming import Diverted, RoamingVehicle
from des.processes.stops import RoutePlan, Stop
from des.processes.traveller import Place

Errand = errands.Action


class DispatchedVehicle(RoamingVehicle):
    """A vehicle that waits for an `answer` from whoever steps the day, and then carries out that `errand`.

    The answer is an errand, a time to wait, or else the reason for asking again at once. The lists of stops hold the
    stops as they were planned. `next_stop` is the first of them as this vehicle finds it now.
    """

    def __init__(
        self, day: SimulatedDay, depots: OpenDepots, planned: RoutePlan, route: RoutePlan, board: Board, facts: Facts
    ) -> None:
        super().__init__(day, depots, planned, route)
        self.board = board
        self.facts = facts
        self.terms = facts.terms_of(route)
        self.errand: Errand | None = None
        self.serving: Stop | None = None
        self.has_started = False
        self.is_free = False
        self.is_broken = False
        self.visits = 0
        self.reason = "loaded"
        self.answer: Errand | float | str = "loaded"
        self._has_arrived = False
        self._plan: Errand | None = None
        self._decision: tuple[Any, ...] | None = None
        self._places = {stop: (trip, k) for trip in route.trips for k, stop in enumerate(trip)}
        board.vehicles.append(self)
        board.assign(route.stops, self)
        if route.trips:
            self.stops = list(self.later_trips.popleft())

    def run(self) -> Process:
        yield from self.begin_day()
        self.has_started = True
        self.errand = errands.StartTrip(is_first=True)
        while not self.is_done:
            errand = self.errand
            try:
                yield from self.carry_out(errand)
            except Diverted:
                continue
            self.last_action = errand
            self.errand = self.serving = None
            self._has_arrived = False
            if not self.is_done:
                self.errand = yield from self.ask("served" if isinstance(errand, errands.Visit) else "loaded")

    def ask(self, reason: str) -> Process:
        """Ask until the answer is to drive somewhere, and return that errand."""
        while True:
            yield Turn(self.env, self.number)
            if self.is_stranded and not self.stops and self.later_trips:
                self.stops = list(self.later_trips.popleft())
            self.reason = reason
            self._plan = self._decision = None
            self.is_free = True
            self.board.asked = self
            yield self.env.timeout(0)  # the day is paused here, until there is an answer
            self.is_free = False
            if isinstance(self.answer, str):
                reason = self.answer
            elif isinstance(self.answer, float):
                self.begin_wait(self.answer, reason="dispatcher")
                yield self.env.timeout(self.answer)
                reason = "waited"
            else:
                return self.answer

    def repair(self, progress: float) -> Process:
        """Stand for a repair. Unless the vehicle must finish its errand, its customer is open again, and it asks."""
        began = self.env.now
        is_committed = self._has_arrived or self.is_diverted
        if not is_committed:
            self.progress = progress
            self._release_customer()
        self.is_broken = True
        yield from super().repair(progress)
        self.is_broken = False
        if not is_committed:
            errand = yield from self.ask("repaired")
            if errand is not self.errand:
                self.errand = errand
                self.divert(self._goal_of(errand))
            self.progress = None
        return self.env.now - began

    def _release_customer(self) -> None:
        if self.serving is not None:
            self.stops.insert(0, self.serving)
            self.board.assign([self.serving], self)
            self.serving = None
            self.visits -= 1

    def _goal_of(self, errand: Errand) -> int | None:
        match errand:
            case errands.Visit():
                return errand.stop.node
            case errands.Restock() | errands.StartTrip():
                return self.depot_of(errand).node
        return self.home.node if self.type.return_to_depot else None

    def depot_of(self, errand: errands.Restock | errands.StartTrip) -> SimulatedDepot:
        return self.depots.by_id[errand.depot] if errand.depot else self.home

    def may_visit(self, node: int) -> bool:
        """Tell whether the access restrictions allow a visit. The design's own visits are always allowed."""
        return not self.facts.barred_for(self.route)[node] or any(stop.node == node for stop in self._places)

    def give_up(self, stop: Stop) -> None:
        if stop in self.stops:
            self.stops.remove(stop)
        else:
            trips = [tuple(other for other in trip if other is not stop) for trip in self.later_trips]
            self.later_trips.clear()
            self.later_trips.extend(filter(None, trips))

    @property
    def interrupted_errand(self) -> Errand | None:
        """The errand that a breakdown has interrupted, if the plan still calls for it."""
        match self.errand if self.progress is not None else None:
            case None:
                return None
            case errands.Visit(stop):
                is_called_for = bool(self.stops) and self.stops[0] is stop
            case errands.GoHome():
                is_called_for = not self.stops
            case _:
                is_called_for = bool(self.stops or self.later_trips)
        return self.errand if is_called_for else None

    @property
    def is_between_customers(self) -> bool:
        """Whether the vehicle comes straight from a customer, so that it could refill before the next."""
        has_served = isinstance(self.last_action, errands.Visit) and self.place.kind == "customer"
        return has_served and not self.is_stranded and self.interrupted_errand is None

    @property
    def asks_policy(self) -> bool:
        return bool(self.stops) and self.is_between_customers

    @property
    def plan(self) -> Errand:
        """What the plan and the policy call for now. The policy is asked at most once for each decision."""
        if self._plan is None:
            self._plan = self.interrupted_errand or self._planned_errand()
        return self._plan

    def _planned_errand(self) -> Errand:
        if not self.stops:
            return errands.StartTrip() if self.later_trips else errands.GoHome()
        if self.is_stranded:
            return errands.Skip(self.stops[0])
        if self.asks_policy and self.should_restock(self._briefed_stop()):
            return errands.Restock(self.stops[0])
        return errands.Visit(self.stops[0])

    def forget_plan(self) -> None:
        self._plan = self._decision = None

    def log_decision(self, *decision: Any) -> None:
        """Keep the policy's decision back, because the dispatcher may not follow it."""
        self._decision = decision

    def follow_plan(self) -> Errand:
        """Return the planned errand, and log the policy's decision if there was one."""
        errand = self.plan
        if self._decision:
            super().log_decision(*self._decision)
        return errand

    @property
    def next_stop(self) -> Stop:
        """The first of the vehicle's stops, with the fields that follow from where the vehicle comes from."""
        if not self.stops:  # a refill then leads nowhere but home
            nowhere = self.route.trips[0][0]
            return replace(nowhere, node=self.home.node, remaining_demand=0.0, remaining_volume=0.0)
        trip, k = self._places.get(self.stops[0], ((), 0))
        previous = trip[k - 1] if k else self.home
        if previous.node == self.origin.node and trip[k:] == tuple(self.stops):
            return self.stops[0]
        return self.facts.relinker.first_of(self.stops, self.route, self.origin.node)

    def _briefed_stop(self) -> Stop:
        """Return the next stop for the policy, and take on the drivers that know the present order of the stops."""
        stop = self.next_stop
        relinker = self.facts.relinker
        self.driver = self.day.driver
        self.unloading_driver = self.day.unloading_driver
        if stop is not self.stops[0] and relinker.needs_briefings:
            assert isinstance(self.place, Stop)
            stop, self.driver, self.unloading_driver = relinker.briefing(stop, self.stops, self.route, self.place)
        return stop

    def commit_to(self, errand: Errand) -> None:
        """Take on an errand at once, so that no other vehicle can take its customer."""
        if isinstance(errand, errands.Visit):
            self.board.take(errand.stop)
            self.serving = errand.stop
            self.visits += 1
        elif isinstance(errand, errands.GoHome):
            stops = [*self.stops, *(stop for trip in self.later_trips for stop in trip)]
            self.board.abandon(stops, is_forced=self.is_stranded)
        elif isinstance(errand, errands.StartTrip) and errand is not self.errand:
            self.stops = list(self.later_trips.popleft())
        if not isinstance(errand, errands.GoHome):
            self.is_stranded = False
        self.answer = errand

    def carry_out(self, action: Errand) -> Iterable[simpy.Event]:
        match action:
            case errands.Visit():
                yield from self._serve(action.stop)
            case errands.Restock():
                yield from self._refill_at(self.depot_of(action))
            case errands.StartTrip():
                yield from self._load_for_trip(self.depot_of(action), action.is_first)
            case _:
                if not self.type.return_to_depot:
                    self.settle()
                yield from self.end_day()
        if self.is_stranded and not self.is_done:
            self.settle()

    def _serve(self, stop: Stop) -> Process:
        self.stops.insert(0, stop)
        self.stops[0] = self.next_stop
        yield from self.visit(self.stops[0])
        self.settle()

    def _refill_at(self, depot: SimulatedDepot) -> Process:
        if self.place is not depot:
            target = self.stops[0].id if self.stops else None
            self.log("detour", detail="pickup" if self.comes_to_unload else None, target=target)
        self.comes_to_unload = False
        yield from self.refill(self.next_stop, self.need(), "detour", depot=depot)

    def _load_for_trip(self, depot: SimulatedDepot, is_first: bool) -> Process:
        if self.day.has_operating_rules:
            yield from self.drive_as_routing(depot)
            yield from self.refill(self.next_stop, self.need(), "detour", is_first, depot)

    def drive_to(self, place: Place) -> Process:
        duration = yield from super().drive_to(place)
        if place.kind == "customer":
            self._has_arrived = True
            self.board.observe(place.node)
        return duration

    def skip(self, stop: Stop) -> None:
        """Give up a stop because no depot can load the vehicle."""
        self.board.take(stop)
        self.board.observe(stop.node)
        self.board.lost.add(stop.id)
        self.visits += 1  # as on a day without a dispatcher, it counts towards max_stops
        self.lose_sale(stop, stop.demand(self.day.demands) + stop.pickup(self.day.pickups), "unvisited")

    @property
    def stop_count(self) -> int:
        return self.visits

    @property
    def status(self) -> str:
        if not self.has_started or self.is_done:
            return "finished" if self.is_done else "not_started"
        if self.is_broken or self.is_free:
            return "broken_down" if self.is_broken else "free"
        if self.errand is None or self.progress is not None:
            return "waiting" if self.stands_until > self.env.now else "free"
        if isinstance(self.errand, errands.GoHome):
            return "going_home"
        if self.serving is None or self.unfinished:
            return "refilling"
        return "serving" if self._has_arrived else "driving"

    @property
    def takes_stops(self) -> bool:
        """Whether the vehicle will ask again today."""
        return not self.is_done and (not isinstance(self.errand, errands.GoHome) or self.progress is not None)

    @property
    def free_at(self) -> float:
        """When the vehicle will next ask, if driving and serving take their usual time."""
        now = self.env.now
        if self.is_done or self.progress is not None or (self.has_started and self.errand is None):
            return max(now, self.stands_until)
        time = max(self.usual_arrival, self.stands_until, now if self.destination else -math.inf)
        stop = self.serving
        if stop is None:
            return max(now, time + (0.0 if isinstance(self.errand, errands.GoHome) else self.rules.loading_time))
        if self.unfinished:
            depot = self.destination or self.place
            time += self.rules.loading_time + self.day.legs[depot.node, stop.node].duration * self.pace
        service = stop.service_time + self.type.service_time_per_unit * stop.expected_demand
        return max(now, max(time, stop.opening_for(time)) + service)
