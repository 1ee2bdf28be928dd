"""How far a network's demand is from the depots that serve it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from des.results.summary import Summary
from lrpsim_jit import Array
from scenarios.errors import InputError, check_range
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.routes.loads import portioned, portions

_MOST_DISTANCES = 6
_ROUND_STEPS = (1, 2, 5)
_ROUNDING_ERROR = 1e-9


class Reach(NamedTuple):
    """An entry for each customer and depot that serves it, with the average `amounts` and the direct `distances`."""

    customers: Array
    depots: Array
    amounts: Array
    distances: Array

    def share_within(self, distance: float) -> float:
        """Return the share of demand that is at most so far from its depot."""
        return float(np.average(self.distances <= distance * (1 + _ROUNDING_ERROR), weights=self.amounts))

    @property
    def mean(self) -> float:
        return float(np.average(self.distances, weights=self.amounts))


def reach_of(scenario: Scenario, design: Design, summary: Summary) -> Reach:
    """Measure a design. Under daily routes, a customer's demand is shared out as its simulated deliveries were."""
    instance = scenario.instance
    if summary.daily:
        served = summary.daily.served_from
        links = [(customer, depot) for customer, depots in served.items() for depot in depots]
        customers = np.array([instance.customer_nodes[customer] for customer, _ in links], int)
        amounts = scenario.ordering.handled[customers] * [served[customer][depot] for customer, depot in links]
    else:
        links = [(customer, route.depot) for route in design.routes for customer in route.customers]
        customers = np.array([instance.customer_nodes[customer] for customer, _ in links], int)
        parts = portions(scenario, design.routes)
        goods = scenario.nominal, scenario.ordering.nominal_pickups
        amounts = np.sum([portioned(of_all[customers], parts) for of_all in goods], axis=0)
    depots = np.array([instance.depot_nodes[depot] for _, depot in links], int)
    amounts = amounts if amounts.any() else np.ones(len(links))  # customers who only get a visit count alike
    return Reach(customers, depots, amounts, instance.distance(depots, customers))


def checked_distances(within: Sequence[float]) -> tuple[float, ...]:
    """Return the user's distances in rising order. Raises InputError if they are not a few positive numbers."""
    is_list = isinstance(within, Sequence | np.ndarray) and not isinstance(within, str)
    if not (is_list and all(isinstance(one, int | float | np.number) for one in within)):
        raise InputError(f"within must be a list of distances, such as [25, 50, 100], and not {within!r}.")
    if not 1 <= len(within) <= _MOST_DISTANCES:
        raise InputError(f"within has {len(within)} distances. Give from 1 to {_MOST_DISTANCES}.")
    for distance in within:
        check_range("within", distance, exclude="low")
    return tuple(sorted(set(map(float, within))))


def round_distances(typical: float) -> tuple[float, ...]:
    """Return the round number that is closest to a typical distance, and the round numbers below and above it."""
    typical = typical or 1.0
    power = math.floor(math.log10(typical))
    ladder = [float(f"{step}e{exponent}") for exponent in range(power - 1, power + 2) for step in _ROUND_STEPS]
    closest = min(range(len(ladder)), key=lambda index: abs(math.log(ladder[index] / typical)))
    return tuple(ladder[closest - 1 : closest + 2])
