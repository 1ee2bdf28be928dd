"""Plain reasons why no design at all can be feasible."""

import math
from collections.abc import Iterator

import numpy as np

from lrpsim_jit import Array
from scenarios import limits
from scenarios.departures import outline
from scenarios.design import Route
from scenarios.errors import refuse, some
from scenarios.feasibility import exceeds, overrun_phrases, overruns
from scenarios.operations import ON_TIME
from scenarios.scenario import Scenario


def obstacles(scenario: Scenario) -> Iterator[str]:
    """Those of the first kind that there is."""
    for kind in (_of_depots, _of_vehicles, _of_reach):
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
    room, demands = max(sizes.values()), np.minimum(scenario.nominal, scenario.route_limit).tolist()
    chosen = sorted(sizes, key=lambda id_: (id_ not in scenario.force_open, -sizes[id_]))[:most]
    if large := [c.id for c, demand in zip(scenario.instance.customers, demands, strict=True) if exceeds(demand, room)]:
        yield f"customers demand more than the {room:g} that any depot holds: {some(large)}"
    elif exceeds(total, held := sum(sizes[id_] for id_ in chosen)):
        which = "all depots together" if len(chosen) == len(sizes) else f"with max_depots = {most} they"
        yield f"too little depot capacity: demand is {total:g}, and {which} hold {held:g}"


def _of_vehicles(scenario: Scenario) -> Iterator[str]:
    trips, total, whole = scenario.instance.trips, float(scenario.nominal.sum()), float(scenario.whole_loads.sum())
    carried = trips * sum(pool.number * scenario.limit_of(pool.capacity) for pool in scenario.fleet)
    large = some(scenario.instance.customers[node].id for node in np.flatnonzero(scenario.whole_loads))
    if not scenario.fleet:
        yield "the problem is infeasible: there is no vehicle at any depot that can open"
    elif exceeds(total, carried):
        each = f"{trips} trips each" if trips > 1 else "one trip each (see the setting trips)"
        yield f"the problem is infeasible: demand is {total:g}, and all vehicles carry {carried:g} in {each}"
    elif whole > limits.WHOLE_LOADS:
        needed = f"{whole:,.0f} whole loads of {scenario.route_limit:g}"
        yield f"customers need {needed}: {large}; is the capacity in their unit?"


def _of_reach(scenario: Scenario) -> Iterator[str]:
    """With a matrix, a way through other places may be shorter than the direct one, so that proves nothing."""
    instance, travel = scenario.instance, scenario.instance.travel
    if scenario.plan_rules and travel.distances is None and travel.times is None:
        everyone = np.arange(len(instance.customers))
        reached = scenario.skip_without_order & (scenario.order_chances <= scenario.allowed_over_limits)  # or may pass
        least = np.minimum(scenario.nominal, 0 if instance.splits_deliveries else scenario.route_limit)
        for depot in (depot for depot in instance.depots if depot.id not in scenario.force_closed):
            reached |= arrivals_from(scenario, depot.id, everyone, least) < math.inf
        if far := [instance.customers[node].id for node in np.flatnonzero(~reached)]:
            limit = "its capacity, max_distance, max_duration and its depot's hours"
            yield f"the problem is infeasible: no vehicle can serve these customers within {limit}: {some(far)}"
            yield from _why_out_of_reach(scenario, far[0])


def _why_out_of_reach(scenario: Scenario, customer: str) -> Iterator[str]:
    """By the vehicle and the depot that come nearest."""
    depots = [depot.id for depot in scenario.instance.depots if depot.id not in scenario.force_closed]
    trips = [Route(d, (customer,), pool.id) for d in depots for pool in scenario.fleet if pool.depot in (None, d)]
    best = min(trips, key=lambda trip: sum(overruns(scenario, trip, outline(scenario, trip)).values()))
    for phrase in overrun_phrases(scenario, best, outline(scenario, best)).values():
        yield f"a trip from depot {best.depot!r} to {customer!r} alone {phrase}"


def arrivals_from(scenario: Scenario, depot: str, customers: Array, loads: Array) -> Array:
    """When a vehicle of this depot can be at these customers at best. Infinite where none can bring their loads."""
    instance = scenario.instance
    home = np.array([instance.depot_nodes[depot]])
    (opens, closes, loading), (earliest, _, service) = scenario.hours[home[0]], scenario.hours[customers].T
    out, back = scenario.travel_time(home, customers) + loading, scenario.travel_time(customers, home) + service
    end = np.maximum(opens + out, earliest) + back
    duration = out + back if scenario.plans_departures else end - opens
    distance, able = instance.distance(home, customers) + instance.distance(customers, home), np.zeros(len(out), bool)
    for pool in (pool for pool in scenario.fleet if pool.depot in (None, depot)):
        holds = loads <= scenario.limit_of(pool.capacity) * (1 + 1e-9)
        able |= holds & (distance <= pool.max_distance * (1 + 1e-9)) & (duration <= pool.max_duration + ON_TIME)
    return np.where(able & (end <= closes + ON_TIME), opens + out, math.inf)
