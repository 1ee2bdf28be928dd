"""Project places onto a flat map, in the right proportions."""

import numpy as np

from lrpsim_jit import Array
from scenarios.model.instance import Instance

_KM_PER_DEGREE = 111.195


def unwrap(instance: Instance, xs: Array) -> Array:
    """Make longitudes continuous across the date line. Other coordinates stay as they are."""
    if not instance.travel.geographic:
        return xs
    centre = np.degrees(np.angle(np.exp(1j * np.radians(instance.points[:, 0])).mean()))
    return (xs - centre + 180) % 360 - 180 + centre


def squeeze(instance: Instance) -> float:
    """Return the length of a unit of x in units of y. Away from the equator, a degree of longitude is shorter."""
    if not instance.travel.geographic:
        return 1.0
    latitudes = instance.points[:, 1]
    return max(0.05, float(np.cos(np.radians((latitudes.min() + latitudes.max()) / 2))))


def ruler(instance: Instance) -> tuple[float, str]:
    """Return the length of a unit of y, and the name of that length's unit."""
    return (_KM_PER_DEGREE, "km") if instance.travel.geographic else (1.0, instance.units.get("distance", ""))


def unwrap_line(instance: Instance, points: Array) -> Array:
    """Move a line of a backdrop as a whole to the places' side of the date line."""
    middle = points[:, :1].mean(axis=0)
    return points + np.array([(unwrap(instance, middle) - middle)[0], 0])
