"""A scenario's times: travel, service, time windows and the depots' opening hours."""

import math
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from lrpsim_jit import Array
from scenarios.model.instance import Instance
from scenarios.model.operations import Operations


@dataclass(frozen=True, eq=False)
class Timing:
    """The instance's times under a scenario's settings of the same names."""

    instance: Instance
    operations: Operations
    speed: float
    service_time: float
    plan_departures: bool | None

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
    def closing_times(self) -> dict[str, float]:
        return {depot.id: math.inf if depot.latest is None else depot.latest for depot in self.instance.depots}

    @cached_property
    def day_starts(self) -> Array:
        """When each depot's day begins: as it opens, or else just in time for the first time window."""
        openings = [depot.earliest for depot in self.instance.depots]
        first = self._first_loading() if self.plans_departures and None in openings else 0.0
        return np.array([first if opening is None else opening for opening in openings], dtype=np.float64)

    def _first_loading(self) -> float:
        """Return when the slowest vehicle must load to reach every time window from the nearest depot, or else 0."""
        customer_count = len(self.instance.customers)
        earliest, latest, _ = self.hours[:customer_count].T
        due = np.where(earliest > 0, earliest, latest)
        timed = np.flatnonzero(due < math.inf)
        if not len(timed):
            return 0.0
        slowest = max(pool.pace for pool in self.instance.fleet)
        drives = (self.travel_time(np.array([depot]), timed) * slowest for depot in self.instance.depot_nodes.values())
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
        return self.instance.clock or self.has_hours or is_bounded or self.pays_time
