"""Pricing drafts in the compiled engine on common random numbers, with more days only for close calls."""

import math
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from des.compiled.engine import daily_costs, run_plan
from des.compiled.tables import Draws, RouteTables, Setting
from lrpsim_jit import Array
from optimizer.methods.whole_day.draft import Draft
from optimizer.methods.whole_day.drafts import Drafts
from optimizer.methods.whole_day.parameters import WholeDayParameters
from optimizer.problem.budget import Budget
from optimizer.problem.objective import Objective, service_of
from optimizer.racing import growing_rounds, race, sample_mean, stratified_mean

_FLOAT_NOISE = 1e-7  # of the objective; the search's distances have single precision
_VISITS_PER_CALL = 2000  # take as long as calling the engine from Python


@dataclass
class Allowance:
    """What one task may still spend: the time until a `deadline` on the budget's clock, and simulated `visits`.

    `per_refusal` is charged for each move that is refused without a simulation.
    """

    budget: Budget
    deadline: float = math.inf
    visits: float = math.inf
    per_refusal: float = 0

    @property
    def is_spent(self) -> bool:
        return self.visits <= 0 or self.budget.expired or self.budget.elapsed >= self.deadline


class SimulatedDays(NamedTuple):
    """`costs` by day leave out the draft's fixed cost. `excess` by day is as in `Service`, and 0 without one.

    `recourse_costs` go by route, include penalties, and are summed over the days.
    """

    costs: Array
    excess: Array
    recourse_costs: Array


@dataclass(frozen=True)
class ScoredDraft:
    """A draft's results on all of a judge's days.

    `totals` are the days' costs, and `by_day` and `quantile` are as in `Objective`. `excess` and `shortfall` are as in
    `Service`, and `objective` includes the shortfall's penalty. `recourse_costs` are each route's mean per day.
    """

    draft: Draft
    objective: float
    totals: Array
    by_day: Array
    quantile: float
    recourse_costs: Array
    excess: Array
    shortfall: float
    parameters: WholeDayParameters

    @cached_property
    def strata(self) -> list[Array]:
        """The days in three groups, each in random order: the very worst, the bad ones, and the others."""
        worst_first = np.argsort(-self.totals - self.totals.std() * self.excess, kind="stable")
        worst = self.parameters.first_days
        bad = max(worst, int(self.parameters.bad_share * len(worst_first)))
        rng = np.random.default_rng(0)
        return [rng.permutation(days) for days in np.split(worst_first, [worst, worst + bad]) if len(days)]


class Judge:
    """Prices drafts on one sample of days."""

    def __init__(
        self, drafts: Drafts, setting: Setting, draws: Draws, objective: Objective, parameters: WholeDayParameters
    ) -> None:
        self.drafts = drafts
        self.setting = setting
        self.draws = draws
        self.objective = objective
        self.parameters = parameters
        self.days = np.arange(len(draws.values))
        self.service = service_of(drafts.scenario)

    def on_fewer_days(self, share: float) -> "Judge":
        """Return a judge with this share of the days."""
        judge = copy(self)
        judge.days = self.days[: math.ceil(share * len(self.days))]
        return judge

    def run(self, plan: RouteTables, days: Array) -> SimulatedDays:
        sums, counts = run_plan(self.setting, plan, self.draws, days)
        excess = self.service.excess(sums) if self.service else np.zeros(len(days))
        return SimulatedDays(daily_costs(sums), excess, counts.extra)

    def visits(self, days: int) -> int:
        """Return the work of one run on so many days, measured in simulated visits."""
        return days * self.drafts.customers + _VISITS_PER_CALL

    def score(self, draft: Draft) -> ScoredDraft:
        """Simulate a draft on all days."""
        plan = self.drafts.plan(draft)
        costs, excess, recourse_costs = self.run(plan, self.days)
        return self._scored(draft, costs + self.drafts.fixed_cost(draft, plan), excess, recourse_costs)

    def _scored(self, draft: Draft, totals: Array, excess: Array, recourse_costs: Array) -> ScoredDraft:
        quantile = self.objective.quantile(totals)
        by_day = self.objective.by_day(totals, quantile)
        shortfall = self.service.shortfall(excess, self.parameters.service_errors) if self.service else 0.0
        return ScoredDraft(
            draft=draft,
            objective=float(by_day.mean()) + self._penalty(shortfall),
            totals=totals,
            by_day=by_day,
            quantile=quantile,
            recourse_costs=recourse_costs / len(totals),
            excess=excess,
            shortfall=shortfall,
            parameters=self.parameters,
        )

    def _penalty(self, shortfall: float) -> float:
        return self.service.penalty(shortfall) if self.service else 0.0

    def challenge(self, incumbent: ScoredDraft, draft: Draft, allowance: Allowance) -> ScoredDraft | None:
        """Race a draft against the incumbent, and return it if it is clearly better. Most lose after a few days."""
        parameters = self.parameters
        least_share = parameters.least_gain if len(self.days) > 1 else _FLOAT_NOISE
        least_gain = least_share * abs(float(incumbent.by_day.mean()))
        challenger = _Challenger(self, draft, incumbent.strata, allowance)

        def contenders(both: list[Draft]) -> list[Draft]:
            may_win = challenger.is_complete or self._most_to_gain(incumbent, challenger) >= least_gain
            return both if may_win else [incumbent.draft]

        rounds = growing_rounds(parameters.first_days, parameters.growth, challenger.last_round)
        if len(race([incumbent.draft, draft], rounds, lambda _, days: challenger.simulate(days), contenders)) == 1:
            return None
        scored = self._scored(draft, challenger.totals, challenger.excess, challenger.recourse_costs)
        margin = parameters.acceptance * sample_mean(scored.by_day - incumbent.by_day).error
        return scored if scored.objective + margin < incumbent.objective - least_gain else None

    def _most_to_gain(self, incumbent: ScoredDraft, challenger: "_Challenger") -> float:
        """Return an optimistic estimate of the challenger's gain, from the days of each stratum that it has driven."""
        samples = [stratum[: challenger.days_per_stratum] for stratum in incumbent.strata]
        sizes = [len(stratum) for stratum in incumbent.strata]
        rejection = self.parameters.rejection
        quantile = incumbent.quantile
        if self.objective.risk_weight:  # the new quantile is not known yet, but it moves as the bad days do
            bad_days = samples[1]
            quantile += float(np.sort(challenger.totals[bad_days] - incumbent.totals[bad_days])[len(bad_days) // 2])
        changes = [
            self.objective.by_day(challenger.totals[days], quantile) - incumbent.by_day[days] for days in samples
        ]
        gain = -stratified_mean(changes, sizes).lower_bound(rejection)
        if self.service:
            changes = [challenger.excess[days] - incumbent.excess[days] for days in samples]
            least_shortfall = incumbent.shortfall + stratified_mean(changes, sizes).lower_bound(rejection)
            gain += self._penalty(incumbent.shortfall) - self._penalty(least_shortfall)
        return gain


class _Challenger:
    """A draft's results on the first days of each of the incumbent's strata."""

    def __init__(self, judge: Judge, draft: Draft, strata: list[Array], allowance: Allowance) -> None:
        self._judge = judge
        self._strata = strata
        self._allowance = allowance
        self._plan = judge.drafts.plan(draft)
        self._fixed_cost = judge.drafts.fixed_cost(draft, self._plan)
        self.totals = np.empty(len(judge.days))
        self.excess = np.empty(len(judge.days))
        self.recourse_costs = np.zeros(len(draft.routes))
        self.days_per_stratum = 0
        self.last_round = math.ceil(len(strata[-1]) / 2)

    @property
    def is_complete(self) -> bool:
        return self.days_per_stratum == len(self.totals)

    def simulate(self, days_per_stratum: int) -> bool:
        """Drive up to so many days of each stratum. In the last round, drive all the remaining days."""
        if days_per_stratum >= self.last_round:
            days_per_stratum = len(self.totals)
        days = np.concatenate([stratum[self.days_per_stratum : days_per_stratum] for stratum in self._strata])
        costs, excess, recourse_costs = self._judge.run(self._plan, days)
        self.totals[days] = costs + self._fixed_cost
        self.excess[days] = excess
        self.recourse_costs += recourse_costs
        self.days_per_stratum = days_per_stratum
        self._allowance.visits -= self._judge.visits(len(days))
        return True
