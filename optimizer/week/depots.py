"""Choosing the depots of a week, by opening, closing and swapping them."""

import heapq
import math
from collections.abc import Iterator, Mapping

import numpy as np

from optimizer.week.estimates import Estimator
from optimizer.week.network import DepotSet
from optimizer.week.planner import Plan, Planner

_NEAR_DEPOTS = 10  # for which an open depot may be swapped
_MOST_OPENINGS = 60
_MOST_RESCUES = 64  # sets that are tried while no set is feasible

Depots = frozenset[str]


class DepotSearch:
    """A best-first search over sets of open depots. `plans` has the plan of each feasible set that was tried.

    It begins with the `proposals`, each of which may have a plan from which its routes start.
    """

    def __init__(self, planner: Planner, proposals: Mapping[Depots, Plan | None]) -> None:
        self._planner = planner
        self._scenario = scenario = planner.days[0].scenario
        self._proposals = proposals
        self._peak = max(day.scenario.depot_demands.sum() for day in planner.days)
        self._tried: set[Depots] = set()
        self._waiting: list[tuple[tuple[float, ...], list[str], int]] = []
        self.candidates = [depot for depot in scenario.offers if depot not in scenario.force_closed]
        self.plans: list[Plan] = []

    def trials(self) -> Iterator[None]:
        """Try one set after another, and yield after each."""
        for depots, near in self._proposals.items():
            yield from self._try(depots, near or self._planner.best)
        everywhere = Depots().union(*self._proposals)
        if not self.plans:
            yield from self._try(everywhere, None)
        rescues = [*self._proposals, everywhere]
        for depots in rescues:  # the list grows while no set is feasible
            if self.plans or len(self._tried) > _MOST_RESCUES or len(rescues) > _MOST_RESCUES**2:
                break
            for neighbour in self._neighbours(depots):
                if neighbour not in rescues and not self.plans:
                    rescues.append(neighbour)
                    yield from self._try(neighbour, None)
        while self._waiting:
            _, waiting, origin = heapq.heappop(self._waiting)
            yield from self._try(Depots(waiting), self.plans[origin])
        if 2 ** len(self.candidates) <= _MOST_RESCUES:  # a feasible set may have only infeasible neighbours
            for mask in range(1, 2 ** len(self.candidates)):
                chosen = Depots(depot for bit, depot in enumerate(self.candidates) if mask >> bit & 1)
                yield from self._try(chosen, self._planner.best)

    def _try(self, depots: Depots, near: Plan | None) -> Iterator[None]:
        if depots in self._tried or not self._is_allowed(depots):
            return
        self._tried.add(depots)
        if plan := self._planner.first_plan(DepotSet.of(self._scenario, depots), near):
            self._queue_neighbours(plan)
            self.plans.append(plan)
        yield

    def _is_allowed(self, depots: Depots) -> bool:
        scenario = self._scenario
        fewest, most = scenario.sites.depot_range
        has_room = sum(scenario.offers[depot][-1].capacity for depot in depots) >= self._peak * (1 - 1e-9)
        return fewest <= len(depots) <= most and depots >= set(scenario.force_open) and has_room

    def _queue_neighbours(self, plan: Plan) -> None:
        estimator = Estimator([day[:2] for day in self._planner.days], plan.designs, self.candidates)
        constant = plan.score.cost - estimator.cost(plan.network.depots)
        for neighbour in self._neighbours(Depots(plan.network.depots)):
            if neighbour not in self._tried and self._is_allowed(neighbour):
                depots = sorted(neighbour)
                estimate = plan.score.lateness, constant + estimator.cost(depots)
                heapq.heappush(self._waiting, (estimate, depots, len(self.plans)))

    def _neighbours(self, depots: Depots) -> Iterator[Depots]:
        """Yield the sets with one depot more or fewer, and those in which a near depot replaces one or two."""
        instance = self._scenario.instance
        closed = [depot for depot in self.candidates if depot not in depots]
        opened = sorted(depots)
        nodes, homes = (np.array([instance.depot_nodes[one] for one in ids], np.int64) for ids in (closed, opened))
        distances = instance.distance(homes[:, None], nodes)
        yield from (depots | {depot} for depot in closed[:: math.ceil(len(closed) / _MOST_OPENINGS) or 1])
        for depot, from_depot in zip(opened, distances, strict=True):
            yield depots - {depot}
            for near in np.argsort(from_depot, kind="stable")[:_NEAR_DEPOTS].tolist():
                swapped = depots - {depot} | {closed[near]}
                yield swapped
                yield swapped - {opened[other] for other in np.argsort(distances[:, near], kind="stable")[:2]}
