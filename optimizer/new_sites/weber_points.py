"""The best points for groups of other points, on the plane or on the sphere."""

from functools import partial

import numpy as np

from lrpsim_jit import Array

_STEPS = 100
_REGROUPINGS = 6
_NEAREST = 1e-12  # as a share of the extent, since the iteration divides by each distance


def weber_points(points: Array, weights: Array, groups: Array, count: int, geographic: bool) -> Array:
    """Return the point with the least weighted sum of distances for each of `count` groups, by Weiszfeld's iteration.

    A group without weight gets NaN.
    Points that are `geographic` are longitude and latitude, and their distances are great circles.
    """
    vectors = _on_the_sphere(points) if geographic else points
    nearest = _NEAREST * (float(np.ptp(vectors, axis=0).max()) or 1.0)
    weighted_means = partial(_means, vectors, groups, count, geographic)
    centres = weighted_means(weights)
    for _ in range(_STEPS):
        offsets = np.cross(vectors, centres[groups]) if geographic else vectors - centres[groups]
        centres = weighted_means(weights / np.fmax(np.linalg.norm(offsets, axis=1), nearest))
    return _in_degrees(centres) if geographic else centres


def central_points(points: Array, count: int, geographic: bool) -> Array:
    """Return up to `count` centres such that the point farthest from its nearest centre is near it.

    The groups start from points that lie far apart. Lawson's iteration finds the smallest circle around each group.
    """
    vectors = _on_the_sphere(points) if geographic else points
    centres = vectors[[np.linalg.norm(vectors - vectors.mean(axis=0), axis=1).argmax()]]
    while len(centres) < count:
        centres = np.vstack([centres, vectors[_distances(vectors, centres).min(axis=1).argmax()]])
    for _ in range(_REGROUPINGS):
        used, groups = np.unique(_distances(vectors, centres).argmin(axis=1), return_inverse=True)
        weights = np.ones(len(vectors))
        for _ in range(_STEPS):
            centres = _means(vectors, groups, len(used), geographic, weights)
            weights = weights * np.linalg.norm(vectors - centres[groups], axis=1) + _NEAREST
            weights /= np.bincount(groups, weights)[groups]
    centres = centres[np.isfinite(centres).all(axis=1)]
    return _in_degrees(centres) if geographic else centres


def points_between(starts: Array, ends: Array, shares: Array, geographic: bool) -> Array:
    """Return the points that lie about these `shares` of the shortest way from the starts to the ends."""
    if geographic:
        return _in_degrees(points_between(_on_the_sphere(starts), _on_the_sphere(ends), shares, geographic=False))
    return starts + shares[:, None] * (ends - starts)


def _distances(vectors: Array, centres: Array) -> Array:
    return np.linalg.norm(vectors[:, None] - centres, axis=2)


def _means(vectors: Array, groups: Array, count: int, geographic: bool, weights: Array) -> Array:
    sums = np.column_stack([np.bincount(groups, weights * column, count) for column in vectors.T])
    scales = np.linalg.norm(sums, axis=1) if geographic else np.bincount(groups, weights, count)
    return sums / np.where(scales > 0, scales, np.nan)[:, None]


def _on_the_sphere(points: Array) -> Array:
    lon, lat = np.radians(points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _in_degrees(vectors: Array) -> Array:
    x, y, z = vectors.T
    return np.degrees(np.column_stack([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]))
