"""What all maps share: the frame with its backdrop and scale bar, and labels that keep clear of each other."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

from lrpsim.views.formatting import amount
from lrpsim.views.plots.canvas import INK
from lrpsim.views.projection import Projection
from lrpsim_jit import Array
from scenarios.files.maps.basemap import Basemap
from scenarios.model.instance import Instance
from scenarios.model.roads import CREDIT

_LAND = "#eef4ee"
_BORDER = "#b4c7b9"
_SIZE = 9  # the usual font size, in points
_LETTER = 6.2  # a letter's width, in points
_LINE = 12  # a line's height, in points
_DIRECTIONS = np.array([(0, -1), (0, 1), (1, 0), (-1, 0), (0.9, 0.9), (-0.9, 0.9), (0.9, -0.9), (-0.9, -0.9)])


def frame(ax: Axes, instance: Instance, basemap: Basemap | None) -> Array:
    """Prepare an axis as a map of the instance, and return the places' points on it."""
    points = Projection.of(instance).unwrap(instance.points)
    _draw_backdrop(ax, instance, basemap or Basemap())
    ax.set_aspect(1 / Projection.of(instance).squeeze, adjustable="datalim")
    ax.margins(0.08)
    if instance.travel.geographic:
        ax.set(xlabel="longitude", ylabel="latitude")
    if instance.travel.roads:
        ax.text(0.995, 0.005, CREDIT, transform=ax.transAxes, ha="right", va="bottom", size=7, color=INK, zorder=6)
    _draw_scale_bar(ax, instance, points)
    return points


def _draw_backdrop(ax: Axes, instance: Instance, basemap: Basemap) -> None:
    """Draw the basemap's shapes, without widening the view for them."""
    areas = []
    lines = []
    for kind, parts, _ in basemap.shapes_under(instance):
        moved = list(map(Projection.of(instance).unwrap_line, parts))
        lines += [part.repeat(2, axis=0) if kind == "Point" else part for part in moved]
        if kind == "Polygon":
            rings = [_wound(ring, is_hole=k > 0) for k, ring in enumerate(moved)]
            areas.append(PathPatch(Path.make_compound_path(*map(Path, rings))))
    ax.add_collection(PatchCollection(areas, facecolors=_LAND, edgecolors="none", zorder=0), autolim=False)
    ax.add_collection(LineCollection(lines, colors=_BORDER, linewidths=1, capstyle="round", zorder=0), autolim=False)


def _draw_scale_bar(ax: Axes, instance: Instance, points: Array) -> None:
    """Draw a bar of a round length, at most a fifth of the map's longer side."""
    x_scale = Projection.of(instance).squeeze
    unit_length, unit = Projection.of(instance).ruler
    longest = float(np.ptp(points * (x_scale, 1), axis=0).max()) * unit_length / 5
    if not longest:
        return
    power = 10 ** math.floor(math.log10(longest))
    length = power * next(step for step in (5, 2, 1) if step * power <= longest * 1.001)
    text = f"{amount(length)} {unit}".strip()
    size = length / unit_length / x_scale
    bar = AnchoredSizeBar(
        ax.transData, size, text, "lower left", color=INK, frameon=False, sep=3, pad=0.5, label_top=True
    )
    ax.add_artist(bar)


def _wound(ring: Array, is_hole: bool) -> Array:
    """Orient a ring. Matplotlib leaves a hole empty only if the hole runs the opposite way to its polygon."""
    x, y = ring.T
    next_x, next_y = np.roll(ring, -1, axis=0).T
    return ring[::-1] if ((x * next_y - next_x * y).sum() > 0) == is_hole else ring


class Labels:
    """Places labels on a map so that they do not overlap.

    Positions are in typographic points. The map's scale is estimated, since the layout is settled only on drawing.
    """

    def __init__(self, ax: Axes, instance: Instance, points: Array) -> None:
        self._ax = ax
        stretch = np.array([Projection.of(instance).squeeze, 1])
        room = np.array(ax.bbox.size) * 72 / ax.figure.dpi
        self._scale = stretch * 0.9 * (room / np.maximum(np.ptp(points * stretch, axis=0), 1e-12)).min()
        self._taken = np.empty((0, 4))

    def block(self, points: Array, radius: float) -> None:
        """Keep later labels `radius` away from these points."""
        self._taken = np.r_[self._taken, np.c_[points * self._scale, np.full((len(points), 2), radius)]]

    def place(self, text: str, anchors: Array, gap: float, away_from: Array | None = None, **style: Any) -> None:
        """Put a label beside the first of the `anchors` that has room. If none has room, leave the label out."""
        half = np.array([len(text) * _LETTER, _LINE]) / 2 * style.get("size", _SIZE) / _SIZE
        is_small = style.get("size", _SIZE) < _SIZE  # there are many of these, so each must touch its own point
        for distance in (gap,) if is_small else (gap, gap + 5, gap + _LINE):
            for anchor in anchors:
                outwards = anchor * 0 if away_from is None else (anchor - away_from) * self._scale
                for offset in _DIRECTIONS[np.argsort(-_DIRECTIONS @ outwards, kind="stable")] * (half + distance):
                    centre = anchor * self._scale + offset
                    if (abs(self._taken[:, :2] - centre) >= self._taken[:, 2:] + half).any(axis=1).all():
                        self._taken = np.r_[self._taken, [[*centre, *half]]]
                        centred: dict[str, Any] = {"ha": "center", "va": "center", "size": _SIZE, "zorder": 5}
                        self._ax.annotate(text, anchor, offset, textcoords="offset points", **centred | style)
                        return
