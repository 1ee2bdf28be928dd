"""Driving a design on the recorded days of an order history."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from des.driven_design import DrivenDesign
from des.forecast.agreement import agreement_of
from des.forecast.evidence import gather_evidence
from des.results.summary import summarise
from lrpsim.jobs.diagnosing import with_diagnostics
from lrpsim.jobs.driving import forecast_for, watched_days
from lrpsim.jobs.later_orders import for_recorded_days
from lrpsim.jobs.simulate import Simulation
from lrpsim.jobs.unpriced import warn_of_the_unpriced
from lrpsim.output.inputs import input_files
from lrpsim.views.tables.costs import time_unit
from optimizer.problem.settings import worker_count
from scenarios.checks.oversize import check_limits
from scenarios.errors import InputError, some
from scenarios.files.loading import load_with_later_orders
from scenarios.model.design import Design
from scenarios.model.instance import History
from scenarios.model.recorded_days import RecordedDays, recorded_days
from scenarios.model.scenario import Scenario
from scenarios.routes.completion import on_no_route


@with_diagnostics
def backtest(
    scenario: Scenario,
    design: Design,
    *,
    trace: str | Path | None = None,
    orders: Any = None,
    weekdays: Any = None,
    history_from: Any = None,
    history_to: Any = None,
    workers: int | None = None,
) -> Simulation:
    """Drive a design on each recorded day of an order history, and compare the costs with the forecast.

    Drivers know only what the scenario knew before. Every order is multiplied by the scenario's `growth`.

    Args:
        scenario: The scenario. Its order history is used unless `orders` is given.
        design: The design to drive.
        trace: A file for the events of all days.
        orders: A table of later orders to drive instead.
        weekdays: The days of the week to keep.
        history_from: The first date to keep.
        history_to: The last date to keep.
        workers: The number of cores to use, by default all.

    Returns:
        A `Simulation` with the `dates` of its days and their `agreement` with the forecast.

    Raises:
        InputError: If there are no orders, or the design cannot be driven.
    """
    tested = {"orders": orders, "weekdays": weekdays, "history_from": history_from, "history_to": history_to}
    changes = {key: value for key, value in tested.items() if value is not None}
    if changes:
        scenario = load_with_later_orders(scenario, changes)
    history = scenario.instance.history
    if history is None:
        raise InputError("A backtest needs an order history. Give one with the setting orders, or with --orders.")
    recorded = recorded_days(scenario)
    check_limits(scenario, recorded)
    driven = for_recorded_days(scenario, design)
    cores = worker_count(workers)
    days = watched_days(driven, recorded, trace, workers=cores)
    if _differ(recorded):  # whatever the drivers expected
        days = replace(days, chances=days.chances._replace(varies=True))
    before = driven.model.scenario
    costing = driven.costing(cores)
    evidence = gather_evidence(costing) if before.instance.history else None
    known = _known_days(history)
    agreement = agreement_of(costing, evidence, history.record, days.total)._replace(known_days=known)
    forecaster = partial(forecast_for, driven, cores, agreement.bad_day)
    summary = summarise(days)
    warn_of_the_unpriced(scenario, summary, is_backtest=True)
    note = _note(scenario, driven, recorded)
    inputs = input_files(scenario)
    return Simulation(
        summary,
        days,
        note,
        history.dates,
        agreement=agreement,
        forecaster=forecaster,
        inputs=inputs,
        time_unit=time_unit(scenario.instance),
    )


def _differ(days: RecordedDays) -> bool:
    """Tell whether any two of the days have different quantities or volumes."""
    return any(np.ptp(table, axis=0).any() for table in (days.quantities, days.unit_volumes) if table is not None)


def _note(scenario: Scenario, driven: DrivenDesign, recorded: RecordedDays) -> str | None:
    """Say how the recorded days differ from the orders as they were read, or from the design's routes."""
    sentences = []
    if scenario.growth != 1:
        sentences.append(f"Every recorded order is multiplied by the setting growth, which is {scenario.growth:g}")
    if scenario.ordering.has_pickups:
        sentences.append("The order history has only deliveries, so the pickups of these days are simulated")
    joining = on_no_route(scenario, driven.design, recorded.quantities.max(axis=0) > 0)
    if joining and not scenario.is_daily:
        sentences.append(
            "These customers are on no route of the design. On a day on which one of them orders, it joins the route "
            f"where it costs least: {some(joining)}"
        )
    return ". ".join(sentences) or None


def _known_days(history: History) -> int:
    """Count the days that the earlier order history had too, with the same orders."""
    if history.earlier is None:
        return len(history.dates)
    if history.earlier_record is None:
        return 0
    earlier = dict(zip(history.earlier_record.days.dates, history.earlier_record.days.quantities, strict=True))
    later = zip(history.dates, history.quantities, strict=True)
    return sum(date in earlier and np.array_equal(earlier[date], quantities) for date, quantities in later)
