"""Making feasible drafts, and converting them to and from tours, designs and the compiled engine's plans."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from operator import add, attrgetter
from typing import NamedTuple

import numpy as np

from des.busy_days import busy_days_of
from des.compiled.tables import ROUTE, RouteTables, figures_of
from des.itinerary import looks_ahead
from des.model import Model
from lrpsim_jit import Array
from optimizer.methods.whole_day.draft import Draft, DraftRoute
from optimizer.methods.whole_day.limit_penalty import LimitPenalty
from optimizer.methods.whole_day.route_rows import RouteRowBuilder, joined
from optimizer.problem.arrays import FIRST_POOL, RELOAD, safety_stock_of
from optimizer.problem.fleet import FleetProblem
from optimizer.problem.objective import special_trip
from scenarios.model.design import Design, OpenDepot, Route
from scenarios.model.fleet import shortages
from scenarios.model.policy import policy_name
from scenarios.model.scenario import Scenario
from scenarios.routes.departures import Outline, outline, planned_starts
from scenarios.routes.feasibility import cheapest_size, exceeds
from scenarios.routes.loads import portioned
from scenarios.routes.violations import day_violations, load_violations

_REMEMBERED_ROUTES = 100_000
_REMEMBERED_DEPOTS = 20_000
_PROHIBITIVE = 10_000  # times what a further depot and a further trip cost


class RouteSummary(NamedTuple):
    """A route's nominal load on its depot, and the planned cost of its vehicle, distance, time and shipping."""

    load: float
    planned_cost: float
    is_feasible: bool


def _of_stops(amounts: list[float], route: DraftRoute) -> list[float]:
    return [amounts[stop] for stop in route.stops if stop != RELOAD]


class Drafts:
    """What the search knows of its drafts. A move changes few routes, so results are remembered by route.

    `sized_by` is the scenario that says how large a depot must be, if that is not the model's.
    """

    def __init__(self, problem: FleetProblem, model: Model, sized_by: Scenario | None = None) -> None:
        self.problem = problem
        self.scenario = model.scenario
        self.customers = problem.customers
        self.offers = list(self.scenario.offers.values())
        self.vehicle_types = np.unique(problem.fleet.pools["type"]).tolist()
        self.allows_reloads = problem.fleet.trips > 1
        self.numbers_matter = bool(self.scenario.operations.breakdowns)
        """Whether a vehicle's number matters beyond its depot's queue, as it does for a scheduled breakdown."""
        nodes = problem.nodes[: problem.customers]
        self._demands = portioned(problem.scenario.nominal[nodes], problem.portions).tolist()
        self._pickups = portioned(problem.scenario.ordering.nominal_pickups[nodes], problem.portions).tolist()
        self._has_pickups = self.scenario.instance.has_pickups
        self._is_fleet_limited = any(pool.number < np.inf or pool.depot for pool in self.scenario.fleet)
        self._penalty = LimitPenalty(problem, model)
        remembered = lru_cache(_REMEMBERED_ROUTES)
        self.summary = remembered(self._summary_of)
        self._rows = remembered(RouteRowBuilder(problem, model).rows)
        self._unloading_rows = remembered(RouteRowBuilder(problem, model.mirror).rows) if self._has_pickups else None
        self._outline = remembered(self._outline_of)
        self._sized_by = sized_by or self.scenario
        self._required_size = lru_cache(_REMEMBERED_DEPOTS)(self._required_size_of)
        self._has_depot_rule = self._sized_by.sizes_for_busy_days or self._sized_by.plans_by_credibility

    def _summary_of(self, route: DraftRoute) -> RouteSummary:
        scenario = self.scenario
        named = self._named(route)
        loads = _of_stops(self._demands, route)
        pickups = _of_stops(self._pickups, route) if self._has_pickups else []
        load = sum(map(max, loads, pickups)) if pickups else sum(loads)
        if any(load_violations(scenario, named, loads, pickups)) or self._shares_a_full_load(route):
            return RouteSummary(load, np.inf, is_feasible=False)

        vehicle = scenario.fleet[route.vehicle]
        cost = vehicle.cost + vehicle.distance_cost * self._distance(route)
        cost += self.problem.arrays.unit_costs.item(route.depot) * (sum(loads) + sum(pickups))
        if scenario.skip_without_order:  # the day depends on who orders, so only the simulation can judge it
            return RouteSummary(load, cost, is_feasible=True)
        if vehicle.time_cost:
            day = self._outline(route)
            cost += vehicle.time_cost * (day.finish - day.start)
        is_over_a_limit = scenario.traits.has_limits and any(day_violations(scenario, named, self._outline(route)))
        return RouteSummary(load, cost, is_feasible=not is_over_a_limit)

    def _distance(self, route: DraftRoute) -> float:
        home = self.customers + route.depot
        path = [home, *(home if stop == RELOAD else stop for stop in route.stops)]
        if self.scenario.fleet[route.vehicle].return_to_depot:
            path.append(home)
        return sum(map(self.problem.fleet.distance.item, pairwise(path)))

    def _shares_a_full_load(self, route: DraftRoute) -> bool:
        """Tell whether a full load of a split delivery shares its trip with another stop."""
        fleet = self.problem.fleet
        if not fleet.has_whole_loads:
            return False
        return any(len(trip) > 1 and fleet.places["alone"][list(trip)].any() for trip in route.trips)

    def _outline_of(self, route: DraftRoute) -> Outline:
        amounts = map(add, _of_stops(self._demands, route), _of_stops(self._pickups, route))
        return outline(self.scenario, self._named(route), list(amounts))

    def depot_loads(self, routes: Sequence[DraftRoute]) -> dict[int, float]:
        loads: dict[int, float] = {}
        for route in routes:
            loads[route.depot] = loads.get(route.depot, 0.0) + self.summary(route).load
        return loads

    def _required_sizes(self, routes: Sequence[DraftRoute]) -> dict[int, float]:
        """Return what each depot must hold. It is empty if that is simply the load of its routes."""
        stops: dict[int, set[int]] = {}
        for route in routes if self._has_depot_rule else ():
            stops.setdefault(route.depot, set()).update(route.stops)
        return {depot: self._required_size(tuple(sorted(served - {RELOAD}))) for depot, served in stops.items()}

    def _required_size_of(self, stops: tuple[int, ...]) -> float:
        nodes = self.problem.nodes[list(stops)]
        parts = self.problem.portions[list(stops)]
        load = float(portioned(self._sized_by.depot_demands[nodes], parts).sum())
        if not self._sized_by.sizes_for_busy_days:
            return load
        days = busy_days_of(self._sized_by)
        (shipments,) = days.shipments([(nodes, parts)])
        return max(load, days.busy_load(shipments))

    def overflow_penalty(self, draft: Draft) -> float:
        """Return a prohibitive price for each depot that is below its required size. It grows with the excess."""
        offers = draft.offer_by_depot
        penalty = 0.0
        for depot, load in self._required_sizes(draft.routes).items():
            size = self.offers[depot][offers[depot]].capacity
            if exceeds(load, size):
                penalty += self._overflow_price * (0.01 + (load - size) / size)
        return penalty

    @cached_property
    def _overflow_price(self) -> float:
        highest_rent = max(size.cost for sizes in self.offers for size in sizes)
        return _PROHIBITIVE * (highest_rent + special_trip(self.scenario))

    def fixed_cost(self, draft: Draft, plan: RouteTables) -> float:
        """Return what is added to every simulated day: the opening cost, and the penalty for violated limits."""
        return self.opening_cost(draft) + self._penalty.of(plan) + self.overflow_penalty(draft)

    def planned_cost(self, draft: Draft) -> float:
        return self.opening_cost(draft) + sum(self.summary(route).planned_cost for route in draft.routes)

    def opening_cost(self, draft: Draft) -> float:
        return sum(self.offers[depot][offer].cost for depot, offer in draft.offer_by_depot.items())

    def make(self, offer_by_depot: Mapping[int, int], routes: Sequence[DraftRoute]) -> Draft | None:
        """Return a draft without empty routes, whose depots are enlarged to hold their loads, or None if infeasible."""
        if self.allows_reloads:
            routes = [route.without_empty_trips() for route in routes]
        routes = [route for route in routes if route.stops]
        if self._is_fleet_limited and self._lacks_vehicles(routes):
            return None
        fewest, most = self.scenario.sites.depot_range
        if not fewest <= len(offer_by_depot) <= most or not all(self.summary(route).is_feasible for route in routes):
            return None
        loads = {} if self._sized_by.plans_by_credibility else self.depot_loads(routes)
        required = self._required_sizes(routes)
        depots = sorted(offer_by_depot)
        offers = []
        for depot in depots:
            offer = offer_by_depot[depot]
            if self._has_depot_rule:
                offer = self._offer_for(depot, required.get(depot, 0.0), offer)
            while exceeds(loads.get(depot, 0.0), self.offers[depot][offer].capacity):
                offer += 1
                if offer == len(self.offers[depot]):
                    return None
            offers.append(offer)
        if not self.numbers_matter:
            routes = sorted(routes, key=attrgetter("depot"))
        return Draft(tuple(depots), tuple(offers), tuple(routes))

    def _offer_for(self, depot: int, load: float, chosen: int) -> int:
        """Return the cheapest offer that holds the load, or else the largest. With stock, none below the `chosen`."""
        offer = self.offers[depot].index(cheapest_size(self.scenario, self.scenario.instance.depots[depot].id, load))
        return offer if self.scenario.operations.stock is None else max(offer, chosen)

    def _lacks_vehicles(self, routes: Sequence[DraftRoute]) -> bool:
        fleet = self.scenario.fleet
        depots = self.scenario.instance.depots
        return any(shortages(fleet, Counter((fleet[route.vehicle].id, depots[route.depot].id) for route in routes)))

    def from_tour(self, tour: Array, offer_by_depot: Mapping[int, int]) -> Draft | None:
        """Return the draft of an annealer's tour, or None if it is infeasible or lacks a stop.

        A tour lacks stops if it comes from a design that splits fewer deliveries.
        """
        if np.count_nonzero((tour >= 0) & (tour < self.customers)) < self.customers:
            return None
        routes = self.routes_of(tour)
        return self.make({route.depot: 0 for route in routes} | dict(offer_by_depot), routes)

    def routes_of(self, tour: Array) -> list[DraftRoute]:
        routes = []
        for nodes in self.problem.routes(tour):
            home, pool_mark, *stops = nodes.tolist()
            vehicle = int(self.problem.fleet.pools["type"][FIRST_POOL - pool_mark])
            routes.append(DraftRoute(home - self.customers, tuple(stops), vehicle))
        return routes

    def from_design(self, design: Design) -> Draft | None:
        """Return the draft of a design, with the forced depots added, or None if it is infeasible."""
        offer_by_depot = {}
        for depot_id, size in design.depots:
            depot = self.scenario.instance.depot_nodes[depot_id] - len(self.scenario.nominal)
            offer_by_depot[depot] = int(np.argmin([abs(offer.capacity - size) for offer in self.offers[depot]]))
        if not self.problem.available[list(offer_by_depot)].all():
            return None
        forced = dict.fromkeys(np.flatnonzero(self.problem.forced).tolist(), 0)
        return self.from_tour(self.problem.tour(design), forced | offer_by_depot)

    def tour(self, draft: Draft) -> Array:
        return np.array([node for route in draft.routes for node in self.tour_nodes(route)], dtype=np.int32)

    def tour_nodes(self, route: DraftRoute) -> list[int]:
        return [self.customers + route.depot, FIRST_POOL - route.vehicle, *route.stops]

    def _named(self, route: DraftRoute) -> Route:
        return self.problem.route(self.tour_nodes(route))

    def design(self, draft: Draft) -> Design:
        ids = (self.scenario.instance.depots[depot].id for depot in draft.depots)
        routes = tuple(map(self._named, draft.routes))
        design = Design(tuple(map(OpenDepot, ids, self._sizes(draft))), routes)
        return replace(design, safety_stock=safety_stock_of(self.scenario, routes))

    def _sizes(self, draft: Draft) -> list[float]:
        return [self.offers[depot][offer].capacity for depot, offer in draft.offer_by_depot.items()]

    def plan(self, draft: Draft) -> RouteTables:
        """Return the draft as the compiled engine reads it, for a setting that has all depots."""
        rows = list(map(self._rows, draft.routes))
        spans = pairwise(accumulate((len(of_route.stops) for of_route in rows), initial=0))
        routes = []
        for route, span, start in zip(draft.routes, spans, self._starts(draft), strict=True):
            # A random breakdown goes with the highest stop, so that a route keeps it when other routes come and go.
            tag = max(route.stops) + 1
            home = draft.depots.index(route.depot)
            routes.append((*span, home, tag, start, *figures_of(self.scenario.fleet[route.vehicle])))
        stops, legs, limits = joined(rows)
        plan = RouteTables(
            opened=np.array(draft.depots),
            sizes=np.array(self._sizes(draft), np.float64),
            routes=np.array(routes, ROUTE),
            stops=stops,
            legs=legs,
            limits=limits,
            looks_ahead=looks_ahead(policy_name(self.scenario.policy)),
        )
        if self._unloading_rows is None:
            return plan
        return plan._replace(unloading_limits=joined(list(map(self._unloading_rows, draft.routes))).limits)

    def _starts(self, draft: Draft) -> list[float]:
        timing = self.scenario.timing
        if not (timing.plans_departures or timing.has_hours or timing.has_shifts):
            return [0.0] * len(draft.routes)
        return planned_starts(self.scenario, list(map(self._outline, draft.routes)))
