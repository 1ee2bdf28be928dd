"""Under daily routes: a network as a morning's planner sees it, and one day of it once the orders are known."""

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
from scenarios.routes.feasibility import exceeds, fleet_of

_SETTLED: dict[str, Any] = {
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
"""Nothing about demand is left to chance. The paper's driver then restocks only if the next order is not aboard."""


def goods_at(scenario: Scenario, depot: OpenDepot) -> float:
    """The most that it ships in a day."""
    return depot.size * (scenario.operations.stock or 1.0)


def opening_time(scenario: Scenario, depot: Depot) -> float | None:
    """After the scheduled outages that keep it from loading as it opens. Infinite if they do so all day."""
    opens, rules = depot.earliest, scenario.operations
    for outage in sorted((o for o in rules.outages if o.depot == depot.id), key=lambda outage: outage.start):
        if outage.start <= (opens or 0) + rules.loading_time:
            opens = max(opens or 0, outage.start + (outage.duration or math.inf))
    return math.inf if opens and depot.latest is not None and opens > depot.latest else opens


def with_orders(scenario: Scenario, quantities: Array) -> Scenario:
    """The day on which these are to be delivered. Its places keep their numbers, and so their traffic and mishaps."""
    pairs = zip(scenario.instance.customers, quantities.tolist(), strict=True)
    customers = tuple(customer.ordering(quantity) for customer, quantity in pairs)
    return replace(scenario, instance=replace(scenario.instance, customers=customers, history=None), **_SETTLED)


class Network:
    """The open depots that can load today, each holding its goods, and the vehicles that can start there."""

    def __init__(self, scenario: Scenario, depots: Sequence[OpenDepot]) -> None:
        self._scenario, instance, usable = scenario, scenario.instance, list[Depot]()
        for id_, size in depots:
            site = instance.depots[instance.depot_nodes[id_] - len(instance.customers)]
            if (opens := opening_time(scenario, site)) != math.inf:
                goods = Size(min(UNLIMITED, goods_at(scenario, OpenDepot(id_, size))), 0.0)
                usable.append(replace(site, sizes=(goods,), earliest=opens))
        self.depots = tuple(sorted(usable, key=lambda depot: instance.depot_nodes[depot.id]))
        self.opened = tuple(OpenDepot(depot.id, depot.sizes[0].capacity) for depot in self.depots)
        self.goods = sum(depot.size for depot in self.opened)
        self._homes = np.array([instance.depot_nodes[depot.id] for depot in self.depots], int)

    @cached_property
    def most_shipped(self) -> float:
        """In a day, as far as the depots' goods and the vehicles' capacities go."""
        pools, trips = self._scenario.fleet, self._scenario.instance.trips

        def carried(home: str | None) -> float:
            return trips * sum(pool.number * pool.capacity for pool in pools if pool.depot == home)

        return min(self.goods, carried(None) + sum(min(size, carried(id_)) for id_, size in self.opened))

    @cached_property
    def reaches(self) -> Array:
        """By customer: whether any of its vehicles may call there, and can be back within its limits.

        With a matrix, a way through other places may be shorter than the direct one, so limits are left to the plan.
        """
        instance, ids = self._scenario.instance, {depot.id for depot in self.depots}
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

    def problem(self, nodes: Array, quantities: Array, margin: float | None) -> Scenario:
        """The deterministic problem of bringing these customers their quantities. `margin` is a design's."""
        scenario, rules = self._scenario, self._scenario.operations
        slower, longer = (1 + (margin or 0) * part for part in (rules.travel_variation, rules.service_variation))
        customers = [scenario.instance.customers[node].ordering(float(quantities[node])) for node in nodes.tolist()]
        if longer > 1:
            customers = [replace(c, service_time=c.service_time and c.service_time * longer) for c in customers]
        may_be_late = margin is None and any(customer.latest is not None for customer in customers)
        instance = self._instance(nodes, customers, slower, longer)
        return Scenario(
            instance,
            demand="deterministic",
            force_open=tuple(depot.id for depot in self.depots),
            speed=scenario.speed / slower if instance.travel.times is None else 1.0,
            service_time=scenario.service_time * longer,
            operations=Operations(
                docks=rules.docks,
                loading_time=rules.loading_time,
                late_cost=rules.late_cost if may_be_late else 0.0,
                shift_length=rules.shift_length,
                overtime_cost=rules.overtime_cost,
            ),
            plan_departures=scenario.plans_departures,
        )

    def _instance(self, nodes: Array, customers: list[Customer], slower: float, longer: float) -> Instance:
        instance = self._scenario.instance
        travel = instance.travel.among(np.r_[nodes, self._homes])
        if travel.times is not None:
            travel = replace(travel, times=travel.times * slower)
        return replace(
            instance,
            customers=tuple(customers),
            depots=self.depots,
            travel=travel,
            history=None,
            vehicles=tuple(self._vehicle(vehicle, longer) for vehicle in instance.vehicles),
            service_time_per_unit=instance.service_time_per_unit and instance.service_time_per_unit * longer,
        )

    def _vehicle(self, vehicle: VehicleType, longer: float) -> VehicleType:
        """One at another depot stays in the table, since customers may name its type."""
        if vehicle.service_time_per_unit:
            vehicle = replace(vehicle, service_time_per_unit=vehicle.service_time_per_unit * longer)
        is_here = vehicle.depot is None or any(depot.id == vehicle.depot for depot in self.depots)
        return vehicle if is_here else replace(vehicle, depot=None, count=0)


class Losses:
    """What it costs not to carry an order: `lost_sale_cost`, or else a stand-in that delivering it never exceeds.

    That is a trip of its own by the dearest vehicle from the farthest candidate depot, for each mean order's worth.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self.price = scenario, scenario.operations.lost_sale_cost
        self.mean_order = float(scenario.nominal.sum() / max(scenario.order_chances.sum(), 1e-9)) or 1.0

    def cost(self, nodes: Array, amounts: Array, today: Scenario) -> Array:
        """Price the `amounts` that are left out for these customers. `today` has the day's volumes."""
        if self.price:
            return self.price * amounts
        scenario = self._scenario
        smallest = np.min([today.limits_for(pool, nodes) for pool in scenario.instance.fleet], axis=0)
        trips = np.maximum(amounts / self.mean_order, np.ceil(amounts / smallest))
        unloading = max(pool.time_cost * pool.service_time_per_unit for pool in scenario.instance.fleet)
        return trips * self.trips[nodes] + amounts * (max(scenario.unit_costs.values()) + unloading)

    def guess(self, shortfalls: Array) -> Array:
        """Roughly what it costs to leave out so much in all."""
        if self.price:
            return self.price * shortfalls
        unit_cost = max(self._scenario.unit_costs.values())
        return np.ceil(shortfalls / self.mean_order) * float(self.trips.mean()) + unit_cost * shortfalls

    @cached_property
    def trips(self) -> Array:
        """By customer."""
        scenario, instance, rules = self._scenario, self._scenario.instance, self._scenario.operations
        everyone, costs = np.arange(len(instance.customers)), np.full(len(instance.customers), 1e-9)
        standing = scenario.service_times + rules.loading_time
        for depot in np.arange(len(everyone), len(instance.places))[:, None]:
            distance = instance.distance(depot, everyone) + instance.distance(everyone, depot)
            driving = scenario.travel_time(depot, everyone) + scenario.travel_time(everyone, depot)
            for pool in instance.fleet:
                paid = (pool.time_cost + rules.overtime_cost + rules.late_cost) * (pool.pace * driving + standing)
                costs = np.maximum(costs, pool.cost + pool.distance_cost * distance + paid)
        return costs


def shortcomings(scenario: Scenario, depots: Sequence[OpenDepot]) -> list[str]:
    """Why a network loses sales even on the mean day, as far as that shows without a plan."""
    total, held = float(scenario.nominal.sum()), sum(depot.size for depot in depots)
    too_small = [f"the depots hold {held:g}, and the mean demand is {total:g}"] if exceeds(total, held) else []
    return too_small + unreached(scenario, depots)


def fleet_shortcomings(scenario: Scenario, design: Design) -> list[str]:
    """Where a design's own fleet exceeds the scenario's, or cannot carry the mean demand."""
    if design.fleet is None:
        return []
    instance, total = scenario.instance, float(scenario.nominal.sum())
    found = list(shortages(instance.fleet, fleet_of(instance, design)))
    carried = instance.trips * sum(n * instance.vehicle_types[vehicle].capacity for _, n, vehicle in design.fleet)
    if exceeds(total, carried):
        found.append(f"the design's fleet carries {carried:g}, and the mean demand is {total:g}")
    return found


def unreached(scenario: Scenario, depots: Sequence[OpenDepot]) -> list[str]:
    nodes = np.flatnonzero(~Network(scenario, depots).reaches & (scenario.nominal > 0))
    ids = [scenario.instance.customers[node].id for node in nodes]
    return [f"no vehicle of an open depot may serve these customers within its limits: {some(ids)}"] if ids else []
