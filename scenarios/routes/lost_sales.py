"""The price of a lost sale. Both engines, daily routes and the search take it from here.

A lost sale is never free, since delivering nothing would then be the cheapest plan. Without `lost_sale_cost`, or with
0, it has a stand-in price that delivering the order never exceeds: for each average order's worth, a round trip to the
customer by the most expensive vehicle from the farthest depot.
"""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lrpsim_jit import Array, inner, uncompiled
from scenarios.model.instance import TOLERANCE
from scenarios.model.scenario import Scenario


class PriceTerms(NamedTuple):
    """The arguments of `lost_sale_price` after the amount. The arrays go by customer."""

    unit_price: float
    trip_cost: Array
    mean_order: float
    smallest_load: Array


NO_LOST_SALES = PriceTerms(0.0, np.zeros(1), 1.0, np.ones(1))
"""The terms for a day on which no sale can be lost."""


@inner
def lost_sale_price(amount: Any, unit_price: float, trip_cost: Any, mean_order: float, smallest_load: Any) -> Any:
    """Return what it costs not to deliver this amount to one customer."""
    trips = max(amount / mean_order, np.ceil(amount / smallest_load - TOLERANCE))
    return trips * trip_cost + amount * unit_price


def vehicles_may_lose_sales(scenario: Scenario) -> bool:
    """Tell whether a vehicle may find no depot that loads it, because depots run out of stock or close."""
    rules = scenario.operations
    closes = min(scenario.timing.closing_times.values()) < math.inf
    return bool(closes or rules.stock or rules.outages or rules.outage_probability)


class LostSales:
    """What lost sales cost in a scenario. `mean_order` is the average size of an order, with its pickup."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._stated_price = scenario.operations.lost_sale_cost or 0.0

    @property
    def is_stand_in(self) -> bool:
        """Whether the price is the stand-in, because the scenario states none."""
        return not self._stated_price

    @cached_property
    def mean_order(self) -> float:
        scenario = self._scenario
        total = scenario.nominal.sum() + scenario.ordering.nominal_pickups.sum()
        return float(total / max(scenario.ordering.order_chances.sum(), 1e-9)) or 1.0

    @property
    def per_unit(self) -> float:
        """The price of one lost unit. For the stand-in, that is in an average order of an average customer."""
        return float(self.estimate(np.array([self.mean_order]))[0]) / self.mean_order

    @cached_property
    def terms(self) -> PriceTerms:
        """The terms of the price, with each customer's usual volume per unit."""
        scenario = self._scenario
        if not self.is_stand_in:
            count = len(scenario.nominal)
            return PriceTerms(self._stated_price, np.zeros(count), 1.0, np.ones(count))
        unloading = max(pool.time_cost * pool.service_time_per_unit for pool in scenario.instance.fleet)
        unit_price = max(scenario.sites.unit_costs.values()) + unloading
        return PriceTerms(unit_price, self._trip_costs(), self.mean_order, _smallest_loads(scenario))

    def cost(self, nodes: Any, amounts: Any, today: Scenario | None = None) -> Any:
        """Price the `amounts` that these customers do not get. Pass `today` if the day has volumes of its own."""
        unit_price, trip_cost, mean_order, smallest_load = self.terms
        loads = smallest_load if today is None else _smallest_loads(today)
        price = uncompiled(lost_sale_price, elementwise=True)
        return price(amounts, unit_price, trip_cost[nodes], mean_order, loads[nodes])

    def estimate(self, shortfalls: Array) -> Array:
        """Estimate the cost of losing each of these total quantities, whichever customers are affected."""
        if not self.is_stand_in:
            return self._stated_price * shortfalls
        trip_cost = float(self.terms.trip_cost[~self._scenario.ordering.is_idle].mean())
        return np.ceil(shortfalls / self.mean_order) * trip_cost + self.terms.unit_price * shortfalls

    def _trip_costs(self) -> Array:
        """Return the most that a round trip to each customer can cost, over all depots and vehicles."""
        scenario = self._scenario
        instance = scenario.instance
        rules = scenario.operations
        everyone = np.arange(len(instance.customers))
        costs = np.full(len(everyone), 1e-9)
        standing = scenario.timing.service_times + rules.loading_time
        for depot in np.arange(len(everyone), len(instance.places))[:, None]:
            distance = instance.distance(depot, everyone) + instance.distance(everyone, depot)
            driving = scenario.timing.travel_time(depot, everyone) + scenario.timing.travel_time(everyone, depot)
            driving = driving / scenario.timing.slowest_factor
            for pool in instance.fleet:
                paid = (pool.time_cost + rules.overtime_cost + rules.late_cost) * (pool.pace * driving + standing)
                costs = np.maximum(costs, pool.cost + pool.distance_cost * distance + paid)
        return costs


def _smallest_loads(scenario: Scenario) -> Array:
    """Return what the smallest vehicle can bring to each customer on one trip."""
    return np.min([scenario.capacities.limits_for(pool) for pool in scenario.instance.fleet], axis=0)
