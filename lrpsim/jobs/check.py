"""A look at how the input was understood, before solving."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from lrpsim.jobs.search_settings import search_settings
from lrpsim.views.formatting import amount
from lrpsim.views.section import Section
from lrpsim.views.showable import Showable
from lrpsim.views.tables.check import check_sections
from scenarios.obstacles import obstacles
from scenarios.scenario import Scenario
from scenarios.suspicions import suspicions


@dataclass(frozen=True, repr=False)
class Check(Showable):
    """`obstacles` rule out any feasible design. `suspicions` are worth a look. `demands` has each customer's kind."""

    facts: dict[str, str]
    notes: tuple[str, ...]
    suspicions: tuple[str, ...]
    obstacles: tuple[str, ...]
    demands: dict[str, dict[str, Any]]

    def sections(self) -> list[Section]:
        return check_sections(self.facts, self.notes, self.suspicions, self.obstacles)

    def to_dict(self) -> dict[str, Any]:
        return dict(vars(self))


def check(scenario: Scenario) -> Check:
    """How a scenario was understood, and what looks wrong with it."""
    search_settings(scenario, {})  # raises if the search section is wrong
    instance, travel, total = scenario.instance, scenario.instance.travel, float(scenario.nominal.sum())
    kinds = Counter(demand.kind for demand in scenario.demands)
    rule = (
        "your matrix"
        if travel.distances is not None
        else "great circles, in km"
        if travel.geographic
        else "straight lines, in the units of x and y"
    )
    factor = travel.scale * travel.road_factor
    low, high = instance.points.min(axis=0), instance.points.max(axis=0)
    axes = ("longitude", "latitude") if travel.geographic else ("x", "y")
    least, most, offers = amount(scenario.nominal.min()), amount(scenario.nominal.max()), scenario.offers.values()
    routes = int(np.ceil(total / scenario.route_limit - 1e-9))
    costs = {"distance": instance.distance_cost, "vehicle": instance.vehicle_cost, "unit shipped": instance.unit_cost}
    facts = {
        "name": instance.name,
        "customers": f"{len(instance.customers):,}",
        "total demand": f"{amount(total)}, from {least} to {most} each",
        "demand kinds": ", ".join(f"{number:,} {kind}" for kind, number in kinds.most_common()),
        "candidate depots": f"{len(instance.depots):,}, with {sum(map(len, offers)):,} sizes on offer",
        "depot capacity": f"{amount(sum(sizes[-1].capacity for sizes in scenario.offers.values()))} at most",
        "vehicles": f"capacity {amount(instance.capacity)}, so at least {routes:,} routes",
        "area": ", ".join(f"{axis} from {low[k]:g} to {high[k]:g}" for k, axis in enumerate(axes)),
        "distances": rule + (f", times {factor:g}" if factor != 1 else "") + f", rounding {travel.rounding}",
        "travel times": "your matrix" if travel.times is not None else f"distance at speed {scenario.speed:g}",
        "costs": ", ".join(f"{cost:g} per {unit}" for unit, cost in costs.items()),
        "operating rules": "on" if scenario.has_operations else "off",
    }
    demands = {
        c.id: {"kind": d.kind, "nominal": d.nominal} for c, d in zip(instance.customers, scenario.demands, strict=True)
    }
    return Check(facts, instance.notes, (*instance.doubts, *suspicions(scenario)), tuple(obstacles(scenario)), demands)
