"""The state that the stages of the iterated local search share, and the steps that several of them take."""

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
    """The problem, its annealer, the workers and the budget, with all that the search has found so far.

    `plans` are the best feasible plans, the cheapest first. `pool` holds routes for recombination, and
    `tried_depot_sets` are the depot sets that have had a run. `n` is the number of customers, `full_run` the number
    of moves in a run of full length, and `pace` the moves that one worker makes per second.

    Results depend only on the seed, the number of workers and the number of moves, and never on which thread ran first.
    """

    def __init__(self, model: Model, workers: Workers, parameters: Parameters, problem: Problem | None = None) -> None:
        self.workers = workers
        self.budget = workers.budget
        self.parameters = parameters
        self.problem = problem or problem_of(model.scenario)
        self.n = self.problem.customers
        self.siting = Siting(self.problem)
        self.annealer = build_annealer(self.problem, model, parameters, self.budget)
        self.full_run = _full_run_moves(self.n, self.problem.orders_per_load, parameters)
        self.pool = RoutePool(parameters.pool_size)
        self.plans: list[Plan] = []
        self.tried_depot_sets: set[tuple[int, ...]] = set()
        self.pace = 150_000.0  # a guess, until the first runs are timed
        self.rng = np.random.default_rng(model.scenario.seed)

    @property
    def rival_margin(self) -> float:
        """How far a depot set may lie behind the best one through mere bad luck in its runs."""
        return self.parameters.rival_margin * self.annealer.leg * self.n

    def seed(self) -> int:
        """Draw the seed for one run."""
        return int(self.rng.integers(2**62))

    def moves_until(self, share: float) -> float:
        """Return how many moves each worker can make before `share` of the budget is used."""
        budget = self.budget
        by_time = (share * budget.seconds - budget.elapsed) * self.pace
        by_iterations = (share * budget.iterations - budget.spent) * MOVES_PER_ITERATION / self.workers.count
        return 0 if budget.interrupted else max(0, min(by_time, by_iterations))

    def anneal(
        self,
        stage: str,
        annealer: Annealer,
        starts: Sequence[Plan],
        moves: float,
        temperature: float,
        pools_routes: bool = False,
    ) -> list[Plan]:
        """Make one run from each start, in parallel, and return the runs' plans in the order of `starts`.

        A start without a tour begins hot, whatever the `temperature`. With `pools_routes`, the good routes that the
        runs pass through enter the pool.
        """
        run_moves = max(100, int(moves))
        began = self.budget.elapsed
        tables = [new_route_table(pools_routes) for _ in starts]

        def run(index: int, seed: int) -> Plan:
            start = starts[index]
            if index and self.budget.expired:  # the first run always takes place, so that there is a result
                return start._replace(cost=math.inf)
            first_temperature = temperature if len(start.tour) else self.parameters.hot
            return annealer.run(start, run_moves, first_temperature, seed, tables[index])

        plans = self.workers.run(stage, [partial(run, index, self.seed()) for index in range(len(starts))])
        runs_per_worker = math.ceil(len(starts) / self.workers.count)
        self.pace = run_moves * runs_per_worker / max(1e-4, self.budget.elapsed - began)
        self.budget.spent += run_moves * len(starts) / MOVES_PER_ITERATION
        for table in tables:
            self.pool.add(table)
        return plans

    def keep(self, plans: Iterable[Plan]) -> None:
        """Add the feasible `plans` to the best so far. Their costs must come from `self.annealer`."""
        self.plans = cheapest_first(plan for plan in (*self.plans, *plans) if plan.cost < math.inf)[:_KEPT_PLANS]
        if self.plans and self.annealer.records:
            self.budget.record(self.plans[0].cost, partial(self.problem.design, self.plans[0].tour))

    def rescue(self, leader: Plan) -> None:
        """If no plan is feasible yet, try prohibitive penalties: from `leader`, and then with the most depots open.

        Raises NothingFound, with the designs at which these runs ended, if they find no feasible plan either.
        """
        strict = replace(self.annealer, parameters=replace(self.parameters, penalty=1e6), budget=Budget(None, None))
        last_tours = []
        for start in (leader, self.start_with_most_depots()):
            if not self.plans:
                plan, last_tour = strict.attempt(start, 50_000, self.parameters.hot, self.seed())
                self.keep([plan])
                last_tours.append(last_tour)
        if not self.plans:
            raise nothing_found(self.budget.interrupted, [self.problem.design(tour) for tour in last_tours])

    def start_with_most_depots(self) -> Plan:
        """Return a start without routes that opens as many depots as the scenario allows."""
        is_open = self.siting.within_depot_range(self.problem.available)
        return Plan(math.inf, tuple(np.flatnonzero(is_open).tolist()))

    def siting_steps(self, effort: float) -> int:
        """Return the steps for one search over depot sets: more for more depots, within a few percent of the budget."""
        depots = self.problem.depots
        moves = self.moves_until(1)
        wanted = effort * min(12 * depots * depots, 4000 + 10 * depots)
        affordable = min(500 + 4 * depots + moves / 100, 50 + 900 * (moves + 100_000) / (depots * self.siting.points))
        return int(min(wanted, affordable))

    def newcomers(self, leaders: Sequence[Plan], count: int) -> list[Plan]:
        """Return up to `count` starts, each with a leader's routes and an untried depot set that suits those routes."""
        leaders = [plan for plan in leaders if len(plan.tour) and count > 0]
        tasks = [partial(self.siting.by_routes, plan.tour, self.siting_steps(0.5), self.seed()) for plan in leaders]
        rankings = self.workers.run("choosing depots", tasks)
        starts: list[Plan] = []
        for sets_of_one_rank in zip_longest(*rankings):
            for leader, depots in zip(leaders, sets_of_one_rank, strict=True):
                if depots and depots not in self.tried_depot_sets and len(starts) < count:
                    self.tried_depot_sets.add(depots)
                    starts.append(Plan(math.inf, depots, leader.tour))
        return starts

    def distinct(self, plans: Iterable[Plan], count: int) -> list[Plan]:
        """Return the `count` best feasible plans that differ in more than the order or direction of their routes."""
        kept: dict[frozenset[tuple[int, ...]], Plan] = {}
        for plan in cheapest_first(plans):
            if len(kept) < count and plan.cost < math.inf:
                routes = (route.tolist() for route in self.problem.routes(plan.tour))
                undirected = frozenset((depot, *min(stops, stops[::-1])) for depot, *stops in routes)
                kept.setdefault(undirected, plan)
        return list(kept.values())


def _full_run_moves(customers: int, stops_per_route: float, parameters: Parameters) -> float:
    """Return the number of moves beyond which two runs do better than one longer run.

    Short routes settle early in a run and recombine well, so they get shorter runs.
    """
    usual = parameters.run_length * max(customers, 15) ** 2
    for_short_routes = usual * (stops_per_route / parameters.usual_stops) ** 2
    return min(usual, max(parameters.shortest_run * customers, for_short_routes))


def cheapest_first(plans: Iterable[Plan]) -> list[Plan]:
    return sorted(plans, key=lambda plan: plan.cost)


def best_per_set(plans: Iterable[Plan]) -> list[Plan]:
    """Return the cheapest plan of each depot set, the cheapest first."""
    best: dict[tuple[int, ...], Plan] = {}
    for plan in cheapest_first(plans):
        best.setdefault(plan.depots, plan)
    return list(best.values())
