"""The few figures that sum up a solution."""

from des.forecast.interval import BAD_DAY, Forecast, is_above
from des.results.summary import Summary
from lrpsim.views.formatting import count, money, percent
from lrpsim.views.records.solution import Recommendation
from lrpsim.views.tables.overview import headline_cost, is_steady, service_failure_share


def headlines(solution: Recommendation) -> list[tuple[str, str, str]]:
    """Return the tiles at the top of a report, each as a title, a value and a remark."""
    design = solution.design
    summary = solution.summary
    cost = headline_cost(summary, solution.forecast)
    tiles = [("Cost per day", money(cost), _source_of_the_cost(solution.forecast))]
    if summary.supports(BAD_DAY) and not is_steady(summary):
        bad_day = summary.quantiles[BAD_DAY].value
        why_lower = ". Those rare days lift the average above this" if is_above(summary.total, bad_day) else ""
        tiles.append(("A bad day", money(bad_day), f"at most 1 day in 20 costs more{why_lower}"))
    tiles.append(_service_headline(summary))
    if share := summary.failure_probability.value:
        tiles.append(("Days with a refill", percent(share), "routine, and included in the cost"))
    served = int((~solution.scenario.ordering.is_idle).sum())
    routes = "daily routes" if summary.daily else count(len(design.routes), "route")
    size = f"{routes}, {count(served, 'customer')}"
    return [*tiles, ("Network", count(len(design.depots), "depot"), size)]


def _source_of_the_cost(forecast: Forecast | None) -> str:
    if forecast and forecast.too_short:
        return f"a rough estimate, from only {count(forecast.days, 'recorded day')}"
    return "on average, as forecast" if forecast else "on average"


def _service_headline(summary: Summary) -> tuple[str, str, str]:
    failing = service_failure_share(summary)
    if not failing:
        return "Orders in full and on time", "100%", "no service failure on any simulated day"
    remark = f"a service failure on {percent(failing)} of days"
    if summary.shortfall_probability.value:
        return "Orders in full and on time", percent(summary.service["on_time"].value), remark
    return "Days with all orders delivered", percent(1 - failing), remark
