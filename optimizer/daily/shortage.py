"""What to leave out on a day when the depots or the fleet cannot carry everything."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from lrpsim_jit import Array
from scenarios.model.design import Route
from scenarios.model.instance import Customer
from scenarios.model.operations import ON_TIME
from scenarios.model.scenario import Scenario
from scenarios.routes.departures import outline
from scenarios.routes.feasibility import exceeds
from scenarios.routes.loads import depot_loads, stop_loads, trip_loads, trip_volumes
from scenarios.routes.violations import day_violations

_CRUMB = 1e-9  # of an order


def cut(scenario: Scenario, routes: Sequence[Route], spare_customers: bool) -> tuple[Array, bool]:
    """The customers' demands, less what these routes cannot carry for the first reason that there is.

    The flag says that no more was taken off than had to be. Something always is. To `spare_customers`, the largest
    orders are cut first, and otherwise those that are dearest to deliver.
    """
    stops = _Stops(scenario, routes, spare_customers)
    planned = stops.quantities()
    if (planned < scenario.nominal * (1 - _CRUMB)).any():  # the annealer had no vehicle for them
        return planned, False
    for step in (stops.fit_depots, stops.drop_barred, stops.fit_trips, stops.fit_days, stops.drop_smallest):
        step()
        if ((less := stops.quantities()) < planned).any():
            return less, step == stops.fit_depots and not scenario.has_fleet
    raise AssertionError("a day without orders is always feasible")


def rooms_for(scenario: Scenario, routes: Sequence[Route], customer: Customer) -> list[float]:
    """How much more for a customer the trips and their depots could hold: its own trip first, then the roomiest."""
    shipped, rooms = depot_loads(scenario, routes), list[tuple[bool, float]]()
    for route, loads, volumes in zip(routes, trip_loads(scenario, routes), trip_volumes(scenario, routes), strict=True):
        pool, goods = scenario.instance.vehicle_types[route.vehicle], scenario.offers[route.depot][0].capacity
        for trip, load, volume in zip(route.trips, loads, volumes, strict=True):
            by_volume = (pool.max_volume - volume) / customer.volume_per_unit if customer.volume_per_unit else np.inf
            rooms.append((customer.id in trip, min(pool.capacity - load, by_volume, goods - shipped[route.depot])))
    return [room for _, room in sorted(rooms, reverse=True)]


class _Stops:
    """The arrays go by stop, route after route."""

    def __init__(self, scenario: Scenario, routes: Sequence[Route], spare_customers: bool) -> None:
        self._scenario, self._routes, instance = scenario, routes, scenario.instance
        self._nodes = np.array([instance.customer_nodes[id_] for route in routes for id_ in route.customers], int)
        self._loads = stop_loads(scenario, routes)
        self._of_routes = _spans([len(route.customers) for route in routes])
        dearness = [cost for route in routes for cost in self._dearness(route)]
        self._urgency = self._loads.copy() if spare_customers else np.array(dearness)

    def quantities(self) -> Array:
        nominal = self._scenario.nominal
        sums = np.bincount(self._nodes, self._loads, len(nominal))
        return np.where(sums < _CRUMB * nominal, 0.0, np.where(sums > (1 - _CRUMB / 100) * nominal, nominal, sums))

    def _dearness(self, route: Route) -> list[float]:
        """For each unit: the way round by the stop, and a share of a full trip there."""
        instance, path = self._scenario.instance, np.array(self._scenario.instance.path(route))
        at = np.flatnonzero(path != path[0])
        before, here, after = path[at - 1], path[at], path[at + 1]
        detours = instance.distance(before, here) + instance.distance(here, after) - instance.distance(before, after)
        trips = 2 * instance.distance(path[:1], here) / instance.vehicle_types[route.vehicle].capacity
        return (detours / self._scenario.nominal[here] + trips).tolist()

    def _take_off(self, stops: Array, most: float, sizes: Array) -> None:
        """Until these stops take up no more than `most`, where each unit takes up its size."""
        if not exceeds(total := float(self._loads[stops] @ sizes), most):
            return
        excess = total - most
        for k in np.lexsort((-self._urgency[stops], -sizes)).tolist():
            if sizes[k] and excess > 0:
                amount = min(self._loads[stops[k]], excess / sizes[k])
                self._loads[stops[k]] -= amount
                excess -= amount * sizes[k]

    def fit_depots(self) -> None:
        homes = np.array([route.depot for route in self._routes for _ in route.customers], object)
        for depot in self._scenario.instance.depots:
            stops = np.flatnonzero(homes == depot.id)
            self._take_off(stops, depot.sizes[0].capacity, np.ones(len(stops)))

    def drop_barred(self) -> None:
        for route, stops in zip(self._routes, self._of_routes, strict=True):
            barred = {id_ for ids in self._scenario.access.barred_on(route).values() for id_ in ids}
            self._loads[stops[[id_ in barred for id_ in route.customers]]] = 0.0

    def fit_trips(self) -> None:
        scenario = self._scenario
        for route, of_route in zip(self._routes, self._of_routes, strict=True):
            pool = scenario.instance.vehicle_types[route.vehicle]
            for stops in np.split(of_route, route.reloads):
                self._take_off(stops, scenario.limit_of(pool.max_volume), scenario.instance.bulk[self._nodes[stops]])
                self._take_off(stops, scenario.limit_of(pool.capacity), np.ones(len(stops)))

    def fit_days(self) -> None:
        """A route that breaks a limit or a window loses the stop that mends most for its load, until it is sound."""
        for route, stops in zip(self._routes, self._of_routes, strict=True):
            kept = stops.tolist()
            while trouble := self._trouble(route, stops, kept):
                left = [self._trouble(route, stops, [other for other in kept if other != stop]) for stop in kept]
                worth = (trouble - np.array(left)) / np.maximum(self._loads[kept], 1e-300)
                self._loads[kept.pop(int(worth.argmax()))] = 0.0

    def _trouble(self, route: Route, stops: Array, kept: list[int]) -> float:
        if not kept:
            return 0.0
        scenario, ids = self._scenario, dict(zip(stops.tolist(), route.customers, strict=True))
        trips = ([ids[stop] for stop in trip.tolist() if stop in kept] for trip in np.split(stops, route.reloads))
        shorter = Route.of_trips(route.depot, trips, route.vehicle)
        day = outline(scenario, shorter, self._loads[kept].tolist())
        late = day.late if scenario.keeps_windows and day.late > ON_TIME else 0.0
        return late + sum(violation.excess for violation in day_violations(scenario, shorter, day))

    def drop_smallest(self) -> None:
        """For what no route shows by itself, such as the queue in the morning."""
        self._loads[np.where(self._loads > 0, self._loads, np.inf).argmin()] = 0.0


def _spans(lengths: list[int]) -> list[Array]:
    return [np.arange(start, end) for start, end in pairwise(accumulate(lengths, initial=0))]
