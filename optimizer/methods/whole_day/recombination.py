"""Recombination by set partitioning, in which each route has the cost that it had on the simulated day.

The annealer only estimates what outages and empty depots cost a route, and its error is as large as the differences
between good drafts. A route's simulated cost depends on the open depots and on its wave at the docks, but little on
which customers the other routes serve. So the routes of many drafts with the same depots can be combined.
"""

from collections import Counter, defaultdict
from collections.abc import Callable
from copy import copy
from statistics import fmean
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from optimizer.annealing.partition import Column, Limits, partition
from optimizer.methods.whole_day.crossover import turns_of
from optimizer.methods.whole_day.draft import Draft, DraftRoute
from optimizer.methods.whole_day.judge import Allowance, Judge, ScoredDraft
from optimizer.methods.whole_day.local_search import LocalSearch
from optimizer.problem.arrays import FIRST_POOL, Problem
from optimizer.problem.budget import Budget

_FEWEST_DRAFTS = 2  # recombining pays only with more routes than so many drafts have
_NODES = 50  # of branch and bound

Task = Callable[[], ScoredDraft | None]


class _LoadedRoute(NamedTuple):
    """A route, and the number of loadings for which it waits in the morning."""

    wave: int
    route: DraftRoute


class SimulatedRoutes:
    """The routes of the drafts that one judge has scored, with their costs, for each set of depots."""

    def __init__(self, judge: Judge) -> None:
        self._judge = judge
        self._drafts = judge.drafts
        self._known: set[Draft] = set()
        self._costs = defaultdict[tuple[int, ...], dict[_LoadedRoute, list[float]]](dict)
        self._count_when_recombined = Counter[tuple[int, ...]]()

    def add(self, scored: ScoredDraft) -> None:
        """Note what each route of a draft has cost. A route in several drafts gets the mean of its costs."""
        drafts = self._drafts
        draft = scored.draft
        if draft in self._known:
            return
        self._known.add(draft)
        # With a weight on risk, the objective counts refills and penalties more than once.
        unplanned_cost = float(scored.by_day.mean()) - drafts.planned_cost(draft)
        recourse_cost = float(scored.recourse_costs.sum())
        weight = max(1.0, unplanned_cost / recourse_cost) if recourse_cost > 0 else 1.0
        # Routes run short less often beside larger depots, so each bears a share of the rents that it enjoyed.
        rent_per_stop = drafts.opening_cost(draft) / drafts.customers if drafts.scenario.operations.stock else 0.0
        for loaded, cost in zip(self._loaded_routes(draft), scored.recourse_costs.tolist(), strict=True):
            stops = sum(map(len, loaded.route.trips))
            planned_cost = drafts.summary(loaded.route).planned_cost + rent_per_stop * stops
            self._costs[draft.depots].setdefault(loaded, []).append(planned_cost + weight * cost)

    def have_grown(self, draft: Draft, factor: float) -> bool:
        """Tell whether the routes for a draft's depots have grown by more than a factor since they were recombined."""
        known = max(_FEWEST_DRAFTS * len(draft.routes), self._count_when_recombined[draft.depots])
        return len(self._costs[draft.depots]) > factor * known

    def recombination(self, draft: Draft, problem: Problem, budget: Budget) -> Task:
        """Return a task that recombines the routes for a known draft's depots. `problem` prices the depots' loads."""
        self._count_when_recombined[draft.depots] = len(self._costs[draft.depots])
        parameters = self._judge.parameters

        def task() -> ScoredDraft | None:
            seconds = min(parameters.recombining_time * budget.seconds, budget.seconds - budget.elapsed)
            limits = Limits(seconds, _NODES, parameters.columns)
            found = None if budget.expired else self._cheapest_combination(draft, problem, budget, limits)
            return found and LocalSearch(self._judge, self._judge.score(found), Allowance(budget), 0).settle_sizes()

        return task

    def _cheapest_combination(self, draft: Draft, problem: Problem, budget: Budget, limits: Limits) -> Draft | None:
        costs = self._costs[draft.depots]
        routes = list(dict.fromkeys([*self._loaded_routes(draft), *costs]))
        waves = 1 + max(loaded.wave for loaded in routes)
        columns = [Column(self._nodes(loaded, waves), fmean(costs[loaded])) for loaded in routes]
        problem = copy(problem)
        problem.pools = self._pool_sizes(waves)
        tour = partition(problem, columns, budget, limits, len(draft.routes))
        if tour is None:
            return None
        by_nodes = {column.route.tobytes(): loaded for column, loaded in zip(columns, routes, strict=True)}
        chosen = sorted(by_nodes[nodes.tobytes()] for nodes in problem.routes(tour))
        return self._drafts.make(draft.offer_by_depot, [loaded.route for loaded in chosen])

    def _loaded_routes(self, draft: Draft) -> list[_LoadedRoute]:
        docks = self._drafts.problem.fleet.docks
        turns = turns_of(draft)
        return [_LoadedRoute(turns[route] // docks if docks else 0, route) for route in draft.routes]

    def _pool_sizes(self, waves: int) -> Array:
        """Return the vehicles of each type, and then for each depot and wave how many routes can load up to that wave.

        Set partitioning limits the routes of each pool of vehicles, so the places at the docks pass for further pools.
        """
        problem = self._drafts.problem
        by_type = np.bincount(problem.fleet.pools["type"], problem.pools, len(problem.pools))
        places = (problem.fleet.docks or np.inf) * np.arange(1, waves + 1)
        return np.r_[by_type, np.tile(places, problem.depots)]

    def _nodes(self, loaded: _LoadedRoute, waves: int) -> Array:
        """Return a route's tour, with a mark for its wave and each later one. Loading earlier seldom costs more."""
        first_mark = FIRST_POOL - len(self._drafts.problem.pools) - loaded.route.depot * waves
        marks = [first_mark - wave for wave in range(loaded.wave, waves)]
        return np.array([*self._drafts.tour_nodes(loaded.route), *marks], np.int32)
