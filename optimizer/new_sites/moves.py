"""Proposing other places for a design's new depots, while its routes keep their customers."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from optimizer.new_sites.depot_legs import DepotLegs
from optimizer.new_sites.swaps import after_swaps
from optimizer.new_sites.weber_points import weber_points
from optimizer.problem.arrays import offer_table
from optimizer.siting.depot_sets import Transportation, rank_depot_sets
from scenarios import limits
from scenarios.model.design import Design, NewSite
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import located, named_in_settings, sites_in, with_sites
from scenarios.transforms.site_candidates import at_customers
from scenarios.transforms.site_depots import SiteNames, nearest_customer

_ROUNDS = 8  # of moving the sites and giving each route to its best depot
_NEAR_CUSTOMERS = 40  # whose places a site may move to
_MOST_PLACES = 800  # of customers, in one search for other sets of depots
_MOST_CELLS = 4_000_000  # of places times customers, in that search
_DIGITS = 5  # of a site's coordinates, counted from the extent of the customers
_DIGITS_OF_DEGREES = 6
_RING = np.array([(math.cos(angle), math.sin(angle)) for angle in np.linspace(0, 2 * math.pi, 6, endpoint=False)])
_GAIN = 1e-9  # the share of its cost that a site must save to move


class Network(NamedTuple):
    """The `opened` depots of a scenario, and the index of each route's depot among them."""

    scenario: Scenario
    opened: list[str]
    homes: Array

    @property
    def nodes(self) -> Array:
        return np.array([self.scenario.instance.depot_nodes[id_] for id_ in self.opened])


@dataclass(frozen=True)
class Moves:
    """The moves from a `design`, in a `scenario` that has its sites. What they propose may be infeasible."""

    scenario: Scenario
    design: Design
    legs: DepotLegs

    @property
    def _present(self) -> Network:
        opened = [depot.id for depot in self.design.depots]
        return Network(self.scenario, opened, np.array([opened.index(route.depot) for route in self.design.routes]))

    def recentred(self) -> Design:
        """Move each new depot to the best place for its own routes."""
        return self._settled(self._present, may_reassign=False)

    def regrouped(self) -> Design:
        """Move the new depots, and give each route to its best depot, in turn."""
        return self._settled(self._present, may_reassign=True)

    def relocated(self, steps: int, count: int, rng: np.random.Generator) -> list[Design]:
        """Close depots and open others at any customers' places, and then move those.

        `steps` is the length of the search for sets of depots, and `count` is the number of sets that are moved.
        """
        everywhere = self._everywhere(rng)
        scenario = everywhere.scenario
        nodes = everywhere.nodes
        costs = self._costs(everywhere)
        problem = Transportation(
            np.ascontiguousarray(costs, dtype=np.float32),
            self.legs.loads.astype(np.float32),
            *offer_table(scenario),
            _optional_depots(scenario),
            np.argsort(scenario.instance.distance(nodes[:, None], nodes), axis=1, kind="stable"),
            *scenario.sites.depot_range,
        )
        is_open = np.isin(everywhere.opened, self._present.opened)
        ranking = rank_depot_sets(problem, is_open, float(self.legs.loads.sum()), steps, int(rng.integers(2**62)))
        return [self._with_open(everywhere, costs, list(depots)) for depots in ranking[:count]]

    def swapped(self, rng: np.random.Generator) -> Design:
        """Swap single depots for the scenario's other sites or for customers' places, and then move them."""
        everywhere = self._everywhere(rng)
        scenario = everywhere.scenario
        costs = self._costs(everywhere)
        present = np.flatnonzero(np.isin(everywhere.opened, self._present.opened))
        depots = after_swaps(costs, offer_table(scenario)[1].min(axis=1), present, _optional_depots(scenario))
        return self._with_open(everywhere, costs, depots.tolist())

    def _everywhere(self, rng: np.random.Generator) -> Network:
        """Return a network without routes that opens every depot, and a site at all or many of the customers."""
        instance = self.scenario.instance
        customers = len(instance.customers)
        known = sites_in(instance)
        room = limits.DEPOTS - len(instance.depots)
        sample = rng.permutation(customers)[: min(_MOST_PLACES, _MOST_CELLS // customers, room)]
        wide = with_sites(self.scenario, [*known, *at_customers(instance, sorted(sample.tolist()), known)])
        return Network(wide, list(wide.instance.depot_nodes), np.empty(0))

    def _with_open(self, everywhere: Network, costs: Array, depots: list[int]) -> Design:
        opened = [everywhere.opened[depot] for depot in depots]
        return self._settled(Network(everywhere.scenario, opened, costs[depots].argmin(axis=0)), may_reassign=True)

    def _costs(self, network: Network) -> Array:
        """Return the cost of serving each route from each open depot. A route that is tied to its depot stays there."""
        scenario = network.scenario
        unit_costs = np.array([scenario.sites.unit_costs[id_] for id_ in network.opened])
        costs = self.legs.costs(scenario, network.nodes[:, None]) + unit_costs[:, None] * self.legs.loads
        if tied := list(_tied_routes(scenario, self.design)):
            is_elsewhere = np.array(network.opened)[:, None] != [self.design.routes[k].depot for k in tied]
            costs[:, tied] += is_elsewhere * (costs.max(axis=0).sum() + offer_table(scenario)[1].max())
        return costs

    def _settled(self, network: Network, may_reassign: bool) -> Design:
        """Move the sites until none gains. With `may_reassign`, each route goes to its best depot in between."""
        for _ in range(1 if network.scenario.instance.travel.roads else _ROUNDS):  # roads are slow to ask
            moved = self._moved(network)
            if may_reassign:
                moved = moved._replace(homes=self._costs(moved).argmin(axis=0))
            is_settled = moved.opened == network.opened and (moved.homes == network.homes).all()
            network = moved
            if is_settled:
                break
        scenario, opened, homes = network
        design = self.legs.design(scenario, self.design, opened, [opened[home] for home in homes])
        if not may_reassign:  # a depot may be larger than its planned load, for the sake of busy days
            depots = (old._replace(id=id_) for old, id_ in zip(self.design.depots, opened, strict=True))
            design = replace(design, depots=tuple(depots))
        return located(scenario, design)

    def _moved(self, network: Network) -> Network:
        """Move each new depot to the cheapest of some places for its routes."""
        scenario, opened, homes = network
        instance = scenario.instance
        named = named_in_settings(scenario)
        kept = [site for site in sites_in(instance) if site.id in named or site.id in opened]
        movable = [opened.index(site.id) for site in kept if site.id not in named]
        targets = self._targets(network, movable) if scenario.new_depots == "anywhere" else {}
        names = SiteNames(instance, (site.id for site in kept))
        further = {index: [names.at_point(*point) for point in points] for index, points in targets.items()}
        wide = with_sites(scenario, [*kept, *(site for sites in further.values() for site in sites)])
        nodes = wide.instance.depot_nodes
        sites = {nodes[site.id]: site for site in sites_in(wide.instance)}
        options = [[nodes[id_]] for id_ in opened]
        for index in movable:
            options[index] += _near_customers(wide, options[index][0], targets.get(index, []))
            options[index] += [nodes[site.id] for site in further.get(index, [])]
        width = max(map(len, options))
        table = np.array([np.resize(row, width) for row in options]).T
        costs = self.legs.costs(wide, table[:, homes])
        occupied = {instance.customer_nodes[site.customer] for site in kept if site.customer}
        moved = list(opened)
        for index in movable:
            own = np.where(np.isin(table[:, index], list(occupied)), np.inf, costs[:, homes == index].sum(axis=1))
            best = int(table[np.argmax(own <= own.min() + _GAIN * abs(own.min())), index])
            if best not in sites:
                sites[best] = names.at_customer(best)
                occupied.add(best)
            moved[index] = sites[best].id
        chosen: list[NewSite] = [site for site in sites.values() if site.id in moved]
        return Network(with_sites(wide, chosen), moved, homes)

    def _targets(self, network: Network, movable: Sequence[int]) -> dict[int, list[list[float]]]:
        """Return points to try for each movable depot: the best in a straight line, or points on the roads near it."""
        scenario, opened, homes = network
        instance = scenario.instance
        travel = instance.travel
        routes, nodes, weights = self.legs.pulls(scenario, network.nodes[homes])
        groups = homes[routes]
        best = weber_points(instance.points[nodes], weights, groups, len(opened), travel.geographic)
        present = instance.points[network.nodes]
        best = np.where(np.isnan(best), present, best)
        if not travel.roads:
            points = usable_points(scenario, best)
            return {index: [points[index]] for index in movable}
        targets = {}
        for index in movable:
            ends = np.vstack([instance.points[nodes[groups == index]], present[index]])
            radius = np.linalg.norm(ends - best[index], axis=1).mean() / 3
            targets[index] = on_the_roads(scenario, np.vstack([best[index], best[index] + radius * _RING]))
        return targets


def usable_points(scenario: Scenario, points: Array) -> list[list[float]]:
    """Return these points as places for sites: with few digits, and on the roads if there are roads."""
    instance = scenario.instance
    if instance.travel.roads:
        return on_the_roads(scenario, points)
    extent = float(np.ptp(instance.points[: len(instance.customers)], axis=0).max()) or 1.0
    digits = _DIGITS_OF_DEGREES if instance.travel.geographic else _DIGITS - math.floor(math.log10(extent))
    return [[round(value, digits) for value in point] for point in points.tolist()]


def on_the_roads(scenario: Scenario, points: Array) -> list[list[float]]:
    """Return the nearest point on a road for each point. Roads that do not lead to the customers are left out."""
    roads = scenario.instance.travel.roads
    assert roads and roads.survey
    snapped = roads.survey.snap(points, scenario.instance.points[0]).round(_DIGITS_OF_DEGREES)
    return snapped[np.isfinite(snapped).all(axis=1)].tolist()


def _optional_depots(scenario: Scenario) -> Array:
    return ~np.isin(list(scenario.offers), [*scenario.force_open, *scenario.force_closed])


def _near_customers(scenario: Scenario, depot: int, targets: Sequence[Sequence[float]]) -> list[int]:
    """Return the nodes of the customers who are nearest to the targets, or without targets to the depot's node."""
    instance = scenario.instance
    if len(targets):
        return [nearest_customer(instance, *target) for target in targets]
    distances = instance.distance(np.array([depot]), np.arange(len(instance.customers)))
    return np.argsort(distances, kind="stable")[:_NEAR_CUSTOMERS].tolist()


def _tied_routes(scenario: Scenario, design: Design) -> Iterator[int]:
    """Yield the index of each route whose vehicle or customers belong to its depot."""
    instance = scenario.instance
    free_types = {pool.id for pool in instance.fleet if pool.depot is None}
    tied = {customer.id for customer in instance.customers if customer.depot}
    for index, route in enumerate(design.routes):
        if instance.vehicle_types[route.vehicle].id not in free_types or tied.intersection(route.customers):
            yield index
