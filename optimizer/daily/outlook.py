"""Many days' orders without their routes: enough to rank sets of depots roughly, and to see how often goods run out."""

import math
from collections.abc import Iterator
from itertools import permutations

import numpy as np

from des.model import Model
from des.sampling.demands import sample
from des.sampling.streams import Stream
from lrpsim_jit import Array
from scenarios.model.design import OpenDepot
from scenarios.routes.feasibility import exceeds
from scenarios.transforms.mornings import Losses, goods_at

Depots = tuple[OpenDepot, ...]

_ORDERS, _DAYS = 2_000_000, (256, 4096)
_GOLDEN = (5**0.5 - 1) / 2
_MOST_GROUPS = 64
_TRADING = 8  # depots, up to which one's size is also traded against another's
_NEAREST_SHARE = 0.5  # of the mean cost of changing a customer's depot, since those at the border go first


class Outlook:
    """`orders` have a row for each day, the lightest first. Depots are counted from 0."""

    def __init__(self, model: Model) -> None:
        self._scenario = scenario = model.scenario
        drawn = sample(model.sampler, int(Stream.SELECTION), 0, int(np.clip(_ORDERS // len(scenario.nominal), *_DAYS)))
        self.orders = drawn.T[np.argsort(drawn.sum(axis=0), kind="stable")]
        self.volumes, self.losses = self.orders.sum(axis=1), Losses(scenario)
        self._ids, self._offers = list(scenario.offers), list(scenario.offers.values())
        self._costs: dict[int, Array] = {}
        self._groups: dict[tuple[int, ...], tuple[Array, Array]] = {}

    def rank_of(self, day: int) -> int:
        """The row for a race's day. However many days it takes, they lie evenly from the lightest to the heaviest."""
        return int((0.5 + day * _GOLDEN) % 1 * len(self.orders))

    def shortfalls(self, depots: Depots) -> Array:
        """By day: the least that the depots' goods and the fleet leave out, given who may be served from where."""
        scenario = self._scenario
        numbers, goods = (
            tuple(self._ids.index(depot.id) for depot in depots),
            np.array([goods_at(scenario, d) for d in depots]),
        )
        groups, wanted = self._dependants(numbers)
        beyond = np.maximum(0.0, wanted - groups @ goods)
        fleet = scenario.instance.trips * sum(
            pool.number * pool.capacity for pool in scenario.fleet if pool.depot in (None, *dict(depots))
        )
        return np.max(
            [beyond.max(axis=1), beyond[:, groups.sum(axis=1) == 1].sum(axis=1), self.volumes - fleet], axis=0
        )

    def _dependants(self, depots: tuple[int, ...]) -> tuple[Array, Array]:
        """Groups of these depots as rows, and by day what is ordered by those whom only a group may serve."""
        if depots not in self._groups:
            allowed = np.isfinite([self._per_unit(depot) for depot in depots]).T
            groups = np.unique(np.vstack([allowed[allowed.any(axis=1)], np.ones(len(depots), bool)]), axis=0)
            groups = np.vstack([groups[:-1][:_MOST_GROUPS], groups[-1]])
            within = ~(allowed[:, None, :] & ~groups).any(axis=2) & allowed.any(axis=1, keepdims=True)
            self._groups[depots] = groups, self.orders @ within
        return self._groups[depots]

    def guesses(self, depots: Depots) -> Array:
        """By day: the losses, each unit's share of a full trip, and the way to the farthest order and back."""
        numbers = [self._ids.index(depot.id) for depot in depots]
        per_unit, trips = (np.min([of(depot) for depot in numbers], axis=0) for of in (self._per_unit, self._trips))
        per_unit, trips = np.nan_to_num([per_unit, trips], posinf=0)
        return (
            self.losses.guess(self.shortfalls(depots))
            + self.orders @ per_unit
            + ((self.orders > 0) * trips).max(axis=1)
        )

    def estimate(self, depots: tuple[int, ...]) -> float:
        """With the depots as large and as cheap as they come. Infinite if a customer is barred from all."""
        largest = tuple(OpenDepot(self._ids[depot], self._offers[depot][-1].capacity) for depot in depots)
        is_barred = np.isinf([self._per_unit(depot) for depot in depots]).all(axis=0) & (self._scenario.nominal > 0)
        if is_barred.any() or exceeds(float(self._scenario.nominal.sum()), sum(depot.size for depot in largest)):
            return math.inf
        return float(self.guesses(largest).mean() + sum(min(size.cost for size in self._offers[k]) for k in depots))

    def _per_unit(self, depot: int) -> Array:
        return self._costs_from(depot)[0]

    def _trips(self, depot: int) -> Array:
        return self._costs_from(depot)[1]

    def _costs_from(self, depot: int) -> Array:
        """What a unit and what a trip cost from this depot to each customer, in the cheapest vehicle that may go."""
        if depot not in self._costs:
            scenario, instance, id_ = self._scenario, self._scenario.instance, self._ids[depot]
            home, everyone = np.array([instance.depot_nodes[id_]]), np.arange(len(instance.customers))
            distance = instance.distance(home, everyone) + instance.distance(everyone, home)
            time = scenario.travel_time(home, everyone) + scenario.travel_time(everyone, home)
            costs = np.full((2, len(everyone)), math.inf)
            for pool in (pool for pool in scenario.fleet if pool.depot in (None, id_)):
                trip = pool.distance_cost * distance + pool.time_cost * pool.pace * time
                per_unit = trip / instance.holds(pool.capacity, pool.max_volume) + scenario.unit_costs[id_]
                barred = scenario.access.for_type(pool.id) | scenario.access.for_depot(id_)
                costs = np.minimum(costs, np.where(barred, math.inf, [per_unit, trip]))
            self._costs[depot] = costs
        return self._costs[depot]

    def sized(self, depots: tuple[int, ...]) -> Depots:
        """With the sizes that best weigh their cost against lost sales, and against serving from a farther depot."""
        per_unit, scenario = np.array([self._per_unit(depot) for depot in depots]), self._scenario
        dearest = float(self.losses.guess(np.array([self.losses.mean_order]))[0]) / self.losses.mean_order
        homes, ordered = per_unit.argmin(axis=0), np.sort(np.nan_to_num(per_unit, posinf=1e300), axis=0)
        extra = np.minimum(ordered[min(1, len(depots) - 1)] - ordered[0], dearest)
        moving = _NEAREST_SHARE * float(extra @ scenario.nominal) / max(float(scenario.nominal.sum()), 1e-9)
        loads = self.orders @ (homes[:, None] == np.arange(len(depots)))

        def cost(choice: Depots) -> float:
            goods = np.array([goods_at(scenario, depot) for depot in choice])
            short, beyond = self.shortfalls(choice), np.maximum(0.0, loads - goods).sum(axis=1)
            opening = sum(min(s.cost for s in scenario.offers[id_] if s.capacity == size) for id_, size in choice)
            return opening + float((self.losses.guess(short) + moving * np.maximum(0.0, beyond - short)).mean())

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
