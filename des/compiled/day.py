"""The state of one compiled day, and its agenda: which vehicle acts next at a depot.

Between two visits to a depot a vehicle meets no other, so it runs on alone and only its next visit is scheduled.
"""

from typing import NamedTuple

import numpy as np

from des.compiled.tables import DEMAND, Draws, RouteTables, Setting
from des.sampling.streams import philox, unit
from lrpsim_jit import Array, Record, inner, record

NONE = -1

ASKING, QUEUEING, DOCKED, LOADING, FINISHING = range(5)
"""A vehicle's `phase`: what it does when it is next due."""

MORNING, RELOAD, DETOUR, ROUND_TRIP = range(4)
"""A vehicle's `errand` at a depot."""

# `stop` is the one that it serves or heads for, `legs` counts the legs drawn for that, and `depot` is its last.
# `closing` is when an outage will end its visit there, and `breakdown` when its next one strikes. `planned` is what
# the plan's leg to `stop` costs. It `has_left` once it has driven from its depot to another. `room` is the
# volume that is left, and it has `driven` for so long since its last break. At its stop, goods are still `missing`
# and a pickup is still `waiting`. It has `space` for pickups, and an empty depot will do unless it `needs_goods`.
VEHICLE = record(
    "phase errand stop end home depot legs behind scheduled has_hopped has_left failed_stop stops needs_goods",
    "capacity rate time load price claim missing planned came closing breakdown disruption_start disruption_duration "
    "delivered extra distance lateness room pace per_unit break_after driven waiting space space_volume space_price",
)
DEPOT = record("site busy head tail claimants", "stock claims room share shipped outage_start outage_end")

MEASURES = (
    *("vehicles", "routing", "failure", "shipping", "penalty", "time", "detours", "round_trips"),
    *("demand", "lost", "stops", "served", "late", "queue_time", "length", "over"),
    *("distance", "working_time", "co2"),
)
TODAY = record("row replication", " ".join(["first_start", *MEASURES]))


class Counts(NamedTuple):
    """Sums over days: those with a failure by route and by customer, those with an overflow by depot, and each route's
    failure cost, penalties and pay. `over` counts each route's days beyond each of LIMITS and then its windows, and
    `beyond` adds up by how much.
    """

    routes: Array
    customers: Array
    depots: Array
    extra: Array
    over: Array
    beyond: Array


class Day(NamedTuple):
    """`due` is when each vehicle next acts, and `agenda` a tournament tree over that. `today[0]` holds the sums.

    `departures[0]` takes the times at which the vehicles first set off loaded, if it has room for them.
    `failed_on` is the row of the last day with a refill for each customer. `late_on` and `short_on` are those of the
    last days on which its order was late, or was not delivered in full.
    """

    setting: Setting
    plan: RouteTables
    draws: Draws
    counts: Counts
    vehicles: Array
    depots: Array
    hops: Array
    failed_on: Array
    late_on: Array
    short_on: Array
    due: Array
    agenda: Array
    departures: Array
    today: Array


@inner
def _is_extended(day: Day) -> bool:
    """Return whether a day may have pickups, several time windows or a speed profile.

    Testing for those at run time would slow other days by half. The length of a tuple is part of its type, so Numba
    compiles one engine with these rules and one without.
    """
    return len(day.setting.extension) > 0


@inner
def has_pickups(day: Day) -> bool:
    return _is_extended(day) and day.setting.rules[0].has_pickups > 0


@inner
def has_gaps(day: Day) -> bool:
    return _is_extended(day) and day.setting.rules[0].has_gaps > 0


@inner
def has_speed_profile(day: Day) -> bool:
    return _is_extended(day) and day.setting.rules[0].has_speed_profile > 0


@inner
def part_of(stop: Record, whole: float) -> float:
    """Return a stop's part of its customer's demand or pickup."""
    return min(max(0.0, whole - stop.covered), stop.most)


@inner
def demand_at(day: Day, stop: Record) -> float:
    return part_of(stop, day.draws.values[np.uint64(day.today[0].row), np.uint64(stop.customer), DEMAND])


@inner
def pickup_at(day: Day, stop: Record) -> float:
    if not has_pickups(day):
        return 0.0
    return part_of(stop, day.draws.pickups[np.uint64(day.today[0].row), np.uint64(stop.customer)])


@inner
def is_made(day: Day, stop: Record) -> bool:
    """Return whether a stop is part of today's route."""
    return not day.setting.rules[0].skipping or demand_at(day, stop) > 0 or pickup_at(day, stop) > 0


@inner
def usable(day: Day, vehicle: Record, customer: int) -> float:
    """Return how much a vehicle can hand over to a customer, by weight or by volume, whichever binds."""
    unit_volume = day.setting.customers[np.uint64(customer)].unit_volume
    return min(vehicle.load, vehicle.room / unit_volume) if unit_volume else vehicle.load


@inner
def schedule(day: Day, number: int, time: float) -> None:
    day.due[number] = time
    node = np.uint64(len(day.due) + number)
    while node > 1:
        node >>= np.uint64(1)
        left, right = day.agenda[node + node], day.agenda[node + node + np.uint64(1)]
        day.agenda[node] = right if day.due[np.uint64(right)] < day.due[np.uint64(left)] else left


@inner
def wake_all(day: Day) -> None:
    """Build the agenda, with every vehicle due at its own `time`."""
    leaves = len(day.due)
    for number in range(leaves):
        day.due[number] = day.vehicles[number].time if number < len(day.vehicles) else np.inf
        day.agenda[leaves + number] = number
    for node in range(leaves - 1, 0, -1):
        left, right = day.agenda[2 * node], day.agenda[2 * node + 1]
        day.agenda[node] = right if day.due[right] < day.due[left] else left


@inner
def draw_disruption(
    day: Day, purpose: int, index: int, probability: float, mean: float, morning: float, horizon: float
) -> tuple[float, float]:
    """Draw the start and the duration of a disruption. The start is infinite if there is none."""
    rules = day.setting.rules[0]
    if probability:
        chance, start, length, _ = philox(rules.seed, day.today[0].replication, index, day.draws.stream + purpose, 0)
        if unit(chance) < probability:
            return morning + unit(start) * horizon, -mean * np.log(unit(length))
    return np.inf, 0.0
