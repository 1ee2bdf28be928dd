"""Warnings about roads last as long as those roads. A stand-in takes OSRM's place, so no extra is needed."""

import json

import numpy as np
import pytest
from builders import changed

import lrpsim
from scenarios.files.roads import reading
from scenarios.files.roads.router import RoadTable
from scenarios.files.stored.snapshot import write_snapshot


class DistantRoads:
    """Every leg is 5 km long, and every place lies 300 m from its road."""

    name = "distant.osm.pbf"

    def table(self, points):
        legs = 1 - np.eye(len(points))
        return RoadTable(5000 * legs, 600 * legs, points, np.full(len(points), 300.0))

    def nearest(self, point):
        return 300.0

    def main_roads(self, low, high):
        return []


def saved_and_loaded(scenario, folder, version):
    write_snapshot(scenario, folder)
    document = json.loads((folder / "scenario.json").read_text("utf-8"))
    if version == 5:
        document["version"] = 5
        del document["instance"]["roads"]["warnings"]
    (folder / "scenario.json").write_text(json.dumps(document))
    return lrpsim.load(folder)


@pytest.mark.filterwarnings("ignore::lrpsim.InputWarning")
@pytest.mark.parametrize("version", [None, 5, 6])
def test_new_roads_remove_only_the_warnings_about_the_old_ones(monkeypatch, tmp_path, version):
    monkeypatch.setattr(reading, "open_router", lambda source, profile: DistantRoads())
    customers = [{"id": "A", "lon": 0.01, "lat": 0.01, "demand": 4}]
    scenario = lrpsim.load(customers, [{"id": "D", "lon": 0, "lat": 0.005}], capacity=10, roads=DistantRoads.name)
    if version:
        scenario = saved_and_loaded(scenario, tmp_path, version)
    (warning,) = scenario.instance.doubts
    assert "'A' (300 m)" in warning

    unrelated = "roads: a table with this name has a warning of its own"
    scenario = changed(scenario, doubts=(warning, unrelated))
    instance = lrpsim.load(scenario, roads=DistantRoads.name, max_snap=400).instance
    assert instance.doubts == (unrelated,)
    assert warning not in map(str, instance.reading.diagnostics)
