"""The point with the least weighted sum of distances to other points, by Weiszfeld's iteration."""

import numpy as np

from lrpsim_jit import Array

_STEPS = 100
_NEAREST = 1e-12  # as a share of the extent, since the iteration divides by each distance


def weber_points(points: Array, weights: Array, groups: Array, count: int, geographic: bool) -> Array:
    """Return the best point for each of `count` groups of weighted points. A group without weight gets NaN.

    Points that are `geographic` are longitude and latitude, and their distances are great circles.
    """
    vectors = _on_the_sphere(points) if geographic else points
    nearest = _NEAREST * (float(np.ptp(vectors, axis=0).max()) or 1.0)

    def weighted_means(factors: Array) -> Array:
        sums = np.column_stack([np.bincount(groups, factors * column, count) for column in vectors.T])
        scales = np.linalg.norm(sums, axis=1) if geographic else np.bincount(groups, factors, count)
        return sums / np.where(scales > 0, scales, np.nan)[:, None]

    centres = weighted_means(weights)
    for _ in range(_STEPS):
        offsets = np.cross(vectors, centres[groups]) if geographic else vectors - centres[groups]
        centres = weighted_means(weights / np.fmax(np.linalg.norm(offsets, axis=1), nearest))
    return _in_degrees(centres) if geographic else centres


def _on_the_sphere(points: Array) -> Array:
    lon, lat = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _in_degrees(vectors: Array) -> Array:
    x, y, z = vectors.T
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))
