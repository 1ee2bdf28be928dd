"""A draft's route as the rows of the compiled engine's plan.

`des.compiled.tables.build_plan` lays out a whole design, which takes some twenty times as long as trying a move on its
first days does. Here each route is laid out once, and remembered. A property test holds the two together.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from des.compiled.tables import STOP
from des.model import Model
from des.policies.restocking import build_grid, solve_route
from des.policies.thresholds import CHEAPER
from lrpsim_jit import Array
from optimizer.annealing.plain.pricing import LOAD_LEVELS
from optimizer.problem.fleet import FleetProblem
from scenarios.loads import portioned


class RouteRows(NamedTuple):
    """As in a `Plan`, as if this were its only route. `ways` has a leg's distance, its time and the limit."""

    stops: Array
    ways: Array


class Layout:
    def __init__(self, problem: FleetProblem, model: Model) -> None:
        scenario, order, pools = model.scenario, problem.nodes[: problem.customers], problem.fleet.pools
        self._fleet, self._skipping = problem.fleet, scenario.skip_without_order
        self._limits, self._if_cheaper = problem.restocking_limits(model).tolist(), model.fuzzy[order].tolist()
        amounts = (portioned(amount[order], problem.portions) for amount in (scenario.expected, model.largest_demands))
        self._customers = list(zip(order.tolist(), *problem.portions.T.tolist(), *amounts, strict=True))
        self._grids = {}
        if scenario.policy == "optimal" and scenario.uncertain:
            self._grids = {k: build_grid(scenario, LOAD_LEVELS, order, 0, pools["full"][k]) for k in set(pools["type"])}

    def rows(self, home: int, trips: list[tuple[int, ...]], kind: int) -> RouteRows:
        """`home` is the depot's node, and `kind` the type of vehicle."""
        stops, ways = [], list[tuple[float, float, float]]()
        for number, trip in enumerate(trips):
            optimal = self._optimal_limits(home, trip, kind) if self._grids else None
            for place, stop in enumerate(trip):
                customer, *amounts = self._customers[stop]
                stops.append((customer, number, len(ways), *amounts))
                origins = trip[:place][::-1] if self._skipping else (trip[place - 1] if place else home,)
                for origin in origins:
                    limit = self._limit(home, origin, stop, kind) if optimal is None else optimal[place]
                    time = self._fleet.pace * self._fleet.travel.item(origin, stop)
                    ways.append((self._fleet.distance.item(origin, stop), time, limit))
        return RouteRows(np.array(stops, STOP), np.array(ways, np.float64).reshape(-1, 3))

    def _errands(self, home: int, origin: int, stop: int) -> tuple[float, float]:
        """The distances that a detour and a round trip add."""
        distance = self._fleet.distance.item
        outward = distance(home, stop)
        return distance(origin, home) + outward - distance(origin, stop), distance(stop, home) + outward

    def _limit(self, home: int, origin: int, stop: int, kind: int) -> float:
        if origin == home:
            return -np.inf
        if self._if_cheaper[stop]:
            detour, round_trip = self._errands(home, origin, stop)
            if detour >= CHEAPER * round_trip:
                return -np.inf
        return self._limits[kind][stop]

    def _optimal_limits(self, home: int, trip: tuple[int, ...], kind: int) -> Array:
        detours, round_trips = np.array([self._errands(home, *leg) for leg in pairwise((home, *trip))]).T.copy()
        return solve_route(self._grids[kind], np.array(trip), detours, round_trips)[1]
