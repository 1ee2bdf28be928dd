"""A design under search, in the search's own numbers for places. Drafts are values: an edit gives a new one."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

import numpy as np

from des.compiled.planning_days import PlanningDays
from des.compiled.tables import ROUTE, STOP, Plan, figures_of
from des.model import Model
from lrpsim_jit import Array
from optimizer.methods.whole_day.route_rows import RouteRowBuilder, RouteRows
from optimizer.problem.arrays import FIRST_POOL, RELOAD, safety_stock_of
from optimizer.problem.fleet import FleetProblem
from scenarios.model.design import Design, OpenDepot, Route
from scenarios.model.fleet import shortages
from scenarios.routes.departures import Outline, outline, planned_starts
from scenarios.routes.feasibility import exceeds
from scenarios.routes.violations import DAY_LIMITS, day_violations, load_violations

_MOST_ROUTES = 100_000  # that are remembered
_PROHIBITIVE = 1e3  # times what a whole route costs per unit of its time
_WORSE_THAN_LATE = 100  # since a plan that is late is still an answer, and one that breaks a limit is not

DraftRoute = tuple[int, tuple[int, ...], int]
"""A route: its depot, counted from 0, its stops with any RELOAD, and the first pool of its type of vehicle."""


class Draft(NamedTuple):
    """`depots` are open, each at its offer of that number in `offers`. The order of `routes` is that at the docks."""

    depots: tuple[int, ...]
    offers: tuple[int, ...]
    routes: tuple[DraftRoute, ...]

    @property
    def sizes(self) -> dict[int, int]:
        return dict(zip(self.depots, self.offers, strict=True))


class Facts(NamedTuple):
    """A route's nominal load, what its vehicle, legs, time and shipping cost, and whether it keeps its limits."""

    load: float
    planned: float
    fits: bool


class Drafts:
    """Makes drafts feasible, and turns them into tours, designs and the compiled engine's plans."""

    def __init__(self, problem: FleetProblem, model: Model) -> None:
        self.problem, self.scenario, self.n, fleet = problem, model.scenario, problem.customers, problem.fleet
        self.offers = list(self.scenario.offers.values())
        self.types, self.trips = np.unique(fleet.pools["type"]).tolist(), fleet.trips
        self.numbered = bool(self.scenario.operations.breakdowns)
        """Whether a vehicle's number matters beyond its depot's queue."""
        self._builder, self._demands = RouteRowBuilder(problem, model), problem.arrays.demand.tolist()
        self._is_counted = any(pool.number < np.inf or pool.depot for pool in self.scenario.fleet)
        cost = fleet.pools["cost"].max() + fleet.pools["rate"].max() * fleet.distance[self.n :, : self.n].mean()
        time = fleet.pace * fleet.travel[self.n :, : self.n].mean()
        cost += fleet.pools["time_cost"].max() * time
        self._late_cost = _PROHIBITIVE * float(cost or 1) / float(time or 1)
        self._planning_days = PlanningDays(model, list(self.scenario.offers))
        as_time = {"distance": fleet.pace, "time": 1, "stops": fleet.stop_time}
        weights = [0 if limit == "shift_length" else as_time[measure] for limit, measure in DAY_LIMITS.items()]
        self._weights = np.r_[_WORSE_THAN_LATE * np.array(weights), self.scenario.keeps_windows]
        remembered = lru_cache(_MOST_ROUTES)
        self.facts, self._rows = remembered(self._facts_of), remembered(self._rows_of)
        self._outline = remembered(self._outline_of)

    def _facts_of(self, route: DraftRoute) -> Facts:
        (depot, stops, kind), home, named = route, self.n + route[0], self._named(route)
        pool, loads = self.scenario.fleet[kind], [self._demands[stop] for stop in stops if stop != RELOAD]
        if any(load_violations(self.scenario, named, loads)) or self._shares_a_full_load(stops):
            return Facts(sum(loads), np.inf, False)
        path = (home, *(home if stop == RELOAD else stop for stop in stops), home)
        distance = sum(self.problem.fleet.distance.item(*leg) for leg in pairwise(path))
        planned = pool.cost + pool.distance_cost * distance + self.problem.arrays.unit_costs.item(depot) * sum(loads)
        if pool.time_cost and not self.scenario.skip_without_order:
            planned += pool.time_cost * (self._outline(route).finish - self._outline(route).start)
        is_bound = self.scenario.has_limits and not self.scenario.skip_without_order
        overrun = is_bound and any(day_violations(self.scenario, named, self._outline(route)))
        return Facts(sum(loads), planned, not overrun)

    def _shares_a_full_load(self, stops: tuple[int, ...]) -> bool:
        """Tell whether a full load of a split delivery shares its trip with another stop."""
        fleet = self.problem.fleet
        if not fleet.has_whole_loads:
            return False
        return any(len(trip) > 1 and fleet.places["alone"][list(trip)].any() for trip in _trips(stops))

    def _rows_of(self, route: DraftRoute) -> RouteRows:
        return self._builder.rows(self.n + route[0], _trips(route[1]), route[2])

    def _outline_of(self, route: DraftRoute) -> Outline:
        return outline(self.scenario, self._named(route), [self._demands[stop] for stop in route[1] if stop != RELOAD])

    def loads(self, routes: Sequence[DraftRoute]) -> dict[int, float]:
        loads: dict[int, float] = {}
        for route in routes:
            loads[route[0]] = loads.get(route[0], 0.0) + self.facts(route).load
        return loads

    def fixed(self, draft: Draft, plan: Plan) -> float:
        """What is added to every simulated day. Limits, and windows without a price, come before every cost."""
        scenario = self.scenario
        if not (scenario.has_limits or scenario.keeps_windows):
            return self.opening(draft)
        beyond = self._planning_days.too_far(plan) * self._weights
        return self.opening(draft) + self._late_cost * float(beyond.sum())

    def opening(self, draft: Draft) -> float:
        return sum(self.offers[depot][offer].cost for depot, offer in draft.sizes.items())

    def planned(self, draft: Draft) -> float:
        return self.opening(draft) + sum(self.facts(route).planned for route in draft.routes)

    def make(self, sizes: Mapping[int, int], routes: Sequence[DraftRoute]) -> Draft | None:
        """With empty routes dropped, and each depot enlarged as far as its load needs. None if that is not feasible."""
        if self.trips > 1:
            routes = [(depot, _tidied(stops), kind) for depot, stops, kind in routes]
        routes = [route for route in routes if route[1]]
        if self._is_counted and self._lacks_vehicles(routes):
            return None
        fewest, most = self.scenario.depot_range
        if not fewest <= len(sizes) <= most or not all(self.facts(route).fits for route in routes):
            return None
        loads, depots, offers = self.loads(routes), sorted(sizes), []
        for depot in depots:
            offer, load = sizes[depot], loads.get(depot, 0.0)
            while exceeds(load, self.offers[depot][offer].capacity):
                if (offer := offer + 1) == len(self.offers[depot]):
                    return None
            offers.append(offer)
        return Draft(
            tuple(depots), tuple(offers), tuple(routes if self.numbered else sorted(routes, key=lambda r: r[0]))
        )

    def _lacks_vehicles(self, routes: Sequence[DraftRoute]) -> bool:
        fleet, depots = self.scenario.fleet, self.scenario.instance.depots
        return any(shortages(fleet, Counter((fleet[kind].id, depots[depot].id) for depot, _, kind in routes)))

    def from_tour(self, tour: Array, sizes: Mapping[int, int]) -> Draft | None:
        """None also if the tour lacks a stop, as one from a design with fewer whole loads does."""
        if np.count_nonzero((tour >= 0) & (tour < self.n)) < self.n:
            return None
        routes = [self._route(route.tolist()) for route in self.problem.routes(tour)]
        return self.make({route[0]: 0 for route in routes} | dict(sizes), routes)

    def _route(self, nodes: list[int]) -> DraftRoute:
        return nodes[0] - self.n, tuple(nodes[2:]), int(self.problem.fleet.pools["type"][FIRST_POOL - nodes[1]])

    def _nodes(self, route: DraftRoute) -> list[int]:
        return [self.n + route[0], FIRST_POOL - route[2], *route[1]]

    def _named(self, route: DraftRoute) -> Route:
        return self.problem.route(self._nodes(route))

    def from_design(self, design: Design) -> Draft | None:
        nodes, sizes = self.scenario.instance.depot_nodes, {}
        for id_, size in design.depots:
            depot = nodes[id_] - len(self.scenario.nominal)
            sizes[depot] = int(np.argmin([abs(offer.capacity - size) for offer in self.offers[depot]]))
        forced = dict.fromkeys(np.flatnonzero(self.problem.forced).tolist(), 0)
        return (
            self.from_tour(self.problem.tour(design), forced | sizes)
            if self.problem.available[list(sizes)].all()
            else None
        )

    def tour(self, draft: Draft) -> Array:
        return np.array([node for route in draft.routes for node in self._nodes(route)], dtype=np.int32)

    def design(self, draft: Draft) -> Design:
        instance = self.scenario.instance
        depots = (OpenDepot(instance.depots[d].id, self.offers[d][offer].capacity) for d, offer in draft.sizes.items())
        return Design(tuple(depots), tuple(map(self._named, draft.routes)))

    def finished(self, draft: Draft) -> Design:
        design = self.design(draft)
        return replace(design, safety_stock=safety_stock_of(self.scenario, design.routes))

    def plan(self, draft: Draft) -> Plan:
        """A random breakdown goes with a route's highest stop, so that a route keeps it when others come and go."""
        rows, fleet, routes = list(map(self._rows, draft.routes)), self.scenario.fleet, []
        counts, places = [len(route.stops) for route in rows], {depot: k for k, depot in enumerate(draft.depots)}
        spans, starts = pairwise(accumulate(counts, initial=0)), self._starts(draft)
        for (depot, stops, kind), span, start in zip(draft.routes, spans, starts, strict=True):
            routes.append((*span, places[depot], max(stops) + 1, start, *figures_of(fleet[kind])))
        # NumPy takes ten times as long to join arrays of records, since it compares their fields.
        all_stops = np.frombuffer(bytearray().join(route.stops.data for route in rows), STOP)
        all_stops["leg"] += np.repeat([0, *accumulate(len(route.legs) for route in rows[:-1])], counts)
        return Plan(
            opened=np.array(draft.depots),
            sizes=np.array([self.offers[depot][offer].capacity for depot, offer in draft.sizes.items()], np.float64),
            routes=np.array(routes, ROUTE),
            stops=all_stops,
            legs=np.concatenate([route.legs for route in rows]),
            limits=np.concatenate([route.limits for route in rows]),
        )

    def _starts(self, draft: Draft) -> list[float]:
        if not (self.scenario.plans_departures or self.scenario.has_hours):
            return [0.0] * len(draft.routes)
        return planned_starts(self.scenario, list(map(self._outline, draft.routes)))


def _trips(stops: tuple[int, ...]) -> list[tuple[int, ...]]:
    return [tuple(trip) for is_reload, trip in groupby(stops, RELOAD.__eq__) if not is_reload]


def _tidied(stops: tuple[int, ...]) -> tuple[int, ...]:
    """Without reloads that begin no trip."""
    return tuple(stop for trip in _trips(stops) for stop in (RELOAD, *trip))[1:] if RELOAD in stops else stops
