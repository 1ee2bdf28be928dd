"""The first depots, and which customers each serves."""

from itertools import chain, zip_longest

import numpy as np

from lrpsim_jit import Array
from optimizer.methods.large.geometry import nearest, positions
from optimizer.methods.large.parameters import LargeParameters
from optimizer.methods.large.points import Points
from optimizer.methods.large.reach import Reach
from optimizer.problem.arrays import offer_table
from optimizer.problem.budget import Budget
from optimizer.siting.location import CLOSED, OPEN, UNDECIDED, locate
from optimizer.siting.proposals import Transportation, good_sets
from scenarios.model.instance import TOLERANCE
from scenarios.model.scenario import Scenario

_STEPS = 1500  # of each walk over sets
_CHECKED = 200  # sets, for whether they can serve every customer
_CANDIDATES = 4  # depots for each point, and times its share of the points for each depot
_TAKERS = 20  # depots, that are tried for a customer of an overloaded one


class Allocator:
    """`sets` are promising sets of depots, counted from 0. Where many open, errors even out, and there is just one.

    There is none if each leaves a customer out of reach, and the search on the whole network can take over.
    The scenario has one type of vehicle and no rules. What the real one's rules forbid is in `reach`.
    """

    def __init__(self, scenario: Scenario, reach: Reach, parameters: LargeParameters, budget: Budget) -> None:
        self._scenario, self._reach, ids = scenario, reach, list(scenario.offers)
        states = np.where(
            np.isin(ids, scenario.force_open), OPEN, np.where(np.isin(ids, scenario.force_closed), CLOSED, UNDECIDED)
        )
        tied_to = scenario.access.tied_to
        states[tied_to[tied_to >= 0] - len(tied_to)] = OPEN
        self._usable = states != CLOSED
        self.sets = [tuple(np.flatnonzero(self._usable).tolist())]
        if len(self.sets[0]) == 1:
            return
        self._points = Points(scenario, reach, parameters)
        self._problem = self._points.location(self._usable)
        opened, self._relaxed = locate(self._problem, states, budget)
        while (barred := self._barred(opened)) and (states == OPEN).sum() + len(barred) <= self._problem.most:
            states[barred] = OPEN
            opened, self._relaxed = locate(self._problem, states, budget)
        self.sets = [tuple(opened.tolist())]
        if len(opened) <= parameters.few_depots and not budget.expired:
            rankings = self._other_sets(opened, states == UNDECIDED, parameters.reaches)
            self.sets = [depots for depots in dict.fromkeys(chain(self.sets, *zip_longest(*rankings))) if depots]
        if scenario.max_depots and reach.is_limited:
            last_resort = self.sets[:1] if len(tied_to) > parameters.whole_network else []
            self.sets = [depots for depots in self.sets[:_CHECKED] if not self._barred(np.array(depots))] or last_resort

    def _barred(self, opened: Array) -> list[int]:
        """The further depots that customers need, if `max_depots` has no place for them all."""
        if not self._scenario.max_depots:
            return []
        lacking = self._reach.lacking(opened, self._usable, np.arange(len(self._scenario.nominal)))
        return lacking if len(opened) + len(lacking) > self._problem.most else []

    def _other_sets(self, opened: Array, free: Array, weights: tuple[float, ...]) -> list[list[tuple[int, ...]]]:
        """A ranking for each weight of trips against opening."""
        problem, everywhere, seed = self._problem, np.arange(len(free)), self._scenario.seed
        costs = self._points.pairs(everywhere, len(free))[2].reshape(len(free), -1).astype(np.float32)
        sites = positions(self._scenario.instance)[len(self._scenario.nominal) :]
        rest = problem.sizes, problem.size_costs, free, nearest(sites, sites, len(free)), problem.fewest, problem.most
        start, loads = np.isin(everywhere, opened), problem.loads.astype(np.float32)
        models = (Transportation(costs * np.float32(weight), loads, *rest) for weight in weights)
        return [good_sets(model, start, problem.loads.sum(), _STEPS, seed) for model in models]

    def homes(self, depots: tuple[int, ...]) -> Array | None:
        """Each customer's depot, or None if the depots cannot be made to hold them."""
        nominal, opened = self._scenario.nominal, np.array(depots)
        homes = np.full(len(nominal), depots[0])
        if len(depots) > 1:
            for group, (suppliers, shares) in zip(self._points.groups, self._transport(opened), strict=True):
                demands = nominal[group] + 1e-12
                middles = (np.cumsum(demands) - demands / 2) / demands.sum()
                homes[group] = suppliers[np.searchsorted(np.cumsum(shares)[:-1], middles)]
        homes, opened = self._reach.mended(homes, opened, self._usable)
        return _within_sizes(self._scenario, self._reach, homes, opened, self._usable)

    def _transport(self, opened: Array) -> list[tuple[Array, Array]]:
        """For each point, its depots and their shares in it, by linear programming over the likely pairs."""
        from scipy.optimize import linprog
        from scipy.sparse import coo_array

        problem, relaxed, points, m = self._problem, self._relaxed, len(self._problem.loads), len(opened)
        depot, point, costs = self._points.pairs(opened, 8 * _CANDIDATES)
        paying = (costs - relaxed.prices[point]) / (problem.loads[point] + 1e-12)
        likely = (_ranks(point, costs) < _CANDIDATES) | (_ranks(depot, paying) < _CANDIDATES * (1 + points // m))
        depot, point, costs = np.searchsorted(opened, depot[likely]), point[likely], costs[likely]
        pairs, offers, unit = np.arange(len(depot)), problem.sizes[opened], max(problem.loads.mean(), 1e-9)
        wanted = np.where(relaxed.opened > 0.5, 0.97 * relaxed.sizes, np.inf)[opened, None]
        sizes = np.where(offers >= wanted, offers, offers[:, -1:]).min(axis=1)
        sizes = sizes if sizes.sum() >= problem.loads.sum() else offers[:, -1]
        beyond = len(pairs) + np.arange(m)  # what a depot takes beyond its size, at a price that rules it out
        held = coo_array(
            (np.r_[problem.loads[point] / unit, -np.ones(m)], (np.r_[depot, np.arange(m)], np.r_[pairs, beyond]))
        )
        served = coo_array((np.ones(len(pairs)), (point, pairs)), (points, len(pairs) + m))
        prices = np.r_[costs, np.full(m, 10 * float(costs.max()))]
        shares = linprog(prices, held, np.minimum(sizes, problem.loads.sum()) / unit, served, np.ones(points)).x[pairs]
        used = pairs[shares > 1e-6][np.argsort(point[shares > 1e-6], kind="stable")]
        by_point = np.split(used, np.flatnonzero(np.diff(point[used])) + 1)
        return [(opened[depot[rows]], shares[rows]) for rows in by_point]


def _ranks(groups: Array, values: Array) -> Array:
    """Of each value within its group, from 0."""
    order, ranks = np.lexsort((values, groups)), np.empty(len(values), np.int64)
    ranks[order] = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return ranks


def _within_sizes(scenario: Scenario, reach: Reach, homes: Array, opened: Array, usable: Array) -> Array | None:
    """Take customers from overloaded depots to where there is room at least cost, and open a depot only if need be."""
    cost, demands, n = scenario.instance.cost, scenario.nominal, len(homes)
    room = offer_table(scenario)[0][:, -1] * (1 + TOLERANCE / 4) - np.bincount(homes, demands, len(usable))
    is_open = np.isin(np.arange(len(usable)), opened)

    def relieve(depot: int, takers: Array) -> None:
        members = np.flatnonzero((homes == depot) & (demands > 0))
        takers = np.flatnonzero(takers & (room >= demands[members].min()))
        takers = takers[np.argsort(cost(np.array([n + depot]), n + takers), kind="stable")[:_TAKERS]]
        added = cost(members[:, None], n + takers) - cost(members, np.array([n + depot]))[:, None]
        for column, taker in enumerate(takers.tolist()):
            added[~reach.of(taker, members), column] = np.inf
        while room[depot] < 0:
            added[demands[members, None] > room[takers]] = np.inf
            if added.min(initial=np.inf) == np.inf:
                return
            row, best = np.unravel_index(added.argmin(), added.shape)
            homes[members[row]], added[row] = takers[best], np.inf
            room[[depot, takers[best]]] += demands[members[row]], -demands[members[row]]
            if not is_open[takers[best]]:
                is_open[takers[best]] = True
                return

    for depot in np.flatnonzero(room < 0).tolist():
        while (before := room[depot]) < 0:
            relieve(depot, is_open)
            if room[depot] == before and is_open.sum() < scenario.depot_range[1]:
                relieve(depot, usable & ~is_open)
            if room[depot] == before:
                return None
    return homes
