"""Customers gathered into points, and what it costs to serve those from the depots that come into question."""

import numpy as np

from lrpsim_jit import Array
from optimizer.methods.large.geometry import bisected, nearest, positions
from optimizer.methods.large.parameters import LargeParameters
from optimizer.methods.large.reach import Reach
from optimizer.problem.arrays import offer_table
from optimizer.siting.location import Location
from scenarios.model.scenario import Scenario

_LEAST_CHOICE, _CHOICE = 40, 12  # depots for each point, and how many of them are to be expected to open
_OUT_OF_REACH = 10  # times the cost


class Points:
    """A point is the customer in the middle of its group. It pays for its share of a trip."""

    def __init__(self, scenario: Scenario, reach: Reach, parameters: LargeParameters) -> None:
        self._scenario, self._reach, self._parameters = scenario, reach, parameters
        n, m, space = len(scenario.nominal), len(scenario.offers), positions(scenario.instance)
        count = min(n, max(parameters.least_points, parameters.points_per_depot * m))
        self.groups = list(bisected(space[:n], np.ones(n), count))
        self._middles = np.array(
            [g[((space[g] - space[g].mean(axis=0)) ** 2).sum(axis=1).argmin()] for g in self.groups]
        )
        self.loads = np.array([scenario.nominal[group].sum() for group in self.groups])
        self._places, self._sites, self._n = space[self._middles], space[n:], n
        self._sizes, self._size_costs = offer_table(scenario)
        limit = min(scenario.route_limit, self._sizes.max())
        stops = int(np.clip(limit * n / max(self.loads.sum(), 1e-9), 2, 100))
        self._radii = scenario.instance.distance(self._middles, nearest(self._places, space[:n], stops)[:, -1])
        self._trips = np.maximum(self.loads / limit, 0.5 / len(self.groups))
        self._unit_costs = np.array(list(scenario.unit_costs.values()))

    def costs(self, depots: Array, points: Array) -> Array:
        """The index arrays broadcast."""
        instance, homes, middles = self._scenario.instance, self._n + depots, self._middles[points]
        there_and_back = instance.distance(homes, middles) + instance.distance(middles, homes)
        lengths = np.hypot(there_and_back, 2 * self._parameters.rounding_off * self._radii[points])
        trips = instance.distance_cost * lengths * self._trips[points]
        if self._reach.haulage.has_types:
            trips = self._reach.haulage.unit_prices(depots, lengths) * self.loads[points]
        return trips + self._unit_costs[depots] * self.loads[points]

    def pairs(self, depots: Array, for_each_point: int) -> tuple[Array, Array, Array]:
        """Each point with its nearest of these depots, and each depot with its nearest points. Sorted, with costs."""
        count, everyone = len(self.loads), np.arange(len(self.loads))
        if self._scenario.instance.travel.distances is not None or for_each_point >= len(depots):
            keys = (depots[:, None] * count + everyone).ravel()
        else:
            of_points = depots[nearest(self._places, self._sites[depots], for_each_point)] * count + everyone[:, None]
            catchment = for_each_point * (1 + count // len(depots))
            of_depots = depots[:, None] * count + nearest(self._sites[depots], self._places, catchment)
            keys = np.union1d(of_points, of_depots)
        depots, points = np.divmod(keys, count)
        costs = self.costs(depots, points)
        return depots, points, np.where(self._reach.of_pairs(depots, self._middles[points]), 1, _OUT_OF_REACH) * costs

    def location(self, usable: Array) -> Location:
        scenario, total, candidates = self._scenario, self.loads.sum(), np.flatnonzero(usable)
        choice = max(_LEAST_CHOICE, _CHOICE * len(candidates) // self._likely_number(candidates))
        depots, points, costs = self.pairs(candidates, choice)
        largest = np.sort(self._sizes[usable, -1])[-scenario.depot_range[1] :]
        sizes = self._sizes * max(self._parameters.fill, min(1.0, total / largest.sum()))
        starts = np.searchsorted(depots, np.arange(len(usable) + 1))
        figures = costs.astype(np.float32), self.loads, sizes, self._size_costs
        return Location(starts, points.astype(np.int32), *figures, *scenario.depot_range)

    def _likely_number(self, candidates: Array) -> int:
        """Of open depots, rather too low: as many as hold the demand, or as pay if they are drawn at random."""
        order, everyone = np.random.default_rng(0).permutation(candidates), np.arange(len(self.loads))
        fee, totals = self._size_costs[candidates].min(axis=1).mean(), {}
        for count in (2**power for power in range(len(order).bit_length())):
            homes = order[nearest(self._places, self._sites[order[:count]], 1)[:, 0]]
            totals[count] = count * fee + self.costs(homes, everyone).sum()
        needed = int(self.loads.sum() / self._sizes[candidates].max())
        return min(max(needed, min(totals, key=totals.__getitem__) // 2, 1), self._scenario.depot_range[1])
