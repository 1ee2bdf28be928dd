"""The page of the cost by number of depots."""

from lrpsim.views.formatting import count
from lrpsim.views.pages.pictures import picture
from lrpsim.views.pages.report import MOST_DETAILED
from lrpsim.views.pages.runs import Figure, Part, runs_page
from lrpsim.views.plots import curve as plots
from lrpsim.views.plots.canvas import own_style
from lrpsim.views.records.curve import CurveResults
from lrpsim.views.tables import curve as tables
from lrpsim.views.tables.findings import warning_sections

_MAPS = "Each customer has the colour of its depot, and an unused depot is white"


@own_style()
def curve_page(curve: CurveResults, title: str) -> str:
    is_small = len(curve.networks[curve.best].links) <= MOST_DETAILED
    parts: list[Part] = [
        [
            Figure("What a day costs", picture(plots.cost_bars(curve))),
            Figure("How much demand is near its depot", picture(plots.reach_lines(curve))),
        ],
        tables.totals_section(curve),
        *tables.missing_sections(curve),
        *warning_sections(tables.finding_sentences(curve)),
        "The networks",
        Figure(_MAPS, picture(plots.network_maps(curve), is_small)),
        tables.sites_section(curve),
        "Costs and service",
        tables.cost_parts_section(curve),
        tables.service_section(curve),
        tables.reach_section(curve),
    ]
    links = [(count(depots, "depot"), f"{one.folder}/report.html") for depots, one in curve.networks.items()]
    links[0] = (f"the report for {links[0][0]}", links[0][1])
    return runs_page("Cost by number of depots", title, tables.conclusions(curve), links, parts)
