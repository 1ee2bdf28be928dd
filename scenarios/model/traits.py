"""What kind of problem a scenario is, which decides the search and the engine that it needs."""

import math
from dataclasses import dataclass
from functools import cached_property

from scenarios.model.capacities import Capacities
from scenarios.model.day_limits import stated_limits
from scenarios.model.instance import Instance
from scenarios.model.operations import Operations
from scenarios.model.ordering import Ordering
from scenarios.model.timing import Timing


@dataclass(frozen=True, eq=False)
class Traits:
    """Which kinds of rule and uncertainty apply in a scenario."""

    instance: Instance
    operations: Operations
    ordering: Ordering
    timing: Timing
    capacities: Capacities
    service_level: float | None
    is_daily: bool
    is_steered: bool

    @property
    def may_skip(self) -> bool:
        """Whether a customer without an order is left out."""
        return self.ordering.skip_without_order or self.is_daily

    @property
    def is_random(self) -> bool:
        """Whether one day may differ from another. A dispatcher or a process may draw random numbers of its own."""
        return self.ordering.is_uncertain or self.operations.random or self.is_steered

    @property
    def is_risky(self) -> bool:
        """Whether a day may cost more than planned, through uncertain demand or operating rules."""
        return self.ordering.is_uncertain or self.has_operations or self.is_steered

    @cached_property
    def has_operations(self) -> bool:
        """Whether a day has more to it than one trip per vehicle from a homogeneous fleet, without a clock."""
        instance = self.instance
        has_windows = any(c.earliest is not None or c.latest is not None for c in instance.customers)
        has_times = has_windows or self.timing.plans_departures or self.timing.has_hours
        has_vehicle_rules = bool(instance.vehicles or instance.fleet_rules or self.route_rules) or instance.trips > 1
        return has_times or has_vehicle_rules or self.ordering.skip_without_order or self.operations != Operations()

    @cached_property
    def has_limits(self) -> bool:
        """Whether a vehicle's day is bounded, in its distance, its duration, its stops or its end."""
        has_closing_time = any(depot.latest is not None for depot in self.instance.depots)
        has_end_of_shift = any(pool.latest < math.inf for pool in self.instance.fleet)
        return has_closing_time or has_end_of_shift or bool(stated_limits(self.instance.fleet))

    @cached_property
    def route_rules(self) -> tuple[str, ...]:
        """The names of the rules that change how a route is driven: its load, its end, its hours and its speed."""
        rules = {
            "pickups": self.ordering.has_pickups,
            "return_to_depot = false": self.instance.has_open_routes,
            "several time windows": self.timing.has_gaps,
            "vehicles' hours": self.timing.has_shifts,
            "speed_profile": self.timing.has_speed_profile,
        }
        return tuple(name for name, applies in rules.items() if applies)

    @cached_property
    def plan_rules(self) -> tuple[str, ...]:
        """The names of the rules that shape a route, beyond one capacity and the cost of its distance."""
        instance = self.instance
        rules = {
            "vehicles": instance.vehicles,
            "trips": instance.trips > 1,
            "max_duration": instance.max_duration,
            "max_distance": instance.max_distance,
            "depots' opening hours": self.timing.has_hours,
            "time windows without late_cost": self.timing.keeps_windows,
            "split deliveries": self.capacities.full_loads.any(),
            "skip_without_order": self.ordering.skip_without_order,
        }
        names = [name for name, applies in rules.items() if applies]
        return *names, *self.route_rules, *instance.fleet_rules, *self.capacities.access.rules

    @property
    def has_fleet(self) -> bool:
        """Whether the problem needs the search that knows vehicles, trips and timetables."""
        return bool(self.plan_rules) or self.timing.plans_departures

    @property
    def rules_have_a_price(self) -> bool:
        """Whether operating rules can change a day's cost, or its share of deliveries that a service level counts."""
        rules = self.operations
        prices = rules.late_cost, rules.overtime_cost, rules.stock, rules.outages, rules.outage_probability
        return any(prices) or self.timing.pays_time or bool(self.service_level and self.has_operations)
