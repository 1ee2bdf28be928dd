"""Cutting a design's routes into regions, each a small scenario of its own."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from optimizer.methods.large.geometry import bisected, positions
from optimizer.methods.large.parameters import LargeParameters
from scenarios.feasibility import cheapest_size
from scenarios.instance import Depot, History, Instance, Size
from scenarios.operations import Operations
from scenarios.scenario import Scenario


class Region(NamedTuple):
    """`routes` are in the network's nodes. `sites` are the nodes of their depots, which may be resized or closed.

    One that has routes elsewhere too is `shared`: it stays as it is, and has only so much room here.
    """

    routes: list[Array]
    sites: Array
    shared: dict[int, float]


class Cutter:
    def __init__(self, scenario: Scenario, parameters: LargeParameters) -> None:
        self.scenario, self.parameters, self.n = scenario, parameters, len(scenario.nominal)
        self._space, self._depots = positions(scenario.instance), scenario.instance.depots
        self._pinned = scenario if scenario.demand == "deterministic" else scenario.pinned()

    def size(self, routes: int) -> float:
        """Of a region, in customers."""
        wanted = self.parameters.region_routes * self.n / routes
        return float(np.clip(wanted, self.parameters.region_size, self.parameters.largest_region))

    def cut(self, routes: list[Array], workers: int, rng: np.random.Generator) -> Iterator[Region]:
        """Their number is a multiple of the workers'."""
        counts, size = np.array([len(route) - 1 for route in routes]), self.size(len(routes))
        stops, starts, homes = (
            np.concatenate([r[1:] for r in routes]),
            np.cumsum(counts) - counts,
            np.array([r[0] for r in routes]),
        )
        centres = np.add.reduceat(self._space[stops], starts) / counts[:, None]
        loads, units = np.add.reduceat(self.scenario.nominal[stops], starts), np.arange(len(routes))
        if rng.random() < self.parameters.by_depot_chance:
            small = np.bincount(homes, counts)[homes] <= size / 2
            units = np.unique(np.where(small, -homes, units), return_inverse=True)[1]
        weights = np.bincount(units, counts)
        places = np.column_stack([np.bincount(units, axis * counts) / weights for axis in centres.T])
        part_of = np.empty(len(weights), np.int64)
        for number, rows in enumerate(bisected(places, weights, workers * max(1, round(self.n / size / workers)), rng)):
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
            yield Region([routes[k] for k in members], sites, shared)

    def _spare(self, site: int, load: float) -> float:
        return max(0.0, cheapest_size(self.scenario, self._depots[site - self.n].id, load).capacity - load)

    def scenario_of(self, region: Region, seed: int) -> tuple[Scenario, Array]:
        """The region alone, and the network's node for each of its own."""
        whole, instance, customers = (
            self.scenario,
            self.scenario.instance,
            np.concatenate([r[1:] for r in region.routes]),
        )
        nodes, depots, travel = np.r_[customers, region.sites], list[Depot](), replace(instance.travel, times=None)
        for site in region.sites.tolist():
            depot, room = self._depots[site - self.n], region.shared.get(site)
            depots.append(replace(depot, sizes=whole.offers[depot.id] if room is None else (Size(max(room, 1e-9), 0),)))
        if travel.distances is not None:
            travel = replace(travel, distances=travel.distances[np.ix_(nodes, nodes)])
        costs = instance.vehicle_cost, instance.distance_cost, instance.unit_cost
        joint = instance.history if whole.common_part else None
        part = Instance(
            "region",
            tuple(self._pinned.instance.customers[k] for k in customers.tolist()),
            tuple(depots),
            instance.capacity,
            *costs,
            travel,
            history=History(joint.record.of(customers)) if joint else None,
        )
        forced = tuple(
            d.id
            for d, site in zip(depots, region.sites, strict=True)
            if site in region.shared or d.id in whole.force_open
        )
        scenario = replace(
            self._pinned,
            instance=part,
            size_range=0.0,
            operations=Operations(),
            force_open=forced,
            force_closed=(),
            min_depots=whole.min_depots and len(depots),
            max_depots=None,
            seed=seed,
        )
        return scenario, nodes
