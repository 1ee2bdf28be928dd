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
    RELOAD,
    ROUND_TRIP,
    Day,
    demand_at,
    has_gaps,
    has_pickups,
    is_made,
    part_of,
    pickup_at,
    usable,
)
from des.compiled.depots import free_dock, hours, is_empty, is_shut_at, join_queue, supplier
from des.compiled.pickups import collect, collectable, count_pickup, outlook
from des.compiled.road import draw_breakdowns, drive, hop_factor, rest_while_waiting, travel_factor
from des.compiled.service import count_late, count_order, count_short
from des.compiled.stock import bring_back, claim_in_the_morning, claim_the_rest, has_enough, has_goods, is_of_use, take
from des.compiled.tables import DISTANCE, SERVICE, TIME
from lrpsim_jit import Array, Record, inner
from scenarios.model.instance import TOLERANCE
from scenarios.model.operations import ON_TIME
from scenarios.routes.clock import due_home, lateness, latest_end, service_duration, service_start
from scenarios.routes.excess import ROUNDING, DayTotals, excess_of
from scenarios.routes.lost_sales import lost_sale_price
from scenarios.routes.restocking import restocks, round_trips
from scenarios.routes.time_windows import window_at
from scenarios.routes.timetable import NEVER


@inner
def start(day: Day, number: int) -> None:
    """Reset a vehicle for a new day. Its `time` is when it reports, and infinite if it stays home."""
    vehicle = day.vehicles[number]
    route = day.plan.routes[number]
    today = day.today[0]
    vehicle.capacity = route.capacity
    vehicle.rate = route.distance_cost
    vehicle.end = route.end
    vehicle.pace = route.pace
    vehicle.per_unit = route.service_time_per_unit
    vehicle.break_after = route.break_after
    vehicle.stops = route.end - route.first
    vehicle.room = 0.0
    vehicle.driven = 0.0
    vehicle.home = vehicle.depot = route.home
    vehicle.phase = ASKING
    vehicle.has_hopped = 0
    vehicle.has_left = 0
    vehicle.failed_stop = NONE
    vehicle.needs_goods = 1
    vehicle.price = vehicle.space_price = day.setting.sites[day.depots[route.home].site].unit_cost
    vehicle.waiting = vehicle.space = vehicle.space_volume = 0.0
    vehicle.load = vehicle.delivered = vehicle.extra = vehicle.distance = vehicle.lateness = 0.0
    vehicle.stop = _next_stop(day, vehicle, route.first)
    vehicle.time = np.inf
    if vehicle.stop < vehicle.end:
        vehicle.time = route.start
        today.first_start = min(today.first_start, route.start)
        today.vehicles += route.cost
        _begin_trip(day, vehicle, MORNING)
        draw_breakdowns(day, number)
        if day.setting.rules[0].finite_stock:
            claim_in_the_morning(day, vehicle)


@inner
def _begin_trip(day: Day, vehicle: Record, errand: int) -> None:
    stop = day.plan.stops[vehicle.stop]
    vehicle.errand = errand
    vehicle.planned = day.setting.outward[day.depots[vehicle.home].site, stop.customer, DISTANCE] * vehicle.rate


@inner
def _next_stop(day: Day, vehicle: Record, index: int) -> int:
    """Return the first stop from `index` on that is made today, or the route's end. Skipped stops do not count."""
    while index < vehicle.end and not is_made(day, day.plan.stops[np.uint64(index)]):
        index += 1
        vehicle.stops -= 1
    return index


@inner
def act(day: Day, number: int) -> float:
    """Do what a vehicle is due to do at a depot, and drive on from there. Return when the vehicle is due again."""
    vehicle = day.vehicles[number]
    vehicle.time = day.due[number]
    if vehicle.phase == FINISHING:
        bring_back(day, vehicle)
        return np.inf
    if has_pickups(day):
        vehicle.needs_goods = vehicle.missing > 0 if vehicle.errand == ROUND_TRIP else not has_goods(day, vehicle)
    due, loaded = _load_at_depot(day, number)
    if due >= 0:
        return due
    if not (loaded or has_enough(day, vehicle)):
        other, ready = supplier(day, vehicle)
        if other == vehicle.depot:
            rest_while_waiting(day, number, ready - vehicle.time)
            return ready
        if other != NONE:
            _hop(day, number, other)
            return vehicle.time
    gives_up = not (loaded or is_of_use(day, vehicle))
    if day.setting.rules[0].finite_stock:
        claim_the_rest(day, vehicle, gives_up)
    if gives_up:
        _give_up(day, number)
        return _finish(day, number)
    if vehicle.errand == MORNING and day.departures.shape[1]:
        ways = day.setting.outward[:, day.plan.stops[vehicle.stop].customer, TIME]
        longer_way = ways[day.depots[vehicle.depot].site] - ways[day.depots[vehicle.home].site]
        day.departures[0, number] = vehicle.time + longer_way * vehicle.pace
    return vehicle.time if _drive_on(day, number) else _finish(day, number)


@inner
def _load_at_depot(day: Day, number: int) -> tuple[float, bool]:
    """Advance a vehicle's visit to a depot by one phase.

    Return when the next phase is due, or -1 if the visit is over, and whether the vehicle has loaded.
    """
    vehicle = day.vehicles[number]
    rules = day.setting.rules[0]
    depot = day.depots[vehicle.depot]
    now = vehicle.time
    phase = vehicle.phase
    vehicle.phase = ASKING
    if phase == ASKING:
        reopens, vehicle.closing = hours(day, depot, now)
        if now < reopens or is_empty(day, depot, vehicle) or is_shut_at(day, depot, now):
            return -1.0, False
        vehicle.came = now
        if not join_queue(day, depot, number):
            vehicle.phase = QUEUEING
            return vehicle.closing, False
    elif phase != LOADING:
        day.today[0].queue_time += now - vehicle.came
    if now >= vehicle.closing:  # everyone here is sent away at this same moment
        depot.busy = 0
        depot.head = NONE
        return -1.0, False
    if phase != LOADING and not (is_empty(day, depot, vehicle) or is_shut_at(day, depot, now)):
        vehicle.phase = LOADING
        return min(now + rules.loading_time, vehicle.closing), False
    free_dock(day, depot, now)
    if phase != LOADING or is_empty(day, depot, vehicle):
        return -1.0, False
    take(day, vehicle, day.plan.routes[number].max_volume)
    return -1.0, True


@inner
def _drive_on(day: Day, number: int) -> bool:
    """Serve stops until the vehicle is back at its depot, or its open route ends. Return whether it is to load."""
    vehicle = day.vehicles[number]
    plan = day.plan
    today = day.today[0]
    index = vehicle.stop
    returning = vehicle.errand == ROUND_TRIP
    stop = plan.stops[np.uint64(index)]
    rate = vehicle.rate
    planned = vehicle.planned
    way = day.setting.outward[day.depots[vehicle.depot].site, stop.customer]
    distance = way[DISTANCE]
    duration = way[TIME]
    errand = NONE
    _pay_failure(day, vehicle, way[DISTANCE] * rate - (0.0 if returning else planned))
    while errand == NONE:
        customer = stop.customer
        vehicle.legs = vehicle.legs if returning else 0
        drive(day, number, distance, duration * vehicle.pace * travel_factor(day, vehicle, customer))
        if not returning:
            today.routing += planned
            vehicle.missing = demand_at(day, stop)
            vehicle.waiting = pickup_at(day, stop)
            count_order(day, stop, vehicle.missing + vehicle.waiting)
        _wait_for_time_window(day, number, customer)
        if not _serve(day, vehicle, stop):
            errand = ROUND_TRIP
            today.round_trips += 1
            break
        last = index
        index = _next_stop(day, vehicle, index + 1)
        returning = False
        if index == vehicle.end or plan.stops[np.uint64(index)].trip != stop.trip:
            break
        stop = plan.stops[np.uint64(index)]
        row = np.uint64(stop.leg + index - last - 1)
        distance, duration = plan.legs[row, DISTANCE], plan.legs[row, TIME]
        planned = distance * rate
        if _makes_detour(day, number, index, row):
            errand = DETOUR
            today.detours += 1
    if index == vehicle.end and not plan.routes[number].return_to_depot:
        return False
    way = day.setting.homeward[day.depots[vehicle.home].site, customer]
    drive(day, number, way[DISTANCE], way[TIME] * vehicle.pace * travel_factor(day, vehicle, customer))
    vehicle.stop = index
    vehicle.depot = vehicle.home
    if errand != NONE:
        vehicle.errand = errand
        vehicle.planned = planned
        _pay_failure(day, vehicle, way[DISTANCE] * rate)
        day.counts.customers[stop.customer] += day.failed_on[stop.customer] != today.row
        day.failed_on[stop.customer] = today.row
        vehicle.failed_stop = index
        return True
    today.routing += way[DISTANCE] * rate
    if index < vehicle.end:
        _begin_trip(day, vehicle, RELOAD)
    return index < vehicle.end


@inner
def _wait_for_time_window(day: Day, number: int, customer: int) -> None:
    vehicle = day.vehicles[np.uint64(number)]
    earliest = day.setting.customers[np.uint64(customer)].earliest
    if has_gaps(day):
        earliest = window_at(day.setting.windows[customer], vehicle.time)[0]
    waiting_time = service_start(vehicle.time, earliest) - vehicle.time
    vehicle.time += waiting_time
    if vehicle.break_after < np.inf:
        rest_while_waiting(day, number, waiting_time)


@inner
def _makes_detour(day: Day, number: int, index: int, row: np.uint64) -> bool:
    """Return whether a vehicle goes to its depot before a stop, for goods or to make space for pickups."""
    vehicle = day.vehicles[np.uint64(number)]
    plan = day.plan
    for_goods = _is_below(vehicle.load, vehicle.room, plan.limits, row)
    if not has_pickups(day):
        return for_goods
    may_lack_goods, may_lack_space, weight, volume = outlook(day, vehicle, index, plan.routes[number].max_volume)
    if len(plan.unloading_limits):
        for_space = _is_below(weight, volume, plan.unloading_limits, row)
    else:
        stop = plan.stops[index]
        expected = part_of(stop, day.setting.customers[stop.customer].expected_pickup)
        for_space = restocks(weight, expected - TOLERANCE * vehicle.capacity)
    return (for_goods and may_lack_goods) or (for_space and (may_lack_space or day.setting.rules[0].collects_only > 0))


@inner
def _is_below(weight: float, volume: float, limits: Array, row: np.uint64) -> bool:
    """Return whether a load is below an odd number of a leg's pairs of limits. Most policies have one pair."""
    is_below = restocks(weight, limits[row, 0]) | restocks(volume, limits[row, 1])
    for k in range(2, limits.shape[1] if is_below else 0, 2):
        is_below ^= restocks(weight, limits[row, k]) | restocks(volume, limits[row, k + 1])
    return is_below


@inner
def _serve(day: Day, vehicle: Record, stop: Record) -> bool:
    """Hand over what is `missing` and collect what is `waiting`, as far as possible. Return whether both are done."""
    rules = day.setting.rules[0]
    today = day.today[0]
    known = day.setting.customers[np.uint64(stop.customer)]
    slowness = day.draws.values[np.uint64(today.row), np.uint64(stop.customer), SERVICE]
    part = usable(day, vehicle, stop.customer)
    is_done = not round_trips(part, vehicle.missing, 1 / vehicle.capacity, TOLERANCE)
    if is_done:
        part = vehicle.missing
    if has_pickups(day):
        is_done &= vehicle.waiting <= collectable(vehicle, known.unit_volume, part) + TOLERANCE * vehicle.capacity
    if is_done:
        late = lateness(vehicle.time, known.latest, ON_TIME)
        if late > 0:
            count_late(day, stop.customer, part + vehicle.waiting)
        vehicle.lateness += late
        _pay_penalty(day, vehicle, late * rules.late_cost)
    vehicle.time += service_duration(known.service_time if is_done else 0.0, vehicle.per_unit, part) * slowness
    vehicle.missing -= part
    vehicle.delivered += part
    today.shipping += part * vehicle.price
    vehicle.load = max(0.0, vehicle.load - part)
    vehicle.room = max(0.0, vehicle.room - part * known.unit_volume)
    if has_pickups(day):
        collected = collect(day, vehicle, known.unit_volume, part)
        vehicle.time += service_duration(0.0, vehicle.per_unit, collected) * slowness
        if is_done:
            count_pickup(day, vehicle, stop, demand_at(day, stop))
    return is_done


@inner
def _hop(day: Day, number: int, other: int) -> None:
    """Drive from one depot to another."""
    vehicle = day.vehicles[number]
    way = day.setting.between[day.depots[vehicle.depot].site, day.depots[other].site]
    drive(day, number, way[DISTANCE], way[TIME] * vehicle.pace * hop_factor(day, number))
    _pay_failure(day, vehicle, way[DISTANCE] * vehicle.rate)
    vehicle.depot = other
    vehicle.has_left = 1


@inner
def _give_up(day: Day, number: int) -> None:
    """Count the rest of a route as lost sales, and send the vehicle home unless its route is open."""
    vehicle = day.vehicles[number]
    rules = day.setting.rules[0]
    today = day.today[0]
    index = vehicle.stop
    while index < vehicle.end:
        stop = day.plan.stops[index]
        known = day.setting.customers[stop.customer]
        lost = vehicle.missing + vehicle.waiting
        if index != vehicle.stop or vehicle.errand != ROUND_TRIP:  # the vehicle has not been there
            lost = demand_at(day, stop) + pickup_at(day, stop)
            count_order(day, stop, lost)
            if known.latest < np.inf:
                vehicle.lateness += NEVER
        elif has_pickups(day):
            count_pickup(day, vehicle, stop, demand_at(day, stop))
        today.lost += lost
        count_short(day, stop.customer, lost)
        cost = lost_sale_price(lost, rules.lost_unit_price, known.lost_trip_cost, rules.mean_order, known.smallest_load)
        _pay_penalty(day, vehicle, cost)
        index = _next_stop(day, vehicle, index + 1)
    if vehicle.depot != vehicle.home and day.plan.routes[number].return_to_depot:
        _hop(day, number, vehicle.home)


@inner
def _finish(day: Day, number: int) -> float:
    """Pay a vehicle whose day is over. Return when it puts its remaining load back into stock, if stock is finite."""
    vehicle = day.vehicles[number]
    rules = day.setting.rules[0]
    today = day.today[0]
    route = day.plan.routes[number]
    closes = latest_end(
        day.setting.sites[day.depots[vehicle.home].site].closes, route.latest, route.return_to_depot > 0
    )
    overtime = lateness(vehicle.time, due_home(route.start, rules.shift_length, closes), ON_TIME)
    _count_overruns(day, number, closes)
    _pay_penalty(day, vehicle, overtime * rules.overtime_cost)
    pay = (vehicle.time - route.start) * route.time_cost
    today.time += pay
    vehicle.extra += pay
    today.length = max(today.length, vehicle.time)
    today.distance += vehicle.distance
    today.working_time += vehicle.time - route.start
    today.co2 += vehicle.distance * route.co2_per_distance
    vehicle.load *= route.return_to_depot  # the goods of an open route do not come back
    vehicle.phase = FINISHING
    return vehicle.time if rules.finite_stock else np.inf


@inner
def _count_overruns(day: Day, number: int, closes: float) -> None:
    """Count the limits that a vehicle's day has exceeded, and by how much. Its lateness comes after the limits."""
    vehicle = day.vehicles[number]
    route = day.plan.routes[number]
    totals = DayTotals(vehicle.distance, vehicle.time - route.start, vehicle.time, float(vehicle.stops))
    excess = excess_of(totals, route, closes, day.setting.rules[0].shift_length, ROUNDING)
    over = int(day.today[0].over)
    for limit, amount in enumerate(excess):
        if amount > 0:
            _count_overrun(day, number, limit, amount)
            over |= 1 << limit
    day.today[0].over = over
    if vehicle.lateness > ON_TIME:
        _count_overrun(day, number, len(excess), vehicle.lateness)


@inner
def _count_overrun(day: Day, number: int, column: int, amount: float) -> None:
    day.counts.over[number, column] += 1
    day.counts.beyond[number, column] += amount


@inner
def _pay_failure(day: Day, vehicle: Record, cost: float) -> None:
    day.today[0].failure += cost
    vehicle.extra += cost


@inner
def _pay_penalty(day: Day, vehicle: Record, cost: float) -> None:
    day.today[0].penalty += cost
    vehicle.extra += cost
