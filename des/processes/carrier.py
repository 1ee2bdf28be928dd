"""A vehicle's goods: how it gets them from a depot that can load it, hands them over, and collects pickups."""

from typing import Literal

from des.processes.day import Process, SimulatedDay
from des.processes.depots import OpenDepots, SimulatedDepot, Turn
from des.processes.hold import Exchange
from des.processes.stock import StockNeed
from des.processes.stops import RoutePlan, Stop
from des.processes.traveller import Place, Traveller
from des.results.tally import VISIT_ONLY
from scenarios.model.instance import TOLERANCE
from scenarios.routes.feasibility import exceeds

Recourse = Literal["detour", "round_trip"]
"""A refill on the way to a customer, or one from a customer whose demand is not aboard."""


class Carrier(Traveller):
    """A vehicle that loads and delivers. It `is_stranded` once it is empty and no depot can load it.

    `unit_cost` is the mean shipping cost of a unit of its load, by the depots that supplied the load.
    `stops` are those of the current trip for which the vehicle has not yet set out. During a round trip, `unfinished`
    is what is still to be delivered and collected at the customer.
    """

    def __init__(self, day: SimulatedDay, depots: OpenDepots, route: RoutePlan) -> None:
        self.depots = depots
        self.home = depots.by_id[route.depot]
        super().__init__(day, route, self.home)
        self.capacity = route.type.capacity
        self.tolerance = TOLERANCE * self.capacity
        self.unit_cost = self.home.unit_cost
        self.is_stranded = False
        self.stops: list[Stop] = []
        self.unfinished: Exchange | None = None

    @property
    def ahead(self) -> list[Exchange]:
        """What the driver expects on the rest of the trip."""
        later = [Exchange.at(stop) for stop in self.stops]
        return [self.unfinished, *later] if self.unfinished else later

    def deliver(self, stop: Stop, amount: float, duration: float) -> None:
        if stop.unit_volume:
            self.room = max(0.0, self.room - amount * stop.unit_volume)
        self.load = self.load - amount if amount < self.load else 0.0
        if self.hold:
            self.hold.make_space(stop, amount)
        cost = amount * self.unit_cost
        detail = VISIT_ONLY if stop.is_visit_only else None
        self.log("deliver", cost, "shipping" if cost else None, amount, duration, detail)

    def collect(self, stop: Stop, wanted: float, slowness: float) -> Process:
        """Take the `wanted` pickup aboard, or else as much as fits. Return what is left at the customer."""
        assert self.hold
        free = self.hold.collectable(stop)
        amount = free if wanted > free + self.tolerance else wanted
        duration = self.type.service_time_per_unit * amount * slowness
        if duration:
            yield self.env.timeout(duration)
        self.hold.collect(stop, amount)
        cost = amount * self.hold.unit_cost
        self.log("collect", cost, "shipping" if cost else None, amount, duration)
        return wanted - amount

    def can_finish(self, stop: Stop, demand: float, pickup: float) -> bool:
        """Tell whether the vehicle has the goods for a demand, and after that the space for a pickup."""
        if demand > stop.deliverable(self.load, self.room) + self.tolerance:
            return False
        return not self.hold or pickup <= self.hold.collectable(stop, demand) + self.tolerance

    def lose_sale(self, stop: Stop, amount: float, reason: str) -> None:
        cost = float(self.day.lost_sales.cost(stop.node, amount))
        detail = VISIT_ONLY if stop.is_visit_only else reason
        self.log("lost_sale", cost=cost, cost_kind="penalty", amount=amount, detail=detail, target=stop.id)

    def refill(
        self,
        stop: Stop,
        need: StockNeed,
        recourse: Recourse,
        is_first_loading: bool = False,
        depot: SimulatedDepot | None = None,
    ) -> Process:
        """Load for `stop` and the later stops: at `depot` or the home depot, or else wherever is possible soonest."""
        origin = self.place
        depot = depot or self.home
        needs_goods = self.needs_goods(stop)
        while True:
            if self.place is not depot:
                yield from self.drive_to_depot(depot, stop, recourse)
            if (yield from self.wait_to_be_loaded(depot, needs_goods)):
                self.take_goods(depot, need, is_first_loading)
                break
            can_go_on = recourse == "detour" and self.has_enough_from(stop)
            supplier = None if can_go_on else self.depots.next_supplier(depot, self.pace, needs_goods)
            if supplier is None:
                self.do_without_refill(depot, origin, stop, recourse)
                break
            self.log("turned_away", detail=depot.refusal, target=supplier.id)
            if supplier is depot:
                yield from self.wait_for_reopening(depot)
            else:
                depot = supplier
                is_first_loading = False
        if self.rules.stock is not None:
            self.claim_stock(need)

    def needs_goods(self, stop: Stop) -> bool:
        """Tell whether a depot must have goods to be of use. A vehicle that only comes to unload needs none."""
        if not self.hold:
            return True
        return self.unfinished.delivery > 0 if self.unfinished else not self.has_goods_from(stop)

    def drive_to_depot(self, depot: SimulatedDepot, stop: Stop, recourse: Recourse) -> Process:
        """Drive to a depot. A detour costs what it adds to the way to `stop`, whose planned leg counts as routing."""
        cost = self.cost(self.place, depot)
        if recourse == "detour":
            cost = cost + self.cost(depot, stop) - self.cost(self.place, stop)
        duration = yield from self.drive_to(depot)
        self.log("arrive", cost=cost, cost_kind="failure", duration=duration, detail=recourse)

    def wait_to_be_loaded(self, depot: SimulatedDepot, needs_goods: bool = True) -> Process:
        """Queue for a dock and stand there. Return False if the depot is closed or empty, or becomes so meanwhile."""
        if not self.day.has_operating_rules:
            return True
        harmless = (None,) if needs_goods else (None, "empty")
        yield Turn(self.env, self.number)
        if depot.refusal not in harmless:
            return False
        with depot.admit(self.number) as stay:
            queue_time = yield from stay.queue()
            if queue_time:
                self.log("queue", duration=queue_time)
            if depot.refusal not in harmless:
                return False
            yield from stay.stand(self.rules.loading_time)
        return depot.failure in harmless

    def take_goods(self, depot: SimulatedDepot, need: StockNeed, is_first_loading: bool) -> None:
        """Load this vehicle's share of the depot's stock. With pickups, unload them and leave space for the next."""
        stock = depot.stock
        share = stock.first_load(need) if is_first_loading else stock.later_load(self.number, self.load, need)
        most, self.room = self.capacity, self.type.max_volume
        if self.hold and (self.unfinished or self.stops):
            most, self.room = self.hold.goods_to_load(self.ahead)
        surplus = max(0.0, self.load - most)
        stock.amount += surplus
        self.load -= surplus
        amount = stock.hand_out(min(share, most) - self.load)
        if amount and depot.unit_cost != self.unit_cost:
            self.unit_cost = (self.unit_cost * self.load + depot.unit_cost * amount) / (self.load + amount)
        self.load = self.capacity if amount >= self.capacity - self.load else self.load + amount
        if self.hold:
            self.hold.unload(self.load, self.room, depot.unit_cost)
        duration = self.rules.loading_time if self.day.has_operating_rules else None
        self.log("refill", amount=amount - surplus, duration=duration, capacity=most if self.hold else None)

    def has_enough_from(self, stop: Stop) -> bool:
        """Tell whether the goods and the space cover what is expected from `stop` to the end of its trip."""
        has_space = not self.hold or self.hold.has_space_for(self.ahead or [Exchange.at(stop)])
        return self.has_goods_from(stop) and has_space and self.is_of_use_at(stop)

    def has_goods_from(self, stop: Stop) -> bool:
        return self.load + self.tolerance >= stop.remaining_demand and not exceeds(stop.remaining_volume, self.room)

    def is_of_use_at(self, stop: Stop) -> bool:
        """Tell whether the vehicle has anything to deliver at a stop, or has space where it is only to collect."""
        if stop.deliverable(self.load, self.room) > self.tolerance:
            return True
        return self.hold is not None and not stop.expected_demand and self.hold.collectable(stop) > self.tolerance

    def do_without_refill(self, depot: SimulatedDepot, origin: Place, stop: Stop, recourse: Recourse) -> None:
        """Go on with the present load, or give up if the vehicle can do nothing at the stop."""
        self.is_stranded = recourse == "round_trip" or not self.is_of_use_at(stop)
        correction = 0.0
        if self.is_stranded and recourse == "detour":  # the detour was charged as if it would end at the stop
            correction = self.cost(origin, stop) - self.cost(self.place, stop)
        self.log("turned_away", cost=correction, cost_kind="failure" if correction else None, detail=depot.refusal)

    def wait_for_reopening(self, depot: SimulatedDepot) -> Process:
        self.begin_wait(depot.reopens - self.env.now, reason="closed")
        yield depot.reopening

    def claim_stock(self, need: StockNeed) -> None:
        """Reserve at the home depot what the vehicle expects to deliver beyond its load."""
        self.home.stock.claims[self.number] = 0.0 if self.is_stranded else max(0.0, need.expected - self.load)
