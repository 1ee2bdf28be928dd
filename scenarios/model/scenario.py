"""An instance together with every assumption about its days."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any

import numpy as np

from fuzzy import sampling
from fuzzy.mamdani import Mamdani
from fuzzy.preference import PAPER_CONTROLLER
from fuzzy.sets import FuzzySet
from lrpsim_jit import Array
from scenarios import limits
from scenarios.demand.distributions import Constant, Demand, Estimate, LogNormal, Poisson
from scenarios.demand.history.common_part import CommonPart
from scenarios.demand.history.demands import with_tail
from scenarios.demand.history.settings import HISTORY_MODELS
from scenarios.demand.stretching import stretched
from scenarios.errors import InputError, check_choice, check_range, refuse, suggestion
from scenarios.model.access import Access
from scenarios.model.fleet import Pool, half_stated_breaks
from scenarios.model.instance import MODELS, TOLERANCE, UNLIMITED, Customer, Instance, Size
from scenarios.model.operations import Operations
from scenarios.model.policy import POLICIES, Policy

DEMANDS = (*MODELS, "hybrid")
ROUTES = ("fixed", "daily")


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
    min_depots: int | None = None
    max_depots: int | None = None
    skip_without_order: bool = False
    plan_departures: bool | None = None
    history_model: str = "joint"
    allowed_over_limits: float = 0.05
    service_level: float | None = None
    routes: str = "fixed"
    daily_effort: int = 200

    def __post_init__(self) -> None:
        if self.demand is not None:
            check_choice("demand", self.demand, DEMANDS)
        check_choice("history_model", self.history_model, HISTORY_MODELS)
        check_choice("routes", self.routes, ROUTES)
        check_range("daily_effort", self.daily_effort, 1, 1_000_000)
        if not isinstance(self.policy, Policy):
            check_choice("policy", self.policy, POLICIES)
        for name in ("variability", "variance_factor", "service_time"):
            check_range(name, getattr(self, name))
        for name in ("correlation", "threshold", "allowed_over_limits", "service_level"):
            check_range(name, getattr(self, name), 0, 1)
        check_range("growth", self.growth, 0, 1000, exclude="low")
        check_range("speed", self.speed, 1e-9)
        check_range("size_range", self.size_range, 0, 0.5, exclude="high")
        check_range("safety_stock", self.safety_stock, 0, 1, exclude="high")
        check_range("min_depots", self.min_depots)
        check_range("max_depots", self.max_depots, 1)
        check_range("seed", self.seed, 0, 2**63 - 1)
        refuse(self._contradictions())

    def _contradictions(self) -> Iterator[str]:
        depots, rules = self.instance.depot_nodes, self.operations
        outages = [outage.depot for outage in rules.outages]
        for name, ids in (("force_open", self.force_open), ("force_closed", self.force_closed), ("outages", outages)):
            yield from (f"{name} names the unknown depot {d!r}{suggestion(d, depots)}" for d in ids if d not in depots)
        for depot in sorted(set(self.force_open) & set(self.force_closed)):
            yield f"depot {depot!r} is in both force_open and force_closed"
        if (self.min_depots or 0) > (self.max_depots or math.inf):
            yield f"min_depots ({self.min_depots}) contradicts max_depots ({self.max_depots})"
        if len(set(self.force_open)) > (self.max_depots or math.inf):
            yield f"force_open names more depots than max_depots ({self.max_depots})"
        if self.size_range and any(len(depot.sizes) > 1 for depot in self.instance.depots):
            yield "size_range contradicts the depots' own lists of sizes: use one or the other"
        if rules.service_variation and not (
            self.service_times.any() or "service_time_per_unit" in self.instance.fleet_rules
        ):
            yield "service_variation needs service_time: there is no service time to vary"
        if rules.late_cost and all(customer.latest is None for customer in self.instance.customers):
            yield "late_cost needs delivery windows: no customer has a value for latest"
        if self.instance.travel.roads and self.speed != 1:
            yield "speed contradicts roads, which give the travel times; speed_factor makes vehicles slower or faster"
        elif self.instance.travel.times is not None and self.speed != 1:
            yield "speed contradicts times: a matrix already gives the travel times"
        yield from half_stated_breaks(self.instance.fleet)
        for pool in self.instance.fleet if self.has_breaks else ():
            longest = self.travel_time(np.array([0]), np.arange(len(self.instance.places))).max() * pool.pace
            if longest > limits.BREAKS * pool.break_after:
                yield f"break_after ({pool.break_after:g}) makes over {limits.BREAKS:,} breaks a leg; check its unit"

    @property
    def is_daily(self) -> bool:
        """Whether routes are planned each morning, when the day's orders are known."""
        return self.routes == "daily"

    @property
    def may_skip(self) -> bool:
        """Whether a customer without an order is left out."""
        return self.skip_without_order or self.is_daily

    @property
    def is_joint(self) -> bool:
        """Whether the customers' orders of a day are drawn together, as the history shows them."""
        return self.instance.history is not None and self.history_model == "joint"

    @property
    def common_part(self) -> CommonPart | None:
        history = self.instance.history
        return history.record.common if history and self.is_joint and self.uncertain else None

    @cached_property
    def demands(self) -> tuple[Demand, ...]:
        """Each customer's demand under these settings."""
        known: dict[tuple[Any, ...], Demand] = {}
        keys = [(node % 2, c.demand, c.model, id(c.distribution)) for node, c in enumerate(self.instance.customers)]
        for node, key in enumerate(keys):
            if key not in known:
                known[key] = self._demand_of(node, self.instance.customers[node])
        return tuple(map(known.__getitem__, keys))

    def _demand_of(self, node: int, customer: Customer) -> Demand:
        if self.demand is None and customer.distribution is not None:
            distribution = with_tail(customer.distribution) if self.is_joint else customer.distribution
            return stretched(distribution, self.growth, self.variance_factor)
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
    def order_chances(self) -> Array:
        known = {demand: demand.order_chance() for demand in set(self.demands)}
        return np.array([known[demand] for demand in self.demands])

    @cached_property
    def expected(self) -> Array:
        """What drivers expect of each customer. If they know who has ordered, it is the mean of an order."""
        return self.nominal / np.maximum(self.order_chances, 1e-300) if self.skip_without_order else self.nominal

    @cached_property
    def uncertain(self) -> bool:
        if self.demand == "deterministic":
            return False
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
        """The most nominal demand that any trip may be planned for."""
        return self.limit_of(max((pool.capacity for pool in self.fleet), default=self.instance.capacity))

    def limit_of(self, capacity: float) -> float:
        return capacity * (1 - (self.safety_stock or 0))

    @cached_property
    def fleet(self) -> tuple[Pool, ...]:
        """The vehicles that a search may use."""
        return tuple(pool for pool in self.instance.fleet if pool.number and pool.depot not in self.force_closed)

    @cached_property
    def access(self) -> Access:
        return Access(self.instance)

    def limits_for(self, pool: Pool, customers: Array | slice = slice(None)) -> Array:
        """The most that a trip to each of these customers alone may be planned for."""
        return self.instance.holds(pool.capacity, pool.max_volume, customers) * (1 - (self.safety_stock or 0))

    @cached_property
    def trip_limits(self) -> Array:
        """The same, by customer, in the best of the vehicles that may call there."""
        best = np.zeros(len(self.nominal))
        for pool in self.fleet if self.access.rules or self.has_volume else ():
            best = np.maximum(best, np.where(self.access.for_pool(pool), 0, self.limits_for(pool)))
        return np.where(best > 0, best, self.route_limit)

    @cached_property
    def has_volume(self) -> bool:
        """Whether a vehicle can be full in two ways."""
        return "max_volume" in self.instance.fleet_rules and bool(self.instance.bulk.any())

    @property
    def has_breaks(self) -> bool:
        return "break_after" in self.instance.fleet_rules

    @property
    def pays_time(self) -> bool:
        return "time_cost" in self.instance.fleet_rules

    @cached_property
    def whole_loads(self) -> Array:
        """How many full vehicles go directly to each customer, so that the rest fits on a route."""
        return np.ceil(self.nominal / (self.trip_limits * (1 + TOLERANCE / 4)) - 1).clip(0, 1e15).astype(np.int64)

    @property
    def depot_range(self) -> tuple[int, int]:
        """The fewest and the most depots that may be open."""
        return max(1, self.min_depots or 0), self.max_depots or len(self.instance.depots)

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
        fleet = bool(self.instance.vehicles) or self.instance.trips > 1 or self.skip_without_order
        fleet = fleet or bool(self.instance.fleet_rules)
        return windows or fleet or self.plans_departures or self.has_hours or self.operations != Operations()

    @cached_property
    def has_hours(self) -> bool:
        return any(depot.earliest is not None or depot.latest is not None for depot in self.instance.depots)

    @cached_property
    def closing_times(self) -> dict[str, float]:
        return {depot.id: math.inf if depot.latest is None else depot.latest for depot in self.instance.depots}

    @cached_property
    def has_limits(self) -> bool:
        """Whether a vehicle's day is bounded, in its length, its duration, its stops or its end."""
        closes = any(depot.latest is not None for depot in self.instance.depots)
        return closes or any(min(p.max_duration, p.max_distance, p.max_stops) < math.inf for p in self.instance.fleet)

    @cached_property
    def plans_departures(self) -> bool:
        """Otherwise every vehicle reports as soon as its depot is open."""
        if self.plan_departures is not None:
            return self.plan_departures
        is_bounded = any(pool.max_duration < math.inf for pool in self.instance.fleet)
        return self.instance.clock or self.has_hours or is_bounded or self.pays_time

    @cached_property
    def keeps_windows(self) -> bool:
        """Whether there are windows without a price, which the plan must keep."""
        return not self.operations.late_cost and any(c.latest is not None for c in self.instance.customers)

    @cached_property
    def plan_rules(self) -> tuple[str, ...]:
        """The names of what shapes a route beyond one capacity and its length."""
        instance = self.instance
        rules = {
            "vehicles": instance.vehicles,
            "trips": instance.trips > 1,
            "max_duration": instance.max_duration,
            "max_distance": instance.max_distance,
            "depots' opening hours": self.has_hours,
            "windows without a price": self.keeps_windows,
            "a customer that needs more than a vehicle": self.whole_loads.any(),
            "skip_without_order": self.skip_without_order,
        }
        return *(name for name, applies in rules.items() if applies), *instance.fleet_rules, *self.access.rules

    @property
    def has_fleet(self) -> bool:
        """Whether it takes the search that knows vehicles, trips and timetables."""
        return bool(self.plan_rules) or self.plans_departures

    @cached_property
    def hours(self) -> Array:
        """By node: the earliest and the latest time, and how long serving or loading takes."""
        places, loading = self.instance.places, [self.operations.loading_time] * len(self.instance.depots)
        ends = [(place.earliest or 0, math.inf if place.latest is None else place.latest) for place in places]
        return np.column_stack([np.array(ends, dtype=np.float64), np.r_[self.service_times, loading]])

    @cached_property
    def mornings(self) -> Array:
        """When each depot's day begins: as it opens, or else just in time for the first window. 0 without a clock."""
        instance, first = self.instance, 0.0
        n, opens = len(instance.customers), [depot.earliest for depot in instance.depots]
        due = np.where(self.hours[:n, 0] > 0, self.hours[:n, 0], self.hours[:n, 1])
        if self.plans_departures and None in opens and len(timed := np.flatnonzero(due < math.inf)):
            slowest = max(pool.pace for pool in instance.fleet)
            drives = (self.travel_time(np.array([depot]), timed) * slowest for depot in range(n, n + len(opens)))
            first = max(0.0, float((due[timed] - reduce(np.minimum, drives)).min()) - self.operations.loading_time)
        return np.array([first if opening is None else opening for opening in opens], dtype=np.float64)

    @cached_property
    def outage_mornings(self) -> Array:
        """From when on a random outage may strike each depot. One of all day comes before any vehicle."""
        return self.hours[len(self.nominal) :, 0] if self.operations.outage_all_day else self.mornings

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
        """Whether operating rules can change what a day costs, or a service level what it is worth."""
        rules = self.operations
        prices = rules.late_cost, rules.overtime_cost, rules.stock, rules.outages, rules.outage_probability
        return any(prices) or self.pays_time or bool(self.service_level and self.has_operations)

    def pinned(self) -> "Scenario":
        """The same, with each customer's demand as its own distribution, which no other change then moves."""
        triples = zip(self.instance.customers, self.nominal.tolist(), self.demands, strict=True)
        customers = tuple(
            replace(customer, demand=nominal, distribution=demand) for customer, nominal, demand in triples
        )
        return replace(
            self, instance=replace(self.instance, customers=customers), demand=None, growth=1.0, variance_factor=1.0
        )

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
            outage_all_day=False,
        )
        known: dict[str, Any] = {"demand": "deterministic", "skip_without_order": False, "routes": "fixed"}
        return replace(self, operations=rules, service_level=None, **known)

    def travel_time(self, origins: Array, destinations: Array) -> Array:
        times = self.instance.travel.times
        return (
            self.instance.distance(origins, destinations) / self.speed
            if times is None
            else times[origins, destinations]
        )


_PROBES = (np.arange(16) + 0.5) / 16
