"""An itinerary as the plain Python values that SimPy processes read."""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from des.itinerary import Itinerary
from lrpsim_jit import Array


class Leg(NamedTuple):
    cost: float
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
        costs = self._scenario.instance.cost(origins, destinations).astype(float).tolist()
        durations = self._scenario.travel_time(origins, destinations).astype(float).tolist()
        self.update(
            zip(zip(origins.tolist(), destinations.tolist(), strict=True), map(Leg, costs, durations), strict=True)
        )


@dataclass(frozen=True, slots=True)
class Stop:
    """What is known of a customer before the day, and so never a demand. `leg` comes from the stop before."""

    kind: ClassVar[str] = "customer"
    node: int
    id: str
    vehicle: int
    leg: Leg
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


class RoutePlan(NamedTuple):
    """`load` is nominal."""

    vehicle: int
    depot: str
    load: float
    stops: tuple[Stop, ...]


def route_plans(itinerary: Itinerary, legs: Legs) -> list[RoutePlan]:
    scenario, stops, plans = itinerary.model.scenario, itinerary.stops, []
    for vehicle, route in enumerate(itinerary.design.routes, 1):
        start, end = stops.starts[vehicle - 1 : vehicle + 1].tolist()
        demands = scenario.nominal[stops.customers[start:end]]
        remaining, visits = np.cumsum(demands[::-1])[::-1].tolist(), []
        for k, node in enumerate(stops.customers[start:end].tolist(), start):
            customer = scenario.instance.customers[node]
            stop = Stop(
                node=node,
                id=customer.id,
                vehicle=vehicle,
                leg=legs[int(itinerary.previous[k]), node],
                earliest=customer.earliest,
                latest=customer.latest,
                service_time=float(scenario.service_times[node]),
                expected_demand=float(scenario.nominal[node]),
                fuzzy=scenario.demands[node].fuzzy,
                remaining_demand=remaining[k - start],
                stops_left=end - k,
                detour_cost=float(stops.detours[k]),
                round_trip_cost=float(stops.round_trips[k]),
                limit=float(stops.limits[k]),
            )
            visits.append(stop)
        plans.append(RoutePlan(vehicle, route.depot, float(np.cumsum(demands)[-1]), tuple(visits)))
    return plans
