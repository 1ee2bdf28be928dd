"""A day in progress: its vehicles, its depots, its board, and what its events add up to so far."""

from functools import cached_property

import numpy as np

from des.processes.day import SimulatedDay
from des.processes.depots import OpenDepots
from des.processes.dispatch.board import Board
from des.processes.dispatch.facts import Facts
from des.processes.dispatch.looking import disruption_in
from des.processes.dispatch.sights import SeenDisruption
from des.processes.dispatch.vehicle import DispatchedVehicle
from des.processes.stops import TodaysRoute
from des.results.events import Event

_DECISIONS_PER_DAY = 200
_DECISIONS_PER_STOP = 50


class LiveDay:
    """What a dispatcher's state and a user's processes look at."""

    def __init__(
        self,
        day: SimulatedDay,
        depots: OpenDepots,
        routes: list[TodaysRoute],
        events: list[Event],
        facts: Facts,
    ) -> None:
        self.day = day
        self.depots = depots
        self.events = events
        self.facts = facts
        self.board = Board(day)
        self.vehicles = [DispatchedVehicle(day, depots, *pair, self.board, facts) for pair in routes]
        self.most_decisions = _DECISIONS_PER_DAY + _DECISIONS_PER_STOP * len(self.board.holders)
        self.decisions_left = self.most_decisions
        self._events_read = 0
        self._cost = 0.0
        self._disruptions: list[SeenDisruption] = []
        self._observe_known_orders()

    def _observe_known_orders(self) -> None:
        """Under daily routes all orders are known in the morning. With skip_without_order, the missing ones are."""
        day = self.day
        itinerary = self.facts.itinerary
        if itinerary.has_known_orders or day.scenario.skip_without_order:
            for node, demand in enumerate(day.demands):
                if itinerary.has_known_orders or not (demand or (day.pickups and day.pickups[node])):
                    self.board.observe(node)
        for order in itinerary.left_out:
            self.board.observed[self.facts.customer_node(order.customer)] += order.amount

    @cached_property
    def rng(self) -> np.random.Generator:
        return self.day.generator("dispatcher")

    @property
    def cost(self) -> float:
        self._read_new_events()
        return self._cost

    @property
    def disruptions(self) -> tuple[SeenDisruption, ...]:
        self._read_new_events()
        return tuple(self._disruptions)

    def _read_new_events(self) -> None:
        for event in self.events[self._events_read :]:
            self._cost += event.cost
            disruption = disruption_in(event)
            if disruption:
                self._disruptions.append(disruption)
        self._events_read = len(self.events)

    def skippable(self) -> list[int]:
        """Return the nodes of the customers that have an open stop."""
        return [stops[0].node for stops in self.board.by_customer.values()]

    def visitable(self, vehicle: DispatchedVehicle) -> list[int]:
        """Return the nodes of the customers that have an open stop, and that this vehicle may visit."""
        nodes = self.skippable()
        return list(filter(vehicle.may_visit, nodes)) if self.day.scenario.access.rules else nodes
