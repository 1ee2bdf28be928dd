"""A page with nothing but the drivers' route sheets."""

import sys
from collections.abc import Sequence

from lrpsim.views.pages.render import render
from lrpsim.views.section import Section
from lrpsim.views.tables.route_sheets import route_sheets
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario


def sheets_page(scenario: Scenario, design: Design, day: str | None = None, notices: Sequence[Section] = ()) -> str:
    """Render a sheet for every route. `day` names the day if the routes were planned for its orders.

    The `notices` are for the planner, and come before the first sheet.
    """
    return render(
        "sheets.html",
        title=", ".join(filter(None, [scenario.instance.name, day])),
        notices=notices,
        sheets=route_sheets(scenario, design, sys.maxsize, is_one_day=day is not None),
        are_sheets_open=True,
        routes_without_sheet=0,
    )
