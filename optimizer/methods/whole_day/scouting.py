"""Scouting: choosing which untried sets of depots get a trial."""

from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from optimizer.annealing.plain.run import Plan
from optimizer.methods.ils.context import Context
from optimizer.methods.whole_day.draft import Draft
from optimizer.methods.whole_day.drafts import Drafts

_TRIP_WEIGHT = 2.0  # a long trip also brings refills, lateness and overtime


class Trial(NamedTuple):
    """A run on these `depots` that starts from `tour`. Its prices and depot sizes come from the `parent` draft."""

    depots: tuple[int, ...]
    tour: Array
    parent: Draft


class Scout:
    """Proposes each set of depots at most once.

    With `prefers_swaps`, half of the sets have one of the leader's depots replaced. That suits rules under which only
    the simulated day can tell how many depots pay, so that most of the raced sets have too few.
    """

    def __init__(self, drafts: Drafts, context: Context, prefers_swaps: bool) -> None:
        self._prefers_swaps = prefers_swaps
        self._drafts = drafts
        self._context = context
        self._tried_sets: set[tuple[int, ...]] = set()

    def trials(self, count: int, leaders: list[Draft], raced: list[Plan]) -> list[Trial]:
        """Choose untried sets of depots: in turn a neighbour of the leader, and a raced set of a similar size.

        If those run out, the neighbours of the next two leaders follow.
        """
        leader, *others = leaders
        self._tried_sets.add(leader.depots)
        by_similarity = sorted(raced, key=lambda plan: abs(len(plan.depots) - len(leader.depots)))
        on_raced_sets = (Trial(plan.depots, plan.tour, leader) for plan in by_similarity)
        candidates = list(chain(*zip_longest(self._on_neighbouring_sets(leader), on_raced_sets)))
        if self._prefers_swaps:
            untried = [trial for trial in candidates if trial and self._is_worth_trying(trial, leader)]
            candidates = list(chain(*zip_longest(self._on_best_swaps(leader), untried)))
        for other in others[:2]:
            candidates += self._on_neighbouring_sets(other)
        chosen: list[Trial] = []
        for trial in candidates:
            if trial and len(chosen) < count and trial.depots not in self._tried_sets:
                self._tried_sets.add(trial.depots)
                chosen.append(trial)
        return chosen

    def _is_worth_trying(self, trial: Trial, leader: Draft) -> bool:
        return trial.depots not in self._tried_sets and len(trial.depots) >= len(leader.depots) - 1

    def _on_best_swaps(self, draft: Draft) -> list[Trial]:
        """List the untried sets with one depot replaced, by their rents and the trips from the nearest depots."""
        problem = self._context.problem
        arrays = problem.arrays
        n = problem.customers
        trips = _TRIP_WEIGHT * (arrays.cost[n:, :n] + arrays.cost_to[n:, :n]) * arrays.demand / arrays.capacity
        rents = arrays.size_costs.min(axis=1)
        closed = np.setdiff1d(np.flatnonzero(problem.available), draft.depots)
        estimates = {}
        for old in (depot for depot in draft.depots if not problem.forced[depot]):
            kept = [depot for depot in draft.depots if depot != old]
            from_kept = trips[kept].min(axis=0, initial=np.inf)
            costs = np.minimum(trips[closed], from_kept).sum(axis=1) + rents[closed] - rents[old]
            for new, cost in zip(closed.tolist(), costs.tolist(), strict=True):
                estimates[tuple(sorted([*kept, new]))] = cost
        tour = self._drafts.tour(draft)
        untried = (depots for depots in sorted(estimates, key=estimates.__getitem__) if depots not in self._tried_sets)
        return [Trial(depots, tour, draft) for depots in untried if self._may_open(set(depots))]

    def _on_neighbouring_sets(self, draft: Draft) -> list[Trial]:
        """List trials that in turn add, drop and swap a depot. The depots that suit the draft's routes come first."""
        context = self._context
        problem = context.problem
        tour = self._drafts.tour(draft)
        opened = set(draft.depots)
        suited = context.siting.by_routes(tour, context.siting_steps(0.1), context.seed())
        shuffled = context.rng.permutation(np.flatnonzero(problem.available)).tolist()
        to_open = [depot for depot in dict.fromkeys([*chain(*suited), *shuffled]) if depot not in opened]
        loads = self._drafts.depot_loads(draft.routes)
        to_close = sorted((depot for depot in opened if not problem.forced[depot]), key=lambda d: loads.get(d, 0))

        between_depots = problem.arrays.cost[problem.customers :, problem.customers :]
        added = [opened | {new} for new in to_open]
        dropped = [opened - {old} for old in to_close]
        swapped = [
            opened - {old} | {new}
            for new in to_open
            for old in sorted(to_close, key=between_depots[:, new].__getitem__)[:2]
        ]
        sets = (depots for depots in chain(*zip_longest(added, dropped, swapped)) if depots and self._may_open(depots))
        return [Trial(tuple(sorted(depots)), tour, draft) for depots in sets]

    def _may_open(self, depots: set[int]) -> bool:
        """Tell whether the number of these depots is allowed, and whether they can hold all demand."""
        problem = self._context.problem
        fewest, most = problem.scenario.sites.depot_range
        return fewest <= len(depots) <= most and problem.room[list(depots), -1].sum() >= problem.arrays.demand.sum()
