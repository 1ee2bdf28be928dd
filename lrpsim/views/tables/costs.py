"""What simulated days add up to: costs, risk and service."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from des.results.days import COSTS
from des.results.statistics import Estimate
from des.results.summary import Summary, most_frequent
from lrpsim.views.formatting import chance, count, interval, money, percent, tail
from lrpsim.views.section import Section
from lrpsim.views.tables.daily import daily_sections
from lrpsim.views.tables.limits import limit_sentences

ENGINES = {"simpy": "SimPy", "compiled": "the compiled engine"}
_ALWAYS_SHOWN = ("opening", "routing", "failure", "total")
_MOST_NAMED = 4


def estimate_row(words: str, estimate: Estimate, shown: Callable[[float], str] = money) -> tuple[str, str, str]:
    return words, shown(estimate.value), interval(estimate, shown)


def cost_section(summary: Summary, simpy: Summary | None = None) -> Section:
    """With `simpy`, its figures stand beside those of the larger sample."""
    names = [name for name in (*COSTS, "total") if name in _ALWAYS_SHOWN or getattr(summary, name)]
    header, rows = ("", "mean", "95% interval"), [estimate_row(name, summary.intervals[name]) for name in names]
    source = f"From {count(summary.replications, 'day')} in {ENGINES[summary.engine]}."
    cautions = () if summary.is_mean_sound else (summary.caution or "",)
    if simpy is None or summary.engine == "simpy":
        return Section("Cost per day", header, rows, (source, *cautions))
    both = [row + estimate_row("", simpy.intervals[row[0]])[1:] for row in rows]
    source += f" SimPy's figures add up the event logs of the first {simpy.replications:,}"
    source += ", a sample too small for its intervals to hold." if not simpy.is_mean_sound else "."
    return Section("Cost per day", (*header, "SimPy", "95% interval"), both, (source, *cautions))


def risk_sections(summary: Summary, hot_spots: bool = True) -> list[Section]:
    """`hot_spots` are the routes and customers that fail most."""
    rows = [
        *(estimate_row(f"cost on {level:.0%} of days is at most", cost) for level, cost in summary.quantiles.items()),
        estimate_row(f"{tail(summary.risk_level)} (CVaR)", summary.cvar),
        ("worst day", money(summary.worst), ""),
        estimate_row("detours per day", summary.detours, "{:.3f}".format),
        estimate_row("round trips per day", summary.round_trips, "{:.3f}".format),
    ]
    text = [f"Days with a detour or a round trip: {chance(summary.failure_probability)}."]
    if summary.service:
        text.append(f"Days with a lost sale or a late delivery: {chance(summary.shortfall_probability)}.")
    if summary.caution and summary.is_mean_sound:
        text.append(summary.caution)
    sections = [Section("Risk", ("", "value", "95% interval"), rows, tuple(text))]
    spots: list[tuple[str, str, Mapping[Any, Estimate]]] = [
        ("Depots that ship more than their size", "depot", summary.depot_overflows)
    ]
    if hot_spots:
        spots[:0] = [
            ("Routes that have to refill most", "route", summary.route_failures),
            ("Customers where that happens most", "customer", summary.customer_failures),
        ]
    for title, kind, rates in spots:
        if worst := [estimate_row(str(name), rate, percent) for name, rate in most_frequent(rates, _MOST_NAMED)]:
            sections.append(Section(title, (kind, "days", "95% interval"), worst))
    return sections


def service_sections(summary: Summary) -> list[Section]:
    if not summary.service:
        return []
    rows = [
        estimate_row("fill rate", summary.service["fill_rate"], percent),
        estimate_row("served in full and on time", summary.service["on_time"], percent),
        estimate_row("time in queues, all vehicles", summary.service["queue_time"]),
        estimate_row("length of the day", summary.service["day_length"]),
    ]
    return [Section("Service", ("", "mean", "95% interval"), rows, tuple(limit_sentences(summary)))]


def simulation_sections(summary: Summary, remarks: Sequence[str]) -> list[Section]:
    costs = cost_section(summary)
    costs = costs._replace(text=(*costs.text, *remarks))
    return [costs, *daily_sections(summary), *risk_sections(summary), *service_sections(summary)]
