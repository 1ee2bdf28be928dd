"""A scenario with vehicle types, several trips, timetables or split deliveries, as the fleet annealer's arrays."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import accumulate, islice

import numpy as np

from des.model import Model
from des.policies.thresholds import thresholds_of
from lrpsim_jit import Array, table
from optimizer.problem.arrays import FIRST_POOL, RELOAD, Problem, order_sizes
from optimizer.problem.fleet_tables import OF_A_POOL, PLACE, POOL, Fleet
from optimizer.problem.whole_loads import Splitting, plain_splitting
from scenarios.checks.infeasibility import arrivals_from
from scenarios.model.day_limits import stated_limits
from scenarios.model.design import Design, Route
from scenarios.model.fleet import Pool
from scenarios.model.instance import TOLERANCE
from scenarios.model.scenario import Scenario
from scenarios.routes.departures import free_duration_of, latest_end_of, margins_of
from scenarios.routes.loads import portioned
from scenarios.routes.time_windows import window_table

_WAITING_WEIGHT = 0.05  # against driving time, in the measure of how near two customers are
_OVER_LIMITS_MARGIN = 0.7  # on allowed_over_limits, since feasibility is judged on other days than the annealer's


class FleetProblem(Problem):
    """A problem for the fleet annealer, in which each full load of a split delivery is a customer of its own.

    `portions` says which part of its order each of these customers stands for, as in `routes.loads`.
    For a region of a network, `full_loads` are the nodes that already are full loads. `extensions` then selects the
    annealer that the whole network needs, so that no second one is compiled. `arrays.demand` is what a customer takes
    in a depot, which is the larger of its delivery and its pickup.
    """

    def __init__(
        self,
        scenario: Scenario,
        splitting: Splitting | None = None,
        full_loads: Sequence[int] = (),
        extensions: int = 0,
    ) -> None:
        self._splitting = plain_splitting(scenario) if splitting is None else splitting
        super().__init__(scenario)
        instance = scenario.instance
        pools = scenario.fleet
        self.pools = np.array([pool.number for pool in pools])
        hours, self.out_of_reach = self._hours_and_reach()
        homes = [instance.depot_nodes[pool.depot] - len(instance.customers) if pool.depot else -1 for pool in pools]
        pools_at = [[k for k, home in enumerate(homes) if home in (-1, depot)] for depot in range(self.depots)]

        # No depot can ship more than its vehicles carry.
        pool_loads = [pool.number * scenario.capacities.limit_of(pool.capacity) for pool in pools]
        carried = [instance.trips * sum(pool_loads[k] for k in there) * (1 + TOLERANCE) for there in pools_at]
        directions = 2 if instance.has_pickups else 1
        self.room = np.minimum(self.room, directions * np.maximum(carried, 1e-9)[:, None])

        is_full_load = (self.portions[:, 1] < np.inf) | np.isin(self.nodes[: self.customers], full_loads)
        extensions = max(extensions, extensions_for(scenario))
        self.fleet = self._build_fleet(hours, homes, pools_at, is_full_load, extensions)

    def _hours_and_reach(self) -> tuple[Array, Array]:
        """Return each node's (earliest, latest, service time), and `out_of_reach`.

        A hard time window that no depot can meet is extended to the earliest possible arrival.
        """
        scenario = self.scenario
        n = self.customers
        depots = scenario.instance.depots
        arrivals = np.array([arrivals_from(scenario, depot.id, self.nodes[:n], self.arrays.demand) for depot in depots])
        arrivals[~self.available] = np.inf
        soonest = arrivals.min(axis=0)
        hours = scenario.timing.hours[self.nodes]
        if scenario.timing.keeps_windows:
            hours[:n, 1] = np.maximum(hours[:n, 1], np.where(soonest < np.inf, soonest, 0))
            arrivals[arrivals > hours[:n, 1] + 1e-9] = np.inf
        return hours, np.isinf(arrivals) & (soonest < np.inf)

    def _build_fleet(
        self, hours: Array, homes: list[int], pools_at: list[list[int]], is_full_load: Array, extensions: int
    ) -> Fleet:
        scenario = self.scenario
        instance = scenario.instance
        rules = scenario.operations
        timing = scenario.timing
        pools = scenario.fleet
        n = self.customers
        distance = self._legs(instance.distance)
        travel = distance if instance.travel.times is None else self._legs(timing.travel_time)
        barred_types, barred_depots = self._access_restrictions()
        places = self._place_table(hours, is_full_load, barred_types)
        total_volume = (self.arrays.demand * instance.unit_volume[self.nodes[:n]]).sum()
        types = [pool.id for pool in pools]
        pool_columns = np.array([self._pool_row(pool) for pool in pools]).T
        width = 1 + max(map(len, pools_at))
        has_windows = bool((hours[:n, 0] > 0).any() or (hours[:n, 1] < np.inf).any())
        has_timed_costs = bool(rules.overtime_cost) or timing.pays_time
        timed = has_windows or bool(stated_limits(pools)) or timing.has_hours or timing.has_shifts or has_timed_costs
        has_deadline = any(latest_end_of(scenario, id_, pool) < math.inf for id_ in scenario.offers for pool in pools)
        has_longest_day = any(pool.max_duration < math.inf for pool in pools)
        length_matters = has_timed_costs or has_longest_day or (has_deadline and bool(rules.late_cost))
        kinds = {(p.pace, p.service_time_per_unit, p.earliest, p.latest, p.return_to_depot) for p in pools}
        return Fleet(
            distance=distance,
            distance_to=distance if self.arrays.symmetric else np.ascontiguousarray(distance.T),
            travel=travel,
            places=places,
            pools=table(
                POOL, list(map(types.index, types)), homes, [pool.return_to_depot for pool in pools], *pool_columns
            ),
            pools_at=np.array([there + [-1] * (width - len(there)) for there in pools_at], dtype=np.int64),
            pace=1 / scenario.speed,
            trips=int(instance.trips),
            docks=(rules.docks or 0) if timed or rules.outages or rules.outage_probability else 0,
            loading_time=float(rules.loading_time),
            has_whole_loads=bool(is_full_load.any()),
            windows=has_windows,
            timed=timed,
            priced=bool(rules.late_cost),
            plans_departures=bool(scenario.timing.plans_departures),
            skipping=bool(scenario.skip_without_order),
            late_cost=float(rules.late_cost),
            shift_length=float(rules.shift_length or math.inf),
            overtime_cost=float(rules.overtime_cost),
            margins=margins_of(rules),
            allowed_over=_OVER_LIMITS_MARGIN * scenario.allowed_over_limits,
            extension=(True,) * extensions,
            has_volume=scenario.capacities.has_volume,
            volume_weight=float(self.arrays.demand.sum() / total_volume) if total_volume else 0.0,
            bars=bool(scenario.access.rules),
            barred_types=barred_types,
            barred_depots=barred_depots,
            misplaced_weight=self.arrays.capacity / 2,
            stop_time=float(travel[n : len(self.nodes), :n].min(axis=0).mean() / scenario.speed + hours[:n, 2].mean())
            or 1.0,
            has_breaks=timed and scenario.timing.has_breaks,
            has_unlike_times=timed and len(kinds) > 1,
            open_end=len(self.nodes) if instance.has_open_routes else -1,
            has_pickups=instance.has_pickups,
            has_speed_profile=timing.has_speed_profile,
            periods=timing.speed_periods,
            has_gaps=timing.has_gaps,
            time_windows=self._window_table(places),
            retimes=(timing.has_speed_profile or timing.has_gaps) and length_matters,
        )

    def _legs(self, between: Callable[[Array, Array], Array]) -> Array:
        """Evaluate `between` for all pairs of nodes, and add the `open_end` if a route may need it."""
        legs = self.matrix(between, np.float64)
        return np.pad(legs, (0, 1)) if self.scenario.instance.has_open_routes else legs

    def _window_table(self, places: Array) -> Array:
        """Return the time windows of each place. The last window of each ends when the place's `latest` says."""
        stated = window_table(self.scenario.timing)[self.nodes]
        windows = np.concatenate([stated, np.broadcast_to([0.0, np.inf], (1, *stated.shape[1:]))])
        ends = windows[:, :, 1]
        ends[:] = np.where(ends == ends[:, -1:], places["latest"][:, None], ends)
        return windows

    def _place_table(self, hours: Array, is_full_load: Array, barred_types: Array) -> Array:
        """Return a `PLACE` for each customer, then for each depot, and last for the `open_end`."""
        scenario = self.scenario
        nodes = self.nodes[: self.customers]
        visit_chances = np.where(scenario.skip_without_order, scenario.ordering.order_chances[nodes], 1)
        volume_per_unit = scenario.instance.unit_volume[nodes]
        deliveries = portioned(scenario.nominal[nodes], self.portions)
        zeros = np.zeros(self.depots + 1)
        return table(
            PLACE,
            np.r_[is_full_load, zeros],
            np.r_[barred_types.any(axis=0), zeros],
            *np.vstack([hours, (0, np.inf, 0)]).T,
            np.r_[visit_chances, np.ones(len(zeros))],
            np.r_[np.zeros(self.customers), scenario.timing.day_starts, 0],
            np.r_[deliveries, zeros],
            np.r_[portioned(scenario.ordering.nominal_pickups[nodes], self.portions), zeros],
            np.r_[deliveries * volume_per_unit, zeros],
            np.r_[volume_per_unit, zeros],
        )

    def _pool_row(self, pool: Pool) -> tuple[float, ...]:
        """Return the pool's fields of `POOL`, from `number` on."""
        full = pool.capacity, pool.max_volume
        planned = (self.scenario.capacities.limit_of(size) * (1 + TOLERANCE / 2) for size in full)
        pace = pool.pace / self.scenario.speed
        free_duration = free_duration_of(self.scenario.operations, pool)
        rules = (getattr(pool, name) for name in OF_A_POOL.split())
        return pool.number, *planned, *full, pool.cost, pool.distance_cost, pace, free_duration, *rules

    def _access_restrictions(self) -> tuple[Array, Array]:
        """Return `barred_types` and `barred_depots`. Without restrictions, each has one row that bars nothing."""
        access = self.scenario.access
        nodes = self.nodes[: self.customers]
        if not access.rules:
            return np.zeros((1, len(nodes)), bool), np.zeros((1, len(nodes)), bool)
        by_pool = [access.for_type(pool.id)[nodes] for pool in self.scenario.fleet]
        by_depot = [access.for_depot(depot)[nodes] for depot in self.scenario.offers]
        return np.array(by_pool), np.array(by_depot)

    def _orders(self) -> tuple[Array, Array]:
        """Give each full load and each remainder a customer of its own, and set `portions`."""
        nodes: list[int] = []
        portions: list[tuple[float, float]] = []
        for node in super()._orders()[0].tolist():
            loads = self._splitting.get(node, ())
            nodes += [node] * (len(loads) + 1)
            portions += zip(accumulate(loads, initial=0.0), (*loads, math.inf), strict=True)
        self.portions = np.array(portions)
        return np.array(nodes), portioned(order_sizes(self.scenario)[nodes], self.portions)

    def _cost(self, origins: Array, destinations: Array) -> Array:
        """Return the driving costs of an average vehicle. They serve only for estimates."""
        pools = self.scenario.fleet
        rate = float(np.mean([pool.distance_cost for pool in pools]))
        wage = float(np.mean([pool.time_cost * pool.pace for pool in pools]))
        cost = self.scenario.instance.distance(origins, destinations) * (rate or 1e-9)
        if wage:
            cost = cost + wage * self.scenario.timing.travel_time(origins, destinations)
        if self.scenario.instance.has_open_routes:
            returning_share = np.mean([pool.return_to_depot for pool in pools])
            cost = np.where(destinations < len(self.scenario.nominal), cost, returning_share * cost)
        return cost

    def _remoteness(self, there: Array, back: Array, rows: slice) -> Array:
        """Add how badly two hard time windows fit (Vidal et al. 2013), since a near customer may be hours away."""
        scenario = self.scenario
        if not scenario.timing.keeps_windows:
            return there + back
        nodes = self.nodes[: self.customers]
        earliest, latest, service = scenario.timing.hours[nodes].T
        own_window = earliest[rows, None], latest[rows, None]
        time_there = scenario.timing.travel_time(nodes[rows, None], nodes)
        time_back = scenario.timing.travel_time(nodes, nodes[rows, None])
        cost_per_time = there.sum() / (time_there.sum() or 1.0)
        if_first = there + cost_per_time * _misfit(*own_window, time_there + service[rows, None], earliest, latest)
        if_second = back + cost_per_time * _misfit(earliest, latest, time_back + service, *own_window)
        return np.minimum(if_first, if_second)

    def restocking_limits(self, model: Model) -> Array:
        """Return, by pool and customer, the load below which the paper's policy, or the reactive one, restocks."""
        nodes = self.nodes[: self.customers]
        pools = self.fleet.pools
        expected = portioned(model.wanted_loads[nodes], self.portions)
        by_type = {}
        for type_ in np.unique(pools["type"]).tolist():
            full = model.scenario.instance.holds(pools["full"][type_], pools["full_volume"][type_], nodes)
            by_type[type_] = thresholds_of(model.scenario, expected, model.fuzzy[nodes], full).limits
        return np.array([by_type[type_] for type_ in pools["type"].tolist()])

    def route(self, nodes: list[int]) -> Route:
        """Return the route that this part of a tour stands for."""
        places = self.scenario.instance.places
        home, pool_mark, *stops = nodes
        trips: list[list[str]] = [[]]
        for stop in stops:
            if stop == RELOAD:
                trips.append([])
            else:
                trips[-1].append(places[self.nodes[stop]].id)
        return Route.of_trips(places[self.nodes[home]].id, trips, self.scenario.fleet[FIRST_POOL - pool_mark].id)

    def named(self, tour: Array) -> tuple[Route, ...]:
        """Return the tour's routes. Those with a remainder come last, since the last trip to a customer delivers it."""
        remainders = set(np.flatnonzero((self.portions[:, 0] > 0) & np.isinf(self.portions[:, 1])).tolist())
        routes = [route.tolist() for route in self.routes(tour)]
        return tuple(map(self.route, sorted(routes, key=lambda nodes: (not remainders.isdisjoint(nodes), nodes))))

    def tour(self, design: Design) -> Array:
        """Return the design's routes as a tour, with only the full loads that both design and problem have."""
        instance = self.scenario.instance
        trips = iter(self._search_trips([trip for route in design.routes for trip in route.trips]))
        tour = []
        for route in design.routes:
            stops = []
            for trip in islice(trips, len(route.trips)):
                if trip:
                    stops += [RELOAD, *trip]
            if stops:
                home = instance.depot_nodes[route.depot] - len(instance.customers) + self.customers
                type_ = instance.vehicle_types[route.vehicle].id
                pool = next((k for k, pool in enumerate(self.scenario.fleet) if pool.id == type_), 0)
                tour += [home, FIRST_POOL - pool, *stops[1:]]
        return np.array(tour, dtype=np.int32)

    def _search_trips(self, trips: Sequence[Sequence[str]]) -> list[list[int]]:
        """Translate trips of customer ids into the search's customers, using each full load and remainder once."""
        unplaced = defaultdict[int, list[int]](list)  # by the instance's node, with the remainder last
        for customer, node in enumerate(self.nodes[: self.customers].tolist()):
            unplaced[node].append(customer)
        result: list[list[int]] = [[] for _ in trips]
        # A remainder belongs on a trip with other stops, or else on the last trip. So those trips choose first.
        for k in sorted(range(len(trips)), key=lambda k: (len(trips[k]) == 1, -k)):
            for id_ in trips[k]:
                parts = unplaced[self.scenario.instance.customer_nodes[id_]]
                if parts:
                    result[k].append(parts.pop())
        return result


def _misfit(earliest: Array, latest: Array, between: Array, next_earliest: Array, next_latest: Array) -> Array:
    """Return the least lateness, plus a little of the least wait, if two visits lie the time `between` apart."""
    least_lateness = np.maximum(0, earliest + between - next_latest)
    least_wait = np.maximum(0, next_earliest - between - latest)
    return least_lateness + _WAITING_WEIGHT * least_wait


def needs_the_fleet(scenario: Scenario) -> bool:
    """Return whether the scenario needs the fleet annealer, which knows of vehicle types and time."""
    return scenario.traits.has_fleet or scenario.traits.rules_have_a_price


def extensions_for(scenario: Scenario) -> int:
    """Return which form of the fleet annealer a scenario needs: 0, 1 for `is_extended`, or 2 for `has_route_rules`."""
    if scenario.traits.route_rules:
        return 2
    return 1 if scenario.instance.fleet_rules or scenario.access.rules else 0


def problem_of(scenario: Scenario, splitting: Splitting | None = None) -> Problem:
    return FleetProblem(scenario, splitting) if needs_the_fleet(scenario) else Problem(scenario)
