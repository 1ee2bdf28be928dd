"""A design laid out as arrays over its stops: what both engines drive."""

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from des.model import Model
from des.policies.control import Control
from des.policies.outlook import Outlook, farthest_distances
from des.policies.restocking import solve_route
from des.policies.thresholds import Thresholds, as_volumes, paper_controller, thresholds_of
from des.results.limits import limits_of, ordered
from lrpsim_jit import Array, uncompiled
from scenarios.errors import InputError, refuse
from scenarios.model.design import Design
from scenarios.model.instance import TOLERANCE
from scenarios.model.policy import policy_name
from scenarios.routes.completion import joined_by, on_no_route
from scenarios.routes.departures import departures
from scenarios.routes.feasibility import defects, opening_cost
from scenarios.routes.loads import portioned, portions
from scenarios.routes.own_fleet import kept_vehicles
from scenarios.routes.restocking import refill_costs, rules_out_detour


class Stops(NamedTuple):
    """Route r has the stops from `starts[r]` to `starts[r + 1]`, and the depot `design.depots[homes[r]]`.

    A driver restocks below a stop's entry in `limits`. Below each of its `lower_switches`, the verdict turns round.
    Only a controller can have those.
    """

    starts: Array
    homes: Array
    customers: Array
    detours: Array
    round_trips: Array
    limits: Array
    lower_switches: Array


class LeftOut(NamedTuple):
    """What a day's plan does not carry of a customer's order, which may be the `whole` of it."""

    customer: str
    amount: float
    cost: float
    whole: bool


def looks_ahead(policy: str) -> bool:
    """Tell whether the policy of this name may consider more than the next stop."""
    return policy not in ("paper", "credibility")


class Itinerary:
    """Raises InputError if the design cannot be driven. An overloaded one can.

    Trip t has the stops from `trips[t]` to `trips[t + 1]`. `vehicles` go by route, and the other arrays by stop.
    Unless it is `operated`, it is the paper's day, on which vehicles are alike and never meet.
    `full` is what a full vehicle can hand over at a stop. A driver restocks below `stops.limits` or `volume_limits`.
    Drivers expect the volumes per unit in `unit_volume`, and deliveries take up those in `actual_bulk`.
    A plan for one day need not visit everybody, and says what it has `left_out`. Any other design is joined by
    the customers who have begun to order since it was made.

    With pickups, `mirror` is the itinerary in which they are the deliveries. Its limits say when to unload early.
    """

    def __init__(
        self, model: Model, design: Design, left_out: Sequence[LeftOut] | None = None, is_checked: bool = False
    ) -> None:
        scenario = model.scenario
        instance = model.scenario.instance
        if scenario.is_daily:
            raise InputError("This needs fixed routes, but the scenario has routes = daily. Set routes = fixed.")
        if not is_checked:  # the caller has found no defects
            refuse(defects(scenario, design, whatever_the_loads=True, may_skip=left_out is not None))
            if left_out is None:
                design = joined_by(scenario, design, on_no_route(scenario, design, ~scenario.ordering.is_idle))
        routes = design.routes
        self.model = model
        self.design = design
        self.policy = policy_name(scenario.policy)
        """The name of the policy that drivers follow. `with_limits` can replace the scenario's."""
        self.left_out = tuple(left_out or ())
        self.has_known_orders = left_out is not None
        self.vehicles = [instance.vehicle_types[route.vehicle] for route in routes]
        starts = np.cumsum([0, *(len(route.customers) for route in routes)])
        self.trips = np.array([0, *accumulate(len(trip) for route in routes for trip in route.trips)])
        self.customers = np.array([instance.customer_nodes[id_] for route in routes for id_ in route.customers], int)
        self.depots = np.repeat(np.array([instance.depot_nodes[route.depot] for route in routes], int), np.diff(starts))
        self.factors, self.capacities, self.max_volumes = (
            np.repeat([getattr(vehicle, name) for vehicle in self.vehicles], np.diff(starts))
            for name in ("factor", "capacity", "max_volume")
        )
        self.unit_volume = instance.unit_volume[self.customers]
        self.actual_bulk = self.unit_volume
        self._unit_volumes: Array | None = None
        self.full = instance.holds(self.capacities, self.max_volumes, self.customers)
        self.portions = portions(scenario, routes)
        self.expected = portioned(scenario.ordering.expected[self.customers], self.portions)
        self.mirror = Itinerary(model.mirror, design, left_out, is_checked=True) if instance.has_pickups else None
        self.limits = ordered(name for route in routes for name in limits_of(scenario, route))
        self.operated = (
            left_out is not None
            or scenario.traits.has_operations
            or scenario.traits.has_limits
            or len(self.trips) > len(starts)
            or bool(self.portions[:, 0].any())
        )
        self.previous = np.roll(self.customers, 1)
        self.previous[self.trips[:-1]] = self.depots[self.trips[:-1]]
        self.legs = instance.cost(self.previous, self.customers) * self.factors
        self.outward = instance.cost(self.depots, self.customers) * self.factors
        self.homeward = instance.cost(self.customers, self.depots) * self.factors
        self.returns = self.homeward[self.trips[1:] - 1]
        """The cost of the planned way home from each trip. The last trip of an open route has none."""
        if instance.has_open_routes:
            open_ends = starts[1:][[not vehicle.return_to_depot for vehicle in self.vehicles]]
            self.returns[np.isin(self.trips[1:], open_ends)] = 0.0
        self.opening_costs = [float(opening_cost(scenario, *depot) or 0) for depot in design.depots]
        self.kept = kept_vehicles(instance, design)
        self.standing_cost = sum(row.cost for row in self.kept)
        self.planned = {
            "opening": sum(self.opening_costs),
            "vehicles": sum(vehicle.cost for vehicle in self.vehicles) + self.standing_cost,
            "routing": float(self.legs.sum() + self.returns.sum()),
        }
        opened = {depot.id: k for k, depot in enumerate(design.depots)}
        homes = np.array([opened[route.depot] for route in routes])
        to_depot = instance.cost(self.previous, self.depots) * self.factors
        detours, round_trips = uncompiled(refill_costs)(to_depot, self.legs, self.outward, self.homeward)
        limits = np.empty(len(self.customers))
        self.stops = Stops(starts, homes, self.customers, detours, round_trips, limits, np.empty((len(limits), 0)))
        self.control: Control | None = None
        self.expected_failure: float | None = None
        """The failure cost by dynamic programming, where the limits are those of optimal restocking."""
        if scenario.policy == "optimal":
            limits[:], self.expected_failure = self._optimal_limits(by_volume=False)
            self.volume_limits = np.full(len(limits), -np.inf)
            if scenario.capacities.has_volume:
                self.volume_limits = self._optimal_limits(by_volume=True)[0]
                self.expected_failure = None
            if self.mirror:
                self.expected_failure = self.mirror.expected_failure if model.collects_only else None
        elif model.control:
            self._obey(model.control)
        else:
            limits[:] = self.threshold_limits()
            self.volume_limits = as_volumes(limits, self.unit_volume)

    @cached_property
    def departures(self) -> list[float]:
        """When each vehicle reports at its depot."""
        return departures(self.model.scenario, self.design.routes)

    @cached_property
    def largest(self) -> Array:
        """The most that each stop can ask for."""
        return portioned(self.model.largest_demands[self.customers], self.portions)

    @cached_property
    def expected_pickups(self) -> Array:
        return portioned(self.model.scenario.ordering.expected_pickups[self.customers], self.portions)

    @cached_property
    def outlook(self) -> Outlook:
        """What a controller can know about each stop."""
        stops = self.model.outlook.at(self.customers, self.full, self.portions[:, 0])
        farthest = farthest_distances(self.model.scenario, self.depots)
        return stops.in_trips(self.trips, self.stops.detours, self.stops.round_trips, farthest)

    @cached_property
    def depot_distances(self) -> Array:
        """The distance to the depot from the place before each stop."""
        return self.model.scenario.instance.distance(self.previous, self.depots)

    def _obey(self, control: Control) -> None:
        """Set the loads at which drivers restock to those at which this controller says so."""
        legs = np.column_stack([self.stops.detours, self.stops.round_trips, self.depot_distances])
        rows = np.flatnonzero(self.previous != self.depots)
        found = control.switches(self.outlook, rows, legs[rows])
        switches = np.full((len(legs), found.shape[1]), -np.inf)
        switches[rows] = found
        self.control = control
        self.stops = self.stops._replace(limits=switches[:, 0].copy(), lower_switches=switches[:, 1:].copy())
        self.volume_limits = as_volumes(self.stops.limits, self.unit_volume)

    @property
    def controller(self) -> str | None:
        """Whose fuzzy rules drivers follow: `default` or `own`. It is None if they ask no controller."""
        scenario = self.model.scenario
        if self.policy == "fuzzy":
            return "default" if scenario.controller.is_default else "own"
        if self.policy == "paper" and self.model.fuzzy.any():
            return "default" if paper_controller(scenario).is_default else "own"
        return self.mirror.controller if self.mirror else None

    def under_control(self, control: Control) -> "Itinerary":
        """Return the itinerary with another controller. The scenario's policy must be `fuzzy`."""
        other = copy(self)
        other._obey(control)
        other.mirror = self.mirror and self.mirror.under_control(control)
        return other

    def _optimal_limits(self, by_volume: bool) -> tuple[Array, float]:
        """Return the load thresholds of optimal restocking, and their expected recourse cost.

        Whatever the grid suggests, a load that covers the largest possible demands needs no refill.
        """
        stops = self.stops
        limits = np.full(len(self.customers), -np.inf)
        expected_failure = 0.0
        largest = as_volumes(self.largest, self.unit_volume).clip(0) if by_volume else self.largest
        for part in map(slice, self.trips[:-1], self.trips[1:]):
            capacity = float((self.max_volumes if by_volume else self.capacities)[part.start])
            if capacity == np.inf:
                continue
            route = stops.customers[part], stops.detours[part], stops.round_trips[part]
            cost, limits[part] = solve_route(self.model.grid_at(capacity, by_volume), *route)
            expected_failure += cost
            enough = np.cumsum(largest[part][::-1])[::-1] - TOLERANCE * capacity
            limits[part] = np.where(stops.detours[part] < 0, limits[part], np.minimum(limits[part], enough))
        return limits, expected_failure

    @cached_property
    def thresholds(self) -> Thresholds:
        """The policy's load threshold at each stop, whichever stop comes before it."""
        model = self.model
        limits = np.empty(len(self.customers))
        if_cheaper = np.empty(len(self.customers), bool)
        for capacity, max_volume in {(vehicle.capacity, vehicle.max_volume) for vehicle in self.vehicles}:
            alike = (self.capacities == capacity) & (self.max_volumes == max_volume)
            known = model.thresholds_at(capacity, max_volume)
            customers = self.customers[alike]
            limits[alike] = known.limits[customers]
            if_cheaper[alike] = known.if_cheaper[customers]
        if (rests := self.portions[:, 0] > 0).any():
            fuzzy = model.fuzzy[self.customers[rests]]
            wanted = portioned(model.wanted_loads[self.customers[rests]], self.portions[rests])
            limits[rests] = thresholds_of(model.scenario, wanted, fuzzy, self.full[rests]).limits
        return Thresholds(limits, if_cheaper, True)

    def threshold_limits(self) -> Array:
        """Return each stop's load threshold under the scenario's policy, with the paper's in place of `optimal`."""
        limits, if_cheaper, _ = self.thresholds
        is_ruled_out = uncompiled(rules_out_detour)(if_cheaper, self.stops.detours, self.stops.round_trips)
        limits = np.where(is_ruled_out, -np.inf, limits)
        limits[self.trips[:-1]] = -np.inf
        return limits

    def with_limits(self, limits: Array, policy: str) -> "Itinerary":
        """Return the itinerary with the load thresholds of another policy."""
        other = copy(self)
        other.policy = policy
        other.stops = self.stops._replace(limits=limits)
        other.expected_failure = None
        other.mirror = self.mirror and self.mirror.under_policy(policy)
        other.volume_limits = as_volumes(limits, self.unit_volume)
        return other

    def with_orders(self, demands: Sequence[float] | Array) -> "Itinerary":
        """Return the itinerary for a day with these demands, on which customers who are on no route may order.

        Such a customer joins the route where it costs least, and its driver knows the order.
        """
        scenario = self.model.scenario
        joining = np.asarray(demands) > 0
        joining[self.customers] = False
        if not joining.any():
            return self
        customers = list(scenario.instance.customers)
        for node in np.flatnonzero(joining).tolist():
            customers[node] = customers[node].with_order(float(demands[node]) / scenario.growth)
        today = replace(scenario, instance=replace(scenario.instance, customers=tuple(customers)))
        design = joined_by(today, self.design, on_no_route(today, self.design, joining))
        joined = Itinerary(self.model.of_one_day(today), design, is_checked=True)
        return joined.under_policy(self.policy).with_unit_volumes(self._unit_volumes)

    def under_policy(self, policy: str) -> "Itinerary":
        """Return the itinerary with `reactive` or `paper` in place of `optimal`, or itself if it has that policy."""
        if policy == self.policy:
            return self
        limits = np.full(len(self.customers), -np.inf) if policy == "reactive" else self.threshold_limits()
        return self.with_limits(limits, policy)

    def with_unit_volumes(self, unit_volumes: Array | None) -> "Itinerary":
        """Return the itinerary for a day whose orders have these volumes per unit, by customer."""
        if unit_volumes is None:
            return self
        other = copy(self)
        other._unit_volumes = unit_volumes
        other.actual_bulk = unit_volumes[self.customers]
        other.mirror = self.mirror and self.mirror.with_unit_volumes(unit_volumes)
        return other

    @property
    def _supplies(self) -> tuple[object, ...]:
        """What a vehicle can notice of the open depots: nothing, unless its own may turn it away."""
        scenario = self.model.scenario
        rules = self.model.scenario.operations
        if rules.stock is not None:
            return self.design.depots
        may_close = rules.outages or rules.outage_probability or scenario.timing.has_hours
        return tuple(depot.id for depot in self.design.depots if may_close)

    def is_driven_like(self, other: object) -> bool:
        """Return whether two itineraries make the same moves on every day. Only their opening costs may differ."""
        if not isinstance(other, Itinerary):
            return False
        if self.design.routes != other.design.routes or self._supplies != other._supplies:
            return False
        if self.mirror and not (self.policy == other.policy and self.mirror.is_driven_like(other.mirror)):
            return False
        ours = self.model.scenario
        theirs = other.model.scenario
        if self.model.needs_simpy or other.model.needs_simpy or ours.skip_without_order:
            return all(getattr(ours, name) == getattr(theirs, name) for name in ("policy", "threshold", "controller"))
        if not np.array_equal(self.stops.lower_switches, other.stops.lower_switches):
            return False
        return bool(((self.stops.limits == other.stops.limits) & (self.volume_limits == other.volume_limits)).all())
