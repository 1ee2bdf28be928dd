"""Pricing drafts on common days in the compiled engine, with more days only for close calls."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from des.compiled.day import Counts
from des.compiled.engine import run_plan
from des.compiled.tables import Draws, Plan, Setting
from lrpsim_jit import Array
from optimizer.methods.whole_day.draft import Draft, Drafts
from optimizer.methods.whole_day.parameters import WholeDayParameters
from optimizer.problem.budget import Budget
from optimizer.problem.objective import Objective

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
    """A draft on all of a judge's days. `extra` is each route's mean failure cost and penalties."""

    draft: Draft
    objective: float
    totals: Array
    by_day: Array
    quantile: float
    extra: Array
    parameters: WholeDayParameters

    @cached_property
    def strata(self) -> list[Array]:
        """The days in three groups, each in random order: the very worst, the bad ones, and the others."""
        worst, order = self.parameters.first_days, np.argsort(-self.totals, kind="stable")
        bad = worst + max(worst, int(self.parameters.bad_share * len(order)))
        shuffled = np.random.default_rng(0).permutation
        return [shuffled(part) for part in (order[:worst], order[worst:bad], order[bad:]) if len(part)]


class Judge:
    def __init__(
        self, drafts: Drafts, setting: Setting, draws: Draws, objective: Objective, parameters: WholeDayParameters
    ) -> None:
        self.drafts, self.setting, self.draws = drafts, setting, draws
        self.objective, self.parameters, self.days = objective, parameters, np.arange(len(draws.values))

    def run(self, plan: Plan, days: Array) -> tuple[Array, Counts]:
        """What these days cost beyond the draft's fixed part, and the engine's counts."""
        sums, counts = run_plan(self.setting, plan, self.draws, days)
        driving = sums["vehicles"] + sums["routing"] + sums["failure"]
        return driving + sums["shipping"] + sums["penalty"], counts

    def visits(self, days: int) -> int:
        """The work of one run."""
        return days * self.drafts.n + _VISITS_PER_CALL

    def score(self, draft: Draft) -> Scored:
        plan = self.drafts.plan(draft)
        totals, counts = self.run(plan, self.days)
        return self._scored(draft, totals + self.drafts.fixed(draft, plan), counts.extra)

    def _scored(self, draft: Draft, totals: Array, extra: Array) -> Scored:
        by_day = self.objective.by_day(totals, quantile := self.objective.quantile(totals))
        return Scored(draft, float(by_day.mean()), totals, by_day, quantile, extra / len(totals), self.parameters)

    def challenge(self, incumbent: Scored, draft: Draft, allowance: Allowance) -> Scored | None:
        """The draft if it is clearly better on all the days. Most are given up after a few."""
        parameters, plan, strata = self.parameters, self.drafts.plan(draft), incumbent.strata
        least = abs(incumbent.objective) * (parameters.least_gain if len(self.days) > 1 else _FLOAT_NOISE)
        totals, extra = np.empty(len(self.days)), np.zeros(len(draft.routes))
        done, wanted, fixed = 0, parameters.first_days, self.drafts.fixed(draft, plan)
        while True:
            wanted = wanted if 2 * wanted < len(strata[-1]) else len(self.days)
            days = np.concatenate([stratum[done:wanted] for stratum in strata])
            costs, counts = self.run(plan, days)
            totals[days] = costs + fixed
            extra += counts.extra
            allowance.visits -= self.visits(len(days))
            if wanted == len(self.days):
                break
            change, error = self._estimate(incumbent, totals, wanted)
            if change - parameters.rejection * error > -least:
                return None
            done, wanted = wanted, wanted * parameters.growth
        scored = self._scored(draft, totals, extra)
        error = float((scored.by_day - incumbent.by_day).std()) / math.sqrt(len(totals))
        return scored if scored.objective + parameters.acceptance * error < incumbent.objective - least else None

    def _estimate(self, incumbent: Scored, totals: Array, seen: int) -> tuple[float, float]:
        """How the objective changes, and the standard error of that, from the first days of each stratum."""
        quantile, change, variance = incumbent.quantile, 0.0, 0.0
        if self.objective.risk_weight:  # the new quantile is not known yet, but it moves as the bad days do
            bad = incumbent.strata[1][:seen]
            quantile += float(np.sort(totals[bad] - incumbent.totals[bad])[len(bad) // 2])
        for stratum in incumbent.strata:
            days, weight = stratum[:seen], len(stratum) / len(totals)
            differences = self.objective.by_day(totals[days], quantile) - incumbent.by_day[days]
            mean = float(differences.sum()) / len(days)
            spread = max(0.0, float(differences @ differences) / len(days) - mean**2)
            change += weight * mean
            variance += weight**2 * spread * (1 / len(days) - 1 / len(stratum))
        return change, math.sqrt(variance)
