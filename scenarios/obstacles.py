"""Plain reasons why no design at all can be feasible."""

import math
from collections.abc import Iterator

import numpy as np

from lrpsim_jit import Array
from scenarios import limits
from scenarios.errors import refuse, some
from scenarios.feasibility import exceeds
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
    largest = trips * sum(p.number for p in scenario.fleet if scenario.limit_of(p.capacity) == scenario.route_limit)
    large = some(scenario.instance.customers[node].id for node in np.flatnonzero(scenario.whole_loads))
    if not scenario.fleet:
        yield "the problem is infeasible: there is no vehicle at any depot that can open"
    elif exceeds(total, carried):
        each = f"{trips} trips each" if trips > 1 else "one trip each (see the setting trips)"
        yield f"the problem is infeasible: demand is {total:g}, and all vehicles carry {carried:g} in {each}"
    elif whole > min(largest, limits.WHOLE_LOADS):
        most = f"the largest vehicles make {largest:g} trips" if whole > largest else "is the capacity in their unit?"
        yield f"customers need {whole:,.0f} whole loads of {scenario.route_limit:g}: {large}; {most}"


def _of_reach(scenario: Scenario) -> Iterator[str]:
    """With a matrix, a way through other places may be shorter than the direct one, so that proves nothing."""
    instance, travel = scenario.instance, scenario.instance.travel
    if scenario.plan_rules and travel.distances is None and travel.times is None:
        reached = np.zeros(len(instance.customers), dtype=bool)
        for depot in (depot for depot in instance.depots if depot.id not in scenario.force_closed):
            reached |= arrivals_from(scenario, depot.id) < math.inf
        if far := [instance.customers[node].id for node in np.flatnonzero(~reached)]:
            limit = "its capacity, max_distance, max_duration and its depot's hours"
            yield f"the problem is infeasible: no vehicle can serve these customers within {limit}: {some(far)}"


def arrivals_from(scenario: Scenario, depot: str) -> Array:
    """When a vehicle of this depot can be at each customer at best. Infinite where none can make the trip."""
    instance = scenario.instance
    home, everyone = np.array([instance.depot_nodes[depot]]), np.arange(len(instance.customers))
    (opens, closes, loading), (earliest, _, service) = scenario.hours[home[0]], scenario.hours[everyone].T
    out, back = scenario.travel_time(home, everyone) + loading, scenario.travel_time(everyone, home) + service
    end = np.maximum(opens + out, earliest) + back
    duration = out + back if scenario.plans_departures else end - opens
    distance, able = instance.distance(home, everyone) + instance.distance(everyone, home), np.zeros(len(out), bool)
    for pool in (pool for pool in scenario.fleet if pool.depot in (None, depot)):
        holds = np.minimum(scenario.nominal, scenario.route_limit) <= scenario.limit_of(pool.capacity) * (1 + 1e-9)
        able |= holds & (distance <= pool.max_distance * (1 + 1e-9)) & (duration <= pool.max_duration + ON_TIME)
    return np.where(able & (end <= closes + ON_TIME), opens + out, math.inf)
