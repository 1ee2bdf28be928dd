"""Location and allocation for the first design: which depots open, and which customers each one serves.

Both work on aggregated demand points. Depots come from a facility location problem, and the allocation from a
transportation problem. Depots are counted from 0, and an `allocation` gives each customer's depot.
"""

from itertools import chain, zip_longest

import numpy as np

from lrpsim_jit import Array
from optimizer.methods.large.geometry import nearest, positions
from optimizer.methods.large.parameters import LargeParameters
from optimizer.methods.large.points import DemandPoints
from optimizer.methods.large.reach import Reach
from optimizer.problem.arrays import offer_table
from optimizer.problem.budget import Budget
from optimizer.siting.depot_sets import Transportation, rank_depot_sets
from optimizer.siting.location import CLOSED, OPEN, UNDECIDED, locate
from scenarios.model.instance import TOLERANCE
from scenarios.model.scenario import Scenario

_STEPS = 1500  # of each search over depot sets
_CHECKED_SETS = 200  # for whether they can reach every customer
_CANDIDATES = 4  # the transportation problem has this many depots per point, and this many times a depot's share
_RECEIVERS = 20  # the depots that are tried for the customers of an overloaded one


class Allocator:
    """Chooses promising `depot_sets` when it is created, and then allocates the customers to any of them.

    Where many depots open, the errors of the estimate even out, and there is just one set. There is none if every set
    leaves a customer out of reach and the search on the whole network can take over.
    The scenario has one vehicle type and no rules. `reach` says what the rules of the real scenario forbid.
    """

    def __init__(self, scenario: Scenario, reach: Reach, parameters: LargeParameters, budget: Budget) -> None:
        self._scenario = scenario
        self._reach = reach
        states = _initial_states(scenario)
        self._usable = states != CLOSED
        self.depot_sets = [tuple(np.flatnonzero(self._usable).tolist())]
        if self._usable.sum() == 1:
            return
        self._points = DemandPoints(scenario, reach, parameters)
        self._problem = self._points.location_problem(self._usable)
        opened, self._lagrangian = locate(self._problem, states, budget)
        while True:
            needed = self._needed_beyond_limit(opened)
            if not needed or (states == OPEN).sum() + len(needed) > self._problem.most_depots:
                break
            states[needed] = OPEN
            opened, self._lagrangian = locate(self._problem, states, budget)

        self.depot_sets = [tuple(opened.tolist())]
        if len(opened) <= parameters.few_depots and not budget.expired:
            rankings = self._rank_other_sets(opened, states == UNDECIDED, parameters.trip_weights)
            interleaved = dict.fromkeys(chain(self.depot_sets, *zip_longest(*rankings)))
            self.depot_sets = [depots for depots in interleaved if depots]
        if scenario.max_depots and reach.is_limited:
            checked = self.depot_sets[:_CHECKED_SETS]
            reaching_all = [depots for depots in checked if not self._needed_beyond_limit(np.array(depots))]
            can_hand_over = len(scenario.nominal) <= parameters.whole_network
            self.depot_sets = reaching_all if reaching_all or can_hand_over else checked[:1]

    def _needed_beyond_limit(self, opened: Array) -> list[int]:
        """Return the further depots that are needed to reach every customer, if they would exceed `max_depots`."""
        if not self._scenario.max_depots:
            return []
        needed = self._reach.further_depots(opened, self._usable, np.arange(len(self._scenario.nominal)))
        return needed if len(opened) + len(needed) > self._problem.most_depots else []

    def _rank_other_sets(
        self, opened: Array, is_optional: Array, trip_weights: tuple[float, ...]
    ) -> list[list[tuple[int, ...]]]:
        """Return one ranking of depot sets for each weight of trips against opening costs."""
        problem = self._problem
        depots = np.arange(len(is_optional))
        _, _, pair_costs = self._points.pairs(depots, len(depots))
        costs = pair_costs.reshape(len(depots), -1).astype(np.float32)
        sites = positions(self._scenario.instance)[len(self._scenario.nominal) :]
        transportation = Transportation(
            costs=costs,
            loads=problem.loads.astype(np.float32),
            sizes=problem.sizes,
            size_costs=problem.size_costs,
            is_optional=is_optional,
            near_depots=nearest(sites, sites, len(depots)),
            fewest_depots=problem.fewest_depots,
            most_depots=problem.most_depots,
        )
        is_open = np.isin(depots, opened)
        weighted = (transportation._replace(costs=costs * np.float32(weight)) for weight in trip_weights)
        return [rank_depot_sets(each, is_open, problem.loads.sum(), _STEPS, self._scenario.seed) for each in weighted]

    def allocate(self, depots: tuple[int, ...]) -> Array | None:
        """Return each customer's depot, or None if the depots cannot be made to hold the demand."""
        nominal = self._scenario.nominal
        opened = np.array(depots)
        allocation = np.full(len(nominal), depots[0])
        if len(depots) > 1:
            for group, (suppliers, shares) in zip(self._points.groups, self._solve_transportation(opened), strict=True):
                # Line up the group's demands from 0 to 1. A customer goes to the supplier in whose share its middle is.
                demands = nominal[group] + 1e-12
                middles = (np.cumsum(demands) - demands / 2) / demands.sum()
                allocation[group] = suppliers[np.searchsorted(np.cumsum(shares)[:-1], middles)]
        allocation, opened = self._reach.reallocate_unreachable(allocation, opened, self._usable)
        return _remove_overloads(self._scenario, self._reach, allocation, opened, self._usable)

    def _solve_transportation(self, opened: Array) -> list[tuple[Array, Array]]:
        """Return, for each point, the depots that supply it and their shares, from an LP over the likely pairs."""
        from scipy.optimize import linprog
        from scipy.sparse import coo_array

        loads = self._problem.loads
        depots, points, costs = self._likely_pairs(opened)
        # The variables are each pair's share of its point, and then each depot's overload, at a prohibitive cost.
        pairs = np.arange(len(depots))
        overloads = len(pairs) + np.arange(len(opened))
        objective = np.r_[costs, np.full(len(opened), 10 * float(costs.max()))]
        scale = max(loads.mean(), 1e-9)
        coefficients = np.r_[loads[points] / scale, -np.ones(len(opened))]
        shipped = coo_array((coefficients, (np.r_[depots, np.arange(len(opened))], np.r_[pairs, overloads])))
        capacities = np.minimum(self._likely_sizes(opened), loads.sum()) / scale
        served = coo_array((np.ones(len(pairs)), (points, pairs)), (len(loads), len(objective)))
        shares = linprog(objective, A_ub=shipped, b_ub=capacities, A_eq=served, b_eq=np.ones(len(loads))).x[pairs]

        used = pairs[shares > 1e-6]
        used = used[np.argsort(points[used], kind="stable")]
        by_point = np.split(used, np.flatnonzero(np.diff(points[used])) + 1)
        return [(opened[depots[rows]], shares[rows]) for rows in by_point]

    def _likely_pairs(self, opened: Array) -> tuple[Array, Array, Array]:
        """Pair each point with its cheapest depots, and each depot with its points of lowest reduced cost per unit.

        Returns each pair's position in `opened`, its point and its cost.
        """
        loads = self._problem.loads
        depots, points, costs = self._points.pairs(opened, 8 * _CANDIDATES)
        reduced_unit_costs = (costs - self._lagrangian.multipliers[points]) / (loads[points] + 1e-12)
        points_per_depot = _CANDIDATES * (1 + len(loads) // len(opened))
        is_likely = (_ranks(points, costs) < _CANDIDATES) | (_ranks(depots, reduced_unit_costs) < points_per_depot)
        return np.searchsorted(opened, depots[is_likely]), points[is_likely], costs[is_likely]

    def _likely_sizes(self, opened: Array) -> Array:
        """Return the sizes that the Lagrangian relaxation suggests, or the largest if those do not hold the demand."""
        offers = self._problem.sizes[opened]
        wanted = np.where(self._lagrangian.opened > 0.5, 0.97 * self._lagrangian.sizes, np.inf)[opened, None]
        sizes = np.where(offers >= wanted, offers, offers[:, -1:]).min(axis=1)
        return sizes if sizes.sum() >= self._problem.loads.sum() else offers[:, -1]


def _initial_states(scenario: Scenario) -> Array:
    """Return, by depot, whether it must open, must close or is undecided. A customer's own depot must open."""
    ids = list(scenario.offers)
    states = np.where(np.isin(ids, scenario.force_closed), CLOSED, UNDECIDED)
    states[np.isin(ids, scenario.force_open)] = OPEN
    tied_to = scenario.access.tied_to
    states[tied_to[tied_to >= 0] - len(tied_to)] = OPEN
    return states


def _ranks(groups: Array, values: Array) -> Array:
    """Return the rank of each value within its group, from 0."""
    order = np.lexsort((values, groups))
    ranks = np.empty(len(values), np.int64)
    ranks[order] = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return ranks


def _remove_overloads(
    scenario: Scenario, reach: Reach, allocation: Array, opened: Array, usable: Array
) -> Array | None:
    """Move customers from overloaded depots to depots with room, at least cost. Return None if that fails.

    A further depot opens only if no open depot can take a customer.
    """
    cost = scenario.instance.cost
    demands = scenario.nominal
    n = len(allocation)
    largest_sizes = offer_table(scenario)[0][:, -1]
    room = largest_sizes * (1 + TOLERANCE / 4) - np.bincount(allocation, demands, len(usable))
    is_open = np.isin(np.arange(len(usable)), opened)

    def relieve(depot: int, may_receive: Array) -> None:
        """Move customers away until the depot holds the rest, no customer can move, or a further depot has opened."""
        depot_node = np.array([n + depot])
        customers = np.flatnonzero((allocation == depot) & (demands > 0))
        receivers = np.flatnonzero(may_receive & (room >= demands[customers].min()))
        receivers = receivers[np.argsort(cost(depot_node, n + receivers), kind="stable")[:_RECEIVERS]]
        added_costs = cost(customers[:, None], n + receivers) - cost(customers, depot_node)[:, None]
        for index, candidate in enumerate(receivers.tolist()):
            added_costs[~reach.can_serve(candidate, customers), index] = np.inf
        while room[depot] < 0:
            added_costs[demands[customers, None] > room[receivers]] = np.inf
            if added_costs.min(initial=np.inf) == np.inf:
                return
            row, column = np.unravel_index(added_costs.argmin(), added_costs.shape)
            customer = customers[row]
            receiver = receivers[column]
            allocation[customer] = receiver
            added_costs[row] = np.inf
            room[depot] += demands[customer]
            room[receiver] -= demands[customer]
            if not is_open[receiver]:
                is_open[receiver] = True
                return

    for depot in np.flatnonzero(room < 0).tolist():
        while room[depot] < 0:
            room_before = room[depot]
            relieve(depot, is_open)
            if room[depot] == room_before and is_open.sum() < scenario.sites.depot_range[1]:
                relieve(depot, usable & ~is_open)
            if room[depot] == room_before:
                return None
    return allocation
