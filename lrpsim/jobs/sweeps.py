"""The assumptions that a stress test changes, and how."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lrpsim.jobs.varied_world import value_of
from lrpsim.views.records.stress import DEPOT_LOSS, FACTORS
from scenarios.checks.oversize import check_limits
from scenarios.errors import InputError, check_choice
from scenarios.files.loading import load_scenario
from scenarios.files.settings import configure, nested
from scenarios.model.access import Access
from scenarios.model.design import Design
from scenarios.model.instance import Instance
from scenarios.model.scenario import Scenario
from scenarios.model.variants import with_pinned_demands
from scenarios.routes.feasibility import has_no_vehicle
from scenarios.settings_table.world import WORLD, world_setting

_DIGITS = 10  # so that a multiple of a value that equals another is swept once


def planned_values(scenario: Scenario, swept: Iterable[str] = ()) -> dict[str, float]:
    """Return the value that each of the FACTORS, and each other `swept` setting, has in the unchanged scenario."""
    values = {name: value_of(scenario, setting) for name in swept if (setting := world_setting(name))}
    values |= {name: getattr(scenario, name) for name in FACTORS if hasattr(scenario, name)}
    values |= {
        "capacity": scenario.instance.capacity,
        "variability": scenario.variability * scenario.ordering.is_uncertain,
    }
    return {name: round(float(value), _DIGITS) for name, value in values.items() if value is not None}


def usual_sweeps(scenario: Scenario, design: Design) -> dict[str, Sequence[Any]]:
    """Return the default sweeps that can have an effect in this scenario. Each includes the planned value."""
    planned = planned_values(scenario, WORLD)
    has_own_model = scenario.demand_model is not None  # it alone decides how demands vary
    sweeps = {} if has_own_model else _variance_sweep(scenario, planned["variability"])
    sweeps["growth"] = [scenario.growth * k for k in (0.9, 1.02, 1.05, 1.1, 1.2, 1.4)]
    if scenario.ordering.is_uncertain and not has_own_model:
        sweeps["correlation"] = [0, 0.2, 0.4, 0.6, 0.8, 1]
    sweeps["capacity"] = [planned["capacity"] * k for k in (0.7, 0.8, 0.9, 0.95, 0.98, 1.1)]
    has_fuzzy_demand = any(demand.fuzzy for demand in (*scenario.ordering.demands, *scenario.ordering.pickups))
    if not scenario.is_daily and (scenario.policy == "fuzzy" or (scenario.policy == "paper" and has_fuzzy_demand)):
        sweeps["threshold"] = [0.3, 0.4, 0.45, 0.48, 0.5, 0.52, 0.55, 0.6]
    sweeps |= _operating_sweeps(scenario, planned)
    with_planned = {factor: [*values, planned[factor]] for factor, values in sweeps.items()}
    return {**with_planned, DEPOT_LOSS: [depot.id for depot in design.depots]}


def _variance_sweep(scenario: Scenario, variability: float) -> dict[str, list[float]]:
    if scenario.ordering.is_uncertain and not _follows_variability(scenario):
        return {"variance_factor": [scenario.variance_factor * k for k in (0.5, 1.5, 2, 4, 8)]}
    return {"variability": [(variability or 0.1) * k for k in (0.5, 1, 2, 4, 8, 16)]}


def _operating_sweeps(scenario: Scenario, planned: Mapping[str, float]) -> dict[str, list[float]]:
    """Return the sweeps of times, where a delay can cost money or break a limit, and those of random disruptions."""
    rules = scenario.operations
    timing = scenario.timing
    sweeps: dict[str, list[float]] = {}
    if timing.plans_departures or timing.keeps_windows or timing.has_hours or rules.late_cost or rules.shift_length:
        sweeps["speed_factor"] = [planned["speed_factor"] * k for k in (0.7, 0.8, 0.9, 1.1)]
        variation = rules.travel_variation
        sweeps["operations.travel_variation"] = [variation * k for k in (0.5, 1.5, 2)] if variation else [0.1, 0.2, 0.3]
        if scenario.service_time and all(customer.service_time is None for customer in scenario.instance.customers):
            sweeps["service_time"] = [scenario.service_time * k for k in (0.8, 1.25, 1.5)]
    for name in ("operations.outage_probability", "operations.breakdown_probability"):
        if planned[name]:
            sweeps[name] = [min(1, planned[name] * k) for k in (0.5, 2, 4)]
    return sweeps


def check_sweeps(scenario: Scenario, sweeps: Mapping[str, Sequence[Any]], design: Design) -> None:
    """Raise InputError if one of a user's sweeps has a wrong factor or value, or can have no effect."""
    for factor, value in cases_of(sweeps, design):
        check_limits(changed(scenario, factor, value))
        setting = None if factor in (*FACTORS, "speed_factor") else world_setting(factor)
        if setting and value_of(scenario, setting) is None:
            raise InputError(f"{setting} cannot be swept, because the scenario does not set it. Give it a value first.")
        if setting:
            load_scenario(scenario, nested({setting: value}))


def _follows_variability(scenario: Scenario) -> bool:
    if scenario.demand is not None:
        return scenario.demand != "poisson"
    return not any(c.distribution or c.pickup_distribution or c.model == "poisson" for c in scenario.instance.customers)


def cases_of(sweeps: Mapping[str, Sequence[Any]], design: Design) -> Iterator[tuple[str, Any]]:
    """Yield each factor with each of its values. Raises InputError for an unknown factor or depot."""
    for factor, values in sweeps.items():
        check_choice("a sweep", world_setting(factor) or factor, {**FACTORS, **WORLD})
        if factor == DEPOT_LOSS:
            for value in values:
                check_choice("a lost depot", value, dict(design.depots))
                yield factor, value
        else:
            for value in sorted({round(float(value), _DIGITS) for value in values}):
                yield factor, value


def changed(scenario: Scenario, factor: str, value: Any) -> Scenario:
    """Return the scenario with one factor set to `value`.

    The mean of the paper's fuzzy demand depends on the variability and on the vehicle capacity. To keep the mean,
    variability is swept as a factor on the variance, and capacity with each customer's demand held fixed.
    The capacity is the largest vehicle's, and the others and all volumes change in proportion. So do the vehicles'
    own speeds under `speed_factor`.
    """
    if factor == "speed_factor":
        return _with_speed_factor(scenario, value)
    if factor == "capacity":
        scenario = with_pinned_demands(scenario)
        share = value / scenario.instance.capacity

        def scaled(size: float | None) -> float | None:
            return size and size * share

        instance = scenario.instance
        fleet = tuple(
            replace(v, capacity=scaled(v.capacity), max_volume=scaled(v.max_volume)) for v in instance.vehicles
        )
        instance = replace(instance, capacity=value, max_volume=scaled(instance.max_volume), vehicles=fleet)
        return replace(scenario, instance=instance)
    if factor == "variability" and not scenario.ordering.is_uncertain:
        return replace(scenario, demand="stochastic", variability=value)
    if factor == "variability" and _follows_variability(scenario):
        multiple = round(value / scenario.variability, _DIGITS - 2)
        return replace(scenario, variance_factor=scenario.variance_factor * multiple)
    if factor not in FACTORS:
        return configure(scenario, nested({world_setting(factor) or factor: value}))
    return scenario if factor == DEPOT_LOSS else replace(scenario, **{factor: value})


def _with_speed_factor(scenario: Scenario, value: float) -> Scenario:
    instance = scenario.instance
    share = value / (instance.speed_factor or 1)
    fleet = tuple(replace(v, speed_factor=v.speed_factor and v.speed_factor * share) for v in instance.vehicles)
    return replace(scenario, instance=replace(instance, speed_factor=value, vehicles=fleet))


def without_depot(instance: Instance, design: Design, lost: str) -> Design | None:
    """Move each route of the `lost` depot to the nearest open depot that may serve it. Return None if none is left.

    Its part of the design's own fleet moves to the nearest depot, but for types that the scenario ties to depots.
    """
    depots = tuple(depot for depot in design.depots if depot.id != lost)
    if not depots:
        return None
    access = Access(instance)
    homes = np.array([instance.depot_nodes[depot.id] for depot in depots])
    routes = []
    for route in design.routes:
        first, last = (np.array([instance.customer_nodes[route.customers[end]]]) for end in (0, -1))
        costs = instance.cost(homes, first) + instance.cost(last, homes) * instance.returns(route)
        by_cost = np.argsort(costs, kind="stable").tolist()
        moved = (replace(route, depot=depots[k].id) for k in by_cost)
        routes.append(min(moved, key=lambda route: len(access.barred_on(route))) if route.depot == lost else route)
    heir = depots[int(instance.cost(np.array([instance.depot_nodes[lost]]), homes).argmin())].id
    free = {pool.id for pool in instance.fleet if pool.depot is None and pool.number}
    kept = (row for row in design.fleet or () if row.depot != lost or instance.vehicle_types[row.vehicle].id in free)
    fleet = design.fleet and tuple(row._replace(depot=heir) if row.depot == lost else row for row in kept)
    left = Design(depots, tuple(routes), time_margin=design.time_margin, fleet=fleet)
    return None if has_no_vehicle(instance, left) else left
