"""The penalty that makes the search mend a violated limit or hard time window before it saves any cost."""

import numpy as np

from des.compiled.planning_days import PlanningDays
from des.compiled.tables import RouteTables
from des.model import Model
from lrpsim_jit import uncompiled
from optimizer.problem.fleet import FleetProblem
from scenarios.model.day_limits import DAY_LIMITS, Excess
from scenarios.routes.excess import as_time

_PROHIBITIVE = 1e3  # times what a typical route costs per unit of its time
_WORSE_THAN_LATE = 100  # since a late plan is still an answer, and one that violates a limit is not


class LimitPenalty:
    """Converts each excess into time, and prices that time prohibitively."""

    def __init__(self, problem: FleetProblem, model: Model) -> None:
        scenario = model.scenario
        fleet = problem.fleet
        self._applies = scenario.traits.has_limits or scenario.timing.keeps_windows
        self._days = PlanningDays(model, list(scenario.offers))
        self._price = _PROHIBITIVE * _cost_per_time(problem)
        one_unit_over = [Excess(*row) for row in np.eye(len(DAY_LIMITS))]
        weights = [uncompiled(as_time)(excess, fleet.pace, fleet.stop_time) for excess in one_unit_over]
        self._weights = np.r_[_WORSE_THAN_LATE * np.array(weights), scenario.timing.keeps_windows]

    def of(self, plan: RouteTables) -> float:
        if not self._applies:
            return 0.0
        return self._price * float((self._days.too_far(plan) * self._weights).sum())


def _cost_per_time(problem: FleetProblem) -> float:
    """Return the cost of sending the most expensive vehicle to a typical customer, per unit of driving time."""
    fleet = problem.fleet
    depots_to_customers = np.s_[problem.customers :, : problem.customers]
    time = fleet.pace * fleet.travel[depots_to_customers].mean()
    cost = fleet.pools["cost"].max() + fleet.pools["rate"].max() * fleet.distance[depots_to_customers].mean()
    cost += fleet.pools["time_cost"].max() * time
    return float(cost or 1) / float(time or 1)
