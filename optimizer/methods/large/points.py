"""Demand aggregation: groups of near customers become points, which keeps the facility location problem small."""

import numpy as np

from lrpsim_jit import Array
from optimizer.methods.large.geometry import bisected, nearest, positions
from optimizer.methods.large.parameters import LargeParameters
from optimizer.methods.large.reach import Reach
from optimizer.problem.arrays import offer_table
from optimizer.siting.location import Location
from scenarios.model.scenario import Scenario

# A point is paired with enough near depots that this many of them can be expected to open, and with at least so many.
_OPEN_DEPOTS_PER_POINT = 12
_LEAST_DEPOTS_PER_POINT = 40
_OUT_OF_REACH = 10  # the factor on the cost of a pair that the rules forbid


class DemandPoints:
    """`groups` are each point's customers, and `loads` are their total demands.

    A point lies at its group's most central customer. Serving it costs its share of a round trip from the depot.
    """

    def __init__(self, scenario: Scenario, reach: Reach, parameters: LargeParameters) -> None:
        n = len(scenario.nominal)
        coordinates = positions(scenario.instance)
        self._scenario = scenario
        self._reach = reach
        self._parameters = parameters
        count = min(n, max(parameters.least_points, parameters.points_per_depot * len(scenario.offers)))
        self.groups = list(bisected(coordinates[:n], np.ones(n), count))
        self.loads = np.array([scenario.nominal[group].sum() for group in self.groups])
        self._centres = np.array([_most_central(coordinates, group) for group in self.groups])
        self._point_positions = coordinates[self._centres]
        self._depot_positions = coordinates[n:]
        self._sizes, self._size_costs = offer_table(scenario)
        self._unit_costs = np.array(list(scenario.sites.unit_costs.values()))
        trip_load = min(scenario.capacities.route_limit, self._sizes.max())
        stops_per_trip = int(np.clip(trip_load * n / max(self.loads.sum(), 1e-9), 2, 100))
        farthest_on_trip = nearest(self._point_positions, coordinates[:n], stops_per_trip)[:, -1]
        self._route_radii = scenario.instance.distance(self._centres, farthest_on_trip)
        self._trips = np.maximum(self.loads / trip_load, 0.5 / len(self.groups))

    def costs(self, depots: Array, points: Array) -> Array:
        """Estimate the cost of serving each point from each depot. The two index arrays broadcast."""
        instance = self._scenario.instance
        depot_nodes = len(self._scenario.nominal) + depots
        centres = self._centres[points]
        round_trips = instance.distance(depot_nodes, centres) + instance.distance(centres, depot_nodes)
        lengths = np.hypot(round_trips, 2 * self._parameters.route_radius * self._route_radii[points])
        if self._reach.haulage.has_types:
            driving = self._reach.haulage.unit_prices(depots, lengths) * self.loads[points]
        else:
            driving = instance.distance_cost * lengths * self._trips[points]
        return driving + self._unit_costs[depots] * self.loads[points]

    def pairs(self, depots: Array, depots_per_point: int) -> tuple[Array, Array, Array]:
        """Pair each point with its nearest of these depots, and each depot with its nearest points.

        Returns the pairs' depots, points and costs, sorted by depot. With a distance matrix, it returns all pairs.
        """
        count = len(self.loads)
        all_points = np.arange(count)
        # A pair is coded as depot * count + point.
        if self._scenario.instance.travel.distances is not None or depots_per_point >= len(depots):
            codes = (depots[:, None] * count + all_points).ravel()
        else:
            sites = self._depot_positions[depots]
            near_depots = depots[nearest(self._point_positions, sites, depots_per_point)]
            near_points = nearest(sites, self._point_positions, depots_per_point * (1 + count // len(depots)))
            codes = np.union1d(near_depots * count + all_points[:, None], depots[:, None] * count + near_points)
        depots, points = np.divmod(codes, count)
        is_allowed = self._reach.can_serve_pairs(depots, self._centres[points])
        return depots, points, np.where(is_allowed, 1, _OUT_OF_REACH) * self.costs(depots, points)

    def location_problem(self, usable: Array) -> Location:
        """Return the facility location problem on these points and the `usable` depots."""
        fewest, most = self._scenario.sites.depot_range
        candidates = np.flatnonzero(usable)
        wanted = _OPEN_DEPOTS_PER_POINT * len(candidates) // self._likely_depot_count(candidates)
        depots, points, costs = self.pairs(candidates, max(_LEAST_DEPOTS_PER_POINT, wanted))
        most_capacity = np.sort(self._sizes[usable, -1])[-most:].sum()
        needed_fill = min(1.0, self.loads.sum() / most_capacity)
        return Location(
            starts=np.searchsorted(depots, np.arange(len(usable) + 1)),
            points=points.astype(np.int32),
            costs=costs.astype(np.float32),
            loads=self.loads,
            sizes=self._sizes * max(self._parameters.depot_fill, needed_fill),
            size_costs=self._size_costs,
            fewest_depots=fewest,
            most_depots=most,
        )

    def _likely_depot_count(self, candidates: Array) -> int:
        """Return a low estimate of how many depots open: enough for the demand, or half the best random number."""
        shuffled = np.random.default_rng(0).permutation(candidates)
        all_points = np.arange(len(self.loads))
        opening_cost = self._size_costs[candidates].min(axis=1).mean()
        totals = {}
        for count in (2**power for power in range(len(shuffled).bit_length())):
            suppliers = shuffled[nearest(self._point_positions, self._depot_positions[shuffled[:count]], 1)[:, 0]]
            totals[count] = count * opening_cost + self.costs(suppliers, all_points).sum()
        cheapest_count = min(totals, key=totals.__getitem__)
        needed = int(self.loads.sum() / self._sizes[candidates].max())
        return min(max(needed, cheapest_count // 2, 1), self._scenario.sites.depot_range[1])


def _most_central(coordinates: Array, group: Array) -> int:
    """Return the member of the group that is nearest to the group's centroid."""
    offsets = coordinates[group] - coordinates[group].mean(axis=0)
    return group[(offsets**2).sum(axis=1).argmin()]
