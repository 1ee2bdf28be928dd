"""Cutting a design's routes into regions, each a small scenario of its own."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from optimizer.methods.large.geometry import bisected, positions
from optimizer.methods.large.parameters import LargeParameters
from optimizer.methods.large.quotas import Quota
from optimizer.methods.large.stand_ins import is_piece
from optimizer.problem.fleet import needs_the_fleet
from scenarios.model.design import Route
from scenarios.model.fleet import recounted
from scenarios.model.instance import Customer, Depot, History, Size
from scenarios.model.operations import Operations
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import cheapest_size


class Region(NamedTuple):
    """`customers` and `sites` are the network's nodes for its routes' places. Its depots may be resized or closed.

    One that has routes elsewhere too is `shared`: it stays as it is, and has only so much room here.
    """

    routes: list[Route]
    customers: Array
    sites: Array
    shared: dict[int, float]


class Cutter:
    def __init__(self, scenario: Scenario, parameters: LargeParameters) -> None:
        self.scenario, self.parameters, self.n = scenario, parameters, len(scenario.nominal)
        self._space, self._depots = positions(scenario.instance), scenario.instance.depots
        self._pinned = scenario if scenario.demand == "deterministic" else scenario.pinned()
        self.has_fleet = needs_the_fleet(scenario) or any(map(is_piece, scenario.instance.customer_nodes))

    def size(self, routes: int, widening: float) -> float:
        """Of a region, in customers."""
        wanted = max(self.parameters.region_size, self.parameters.region_routes * self.n / routes)
        return min(widening * wanted, self.parameters.largest_region)

    def cut(self, routes: list[Route], workers: int, rng: np.random.Generator, widening: float) -> Iterator[Region]:
        """Routes that queue for the same docks stay together, unless they are too many."""
        instance, size = self.scenario.instance, self.size(len(routes), widening)
        counts = np.array([len(route.customers) for route in routes])
        stops = np.array([instance.customer_nodes[id_] for route in routes for id_ in route.customers])
        starts, homes = np.cumsum(counts) - counts, np.array([instance.depot_nodes[route.depot] for route in routes])
        centres = np.add.reduceat(self._space[stops], starts) / counts[:, None]
        loads, units = np.add.reduceat(self.scenario.nominal[stops], starts), np.arange(len(routes))
        queues = self.has_fleet and self.scenario.operations.docks
        if rng.random() < self.parameters.by_depot_chance or queues:
            small = np.bincount(homes, counts)[homes] <= (self.parameters.largest_region if queues else size / 2)
            units = np.unique(np.where(small, -homes, units), return_inverse=True)[1]
        weights = np.bincount(units, counts)
        places = np.column_stack([np.bincount(units, axis * counts) / weights for axis in centres.T])
        part_of = np.empty(len(weights), np.int64)
        wanted = 1 if widening > 1 and size >= self.n else workers * max(1, round(self.n / size / workers))
        for number, rows in enumerate(bisected(places, weights, wanted, rng)):
            part_of[rows] = number
        parts = part_of[units]
        totals, numbers = np.bincount(homes, loads), np.bincount(homes)
        for members in np.split(np.argsort(parts, kind="stable"), np.cumsum(np.bincount(parts))[:-1]):
            sites, here = np.unique(homes[members], return_counts=True)
            shared = {
                site: float(
                    loads[members][homes[members] == site].sum()
                    + self._spare(site, totals[site]) * count / numbers[site]
                )
                for site, count in zip(sites.tolist(), here.tolist(), strict=True)
                if count < numbers[site]
            }
            customers = np.concatenate([stops[starts[k] : starts[k] + counts[k]] for k in members])
            yield Region([routes[k] for k in members], customers, sites, shared)

    def _spare(self, site: int, load: float) -> float:
        return max(0.0, cheapest_size(self.scenario, self._depots[site - self.n].id, load).capacity - load)

    def scenario_of(self, region: Region, quota: Quota, seed: int) -> Scenario:
        """The region alone, with those vehicles."""
        whole, instance = self.scenario, self._pinned.instance
        depots = tuple(self._depot(site, region.shared.get(site)) for site in region.sites.tolist())
        customers = tuple(instance.customers[k] for k in region.customers.tolist())
        if whole.access.rules:  # a customer whom its own depot cannot serve has been given to another
            ids = {None, *(depot.id for depot in depots)}
            customers = tuple(c if c.depot in ids else replace(c, depot=None) for c in customers)
        counts = {(type_, depot): number for (type_, depot), number in quota.items() if type_ is not None}
        joint = instance.history if whole.common_part else None
        part = replace(
            instance,
            customers=customers,
            depots=depots,
            travel=instance.travel.among(np.r_[region.customers, region.sites]),
            history=History(joint.record.of(region.customers)) if joint else None,
            vehicles=recounted(instance.vehicles, counts),
        )
        pairs = zip(depots, region.sites, strict=True)
        forced = tuple(depot.id for depot, site in pairs if site in region.shared or depot.id in whole.force_open)
        return replace(
            self._pinned,
            instance=part,
            size_range=0.0,
            operations=self._operations(customers),
            plan_departures=whole.plans_departures,
            force_open=forced,
            force_closed=(),
            min_depots=whole.min_depots and len(depots),
            max_depots=None,
            seed=seed,
        )

    def _depot(self, site: int, room: float | None) -> Depot:
        depot = self._depots[site - self.n]
        offers = tuple(size._replace(cost=max(size.cost, 0)) for size in self.scenario.offers[depot.id])
        return replace(depot, sizes=offers if room is None else (Size(max(room, 1e-9), 0),))

    def _operations(self, customers: tuple[Customer, ...]) -> Operations:
        """Without what none of these customers has."""
        whole, rules = self.scenario, self.scenario.operations
        if not self.has_fleet:
            return Operations()
        if all(customer.latest is None for customer in customers):
            rules = replace(rules, late_cost=0.0)
        if not any(whole.service_time if c.service_time is None else c.service_time for c in customers):
            rules = replace(rules, service_variation=0.0)
        return rules
