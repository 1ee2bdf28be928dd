"""What the browser's player is given: the map, and each day's events and tracks. It simulates nothing."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from des.results.events import FAILURES, Event
from lrpsim.views.cause_sentences import story
from lrpsim.views.colours import PALETTE
from lrpsim.views.depot_levels import depot_levels
from lrpsim.views.event_sentences import narrate
from lrpsim.views.formatting import amount, printable
from lrpsim.views.pages.render import render
from lrpsim.views.projection import ruler, squeeze, unwrap, unwrap_line
from lrpsim.views.records.day import Day
from lrpsim.views.thinning import thinned
from lrpsim.views.vehicle_positions import build_tracks
from lrpsim_jit import Array
from scenarios.errors import InputError
from scenarios.files.maps.basemap import Basemap
from scenarios.files.settings import describe_controller
from scenarios.scenario import Scenario

_NAMES = {"the median": "Typical day", "percentile 95 ": "Bad day", "the worst": "Worst day"}


def replay_page(days: Sequence[Day], basemap: Basemap | None = None) -> str:
    data = player_data(days, basemap)
    return render("replay.html", title=data["name"], player=data)


def notebook_frame(day: Day) -> str:
    page = escape(replay_page([day]))
    return f'<iframe title="Replay" style="width:100%;height:760px;border:0" srcdoc="{page}"></iframe>'


def player_data(days: Sequence[Day], basemap: Basemap | None = None, origin: float | None = None) -> dict[str, Any]:
    """Points are scaled so that the longer side of the map runs from 0 to 1. Times count from `origin`."""
    origin = first_moment(days) if origin is None else origin
    scenario, design = days[0].scenario, days[0].design
    if scenario is None or design is None:
        raise InputError("a page needs the map: give the run folder or INPUT DESIGN, and the trace with --from-trace")
    instance, sizes, narrow = scenario.instance, dict(design.depots), squeeze(scenario.instance)
    flat = np.column_stack([unwrap(instance, instance.points[:, 0]) * narrow, instance.points[:, 1]])
    corner, extent = flat.min(axis=0), float(np.ptp(flat, axis=0).max()) or 1.0

    def scaled(points: Any) -> list[list[float]]:
        xs, ys = np.array(points).T
        return ((np.column_stack([unwrap(instance, xs) * narrow, ys]) - corner) / extent).round(6).tolist()

    def flattened(line: Array) -> list[list[float]]:
        return ((unwrap_line(instance, line) * (narrow, 1) - corner) / extent).round(5).tolist()

    shapes, tiles = basemap = basemap or Basemap()
    basemap.check(instance)
    length, unit = ruler(instance)
    return {
        "name": printable(instance.name),
        "palette": PALETTE,
        "ruler": [length * extent, unit],
        "frame": [*corner.tolist(), extent, narrow],
        "shapes": [[shape.kind, list(map(flattened, shape.parts)), printable(shape.name)] for shape in shapes],
        "tiles": tiles and tiles._asdict(),
        "windows": {
            node: [None if time is None else max(0, time - origin) for time in (c.earliest, c.latest)]
            for node, c in enumerate(instance.customers)
            if c.earliest or c.latest is not None
        },
        "origin": origin,
        "clock": instance.clock,
        "capacities": [instance.vehicle_types[route.vehicle].capacity for route in design.routes],
        "points": scaled(instance.points),
        "names": [printable(place.id) for place in instance.places],
        "customers": len(instance.customers),
        "sizes": [amount(sizes[depot.id]) if depot.id in sizes else None for depot in instance.depots],
        "routes": [instance.path(route)[:-1] for route in design.routes],
        "controller": {
            part: list(sets.items())
            for part, sets in describe_controller(scenario.controller).items()
            if part != "rules"
        },
        "days": [_day(day, scenario, scaled, len(days) > 1, origin) for day in days],
    }


def first_moment(days: Sequence[Day]) -> float:
    return min(day.events[0].time for day in days)


def _day(day: Day, scenario: Scenario, scaled: Any, among_others: bool, origin: float) -> dict[str, Any]:
    whole, (kept, places_of, note) = day.events, thinned(day.events)
    day = day._replace(events=[event._replace(time=event.time - origin) for event in kept] if origin else kept)
    capacities = {event.vehicle: event.capacity for event in day.events if event.event == "start"}
    tracks, replication = {}, day.events[0].replication
    for vehicle, marks in build_tracks(day.events, scenario.instance).items():
        places = scaled([(mark.x, mark.y) for mark in marks])
        tracks[vehicle] = [
            [m.index_, round(m.time, 6), *p, round(m.load, 2), m.activity] for m, p in zip(marks, places, strict=True)
        ]
    name = next(
        (name for start, name in _NAMES.items() if among_others and day.label.startswith(start)),
        f"Day {replication}",
    )
    events = [
        _event(event, scenario, capacities.get(event.vehicle) or scenario.instance.capacity) for event in day.events
    ]
    return {
        "name": name,
        "label": day.label,
        "note": note,
        "replication": replication,
        "total": sum(event.cost for event in day.events),
        "events": events,
        "tracks": tracks,
        "story": [[part.text, places_of.get(-1 if part.event is None else part.event)] for part in story(whole)],
        "depots": [
            {"node": scenario.instance.depot_nodes[depot], **levels._asdict()}
            for depot, levels in depot_levels(whole, scenario.operations.stock, origin).items()
            if levels.stock or levels.outages or len(levels.queue) > 1
        ],
    }


def _event(event: Event, scenario: Scenario, capacity: float) -> dict[str, Any]:
    instance = scenario.instance
    nodes = instance.depot_nodes if event.node_kind == "depot" else instance.customer_nodes
    entry: dict[str, Any] = {
        "time": round(event.time, 6),
        "kind": event.event,
        "vehicle": event.vehicle,
        "text": narrate(event),
    }
    entry["node"] = nodes.get(event.node or "")
    if event.event == "skip":
        entry["target"] = instance.customer_nodes.get(event.target or "")
    if event.cost:
        entry |= {"cost": event.cost, "costKind": event.cost_kind}
    if event.event in FAILURES:
        entry["failure"] = True
    if event.preference is not None:
        load, capacity = (event.amount, event.capacity) if event.capacity else (event.load, capacity)
        inputs = [(event.expected_demand or 0) / capacity, (load or 0) / capacity]
        rules = [
            [*rule.conditions, rule.conclusion, round(rule.strength, 4)] for rule in scenario.controller.fired(*inputs)
        ]
        entry["fuzzy"] = {
            "inputs": inputs,
            "rules": rules,
            "preference": event.preference,
            "threshold": event.threshold,
        }
    return entry
