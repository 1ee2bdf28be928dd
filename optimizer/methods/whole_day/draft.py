"""A design under search, in the search's own numbers for places. Drafts are values: an edit gives a new one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from des.compiled.tables import ROUTE, STOP, Plan
from des.model import Model
from des.policies.restocking import LoadGrid, solve_route
from des.policies.thresholds import CHEAPER
from lrpsim_jit import Array, table
from optimizer.problem.arrays import Problem, safety_stock_of
from scenarios.design import Design, OpenDepot, Route
from scenarios.feasibility import exceeds

_MOST_ROUTES = 200_000  # that are remembered

DraftRoute = tuple[int, tuple[int, ...], int]
"""A route: its depot, counted from 0, its stops, and its type of vehicle. With a fleet, a stop may be a RELOAD."""


class Draft(NamedTuple):
    """`depots` are open, each at its offer of that number in `offers`. The order of `routes` is that at the docks."""

    depots: tuple[int, ...]
    offers: tuple[int, ...]
    routes: tuple[DraftRoute, ...]

    @property
    def sizes(self) -> dict[int, int]:
        return dict(zip(self.depots, self.offers, strict=True))


class Facts(NamedTuple):
    """A route's nominal load, what its vehicle, its legs and its shipping cost, and whether it keeps its limits."""

    load: float
    planned: float
    fits: bool


class Drafts:
    """Makes drafts feasible, and turns them into tours, designs and the compiled engine's plans."""

    def __init__(self, problem: Problem, model: Model, travel: Array, grid: LoadGrid | None) -> None:
        self.problem, self.n, self.travel, self._grid = problem, problem.customers, travel, grid
        self.offers = list(model.scenario.offers.values())
        self.types, self.trips = [0], 1
        self.numbered = bool(model.scenario.operations.breakdowns)
        """Whether a vehicle's number matters beyond its depot's queue."""
        order = problem.nodes[: self.n]
        self._limits, self._if_cheaper = model.thresholds.limits[order], model.thresholds.if_cheaper[order]
        self._demands: list[float] = problem.arrays.demand.tolist()
        self._facts: dict[DraftRoute, Facts] = {}
        self._tables: dict[DraftRoute, Array] = {}

    def facts(self, route: DraftRoute) -> Facts:
        if (found := self._facts.get(route)) is None:
            if len(self._facts) > _MOST_ROUTES:
                self._facts, self._tables = {}, {}
            found = self._facts[route] = self._measure(route)
        return found

    def _measure(self, route: DraftRoute) -> Facts:
        arrays, (depot, stops, _) = self.problem.arrays, route
        load, path = sum(self._demands[stop] for stop in stops), (self.n + depot, *stops)
        length = sum(map(arrays.cost.item, path, (*stops, path[0])))
        return Facts(
            load, arrays.vehicle_cost + length + float(arrays.unit_costs[depot]) * load, load <= arrays.capacity
        )

    def loads(self, routes: Sequence[DraftRoute]) -> dict[int, float]:
        loads: dict[int, float] = {}
        for route in routes:
            loads[route[0]] = loads.get(route[0], 0.0) + self.facts(route).load
        return loads

    def fixed(self, draft: Draft) -> float:
        """What is added to every simulated day."""
        return self.opening(draft)

    def opening(self, draft: Draft) -> float:
        return sum(self.offers[depot][offer].cost for depot, offer in draft.sizes.items())

    def planned(self, draft: Draft) -> float:
        return self.fixed(draft) + sum(self.facts(route).planned for route in draft.routes)

    def make(self, sizes: Mapping[int, int], routes: Sequence[DraftRoute]) -> Draft | None:
        """With empty routes dropped, and each depot enlarged as far as its load needs. None if that is not feasible."""
        routes = [route for route in routes if route[1]]
        fewest, most = self.problem.scenario.depot_range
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

    def from_tour(self, tour: Array, sizes: Mapping[int, int]) -> Draft | None:
        routes = [self._route(route.tolist()) for route in self.problem.routes(tour)]
        return self.make({route[0]: 0 for route in routes} | dict(sizes), routes)

    def _route(self, nodes: list[int]) -> DraftRoute:
        return nodes[0] - self.n, tuple(nodes[1:]), 0

    def _nodes(self, route: DraftRoute) -> list[int]:
        return [self.n + route[0], *route[1]]

    def _named(self, route: DraftRoute) -> Route:
        places, nodes = self.problem.scenario.instance.places, self.problem.nodes
        return Route(places[nodes[self.n + route[0]]].id, tuple(places[nodes[stop]].id for stop in route[1]))

    def from_design(self, design: Design) -> Draft | None:
        nodes, sizes = self.problem.scenario.instance.depot_nodes, {}
        for id_, size in design.depots:
            depot = nodes[id_] - len(self.problem.scenario.nominal)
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
        instance = self.problem.scenario.instance
        depots = (OpenDepot(instance.depots[d].id, self.offers[d][offer].capacity) for d, offer in draft.sizes.items())
        return Design(tuple(depots), tuple(map(self._named, draft.routes)))

    def finished(self, draft: Draft) -> Design:
        design = self.design(draft)
        return replace(design, safety_stock=safety_stock_of(self.problem.scenario, design.routes))

    def plan(self, draft: Draft) -> Plan:
        """A random breakdown goes with a route's lowest stop, so that a route keeps it when others come and go."""
        rows, instance = np.concatenate([self._table(route) for route in draft.routes]), self.problem.scenario.instance
        counts = [len(route[1]) for route in draft.routes]
        starts = [0, *accumulate(counts)]
        places = {depot: place for place, depot in enumerate(draft.depots)}
        homes, tags = zip(*((places[depot], min(stops) + 1) for depot, stops, _ in draft.routes), strict=True)
        trips = np.repeat(np.arange(len(counts)), counts)
        return Plan(
            opened=np.array(draft.depots),
            sizes=np.array([self.offers[depot][offer].capacity for depot, offer in draft.sizes.items()], np.float64),
            routes=table(ROUTE, starts[:-1], starts[1:], homes, tags, instance.capacity, instance.vehicle_cost, 1, 0),
            stops=table(STOP, rows[:, 0], trips, np.arange(len(rows)), 0, np.inf),
            loads=np.array([self.facts(route).load for route in draft.routes]),
            legs=rows[:, 1:3].copy(),
            limits=rows[:, 3].copy(),
        )

    def _table(self, route: DraftRoute) -> Array:
        """By stop: the customer, the cost and time of the leg there, and the restocking limit."""
        if (found := self._tables.get(route)) is None:
            cost, home, stops = self.problem.arrays.cost.item, self.n + route[0], route[1]
            rows, detours, trips = [], [], []
            for before, stop in zip((home, *stops), stops, strict=False):
                leg, outward = cost(before, stop), cost(home, stop)
                detours.append(cost(before, home) + outward - leg)
                trips.append(cost(stop, home) + outward)
                never = before == home or (self._if_cheaper[stop] and detours[-1] >= CHEAPER * trips[-1])
                rows.append(
                    (
                        self.problem.nodes[stop],
                        leg,
                        self.travel.item(before, stop),
                        -np.inf if never else self._limits[stop],
                    )
                )
            found = np.array(rows, dtype=np.float64)
            if self._grid is not None:
                found[:, 3] = solve_route(self._grid, np.array(stops), np.array(detours), np.array(trips))[1]
            self._tables[route] = found
        return found
