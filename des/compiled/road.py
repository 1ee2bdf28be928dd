"""Driving: random times, breaks and breakdowns. It does the same sums as `processes`, so that ties fall alike."""

import numpy as np

from des.compiled.day import Day, draw_disruption, has_speed_profile
from des.compiled.tables import TRAVEL
from des.sampling.streams import Purpose, philox, unit
from des.sampling.times import time_factor
from lrpsim_jit import Record, inner
from scenarios.routes.clock import counts_as_break, is_break_due, time_until_break
from scenarios.routes.speeds import base_time_of, leg_duration

_TRAVEL, _BREAKDOWN = int(Purpose.TRAVEL), int(Purpose.BREAKDOWN)


@inner
def travel_factor(day: Day, vehicle: Record, customer: int) -> float:
    """Return the random factor on the time of a vehicle's next leg to or from a customer."""
    if not day.setting.rules[0].travel_sigma:
        return 1.0
    vehicle.legs += 1
    drawn = day.draws.values[np.uint64(day.today[0].row), np.uint64(customer)]
    slot = np.uint64(TRAVEL + vehicle.legs - 1)
    if slot < len(drawn) and drawn[slot]:
        return drawn[slot]
    factor = _factor(day, customer, vehicle.legs)
    if slot < len(drawn):
        drawn[slot] = factor
    return factor


@inner
def hop_factor(day: Day, number: int) -> float:
    """Return the random factor on the time of a vehicle's next leg between two depots."""
    vehicle = day.vehicles[number]
    hops = day.hops[number]
    if not day.setting.rules[0].travel_sigma:
        return 1.0
    if not vehicle.has_hopped:
        vehicle.has_hopped = 1
        for depot in range(len(hops)):
            hops[depot] = 0
    hops[vehicle.depot] += 1
    return _factor(day, day.setting.sites[day.depots[vehicle.depot].site].node, hops[vehicle.depot])


@inner
def _factor(day: Day, owner: int, attempt: int) -> float:
    rules = day.setting.rules[0]
    word = philox(rules.seed, day.today[0].replication, owner, day.draws.stream + _TRAVEL, attempt)[0]
    return time_factor(rules.travel_sigma, unit(word))


@inner
def driving_time(day: Day, departure: float, base_time: float) -> float:
    """Return how long a drive takes under the speed profile."""
    return leg_duration(day.setting.periods, departure, base_time) if has_speed_profile(day) else base_time


@inner
def drive(day: Day, number: int, distance: float, base_time: float) -> None:
    """Let a leg's time pass, with any breaks and repairs on the way.

    It takes these standstills one by one, since each may change when the next comes, and at what speed.
    """
    vehicle = day.vehicles[np.uint64(number)]
    vehicle.distance += distance
    if vehicle.break_after == np.inf and vehicle.breakdown == np.inf:  # as on most legs
        vehicle.time += driving_time(day, vehicle.time, base_time)
        return
    while True:
        left = driving_time(day, vehicle.time, base_time)
        is_due = is_break_due(vehicle.driven, left, vehicle.break_after)
        stretch = time_until_break(vehicle.driven, vehicle.break_after) if is_due else left
        breaks_down = stretch > 0 and vehicle.breakdown - vehicle.time < stretch
        stretch = max(0.0, vehicle.breakdown - vehicle.time) if breaks_down else stretch
        vehicle.time += stretch
        vehicle.driven += stretch
        if not (is_due or breaks_down):
            break
        base_time = left - stretch
        if has_speed_profile(day):
            base_time = base_time_of(day.setting.periods, vehicle.time, base_time)
        if breaks_down:
            vehicle.time += _repair_time(day, number)
        else:
            vehicle.driven = 0.0
            vehicle.time += day.plan.routes[number].break_duration


@inner
def rest_while_waiting(day: Day, number: int, duration: float) -> None:
    if counts_as_break(duration, day.plan.routes[np.uint64(number)].break_duration):
        day.vehicles[np.uint64(number)].driven = 0.0


@inner
def _repair_time(day: Day, number: int) -> float:
    """Take off a vehicle's list its next breakdown and all others that are due by now. Return their repair time."""
    vehicle = day.vehicles[np.uint64(number)]
    repair_time = 0.0
    while True:
        repair_time += _take_breakdown(day, number)
        if vehicle.breakdown > vehicle.time:
            return repair_time


@inner
def draw_breakdowns(day: Day, number: int) -> None:
    vehicle = day.vehicles[number]
    rules = day.setting.rules[0]
    scheduled = day.setting.breakdowns
    odds = rules.breakdown_probability, rules.repair_time
    route = day.plan.routes[number]
    vehicle.disruption_start, vehicle.disruption_duration = draw_disruption(
        day, _BREAKDOWN, route.tag, odds[0], odds[1], route.start, rules.horizon
    )
    vehicle.scheduled = 0
    while vehicle.scheduled < len(scheduled) and scheduled[vehicle.scheduled].vehicle <= number:
        vehicle.scheduled += 1
    _look_ahead(day, number)


@inner
def _take_breakdown(day: Day, number: int) -> float:
    """Take a vehicle's next breakdown off its list, and return the repair time."""
    vehicle = day.vehicles[number]
    if vehicle.breakdown == vehicle.disruption_start:
        duration = vehicle.disruption_duration
        vehicle.disruption_start = np.inf
    else:
        duration = day.setting.breakdowns[vehicle.scheduled].duration
        vehicle.scheduled += 1
    _look_ahead(day, number)
    return duration


@inner
def _look_ahead(day: Day, number: int) -> None:
    """Note when a vehicle's next breakdown strikes, whether it is random or scheduled."""
    vehicle = day.vehicles[number]
    scheduled = day.setting.breakdowns
    vehicle.breakdown = vehicle.disruption_start
    if vehicle.scheduled < len(scheduled) and scheduled[vehicle.scheduled].vehicle == number + 1:
        vehicle.breakdown = min(vehicle.breakdown, scheduled[vehicle.scheduled].start)
