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
from scenarios.routes.loads import depot_loads, peak_load, stop_loads, stop_pickups, trip_loads, trip_volumes
from scenarios.routes.violations import day_violations

_NEGLIGIBLE_SHARE = 1e-9  # of an order


def cut(scenario: Scenario, routes: Sequence[Route], spare_customers: bool) -> tuple[Array, bool]:
    """Reduce the customers' demands to remove the first reason why these routes are infeasible.

    Return the reduced demands, and whether the cut is known to be minimal. Something is always cut. With
    `spare_customers` the largest orders are cut first, and otherwise those that are most expensive to deliver.
    With pickups, a result is the most that a customer may receive, and the most that it may hand over.
    """
    stops = _StopLoads(scenario, routes, spare_customers)
    planned = stops.quantities()
    if (planned < scenario.depot_demands * (1 - _NEGLIGIBLE_SHARE)).any():  # the annealer had no vehicle for them
        return planned, False
    for step in (stops.fit_depots, stops.drop_barred, stops.fit_trips, stops.fit_days, stops.drop_smallest):
        step()
        reduced = stops.quantities()
        if (reduced < planned).any():
            return reduced, step == stops.fit_depots and not scenario.traits.has_fleet
    raise AssertionError("a day without orders is always feasible")


def rooms_for(scenario: Scenario, routes: Sequence[Route], customer: Customer) -> list[float]:
    """Return how much more each trip and its depot could hold for a customer: its own trip first, then by room."""
    shipped = depot_loads(scenario, routes)
    rooms: list[tuple[bool, float]] = []
    for route, loads, volumes in zip(routes, trip_loads(scenario, routes), trip_volumes(scenario, routes), strict=True):
        pool = scenario.instance.vehicle_types[route.vehicle]
        goods = scenario.offers[route.depot][0].capacity
        for trip, load, volume in zip(route.trips, loads, volumes, strict=True):
            by_volume = (pool.max_volume - volume) / customer.volume_per_unit if customer.volume_per_unit else np.inf
            rooms.append((customer.id in trip, min(pool.capacity - load, by_volume, goods - shipped[route.depot])))
    return [room for _, room in sorted(rooms, reverse=True)]


class _StopLoads:
    """The loads of a plan's stops, and the steps that cut them. The arrays go by stop, route after route.

    A stop's load is its delivery or its pickup, whichever is larger. A load that is cut limits both.
    """

    def __init__(self, scenario: Scenario, routes: Sequence[Route], spare_customers: bool) -> None:
        instance = scenario.instance
        self._scenario = scenario
        self._routes = routes
        self._nodes = np.array([instance.customer_nodes[id_] for route in routes for id_ in route.customers], int)
        self._deliveries = stop_loads(scenario, routes)
        self._pickups = stop_pickups(scenario, routes)
        self._loads = np.maximum(self._deliveries, self._pickups)
        self._of_routes = _spans([len(route.customers) for route in routes])
        unit_costs = [cost for route in routes for cost in self._unit_costs(route)]
        self._cut_priority = self._loads.copy() if spare_customers else np.array(unit_costs)

    def quantities(self) -> Array:
        """Return each customer's total load, without rounding errors near nothing and near the whole order."""
        nominal = self._scenario.depot_demands
        sums = np.bincount(self._nodes, self._loads, len(nominal))
        is_whole = sums > (1 - _NEGLIGIBLE_SHARE / 100) * nominal
        return np.where(sums < _NEGLIGIBLE_SHARE * nominal, 0.0, np.where(is_whole, nominal, sums))

    def _unit_costs(self, route: Route) -> list[float]:
        """Return the distance per unit delivered at each stop: for the detour through it, and a full trip there."""
        instance = self._scenario.instance
        path = np.array(instance.path(route))
        at = np.flatnonzero(path != path[0])
        before, here, after = path[at - 1], path[at], path[at + 1]
        detours = instance.distance(before, here) + instance.distance(here, after) - instance.distance(before, after)
        trips = 2 * instance.distance(path[:1], here) / instance.vehicle_types[route.vehicle].capacity
        return (detours / self._scenario.depot_demands[here] + trips).tolist()

    def _cut_to(self, stops: Array, most: float, sizes: Array) -> None:
        """Cut the loads of these stops until they take up at most `most`. `sizes` are what a unit takes up at each."""
        total = float(self._loads[stops] @ sizes)
        if not exceeds(total, most):
            return
        excess = total - most
        for k in np.lexsort((-self._cut_priority[stops], -sizes)).tolist():
            if sizes[k] and excess > 0:
                amount = min(self._loads[stops[k]], excess / sizes[k])
                self._loads[stops[k]] -= amount
                excess -= amount * sizes[k]

    def _amounts(self, stops: Array | list[int]) -> tuple[Array, Array]:
        """Return what these stops now deliver, and what they collect."""
        loads = self._loads[stops]
        return np.minimum(loads, self._deliveries[stops]), np.minimum(loads, self._pickups[stops])

    def _cut_peak_to(self, stops: Array, most: float, sizes: Array) -> None:
        """Cut the loads of a trip with pickups, until at no time more than `most` is aboard."""

        def peak() -> float:
            deliveries, pickups = self._amounts(stops)
            return peak_load((deliveries * sizes).tolist(), (pickups * sizes).tolist())

        for k in np.lexsort((-self._cut_priority[stops], -sizes)).tolist():
            for amount in sorted((amounts[k] for amounts in self._amounts(stops)), reverse=True):
                before = peak()
                if not (sizes[k] and exceeds(before, most)):
                    return
                load = self._loads[stops[k]]
                self._loads[stops[k]] = min(load, max(0.0, amount - (before - most) / sizes[k]))
                if peak() >= before:  # these goods are not aboard at the peak
                    self._loads[stops[k]] = load

    def fit_depots(self) -> None:
        homes = np.array([route.depot for route in self._routes for _ in route.customers], object)
        for depot in self._scenario.instance.depots:
            stops = np.flatnonzero(homes == depot.id)
            self._cut_to(stops, depot.sizes[0].capacity, np.ones(len(stops)))

    def drop_barred(self) -> None:
        for route, stops in zip(self._routes, self._of_routes, strict=True):
            barred = {id_ for ids in self._scenario.access.barred_on(route).values() for id_ in ids}
            self._loads[stops[[id_ in barred for id_ in route.customers]]] = 0.0

    def fit_trips(self) -> None:
        scenario = self._scenario
        cut_to = self._cut_peak_to if scenario.instance.has_pickups else self._cut_to
        for route, of_route in zip(self._routes, self._of_routes, strict=True):
            pool = scenario.instance.vehicle_types[route.vehicle]
            for stops in np.split(of_route, route.reloads):
                unit_volumes = scenario.instance.unit_volume[self._nodes[stops]]
                cut_to(stops, scenario.capacities.limit_of(pool.max_volume), unit_volumes)
                cut_to(stops, scenario.capacities.limit_of(pool.capacity), np.ones(len(stops)))

    def fit_days(self) -> None:
        """Drop stops until each route keeps its limits and time windows: first the stop that helps most per unit."""
        for route, stops in zip(self._routes, self._of_routes, strict=True):
            kept = stops.tolist()
            while excess := self._excess(route, stops, kept):
                without = [self._excess(route, stops, [other for other in kept if other != stop]) for stop in kept]
                gain_per_unit = (excess - np.array(without)) / np.maximum(self._loads[kept], 1e-300)
                dropped = kept.pop(int(gain_per_unit.argmax()))
                self._loads[dropped] = 0.0

    def _excess(self, route: Route, stops: Array, kept: list[int]) -> float:
        """Return by how much a route with only the `kept` stops exceeds its limits and time windows, in total."""
        if not kept:
            return 0.0
        scenario = self._scenario
        ids = dict(zip(stops.tolist(), route.customers, strict=True))
        trips = ([ids[stop] for stop in trip.tolist() if stop in kept] for trip in np.split(stops, route.reloads))
        shorter = Route.of_trips(route.depot, trips, route.vehicle)
        day = outline(scenario, shorter, np.add(*self._amounts(kept)).tolist())
        late = day.late if scenario.timing.keeps_windows and day.late > ON_TIME else 0.0
        return late + sum(violation.excess for violation in day_violations(scenario, shorter, day))

    def drop_smallest(self) -> None:
        """Drop the smallest load, for a violation that no route shows by itself, such as one due to a queue."""
        self._loads[np.where(self._loads > 0, self._loads, np.inf).argmin()] = 0.0


def _spans(lengths: list[int]) -> list[Array]:
    return [np.arange(start, end) for start, end in pairwise(accumulate(lengths, initial=0))]
