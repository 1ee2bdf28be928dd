"""Plots of sets of runs."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from des.results.days import COSTS
from des.results.summary import Summary
from lrpsim.views.colours import PALETTE
from lrpsim.views.formatting import COST_WORDS, amount, money, printable
from lrpsim.views.plots.canvas import BLUE, GREY, INK, axis, label
from lrpsim.views.short_names import shortened


def stacked_costs(summaries: Mapping[str, Summary], ax: Axes | None = None) -> Axes:
    """Plot each run's average cost as a bar, split by kind. A line marks the cost of the first."""
    ax = axis(ax, 7, 1.5 + 0.42 * len(summaries))
    places = np.arange(len(summaries))
    reached = np.zeros(len(summaries))
    for index, part in enumerate(COSTS):
        costs = np.array([getattr(summary, part) for summary in summaries.values()])
        if costs.any():
            ax.barh(places, costs, 0.62, left=reached, color=PALETTE[index % len(PALETTE)], label=COST_WORDS[part])
        reached = reached + costs
    for place, total in enumerate(reached):
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
        ax.annotate(money(total), (total, place), (5, 0), textcoords="offset points", va="center", color=INK, bbox=box)
    ax.axvline(reached[0], color=GREY, linewidth=1, linestyle="--", zorder=0)
    ax.set_yticks(places, _wrapped_labels(summaries))
    ax.set(xlabel="average cost per day", xlim=(0, 1.2 * reached.max() or 1), ylim=(len(summaries) - 0.5, -0.5))
    ax.xaxis.set_major_formatter(lambda cost, _: amount(cost))
    ax.locator_params(axis="x", nbins=5)
    if reached.any():
        ax.legend(frameon=False, fontsize=9, ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    return ax


def _wrapped_labels(names: Iterable[str]) -> list[str]:
    """Break long names into lines. Only very long ones are shortened, so that they still differ."""
    texts = shortened(list(map(printable, names)), 40)
    return ["\n".join(map(label, textwrap.wrap(text, 24))) for text in texts]


def gap_boxes(key: str, gaps: Mapping[str, Sequence[float]], ax: Axes | None = None) -> Axes:
    """Draw a box for each value of a study's key. `gaps` are its runs' costs above the cheapest value, in percent."""
    ax = axis(ax, 7, max(3.0, 1.2 + 0.4 * len(gaps)))
    places = np.arange(len(gaps))
    ax.boxplot(
        list(gaps.values()),
        positions=places,
        orientation="horizontal",
        widths=0.55,
        whis=(0, 100),
        medianprops={"color": BLUE, "linewidth": 2},
    )
    for place, values in enumerate(gaps.values()):
        rows = place + np.linspace(-0.15, 0.15, len(values))
        ax.scatter(values, rows, s=10, color=BLUE, alpha=0.45, linewidths=0)
    ax.set_yticks(places, [label(value.removeprefix(f"{key} = ")) for value in gaps])
    ax.set(xlabel="cost above the cheapest run of the same input, case and seed", ylabel=label(key))
    ax.invert_yaxis()
    ax.xaxis.set_major_formatter("{x:g}%")
    return ax


def cost_curves(key: str, curves: Mapping[str, Mapping[float, float]], ax: Axes | None = None) -> Axes:
    """Plot the average cost along a numeric key, with a curve for each case."""
    ax = axis(ax, 7, 3.2 + 0.2 * len(curves))
    for index, (case, costs) in enumerate(curves.items()):
        colour = PALETTE[index % len(PALETTE)]
        marker = "os^vD"[index % 5]
        name = " " + label(case, longest=60)  # Matplotlib hides a label that begins with an underscore
        ax.plot(list(costs), list(costs.values()), color=colour, marker=marker, markersize=4, label=name)
    ax.set(xlabel=label(key), ylabel="average cost per day")
    ax.yaxis.set_major_formatter(lambda cost, _: amount(cost))
    if len(curves) > 1:
        ax.legend(frameon=False, fontsize=8, loc="lower left", bbox_to_anchor=(0, 1))
    return ax
