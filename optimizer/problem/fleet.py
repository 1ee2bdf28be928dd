"""A scenario with types of vehicle, trips, timetables or whole loads, as the arrays that its search reads."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from des.model import Model
from des.policies.thresholds import thresholds_of
from lrpsim_jit import Array, inner, record, table
from optimizer.problem.arrays import FIRST_POOL, RELOAD, Problem
from optimizer.problem.whole_loads import Splitting, plain_splitting
from scenarios.checks.infeasibility import arrivals_from
from scenarios.model.design import Design, Route
from scenarios.model.fleet import Pool
from scenarios.model.instance import TOLERANCE
from scenarios.model.scenario import Scenario
from scenarios.routes.departures import margins_of
from scenarios.routes.loads import portioned

PLACE = record("alone choosy", "earliest latest service chance morning demand volume bulk")
"""A whole load is `alone` on its trip. A customer is `choosy` if it bars any type of vehicle."""
_OF_A_POOL = "max_duration max_distance max_stops time_cost service_time_per_unit break_after break_duration"
POOL = record("type depot", f"number capacity volume full full_volume cost rate pace {_OF_A_POOL}")
"""`type` is the first pool of the same type, and `depot` is -1 for any. `capacity` and `volume` may be planned for.

A leg takes its `travel` times the `pace`.
"""

_WAITING = 0.05  # the weight of a wait against driving, in how near two customers are
_WARY = 0.7  # since feasibility is judged on other days than the annealer's


class Fleet(NamedTuple):
    """`places` go by node. `pools_at[depot]` lists those that can start there, and ends with -1.

    `pace` is that of the usual speed. Lateness is `priced` at `late_cost`, or else not allowed. `docks` is 0
    where a queue does no harm. If anything `bars` a call, it is in `barred_types[pool, customer]` or
    `barred_depots[depot, customer]`. A unit of volume too many counts as an overload of `volume_weight`, a barred call
    as one of `misplaced_weight`, and a stop too many as an overrun of `stop_time`.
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
    extension: tuple[()] | tuple[bool]
    has_volume: bool
    volume_weight: float
    bars: bool
    barred_types: Array
    barred_depots: Array
    misplaced_weight: float
    stop_time: float
    has_breaks: bool
    has_unlike_times: bool


@inner
def is_extended(f: Fleet) -> bool:
    """Whether there are a distributor's rules. Testing for them as it runs would slow the annealer by a third.

    The length of a tuple is part of its type, so the annealer is compiled with them or without them.
    """
    return len(f.extension) > 0


class FleetProblem(Problem):
    """Each whole load is a customer of its own. `portions` are the parts of their demands, as in `routes.loads`.

    For a part of a network, `whole_loads` are the nodes that are such already, and `extended` keeps the annealer that
    the whole network needs, so that no second one is compiled.
    """

    def __init__(
        self,
        scenario: Scenario,
        splitting: Splitting | None = None,
        whole_loads: Sequence[int] = (),
        extended: bool = False,
    ) -> None:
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
        volumes, (barred_types, barred_depots) = self.arrays.demand * instance.bulk[self.nodes[:n]], self._barred()
        travel = distance if times is None else self.matrix(scenario.travel_time, np.float64)
        windows = bool((hours[:n, 0] > 0).any() or (hours[:n, 1] < np.inf).any())
        bounded = any(min(pool.max_duration, pool.max_distance, pool.max_stops) < math.inf for pool in pools)
        timed = windows or bounded or scenario.has_hours or bool(rules.overtime_cost) or scenario.pays_time
        chances = np.where(scenario.skip_without_order, scenario.order_chances[self.nodes[:n]], 1)
        alone = (self.portions[:, 1] < np.inf) | np.isin(self.nodes[:n], whole_loads)
        self.fleet = Fleet(
            distance=distance,
            distance_to=distance if self.arrays.symmetric else np.ascontiguousarray(distance.T),
            travel=travel,
            places=table(
                PLACE,
                np.r_[alone, np.zeros(self.depots)],
                np.r_[barred_types.any(axis=0), np.zeros(self.depots)],
                *hours.T,
                np.r_[chances, np.ones(self.depots)],
                np.r_[np.zeros(n), scenario.mornings],
                np.r_[self.arrays.demand, np.zeros(self.depots)],
                np.r_[volumes, np.zeros(self.depots)],
                np.r_[instance.bulk[self.nodes[:n]], np.zeros(self.depots)],
            ),
            pools=table(POOL, list(map(types.index, types)), homes, *np.array(list(map(self._figures, pools))).T),
            pools_at=np.array([there + [-1] * (width - len(there)) for there in at], dtype=np.int64),
            pace=1 / scenario.speed,
            trips=int(instance.trips),
            docks=(rules.docks or 0) if timed or rules.outages or rules.outage_probability else 0,
            loading_time=float(rules.loading_time),
            has_whole_loads=bool(alone.any()),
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
            extension=(True,) if extended or needs_the_extension(scenario) else (),
            has_volume=scenario.has_volume,
            volume_weight=float(self.arrays.demand.sum() / volumes.sum()) if volumes.any() else 0.0,
            bars=bool(scenario.access.rules),
            barred_types=barred_types,
            barred_depots=barred_depots,
            misplaced_weight=self.arrays.capacity / 2,
            stop_time=float(travel[n:, :n].min(axis=0).mean() / scenario.speed + hours[:n, 2].mean()) or 1.0,
            has_breaks=timed and scenario.has_breaks,
            has_unlike_times=timed and len({(p.pace, p.service_time_per_unit) for p in pools}) > 1,
        )

    def _figures(self, pool: Pool) -> tuple[float, ...]:
        """Its row of POOL, from `number` on."""
        planned = (self.scenario.limit_of(size) * (1 + TOLERANCE / 2) for size in (pool.capacity, pool.max_volume))
        sizes, pace = (*planned, pool.capacity, pool.max_volume), pool.pace / self.scenario.speed
        return pool.number, *sizes, pool.cost, pool.distance_cost, pace, *(getattr(pool, n) for n in _OF_A_POOL.split())

    def _barred(self) -> tuple[Array, Array]:
        """By pool and by depot. Without such rules, one row each."""
        access, order = self.scenario.access, self.nodes[: self.customers]
        if not access.rules:
            return np.zeros((1, len(order)), bool), np.zeros((1, len(order)), bool)
        by_pool = [access.for_type(pool.id)[order] for pool in self.scenario.fleet]
        return np.array(by_pool), np.array([access.for_depot(depot)[order] for depot in self.scenario.offers])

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
        cost = self.scenario.instance.distance(origins, destinations) * (rate or 1e-9)
        if wage := float(np.mean([pool.time_cost * pool.pace for pool in self.scenario.fleet])):
            cost = cost + wage * self.scenario.travel_time(origins, destinations)
        return cost

    def _remoteness(self, there: Array, back: Array, rows: slice) -> Array:
        """With windows that must be kept, who is near in space may be hours away in time (Vidal et al. 2013)."""
        scenario, nodes = self.scenario, self.nodes[: self.customers]
        if not scenario.keeps_windows:
            return there + back
        earliest, latest, service = scenario.hours[nodes].T
        outward, inward = scenario.travel_time(nodes[rows, None], nodes), scenario.travel_time(nodes, nodes[rows, None])
        rate = there.sum() / (outward.sum() or 1.0)
        busy = outward + service[rows, None], inward + service
        onward = there + rate * _misfit(earliest[rows, None], latest[rows, None], busy[0], earliest, latest)
        hither = back + rate * _misfit(earliest, latest, busy[1], earliest[rows, None], latest[rows, None])
        return np.minimum(onward, hither)

    def restocking_limits(self, model: Model) -> Array:
        """By type of vehicle and customer: the load below which the paper's policy, or the reactive one, restocks."""
        order, pools = self.nodes[: self.customers], self.fleet.pools
        expected, limits = portioned(model.scenario.expected[order], self.portions), {}
        for kind in np.unique(pools["type"]).tolist():
            full = model.scenario.instance.holds(pools["full"][kind], pools["full_volume"][kind], order)
            limits[kind] = thresholds_of(model.scenario, expected, model.fuzzy[order], full).limits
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

    def named(self, tour: Array) -> tuple[Route, ...]:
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


def _misfit(earliest: Array, latest: Array, busy: Array, next_earliest: Array, next_latest: Array) -> Array:
    """The least lateness, and a little of the least wait, where one window follows another after being `busy`."""
    return np.maximum(0, earliest + busy - next_latest) + _WAITING * np.maximum(0, next_earliest - busy - latest)


def needs_the_fleet(scenario: Scenario) -> bool:
    """Whether it takes the annealer that knows fleets and time."""
    return scenario.has_fleet or scenario.rules_have_a_price


def needs_the_extension(scenario: Scenario) -> bool:
    return bool(scenario.instance.fleet_rules or scenario.access.rules)


def problem_of(scenario: Scenario, splitting: Splitting | None = None) -> Problem:
    return FleetProblem(scenario, splitting) if needs_the_fleet(scenario) else Problem(scenario)
