"""Driving one route on a block of sampled days, all at once.

Its rows lie in one flat array at fixed distances, so that the compiler sees that they cannot overlap, and vectorises.

This file takes the route model's steps, but puts them in order itself. The compiled engine's order has a loop for each
day's round trips, breaks and breakdowns, and so cannot vectorise. On 60 customers, the engine took about 45 ns for
each stop and day, and this file at most 4 ns. Some prices are therefore estimates, which the search on the whole day
corrects: breaks stay where the plan has them, a repair comes halfway along the route, and only the morning has a queue.
`ESTIMATED_MIXES` in `tests/optimizer/annealing/test_prices.py` has the full list.
"""

from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array, Record, inner
from optimizer.annealing.controlled import controlled_limit
from optimizer.annealing.fleet.collecting import EARLIER_PARTS, RESTOCKED, TRIPS, Collector, collect, look_along
from optimizer.annealing.fleet.sampled_days import ARRIVING, BLOCK, COLLECTED, LEAVING, ORDERED, SERVING
from optimizer.annealing.fleet.varying_clock import arrival_from, served_by_the_clock
from optimizer.annealing.plain.pricing import add_up
from optimizer.problem.fleet_tables import Fleet, has_pickups, has_route_rules, is_extended, is_varying
from scenarios.routes.clock import lateness, service_duration, service_start
from scenarios.routes.excess import ROUNDING, DayTotals, as_time, excess_of
from scenarios.routes.restocking import SINGLE_TOLERANCE, refill_costs, rules_out_detour, visit
from scenarios.routes.visits import BREAK_TIME

LEG, DRIVE, DETOUR, AWAY, LIMIT = range(5)
"""The rows of `ways`: getting to the next stop, from each stop before it."""
_LEG, _DRIVE, _DETOUR, _AWAY, _LIMIT, _LOAD, _DRIVEN, _CLOCK, _LAST, _STOPS, _PENALTY = range(0, 11 * BLOCK, BLOCK)
"""Where the rows of `days` begin: those of `ways` as each day has them, the vehicle, its last stop on this trip (0 for
none), its stops so far, and what its lateness costs."""
_WEIGHT, _VOLUME = 11 * BLOCK, 12 * BLOCK
"""With two measures, the shares that are left. `_LOAD` is then what they amount to at the next stop."""
_ON_TIME = np.float32(1e-3)  # what single precision may add to a time
_TRACE = 1e-20  # a cost that only shows that a day was late


class Driver(NamedTuple):
    """`limits` go by type of vehicle and customer. `ways`, `days` and `trip` are for work.

    Under the policy `fuzzy`, `controlled` takes the place of `limits`. It is read with the `demand_moments`.
    On sampled days, a late delivery costs `miss_cost`, and `late_cost` for each unit of time.
    """

    late_cost: float
    miss_cost: float
    limits: Array
    if_cheaper: Array
    controlled: Array
    moments: Array
    collector: Collector
    ways: Array
    days: Array
    trip: Array

    def for_one_run(self) -> "Driver":
        collector = self.collector.for_one_run()
        return self._replace(collector=collector, ways=self.ways.copy(), days=self.days.copy(), trip=self.trip.copy())


def new_driver(
    late_cost: float,
    limits: Array,
    if_cheaper: Array,
    controlled: Array,
    moments: Array,
    collector: Collector,
    longest: int,
) -> Driver:
    room = np.zeros((LIMIT + 1, longest), np.float32), np.zeros(_VOLUME + BLOCK, np.float32)
    trip = np.zeros((4, longest))
    policy = limits.astype(np.float32), if_cheaper, controlled, moments
    return Driver(float(late_cost), _TRACE, *policy, collector, *room, trip)


@inner
def drive(
    fleet: Fleet,
    driver: Driver,
    pool: Record,
    places: Array,
    visits: Array,
    samples: Array,
    disruptions: tuple[Array, Array],
    loaded: float,
) -> None:
    """Drive a route on a block of days. The vehicle is `loaded` at that time, unless the day has a delay.

    `disruptions` are each day's delay in the morning and its repair time. Breaks are taken where the plan's
    `visits` have them. Only the search on the whole day sees how they move.
    """
    days = driver.days
    opener = 0
    depot = places[0]
    delays, repairs = disruptions
    for day in range(BLOCK):
        days[_CLOCK + day] = np.float32(loaded) + delays[day]
        days[_DRIVEN + day] = days[_STOPS + day] = days[_LAST + day] = days[_PENALTY + day] = 0
    if has_pickups(fleet):
        look_along(fleet, driver.collector, pool, places)
    for k in range(1, len(places)):
        if k == (len(places) + 1) // 2:
            for day in range(BLOCK):
                days[_CLOCK + day] += repairs[day]
        if is_extended(fleet) and visits[k, BREAK_TIME]:
            pause = np.float32(visits[k, BREAK_TIME])
            for day in range(BLOCK):
                days[_CLOCK + day] += pause
        nearest = k - opener - 1
        for back in range(0 if fleet.skipping else nearest, nearest + 1):
            origin = places[opener + back]
            _set_way(fleet, driver, pool, depot, origin, places[k], back, opener == 0 and origin == depot)
        if driver.controlled.shape[1] and places[k] != depot:
            _control_ways(fleet, driver, pool, depot, places[k:], nearest)
        _spread_ways(fleet, driver, nearest)
        planned = driver.ways[LEG, nearest]
        stop = places[k]
        if stop == depot:
            _return(fleet, days, samples[places[k - 1]], planned)
            opener = k
            continue
        if has_pickups(fleet):
            round_trip = fleet.distance[depot, stop] + fleet.distance[stop, depot]
            ways = days[_LIMIT:], days[_DETOUR:], _full_at(fleet, pool, stop), round_trip
            collect(fleet, driver.collector, pool, (k, stop), ways, samples[stop])
        elif is_extended(fleet) and fleet.has_volume:
            _take_both_measures(fleet, days, pool, stop, samples[stop])
        # Each call has constant flags, so that each loop over the days holds only what it needs.
        position = np.float32(k - opener), planned
        if is_varying(fleet):
            _serve(fleet, driver, pool, depot, stop, samples[stop], position, has_pickups(fleet), True)
        elif has_pickups(fleet):
            _serve(fleet, driver, pool, depot, stop, samples[stop], position, True, False)
        else:
            _serve(fleet, driver, pool, depot, stop, samples[stop], position, False, False)


@inner
def days_over(driver: Driver, pool: Record, planned_length: float, start: float, closing: float) -> int:
    """Count the days just driven that exceeded a limit, or missed a time window that has no price."""
    days = driver.days
    count = 0
    is_hard = driver.late_cost == 0
    for day in range(BLOCK):
        end = np.float64(days[_CLOCK + day])
        totals = DayTotals(planned_length + days[_DRIVEN + day], end - start, end, np.float64(days[_STOPS + day]))
        is_over = as_time(excess_of(totals, pool, closing, np.inf, ROUNDING), 1.0, 1.0) > 0
        count += (is_over | (is_hard & (days[_PENALTY + day] > 0))) & (days[_STOPS + day] > 0)
    return count


@inner
def days_cost(fleet: Fleet, driver: Driver, pool: Record, due: float, planned: tuple[float, float]) -> float:
    """Return the total cost of the days just driven, beyond that of the plan.

    `planned` is the plan's start and end. Overtime begins when the vehicle is `due` home.
    """
    days = driver.days
    rate = np.float32(pool.rate)
    overtime_cost = np.float32(fleet.overtime_cost)
    wage = np.float32(pool.time_cost)
    end = np.float32(planned[1])
    saved = np.float32(-pool.cost - pool.time_cost * (planned[1] - planned[0]))
    for day in range(BLOCK):
        clock = days[_CLOCK + day]
        pay = wage * (clock - end) + overtime_cost * lateness(clock, np.float32(due), np.float32(0))
        days[_PENALTY + day] += rate * days[_DRIVEN + day] + (pay if days[_STOPS + day] else saved)
    return add_up(days[_PENALTY : _PENALTY + BLOCK])


@inner
def _set_way(
    fleet: Fleet, driver: Driver, pool: Record, depot: int, origin: int, stop: int, column: int, is_loaded: bool
) -> None:
    """Fill a column of `ways` with the leg from `origin` to `stop`, and the detour that may replace it.

    At the depot a vehicle always restocks. That takes the loading time, unless the vehicle `is_loaded` already.
    """
    ways = driver.ways
    leg = fleet.distance[origin, stop]
    detour, round_trip = refill_costs(
        fleet.distance[origin, depot], leg, fleet.distance[depot, stop], fleet.distance[stop, depot]
    )
    loading_time = 0.0 if is_loaded else fleet.places[depot].service
    ways[LEG, column] = leg
    ways[DRIVE, column] = pool.pace * fleet.travel[origin, stop]
    ways[DETOUR, column] = detour
    ways[AWAY, column] = pool.pace * fleet.travel[origin, depot] + loading_time
    if stop == depot or origin == depot:
        ways[LIMIT, column] = np.inf
    elif rules_out_detour(driver.if_cheaper[stop], detour, round_trip):
        ways[LIMIT, column] = -np.inf
    else:
        ways[LIMIT, column] = driver.limits[pool.type, stop] / _full_at(fleet, pool, stop) - SINGLE_TOLERANCE


@inner
def _control_ways(fleet: Fleet, driver: Driver, pool: Record, depot: int, ahead: Array, nearest: int) -> None:
    """Give the ways from customers to the first of the places `ahead` the thresholds of the policy `fuzzy`."""
    stop = ahead[0]
    work = driver.trip
    moments = driver.moments
    end = 0
    while end < len(ahead) and ahead[end] != depot:
        place = ahead[end]
        before = ahead[max(0, end - 1)]
        work[0, end], work[1, end] = refill_costs(
            fleet.distance[before, depot],
            fleet.distance[before, place],
            fleet.distance[depot, place],
            fleet.distance[place, depot],
        )
        work[2, end] = moments[0, place]
        work[3, end] = moments[-1, place]
        end += 1
    trip = work[0][:end], work[1][:end], work[2][:end], work[3][:end]
    table = driver.controlled[pool.type, stop]
    for column in range(1 if fleet.skipping else max(1, nearest), nearest + 1):
        detour = np.float64(driver.ways[DETOUR, column])
        limit = controlled_limit(table, detour, trip, len(moments) > 1, _full_at(fleet, pool, stop))
        driver.ways[LIMIT, column] = limit - SINGLE_TOLERANCE


@inner
def _spread_ways(fleet: Fleet, driver: Driver, nearest: int) -> None:
    """Give each day the way from its own last stop."""
    days = driver.days
    for row in range(LIMIT + 1):
        way = driver.ways[row]
        by_day = days[row * BLOCK :]
        if fleet.skipping:
            for day in range(BLOCK):
                by_day[day] = way[np.uint32(days[_LAST + day])]
        else:
            for_all = way[nearest]
            for day in range(BLOCK):
                by_day[day] = for_all


@inner
def _full_at(fleet: Fleet, pool: Record, stop: int) -> float:
    """Return how much a full vehicle can hand over at a stop."""
    unit_volume = fleet.places[stop].unit_volume
    return min(pool.full, pool.full_volume / unit_volume) if is_extended(fleet) and unit_volume else pool.full


@inner
def _take_both_measures(fleet: Fleet, days: Array, pool: Record, stop: int, drawn: Array) -> None:
    """Set the load with which `_serve` finds the vehicle, and take the delivery off both weight and volume."""
    full = _full_at(fleet, pool, stop)
    zero = np.float32(0)
    one = np.float32(1)
    weight, volume = np.float32(full / pool.full), np.float32(full * fleet.places[stop].unit_volume / pool.full_volume)
    per_load = np.float32(1 / full)
    least = np.float32(0 if fleet.skipping else -1)
    for day in range(BLOCK):
        weight_left = days[_WEIGHT + day]
        volume_left = days[_VOLUME + day]
        demand = drawn[ORDERED + day]
        load = min(weight_left / weight, volume_left / volume if volume else one)
        restocked, trips, left = visit(load, days[_LIMIT + day], demand * per_load, one, SINGLE_TOLERANCE)
        has_refilled = (restocked | (trips > 0)) & (demand > least)
        taken = one - left if has_refilled else demand * per_load
        days[_WEIGHT + day] = max(zero, (one if has_refilled else weight_left) - taken * weight)
        days[_VOLUME + day] = max(zero, (one if has_refilled else volume_left) - taken * volume)
        days[_LOAD + day] = load


@inner
def _serve(
    fleet: Fleet,
    driver: Driver,
    pool: Record,
    depot: int,
    stop: int,
    drawn: Array,
    position: tuple[np.float32, np.float32],
    has_collected: bool,
    varies: bool,
) -> None:
    """Take every day's vehicle to a stop and serve it. `position` is its number on the trip, and its planned leg.

    If the driver `has_collected`, the detours and round trips are decided already. If the clock `varies`, the loop over
    the days does not vectorise.
    """
    here, planned = position
    days = driver.days
    hold = driver.collector.hold
    place = fleet.places[stop]
    zero, one = np.float32(0), np.float32(1)
    outward = np.float32(pool.pace * fleet.travel[depot, stop])
    homeward = np.float32(pool.pace * fleet.travel[stop, depot])
    round_trip = np.float32(fleet.distance[depot, stop] + fleet.distance[stop, depot])
    loading_time = np.float32(fleet.places[depot].service)
    late_cost, miss_cost = np.float32(driver.late_cost), np.float32(driver.miss_cost)
    earliest, latest = np.float32(place.earliest), np.float32(place.latest)
    fixed_time = np.float32(place.service)
    time_per_unit = np.float32(pool.service_time_per_unit)
    full = np.float32(_full_at(fleet, pool, stop))
    per_load = np.float32(1 / _full_at(fleet, pool, stop))
    no_order = np.float32(0 if fleet.skipping else -1)
    for day in range(BLOCK):
        # Everything is read before it is chosen from, since a read in a branch would not vectorise.
        load = days[_LOAD + day]
        clock = days[_CLOCK + day]
        last = days[_LAST + day]
        direct = days[_DRIVE + day]
        away = days[_AWAY + day]
        detour = days[_DETOUR + day]
        demand = drawn[ORDERED + day]
        has_ordered = demand > no_order

        restocked, trips, left = visit(load, days[_LIMIT + day], demand * per_load, one, SINGLE_TOLERANCE)
        earlier_parts = demand - (one - left) * full if trips > zero else zero
        if has_collected:
            demand += drawn[COLLECTED + day]
            has_ordered = demand > no_order
            restocked = hold[RESTOCKED + day] > zero
            trips = hold[TRIPS + day]
            earlier_parts = hold[EARLIER_PARTS + day]
        driven = days[_LEG + day] + (detour if restocked else zero) + trips * round_trip

        arrival = clock + (away if restocked else zero) + (outward if restocked else direct) * drawn[ARRIVING + day]
        served = service_start(arrival, earliest) + trips * (homeward * drawn[LEAVING + day] + loading_time + outward)
        if varies:
            way = away if restocked else zero, (outward if restocked else direct) * drawn[ARRIVING + day]
            round_trip_times = homeward * drawn[LEAVING + day], loading_time, outward
            served, latest = served_by_the_clock(fleet, stop, clock, way, trips, round_trip_times)
        service_factor = drawn[SERVING + day]
        done = served + service_duration(fixed_time, time_per_unit, demand) * service_factor
        if is_extended(fleet):
            # The vehicle unloads what it has before each round trip. Only the last part of the order can be late.
            served += service_duration(zero, time_per_unit, earlier_parts) * service_factor
        late = lateness(served, latest, _ON_TIME)

        days[_DRIVEN + day] += (driven if has_ordered else zero) - planned
        days[_PENALTY + day] += late_cost * late + miss_cost if has_ordered & (late > zero) else zero
        days[_LOAD + day] = left if has_ordered else load
        days[_CLOCK + day] = done if has_ordered else clock
        days[_STOPS + day] += one if has_ordered else zero
        days[_LAST + day] = here if has_ordered else last


@inner
def _return(fleet: Fleet, days: Array, drawn: Array, planned: np.float32) -> None:
    if has_route_rules(fleet) and fleet.has_speed_profile:
        for day in range(BLOCK):
            days[_DRIVEN + day] += days[_LEG + day] - planned
            days[_CLOCK + day] = arrival_from(fleet, days[_CLOCK + day], days[_DRIVE + day] * drawn[LEAVING + day])
            days[_LAST + day] = 0
        return
    for day in range(BLOCK):
        days[_DRIVEN + day] += days[_LEG + day] - planned
        days[_CLOCK + day] += days[_DRIVE + day] * drawn[LEAVING + day]
        days[_LAST + day] = 0
