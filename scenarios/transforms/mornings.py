"""Under daily routes: the depots and vehicles that a morning can plan with, and the problem for its orders."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from lrpsim_jit import Array
from scenarios.checks.infeasibility import arrivals_from
from scenarios.errors import some
from scenarios.model.design import Design, OpenDepot
from scenarios.model.fleet import VehicleType, shortages
from scenarios.model.instance import UNLIMITED, Customer, Depot, Instance, Size
from scenarios.model.operations import Operations
from scenarios.model.scenario import Scenario
from scenarios.model.variants import with_pinned_pickups
from scenarios.routes.feasibility import exceeds, fleet_of, pools_to_hire

_KNOWN_ORDERS: dict[str, Any] = {
    "demand": "deterministic",
    "correlation": 0.0,
    "growth": 1.0,
    "variance_factor": 1.0,
    "policy": "paper",
    "skip_without_order": False,
    "safety_stock": None,
    "service_level": None,
    "routes": "fixed",
}
"""Settings for a day with known orders. The paper's policy then restocks only if the next order is not aboard."""


def goods_at(scenario: Scenario, depot: OpenDepot) -> float:
    """Return the most that a depot can ship in a day."""
    return depot.size * (scenario.operations.stock or 1.0)


def opening_time(scenario: Scenario, depot: Depot) -> float | None:
    """Return when a depot opens, after any scheduled outages that delay its first loading. Infinity means never."""
    rules = scenario.operations
    opens = depot.earliest
    for outage in sorted((o for o in rules.outages if o.depot == depot.id), key=lambda outage: outage.start):
        if outage.start <= (opens or 0) + rules.loading_time:
            opens = max(opens or 0, outage.start + (outage.duration or math.inf))
    return math.inf if opens and depot.latest is not None and opens > depot.latest else opens


def with_orders(scenario: Scenario, quantities: Array) -> Scenario:
    """Return the scenario with these known orders. Places keep their numbers, and so their traffic and disruptions.

    Pickups stay as uncertain as they were, since they are only learned on arrival.
    """
    pairs = zip(scenario.instance.customers, quantities.tolist(), strict=True)
    customers = tuple(customer.with_order(quantity) for customer, quantity in pairs)
    instance = replace(scenario.instance, customers=with_pinned_pickups(scenario, customers), history=None)
    of_pickups: dict[str, Any] = {"demand": None, "correlation": scenario.correlation} if instance.has_pickups else {}
    return replace(scenario, instance=instance, **(_KNOWN_ORDERS | of_pickups))


def with_uncertain_pickups(problem: Scenario, scenario: Scenario) -> Scenario:
    """Return a morning's `problem` with the pickups as uncertain as in the `scenario`. One that was cut stays known."""
    ordering = scenario.ordering
    customers = []
    for customer in problem.instance.customers:
        node = scenario.instance.customer_nodes[customer.id]
        nominal = ordering.nominal_pickups.item(node)
        is_cut = customer.pickup < nominal
        customers.append(
            customer if is_cut else replace(customer, pickup=nominal, pickup_distribution=ordering.pickups[node])
        )
    instance = replace(problem.instance, customers=tuple(customers))
    return replace(problem, instance=instance, demand=None, correlation=scenario.correlation, seed=scenario.seed)


def with_trip_limit(scenario: Scenario, limit: float | None) -> Scenario:
    """Return the scenario with no vehicle larger than `limit`, so that a larger order gets a split delivery."""
    if limit is None:
        return scenario
    instance = scenario.instance
    vehicles = tuple(replace(one, capacity=one.capacity and min(one.capacity, limit)) for one in instance.vehicles)
    return replace(scenario, instance=replace(instance, capacity=min(instance.capacity, limit), vehicles=vehicles))


class Network:
    """The open depots that can load today, each holding its goods, and the vehicles that can start there."""

    def __init__(self, scenario: Scenario, depots: Sequence[OpenDepot]) -> None:
        self._scenario = scenario
        instance = scenario.instance
        usable = []
        for id_, size in depots:
            site = instance.depots[instance.depot_nodes[id_] - len(instance.customers)]
            opens = opening_time(scenario, site)
            if opens != math.inf:
                goods = Size(min(UNLIMITED, goods_at(scenario, OpenDepot(id_, size))), 0.0)
                usable.append(replace(site, sizes=(goods,), earliest=opens))
        self.depots = tuple(sorted(usable, key=lambda depot: instance.depot_nodes[depot.id]))
        self.opened = tuple(OpenDepot(depot.id, depot.sizes[0].capacity) for depot in self.depots)
        self.goods = sum(depot.size for depot in self.opened)
        self._homes = np.array([instance.depot_nodes[depot.id] for depot in self.depots], int)

    def trip_limit_for(self, order: float) -> float | None:
        """Return the largest full load in which the depots can share this order, or None if there is no need for one.

        A split delivery is made of full loads and a remainder, and each of those comes from one depot.
        """
        goods = np.array(sorted((depot.size for depot in self.opened), reverse=True))
        may_be_shared = self._scenario.instance.splits_deliveries and len(goods) > 1
        if not may_be_shared or not exceeds(order, goods[0]):
            return None

        def shared(limit: float) -> float:
            """Return how much of the order the depots can supply in such loads."""
            full_loads = (goods // limit).sum()
            return min(order, full_loads * limit + (goods % limit).max())

        largest_vehicle = self._scenario.instance.capacity
        limit = max(np.minimum(goods, largest_vehicle).tolist(), key=shared)
        return limit if limit < largest_vehicle else None

    @cached_property
    def most_shipped(self) -> float:
        """The most that the depots' goods and the vehicles' capacities allow to be shipped in a day."""
        pools = self._scenario.fleet
        trips = self._scenario.instance.trips

        def carried(home: str | None) -> float:
            return trips * sum(pool.number * pool.capacity for pool in pools if pool.depot == home)

        return min(self.goods, carried(None) + sum(min(size, carried(id_)) for id_, size in self.opened))

    @cached_property
    def reaches(self) -> Array:
        """For each customer, whether some vehicle may visit it and can be back within the vehicle's limits.

        With a matrix, a way through other places may be shorter than the direct one, so limits are left to the plan.
        """
        instance = self._scenario.instance
        ids = {depot.id for depot in self.depots}
        reached = np.zeros(len(instance.customers), bool)
        nodes = np.flatnonzero([customer.depot is None or customer.depot in ids for customer in instance.customers])
        if not (ids and len(nodes)):
            return reached
        part = self.problem(nodes, np.zeros(len(reached)), None)
        for depot in ids:
            if instance.travel.distances is None and instance.travel.times is None:
                reached[nodes] |= arrivals_from(part, depot, np.arange(len(nodes)), np.zeros(len(nodes))) < math.inf
            else:
                for pool in (pool for pool in part.fleet if pool.depot in (None, depot)):
                    reached[nodes] |= ~(part.access.for_type(pool.id) | part.access.for_depot(depot))
        return reached

    def problem(self, nodes: Array, quantities: Array, margin: float | None, pickups: Array | None = None) -> Scenario:
        """Return the deterministic problem of bringing these customers their quantities, and collecting their pickups.

        Both go by the scenario's customers, and `pickups` are by default the nominal ones.
        Travel and service times are lengthened by `margin` standard deviations. With a margin, time windows are hard.
        """
        scenario = self._scenario
        rules = scenario.operations
        travel_factor = 1 + (margin or 0) * rules.travel_variation
        service_factor = 1 + (margin or 0) * rules.service_variation
        pickups = scenario.ordering.nominal_pickups if pickups is None else pickups
        known = (scenario.instance.customers[node] for node in nodes.tolist())
        customers = list(map(Customer.with_order, known, quantities[nodes].tolist(), pickups[nodes].tolist()))
        if service_factor > 1:
            customers = [replace(c, service_time=_scaled(c.service_time, service_factor)) for c in customers]
        may_be_late = margin is None and any(customer.latest is not None for customer in customers)
        instance = self._instance(nodes, customers, travel_factor, service_factor)
        return Scenario(
            instance,
            demand="deterministic",
            force_open=tuple(depot.id for depot in self.depots),
            speed=scenario.speed / travel_factor if instance.travel.times is None else 1.0,
            service_time=scenario.service_time * service_factor,
            operations=Operations(
                docks=rules.docks,
                loading_time=rules.loading_time,
                late_cost=rules.late_cost if may_be_late else 0.0,
                shift_length=rules.shift_length,
                overtime_cost=rules.overtime_cost,
            ),
            plan_departures=scenario.timing.plans_departures,
            speed_profile=scenario.speed_profile,
        )

    def _instance(
        self, nodes: Array, customers: list[Customer], travel_factor: float, service_factor: float
    ) -> Instance:
        instance = self._scenario.instance
        travel = instance.travel.among(np.r_[nodes, self._homes])
        if travel.times is not None:
            travel = replace(travel, times=travel.times * travel_factor)
        return replace(
            instance,
            customers=tuple(customers),
            depots=self.depots,
            travel=travel,
            history=None,
            vehicles=tuple(self._vehicle(vehicle, service_factor) for vehicle in instance.vehicles),
            service_time_per_unit=_scaled(instance.service_time_per_unit, service_factor),
        )

    def _vehicle(self, vehicle: VehicleType, service_factor: float) -> VehicleType:
        """Return a vehicle type for today. One at a closed depot stays with a count of 0, as customers may name it."""
        if vehicle.service_time_per_unit:
            vehicle = replace(vehicle, service_time_per_unit=vehicle.service_time_per_unit * service_factor)
        is_here = vehicle.depot is None or any(depot.id == vehicle.depot for depot in self.depots)
        return vehicle if is_here else replace(vehicle, depot=None, count=0)


def _scaled(time: float | None, factor: float) -> float | None:
    return time and time * factor


def shortcomings(scenario: Scenario, depots: Sequence[OpenDepot]) -> list[str]:
    """Return the reasons why these depots lose sales even at mean demands, as far as that shows without a plan."""
    total = float(scenario.depot_demands.sum())
    held = sum(depot.size for depot in depots)
    too_small = (
        [f"the open depots hold only {held:g}, and the demand of an average day is {total:g}"]
        if exceeds(total, held)
        else []
    )
    return too_small + unreached(scenario, depots)


def fleet_shortcomings(scenario: Scenario, design: Design) -> list[str]:
    """Return messages if a design's own fleet exceeds the scenario's, or cannot carry the mean demand."""
    if design.fleet is None:
        return []
    instance = scenario.instance
    total = float(scenario.nominal.sum())
    found = list(shortages(instance.fleet, fleet_of(instance, design)))
    carried = instance.trips * sum(n * instance.vehicle_types[vehicle].capacity for _, n, vehicle in design.fleet)
    carried += instance.trips * sum(pool.number * pool.capacity for pool in pools_to_hire(instance, design))
    if exceeds(total, carried):
        found.append(f"the design's fleet carries only {carried:g}, and the demand of an average day is {total:g}")
    elif exceeds(collected := float(scenario.ordering.nominal_pickups.sum()), carried):
        found.append(f"the design's fleet carries only {carried:g}, and an average day has pickups of {collected:g}")
    return found


def unreached(scenario: Scenario, depots: Sequence[OpenDepot]) -> list[str]:
    """Return a message if these depots cannot serve some customers, and otherwise an empty list."""
    nodes = np.flatnonzero(~Network(scenario, depots).reaches & (scenario.ordering.handled > 0))
    ids = [scenario.instance.customers[node].id for node in nodes]
    return [f"no vehicle of an open depot may serve these customers within its limits: {some(ids)}"] if ids else []
