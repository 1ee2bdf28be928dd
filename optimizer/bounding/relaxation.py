"""The relaxation of a scenario for which the bound is proved: a capacitated location routing problem without times.

Every feasible design is a solution of the relaxation, and costs at least as much as that solution.
"""

import math
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from optimizer.problem.arrays import offer_table
from scenarios.errors import InputError
from scenarios.model.fleet import Pool
from scenarios.model.instance import TOLERANCE
from scenarios.model.scenario import Scenario

MOST_STOPS = 400
MOST_SUBPROBLEMS = 100
SLACK = 1 + 2 * TOLERANCE
"""The factor by which capacities are enlarged. It is more than the feasibility check allows."""
_MOST_INTEGER_CAPACITY = 1000  # up to which integer demands serve as weights without scaling
_SCALED_CAPACITY = 500  # of the largest vehicle, where demands are scaled


class Subproblem(NamedTuple):
    """The pricing problem for the vehicles of one pool at one depot.

    In the matrix `costs`, the depot comes after the stops, and an arc includes the cost of serving its destination.
    `capacity` is in the units of `Relaxation.weights`.
    """

    depot: int
    pool: int
    costs: Array
    capacity: int


class Relaxation(NamedTuple):
    """A location routing problem in which each trip is a route of its own. Only depots that may open are counted."""

    demands: Array
    """By stop. A customer with a split delivery has several stops."""
    weights: Array
    """The demands as positive integers, rounded so that whatever fits into a vehicle still does."""
    capacity: float
    """That of the largest vehicle."""
    total_demand: float
    subproblems: tuple[Subproblem, ...]
    most_trips: Array
    """By pool of vehicles."""
    is_stationed: Array
    """By pool: whether its vehicles belong to one depot."""
    sizes: Array
    size_costs: Array
    """By depot and size."""
    forced: Array
    fewest_depots: int
    most_depots: int

    @property
    def stops(self) -> int:
        return len(self.demands)

    @property
    def subproblem_depots(self) -> Array:
        return np.array([subproblem.depot for subproblem in self.subproblems])

    @property
    def cost_ceiling(self) -> float:
        """A cost that no solution reaches. A node whose bound reaches it has no solution."""
        highest_arc = max(float(each.costs[np.isfinite(each.costs)].max(initial=0)) for each in self.subproblems)
        return 1.01 * (2 * self.stops * highest_arc + float(self.size_costs.max(axis=1).clip(0).sum())) + 1e-9


def relax(scenario: Scenario) -> Relaxation:
    """Return the scenario's relaxation. Raises InputError if the scenario is too large for a bound."""
    instance = scenario.instance
    pools = scenario.fleet
    full_loads = int(scenario.capacities.full_loads.sum())
    counted = "deliveries (each part of a split delivery is one)" if full_loads else "customers"
    _check_size(counted, len(scenario.nominal) + full_loads, MOST_STOPS)
    usable = [k for k, depot in enumerate(instance.depots) if depot.id not in scenario.force_closed]
    ids = [instance.depots[k].id for k in usable]
    pairs = [(depot, k) for depot, id_ in enumerate(ids) for k, pool in enumerate(pools) if pool.depot in (None, id_)]
    counted = "candidate depots" if len(pools) == 1 else "pairs of a candidate depot and a vehicle type"
    _check_size(counted, len(pairs), MOST_SUBPROBLEMS)

    customers, demands = _stops(scenario)
    sizes, size_costs = (table[usable] for table in offer_table(scenario))
    total_demand = float(_loads(scenario).sum())
    limits = np.array([min(scenario.capacities.limit_of(pool.capacity), total_demand) for pool in pools]) * SLACK
    weights, capacities = _as_integers(demands, limits)
    legs = _Legs(scenario)
    subproblems = tuple(
        Subproblem(depot, k, _arc_costs(scenario, legs, ids[depot], pools[k], customers, demands), int(capacities[k]))
        for depot, k in pairs
    )
    return Relaxation(
        demands=demands,
        weights=weights,
        capacity=float(limits.max()),
        total_demand=total_demand,
        subproblems=subproblems,
        most_trips=np.array([pool.number * instance.trips for pool in pools]),
        is_stationed=np.array([pool.depot is not None for pool in pools]),
        sizes=np.minimum(sizes, total_demand) * (1 + 2e-6),  # a design may state its sizes that roughly
        size_costs=size_costs,
        forced=np.isin(ids, scenario.force_open),
        fewest_depots=scenario.sites.depot_range[0],
        most_depots=scenario.sites.depot_range[1],
    )


def _check_size(what: str, count: int, most: int) -> None:
    if count > most:
        raise InputError(
            f"A lower bound can be proven for up to {most} {what}, and there are {count:,}. "
            "Use a smaller scenario, or solve this one without a bound."
        )


def _trip_limits(scenario: Scenario) -> Array:
    """Return, by pool and customer, the most that one trip can deliver."""
    return np.array([scenario.capacities.limits_for(pool) for pool in scenario.instance.fleet])


def may_split_deliveries(scenario: Scenario) -> bool:
    """Return whether some customer may get several deliveries."""
    stated = np.array([max(customer.demand, customer.pickup) for customer in scenario.instance.customers])
    largest = np.max([stated, scenario.nominal, scenario.ordering.nominal_pickups], axis=0)
    return bool((largest > _trip_limits(scenario).min(axis=0)).any())


def _loads(scenario: Scenario) -> Array:
    """Return the demands, or the pickups if they add up to more. Either must fit the vehicles and the depots."""
    return max(scenario.nominal, scenario.ordering.nominal_pickups, key=np.sum)


def _stops(scenario: Scenario) -> tuple[Array, Array]:
    """Return the stops that every design must have, as their customers and the least quantities delivered there.

    A full load of a split delivery fills at least the smallest vehicle, and at most the largest.
    """
    limits = _trip_limits(scenario)
    smallest, largest = limits.min(axis=0), limits.max(axis=0)
    loads = _loads(scenario)
    full_loads = np.ceil(loads / (largest * SLACK) - 1).clip(0).astype(int)
    remainders = np.minimum(smallest, loads - full_loads * largest)
    customers = np.arange(len(remainders))
    return np.r_[customers, np.repeat(customers, full_loads)], np.r_[remainders, np.repeat(smallest, full_loads)]


def _as_integers(demands: Array, limits: Array) -> tuple[Array, Array]:
    """Return demands and vehicle capacities as small integers, since labelling takes a step for each unit of load.

    Demands are rounded down. For each one that must then be raised from 0 to 1, every vehicle gets one unit more.
    """
    are_integers = (demands == demands.round()).all() and limits.max() <= _MOST_INTEGER_CAPACITY * SLACK
    scale = 1.0 if are_integers else _SCALED_CAPACITY / limits.max()
    weights = np.floor(demands * scale).astype(np.int64)
    capacities = np.floor(limits * scale).astype(np.int64) + np.count_nonzero(weights == 0)
    weights = weights.clip(1)
    divisor = math.gcd(*weights.tolist())
    return weights // divisor, np.minimum(capacities, weights.sum()) // divisor


class _Legs:
    """The cost of driving between two places. The legs between customers are worked out once for all depots.

    With split deliveries a design may have further stops, and one may be a short cut. A leg is then a shortest path.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._customers = np.arange(len(scenario.nominal))
        self._has_short_cuts = may_split_deliveries(scenario)
        self._between_customers: dict[tuple[float, float], Array] = {}  # by the cost of distance and of time

    def of(self, depot: str, pool: Pool) -> Array:
        """Return the matrix of legs for the pool's vehicles, in which the depot comes after the customers."""
        customers = self._customers
        node = np.array([self._scenario.instance.depot_nodes[depot]])
        between = self._between(pool)
        outward = self._direct(pool, node[:, None], customers)
        homeward = self._direct(pool, customers[:, None], node) * pool.return_to_depot
        if self._has_short_cuts:
            outward = np.minimum(outward, (outward.T + between).min(axis=0, keepdims=True))
            homeward = np.minimum(homeward, (between + homeward.T).min(axis=1, keepdims=True))
        return np.block([[between, homeward], [outward, np.zeros((1, 1))]])

    def _between(self, pool: Pool) -> Array:
        rates = pool.distance_cost, pool.time_cost * pool.pace
        if rates not in self._between_customers:
            legs = self._direct(pool, self._customers[:, None], self._customers)
            if self._has_short_cuts:
                for via in self._customers:
                    np.minimum(legs, legs[:, via, None] + legs[via], out=legs)
            self._between_customers[rates] = legs
        return self._between_customers[rates]

    def _direct(self, pool: Pool, origins: Array, destinations: Array) -> Array:
        distances = self._scenario.instance.distance(origins, destinations).astype(np.float64)
        timing = self._scenario.timing
        times = timing.travel_time(origins, destinations) / timing.fastest_factor
        return pool.distance_cost * distances + pool.time_cost * pool.pace * times


def _arc_costs(scenario: Scenario, legs: _Legs, depot: str, pool: Pool, customers: Array, demands: Array) -> Array:
    """Return the `costs` of one subproblem.

    Each trip bears its share of the vehicle's fixed cost. Of paid time, only driving and serving count.
    """
    instance = scenario.instance
    n = len(scenario.nominal)
    serving = pool.time_cost * (scenario.timing.service_times[customers] + pool.service_time_per_unit * demands)
    serving += scenario.sites.unit_costs[depot] * demands
    if scenario.access.rules:
        serving[(scenario.access.for_type(pool.id) | scenario.access.for_depot(depot))[customers]] = np.inf
    places = np.r_[customers, n]
    costs = legs.of(depot, pool)[np.ix_(places, places)] + np.r_[serving, pool.cost / instance.trips]
    np.fill_diagonal(costs, np.inf)
    return costs
