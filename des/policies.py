"""The restocking policies as drivers apply them, and the load thresholds to which the built-in ones reduce."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fuzzy.jit import Array, kernel
from fuzzy.mamdani import infer
from scenarios.instance import TOLERANCE
from scenarios.policy import Policy, Situation
from scenarios.scenario import Scenario

Verdict = tuple[bool, str, float | None, float | None]
"""Whether to restock, the rule that said so, the preference index, and the threshold that applied."""

Driver = Callable[[Situation], Verdict]

_PROBES = 400


def driver_for(scenario: Scenario, optimal_limits: dict[str, float]) -> Driver:
    """`optimal_limits` gives, by customer, the load below which the optimal policy restocks."""
    table, threshold = scenario.controller.table, scenario.threshold
    slack, capacity = TOLERANCE * scenario.instance.capacity, float(scenario.instance.capacity)

    def paper(known: Situation) -> Verdict:
        if not known.fuzzy:
            return known.load < known.expected_demand - slack, "expected", None, None
        preference = infer(table, (known.expected_demand / capacity, known.load / capacity))
        return preference < threshold and known.detour_cost < known.round_trip_cost, "fuzzy", preference, threshold

    def optimal(known: Situation) -> Verdict:
        limit = optimal_limits[known.customer]
        return known.load < limit, "optimal", None, min(max(limit, 0.0), capacity)

    if isinstance(policy := scenario.policy, Policy):
        return lambda known: (bool(policy.should_restock(known)), "custom", None, None)
    return {"paper": paper, "optimal": optimal}.get(policy, lambda _: (False, "reactive", None, None))


class Thresholds(NamedTuple):
    """Restock before a customer if the load is below its limit: where `if_cheaper`, only to beat a round trip."""

    limits: Array
    if_cheaper: Array
    exact: bool
    """False if the controller's verdict changes more than once as the load rises, so that no threshold expresses it."""


def paper_thresholds(scenario: Scenario) -> Thresholds:
    capacity = float(scenario.instance.capacity)
    fuzzy = np.array([demand.fuzzy for demand in scenario.demands])
    limits, exact = scenario.nominal - TOLERANCE * capacity, True
    if fuzzy.any():
        demands, places = np.unique(scenario.nominal[fuzzy], return_inverse=True)
        found, exact = _fuzzy_limits(scenario.controller.table, demands, capacity, float(scenario.threshold))
        limits[fuzzy] = found[places]
    return Thresholds(limits, fuzzy, exact)


@kernel
def _fuzzy_limits(table: Array, demands: Array, capacity: float, threshold: float) -> tuple[Array, bool]:
    limits, exact = np.empty(len(demands)), True
    for k in range(len(demands)):
        demand, last = demands[k] / capacity, -1
        for probe in range(_PROBES + 1):
            if infer(table, (demand, probe / _PROBES)) < threshold:
                exact, last = exact and last == probe - 1, probe
        low, high = last / _PROBES * capacity, (last + 1) / _PROBES * capacity
        for _ in range(60):
            middle = (low + high) / 2
            if infer(table, (demand, middle / capacity)) < threshold:
                low = middle
            else:
                high = middle
        limits[k] = -np.inf if last < 0 else np.inf if last == _PROBES else high
    return limits, exact
