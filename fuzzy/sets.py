"""Triangular and trapezoidal fuzzy sets."""

import math
from dataclasses import dataclass

from lrpsim_jit import Array, inner, uncompiled


@dataclass(frozen=True)
class FuzzySet:
    """A trapezoid: membership rises from `left` to `top_left`, stays 1 up to `top_right` and falls to `right`.

    Raises ValueError unless the corners are finite and in that order.
    """

    left: float
    top_left: float
    top_right: float
    right: float

    def __post_init__(self) -> None:
        if not all(map(math.isfinite, self.corners)) or list(self.corners) != sorted(self.corners):
            raise ValueError(f"the corners of a fuzzy set must be finite and must not decrease: {self.corners}")

    @classmethod
    def of(cls, *corners: float) -> "FuzzySet":
        """Make a triangle from three corners, or a trapezoid from four."""
        if len(corners) not in (3, 4):
            raise ValueError(f"a fuzzy set has 3 corners (a triangle) or 4 (a trapezoid), not {len(corners)}")
        return cls(float(corners[0]), float(corners[1]), float(corners[-2]), float(corners[-1]))

    @property
    def corners(self) -> tuple[float, float, float, float]:
        return self.left, self.top_left, self.top_right, self.right

    def membership(self, x: float) -> float:
        return uncompiled(membership)(self.corners, x)


@inner
def membership(corners: Array | tuple[float, ...], x: float) -> float:
    """Return the degree to which `x` belongs to the set with these four corners."""
    if x < corners[0] or x > corners[3]:
        return 0.0
    if x < corners[1]:
        return (x - corners[0]) / (corners[1] - corners[0])
    if x > corners[2]:
        return (corners[3] - x) / (corners[3] - corners[2])
    return 1.0
