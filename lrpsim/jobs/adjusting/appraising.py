"""Judging designs quickly enough to follow a planner's clicks."""

from functools import lru_cache

from des.feasibility import violations
from des.model import Model
from des.results.summary import summarise
from lrpsim.jobs.default_days import days_within
from lrpsim.jobs.driving import many_days
from lrpsim.jobs.laying_out import laid_out
from lrpsim.views.records.appraisal import Appraisal
from lrpsim.views.tables.limits import missed_level
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario

_SECONDS = 0.03
_PLANNING_SECONDS = 1  # under daily routes
_MOST_DAYS = 10_000
_REMEMBERED = 12  # designs


class Appraiser:
    """Simulates every design on the same days, which are the first that `simulate` and `compare` use."""

    def __init__(self, scenario: Scenario) -> None:
        self._model = Model(scenario)
        self.day_count = max(2, days_within(self._model, _SECONDS, _PLANNING_SECONDS, _MOST_DAYS))
        self.appraisal = lru_cache(_REMEMBERED)(self._appraisal)

    def _appraisal(self, design: Design) -> Appraisal:
        scenario = self._model.scenario
        days = many_days(laid_out(self._model, design), 0, self.day_count)
        summary = summarise(days)
        broken = violations(scenario, design)
        if missed := missed_level(scenario, summary):
            broken.append(f"the service level is not met: {missed}")
        return Appraisal(days, summary, tuple(broken))
