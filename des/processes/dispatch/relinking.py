"""Stops that a dispatcher has put into another order or on another vehicle, with what follows from that."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from des.itinerary import Itinerary
from des.processes.drivers import Driver, driver_for
from des.processes.stops import Legs, RoutePlan, Stop, linked_first, trip_of
from scenarios.model.design import Route
from scenarios.model.instance import TOLERANCE

_POLICIES_BY_ROUTE = ("optimal", "credibility", "fuzzy")
_MOST_REMEMBERED = 50_000


class Briefing(NamedTuple):
    """A stop as a policy sees it, and the drivers that decide before it on refilling and on unloading."""

    stop: Stop
    driver: Driver
    unloading_driver: Driver | None


class Relinker:
    """Gives the first of a vehicle's stops the fields that depend on the vehicle and on the order of its stops."""

    def __init__(self, itinerary: Itinerary, legs: Legs) -> None:
        self._itinerary = itinerary
        self._instance = itinerary.model.scenario.instance
        self._legs = legs
        self._full_loads: dict[str | None, list[float]] = {}
        self._briefings: dict[tuple[object, ...], Briefing] = {}
        self.needs_briefings = itinerary.model.scenario.policy in _POLICIES_BY_ROUTE
        """Whether the policy's thresholds depend on the vehicle or on the order of its stops."""

    def first_of(self, stops: Sequence[Stop], route: RoutePlan, origin: int) -> Stop:
        """Return the first of the stops, as the vehicle of `route` finds it when it comes from the node `origin`."""
        pool = route.type
        if pool.id not in self._full_loads:
            self._full_loads[pool.id] = self._instance.holds(pool.capacity, pool.max_volume).tolist()
        node = stops[0].node
        home = self._instance.depot_nodes[route.depot]
        round_trip = self._legs[node, home].distance + self._legs[home, node].distance
        return linked_first(
            stops,
            self._legs,
            origin,
            home,
            pool.distance_cost,
            vehicle=route.vehicle,
            capacity=self._full_loads[pool.id][node],
            round_trip_cost=round_trip * pool.distance_cost,
        )

    def briefing(self, first: Stop, stops: Sequence[Stop], route: RoutePlan, origin: Stop) -> Briefing:
        """Return the `first` of the stops with the policy's thresholds for their present order."""
        customers = (origin.id, *(stop.id for stop in stops))
        key = route.type.id, route.depot
        if (*key, customers) not in self._briefings:
            if len(self._briefings) > _MOST_REMEMBERED:
                self._briefings.clear()
            for position, briefing in enumerate(self._briefings_for(customers, route)):
                self._briefings[*key, customers[position:]] = briefing
        briefing = self._briefings[*key, customers]
        return briefing._replace(stop=self._with_thresholds(first, briefing.stop))

    def _briefings_for(self, customers: tuple[str, ...], route: RoutePlan) -> list[Briefing]:
        """Lay the customers out as a route of their own, and return a briefing for each but the first."""
        planned = self._itinerary
        design = replace(planned.design, routes=(Route(route.depot, customers, route.type.id),))
        itinerary = Itinerary(planned.model, design, is_checked=True).under_policy(planned.policy)
        drivers = driver_for(itinerary), driver_for(itinerary.mirror) if itinerary.mirror else None
        return [Briefing(stop, *drivers) for stop in trip_of(itinerary, route.vehicle, 1, len(customers))]

    def _with_thresholds(self, stop: Stop, laid_out: Stop) -> Stop:
        """Take over the thresholds. Before a part of a split delivery, the driver needs that part's expected load."""
        load = laid_out.load_threshold
        volume = laid_out.volume_threshold
        if stop.expected_demand != laid_out.expected_demand and self._itinerary.policy != "reactive":
            load = min(stop.expected_demand, stop.capacity) - TOLERANCE * stop.capacity
            volume = load * stop.usual_unit_volume
        mirror = stop.mirror and laid_out.mirror and self._with_thresholds(stop.mirror, laid_out.mirror)
        return replace(stop, row=laid_out.row, load_threshold=load, volume_threshold=volume, mirror=mirror)
