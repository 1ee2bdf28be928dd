"""Where a scenario or a day's orders exceed `scenarios.limits`. Every command checks this before it starts work."""

from collections.abc import Iterator

import numpy as np

from lrpsim_jit import Array
from scenarios import limits
from scenarios.checks.one_day import check_one_day
from scenarios.errors import refuse, some
from scenarios.model.instance import TOLERANCE
from scenarios.model.recorded_days import RecordedDays, recorded_days, with_unit_volumes
from scenarios.model.scenario import Scenario


def check_limits(scenario: Scenario, days: RecordedDays | None = None) -> None:
    """Raise InputError if the scenario is too large, or if the orders of `days` are. These default to its history."""
    check_one_day(scenario.instance)
    refuse(exceeded_limits(scenario, days))


def exceeded_limits(scenario: Scenario, days: RecordedDays | None = None) -> Iterator[str]:
    """Describe each limit that `check_limits` refuses."""
    count = len(scenario.nominal)
    if scenario.is_daily and count > limits.DENSE_CUSTOMERS:
        yield (
            f"Daily routes can be planned for up to {limits.DENSE_CUSTOMERS:,} customers, and there are {count:,}. "
            "Set routes = fixed, or divide the customers into regions."
        )
    if days is None and scenario.instance.history is not None:
        days = recorded_days(scenario)
    # A day comes first, because one huge order also inflates the average, and its date shows where to look.
    problem = None if days is None else _first_oversized_day(scenario, days)
    problem = problem or _too_many_loads(scenario, scenario.route_demands, "The customers' demands")
    problem = problem or _too_many_loads(scenario, scenario.route_pickups, "The customers' pickups")
    if problem:
        yield problem


def _first_oversized_day(scenario: Scenario, days: RecordedDays) -> str | None:
    for day, date in enumerate(days.dates):
        quantities = days.quantities[day]
        unit_volumes = days.unit_volumes_on(day)
        if unit_volumes is not None and _most_loads(scenario, quantities, unit_volumes) <= limits.WHOLE_LOADS:
            continue  # this saves building a scenario for each day
        if problem := _too_many_loads(with_unit_volumes(scenario, unit_volumes), quantities, f"The orders of {date}"):
            return problem
    return None


def _most_loads(scenario: Scenario, quantities: Array, unit_volumes: Array) -> float:
    """Count the full loads that these orders would take in the smallest vehicle."""
    fleet = scenario.instance.fleet
    by_weight = quantities / scenario.capacities.limit_of(min(pool.capacity for pool in fleet))
    by_volume = quantities * unit_volumes / scenario.capacities.limit_of(min(pool.max_volume for pool in fleet))
    return float(np.floor(np.maximum(by_weight, by_volume)).sum())


def _too_many_loads(scenario: Scenario, quantities: Array, subject: str) -> str | None:
    """Describe the problem if the orders that exceed a vehicle take more full loads than the limit."""
    loads = np.ceil(quantities / (scenario.capacities.trip_limits * (1 + TOLERANCE / 4)) - 1).clip(0)
    if loads.sum() <= limits.WHOLE_LOADS:
        return None
    largest_first = np.argsort(-loads, kind="stable")[: np.count_nonzero(loads)]
    ids = [scenario.instance.customers[node].id for node in largest_first]
    worst = largest_first[0]
    others = f" Other customers also need more than one vehicle: {some(ids[1:])}." if ids[1:] else ""
    volume = " and max_volume" if scenario.capacities.has_volume else ""
    return (
        f"{subject} need {loads.sum():,.0f} extra vehicle loads, and the limit is {limits.WHOLE_LOADS:,}. "
        f"Customer {ids[0]!r} needs {quantities[worst]:,.12g}, and a vehicle can bring it "
        f"{scenario.capacities.trip_limits[worst]:,.6g}.{others} "
        f"Correct the quantity, or give the vehicles' capacity{volume} in the same unit as the orders."
    )
