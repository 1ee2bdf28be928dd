"""The data for the browser's player: the map, and each day's events and tracks. The player simulates nothing."""

from collections.abc import Sequence
from html import escape
from itertools import pairwise
from typing import Any

import numpy as np

from lrpsim.views.colours import PALETTE
from lrpsim.views.formatting import COST_WORDS, amount, printable
from lrpsim.views.pages.decisions import controller_data
from lrpsim.views.pages.played_days import DayWriter
from lrpsim.views.pages.render import render
from lrpsim.views.projection import ruler, squeeze, unwrap, unwrap_line
from lrpsim.views.records.day import PlayedDay
from lrpsim.views.short_names import place_labels
from lrpsim.views.units import showing_in, units_of
from lrpsim_jit import Array
from scenarios.errors import InputError
from scenarios.files.maps.basemap import Basemap
from scenarios.model.roads import CREDIT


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
    sizes = dict(design.depots)
    x_scale = squeeze(instance)
    flat = np.column_stack([unwrap(instance, instance.points[:, 0]) * x_scale, instance.points[:, 1]])
    corner = flat.min(axis=0)
    extent = float(np.ptp(flat, axis=0).max()) or 1.0

    def scaled(points: Any) -> list[list[float]]:
        xs, ys = np.array(points).T
        return ((np.column_stack([unwrap(instance, xs) * x_scale, ys]) - corner) / extent).round(6).tolist()

    def flattened(line: Array) -> list[list[float]]:
        return ((unwrap_line(instance, line) * (x_scale, 1) - corner) / extent).round(5).tolist()

    basemap = basemap or Basemap()
    basemap.check(instance)
    tiles = basemap.tiles
    shapes = basemap.shapes if tiles else basemap.shapes_under(instance)
    routes = [instance.path(route)[:-1] for route in design.routes]
    units = units_of(scenario)
    with showing_in(units):
        played = [DayWriter(scenario, scaled, origin).day(day, len(days) > 1) for day in days]
    plans = [routes, *(one.get("routes", ()) for day in played for one in (day, *day["branches"]))]
    legs = {leg for plan in plans for route in plan for leg in pairwise([*route, route[0]])}
    roads = instance.travel.roads
    lines = {leg: roads.line(*leg) for leg in sorted(legs)} if roads else {}
    length, unit = ruler(instance)
    return {
        "name": printable(instance.name),
        "palette": PALETTE,
        "costWords": COST_WORDS,
        "currency": units.currency and printable(units.currency),
        "ruler": [length * extent, unit],
        "frame": [*corner.tolist(), extent, x_scale],
        "shapes": [[shape.kind, list(map(flattened, shape.parts)), printable(shape.name)] for shape in shapes],
        "tiles": tiles and tiles._asdict(),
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
        "capacities": [instance.vehicle_types[route.vehicle].capacity for route in design.routes],
        "points": scaled(instance.points),
        "ids": [printable(place.id) for place in instance.places],
        "names": [printable(place.name) if place.name not in (None, place.id) else None for place in instance.places],
        "labels": place_labels(instance.customers) + place_labels(instance.depots),
        "customers": len(instance.customers),
        "sizes": [amount(sizes[depot.id]) if depot.id in sizes else None for depot in instance.depots],
        "routes": routes,
        "isOpen": [not instance.returns(route) for route in design.routes],
        "lines": {f"{a} {b}": flattened(line) for (a, b), line in lines.items() if line is not None},
        "credit": " · ".join(filter(None, [tiles and tiles.attribution, CREDIT if roads else None])),
        "controller": controller_data(scenario),
        "days": played,
    }


def first_moment(days: Sequence[PlayedDay]) -> float:
    """Return the time of the earliest event in any of the days or their branches."""
    return min(events[0].time for day in days for events in (day.events, *(branch.events for branch in day.branches)))
