"""Coordinates of places, nearest neighbours, and recursive bisection into compact parts."""

from collections.abc import Iterator

import numpy as np

from lrpsim_jit import Array
from scenarios.model.instance import Instance


def positions(instance: Instance) -> Array:
    """Return coordinates whose straight distances rank as the instance's do. Places on the globe get three."""
    if not instance.travel.geographic:
        return instance.points
    lon, lat = np.radians(instance.points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def nearest(points: Array, among: Array, count: int) -> Array:
    """Return, for each of the points, the indices of the `count` nearest rows of `among`."""
    from scipy.spatial import KDTree

    return KDTree(among).query(points, min(count, len(among)))[1].reshape(len(points), -1).astype(np.int64)


def bisected(points: Array, weights: Array, parts: int, rng: np.random.Generator | None = None) -> Iterator[Array]:
    """Cut the points into `parts` compact parts of about equal weight, and yield each part's indices.

    Each cut goes across the longer side. With `rng`, its direction and position are random.
    """
    pending = [(np.arange(len(points)), parts)]
    while pending:
        rows, count = pending.pop()
        if count <= 1 or len(rows) == 1:
            yield rows
            continue
        centred = points[rows] - points[rows].mean(axis=0)
        direction = np.eye(centred.shape[1])[np.ptp(centred, axis=0).argmax()]
        if rng is not None:  # the longer side is the likelier, which keeps the parts compact
            direction = centred.T @ centred @ rng.normal(size=centred.shape[1])
        rows = rows[np.argsort(centred @ direction, kind="stable")]
        first_parts = count // 2
        if rng is not None:
            first_parts = int(np.clip(round(count * rng.uniform(0.3, 0.7)), 1, count - 1))
        sums = np.cumsum(weights[rows])
        cut = int(np.clip(np.searchsorted(sums, sums[-1] * first_parts / count, "right"), 1, len(rows) - 1))
        pending += [(rows[:cut], first_parts), (rows[cut:], count - first_parts)]
