"""The report of a solution."""

from typing import TYPE_CHECKING

from lrpsim.views.formatting import count
from lrpsim.views.pages.pictures import picture
from lrpsim.views.pages.player import player_data
from lrpsim.views.pages.render import render
from lrpsim.views.plots import maps, record, results
from lrpsim.views.plots.canvas import own_style
from lrpsim.views.records.day import PlayedDay
from lrpsim.views.records.solution import Recommendation
from lrpsim.views.records.trouble import Trouble
from lrpsim.views.section import Section
from lrpsim.views.tables.cost_to_serve import expensive_customer_sections
from lrpsim.views.tables.costs import cost_section, risk_sections, service_sections
from lrpsim.views.tables.daily import daily_sections
from lrpsim.views.tables.design import depot_section, route_section
from lrpsim.views.tables.findings import warning_sections
from lrpsim.views.tables.forecast import forecast_sections
from lrpsim.views.tables.headlines import headlines
from lrpsim.views.tables.robustness import robustness_sections
from lrpsim.views.tables.route_sheets import route_sheets
from lrpsim.views.tables.solution import (
    alternatives_section,
    recommendation,
    search_section,
    solution_costs,
    solution_service,
    solution_warnings,
)
from lrpsim.views.units import time_unit
from scenarios.files.maps.basemap import Basemap
from scenarios.model.instance import UNLIMITED

if TYPE_CHECKING:  # the plots must be the first to import Matplotlib
    from matplotlib.axes import Axes

MOST_DETAILED = 1500
"""Beyond this many customers the map is a bitmap, and the report plays one day."""
_MOST_ROWS = 200
_MOST_STOPS_ON_SHEETS = 12_000
_MOST_OPEN_SHEETS = 30  # more sheets than this are folded, and are not printed with the report


@own_style()
def report_page(
    solution: Recommendation,
    route_map: "Axes",
    days: list[PlayedDay],
    assumed: list[Section],
    suspicions: tuple[str, ...],
    trouble: Trouble | None,
    basemap: Basemap | None,
) -> str:
    """Render a solution's report, with a player for `days`. `suspicions` are the warnings about the input."""
    scenario = solution.scenario
    design = solution.design
    summary = solution.summary
    small = len(scenario.nominal) <= MOST_DETAILED
    risky = scenario.traits.is_risky
    pictures = {
        "map": picture(route_map, small),
        "vehicles": picture(results.utilisation(scenario, design, "vehicles")),
    }
    if any(depot.size < UNLIMITED for depot in design.depots):
        pictures["depots"] = picture(results.utilisation(scenario, design, "depots"))
    for measure, title in (("cost", "cost a day"), ("cost_per_unit", "cost per unit")):
        costs = {one.customer: getattr(one, measure) or 0.0 for one in solution.cost_to_serve}
        pictures[measure] = picture(maps.cost_map(scenario, design, costs, title, basemap), small)
    if not solution.is_given:
        pictures["progress"] = picture(results.search_progress(solution))
    if solution.forecast:
        pictures["record"] = picture(record.recorded_days(solution))
    if risky:
        pictures["distribution"] = picture(results.cost_distribution(solution))
        kinds = () if scenario.is_daily else ("route", "customer")
        pictures |= {by: picture(results.failures(summary, by)) for by in kinds}
    if risky and summary.supports(summary.risk_level) and not solution.is_given:
        pictures["alternatives"] = picture(results.alternatives(solution))
    sheets = route_sheets(scenario, design, _MOST_STOPS_ON_SHEETS)
    return render(
        "report.html",
        title=scenario.instance.name,
        is_given=solution.is_given,
        origin=solution.origin,
        headlines=headlines(solution),
        pictures=pictures,
        depots=depot_section(scenario, design, _MOST_ROWS),
        daily=daily_sections(summary),
        routes=route_section(scenario, design, summary, _MOST_ROWS),
        sheets=sheets,
        are_sheets_open=len(sheets) <= _MOST_OPEN_SHEETS,
        routes_without_sheet=len(design.routes) - len(sheets),
        costs=solution_costs(solution),
        service=solution_service(solution),
        customers=expensive_customer_sections(solution),
        cost_details=cost_section(summary, solution.candidates[0].simpy),
        risk=risk_sections(summary, hot_spots=False) + service_sections(summary, time_unit(scenario.instance))
        if risky
        else [],
        alternatives=alternatives_section(solution),
        forecast=forecast_sections(solution.forecast),
        robustness=robustness_sections(solution),
        search=search_section(solution),
        assumptions=assumed,
        warnings=warning_sections([*solution_warnings(solution), *suspicions]),
        lead=" ".join(recommendation(solution)),
        causes=trouble and trouble.causes,
        risk_maps=[
            (
                f"{risk.title}: the share of {count(risk.days, 'simulated day')}",
                picture(maps.risk_map(scenario, design, risk, basemap), small),
            )
            for risk in (trouble.risks if trouble else ())
        ],
        player=player_data(days, basemap),
    )
