"""Which depots can serve which customers at all: by who may call, within a day's limits, and in time."""

import numpy as np

from lrpsim_jit import Array
from optimizer.problem.haulage import Haulage
from scenarios.checks.infeasibility import arrivals_from
from scenarios.model.scenario import Scenario


class Reach:
    """Depots count from 0. `haulage` says at what price."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._ids = scenario, list(scenario.offers)
        self.is_limited, self.haulage = bool(scenario.plan_rules), Haulage(scenario)

    def of(self, depot: int, customers: Array) -> Array:
        scenario = self._scenario
        if not self.is_limited:
            return np.ones(len(customers), bool)
        arrivals = arrivals_from(scenario, self._ids[depot], customers, scenario.nominal[customers])
        due = scenario.hours[customers, 1] + 1e-9 if scenario.keeps_windows else np.inf
        return (arrivals < np.inf) & (arrivals <= due)

    def of_pairs(self, depots: Array, customers: Array) -> Array:
        able, order = np.ones(len(depots), bool), np.argsort(depots, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(depots[order])) + 1) if self.is_limited else ():
            able[rows] = self.of(int(depots[rows[0]]), customers[rows])
        return able

    def lacking(self, opened: Array, usable: Array, customers: Array) -> list[int]:
        """Further depots, for those of the customers whom no open one can serve. The one that serves most is first."""
        lost, further = customers, list[int]()
        for depot in opened.tolist():
            if not len(lost := lost[~self.of(depot, lost)]):
                return []
        able = np.array([self.of(depot, lost) & is_usable for depot, is_usable in enumerate(usable)])
        gains, is_lost = able.sum(axis=1), np.ones(len(lost), bool)
        while gains.any():
            further.append(int(gains.argmax()))
            gains -= able[:, is_lost & able[further[-1]]].sum(axis=1)
            is_lost &= ~able[further[-1]]
        return further

    def mended(self, homes: Array, opened: Array, usable: Array) -> tuple[Array, Array]:
        """Each customer at a depot that can serve it, if there is one, and the depots that are then open."""
        scenario, n = self._scenario, len(homes)
        strays, homes = np.flatnonzero(~self.of_pairs(homes, np.arange(n))), homes.copy()
        if not len(strays):
            return homes, opened
        chosen = [*opened.tolist(), *self.lacking(opened, usable, strays)][: scenario.depot_range[1]]
        nearest = np.full(len(strays), np.inf)
        for depot in chosen:
            distances = scenario.instance.distance(np.array([n + depot]), strays)
            distances = np.where(self.of(depot, strays), distances, np.inf)
            homes[strays[distances < nearest]], nearest = depot, np.minimum(nearest, distances)
        return homes, np.sort(chosen)
