"""Whether coordinates and matrices are plausible."""

from typing import NamedTuple

import numpy as np

from lrpsim_jit import Array
from scenarios.model.instance import Instance
from scenarios.model.travel import Travel

_PROBES = 300  # places that a matrix is compared with, from every other
_FAR_OFF = 6  # times more, or less, than the matrix usually makes of a straight line


class MapComparison(NamedTuple):
    """`ratio` is the matrix's usual entry per unit of straight line. The lists hold ids."""

    ratio: float | None
    zeros: list[str]
    contradicted: list[str]


def look_like_degrees(points: Array) -> bool:
    """Say whether points fit on the globe, and lie in a band well off the axes or have the decimals of a geocoder."""
    nearest = np.abs(points).min(axis=0)
    farthest = np.abs(points).max(axis=0)
    if farthest.max() > 180 or farthest.min() > 90 or (points == points.round()).mean() > 0.5:
        return False
    extent = np.ptp(points, axis=0)
    are_precise = (np.abs(points - points.round(2)) > 1e-9).mean() > 0.5
    on_one_side = (points.min(axis=0) > 0) | (points.max(axis=0) < 0)
    in_a_band = (nearest > 10) & (nearest > 3 * extent) & (extent.max() < 60)
    off_the_axis = ((nearest > 10) & (nearest > extent / 2)) | ((nearest > 3 * extent) & (extent.max() < 3))
    return bool((on_one_side & (in_a_band | (are_precise & off_the_axis))).any())


def _probes(instance: Instance) -> Array:
    return np.unique(np.linspace(0, len(instance.places) - 1, _PROBES).astype(int))


def _is_on_a_map(instance: Instance) -> bool:
    return instance.has_coordinates and bool(np.ptp(instance.points, axis=0).any())


def compare_with_the_map(instance: Instance, matrix: Array) -> MapComparison:
    """Find the places whose entries are zero or far from the straight lines. Without a map, only zeros show."""
    ids = np.array([place.id for place in instance.places], dtype=object)
    probes = _probes(instance)
    given = np.stack([matrix[:, probes], matrix[probes].T])
    if not _is_on_a_map(instance):
        has_only_zeros = (given == 0).all(axis=2).any(axis=0) & (len(ids) > 2)
        return MapComparison(None, ids[has_only_zeros].tolist(), [])
    straight = Travel(instance.travel.geographic).between(instance.points, np.arange(len(ids))[:, None], probes)
    apart = straight > 0.02 * straight.max()
    ratios = given / np.where(apart, straight, np.nan)
    usual = float(np.median(ratios[ratios > 0])) if (ratios > 0).any() else np.nan
    may_be_rounded = (straight * usual < 1) & (given == given.round()).all()
    zeros = ((ratios == 0) & ~may_be_rounded).sum(axis=(0, 2))
    far_off = (ratios > _FAR_OFF * usual) | ((ratios > 0) & (ratios < usual / _FAR_OFF))
    contradicted = far_off.sum(axis=(0, 2)) > apart.sum(axis=1)
    worst = ids[zeros > zeros.max() / 2].tolist()
    return MapComparison(None if np.isnan(usual) else usual, worst, ids[contradicted].tolist())


def usual_distance(instance: Instance) -> float:
    """Return the median distance between two places that lie apart."""
    probes = _probes(instance)
    distances = instance.distance(probes[:, None], probes)
    return float(np.median(distances[distances > 0])) if distances.any() else 0.0


def usual_leg(instance: Instance) -> tuple[float, float]:
    """Return the median length and travel time between places. On the globe, the length is the great circle's."""
    probes = _probes(instance)
    times = instance.travel.times
    assert times is not None
    travel = Travel(geographic=True) if instance.travel.geographic else instance.travel
    lengths = travel.between(instance.points, probes[:, None], probes)
    durations = times[probes[:, None], probes]
    driven = durations > 0
    return (float(np.median(lengths[driven])), float(np.median(durations[driven]))) if driven.any() else (0.0, 0.0)
