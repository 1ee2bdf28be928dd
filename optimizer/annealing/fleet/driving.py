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
_LEG, _DRIVE, _DETOUR, _AWAY, _LIMIT, _LOAD, _DRIVEN, _CLOCK, _LAST, _OUT, _PENALTY = range(0, 11 * BLOCK, BLOCK)
"""Where the rows of `days` begin: those of `ways` as each day has them, the vehicle, its last stop on this trip (0 for
none), whether it is out, and what its lateness costs."""
_ON_TIME = np.float32(1e-3)  # what single precision may add to a time
_TRACE = 1e-20  # a cost that only shows that a day was late


class Driver(NamedTuple):
    """`limits` go by type of vehicle and customer. `ways` and `days` are for work.

    On sampled days, a late delivery costs `miss_cost`, and `late_cost` for each unit of time.
    """

    late_cost: float
    miss_cost: float
    limits: Array
    if_cheaper: Array
    ways: Array
    days: Array

    def for_one_run(self) -> "Driver":
        return self._replace(ways=self.ways.copy(), days=self.days.copy())


def new_driver(late_cost: float, limits: Array, if_cheaper: Array, longest: int) -> Driver:
    room = np.zeros((LIMIT + 1, longest), np.float32), np.zeros(_PENALTY + BLOCK, np.float32)
    return Driver(float(late_cost), _TRACE, limits.astype(np.float32), if_cheaper, *room)


@inner
def drive(
    f: Fleet, driver: Driver, pool: Record, places: Array, samples: Array, mishaps: tuple[Array, Array], loaded: float
) -> None:
    """`mishaps` are each day's delay in the morning and its repairs. It is `loaded` then but for the delay."""
    days, opener, depot, (delays, repairs) = driver.days, 0, places[0], mishaps
    for day in range(BLOCK):
        days[_CLOCK + day] = np.float32(loaded) + delays[day]
        days[_DRIVEN + day] = days[_OUT + day] = days[_LAST + day] = days[_PENALTY + day] = 0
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


@inner
def days_over(driver: Driver, spare_distance: float, last_return: float) -> int:
    """How many of the days just driven went beyond a limit, or missed a window that has no price."""
    days, count, is_hard = driver.days, 0, driver.late_cost == 0
    for day in range(BLOCK):
        is_over = (days[_DRIVEN + day] > spare_distance) | (days[_CLOCK + day] > last_return)
        count += (is_over | (is_hard & (days[_PENALTY + day] > 0))) & (days[_OUT + day] > 0)
    return count


@inner
def days_cost(f: Fleet, driver: Driver, pool: Record, due: float) -> float:
    """What those days cost beyond the plan, in all. Overtime begins when the vehicle is `due` home."""
    days, rate, overtime_cost, saved = (
        driver.days,
        np.float32(pool.rate),
        np.float32(f.overtime_cost),
        np.float32(-pool.cost),
    )
    for day in range(BLOCK):
        overtime = overtime_cost * max(np.float32(0), days[_CLOCK + day] - np.float32(due))
        days[_PENALTY + day] += rate * days[_DRIVEN + day] + (overtime if days[_OUT + day] else saved)
    return add_up(days[_PENALTY : _PENALTY + BLOCK])


@inner
def _set_way(
    f: Fleet, driver: Driver, pool: Record, depot: int, origin: int, stop: int, column: int, is_loaded: bool
) -> None:
    """From the depot, a vehicle always restocks first, at no cost but the time, unless it `is_loaded` already."""
    ways, leg, outward = driver.ways, f.distance[origin, stop], f.distance[depot, stop]
    detour, loading = f.distance[origin, depot] + outward - leg, 0.0 if is_loaded else f.places[depot].service
    ways[LEG, column], ways[DRIVE, column] = leg, f.pace * f.travel[origin, stop]
    ways[DETOUR, column], ways[AWAY, column] = detour, f.pace * f.travel[origin, depot] + loading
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
    trip = np.float32(f.distance[depot, stop] + f.distance[stop, depot])
    refill, late_cost = np.float32(f.places[depot].service), np.float32(driver.late_cost)
    earliest, latest, miss_cost = np.float32(place.earliest), np.float32(place.latest), np.float32(driver.miss_cost)
    per_load, least = np.float32(1 / pool.full), np.float32(0 if f.skipping else -1)
    for day in range(BLOCK):
        load, clock, last, demand = days[_LOAD + day], days[_CLOCK + day], days[_LAST + day], drawn[ORDERED + day]
        direct, away, detour = days[_DRIVE + day], days[_AWAY + day], days[_DETOUR + day]
        restocked, trips, left = visit(load, days[_LIMIT + day], demand * per_load, one, SINGLE_TOLERANCE)
        arrival = clock + (away if restocked else zero) + (outward if restocked else direct) * drawn[ARRIVING + day]
        served = max(arrival, earliest) + trips * (homeward * drawn[LEAVING + day] + refill + outward)
        driven, late = days[_LEG + day] + (detour if restocked else zero) + trips * trip, served - latest
        has_ordered, done = demand > least, served + drawn[SERVING + day]
        days[_DRIVEN + day] += (driven if has_ordered else zero) - planned
        days[_PENALTY + day] += late_cost * late + miss_cost if has_ordered & (late > _ON_TIME) else zero
        days[_LOAD + day] = left if has_ordered else load
        days[_CLOCK + day] = done if has_ordered else clock
        days[_LAST + day] = here if has_ordered else last


@inner
def _return(days: Array, drawn: Array, planned: np.float32) -> None:
    for day in range(BLOCK):
        days[_DRIVEN + day] += days[_LEG + day] - planned
        days[_CLOCK + day] += days[_DRIVE + day] * drawn[LEAVING + day]
        days[_OUT + day] += days[_LAST + day]
        days[_LAST + day] = 0
