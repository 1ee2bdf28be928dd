"""An itinerary as the plain Python values that SimPy processes read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import ClassVar, NamedTuple

import numpy as np

from des.itinerary import Itinerary
from des.results.limits import limits_of
from lrpsim_jit import Array
from scenarios.model.fleet import Pool
from scenarios.routes.departures import outlines_of


class Leg(NamedTuple):
    distance: float
    duration: float


class Legs(dict[tuple[int, int], Leg]):
    """By origin and destination. Those within a route are there from the start, and others come on first use."""

    def __init__(self, itinerary: Itinerary) -> None:
        self._scenario = itinerary.model.scenario
        customers, depots = itinerary.customers, itinerary.depots
        self._add(np.r_[itinerary.previous, depots, customers], np.r_[customers, customers, depots])

    def __missing__(self, ends: tuple[int, int]) -> Leg:
        self._add(np.array(ends[:1]), np.array(ends[1:]))
        return self[ends]

    def _add(self, origins: Array, destinations: Array) -> None:
        distances = self._scenario.instance.distance(origins, destinations).astype(float).tolist()
        durations = self._scenario.travel_time(origins, destinations).astype(float).tolist()
        self.update(
            zip(zip(origins.tolist(), destinations.tolist(), strict=True), map(Leg, distances, durations), strict=True)
        )


@dataclass(frozen=True, slots=True)
class Stop:
    """What is known of a customer before the day, and so never a demand. `leg_cost` is from the stop before.

    `capacity` is what a full vehicle can usually hand over here, and `usual_bulk` the usual volume of each unit.
    `bulk` is the volume that each unit takes up today, which only differs on a recorded day.
    """

    kind: ClassVar[str] = "customer"
    node: int
    id: str
    vehicle: int
    capacity: float
    leg_cost: float
    earliest: float | None
    latest: float | None
    service_time: float
    expected_demand: float
    fuzzy: bool
    remaining_demand: float
    stops_left: int
    detour_cost: float
    round_trip_cost: float
    limit: float
    """The load below which the optimal policy restocks before this stop."""
    covered: float
    most: float
    largest: float
    """The most that the customer may ask for at this stop."""
    bulk: float
    usual_bulk: float
    volume_limit: float
    remaining_volume: float

    def usable(self, load: float, room: float) -> float:
        """What can be handed over here, with that much weight and volume left."""
        return min(load, room / self.bulk) if self.bulk else load

    def seems_usable(self, load: float, room: float) -> float:
        """Return what a driver expects to be able to hand over here, who does not know today's volumes."""
        return min(load, room / self.usual_bulk) if self.usual_bulk else load

    def demand(self, demands: Sequence[float]) -> float:
        """Its part of what the customer wants: what whole loads have not `covered`, up to its own `most`."""
        demand = demands[self.node] - self.covered
        return 0.0 if demand < 0 else demand if demand < self.most else self.most


Trip = tuple[Stop, ...]


class RoutePlan(NamedTuple):
    """It `lasts` so long if nothing holds it up. That is only known where time is paid."""

    vehicle: int
    type: Pool
    depot: str
    start: float
    limits: dict[str, float]
    trips: tuple[Trip, ...]
    lasts: float | None

    @property
    def stops(self) -> list[Stop]:
        return [stop for trip in self.trips for stop in trip]


def route_plans(itinerary: Itinerary) -> list[RoutePlan]:
    trips, plans = pairwise(itinerary.trips.tolist()), []
    scenario = itinerary.model.scenario
    outlines = outlines_of(scenario, itinerary.design.routes) if scenario.pays_time else []
    for vehicle, route in enumerate(itinerary.design.routes, 1):
        laid_out = tuple(_trip(itinerary, vehicle, next(trips)) for _ in route.trips)
        start, limits = itinerary.departures[vehicle - 1], limits_of(scenario, route)
        lasts = outlines[vehicle - 1].finish - min(start, outlines[vehicle - 1].start) if outlines else None
        plans.append(RoutePlan(vehicle, itinerary.vehicles[vehicle - 1], route.depot, start, limits, laid_out, lasts))
    return plans


def _trip(itinerary: Itinerary, vehicle: int, span: tuple[int, int]) -> Trip:
    scenario, stops, (start, end), visits = itinerary.model.scenario, itinerary.stops, span, []
    remaining = np.cumsum(itinerary.expected[start:end][::-1])[::-1].tolist()
    volumes = np.cumsum((itinerary.expected[start:end] * itinerary.actual_bulk[start:end])[::-1])[::-1].tolist()
    for k, node in enumerate(stops.customers[start:end].tolist(), start):
        customer = scenario.instance.customers[node]
        stop = Stop(
            node=node,
            id=customer.id,
            vehicle=vehicle,
            capacity=float(itinerary.full[k]),
            leg_cost=float(itinerary.legs[k]),
            earliest=customer.earliest,
            latest=customer.latest,
            service_time=float(scenario.service_times[node]),
            expected_demand=float(itinerary.expected[k]),
            fuzzy=scenario.demands[node].fuzzy,
            remaining_demand=remaining[k - start],
            stops_left=end - k,
            detour_cost=float(stops.detours[k]),
            round_trip_cost=float(stops.round_trips[k]),
            limit=float(stops.limits[k]),
            covered=float(itinerary.portions[k, 0]),
            most=float(itinerary.portions[k, 1]),
            largest=float(itinerary.largest[k]),
            bulk=float(itinerary.actual_bulk[k]),
            usual_bulk=float(itinerary.bulk[k]),
            volume_limit=float(itinerary.volume_limits[k]),
            remaining_volume=volumes[k - start],
        )
        visits.append(stop)
    return tuple(visits)


def todays_route(route: RoutePlan, demands: Sequence[float], legs: Legs, home: int) -> RoutePlan:
    """With only the stops that have an order, and the trips that have such a stop."""
    trips = (_shortened(trip, demands, legs, home, route.type.distance_cost) for trip in route.trips)
    return route._replace(trips=tuple(filter(None, trips)))


def _shortened(trip: Trip, demands: Sequence[float], legs: Legs, home: int, rate: float) -> Trip:
    kept, stops = [stop for stop in trip if stop.demand(demands) > 0], list[Stop]()
    for k, stop in enumerate(kept):
        before = kept[k - 1].node if k else home
        leg = legs[before, stop.node].distance * rate
        detour = legs[before, home].distance * rate + legs[home, stop.node].distance * rate - leg
        remaining = sum(later.expected_demand for later in kept[k:])
        volume = sum(later.expected_demand * later.bulk for later in kept[k:])
        stops.append(
            replace(
                stop,
                leg_cost=leg,
                detour_cost=detour,
                remaining_demand=remaining,
                remaining_volume=volume,
                stops_left=len(kept) - k,
            )
        )
    return tuple(stops)
