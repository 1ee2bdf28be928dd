"""A vehicle's day, as a SimPy process. An operating rule that is off takes no time and leaves no event."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain

import simpy

from des.processes.actions import Action, GoHome, Restock, Skip, StartTrip, Visit
from des.processes.carrier import Carrier
from des.processes.day import Process, SimulatedDay
from des.processes.depots import OpenDepots, Turn
from des.processes.drivers import Verdict
from des.processes.hold import Exchange, Hold
from des.processes.stock import StockNeed, need_of
from des.processes.stops import RoutePlan, Stop
from scenarios.model.operations import ON_TIME
from scenarios.routes.feasibility import exceeds

_HAS_ENOUGH: Verdict = False, "enough", None, None, None


class Vehicle(Carrier):
    """A vehicle that chooses an action and carries it out, until it is home for the day.

    `route` is the part of the `planned` route that is driven today. `stops` are those of the current trip for which
    the vehicle has not yet set out, and `later_trips` follow. Both may change during the day, since each action is
    chosen from them afresh. Stops in a new order must pass through `linked`, which gives them their new legs.
    """

    def __init__(self, day: SimulatedDay, depots: OpenDepots, planned: RoutePlan, route: RoutePlan) -> None:
        super().__init__(day, depots, route)
        self.planned = planned
        self.route = route
        self.later_trips = deque(route.trips)
        self.last_action: Action | None = None
        self.driver = day.driver
        self.unloading_driver = day.unloading_driver
        self.comes_to_unload = False
        self.is_done = not route.trips
        self.imposed_decisions = day.changes.decisions

    def run(self) -> Process:
        yield from self.begin_day()
        while not self.is_done:
            action = self.next_action()
            yield from self.carry_out(action)
            self.last_action = action

    def begin_day(self) -> Process:
        """Report at the depot. A vehicle without a stop stays home, and costs nothing."""
        start = self.route.start if self.route.trips else self.day.start
        if start:
            yield self.env.timeout(start)
        if self.route.trips:
            self.log_start()
        if self.day.scenario.skip_without_order:
            self.log_stops_without_order()

    def next_action(self) -> Action:
        """Follow the plan, and ask the restocking policy between two customers."""
        if not self.stops:
            return StartTrip() if self.later_trips else GoHome()
        stop = self.stops[0]
        if self.is_stranded:
            return Skip(stop)
        if type(self.last_action) is Visit and self.should_restock(stop):
            return Restock(stop)
        return Visit(stop)

    def should_restock(self, stop: Stop) -> bool:
        """Decide whether to refill before `stop`, and log the decision. A what-if change overrules the driver."""
        now = self.env.now
        space = None
        if self.hold:
            verdict, space = self.verdict_with_pickups(self.hold, stop)
            self.comes_to_unload = space is not None
        else:
            verdict = self.driver(self.load, self.room, now, stop)
        if stop.id in self.imposed_decisions and self.imposed_decisions[stop.id] != verdict[0]:
            verdict = self.imposed_decisions[stop.id], "what_if", None, None, None
        self.log_decision(now, stop if space is None else stop.mirror or stop, verdict, space)
        return verdict[0]

    def verdict_with_pickups(self, hold: Hold, stop: Stop) -> tuple[Verdict, float | None]:
        """Ask the policy about the goods, and then about the space for pickups, unless they cannot run out.

        If the verdict is about the space, also return the space that the policy saw.
        """
        day = self.day
        ahead = self.ahead
        assert stop.mirror and self.unloading_driver
        may_lack_goods = hold.may_lack_goods(self.load, self.room, ahead)
        about_goods = self.driver(self.load, self.room, self.env.now, stop) if may_lack_goods else _HAS_ENOUGH
        if about_goods[0] or not (day.collects_only or hold.may_lack_space(ahead)):
            return about_goods, None
        weight, volume = hold.space_in_view(self.load, self.room, ahead, day.looks_ahead)
        unloads, rule, preference, threshold, inputs = self.unloading_driver(weight, volume, self.env.now, stop.mirror)
        if may_lack_goods and not unloads:
            return about_goods, None
        about_space = unloads, f"{rule}_unload", preference, threshold, inputs
        return about_space, stop.mirror.usually_deliverable(weight, volume)

    def carry_out(self, action: Action) -> Iterable[simpy.Event]:
        """Return the SimPy events that the action waits for."""
        if type(action) is Visit:  # `match` would slow down the whole day by several percent
            return self.visit(action.stop)
        if type(action) is Restock:
            return self.restock(action.next_stop)
        if type(action) is Skip:
            self.skip(action.stop)
            return ()
        return self.start_trip() if type(action) is StartTrip else self.end_day()

    def start_trip(self) -> Process:
        """Load for the next trip. Without operating rules there is one trip, and the vehicle is already full."""
        self.stops = list(self.later_trips.popleft())
        if self.day.has_operating_rules and not self.is_stranded:
            yield from self.drive_home()
            is_first_loading = self.last_action is None
            yield from self.refill(self.stops[0], self.need(), "detour", is_first_loading)

    def restock(self, next_stop: Stop) -> Process:
        self.log("detour", detail="pickup" if self.comes_to_unload else None, target=next_stop.id)
        self.comes_to_unload = False
        yield from self.refill(next_stop, self.need(), "detour")

    def skip(self, stop: Stop) -> None:
        self.stops.remove(stop)
        self.lose_sale(stop, stop.demand(self.day.demands) + stop.pickup(self.day.pickups), "unvisited")

    def visit(self, stop: Stop) -> Process:
        """Drive to a customer, wait for a time window, deliver and then collect, with round trips if need be."""
        self.stops.remove(stop)
        if self.day.has_operating_rules:
            self.road.begin_visit(stop.node)
        duration = yield from self.drive_to(stop)
        demand = stop.demand(self.day.demands)
        way = "detour" if type(self.last_action) is Restock else "planned"
        self.log("arrive", stop.leg_cost, "routing", demand, duration, way)

        if stop.gaps or (stop.earliest and stop.earliest > self.env.now):
            yield from self.wait_for_time_window(stop)
        slowness = self.road.service_factor(stop.node) if self.rules.service_variation else 1.0
        pickup = stop.pickup(self.day.pickups) if self.hold else 0.0
        if pickup or demand > stop.deliverable(self.load, self.room) + self.tolerance:
            demand, pickup = yield from self.make_round_trips(stop, demand, pickup, slowness)
            if self.is_stranded:
                self.lose_sale(stop, demand + pickup, "short")
                return
        if stop.latest is not None:
            self.pay_for_lateness(stop.latest)
        duration = (stop.service_time + self.type.service_time_per_unit * demand) * slowness
        if duration:
            yield self.env.timeout(duration)
        self.deliver(stop, demand, duration)
        if pickup:
            yield from self.collect(stop, pickup, slowness)

    def make_round_trips(self, stop: Stop, demand: float, pickup: float, slowness: float) -> Process:
        """Make round trips until the rest of the demand is aboard and the rest of the pickup fits. Return both rests.

        Before each, the vehicle hands over what it has and collects what fits. It stops early if no depot serves it.
        """
        while not self.can_finish(stop, demand, pickup):
            aboard = stop.deliverable(self.load, self.room)
            part = aboard if demand > aboard + self.tolerance else demand
            demand -= part
            unloading = self.type.service_time_per_unit * part * slowness
            if unloading:
                yield self.env.timeout(unloading)
            self.deliver(stop, part, unloading)
            if pickup:
                pickup = yield from self.collect(stop, pickup, slowness)
            self.log("round_trip", amount=demand or pickup, detail=None if demand else "pickup", target=stop.id)
            self.unfinished = Exchange(demand, pickup, demand, pickup, stop.unit_volume)
            yield from self.refill(stop, self.need(missing=demand), "round_trip")
            self.unfinished = None
            if self.is_stranded:
                break
            cost = self.cost(self.place, stop)
            duration = yield from self.drive_to(stop)
            self.log("arrive", cost=cost, cost_kind="failure", duration=duration, detail="round_trip")
            if stop.gaps:
                yield from self.wait_for_time_window(stop)
        return demand, pickup

    def pay_for_lateness(self, latest: float) -> None:
        lateness = self.env.now - latest
        if lateness > ON_TIME:
            self.log("late", cost=lateness * self.rules.late_cost, cost_kind="penalty", duration=lateness)

    def need(self, missing: float = 0.0) -> StockNeed:
        """Return the goods needed for the remaining stops, and for what is `missing` at the current customer."""
        if self.rules.stock is None:
            return StockNeed(self.capacity, self.capacity, self.capacity)
        return need_of(self.capacity, [*self.stops, *chain(*self.later_trips)], missing)

    def drive_home(self) -> Process:
        if self.place is not self.home:
            cost = self.cost(self.place, self.home)
            duration = yield from self.drive_to(self.home)
            if self.is_stranded:
                self.log("arrive", cost=cost, cost_kind="failure", duration=duration, detail="given_up")
            else:
                self.log("arrive", cost=cost, cost_kind="routing", duration=duration, detail="planned")

    def end_day(self) -> Process:
        """Drive home, pay any overtime, and put the remaining load back into stock. An open route ends where it is."""
        if self.type.return_to_depot:
            yield from self.drive_home()
        if self.day.has_operating_rules:
            self.pay_for_overtime()
        if self.rules.stock is not None:
            yield Turn(self.env, self.number)
            self.home.stock.take_back(self.number, self.load if self.type.return_to_depot else 0.0)
        self.log_finish()
        self.is_done = True

    def pay_for_overtime(self) -> None:
        """Charge the time after the shift's length, the vehicle's hours or its depot's closing, if it returns there."""
        shift_end = self.route.start + (self.rules.shift_length or math.inf)
        overtime = self.env.now - min(shift_end, self.route.limits.get("closing", math.inf))
        if overtime > ON_TIME:
            self.log("overtime", cost=overtime * self.rules.overtime_cost, cost_kind="penalty", duration=overtime)

    @property
    def stop_count(self) -> int:
        """The stops that count towards `max_stops`."""
        return len(self.route.stops)

    def broken_limits(self) -> Iterator[str]:
        """Yield the names of the route's limits that the day has exceeded."""
        duration = self.env.now - self.route.start
        reached = {
            "max_duration": duration,
            "closing": self.env.now,
            "shift_length": duration,
            "max_stops": self.stop_count,
        }
        for name, limit in self.route.limits.items():
            is_broken = exceeds(self.distance, limit) if name == "max_distance" else reached[name] - limit > ON_TIME
            if is_broken:
                yield name

    def log_start(self) -> None:
        self.log(
            "start",
            cost=self.type.cost,
            cost_kind="vehicles",
            amount=self.load,
            duration=self.route.planned_duration,
            detail=self.type.id,
            capacity=self.capacity,
            limits=" ".join(self.route.limits) or None,
        )

    def log_stops_without_order(self) -> None:
        detail = None if self.route.trips else "stays_home"
        for stop in self.planned.stops:
            if not stop.has_order(self.day.demands, self.day.pickups):
                self.log("skip", detail=detail, target=stop.id)

    def log_finish(self) -> None:
        """Log the end of the day, with the distance driven, the driver's pay and the limits that were exceeded."""
        limits = " ".join(self.broken_limits()) if self.route.limits else ""
        if self.type.time_cost:
            duration = self.env.now - self.route.start
            pay = duration * self.type.time_cost
            self.log(
                "finish", cost=pay, cost_kind="time", duration=duration, limits=limits or None, distance=self.distance
            )
        else:
            self.log("finish", limits=limits or None, distance=self.distance)
