"""What is known of the roads beyond their matrices: how they run, and how far the places lie from them."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from itertools import pairwise, product
from typing import Any, Protocol

import numpy as np

from lrpsim_jit import Array
from scenarios.errors import InputError, warn

CREDIT = "Roads © OpenStreetMap contributors"
USUAL_SNAP = 500  # metres

Leg = tuple[int, int]


class Survey(Protocol):
    """Finds the roads between any points, which are longitude and latitude. Every method raises InputError."""

    def measure(self, points: Array) -> tuple[Array, Array, Array]:
        """Return the matrices of distances and times in the scenario's units, and each point's metres to a road."""

    def snap(self, points: Array, anchor: Array) -> Array:
        """Return the nearest point on a road for each point, or NaN if that road does not lead to `anchor` and back."""

    def line(self, origin: Array, destination: Array) -> Array:
        """Return the course of a leg."""


@dataclass(eq=False)
class Roads:
    """The shapes of the roads, for maps.

    `snaps` holds each node's distance to its road in metres, `backdrop` the main roads, and `lines` the legs known so
    far. `find` looks up further lines while the extract or the server is at hand, and is neither saved nor sent to a
    worker. `profile` and `max_snap` are the settings that the roads were read with. `warnings` are those of the
    instance's `doubts` that are about these roads, and that other roads make obsolete. `survey` finds the roads
    to new sites, and is not saved.
    """

    source: str
    snaps: Array
    backdrop: list[Array] = field(default_factory=list)
    lines: dict[Leg, Array] = field(default_factory=dict)
    find: Callable[[int, int], Array | None] | None = None
    profile: str | None = None
    max_snap: float | None = None
    warnings: tuple[str, ...] = ()
    survey: Survey | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"find": None}

    @property
    def reach(self) -> float:
        """The metres that a place may lie from its road."""
        return USUAL_SNAP if self.max_snap is None else max(self.max_snap, 1.0)  # coordinates are rounded

    def line(self, origin: int, destination: int) -> Array | None:
        """Return a leg's points, or None. A failed look-up only warns, since no result depends on the line."""
        if (origin, destination) not in self.lines and origin != destination and self.find:
            try:
                if (found := self.find(origin, destination)) is not None:
                    self.lines[origin, destination] = found
            except InputError as error:
                self.find = None
                warn(
                    f"{error} The remaining legs are drawn straight on the maps. Distances and costs are not affected."
                )
        return self.lines.get((origin, destination))

    def for_nodes(self, twins: list[int], points: Array, snaps: Array) -> "Roads":
        """Return the roads between other `points`. Each lies at the node that is its twin, unless that is negative."""
        nodes_at = defaultdict[int, list[int]](list)
        for node, twin in enumerate(twins):
            nodes_at[twin].append(node)
        lines = {leg: line for (a, b), line in self.lines.items() for leg in product(nodes_at[a], nodes_at[b])}
        survey = self.survey

        def find(origin: int, destination: int) -> Array | None:
            if self.find and min(twins[origin], twins[destination]) >= 0:
                return self.find(twins[origin], twins[destination])
            return survey.line(points[origin], points[destination]) if survey else None

        return replace(self, snaps=snaps, lines=lines, find=find)

    def remember(self, legs: Iterable[Leg]) -> None:
        for leg in legs:
            self.line(*leg)


def course(roads: Roads | None, points: Array, nodes: list[int]) -> Array:
    """Return a line through these nodes: along the roads where they are known, and otherwise straight."""
    if roads is None:
        return points[nodes]
    parts = [points[nodes[:1]]]
    for origin, destination in pairwise(nodes):
        line = roads.line(origin, destination)
        parts += [points[[destination]]] if line is None else [line, points[[destination]]]
    return np.concatenate(parts)
