"""The days on which the search prices its drafts. Each stage gets days that no stage before has been fitted to."""

from dataclasses import replace

import numpy as np

from des.compiled.tables import build_setting, draw
from des.hazards import days_for_mishaps
from des.model import Model
from des.sampling.streams import Stream
from optimizer.annealing.annealers import MOST_FLEET_DAYS
from optimizer.annealing.fleet.run import FleetAnnealer
from optimizer.annealing.fleet.sampled_days import sampled_days
from optimizer.methods.whole_day.draft import Drafts
from optimizer.methods.whole_day.judge import Judge
from optimizer.methods.whole_day.parameters import WholeDayParameters
from optimizer.problem.fleet import FleetProblem
from optimizer.problem.objective import Objective


class SearchDay:
    def __init__(
        self, problem: FleetProblem, model: Model, objective: Objective, parameters: WholeDayParameters
    ) -> None:
        self.problem, self.model, self.objective, self.parameters = problem, model, objective, parameters
        self.drafts = Drafts(problem, model)
        self._setting, self._used = build_setting(model.scenario, list(model.scenario.offers)), MOST_FLEET_DAYS

    def count(self, wanted: tuple[int, int, int], for_rare_events: bool = True) -> int:
        """`wanted` are visits, and the least and the most days."""
        if not self.model.scenario.random:
            return 1
        days = float(np.clip(wanted[0] / self.problem.customers, *wanted[1:]))
        if for_rare_events:
            needed = days_for_mishaps(self.model) * wanted[0] / self.parameters.racing_days[0]
            days = max(days, min(needed, self.parameters.most_visits / self.problem.customers))
        return int(days)

    def _take(self, count: int) -> int:
        self._used += count
        return self._used - count

    def judge(self, wanted: tuple[int, int, int]) -> Judge:
        count = self.count(wanted)
        draws = draw(self.model, self._setting, Stream.SEARCH, self._take(count), count)
        return Judge(self.drafts, self._setting, draws, self.objective, self.parameters)

    def annealer(self, annealer: FleetAnnealer) -> FleetAnnealer:
        """The same on fresh days."""
        count = self.count(self.parameters.annealer_days, False)
        samples, repairs = sampled_days(self.problem, self.model, self._take(count), count)
        delays = np.zeros((self.problem.depots, 1, len(repairs)), np.float32)
        return replace(annealer, pricing=annealer.pricing._replace(samples=samples, repairs=repairs, delays=delays))
