"""Project places onto a flat map, in the right proportions."""

from typing import Self

import numpy as np

from lrpsim_jit import Array
from scenarios.model.instance import Instance

_KM_PER_DEGREE = 111.195


class Projection:
    """The projection that suits some points.

    `squeeze` is the length of a unit of x in units of y. Away from the equator, a degree of longitude is shorter.
    `ruler` is the length of a unit of y, and the name of that length's unit.
    """

    def __init__(self, points: Array, is_geographic: bool, distance_unit: str = "") -> None:
        self.points = points
        self.is_geographic = is_geographic
        self.squeeze = 1.0
        self.ruler = (1.0, distance_unit)
        if is_geographic:
            longitudes, latitudes = points.T
            self.squeeze = max(0.05, float(np.cos(np.radians((latitudes.min() + latitudes.max()) / 2))))
            self.ruler = (_KM_PER_DEGREE, "km")
            self._centre = np.degrees(np.angle(np.exp(1j * np.radians(longitudes)).mean()))

    @classmethod
    def of(cls, instance: Instance) -> Self:
        return cls(instance.points, instance.travel.geographic, instance.units.get("distance", ""))

    def unwrap(self, points: Array) -> Array:
        """Make longitudes continuous across the date line. Other coordinates stay as they are."""
        if not self.is_geographic:
            return points
        longitudes = (points[:, 0] - self._centre + 180) % 360 - 180 + self._centre
        return np.column_stack([longitudes, points[:, 1]])

    def unwrap_line(self, points: Array) -> Array:
        """Move a line of a backdrop as a whole to the places' side of the date line."""
        middle = points.mean(axis=0, keepdims=True)
        return points + (self.unwrap(middle) - middle)
