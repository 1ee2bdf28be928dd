"""What a careful planner would drive, who plans for the mean day: the design against which our saving is measured."""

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

_SECONDS = 0.1
_OPERATED_VISITS, _PLAIN_VISITS = 500_000, 8_000_000  # in a block of days. A plain block costs a call for each route


def oriented(model: Model, design: Design) -> Design:
    """Each route in the direction that costs less on the search's days, unless that costs more on the mean day.

    The mean day alone often cannot tell the two apart, while a route's failure cost may differ by a factor of two.
    """
    turned = replace(design, routes=tuple(route.turned() for route in design.routes))
    mean_day, days = Model(model.scenario.at_means()), affordable_days(model, _SECONDS, most=50_000)
    planned, planned_turned = (_route_costs(mean_day, one, 1) for one in (design, turned))
    gains = _route_costs(model, design, days) - _route_costs(model, turned, days)
    turning = (gains > 0) & (planned_turned <= planned + 1e-9 * np.abs(planned))
    pairs = zip(design.routes, turned.routes, turning.tolist(), strict=True)
    chosen = replace(design, routes=tuple(other if turn else route for route, other, turn in pairs))
    return design if model.scenario.plan_rules and violations(model.scenario, chosen) else chosen


def _route_costs(model: Model, design: Design, days: int) -> Array:
    """Each route's planned legs, failures and penalties, per day."""
    scenario, itinerary = model.scenario, Itinerary(model, design)
    starts, extra = itinerary.stops.starts, np.zeros(len(design.routes))
    is_operated = scenario.rules_have_a_price or (scenario.has_fleet and itinerary.operated)
    block = max(16, (_OPERATED_VISITS if is_operated else _PLAIN_VISITS) // len(scenario.nominal))
    blocks = [(first, min(block, days - first)) for first in range(0, days, block)]
    if is_operated:
        setting, plan = build_setting(scenario, [depot.id for depot in design.depots]), build_plan(itinerary)
        for first, count in blocks:
            drawn = draw(model, setting, Stream.SEARCH, first, count)
            extra += run_plan(setting, plan, drawn, np.arange(count))[1].extra
    else:
        for first, count in blocks:
            extra += failure_by_route(itinerary, Stream.SEARCH, first, count)
    legs, ends = itinerary.legs.copy(), itinerary.trips[1:] - 1
    legs[ends] += itinerary.homeward[ends]
    return np.add.reduceat(legs, starts[:-1]) + extra / days
