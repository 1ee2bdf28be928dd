"""An instance on the roads. OSRM puts any point on some road, however far, so each place is checked."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lrpsim_jit import Array
from scenarios import limits
from scenarios.diagnostics import Diagnostic
from scenarios.errors import InputError, refuse, some, warn
from scenarios.files.roads.router import NoRoadNearby, RoadTable, Router, is_address
from scenarios.files.roads.survey import RouterSurvey, as_matrix, open_router
from scenarios.files.tables.options import ReadOptions
from scenarios.files.tables.units import UNITS
from scenarios.inquiry import report
from scenarios.model.instance import Instance
from scenarios.model.roads import USUAL_SNAP, Roads
from scenarios.model.travel import EARTH_RADIUS_KM

_MOST_NAMED = 8  # places in one message
_SLACK = 60  # metres or seconds, for OSRM's rounding and the width of a road
_CUT_OFF = 200  # metres, by which the nearest road that leads anywhere may be farther than the very nearest
_MARGIN = 0.7  # of the backdrop, as a share of the places' extent
_LEAST_MARGIN = 0.03  # degrees


def on_roads(instance: Instance, source: Any, options: ReadOptions) -> Instance:
    """Return the instance with distances and times by road. Raises InputError for places that no road serves."""
    if not instance.travel.geographic:
        raise InputError("Real roads need places with latitude and longitude. Give them in the columns lat and lon.")
    if instance.units.get("distance", "km") != "km":
        raise InputError(
            f"Distances on real roads are in km, but this scenario's distances are in {instance.units['distance']}. "
            "Convert the scenario's distances and its costs per distance to km."
        )
    limits.check_limit("The number of customers and depots on real roads", len(instance.places), limits.MATRIX_NODES)
    before = instance.travel.roads
    points = instance.points
    profile = options.road_profile or (before.profile if before and not is_address(source) else None)
    router = open_router(source, profile)
    max_snap = options.max_snap or (before.max_snap if before else None)
    table = _table(instance, router)
    warnings = [Diagnostic(text, "warning", "roads") for text in _off_the_roads(instance, router, table, max_snap)]
    refuse([*_unconnected(instance, table), *_too_short(instance, table)])
    minute = UNITS[instance.units.get("time", "min")].size
    distances = as_matrix(table.distances, 1000)
    times = as_matrix(table.durations, 60 * minute)
    report(*warnings)
    if before and instance.travel.times is not None and not np.allclose(times, instance.travel.times, rtol=1e-3):
        warn(
            f"The travel times from {router.name} differ from the stored ones, which came from {before.source}. "
            "The new distances and times are used, so results may differ from earlier ones."
        )
    snapped = table.snapped
    margin = max(_LEAST_MARGIN, _MARGIN * float(np.ptp(points, axis=0).max()))
    backdrop = router.main_roads(points.min(axis=0) - margin, points.max(axis=0) + margin)
    roads = Roads(
        source=router.name,
        snaps=table.snaps,
        backdrop=backdrop,
        find=lambda origin, destination: router.line(snapped[origin], snapped[destination]),
        profile=profile,
        max_snap=max_snap,
        warnings=tuple(map(str, warnings)),
        survey=RouterSurvey(source if is_address(source) else Path(source).resolve(), profile, 60 * minute, router),
    )
    travel = replace(instance.travel, distances=distances, times=times, scale=1.0, roads=roads)
    units = {"distance": "km", "time": "min", **instance.units}
    return replace(_without_road_warnings(instance), travel=travel, units=units)


def _without_road_warnings(instance: Instance) -> Instance:
    """Remove the warnings about the roads that the instance has had so far."""
    if instance.travel.roads is None:
        return instance
    obsolete = instance.travel.roads.warnings
    doubts = tuple(doubt for doubt in instance.doubts if doubt not in obsolete)
    diagnostics = tuple(found for found in instance.reading.diagnostics if str(found) not in obsolete)
    return replace(instance, doubts=doubts, reading=replace(instance.reading, diagnostics=diagnostics))


def _table(instance: Instance, router: Router) -> RoadTable:
    """Return the table between all places. Raises InputError that names the places for which OSRM finds no road."""
    try:
        return router.table(instance.points)
    except NoRoadNearby:
        places = zip(_names(instance), instance.points, strict=True)
        lost = [name for name, point in places if not _has_road(router, point)]
        if not lost:
            raise
    raise InputError(
        f"No road was found near {_first_few(lost)} by {router.name}. Check the coordinates, and that the server's "
        "map covers them. If both are right, start the server with a larger --default-radius."
    )


def _has_road(router: Router, point: Array) -> bool:
    try:
        router.nearest(point)
    except NoRoadNearby:
        return False
    return True


def _names(instance: Instance) -> list[str]:
    return [*(f"customer {c.id!r}" for c in instance.customers), *(f"depot {d.id!r}" for d in instance.depots)]


def _listed(instance: Instance, nodes: Array, metres: Array) -> str:
    """List these places with their distances from a road, the farthest first."""
    names = _names(instance)
    worst = nodes[np.argsort(-metres[nodes], kind="stable")].tolist()
    return _first_few([f"{names[node]} ({length_text(metres[node])})" for node in worst])


def _first_few(names: list[str]) -> str:
    left_out = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {left_out:,} more" if left_out > 0 else "")


def length_text(metres: float) -> str:
    return f"{metres:,.0f} m" if metres < 10_000 else f"{metres / 1000:,.0f} km"


def _off_the_roads(instance: Instance, router: Router, table: RoadTable, most: float | None) -> Iterator[str]:
    """Raise InputError for places too far from a road, and yield warnings about those that are merely far.

    If a place's own road is cut off, as on a small island, OSRM silently takes the nearest that is not.
    """
    snaps = table.snaps
    limit = USUAL_SNAP if most is None else most
    far = np.flatnonzero(snaps > limit)
    if len(far):
        advice = "Check their coordinates, and that the map covers them. If both are right, raise max_snap."
        if len(far) == len(snaps):
            advice = "Check that this is the right map, and that latitude and longitude are not swapped."
        raise InputError(
            f"These places are more than {limit:g} m from any usable road on {router.name}: "
            f"{_listed(instance, far, snaps)}. {advice}"
        )
    suspects = np.flatnonzero(snaps > _CUT_OFF).tolist()
    if cut_off := [node for node in suspects if snaps[node] - router.nearest(instance.points[node]) > _CUT_OFF]:
        places = _listed(instance, np.array(cut_off), snaps)
        found = (
            "These places cannot reach the others by their own road, and the nearest connected road is far away: "
            f"{places}."
        )
        if most is None:
            raise InputError(f"{found} Check their coordinates. To serve them from the connected road, set max_snap.")
        yield f"{found} They are served from the connected road."
    elif suspects and most is None:
        places = _listed(instance, np.array(suspects), snaps)
        yield (
            f"These places are far from a road on which the vehicle may stop: {places}. "
            "Each is served from its nearest such road, and the way from there to the place is not counted."
        )


def _too_short(instance: Instance, table: RoadTable) -> Iterator[str]:
    """Yield an error if a leg is shorter than the straight line, as OSRM's can be across longitude 180."""
    lon, lat = np.radians(table.snapped).T
    on_the_globe = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    chords = 1000 * EARTH_RADIUS_KM * np.sqrt(np.maximum(0.0, 2 - 2 * on_the_globe @ on_the_globe.T))
    wrong = (table.distances < 0.9 * chords - _SLACK) | (table.durations < -_SLACK)
    if wrong.any():
        origin, destination = np.argwhere(wrong)[0].tolist()
        names = _names(instance)
        length = table.distances[origin, destination]
        yield (
            f"OSRM gives impossible distances or times for {np.count_nonzero(wrong):,} of the legs. For example, it "
            f"gives {length:,.0f} m from {names[origin]} to {names[destination]}, which are "
            f"{length_text(chords[origin, destination])} apart in a straight line. "
            "Give your own matrices of distances and times in place of roads."
        )


def _unconnected(instance: Instance, table: RoadTable) -> Iterator[str]:
    """Yield an error that names the places outside the largest group in which all can reach each other."""
    has_way = np.isfinite(table.distances) & np.isfinite(table.durations)
    np.fill_diagonal(has_way, True)
    if has_way.all():
        return
    from scipy.sparse.csgraph import connected_components

    groups = connected_components(has_way, connection="strong")[1]
    apart = groups != np.bincount(groups).argmax()
    if not apart.any():  # a turn is forbidden that a stop on the way would allow
        missing = (~has_way).sum(axis=0) + (~has_way).sum(axis=1)
        apart = missing == missing.max()
    ids = some(instance.places[node].id for node in np.flatnonzero(apart))
    yield (
        f"No road leads from these places to the others and back: {ids}. "
        "Remove them, or use a larger map that connects them."
    )
