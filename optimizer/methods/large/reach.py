"""Which depots can serve which customers at all: by who may call, within a day's limits, and in time."""

import numpy as np

from lrpsim_jit import Array
from optimizer.problem.haulage import Haulage
from scenarios.obstacles import arrivals_from
from scenarios.scenario import Scenario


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

    def mended(self, homes: Array, opened: Array, usable: Array) -> tuple[Array, Array]:
        """Each customer at a depot that can serve it, if there is one, and the depots that are then open.

        A further one opens only for those whom no open one can serve.
        """
        scenario, n = self._scenario, len(homes)
        strays, homes = np.flatnonzero(~self.of_pairs(homes, np.arange(n))), homes.copy()
        if not len(strays):
            return homes, opened
        able = np.array([self.of(depot, strays) & is_usable for depot, is_usable in enumerate(usable)])
        lost, chosen = ~able[opened].any(axis=0), opened.tolist()
        gains = able[:, lost].sum(axis=1)
        while gains.any() and len(chosen) < scenario.depot_range[1]:
            chosen.append(int(gains.argmax()))
            gains -= able[:, lost & able[chosen[-1]]].sum(axis=1)
            lost &= ~able[chosen[-1]]
        nearest = np.full(len(strays), np.inf)
        for depot in chosen:
            distances = np.where(able[depot], scenario.instance.distance(np.array([n + depot]), strays), np.inf)
            homes[strays[distances < nearest]], nearest = depot, np.minimum(nearest, distances)
        return homes, np.sort(chosen)
