"""An itinerary as the plain Python values that SimPy processes read."""

from typing import Any, NamedTuple

import numpy as np

from des.itinerary import Itinerary


class Leg(NamedTuple):
    cost: float
    duration: float


class Stop(NamedTuple):
    """`leg` comes from the stop before. `outward` and `homeward` join the stop to its route's depot."""

    node: int
    id: str
    leg: Leg
    outward: Leg
    homeward: Leg
    service_time: float
    detour_cost: float
    briefing: tuple[Any, ...]
    """The fields of the driver's Situation that are the same every day: all but the load and the time."""


class RoutePlan(NamedTuple):
    vehicle: int
    depot: str
    node: int
    stops: tuple[Stop, ...]


def route_plans(itinerary: Itinerary) -> list[RoutePlan]:
    scenario, stops, nodes = itinerary.model.scenario, itinerary.stops, itinerary.customers
    capacity = float(scenario.instance.capacity)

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
            node, detour = int(nodes[k]), float(stops.detours[k])
            demand = float(scenario.nominal[node]), scenario.demands[node].fuzzy, remaining[k - start]
            briefing = (capacity, number + 1, id_, *demand, end - k, detour, float(stops.round_trips[k]))
            service = float(scenario.service_times[node])
            visits.append(Stop(node, id_, planned[k], outward[k], homeward[k], service, detour, briefing))
        plans.append(RoutePlan(number + 1, route.depot, int(itinerary.route_depots[number]), tuple(visits)))
    return plans
