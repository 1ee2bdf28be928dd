"""Drafts with types of vehicle, trips and timetables."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from des.compiled.tables import Plan, build_plan
from des.itinerary import Itinerary
from des.model import Model
from optimizer.methods.whole_day.draft import Draft, DraftRoute, Drafts, Facts
from optimizer.problem.arrays import FIRST_POOL, RELOAD
from optimizer.problem.fleet import FleetProblem
from scenarios.design import Route
from scenarios.feasibility import overruns
from scenarios.fleet import shortages
from scenarios.timetable import timetables

_PROHIBITIVE = 1e3  # times what a whole route costs per unit of its time


class FleetDrafts(Drafts):
    """A type of vehicle goes by the number of its first pool."""

    problem: FleetProblem

    def __init__(self, problem: FleetProblem, model: Model) -> None:
        super().__init__(problem, model, problem.fleet.travel, None)
        self._model, self._pools, n, fleet = model, problem.fleet.pools, problem.customers, problem.fleet
        self.types, self.trips = np.unique(self._pools["type"]).tolist(), fleet.trips
        cost = self._pools["cost"].max() + self._pools["rate"].max() * fleet.distance[n:, :n].mean()
        self._late_cost = _PROHIBITIVE * float(cost or 1) / (float(fleet.pace * fleet.travel[n:, :n].mean()) or 1)

    def _measure(self, route: DraftRoute) -> Facts:
        pool, named = self._pools[route[2]], self._named(route)
        loads = [sum(self._demands[stop] for stop in trip) for trip in _trips(route[1])]
        if max(loads) > pool["capacity"] or len(loads) > self.trips:
            return Facts(sum(loads), np.inf, False)
        outline, shipping = self._model.outline(named), self.problem.arrays.unit_costs[route[0]] * sum(loads)
        planned = float(pool["cost"] + pool["rate"] * outline.distance + shipping)
        return Facts(sum(loads), planned, not any(overruns(self._model.scenario, named, outline)))

    def fixed(self, draft: Draft) -> float:
        """Windows without a price come before every cost. Queues may make a plan miss them."""
        late, scenario = 0.0, self._model.scenario
        if scenario.keeps_windows:
            tables = timetables(scenario, [self._model.outline(self._named(route)) for route in draft.routes])
            late = sum(sum(table.late.values()) for table in tables)
        return self.opening(draft) + self._late_cost * late

    def make(self, sizes: Mapping[int, int], routes: Sequence[DraftRoute]) -> Draft | None:
        scenario = self._model.scenario
        routes = [(depot, _tidied(stops), kind) for depot, stops, kind in routes]
        wanted = Counter(
            (scenario.fleet[k].id, scenario.instance.depots[depot].id) for depot, stops, k in routes if stops
        )
        return None if any(shortages(scenario.fleet, wanted)) else super().make(sizes, routes)

    def _route(self, nodes: list[int]) -> DraftRoute:
        return nodes[0] - self.n, tuple(nodes[2:]), int(self._pools["type"][FIRST_POOL - nodes[1]])

    def _nodes(self, route: DraftRoute) -> list[int]:
        return [self.n + route[0], FIRST_POOL - route[2], *route[1]]

    def _named(self, route: DraftRoute) -> Route:
        return self.problem.route(self._nodes(route))

    def plan(self, draft: Draft) -> Plan:
        plan = build_plan(Itinerary(self._model, self.design(draft)))
        plan.routes["tag"] = [max(stops) + 1 for _, stops, _ in draft.routes]
        return plan._replace(opened=np.array(draft.depots))


def _trips(stops: tuple[int, ...]) -> list[tuple[int, ...]]:
    return [tuple(trip) for reload, trip in groupby(stops, RELOAD.__eq__) if not reload]


def _tidied(stops: tuple[int, ...]) -> tuple[int, ...]:
    """Without reloads that begin no trip."""
    return tuple(stop for trip in _trips(stops) for stop in (RELOAD, *trip))[1:] if RELOAD in stops else stops
