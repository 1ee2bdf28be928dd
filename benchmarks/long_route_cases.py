"""Synthetic instances with long routes and a wide horizon, with the figures of Gehring and Homberger's R2 and C2."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

CUSTOMERS, SIDE, CLUSTER = 1000, 500, 11


class Kind(NamedTuple):
    """A `share` of the customers have a window of that `width`."""

    clustered: bool
    share: float
    width: int


KINDS = {
    "R2-narrow": Kind(False, 1.0, 120),
    "R2-half": Kind(False, 0.5, 120),
    "R2-wide": Kind(False, 1.0, 480),
    "C2-narrow": Kind(True, 1.0, 160),
    "C2-half": Kind(True, 0.5, 640),
}


def write_case(name: str, folder: Path, seed: int = 0) -> Path:
    """As a VRPLIB file, which lrpsim and PyVRP both read."""
    kind, rng = KINDS[name], np.random.default_rng([seed, list(KINDS).index(name)])
    capacity, horizon, service = (700, 3914, 90) if kind.clustered else (1000, 7697, 10)
    points = rng.uniform(0, SIDE, (CUSTOMERS, 2))
    if kind.clustered:
        points = points[np.arange(CUSTOMERS) // CLUSTER] + rng.normal(0, 6, (CUSTOMERS, 2))
    points = points.clip(0, SIDE).round().astype(int)
    away = np.ceil(np.hypot(*(points - SIDE // 2).T))
    first, last = away, horizon - service - away
    middles = rng.uniform(first, last)
    if kind.clustered:  # a cluster can be served in one go
        begins = rng.uniform(first, last - CLUSTER * (service + 10))[np.arange(CUSTOMERS) // CLUSTER * CLUSTER]
        middles = (begins + np.arange(CUSTOMERS) % CLUSTER * (service + 10)).clip(first, last)
    reach = np.where(rng.random(CUSTOMERS) < kind.share, kind.width / 2, horizon)
    windows = np.column_stack([(middles - reach).clip(0), np.minimum(middles + reach, last)]).astype(int)
    sections = {
        "NODE_COORD": [(SIDE // 2, SIDE // 2), *points],
        "DEMAND": [(0,), *rng.integers(1, 37, (CUSTOMERS, 1))],
        "TIME_WINDOW": [(0, horizon), *windows],
    }
    lines = [f"NAME : {name}", "TYPE : VRPTW", f"DIMENSION : {CUSTOMERS + 1}", "VEHICLES : 250"]
    lines += [f"CAPACITY : {capacity}", f"SERVICE_TIME : {service}", "EDGE_WEIGHT_TYPE : EUC_2D"]
    for section, rows in sections.items():
        lines += [f"{section}_SECTION", *(" ".join(map(str, (k, *row))) for k, row in enumerate(rows, 1))]
    path = folder / f"{name}.vrp"
    path.write_text("\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF", ""]))
    return path
