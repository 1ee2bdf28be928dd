"""A draft's route as the rows of the compiled engine's plan.

`des.compiled.tables.build_plan` lays out a whole design, which takes some twenty times as long as trying a move on its
first days does. Here each route is laid out once, and remembered. A property test holds the two together.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from des.compiled.tables import STOP
from des.model import Model
from des.policies.restocking import LoadGrid, build_grid, solve_route
from lrpsim_jit import Array
from optimizer.annealing.plain.pricing import LOAD_LEVELS
from optimizer.problem.fleet import FleetProblem
from scenarios.routes.loads import portioned
from scenarios.routes.restocking import CHEAPER


class RouteRows(NamedTuple):
    """As in a `Plan`, as if this were its only route. `ways` has a leg's distance, its time and the two limits."""

    stops: Array
    ways: Array


class Layout:
    def __init__(self, problem: FleetProblem, model: Model) -> None:
        scenario, order, pools = model.scenario, problem.nodes[: problem.customers], problem.fleet.pools
        self._fleet, self._skipping = problem.fleet, scenario.skip_without_order
        self._limits, self._if_cheaper = problem.restocking_limits(model).tolist(), model.fuzzy[order].tolist()
        amounts = (portioned(amount[order], problem.portions) for amount in (scenario.expected, model.largest_demands))
        self._customers = list(zip(order.tolist(), *problem.portions.T.tolist(), *amounts, strict=True))
        self._bulk, self._grids = scenario.instance.bulk[order].tolist(), dict[tuple[int, bool], LoadGrid]()
        for kind in set(pools["type"].tolist()) if scenario.policy == "optimal" and scenario.uncertain else ():
            for by_volume, full in ((False, pools["full"][kind]), (True, pools["full_volume"][kind])):
                if full < np.inf:
                    self._grids[kind, by_volume] = build_grid(scenario, LOAD_LEVELS, order, 0, full, by_volume)

    def rows(self, home: int, trips: list[tuple[int, ...]], kind: int) -> RouteRows:
        """`home` is the depot's node, and `kind` the type of vehicle."""
        stops, ways = [], list[tuple[float, ...]]()
        for number, trip in enumerate(trips):
            optimal = self._optimal_limits(home, trip, kind) if self._grids else None
            for place, stop in enumerate(trip):
                customer, *amounts = self._customers[stop]
                stops.append((customer, number, len(ways), *amounts))
                origins = trip[:place][::-1] if self._skipping else (trip[place - 1] if place else home,)
                for origin in origins:
                    if optimal is None:
                        limit = self._limit(home, origin, stop, kind)
                        limits = limit, limit * self._bulk[stop] if self._bulk[stop] else -np.inf
                    else:
                        limits = optimal[0][place], optimal[1][place]
                    time = self._fleet.pace * self._fleet.travel.item(origin, stop)
                    ways.append((self._fleet.distance.item(origin, stop), time, *limits))
        return RouteRows(np.array(stops, STOP), np.array(ways, np.float64).reshape(-1, 4))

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

    def _optimal_limits(self, home: int, trip: tuple[int, ...], kind: int) -> list[Array]:
        """On the load, and on the volume."""
        detours, round_trips = np.array([self._errands(home, *leg) for leg in pairwise((home, *trip))]).T.copy()
        grids, never = (self._grids.get((kind, by_volume)) for by_volume in (False, True)), np.full(len(trip), -np.inf)
        return [solve_route(grid, np.array(trip), detours, round_trips)[1] if grid else never for grid in grids]
