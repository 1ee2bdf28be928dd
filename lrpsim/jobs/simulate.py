"""Simulating a design for many days."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from des.feasibility import violated_limits
from des.forecast.agreement import Agreement
from des.forecast.interval import BAD_DAY, Forecast
from des.processes.engine import Observer
from des.results import statistics
from des.results.days import COSTS, Days, join
from des.results.sample_size import Need, needs
from des.results.summary import Summary, summarise
from des.simulation import choose_engine
from des.tails import Quantile
from lrpsim.jobs.default_days import default_days, usual_days
from lrpsim.jobs.design_checks import first_breach
from lrpsim.jobs.diagnosing import with_diagnostics
from lrpsim.jobs.driving import forecast_for, many_days, watched_days
from lrpsim.jobs.laying_out import check_and_lay_out
from lrpsim.jobs.rare_days import MOST_KEPT_DAYS, Allowance, count_rare_days, exceedance_of
from lrpsim.jobs.unpriced import warn_of_the_unpriced
from lrpsim.output.files import COST_TABLE, TRACE, checked_path
from lrpsim.output.inputs import input_files
from lrpsim.views.records.rare_days import Exceedance
from lrpsim.views.section import Section
from lrpsim.views.showable import Summarised
from lrpsim.views.tables.costs import simulation_sections
from lrpsim.views.tables.findings import findings_among, warning_sections
from lrpsim.views.tables.forecast import (
    agreement_overview,
    agreement_warnings,
    changed_customer_sections,
    forecast_sections,
    history_warnings,
    record_sentence,
)
from lrpsim.views.tables.limits import missed_level
from lrpsim.views.tables.overview import cost_overview, sample_warnings, service_overview
from lrpsim.views.tables.rare_days import exceedance_section, quantile_section
from lrpsim.views.units import time_unit
from lrpsim_jit import Array
from optimizer.problem.settings import worker_count
from scenarios import limits
from scenarios.errors import InputError, check_range, warn
from scenarios.files.documents import write_table
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import with_sites_of

_MOST_DAYS_FOR_PRECISION = {"compiled": 20_000_000, "simpy": 200_000}
_MOST_PLANNED_DAYS = 20_000
_ROWS = 10_000
_USUAL_TIME_LIMIT = 60


@dataclass(frozen=True, repr=False)
class Simulation(Summarised):
    """The `summary` of simulated `days`. `note` says why SimPy was used, if the scenario needed it.

    A backtest also has the `dates` of its days, and their `agreement` with the earlier forecast.
    `inputs` are the files that it came from, which `write_costs` never replaces. `keeps_limits` is false if the
    design is infeasible or misses the service level. `exceedance` and `quantiles` answer `exceeds` and `quantile`.
    """

    summary: Summary
    days: Days
    note: str | None = None
    dates: tuple[str, ...] | None = None
    first: int = 0
    agreement: Agreement | None = None
    forecaster: Callable[[], Forecast | None] | None = field(default=None, compare=False)
    inputs: tuple[Path, ...] = field(default=(), compare=False)
    keeps_limits: bool = True
    time_unit: str | None = None
    exceedance: Exceedance | None = None
    quantiles: dict[float, Quantile] = field(default_factory=dict)

    @cached_property
    def forecast(self) -> Forecast | None:
        """The cost to expect on future days, or None without an order history. A backtest has the earlier forecast."""
        return self.forecaster() if self.forecaster else None

    @property
    def costs(self) -> dict[str, Array]:
        """A column per measure and a row per day: `pandas.DataFrame(simulation.costs)`."""
        return {"replication": np.arange(self.first, self.first + len(self.days))} | self.days.columns

    def write_costs(self, path: str | Path) -> None:
        """Write a row of costs for each day.

        Args:
            path: The CSV file to write.

        Raises:
            InputError: If the file is one of the inputs, or cannot be written.
        """
        file = checked_path(path, COST_TABLE, self.inputs)
        names = ("replication", *COSTS, "total", "detours", "round_trips")
        columns = self.costs

        def rows() -> Iterator[tuple[Any, ...]]:
            for start in range(0, len(self.days), _ROWS):
                part = (columns[name][start : start + _ROWS].tolist() for name in names)
                for day, row in enumerate(zip(*part, strict=True), start):
                    yield (*row, *(self.dates[day : day + 1] if self.dates else ()))

        write_table(file, (*names, "date") if self.dates else names, rows())

    def sections(self) -> list[Section]:
        summary = self.summary
        warnings = findings_among(self.diagnostics)
        if self.agreement:
            costs = cost_overview(summary, dates=self.dates)
            comparison = [agreement_overview(self.agreement, len(self.days))]
            warnings += agreement_warnings(self.agreement, self.forecast)
        else:
            costs = cost_overview(summary, self.forecast, keeps_limits=self.keeps_limits)
            comparison = []
            warnings += [*sample_warnings(summary), *history_warnings(self.forecast)]
            if self.forecast and not self.forecast.borne_out:
                warnings.append(record_sentence(self.forecast))
        if self.note:
            costs = costs._replace(text=(*costs.text, f"{self.note}."))
        return [costs, service_overview(summary), *comparison, *self._rare_day_sections(), *warning_sections(warnings)]

    def _rare_day_sections(self) -> Iterator[Section]:
        if self.quantiles:
            yield quantile_section(list(self.quantiles.values()), self.forecast.days if self.forecast else None)
        if self.exceedance:
            yield exceedance_section(self.exceedance)

    def tables(self) -> list[Section]:
        history = changed_customer_sections(self.agreement) if self.agreement else forecast_sections(self.forecast)
        likeness = self.exceedance and self.exceedance.likeness
        return [*([likeness.causes] if likeness else []), *history, *simulation_sections(self.summary, self.time_unit)]

    def to_dict(self) -> dict[str, Any]:
        found = self.summary.to_dict()
        found |= {"note": self.note, "forecast": self.forecast and self.forecast.to_dict()}
        for level, quantile in self.quantiles.items():
            found["quantiles"][str(level)] = quantile._asdict() | {"se": None}
        if self.exceedance:
            found["exceedance"] = self.exceedance.to_dict()
        return found | {"agreement": self.agreement.to_dict()} if self.agreement else found


@with_diagnostics
def simulate(
    scenario: Scenario,
    design: Design,
    replications: int | None = None,
    *,
    engine: str = "auto",
    precision: float | None = None,
    risk_level: float = 0.95,
    exceeds: float | None = None,
    quantile: float | Sequence[float] | None = None,
    time_limit: float | None = None,
    trace: str | Path | None = None,
    observer: Observer | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Simulation:
    """Simulate a design for many days.

    Args:
        scenario: The scenario, whose seed decides the days.
        design: The design to simulate.
        replications: The number of days to simulate. The default is enough to include rare events.
            With `precision`, `exceeds` or `quantile`, this is the largest number of days.
        engine: `auto`, `simpy` or `compiled`.
        precision: Add days until the 95% interval of the average cost is within plus or minus this amount.
        risk_level: The CVaR is the average cost of the days above this quantile.
        exceeds: Find the probability of a day that costs more than this. Days are added until its 95% interval is
            within 10% of its value.
        quantile: Find the cost that this share of days stays within, such as 0.999. You may give several.
        time_limit: The most seconds to spend on further days for `exceeds` and `quantile`, by default 60.
        trace: A file for all events. It needs SimPy.
        observer: A function that is called with each event. It needs SimPy.
        workers: The number of cores to use, by default all.
        scheduler: The address of a Dask scheduler that shares out the days.
        progress: A function that is called with the share of those further days that is done.

    Returns:
        The `summary`, and the `costs` of each day. If you asked for them, also the `exceedance` and the `quantiles`.

    Raises:
        InputError: If the arguments contradict each other, or the design does not fit the scenario.
    """
    scenario = with_sites_of(scenario, design)
    check_range("replications", replications, 1, limits.REPLICATIONS)
    check_range("precision", precision, exclude="low")
    check_range("risk_level", risk_level, 0, 1, exclude="both")
    levels = _checked_levels(exceeds, quantile, time_limit)
    has_rare_days = exceeds is not None or bool(levels)
    most_days = replications
    if has_rare_days and replications and precision is None:
        replications = min(replications, MOST_KEPT_DAYS)
    driven = check_and_lay_out(scenario, design)
    watched = trace is not None or observer is not None
    if watched and engine == "compiled":
        raise InputError(
            "The engine compiled cannot be used with a trace or an observer, because only SimPy records events. "
            "Choose the engine simpy or auto."
        )
    if watched and scheduler is not None and precision is None:
        raise InputError(
            "A scheduler has no effect with a trace or an observer, because those days run on this computer. "
            "Leave it out."
        )
    inputs = input_files(scenario)
    if trace is not None:
        checked_path(trace, TRACE, inputs)
    chosen = choose_engine(driven.model, engine)
    run = partial(many_days, driven, engine=chosen, workers=worker_count(workers), scheduler=scheduler)
    count = replications or usual_days(driven.model, "simpy" if watched else chosen)
    if precision is not None:
        most = (
            _MOST_PLANNED_DAYS
            if scenario.is_daily and scenario.ordering.is_uncertain
            else _MOST_DAYS_FOR_PRECISION[chosen]
        )
        days = _until_precise(run, precision, usual_days(driven.model, chosen), replications or most)
        count = len(days)
    if watched:
        days = watched_days(driven, count, trace, observer, worker_count(workers))
    elif precision is None and replications is None and chosen == "compiled":
        days = default_days(driven, worker_count(workers), risk_level, scheduler)
    elif precision is None:
        days = run(0, count)
    reason = driven.model.needs_simpy if engine == "auto" else None
    summary = summarise(days, risk_level)
    broken = () if scenario.is_daily else violated_limits(scenario, design)
    has_warned_of_sizes = any(violation.limit == "depot_sizing" for violation in broken)
    warn_of_the_unpriced(scenario, summary, of_depot_sizes=not has_warned_of_sizes)
    forecaster = None
    if scenario.instance.history:
        forecaster = partial(forecast_for, driven, worker_count(workers), summary.quantiles[BAD_DAY].value)
    note = reason and f"SimPy was used, because {reason}"
    keeps_limits = not (first_breach(scenario, design) or missed_level(scenario, summary))
    unit = time_unit(scenario.instance)
    result = Simulation(
        summary, days, note, forecaster=forecaster, inputs=inputs, keeps_limits=keeps_limits, time_unit=unit
    )
    if not has_rare_days:
        return result
    allowance = Allowance(most_days, time.monotonic() + (time_limit or _USUAL_TIME_LIMIT))
    counted, quantiles = count_rare_days(days, run, exceeds, levels, allowance, progress)
    forecast = result.forecast
    exceedance = exceedance_of(driven, counted, days, forecast) if counted else None
    by_level = dict(zip(levels, quantiles, strict=True))
    return replace(result, forecaster=partial(_known, forecast), exceedance=exceedance, quantiles=by_level)


def _known(forecast: Forecast | None) -> Forecast | None:
    return forecast


def _checked_levels(
    exceeds: float | None, quantile: float | Sequence[float] | None, time_limit: float | None
) -> list[float]:
    """Check the arguments on rare days, and return the levels of the quantiles in rising order."""
    levels = [] if quantile is None else np.unique(np.asarray(quantile, dtype=np.float64)).tolist()
    for level in levels:
        check_range("quantile", level, 0, 1, exclude="both")
    check_range("exceeds", exceeds)
    check_range("time_limit", time_limit, exclude="low")
    if time_limit is not None and exceeds is None and not levels:
        raise InputError(
            "time_limit has no effect here, because it only limits the days for exceeds and quantile. Leave it out."
        )
    return levels


def _until_precise(run: "partial[Days]", precision: float, first: int, most: int) -> Days:
    """Simulate `first` days, and add days until the mean total has this precision or there are `most`."""
    days = run(0, min(first, most))
    while True:
        total = statistics.mean_amount(days.total)
        needed = max(needs(days.total, days.chances), default=Need(0, "")).days
        half_width = total.high - total.value
        if half_width > precision and len(days) >= most:
            warn(
                f"After {most:,} simulated days the precision is ± {half_width:.3g}, "
                f"and you asked for ± {precision:g}. "
                "Raise replications."
            )
        # An interval that is narrow only because no rare day has come yet is no precision.
        if len(days) >= most or (half_width <= precision and len(days) >= min(needed, most / 10)):
            return days
        wanted = math.ceil(min(most, 10 * len(days), 1.1 * max(needed, len(days) * (half_width / precision) ** 2)))
        days = join([days, run(len(days), wanted - len(days))])
