"""The load threshold per stop to which the paper's policy reduces. It is all that compiled code needs of it."""

from typing import NamedTuple

import numpy as np

from fuzzy.mamdani import infer
from lrpsim_jit import Array, kernel
from scenarios.model.instance import TOLERANCE
from scenarios.model.scenario import Scenario

_PROBES = 400


class Thresholds(NamedTuple):
    """Restock before a customer if the load is below its limit: where `if_cheaper`, only to beat a round trip."""

    limits: Array
    if_cheaper: Array
    exact: bool
    """False if the controller's verdict changes more than once as the load rises, so that no threshold expresses it."""


def thresholds_of(scenario: Scenario, expected: Array, fuzzy: Array, full: Array) -> Thresholds:
    """Those of the reactive policy if it applies, and otherwise the paper's, before these demands.

    `full` is what a full vehicle can hand over at each.
    """
    if scenario.policy == "reactive":
        return Thresholds(np.full(len(expected), -np.inf), np.zeros(len(expected), dtype=bool), True)
    limits, exact = expected - TOLERANCE * full, True
    if fuzzy.any():
        pairs, places = np.unique(expected[fuzzy] + 1j * full[fuzzy], return_inverse=True)
        demands, capacities = pairs.real.copy(), pairs.imag.copy()
        found, exact = _fuzzy_limits(scenario.controller.table, demands, capacities, float(scenario.threshold))
        limits[fuzzy] = found[places]
    return Thresholds(limits, fuzzy, exact)


def as_volumes(limits: Array, bulk: Array) -> Array:
    """The volume that goes with each limit on the load."""
    return np.where(bulk > 0, limits * np.where(bulk > 0, bulk, 1), -np.inf)


@kernel
def _fuzzy_limits(table: Array, demands: Array, capacities: Array, threshold: float) -> tuple[Array, bool]:
    limits, exact = np.empty(len(demands)), True
    for k in range(len(demands)):
        capacity = capacities[k]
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
