"""A scenario whose depots are already chosen, so that a search only plans the routes."""

import math
from dataclasses import replace
from typing import Any

from scenarios.errors import InputError, some
from scenarios.model.design import OpenDepot
from scenarios.model.instance import Size
from scenarios.model.scenario import Scenario
from scenarios.routes.feasibility import cheapest_size

CHOICES: dict[str, Any] = {"force_open": (), "force_closed": (), "min_depots": None, "max_depots": None}
"""The settings that only restrict the choice of depots, each with the value that restricts nothing."""


def with_only(scenario: Scenario, depots: tuple[OpenDepot, ...]) -> Scenario:
    """Return the scenario in which exactly these depots are open. Raises InputError if it lacks one of them.

    A size that the scenario does not offer is replaced by the cheapest larger one, or else by the largest.
    """
    if unknown := [depot.id for depot in depots if depot.id not in scenario.offers]:
        raise InputError(f"This scenario's table of depots does not have {some(unknown)}.")
    sizes = {depot.id: _nearest_offer(scenario, depot) for depot in depots}
    candidates = scenario.instance.depots
    offered = tuple(replace(depot, sizes=(sizes.get(depot.id, depot.sizes[0]),)) for depot in candidates)
    closed = tuple(depot.id for depot in candidates if depot.id not in sizes)
    choices: dict[str, Any] = CHOICES | {"force_open": tuple(sizes), "force_closed": closed, "new_depots": None}
    return replace(scenario, instance=replace(scenario.instance, depots=offered), size_range=0.0, **choices)


def _nearest_offer(scenario: Scenario, depot: OpenDepot) -> Size:
    same = [size for size in scenario.offers[depot.id] if math.isclose(size.capacity, depot.size, rel_tol=1e-6)]
    return min(same, key=lambda size: size.cost) if same else cheapest_size(scenario, *depot)
