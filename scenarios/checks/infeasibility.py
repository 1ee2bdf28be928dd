"""Reasons why no design can be feasible, as far as they show without a search."""

import math
from collections.abc import Iterator

import numpy as np

from lrpsim_jit import Array, uncompiled
from scenarios.checks.one_day import check_one_day
from scenarios.checks.oversize import exceeded_limits
from scenarios.errors import refuse, some
from scenarios.model.design import Route
from scenarios.model.fleet import Pool
from scenarios.model.operations import ON_TIME
from scenarios.model.scenario import Scenario
from scenarios.model.variants import without_idle_customers
from scenarios.routes.clock import break_count, latest_end, service_duration, service_start
from scenarios.routes.departures import outline
from scenarios.routes.feasibility import exceeds
from scenarios.routes.speeds import leg_duration
from scenarios.routes.violations import LIMIT_NAMES, at_level, day_violations

_SLOWING = ("service_time_per_unit", "break_after", "speed_factor")


def obstacles(scenario: Scenario) -> Iterator[str]:
    """Describe the reasons of the first kind that applies: settings, depots, vehicles, access or reach."""
    found = [*exceeded_limits(scenario), *_beyond_credibility(scenario)]
    served = without_idle_customers(scenario)
    for kind in (_of_depots, _of_vehicles, _of_access, _of_reach):
        found = found or list(kind(served))
    yield from found


def check_solvable(scenario: Scenario) -> None:
    """Raise InputError if the scenario is too large, or if it is clear that no design can be feasible."""
    check_one_day(scenario.instance)
    refuse(obstacles(scenario))


def _beyond_credibility(scenario: Scenario) -> Iterator[str]:
    """Name the rules that depend on the real orders, which a search for the least planned cost does not know."""
    if not scenario.plans_by_credibility:
        return
    rules = {
        "service_level": scenario.service_level,
        "skip_without_order": scenario.skip_without_order,
        "operations.stock": scenario.operations.stock is not None,
        "service_time_per_unit": any(pool.service_time_per_unit for pool in scenario.fleet),
        "a unit_cost that differs between depots": len(set(scenario.sites.unit_costs.values())) > 1,
    }
    for name in (name for name, applies in rules.items() if applies):
        yield (
            f"A search with {scenario.credibility_names} cannot plan for {name}, which depends on the real orders. "
            "Remove one of the two. You can still simulate the design with both."
        )


def _of_depots(scenario: Scenario) -> Iterator[str]:
    sizes = {id_: offers[-1].capacity for id_, offers in scenario.offers.items() if id_ not in scenario.force_closed}
    fewest, most = scenario.sites.depot_range
    if not sizes:
        yield "force_closed closes every depot. Take at least one depot out of force_closed."
        return
    if len(sizes) < fewest:
        yield (
            f"min_depots is {fewest}, and only {len(sizes)} of the depots can open. "
            "Lower min_depots, or allow more depots to open."
        )
        return
    largest = max(sizes.values())
    level = at_level(scenario, "depot_credibility")
    if scenario.ordering.has_pickups:
        level += " (a customer counts with its demand or its pickup, whichever is larger)"
    demands = _least_deliveries(scenario).tolist()
    too_large = [c.id for c, need in zip(scenario.instance.customers, demands, strict=True) if exceeds(need, largest)]
    if too_large:
        yield (
            f"The largest depot has a capacity of {largest:g}, and these customers each need more{level}: "
            f"{some(too_large)}. "
            f"Raise a depot's capacity to at least {max(demands):g}, or check the unit of the demands."
        )
        return
    chosen = sorted(sizes, key=lambda id_: (id_ not in scenario.force_open, -sizes[id_]))[:most]
    total = float(scenario.depot_demands.sum())
    held = sum(sizes[id_] for id_ in chosen)
    if exceeds(total, held):
        may_all_open = len(chosen) == len(sizes)
        which = "all depots that can open" if may_all_open else f"with max_depots = {most} the depots"
        remedy = "add a depot" if may_all_open else "raise max_depots"
        yield (
            f"There is too little depot capacity. The total demand is {total:g}{level}, and {which} hold {held:g}. "
            f"Raise the depots' capacity by {total - held:g}, or {remedy}."
        )


def _least_deliveries(scenario: Scenario) -> Array:
    """By customer, what comes from one depot however the order is split: all of it, or the smallest whole load.

    Under daily routes, the depots may share an order in loads of any size.
    """
    if scenario.is_daily and scenario.instance.splits_deliveries:
        return np.zeros(len(scenario.nominal))
    least = np.minimum(scenario.depot_demands, scenario.capacities.trip_limits)
    for pool in scenario.fleet if scenario.instance.splits_deliveries else ():
        least = np.minimum(
            least, np.where(scenario.access.for_pool(pool), np.inf, scenario.capacities.limits_for(pool))
        )
    return least


def _of_vehicles(scenario: Scenario) -> Iterator[str]:
    trips = scenario.instance.trips
    in_trips = f"in {trips} trips each" if trips > 1 else "in one trip each"
    level = at_level(scenario, "credibility")
    demand = float(scenario.route_demands.sum())
    carried = trips * sum(pool.number * scenario.capacities.limit_of(pool.capacity) for pool in scenario.fleet)
    collected = float(scenario.route_pickups.sum())
    volume = max(float(one @ scenario.instance.unit_volume) for one in (scenario.route_demands, scenario.route_pickups))
    room = trips * sum(pool.number * scenario.capacities.limit_of(pool.max_volume) for pool in scenario.fleet)
    stops = len(scenario.nominal) + float(scenario.capacities.full_loads.sum())
    most_stops = sum(pool.number * pool.max_stops for pool in scenario.fleet)
    if not scenario.fleet:
        yield (
            "There is no vehicle at any depot that can open. "
            "Check the columns count and depot in the table of vehicles, and the setting force_closed."
        )
    elif exceeds(max(demand, collected), carried):
        total = f"The total demand is {demand:g}" if demand >= collected else f"The pickups add up to {collected:g}"
        yield (
            f"The fleet is too small. {total}{level}, and all vehicles carry {carried:g} "
            f"{in_trips}. Raise the vehicles' count or capacity, or the setting trips."
        )
    elif exceeds(volume, room):
        yield (
            f"The fleet is too small. The total volume is {volume:g}{level}, and all vehicles hold {room:g} "
            f"{in_trips}. Raise the vehicles' count or max_volume, or the setting trips."
        )
    elif stops > most_stops and not scenario.traits.may_skip:
        yield (
            f"There are {stops:g} stops to make, and max_stops allows all vehicles together {most_stops:g}. "
            "Raise max_stops or the vehicles' count."
        )


def _of_access(scenario: Scenario) -> Iterator[str]:
    if scenario.access.rules:
        yield from _barred_customers(scenario)
        yield from _of_tied_customers(scenario)


def _barred_customers(scenario: Scenario) -> Iterator[str]:
    access = scenario.access
    ids = np.array(list(scenario.instance.customer_nodes), object)
    has_depot = np.zeros(len(ids), bool)
    has_vehicle = np.zeros(len(ids), bool)
    for depot in (depot for depot in scenario.offers if depot not in scenario.force_closed):
        served = ~access.for_depot(depot)
        has_depot |= served
        for type_ in {pool.id for pool in scenario.fleet if pool.depot in (None, depot)}:
            has_vehicle |= served & ~access.for_type(type_)
    is_tied = access.tied_to >= 0
    for barred, reason, remedy in (
        (
            ~has_depot & is_tied,
            "are tied to a depot that is in force_closed, or lie beyond that depot's radius",
            "Change their column depot, or let that depot serve them",
        ),
        (
            ~has_depot & ~is_tied,
            "lie beyond the radius of every depot that can open",
            "Raise a depot's radius, or add a depot near them",
        ),
        (
            has_depot & ~has_vehicle,
            "have none of their allowed_vehicles at any depot that may serve them",
            "Allow them another vehicle, or base an allowed vehicle at such a depot",
        ),
    ):
        if barred.any():
            yield f"These customers {reason}: {some(ids[barred])}. {remedy}."


def _of_tied_customers(scenario: Scenario) -> Iterator[str]:
    instance = scenario.instance
    ids = np.array(list(instance.customer_nodes), object)
    needed = sorted({customer.depot for customer in instance.customers if customer.depot is not None})
    must_open = sorted({*needed, *scenario.force_open})
    if len(must_open) > scenario.sites.depot_range[1]:
        yield (
            f"The customers' column depot and force_open require the depots {some(must_open)}, and max_depots is "
            f"{scenario.max_depots}. Raise max_depots to {len(must_open)}, or tie fewer customers to a depot."
        )
    for depot in needed:
        is_tied = scenario.access.tied_to == instance.depot_nodes[depot]
        size = scenario.offers[depot][-1].capacity
        load = float(scenario.depot_demands[is_tied].sum())
        if exceeds(load, size):
            yield (
                f"Depot {depot!r} holds {size:g}, and the customers tied to it need {load:g}"
                f"{at_level(scenario, 'depot_credibility')}: {some(ids[is_tied])}. "
                f"Raise its capacity by {load - size:g}, or tie fewer customers to it."
            )


def _of_reach(scenario: Scenario) -> Iterator[str]:
    """Name the customers whom no vehicle can serve within its limits, even on a trip of their own."""
    instance = scenario.instance
    if not scenario.traits.plan_rules or _has_matrix(scenario):
        return
    # A customer who seldom orders may break a limit on those few days.
    reached = scenario.skip_without_order & (scenario.ordering.order_chances <= scenario.allowed_over_limits)
    least = np.minimum(
        scenario.capacities.route_demands, 0 if instance.splits_deliveries else scenario.capacities.trip_limits
    )
    for depot in (depot for depot in instance.depots if depot.id not in scenario.force_closed):
        left = np.flatnonzero(~reached)
        if len(left):
            reached[left] = arrivals_from(scenario, depot.id, left, least[left]) < math.inf
    far = [instance.customers[node].id for node in np.flatnonzero(~reached)]
    if far:
        yield f"No vehicle can serve these customers within its limits: {some(far)}. {_why_far(scenario, far[0])}"


def missed_time_windows(scenario: Scenario) -> Iterator[str]:
    """Warn of the customers whom every vehicle reaches too late, even on a trip of their own."""
    if _has_matrix(scenario):
        return
    instance = scenario.instance
    latest = scenario.timing.hours[: len(instance.customers), 1]
    soonest = np.full(len(latest), math.inf)
    left = np.flatnonzero(np.isfinite(latest) & ~scenario.ordering.is_idle)
    for depot in (depot for depot in instance.depots if depot.id not in scenario.force_closed):
        if len(left):
            soonest[left] = np.minimum(soonest[left], arrivals_from(scenario, depot.id, left, np.zeros(len(left))))
            left = left[soonest[left] > latest[left] + ON_TIME]
    if late := [instance.customers[node].id for node in left if soonest[node] < math.inf]:
        yield (
            f"No vehicle can reach these customers before their last time window closes: {some(late)}. "
            "Check their time windows, the speed, and when the depots and the vehicles begin their day."
        )


def _has_matrix(scenario: Scenario) -> bool:
    """Tell whether a way through other places may be shorter than the direct one, which then proves nothing."""
    travel = scenario.instance.travel
    return travel.distances is not None or travel.times is not None


def _why_far(scenario: Scenario, customer: str) -> str:
    """Say which limits a trip to this customer breaks, from the depot and with the vehicle that come closest."""
    depots = [depot.id for depot in scenario.instance.depots if depot.id not in scenario.force_closed]
    trips = [Route(d, (customer,), pool.id) for d in depots for pool in scenario.fleet if pool.depot in (None, d)]
    node = scenario.instance.customer_nodes[customer]
    load = [float(min(scenario.capacities.route_demands[node], scenario.capacities.trip_limits[node]))]
    days = {trip: outline(scenario, trip, load) for trip in trips if not scenario.access.barred_on(trip)}
    best = min(days, key=lambda trip: sum(found.excess for found in day_violations(scenario, trip, days[trip])))
    phrases = {found.limit: found.statement for found in day_violations(scenario, best, days[best])}
    if not phrases:
        return f"The vehicles that can reach {customer!r} are too small for its demand. Raise their capacity."
    rules = [name for name in scenario.instance.vehicle_types[best.vehicle].rules if name in _SLOWING]
    rules += ["speed_profile"] if scenario.timing.slowest_factor < 1 else []
    slowed = f", with its {' and '.join(rules)}," if rules else ""
    settings = " and ".join(LIMIT_NAMES.get(limit, limit) for limit in phrases)
    return (
        f"A trip from depot {best.depot!r} to {customer!r} alone{slowed} {', and '.join(phrases.values())}. "
        f"Extend {settings}, or add a depot closer to these customers."
    )


def arrivals_from(scenario: Scenario, depot: str, customers: Array, loads: Array) -> Array:
    """Return the earliest arrival from a depot at each customer. It is infinite where no vehicle can serve.

    All times are lower bounds. Apart from the arrival, they assume the day's highest speed.
    """
    instance = scenario.instance
    home = np.array([instance.depot_nodes[depot]])
    depot_opens, depot_closes, loading = scenario.timing.hours[home[0]]
    _, _, service = scenario.timing.hours[customers].T
    there = scenario.timing.travel_time(home, customers) / scenario.timing.fastest_factor
    way_back = scenario.timing.travel_time(customers, home) / scenario.timing.fastest_factor
    arrivals = np.full(len(customers), math.inf)
    for pool in (pool for pool in scenario.fleet if pool.depot in (None, depot)):
        opens = max(depot_opens, pool.earliest)
        closes = uncompiled(latest_end)(depot_closes, pool.latest, pool.return_to_depot)
        back = way_back * pool.return_to_depot
        distance = instance.distance(home, customers) + instance.distance(customers, home) * pool.return_to_depot
        until_arrival = loading + _with_breaks(pool, there)
        until_home = uncompiled(service_duration)(service, pool.service_time_per_unit, loads) + _with_breaks(pool, back)
        # Service never counts as a break, but a wait may, so these are lower bounds.
        least = np.maximum(until_arrival + until_home, loading + service + _with_breaks(pool, there + back))
        arrival = opens + until_arrival
        if scenario.timing.has_speed_profile:
            base_times = there * scenario.timing.fastest_factor * pool.pace
            arrival = np.maximum(arrival, _ends_of_legs(scenario, opens + loading, base_times))
        served = uncompiled(service_start, elementwise=True)(arrival, _openings(scenario, customers, arrival))
        end = np.maximum(opens + least, served + until_home)
        duration = least if scenario.timing.plans_departures else end - opens
        able = (loads <= scenario.capacities.limits_for(pool, customers) * (1 + 1e-9)) & (end <= closes + ON_TIME)
        able &= (distance <= pool.max_distance * (1 + 1e-9)) & (duration <= pool.max_duration + ON_TIME)
        if scenario.access.rules:
            able &= ~(scenario.access.for_type(pool.id) | scenario.access.for_depot(depot))[customers]
        arrivals = np.where(able, np.minimum(arrivals, arrival), arrivals)
    return arrivals


def _ends_of_legs(scenario: Scenario, departure: float, base_times: Array) -> Array:
    """Return when legs end that begin at the same time, under the speed profile."""
    periods = scenario.timing.speed_periods.tolist()
    duration = uncompiled(leg_duration)
    return departure + np.array([duration(periods, departure, base_time) for base_time in base_times.tolist()])


def _openings(scenario: Scenario, customers: Array, arrivals: Array) -> Array:
    """Return when each customer's first time window opens that is not over on arrival, or else the last."""
    closes, reopens = scenario.timing.gaps[customers].T
    reopenings = np.where(arrivals - closes > ON_TIME, reopens, 0.0)
    return np.maximum(scenario.timing.hours[customers, 0], reopenings.max(axis=0, initial=0.0))


def _with_breaks(pool: Pool, times: Array) -> Array:
    """Return how long a vehicle of this pool takes for these travel times, if its driver starts rested."""
    driving = times * pool.pace
    return driving + pool.break_duration * uncompiled(break_count, elementwise=True)(driving, pool.break_after)
