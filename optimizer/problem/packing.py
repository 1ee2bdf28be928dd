"""Bin packing for split deliveries, where vehicles or depots are too tight for the usual splittings."""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from optimizer.problem.arrays import order_sizes
from optimizer.problem.whole_loads import Splitting, large_customers
from scenarios.model.instance import TOLERANCE
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import exceeds

_MOST_PLACEMENTS = 50_000  # of a load, over all the splittings that are tried
_FURTHER_SPLITTINGS = 2


def without_oversized_vehicles(scenario: Scenario) -> Scenario:
    """Bar the vehicles that are larger than every depot from the orders that are larger than every depot.

    A full load fills whichever vehicle it gets, so in such a vehicle it would overload its depot. The annealer goes by
    the load's planned size, and would not see that. Nothing is barred if the other vehicles cannot carry these orders.
    """
    usable = (sizes for id_, sizes in scenario.offers.items() if id_ not in scenario.force_closed)
    largest_depot = max(sizes[-1].capacity for sizes in usable)
    orders = order_sizes(scenario)
    too_large = np.flatnonzero(np.minimum(orders, scenario.capacities.trip_limits) > largest_depot * (1 + TOLERANCE))
    pools = [pool for pool in scenario.fleet if not exceeds(scenario.capacities.limit_of(pool.capacity), largest_depot)]
    carried = scenario.instance.trips * sum(pool.number * scenario.capacities.limit_of(pool.capacity) for pool in pools)
    if not len(too_large) or exceeds(float(orders[too_large].sum()), carried):
        return scenario
    customers = list(scenario.instance.customers)
    for node in too_large.tolist():
        allowed = dict.fromkeys(pool.id for pool in pools if pool.id and not scenario.access.for_type(pool.id)[node])
        customers[node] = replace(customers[node], allowed_vehicles=tuple(allowed) or customers[node].allowed_vehicles)
    return replace(scenario, instance=replace(scenario.instance, customers=tuple(customers)))


def with_splittings_that_fit(scenario: Scenario, splittings: list[Splitting]) -> list[Splitting]:
    """Return the splittings. If none can be packed into the vehicles and depots, a few that can are put in front.

    A best-first search finds those. It adds or removes one full load at a time, and goes by the amount left unpacked.
    """
    large = large_customers(scenario) if scenario.instance.splits_deliveries else []
    if not large:
        return splittings
    packer = _Packer(scenario)
    tie_breakers = count()
    queue: list[tuple[float, int, Splitting]] = []
    for splitting in splittings:
        unpacked = packer.unpacked_amount(splitting)
        if not unpacked:
            return splittings
        heapq.heappush(queue, (unpacked, next(tie_breakers), splitting))
    seen = {frozenset(splitting.items()) for splitting in splittings}
    fitting: list[Splitting] = []
    while queue:
        _, _, most_promising = heapq.heappop(queue)
        for splitting in _neighbours(most_promising, large, packer):
            if len(fitting) == _FURTHER_SPLITTINGS or packer.placements > _MOST_PLACEMENTS:
                return fitting + splittings
            key = frozenset(splitting.items())
            if key in seen:
                continue
            seen.add(key)
            unpacked = packer.unpacked_amount(splitting)
            if unpacked:
                heapq.heappush(queue, (unpacked, next(tie_breakers), splitting))
            else:
                fitting.append(splitting)
    return fitting + splittings


def _neighbours(splitting: Splitting, large: list[int], packer: "_Packer") -> Iterator[Splitting]:
    """Yield the splittings in which one of the `large` customers has one full load more or fewer."""
    for node in large:
        loads = splitting.get(node, ())
        others = {other: splitting[other] for other in splitting if other != node}
        for position in range(len(loads)):
            fewer = loads[:position] + loads[position + 1 :]
            yield others | {node: fewer} if fewer else others
        for limit in np.unique(packer.limits[:, node]).tolist():
            if 0 < limit < packer.demands[node] - sum(loads):
                yield others | {node: tuple(sorted((*loads, limit), reverse=True))}


class _Packer:
    """Packs loads by best fit decreasing into the vehicles' trips and the depots' largest sizes, ignoring geography.

    `limits[pool, customer]` is the most that one trip may deliver, which is 0 where the pool may not visit.
    `placements` counts the loads that have been packed so far, as a measure of effort.
    """

    def __init__(self, scenario: Scenario) -> None:
        pools = scenario.fleet
        depots = [id_ for id_ in scenario.offers if id_ not in scenario.force_closed]
        self.demands = order_sizes(scenario)
        self.placements = 0
        self.limits = np.array(
            [np.where(scenario.access.for_pool(p), 0, scenario.capacities.limits_for(p)) for p in pools]
        )
        self._trips = np.array([pool.number * scenario.instance.trips for pool in pools], float)
        self._sizes = np.array([scenario.offers[id_][-1].capacity for id_ in depots]) * (1 + TOLERANCE)
        self._can_start = np.array([[pool.depot in (None, id_) for id_ in depots] for pool in pools])

    def unpacked_amount(self, splitting: Splitting) -> float:
        """Pack all loads under the splitting, and return the amount that finds no place."""
        loads = self._loads(splitting)
        self.placements += len(loads)
        trips_left = self._trips.copy()  # by pool
        depot_room = self._sizes.copy()
        # A trip has the number of the load that opened it. A trip that was never opened has no room.
        trip_pools = np.zeros(len(loads), int)
        trip_depots = np.zeros(len(loads), int)
        trip_room = np.zeros(len(loads))  # as a share of its vehicle
        unpacked = 0.0
        for number, (is_full, amount, node) in enumerate(loads):
            limits = self.limits[:, node]
            shares = np.divide(amount, limits * (1 + TOLERANCE), np.full(len(limits), np.inf), where=limits > 0)
            fits_trip = (shares[trip_pools] <= trip_room) & (amount <= depot_room[trip_depots]) & (not is_full)
            suits_pool = (trips_left > 0) & (limits == amount if is_full else shares <= 1)
            can_open = suits_pool[:, None] & self._can_start & (amount <= depot_room)  # by pool and depot
            if fits_trip.any():
                trip = int(np.where(fits_trip, trip_room, np.inf).argmin())
            elif can_open.any():
                trip = number
                pool = np.where(can_open.any(axis=1), limits, 0).argmax()
                depots = np.flatnonzero(can_open[pool])
                # A trip that may take further loads goes to the depot with the most room.
                trip_depots[trip] = depots[depot_room[depots].argmin() if is_full else depot_room[depots].argmax()]
                trip_pools[trip] = pool
                trip_room[trip] = 1.0
                trips_left[pool] -= 1
            else:
                unpacked += amount
                continue
            trip_room[trip] = 0.0 if is_full else trip_room[trip] - shares[trip_pools[trip]]
            depot_room[trip_depots[trip]] -= amount
        return unpacked

    def _loads(self, splitting: Splitting) -> list[tuple[bool, float, int]]:
        """Return each load as (is a full load, amount, customer), with full loads first and then by falling amount."""
        remainders = self.demands.copy()
        loads: list[tuple[bool, float, int]] = []
        for node, full_loads in splitting.items():
            remainders[node] = max(0.0, remainders[node] - sum(full_loads))
            loads += [(True, amount, node) for amount in full_loads]
        loads += [(False, amount, node) for node, amount in enumerate(remainders.tolist()) if amount]
        return sorted(loads, reverse=True)
