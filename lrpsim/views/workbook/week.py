"""The sheets of a week. Their long tables have all days one below the other."""

from collections.abc import Sequence

from des.cost_to_serve import cost_to_serve
from lrpsim.views.records.week import WeekResults
from lrpsim.views.section import Section
from lrpsim.views.tables.week import costs_section, week_sections
from lrpsim.views.workbook.sheets import Chart, Page, Sheet
from lrpsim.views.workbook.solution import design_listings
from lrpsim.views.workbook.stacking import stacked


def week_sheets(week: WeekResults, assumed: Sequence[Section]) -> list[Sheet]:
    title = week.days[0].scenario.instance.name
    costs = costs_section(week)
    sections = [costs if section == costs else section for section in week_sections(week)]
    chart = Chart("Cost per day", costs, len(week.days), range(1, len(costs.header) - 1))  # without the totals
    listings = {
        day: design_listings(scenario, design, summary, cost_to_serve(scenario, design, summary))
        for day, scenario, design, summary, *_ in week.days
    }
    return [
        Page("Summary", title, sections, chart),
        Page("Assumptions", f"{title}: assumptions", assumed),
        *stacked("day", listings),
    ]
