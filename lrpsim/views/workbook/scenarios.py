"""The sheets of named scenarios. Their long tables have all scenarios one below the other."""

from collections.abc import Mapping

from des.cost_to_serve import cost_to_serve
from lrpsim.views.records.scenarios import ScenarioResults
from lrpsim.views.section import Section
from lrpsim.views.tables import scenarios as tables
from lrpsim.views.tables.costs import risk_sections, service_sections
from lrpsim.views.units import time_unit
from lrpsim.views.workbook.sheets import Chart, Listing, Page, Sheet
from lrpsim.views.workbook.solution import design_listings
from lrpsim.views.workbook.stacking import stacked


def scenario_sheets(results: ScenarioResults, title: str, assumed: Mapping[str, list[Section]]) -> list[Sheet]:
    """Return the sheets of named scenarios. `assumed` has what was assumed, by scenario."""
    costs = tables.cost_parts_section(results)
    chart = Chart("Cost per day", costs, len(costs.rows), range(1, len(costs.header) - 1))  # without the total
    assumptions = [tables.changes_section(results)]
    risk: list[Section] = []
    listings: dict[str, list[Listing]] = {}
    for result in results.scenarios:
        scenario = result.scenario
        assumptions += (_of(result.name, section) for section in assumed[result.name])
        if result.design and result.summary:
            summary = result.summary
            sections = [
                *risk_sections(summary, hot_spots=False),
                *service_sections(summary, time_unit(scenario.instance)),
            ]
            risk += (_of(result.name, section) for section in sections)
            customer_costs = cost_to_serve(scenario, result.design, summary)
            listings[result.name] = design_listings(scenario, result.design, summary, customer_costs)
    overview = [section for section in tables.scenario_sections(results) if section != assumptions[0]]
    return [
        Page("Summary", title, [*overview[:2], costs, *overview[2:]], chart),
        Page("Assumptions", f"{title}: assumptions", assumptions),
        *stacked("scenario", listings),
        Page("Risk", f"{title}: risk", risk),
    ]


def _of(name: str, section: Section) -> Section:
    return section._replace(title=f"{name}: {section.title}")
