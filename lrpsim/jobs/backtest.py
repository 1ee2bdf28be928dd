"""Driving a design on the recorded days of an order history."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from des.driven_design import DrivenDesign
from des.forecast.agreement import agreement_of
from des.forecast.evidence import gather_evidence
from des.results.ledger import Ledger
from des.results.summary import summarise
from lrpsim.jobs.dated_days import DatedDays
from lrpsim.jobs.design_checks import check_scenario_type
from lrpsim.jobs.diagnosing import with_diagnostics
from lrpsim.jobs.driving import event_writer, forecast_for, watched_days
from lrpsim.jobs.later_orders import for_recorded_days
from lrpsim.jobs.load import load_design
from lrpsim.jobs.reconciling import Reconciler
from lrpsim.jobs.simulate import Simulation
from lrpsim.jobs.unpriced import warn_of_the_unpriced
from lrpsim.output.inputs import input_files
from lrpsim.views.records.actuals import Reconciliation
from lrpsim.views.section import Section
from lrpsim.views.tables.actuals import actuals_sections, day_by_day_section
from lrpsim.views.tables.findings import findings_among, warning_sections
from lrpsim.views.tables.overview import cost_overview, service_overview
from lrpsim.views.units import time_unit, units_of
from optimizer.problem.settings import worker_count
from scenarios.checks.oversize import check_limits
from scenarios.errors import InputError, some
from scenarios.files.baseline.actuals import read_actuals
from scenarios.files.baseline.dated_routes import read_dated_routes
from scenarios.files.loading import load_with_later_orders, with_input_files
from scenarios.inquiry import inquiry
from scenarios.model.actuals import Actuals
from scenarios.model.design import Design
from scenarios.model.driven_routes import DrivenRoutes
from scenarios.model.instance import History
from scenarios.model.recorded_days import RecordedDays, recorded_days
from scenarios.model.scenario import Scenario
from scenarios.routes.completion import on_no_route
from scenarios.transforms.new_sites import with_sites_of


@dataclass(frozen=True, repr=False)
class Backtest(Simulation):
    """The results of recorded days. `actuals` compares them with what was really spent, if that was given."""

    actuals: Reconciliation | None = None

    def sections(self) -> list[Section]:
        actuals = actuals_sections(self.actuals) if self.actuals else []
        if self.agreement:
            costs, service, *others = super().sections()
            return [costs, service, *actuals, *others]
        costs = cost_overview(self.summary, dates=self.dates)
        costs = costs._replace(text=(*costs.text, f"{self.note}."))
        return [costs, service_overview(self.summary), *actuals, *warning_sections(findings_among(self.diagnostics))]

    def tables(self) -> list[Section]:
        # The usual caution advises more simulated days, which a backtest cannot have.
        reworded = {self.summary.caution: "With so few recorded days, the intervals may be too narrow."}
        tables = [one._replace(text=tuple(reworded.get(line, line) for line in one.text)) for one in super().tables()]
        return [*tables, day_by_day_section(self.dates or (), self.days)]

    def to_dict(self) -> dict[str, Any]:
        names = ("total", "distance", "working_time")
        rows = zip(self.dates or (), *(self.days.columns[name].tolist() for name in names), strict=True)
        days = [dict(zip(("date", *names), row, strict=True)) for row in rows]
        return super().to_dict() | {"days": days, "actuals": self.actuals and self.actuals.to_dict()}


@with_diagnostics
def backtest(
    scenario: Scenario,
    design: Any,
    *,
    actuals: Any = None,
    cost_kinds: Sequence[str] | None = None,
    trace: str | Path | None = None,
    orders: Any = None,
    weekdays: Any = None,
    history_from: Any = None,
    history_to: Any = None,
    workers: int | None = None,
) -> Backtest:
    """Drive a design on each recorded day of an order history, and compare the costs with the forecast.

    Drivers know only what the scenario knew before. Every order is multiplied by the scenario's `growth`.
    With dated routes, each day is driven on its own routes, and there is no forecast.

    Args:
        scenario: The scenario. Its order history is used unless `orders` is given.
        design: The design to drive, or a table of stops with a column `date`.
        actuals: A table of what was really spent: `date`, and any of `cost`, `distance`, `working_time` and `depot`.
        cost_kinds: The kinds of cost that the actuals cover. The default is all that are paid: `opening`, `vehicles`,
            `routing`, `failure`, `shipping`, `time` and `overtime`.
        trace: A file for the events of all days.
        orders: A table of later orders to drive instead.
        weekdays: The days of the week to keep.
        history_from: The first date to keep.
        history_to: The last date to keep.
        workers: The number of cores to use, by default all.

    Returns:
        A `Simulation` with the `dates` of its days, their `agreement` with the forecast, and the comparison with the
        `actuals`.

    Raises:
        InputError: If there are no orders, the design cannot be driven, or the actuals cannot be compared.
    """
    check_scenario_type(scenario)
    if cost_kinds is not None and actuals is None:
        raise InputError("cost_kinds has no effect without actuals. Give the table with --actuals, or leave it out.")
    cores = worker_count(workers)
    tested = {"orders": orders, "weekdays": weekdays, "history_from": history_from, "history_to": history_to}
    changes = {key: value for key, value in tested.items() if value is not None}
    with inquiry():
        if changes:
            scenario = load_with_later_orders(scenario, changes)
        scenario = with_input_files(scenario, [design, actuals])
        routes = design_or_dated_routes(design, scenario)
        spent = actuals_of(actuals, scenario)
    kinds = cost_kinds.split(",") if isinstance(cost_kinds, str) else cost_kinds
    history = scenario.instance.history
    ledger = Ledger() if spent else None
    if isinstance(routes, DrivenRoutes):
        dated = DatedDays(scenario, routes)
        reconciler = spent and Reconciler(scenario, spent, kinds, dated.dates, dated.known_dates)
        result = _on_dated_routes(scenario, dated, trace, ledger)
    elif history is None:
        raise InputError("A backtest needs an order history. Give one with the setting orders, or with --orders.")
    else:
        scenario = with_sites_of(scenario, routes)
        reconciler = spent and Reconciler(scenario, spent, kinds, history.dates, history.record.orders.dates)
        result = _with_one_design(scenario, routes, history, trace, ledger, cores)
    warn_of_the_unpriced(scenario, result.summary, is_backtest=True)
    compared = reconciler.compare(ledger) if reconciler and ledger else None
    return replace(result, actuals=compared, inputs=input_files(scenario), time_unit=time_unit(scenario.instance))


def design_or_dated_routes(source: Any, scenario: Scenario) -> Design | DrivenRoutes:
    if isinstance(source, Design | DrivenRoutes):
        return source
    return read_dated_routes(source, scenario) or load_design(source, scenario)


def actuals_of(source: Any, scenario: Scenario) -> Actuals | None:
    if source is None or isinstance(source, Actuals):
        return source
    shown = units_of(scenario)
    units = {measures: unit for measures, unit in (("distance", shown.distance), ("time", shown.time)) if unit}
    return read_actuals(source, scenario, units)


def _on_dated_routes(scenario: Scenario, dated: DatedDays, trace: str | Path | None, ledger: Ledger | None) -> Backtest:
    days = dated.drive(event_writer(scenario, trace), ledger)
    return Backtest(summarise(days), days, ". ".join([*dated.notes, *_changes_to_the_orders(scenario)]), dated.dates)


def _with_one_design(
    scenario: Scenario, design: Design, history: History, trace: str | Path | None, ledger: Ledger | None, cores: int
) -> Backtest:
    recorded = recorded_days(scenario)
    check_limits(scenario, recorded)
    driven = for_recorded_days(scenario, design)
    days = watched_days(driven, recorded, trace, ledger, cores)
    if _differ(recorded):  # whatever the drivers expected
        days = replace(days, chances=days.chances._replace(varies=True))
    before = driven.model.scenario
    costing = driven.costing(cores)
    evidence = gather_evidence(costing) if before.instance.history else None
    known = _known_days(history)
    agreement = agreement_of(costing, evidence, history.record, days.total)._replace(known_days=known)
    forecaster = partial(forecast_for, driven, cores, agreement.bad_day)
    note = _note(scenario, driven, recorded)
    return Backtest(summarise(days), days, note, history.dates, agreement=agreement, forecaster=forecaster)


def _differ(days: RecordedDays) -> bool:
    """Tell whether any two of the days have different quantities or volumes."""
    return any(np.ptp(table, axis=0).any() for table in (days.quantities, days.unit_volumes) if table is not None)


def _changes_to_the_orders(scenario: Scenario) -> list[str]:
    sentences = []
    if scenario.growth != 1:
        sentences.append(f"Every recorded order is multiplied by the setting growth, which is {scenario.growth:g}")
    if scenario.ordering.has_pickups:
        sentences.append("The order history has only deliveries, so the pickups of these days are simulated")
    return sentences


def _note(scenario: Scenario, driven: DrivenDesign, recorded: RecordedDays) -> str | None:
    """Say how the recorded days differ from the orders as they were read, or from the design's routes."""
    sentences = _changes_to_the_orders(scenario)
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
