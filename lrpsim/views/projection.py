"""Places on a flat picture, in the right proportions."""

import numpy as np

from lrpsim_jit import Array
from scenarios.model.instance import Instance

_KM_PER_DEGREE = 111.195


def unwrap(instance: Instance, xs: Array) -> Array:
    """Longitudes made continuous across the date line. Other coordinates stay as they are."""
    if not instance.travel.geographic:
        return xs
    centre = np.degrees(np.angle(np.exp(1j * np.radians(instance.points[:, 0])).mean()))
    return (xs - centre + 180) % 360 - 180 + centre


def squeeze(instance: Instance) -> float:
    """The length of a unit of x in units of y: away from the equator, a degree of longitude is shorter."""
    if not instance.travel.geographic:
        return 1.0
    latitudes = instance.points[:, 1]
    return max(0.05, float(np.cos(np.radians((latitudes.min() + latitudes.max()) / 2))))


def ruler(instance: Instance) -> tuple[float, str]:
    """How long a unit of y is, and in what."""
    return (_KM_PER_DEGREE, "km") if instance.travel.geographic else (1.0, instance.units.get("distance", ""))


def unwrap_line(instance: Instance, points: Array) -> Array:
    """A line of a backdrop, moved as a whole to the places' side of the date line."""
    middle = points[:, :1].mean(axis=0)
    return points + np.array([(unwrap(instance, middle) - middle)[0], 0])
