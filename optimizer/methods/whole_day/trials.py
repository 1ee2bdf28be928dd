"""Generations of trials. A trial anneals on one set of depots at fed-back prices, and then meets the simulated day."""

import math
from collections.abc import Iterable
from functools import partial
from itertools import chain, zip_longest
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from optimizer.annealing.fleet.run import FleetAnnealer
from optimizer.annealing.parameters import MOVES_PER_ITERATION
from optimizer.annealing.plain.run import NO_TOUR, Plan
from optimizer.methods.ils.context import Context
from optimizer.methods.whole_day import feedback
from optimizer.methods.whole_day.day import SearchDay
from optimizer.methods.whole_day.draft import Draft
from optimizer.methods.whole_day.judge import Allowance, Scored
from optimizer.methods.whole_day.local_search import LocalSearch
from optimizer.problem.objective import special_trip

_KEPT = 40  # drafts, beside the best of each set of depots


class _Trial(NamedTuple):
    """It starts from `tour`. Prices and sizes are taken from `model`, if there is one."""

    depots: tuple[int, ...]
    tour: Array
    model: Draft | None


class Trials:
    """`ranking` has the drafts so far, the best first, all priced on the judge's days."""

    def __init__(self, day: SearchDay, context: Context, records: bool) -> None:
        self.day, self.context, self.parameters, self._records = day, context, day.parameters, records
        self.judge, self.drafts = day.judge(self.parameters.racing_days), day.drafts
        self.ranking: list[tuple[float, Draft]] = []
        self._tried: set[tuple[int, ...]] = set()
        self._feedback: dict[Draft, feedback.Feedback] = {}

    def leaders(self) -> list[Draft]:
        """The best draft of each set of depots, the best first."""
        best: dict[tuple[int, ...], Draft] = {}
        for _, draft in self.ranking:
            best.setdefault(draft.depots, draft)
        return list(best.values())

    def variants(self) -> list[Draft]:
        """The same for each set of depots with each number of routes."""
        best: dict[tuple[tuple[int, ...], int], Draft] = {}
        for _, draft in self.ranking:
            best.setdefault((draft.depots, len(draft.routes)), draft)
        return list(best.values())

    def adopt(self, drafts: Iterable[Draft | None]) -> None:
        """Take in these drafts as they are, and at the sizes that suit them."""
        given = [draft for draft in dict.fromkeys(drafts) if draft]
        tasks = [partial(self._sized, draft, first=not (k or self.ranking)) for k, draft in enumerate(given)]
        self._keep(chain(*self.context.workers.run("sizing depots", tasks)))

    def _sized(self, draft: Draft, first: bool) -> list[Scored]:
        if self.context.budget.expired and not first:
            return []
        scored = self.judge.score(draft)
        return [scored, LocalSearch(self.judge, scored, Allowance(self.context.budget, visits=0), 0).run()]

    def run(self, stage: str, raced: list[Plan], until: float) -> None:
        """Each generation gives short trials to new sets of depots, and then long ones to the leading drafts.

        `raced` are sets that the annealer found good, with tours.
        """
        context, parameters, workers = self.context, self.parameters, self.context.workers.count
        generation, whole = 0, context.moves_until(until)
        while (left := context.moves_until(until)) > max(100, 0.03 * whole):
            moves = left / max(1, parameters.generations - generation)
            scouting = moves * parameters.scouting_share * parameters.narrowing**generation
            rounds = max(1, min(parameters.most_trials, int(scouting / (parameters.least_trial * context.n))))
            if scouts := self._new_sets(rounds * workers, raced):
                each = min(scouting / rounds, context.full_run / 2)
                self._run_all(stage, scouts, each)
                moves -= each * math.ceil(len(scouts) / workers)
            rounds = max(
                1,
                min(
                    parameters.most_trials, round(moves / min(2 * context.full_run, parameters.long_trial * context.n))
                ),
            )
            field = self._leading(rounds * workers, parameters.margin / (1 + generation))
            self._run_all(stage, field, min(moves / rounds, 4 * context.full_run))
            generation += 1

    def _run_all(self, stage: str, field: list[_Trial], moves: float) -> None:
        context = self.context
        assert isinstance(context.annealer, FleetAnnealer)
        annealer = self.day.annealer(context.annealer)
        tasks = [partial(self._trial, trial, annealer, moves, context.seed()) for trial in field]
        found, seconds = zip(*context.workers.run(stage, tasks), strict=True)
        context.pace = max(100, self._annealing(moves)) * len(field) / max(1e-4, sum(seconds))
        context.budget.spent += max(100, moves) * len(field) / MOVES_PER_ITERATION
        self._keep(found)

    def _new_sets(self, count: int, raced: list[Plan]) -> list[_Trial]:
        """The leaders' neighbours, and in turn with them the raced sets of about as many depots."""
        leaders, field = self.leaders(), list[_Trial]()
        self._tried.add(leaders[0].depots)
        alike = sorted(raced, key=lambda plan: abs(len(plan.depots) - len(leaders[0].depots)))
        proposed = (_Trial(plan.depots, plan.tour, leaders[0]) for plan in alike)
        for trial in (
            *chain(*zip_longest(self._neighbours(leaders[0]), proposed)),
            *chain(*map(self._neighbours, leaders[1:3])),
        ):
            if trial and len(field) < count and trial.depots not in self._tried:
                self._tried.add(trial.depots)
                field.append(trial)
        return field

    def _leading(self, count: int, margin: float) -> list[_Trial]:
        """Up to half of the trials go to variants within `margin` of the leader, and the others to the leader."""
        (score, leader), variants = self.ranking[0], set(self.variants()[1:])
        close = [draft for cost, draft in self.ranking if cost <= score + margin * abs(score) and draft in variants]
        rivals = sorted(close, key=self._feedback.__contains__)[: count // 2]  # first those that have had no trial
        return [_Trial(d.depots, self.drafts.tour(d), d) for d in (*rivals, *[leader] * (count - len(rivals)))]

    def _neighbours(self, draft: Draft) -> list[_Trial]:
        """Sets with a depot more, one fewer or one exchanged, in turn. Those that suit the routes come first."""
        problem, rng, tour, opened = self.context.problem, self.context.rng, self.drafts.tour(draft), set(draft.depots)
        suited = self.context.siting.by_routes(tour, self.context.siting_steps(0.1), self.context.seed())
        wanted = dict.fromkeys([*chain(*suited), *rng.permutation(np.flatnonzero(problem.available)).tolist()])
        closed, loads = [depot for depot in wanted if depot not in opened], self.drafts.loads(draft.routes)
        free = sorted((depot for depot in opened if not problem.forced[depot]), key=lambda depot: loads.get(depot, 0))
        swaps = [
            opened - {old} | {new}
            for new in closed
            for old in sorted(free, key=lambda old: problem.arrays.cost[self.drafts.n + old, self.drafts.n + new])[:2]
        ]
        sets = chain(*zip_longest((opened | {new} for new in closed), (opened - {old} for old in free), swaps))
        demand, room, (fewest, most) = problem.arrays.demand.sum(), problem.room[:, -1], problem.scenario.depot_range
        allowed = (tuple(sorted(s)) for s in sets if s and fewest <= len(s) <= most and room[list(s)].sum() >= demand)
        return [_Trial(depots, tour, draft) for depots in allowed]

    def _trial(self, trial: _Trial, annealer: FleetAnnealer, moves: float, seed: int) -> tuple[Scored | None, float]:
        """Its result, and the seconds that the annealer took."""
        context, parameters, budget = self.context, self.parameters, self.context.budget
        annealing, tuned = max(100, int(self._annealing(moves))), context.parameters
        if budget.expired:
            return None, 0.0
        if trial.model is not None and trial.model not in self._feedback:
            days = self.day.count(parameters.feedback_days, False)
            self._feedback[trial.model] = feedback.measure(self.judge, annealer, trial.model, days)
        rng, began, prices = np.random.default_rng(seed), budget.elapsed, trial.model and self._feedback[trial.model]
        weight, run, tour = 1.0, annealing / context.n, trial.tour
        if self.day.model.scenario.random:
            most = parameters.most_weight + parameters.risk_weight * self.judge.objective.risk_weight
            weight, slowness = most ** (rng.random() ** 2), parameters.slowest_refill ** rng.random()
            prices = prices and prices._replace(refill_time=slowness * prices.refill_time)
        if prices and self.drafts.trips > 1 and rng.random() < 0.5:  # time for queues may rule out every plan
            prices = prices._replace(refill_time=0.0)
        heat = (
            tuned.hot if run >= parameters.hot_from else tuned.warm if run >= parameters.warm_from else 2 * tuned.cold
        )
        if run >= parameters.hot_from and rng.random() < parameters.restart_chance:
            tour = NO_TOUR
        annealer = feedback.applied(annealer, trial.depots, prices, weight)
        if self.judge.service:
            cheapest, dearest = parameters.miss_costs
            miss_cost = special_trip(self.drafts.scenario) * cheapest * (dearest / cheapest) ** rng.random()
            annealer = annealer.missing_at(miss_cost / weight)
        plan = annealer.run(Plan(math.inf, trial.depots, tour), annealing, heat, seed)
        seconds, known = budget.elapsed - began, trial.model.sizes if trial.model else {}
        draft = self.drafts.from_tour(plan.tour, {d: known.get(d, 0) for d in trial.depots}) if len(plan.tour) else None
        if draft is None:
            return None, seconds
        return LocalSearch(
            self.judge, self.judge.score(draft), self._allowance(moves - annealing), seed
        ).iterate(), seconds

    def _annealing(self, moves: float) -> float:
        """The annealer's part of a trial. With few customers it soon settles, and the simulated day gets the rest."""
        return min(self.parameters.annealing_share * moves, 2 * self.context.parameters.run_length * self.context.n**2)

    def polish(self, until: float) -> None:
        """Local search on the best drafts, on more days than before and on other ones."""
        context, workers = self.context, self.context.workers
        if not context.moves_until(until):
            return
        best = dict.fromkeys([*(draft for _, draft in self.ranking[:6]), *self.variants()[:6]])
        self.judge, self.ranking = self.day.judge(self.parameters.polishing_days), []
        self._keep(workers.run("polishing on the simulated day", [partial(self.judge.score, draft) for draft in best]))
        polished: set[Draft] = set()
        while (moves := context.moves_until(until)) > 100:
            scores = {draft: score for score, draft in self.ranking}
            bound = self.ranking[0][0] + self.parameters.polishing_margin * abs(self.ranking[0][0])
            variants = [draft for draft in self.variants() if scores[draft] <= bound]
            starts = [draft for draft in dict.fromkeys([*variants, *scores]) if draft not in polished][: workers.count]
            if not starts:
                return
            found = workers.run(
                "polishing on the simulated day", [partial(self._polished, d, moves, context.seed()) for d in starts]
            )
            polished.update(starts, (scored.draft for scored, _ in found))
            context.budget.spent += max(100, *(spent for _, spent in found)) * workers.count / MOVES_PER_ITERATION
            self._keep(scored for scored, _ in found)

    def _polished(self, draft: Draft, moves: float, seed: int) -> tuple[Scored, float]:
        """The result, and the moves that it was worth."""
        allowance = self._allowance(moves)
        before = allowance.visits
        found = LocalSearch(self.judge, self.judge.score(draft), allowance, seed).run()
        return found, (before - allowance.visits) / self.parameters.visits_per_move if before < math.inf else 0

    def _allowance(self, moves: float) -> Allowance:
        budget = self.context.budget
        deadline = budget.elapsed + moves / self.context.pace if budget.seconds < math.inf else math.inf
        visits = math.inf if budget.goes_by_the_clock else moves * self.parameters.visits_per_move
        return Allowance(budget, deadline, visits)

    def _keep(self, found: Iterable[Scored | None]) -> None:
        scores = {draft: score for score, draft in self.ranking} | {s.draft: s.objective for s in found if s}
        self.ranking = sorted((score, draft) for draft, score in scores.items())
        leaders = set(self.variants())
        self.ranking = [entry for k, entry in enumerate(self.ranking) if k < _KEPT or entry[1] in leaders]
        if self._records and self.ranking:
            self.context.budget.record(self.ranking[0][0])
