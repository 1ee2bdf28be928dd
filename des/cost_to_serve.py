"""The cost to serve: a design's expected cost, shared out among its customers.

Costs are pooled by depot, and not by route. Which customers share a route is the search's choice, and a customer
should not pay more only because it was left over for a half-empty vehicle.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from des.results.summary import Summary
from lrpsim_jit import Array
from scenarios.model.design import Design
from scenarios.model.fleet import Pool
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import opening_cost
from scenarios.routes.loads import portioned, portions


class CustomerCost(NamedTuple):
    """What a customer costs on an average day. `cost` is the sum of the four parts that follow it.

    `amount` is what the customer receives and hands back. `marginal_cost` is the planned cost that would be saved
    without the customer, if all other stops stayed as they are. A customer who is on no route has no `depot`.
    """

    customer: str
    depot: str | None
    amount: float
    cost: float
    depot_cost: float
    transport_cost: float
    shipping_cost: float
    risk_cost: float
    marginal_cost: float

    @property
    def cost_per_unit(self) -> float | None:
        return self.cost / self.amount if self.amount else None


def cost_to_serve(scenario: Scenario, design: Design, summary: Summary) -> tuple[CustomerCost, ...]:
    """Share out `summary.total` among the customers, and return them in the order of their table."""
    stops = _Stops(scenario, design)
    transport = stops.by_depot(_route_costs(scenario, design), stops.transport_weights)
    rents = {depot.id: opening_cost(scenario, depot.id, depot.size) or 0.0 for depot in design.depots}
    refill_weights = stops.deviations * stops.distances_alone
    parts = (
        _shares(summary.opening, stops.by_depot(rents, stops.amounts), stops.amounts),
        _shares(summary.vehicles + summary.routing + summary.time, transport, stops.amounts),
        _shares(summary.shipping, stops.shipping, stops.amounts),
        _shares(summary.failure, refill_weights, transport) + _shares(summary.penalty, transport, stops.amounts),
    )
    columns = (stops.amounts, sum(parts), *parts, stops.marginal_costs)
    customers = scenario.instance.customers
    by_customer = np.array([np.bincount(stops.nodes, column, len(customers)) for column in columns])
    depots = dict(zip(stops.nodes.tolist(), stops.depot_ids, strict=True))
    return tuple(
        CustomerCost(customer.id, depots.get(node), *values)
        for node, (customer, values) in enumerate(zip(customers, by_customer.T.tolist(), strict=True))
    )


def _shares(total: float, weights: Array, fallback: Array) -> Array:
    """Split a total by `weights`. If they are all 0, split it by the `fallback` weights, or else evenly."""
    chosen = next(one for one in (weights, fallback, np.ones(len(weights))) if one.any())
    return total * chosen / chosen.sum()


def _route_costs(scenario: Scenario, design: Design) -> dict[str, float]:
    """Return each depot's planned cost of vehicles, driving and paid time, without waiting."""
    instance = scenario.instance
    costs: dict[str, float] = {}
    for route in design.routes:
        vehicle = instance.vehicle_types[route.vehicle]
        path = np.array(instance.driven_path(route))
        driving = vehicle.pace * scenario.timing.travel_time(path[:-1], path[1:]).sum()
        visited = path[path < len(instance.customers)]
        serving = _service_times(scenario, vehicle, visited, scenario.ordering.handled[visited]).sum()
        cost = instance.driving_cost(route) + vehicle.time_cost * float(driving + serving)
        costs[route.depot] = costs.get(route.depot, 0.0) + cost
    return costs


def _service_times(scenario: Scenario, vehicle: Pool, nodes: Array, amounts: Array) -> Array:
    return scenario.timing.service_times[nodes] + vehicle.service_time_per_unit * amounts


@dataclass(frozen=True)
class _Stops:
    """A design's stops, route after route. Each array has a value per stop.

    Daily routes also serve customers whom the design's own routes leave out. These follow last, as stops of their
    nearest open depot.
    """

    scenario: Scenario
    design: Design

    @cached_property
    def _routed(self) -> list[int]:
        nodes = self.scenario.instance.customer_nodes
        return [nodes[customer] for route in self.design.routes for customer in route.customers]

    @cached_property
    def _unrouted(self) -> Array:
        return np.setdiff1d(np.flatnonzero(~self.scenario.ordering.is_idle), self._routed)

    @cached_property
    def nodes(self) -> Array:
        return np.r_[self._routed, self._unrouted].astype(int)

    @cached_property
    def depot_ids(self) -> list[str]:
        instance = self.scenario.instance
        opened = np.array([instance.depot_nodes[depot.id] for depot in self.design.depots])
        nearest = (instance.distance(opened, np.array([node])).argmin() for node in self._unrouted)
        routed = [route.depot for route in self.design.routes for _ in route.customers]
        return [*routed, *(self.design.depots[index].id for index in nearest)]

    @cached_property
    def _depot_nodes(self) -> Array:
        return np.array([self.scenario.instance.depot_nodes[id_] for id_ in self.depot_ids])

    @cached_property
    def amounts(self) -> Array:
        """What each stop delivers and collects on an average day."""
        scenario = self.scenario
        parts = portions(scenario, self.design.routes)
        goods = scenario.nominal, scenario.ordering.nominal_pickups
        deliveries, pickups = (portioned(amounts[self._routed], parts) for amounts in goods)
        return np.r_[deliveries + pickups, scenario.ordering.handled[self._unrouted]]

    @cached_property
    def _visit_counts(self) -> Array:
        return np.bincount(self.nodes)[self.nodes]

    @cached_property
    def _visit_chances(self) -> Array:
        """The share of days on which each customer is visited, in the order of the customers' table."""
        scenario = self.scenario
        if not scenario.traits.may_skip:
            return np.ones(len(scenario.instance.customers))
        return np.maximum(scenario.ordering.order_chances, scenario.ordering.is_visit_only)

    @cached_property
    def deviations(self) -> Array:
        """The standard deviation of each stop's order."""
        ordering = self.scenario.ordering
        known = {one: one.variance() for one in {*ordering.demands, *ordering.pickups}}
        variances = [known[ordering.demands[node]] + known[ordering.pickups[node]] for node in self.nodes.tolist()]
        return np.sqrt(variances) / self._visit_counts

    @cached_property
    def shipping(self) -> Array:
        unit_costs = self.scenario.sites.unit_costs
        return self.amounts * [unit_costs[id_] for id_ in self.depot_ids]

    @cached_property
    def distances_alone(self) -> Array:
        """The distance from each stop's depot to the stop and back."""
        distance = self.scenario.instance.distance
        return distance(self._depot_nodes, self.nodes) + distance(self.nodes, self._depot_nodes)

    def by_depot(self, totals: dict[str, float], weights: Array) -> Array:
        """Split each depot's total among its stops by `weights`."""
        parts = np.zeros(len(self.nodes))
        for id_ in dict.fromkeys(self.depot_ids):
            own = self._depot_nodes == self.scenario.instance.depot_nodes[id_]
            parts[own] = _shares(totals.get(id_, 0.0), weights[own], self.amounts[own])
        return parts

    @cached_property
    def transport_weights(self) -> Array:
        """The cost of a trip to each stop alone, times the part of a vehicle that the stop takes up.

        Each stop counts with the type that gives the lowest weight, among the design's types that it allows.
        """
        instance = self.scenario.instance
        used = {instance.vehicle_types[route.vehicle] for route in self.design.routes} or set(instance.fleet)
        weights = np.array([self._cost_alone(vehicle) * self._vehicle_shares(vehicle) for vehicle in used])
        barred = np.array([self.scenario.access.for_type(vehicle.id)[self.nodes] for vehicle in used])
        return np.where(barred, weights.max(axis=0), weights).min(axis=0)

    def _cost_alone(self, vehicle: Pool) -> Array:
        travel_time = self.scenario.timing.travel_time
        driving = travel_time(self._depot_nodes, self.nodes) + travel_time(self.nodes, self._depot_nodes)
        time = vehicle.pace * driving + _service_times(self.scenario, vehicle, self.nodes, self.amounts)
        day_cost = vehicle.cost + vehicle.standing_cost
        return day_cost + vehicle.distance_cost * self.distances_alone + vehicle.time_cost * time

    def _vehicle_shares(self, vehicle: Pool) -> Array:
        """Return the mean of each stop's share of a vehicle's load and its share of a vehicle's time.

        The time is that of a usual route, or the stop's time window if that is shorter.
        """
        scenario = self.scenario
        load_shares = self.amounts / scenario.instance.holds(vehicle.capacity, vehicle.max_volume, self.nodes)
        stop_times = vehicle.pace * self._usual_leg_time + _service_times(scenario, vehicle, self.nodes, self.amounts)
        route_time = stop_times.sum() / max(1, len(self.design.routes))
        earliest, latest, _ = scenario.timing.hours[self.nodes].T
        available = np.maximum(np.minimum(latest - earliest, route_time), stop_times)
        time_shares = np.divide(stop_times, available, out=np.zeros(len(self.nodes)), where=available > 0)
        return (load_shares + self._visit_chances[self.nodes] * time_shares) / 2

    @cached_property
    def _usual_leg_time(self) -> float:
        """The time that the design's routes drive per stop."""
        paths = (np.array(self.scenario.instance.driven_path(route)) for route in self.design.routes)
        driving = sum(float(self.scenario.timing.travel_time(path[:-1], path[1:]).sum()) for path in paths)
        return driving / max(1, len(self._routed))

    @cached_property
    def marginal_costs(self) -> Array:
        """The planned cost that each stop adds to its route, on average over all days."""
        return np.concatenate([*self._savings_by_route(), np.zeros(len(self._unrouted))]) + self.shipping

    def _savings_by_route(self) -> Iterator[Array]:
        """Yield what each route saves without each of its stops. A standing cost is saved on idle days too."""
        scenario = self.scenario
        instance = scenario.instance
        for route in self.design.routes:
            vehicle = instance.vehicle_types[route.vehicle]
            path = np.array(instance.driven_path(route))
            places = np.flatnonzero(path < len(instance.customers))
            stops = path[places]
            before = path[places - 1]
            # At the end of an open route, leaving out a stop ends the route at the stop before it.
            is_last = places == len(path) - 1
            after = path[np.minimum(places + 1, len(path) - 1)]
            distance, time = (
                measure(before, stops) + np.where(is_last, 0, measure(stops, after) - measure(before, after))
                for measure in (instance.distance, scenario.timing.travel_time)
            )
            time = vehicle.pace * time + _service_times(scenario, vehicle, stops, scenario.ordering.handled[stops])
            detours = vehicle.distance_cost * distance + vehicle.time_cost * time
            chances = self._visit_chances[stops]
            yield chances * (vehicle.cost + detours) + vehicle.standing_cost if len(stops) == 1 else chances * detours
