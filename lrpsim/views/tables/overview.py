"""The short form of a result: one cost per day with its parts, a bad day, and the service."""

from collections.abc import Iterator, Mapping, Sequence

from des.forecast.interval import BAD_DAY, Forecast, is_above
from des.results.days import COSTS
from des.results.statistics import days_for_quantile
from des.results.summary import Summary
from lrpsim.views.cells import Cell, Distance, Emissions, Money, Row, WorkingTime, cell_text
from lrpsim.views.formatting import COST_WORDS, OVERTIME_IN_PENALTIES, count, interval, money, money_decimals, percent
from lrpsim.views.section import Section
from lrpsim.views.summary_sentences import driving_sentence, processes_sentence
from lrpsim.views.tables.forecast import forecast_interval
from lrpsim.views.units import shown_units
from scenarios.demand.history.weeks import are_scenarios
from scenarios.model.scenario import Scenario

_ADJUSTMENT = "forecast adjustment"
_PLANNED = tuple(COST_WORDS[name] for name in ("opening", "vehicles", "routing"))


def headline_cost(summary: Summary, forecast: Forecast | None) -> float:
    """Return the cost per day to budget with.

    With an order history this is the forecast. The simulated days are fitted to the history that the design was
    chosen for, so their mean tends to be lower than that of future days.
    """
    return forecast.value if forecast else summary.total


def cost_overview(
    summary: Summary, forecast: Forecast | None = None, dates: Sequence[str] | None = None, keeps_limits: bool = True
) -> Section:
    """Tabulate the headline cost with its parts. A backtest passes the `dates` of its days, and no forecast.

    The forecast is recommended as a budget only for a design that `keeps_limits`.
    """
    total = headline_cost(summary, forecast)
    words = COST_WORDS | {"routing": "driving"} if summary.dispatcher else COST_WORDS  # it may leave the plan
    parts = {words[name]: getattr(summary, name) for name in COSTS}
    parts[_ADJUSTMENT] = total - summary.total
    decimals = money_decimals(total)
    shown = _rounded_to_add_up(parts, total, decimals)
    rows: list[Row] = [(name, Money(cost, decimals)) for name, cost in shown.items() if cost]
    rows.append(("total", Money(total, decimals)))
    header: tuple[str, ...] = ()
    if days := shown_units().days_per_year:
        header = ("", "a day", f"a year of {days:g} days")
        yearly_total = total * days
        yearly = _rounded_to_add_up({name: cost * days for name, cost in parts.items()}, yearly_total, 0)
        rows = [(name, cost, Money(yearly.get(str(name), yearly_total), 0)) for name, cost in rows]
    if forecast:
        text = list(_forecast_sentences(forecast, keeps_limits, is_adjusted=bool(shown[_ADJUSTMENT])))
    elif dates and are_scenarios(dates):
        text = [f"The total is the average of {count(len(dates), 'scenario')}."]
    elif dates:
        text = [f"The total is the average of {count(len(dates), 'recorded day')}, from {dates[0]} to {dates[-1]}."]
    else:
        text = [_average_sentence(summary)]
    return Section(
        "Cost per day", header, rows, (*text, *_bad_day_sentences(summary, total), *effort_sentences(summary))
    )


def effort_cells(summary: Summary, days: float = 1) -> dict[str, Cell]:
    """Return the distance, working time and CO2 of so many average days. CO2 is left out without a factor."""
    cells: dict[str, Cell] = {}
    if summary.distance is not None:
        cells["distance"] = Distance(summary.distance * days)
    if summary.working_time is not None:
        cells["working time"] = WorkingTime(summary.working_time * days)
    if summary.co2:
        cells["CO2"] = Emissions(summary.co2 * days)
    return cells


def effort_sentences(summary: Summary) -> list[str]:
    figures = [f"{name} {cell_text(cell)}" for name, cell in effort_cells(summary).items()]
    return [f"All vehicles together, on average a day: {', '.join(figures)}."] if figures else []


def overtime_sentences(scenario: Scenario, summary: Summary) -> tuple[str, ...]:
    return (OVERTIME_IN_PENALTIES,) if summary.penalty and scenario.operations.overtime_cost else ()


def _rounded_to_add_up(parts: Mapping[str, float], total: float, decimals: int) -> dict[str, float]:
    """Round the parts so that they add up to the rounded total.

    Estimated parts take up the difference, so that a planned part is the same in every result. A planned part moves
    only if no estimated part is shown.
    """
    scale = 10**decimals
    units = {name: round(round(cost, decimals) * scale) for name, cost in parts.items()}
    missing = round(round(total, decimals) * scale) - sum(units.values())
    step = 1 if missing > 0 else -1
    for _ in range(abs(missing)):
        shown = [name for name in parts if units[name]]
        movable = [name for name in shown if name not in _PLANNED] or shown or list(parts)
        nearest = max(movable, key=lambda name: step * (parts[name] * scale - units[name]))
        units[nearest] += step
    return {name: number / scale for name, number in units.items()}


def is_steady(summary: Summary) -> bool:
    """Tell whether all days cost the same."""
    return summary.total_sd <= 1e-9 * abs(summary.total)


def _average_sentence(summary: Summary) -> str:
    if summary.replications == 1:
        return "The total is the cost of 1 simulated day."
    if is_steady(summary):
        return "Every simulated day costs the same."
    ends = interval(summary.intervals["total"])
    precision = f" (95% interval {ends})" if ends and summary.is_mean_sound else ""
    return f"The total is the average of {count(summary.replications, 'simulated day')}{precision}."


def _forecast_sentences(forecast: Forecast, keeps_limits: bool, is_adjusted: bool) -> Iterator[str]:
    ends = forecast_interval(forecast)
    precision = f" (95% interval {ends})" if ends else ""
    advice = " Budget with it." if keeps_limits and not forecast.too_short else ""
    source = "a rough estimate" if forecast.too_short else "the forecast"
    yield f"The total is {source} of the average cost{precision}.{advice}"
    if is_adjusted:
        yield f"The adjustment allows for future orders that differ from the {count(forecast.days, 'recorded day')}."


def _bad_day_sentences(summary: Summary, total: float) -> Iterator[str]:
    if is_steady(summary):
        return
    if not summary.supports(BAD_DAY):
        yield f"The cost of a bad day is not shown, because that needs at least {days_for_quantile(BAD_DAY)} days."
        return
    bad_day = summary.quantiles[BAD_DAY].value
    yield f"A bad day costs {money(bad_day)}: at most 1 day in 20 costs more."
    if not is_above(total, bad_day):
        return
    if is_above(summary.total, bad_day):
        yield "The average is higher than that, because a few rare days are much more expensive."
    else:
        yield "The total is higher than that, because it includes the forecast adjustment and the rare expensive days."


def service_overview(summary: Summary) -> Section:
    """Say how often a customer is let down, and, apart from that, how often a vehicle refills."""
    text = list(_service_sentences(summary))
    if share := summary.failure_probability.value:
        text.append(f"A vehicle goes back to refill on {percent(share)} of days. This is routine, and is in the cost.")
    text += filter(None, (driving_sentence(summary), processes_sentence(summary)))
    return Section("Service", text=tuple(text))


def service_failure_share(summary: Summary) -> float:
    """Return the share of days on which an order is late or is not delivered in full."""
    short_days = summary.daily.short_days.value if summary.daily else 0.0
    return max(summary.shortfall_probability.value, short_days)


def _service_sentences(summary: Summary) -> Iterator[str]:
    share = service_failure_share(summary)
    if not share:
        yield "Every order is delivered in full and on time."
        return
    if summary.shortfall_probability.value:
        yield f"{percent(summary.service['on_time'].value)} of orders are delivered in full and on time."
    yield f"On {percent(share)} of days there is a service failure: an order is late or not delivered in full."


def sample_warnings(summary: Summary) -> list[str]:
    """Warn if too few days were simulated for the average cost to be reliable."""
    if summary.is_mean_sound:
        return []
    if is_steady(summary) and summary.replications > 1:
        return [
            "A rare day could still have a different cost. The sample is too small to rule that out: it has "
            f"{count(summary.replications, 'simulated day')}. To look for such days, raise --replications."
        ]
    return [
        f"The sample is too small: {count(summary.replications, 'simulated day')} may miss rare expensive days. "
        "For a reliable total, raise --replications."
    ]
