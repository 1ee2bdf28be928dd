"""Proposing sets of depots, by a quick estimate of what serving points from them would cost.

The points are customers, each with its share of a trip from a depot, or the routes of a known solution.
The estimate is the Lagrangian bound of the transportation problem, so that it knows of capacities and sizes.
"""

import math
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array, inner, kernel
from optimizer.problem.arrays import Problem
from optimizer.problem.haulage import Haulage
from optimizer.problem.random_numbers import below, new_generator, random
from optimizer.siting.parameters import FURTHER_SITE_CHANGE, PRICE_ROUNDS, SITING_COOLING, SITING_HEAT

_MANY_DEPOTS = 50
_ROOM_TO_KEEP = 1.3  # times the demand, so that the annealing after the thinning still has a choice


class Transportation(NamedTuple):
    """`costs` has a row per depot and a column per point. `rivals` lists each depot's nearest others."""

    costs: Array
    loads: Array
    sizes: Array
    size_costs: Array
    free: Array
    rivals: Array
    fewest: int
    most: int


class Siting:
    def __init__(self, problem: Problem) -> None:
        self.problem, n = problem, problem.customers
        self.points = min(n, max(1500, 4 * problem.depots))
        self._rivals = np.argsort(problem.arrays.cost[n:, n:], axis=1, kind="stable")
        self._haulage = Haulage(problem.scenario) if len(problem.pools) else None
        self._room = problem.room
        if self._haulage:
            self._room = np.minimum(problem.room, np.maximum(self._haulage.rooms(1.0), 1e-9)[:, None])

    def by_customers(self, reach: float, steps: int, seed: int) -> list[tuple[int, ...]]:
        """Good sets, the best first. `reach` weighs the trips from depots against the cost of opening them."""
        arrays, n = self.problem.arrays, self.problem.customers
        some = np.random.default_rng(seed).permutation(n)[: self.points]
        loads = arrays.demand[some] * (arrays.demand.sum() / max(arrays.demand[some].sum(), 1e-300))
        # Whatever its demand, some vehicle has to go out to a customer.
        shares = np.maximum(loads / arrays.capacity, 0.5 / len(some))
        trips = arrays.cost[n:, some] + arrays.cost_to[n:, some]
        costs = reach * trips * shares
        if self._haulage and self._haulage.has_types:
            instance, nodes = self.problem.scenario.instance, self.problem.nodes
            lengths = instance.distance(nodes[n:, None], nodes[some]) + instance.distance(nodes[some], nodes[n:, None])
            prices = self._haulage.unit_prices(np.arange(len(lengths))[:, None], lengths)
            costs = reach * prices * shares * arrays.capacity
        if (beyond := self.problem.out_of_reach) is not None:
            costs += beyond[:, some] * self._prohibitive
        return self._explore(costs, loads, self.within_range(self._thin_out(costs)), steps, seed)

    @property
    def _prohibitive(self) -> float:
        """More than opening a depot for one customer costs."""
        arrays, n = self.problem.arrays, self.problem.customers
        return 2 * float(arrays.size_costs.max() + arrays.cost[n:, :n].max())

    def within_range(self, opened: Array) -> Array:
        """With the smallest depots closed, or the largest opened, until `min_depots` and `max_depots` hold."""
        problem = self.problem
        order = np.lexsort((-problem.room[:, -1], ~opened, ~problem.forced, ~problem.available))
        return np.isin(np.arange(problem.depots), order[: np.clip(opened.sum(), *problem.scenario.depot_range)])

    def _thin_out(self, costs: Array) -> Array:
        """Where there are too many depots to close one by one, close those that save most, a tenth at a time."""
        arrays, opened = self.problem.arrays, self.problem.available.copy()
        while len(depots := np.flatnonzero(opened)) > _MANY_DEPOTS:
            nearest = np.argpartition(costs[depots], 1, axis=0)[:2]
            first, second = np.take_along_axis(costs[depots], nearest, 0)
            savings = arrays.size_costs[depots].min(axis=1) - np.bincount(nearest[0], second - first, len(depots))
            closing = np.argsort(-savings, kind="stable")[: len(depots) // 10]
            closing = depots[closing[(savings[closing] > 0) & ~self.problem.forced[depots[closing]]]]
            spare = arrays.sizes[depots, -1].sum() - _ROOM_TO_KEEP * arrays.demand.sum()
            if not len(closing := closing[np.cumsum(arrays.sizes[closing, -1]) < spare]):
                break
            opened[closing] = False
        return opened

    def by_routes(self, tour: Array, steps: int, seed: int) -> list[tuple[int, ...]]:
        """Good sets for the routes of `tour`, each taken as a cycle that a depot joins where that is cheapest."""
        arrays, n = self.problem.arrays, self.problem.customers
        cycles = [route[1:][route[1:] >= 0] for route in self.problem.routes(tour)]
        starts = np.cumsum([0, *map(len, cycles)])[:-1]
        after, before = np.concatenate(cycles), np.concatenate([np.roll(cycle, 1) for cycle in cycles])
        joins = arrays.cost_to[n:, before] + arrays.cost[n:, after] - arrays.cost[before, after]
        opened = np.isin(np.arange(self.problem.depots), self.problem.depots_of(tour))
        loads = np.add.reduceat(arrays.demand[after], starts)
        costs = np.minimum.reduceat(joins, starts, axis=1)
        if (beyond := self.problem.out_of_reach) is not None:
            costs += np.maximum.reduceat(beyond[:, after], starts, axis=1) * self._prohibitive
        return self._explore(costs, loads, opened, steps, seed)

    def _explore(self, costs: Array, loads: Array, opened: Array, steps: int, seed: int) -> list[tuple[int, ...]]:
        problem, arrays = self.problem, self.problem.arrays
        costs = np.ascontiguousarray(costs + arrays.unit_costs[:, None] * loads, dtype=np.float32)
        free = problem.available & ~problem.forced
        transport = Transportation(
            costs,
            loads.astype(np.float32),
            self._room,
            arrays.size_costs,
            free,
            self._rivals,
            *problem.scenario.depot_range,
        )
        return good_sets(transport, opened, float(arrays.demand.sum()), steps, seed)


def good_sets(transport: Transportation, opened: Array, demand: float, steps: int, seed: int) -> list[tuple[int, ...]]:
    """From a walk that starts at the `opened` depots, the best first."""
    sets, values = _walk(transport, opened.copy(), demand, steps, new_generator(seed))
    ranked = np.argsort(values, kind="stable")[: min(2000, int(np.isfinite(values).sum()))]
    return list(dict.fromkeys(tuple(np.flatnonzero(sets[k]).tolist()) for k in ranked))


@kernel
def _walk(transport: Transportation, opened: Array, demand: float, steps: int, generator: Array) -> tuple[Array, Array]:
    """Anneal over sets by opening, closing and swapping. Returns the distinct sets that were tried, with estimates."""
    m, points = transport.costs.shape
    sets, values = np.empty((steps, m), np.bool_), np.empty(steps)
    seen, seen_values = np.zeros(1 << 14, np.int64), np.empty(1 << 14)
    prices, work, current, hot = np.zeros((5, m)), np.empty((2, points), np.float32), np.inf, 0.0
    for step in range(steps):
        trial, key, room, count = sets[step], 1, 0.0, 0
        for depot in range(m):
            trial[depot] = opened[depot]
        while step > 0:
            _change(transport, trial, generator)
            if random(generator) > FURTHER_SITE_CHANGE:
                break
        for depot in range(m):
            if trial[depot]:
                key, room, count = (
                    (key * 1_000_003 + depot + 1) % 2_147_483_647,
                    room + transport.sizes[depot, -1],
                    count + 1,
                )
        values[step] = np.inf
        if room < demand or not transport.fewest <= count <= transport.most:
            continue
        bar = current - hot * SITING_COOLING ** (step / steps) * math.log(1 - random(generator))
        slot = key % len(seen)
        if seen[slot] != key:
            seen[slot] = key
            values[step] = seen_values[slot] = _estimate(transport, trial, prices, work, bar + 0.2 * hot)
        if seen_values[slot] < bar:
            current, hot = seen_values[slot], SITING_HEAT * abs(seen_values[slot]) / count
            for depot in range(m):
                opened[depot], prices[0, depot] = trial[depot], prices[1, depot]
    return sets, values


@inner
def _change(transport: Transportation, trial: Array, generator: Array) -> None:
    m, kind = len(trial), random(generator)
    closing = below(generator, m)
    for _ in range(4 * m):
        if trial[closing]:
            break
        closing = below(generator, m)
    opening = transport.rivals[closing, int(m * random(generator) ** 3)] if kind < 0.5 else below(generator, m)
    if kind < 0.85 and transport.free[closing]:
        trial[closing] = False
    if (kind < 0.7 or kind >= 0.85) and transport.free[opening]:
        trial[opening] = True


@inner
def _estimate(transport: Transportation, opened: Array, prices: Array, work: Array, enough: float) -> float:
    """Raise the price of a unit at depots that are asked for too much, and return the highest bound on the way.

    It starts from the prices in row 0, and leaves those of the highest bound in row 1.
    """
    best_price, price, slope, asked = prices[1], prices[2], prices[3], prices[4]
    best, pace = -np.inf, 0.1
    for depot in range(len(opened)):
        price[depot] = best_price[depot] = prices[0, depot] if opened[depot] else 0.0
    for _ in range(PRICE_ROUNDS):
        serving = _serve(transport, opened, price, asked, work)
        value, norm, demand = serving, 0.0, 0.0
        for depot in range(len(opened)):
            if opened[depot]:
                cheapest, size = np.inf, 0.0
                for k in range(transport.sizes.shape[1]):
                    cost = transport.size_costs[depot, k] - price[depot] * transport.sizes[depot, k]
                    if cost < cheapest:
                        cheapest, size = cost, transport.sizes[depot, k]
                value, demand = value + cheapest, demand + asked[depot]
                slope[depot] = max(-1.0, asked[depot] / size - 1) if asked[depot] > size or price[depot] > 0 else 0.0
                norm = max(norm, abs(slope[depot]))
        pace *= 1.3 if value > best else 0.5
        if value > best:
            best = value
            for depot in range(len(opened)):
                best_price[depot] = price[depot]
        if norm == 0 or best > enough:
            break
        for depot in range(len(opened)):
            if opened[depot]:
                price[depot] = max(0.0, price[depot] + pace * abs(serving) / demand * slope[depot] / norm)
    return best


@inner
def _serve(transport: Transportation, opened: Array, price: Array, asked: Array, work: Array) -> float:
    """Send each point to its cheapest depot at these prices."""
    least, choice, total = work[0], work[1], 0.0
    for point in range(len(least)):
        least[point] = np.inf
    for depot in range(len(opened)):
        asked[depot] = 0.0
        if opened[depot]:
            row, unit, name = transport.costs[depot], np.float32(price[depot]), np.float32(depot)
            for point in range(len(least)):
                cost = row[point] + unit * transport.loads[point]
                choice[point] = name if cost < least[point] else choice[point]
                least[point] = min(cost, least[point])
    for point in range(len(least)):
        asked[int(choice[point])] += transport.loads[point]
        total += least[point]
    return total
