"""The data for the browser's player: the map, and each day's events and tracks. The player simulates nothing."""

from collections.abc import Sequence
from html import escape
from typing import Any

from lrpsim.views.formatting import COST_WORDS, printable
from lrpsim.views.pages.decisions import controller_data
from lrpsim.views.pages.map_data import MapFrame, network_data, road_lines
from lrpsim.views.pages.played_days import DayWriter
from lrpsim.views.pages.render import render
from lrpsim.views.projection import Projection
from lrpsim.views.records.day import PlayedDay
from lrpsim.views.units import showing_in, units_of
from scenarios.errors import InputError
from scenarios.files.maps.basemap import Basemap


def replay_page(days: Sequence[PlayedDay], basemap: Basemap | None = None) -> str:
    data = player_data(days, basemap)
    return render("replay.html", title=data["name"], player=data)


def notebook_frame(day: PlayedDay) -> str:
    page = escape(replay_page([day]))
    return f'<iframe title="Replay" style="width:100%;height:760px;border:0" srcdoc="{page}"></iframe>'


def player_data(
    days: Sequence[PlayedDay], basemap: Basemap | None = None, origin: float | None = None
) -> dict[str, Any]:
    """Return the player's data for days of one design. Raises InputError if the days have no scenario or design.

    assets/types.js describes the data. Points are scaled so that the longer side of the map runs from 0 to 1.
    Times count from `origin`.
    """
    origin = first_moment(days) if origin is None else origin
    scenario = days[0].scenario
    design = days[0].design
    if scenario is None or design is None:
        raise InputError(
            "A page needs a map, and a trace has none. "
            "Give the run folder, or the input and the design, and name the trace with --from-trace."
        )
    instance = scenario.instance
    network = network_data(instance, design, basemap)
    frame = MapFrame(Projection.of(instance))
    units = units_of(scenario)
    with showing_in(units):
        played = [DayWriter(scenario, frame.scaled, origin).day(day, len(days) > 1) for day in days]
    daily_routes = [route for day in played for one in (day, *day["branches"]) for route in one.get("routes", ())]
    return network | {
        "name": printable(instance.name),
        "costWords": COST_WORDS,
        "currency": units.currency and printable(units.currency),
        "windows": {
            node: [
                [None if time is None else time - origin for time in window]
                for window in c.time_windows or [(c.earliest, c.latest)]
            ]
            for node, c in enumerate(instance.customers)
            if c.earliest or c.latest is not None
        },
        "origin": origin,
        "clock": instance.clock,
        "lines": network["lines"] | road_lines(instance, daily_routes),
        "controller": controller_data(scenario),
        "days": played,
    }


def first_moment(days: Sequence[PlayedDay]) -> float:
    """Return the time of the earliest event in any of the days or their branches."""
    return min(events[0].time for day in days for events in (day.events, *(branch.events for branch in day.branches)))
