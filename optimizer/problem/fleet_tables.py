"""The tables of vehicles, places and rules that the fleet annealer's compiled code reads."""

from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array, Record, inner, record
from scenarios.model.day_limits import VEHICLE_LIMITS

PLACE = record("alone bars_a_type", "earliest latest service chance morning demand pickup volume unit_volume")
"""A customer, a depot, or the `Fleet.open_end`.

A full load is `alone` on its trip, and `bars_a_type` marks a customer with access restrictions. `chance` is the
probability of a visit, `morning` is when a depot's day begins, and `unit_volume` is the volume per unit.
"""
OF_A_POOL = " ".join(VEHICLE_LIMITS) + " time_cost service_time_per_unit break_after break_duration earliest latest"
POOL = record("type depot returns", f"number capacity volume full full_volume cost rate pace free_duration {OF_A_POOL}")
"""The vehicles of one type at one depot, or at any depot if `depot` is -1.

`type` is the first pool of the same type. A plan may use `capacity` and `volume`, while the vehicle really holds `full`
and `full_volume`. `rate` is the cost per unit of distance. A leg's time is its `Fleet.travel` times `pace`.
A day up to `free_duration` long breaks no limit, and costs neither pay nor overtime.
"""


class Fleet(NamedTuple):
    """What the fleet annealer's compiled code reads, beside `Arrays`."""

    distance: Array
    distance_to: Array
    """The transpose of `distance`."""
    travel: Array
    """The travel times, or the distances if the instance has no matrix of times."""
    places: Array
    """A `PLACE` for each node."""
    pools: Array
    pools_at: Array
    """By depot: the pools that can start there, ended by -1."""
    pace: float
    """The inverse of the scenario's speed."""
    trips: int
    docks: int
    """The loading docks of a depot, or 0 where a queue does no harm."""
    loading_time: float
    has_whole_loads: bool
    windows: bool
    """Whether some customer has a time window."""
    timed: bool
    """Whether a route's timetable or limits affect its cost or its feasibility."""
    priced: bool
    """Whether lateness costs `late_cost`. Otherwise it is not allowed."""
    plans_departures: bool
    skipping: bool
    """Whether drivers skip customers that have not ordered."""
    late_cost: float
    shift_length: float
    overtime_cost: float
    margins: tuple[float, float]
    allowed_over: float
    """The share of days on which a route may exceed a limit."""
    extension: tuple[bool, ...]
    """See `is_extended`."""
    has_volume: bool
    volume_weight: float
    """The overload that one unit of excess volume counts as."""
    bars: bool
    """Whether there are access restrictions, in `barred_types[pool, customer]` and `barred_depots[depot, customer]`."""
    barred_types: Array
    barred_depots: Array
    misplaced_weight: float
    """The overload that a barred visit counts as."""
    stop_time: float
    """The excess time that one stop too many counts as."""
    has_breaks: bool
    has_unlike_times: bool
    """Whether vehicle types differ in speed, in service time, in their hours or in where they end."""
    open_end: int
    """The place at which open routes end. It follows the depots, and every leg to it is free. -1 if all return."""
    has_pickups: bool
    has_speed_profile: bool
    periods: Array
    has_gaps: bool
    time_windows: Array
    """The `Windows` of each place."""
    retimes: bool
    """Whether the length of a day matters, and only a walk along the route tells it. See `is_varying`."""


@inner
def is_extended(f: Fleet) -> bool:
    """Return whether vehicles have rules of their own, such as volumes or breaks, or there are access restrictions.

    Testing for those at run time would slow the annealer by 10% to 21%. The length of a tuple is part of its type, so
    Numba compiles one annealer with these rules and one without. See also `has_route_rules`.
    """
    return len(f.extension) > 0


@inner
def has_route_rules(fleet: Fleet) -> bool:
    """Return whether any of `Traits.route_rules` applies. Those get a third annealer, which is also extended."""
    return len(fleet.extension) > 1


@inner
def has_pickups(fleet: Fleet) -> bool:
    return has_route_rules(fleet) and fleet.has_pickups


@inner
def is_varying(fleet: Fleet) -> bool:
    """Return whether a leg's time or a stop's time window depends on the clock, so that no segment is exact."""
    return has_route_rules(fleet) and (fleet.has_speed_profile or fleet.has_gaps)


@inner
def is_retimed(fleet: Fleet) -> bool:
    """Return whether the segments in a route's nodes miss what its day costs, because of breaks or a varying clock."""
    return (is_extended(fleet) and fleet.has_breaks) or (has_route_rules(fleet) and fleet.retimes)


@inner
def is_open(fleet: Fleet, pool: Record) -> bool:
    """Return whether the pool's routes end at their last customer."""
    return has_route_rules(fleet) and pool.returns == 0


@inner
def end_of(fleet: Fleet, pool: Record, depot: int | np.uint32) -> int:
    """Return the place at which a route from this depot ends."""
    return fleet.open_end if is_open(fleet, pool) else int(np.int64(depot))
