"""Plain reasons why no design at all can be feasible."""

import math
from collections.abc import Iterator

import numpy as np

from lrpsim_jit import Array, uncompiled
from scenarios import limits
from scenarios.departures import breaks_within, outline
from scenarios.design import Route
from scenarios.errors import refuse, some
from scenarios.feasibility import exceeds, overrun_phrases, overruns
from scenarios.fleet import Pool
from scenarios.operations import ON_TIME
from scenarios.scenario import Scenario

_SLOWING = ("service_time_per_unit", "break_after", "speed_factor")


def obstacles(scenario: Scenario) -> Iterator[str]:
    """Those of the first kind that there is."""
    for kind in (_of_depots, _of_vehicles, _of_access, _of_reach):
        if found := list(kind(scenario)):
            yield from found
            return


def check_solvable(scenario: Scenario) -> None:
    refuse(obstacles(scenario))


def _of_depots(scenario: Scenario) -> Iterator[str]:
    sizes = {id_: offers[-1].capacity for id_, offers in scenario.offers.items() if id_ not in scenario.force_closed}
    (fewest, most), total = scenario.depot_range, float(scenario.nominal.sum())
    if len(sizes) < fewest:
        yield f"min_depots is {fewest}, and only {len(sizes)} can open" if sizes else "force_closed closes every depot"
        return
    room, demands = max(sizes.values()), _least_deliveries(scenario).tolist()
    chosen = sorted(sizes, key=lambda id_: (id_ not in scenario.force_open, -sizes[id_]))[:most]
    if large := [c.id for c, demand in zip(scenario.instance.customers, demands, strict=True) if exceeds(demand, room)]:
        yield f"customers demand more than the {room:g} that any depot holds: {some(large)}"
    elif exceeds(total, held := sum(sizes[id_] for id_ in chosen)):
        which = "all depots together" if len(chosen) == len(sizes) else f"with max_depots = {most} they"
        yield f"too little depot capacity: demand is {total:g}, and {which} hold {held:g}"


def _least_deliveries(scenario: Scenario) -> Array:
    """By customer, what comes from one depot however the order is split: all of it, or the smallest whole load.

    A morning's plan does not split an order for the depots' sake.
    """
    least = np.minimum(scenario.nominal, scenario.trip_limits)
    for pool in scenario.fleet if scenario.instance.splits_deliveries and not scenario.is_daily else ():
        least = np.minimum(least, np.where(scenario.access.for_pool(pool), np.inf, scenario.limits_for(pool)))
    return least


def _of_vehicles(scenario: Scenario) -> Iterator[str]:
    trips, total, whole = scenario.instance.trips, float(scenario.nominal.sum()), float(scenario.whole_loads.sum())
    carried = trips * sum(pool.number * scenario.limit_of(pool.capacity) for pool in scenario.fleet)
    large = some(scenario.instance.customers[node].id for node in np.flatnonzero(scenario.whole_loads))
    volume, stops = float(scenario.nominal @ scenario.instance.bulk), len(scenario.nominal) + whole
    room = trips * sum(pool.number * scenario.limit_of(pool.max_volume) for pool in scenario.fleet)
    most_stops = sum(pool.number * pool.max_stops for pool in scenario.fleet)
    each = f"{trips} trips each" if trips > 1 else "one trip each (see the setting trips)"
    if not scenario.fleet:
        yield "the problem is infeasible: there is no vehicle at any depot that can open"
    elif exceeds(total, carried):
        yield f"the problem is infeasible: demand is {total:g}, and all vehicles carry {carried:g} in {each}"
    elif exceeds(volume, room):
        yield f"the problem is infeasible: the volume is {volume:g}, and all vehicles hold {room:g} in {each}"
    elif stops > most_stops and not scenario.may_skip:
        yield f"the problem is infeasible: there are {stops:g} stops, and max_stops allows all vehicles {most_stops:g}"
    elif whole > limits.WHOLE_LOADS:
        needed = f"{whole:,.0f} whole loads of {scenario.trip_limits[scenario.whole_loads.argmax()]:g}"
        yield f"customers need {needed}: {large}; is the capacity in their unit?"


def _of_access(scenario: Scenario) -> Iterator[str]:
    instance, access = scenario.instance, scenario.access
    if not access.rules:
        return
    ids, depots = (
        np.array(list(instance.customer_nodes), object),
        [d for d in scenario.offers if d not in scenario.force_closed],
    )
    has_depot, has_both = np.zeros(len(ids), bool), np.zeros(len(ids), bool)
    for depot in depots:
        has_depot |= (served := ~access.for_depot(depot))
        for type_ in {pool.id for pool in scenario.fleet if pool.depot in (None, depot)}:
            has_both |= served & ~access.for_type(type_)
    is_tied = access.tied_to >= 0
    for unserved, reason in (
        (~has_depot & is_tied, "are tied to a depot that is in force_closed, or lie beyond its radius"),
        (~has_depot & ~is_tied, "lie beyond the radius of every depot that can open"),
        (has_depot & ~has_both, "have none of their allowed_vehicles at any depot that may serve them"),
    ):
        if unserved.any():
            yield f"the problem is infeasible: customers {reason}: {some(ids[unserved])}"
    needed = {instance.places[node].id for node in set(access.tied_to[is_tied].tolist())}
    if len(needed | set(scenario.force_open)) > scenario.depot_range[1]:
        yield f"customers are tied to the depots {some(sorted(needed))}, and max_depots is {scenario.max_depots}"
    for depot in sorted(needed):
        tied, size = access.tied_to == instance.depot_nodes[depot], scenario.offers[depot][-1].capacity
        if exceeds(load := float(scenario.nominal[tied].sum()), size):
            yield f"depot {depot!r} holds {size:g}, and the customers tied to it demand {load:g}: {some(ids[tied])}"


def _of_reach(scenario: Scenario) -> Iterator[str]:
    """With a matrix, a way through other places may be shorter than the direct one, so that proves nothing."""
    instance, travel = scenario.instance, scenario.instance.travel
    if scenario.plan_rules and travel.distances is None and travel.times is None:
        reached = scenario.skip_without_order & (scenario.order_chances <= scenario.allowed_over_limits)  # or may pass
        least = np.minimum(scenario.nominal, 0 if instance.splits_deliveries else scenario.trip_limits)
        for depot in (depot for depot in instance.depots if depot.id not in scenario.force_closed):
            if len(left := np.flatnonzero(~reached)):
                reached[left] = arrivals_from(scenario, depot.id, left, least[left]) < math.inf
        if far := [instance.customers[node].id for node in np.flatnonzero(~reached)]:
            limit = "its capacity, max_distance, max_duration and its depot's hours"
            yield f"the problem is infeasible: no vehicle can serve these customers within {limit}: {some(far)}"
            yield from _why_out_of_reach(scenario, far[0])


def _why_out_of_reach(scenario: Scenario, customer: str) -> Iterator[str]:
    """By the vehicle and the depot that come nearest."""
    depots = [depot.id for depot in scenario.instance.depots if depot.id not in scenario.force_closed]
    trips = [Route(d, (customer,), pool.id) for d in depots for pool in scenario.fleet if pool.depot in (None, d)]
    node = scenario.instance.customer_nodes[customer]
    load = [float(min(scenario.nominal[node], scenario.trip_limits[node]))]
    days = {trip: outline(scenario, trip, load) for trip in trips if not scenario.access.barred_on(trip)}
    best = min(days, key=lambda trip: sum(overruns(scenario, trip, days[trip]).values()))
    rules = [name for name in scenario.instance.vehicle_types[best.vehicle].rules if name in _SLOWING]
    slowed = f", with its {' and '.join(rules)}," if rules else ""
    for phrase in overrun_phrases(scenario, best, days[best]).values():
        yield f"a trip from depot {best.depot!r} to {customer!r} alone{slowed} {phrase}"


def arrivals_from(scenario: Scenario, depot: str, customers: Array, loads: Array) -> Array:
    """When a vehicle of this depot can be at these customers at best. Infinite where none can bring their loads."""
    instance = scenario.instance
    home = np.array([instance.depot_nodes[depot]])
    (opens, closes, loading), (earliest, _, service) = scenario.hours[home[0]], scenario.hours[customers].T
    there, back = scenario.travel_time(home, customers), scenario.travel_time(customers, home)
    distance = instance.distance(home, customers) + instance.distance(customers, home)
    arrivals = np.full(len(customers), math.inf)
    for pool in (pool for pool in scenario.fleet if pool.depot in (None, depot)):
        out, rest = loading + _with_breaks(pool, there), service + pool.service_time_per_unit * loads
        rest = rest + _with_breaks(pool, back)
        least = np.maximum(out + rest, loading + service + _with_breaks(pool, there + back))
        end = np.maximum(opens + least, earliest + rest)
        duration = least if scenario.plans_departures else end - opens
        able = (loads <= scenario.limits_for(pool, customers) * (1 + 1e-9)) & (end <= closes + ON_TIME)
        able &= (distance <= pool.max_distance * (1 + 1e-9)) & (duration <= pool.max_duration + ON_TIME)
        if scenario.access.rules:
            able &= ~(scenario.access.for_type(pool.id) | scenario.access.for_depot(depot))[customers]
        arrivals = np.where(able, np.minimum(arrivals, opens + out), arrivals)
    return arrivals


def _with_breaks(pool: Pool, times: Array) -> Array:
    driving = times * pool.pace
    return driving + pool.break_duration * uncompiled(breaks_within)(driving, pool.break_after)
