"""The first depots, and which customers each serves."""

from itertools import chain, zip_longest

import numpy as np

from lrpsim_jit import Array
from optimizer.methods.large.geometry import bisected, nearest, positions
from optimizer.methods.large.parameters import LargeParameters
from optimizer.problem.arrays import offer_table
from optimizer.problem.budget import Budget
from optimizer.siting.location import CLOSED, OPEN, UNDECIDED, Location, Relaxation, locate
from optimizer.siting.proposals import Transportation, good_sets
from scenarios.instance import TOLERANCE
from scenarios.scenario import Scenario

_STEPS = 1500  # of each walk over sets
_CANDIDATES = 4  # depots for each point, and times its share of the points for each depot


class Allocator:
    """`sets` are promising sets of depots, counted from 0. Where many open, errors even out, and there is just one."""

    def __init__(self, scenario: Scenario, parameters: LargeParameters, budget: Budget) -> None:
        self._scenario, n, ids = scenario, len(scenario.nominal), list(scenario.offers)
        states = np.where(
            np.isin(ids, scenario.force_open), OPEN, np.where(np.isin(ids, scenario.force_closed), CLOSED, UNDECIDED)
        )
        self._usable = states != CLOSED
        self.sets = [tuple(np.flatnonzero(self._usable).tolist())]
        if len(self.sets[0]) == 1:
            return
        space, count = (
            positions(scenario.instance),
            max(parameters.least_points, parameters.points_per_depot * len(ids)),
        )
        self._groups = list(bisected(space[:n], np.ones(n), min(n, count)))
        self._problem = problem = _location(scenario, self._groups, self._usable, parameters)
        opened, self._relaxed = locate(problem, states, budget)
        self.sets = [tuple(opened.tolist())]
        if len(opened) <= parameters.few_depots and not budget.expired:
            rest = (
                problem.sizes,
                problem.size_costs,
                states == UNDECIDED,
                nearest(space[n:], space[n:], len(ids)),
                *problem[-2:],
            )
            start, loads = np.isin(np.arange(len(ids)), opened), problem.loads.astype(np.float32)
            rankings = [
                good_sets(
                    Transportation(problem.costs * np.float32(reach), loads, *rest),
                    start,
                    problem.loads.sum(),
                    _STEPS,
                    scenario.seed,
                )
                for reach in parameters.reaches
            ]
            self.sets = [depots for depots in dict.fromkeys(chain(self.sets, *zip_longest(*rankings))) if depots]

    def homes(self, depots: tuple[int, ...]) -> Array | None:
        """Each customer's depot, or None if the depots cannot be made to hold them."""
        nominal, opened = self._scenario.nominal, np.array(depots)
        homes = np.full(len(nominal), depots[0])
        if len(depots) > 1:
            for group, (suppliers, shares) in zip(
                self._groups, _transport(self._problem, opened, self._relaxed), strict=True
            ):
                demands = nominal[group] + 1e-12
                middles = (np.cumsum(demands) - demands / 2) / demands.sum()
                homes[group] = suppliers[np.searchsorted(np.cumsum(shares)[:-1], middles)]
        return _within_sizes(self._scenario, homes, opened, self._usable)


def _location(scenario: Scenario, groups: list[Array], usable: Array, parameters: LargeParameters) -> Location:
    """A point is the customer in the middle of its group. It pays for its share of a trip."""
    instance, space, n = scenario.instance, positions(scenario.instance), len(scenario.nominal)
    middles = np.array(
        [group[((space[group] - space[group].mean(axis=0)) ** 2).sum(axis=1).argmin()] for group in groups]
    )
    loads, (sizes, size_costs) = np.array([scenario.nominal[group].sum() for group in groups]), offer_table(scenario)
    limit = min(scenario.route_limit, sizes.max())
    stops = int(np.clip(limit * n / max(loads.sum(), 1e-9), 2, 100))
    radii = instance.cost(middles, nearest(space[middles], space[:n], stops)[:, -1])
    trips, costs = (
        np.maximum(loads / limit, 0.5 / len(groups)),
        np.empty((len(instance.depots), len(groups)), np.float32),
    )
    for depot, unit_cost in enumerate(scenario.unit_costs.values()):
        home = np.array([n + depot])
        there_and_back = instance.cost(home, middles) + instance.cost(middles, home)
        costs[depot] = np.hypot(there_and_back, 2 * parameters.rounding_off * radii) * trips + unit_cost * loads
    fill = max(parameters.fill, min(1.0, loads.sum() / np.sort(sizes[usable, -1])[-scenario.depot_range[1] :].sum()))
    return Location(costs, loads, sizes * fill, size_costs, *scenario.depot_range)


def _transport(problem: Location, opened: Array, relaxed: Relaxation) -> list[tuple[Array, Array]]:
    """For each point, its depots and their shares in it, by linear programming over the likely pairs."""
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    costs, points, m = problem.costs[opened], len(problem.loads), len(opened)
    likely, paying = np.zeros(costs.shape, bool), (costs - relaxed.prices) / (problem.loads + 1e-12)
    np.put_along_axis(likely, np.argsort(costs, axis=0)[:_CANDIDATES], True, 0)
    np.put_along_axis(likely, np.argsort(paying, axis=1)[:, : _CANDIDATES * (1 + points // m)], True, 1)
    (depot, point), unit = np.nonzero(likely), max(problem.loads.mean(), 1e-9)
    pairs, offers = np.arange(len(depot)), problem.sizes[opened]
    wanted = np.where(relaxed.opened > 0.5, 0.97 * relaxed.sizes, np.inf)[opened, None]
    sizes = np.where(offers >= wanted, offers, offers[:, -1:]).min(axis=1)
    sizes = sizes if sizes.sum() >= problem.loads.sum() else offers[:, -1]
    beyond = len(pairs) + np.arange(m)  # what a depot takes beyond its size, at a price that rules it out
    held = coo_array(
        (np.r_[problem.loads[point] / unit, -np.ones(m)], (np.r_[depot, np.arange(m)], np.r_[pairs, beyond]))
    )
    served = coo_array((np.ones(len(pairs)), (point, pairs)), (points, len(pairs) + m))
    prices = np.r_[costs[depot, point], np.full(m, 2 * float(costs.max()))]
    shares = linprog(prices, held, np.minimum(sizes, problem.loads.sum()) / unit, served, np.ones(points)).x[pairs]
    used = pairs[shares > 1e-6][np.argsort(point[shares > 1e-6], kind="stable")]
    return [(opened[depot[rows]], shares[rows]) for rows in np.split(used, np.flatnonzero(np.diff(point[used])) + 1)]


def _within_sizes(scenario: Scenario, homes: Array, opened: Array, usable: Array) -> Array | None:
    """Take customers from overloaded depots to where there is room at least cost, and open a depot only if need be."""
    cost, demands, n = scenario.instance.cost, scenario.nominal, len(homes)
    room = offer_table(scenario)[0][:, -1] * (1 + TOLERANCE / 4) - np.bincount(homes, demands, len(usable))
    is_open = np.isin(np.arange(len(usable)), opened)
    for depot in np.flatnonzero(room < 0).tolist():
        while room[depot] < 0:
            members = np.flatnonzero((homes == depot) & (demands > 0))
            takers = np.flatnonzero(is_open & (room >= demands[members].min()))
            if not len(takers) and is_open.sum() < scenario.depot_range[1]:
                takers = np.flatnonzero(usable & (room >= demands[members].min()))
            if not len(takers):
                return None
            takers = takers[np.argsort(cost(np.array([n + depot]), n + takers), kind="stable")[:20]]
            added = cost(members[:, None], n + takers) - cost(members, np.array([n + depot]))[:, None]
            row, column = np.unravel_index(
                np.where(demands[members, None] <= room[takers], added, np.inf).argmin(), added.shape
            )
            homes[members[row]], is_open[takers[column]] = takers[column], True
            room[[depot, takers[column]]] += demands[members[row]], -demands[members[row]]
    return homes
