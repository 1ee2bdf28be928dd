"""A scenario with types of vehicle, trips, timetables or whole loads, as the arrays that its search reads."""

import math
from collections import defaultdict
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from des.model import Model
from des.policies.thresholds import thresholds_of
from lrpsim_jit import Array, record, table
from optimizer.problem.arrays import FIRST_POOL, RELOAD, Problem
from optimizer.problem.whole_loads import Splitting, plain_splitting
from scenarios.departures import margins_of
from scenarios.design import Design, Route
from scenarios.instance import TOLERANCE
from scenarios.loads import portioned
from scenarios.obstacles import arrivals_from
from scenarios.scenario import Scenario

PLACE = record("alone", "earliest latest service chance morning")
"""A whole load is `alone` on its trip."""
POOL = record("type depot", "number capacity full cost rate max_duration max_distance")
"""`type` is the first pool of the same type, `depot` is -1 for any, and `capacity` is what may be planned for."""

_WARY = 0.7  # since feasibility is judged on other days than the annealer's


class Fleet(NamedTuple):
    """`places` go by node. `pools_at[depot]` lists those that can start there, and ends with -1.

    A leg takes `travel` times `pace`. Lateness is `priced` at `late_cost`, or else not allowed. `docks` is 0
    where a queue does no harm.
    """

    distance: Array
    distance_to: Array
    travel: Array
    places: Array
    pools: Array
    pools_at: Array
    pace: float
    trips: int
    docks: int
    loading_time: float
    has_whole_loads: bool
    windows: bool
    timed: bool
    priced: bool
    plans_departures: bool
    skipping: bool
    late_cost: float
    shift_length: float
    overtime_cost: float
    margins: tuple[float, float]
    allowed_over: float


class FleetProblem(Problem):
    """Each whole load is a customer of its own. `portions` are the parts of their demands, as in `scenarios.loads`."""

    def __init__(self, scenario: Scenario, splitting: Splitting | None = None) -> None:
        self._splitting = plain_splitting(scenario) if splitting is None else splitting
        super().__init__(scenario)
        instance, rules, n, pools = scenario.instance, scenario.operations, self.customers, scenario.fleet
        arrivals = np.array(
            [arrivals_from(scenario, depot.id, self.nodes[:n], self.arrays.demand) for depot in instance.depots]
        )
        arrivals[~self.available] = np.inf
        hours, soonest = scenario.hours[self.nodes], arrivals.min(axis=0)
        if scenario.keeps_windows:  # who cannot be reached in time at all is to be reached as soon as can be
            hours[:n, 1] = np.maximum(hours[:n, 1], np.where(soonest < np.inf, soonest, 0))
            arrivals[arrivals > hours[:n, 1] + 1e-9] = np.inf
        self.out_of_reach = np.isinf(arrivals) & (soonest < np.inf)
        homes = [instance.depot_nodes[pool.depot] - len(instance.customers) if pool.depot else -1 for pool in pools]
        at = [[k for k, home in enumerate(homes) if home in (-1, depot)] for depot in range(self.depots)]
        self.pools, limits = np.array([pool.number for pool in pools]), [scenario.limit_of(p.capacity) for p in pools]
        carried = [instance.trips * sum(pools[k].number * limits[k] for k in there) * (1 + TOLERANCE) for there in at]
        self.room = np.minimum(self.room, np.maximum(carried, 1e-9)[:, None])
        distance, width = self.matrix(instance.distance, np.float64), 1 + max(map(len, at))
        times, types = instance.travel.times, [pool.id for pool in pools]
        figures = zip(
            *((p.capacity, p.cost, p.distance_cost, p.max_duration, p.max_distance) for p in pools), strict=True
        )
        windows = bool((hours[:n, 0] > 0).any() or (hours[:n, 1] < np.inf).any())
        bounded = any(min(pool.max_duration, pool.max_distance) < math.inf for pool in pools)
        timed = windows or bounded or scenario.has_hours or bool(rules.overtime_cost)
        chances = np.where(scenario.skip_without_order, scenario.order_chances[self.nodes[:n]], 1)
        self.fleet = Fleet(
            distance=distance,
            distance_to=distance if self.arrays.symmetric else np.ascontiguousarray(distance.T),
            travel=distance if times is None else self.matrix(scenario.travel_time, np.float64),
            places=table(
                PLACE,
                np.r_[self.portions[:, 1] < np.inf, np.zeros(self.depots)],
                *hours.T,
                np.r_[chances, np.ones(self.depots)],
                np.r_[np.zeros(n), scenario.mornings],
            ),
            pools=table(
                POOL, list(map(types.index, types)), homes, self.pools, np.multiply(limits, 1 + TOLERANCE / 2), *figures
            ),
            pools_at=np.array([there + [-1] * (width - len(there)) for there in at], dtype=np.int64),
            pace=1 / scenario.speed,
            trips=int(instance.trips),
            docks=(rules.docks or 0) if timed or rules.outages or rules.outage_probability else 0,
            loading_time=float(rules.loading_time),
            has_whole_loads=bool(self._splitting),
            windows=windows,
            timed=timed,
            priced=bool(rules.late_cost),
            plans_departures=bool(scenario.plans_departures),
            skipping=bool(scenario.skip_without_order),
            late_cost=float(rules.late_cost),
            shift_length=float(rules.shift_length or math.inf),
            overtime_cost=float(rules.overtime_cost),
            margins=margins_of(rules),
            allowed_over=_WARY * scenario.allowed_over_limits,
        )

    def _orders(self) -> tuple[Array, Array]:
        served, portions = list[int](), list[tuple[float, float]]()
        for node in super()._orders()[0].tolist():
            loads = self._splitting.get(node, ())
            served += [node] * (len(loads) + 1)
            portions += zip(accumulate(loads, initial=0.0), (*loads, math.inf), strict=True)
        self.portions = np.array(portions)
        return np.array(served), portioned(self.scenario.nominal[served], self.portions)

    def _cost(self, origins: Array, destinations: Array) -> Array:
        """That of a middling vehicle, for estimates."""
        rate = float(np.mean([pool.distance_cost for pool in self.scenario.fleet]))
        return self.scenario.instance.distance(origins, destinations) * (rate or 1e-9)

    def restocking_limits(self, model: Model) -> Array:
        """By type of vehicle and customer: the load below which the paper's policy, or the reactive one, restocks."""
        order, pools = self.nodes[: self.customers], self.fleet.pools
        expected, limits = portioned(model.scenario.expected[order], self.portions), {}
        for kind in np.unique(pools["type"]).tolist():
            limits[kind] = thresholds_of(
                model.scenario, expected, model.fuzzy[order], float(pools["full"][kind])
            ).limits
        return np.array([limits[kind] for kind in pools["type"].tolist()])

    def route(self, nodes: list[int]) -> Route:
        """From its part of a tour."""
        places, (home, mark, *stops), trips = self.scenario.instance.places, nodes, [list[str]()]
        for stop in stops:
            if stop == RELOAD:
                trips.append([])
            else:
                trips[-1].append(places[self.nodes[stop]].id)
        return Route.of_trips(places[self.nodes[home]].id, trips, self.scenario.fleet[FIRST_POOL - mark].id)

    def _named(self, tour: Array) -> tuple[Route, ...]:
        """Of like trips to one customer, the last takes the rest. So the routes with such a rest come last."""
        rests = set(np.flatnonzero((self.portions[:, 0] > 0) & np.isinf(self.portions[:, 1])).tolist())
        routes = [route.tolist() for route in self.routes(tour)]
        return tuple(map(self.route, sorted(routes, key=lambda nodes: (not rests.isdisjoint(nodes), nodes))))

    def tour(self, design: Design) -> Array:
        """Whole loads that the design lacks are left out, and so are those that it has in excess."""
        instance, pools, tour = self.scenario.instance, self.scenario.fleet, []
        unplaced = defaultdict[int, list[int]](list)
        for customer, node in enumerate(self.nodes[: self.customers].tolist()):
            unplaced[node].append(customer)
        trips = [trip for route in design.routes for trip in route.trips]
        placed: dict[int, list[int]] = {}
        for k in sorted(range(len(trips)), key=lambda k: (len(trips[k]) == 1, -k)):  # the rests first
            placed[k] = [parts.pop() for id_ in trips[k] if (parts := unplaced[instance.customer_nodes[id_]])]
        numbers = iter(range(len(trips)))
        for route in design.routes:
            home, kind = instance.depot_nodes[route.depot], instance.vehicle_types[route.vehicle].id
            pool = next((k for k, pool in enumerate(pools) if pool.id == kind), 0)
            stops = [stop for _ in route.trips if (trip := placed[next(numbers)]) for stop in (RELOAD, *trip)]
            if stops:
                tour += [home - len(instance.customers) + self.customers, FIRST_POOL - pool, *stops[1:]]
        return np.array(tour, dtype=np.int32)


def needs_the_fleet(scenario: Scenario) -> bool:
    """Whether it takes the annealer that knows fleets and time."""
    return scenario.has_fleet or scenario.rules_have_a_price


def problem_of(scenario: Scenario, splitting: Splitting | None = None) -> Problem:
    return FleetProblem(scenario, splitting) if needs_the_fleet(scenario) else Problem(scenario)
