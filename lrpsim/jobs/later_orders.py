"""Driving a design on recorded days, whose orders may have come after the design was made."""

from dataclasses import replace

import numpy as np

from des.driven_design import DrivenDesign
from des.experiments.day_run import DayRun
from lrpsim.jobs.design_checks import check_types
from lrpsim.jobs.laying_out import check_and_lay_out
from scenarios.checks.oversize import check_limits
from scenarios.model.design import Design
from scenarios.model.instance import History
from scenarios.model.recorded_days import recorded_day, with_unit_volumes
from scenarios.model.scenario import Scenario


def recorded_run(scenario: Scenario, design: Design, date: str) -> DayRun:
    """Return the day of the order history that has this date. Raises InputError if there is none."""
    check_types(scenario, design)
    number, day = recorded_day(scenario, date)
    check_limits(scenario, day)
    driven = for_recorded_days(scenario, design)
    return driven.given_day_run(number, day.quantities[0].tolist(), day.unit_volumes_on(0))


def for_recorded_days(scenario: Scenario, design: Design) -> DrivenDesign:
    """Lay out a design for drivers who know nothing of the orders that came after it was made.

    A customer whose volume per unit was not known before gets that of the later orders.
    """
    known = _as_known_before(scenario)
    if known is not scenario and scenario.capacities.has_volume:
        before = known.instance.unit_volume
        known = with_unit_volumes(known, np.where(before > 0, before, scenario.instance.unit_volume))
    return check_and_lay_out(known, design)


def _as_known_before(scenario: Scenario) -> Scenario:
    """Return the scenario without the orders that came after a design was made."""
    history = scenario.instance.history
    if history is None or history.earlier is None:
        return scenario
    earlier = History(history.earlier_record) if history.earlier_record else None
    return replace(scenario, instance=replace(scenario.instance, customers=history.earlier, history=earlier))


def as_known_now(scenario: Scenario) -> Scenario:
    """Return the scenario for a new design, which may use the whole order history."""
    history = scenario.instance.history
    if history is None or history.earlier is None:
        return scenario
    return replace(scenario, instance=replace(scenario.instance, history=History(history.record)))
