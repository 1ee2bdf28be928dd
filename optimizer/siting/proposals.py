"""Proposing depot sets for a problem, by a quick estimate of what it would cost to serve demand points from them.

The points are either customers, each with its share of a round trip from a depot, or the routes of a known solution.
This module works out their costs, and `depot_sets` searches over the sets.
"""

import numpy as np

from lrpsim_jit import Array
from optimizer.problem.arrays import Problem
from optimizer.problem.haulage import Haulage
from optimizer.siting.depot_sets import Transportation, rank_depot_sets

_MANY_DEPOTS = 50  # beyond which the drop heuristic closes some before the annealing
_CAPACITY_TO_KEEP = 1.3  # times the demand, so that the annealing after the drop heuristic still has a choice


class Siting:
    """Ranks depot sets, each a tuple of depots counted from 0. `points` is how many customers an estimate samples."""

    def __init__(self, problem: Problem) -> None:
        n = problem.customers
        self.problem = problem
        self.points = min(n, max(1500, 4 * problem.depots))
        self._near_depots = np.argsort(problem.arrays.cost[n:, n:], axis=1, kind="stable")
        self._haulage = Haulage(problem.scenario) if len(problem.pools) else None
        self._sizes = problem.room
        if self._haulage:
            self._sizes = np.minimum(problem.room, np.maximum(self._haulage.rooms(1.0), 1e-9)[:, None])

    def by_customers(self, trip_weight: float, steps: int, seed: int) -> list[tuple[int, ...]]:
        """Return good depot sets, the best first. `trip_weight` weighs the round trips against the opening costs."""
        problem = self.problem
        arrays = problem.arrays
        n = problem.customers
        sample = np.random.default_rng(seed).permutation(n)[: self.points]
        loads = arrays.demand[sample] * (arrays.demand.sum() / max(arrays.demand[sample].sum(), 1e-300))
        # Whatever its demand, some vehicle has to go out to a customer.
        trip_shares = np.maximum(loads / arrays.capacity, 0.5 / len(sample))
        if self._haulage and self._haulage.has_types:
            distance = problem.scenario.instance.distance
            depots, customers = problem.nodes[n:, None], problem.nodes[sample]
            lengths = distance(depots, customers) + distance(customers, depots)
            unit_prices = self._haulage.unit_prices(np.arange(len(lengths))[:, None], lengths)
            costs = trip_weight * unit_prices * trip_shares * arrays.capacity
        else:
            round_trips = arrays.cost[n:, sample] + arrays.cost_to[n:, sample]
            costs = trip_weight * round_trips * trip_shares
        if problem.out_of_reach is not None:
            costs += problem.out_of_reach[:, sample] * self._out_of_reach_cost
        return self._rank(costs, loads, self.within_depot_range(self._drop_depots(costs)), steps, seed)

    def by_routes(self, tour: Array, steps: int, seed: int) -> list[tuple[int, ...]]:
        """Return good depot sets for the tour's routes, the best first.

        Each route counts as a cycle of customers, into which a depot is inserted where that is cheapest.
        """
        problem = self.problem
        arrays = problem.arrays
        n = problem.customers
        cycles = [route[1:][route[1:] >= 0] for route in problem.routes(tour)]
        starts = np.cumsum([0, *map(len, cycles)])[:-1]
        stops = np.concatenate(cycles)
        predecessors = np.concatenate([np.roll(cycle, 1) for cycle in cycles])
        insertion_costs = arrays.cost_to[n:, predecessors] + arrays.cost[n:, stops] - arrays.cost[predecessors, stops]
        costs = np.minimum.reduceat(insertion_costs, starts, axis=1)
        if problem.out_of_reach is not None:
            costs += np.maximum.reduceat(problem.out_of_reach[:, stops], starts, axis=1) * self._out_of_reach_cost
        loads = np.add.reduceat(arrays.demand[stops], starts)
        is_open = np.isin(np.arange(problem.depots), problem.depots_of(tour))
        return self._rank(costs, loads, is_open, steps, seed)

    def within_depot_range(self, is_open: Array) -> Array:
        """Close the smallest depots, or open the largest, until `min_depots` and `max_depots` hold."""
        problem = self.problem
        order = np.lexsort((-problem.room[:, -1], ~is_open, ~problem.forced, ~problem.available))
        count = np.clip(is_open.sum(), *problem.scenario.sites.depot_range)
        return np.isin(np.arange(problem.depots), order[:count])

    @property
    def _out_of_reach_cost(self) -> float:
        """The cost of a point that a depot cannot reach. It exceeds that of opening a depot for one customer."""
        arrays = self.problem.arrays
        n = self.problem.customers
        return 2 * float(arrays.size_costs.max() + arrays.cost[n:, :n].max())

    def _drop_depots(self, costs: Array) -> Array:
        """Open all depots, and while there are many, close the tenth that saves most. Return which stay open."""
        arrays = self.problem.arrays
        is_open = self.problem.available.copy()
        while is_open.sum() > _MANY_DEPOTS:
            depots = np.flatnonzero(is_open)
            two_cheapest = np.argpartition(costs[depots], 1, axis=0)[:2]
            cheapest, second_cheapest = np.take_along_axis(costs[depots], two_cheapest, 0)
            cost_of_closing = np.bincount(two_cheapest[0], second_cheapest - cheapest, len(depots))
            savings = arrays.size_costs[depots].min(axis=1) - cost_of_closing
            best = np.argsort(-savings, kind="stable")[: len(depots) // 10]
            closing = depots[best[(savings[best] > 0) & ~self.problem.forced[depots[best]]]]
            spare_capacity = arrays.sizes[depots, -1].sum() - _CAPACITY_TO_KEEP * arrays.demand.sum()
            closing = closing[np.cumsum(arrays.sizes[closing, -1]) < spare_capacity]
            if not len(closing):
                break
            is_open[closing] = False
        return is_open

    def _rank(self, costs: Array, loads: Array, is_open: Array, steps: int, seed: int) -> list[tuple[int, ...]]:
        """Add the depots' costs per unit to the points' `costs`, and search from the depots that `is_open` marks."""
        problem = self.problem
        arrays = problem.arrays
        fewest, most = problem.scenario.sites.depot_range
        transportation = Transportation(
            costs=np.ascontiguousarray(costs + arrays.unit_costs[:, None] * loads, dtype=np.float32),
            loads=loads.astype(np.float32),
            sizes=self._sizes,
            size_costs=arrays.size_costs,
            is_optional=problem.available & ~problem.forced,
            near_depots=self._near_depots,
            fewest_depots=fewest,
            most_depots=most,
        )
        return rank_depot_sets(transportation, is_open, float(arrays.demand.sum()), steps, seed)
