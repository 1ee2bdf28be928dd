"""Places as points in space, and cutting a set of them into compact parts."""

from collections.abc import Iterator

import numpy as np

from lrpsim_jit import Array
from scenarios.model.instance import Instance


def positions(instance: Instance) -> Array:
    """Points whose straight distances rank as the instance's do. Those on the globe get three coordinates."""
    if not instance.travel.geographic:
        return instance.points
    lon, lat = np.radians(instance.points).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def nearest(points: Array, among: Array, count: int) -> Array:
    """For each point, the rows of its nearest ones `among` the others."""
    from scipy.spatial import KDTree

    return KDTree(among).query(points, min(count, len(among)))[1].reshape(len(points), -1).astype(np.int64)


def bisected(points: Array, weights: Array, parts: int, rng: np.random.Generator | None = None) -> Iterator[Array]:
    """The rows of so many parts of about equal weight. Each cut goes across the longer side or, with `rng`, any way."""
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
        first = count // 2 if rng is None else int(np.clip(round(count * rng.uniform(0.3, 0.7)), 1, count - 1))
        sums = np.cumsum(weights[rows])
        cut = int(np.clip(np.searchsorted(sums, sums[-1] * first / count, "right"), 1, len(rows) - 1))
        pending += [(rows[:cut], first), (rows[cut:], count - first)]
