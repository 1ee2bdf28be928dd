"""The page of a week."""

from lrpsim.views.pages.runs import Part, cost_chart, map_figures, runs_page
from lrpsim.views.plots.canvas import own_style
from lrpsim.views.records.week import WeekDay, WeekResults
from lrpsim.views.tables import week as tables
from lrpsim.views.tables.findings import warning_sections
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario


@own_style()
def week_page(week: WeekResults) -> str:
    parts: list[Part] = [
        *warning_sections(week.findings),
        [cost_chart({day.day: day.summary for day in week.days})],
        tables.days_section(week),
        tables.costs_section(week),
        "The network",
        tables.depots_section(week),
        *tables.fleet_sections(week),
        "The routes of each day",
        map_figures(_distinct_days(week)),
    ]
    links = [(f"the report of {day.day}", f"{day.folder}/report.html") for day in week.days]
    return runs_page("Week", week.days[0].scenario.instance.name, tables.conclusions(week), links, parts)


def _distinct_days(week: WeekResults) -> dict[str, tuple[Scenario, Design]]:
    """Return each day's scenario and design. Days with the same routes share one entry."""
    alike: dict[Design, list[WeekDay]] = {}
    for day in week.days:
        alike.setdefault(day.design, []).append(day)
    return {", ".join(day.day for day in days): (days[0].scenario, design) for design, days in alike.items()}
