"""An itinerary as the plain Python values that SimPy processes read."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from des.itinerary import Itinerary


class Leg(NamedTuple):
    cost: float
    duration: float


@dataclass(frozen=True, slots=True)
class Stop:
    """`leg` comes from the stop before. `outward` and `homeward` join the stop to its route's depot.

    It holds what is known before the day, and so never a demand.
    """

    node: int
    id: str
    leg: Leg
    outward: Leg
    homeward: Leg
    service_time: float
    vehicle: int
    expected_demand: float
    fuzzy: bool
    remaining_demand: float
    stops_left: int
    detour_cost: float
    round_trip_cost: float
    limit: float
    """The load below which the optimal policy restocks before this stop."""


class RoutePlan(NamedTuple):
    vehicle: int
    depot: str
    node: int
    stops: tuple[Stop, ...]


def route_plans(itinerary: Itinerary) -> list[RoutePlan]:
    scenario, stops, nodes = itinerary.model.scenario, itinerary.stops, itinerary.customers

    def legs(costs: Any, origins: Any, destinations: Any) -> list[Leg]:
        return list(map(Leg, costs.tolist(), scenario.travel_time(origins, destinations).astype(float).tolist()))

    planned = legs(itinerary.legs, itinerary.previous, nodes)
    outward, homeward = (
        legs(itinerary.outward, itinerary.depots, nodes),
        legs(itinerary.homeward, nodes, itinerary.depots),
    )
    plans = []
    for number, route in enumerate(itinerary.design.routes):
        start, end = stops.starts[number : number + 2].tolist()
        remaining = np.cumsum(scenario.nominal[nodes[start:end]][::-1])[::-1].tolist()
        visits = []
        for k, id_ in enumerate(route.customers, start):
            node = int(nodes[k])
            way = planned[k], outward[k], homeward[k], float(scenario.service_times[node]), number + 1
            demand = float(scenario.nominal[node]), scenario.demands[node].fuzzy, remaining[k - start], end - k
            recourse = float(stops.detours[k]), float(stops.round_trips[k]), float(stops.limits[k])
            visits.append(Stop(node, id_, *way, *demand, *recourse))
        plans.append(RoutePlan(number + 1, route.depot, int(itinerary.route_depots[number]), tuple(visits)))
    return plans
