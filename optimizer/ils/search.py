"""The search's outer loop: race depot sets, deepen the survivors, and recombine their routes."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import chain, zip_longest

import numpy as np

from des.itinerary import Model
from des.sampling import sample
from optimizer.budget import Budget
from optimizer.crew import Crew
from optimizer.found import Found, nothing_found
from optimizer.ils.harvest import RoutePool, new_harvest
from optimizer.ils.parameters import MOVES_PER_ITERATION, Parameters
from optimizer.ils.pricing import PLANNED, build_pricing
from optimizer.ils.run import Annealer, Plan
from optimizer.ils.siting import Siting
from optimizer.partition import Limits, partition
from optimizer.problem import Problem
from optimizer.settings import SearchSettings
from scenarios.design import Design
from scenarios.generator import generate
from scenarios.scenario import Scenario

DEBUG = os.environ.get("DEBUG")


def search(model: Model, settings: SearchSettings, crew: Crew, start: Design | None) -> Found:
    _compile()
    if model.scenario.uncertain:
        sample(model.sampler, 0, 0, 1)
        _ = model.thresholds
    crew.budget.start()
    return Search(model, settings, crew, Parameters()).find(start)


@cache
def _compile() -> None:
    """A tiny search, so that compiling and importing are not charged to the time limit."""
    problem, unlimited = Problem(Scenario(generate(4, 2))), Budget(None, None)
    annealer = Annealer(problem, build_pricing(problem, Model(problem.scenario), 1), Parameters(), unlimited, 1.0)
    plan = annealer.run(Plan(math.inf, Siting(problem).by_customers(1, 2, 0)[0]), 200, 1.0, 0)
    partition(problem, annealer.price(plan.tour)[1], unlimited, Limits())


class Search:
    def __init__(self, model: Model, settings: SearchSettings, crew: Crew, parameters: Parameters) -> None:
        self.settings, self.crew, self.budget, self.tuned = settings, crew, crew.budget, parameters
        self.problem = problem = Problem(model.scenario)
        self.n, self.siting = problem.customers, Siting(problem)
        self.rng = np.random.default_rng(model.scenario.seed)
        pricing = build_pricing(
            problem, model, samples=int(np.clip(2 ** round(math.log2(250_000 / self.n)), 256, 8192))
        )
        self.annealer = Annealer(problem, pricing, parameters, self.budget, _typical_leg(problem))
        self.pool = RoutePool(parameters.pool_size)
        self.tried: set[tuple[int, ...]] = set()
        self.plans: list[Plan] = []
        self.pace = 150_000.0  # moves per second and worker, until it is measured

    def find(self, start: Design | None) -> Found:
        finale = self.tuned.deterministic_share if self.annealer.pricing.active else 0
        risky = 0.3 if self.settings.risk_weight and self.annealer.pricing.mode != PLANNED else 0
        end = 1 - finale - risky
        survivors = self._race(self._entrants(start), end * self.tuned.race_share)
        self._deepen(survivors, end)
        if not self.plans:
            self._rescue(survivors[0])
        elite = self._distinct(self.plans, self.settings.elite + 3)
        cautious = self._hedge(elite[0], 1 - finale) if risky else []
        cheapest = self._ignore_uncertainty(elite, survivors) if finale else elite[0]
        designs = [self.problem.design(plan.tour) for plan in (*elite, *cautious)]
        return Found(tuple(dict.fromkeys(designs)), self.problem.design(cheapest.tour))

    def _seed(self) -> int:
        return int(self.rng.integers(2**62))

    def _moves_until(self, share: float) -> float:
        """How many moves all workers together can make before `share` of the budget is used."""
        budget = self.budget
        by_time = (share * budget.seconds - budget.elapsed) * self.pace * self.crew.workers
        return (
            0
            if budget.interrupted
            else max(0, min(by_time, (share * budget.iterations - budget.spent) * MOVES_PER_ITERATION))
        )

    def _anneal(
        self, stage: str, annealer: Annealer, starts: Sequence[tuple[Plan, float]], moves: float, harvest: bool = False
    ) -> list[Plan]:
        """A run from each start at its temperature. The results come in the same order."""
        moves, began = max(100, int(moves)), self.budget.elapsed
        harvests = [new_harvest(harvest) for _ in starts]

        def run(k: int, seed: int) -> Plan:
            skipped = self.budget.expired and k > 0
            return (
                starts[k][0]._replace(cost=math.inf)
                if skipped
                else annealer.run(starts[k][0], moves, starts[k][1], seed, harvests[k])
            )

        plans = self.crew.run(stage, [partial(run, k, self._seed()) for k in range(len(starts))])
        self.pace = moves * math.ceil(len(starts) / self.crew.workers) / max(1e-4, self.budget.elapsed - began)
        self.budget.spent += moves * len(starts) / MOVES_PER_ITERATION
        for routes in harvests:
            self.pool.add(routes)
        if DEBUG:
            print(
                f"{self.budget.elapsed:6.1f} {stage} {len(starts)}x{moves} pace {self.pace:.0f}",
                [(round(p.cost, 1), p.depots) for p in sorted(plans, key=lambda p: p.cost)[:4]],
            )
        return plans

    def _entrants(self, start: Design | None) -> list[Plan]:
        """The depot sets for the first round, the most promising first."""
        tasks = [
            partial(self.siting.by_customers, reach, self._siting_steps(3), self._seed())
            for reach in (1.0, 0.7, 1.4, 0.85)
        ]
        sets = _interleave(self.crew.run("choosing depots", tasks))
        entrants = [Plan(math.inf, depots) for depots in sets]
        if start is not None:
            tour = self.problem.tour(start)
            allowed = tuple(d for d in self.problem.depots_of(tour) if self.problem.available[d])
            if allowed == self.problem.depots_of(tour):
                self._keep([self.annealer.price(tour)[0]])
            entrants.insert(0, Plan(math.inf, allowed or sets[0], tour))
        return entrants

    def _siting_steps(self, effort: float) -> int:
        m = self.problem.depots
        return int(min(effort * min(12 * m * m, 4000 + 10 * m), 500 + 4 * m + self._moves_until(1) / 200))

    def _race(self, entrants: list[Plan], until: float) -> list[Plan]:
        """Successive halving. After each round, sets that suit the leaders' routes join the survivors."""
        tuned, workers = self.tuned, self.crew.workers
        coarse = replace(
            self.annealer, pricing=self.annealer.pricing.coarse(512), records=not self.annealer.pricing.active
        )
        affordable = self._moves_until(until) / 4 / (tuned.first_heat * self.n + 1000)
        count = int(min(tuned.most_sets, len(entrants), max(2, workers, affordable)))
        field, rounds = entrants[:count], max(1, round(math.log(max(count, 2) / 2, 2.2)))
        for left in range(rounds, 0, -1):
            self.tried.update(plan.depots for plan in field)
            moves = min(self._moves_until(until) / left / max(len(field), workers), self._full_run / 2)
            starts = [(plan, tuned.warm if len(plan.tour) else tuned.hot) for plan in field]
            ranked = _best_per_set(
                self._anneal(
                    "racing depot sets", coarse, starts, moves, harvest=left == 1 and not coarse.pricing.active
                )
            )
            self._keep([self.annealer.price(plan.tour)[0] for plan in ranked[:3] if plan.cost < math.inf])
            count = max(2, round(count / 2.2))
            field = ranked[: math.ceil(count * 2 / 3)]
            if left == 1 or not self._moves_until(until):
                break
            field += self._newcomers(ranked[:2], count - len(field) + count % workers)
        return ranked

    def _newcomers(self, leaders: list[Plan], count: int) -> list[Plan]:
        leaders = [plan for plan in leaders if len(plan.tour)]
        tasks = [partial(self.siting.by_routes, plan.tour, self._siting_steps(0.5), self._seed()) for plan in leaders]
        proposals = self.crew.run("choosing depots", tasks)
        found: list[Plan] = []
        for row in zip_longest(*proposals):
            for leader, depots in zip(leaders, row, strict=True):
                if depots and depots not in self.tried and len(found) < count:
                    self.tried.add(depots)
                    found.append(Plan(math.inf, depots, leader.tour))
        return found

    @property
    def _full_run(self) -> float:
        return self.tuned.run_length * max(self.n, 15) ** 2

    def _deepen(self, survivors: list[Plan], until: float) -> None:
        """Generations of full runs on the best depot sets, each followed by recombination."""
        tuned, workers, generation = self.tuned, self.crew.workers, 0
        while (left := self._moves_until(until)) > 100 * workers and (
            until - self.budget.used > 0.02 or not generation
        ):
            share = left / max(1, tuned.generations - generation) * (1 - tuned.partition_share * self._recombines)
            share = min(share, 8 * workers * self._full_run)
            runs = workers * max(1, round(share / workers / self._full_run))
            leaders = _best_per_set([*self.plans, *survivors] if not self.plans else self.plans)
            rivals = [
                plan for plan in leaders[1:] if plan.cost <= leaders[0].cost + self._margin(leaders[0], generation)
            ]
            rivals = [*rivals[: max(1, runs // 3)], *(self._newcomers(leaders[:1], runs // 4) if runs >= 4 else [])]
            field = (
                [*rivals[: runs - 1], *[leaders[0]] * runs][:runs]
                if runs > 1
                else [leaders[0] if generation % 3 != 1 or not rivals else rivals[0]]
            )
            starts = [(plan, tuned.hot) for plan in field]
            self._keep(self._anneal("improving routes", self.annealer, starts, share / runs, harvest=True))
            if self.plans and self._recombines and not self.budget.expired:
                self._recombine(share / workers / self.pace * tuned.partition_share * 2)
            generation += 1

    def _margin(self, leader: Plan, generation: int) -> float:
        """How far a depot set may lie behind and still be tried again: about the scatter between runs."""
        return self.annealer.leg * self.n * 0.03 / (1 + generation) ** 0.5

    @property
    def _recombines(self) -> bool:
        return self.n <= 1000

    def _recombine(self, seconds: float) -> None:
        best, budget = self.plans[0], self.budget
        own, columns = self.annealer.price(best.tour)[1], self.pool.columns()
        timed = budget.seconds < math.inf
        limits = Limits(
            min(seconds, budget.seconds - budget.elapsed) if timed else math.inf,
            10_000 if timed else 50,
            self.tuned.partition_columns,
        )
        same = [column for column in columns if column.route[0] - self.n in best.depots]
        pools = [same, columns][: self.crew.workers if len(same) < len(columns) else 1]
        results = self.crew.run(
            "recombining routes",
            [partial(partition, self.problem, own + pool, budget, limits, len(own)) for pool in pools],
        )
        self._keep([self.annealer.price(result.tour)[0] for result in results if result.tour is not None])
        if DEBUG:
            print(
                f"{self.budget.elapsed:6.1f} SP {seconds:.1f}s",
                list(map(len, pools)),
                round(best.cost, 1),
                [(round(r.cost, 1), round(r.bound, 1)) for r in results],
            )

    def _keep(self, plans: list[Plan]) -> None:
        self.plans = sorted((plan for plan in (*self.plans, *plans) if plan.cost < math.inf), key=lambda p: p.cost)[
            :200
        ]
        if self.plans:
            self.budget.record(self.plans[0].cost)

    def _rescue(self, leader: Plan) -> None:
        """Nothing was feasible: open every depot and make overloads all but forbidden."""
        strict = replace(self.annealer, parameters=replace(self.tuned, penalty=1e6), budget=Budget(None, None))
        everything = Plan(math.inf, tuple(np.flatnonzero(self.problem.available).tolist()))
        for start in (leader, everything):
            if not self.plans:
                self._keep([strict.run(start, 20_000, self.tuned.hot, self._seed())])
        if not self.plans:
            raise nothing_found(self.budget.interrupted)

    def _hedge(self, best: Plan, until: float) -> list[Plan]:
        """Designs for a planner who fears bad days. CVaR does not separate by route, so failures get more weight."""
        weight, level = self.settings.risk_weight, self.settings.risk_level
        factors = [1 - weight + weight * tail for tail in np.geomspace(1, 1 / (1 - level), 5)[1:].tolist()]
        plans = []
        for k, factor in enumerate(factors):
            annealer = replace(self.annealer, pricing=self.annealer.pricing._replace(weight=factor), records=False)
            moves = self._moves_until(until) / (len(factors) - k) / self.crew.workers
            found = self._anneal("trading cost for risk", annealer, [(best, self.tuned.hot)] * self.crew.workers, moves)
            plans += self._distinct(found, 2)
        return plans

    def _ignore_uncertainty(self, elite: list[Plan], survivors: list[Plan]) -> Plan:
        """The cheapest design on nominal demands and without penalties, to show what planning for them saved."""
        pricing = self.annealer.pricing
        blind = replace(
            self.annealer,
            pricing=pricing._replace(mode=PLANNED, timing=pricing.timing._replace(active=False)),
            records=False,
        )
        moves, leaders = self._moves_until(1), _best_per_set([*self.plans, *survivors])[:4]
        runs = self.crew.workers * int(np.clip(moves / self.crew.workers / self._full_run, 1, 8))
        starts = [
            (leaders[k % len(leaders)], self.tuned.hot if runs > self.crew.workers else self.tuned.warm)
            for k in range(runs)
        ]
        plans = self._anneal("solving for nominal demand", blind, starts, min(moves / runs, 2 * self._full_run))
        return min([*(blind.price(plan.tour)[0] for plan in elite), *plans], key=lambda plan: plan.cost)

    def _distinct(self, plans: list[Plan], count: int) -> list[Plan]:
        """The best plans that differ in more than the order or the direction of their routes."""
        kept: dict[frozenset[tuple[int, ...]], Plan] = {}
        for plan in sorted(plans, key=lambda plan: plan.cost):
            if len(kept) < count and plan.cost < math.inf:
                routes = (route.tolist() for route in self.problem.routes(plan.tour))
                kept.setdefault(frozenset((home, *min(stops, stops[::-1])) for home, *stops in routes), plan)
        return list(kept.values())


def _best_per_set(plans: Sequence[Plan]) -> list[Plan]:
    best: dict[tuple[int, ...], Plan] = {}
    for plan in sorted(plans, key=lambda plan: plan.cost):
        best.setdefault(plan.depots, plan)
    return list(best.values())


def _interleave(rankings: list[list[tuple[int, ...]]]) -> list[tuple[int, ...]]:
    return list(dict.fromkeys(filter(None, chain.from_iterable(zip_longest(*rankings)))))


def _typical_leg(problem: Problem) -> float:
    """The cost of a leg to a near customer, plus a customer's share of a trip from a near depot."""
    arrays, n = problem.arrays, problem.customers
    near = arrays.cost[np.arange(n)[:, None], arrays.near[:, : min(n, 5)]].mean() * 1.25
    trips = np.sort(arrays.cost[n:, :n], axis=0)[: 1 + problem.depots // 3].mean(axis=0)
    return float(near + (trips * arrays.demand).mean() / arrays.capacity) or 1.0
