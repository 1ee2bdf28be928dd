"""How many vehicles a design keeps, and how often it hires others."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from des.model import Model
from des.results.days import Days
from des.sampling.streams import Stream
from des.simulation import affordable_days, lay_out, run_days
from lrpsim_jit import Array
from scenarios.model.design import Design
from scenarios.routes.own_fleet import Kept, kept_vehicles, with_stated_fleet

_SECONDS = 0.1  # for the days on which hired vehicles are counted


class FleetUse(NamedTuple):
    """The `kept` vehicles, the share of days with a hired vehicle, and the mean and largest number hired on a day.

    `can_hire` says whether the scenario has any vehicle without a standing cost.
    """

    kept: tuple[Kept, ...]
    can_hire: bool
    hire_days: float
    hired_mean: float
    hired_most: int

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {"kept": [row._asdict() for row in self.kept]}


def fleet_use(model: Model, design: Design, days: Days) -> FleetUse | None:
    """Sum up the own and hired vehicles of a design's simulated days. Without standing costs, return None."""
    instance = model.scenario.instance
    if not instance.has_standing_costs:
        return None
    for_hire = {pool.id for pool in instance.pools_for_hire}
    if days.use:
        hired = np.array([sum(n for (_, id_), n in day.vehicles.items() if id_ in for_hire) for day in days.use])
    else:
        hired = _hired_on_fixed_routes(model, design, for_hire, len(days))
    kept = kept_vehicles(instance, with_stated_fleet(instance, design))
    return FleetUse(kept, bool(for_hire), float((hired > 0).mean()), float(hired.mean()), int(hired.max()))


def _hired_on_fixed_routes(model: Model, design: Design, for_hire: set[str | None], most_days: int) -> Array:
    """Count the hired vehicles that drive on each day: as the cost of vehicles, if they cost 1 and the others 0."""
    scenario = model.scenario
    instance = scenario.instance
    routes = sum(instance.vehicle_types[route.vehicle].id in for_hire for route in design.routes)
    if not (routes and scenario.skip_without_order):
        return np.array([routes])
    vehicles = tuple(replace(one, cost=float(one.id in for_hire), standing_cost=0.0) for one in instance.vehicles)
    counting = Model(replace(scenario, instance=replace(instance, vehicles=vehicles)))
    count = min(most_days, affordable_days(counting, _SECONDS))
    return run_days(lay_out(counting, design), Stream.REPORT, 0, count).columns["vehicles"]
