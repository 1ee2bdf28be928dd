"""The compiled engine: the plain model without events, a block of days at a time."""

import threading
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from des.itinerary import Itinerary, Stops
from des.results.days import COSTS, Days, constant
from des.sampling.demands import BLOCK, sample
from lrpsim_jit import Array, inner, kernel
from scenarios.instance import TOLERANCE

_VISITS_PER_BLOCK = 2_000_000  # bounds the memory for demands on large instances


class _Daily(NamedTuple):
    failure: Array
    shipping: Array
    detours: Array
    round_trips: Array


class _Counts(NamedTuple):
    routes: Array
    stops: Array
    depots: Array


def evaluate(itinerary: Itinerary, stream: int, first: int, count: int, workers: int = 1) -> Days:
    """Replications `first` to `first + count - 1`. The number of workers changes nothing but the time."""
    scenario, design, stops = itinerary.model.scenario, itinerary.design, itinerary.stops
    sampler, capacity = itinerary.model.sampler, float(scenario.instance.capacity)
    sizes = np.array([depot.size for depot in design.depots], dtype=np.float64)
    unit_costs = np.array([scenario.unit_costs[depot.id] for depot in design.depots], dtype=np.float64)
    daily = _Daily(np.zeros(count), np.zeros(count), np.zeros(count, np.float32), np.zeros(count, np.float32))
    block = max(16, min(4 * BLOCK, _VISITS_PER_BLOCK // len(stops.customers)))
    starts, stop = range(0, count, block), threading.Event()

    def work(share: range) -> _Counts:
        counts = _Counts(*(np.zeros(len(items), np.int64) for items in (design.routes, stops.customers, sizes)))
        for start in share:
            if stop.is_set():
                break
            demands = sample(sampler, int(stream), first + start, min(block, count - start))
            part = _Daily(*(column[start : start + block] for column in daily))
            drive(stops, capacity, sizes, unit_costs, demands, part, counts)
        return counts

    threads = min(workers, 1 + len(starts) // 8)
    if threads == 1:
        found = [work(starts)]
    else:
        with ThreadPoolExecutor(threads) as pool:
            try:
                found = list(pool.map(work, [starts[k::threads] for k in range(threads)]))
            finally:
                stop.set()  # after Ctrl-C
    routes, customers, depots = (np.sum(counts, axis=0).tolist() for counts in zip(*found, strict=True))
    columns = {name: constant(itinerary.planned.get(name, 0), count) for name in COSTS} | daily._asdict()
    columns["total"] = daily.failure + sum(itinerary.planned.values())
    if unit_costs.any():
        columns["total"] += daily.shipping
    else:
        columns["shipping"] = constant(0, count)
    visited = (customer for route in design.routes for customer in route.customers)
    overflows = {depot.id: days for depot, days in zip(design.depots, depots, strict=True)}
    return Days("compiled", columns, dict(enumerate(routes, 1)), dict(zip(visited, customers, strict=True)), overflows)


@kernel
def drive(
    stops: Stops, capacity: float, sizes: Array, unit_costs: Array, demands: Array, daily: _Daily, counts: _Counts
) -> None:
    """Drive every route on every day of `demands`, adding to `daily` and `counts`."""
    days = demands.shape[1]
    load, failed, shipped = np.empty(days), np.empty(days), np.zeros((len(sizes), days))
    for route in range(len(stops.homes)):
        for day in range(days):
            load[day], failed[day] = capacity, 0.0
        for stop in range(stops.starts[route], stops.starts[route + 1]):
            demand, from_home = demands[stops.customers[stop]], shipped[stops.homes[route]]
            counts.stops[stop] += _visit(stops, stop, capacity, demand, load, failed, daily)
            for day in range(days):
                from_home[day] += demand[day]
        for day in range(days):
            counts.routes[route] += failed[day] > 0
    for depot in range(len(sizes)):
        overflows, size, unit_cost = 0, sizes[depot] * (1 + TOLERANCE), unit_costs[depot]
        for day in range(days):
            overflows += shipped[depot, day] > size
        counts.depots[depot] += overflows
        if unit_cost:
            for day in range(days):
                daily.shipping[day] += unit_cost * shipped[depot, day]


@inner
def _visit(stops: Stops, stop: int, capacity: float, demand: Array, load: Array, failed: Array, daily: _Daily) -> int:
    limit, detour_cost, round_trip_cost = stops.limits[stop], stops.detours[stop], stops.round_trips[stop]
    failures, per_load = 0, 1 / capacity
    for day in range(len(load)):
        detour = 1.0 if load[day] < limit else 0.0
        aboard = capacity if detour else load[day]
        trips = max(0.0, np.ceil((demand[day] - aboard) * per_load - TOLERANCE))
        load[day] = max(0.0, aboard + trips * capacity - demand[day])
        daily.failure[day] += detour * detour_cost + trips * round_trip_cost
        daily.detours[day] += detour
        daily.round_trips[day] += trips
        failed[day] += detour + trips
        failures += detour + trips > 0
    return failures
