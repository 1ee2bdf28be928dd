"""The tables of a simulation: costs, risk and service."""

from collections.abc import Mapping, Sequence
from typing import Any

from des.forecast.interval import BAD_DAY
from des.results.days import COSTS
from des.results.statistics import Estimate
from des.results.summary import Summary, most_frequent
from lrpsim.views.cells import Duration, Money, Rate, Row, Share, estimate_cells
from lrpsim.views.formatting import COST_WORDS, OVERTIME_IN_PENALTIES, chance, count, tail
from lrpsim.views.section import Section
from lrpsim.views.summary_sentences import too_few_days
from lrpsim.views.tables.daily import daily_sections
from lrpsim.views.tables.limits import limit_sentences
from scenarios.model.scenario import Scenario

ENGINES = {"simpy": "SimPy", "compiled": "the compiled engine"}
_ALWAYS_SHOWN = ("opening", "routing", "failure", "total")
_MOST_NAMED = 4


def costs_by_kind(kind: str, summaries: Mapping[str, Summary], scenarios: Sequence[Scenario]) -> Section:
    """Tabulate the costs of several runs, with a row for each. `kind` is the title of the column of their names."""
    parts = [part for part in COSTS if any(getattr(summary, part) for summary in summaries.values())]
    rows: list[Row] = [
        (name, *(Money(getattr(one, part), 2) for part in (*parts, "total"))) for name, one in summaries.items()
    ]
    header = (kind, *(COST_WORDS[part] for part in (*parts, "total")))
    has_overtime = "penalty" in parts and any(scenario.operations.overtime_cost for scenario in scenarios)
    text = (OVERTIME_IN_PENALTIES,) if has_overtime else ()
    return Section("Cost per day, by kind", header, rows, text)


def cost_section(summary: Summary, simpy: Summary | None = None) -> Section:
    """Tabulate the mean cost by part. `simpy` adds SimPy's results beside those of the larger, compiled sample."""
    names = [name for name in (*COSTS, "total") if name in _ALWAYS_SHOWN or getattr(summary, name)]
    title = "Costs in the simulation, with their precision"
    header = ("", "average", "95% interval")
    rows = [(COST_WORDS[name], *estimate_cells(summary.intervals[name])) for name in names]
    source = f"These costs come from {count(summary.replications, 'day')} in {ENGINES[summary.engine]}."
    cautions = () if summary.is_mean_sound else (summary.caution or "",)
    if simpy is None or summary.engine == "simpy":
        return Section(title, header, rows, (source, *cautions))
    both = [(*row, *estimate_cells(simpy.intervals[name])) for name, row in zip(names, rows, strict=True)]
    check = f"As a cross-check, SimPy simulated {simpy.replications:,} of these days again, event by event."
    if not simpy.is_mean_sound:
        check += " With so few days, its intervals may be too narrow."
    return Section(title, (*header, "SimPy", "95% interval"), both, (source, check, *cautions))


def risk_sections(summary: Summary, hot_spots: bool = True) -> list[Section]:
    """Tabulate the cost of expensive days, and the refills. `hot_spots` adds where vehicles refill most."""
    sections = [_expensive_day_section(summary), _refill_section(summary)]
    if hot_spots:
        sections += _highest_rates("Routes with the most refills", "route", summary.route_failures)
        sections += _highest_rates("Customers with the most refills", "customer", summary.customer_failures)
    return sections + _highest_rates("Depots that ship more than their size", "depot", summary.depot_overflows)


def _expensive_day_section(summary: Summary) -> Section:
    """Tabulate the quantiles and the CVaR for which there are enough days."""
    estimates = [(level, _quantile_words(level), cost) for level, cost in summary.quantiles.items()]
    estimates.append((summary.risk_level, f"{tail(summary.risk_level)} (CVaR)", summary.cvar))
    rows: list[Row] = [(words, *estimate_cells(cost)) for level, words, cost in estimates if summary.supports(level)]
    rows.append(("the worst day", Money(summary.worst), None))
    unsupported = [level for level, _, _ in estimates if not summary.supports(level)]
    text = [too_few_days(min(unsupported), summary.replications)] if unsupported else []
    if summary.caution and summary.is_mean_sound:
        text.append(summary.caution)
    return Section("Expensive days", ("", "cost", "95% interval"), rows, tuple(text))


def _quantile_words(level: float) -> str:
    words = f"{level:.0%} of days cost at most"
    return f"{words} (a bad day)" if level == BAD_DAY else words


def _refill_section(summary: Summary) -> Section:
    rows = [
        ("detours (before running out)", *estimate_cells(summary.detours, Rate)),
        ("round trips (after running out)", *estimate_cells(summary.round_trips, Rate)),
    ]
    text = f"Days with a refill: {chance(summary.failure_probability)}."
    return Section("Refills", ("", "per day", "95% interval"), rows, (text,))


def _highest_rates(title: str, noun: str, rates: Mapping[Any, Estimate]) -> list[Section]:
    """Return a table of the highest rates, or no table if all rates are zero."""
    rows = [(name, *estimate_cells(rate, Share)) for name, rate in most_frequent(rates, _MOST_NAMED)]
    return [Section(title, (noun, "share of days", "95% interval"), rows)] if rows else []


def service_sections(summary: Summary, unit_of_time: str | None) -> list[Section]:
    if not summary.service:
        return []
    unit = unit_of_time or "time units"
    rows = [
        ("demand that is delivered (fill rate)", *estimate_cells(summary.service["fill_rate"], Share)),
        ("orders in full and on time", *estimate_cells(summary.service["on_time"], Share)),
        (f"time in queues, all vehicles ({unit})", *estimate_cells(summary.service["queue_time"], Duration)),
        (f"length of the day ({unit})", *estimate_cells(summary.service["day_length"], Duration)),
    ]
    failures = f"Days with a service failure: {chance(summary.shortfall_probability)}."
    return [Section("Service in detail", ("", "average", "95% interval"), rows, (failures, *limit_sentences(summary)))]


def simulation_sections(summary: Summary, unit_of_time: str | None) -> list[Section]:
    service = service_sections(summary, unit_of_time)
    return [cost_section(summary), *daily_sections(summary), *risk_sections(summary), *service]
