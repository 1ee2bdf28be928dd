"""Cutting a set of routes into regions of near routes, and making a small scenario of each region."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from optimizer.methods.large.geometry import bisected, positions
from optimizer.methods.large.parameters import LargeParameters
from optimizer.methods.large.quotas import Quota
from optimizer.methods.large.stand_ins import is_full_load
from optimizer.problem.arrays import order_sizes
from optimizer.problem.fleet import needs_the_fleet
from scenarios.model.design import Route
from scenarios.model.fleet import recounted
from scenarios.model.instance import Customer, Depot, History, Size
from scenarios.model.operations import Operations
from scenarios.model.scenario import Scenario
from scenarios.model.variants import with_pinned_demands
from scenarios.routes.feasibility import cheapest_size


class Region(NamedTuple):
    """Some near routes, with the nodes of their `customers` and `depots` in the whole network.

    The search in a region may resize or close its depots, except those that it shares with other regions.
    `shared_room` gives, by the node of each shared depot, the most that this region may ship from it.
    """

    routes: list[Route]
    customers: Array
    depots: Array
    shared_room: dict[int, float]


class RegionCutter:
    """Cuts the routes of one scenario into regions. `has_fleet` says whether the regions need the fleet annealer."""

    def __init__(self, scenario: Scenario, parameters: LargeParameters) -> None:
        self.scenario = scenario
        self.parameters = parameters
        self.has_fleet = needs_the_fleet(scenario) or any(map(is_full_load, scenario.instance.customer_nodes))
        self._customers = len(scenario.nominal)
        self._coordinates = positions(scenario.instance)
        self._pinned = scenario if scenario.demand == "deterministic" else with_pinned_demands(scenario)

    def cut(self, routes: list[Route], workers: int, rng: np.random.Generator, scale: float) -> Iterator[Region]:
        """Yield regions that hold each route once. They are cut at random, and are `scale` times the usual size."""
        instance = self.scenario.instance
        stop_counts = np.array([len(route.customers) for route in routes])
        stops = np.array([instance.customer_nodes[id_] for route in routes for id_ in route.customers])
        first_stops = np.cumsum(stop_counts) - stop_counts
        homes = np.array([instance.depot_nodes[route.depot] for route in routes])
        centres = np.add.reduceat(self._coordinates[stops], first_stops) / stop_counts[:, None]
        loads = np.add.reduceat(order_sizes(self.scenario)[stops], first_stops)
        region_of = self._assign_routes(centres, stop_counts, homes, workers, rng, scale)

        loads_by_depot = np.bincount(homes, loads)
        routes_by_depot = np.bincount(homes)
        for members in np.split(np.argsort(region_of, kind="stable"), np.cumsum(np.bincount(region_of))[:-1]):
            depots, routes_here = np.unique(homes[members], return_counts=True)
            shared_room = {}
            for depot, count in zip(depots.tolist(), routes_here.tolist(), strict=True):
                if count < routes_by_depot[depot]:  # the depot's spare room is shared out by the number of routes
                    load_here = loads[members][homes[members] == depot].sum()
                    spare_here = self._spare_room(depot, loads_by_depot[depot]) * count / routes_by_depot[depot]
                    shared_room[depot] = float(load_here + spare_here)
            customers = np.concatenate([stops[first_stops[k] : first_stops[k] + stop_counts[k]] for k in members])
            yield Region([routes[k] for k in members], customers, depots, shared_room)

    def _assign_routes(
        self, centres: Array, stop_counts: Array, homes: Array, workers: int, rng: np.random.Generator, scale: float
    ) -> Array:
        """Return the number of each route's region, given each route's centre, number of stops and depot.

        Routes are first put into bundles that stay together. In most rounds, a small depot's routes form one bundle.
        Routes that queue for the same docks always do, unless they are too many for a region.
        """
        parameters = self.parameters
        usual_size = max(parameters.region_size, parameters.region_routes * self._customers / len(homes))
        size = min(scale * usual_size, parameters.largest_region)  # in customers
        bundle_of = np.arange(len(homes))
        has_queues = self.has_fleet and self.scenario.operations.docks
        if rng.random() < parameters.by_depot_chance or has_queues:
            largest_bundle = parameters.largest_region if has_queues else size / 2
            is_bundled = np.bincount(homes, stop_counts)[homes] <= largest_bundle
            bundle_of = np.unique(np.where(is_bundled, -homes, bundle_of), return_inverse=True)[1]
        bundle_stops = np.bincount(bundle_of, stop_counts)
        bundle_centres = np.column_stack([np.bincount(bundle_of, x * stop_counts) / bundle_stops for x in centres.T])

        has_grown_to_whole = scale > 1 and size >= self._customers
        region_count = 1 if has_grown_to_whole else workers * max(1, round(self._customers / size / workers))
        region_of_bundle = np.empty(len(bundle_stops), np.int64)
        for number, bundles in enumerate(bisected(bundle_centres, bundle_stops, region_count, rng)):
            region_of_bundle[bundles] = number
        return region_of_bundle[bundle_of]

    def _spare_room(self, node: int, load: float) -> float:
        """Return what a depot could ship beyond `load` without a more expensive size."""
        depot = self.scenario.instance.depots[node - self._customers]
        return max(0.0, cheapest_size(self.scenario, depot.id, load).capacity - load)

    def scenario_of(self, region: Region, quota: Quota, seed: int) -> Scenario:
        """Return the region as a scenario of its own, whose fleet is the `quota`."""
        whole = self.scenario
        instance = self._pinned.instance
        depots = tuple(self._depot(node, region.shared_room.get(node)) for node in region.depots.tolist())
        customers = tuple(instance.customers[node] for node in region.customers.tolist())
        if whole.access.rules:  # a customer whom its own depot cannot serve has been given to another
            ids = {None, *(depot.id for depot in depots)}
            customers = tuple(c if c.depot in ids else replace(c, depot=None) for c in customers)
        counts = {(type_, depot): number for (type_, depot), number in quota.items() if type_ is not None}
        joint_history = instance.history if whole.ordering.common_part else None
        part = replace(
            instance,
            customers=customers,
            depots=depots,
            travel=instance.travel.among(np.r_[region.customers, region.depots]),
            history=History(joint_history.record.of(region.customers)) if joint_history else None,
            vehicles=recounted(instance.vehicles, counts),
        )
        pairs = zip(depots, region.depots, strict=True)
        forced = tuple(depot.id for depot, node in pairs if node in region.shared_room or depot.id in whole.force_open)
        return replace(
            self._pinned,
            instance=part,
            size_range=0.0,
            operations=self._operations(customers),
            plan_departures=whole.timing.plans_departures,
            force_open=forced,
            force_closed=(),
            min_depots=whole.min_depots and len(depots),
            max_depots=None,
            seed=seed,
        )

    def _depot(self, node: int, shared_room: float | None) -> Depot:
        """Return a depot as a region sees it. A shared depot has only one size, which costs the region nothing."""
        depot = self.scenario.instance.depots[node - self._customers]
        if shared_room is not None:
            return replace(depot, sizes=(Size(max(shared_room, 1e-9), 0),))
        offers = tuple(size._replace(cost=max(size.cost, 0)) for size in self.scenario.offers[depot.id])
        return replace(depot, sizes=offers)

    def _operations(self, customers: tuple[Customer, ...]) -> Operations:
        """Return the operating rules without those that have no effect on these customers."""
        if not self.has_fleet:
            return Operations()
        rules = self.scenario.operations
        if all(customer.latest is None for customer in customers):
            rules = replace(rules, late_cost=0.0)
        if not any(self.scenario.service_time if c.service_time is None else c.service_time for c in customers):
            rules = replace(rules, service_variation=0.0)
        return rules
