"""An extract's main roads, as a picture to lie under the routes."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from lrpsim_jit import Array

_CLASSES = ("motorway", "trunk", "primary", "secondary", "tertiary")
_MOST_POINTS = 15_000
_GRID = 1500  # cells along the box, of which each keeps one point of a line


def packed(lines: Sequence[Array]) -> tuple[Array, Array]:
    """Return the points of all lines in one array, and the number of points in each line."""
    return np.concatenate([np.empty((0, 2)), *lines]), np.array([len(line) for line in lines], np.int64)


def unpacked(points: Array, sizes: Array) -> list[Array]:
    return np.split(points, np.cumsum(sizes))[:-1]


def write_main_roads(extract: Path, path: Path) -> None:
    import osmium

    tags = [("highway", name + suffix) for name in _CLASSES for suffix in ("", "_link")]
    ways = osmium.FileProcessor(str(extract)).with_locations().with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
    lines = []
    classes = []
    for way in ways.with_filter(osmium.filter.TagFilter(*tags)):
        line = [(node.lon, node.lat) for node in way.nodes if node.location.valid()]
        if len(line) > 1:
            lines.append(np.array(line))
            classes.append(_CLASSES.index(way.tags["highway"].removesuffix("_link")))
    points, sizes = packed(lines)
    np.savez(path, points=points, sizes=sizes, classes=np.array(classes, np.int64))


def main_roads(path: Path, low: Array, high: Array) -> list[Array]:
    """Return the roads that touch the box from `low` to `high`, class by class while a page has room."""
    with np.load(path) as stored:
        points, sizes, classes = stored["points"], stored["sizes"], stored["classes"]
    if not len(sizes):
        return []
    starts = np.cumsum(sizes) - sizes
    cell = float((high - low).max()) / _GRID
    touching = np.logical_or.reduceat(((points >= low) & (points <= high)).all(axis=1), starts)
    drawn = list[Array]()
    for rank in range(len(_CLASSES)):
        ways = np.flatnonzero(touching & (classes == rank))
        thinned = (_thinned(points[starts[k] : starts[k] + sizes[k]], cell) for k in ways)
        lines = [line for line in thinned if len(line) > 1]
        if drawn and sum(map(len, [*drawn, *lines])) > _MOST_POINTS:
            break
        drawn += lines
    return drawn


def _thinned(line: Array, cell: float) -> Array:
    cells = np.rint(line / cell)
    return (cell * cells[np.r_[True, np.diff(cells, axis=0).any(axis=1)]]).round(6)
