"""What the search minimises: the mean cost of a day, or a mix of that and its CVaR, at a level of service."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from des.results.statistics import rank
from lrpsim_jit import Array
from scenarios.model.scenario import Scenario

_PROHIBITIVE = 1000  # special trips
_NOISE = 1e-9


class Objective(NamedTuple):
    risk_weight: float
    risk_level: float

    def quantile(self, totals: Array) -> float:
        if not self.risk_weight:
            return 0.0
        place = rank(self.risk_level, len(totals))
        return float(np.partition(totals, place)[place])

    def by_day(self, totals: Array, quantile: float | None = None) -> Array:
        """Values whose mean is the objective, as Rockafellar and Uryasev write it, so that days can be paired.

        With another `quantile` than that of the totals, their mean is an upper bound.
        """
        if not self.risk_weight:
            return totals
        quantile = self.quantile(totals) if quantile is None else quantile
        tail = quantile + np.maximum(0, totals - quantile) / (1 - self.risk_level)
        return (1 - self.risk_weight) * totals + self.risk_weight * tail


class Service(NamedTuple):
    """A least share of deliveries in full and on time. `price` is that of one miss too many a day, and prohibitive."""

    level: float
    price: float

    def excess(self, days: Mapping[str, Array] | Array) -> Array:
        """By day: the deliveries that were missed, less those that may be. The level holds if its mean is up to 0."""
        return self.level * days["stops"] - (days["served"] - days["late"])

    def shortfall(self, excess: Array, errors: float) -> float:
        """The mean excess with so many standard errors in hand, since other days are to bear it out."""
        return float(excess.mean() + errors * excess.std() / len(excess) ** 0.5) - _NOISE

    def penalty(self, shortfall: float) -> float:
        return self.price * max(0.0, shortfall)


def service_of(scenario: Scenario) -> Service | None:
    """None if no level is asked for, or if no delivery can be late or short."""
    if not (scenario.service_level and scenario.has_operations):
        return None
    return service_at(scenario, scenario.service_level)


def service_at(scenario: Scenario, level: float) -> Service:
    return Service(level, _PROHIBITIVE * special_trip(scenario))


def special_trip(scenario: Scenario) -> float:
    """What it would cost to send the dearest vehicle out to one typical customer, from a typical depot."""
    instance, count = scenario.instance, len(scenario.nominal)
    depots, some = np.arange(count, len(instance.places))[:100, None], np.arange(count)[:: 1 + count // 500]
    distance = 2 * float(instance.distance(depots, some).mean())
    time = 2 * float(scenario.travel_time(depots, some).mean())
    return max(p.cost + p.distance_cost * distance + p.time_cost * p.pace * time for p in scenario.fleet) or 1.0
