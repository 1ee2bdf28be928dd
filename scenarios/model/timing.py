"""A scenario's times: travel, service, time windows and the depots' opening hours."""

import math
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from itertools import pairwise

import numpy as np

from lrpsim_jit import Array
from scenarios.errors import InputError, check_range
from scenarios.model.instance import Instance
from scenarios.model.operations import Operations


def check_speed_profile(profile: tuple[tuple[float, float], ...]) -> None:
    """Raise InputError if a time or a factor is out of range, or if the times do not rise."""
    for time, factor in profile:
        check_range("speed_profile: a time", time)
        check_range("speed_profile: a factor on speed", factor, 0.001, 1000)
    for number, (before, after) in enumerate(pairwise(profile), 2):
        if after[0] <= before[0]:
            raise InputError(
                f"In speed_profile, the time of pair {number} is not later than the time of pair {number - 1}. "
                "List the times in rising order, each of them once."
            )


@dataclass(frozen=True, eq=False)
class Timing:
    """The instance's times under a scenario's settings of the same names."""

    instance: Instance
    operations: Operations
    speed: float
    service_time: float
    plan_departures: bool | None
    speed_profile: tuple[tuple[float, float], ...] = ()

    def travel_time(self, origins: Array, destinations: Array) -> Array:
        """Return the mean travel times between nodes, before a vehicle's own pace. The index arrays broadcast."""
        times = self.instance.travel.times
        if times is None:
            return self.instance.distance(origins, destinations) / self.speed
        return times[origins, destinations]

    @cached_property
    def service_times(self) -> Array:
        """Each customer's own service time, or else the scenario's."""
        times = [self.service_time if c.service_time is None else c.service_time for c in self.instance.customers]
        return np.array(times, dtype=np.float64)

    @cached_property
    def hours(self) -> Array:
        """A row per node: the earliest time, the latest time, and how long serving or loading takes."""
        places = self.instance.places
        windows = [(place.earliest or 0, math.inf if place.latest is None else place.latest) for place in places]
        loading_times = [self.operations.loading_time] * len(self.instance.depots)
        return np.column_stack([np.array(windows, dtype=np.float64), np.r_[self.service_times, loading_times]])

    @cached_property
    def gaps(self) -> Array:
        """The start and the end of each closed period between time windows, by customer. Unused rows are infinite."""
        customers = self.instance.customers
        most = max(len(customer.time_windows) for customer in customers)
        gaps = np.full((len(customers), max(most - 1, 0), 2), math.inf)
        for node, customer in enumerate(customers):
            if customer.time_windows:
                gaps[node, : len(customer.gaps)] = customer.gaps
        return gaps

    @property
    def has_gaps(self) -> bool:
        """Whether any customer has several time windows."""
        return self.gaps.size > 0

    @property
    def last_reopening(self) -> float:
        """The last time at which a customer opens again after it was closed, or 0."""
        return float(self.gaps[np.isfinite(self.gaps)].max(initial=0))

    @cached_property
    def speed_periods(self) -> Array:
        """A row per period of the day: its start, and its factor on speed. The first period starts at 0."""
        return np.array(list(({0.0: 1.0} | dict(self.speed_profile)).items()), dtype=np.float64)

    @cached_property
    def has_speed_profile(self) -> bool:
        """Whether the speed differs from the scenario's at any time of the day."""
        return bool((self.speed_periods[:, 1] != 1).any())

    @cached_property
    def fastest_factor(self) -> float:
        """The highest factor on speed. Dividing a travel time by it gives a time that no drive can beat."""
        return float(self.speed_periods[:, 1].max())

    @cached_property
    def slowest_factor(self) -> float:
        return float(self.speed_periods[:, 1].min())

    @cached_property
    def has_shifts(self) -> bool:
        """Whether any vehicle has hours of its own."""
        return any(pool.earliest > 0 or pool.latest < math.inf for pool in self.instance.fleet)

    @cached_property
    def closing_times(self) -> dict[str, float]:
        return {depot.id: math.inf if depot.latest is None else depot.latest for depot in self.instance.depots}

    @cached_property
    def day_starts(self) -> Array:
        """When each depot's day begins: as it opens, or else just in time for the first time window or shift.

        A new site counts alone, so that a design's days do not depend on the other sites that were considered.
        """
        instance = self.instance
        shifts = [one.earliest for one in instance.vehicles if one.earliest is not None]
        given = tuple(instance.depot_nodes[depot.id] for depot in instance.given_depots)

        @cache
        def start_among(depots: tuple[int, ...]) -> float:
            return min([self._first_loading(depots) if self.plans_departures else 0.0, *shifts])

        starts = [
            start_among((node,) if depot.is_new else given) if depot.earliest is None else depot.earliest
            for node, depot in enumerate(instance.depots, len(instance.customers))
        ]
        return np.array(starts, dtype=np.float64)

    def _first_loading(self, depots: tuple[int, ...]) -> float:
        """Return when the slowest vehicle must load to reach every time window from the nearest depot, or else 0."""
        customer_count = len(self.instance.customers)
        earliest, latest, _ = self.hours[:customer_count].T
        due = np.where(earliest > 0, earliest, latest)
        timed = np.flatnonzero(due < math.inf)
        if not len(timed):
            return 0.0
        slowest = max(pool.pace for pool in self.instance.fleet) / self.slowest_factor
        drives = (self.travel_time(np.array([depot]), timed) * slowest for depot in depots)
        return max(0.0, float((due[timed] - reduce(np.minimum, drives)).min()) - self.operations.loading_time)

    @cached_property
    def earliest_outages(self) -> Array:
        """The time from which a random outage may strike each depot. An all-day outage precedes every vehicle."""
        if self.operations.outage_all_day:
            return self.hours[len(self.instance.customers) :, 0]
        return self.day_starts

    @cached_property
    def has_hours(self) -> bool:
        """Whether any depot has opening hours."""
        return any(depot.earliest is not None or depot.latest is not None for depot in self.instance.depots)

    @cached_property
    def keeps_windows(self) -> bool:
        """Whether there are hard time windows: lateness has no price, so the plan must keep them."""
        return not self.operations.late_cost and any(c.latest is not None for c in self.instance.customers)

    @property
    def has_breaks(self) -> bool:
        return "break_after" in self.instance.fleet_rules

    @property
    def pays_time(self) -> bool:
        return "time_cost" in self.instance.fleet_rules

    @cached_property
    def plans_departures(self) -> bool:
        """Whether each vehicle's start is planned. Otherwise every vehicle reports as soon as its depot is open."""
        if self.plan_departures is not None:
            return self.plan_departures
        is_bounded = any(pool.max_duration < math.inf for pool in self.instance.fleet)
        return self.instance.clock or self.has_hours or self.has_shifts or is_bounded or self.pays_time
