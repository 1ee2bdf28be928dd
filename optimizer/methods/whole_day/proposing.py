"""A trial's run of the annealer. Its prices are varied at random, so that trials propose different plans."""

import math
from dataclasses import dataclass, replace

import numpy as np

from optimizer.annealing.fleet.run import FleetAnnealer
from optimizer.annealing.plain.run import NO_TOUR, Plan
from optimizer.methods.ils.context import Context
from optimizer.methods.whole_day import feedback
from optimizer.methods.whole_day.judge import Judge
from optimizer.methods.whole_day.scouting import Trial
from optimizer.problem.objective import special_trip

_HOT_FROM_SHARE = 1 / 24  # of a full run


@dataclass(frozen=True)
class Proposer:
    """Anneals trials for the objective of the `judge`. `explores` is as in `Trials`."""

    context: Context
    judge: Judge
    explores: bool

    def anneal(self, trial: Trial, annealer: FleetAnnealer, prices: feedback.Feedback, moves: int, seed: int) -> Plan:
        """Run the annealer on the trial's depots, with the `prices` that were measured for its parent."""
        rng = np.random.default_rng(seed)
        moves_per_customer = moves / self.context.n
        if self.explores:
            days = max(self.judge.parameters.fewest_trial_days, 2 ** math.ceil(math.log2(2 * moves_per_customer)))
            # Other days, and forgetting the start, make each trial end with some new routes.
            shuffled = annealer.pricing._replace(samples=rng.permutation(annealer.pricing.samples))
            annealer = replace(annealer, pricing=shuffled.coarse(days), forgets=True)
        annealer = self._with_varied_prices(annealer, trial.depots, prices, rng)
        annealing = self.context.parameters
        parameters = self.judge.parameters
        start = Plan(math.inf, trial.depots, trial.tour)
        if moves_per_customer < self._hot_from:
            is_warm = moves_per_customer >= parameters.warm_from
            return annealer.run(start, moves, annealing.warm if is_warm else 2 * annealing.cold, seed)
        # From the parent's routes, a short run may leave a new depot unused.
        is_new_set = self.explores and trial.depots != trial.parent.depots
        if is_new_set or rng.random() < parameters.restart_chance:
            return annealer.run(start._replace(tour=NO_TOUR), moves, annealing.hot, seed)
        heat = rng.uniform(annealing.warm, annealing.hot) if self.explores else annealing.hot
        return annealer.run(start, moves, heat, seed)

    def _with_varied_prices(
        self, annealer: FleetAnnealer, depots: tuple[int, ...], prices: feedback.Feedback, rng: np.random.Generator
    ) -> FleetAnnealer:
        parameters = self.judge.parameters
        drafts = self.judge.drafts
        weight = 1.0
        if drafts.scenario.traits.is_random:
            most_weight = parameters.most_weight + parameters.risk_weight * self.judge.objective.risk_weight
            weight = most_weight ** (rng.random() ** 2)
            prices = prices._replace(refill_time=parameters.slowest_refill ** rng.random() * prices.refill_time)
        if drafts.allows_reloads and rng.random() < 0.5:  # the time for queues may rule out every plan
            prices = prices._replace(refill_time=0.0)
        if self.explores:
            weight *= parameters.blind_weight ** (rng.random() ** 2)
            prices = feedback.varied(prices, rng)
        annealer = feedback.applied(annealer, depots, prices, weight)
        if not self.judge.service:
            return annealer
        least, most = parameters.miss_costs
        miss_cost = special_trip(drafts.scenario) * least * (most / least) ** rng.random()
        return annealer.missing_at(miss_cost / weight)

    @property
    def _hot_from(self) -> float:
        """The moves per customer from which a trial starts hot."""
        context = self.context
        least, most = self.judge.parameters.hot_from
        return float(np.clip(_HOT_FROM_SHARE * context.full_run / context.n, least, most)) if self.explores else most
