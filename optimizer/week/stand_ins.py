"""Simpler days that stand in for the real ones while depots are proposed. Their searches need no simulation."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from des.busy_days import required_sizes
from optimizer.week.planner import Day
from scenarios.model.design import Design
from scenarios.model.instance import Depot
from scenarios.model.scenario import Scenario
from scenarios.model.variants import as_planned
from scenarios.routes.loads import depot_loads
from scenarios.transforms.pinning import CHOICES


def planned_days(days: Sequence[Day], designs: Sequence[Design] = ()) -> list[Day]:
    """Return the days as they go to plan. With a design for each, depots keep free the share that busy days need."""
    scenarios = [as_planned(day.scenario) for day in days]
    if designs:
        pairs = list(zip(days, designs, strict=True))
        required = max(sum(required_sizes(day.scenario, design.routes).values()) for day, design in pairs)
        planned = max(sum(depot_loads(day.scenario, design.routes).values()) for day, design in pairs)
        depots = _scaled_depots(scenarios[0], planned / required if planned else 1.0)
        scenarios = [replace(one, instance=replace(one.instance, depots=depots), size_range=0.0) for one in scenarios]
    return [Day(scenario, day.repeats, f"{day.name} as planned") for day, scenario in zip(days, scenarios, strict=True)]


def _scaled_depots(scenario: Scenario, share: float) -> tuple[Depot, ...]:
    return tuple(
        replace(depot, sizes=tuple(size._replace(capacity=share * size.capacity) for size in scenario.offers[depot.id]))
        for depot in scenario.instance.depots
    )


def average_day(days: Sequence[Day]) -> Scenario:
    """Return a day on which each customer orders its average amount, and on which depots are as full as on the busiest.

    It has no rules about time, and any number of vehicles, since nobody has to visit all customers on one day.
    """
    scenario = days[0].scenario
    instance = scenario.instance
    loads = np.array([day.scenario.depot_demands for day in days])
    means = np.average(loads, axis=0, weights=[day.repeats for day in days])
    share = means.sum() / loads.sum(axis=1).max() if means.any() else 1.0
    customers = tuple(
        replace(one.with_order(mean, 0.0), earliest=None, latest=None, time_windows=())
        for one, mean in zip(instance.customers, means.tolist(), strict=True)
    )
    depots = tuple(replace(depot, latest=None) for depot in _scaled_depots(scenario, share))
    vehicles = tuple(
        replace(one, count=one.count and None, max_duration=None, latest=None) for one in instance.vehicles
    )
    instance = replace(instance, customers=customers, depots=depots, vehicles=vehicles, max_duration=None, history=None)
    kept = {name: getattr(scenario, name) for name in (*CHOICES, "seed", "speed", "new_depots", "new_depot_cost")}
    capacity = scenario.new_depot_capacity and share * scenario.new_depot_capacity
    return Scenario(instance, new_depot_capacity=capacity, **kept)
