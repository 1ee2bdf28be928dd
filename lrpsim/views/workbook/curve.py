"""The sheets of the cost by number of depots. Their long tables have all networks one below the other."""

from collections.abc import Sequence

from des.cost_to_serve import cost_to_serve
from lrpsim.views.formatting import count
from lrpsim.views.records.curve import CurveResults
from lrpsim.views.section import Section
from lrpsim.views.tables.curve import cost_parts_section, curve_sections
from lrpsim.views.workbook.sheets import Chart, Page, Sheet
from lrpsim.views.workbook.solution import design_listings
from lrpsim.views.workbook.stacking import stacked


def curve_sheets(curve: CurveResults, title: str, assumed: Sequence[Section]) -> list[Sheet]:
    costs = cost_parts_section(curve)
    sections = [costs if section == costs else section for section in curve_sections(curve)]
    chart = Chart("Cost per day", costs, len(costs.rows), range(1, len(costs.header) - 1))  # without the total
    listings = {}
    for depots, network in curve.networks.items():
        result = network.scenario, network.design, network.summary
        listings[count(depots, "depot")] = design_listings(*result, cost_to_serve(*result))
    return [
        Page("Summary", title, sections, chart),
        Page("Assumptions", f"{title}: assumptions", assumed),
        *stacked("network", listings),
    ]
