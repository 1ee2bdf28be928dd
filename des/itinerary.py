"""A design laid out as arrays over its stops: what both engines drive."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from des.policies.restocking import LoadGrid, build_grid, solve_route
from des.policies.thresholds import CHEAPER, Thresholds, paper_thresholds
from des.sampling.demands import Sampler, build_sampler
from lrpsim_jit import Array
from scenarios.design import Design
from scenarios.errors import refuse
from scenarios.feasibility import defects, opening_cost
from scenarios.scenario import Scenario

LOAD_LEVELS = 1000


class Model:
    """A scenario with the tables that simulating it needs. They are built once, on first use."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    @cached_property
    def sampler(self) -> Sampler:
        return build_sampler(self.scenario)

    @cached_property
    def grid(self) -> LoadGrid:
        return build_grid(self.scenario, LOAD_LEVELS)

    @cached_property
    def thresholds(self) -> Thresholds:
        """Those of the reactive policy if it applies, and otherwise the paper's."""
        if self.scenario.policy != "reactive":
            return paper_thresholds(self.scenario)
        count = len(self.scenario.nominal)
        return Thresholds(np.full(count, -np.inf), np.zeros(count, dtype=bool), True)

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
        self.expected_failure = self._set_limits()
        """The optimal policy's failure cost by dynamic programming, and None under any other policy."""

    def _set_limits(self) -> float | None:
        stops, expected = self.stops, 0.0
        if self.model.scenario.policy == "optimal":
            for part in map(slice, stops.starts[:-1], stops.starts[1:]):
                route = stops.customers[part], stops.detours[part], stops.round_trips[part]
                cost, stops.limits[part] = solve_route(self.model.grid, *route)
                expected += cost
            return expected
        limits, if_cheaper, _ = self.model.thresholds
        never = if_cheaper[stops.customers] & (stops.detours >= CHEAPER * stops.round_trips)
        stops.limits[:] = np.where(never, -np.inf, limits[stops.customers])
        stops.limits[stops.starts[:-1]] = -np.inf
        return None
