"""Whole loads that make the orders fit, where vehicles or depots are too tight for the usual ways of splitting."""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from optimizer.problem.whole_loads import Splitting, large_customers
from scenarios.model.instance import TOLERANCE
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import exceeds

_MOST_PLACINGS = 50_000  # of an order, over all the ways that are tried
_FURTHER_WAYS = 2


def in_vehicles_that_depots_fill(scenario: Scenario) -> Scenario:
    """An order that no depot holds is kept from the vehicles that none can fill, if the others are enough for it.

    A whole load fills whichever vehicle it gets, and the annealer, which goes by its planned size, would not see that.
    """
    room = max(sizes[-1].capacity for id_, sizes in scenario.offers.items() if id_ not in scenario.force_closed)
    too_large = np.flatnonzero(np.minimum(scenario.nominal, scenario.trip_limits) > room * (1 + TOLERANCE))
    pools = [pool for pool in scenario.fleet if not exceeds(scenario.limit_of(pool.capacity), room)]
    carried = scenario.instance.trips * sum(pool.number * scenario.limit_of(pool.capacity) for pool in pools)
    if not len(too_large) or exceeds(float(scenario.nominal[too_large].sum()), carried):
        return scenario
    customers = list(scenario.instance.customers)
    for node in too_large.tolist():
        allowed = dict.fromkeys(pool.id for pool in pools if pool.id and not scenario.access.for_type(pool.id)[node])
        customers[node] = replace(customers[node], allowed_vehicles=tuple(allowed) or customers[node].allowed_vehicles)
    return replace(scenario, instance=replace(scenario.instance, customers=tuple(customers)))


def with_ways_that_fit(scenario: Scenario, ways: list[Splitting]) -> list[Splitting]:
    """If none of the `ways` fits, a few that do come first. They are found by changing one whole load at a time."""
    large = large_customers(scenario) if scenario.instance.splits_deliveries else []
    if not large:
        return ways
    packer, numbers, waiting = _Packer(scenario), count(), list[tuple[float, int, Splitting]]()
    for way in ways:
        if not (left_over := packer.left_over(way)):
            return ways
        heapq.heappush(waiting, (left_over, next(numbers), way))
    seen, fitting = {frozenset(way.items()) for way in ways}, list[Splitting]()
    while waiting:
        for way in _changed(heapq.heappop(waiting)[2], large, packer):
            if len(fitting) == _FURTHER_WAYS or packer.placings > _MOST_PLACINGS:
                return fitting + ways
            if (key := frozenset(way.items())) not in seen:
                seen.add(key)
                if left_over := packer.left_over(way):
                    heapq.heappush(waiting, (left_over, next(numbers), way))
                else:
                    fitting.append(way)
    return fitting + ways


def _changed(way: Splitting, large: list[int], packer: "_Packer") -> Iterator[Splitting]:
    """With one whole load more or fewer."""
    for node in large:
        loads, others = way.get(node, ()), {other: loads for other, loads in way.items() if other != node}
        for position in range(len(loads)):
            fewer = loads[:position] + loads[position + 1 :]
            yield others | {node: fewer} if fewer else others
        for limit in np.unique(packer.limits[:, node]).tolist():
            if 0 < limit < packer.demands[node] - sum(loads):
                yield others | {node: tuple(sorted((*loads, limit), reverse=True))}


class _Packer:
    """Best fit decreasing, into the vehicles' trips and the depots' largest sizes. It knows nothing of time or place.

    `limits[pool, customer]` is the most that a trip may bring there, and 0 where it may not call.
    """

    def __init__(self, scenario: Scenario) -> None:
        pools, ids = scenario.fleet, [id_ for id_ in scenario.offers if id_ not in scenario.force_closed]
        self.demands, self.placings = scenario.nominal, 0
        self.limits = np.array([np.where(scenario.access.for_pool(p), 0, scenario.limits_for(p)) for p in pools])
        self._trips = np.array([pool.number * scenario.instance.trips for pool in pools], float)
        self._sizes = np.array([scenario.offers[id_][-1].capacity for id_ in ids]) * (1 + TOLERANCE)
        self._starts_at = np.array([[pool.depot in (None, id_) for id_ in ids] for pool in pools])

    def left_over(self, way: Splitting) -> float:
        """The amount that finds no place."""
        rests, pieces = self.demands.copy(), list[tuple[bool, float, int]]()
        for node, loads in way.items():
            rests[node] = max(0.0, rests[node] - sum(loads))
            pieces += [(True, load, node) for load in loads]
        pieces += [(False, rest, node) for node, rest in enumerate(rests.tolist()) if rest]
        self.placings += len(pieces)
        trips, rooms, left_over = self._trips.copy(), self._sizes.copy(), 0.0
        pools, depots, free = np.zeros(len(pieces), int), np.zeros(len(pieces), int), np.zeros(len(pieces))
        for new, (is_whole, amount, node) in enumerate(sorted(pieces, reverse=True)):
            limits = self.limits[:, node]
            shares = np.divide(amount, limits * (1 + TOLERANCE), np.full(len(limits), np.inf), where=limits > 0)
            fits = (shares[pools] <= free) & (amount <= rooms[depots]) & (not is_whole)
            able = (trips > 0) & (limits == amount if is_whole else shares <= 1)
            starts = able[:, None] & self._starts_at & (amount <= rooms)
            if fits.any():
                trip = int(np.where(fits, free, np.inf).argmin())
            elif starts.any():
                trip, pools[new] = new, np.where(starts.any(axis=1), limits, 0).argmax()
                homes = np.flatnonzero(starts[pools[trip]])  # a trip that may take more goes where there is most room
                depots[trip], free[trip] = homes[rooms[homes].argmin() if is_whole else rooms[homes].argmax()], 1.0
                trips[pools[trip]] -= 1
            else:
                left_over += amount
                continue
            free[trip] = 0.0 if is_whole else free[trip] - shares[pools[trip]]
            rooms[depots[trip]] -= amount
        return left_over
