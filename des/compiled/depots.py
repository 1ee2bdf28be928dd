"""The open depots during one compiled day: their docks, their stock and their outages."""

import numpy as np

from des.compiled.day import DOCKED, NONE, Day, draw_disruption, schedule
from des.compiled.road import driving_time
from des.compiled.tables import DISTANCE, TIME
from des.sampling.streams import Purpose
from lrpsim_jit import Record, inner
from scenarios.model.instance import TOLERANCE
from scenarios.model.operations import ON_TIME

_OUTAGE = int(Purpose.OUTAGE)


@inner
def open_depots(day: Day) -> None:
    rules = day.setting.rules[0]
    for index in range(len(day.depots)):
        depot = day.depots[index]
        site = day.plan.opened[index]
        depot.site = site
        depot.busy = 0
        depot.head = NONE
        depot.shipped = 0.0
        depot.claims = 0.0
        depot.claimants = 0
        depot.room = 0.0
        depot.stock = rules.stock * day.plan.sizes[index] if rules.finite_stock else np.inf
        known = day.setting.sites[site]
        mean = rules.outage_duration
        start, duration = draw_disruption(
            day, _OUTAGE, known.node, rules.outage_probability, mean, known.morning, rules.outage_horizon
        )
        depot.outage_start, depot.outage_end = start, start + duration


@inner
def is_shut_at(day: Day, depot: Record, time: float) -> bool:
    """Return whether a depot's opening hours are over."""
    return time - day.setting.sites[depot.site].closes > ON_TIME


@inner
def is_empty(day: Day, depot: Record, vehicle: Record) -> bool:
    """Return whether a depot lacks the goods that a vehicle needs."""
    return depot.stock <= TOLERANCE * day.setting.rules[0].capacity and vehicle.needs_goods > 0


@inner
def hours(day: Day, depot: Record, now: float) -> tuple[float, float]:
    """Return when a depot reopens, which is not after `now` if it is open, and when its next outage begins."""
    reopens = 0.0
    closes = np.inf
    site = day.setting.sites[depot.site]
    start, end = depot.outage_start, depot.outage_end
    for k in range(site.first_outage, site.end_outage + 1):
        if start <= now:
            reopens = max(reopens, end)
        elif end > start:
            closes = min(closes, start)
        if k < site.end_outage:
            start = day.setting.outages[k].start
            end = start + day.setting.outages[k].duration
    return reopens, closes


@inner
def join_queue(day: Day, depot: Record, number: int) -> bool:
    """Give a vehicle a dock, or else a place in the queue. Return whether it has a dock."""
    if depot.busy < day.setting.rules[0].docks:
        depot.busy += 1
        return True
    day.vehicles[number].behind = NONE
    if depot.head == NONE:
        depot.head = number
    else:
        day.vehicles[depot.tail].behind = number
    depot.tail = number
    return False


@inner
def free_dock(day: Day, depot: Record, now: float) -> None:
    number = depot.head
    if number == NONE:
        depot.busy -= 1
    else:
        depot.head = day.vehicles[number].behind
        day.vehicles[number].phase = DOCKED
        schedule(day, number, now)


@inner
def supplier(day: Day, vehicle: Record) -> tuple[int, float]:
    """Return the depot for a vehicle that was turned away, or NONE, and when a closed depot could load it.

    The choice is that of `processes.depots.OpenDepots.next_supplier`.
    """
    here = vehicle.depot
    now = vehicle.time
    legs = day.setting.between[day.depots[here].site]
    later = NONE
    soonest = np.inf
    for index in range(len(day.depots)):
        depot = day.depots[index]
        reopens = hours(day, depot, now)[0]
        if now < reopens < np.inf and not is_empty(day, depot, vehicle):
            ready = max(
                reopens, now if index == here else now + driving_time(day, now, legs[depot.site, TIME] * vehicle.pace)
            )
            if (ready < soonest or (ready == soonest and index == here)) and not is_shut_at(day, depot, ready):
                later = index
                soonest = ready
    nearest = later
    cost = np.inf
    duration = np.inf
    for index in range(len(day.depots)):
        depot = day.depots[index]
        leg = legs[depot.site]
        nearer = leg[DISTANCE] < cost or (leg[DISTANCE] == cost and leg[TIME] < duration)
        arrival = now + driving_time(day, now, leg[TIME] * vehicle.pace)
        is_in_time = arrival < soonest and not is_shut_at(day, depot, arrival)
        if nearer and is_in_time and not is_empty(day, depot, vehicle) and hours(day, depot, now)[0] <= now:
            nearest = index
            cost = leg[DISTANCE]
            duration = leg[TIME]
    return nearest, soonest
