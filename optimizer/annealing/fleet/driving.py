"""Driving one route on a block of sampled days, all at once.

Its rows lie in one flat array at fixed distances, so that the compiler sees that they cannot overlap, and vectorises.
"""

from typing import NamedTuple

import numpy as np

from des.compiled.step import SINGLE_TOLERANCE, visit
from des.policies.thresholds import CHEAPER
from lrpsim_jit import Array, Record, inner
from optimizer.annealing.fleet.sampled_days import ARRIVING, BLOCK, LEAVING, ORDERED, SERVING
from optimizer.annealing.plain.pricing import add_up
from optimizer.problem.fleet import Fleet

LEG, DRIVE, DETOUR, AWAY, LIMIT = range(5)
"""The rows of `ways`: getting to the next stop, from each stop before it."""
_LEG, _DRIVE, _DETOUR, _AWAY, _LIMIT, _LOAD, _COST, _CLOCK, _LAST, _OUT = range(0, 10 * BLOCK, BLOCK)
"""Where the rows of `days` begin: those of `ways` as each day has them, the vehicle, its last stop on this trip (0 for
none), and whether it is out."""


class Driver(NamedTuple):
    """`limits` go by type of vehicle and customer, and `late_cost` is that on sampled days. The rest is for work."""

    late_cost: float
    limits: Array
    if_cheaper: Array
    ways: Array
    days: Array

    def for_one_run(self) -> "Driver":
        return self._replace(ways=self.ways.copy(), days=self.days.copy())


def new_driver(late_cost: float, limits: Array, if_cheaper: Array, longest: int) -> Driver:
    room = np.zeros((LIMIT + 1, longest), np.float32), np.zeros(_OUT + BLOCK, np.float32)
    return Driver(float(late_cost), limits.astype(np.float32), if_cheaper, *room)


@inner
def drive(
    f: Fleet,
    driver: Driver,
    pool: Record,
    places: Array,
    samples: Array,
    mishaps: tuple[Array, Array],
    times: tuple[float, float],
) -> float:
    """What a block's days cost beyond the plan, in all.

    `mishaps` are each day's delay in the morning and its repairs. `times` are when it is loaded, and due home.
    """
    days, opener, depot, (delays, repairs) = driver.days, 0, places[0], mishaps
    loaded, due = np.float32(times[0]), np.float32(times[1])
    for day in range(BLOCK):
        days[_COST + day], days[_CLOCK + day], days[_OUT + day], days[_LAST + day] = 0, loaded + delays[day], 0, 0
    for k in range(1, len(places)):
        if k == (len(places) + 1) // 2:
            for day in range(BLOCK):
                days[_CLOCK + day] += repairs[day]
        nearest = k - opener - 1
        for back in range(0 if f.skipping else nearest, nearest + 1):
            origin = places[opener + back]
            _set_way(f, driver, pool, depot, origin, places[k], back, opener == 0 and origin == depot)
        _spread_ways(f, driver, nearest)
        planned = driver.ways[LEG, nearest]
        if places[k] != depot:
            _serve(f, driver, pool, depot, places[k], samples[places[k]], np.float32(k - opener), planned)
        else:
            _return(days, samples[places[k - 1]], planned)
            opener = k
    overtime_cost, saved = np.float32(f.overtime_cost), np.float32(-pool.cost)
    for day in range(BLOCK):
        overtime = overtime_cost * max(np.float32(0), days[_CLOCK + day] - due)
        days[_COST + day] += overtime if days[_OUT + day] else saved
    return add_up(days[_COST : _COST + BLOCK])


@inner
def _set_way(
    f: Fleet, driver: Driver, pool: Record, depot: int, origin: int, stop: int, column: int, is_loaded: bool
) -> None:
    """From the depot, a vehicle always restocks first, at no cost but the time, unless it `is_loaded` already."""
    ways, leg, outward = driver.ways, f.distance[origin, stop], f.distance[depot, stop]
    detour, loading = f.distance[origin, depot] + outward - leg, 0.0 if is_loaded else f.places[depot].service
    ways[LEG, column], ways[DRIVE, column] = pool.rate * leg, f.pace * f.travel[origin, stop]
    ways[DETOUR, column], ways[AWAY, column] = pool.rate * detour, f.pace * f.travel[origin, depot] + loading
    if stop == depot or origin == depot:
        ways[LIMIT, column] = np.inf
    else:
        never = driver.if_cheaper[stop] and detour >= CHEAPER * (outward + f.distance[stop, depot])
        ways[LIMIT, column] = -np.inf if never else driver.limits[pool.type, stop] / pool.full


@inner
def _spread_ways(f: Fleet, driver: Driver, nearest: int) -> None:
    """Give each day the way from its own last stop."""
    days = driver.days
    for row in range(LIMIT + 1):
        way, by_day = driver.ways[row], days[row * BLOCK :]
        if f.skipping:
            for day in range(BLOCK):
                by_day[day] = way[np.uint32(days[_LAST + day])]
        else:
            for_all = way[nearest]
            for day in range(BLOCK):
                by_day[day] = for_all


@inner
def _serve(
    f: Fleet, driver: Driver, pool: Record, depot: int, stop: int, drawn: Array, here: np.float32, planned: np.float32
) -> None:
    days, place, zero, one = driver.days, f.places[stop], np.float32(0), np.float32(1)
    outward, homeward = np.float32(f.pace * f.travel[depot, stop]), np.float32(f.pace * f.travel[stop, depot])
    trip = np.float32(pool.rate * (f.distance[depot, stop] + f.distance[stop, depot]))
    refill, late_cost = np.float32(f.places[depot].service), np.float32(driver.late_cost)
    earliest, latest = np.float32(place.earliest), np.float32(place.latest)
    per_load, least = np.float32(1 / pool.full), np.float32(0 if f.skipping else -1)
    for day in range(BLOCK):
        load, clock, last, demand = days[_LOAD + day], days[_CLOCK + day], days[_LAST + day], drawn[ORDERED + day]
        direct, away, detour = days[_DRIVE + day], days[_AWAY + day], days[_DETOUR + day]
        restocked, trips, left = visit(load, days[_LIMIT + day], demand * per_load, one, SINGLE_TOLERANCE)
        arrival = clock + (away if restocked else zero) + (outward if restocked else direct) * drawn[ARRIVING + day]
        served = max(arrival, earliest) + trips * (homeward * drawn[LEAVING + day] + refill + outward)
        spent = (
            days[_LEG + day] + (detour if restocked else zero) + trips * trip + late_cost * max(zero, served - latest)
        )
        has_ordered, done = demand > least, served + drawn[SERVING + day]
        days[_COST + day] += (spent if has_ordered else zero) - planned
        days[_LOAD + day] = left if has_ordered else load
        days[_CLOCK + day] = done if has_ordered else clock
        days[_LAST + day] = here if has_ordered else last


@inner
def _return(days: Array, drawn: Array, planned: np.float32) -> None:
    for day in range(BLOCK):
        days[_COST + day] += days[_LEG + day] - planned
        days[_CLOCK + day] += days[_DRIVE + day] * drawn[LEAVING + day]
        days[_OUT + day] += days[_LAST + day]
        days[_LAST + day] = 0
