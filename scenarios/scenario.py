"""An instance together with every assumption about its days."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from fuzzy import sampling
from fuzzy.mamdani import Mamdani
from fuzzy.preference import PAPER_CONTROLLER
from fuzzy.sets import FuzzySet
from lrpsim_jit import Array
from scenarios.demand import Constant, Demand, Estimate, LogNormal, Poisson
from scenarios.errors import InputError, check_choice, check_range, refuse, suggestion
from scenarios.instance import MODELS, UNLIMITED, Customer, Instance, Size
from scenarios.operations import Operations
from scenarios.policy import POLICIES, Policy
from scenarios.stretching import stretched

DEMANDS = (*MODELS, "hybrid")


@dataclass(frozen=True, eq=False)
class Scenario:
    """See docs/scenario.md for each setting. Raises InputError if one is out of range or contradicts another."""

    instance: Instance
    demand: str | None = None
    variability: float = 0.1
    correlation: float = 0.0
    growth: float = 1.0
    variance_factor: float = 1.0
    size_range: float = 0.0
    safety_stock: float | None = None
    force_open: tuple[str, ...] = ()
    force_closed: tuple[str, ...] = ()
    policy: str | Policy = "paper"
    threshold: float = 0.45
    controller: Mamdani = PAPER_CONTROLLER
    speed: float = 1.0
    service_time: float = 0.0
    operations: Operations = field(default_factory=Operations)
    seed: int = 0
    search: Mapping[str, Any] = field(default_factory=dict)
    """Defaults for whoever solves the scenario. They are only carried here."""

    def __post_init__(self) -> None:
        if self.demand is not None:
            check_choice("demand", self.demand, DEMANDS)
        if not isinstance(self.policy, Policy):
            check_choice("policy", self.policy, POLICIES)
        for name in ("variability", "variance_factor", "service_time"):
            check_range(name, getattr(self, name))
        for name in ("correlation", "threshold"):
            check_range(name, getattr(self, name), 0, 1)
        check_range("growth", self.growth, 0, 1000, exclude="low")
        check_range("speed", self.speed, 1e-9)
        check_range("size_range", self.size_range, 0, 0.5, exclude="high")
        check_range("safety_stock", self.safety_stock, 0, 1, exclude="high")
        check_range("seed", self.seed, 0, 2**63 - 1)
        refuse(self._contradictions())

    def _contradictions(self) -> Iterator[str]:
        depots, rules = self.instance.depot_nodes, self.operations
        outages = [outage.depot for outage in rules.outages]
        for name, ids in (("force_open", self.force_open), ("force_closed", self.force_closed), ("outages", outages)):
            yield from (f"{name} names the unknown depot {d!r}{suggestion(d, depots)}" for d in ids if d not in depots)
        for depot in sorted(set(self.force_open) & set(self.force_closed)):
            yield f"depot {depot!r} is in both force_open and force_closed"
        if self.size_range and any(len(depot.sizes) > 1 for depot in self.instance.depots):
            yield "size_range contradicts the depots' own lists of sizes: use one or the other"
        if rules.service_variation and not self.service_times.any():
            yield "service_variation needs service_time: there is no service time to vary"
        if rules.late_cost and all(customer.latest is None for customer in self.instance.customers):
            yield "late_cost needs delivery windows: no customer has a value for latest"
        if self.instance.travel.times is not None and self.speed != 1:
            yield "speed contradicts times: a matrix already gives the travel times"

    @cached_property
    def demands(self) -> tuple[Demand, ...]:
        """Each customer's demand under these settings."""
        return tuple(self._demand_of(node, customer) for node, customer in enumerate(self.instance.customers))

    def _demand_of(self, node: int, customer: Customer) -> Demand:
        if self.demand is None and customer.distribution is not None:
            return stretched(customer.distribution, self.growth, self.variance_factor)
        model, mean = self.demand or customer.model, customer.demand * self.growth
        if model == "hybrid":
            model = ("stochastic", "fuzzy")[node % 2]
        if model == "fuzzy":  # a wider range would be cut at 0 and tilted by the sets, and so have another mean
            estimate = self._estimate(customer, mean, math.sqrt(3 * (self.variability * mean)))
            return stretched(estimate, 1, self.variance_factor)
        variance = self.variability * self.variance_factor * mean
        if model == "poisson" and mean > 0:
            return stretched(Poisson(mean), 1, self.variance_factor)
        return LogNormal(mean, math.sqrt(variance)) if model == "stochastic" and variance > 0 else Constant(mean)

    def _estimate(self, customer: Customer, centre: float, reach: float) -> Estimate:
        low, high = max(0.0, centre - reach), centre + reach
        sets = tuple(s for s in self._demand_sets if s.right > low and s.left < high)
        if high > low and sampling.density(sets, low + (high - low) * _PROBES).mean() < 0.01:
            raise InputError(f"the controller's demand sets hardly cover the demand of customer {customer.id!r}")
        return Estimate(centre, low, high, sets)

    @cached_property
    def _demand_sets(self) -> tuple[FuzzySet, ...]:
        """The controller's demand sets in units of demand. Inputs are clamped, so a set that is full at 1 stays so."""
        sets = []
        for s in self.controller.inputs[0].values():
            corners = [corner * self.instance.capacity for corner in s.corners]
            sets.append(FuzzySet.of(*corners[:2], 1e30, 1e30) if s.membership(1) == 1 else FuzzySet.of(*corners))
        return tuple(sets)

    @cached_property
    def nominal(self) -> Array:
        return np.array([customer.demand * self.growth for customer in self.instance.customers], dtype=np.float64)

    @cached_property
    def uncertain(self) -> bool:
        return any((outcomes := demand.outcomes()) is None or len(outcomes[0]) > 1 for demand in self.demands)

    @cached_property
    def offers(self) -> dict[str, tuple[Size, ...]]:
        """The sizes on offer at each depot, smallest first."""
        depots = self.instance.depots
        mean_cost = sum(depot.sizes[0].cost for depot in depots) / len(depots)
        offers = {}
        for depot in depots:
            sizes, base = list(depot.sizes), depot.sizes[0]
            if self.size_range and base.capacity < UNLIMITED:
                steps = [k * self.size_range for k in range(-2, 3)]
                sizes = [Size((1 + step) * base.capacity, base.cost + step / 2 * mean_cost) for step in steps]
            offers[depot.id] = tuple(sorted(sizes))
        return offers

    @property
    def route_limit(self) -> float:
        """The most nominal demand that a route may be planned for."""
        return self.instance.capacity * (1 - (self.safety_stock or 0))

    @cached_property
    def service_times(self) -> Array:
        times = [self.service_time if c.service_time is None else c.service_time for c in self.instance.customers]
        return np.array(times, dtype=np.float64)

    @cached_property
    def unit_costs(self) -> dict[str, float]:
        """What each depot charges for a unit that its vehicles deliver."""
        return {depot.id: depot.unit_cost + self.instance.unit_cost for depot in self.instance.depots}

    @cached_property
    def has_operations(self) -> bool:
        windows = any(c.earliest is not None or c.latest is not None for c in self.instance.customers)
        return windows or self.operations != Operations()

    @property
    def random(self) -> bool:
        """Whether one day may differ from another."""
        return self.uncertain or self.operations.random

    @property
    def risky(self) -> bool:
        """Whether a day may cost more than planned, through uncertain demand or operating rules."""
        return self.uncertain or self.has_operations

    @property
    def rules_have_a_price(self) -> bool:
        """Whether operating rules can change what a day costs."""
        rules = self.operations
        return any((rules.late_cost, rules.overtime_cost, rules.stock, rules.outages, rules.outage_probability))

    def at_means(self) -> "Scenario":
        """The day that a planner expects: nominal demands and times, and no mishap but the scheduled ones."""
        rules = replace(
            self.operations,
            travel_variation=0,
            service_variation=0,
            breakdown_probability=0,
            repair_time=None,
            outage_probability=0,
            outage_duration=None,
        )
        return replace(self, demand="deterministic", operations=rules)

    def travel_time(self, origins: Array, destinations: Array) -> Array:
        times = self.instance.travel.times
        return (
            self.instance.distance(origins, destinations) / self.speed
            if times is None
            else times[origins, destinations]
        )


_PROBES = (np.arange(16) + 0.5) / 16
