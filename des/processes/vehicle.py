"""A vehicle's day in the plain model, as a SimPy process."""

from collections.abc import Callable, Generator, Sequence
from typing import Any, NamedTuple

import simpy

from des.processes.drivers import Driver
from des.processes.stops import Leg, RoutePlan, Stop
from des.results.events import Event
from scenarios.instance import TOLERANCE
from scenarios.scenario import Scenario

Process = Generator[simpy.Event, Any, Any]

# Filling a named tuple directly takes a third of the time of calling its class, and events are the engine's main cost.
_new = tuple.__new__


class Shift(NamedTuple):
    """What all vehicles share on one day. `demands` must be looked at only on arrival."""

    env: simpy.Environment
    scenario: Scenario
    replication: int
    demands: Sequence[float]
    driver: Driver
    log: Callable[[Event], None]


class Vehicle:
    def __init__(self, shift: Shift, route: RoutePlan) -> None:
        self.env, self.scenario, self.replication, self.demands, self.driver, self.log = shift
        self.route, self.number = route, route.vehicle
        self.capacity = self.load = float(self.scenario.instance.capacity)
        self.slack = TOLERANCE * self.capacity
        self.unit_cost = self.scenario.unit_costs[route.depot]
        self.place, self.place_kind = route.depot, "depot"

    def run(self) -> Process:
        self.start()
        previous, timeout = None, self.env.timeout
        for stop in self.route.stops:
            if previous is not None and self.should_restock(stop):
                yield from self.detour(previous, stop)
            else:
                yield timeout(stop.leg.duration)
                self.reach(stop, stop.leg, "planned")
            wanted = self.demands[stop.node]
            while wanted > self.load + self.slack:
                wanted -= self.load
                yield from self.round_trip(stop, wanted)
            if stop.service_time:
                yield timeout(stop.service_time)
            self.deliver(wanted, stop.service_time)
            previous = stop
        yield timeout(stop.homeward.duration)
        self.arrive(self.route.depot, "depot", stop.homeward, "routing", "planned")
        self.note("finish")

    def detour(self, previous: Stop, stop: Stop) -> Process:
        """The extra cost is charged on the way to the depot, so that the planned leg's cost stays routing."""
        self.note("detour", target=stop.id)
        yield self.env.timeout(previous.homeward.duration)
        self.arrive(self.route.depot, "depot", Leg(stop.detour_cost, previous.homeward.duration), "failure", "detour")
        self.refill(self.capacity - self.load)
        yield self.env.timeout(stop.outward.duration)
        self.reach(stop, Leg(stop.leg.cost, stop.outward.duration), "detour")

    def round_trip(self, stop: Stop, missing: float) -> Process:
        self.deliver(self.load, 0.0)
        self.note("round_trip", amount=missing, target=stop.id)
        yield self.env.timeout(stop.homeward.duration)
        self.arrive(self.route.depot, "depot", stop.homeward, "failure", "round_trip")
        self.refill(self.capacity)
        yield self.env.timeout(stop.outward.duration)
        self.arrive(stop.id, "customer", stop.outward, "failure", "round_trip")

    def start(self) -> None:
        self.note("start", cost=float(self.scenario.instance.vehicle_cost), cost_kind="vehicles", amount=self.load)

    def refill(self, amount: float, duration: float | None = None) -> None:
        self.load = self.capacity if amount >= self.capacity - self.load else self.load + amount
        self.note("refill", amount=amount, duration=duration)

    def arrive(self, place: str, kind: str, leg: Leg, cost_kind: str, detail: str) -> None:
        self.place, self.place_kind = place, kind
        self.note("arrive", leg.cost, cost_kind, None, leg.duration, detail)

    # fmt: off
    def should_restock(self, stop: Stop) -> bool:
        now = self.env.now
        restock, rule, preference, threshold = self.driver(self.load, now, stop)
        self.log(_new(Event, (
            self.replication, now, "decision", self.number, self.place, "customer", self.load, 0.0, None, None, None,
            rule, stop.id, restock, stop.expected_demand, preference, threshold, stop.detour_cost, stop.round_trip_cost,
        )))
        return restock

    def reach(self, stop: Stop, leg: Leg, detail: str) -> None:
        """Arrive at a customer for the first time, and learn the demand."""
        self.place, self.place_kind = stop.id, "customer"
        self.log(_new(Event, (
            self.replication, self.env.now, "arrive", self.number, stop.id, "customer", self.load, leg.cost, "routing",
            self.demands[stop.node], leg.duration, detail, None, None, None, None, None, None, None,
        )))

    def deliver(self, amount: float, duration: float) -> None:
        self.load = load = self.load - amount if amount < self.load else 0.0
        cost = amount * self.unit_cost
        self.log(_new(Event, (
            self.replication, self.env.now, "deliver", self.number, self.place, "customer", load, cost,
            "shipping" if cost else None, amount, duration, None, None, None, None, None, None, None, None,
        )))

    def note(
        self, kind: str, cost: float = 0.0, cost_kind: str | None = None, amount: float | None = None,
        duration: float | None = None, detail: str | None = None, target: str | None = None,
    ) -> None:
        self.log(_new(Event, (
            self.replication, self.env.now, kind, self.number, self.place, self.place_kind, self.load, cost, cost_kind,
            amount, duration, detail, target, None, None, None, None, None, None,
        )))
    # fmt: on
