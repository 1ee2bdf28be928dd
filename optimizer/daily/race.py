"""Networks on common days, with more days only for those that may still win.

A few planned days cannot show how often the goods run out. Nor do they show a rare order from afar. So a
guess at each day's cost is taken over all of the outlook's days, and the planned ones only say how far off that is.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from des.model import Model
from des.sampling.streams import Stream
from lrpsim_jit import Array
from optimizer.daily.outlook import Outlook
from optimizer.daily.planner import MASTER_EFFORT
from optimizer.daily.plans import OVERHEAD, DailyPlans, charged_orders, drive_plan
from optimizer.problem.objective import Objective, Service
from optimizer.problem.workers import Workers
from optimizer.racing import race, sample_mean
from scenarios.model.design import Design

_MOVES_PER_ITERATION = 2000
_VISITS, _MISHAP_DAYS = 25_000, (16, 256)  # for each planned day, where traffic or mishaps are random
_COLUMNS = 16  # of those, for each of the outlook's days
_CLEAR = 2.5  # standard errors
_IN_HAND = 2.0  # standard errors, by which a service level is to be met


class Standing(NamedTuple):
    """`excess` is the deliveries a day that are missed beyond the service level, and `doubt` its standard error."""

    score: float
    cost: float
    excess: float
    doubt: float


class Runner:
    """One network at one effort. For each day, `rests` are its totals less the outlook's guess."""

    def __init__(self, plans: DailyPlans, outlook: Outlook) -> None:
        self.plans, depots = plans, plans.design.depots
        self.guesses, self.misses = (
            outlook.guesses(depots),
            np.ceil(outlook.shortfalls(depots) / outlook.losses.mean_order),
        )
        self.rests: list[Array] = []
        self.excesses: list[float] = []
        self.standing = Standing(math.inf, math.inf, 0.0, 0.0)

    @property
    def design(self) -> Design:
        """With its master plan."""
        return replace(self.plans.design, routes=self.plans.planner.master.routes)


class Race:
    def __init__(
        self, model: Model, outlook: Outlook, objective: Objective, service: Service | None, workers: Workers
    ) -> None:
        self._model, self._outlook, self._objective, self._service = model, outlook, objective, service
        self._workers, scenario = workers, model.scenario
        self._orders = charged_orders(scenario)
        self._draws = int(np.clip(_VISITS // self._orders, *_MISHAP_DAYS)) if scenario.operations.random else 1
        self.moves = 0.0

    def runner(self, design: Design, effort: int) -> Runner:
        return Runner(DailyPlans(self._model, design, effort, self._outlook.losses), self._outlook)

    def moves_for(self, days: int, effort: int) -> float:
        return self._orders * days * (effort + OVERHEAD)

    def run(self, stage: str, runners: Sequence[Runner], days: int, insist: bool = False) -> bool:
        """Bring them all to that many days. If the time runs out first, none gets any, unless it is to `insist`."""
        budget, fresh = self._workers.budget, [runner for runner in runners if not runner.rests]
        tasks = [(runner, day) for runner in runners for day in range(len(runner.rests), days)]
        self._workers.run(stage, [partial(self._prepare, runner, insist) for runner in fresh])
        results = self._workers.run(stage, [partial(self._day, runner, day, insist) for runner, day in tasks])
        moves = sum(self.moves_for(1, r.plans.effort) for r, _ in tasks)
        moves += sum(self.moves_for(MASTER_EFFORT, r.plans.effort) for r in fresh)
        self.moves, budget.spent = self.moves + moves, budget.spent + moves / _MOVES_PER_ITERATION
        if any(result is None for result in results):
            return False
        for (runner, _), (rest, excess) in zip(tasks, filter(None, results), strict=True):
            runner.rests.append(rest)
            runner.excesses.append(excess)
        for runner in runners:
            runner.standing = self._standing(runner)
        return True

    def _prepare(self, runner: Runner, insist: bool) -> None:
        if insist or not self._workers.budget.expired:
            _ = runner.plans.planner.master

    def _day(self, runner: Runner, day: int, insist: bool) -> tuple[Array, float] | None:
        if self._workers.budget.expired and not insist:
            return None
        outlook, row = self._outlook, self._outlook.rank_of(day)
        itinerary = runner.plans.itinerary(outlook.orders[row])
        days = drive_plan(itinerary, Stream.SELECTION, day * self._draws, self._draws, "compiled")
        excess = float(self._service.excess(days.columns).mean() - runner.misses[row]) if self._service else 0.0
        return days.total - runner.guesses[row], excess

    def _standing(self, runner: Runner) -> Standing:
        outlook, count = self._outlook, len(runner.rests)
        everyday = np.arange(len(outlook.volumes))
        ranks = np.array([outlook.rank_of(day) for day in range(count)])
        order = np.argsort(ranks, kind="stable")
        nearest = order[np.searchsorted((ranks[order][1:] + ranks[order][:-1]) / 2, everyday)]
        columns = (everyday[:, None] * _COLUMNS + np.arange(min(_COLUMNS, self._draws))) % self._draws
        totals = np.array(runner.rests)[nearest[:, None], columns] + runner.guesses[:, None]
        cost = float(self._objective.by_day(totals.ravel()).mean())
        if self._service is None:
            return Standing(cost, cost, 0.0, 0.0)
        excess = float((np.array(runner.excesses)[nearest] + runner.misses).mean())
        doubt = sample_mean(np.array(runner.excesses)).error
        return Standing(cost + self._service.penalty(excess + _IN_HAND * doubt - 1e-9), cost, excess, doubt)

    def contenders(self, runners: Sequence[Runner], leeway: float) -> list[Runner]:
        """Those that may yet be the best, the leader first. `leeway` is the share of a day's cost that chance in
        their master plans may have added or taken off.
        """
        leader, *others = sorted(runners, key=lambda runner: runner.standing.score)
        return [leader, *(runner for runner in others if self._may_win(runner, leader, leeway))]

    def run_off(self, stage: str, runners: list[Runner], step: int, most_days: int, leeway: float) -> list[Runner]:
        """Add `step` days at a time until one runner leads clearly, and return all runners, the best first."""
        budget = self._workers.budget
        close = self.contenders(runners, leeway)
        rounds = range(max(len(runner.rests) for runner in close) + step, most_days + 1, step)
        undecided = race(
            close,
            rounds,
            simulate=lambda remaining, days: budget.used < 1 and self.run(stage, remaining, days),
            contenders=partial(self.contenders, leeway=leeway),
        )
        beaten = [runner for runner in runners if runner not in undecided]
        return undecided + sorted(beaten, key=lambda runner: (-len(runner.rests), runner.standing.score))

    def _may_win(self, runner: Runner, leader: Runner, leeway: float) -> bool:
        ours, theirs = runner.standing, leader.standing
        if ours.excess - _CLEAR * ours.doubt > max(0.0, theirs.excess + _CLEAR * theirs.doubt) + 1e-9:
            return False
        if theirs.score > theirs.cost and ours.excess < theirs.excess + _CLEAR * ours.doubt - 1e-9:
            return True
        differences = [float((a - b).mean()) for a, b in zip(runner.rests, leader.rests, strict=False)]
        error = sample_mean(np.array(differences)).error
        running = abs(theirs.cost - leader.plans.planned["opening"])
        return ours.cost - theirs.cost <= _CLEAR * error + leeway * running
