"""How a scenario's customers order: each one's demand distribution, and what follows from it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from fuzzy import sampling
from fuzzy.sets import FuzzySet
from lrpsim_jit import Array
from scenarios.demand.distributions import Constant, Demand, Estimate, LogNormal, Poisson
from scenarios.demand.history.common_part import CommonPart
from scenarios.demand.history.demands import with_tail
from scenarios.demand.stretching import stretched
from scenarios.errors import InputError
from scenarios.model.instance import Customer, Instance

_PROBES = (np.arange(16) + 0.5) / 16


@dataclass(frozen=True, eq=False)
class Ordering:
    """The customers' demands under a scenario's settings of the same names. Arrays go by customer."""

    instance: Instance
    demand: str | None
    variability: float
    growth: float
    variance_factor: float
    fuzzy_demand_sets: Mapping[str, FuzzySet]
    history_model: str
    skip_without_order: bool

    @cached_property
    def nominal(self) -> Array:
        return np.array([customer.demand * self.growth for customer in self.instance.customers], dtype=np.float64)

    @cached_property
    def demands(self) -> tuple[Demand, ...]:
        """Each customer's demand distribution. Customers who are alike share one object."""
        known: dict[tuple[Any, ...], Demand] = {}
        demands = []
        for node, customer in enumerate(self.instance.customers):
            key = node % 2, customer.demand, customer.model, id(customer.distribution)
            if key not in known:
                known[key] = self._demand_of(node, customer)
            demands.append(known[key])
        return tuple(demands)

    @property
    def has_pickups(self) -> bool:
        return self.instance.has_pickups

    @cached_property
    def mirror(self) -> "Ordering":
        """The ordering in which each pickup is a demand, so that the settings act on both alike."""
        customers = tuple(
            Customer(c.id, c.x, c.y, c.pickup, c.pickup_distribution, c.model) for c in self.instance.customers
        )
        return replace(self, instance=replace(self.instance, customers=customers, history=None))

    @cached_property
    def nominal_pickups(self) -> Array:
        return self.mirror.nominal if self.has_pickups else np.zeros(len(self.nominal))

    @cached_property
    def handled(self) -> Array:
        """Each customer's nominal demand and pickup together."""
        return self.nominal + self.nominal_pickups

    @cached_property
    def pickups(self) -> tuple[Demand, ...]:
        """The distribution of each customer's pickup."""
        return self.mirror.demands if self.has_pickups else (Constant(0.0),) * len(self.nominal)

    @cached_property
    def expected_pickups(self) -> Array:
        """What drivers expect to collect from each customer whom they visit."""
        return self._given_a_visit(self.nominal_pickups)

    @cached_property
    def order_chances(self) -> Array:
        """The probability that each customer orders anything on a day: a delivery, a pickup or both."""
        chances = self.delivery_chances
        return chances + (1 - chances) * self.mirror.order_chances if self.has_pickups else chances

    @cached_property
    def delivery_chances(self) -> Array:
        """The probability that each customer's demand is above 0 on a day."""
        known = {demand: demand.order_chance() for demand in set(self.demands)}
        return np.array([known[demand] for demand in self.demands])

    @cached_property
    def is_idle(self) -> Array:
        """Whether each customer never orders, and so needs no route."""
        instance = self.instance
        idle = self._has_no_demand.copy()
        if not (self.skip_without_order or instance.history):
            for node in np.flatnonzero(idle).tolist():
                idle[node] = instance.customers[node].id in instance.reading.stated_demands
        return idle & (not idle.all())

    @cached_property
    def is_visit_only(self) -> Array:
        """Whether each customer must be visited without goods, since its table or benchmark file gives a demand of 0.

        The service level counts such a visit as an order.
        """
        return self._has_no_demand & ~self.is_idle & (not self.skip_without_order)

    @cached_property
    def _has_no_demand(self) -> Array:
        has_none = self.nominal == 0
        for node in np.flatnonzero(has_none).tolist() if self.demand is None else ():
            distribution = self.instance.customers[node].distribution
            has_none[node] = distribution is None or distribution.largest() == 0
        return has_none & self.mirror._has_no_demand if self.has_pickups else has_none

    @cached_property
    def expected(self) -> Array:
        """What drivers expect of each customer. If they know who has ordered, it is the mean size of an order."""
        return self._given_a_visit(self.nominal)

    def _given_a_visit(self, means: Array) -> Array:
        return means / np.maximum(self.order_chances, 1e-300) if self.skip_without_order else means

    @cached_property
    def trapezoids(self) -> Array:
        """The four corners of each demand as a fuzzy number. A demand that is not fuzzy has all four at its mean."""
        known = {demand: demand.trapezoid() for demand in set(self.demands)}
        return np.array([known[demand] for demand in self.demands], dtype=np.float64)

    @cached_property
    def is_fuzzy(self) -> Array:
        """Whether each customer's demand or pickup is a fuzzy number of some width, so that a credibility matters."""
        is_fuzzy = self.trapezoids[:, 0] < self.trapezoids[:, 3]
        return is_fuzzy | self.mirror.is_fuzzy if self.has_pickups else is_fuzzy

    @cached_property
    def replaced(self) -> list[Demand]:
        """The customers' own distributions that the setting `demand` replaces."""
        own = (one for c in self.instance.customers for one in (c.distribution, c.pickup_distribution))
        return [one for one in own if one is not None and not isinstance(one, Constant)] if self.demand else []

    @cached_property
    def expected_trapezoids(self) -> Array:
        """The `trapezoids` as drivers see them. If they know who has ordered, these describe the size of an order."""
        if not self.skip_without_order:
            return self.trapezoids
        known = {demand: demand.order_trapezoid() for demand in set(self.demands)}
        return np.array([known[demand] for demand in self.demands], dtype=np.float64)

    @cached_property
    def is_uncertain(self) -> bool:
        """Whether any customer's demand or pickup has more than one possible value."""
        if self.demand == "deterministic":
            return False
        if self.has_pickups and self.mirror.is_uncertain:
            return True
        outcomes = (demand.outcomes() for demand in self.demands)
        return any(outcome is None or len(outcome[0]) > 1 for outcome in outcomes)

    @property
    def is_joint(self) -> bool:
        """Whether the customers' orders of a day are drawn together, as the order history shows them."""
        return self.instance.history is not None and self.history_model == "joint"

    @property
    def common_part(self) -> CommonPart | None:
        """The part of demand in which customers vary together, if their orders are drawn jointly."""
        history = self.instance.history
        return history.record.common if history and self.is_joint and self.is_uncertain else None

    def _demand_of(self, node: int, customer: Customer) -> Demand:
        if self.demand is None and customer.distribution is not None:
            distribution = with_tail(customer.distribution) if self.is_joint else customer.distribution
            return stretched(distribution, self.growth, self.variance_factor)
        model = self.demand or customer.model
        mean = customer.demand * self.growth
        if model == "hybrid":
            model = ("stochastic", "fuzzy")[node % 2]
        if model == "fuzzy":  # a wider range would be cut at 0 and tilted by the sets, and so have another mean
            estimate = self._estimate(customer, mean, math.sqrt(3 * (self.variability * mean)))
            return stretched(estimate, 1, self.variance_factor)
        if model == "poisson" and mean > 0:
            return stretched(Poisson(mean), 1, self.variance_factor)
        variance = self.variability * self.variance_factor * mean
        return LogNormal(mean, math.sqrt(variance)) if model == "stochastic" and variance > 0 else Constant(mean)

    def _estimate(self, customer: Customer, centre: float, half_width: float) -> Estimate:
        """Return the paper's fuzzy demand over a range. Raises InputError if the demand sets hardly cover it."""
        low = max(0.0, centre - half_width)
        high = centre + half_width
        sets = tuple(one for one in self._demand_sets if one.right > low and one.left < high)
        if high > low and sampling.density(sets, low + (high - low) * _PROBES).mean() < 0.01:
            raise InputError(
                f"The sets in fuzzy_demand_sets hardly cover the demand of customer {customer.id!r}. "
                "Widen the sets, so that they cover all shares of a vehicle's capacity from 0 to 1."
            )
        return Estimate(centre, low, high, sets)

    @cached_property
    def _demand_sets(self) -> tuple[FuzzySet, ...]:
        """The `fuzzy_demand_sets` in units of demand. A set that is full at a vehicle's capacity stays so above it."""
        sets = []
        for fuzzy_set in self.fuzzy_demand_sets.values():
            corners = [corner * self.instance.capacity for corner in fuzzy_set.corners]
            if fuzzy_set.membership(1) == 1:
                corners = [*corners[:2], 1e30, 1e30]
            sets.append(FuzzySet.of(*corners))
        return tuple(sets)
