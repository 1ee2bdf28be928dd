"""The plain model's short cut: vehicles never meet and time does not matter, so each stop serves many days at once."""

from functools import partial
from typing import NamedTuple

import numpy as np

from des.compiled.blocks import as_days, in_blocks
from des.compiled.tables import DISTANCE, TIME, legs_between
from des.itinerary import Itinerary, Stops
from des.results.days import Days, constant
from des.sampling.demands import BLOCK, Sampler, sample, sample_laws
from lrpsim_jit import Array, inner, kernel, uncompiled
from scenarios.model.instance import TOLERANCE
from scenarios.routes.restocking import refill_costs, visit

_VISITS_PER_BLOCK = 2_000_000  # bounds the memory for demands on large instances
_UNMEASURED = np.empty((0, 2, 2))


class _Daily(NamedTuple):
    """A value per day. `distance` and `working_time` are what the refills add, if they are measured."""

    failure: Array
    shipping: Array
    detours: Array
    round_trips: Array
    distance: Array
    working_time: Array


class _Counts(NamedTuple):
    routes: Array
    stops: Array
    depots: Array


def evaluate(itinerary: Itinerary, stream: int, first: int, count: int, workers: int = 1) -> Days:
    """Simulate replications `first` to `first + count - 1`."""
    scenario = itinerary.model.scenario
    design = itinerary.design
    stops = itinerary.stops
    sampler = itinerary.model.sampler
    capacity = float(scenario.instance.capacity)
    sizes = np.array([depot.size for depot in design.depots], dtype=np.float64)
    unit_costs = np.array([scenario.sites.unit_costs[depot.id] for depot in design.depots], dtype=np.float64)
    daily = _zeros(count)
    refills = _refill_lengths(itinerary)
    size = max(16, min(16 * BLOCK, _VISITS_PER_BLOCK // len(stops.customers)))

    def work(part: slice) -> _Counts:
        counts = _Counts(*(np.zeros(len(items), np.int64) for items in (design.routes, stops.customers, sizes)))
        block = _Daily(*(column[part] for column in daily))
        start = first + part.start
        if isinstance(sampler, Sampler):
            _draw_and_drive(sampler, int(stream), start, stops, refills, capacity, sizes, unit_costs, block, counts)
        else:
            demands = sample(sampler, int(stream), start, part.stop - part.start)
            drive(stops, refills, capacity, sizes, unit_costs, demands, block, counts)
        return counts

    counts = in_blocks(count, size, workers, work)
    measured = {name: column for name, column in daily._asdict().items() if name != "shipping" or unit_costs.any()}
    return as_days(itinerary, measured | _efforts(itinerary, daily, was_measured=len(refills) > 0), counts)


def _refill_lengths(itinerary: Itinerary) -> Array:
    """Return, by stop, the distance and the time that a detour and a round trip add.

    There are no rows if both follow from the cost, since measuring them slows the days by a tenth.
    """
    scenario = itinerary.model.scenario
    if scenario.instance.distance_cost and scenario.instance.travel.times is None:
        return _UNMEASURED
    legs = partial(legs_between, scenario)
    previous, customers, depots = itinerary.previous, itinerary.customers, itinerary.depots
    ways = legs(previous, depots), legs(previous, customers), legs(depots, customers), legs(customers, depots)
    return np.stack(uncompiled(refill_costs)(*ways), axis=1)


def _efforts(itinerary: Itinerary, daily: _Daily, was_measured: bool) -> dict[str, Array]:
    """Return each day's distance, working time and CO2. The first two are written into the arrays of `daily`."""
    scenario = itinerary.model.scenario
    distance = daily.distance
    working_time = daily.working_time
    if was_measured:
        last_stops = itinerary.trips[1:] - 1
        origins = np.r_[itinerary.previous, itinerary.customers[last_stops]]
        destinations = np.r_[itinerary.customers, itinerary.depots[last_stops]]
        planned = legs_between(scenario, origins, destinations).sum(axis=0)
        distance += planned[DISTANCE]
        working_time += planned[TIME]
    else:
        np.add(daily.failure, itinerary.planned["routing"], out=distance)
        distance /= scenario.instance.distance_cost
        np.divide(distance, scenario.speed, out=working_time)
    working_time += scenario.timing.service_times[itinerary.customers].sum()
    co2_per_distance = itinerary.vehicles[0].co2_per_distance
    co2 = co2_per_distance * distance if co2_per_distance else constant(0, len(distance))
    return {"distance": distance, "working_time": working_time, "co2": co2}


def costs_beyond_the_plan(itinerary: Itinerary, demands: Array) -> Array:
    """Return the recourse and shipping cost for each column of demands."""
    scenario = itinerary.model.scenario
    design = itinerary.design
    daily = _zeros(demands.shape[1])
    unit_costs = np.array([scenario.sites.unit_costs[depot.id] for depot in design.depots], dtype=np.float64)
    counts = _Counts(*(np.zeros(len(items), np.int64) for items in (design.routes, itinerary.customers, unit_costs)))
    capacity = float(scenario.instance.capacity)
    drive(itinerary.stops, _UNMEASURED, capacity, np.ones(len(unit_costs)), unit_costs, demands, daily, counts)
    return daily.failure + daily.shipping


def failure_by_route(itinerary: Itinerary, stream: int, first: int, count: int) -> Array:
    """Return each route's recourse cost, added up over these replications."""
    stops = itinerary.stops
    capacity = float(itinerary.model.scenario.instance.capacity)
    demands = sample(itinerary.model.sampler, int(stream), first, count)
    sums = []
    counts = _Counts(*(np.zeros(size, np.int64) for size in (1, len(stops.customers), 1)))
    for route in range(len(stops.homes)):
        alone = stops._replace(starts=stops.starts[route : route + 2], homes=np.zeros(1, np.int64))
        daily = _zeros(count)
        drive(alone, _UNMEASURED, capacity, np.ones(1), np.zeros(1), demands, daily, counts)
        sums.append(daily.failure.sum())
    return np.array(sums)


def _zeros(count: int) -> _Daily:
    counted = ("detours", "round_trips")
    return _Daily._make(np.zeros(count, np.float32 if name in counted else np.float64) for name in _Daily._fields)


@kernel
def _draw_and_drive(
    sampler: Sampler,
    stream: int,
    first: int,
    stops: Stops,
    refills: Array,
    capacity: float,
    sizes: Array,
    unit_costs: Array,
    daily: _Daily,
    counts: _Counts,
) -> None:
    """Draw and drive the days in blocks so small that their demands stay in the processor's cache."""
    for start in range(0, len(daily.failure), BLOCK):
        end = min(len(daily.failure), start + BLOCK)
        days = slice(start, end)
        part = _Daily(daily[0][days], daily[1][days], daily[2][days], daily[3][days], daily[4][days], daily[5][days])
        demands = sample_laws(sampler, stream, first + start, end - start)
        drive(stops, refills, capacity, sizes, unit_costs, demands, part, counts)


@kernel
def drive(
    stops: Stops,
    refills: Array,
    capacity: float,
    sizes: Array,
    unit_costs: Array,
    demands: Array,
    daily: _Daily,
    counts: _Counts,
) -> None:
    """Drive every route on every day of `demands`, adding to `daily` and `counts`. See `_refill_lengths` too."""
    days = demands.shape[1]
    load = np.empty(days)
    failed = np.empty(days)
    limits = np.empty(days)
    shipped = np.zeros((len(sizes), days))
    for route in range(len(stops.homes)):
        for day in range(days):
            load[day] = capacity
            failed[day] = 0.0
        for stop in range(stops.starts[route], stops.starts[route + 1]):
            demand = demands[stops.customers[stop]]
            from_home = shipped[stops.homes[route]]
            limit = stops.limits[stop]
            short = 0
            for day in range(days):
                from_home[day] += demand[day]
                short += (load[day] < limit) | (load[day] < demand[day])
            if short:
                _set_limits(stops, stop, load, limits)
                if len(refills):
                    _measure(refills[stop], capacity, demand, load, limits, daily)
                counts.stops[stop] += _visit(stops, stop, capacity, demand, load, limits, failed, daily)
            else:  # as at most stops
                for day in range(days):
                    load[day] -= demand[day]
        for day in range(days):
            counts.routes[route] += failed[day] > 0
    for depot in range(len(sizes)):
        overflows = 0
        size = sizes[depot] * (1 + TOLERANCE)
        unit_cost = unit_costs[depot]
        for day in range(days):
            overflows += shipped[depot, day] > size
        counts.depots[depot] += overflows
        if unit_cost:
            for day in range(days):
                daily.shipping[day] += unit_cost * shipped[depot, day]


@inner
def _set_limits(stops: Stops, stop: int, load: Array, limits: Array) -> None:
    """Give each day the stop's load threshold, or none if a controller says to drive on with that day's load."""
    limit = stops.limits[stop]
    for day in range(len(load)):
        limits[day] = limit
    for k in range(stops.lower_switches.shape[1]):
        switch = stops.lower_switches[stop, k]
        limit_below = limit if k % 2 else -np.inf
        for day in range(len(load)):
            limits[day] = limit_below if load[day] < switch else limits[day]


@inner
def _measure(refills: Array, capacity: float, demand: Array, load: Array, limits: Array, daily: _Daily) -> None:
    """Add the distance and the time of the refills that a visit is about to take."""
    detour_distance, detour_time = refills[0, DISTANCE], refills[0, TIME]
    round_trip_distance, round_trip_time = refills[1, DISTANCE], refills[1, TIME]
    for day in range(len(load)):
        restocked, trips, _ = visit(load[day], limits[day], demand[day], capacity, TOLERANCE)
        detour = 1.0 if restocked else 0.0
        daily.distance[day] += detour * detour_distance + trips * round_trip_distance
        daily.working_time[day] += detour * detour_time + trips * round_trip_time


@inner
def _visit(
    stops: Stops, stop: int, capacity: float, demand: Array, load: Array, limits: Array, failed: Array, daily: _Daily
) -> int:
    detour_cost = stops.detours[stop]
    round_trip_cost = stops.round_trips[stop]
    failures = 0
    for day in range(len(load)):
        restocked, trips, load[day] = visit(load[day], limits[day], demand[day], capacity, TOLERANCE)
        detour = 1.0 if restocked else 0.0
        daily.failure[day] += detour * detour_cost + trips * round_trip_cost
        daily.detours[day] += detour
        daily.round_trips[day] += trips
        failed[day] += detour + trips
        failures += detour + trips > 0
    return failures
