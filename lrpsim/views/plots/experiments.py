"""Plots of stress tests, studies and paired comparisons."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator

from lrpsim.views.colours import PALETTE
from lrpsim.views.formatting import amount, percent
from lrpsim.views.plots.canvas import BLUE, GREY, RED, axis, distinct_labels, label
from lrpsim.views.records.stress import DEPOT_LOSS, Sweeps, factor_words
from lrpsim.views.records.study import Runs
from lrpsim.views.tables.study import SERVICE_CHANCE, quality_curves, service_curves
from lrpsim_jit import Array
from scenarios.errors import InputError, check_choice

CONTENDERS = ("#1e3a8a", "#b45309")


def stress_curve(stress: Sweeps, factor: str, ax: Axes | None = None) -> Axes:
    """Plot the mean cost of the design and its rivals along one factor, against the budget.

    Args:
        stress: The result of `stress`.
        factor: One of its `factors`, such as `growth`.
        ax: The Matplotlib axes to draw on, by default those of a new figure.

    Returns:
        The axes.

    Raises:
        InputError: If the stress test did not change that factor.
    """
    check_choice("factor", factor, stress.factors)
    ax = _draw_stress_curve(stress, factor, axis(ax))
    ax.legend(frameon=False, fontsize=9)
    return ax


def _draw_stress_curve(stress: Sweeps, factor: str, ax: Axes) -> Axes:
    points = [point for point in stress.points if point.factor == factor]
    places = np.arange(len(points)) if factor == DEPOT_LOSS else np.array([point.value for point in points])
    means, low, high = np.array([point.total[:3] if point.total else [np.nan] * 3 for point in points]).T
    joined = "none" if factor == DEPOT_LOSS else "-"
    for k, name in enumerate(dict.fromkeys(name for point in stress.points for name in point.rivals), 1):
        totals = [point.rivals.get(name, np.nan) for point in points]
        colour = PALETTE[k % len(PALETTE)]
        ax.plot(
            places,
            totals,
            marker="s^vD"[k % 4],
            markersize=4,
            linestyle=joined,
            linewidth=0.9,
            color=colour,
            label=" " + label(name),
        )
    ax.errorbar(
        places,
        means,
        [means - low, high - means],
        marker="o",
        linestyle=joined,
        linewidth=2,
        color=BLUE,
        label="the design",
    )
    failing = np.array([not point.acceptable for point in points])
    ax.plot(
        places[failing],
        means[failing],
        "x",
        color=RED,
        markersize=11,
        markeredgewidth=2,
        zorder=5,
        label="not acceptable",
    )
    ax.axhline(stress.budget, color=RED, linewidth=1, linestyle="--", label="budget")
    if factor == DEPOT_LOSS:
        names = [label(point.value) + ("" if point.total else "\n(no depot left)") for point in points]
        ax.set_xticks(places, names, rotation=90 if len(points) > 4 else 0)
        ax.set_xlim(-0.5, len(points) - 0.5)
    else:
        ax.axvline(stress.base[factor], color=GREY, linewidth=1, linestyle=":", label="as planned")
    ax.set(xlabel=factor_words(factor), ylabel="average cost per day")
    return ax


def stress_overview(stress: Sweeps) -> Figure:
    """Return a new figure with the curve of every factor.

    Args:
        stress: The result of `stress`.
    """
    rows = math.ceil(len(stress.factors) / 3)
    figure = Figure(figsize=(12, 3.2 * rows + 0.5), layout="constrained")
    axes = [
        _draw_stress_curve(stress, factor, figure.add_subplot(rows, 3, k)) for k, factor in enumerate(stress.factors, 1)
    ]
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=7, frameon=False, fontsize=9)
    return figure


def quality_over_time(study: Runs, ax: Axes | None = None) -> Axes:
    """Plot each method's mean gap to the best cost of any run, against time.

    Args:
        study: The result of `study` or `read_study`.
        ax: The Matplotlib axes to draw on, by default those of a new figure.

    Returns:
        The axes.
    """
    ax = axis(ax, 8, 4)
    for k, (method, (seconds, gaps)) in enumerate(quality_curves(study).items()):
        style = ("-", "--", ":")[k % 3]
        ax.plot(
            seconds,
            gaps,
            drawstyle="steps-post",
            marker="o",
            markevery=[-1],
            linestyle=style,
            color=PALETTE[k],
            label=method,
        )
    ax.set(xlabel="seconds of search", ylabel="estimated cost above the best run", xscale="log", ylim=(0, None))
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.xaxis.set_major_formatter("{x:g}")
    ax.minorticks_off()
    ax.yaxis.set_major_formatter("{x:g}%")
    if ax.lines:
        ax.legend(frameon=False)
    return ax


def service_curve(study: Runs, ax: Axes | None = None) -> Axes:
    """Plot cost against the service reached in a study over `service_level`. A hollow point missed its level.

    Args:
        study: The result of `study` or `read_study`.
        ax: The Matplotlib axes to draw on, by default those of a new figure.

    Returns:
        The axes.

    Raises:
        InputError: If the study does not vary `service_level`.
    """
    curves = service_curves(study)
    if not curves:
        raise InputError("There is no curve to draw. Add service_level to the study's grid, and run the study again.")
    ax = axis(ax, 8, 4)
    for k, (name, points) in enumerate(curves.items()):
        levels, reached, totals = np.array(points).T
        colour = PALETTE[k % len(PALETTE)]
        ax.plot(reached, totals, color=colour, label=label(name))
        faces = np.where(reached >= levels - SERVICE_CHANCE, colour, "white").tolist()
        ax.scatter(reached, totals, s=40, facecolors=faces, edgecolors=colour, zorder=3)
    ax.set(xlabel="orders delivered in full and on time", ylabel="average cost per day")
    ax.ticklabel_format(axis="y", useOffset=False, style="plain")
    ax.xaxis.set_major_formatter(lambda share, _: f"{100 * share:.6g}%")
    if len(curves) > 1:
        ax.legend(frameon=False)
    return ax


def paired_differences(names: tuple[str, str], differences: Array, ax: Axes | None = None) -> Axes:
    """Plot a histogram of daily cost differences. The scale is logarithmic, so that the tails show.

    Args:
        names: The names of the two designs or policies.
        differences: For each day, the cost of the first minus the cost of the second.
        ax: The Matplotlib axes to draw on, by default those of a new figure.

    Returns:
        The axes.
    """
    ax = axis(ax)
    shown = distinct_labels(names)
    differences = differences.round(6)
    width = float(np.ptp(np.r_[differences, 0])) / 40 or 1.0
    bins, counts = np.unique(np.sign(differences) * (np.ceil(abs(differences) / width) - 0.5), return_counts=True)
    for name, colour, side in zip((*shown, None), (*CONTENDERS, GREY), (-1, 1, 0), strict=True):
        on_side = np.sign(bins) == side
        if on_side.any():
            words = f"{name} is cheaper" if name else "they cost the same"
            words += f" on {percent(counts[on_side].sum() / len(differences))} of days"
            bar = (0.92 if name else 0.3) * width
            ax.bar(
                bins[on_side] * width,
                counts[on_side] / len(differences),
                bar,
                color=colour,
                log=True,
                label=f" {words}",
            )
    ax.axvline(0, color=GREY, linewidth=1)
    ax.set(xlabel=f"cost of {shown[0]} minus cost of {shown[1]}", ylabel="share of days")
    ax.set_ylim(0.5 / len(differences), 1.5)
    ax.xaxis.set_major_locator(MaxNLocator(5))
    ax.xaxis.set_major_formatter(lambda cost, _: amount(cost))
    ax.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    ax.minorticks_off()
    ax.legend(frameon=False, fontsize=9, loc="lower left", bbox_to_anchor=(0, 1))
    return ax
