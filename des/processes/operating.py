"""A vehicle's day under operating rules: random times, docks, stock, outages, breakdowns, windows and shifts."""

import math
from collections import Counter
from statistics import NormalDist

import simpy

from des.processes.depots import Network, Site
from des.processes.stops import Leg, RoutePlan, Stop
from des.processes.vehicle import Process, Shift, Vehicle
from des.sampling.streams import Purpose


class OperatingVehicle(Vehicle):
    """With all rules off, it logs the same costs at the same times as a plain Vehicle."""

    def __init__(self, shift: Shift, route: RoutePlan, network: Network, morning_load: float) -> None:
        super().__init__(shift, route)
        self.network, self.rules, self.home = network, self.scenario.operations, network.sites[route.depot]
        self.node, self.load, self.morning_load = route.node, 0.0, morning_load
        self.stranded = False  # empty, with no depot left to load it
        self.driving, self.repairs_due = False, 0.0
        self.draws: Counter[tuple[Purpose, int]] = Counter()
        self.process = self.env.process(self.run())
        scheduled = [(b.start, b.duration) for b in self.rules.breakdowns if b.vehicle == self.number]
        odds = self.rules.breakdown_probability, self.rules.repair_time or 0
        for start, duration in (*scheduled, *network.mishap(Purpose.BREAKDOWN, self.number, *odds)):
            self.env.process(self.break_down(start, duration))

    def run(self) -> Process:
        self.start()
        for position, stop in enumerate(self.route.stops):
            if self.stranded:
                self.lose(stop, self.demands[stop.node], "unvisited")
                continue
            detour = position > 0 and self.should_restock(stop)
            if detour:
                self.note("detour", target=stop.id)
            if detour or position == 0:
                yield from self.fetch(stop, "detour", self.capacity if detour else self.morning_load)
            if self.stranded:
                self.lose(stop, self.demands[stop.node], "unvisited")
            else:
                duration = yield from self.drive(stop.node)
                self.reach(stop, Leg(stop.leg.cost, duration), "detour" if detour else "planned")
                yield from self.serve(stop)
        yield from self.go_home()

    def serve(self, stop: Stop) -> Process:
        customer = self.scenario.instance.customers[stop.node]
        if (early := (customer.earliest or 0) - self.env.now) > 0:
            self.note("wait", duration=early)
            yield self.env.timeout(early)
        wanted = self.demands[stop.node]
        while wanted > self.load + self.slack:
            wanted -= self.load
            self.deliver(self.load, 0.0)
            self.note("round_trip", amount=wanted, target=stop.id)
            yield from self.fetch(stop, "round_trip", self.capacity)
            if self.stranded:
                self.lose(stop, wanted, "short")
                return
            cost = self.network.leg(self.node, stop.node).cost
            duration = yield from self.drive(stop.node)
            self.arrive(stop.id, "customer", Leg(cost, duration), "failure", "round_trip")
        if customer.latest is not None and (late := self.env.now - customer.latest) > 1e-9:
            self.note("late", late * self.rules.late_cost, "penalty", duration=late)
        duration = self.vary(stop.service_time, self.rules.service_variation, Purpose.SERVICE, stop.node)
        yield self.env.timeout(duration)
        self.deliver(wanted, duration)

    def fetch(self, stop: Stop, errand: str, wanted: float) -> Process:
        """Load up to `wanted` at the own depot, or else at the nearest that can, before going on to `stop`."""
        site: Site | None = self.home
        while site is not None:
            if self.node != site.node:
                leg = self.network.leg
                cost = leg(self.node, site.node).cost
                if errand == "detour":  # what the way to the stop grows by; the planned leg is charged on arrival
                    cost += leg(site.node, stop.node).cost - leg(self.node, stop.node).cost
                duration = yield from self.drive(site.node)
                self.arrive(site.id, "depot", Leg(cost, duration), "failure", errand)
            refusal = yield from self.load_at(site, wanted)
            if refusal is None:
                return
            site, wanted = self.network.nearest_supplier(site.node), self.capacity
            self.note("turned_away", detail=refusal, target=site.id if site else None)
        self.stranded = self.load <= self.slack

    def load_at(self, site: Site, wanted: float) -> Process:
        """Queue for a dock and load. Returns why that failed, or None."""
        if site.refusal:
            return site.refusal
        came = self.env.now
        site.present.append(self.process)
        with site.docks.request() as dock:
            try:
                try:
                    yield dock
                finally:
                    if self.env.now > came and self.env.active_process is self.process:
                        self.note("queue", duration=self.env.now - came)
                if not site.refusal:
                    yield self.env.timeout(self.rules.loading_time)
            except simpy.Interrupt:
                return "closed"
        site.present.remove(self.process)
        if site.refusal:
            return site.refusal
        amount = min(site.stock, max(0.0, wanted - self.load))
        site.stock -= amount
        self.refill(amount, self.rules.loading_time)
        return None

    def drive(self, destination: int) -> Process:
        """Drive there, standing still for any repair on the way. Returns how long it took."""
        began, nominal = self.env.now, self.network.leg(self.node, destination).duration
        whole = left = self.vary(nominal, self.rules.travel_variation, Purpose.TRAVEL, self._key(destination))
        while left > 0:
            while self.repairs_due:
                repair, self.repairs_due = self.repairs_due, 0.0
                self.note("breakdown", amount=1 - left / whole, duration=repair)
                yield self.env.timeout(repair)
                self.note("repaired", amount=1 - left / whole)
            resumed, self.driving = self.env.now, True
            try:
                yield self.env.timeout(left)
                left, self.driving = 0, False
            except simpy.Interrupt:
                left -= self.env.now - resumed
        self.node = destination
        return self.env.now - began

    def _key(self, destination: int) -> int:
        """A leg's random number belongs to the customer at either end, so that other designs meet the same traffic."""
        return destination if destination < len(self.demands) else self.node

    def break_down(self, start: float, duration: float) -> Process:
        yield self.env.timeout(start)
        self.repairs_due += duration
        if self.driving:
            self.driving = False
            self.process.interrupt()

    def vary(self, mean: float, variation: float, purpose: Purpose, index: int) -> float:
        """A log-normal time with this mean and coefficient of variation."""
        if not variation:
            return mean
        self.draws[purpose, index] += 1
        score = NormalDist().inv_cdf(self.network.draw(purpose, index, self.draws[purpose, index])[0])
        sigma = math.sqrt(math.log1p(variation**2))
        return mean * math.exp(sigma * score - sigma**2 / 2)

    def lose(self, stop: Stop, amount: float, detail: str) -> None:
        self.note("lost_sale", amount * (self.rules.lost_sale_cost or 0), "penalty", amount, None, detail, stop.id)

    def go_home(self) -> Process:
        if self.node != self.home.node:
            cost = self.network.leg(self.node, self.home.node).cost
            duration = yield from self.drive(self.home.node)
            kind, detail = ("failure", "given_up") if self.stranded else ("routing", "planned")
            self.arrive(self.home.id, "depot", Leg(cost, duration), kind, detail)
        if self.rules.shift_length and (overtime := self.env.now - self.rules.shift_length) > 1e-9:
            self.note("overtime", overtime * self.rules.overtime_cost, "penalty", duration=overtime)
        self.home.stock += self.load
        self.note("finish")
