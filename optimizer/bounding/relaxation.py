"""The problem that is bounded. Every feasible design is a solution of it, and costs no less than it does there."""

import math
from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from optimizer.problem.arrays import offer_table
from scenarios.errors import InputError
from scenarios.model.fleet import Pool
from scenarios.model.instance import TOLERANCE
from scenarios.model.scenario import Scenario

MOST_STOPS, MOST_BASES = 400, 100
SLACK = 1 + 2 * TOLERANCE
"""Capacities count as so much larger, which is more than the feasibility check allows."""
_WHOLE_UNITS, _UNITS = 1000, 500  # in a vehicle, where demands are whole numbers and where they are not


class Base(NamedTuple):
    """One pool's vehicles at one depot. Their arcs' `costs` have the stops first and the depot last.

    An arc costs all that comes with arriving. `room` is in the units of `Relaxation.weights`.
    """

    depot: int
    pool: int
    costs: Array
    room: int


class Relaxation(NamedTuple):
    """A route is a trip. `trips` are the most of each pool, and `is_stationed` says whether it has a depot.

    `weights` are the stops' demands as whole numbers from 1 on, so rounded that what fits a vehicle still does.
    `sizes` and `size_costs` have a row for each depot that may open. `total` is the demand that they must hold.
    """

    demands: Array
    weights: Array
    capacity: float
    total: float
    bases: tuple[Base, ...]
    trips: Array
    is_stationed: Array
    sizes: Array
    size_costs: Array
    forced: Array
    fewest: int
    most: int

    @property
    def stops(self) -> int:
        return len(self.demands)

    @property
    def homes(self) -> Array:
        """Each base's depot."""
        return np.array([base.depot for base in self.bases])

    @property
    def ceiling(self) -> float:
        """More than any solution costs."""
        dearest = max(float(base.costs[np.isfinite(base.costs)].max(initial=0)) for base in self.bases)
        return 1.01 * (2 * self.stops * dearest + float(self.size_costs.max(axis=1).clip(0).sum())) + 1e-9


def relax(scenario: Scenario) -> Relaxation:
    """Raises InputError if it is too large."""
    instance, n, pools = scenario.instance, len(scenario.nominal), scenario.fleet
    _check_size("customers", n + int(scenario.whole_loads.sum()), MOST_STOPS)
    usable = [k for k, depot in enumerate(instance.depots) if depot.id not in scenario.force_closed]
    ids = [instance.depots[k].id for k in usable]
    pairs = [(d, k) for d, id_ in enumerate(ids) for k, pool in enumerate(pools) if pool.depot in (None, id_)]
    _check_size("candidate depots" if len(pools) == 1 else "pairs of a depot and a vehicle", len(pairs), MOST_BASES)
    customers, demands = _stops(scenario)
    sizes, size_costs = (table[usable] for table in offer_table(scenario))
    total = float(scenario.nominal.sum())
    limits = np.array([min(scenario.limit_of(pool.capacity), total) for pool in pools]) * SLACK
    weights, rooms = _whole_numbers(demands, limits)
    bases = tuple(Base(d, k, _costs(scenario, ids[d], pools[k], customers, demands), int(rooms[k])) for d, k in pairs)
    return Relaxation(
        demands,
        weights,
        float(limits.max()),
        total,
        bases,
        np.array([pool.number * instance.trips for pool in pools]),
        np.array([pool.depot is not None for pool in pools]),
        np.minimum(sizes, total) * (1 + 2e-6),  # a design may state its size that roughly
        size_costs,
        np.isin(ids, scenario.force_open),
        *scenario.depot_range,
    )


def _check_size(what: str, count: int, most: int) -> None:
    if count > most:
        raise InputError(f"a bound can be proved for up to {most} {what}, and there are {count:,}")


def _trip_limits(scenario: Scenario) -> Array:
    return np.array([scenario.limits_for(pool) for pool in scenario.instance.fleet])


def has_whole_loads(scenario: Scenario) -> bool:
    """Whether some customer may get several deliveries."""
    stated = np.array([customer.demand for customer in scenario.instance.customers])
    return bool((np.maximum(stated, scenario.nominal) > _trip_limits(scenario).min(axis=0)).any())


def _stops(scenario: Scenario) -> tuple[Array, Array]:
    """The stops that every design has, as their customers and the least that they carry.

    A whole load fills at least the smallest vehicle, and leaves at least what the largest would.
    """
    limits = _trip_limits(scenario)
    smallest, largest = limits.min(axis=0), limits.max(axis=0)
    whole = np.ceil(scenario.nominal / (largest * SLACK) - 1).clip(0).astype(int)
    rests = np.minimum(smallest, scenario.nominal - whole * largest)
    everyone = np.arange(len(rests))
    return np.r_[everyone, np.repeat(everyone, whole)], np.r_[rests, np.repeat(smallest, whole)]


def _whole_numbers(demands: Array, limits: Array) -> tuple[Array, Array]:
    """Demands are rounded down. For one that is then raised from 0 to 1, every vehicle gets a unit more."""
    is_whole = (demands == demands.round()).all() and limits.max() <= _WHOLE_UNITS * SLACK
    scale = 1.0 if is_whole else _UNITS / limits.max()
    weights = np.floor(demands * scale).astype(np.int64)
    rooms = np.floor(limits * scale).astype(np.int64) + np.count_nonzero(weights == 0)
    weights = weights.clip(1)
    unit = math.gcd(*weights.tolist())
    return weights // unit, np.minimum(rooms, weights.sum()) // unit


def _costs(scenario: Scenario, depot: str, pool: Pool, customers: Array, demands: Array) -> Array:
    """Each trip bears its share of the vehicle's cost. Paid time counts as far as it is spent driving and serving."""
    instance, n = scenario.instance, len(scenario.nominal)
    nodes, places = np.r_[np.arange(n), instance.depot_nodes[depot]], np.r_[customers, n]
    legs = pool.distance_cost * instance.distance(nodes[:, None], nodes).astype(np.float64)
    legs += pool.time_cost * pool.pace * scenario.travel_time(nodes[:, None], nodes)
    for via in range(n) if has_whole_loads(scenario) else ():  # a stop that is not counted may be a short cut
        legs = np.minimum(legs, legs[:, via, None] + legs[via])
    serving = pool.time_cost * (scenario.service_times[customers] + pool.service_time_per_unit * demands)
    serving += scenario.unit_costs[depot] * demands
    if scenario.access.rules:
        serving[(scenario.access.for_type(pool.id) | scenario.access.for_depot(depot))[customers]] = np.inf
    costs = legs[np.ix_(places, places)] + np.r_[serving, pool.cost / instance.trips]
    np.fill_diagonal(costs, np.inf)
    return costs
