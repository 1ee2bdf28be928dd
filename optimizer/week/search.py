"""The search for a week's network, from start to end.

1. Each day alone, and an average of all days, propose depots.
2. Depots are opened, closed and swapped. The set with the lowest estimate is tried next, and is priced on all days.
3. The best sets get their sizes and own vehicles.
4. The routes of the best network get a longer search. New sites then move to the best places for these routes.

A small week tries every set of depots and ends early. A large one ends each step when its share of the effort is used.
"""

import heapq
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from optimizer.week.effort import Effort
from optimizer.week.estimates import Estimator
from optimizer.week.network import DepotSet
from optimizer.week.planner import Day, Plan, Planner
from optimizer.week.sites import recentred, with_proposed_sites
from optimizer.week.sizing import branch_and_bound, descend
from scenarios.errors import InputError
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import located
from scenarios.transforms.pinning import CHOICES

# The shares of the effort at which the steps end.
_PROPOSALS_END = 0.18
_DEPOTS_END = 0.55
_SIZING_END = 0.75
_NEAR_DEPOTS = 10  # for which an open depot may be swapped
_MOST_OPENINGS = 60
_ROUNDS_WITH_NEW_SITES = 3
_MOST_SIZING_TRIALS = 5000
_MOST_RESCUES = 64  # sets that are tried while no set is feasible

Depots = frozenset[str]


def best_week(days: Sequence[Day], effort: Effort) -> tuple[Design, ...]:
    """Return a design for each day, all on one network. Raises InputError if no network is found for all days."""
    fixed_days, proposals = with_proposed_sites(days, _proposals(days, effort))
    planner = Planner(fixed_days, effort.search, effort.objective, effort.workers)
    sets = _DepotSets(planner, [Depots(dict(design.depots)) for design in proposals])
    has_levels = any(any(DepotSet.of(fixed_days[0].scenario, [depot]).highest) for depot in sets.candidates)

    def has_a_plan() -> bool:
        return planner.best is not None and not planner.best.score.missing_vehicles

    effort.begin("choosing the depots", _DEPOTS_END if has_levels else _SIZING_END)
    effort.run(sets.trials(), lambda: bool(sets.plans))
    effort.begin("choosing sizes and vehicles", _SIZING_END)
    effort.run(islice(_sizing_trials(planner, sets.plans), _MOST_SIZING_TRIALS), has_a_plan)
    if not (planner.best and has_a_plan()):
        raise InputError(
            "Each day can be served alone, but no network was found that serves all days. Allow more depots, larger "
            "sizes or more vehicles. If you expect that there is such a network, search for longer."
        )
    rounds = _ROUNDS_WITH_NEW_SITES if days[0].scenario.new_depots else 1
    effort.begin("improving the routes", 1.0, long_searches=rounds * len(days))
    for number in range(rounds):
        planner.improve(f"round {number}")
        if _best_designs(planner)[0].sites:
            planner = _with_moved_sites(days, planner, effort)
    return _best_designs(planner)


def _best_designs(planner: Planner) -> tuple[Design, ...]:
    assert planner.best
    return tuple(located(planner.days[0].scenario, design) for design in planner.best.designs)


def _with_moved_sites(days: Sequence[Day], planner: Planner, effort: Effort) -> Planner:
    """Return a planner in which the new sites have moved, if that improves the best plan, or else this one."""
    moved_days, designs = recentred(days, _best_designs(planner))
    rival = Planner(moved_days, effort.search, effort.objective, effort.workers)
    plan = rival.offer(DepotSet.of(moved_days[0].scenario, dict(designs[0].depots)), None, designs)
    return rival if plan and planner.best and plan.score.beats(planner.best.score) else planner


def _proposals(days: Sequence[Day], effort: Effort) -> list[Design]:
    """Return the designs that are best for an average day, and for each day alone."""
    effort.begin("solving each day alone", _PROPOSALS_END, long_searches=len(days) + (len(days) > 1))
    designs = [_alone(day, effort) for day in days]
    average = None
    if len(days) > 1:
        with suppress(InputError):  # it only proposes
            average = effort.search("average", average_day(days), None)
    return [design for design in (average, *designs) if design]


def _alone(day: Day, effort: Effort) -> Design | None:
    try:
        return effort.essential_search(f"only {day.name}", day.scenario, None)
    except InputError as error:
        raise InputError(*(f"On {day.name}: {problem}" for problem in error.problems)) from None


def average_day(days: Sequence[Day]) -> Scenario:
    """Return a day on which each customer orders its average amount, and on which depots are as full as on the busiest.

    It has no rules about time, and any number of vehicles, since nobody has to visit all customers on one day.
    """
    scenario = days[0].scenario
    instance = scenario.instance
    loads = np.array([day.scenario.depot_demands for day in days])
    means = np.average(loads, axis=0, weights=[day.repeats for day in days])
    share = means.sum() / loads.sum(axis=1).max() if means.any() else 1.0
    customers = tuple(
        replace(one.with_order(mean, 0.0), earliest=None, latest=None, time_windows=())
        for one, mean in zip(instance.customers, means.tolist(), strict=True)
    )
    depots = tuple(
        replace(depot, sizes=tuple(size._replace(capacity=share * size.capacity) for size in sizes), latest=None)
        for depot, sizes in zip(instance.depots, scenario.offers.values(), strict=True)
    )
    vehicles = tuple(
        replace(one, count=one.count and None, max_duration=None, latest=None) for one in instance.vehicles
    )
    instance = replace(instance, customers=customers, depots=depots, vehicles=vehicles, max_duration=None, history=None)
    kept = {name: getattr(scenario, name) for name in (*CHOICES, "seed", "speed", "new_depots", "new_depot_cost")}
    capacity = scenario.new_depot_capacity and share * scenario.new_depot_capacity
    return Scenario(instance, new_depot_capacity=capacity, **kept)


class _DepotSets:
    """A best-first search over sets of open depots. `plans` has the plan of each feasible set that was tried."""

    def __init__(self, planner: Planner, proposals: Sequence[Depots]) -> None:
        self._planner = planner
        self._scenario = scenario = planner.days[0].scenario
        self._proposals = list(dict.fromkeys(proposals))
        self._peak = max(day.scenario.depot_demands.sum() for day in planner.days)
        self._tried: set[Depots] = set()
        self._waiting: list[tuple[tuple[float, ...], list[str], int]] = []
        self.candidates = [depot for depot in scenario.offers if depot not in scenario.force_closed]
        self.plans: list[Plan] = []

    def trials(self) -> Iterator[None]:
        """Try one set after another, and yield after each."""
        for depots in self._proposals:
            yield from self._try(depots, self._planner.best)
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
        if plan := self._planner.plan(DepotSet.of(self._scenario, depots), None, near):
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


def _sizing_trials(planner: Planner, plans: Iterable[Plan]) -> Iterator[None]:
    """Improve the best plan step by step, then the others, and at last search the levels of each completely."""
    ranked = sorted((plan for plan in plans if any(plan.network.highest)), key=lambda plan: plan.score[1:])
    for plan in ranked[:3]:
        yield from descend(planner, plan)
    for plan in ranked:
        yield from descend(planner, plan) if planner.sizes_change_days else branch_and_bound(planner, plan)
