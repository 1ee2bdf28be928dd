"""Deliveries and pickups at one stop on a block of sampled days, by the steps of `scenarios.routes.pickups`.

Amounts are shares of a full vehicle. Where volume limits a load too, they are taken in the measure that fills the
route's vehicle more. That is an estimate, since the other measure may run out first on some days.
"""

from typing import NamedTuple

import numpy as np

from des.model import Model
from lrpsim_jit import Array, Record, inner
from optimizer.annealing.fleet.sampled_days import BLOCK, COLLECTED, ORDERED
from optimizer.problem.fleet import FleetProblem
from optimizer.problem.fleet_tables import Fleet
from scenarios.routes.loads import portioned
from scenarios.routes.pickups import exchange, goods_to_load, space_in_view
from scenarios.routes.restocking import SINGLE_TOLERANCE, restocks, rules_out_detour
from scenarios.routes.segments import Load, join_loads, stop_load

_GOODS, _SPACE, RESTOCKED, TRIPS, EARLIER_PARTS = range(0, 5 * BLOCK, BLOCK)
"""Where the rows of `hold` begin: what is aboard, and then the last stop's detour, its round trips, and the amount that
was handled before the last of them."""
_DELIVERY, _PICKUP, _PEAK, _LARGEST_DELIVERY, _LARGEST_PICKUP, _SHARE = range(6)
"""The columns of `ahead`: a trip's rest from one stop on, and a unit's share of the vehicle at that stop."""
_ENDLESS = 1e18  # stands in for an unbounded amount, and stays finite in single precision


class Collector(NamedTuple):
    """`limits` are the free space below which a driver unloads, by pool and customer. `ahead` and `hold` are for work.

    `largest` has each customer's largest possible delivery and pickup.
    """

    limits: Array
    if_cheaper: Array
    largest: Array
    ahead: Array
    hold: Array

    def for_one_run(self) -> "Collector":
        return self._replace(ahead=self.ahead.copy(), hold=self.hold.copy())


def new_collector(problem: FleetProblem, model: Model, longest: int) -> Collector:
    """Return the collector for routes of up to `longest` places. Without pickups, its tables are empty."""
    hold = np.zeros(EARLIER_PARTS + BLOCK, np.float32)
    ahead = np.zeros((longest + 1, _SHARE + 1), np.float32)
    if not problem.fleet.has_pickups:
        return Collector(np.zeros((0, 0)), np.zeros(0, bool), np.zeros((0, 2)), ahead, hold)
    order = problem.nodes[: problem.customers]
    largest = [portioned(one.largest_demands[order], problem.portions) for one in (model, model.mirror)]
    limits = problem.restocking_limits(model.mirror)
    return Collector(limits, model.mirror.fuzzy[order], np.column_stack(largest).clip(0, _ENDLESS), ahead, hold)


@inner
def look_along(fleet: Fleet, collector: Collector, pool: Record, places: Array) -> None:
    """Fill `ahead` for a route's places. The row of a depot, and the row after the last place, are empty."""
    by_weight = by_volume = 0.0
    for node in places:
        place = fleet.places[node]
        by_weight += (place.demand + place.pickup) / pool.full
        by_volume += (place.demand + place.pickup) * place.unit_volume / pool.full_volume
    ahead = collector.ahead
    ahead[len(places)] = 0
    for k in range(len(places) - 1, 0, -1):
        node = places[k]
        if node == places[0]:
            ahead[k] = 0
            continue
        place = fleet.places[node]
        share = place.unit_volume / pool.full_volume if by_volume > by_weight else 1 / pool.full
        stop = stop_load(np.float32(share * place.demand), np.float32(share * place.pickup))
        ahead[k, _DELIVERY], ahead[k, _PICKUP], ahead[k, _PEAK] = join_loads(stop, _load_in(ahead[k + 1]))
        ahead[k, _LARGEST_DELIVERY] = ahead[k + 1, _LARGEST_DELIVERY] + share * collector.largest[node, 0]
        ahead[k, _LARGEST_PICKUP] = ahead[k + 1, _LARGEST_PICKUP] + share * collector.largest[node, 1]
        ahead[k, _SHARE] = share


@inner
def _load_in(row: Array) -> Load:
    return row[_DELIVERY], row[_PICKUP], row[_PEAK]


@inner
def collect(
    fleet: Fleet,
    collector: Collector,
    pool: Record,
    stop: tuple[int, int],
    ways: tuple[Array, Array, float, float],
    drawn: Array,
) -> None:
    """Decide each day's detour before a stop, then deliver and collect. `stop` is its position and its place.

    `ways` are each day's threshold for a refill and the length of its detour, the amount of which the thresholds are a
    share, and the length of a round trip. A vehicle that comes from the depot has an infinite threshold.
    """
    position, node = stop
    limits, detours, limits_unit, round_trip = ways
    hold = collector.hold
    place = fleet.places[node]
    zero, one = np.float32(0), np.float32(1)
    here, rest = collector.ahead[position], collector.ahead[position + 1]
    share = here[_SHARE]
    ahead = _load_in(here)
    later = _load_in(rest), rest[_LARGEST_DELIVERY]
    largest_delivery, largest_pickup = here[_LARGEST_DELIVERY], here[_LARGEST_PICKUP]
    next_delivery = np.float32(share * place.demand / place.chance)
    next_pickup = np.float32(share * place.pickup / place.chance)
    loaded = goods_to_load(one, ahead, next_delivery, largest_delivery)
    limit_share = np.float32(share * limits_unit)
    space_limit = np.float32(share * collector.limits[pool.type, node] - SINGLE_TOLERANCE)
    if_cheaper = collector.if_cheaper[node]
    no_order = np.float32(0 if fleet.skipping else -1)
    for day in range(BLOCK):
        goods = hold[_GOODS + day]
        space = hold[_SPACE + day]
        limit = limits[day]
        demand = drawn[ORDERED + day]
        pickup = drawn[COLLECTED + day]
        in_view = space_in_view(space, min(goods, next_delivery), next_pickup, ahead, False)
        is_too_far = rules_out_detour(if_cheaper, detours[day], round_trip)
        refills = restocks(goods, min(limit * limit_share, largest_delivery - SINGLE_TOLERANCE))
        unloads = restocks(in_view, space_limit) & restocks(space, largest_pickup - SINGLE_TOLERANCE) & ~is_too_far
        restocked = (limit == np.inf) | refills | unloads

        aboard = loaded if restocked else goods
        free = one - loaded if restocked else space
        amounts = demand * share, pickup * share
        trips, goods_left, space_left = exchange(aboard, free, amounts, later, one, SINGLE_TOLERANCE)
        in_between = trips - one
        handled = min(amounts[0], aboard + in_between) + min(amounts[1], free + min(aboard, amounts[0]) + in_between)

        has_ordered = max(demand, pickup) > no_order
        hold[_GOODS + day] = goods_left if has_ordered else goods
        hold[_SPACE + day] = space_left if has_ordered else space
        hold[RESTOCKED + day] = one if restocked else zero
        hold[TRIPS + day] = trips
        hold[EARLIER_PARTS + day] = handled / share if trips > zero else zero
