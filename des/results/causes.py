"""Attribute a day's recourse and penalty costs to their causes.

The driving for a refill is charged to the demands that emptied the vehicle, or to the pickups that filled it. Whatever
follows a depot's refusal is charged to that depot's outage or empty stock. Lateness, overtime and the pay for time
beyond the plan are shared among the delays that the vehicle has met. What these delays do not explain is charged to the
pace of driving and serving. If delays make a vehicle miss a time window, the wait for the next one adds to them.

The events suffice, except for what only the plan knows: how long an order usually takes to unload, and whether a
vehicle was to wait for a time window. Without the scenario, the unloading of a large order counts as a slow pace.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from des.results.events import Event
from scenarios.model.scenario import Scenario

EXTRA = ("failure", "penalty")
"""The kinds of cost that come on top of the plan."""

_NOISE = 1e-9

Key = tuple[str, str]
"""A cause's kind and subject."""


class HighDemand(NamedTuple):
    """A demand, or a pickup, above the `usual` one.

    No event says what the `first` customer of a route was expected to order. For that customer, `usual` is the room
    that the other customers' expected demands leave in the vehicle.
    """

    customer: str
    amount: float
    usual: float
    first: bool


@dataclass
class Cause:
    """One reason why a day cost more than planned.

    `kind` is `demand`, `pickup`, `breakdown`, `break` or `pace` with a vehicle as the `subject`, `outage`, `hours`,
    `stock` or `queue` with a depot as the `subject`, or `capacity` for orders that the morning's plan left out.
    The kind `dispatcher` is for the orders that a dispatcher gave up, and the waits that it ordered.
    `event` is the index of the event at which the cause first shows.
    `effects` are the cause's costs in travel, lost sales, lateness, overtime and paid time.
    `demands` are the unusually high demands behind the cause, the highest first. For `pickup`, they are pickups.
    """

    kind: str
    subject: str
    event: int
    effects: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))
    demands: list[HighDemand] = field(default_factory=list)

    @property
    def cost(self) -> float:
        return sum(self.effects.values())


def causes_of(events: Sequence[Event], scenario: Scenario | None = None) -> list[Cause]:
    """Return the causes of a day's extra costs, the most expensive first.

    Their costs add up to the day's recourse and penalty costs, plus the pay for its delays.
    """
    causes: dict[Key, Cause] = {}
    vehicles: dict[int, _VehicleAccount] = {}
    largest_load = max((event.load or 0 for event in events), default=0)
    plan = _Plan(scenario, events) if scenario else None
    in_outage = {event.node or "" for event in events if event.event == "outage"}
    for index, event in enumerate(events):
        if event.event == "outage":
            depot = event.node or ""
            in_outage.add(depot)
            causes.setdefault(("outage", depot), Cause("outage", depot, index))
        elif event.event == "reopen":
            in_outage.discard(event.node or "")
        elif event.event in ("lost_sale", "correction") and event.vehicle is None:
            kind = "capacity" if event.detail in ("left_out", "cut") else "dispatcher"
            causes.setdefault((kind, ""), Cause(kind, "", index)).effects["lost sales"] += event.cost
        elif event.vehicle is not None and event.event != "skip":
            if event.vehicle not in vehicles:
                capacity = event.capacity or largest_load
                vehicles[event.vehicle] = _VehicleAccount(event, causes, capacity, plan, in_outage)
            vehicles[event.vehicle].follow(index, event)
    costly = (cause for cause in causes.values() if abs(cause.cost) > _NOISE)
    return sorted(costly, key=lambda cause: -cause.cost)


class _Plan:
    """What the plan assumes about a day, and no event says."""

    def __init__(self, scenario: Scenario, events: Sequence[Event]) -> None:
        self._scenario = scenario
        self._instance = scenario.instance
        self._demands = defaultdict[str, float](float)
        for event in events:
            if event.event == "arrive" and event.node and event.amount:
                self._demands[event.node] += event.amount

    def time_per_unit(self, vehicle_type: str | None) -> float:
        return self._instance.vehicle_types[vehicle_type].service_time_per_unit

    def usual_amount(self, customer: str, amount: float) -> float:
        """Return what was planned for a stop that took `amount`. A split delivery's stops share the plan pro rata."""
        if self._scenario.is_daily:  # the morning's plan knew the order
            return amount
        nominal = float(self._scenario.nominal[self._instance.customer_nodes[customer]])
        return nominal * amount / self._demands[customer] if self._demands[customer] else nominal

    def usual_pickup(self, customer: str) -> float:
        return float(self._scenario.ordering.expected_pickups[self._instance.customer_nodes[customer]])

    def may_wait_at(self, customer: str) -> bool:
        known = self._instance.customers[self._instance.customer_nodes[customer]]
        return bool(known.earliest or known.time_windows)


class _VehicleAccount:
    """Follows one vehicle's events, and charges its extra costs to the day's `causes`.

    The caller keeps `in_outage` up to date. Any other depot that is closed is outside its hours.
    """

    def __init__(
        self, start: Event, causes: dict[Key, Cause], capacity: float, plan: _Plan | None, in_outage: set[str]
    ) -> None:
        self.causes = causes
        self.in_outage = in_outage
        self.plan = plan
        self.capacity = capacity
        self.number = str(start.vehicle)
        self.planned_duration = start.duration
        self.index = 0  # of the current event

        self.last_load = start.load or 0.0  # after the last loading
        self.wanted_load = capacity  # at the last loading. It is less where space was left for pickups
        self.last_depot = start.node or ""
        self.last_diversion: Key | None = None  # why the last loading was at another depot than intended
        self.usable_load = 0.0  # at the next stop, by weight and volume

        self.refill_cause: Key | None = None  # why the vehicle turned to a depot
        self.blamed: Key | None = None  # what holds the vehicle up now
        self.last_blamed: Key | None = None  # for the latest drive to refill, whose cost may yet be corrected
        self.delays: defaultdict[Key, float] = defaultdict(float)
        self.standing_time = 0.0  # for repairs and breaks on the current leg
        self.may_have_planned_waits = plan is None

        self.time_per_unit = plan.time_per_unit(start.detail) if plan else 0.0
        self.extra_unloading = 0.0  # the time beyond the plan's, since the last wait. Small orders make it negative
        self.planned_amount = 0.0  # at the current stop, until its first delivery
        self.large_orders: list[HighDemand] = []

        self.expected_demands: dict[str, float] = {}
        self.demands: dict[str, float] = {}
        self.expected_pickups: dict[str, float] = {}
        self.pickups: dict[str, float] = {}
        self.arrival_indices: dict[str, int] = {}

    def follow(self, index: int, event: Event) -> None:
        """Take the vehicle's next event into account."""
        self.index = index
        duration = event.duration or 0.0
        place = event.node or ""
        match event.event:
            case "decision" if (event.detail or "").endswith("_unload"):
                self.expected_pickups[event.target or ""] = event.expected_demand or 0
            case "detour" | "round_trip" if event.detail == "pickup":
                self.refill_cause = self.blamed = self._why_full(event)
            case "collect":
                self._collect(place, event.amount or 0.0, duration)
            case "decision":
                self.expected_demands[event.target or ""] = event.expected_demand or 0
                self.usable_load = event.amount or 0.0
            case "action" if event.detail == "visit":
                self.expected_demands[event.target or ""] = event.expected_demand or 0
            case "correction" if event.cost_kind in EXTRA:
                self._charge(self.last_blamed or self._cause("dispatcher", ""), "travel", event.cost)
            case "wait" if event.detail == "dispatcher":
                self._delay(self._cause("dispatcher", ""), duration)
            case "lost_sale" if event.detail == "skipped" or self.blamed is None:
                self._charge(self._cause("dispatcher", ""), "lost sales", event.cost)
            case "detour" | "round_trip":
                self.refill_cause = self.blamed = self._why_short(event)
            case "turned_away":
                if self.blamed == self.refill_cause and event.target != event.node:  # waiting adds no driving
                    why_closed = "outage" if place in self.in_outage else "hours"
                    self.blamed = self._cause(why_closed if event.detail == "closed" else "stock", place)
                    self._note_high_demands(self.blamed)
                self._charge(self.refill_cause or self.blamed, "travel", event.cost)
            case "arrive" if event.node_kind == "depot" and event.detail == "planned":
                self._end_trip()
            case "arrive":
                self._arrive(event)
            case "deliver":
                self.extra_unloading += self.time_per_unit * ((event.amount or 0.0) - self.planned_amount)
                self.planned_amount = 0.0
            case "refill":
                self.last_load = event.load or 0
                self.wanted_load = self.capacity if event.capacity is None else event.capacity
                self.last_depot = place
                self.last_diversion = self.blamed if self.blamed != self.refill_cause else None
                self._delay(self.refill_cause, duration)
            case "queue":
                self._delay(self._cause("queue", place), duration)
            case "breakdown":
                self._delay(self._cause("breakdown", self.number), duration)
                self.standing_time += duration
            case "break" if event.detail != "waiting":
                self._delay(self._cause("break", self.number), duration)
                self.standing_time += duration
            case "finish" if event.cost:
                self._share_extra_pay(event.cost / duration, duration)
            case "wait" if event.detail == "closed":
                self._delay(self._cause("outage" if ("outage", place) in self.causes else "hours", place), duration)
            case "wait":
                self._wait_for_time_window(duration, missed_by=event.amount)
            case "late" | "overtime":
                self._share_among_delays("lateness" if event.event == "late" else "overtime", event.cost, duration)
            case "lost_sale":
                self._charge(self.blamed, "lost sales", event.cost)

    def _wait_for_time_window(self, duration: float, missed_by: float | None) -> None:
        """Add the wait to the delays if they made the vehicle miss an earlier time window.

        Otherwise the vehicle would be no further along without its delays, so they explain nothing from here on.
        """
        delays = self._delays_so_far() if missed_by else {}
        explained = sum(delays.values())
        self.delays.clear()
        self.extra_unloading = 0.0
        self.large_orders.clear()
        if missed_by and explained > missed_by - _NOISE:
            for key, delay in delays.items():
                self._delay(key, delay + duration * delay / explained)

    def _end_trip(self) -> None:
        self.standing_time = 0.0
        self.expected_demands = {}
        self.demands = {}
        self.expected_pickups = {}
        self.pickups = {}

    def _collect(self, customer: str, amount: float, duration: float) -> None:
        """Note a pickup. The time that it takes beyond the usual one is a delay."""
        before = self.pickups.get(customer, 0.0)
        self.pickups[customer] = before + amount
        if self.plan and duration:
            unusual = min(amount, before + amount - self.plan.usual_pickup(customer))
            if unusual > _NOISE:
                key = self._cause("pickup", self.number)
                self._delay(key, self.time_per_unit * unusual)
                self._add_high_demands(key, self._seen_pickups(self.pickups))

    def _why_full(self, event: Event) -> Key:
        """Return the cause of a trip to unload, with the trip's unusually large pickups."""
        key = self._cause("pickup", self.number)
        customer = event.target or ""
        left_behind = {customer: self.pickups.get(customer, 0.0) + event.amount} if event.amount else {}
        self._add_high_demands(key, self._seen_pickups(self.pickups | left_behind))
        return key

    def _seen_pickups(self, pickups: dict[str, float]) -> list[HighDemand]:
        if self.plan:
            return [HighDemand(id_, amount, self.plan.usual_pickup(id_), False) for id_, amount in pickups.items()]
        expected = self.expected_pickups
        return [HighDemand(id_, amount, expected[id_], False) for id_, amount in pickups.items() if id_ in expected]

    def _arrive(self, event: Event) -> None:
        if event.cost_kind in EXTRA:
            self.last_blamed = self.blamed
            self._charge(self.blamed, "travel", event.cost)
            self._delay(self.blamed, (event.duration or 0) - self.standing_time)
        self.standing_time = 0.0
        if event.node_kind == "customer":
            self.refill_cause = self.blamed = None
            if event.amount is not None:
                self.demands[event.node or ""] = event.amount
                self.arrival_indices[event.node or ""] = self.index
                self._compare_with_plan(event.node or "", event.amount)

    def _compare_with_plan(self, customer: str, amount: float) -> None:
        if self.plan is None:
            return
        self.may_have_planned_waits |= self.plan.may_wait_at(customer)
        self.planned_amount = self.plan.usual_amount(customer, amount)
        if self.time_per_unit and amount > self.planned_amount + _NOISE:
            self.large_orders.append(HighDemand(customer, amount, self.planned_amount, first=False))

    def _delays_so_far(self) -> dict[Key, float]:
        """Return the delays since the last wait, including the time that large orders took to unload."""
        delays = {key: delay for key, delay in self.delays.items() if delay > 0}
        if self.extra_unloading > _NOISE and self.large_orders:
            key = self._cause("demand", self.number)
            self._add_high_demands(key, self.large_orders)
            delays[key] = delays.get(key, 0.0) + self.extra_unloading
        return delays

    def _why_short(self, event: Event) -> Key:
        """Return the cause of a refill: the last loading if a full vehicle would have sufficed, or else the demand."""
        load = event.load or 0
        missing = event.amount or self.expected_demands.get(event.target or "", 0) - load
        is_short_of_volume = event.volume is not None and load > (_NOISE if event.amount else self.usable_load + _NOISE)
        was_loaded_too_little = self.wanted_load - self.last_load > max(missing, _NOISE)
        if was_loaded_too_little and not is_short_of_volume:
            key = self.last_diversion or self._cause("stock", self.last_depot)
        else:
            key = self._cause("demand", self.number)
        self._note_high_demands(key)
        return key

    def _note_high_demands(self, key: Key) -> None:
        """Add the trip's unusually high demands to a cause."""
        kind, _ = key
        if kind in ("outage", "hours"):
            return
        expected = self.expected_demands
        room = max(0.0, self.capacity - sum(expected.values()))
        seen = (
            HighDemand(customer, demand, expected.get(customer, room), customer not in expected)
            for customer, demand in self.demands.items()
        )
        self._add_high_demands(key, seen)

    def _add_high_demands(self, key: Key, seen: Iterable[HighDemand]) -> None:
        cause = self.causes[key]
        high = {demand.customer: demand for demand in (*cause.demands, *seen) if demand.amount > demand.usual + _NOISE}
        cause.demands = sorted(high.values(), key=lambda demand: demand.usual - demand.amount)
        if cause.kind in ("demand", "pickup") and high:
            cause.event = self.arrival_indices[cause.demands[0].customer]

    def _cause(self, kind: str, subject: str) -> Key:
        """Register a cause at the current event if it is new, and return its key."""
        self.causes.setdefault((kind, subject), Cause(kind, subject, self.index))
        return kind, subject

    def _delay(self, key: Key | None, duration: float) -> None:
        if key:
            self.delays[key] += duration

    def _charge(self, key: Key | None, effect: str, cost: float) -> None:
        """Charge a cost to a cause, or to the vehicle's pace if there is none."""
        if abs(cost) > _NOISE:
            self.causes[key or self._cause("pace", self.number)].effects[effect] += cost

    def _share_extra_pay(self, rate: float, duration: float) -> None:
        """Share the pay for the time beyond the plan among the delays.

        Breaks do not count as delays here: the plan has its own, and any further break results from slowness.
        A delay costs pay even if the day was quicker elsewhere, unless it may have taken the place of a planned wait.
        """
        delays = {key: delay for key, delay in self._delays_so_far().items() if key[0] != "break"}
        explained = sum(delays.values())
        saved_by_small_orders = max(0.0, -self.extra_unloading)
        extra_time = max(0.0, duration + saved_by_small_orders - (self.planned_duration or duration))
        if not self.may_have_planned_waits:
            extra_time = max(extra_time, explained)
        for key, delay in delays.items():
            self._charge(key, "paid time", rate * delay * min(1.0, extra_time / explained))
        self._charge(None, "paid time", rate * max(0.0, extra_time - explained - _NOISE))

    def _share_among_delays(self, effect: str, cost: float, duration: float) -> None:
        """Share the cost of lateness or overtime among the delays so far, in proportion to their lengths."""
        delays = self._delays_so_far()
        explained = sum(delays.values())
        whole = max(duration, explained, _NOISE)
        for key, delay in delays.items():
            self._charge(key, effect, cost * delay / whole)
        self._charge(None, effect, cost * (1 - explained / whole))
