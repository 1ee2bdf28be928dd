"""Which depots can serve which customers at all, given access restrictions, route limits and hard time windows."""

import numpy as np

from lrpsim_jit import Array
from optimizer.problem.haulage import Haulage
from scenarios.checks.infeasibility import arrivals_from
from scenarios.model.scenario import Scenario


class Reach:
    """Tests whether a direct trip from a depot can serve a customer. Depots are counted from 0.

    Unless the reach `is_limited`, every depot can serve every customer. `haulage` estimates what that costs.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._depot_ids = list(scenario.offers)
        self.is_limited = bool(scenario.traits.plan_rules)
        self.haulage = Haulage(scenario)

    def can_serve(self, depot: int, customers: Array) -> Array:
        """Return, per customer, whether the depot can serve it."""
        scenario = self._scenario
        if not self.is_limited:
            return np.ones(len(customers), bool)
        arrivals = arrivals_from(scenario, self._depot_ids[depot], customers, scenario.nominal[customers])
        due = scenario.timing.hours[customers, 1] + 1e-9 if scenario.timing.keeps_windows else np.inf
        return (arrivals < np.inf) & (arrivals <= due)

    def can_serve_pairs(self, depots: Array, customers: Array) -> Array:
        """Return, for each k, whether `depots[k]` can serve `customers[k]`."""
        result = np.ones(len(depots), bool)
        if self.is_limited:
            order = np.argsort(depots, kind="stable")
            for rows in np.split(order, np.flatnonzero(np.diff(depots[order])) + 1):
                result[rows] = self.can_serve(int(depots[rows[0]]), customers[rows])
        return result

    def further_depots(self, opened: Array, usable: Array, customers: Array) -> list[int]:
        """Return depots for those of the customers that no open depot can serve, by greedy set covering."""
        unserved = customers
        for depot in opened.tolist():
            unserved = unserved[~self.can_serve(depot, unserved)]
            if not len(unserved):
                return []
        covers = np.array([self.can_serve(depot, unserved) & is_usable for depot, is_usable in enumerate(usable)])
        gains = covers.sum(axis=1)
        is_uncovered = np.ones(len(unserved), bool)
        further = []
        while gains.any():
            best = int(gains.argmax())
            further.append(best)
            gains -= covers[:, is_uncovered & covers[best]].sum(axis=1)
            is_uncovered &= ~covers[best]
        return further

    def reallocate_unreachable(self, allocation: Array, opened: Array, usable: Array) -> tuple[Array, Array]:
        """Give each customer that its depot cannot serve to the nearest depot that can, opening depots if need be.

        Returns the new allocation and the depots that are then open.
        """
        scenario = self._scenario
        n = len(allocation)
        unreachable = np.flatnonzero(~self.can_serve_pairs(allocation, np.arange(n)))
        allocation = allocation.copy()
        if not len(unreachable):
            return allocation, opened
        depots = [*opened.tolist(), *self.further_depots(opened, usable, unreachable)][: scenario.sites.depot_range[1]]
        shortest = np.full(len(unreachable), np.inf)
        for depot in depots:
            distances = scenario.instance.distance(np.array([n + depot]), unreachable)
            distances = np.where(self.can_serve(depot, unreachable), distances, np.inf)
            allocation[unreachable[distances < shortest]] = depot
            shortest = np.minimum(shortest, distances)
        return allocation, np.sort(depots)
