"""A further attempt after a search has failed: a design that is feasible under looser limits."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

from des.model import Model
from optimizer.methods import default
from optimizer.problem.budget import Budget
from optimizer.problem.settings import SearchSettings
from optimizer.problem.workers import start_workers
from scenarios.checks.infeasibility import obstacles
from scenarios.errors import InputError
from scenarios.model.day_limits import VEHICLE_LIMITS
from scenarios.model.design import Design
from scenarios.model.fleet import VehicleType
from scenarios.model.instance import Instance
from scenarios.model.scenario import Scenario

_FACTORS = (1.05, 1.2, 1.6, 4)
_ITERATIONS = 300


def under_looser_limits(scenario: Scenario, workers: int) -> Design | None:
    """Run short searches under ever looser route limits and numbers of vehicles. Return the first design found."""
    is_fleet_limited = any(vehicle.count for vehicle in scenario.instance.vehicles)
    if not (scenario.traits.has_limits or is_fleet_limited):
        return None
    for factor in _FACTORS:
        for more_vehicles in (False, True) if is_fleet_limited else (False,):
            loose = _loosened(scenario, factor, more_vehicles)
            if not any(obstacles(loose)):
                with suppress(InputError), start_workers(workers, Budget(None, _ITERATIONS)) as started:
                    return default.search(Model(loose), SearchSettings(elite=1), started, None).candidates[0]
    return None


def _loosened(scenario: Scenario, factor: float, more_vehicles: bool) -> Scenario:
    """Drop the service level, and multiply route limits, working hours and optionally vehicle counts by `factor`."""
    instance = scenario.instance

    def looser(limit: float | None, start: float = 0.0) -> float | None:
        return None if limit is None else start + factor * (limit - start)

    def looser_limits(owner: Instance | VehicleType) -> dict[str, Any]:
        limits = {name: looser(getattr(owner, name)) for name in VEHICLE_LIMITS}
        stops = limits["max_stops"]
        return limits | {"max_stops": stops and math.ceil(stops)}

    depots = tuple(replace(depot, latest=looser(depot.latest, depot.earliest or 0)) for depot in instance.depots)
    vehicles = tuple(
        replace(
            vehicle,
            count=math.ceil(factor * vehicle.count) if vehicle.count and more_vehicles else vehicle.count,
            latest=looser(vehicle.latest, vehicle.earliest or 0),
            **looser_limits(vehicle),
        )
        for vehicle in instance.vehicles
    )
    instance = replace(instance, depots=depots, vehicles=vehicles, **looser_limits(instance))
    return replace(scenario, instance=instance, service_level=None)
