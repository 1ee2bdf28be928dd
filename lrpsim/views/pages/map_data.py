"""The data for the browser's map. assets/types.js describes it as a `Network`."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from lrpsim.views.colours import PALETTE
from lrpsim.views.formatting import amount, printable
from lrpsim.views.projection import Projection
from lrpsim.views.short_names import place_labels, shortened
from lrpsim_jit import Array
from scenarios.files.maps.basemap import Basemap
from scenarios.model.design import Design
from scenarios.model.instance import Instance
from scenarios.model.roads import CREDIT

BarePlace = tuple[str, float, float]
"""An id, and x and y. On the globe, the longitude comes first."""
_NO_PLAN = Design((), ())


class MapFrame:
    """Scales points so that the longer side of the map runs from 0 to 1."""

    def __init__(self, projection: Projection) -> None:
        self._projection = projection
        self._stretch = np.array([projection.squeeze, 1])
        flat = projection.unwrap(projection.points) * self._stretch
        self._corner = flat.min(axis=0)
        self._extent = float(np.ptp(flat, axis=0).max()) or 1.0

    def scaled(self, points: Any) -> list[list[float]]:
        return self._fitted(self._projection.unwrap(np.array(points))).round(6).tolist()

    def line(self, points: Array) -> list[list[float]]:
        return self._fitted(self._projection.unwrap_line(points)).round(5).tolist()

    def data(self) -> dict[str, Any]:
        length, unit = self._projection.ruler
        return {
            "palette": PALETTE,
            "ruler": [length * self._extent, unit],
            "frame": [*self._corner.tolist(), self._extent, self._projection.squeeze],
            "isGeographic": self._projection.is_geographic,
            "points": self.scaled(self._projection.points),
        }

    def _fitted(self, points: Array) -> Array:
        return (points * self._stretch - self._corner) / self._extent


def places_data(customers: Sequence[BarePlace], depots: Sequence[BarePlace], is_geographic: bool) -> dict[str, Any]:
    """Return the map of places that belong to no scenario yet. There must be at least one."""
    places = [*customers, *depots]
    points = np.array([(x, y) for _, x, y in places], float)
    ids = [printable(id_) for id_, _, _ in places]
    return MapFrame(Projection(points, is_geographic)).data() | {
        "ids": ids,
        "names": [None] * len(places),
        "labels": shortened(ids),
        "customers": len(customers),
        "sizes": [None] * len(depots),
        "routes": [],
        "capacities": [],
        "isOpen": [],
        "lines": {},
        "shapes": [],
        "tiles": None,
        "credit": "",
    }


def network_data(instance: Instance, design: Design | None = None, basemap: Basemap | None = None) -> dict[str, Any]:
    """Return the map of an instance, with a design's depots and routes if one is given."""
    basemap = basemap or Basemap()
    basemap.check(instance)
    tiles = basemap.tiles
    shapes = basemap.shapes if tiles else basemap.shapes_under(instance)
    frame = MapFrame(Projection.of(instance))
    places = {
        "ids": [printable(place.id) for place in instance.places],
        "names": [printable(place.name) if place.name not in (None, place.id) else None for place in instance.places],
        "labels": place_labels(instance.customers) + place_labels(instance.depots),
        "customers": len(instance.customers),
        "shapes": [[shape.kind, list(map(frame.line, shape.parts)), printable(shape.name)] for shape in shapes],
        "tiles": tiles and tiles._asdict(),
        "credit": " · ".join(filter(None, [tiles and tiles.attribution, CREDIT if instance.travel.roads else None])),
    }
    return frame.data() | places | plan_data(instance, design or _NO_PLAN)


def plan_data(instance: Instance, design: Design) -> dict[str, Any]:
    """Return the part of a map that depends on the design. `MapView.change` takes it."""
    sizes = dict(design.depots)
    routes = [instance.path(route)[:-1] for route in design.routes]
    return {
        "sizes": [amount(sizes[depot.id]) if depot.id in sizes else None for depot in instance.depots],
        "routes": routes,
        "capacities": [instance.vehicle_types[route.vehicle].capacity for route in design.routes],
        "isOpen": [not instance.returns(route) for route in design.routes],
        "lines": road_lines(instance, routes),
    }


def road_lines(instance: Instance, routes: Iterable[Sequence[int]]) -> dict[str, list[list[float]]]:
    """Return the roads that the routes follow, where they are known."""
    roads = instance.travel.roads
    if not roads:
        return {}
    frame = MapFrame(Projection.of(instance))
    legs = {leg for route in routes for leg in pairwise([*route, route[0]])}
    lines = {leg: roads.line(*leg) for leg in sorted(legs)}
    return {f"{start} {end}": frame.line(line) for (start, end), line in lines.items() if line is not None}
