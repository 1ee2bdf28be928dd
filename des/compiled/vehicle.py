"""A vehicle's day in the compiled engine. `processes.vehicle` tells the same story, and is the one to read first."""

import numpy as np

from des.compiled.day import (
    ASKING,
    DETOUR,
    FINISHING,
    LOADING,
    MORNING,
    NONE,
    QUEUEING,
    ROUND_TRIP,
    Day,
)
from des.compiled.depots import free_dock, hours, is_empty, join_queue, supplier
from des.compiled.road import draw_breakdowns, drive, hop_factor, travel_factor
from des.compiled.tables import COST, DEMAND, SERVICE, TIME
from lrpsim_jit import Record, inner
from scenarios.instance import TOLERANCE
from scenarios.operations import ON_TIME


@inner
def start(day: Day, number: int) -> None:
    vehicle, plan = day.vehicles[number], day.plan
    vehicle.phase, vehicle.errand, vehicle.wanted = ASKING, MORNING, vehicle.morning_load
    vehicle.stop, vehicle.end = plan.starts[number], plan.starts[number + 1]
    vehicle.home = vehicle.depot = plan.homes[number]
    vehicle.has_hopped, vehicle.failed_stop = 0, NONE
    vehicle.load = vehicle.delivered = vehicle.extra = 0.0
    draw_breakdowns(day, number)


@inner
def act(day: Day, number: int) -> float:
    """Do what is due at a depot, and run on alone from there. Returns when the vehicle is due again."""
    vehicle = day.vehicles[number]
    vehicle.time = day.due[number]
    if vehicle.phase == FINISHING:
        day.depots[vehicle.home].stock += vehicle.load
        return np.inf
    due, loaded = _load_at_depot(day, number)
    if due >= 0:
        return due
    if not loaded:
        other, ready = supplier(day, vehicle.depot, vehicle.time)
        if other == vehicle.depot:
            return ready
        if other != NONE:
            vehicle.wanted = day.setting.rules[0].capacity
            _hop(day, number, other)
            return vehicle.time
        if vehicle.load <= TOLERANCE * day.setting.rules[0].capacity:
            _give_up(day, number)
            return _finish(day, vehicle)
    if vehicle.errand == MORNING and day.departures.shape[1]:
        day.departures[0, number] = vehicle.time
    return vehicle.time if _drive_on(day, number) else _finish(day, vehicle)


@inner
def _load_at_depot(day: Day, number: int) -> tuple[float, bool]:
    """Take the visit one step on. Returns when the next is due or, if it is over, -1 and whether it has loaded."""
    vehicle, rules = day.vehicles[number], day.setting.rules[0]
    depot, now, phase = day.depots[vehicle.depot], vehicle.time, vehicle.phase
    vehicle.phase = ASKING
    if phase == ASKING:
        reopens, vehicle.closing = hours(day, depot, now)
        if now < reopens or is_empty(day, depot):
            return -1.0, False
        vehicle.came = now
        if not join_queue(day, depot, number):
            vehicle.phase = QUEUEING
            return vehicle.closing, False
    elif phase != LOADING:
        day.today[0].queue_time += now - vehicle.came
    if now >= vehicle.closing:  # everyone here is sent away at this same moment
        depot.busy, depot.head = 0, NONE
        return -1.0, False
    if phase != LOADING and not is_empty(day, depot):
        vehicle.phase = LOADING
        return min(now + rules.loading_time, vehicle.closing), False
    free_dock(day, depot, now)
    if is_empty(day, depot):
        return -1.0, False
    amount = min(depot.stock, max(0.0, vehicle.wanted - vehicle.load))
    depot.stock -= amount
    vehicle.load = rules.capacity if amount >= rules.capacity - vehicle.load else vehicle.load + amount
    return -1.0, True


@inner
def _drive_on(day: Day, number: int) -> bool:
    """From a depot, serve stops until it is at its own depot again. Returns whether it has come to refill."""
    vehicle, rules, plan, today = day.vehicles[number], day.setting.rules[0], day.plan, day.today[0]
    stop, returning = np.uint64(vehicle.stop), vehicle.errand == ROUND_TRIP
    customer = plan.customers[stop]
    way = day.setting.outward[day.depots[vehicle.depot].site, customer]
    duration, refills = way[TIME], False
    _pay_failure(day, vehicle, way[COST] - (0.0 if returning else plan.legs[stop, COST]))
    while not refills:
        vehicle.legs = vehicle.legs if returning else 0
        drive(day, number, duration * travel_factor(day, vehicle, customer))
        if not returning:
            today.routing += plan.legs[stop, COST]
            vehicle.missing = day.draws.values[np.uint64(today.row), np.uint64(customer), DEMAND]
            early = day.setting.customers[np.uint64(customer)].earliest - vehicle.time
            vehicle.time += max(0.0, early)
        if not _serve(day, vehicle, customer):
            vehicle.errand, refills = ROUND_TRIP, True
            today.round_trips += 1
            break
        stop, returning = stop + np.uint64(1), False
        if stop == vehicle.end:
            break
        if vehicle.load < plan.limits[stop]:
            vehicle.errand, refills = DETOUR, True
            today.detours += 1
        else:
            customer, duration = plan.customers[stop], plan.legs[stop, TIME]
    way = day.setting.homeward[day.depots[vehicle.home].site, customer]
    drive(day, number, way[TIME] * travel_factor(day, vehicle, customer))
    vehicle.stop, vehicle.depot, vehicle.wanted = stop, vehicle.home, rules.capacity
    if refills:
        _pay_failure(day, vehicle, way[COST])
        day.counts.stops[stop] += vehicle.failed_stop != vehicle.stop
        vehicle.failed_stop = stop
    else:
        today.routing += way[COST]
    return refills


@inner
def _serve(day: Day, vehicle: Record, customer: int) -> bool:
    """Hand over what is `missing`, or all that is aboard. Returns whether that was enough."""
    rules, today, known = day.setting.rules[0], day.today[0], day.setting.customers[np.uint64(customer)]
    if vehicle.missing > vehicle.load + TOLERANCE * rules.capacity:
        vehicle.missing -= vehicle.load
        vehicle.delivered += vehicle.load
        vehicle.load = 0.0
        return False
    late = vehicle.time - known.latest
    today.late += late > ON_TIME
    _pay_penalty(day, vehicle, late * rules.late_cost if late > ON_TIME else 0.0)
    vehicle.time += known.service_time * day.draws.values[np.uint64(today.row), np.uint64(customer), SERVICE]
    vehicle.delivered += vehicle.missing
    vehicle.load = max(0.0, vehicle.load - vehicle.missing)
    return True


@inner
def _hop(day: Day, number: int, other: int) -> None:
    """Drive from one depot to another."""
    vehicle = day.vehicles[number]
    way = day.setting.between[day.depots[vehicle.depot].site, day.depots[other].site]
    drive(day, number, way[TIME] * hop_factor(day, number))
    _pay_failure(day, vehicle, way[COST])
    vehicle.depot = other


@inner
def _give_up(day: Day, number: int) -> None:
    vehicle, today = day.vehicles[number], day.today[0]
    for stop in range(vehicle.stop, vehicle.end):
        short = stop == vehicle.stop and vehicle.errand == ROUND_TRIP
        lost = vehicle.missing if short else day.draws.values[today.row, day.plan.customers[stop], DEMAND]
        today.lost += lost
        today.served -= 1
        _pay_penalty(day, vehicle, lost * day.setting.rules[0].lost_sale_cost)
    if vehicle.depot != vehicle.home:
        _hop(day, number, vehicle.home)


@inner
def _finish(day: Day, vehicle: Record) -> float:
    """It is home. What it has left goes back into stock when its turn comes."""
    rules, today = day.setting.rules[0], day.today[0]
    overtime = vehicle.time - rules.shift_length
    _pay_penalty(day, vehicle, overtime * rules.overtime_cost if overtime > ON_TIME else 0.0)
    today.length, vehicle.phase = max(today.length, vehicle.time), FINISHING
    return vehicle.time if rules.finite_stock else np.inf


@inner
def _pay_failure(day: Day, vehicle: Record, cost: float) -> None:
    day.today[0].failure += cost
    vehicle.extra += cost


@inner
def _pay_penalty(day: Day, vehicle: Record, cost: float) -> None:
    day.today[0].penalty += cost
    vehicle.extra += cost
