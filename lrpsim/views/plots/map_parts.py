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
from lrpsim.views.projection import ruler, squeeze, unwrap, unwrap_line
from lrpsim_jit import Array
from scenarios.files.maps.basemap import Basemap
from scenarios.model.instance import Instance
from scenarios.model.roads import CREDIT

_LAND, _BORDER = "#eef4ee", "#b4c7b9"
_LETTER, _LINE = 6.2, 12  # in points
_WAYS = np.array([(0, -1), (0, 1), (1, 0), (-1, 0), (0.9, 0.9), (-0.9, 0.9), (0.9, -0.9), (-0.9, -0.9)])


def frame(ax: Axes, instance: Instance, basemap: Basemap | None) -> Array:
    """Prepare the axis for these places, and give their points. A backdrop does not widen the view."""
    points, narrow = (
        np.column_stack([unwrap(instance, instance.points[:, 0]), instance.points[:, 1]]),
        squeeze(instance),
    )
    areas, lines = [], []
    for kind, parts, _ in (basemap or Basemap()).shapes_under(instance):
        moved = [unwrap_line(instance, part) for part in parts]
        lines += [part.repeat(2, axis=0) if kind == "Point" else part for part in moved]
        if kind == "Polygon":
            rings = [_wound(ring, is_hole=k > 0) for k, ring in enumerate(moved)]
            areas.append(PathPatch(Path.make_compound_path(*map(Path, rings))))
    ax.add_collection(PatchCollection(areas, facecolors=_LAND, edgecolors="none", zorder=0), autolim=False)
    ax.add_collection(LineCollection(lines, colors=_BORDER, linewidths=1, capstyle="round", zorder=0), autolim=False)
    ax.set_aspect(1 / narrow, adjustable="datalim")
    ax.margins(0.08)
    if instance.travel.geographic:
        ax.set(xlabel="longitude", ylabel="latitude")
    if instance.travel.roads:
        ax.text(0.995, 0.005, CREDIT, transform=ax.transAxes, ha="right", va="bottom", size=7, color=INK, zorder=6)
    length, unit = ruler(instance)
    if most := float(np.ptp(points * (narrow, 1), axis=0).max()) * length / 5:
        power = 10 ** math.floor(math.log10(most))
        round_ = power * next(step for step in (5, 2, 1) if step * power <= most * 1.001)
        text, size = f"{amount(round_)} {unit}".strip(), round_ / length / narrow
        bar = AnchoredSizeBar(
            ax.transData, size, text, "lower left", color=INK, frameon=False, sep=3, pad=0.5, label_top=True
        )
        ax.add_artist(bar)
    return points


def _wound(ring: Array, is_hole: bool) -> Array:
    """Matplotlib leaves a hole empty only if it runs the other way round than its polygon."""
    (x, y), (next_x, next_y) = ring.T, np.roll(ring, -1, axis=0).T
    return ring[::-1] if ((x * next_y - next_x * y).sum() > 0) == is_hole else ring


class Labels:
    """Places are reckoned in points, from an estimate of the scale, since the layout is settled only on drawing."""

    def __init__(self, ax: Axes, instance: Instance, points: Array) -> None:
        self._ax, stretch = ax, np.array([squeeze(instance), 1])
        room = np.array(ax.bbox.size) * 72 / ax.figure.dpi
        self._scale = stretch * 0.9 * (room / np.maximum(np.ptp(points * stretch, axis=0), 1e-12)).min()
        self._taken = np.empty((0, 4))

    def block(self, points: Array, radius: float) -> None:
        self._taken = np.r_[self._taken, np.c_[points * self._scale, np.full((len(points), 2), radius)]]

    def place(self, text: str, anchors: Array, gap: float, away_from: Array | None = None, **style: Any) -> None:
        """Beside the first of the `anchors` that has room. Without any, the label is left out."""
        half = np.array([len(text) * _LETTER, _LINE]) / 2
        for reach in (gap, gap + 5, gap + _LINE):
            for anchor in anchors:
                outwards = anchor * 0 if away_from is None else (anchor - away_from) * self._scale
                for offset in _WAYS[np.argsort(-_WAYS @ outwards, kind="stable")] * (half + reach):
                    centre = anchor * self._scale + offset
                    if (abs(self._taken[:, :2] - centre) >= self._taken[:, 2:] + half).any(axis=1).all():
                        self._taken = np.r_[self._taken, [[*centre, *half]]]
                        centred: dict[str, Any] = {"ha": "center", "va": "center", "size": 9, "zorder": 5}
                        self._ax.annotate(text, anchor, offset, textcoords="offset points", **centred | style)
                        return
