"""What the search's stages share: the workers, the budget counted in moves, and the plans and routes found so far."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest

import numpy as np

from des.model import Model
from optimizer.annealing.annealers import build_annealer
from optimizer.annealing.parameters import MOVES_PER_ITERATION, Parameters
from optimizer.annealing.plain.run import Annealer, Plan
from optimizer.annealing.route_pool import RoutePool, new_route_table
from optimizer.methods.found import nothing_found
from optimizer.problem.arrays import Problem
from optimizer.problem.budget import Budget
from optimizer.problem.fleet import problem_of
from optimizer.problem.workers import Workers
from optimizer.siting.proposals import Siting

_KEPT_PLANS = 200


class Context:
    """Results depend only on the seed, the number of workers and the moves, never on which thread ran first."""

    def __init__(self, model: Model, workers: Workers, parameters: Parameters, problem: Problem | None = None) -> None:
        self.workers, self.budget, self.parameters = workers, workers.budget, parameters
        self.problem = problem or problem_of(model.scenario)
        self.n, self.siting = self.problem.customers, Siting(self.problem)
        self.annealer = build_annealer(self.problem, model, parameters, self.budget)
        self.full_run = _full_run(self.n, self.problem.orders_per_load, parameters)
        self.pool = RoutePool(parameters.pool_size)
        self.plans: list[Plan] = []
        self.tried: set[tuple[int, ...]] = set()
        self.pace = 150_000.0  # moves per second and worker, until it is measured
        self.rng = np.random.default_rng(model.scenario.seed)

    def seed(self) -> int:
        return int(self.rng.integers(2**62))

    def moves_until(self, share: float) -> float:
        """How many moves each worker can make before `share` of the budget is used."""
        budget = self.budget
        by_time = (share * budget.seconds - budget.elapsed) * self.pace
        by_count = (share * budget.iterations - budget.spent) * MOVES_PER_ITERATION / self.workers.count
        return 0 if budget.interrupted else max(0, min(by_time, by_count))

    def anneal(
        self, stage: str, annealer: Annealer, starts: Sequence[Plan], moves: float, heat: float, pooling: bool = False
    ) -> list[Plan]:
        """A run from each start, in the same order. One without a tour starts hot, whatever `heat` is."""
        count, began = max(100, int(moves)), self.budget.elapsed
        tables = [new_route_table(pooling) for _ in starts]

        def run(k: int, seed: int) -> Plan:
            if k and self.budget.expired:
                return starts[k]._replace(cost=math.inf)
            return annealer.run(starts[k], count, heat if len(starts[k].tour) else self.parameters.hot, seed, tables[k])

        plans = self.workers.run(stage, [partial(run, k, self.seed()) for k in range(len(starts))])
        self.pace = count * math.ceil(len(starts) / self.workers.count) / max(1e-4, self.budget.elapsed - began)
        self.budget.spent += count * len(starts) / MOVES_PER_ITERATION
        for routes in tables:
            self.pool.add(routes)
        return plans

    def keep(self, plans: Iterable[Plan]) -> None:
        """`plans` must have been priced by the main annealer."""
        self.plans = ranked(plan for plan in (*self.plans, *plans) if plan.cost < math.inf)[:_KEPT_PLANS]
        if self.plans and self.annealer.records:
            self.budget.record(self.plans[0].cost)

    def rescue(self, leader: Plan) -> None:
        """If nothing was feasible: make overloads all but forbidden, and if need be open all depots that may be.

        Raises NothingFound, with the designs at which these runs ended, if they find nothing feasible either.
        """
        attempts = []
        strict = replace(self.annealer, parameters=replace(self.parameters, penalty=1e6), budget=Budget(None, None))
        for start in (
            leader,
            Plan(math.inf, tuple(np.flatnonzero(self.siting.within_depot_range(self.problem.available)).tolist())),
        ):
            if not self.plans:
                plan, last_tour = strict.attempt(start, 50_000, self.parameters.hot, self.seed())
                self.keep([plan])
                attempts.append(last_tour)
        if not self.plans:
            raise nothing_found(self.budget.interrupted, [self.problem.design(tour) for tour in attempts])

    def siting_steps(self, effort: float) -> int:
        """As many as the number of depots calls for, within a few percent of the budget."""
        m, moves = self.problem.depots, self.moves_until(1)
        affordable = min(500 + 4 * m + moves / 100, 50 + 900 * (moves + 100_000) / (m * self.siting.points))
        return int(min(effort * min(12 * m * m, 4000 + 10 * m), affordable))

    def newcomers(self, leaders: Sequence[Plan], count: int) -> list[Plan]:
        """Untried depot sets that suit the leaders' routes, each with those routes to start from."""
        leaders = [plan for plan in leaders if len(plan.tour) and count > 0]
        tasks = [partial(self.siting.by_routes, plan.tour, self.siting_steps(0.5), self.seed()) for plan in leaders]
        found: list[Plan] = []
        for row in zip_longest(*self.workers.run("choosing depots", tasks)):
            for leader, depots in zip(leaders, row, strict=True):
                if depots and depots not in self.tried and len(found) < count:
                    self.tried.add(depots)
                    found.append(Plan(math.inf, depots, leader.tour))
        return found

    def distinct(self, plans: Iterable[Plan], count: int) -> list[Plan]:
        """The best plans that differ in more than the order or the direction of their routes."""
        kept: dict[frozenset[tuple[int, ...]], Plan] = {}
        for plan in ranked(plans):
            if len(kept) < count and plan.cost < math.inf:
                routes = (route.tolist() for route in self.problem.routes(plan.tour))
                kept.setdefault(frozenset((home, *min(stops, stops[::-1])) for home, *stops in routes), plan)
        return list(kept.values())


def _full_run(n: int, stops: float, parameters: Parameters) -> float:
    """In moves. Short routes set early in a run and recombine well, so that many short runs beat a few long ones."""
    usual = parameters.run_length * max(n, 15) ** 2
    return min(usual, max(parameters.shortest_run * n, usual * (stops / parameters.usual_stops) ** 2))


def ranked(plans: Iterable[Plan]) -> list[Plan]:
    return sorted(plans, key=lambda plan: plan.cost)


def best_per_set(plans: Iterable[Plan]) -> list[Plan]:
    best: dict[tuple[int, ...], Plan] = {}
    for plan in ranked(plans):
        best.setdefault(plan.depots, plan)
    return list(best.values())
