"""Asking for the roads to places that were not in the input."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from lrpsim_jit import Array
from scenarios.errors import InputError
from scenarios.files.roads.router import Router, is_address


def open_router(source: Any, profile: str | None) -> Router:
    from scenarios.files.roads.extract import Extract  # both are slow to import
    from scenarios.files.roads.server import Server

    if is_address(source):
        if profile:
            raise InputError(
                "The setting road_profile cannot be used with a server, because a server always uses the profile "
                "that it was prepared with. Remove road_profile, or give an OpenStreetMap extract as roads."
            )
        return Server(source)
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"The setting roads is {source!r}. Give the name of a file, or the address of a server.")
    return Extract(Path(source), profile or "car")


def as_matrix(values: Array, unit: float) -> Array:
    """Convert OSRM's values to this unit. Its rounding can leave a very short leg below 0."""
    matrix = values.clip(0) / unit
    np.fill_diagonal(matrix, 0)
    return matrix


@dataclass(eq=False)
class RouterSurvey:
    """A `Survey` by OSRM. `seconds` is the length of the scenario's unit of time. A worker opens its own router."""

    source: Any
    profile: str | None
    seconds: float
    router: Router | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"router": None}

    def _opened(self) -> Router:
        self.router = self.router or open_router(self.source, self.profile)
        return self.router

    def measure(self, points: Array) -> tuple[Array, Array, Array]:
        table = self._opened().table(points)
        return as_matrix(table.distances, 1000), as_matrix(table.durations, self.seconds), table.snaps

    def snap(self, points: Array, anchor: Array) -> Array:
        table = self._opened().table(np.vstack([anchor, points]))
        is_connected = np.isfinite(table.distances[0] + table.distances[:, 0])
        return np.where(is_connected[:, None], table.snapped, np.nan)[1:]

    def line(self, origin: Array, destination: Array) -> Array:
        return self._opened().line(origin, destination)
