"""Stages 1 and 2 of the paper's method. Stage 3, the long simulation of the elite, is `optimizer.selection`."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from des.feasibility import violations
from des.itinerary import Itinerary
from des.model import Model
from des.sampling.streams import Stream
from des.simulation import run_days
from lrpsim_jit import Array
from optimizer.methods.found import Found, nothing_found
from optimizer.methods.paper.construction import allocate, route_depot
from optimizer.methods.paper.exchange import exchange_chains, planned_cost
from optimizer.problem.arrays import Problem
from optimizer.problem.random_numbers import new_generator
from optimizer.problem.settings import SearchSettings
from optimizer.problem.workers import Workers
from scenarios.model.design import Design

_CONSTRUCTION_SHARE = 0.3  # of a time limit, at most, so that large instances reach stage 2


class Solution(NamedTuple):
    """`expected` is the mean total of a short simulation, or infinite if there was none."""

    planned: float
    tour: Array
    safety_stock: float
    expected: float = math.inf


def search(model: Model, settings: SearchSettings, workers: Workers, start: Design | None) -> Found:
    """Each worker runs the method on its own, and again for as long as the budget lasts."""
    problem, budget = Problem(model.scenario), workers.budget
    seeds = np.random.SeedSequence(model.scenario.seed).spawn(workers.count)
    runs = [_Run(problem, model, settings, workers, np.random.default_rng(seed)) for seed in seeds]
    runs[0].compile()
    budget.start()
    workers.run("searching as the paper does", [partial(run.search, start) for run in runs])
    elite = sorted((solution for run in runs for solution in run.elite), key=lambda solution: solution.expected)
    if not elite:
        raise nothing_found(budget.interrupted)
    designs = dict.fromkeys(problem.design(solution.tour, solution.safety_stock) for solution in elite)
    cheapest = min((run.cheapest for run in runs), key=lambda solution: solution.planned)
    return Found(tuple(designs), problem.design(cheapest.tour))


class _Run:
    def __init__(
        self, problem: Problem, model: Model, settings: SearchSettings, workers: Workers, rng: np.random.Generator
    ):
        self.problem, self.model, self.rng, self.budget = problem, model, rng, workers.budget
        self.paper, self.elite_size, self.n = settings.paper, settings.elite, problem.customers
        self.generator = new_generator(int(rng.integers(2**62)))
        self.rounds_left = math.ceil(settings.iterations / workers.count) if settings.iterations else math.inf
        self.elite: list[Solution] = []
        self.cheapest = Solution(math.inf, np.empty(0, np.int32), 0)
        self.least_stock = model.scenario.safety_stock or 0.0

    def compile(self) -> None:
        arrays, generator, one = self.problem.arrays, new_generator(0), np.zeros(1, np.int64)
        allocate(arrays, one, 0.5, generator)
        tour = route_depot(arrays, 0, np.arange(self.n), 0.0, 0.5, 1, generator)
        planned_cost(arrays, exchange_chains(arrays, tour, 0.0, generator), self.problem.forced)
        run_days(Itinerary(self.model, self.problem.design(tour)), Stream.SEARCH, 0, 1)

    @property
    def stopped(self) -> bool:
        return self.budget.expired or self.rounds_left <= 0

    def search(self, start: Design | None) -> None:
        given = [] if start is None else self._adopt(start)
        while True:
            promising = [*given, *self._construct()][: self.paper.promising]
            for solution in promising:
                if not self.elite or not self.stopped:
                    self._iterate(self._with_safety_stock(solution))
            self.rounds_left -= not promising
            if self.stopped:
                return
            given = []

    def _adopt(self, start: Design) -> list[Solution]:
        """A feasible design as it is. Of any other, only the choice of depots."""
        tour = self.problem.tour(start)
        depots = np.array([depot for depot in self.problem.depots_of(tour) if self.problem.available[depot]])
        if len(depots) == len(self.problem.depots_of(tour)) and not violations(
            self.model.scenario, self.problem.design(tour)
        ):
            return [self._priced(tour, self.least_stock)]
        found: list[Solution] = []
        if len(depots):
            self._build(depots, found)
        return found

    def _depot_sets(self) -> Iterator[Array]:
        """Unseen random sets that can hold the demand, taking the depot counts in turn."""
        problem, demand = self.problem, self.problem.arrays.demand.sum()
        sizes, forced = problem.arrays.sizes, np.flatnonzero(problem.forced)
        free = np.flatnonzero(problem.available & ~problem.forced)
        fewest = max(1, len(forced), math.ceil(demand / sizes[problem.available].max()))
        most = min(
            len(free) + len(forced), max(fewest, len(forced) + math.ceil(demand / sizes[problem.available].min()))
        )
        seen = set()
        for _ in range(self.paper.depot_sets):
            for count in range(fewest, most + 1):
                depots = np.sort(np.r_[forced, self.rng.choice(free, count - len(forced), replace=False)])
                if tuple(depots) not in seen and sizes[depots, -1].sum() >= demand:
                    seen.add(tuple(depots))
                    yield depots

    def _construct(self) -> list[Solution]:
        found: list[Solution] = []
        until = self.budget.elapsed + _CONSTRUCTION_SHARE * self.budget.seconds
        for depots in self._depot_sets():
            self._build(depots, found)
            if found and (self.budget.expired or self.budget.elapsed > until):
                break
        for _ in range(0 if found else 20):  # the paper's depot counts assume that demands pack well
            self._build(np.flatnonzero(self.problem.available), found)
        return sorted(found, key=lambda solution: solution.planned)

    def _build(self, depots: Array, found: list[Solution]) -> None:
        homes = allocate(self.problem.arrays, depots, self.rng.uniform(*self.paper.allocation_bias), self.generator)
        if homes is not None:
            found.append(self._priced(self._route(homes, self.least_stock), self.least_stock))

    def _limit(self, safety_stock: float) -> float:
        return self.problem.arrays.capacity * (1 - safety_stock) / (1 - self.least_stock)

    def _route(self, homes: Array, safety_stock: float) -> Array:
        tours, limit = [], self._limit(safety_stock)
        for depot in np.unique(homes).tolist():
            bias, tries = (
                self.rng.uniform(*self.paper.routing_bias),
                1 if self.budget.expired else self.paper.routing_tries,
            )
            customers = np.flatnonzero(homes == depot)
            tours.append(route_depot(self.problem.arrays, depot, customers, limit, bias, tries, self.generator))
        return np.concatenate(tours)

    def _homes(self, tour: Array) -> Array:
        is_depot, homes = tour >= self.n, np.empty(self.n, np.int64)
        homes[tour[~is_depot]] = tour[is_depot][np.cumsum(is_depot) - 1][~is_depot] - self.n
        return homes

    def _priced(self, tour: Array, safety_stock: float) -> Solution:
        solution = Solution(planned_cost(self.problem.arrays, tour, self.problem.forced), tour, safety_stock)
        self.cheapest = min(self.cheapest, solution, key=lambda solution: solution.planned)
        return solution

    def _improved(self, homes: Array, safety_stock: float) -> Solution:
        tour = self._route(homes, safety_stock)
        return self._priced(
            exchange_chains(self.problem.arrays, tour, self._limit(safety_stock), self.generator), safety_stock
        )

    def _simulated(self, solution: Solution) -> Solution:
        """The solution with its expected cost. It enters the elite pool if it is good enough."""
        expected = solution.planned
        if self.model.scenario.risky:
            itinerary = Itinerary(self.model, self.problem.design(solution.tour, solution.safety_stock))
            expected = float(run_days(itinerary, Stream.SEARCH, 0, self.paper.short_replications).total.mean())
        solution = solution._replace(expected=expected)
        if all(
            abs(solution.planned - other.planned) > 1e-6 or expected < other.expected - 1e-6 for other in self.elite
        ):
            self.elite = sorted([*self.elite, solution], key=lambda solution: solution.expected)[: self.elite_size]
        self.budget.record(expected)
        return solution

    def _with_safety_stock(self, solution: Solution) -> Solution:
        """The best of the solution and of its allocation routed at 1%, 2% and so on of safety stock."""
        options = [self._simulated(solution)]
        if self.model.scenario.uncertain and self.model.scenario.safety_stock is None:
            for percent in range(1, int(100 * self.paper.max_safety_stock + 1e-9) + 1):
                stock = percent / 100
                if not self.budget.expired and self.problem.arrays.demand.max() <= self._limit(stock):
                    options.append(self._simulated(self._priced(self._route(self._homes(solution.tour), stock), stock)))
        return min(options, key=lambda option: option.expected)

    def _iterate(self, base: Solution) -> None:
        paper = self.paper
        least, most = paper.exchange_share
        share, temperature = least, paper.temperature * abs(base.planned) + 1e-12
        for _ in range(paper.perturbations):
            if self.stopped:
                return
            self.rounds_left -= 1
            self.budget.spent += 1
            new = self._improved(self._perturb(self._homes(base.tour), share), base.safety_stock)
            if new.planned < base.planned - 1e-9:
                new = self._simulated(new)
                accepted = new.expected < base.expected
            else:
                # The base keeps its last simulated failure cost, since a design that is no cheaper is not simulated.
                new = new._replace(expected=base.expected + new.planned - base.planned)
                accepted = self.rng.random() < math.exp(min(0, base.planned - new.planned) / temperature)
            base, share = (new, least) if accepted else (base, min(most, share * paper.exchange_growth))
            temperature = max(temperature * paper.cooling, 1e-12)

    def _perturb(self, homes: Array, share: float) -> Array:
        """Reassign random customers to other depots, or exchange a share of them, within the depots' capacities."""
        arrays, rng, depots = self.problem.arrays, self.rng, np.unique(homes)
        room = arrays.sizes[:, -1] - np.bincount(homes, arrays.demand, self.problem.depots)
        exchange, count = rng.random() < 0.5, max(1, round(share * self.n))
        for a, b in rng.integers(self.n, size=(count if exchange else rng.integers(1, count + 1), 2)).tolist():
            source, target = homes[a], homes[b] if exchange else rng.choice(depots)
            moved = arrays.demand[a] - (arrays.demand[b] if exchange else 0)
            if source != target and -room[source] <= moved <= room[target]:
                room[source], room[target] = room[source] + moved, room[target] - moved
                if exchange:
                    homes[b] = source
                homes[a] = target
        return homes
