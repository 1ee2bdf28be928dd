"""A design laid out as arrays over its stops: what both engines drive."""

from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from des.policies.restocking import LoadGrid, build_grid, solve_route
from des.policies.thresholds import CHEAPER, Thresholds, paper_thresholds
from des.results.sample_size import telling_share
from des.sampling.demands import Sampler, build_sampler
from lrpsim_jit import Array
from scenarios.demand import Poisson
from scenarios.design import Design
from scenarios.errors import refuse
from scenarios.feasibility import defects, opening_cost
from scenarios.instance import TOLERANCE
from scenarios.scenario import Scenario

LOAD_LEVELS = 1000
WHOLE_LEVELS = 10_000  # worth their time, since they make the programme exact


class Model:
    """A scenario with the tables that simulating it needs. They are built once, on first use."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    @cached_property
    def sampler(self) -> Sampler:
        return build_sampler(self.scenario)

    @cached_property
    def grid(self) -> LoadGrid:
        return build_grid(self.scenario, LOAD_LEVELS, most_whole=WHOLE_LEVELS)

    @cached_property
    def thresholds(self) -> Thresholds:
        """Those of the reactive policy if it applies, and otherwise the paper's."""
        if self.scenario.policy != "reactive":
            return paper_thresholds(self.scenario)
        count = len(self.scenario.nominal)
        return Thresholds(np.full(count, -np.inf), np.zeros(count, dtype=bool), True)

    @cached_property
    def largest_demands(self) -> Array:
        """What each customer can ask for at most."""
        known = {demand: demand.largest() for demand in set(self.scenario.demands)}
        return np.array([known[demand] for demand in self.scenario.demands])

    @cached_property
    def rarest_order(self) -> float:
        """The share of days on which the most erratic of the listed demands shows what it can do."""
        listed = (demand.outcomes() for demand in set(self.scenario.demands) if not isinstance(demand, Poisson))
        return min((telling_share(*outcomes) or 1.0 for outcomes in listed if outcomes), default=1.0)

    @cached_property
    def least_likely_day(self) -> float:
        """The chance of the rarest combination of demands. 0 if that is tiny, or if anything else is random."""
        scenario, chance = self.scenario, 1.0
        if scenario.correlation or scenario.operations.random:
            return 0.0
        for demand in scenario.demands:
            if chance < 1e-9 or (outcomes := demand.outcomes()) is None:
                return 0.0
            chance *= float(outcomes[1][outcomes[1] > 0].min())
        return chance

    @cached_property
    def needs_simpy(self) -> str | None:
        """Why the compiled engine cannot express this scenario, or None if it can."""
        if not isinstance(self.scenario.policy, str):
            return "the policy is written in Python"
        if self.scenario.policy == "paper" and not self.thresholds.exact:
            return "the fuzzy rules do not reduce to one load threshold per stop"
        return None


class Stops(NamedTuple):
    """Route r has the stops from `starts[r]` to `starts[r + 1]`, and the depot `design.depots[homes[r]]`."""

    starts: Array
    homes: Array
    customers: Array
    detours: Array
    round_trips: Array
    limits: Array


class Itinerary:
    """Raises InputError if the design cannot be driven. An overloaded one can."""

    def __init__(self, model: Model, design: Design) -> None:
        scenario, instance = model.scenario, model.scenario.instance
        refuse(defects(scenario, design))
        self.model, self.design = model, design
        starts = np.cumsum([0, *(len(route.customers) for route in design.routes)])
        self.customers = np.array([instance.customer_nodes[id_] for route in design.routes for id_ in route.customers])
        self.route_depots = np.array([instance.depot_nodes[route.depot] for route in design.routes])
        self.depots = np.repeat(self.route_depots, np.diff(starts))
        self.previous = np.roll(self.customers, 1)
        self.previous[starts[:-1]] = self.route_depots
        self.legs = instance.cost(self.previous, self.customers)
        self.outward = instance.cost(self.depots, self.customers)
        self.homeward = instance.cost(self.customers, self.depots)
        self.opening_costs = [float(opening_cost(scenario, *depot) or 0) for depot in design.depots]
        self.planned = {
            "opening": sum(self.opening_costs),
            "vehicles": float(instance.vehicle_cost * len(design.routes)),
            "routing": float(self.legs.sum() + self.homeward[starts[1:] - 1].sum()),
        }
        opened = {depot.id: k for k, depot in enumerate(design.depots)}
        homes = np.array([opened[route.depot] for route in design.routes])
        detours = instance.cost(self.previous, self.depots) + self.outward - self.legs
        limits = np.empty(len(self.customers))
        self.stops = Stops(starts, homes, self.customers, detours, self.homeward + self.outward, limits)
        self.expected_failure: float | None = None
        """The failure cost by dynamic programming, where the limits are those of optimal restocking."""
        limits[:] = self._optimal_limits() if scenario.policy == "optimal" else self.threshold_limits()

    def _optimal_limits(self) -> Array:
        """Whatever the grid suggests, a load that covers the most that can still be asked needs no refill."""
        stops, limits, self.expected_failure = self.stops, np.empty(len(self.customers)), 0.0
        slack = TOLERANCE * self.model.scenario.instance.capacity
        for part in map(slice, stops.starts[:-1], stops.starts[1:]):
            route = stops.customers[part], stops.detours[part], stops.round_trips[part]
            cost, limits[part] = solve_route(self.model.grid, *route)
            self.expected_failure += cost
            enough = np.cumsum(self.model.largest_demands[stops.customers[part]][::-1])[::-1] - slack
            limits[part] = np.where(stops.detours[part] < 0, limits[part], np.minimum(limits[part], enough))
        return limits

    def threshold_limits(self) -> Array:
        """The limits of the reactive policy if it applies, and otherwise the paper's."""
        stops, (by_customer, if_cheaper, _) = self.stops, self.model.thresholds
        never = if_cheaper[stops.customers] & (stops.detours >= CHEAPER * stops.round_trips)
        limits = np.where(never, -np.inf, by_customer[stops.customers])
        limits[stops.starts[:-1]] = -np.inf
        return limits

    def with_limits(self, limits: Array) -> "Itinerary":
        other = copy(self)
        other.stops, other.expected_failure = self.stops._replace(limits=limits), None
        return other

    def is_driven_like(self, other: "Itinerary") -> bool:
        """Whether the two are the same design with the same decisions, so that no day can tell them apart."""
        if (self.design.depots, self.design.routes) != (other.design.depots, other.design.routes):
            return False
        ours, theirs = self.model.scenario, other.model.scenario
        if self.model.needs_simpy or other.model.needs_simpy:
            return (ours.policy, ours.threshold) == (theirs.policy, theirs.threshold)
        return bool((self.stops.limits == other.stops.limits).all())
