"""Places on a flat picture, in the right proportions."""

import numpy as np

from lrpsim_jit import Array
from scenarios.instance import Instance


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
