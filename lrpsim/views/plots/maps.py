"""The map of a design."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from lrpsim.views.formatting import amount
from lrpsim.views.plots.canvas import GREY, INK, PALETTE, axis, label
from lrpsim.views.projection import squeeze, unwrap
from scenarios.design import Design
from scenarios.scenario import Scenario

_MOST_LABELS = 40


def route_map(scenario: Scenario, design: Design, ax: Axes | None = None) -> Axes:
    """Open and closed depots, customers, and routes with their numbers and directions."""
    instance, ax = scenario.instance, axis(ax, 7.5, 6.2)
    points = np.column_stack([unwrap(instance, instance.points[:, 0]), instance.points[:, 1]])
    xs, ys = points.T
    n, sizes, few = len(instance.customers), dict(design.depots), len(design.routes) <= _MOST_LABELS
    paths = [
        points[
            [
                instance.depot_nodes[r.depot],
                *(instance.customer_nodes[c] for c in r.customers),
                instance.depot_nodes[r.depot],
            ]
        ]
        for r in design.routes
    ]
    colours = [PALETTE[k % len(PALETTE)] for k in range(len(paths))]
    ax.add_collection(LineCollection(paths, colors=colours, linewidths=1.4 if few else 0.6 if n < 2000 else 0.3))
    for number, (path, colour) in enumerate(zip(paths, colours, strict=True) if few else (), 1):
        longest = int(np.argmax(np.hypot(*np.diff(path, axis=0).T)))
        start, end = (path[longest] + share * (path[longest + 1] - path[longest]) for share in (0.45, 0.55))
        ax.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0})
        ax.annotate(
            str(number), path[len(path) // 2], (5, 4), textcoords="offset points", color=colour, weight="bold", size=9
        )
    area = min(26, 2600 / n) * (0.3 + scenario.nominal / max(scenario.nominal.max(), 1e-9))
    ax.scatter(xs[:n], ys[:n], s=area, color=INK, linewidths=0, zorder=3, label="customer")
    is_open, marker = (
        np.array([depot.id in sizes for depot in instance.depots]),
        90 if len(instance.depots) <= _MOST_LABELS else 16,
    )
    if not is_open.all():
        ax.scatter(
            xs[n:][~is_open],
            ys[n:][~is_open],
            s=marker * 0.7,
            marker="s",
            facecolors="white",
            edgecolors=GREY,
            zorder=2,
            label="closed depot",
        )
    ax.scatter(
        xs[n:][is_open],
        ys[n:][is_open],
        s=marker,
        marker="s",
        color=INK,
        edgecolors="white",
        zorder=4,
        label="open depot (size)",
    )
    for id_, size in design.depots if len(sizes) <= _MOST_LABELS / 2 else ():
        box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}
        place, text = points[instance.depot_nodes[id_]], f"{label(id_)} ({amount(size)})"
        ax.annotate(
            text, place, (0, -16), textcoords="offset points", ha="center", size=9, weight="bold", bbox=box, zorder=5
        )
    ax.set_aspect(1 / squeeze(instance), adjustable="datalim")
    if instance.travel.geographic:
        ax.set(xlabel="longitude", ylabel="latitude")
    ax.legend(
        loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False, fontsize=9, markerscale=1 if n < 500 else 2
    )
    return ax
