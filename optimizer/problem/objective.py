"""What the search minimises: expected daily cost, or a mix of that and its CVaR, subject to a service level."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from des.results.statistics import rank
from lrpsim_jit import Array
from scenarios.model.scenario import Scenario

_SHORTFALL_COST = 1000  # special trips, for one missed delivery too many per day
_TOLERANCE = 1e-9


class Objective(NamedTuple):
    """(1 - risk_weight) × mean + risk_weight × CVaR at `risk_level`, of the days' total costs."""

    risk_weight: float
    risk_level: float

    def quantile(self, totals: Array) -> float:
        """Return the value at risk of the totals, or 0 if risk has no weight."""
        if not self.risk_weight:
            return 0.0
        place = rank(self.risk_level, len(totals))
        return float(np.partition(totals, place)[place])

    def by_day(self, totals: Array, quantile: float | None = None) -> Array:
        """Return a value per day whose mean is the objective (Rockafellar and Uryasev), so that days can be paired.

        With any other `quantile` than that of the totals, the mean is an upper bound on the objective.
        """
        if not self.risk_weight:
            return totals
        quantile = self.quantile(totals) if quantile is None else quantile
        tail = quantile + np.maximum(0, totals - quantile) / (1 - self.risk_level)
        return (1 - self.risk_weight) * totals + self.risk_weight * tail


class Service(NamedTuple):
    """A service level: the least share of deliveries that must be in full and on time.

    `price` is the prohibitive penalty for one missed delivery too many per day.
    """

    level: float
    price: float

    def excess(self, days: Mapping[str, Array] | Array) -> Array:
        """Return, by day, the missed deliveries less those allowed. The level holds if their mean is at most 0."""
        return self.level * days["stops"] - (days["served"] - days["late"])

    def shortfall(self, excess: Array, errors: float) -> float:
        """Return the mean excess plus `errors` standard errors, a margin that lets the level hold on other days too."""
        return float(excess.mean() + errors * excess.std() / len(excess) ** 0.5) - _TOLERANCE

    def penalty(self, shortfall: float) -> float:
        return self.price * max(0.0, shortfall)


def service_of(scenario: Scenario) -> Service | None:
    """Return the scenario's service level, or None if it has none or if no delivery can be late or short."""
    if not (scenario.service_level and scenario.traits.has_operations):
        return None
    return service_at(scenario, scenario.service_level)


def service_at(scenario: Scenario, level: float) -> Service:
    return Service(level, _SHORTFALL_COST * special_trip(scenario))


def special_trip(scenario: Scenario) -> float:
    """Return the cost of sending the most expensive vehicle from a typical depot to one typical customer and back.

    Penalties are multiples of this cost, so that they do not depend on the scenario's units.
    """
    instance = scenario.instance
    n = len(scenario.nominal)
    depots = np.arange(n, len(instance.places))[:100, None]
    customers = np.arange(n)[:: 1 + n // 500]
    distance = 2 * float(instance.distance(depots, customers).mean())
    time = 2 * float(scenario.timing.travel_time(depots, customers).mean())
    return max(p.cost + p.distance_cost * distance + p.time_cost * p.pace * time for p in scenario.fleet) or 1.0
