"""A vehicle's day, as a SimPy process. An operating rule that is off takes no time and leaves no event."""

import math
from collections.abc import Iterator, Sequence

from des.processes.day import Day, Process
from des.processes.depots import Depot, Network, Turn
from des.processes.stock import Need, need_of
from des.processes.stops import RoutePlan, Stop, Trip
from des.processes.traveller import Traveller
from scenarios.model.instance import TOLERANCE
from scenarios.model.operations import ON_TIME
from scenarios.routes.feasibility import exceeds


class Vehicle(Traveller):
    """It is `stranded` once it is empty and no depot can load it.

    `route` is today's part of the `planned` one. `price` is what a unit of its load costs, by the depots that gave it.
    """

    def __init__(self, day: Day, network: Network, planned: RoutePlan, route: RoutePlan) -> None:
        self.network, self.home = network, network.depots[route.depot]
        super().__init__(day, route, self.home)
        self.planned, self.route = planned, route
        self.capacity, self.slack = route.type.capacity, TOLERANCE * route.type.capacity
        self.price, self.stranded = self.home.unit_cost, False

    def run(self) -> Process:
        if start := self.route.start if self.route.trips else self.day.begins:
            yield self.env.timeout(start)
        self.report()
        if self.route.trips:
            yield from self.work(self.route.trips)

    def work(self, trips: Sequence[Trip]) -> Process:
        """These trips, and the end of its day."""
        for trip in trips:
            if self.day.operated and not self.stranded:
                yield from self.go_home()
                yield from self.fetch(trip[0], "morning" if trip is self.route.trips[0] else "detour")
            yield from self.make(trip)
        yield from self.go_home()
        yield from self.finish()

    def report(self) -> None:
        """A vehicle without a stop stays home, and costs nothing."""
        if self.route.trips:
            self.note(
                "start",
                cost=self.type.cost,
                cost_kind="vehicles",
                amount=self.load,
                duration=self.route.lasts,
                detail=self.type.id,
                capacity=self.capacity,
                limits=" ".join(self.route.limits) or None,
            )
        if self.day.scenario.skip_without_order:
            for stop in self.planned.stops:
                if not stop.demand(self.day.demands):
                    self.note("skip", detail=None if self.route.trips else "stays_home", target=stop.id)

    def make(self, trip: Trip, first: int = 0) -> Process:
        for stop in trip[first:]:
            detour = stop is not trip[0] and not self.stranded and self.should_restock(stop)
            if detour:
                self.note("detour", target=stop.id)
                yield from self.fetch(stop, "detour")
            if self.stranded:
                self.lose(stop, stop.demand(self.day.demands), "unvisited")
                continue
            if self.day.operated:
                self.road.start_afresh(stop.node)
            duration = yield from self.drive_to(stop)
            demand, way = stop.demand(self.day.demands), "detour" if detour else "planned"
            self.note("arrive", cost=stop.leg_cost, cost_kind="routing", amount=demand, duration=duration, detail=way)
            yield from self.serve(stop, demand)

    def should_restock(self, stop: Stop) -> bool:
        verdict = self.day.driver(self.load, self.room, self.env.now, stop)
        restock = self.day.changes.decisions.get(stop.id, verdict[0])
        self.note_decision(stop, verdict if restock == verdict[0] else (restock, "what_if", None, None))
        return restock

    def serve(self, stop: Stop, wanted: float) -> Process:
        """Wait for the window, make round trips until all that is wanted is there, and hand it over."""
        if stop.earliest and (early := stop.earliest - self.env.now) > 0:
            self.rest_while_waiting(early)
            self.note("wait", duration=early)
            yield self.env.timeout(early)
        per_unit, slowness = self.type.service_time_per_unit, 1.0
        if self.rules.service_variation:
            slowness = self.road.service_factor(stop.node)
        while wanted > (part := stop.usable(self.load, self.room)) + self.slack:
            wanted -= part
            if duration := per_unit * part * slowness:
                yield self.env.timeout(duration)
            self.deliver(stop, part, duration)
            self.note("round_trip", amount=wanted, target=stop.id)
            yield from self.fetch(stop, "round_trip", wanted)
            if self.stranded:
                self.lose(stop, wanted, "short")
                return
            cost = self.cost(self.node, stop.node)
            duration = yield from self.drive_to(stop)
            self.note("arrive", cost=cost, cost_kind="failure", duration=duration, detail="round_trip")
        if stop.latest is not None and (late := self.env.now - stop.latest) > ON_TIME:
            self.note("late", cost=late * self.rules.late_cost, cost_kind="penalty", duration=late)
        if duration := (stop.service_time + per_unit * wanted) * slowness:
            yield self.env.timeout(duration)
        self.deliver(stop, wanted, duration)

    def deliver(self, stop: Stop, amount: float, duration: float) -> None:
        if stop.bulk:
            self.room = max(0.0, self.room - amount * stop.bulk)
        self.load = self.load - amount if amount < self.load else 0.0
        cost = amount * self.price
        self.note("deliver", cost=cost, cost_kind="shipping" if cost else None, amount=amount, duration=duration)

    def lose(self, stop: Stop, amount: float, detail: str) -> None:
        cost = amount * (self.rules.lost_sale_cost or 0)
        self.note("lost_sale", cost=cost, cost_kind="penalty", amount=amount, detail=detail, target=stop.id)

    def fetch(self, stop: Stop, errand: str, missing: float = 0.0) -> Process:
        """Load at the own depot, or else wherever that is soonest, before going on to `stop`."""
        origin, depot = self.node, self.home
        need, is_first = self.need(stop, missing), errand == "morning"
        errand = "detour" if is_first else errand
        while True:
            if self.node != depot.node:
                yield from self.go_to_depot(depot, stop, errand)
            if (yield from self.wait_to_be_loaded(depot)):
                stock = depot.stock
                self.take(
                    depot, stock.morning_load(need) if is_first else stock.later_load(self.number, self.load, need)
                )
                break
            supplier = None if not missing and self.has_enough(stop) else self.network.supplier(depot, self.pace)
            if supplier is None:
                self.do_without(depot, origin, stop, errand)
                break
            self.note("turned_away", detail=depot.refusal, target=supplier.id)
            if supplier is depot:
                self.rest_while_waiting(depot.reopens - self.env.now)
                self.note("wait", duration=depot.reopens - self.env.now, detail="closed")
                yield depot.reopening
            else:
                depot, is_first = supplier, False
        if self.rules.stock is not None:
            self.home.stock.claims[self.number] = 0.0 if self.stranded else max(0.0, need.expects - self.load)

    def has_enough(self, stop: Stop) -> bool:
        """For what it expects on the rest of the trip."""
        covers = self.load + self.slack >= stop.remaining_demand and not exceeds(stop.remaining_volume, self.room)
        return covers and stop.usable(self.load, self.room) > self.slack

    def need(self, stop: Stop, missing: float) -> Need:
        """For the rest of the day: from `stop` on, or after it if it is known what is `missing` there."""
        if self.rules.stock is None:
            return Need(self.capacity, self.capacity, self.capacity)
        stops = self.route.stops
        place = next(k for k, other in enumerate(stops) if other is stop)
        return need_of(self.capacity, stops[place + 1 :] if missing else stops[place:], missing)

    def do_without(self, depot: Depot, origin: int, stop: Stop, errand: str) -> None:
        """Go on with what is aboard, or else give up. A detour was charged as if it would end at the stop."""
        self.stranded, correction = stop.usable(self.load, self.room) <= self.slack, 0.0
        if self.stranded and errand == "detour":
            correction = self.cost(origin, stop.node) - self.cost(self.node, stop.node)
        self.note("turned_away", cost=correction, cost_kind="failure" if correction else None, detail=depot.refusal)

    def go_to_depot(self, depot: Depot, stop: Stop, errand: str) -> Process:
        """A detour costs what the way to the stop grows by, so that the planned leg's cost stays routing."""
        cost = self.cost(self.node, depot.node)
        if errand == "detour":
            cost = cost + self.cost(depot.node, stop.node) - self.cost(self.node, stop.node)
        duration = yield from self.drive_to(depot)
        self.note("arrive", cost=cost, cost_kind="failure", duration=duration, detail=errand)

    def wait_to_be_loaded(self, depot: Depot) -> Process:
        """Queue for a dock and stand there. Returns False if the depot is closed or empty, or becomes so meanwhile."""
        if not self.day.operated:
            return True
        yield Turn(self.env, self.number)
        if depot.refusal:
            return False
        with depot.visit(self.number) as visit:
            if queued := (yield from visit.queue()):
                self.note("queue", duration=queued)
            if depot.refusal:
                return False
            yield from visit.stand(self.rules.loading_time)
        return not depot.failure

    def take(self, depot: Depot, wanted: float) -> None:
        """Load up to `wanted`."""
        amount = depot.stock.hand_out(wanted - self.load)
        if amount and depot.unit_cost != self.price:
            self.price = (self.price * self.load + depot.unit_cost * amount) / (self.load + amount)
        self.load = self.capacity if amount >= self.capacity - self.load else self.load + amount
        self.room = self.type.max_volume
        self.note("refill", amount=amount, duration=self.rules.loading_time if self.day.operated else None)

    def go_home(self) -> Process:
        if self.node != self.home.node:
            cost = self.cost(self.node, self.home.node)
            duration = yield from self.drive_to(self.home)
            kind, way = ("failure", "given_up") if self.stranded else ("routing", "planned")
            self.note("arrive", cost=cost, cost_kind=kind, duration=duration, detail=way)

    def finish(self) -> Process:
        """A depot waits for its last vehicle, which then works overtime whatever its shift."""
        due = min(self.route.start + (self.rules.shift_length or math.inf), self.home.closes)
        if (overtime := self.env.now - due) > ON_TIME:
            self.note("overtime", cost=overtime * self.rules.overtime_cost, cost_kind="penalty", duration=overtime)
        if self.rules.stock is not None:
            yield Turn(self.env, self.number)
            self.home.stock.amount += self.load
            del self.home.stock.claims[self.number]
        limits, lasted = " ".join(self.broken_limits()) if self.route.limits else "", self.env.now - self.route.start
        if wage := self.type.time_cost:
            self.note("finish", cost=lasted * wage, cost_kind="time", duration=lasted, limits=limits or None)
        else:
            self.note("finish", limits=limits or None)

    def broken_limits(self) -> Iterator[str]:
        lasted = self.env.now - self.route.start
        reached = {"max_duration": lasted, "closing": self.env.now, "shift_length": lasted}
        reached["max_stops"] = sum(map(len, self.route.trips))
        for name, limit in self.route.limits.items():
            if exceeds(self.distance, limit) if name == "max_distance" else reached[name] - limit > ON_TIME:
                yield name
