"""The baseline against which the saving from planning for uncertainty is measured.

The baseline is the best design for the expected-value scenario. A careful planner would also choose the direction
of each route, so the baseline gets that advantage here.
"""

from dataclasses import replace

import numpy as np

from des.compiled.engine import run_plan
from des.compiled.evaluator import failure_by_route
from des.compiled.tables import build_plan, build_setting, draw
from des.feasibility import violations
from des.itinerary import Itinerary
from des.model import Model
from des.sampling.streams import Stream
from des.simulation import affordable_days
from lrpsim_jit import Array
from scenarios.model.design import Design
from scenarios.model.variants import at_means

_SECONDS = 0.1  # for simulating one direction
# Days are simulated in blocks of this many visits. Without operating rules, each block costs one call per route.
_BLOCK_VISITS_WITH_RULES = 500_000
_BLOCK_VISITS_WITHOUT_RULES = 8_000_000


def oriented(model: Model, design: Design) -> Design:
    """Reverse each route whose expected cost falls by it, unless its cost in the expected-value scenario rises.

    The expected-value scenario often cannot tell the two directions apart, while their recourse costs may differ by
    a factor of two. If the reversed routes would violate a rule, the design is returned unchanged.
    """
    turned = replace(design, routes=tuple(route.turned() for route in design.routes))
    mean_model = Model(at_means(model.scenario))
    days = affordable_days(model, _SECONDS, most=50_000)
    planned = _route_costs(mean_model, design, 1)
    planned_turned = _route_costs(mean_model, turned, 1)
    gains = _route_costs(model, design, days) - _route_costs(model, turned, days)
    should_turn = (gains > 0) & (planned_turned <= planned + 1e-9 * np.abs(planned))
    choices = zip(design.routes, turned.routes, should_turn.tolist(), strict=True)
    chosen = replace(design, routes=tuple(reverse if turn else route for route, reverse, turn in choices))
    return design if model.scenario.traits.plan_rules and violations(model.scenario, chosen) else chosen


def _route_costs(model: Model, design: Design, days: int) -> Array:
    """Return each route's mean daily cost of planned legs, recourse and penalties, on the search's first `days`."""
    scenario = model.scenario
    itinerary = Itinerary(model, design)
    has_rules = scenario.traits.rules_have_a_price or (scenario.traits.has_fleet and itinerary.operated)
    block_visits = _BLOCK_VISITS_WITH_RULES if has_rules else _BLOCK_VISITS_WITHOUT_RULES
    block_days = max(16, block_visits // len(scenario.nominal))
    blocks = [(first, min(block_days, days - first)) for first in range(0, days, block_days)]
    extra = np.zeros(len(design.routes))
    if has_rules:
        setting = build_setting(scenario, [depot.id for depot in design.depots])
        plan = build_plan(itinerary)
        for first, count in blocks:
            drawn = draw(model, setting, Stream.SEARCH, first, count)
            extra += run_plan(setting, plan, drawn, np.arange(count))[1].extra
    else:
        for first, count in blocks:
            extra += failure_by_route(itinerary, Stream.SEARCH, first, count)
    legs = itinerary.legs.copy()
    legs[itinerary.trips[1:] - 1] += itinerary.returns
    return np.add.reduceat(legs, itinerary.stops.starts[:-1]) + extra / days
