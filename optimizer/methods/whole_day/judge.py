"""Pricing drafts on common days in the compiled engine, with more days only for close calls."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from des.compiled.day import Counts
from des.compiled.engine import daily_costs, run_plan
from des.compiled.tables import Draws, Plan, Setting
from lrpsim_jit import Array
from optimizer.methods.whole_day.draft import Draft, Drafts
from optimizer.methods.whole_day.parameters import WholeDayParameters
from optimizer.problem.budget import Budget
from optimizer.problem.objective import Objective, service_of

_FLOAT_NOISE = 1e-7  # of the objective; the search's distances have single precision
_VISITS_PER_CALL = 2000  # what calling the engine from Python takes


@dataclass
class Allowance:
    """What one task may still spend: until a time on the budget's clock, and so many simulated visits."""

    budget: Budget
    deadline: float = math.inf
    visits: float = math.inf

    @property
    def spent(self) -> bool:
        return self.visits <= 0 or self.budget.expired or self.budget.elapsed >= self.deadline


@dataclass(frozen=True)
class Scored:
    """A draft on all of a judge's days. `extra` is each route's mean failure cost and penalties.

    `excess` and `shortfall` are as in `Service`, and 0 without one. The `objective` has the shortfall's penalty.
    """

    draft: Draft
    objective: float
    totals: Array
    by_day: Array
    quantile: float
    extra: Array
    parameters: WholeDayParameters
    excess: Array
    shortfall: float

    @cached_property
    def strata(self) -> list[Array]:
        """The days in three groups, each in random order: the very worst, the bad ones, and the others."""
        worst, order = (
            self.parameters.first_days,
            np.argsort(-self.totals - self.totals.std() * self.excess, kind="stable"),
        )
        bad = worst + max(worst, int(self.parameters.bad_share * len(order)))
        shuffled = np.random.default_rng(0).permutation
        return [shuffled(part) for part in (order[:worst], order[worst:bad], order[bad:]) if len(part)]


class Judge:
    def __init__(
        self, drafts: Drafts, setting: Setting, draws: Draws, objective: Objective, parameters: WholeDayParameters
    ) -> None:
        self.drafts, self.setting, self.draws = drafts, setting, draws
        self.objective, self.parameters, self.days = objective, parameters, np.arange(len(draws.values))
        self.service = service_of(drafts.scenario)

    def run(self, plan: Plan, days: Array) -> tuple[Array, Array, Counts]:
        """What these days cost beyond the draft's fixed part, their excess of misses, and the engine's counts."""
        sums, counts = run_plan(self.setting, plan, self.draws, days)
        costs = daily_costs(sums)
        return costs, self.service.excess(sums) if self.service else np.zeros(len(days)), counts

    def visits(self, days: int) -> int:
        """The work of one run."""
        return days * self.drafts.n + _VISITS_PER_CALL

    def score(self, draft: Draft) -> Scored:
        plan = self.drafts.plan(draft)
        costs, excess, counts = self.run(plan, self.days)
        return self._scored(draft, costs + self.drafts.fixed(draft, plan), excess, counts.extra)

    def _scored(self, draft: Draft, totals: Array, excess: Array, extra: Array) -> Scored:
        by_day = self.objective.by_day(totals, quantile := self.objective.quantile(totals))
        shortfall = self.service.shortfall(excess, self.parameters.service_errors) if self.service else 0.0
        objective = float(by_day.mean()) + self._penalty(shortfall)
        return Scored(
            draft, objective, totals, by_day, quantile, extra / len(totals), self.parameters, excess, shortfall
        )

    def _penalty(self, shortfall: float) -> float:
        return self.service.penalty(shortfall) if self.service else 0.0

    def challenge(self, incumbent: Scored, draft: Draft, allowance: Allowance) -> Scored | None:
        """The draft if it is clearly better on all the days. Most are given up after a few."""
        parameters, plan, strata = self.parameters, self.drafts.plan(draft), incumbent.strata
        least = abs(float(incumbent.by_day.mean())) * (parameters.least_gain if len(self.days) > 1 else _FLOAT_NOISE)
        totals, excess, extra = np.empty(len(self.days)), np.empty(len(self.days)), np.zeros(len(draft.routes))
        done, wanted, fixed = 0, parameters.first_days, self.drafts.fixed(draft, plan)
        while True:
            wanted = wanted if 2 * wanted < len(strata[-1]) else len(self.days)
            days = np.concatenate([stratum[done:wanted] for stratum in strata])
            costs, excess[days], counts = self.run(plan, days)
            totals[days], extra = costs + fixed, extra + counts.extra
            allowance.visits -= self.visits(len(days))
            if wanted == len(self.days):
                break
            if self._most_to_gain(incumbent, totals, excess, wanted) < least:
                return None
            done, wanted = wanted, wanted * parameters.growth
        scored = self._scored(draft, totals, excess, extra)
        error = float((scored.by_day - incumbent.by_day).std()) / math.sqrt(len(totals))
        return scored if scored.objective + parameters.acceptance * error < incumbent.objective - least else None

    def _most_to_gain(self, incumbent: Scored, totals: Array, excess: Array, seen: int) -> float:
        """By the first days of each stratum."""
        quantile, firsts = incumbent.quantile, [stratum[:seen] for stratum in incumbent.strata]
        if self.objective.risk_weight:  # the new quantile is not known yet, but it moves as the bad days do
            quantile += float(np.sort(totals[firsts[1]] - incumbent.totals[firsts[1]])[len(firsts[1]) // 2])
        changes = [self.objective.by_day(totals[days], quantile) - incumbent.by_day[days] for days in firsts]
        gain = -self._least_change(changes, incumbent.strata)
        if self.service:
            change = self._least_change([excess[days] - incumbent.excess[days] for days in firsts], incumbent.strata)
            gain += self._penalty(incumbent.shortfall) - self._penalty(incumbent.shortfall + change)
        return gain

    def _least_change(self, changes: list[Array], strata: list[Array]) -> float:
        """A low estimate of the mean over all days, from some days of each stratum."""
        change, variance = 0.0, 0.0
        for some, stratum in zip(changes, strata, strict=True):
            weight, mean = len(stratum) / len(self.days), float(some.sum()) / len(some)
            spread = max(0.0, float(some @ some) / len(some) - mean**2)
            change += weight * mean
            variance += weight**2 * spread * (1 / len(some) - 1 / len(stratum))
        return change - self.parameters.rejection * math.sqrt(variance)
