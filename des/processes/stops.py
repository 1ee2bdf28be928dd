"""An itinerary as the plain Python values that SimPy processes read."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from des.itinerary import Itinerary
from des.results.limits import limits_of
from lrpsim_jit import Array
from scenarios.model.fleet import Pool
from scenarios.model.operations import ON_TIME
from scenarios.routes.departures import outlines_of


@dataclass(slots=True, order=True)
class Leg:
    distance: float
    duration: float


class Legs(dict[tuple[int, int], Leg]):
    """The legs by origin and destination. Those within a route are computed at once, and others on first use."""

    def __init__(self, itinerary: Itinerary) -> None:
        self._scenario = itinerary.model.scenario
        customers = itinerary.customers
        depots = itinerary.depots
        self._add(np.r_[itinerary.previous, depots, customers], np.r_[customers, customers, depots])

    def __missing__(self, ends: tuple[int, int]) -> Leg:
        self._add(np.array(ends[:1]), np.array(ends[1:]))
        return self[ends]

    def _add(self, origins: Array, destinations: Array) -> None:
        ends = zip(origins.tolist(), destinations.tolist(), strict=True)
        distances = self._scenario.instance.distance(origins, destinations).astype(float).tolist()
        durations = self._scenario.timing.travel_time(origins, destinations).astype(float).tolist()
        self.update(zip(ends, map(Leg, distances, durations), strict=True))


@dataclass(frozen=True, slots=True, eq=False)
class Stop:
    """A planned visit to a customer. It holds what is known before the day, and so not the day's demand."""

    node: int
    id: str
    row: int
    """The stop's place in the itinerary's arrays."""
    vehicle: int
    capacity: float
    """What a full vehicle can usually hand over here."""
    earliest: float | None
    latest: float | None
    gaps: tuple[tuple[float, float], ...]
    """When the customer closes and reopens between `earliest` and `latest`."""
    service_time: float
    expected_demand: float
    largest_demand: float
    expected_pickup: float
    mirror: "Stop | None"
    """With pickups, the same stop with its pickup as its demand. A policy decides by it whether to unload early."""
    fuzzy: bool
    is_visit_only: bool
    covered: float
    """In a split delivery, the part of the customer's demand that other stops cover first."""
    max_delivery: float
    """In a split delivery, the most that this stop covers."""
    unit_volume: float
    """The volume per unit today. It differs from `usual_unit_volume` only on a recorded day."""
    usual_unit_volume: float
    round_trip_cost: float
    load_threshold: float
    """The optimal policy restocks before this stop if the load is below this, or the room below `volume_threshold`."""
    volume_threshold: float

    # These fields follow from the order of the trip's stops.
    leg_cost: float
    detour_cost: float
    depot_distance: float
    """The distance to the depot from the place before the stop."""
    remaining_demand: float
    remaining_volume: float
    stops_left: int

    kind: str = field(default="customer", init=False)

    def deliverable(self, load: float, room: float) -> float:
        """Return what can be handed over here, with that much weight and volume left."""
        return min(load, room / self.unit_volume) if self.unit_volume else load

    def usually_deliverable(self, load: float, room: float) -> float:
        """Return what a driver expects to be able to hand over here, who does not know today's volumes."""
        return min(load, room / self.usual_unit_volume) if self.usual_unit_volume else load

    def opening_for(self, arrival: float) -> float:
        """Return when the first time window opens that is not over on arrival, or else the last."""
        opening = self.earliest or 0.0
        for closes, reopens in self.gaps:
            if arrival - closes > ON_TIME:
                opening = reopens
        return opening

    def closed_for(self, arrival: float) -> float | None:
        """Return how long ago a time window has closed, or None unless the arrival is between two of them."""
        return next((arrival - closes for closes, reopens in self.gaps if closes < arrival < reopens), None)

    def pickup(self, pickups: Sequence[float]) -> float:
        """Return this stop's part of the customer's pickup. `pickups` are empty in a scenario without any."""
        return self.demand(pickups) if pickups else 0.0

    def has_order(self, demands: Sequence[float], pickups: Sequence[float]) -> bool:
        return self.demand(demands) > 0 or self.pickup(pickups) > 0

    def demand(self, demands: Sequence[float]) -> float:
        """Return this stop's part of the customer's demand."""
        demand = demands[self.node] - self.covered
        if demand < 0:
            return 0.0
        return demand if demand < self.max_delivery else self.max_delivery


Trip = tuple[Stop, ...]


class RoutePlan(NamedTuple):
    """One vehicle's planned day. `planned_duration` assumes no delays, and is None unless time is paid."""

    vehicle: int
    type: Pool
    depot: str
    start: float
    limits: dict[str, float]
    trips: tuple[Trip, ...]
    planned_duration: float | None

    @property
    def stops(self) -> list[Stop]:
        return [stop for trip in self.trips for stop in trip]


TodaysRoute = tuple[RoutePlan, RoutePlan]
"""A planned route, and the part of it that is driven today."""


def route_plans(itinerary: Itinerary) -> list[RoutePlan]:
    """Return the plan of each route. Vehicles are numbered from 1."""
    scenario = itinerary.model.scenario
    outlines = outlines_of(scenario, itinerary.design.routes) if scenario.timing.pays_time else []
    spans = pairwise(itinerary.trips.tolist())
    plans = []
    for k, route in enumerate(itinerary.design.routes):
        start = itinerary.departures[k]
        plan = RoutePlan(
            vehicle=k + 1,
            type=itinerary.vehicles[k],
            depot=route.depot,
            start=start,
            limits=limits_of(scenario, route),
            trips=tuple(trip_of(itinerary, k + 1, *next(spans)) for _ in route.trips),
            planned_duration=outlines[k].finish - min(start, outlines[k].start) if outlines else None,
        )
        plans.append(plan)
    return plans


def trip_of(itinerary: Itinerary, vehicle: int, start: int, end: int) -> Trip:
    """Return the itinerary's stops from `start` to `end - 1`."""
    scenario = itinerary.model.scenario
    stops = itinerary.stops
    remaining_demands = _sums_to_the_end(itinerary.expected[start:end])
    remaining_volumes = _sums_to_the_end(itinerary.expected[start:end] * itinerary.actual_bulk[start:end])
    mirrors = trip_of(itinerary.mirror, vehicle, start, end) if itinerary.mirror else ()
    trip = []
    for k, node in enumerate(stops.customers[start:end].tolist(), start):
        customer = scenario.instance.customers[node]
        stop = Stop(
            node=node,
            id=customer.id,
            row=k,
            vehicle=vehicle,
            capacity=float(itinerary.full[k]),
            earliest=customer.earliest,
            latest=customer.latest,
            gaps=tuple(customer.gaps),
            service_time=float(scenario.timing.service_times[node]),
            expected_demand=float(itinerary.expected[k]),
            largest_demand=float(itinerary.largest[k]),
            expected_pickup=float(itinerary.expected_pickups[k]) if mirrors else 0.0,
            mirror=mirrors[k - start] if mirrors else None,
            fuzzy=scenario.ordering.demands[node].fuzzy,
            is_visit_only=bool(scenario.ordering.is_visit_only[node]),
            covered=float(itinerary.portions[k, 0]),
            max_delivery=float(itinerary.portions[k, 1]),
            unit_volume=float(itinerary.actual_bulk[k]),
            usual_unit_volume=float(itinerary.unit_volume[k]),
            round_trip_cost=float(stops.round_trips[k]),
            load_threshold=float(stops.limits[k]),
            volume_threshold=float(itinerary.volume_limits[k]),
            leg_cost=float(itinerary.legs[k]),
            detour_cost=float(stops.detours[k]),
            depot_distance=float(itinerary.depot_distances[k]),
            remaining_demand=remaining_demands[k - start],
            remaining_volume=remaining_volumes[k - start],
            stops_left=end - k,
        )
        trip.append(stop)
    return tuple(trip)


def _sums_to_the_end(values: Array) -> list[float]:
    return np.cumsum(values[::-1])[::-1].tolist()


def todays_route(
    route: RoutePlan, demands: Sequence[float], pickups: Sequence[float], legs: Legs, home: int
) -> RoutePlan:
    """Return the route with only the stops that have an order, and only the trips that have such a stop."""
    trips = []
    for trip in route.trips:
        ordering = [stop for stop in trip if stop.has_order(demands, pickups)]
        if ordering:
            trips.append(linked(ordering, legs, origin=home, home=home, distance_cost=route.type.distance_cost))
    return route._replace(trips=tuple(trips))


def linked(stops: Sequence[Stop], legs: Legs, origin: int, home: int, distance_cost: float) -> Trip:
    """Return the stops as the rest of a trip from the node `origin`, with the fields that follow from their order."""
    origins = [origin, *(stop.node for stop in stops)]
    return tuple(linked_first(stops[k:], legs, origins[k], home, distance_cost) for k in range(len(stops)))


def linked_first(
    stops: Sequence[Stop], legs: Legs, origin: int, home: int, distance_cost: float, **other_fields: Any
) -> Stop:
    """Return only the first of the `linked` stops."""
    stop = stops[0]
    mirror = None
    if stop.mirror:
        mirrors = [later.mirror for later in stops if later.mirror]
        mirror = linked_first(mirrors, legs, origin, home, distance_cost, **other_fields)
    leg_cost = legs[origin, stop.node].distance * distance_cost
    depot_distance = legs[origin, home].distance
    return replace(
        stop,
        mirror=mirror,
        leg_cost=leg_cost,
        detour_cost=depot_distance * distance_cost + legs[home, stop.node].distance * distance_cost - leg_cost,
        depot_distance=depot_distance,
        remaining_demand=sum([later.expected_demand for later in stops]),
        remaining_volume=sum([later.expected_demand * later.unit_volume for later in stops]),
        stops_left=len(stops),
        **other_fields,
    )
