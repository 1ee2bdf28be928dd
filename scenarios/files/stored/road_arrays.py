"""The roads of a scenario as arrays, so that a run folder needs neither the extract nor the server."""

from typing import Any

import numpy as np

from lrpsim_jit import Array
from scenarios.files.documents import validate
from scenarios.files.roads.backdrop import packed, unpacked
from scenarios.model.roads import Roads


def road_arrays(roads: Roads) -> dict[str, Array]:
    legs = sorted(roads.lines)
    arrays = {"road_snaps": roads.snaps, "road_legs": np.array(legs, np.int64).reshape(-1, 2)}
    arrays["road_points"], arrays["road_sizes"] = packed([roads.lines[leg] for leg in legs])
    arrays["backdrop_points"], arrays["backdrop_sizes"] = packed(roads.backdrop)
    return arrays


def describe_roads(roads: Roads) -> dict[str, Any]:
    return {"source": roads.source, "profile": roads.profile, "max_snap": roads.max_snap, "warnings": roads.warnings}


def stored_roads(described: dict[str, Any], arrays: dict[str, Array]) -> Roads:
    legs = [(origin, destination) for origin, destination in arrays["road_legs"].tolist()]
    lines = dict(zip(legs, unpacked(arrays["road_points"], arrays["road_sizes"]), strict=True))
    backdrop = unpacked(arrays["backdrop_points"], arrays["backdrop_sizes"])
    warnings = validate(tuple[str, ...], described.pop("warnings"), "roads.warnings")
    return Roads(snaps=arrays["road_snaps"], backdrop=backdrop, lines=lines, warnings=warnings, **described)
