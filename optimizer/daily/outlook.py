"""Many days' orders without their routes: enough to rank sets of depots roughly, and to see how often goods run out."""

import math
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from des.model import Model
from des.sampling.demands import sample
from des.sampling.streams import Stream
from lrpsim_jit import Array
from scenarios.design import OpenDepot
from scenarios.feasibility import exceeds
from scenarios.mornings import Losses

Depots = tuple[OpenDepot, ...]

_ORDERS, _DAYS = 2_000_000, (256, 4096)
_GOLDEN = (5**0.5 - 1) / 2
_TRADING = 8  # depots, up to which one's size is also traded against another's
_NEAREST_SHARE = 0.5  # of the mean cost of changing a customer's depot, since those at the border go first


class Outlook:
    """`orders` have a row for each day, the lightest first. Depots are counted from 0, and so are each one's sizes."""

    def __init__(self, model: Model) -> None:
        self._scenario = scenario = model.scenario
        drawn = sample(model.sampler, int(Stream.SELECTION), 0, int(np.clip(_ORDERS // len(scenario.nominal), *_DAYS)))
        self.orders = drawn.T[np.argsort(drawn.sum(axis=0), kind="stable")]
        self.volumes, self.losses = self.orders.sum(axis=1), Losses(scenario)
        self._ids, self._offers = list(scenario.offers), list(scenario.offers.values())
        self._unit_costs: dict[int, Array] = {}

    def rank_of(self, day: int) -> int:
        """The row for a race's day. However many days it takes, they lie evenly from the lightest to the heaviest."""
        return int((0.5 + day * _GOLDEN) % 1 * len(self.orders))

    def shortfalls(self, goods: float) -> Array:
        return np.maximum(0.0, self.volumes - goods)

    def estimate(self, depots: tuple[int, ...]) -> float:
        """The trips out and back, and the depots at their cheapest size. Infinite if a customer is barred from all."""
        ordering = self._scenario.nominal > 0
        trips = np.min([self._per_unit(depot) for depot in depots], axis=0)[ordering] @ self._scenario.nominal[ordering]
        largest = sum(self._offers[depot][-1].capacity for depot in depots)
        if exceeds(float(self._scenario.nominal.sum()), largest):
            return math.inf
        losses = self.losses.guess(self.shortfalls(largest * (self._scenario.operations.stock or 1))).mean()
        return float(trips + losses + sum(min(size.cost for size in self._offers[depot]) for depot in depots))

    def _per_unit(self, depot: int) -> Array:
        """What a unit costs that goes from this depot to each customer, in the cheapest vehicle that may."""
        if depot not in self._unit_costs:
            scenario, instance, id_ = self._scenario, self._scenario.instance, self._ids[depot]
            home, everyone = np.array([instance.depot_nodes[id_]]), np.arange(len(instance.customers))
            distance = instance.distance(home, everyone) + instance.distance(everyone, home)
            time = scenario.travel_time(home, everyone) + scenario.travel_time(everyone, home)
            costs = np.full(len(everyone), math.inf)
            for pool in (pool for pool in scenario.fleet if pool.depot in (None, id_)):
                load = np.minimum(scenario.limits_for(pool), max(float(self.volumes.mean()), 1e-9))
                trip = (pool.distance_cost * distance + pool.time_cost * pool.pace * time) / load
                barred = scenario.access.for_type(pool.id) | scenario.access.for_depot(id_)
                costs = np.minimum(costs, np.where(barred, math.inf, trip))
            self._unit_costs[depot] = costs + scenario.unit_costs[id_]
        return self._unit_costs[depot]

    def sized(self, depots: tuple[int, ...]) -> Depots:
        """With the sizes that best weigh their cost against lost sales, and against serving from a farther depot."""
        per_unit, scenario = np.array([self._per_unit(depot) for depot in depots]), self._scenario
        dearest = float(self.losses.guess(np.array([self.losses.mean_order]))[0]) / self.losses.mean_order
        homes, ordered = per_unit.argmin(axis=0), np.sort(np.nan_to_num(per_unit, posinf=1e300), axis=0)
        extra = np.minimum(ordered[min(1, len(depots) - 1)] - ordered[0], dearest)
        moving = _NEAREST_SHARE * float(extra @ scenario.nominal) / max(float(scenario.nominal.sum()), 1e-9)
        loads = self.orders @ (homes[:, None] == np.arange(len(depots)))

        def cost(choice: Depots) -> float:
            goods = np.array([depot.size for depot in choice]) * (scenario.operations.stock or 1)
            short, beyond = self.shortfalls(float(goods.sum())), np.maximum(0.0, loads - goods).sum(axis=1)
            opening = sum(min(s.cost for s in scenario.offers[id_] if s.capacity == size) for id_, size in choice)
            return opening + float((self.losses.guess(short) + moving * (beyond - short)).mean())

        best = tuple(OpenDepot(self._ids[depot], self._offers[depot][-1].capacity) for depot in depots)
        while (better := min([best, *self.resized(best)], key=cost)) != best:
            best = better
        return best

    def resized(self, depots: Depots) -> Iterator[Depots]:
        """With one depot a size larger or smaller, or one larger and another smaller. All hold the mean demand."""
        steps = [{k: step} for k in range(len(depots)) for step in (-1, 1)]
        steps += [{a: 1, b: -1} for a, b in permutations(range(len(depots) if len(depots) <= _TRADING else 0), 2)]
        for step in steps:
            changed = list(depots)
            for k, way in step.items():
                sizes = sorted({size.capacity for size in self._scenario.offers[depots[k].id]})
                place = min(len(sizes) - 1, max(0, int(np.searchsorted(sizes, depots[k].size * (1 - 1e-6))) + way))
                changed[k] = depots[k]._replace(size=sizes[place])
            is_new = all(changed[k] != depots[k] for k in step)
            if is_new and not exceeds(float(self._scenario.nominal.sum()), sum(depot.size for depot in changed)):
                yield tuple(changed)
