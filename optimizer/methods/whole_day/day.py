"""The days on which the search prices its drafts. Each stage gets days that no stage before has been fitted to."""

from dataclasses import replace

import numpy as np

from des.compiled.tables import build_setting, draw
from des.hazards import days_for_mishaps
from des.model import Model
from des.policies.restocking import build_grid
from des.sampling.streams import Stream
from lrpsim_jit import Array
from optimizer.annealing.annealers import MOST_FLEET_DAYS
from optimizer.annealing.plain.pricing import LOAD_LEVELS
from optimizer.annealing.plain.run import Annealer
from optimizer.annealing.plain.timing import Timing, build_timing
from optimizer.methods.whole_day.draft import Drafts
from optimizer.methods.whole_day.fleet_draft import FleetDrafts
from optimizer.methods.whole_day.judge import Judge
from optimizer.methods.whole_day.parameters import WholeDayParameters
from optimizer.problem.arrays import Problem
from optimizer.problem.fleet import FleetProblem
from optimizer.problem.objective import Objective


class SearchDay:
    def __init__(
        self, problem: Problem, travel: Array | None, model: Model, objective: Objective, parameters: WholeDayParameters
    ) -> None:
        scenario = model.scenario
        self.problem, self.model, self.objective, self.parameters = problem, model, objective, parameters
        self._setting, self._used = build_setting(scenario, list(scenario.offers)), 0
        if isinstance(problem, FleetProblem):
            self.drafts: Drafts = FleetDrafts(problem, model)
            self._take(MOST_FLEET_DAYS)
        else:
            programmed = scenario.policy == "optimal" and scenario.uncertain
            grid = build_grid(scenario, LOAD_LEVELS, problem.nodes[: problem.customers]) if programmed else None
            self.drafts = Drafts(
                problem, model, problem.matrix(scenario.travel_time) if travel is None else travel, grid
            )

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

    def timing(self) -> Timing | None:
        """None for a fleet, whose annealer keeps the first days."""
        if isinstance(self.problem, FleetProblem):
            return None
        count = self.count(self.parameters.annealer_days, False)
        return build_timing(self.problem, self.drafts.travel, self.model, Stream.SEARCH, self._take(count), count)

    def annealer(self, annealer: Annealer) -> Annealer:
        """The same on fresh days."""
        return replace(annealer, timing=self.timing())
