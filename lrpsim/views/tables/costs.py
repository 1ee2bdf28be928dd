"""The tables of a simulation: costs, risk and service."""

from collections.abc import Mapping, Sequence
from typing import Any

from des.results.days import COSTS
from des.results.statistics import Estimate
from des.results.summary import Summary, most_frequent
from lrpsim.views.cells import Duration, Money, Rate, Row, Share, estimate_cells
from lrpsim.views.formatting import chance, count, tail
from lrpsim.views.section import Section
from lrpsim.views.tables.daily import daily_sections
from lrpsim.views.tables.limits import limit_sentences

ENGINES = {"simpy": "SimPy", "compiled": "the compiled engine"}
_ALWAYS_SHOWN = ("opening", "routing", "failure", "total")
_MOST_NAMED = 4


def cost_section(summary: Summary, simpy: Summary | None = None) -> Section:
    """Tabulate the mean cost by part. `simpy` adds SimPy's results beside those of the larger, compiled sample."""
    names = [name for name in (*COSTS, "total") if name in _ALWAYS_SHOWN or getattr(summary, name)]
    header = ("", "mean", "95% interval")
    rows = [(name, *estimate_cells(summary.intervals[name])) for name in names]
    source = f"From {count(summary.replications, 'day')} in {ENGINES[summary.engine]}."
    cautions = () if summary.is_mean_sound else (summary.caution or "",)
    if simpy is None or summary.engine == "simpy":
        return Section("Cost per day", header, rows, (source, *cautions))
    both = [(name, *cells, *estimate_cells(simpy.intervals[name])) for name, *cells in rows]
    source += f" SimPy's figures add up the event logs of the first {simpy.replications:,}"
    source += ", a sample too small for its intervals to hold." if not simpy.is_mean_sound else "."
    return Section("Cost per day", (*header, "SimPy", "95% interval"), both, (source, *cautions))


def risk_sections(summary: Summary, hot_spots: bool = True) -> list[Section]:
    """Tabulate the cost of bad days and the refills. `hot_spots` adds the routes and customers that fail most."""
    rows: list[Row] = [
        (f"cost on {level:.0%} of days is at most", *estimate_cells(cost)) for level, cost in summary.quantiles.items()
    ]
    rows += [
        (f"{tail(summary.risk_level)} (CVaR)", *estimate_cells(summary.cvar)),
        ("worst day", Money(summary.worst), None),
        ("detours per day", *estimate_cells(summary.detours, Rate)),
        ("round trips per day", *estimate_cells(summary.round_trips, Rate)),
    ]
    text = [f"Days with a detour or a round trip: {chance(summary.failure_probability)}."]
    if summary.service:
        text.append(f"Days with a lost sale or a late delivery: {chance(summary.shortfall_probability)}.")
    if summary.caution and summary.is_mean_sound:
        text.append(summary.caution)
    sections = [Section("Risk", ("", "value", "95% interval"), rows, tuple(text))]
    if hot_spots:
        sections += _highest_rates("Routes that have to refill most", "route", summary.route_failures)
        sections += _highest_rates("Customers where that happens most", "customer", summary.customer_failures)
    return sections + _highest_rates("Depots that ship more than their size", "depot", summary.depot_overflows)


def _highest_rates(title: str, noun: str, rates: Mapping[Any, Estimate]) -> list[Section]:
    """Return a table of the highest rates, or no table if all rates are zero."""
    rows = [(name, *estimate_cells(rate, Share)) for name, rate in most_frequent(rates, _MOST_NAMED)]
    return [Section(title, (noun, "days", "95% interval"), rows)] if rows else []


def service_sections(summary: Summary) -> list[Section]:
    if not summary.service:
        return []
    rows = [
        ("fill rate", *estimate_cells(summary.service["fill_rate"], Share)),
        ("served in full and on time", *estimate_cells(summary.service["on_time"], Share)),
        ("time in queues, all vehicles", *estimate_cells(summary.service["queue_time"], Duration)),
        ("length of the day", *estimate_cells(summary.service["day_length"], Duration)),
    ]
    return [Section("Service", ("", "mean", "95% interval"), rows, tuple(limit_sentences(summary)))]


def simulation_sections(summary: Summary, remarks: Sequence[str]) -> list[Section]:
    costs = cost_section(summary)
    costs = costs._replace(text=(*costs.text, *remarks))
    return [costs, *daily_sections(summary), *risk_sections(summary), *service_sections(summary)]
