"""A design as a map for other tools."""

from collections.abc import Sequence
from itertools import pairwise
from math import copysign
from pathlib import Path
from typing import Any

from scenarios.errors import InputError
from scenarios.files.documents import write_json
from scenarios.model.design import Design
from scenarios.model.roads import CREDIT
from scenarios.model.scenario import Scenario
from scenarios.routes.loads import stop_loads, stop_pickups


def write_geojson(scenario: Scenario, design: Design, path: Path) -> None:
    """Write depots and customers as points, and routes as lines, in longitude and latitude (RFC 7946)."""
    instance = scenario.instance
    sizes = dict(design.depots)
    if not instance.travel.geographic:
        raise InputError("GeoJSON needs input with latitude and longitude. Give them in the columns lat and lon.")

    def feature(shape: str, nodes: Any, **properties: Any) -> dict[str, Any]:
        points = instance.course(nodes) if shape == "LineString" else instance.points[nodes]
        geometry = {"type": shape, "coordinates": points.tolist()}
        if shape == "LineString" and len(parts := _cut_at_the_antimeridian(geometry["coordinates"])) > 1:
            geometry = {"type": "MultiLineString", "coordinates": parts}
        return {"type": "Feature", "geometry": geometry, "properties": properties}

    features = []
    for id_, node in instance.depot_nodes.items():
        features.append(feature("Point", node, kind="depot", id=id_, open=id_ in sizes, size=sizes.get(id_)))
    demands = iter(stop_loads(scenario, design.routes).tolist())
    pickups = iter(stop_pickups(scenario, design.routes).tolist())
    for number, route in enumerate(design.routes, 1):
        described = {"depot": route.depot} | route.details
        features.append(feature("LineString", instance.driven_path(route), kind="route", route=number, **described))
        for order, id_ in enumerate(route.customers, 1):
            node = instance.customer_nodes[id_]
            goods = {"demand": next(demands)} | ({"pickup": next(pickups)} if instance.has_pickups else {})
            features.append(feature("Point", node, kind="customer", id=id_, route=number, order=order, **goods))
    credit = {"attribution": f"{CREDIT}, under the ODbL"} if instance.travel.roads else {}
    write_json(path, "lrpsim-map", {"type": "FeatureCollection", **credit, "features": features})


def _cut_at_the_antimeridian(line: Sequence[list[float]]) -> list[list[list[float]]]:
    parts = [[line[0]]]
    for (x, y), (next_x, next_y) in pairwise(line):
        if abs(next_x - x) > 180:
            edge = copysign(180, x)
            span = 360 - abs(next_x - x)
            crossing = y + (next_y - y) * (abs(edge - x) / span if span else 0)
            parts[-1].append([edge, crossing])
            parts.append([[-edge, crossing]])
        parts[-1].append([next_x, next_y])
    return parts
