"""A scenario with the tables that simulating it needs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from des.policies.control import Control
from des.policies.outlook import Outlook, outlook_by_customer
from des.policies.restocking import LoadGrid, build_grid
from des.policies.thresholds import Thresholds, thresholds_of
from des.results.sample_size import telling_share
from des.sampling.demands import Sampler, TableSampler, build_sampler, sample
from des.sampling.streams import Purpose
from fuzzy.credibility import least_load
from lrpsim_jit import Array
from scenarios.checks.one_day import check_one_day
from scenarios.demand.distributions import Demand, Poisson
from scenarios.model.scenario import Scenario
from scenarios.model.variants import as_planned
from scenarios.routes.lost_sales import LostSales
from scenarios.routes.own_fleet import lost_sale_prices

LOAD_LEVELS = 1000
WHOLE_LEVELS = 10_000  # worth their time, since they make the programme exact


def largest_of(demands: Sequence[Demand]) -> Array:
    """Return the most that each of these demands can be."""
    known = {demand: demand.largest() for demand in set(demands)}
    return np.array([known[demand] for demand in demands])


class Model:
    """Each table is built once, on first use. The model of a single day takes the `lost_sales` of all days."""

    def __init__(self, scenario: Scenario, lost_sales: LostSales | None = None) -> None:
        check_one_day(scenario.instance)
        self.scenario = scenario
        self.lost_sales = lost_sales or lost_sale_prices(scenario)
        self._grids: dict[tuple[float, bool], LoadGrid] = {}
        self._thresholds: dict[tuple[float, float], Thresholds] = {}

    @property
    def of_the_objective(self) -> "Model":
        """The model whose cost a search minimises: this one, or with a credibility that of a day that goes to plan."""
        return self._as_planned if self.scenario.plans_by_credibility else self

    @cached_property
    def _as_planned(self) -> "Model":
        return Model(as_planned(self.scenario))

    @cached_property
    def sampler(self) -> Sampler | TableSampler:
        return build_sampler(self.scenario)

    @cached_property
    def mirror(self) -> "Model":
        """The model in which each pickup is a delivery. Its policy decides when a vehicle unloads early."""
        instance = self.scenario.instance
        customers = tuple(
            replace(one, demand=one.pickup, distribution=one.pickup_distribution, pickup=0.0, pickup_distribution=None)
            for one in instance.customers
        )
        mirrored = replace(instance, customers=customers, history=None)
        return Model(replace(self.scenario, instance=mirrored, demand_model=None), self.lost_sales)

    @cached_property
    def collects_only(self) -> bool:
        """Whether there are pickups and no deliveries. Each day then costs the same as that of the `mirror`."""
        return self.scenario.instance.has_pickups and not self.largest_demands.any()

    def pickups(self, stream: int, first: int, count: int) -> Array:
        """Draw the pickups of `count` days, as `sample` draws their demands. Without pickups, there are no rows."""
        if not self.scenario.instance.has_pickups:
            return np.empty((0, count))
        return sample(self.mirror.sampler, int(stream) + int(self._pickup_purpose), first, count)

    @cached_property
    def _pickup_purpose(self) -> Purpose:
        return Purpose.DEMAND if self.collects_only else Purpose.PICKUP

    def of_one_day(self, today: Scenario, lost_sales: LostSales | None = None) -> "Model":
        """Return the model of a day with known orders, with the same price of a lost sale and the same pickups."""
        model = Model(today, lost_sales or self.lost_sales)
        if today.instance.has_pickups:
            model._pickup_purpose = self._pickup_purpose
        return model

    def grid_at(self, capacity: float, by_volume: bool = False) -> LoadGrid:
        if (key := (capacity, by_volume)) not in self._grids:
            self._grids[key] = build_grid(self.scenario, LOAD_LEVELS, None, WHOLE_LEVELS, capacity, by_volume)
        return self._grids[key]

    def thresholds_at(self, capacity: float, max_volume: float = math.inf) -> Thresholds:
        """By customer, for a vehicle of that size."""
        if (key := (capacity, max_volume)) not in self._thresholds:
            full = self.scenario.instance.holds(capacity, max_volume)
            self._thresholds[key] = thresholds_of(self.scenario, self.wanted_loads, self.fuzzy, full)
        return self._thresholds[key]

    @property
    def thresholds(self) -> Thresholds:
        """Those of the largest vehicle."""
        return self.thresholds_at(float(self.scenario.instance.capacity))

    @cached_property
    def wanted_loads(self) -> Array:
        """The demand that a driver holds against the load, by customer.

        It is the expected demand. Under the policy `credibility`, it is the least load that is credible enough.
        """
        scenario = self.scenario
        if scenario.policy != "credibility":
            return scenario.ordering.expected
        if scenario.threshold == 0:  # no credibility is below 0
            return np.zeros(len(scenario.nominal))
        return least_load(scenario.ordering.expected_trapezoids, scenario.threshold)

    @cached_property
    def control(self) -> Control | None:
        """The controller that drivers ask under the policy `fuzzy`, or None under another policy."""
        scenario = self.scenario
        return Control(scenario.controller, scenario.threshold) if scenario.policy == "fuzzy" else None

    @cached_property
    def outlook(self) -> Outlook:
        return outlook_by_customer(self.scenario)

    @cached_property
    def fuzzy(self) -> Array:
        return np.array([demand.fuzzy for demand in self.scenario.ordering.demands])

    @cached_property
    def largest_demands(self) -> Array:
        """What each customer can ask for at most."""
        return largest_of(self.scenario.ordering.demands)

    @property
    def _amounts(self) -> tuple[Demand, ...]:
        """The distributions of all demands and pickups."""
        ordering = self.scenario.ordering
        return ordering.demands + ordering.pickups if ordering.has_pickups else ordering.demands

    @cached_property
    def rarest_order(self) -> float:
        """The share of days on which the most erratic of the listed demands shows what it can do."""
        listed = (demand.outcomes() for demand in set(self._amounts) if not isinstance(demand, Poisson))
        return min((telling_share(*outcomes) or 1.0 for outcomes in listed if outcomes), default=1.0)

    @cached_property
    def least_likely_day(self) -> float:
        """The chance of the rarest combination of demands. 0 if that is tiny, or if anything else is random."""
        scenario, chance = self.scenario, 1.0
        is_joint = scenario.correlation or scenario.ordering.common_part or scenario.demand_model
        if is_joint or scenario.operations.random or scenario.is_steered:
            return 0.0
        for demand in self._amounts:
            if chance < 1e-9 or (outcomes := demand.outcomes()) is None:
                return 0.0
            chance *= float(outcomes[1][outcomes[1] > 0].min())
        return chance

    @cached_property
    def needs_simpy(self) -> str | None:
        """Why the compiled engine cannot express this scenario, or None if it can."""
        sizes = {(pool.capacity, pool.max_volume) for pool in self.scenario.instance.fleet}
        if self.scenario.dispatcher is not None:
            return "a dispatcher makes its decisions in Python"
        if self.scenario.processes:
            return "your processes are written in Python"
        if self.scenario.is_daily:
            return None
        if not isinstance(self.scenario.policy, str):
            return "the policy is written in Python"
        if self.scenario.policy == "paper" and not all(self.thresholds_at(*size).exact for size in sizes):
            return "the controller's rules cannot be written as one load per stop below which a driver refills"
        return self.mirror.needs_simpy if self.scenario.instance.has_pickups else None
