"""Scheduled breakdowns and outages that can have no effect on a design."""

import math

from scenarios.errors import some
from scenarios.model.design import Design
from scenarios.model.operations import Breakdown, Outage
from scenarios.model.scenario import Scenario
from scenarios.routes.own_fleet import with_own_fleet
from scenarios.routes.timetable import time_text


def idle_disruptions(scenario: Scenario, design: Design) -> dict[Breakdown | Outage, str]:
    """Return each scheduled disruption that cannot affect the design, with the reason and what to do about it."""
    reasons: dict[Breakdown | Outage, str | None] = {}
    for breakdown in scenario.operations.breakdowns:
        reasons[breakdown] = _why_no_breakdown(scenario, design, breakdown)
    for outage in scenario.operations.outages:
        reasons[outage] = _why_no_outage(scenario, design, outage)
    return {disruption: reason for disruption, reason in reasons.items() if reason}


def _why_no_breakdown(scenario: Scenario, design: Design, breakdown: Breakdown) -> str | None:
    vehicles = _most_vehicles(scenario, design)
    if breakdown.vehicle <= vehicles:
        return None
    noun = "vehicle" if vehicles == 1 else "vehicles"
    return (
        f"operations.breakdowns names vehicle {breakdown.vehicle}, but the design has only {vehicles:g} "
        f"{noun}, so this breakdown has no effect. Vehicles are numbered from 1, in the order "
        "of the routes. Correct the number, or remove the breakdown."
    )


def _most_vehicles(scenario: Scenario, design: Design) -> float:
    if not scenario.is_daily:
        return len(design.routes)
    homes = {None, *(depot.id for depot in design.depots)}
    return sum(pool.number for pool in with_own_fleet(scenario, design).instance.fleet if pool.depot in homes)


def _why_no_outage(scenario: Scenario, design: Design, outage: Outage) -> str | None:
    opened = [depot.id for depot in design.depots]
    if outage.depot not in opened:
        return (
            f"operations.outages names depot {outage.depot!r}, which the design does not open, so this outage has no "
            f"effect. Name one of the design's depots ({some(opened)}), or remove the outage."
        )
    ends = outage.start + (outage.duration or math.inf)
    opens = float(scenario.timing.hours[scenario.instance.depot_nodes[outage.depot], 0])
    if ends > opens:
        return None
    clock = scenario.instance.clock
    return (
        f"In operations.outages, the outage of depot {outage.depot!r} ends at {time_text(ends, clock)}, and the depot "
        f"only opens at {time_text(opens, clock)}, so this outage has no effect. Correct its start and duration, "
        "or remove it."
    )
