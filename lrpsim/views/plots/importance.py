"""Plots of which assumptions matter most: one at a time, and all together."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from lrpsim.views.cells import MoneyDifference, cell_text
from lrpsim.views.formatting import amount, money, printable
from lrpsim.views.plots.canvas import BLUE, GREY, INK, RED, axis
from lrpsim.views.records.stress import DEPOT_LOSS, Harm, StressPoint, Sweeps
from scenarios.errors import InputError

_MOST_BARS = 20
_LINE = 50  # characters of a label
_CHARACTER = 0.0125  # the width of a character beside a bar, as a share of the plot's width
_WIDEST_MARGIN = 0.4  # of the plot's width
_PALE_BLUE = "#a9c4e6"


def tornado(stress: Sweeps, ax: Axes | None = None) -> Axes:
    """Plot how far each stress moves the average cost, on one scale and with the most harmful stress at the top.

    Args:
        stress: The result of `stress`.
        ax: The Matplotlib axes to draw on, by default those of a new figure.

    Returns:
        The axes.
    """
    harms = stress.ranking[:_MOST_BARS]
    ax = axis(ax, 10, 1.5 + 0.45 * len(harms))
    extras = [point.extra.value for point in stress.points if point.extra]
    room = stress.budget - stress.total
    lowest = min([0.0, *extras])
    highest = max([0.0, *extras])
    shows_budget = lowest - (highest - lowest) <= room <= 2 * highest
    if shows_budget:
        lowest = min(lowest, room)
        highest = max(highest, room)
    for row, harm in enumerate(harms):
        if harm.extra:
            _draw_bars(ax, row, harm, harm.extra.value, _cheapest(stress, harm))
    left, right = _with_room_for_labels(ax, lowest, highest)
    for row, harm in enumerate(harms):
        if harm.extra is None:
            ax.barh(row, right, 0.6, facecolor="white", edgecolor=RED, hatch="//")
            _write(ax, "no order is delivered", 0, row, side=1)
    handles = [Patch(color=RED, label="more expensive"), Patch(color=BLUE, label="cheaper")]
    ax.axvline(0, color=INK, linewidth=1)
    legend = (
        [*handles, ax.axvline(room, color=GREY, linestyle="--", zorder=0, label="budget")] if shows_budget else handles
    )
    ax.legend(handles=legend, frameon=False, fontsize=9, ncols=3, loc="lower right", bbox_to_anchor=(1, 1))
    ax.set_yticks(range(len(harms)), [_wrapped(harm.description) for harm in harms])
    ax.set_xlim(left, right)
    ax.set_ylim(max(1, len(harms)) - 0.5, -0.5)
    ax.set_xlabel(_escaped(f"extra cost a day, compared with {money(stress.total)} as planned"))
    ax.xaxis.set_major_formatter(lambda cost, _: amount(cost))
    return ax


def _with_room_for_labels(ax: Axes, lowest: float, highest: float) -> tuple[float, float]:
    """Widen a range of costs, so that the longest label fits on each side."""

    def margin(alignment: str) -> float:
        lengths = [len(text.get_text()) for text in ax.texts if text.get_horizontalalignment() == alignment]
        return min(_WIDEST_MARGIN, _CHARACTER * (2 + max(lengths, default=0)))

    left, right = margin("right"), margin("left")
    width = (highest - lowest or 1.0) / (1 - left - right)
    return lowest - left * width, lowest + (1 - left) * width


def _cheapest(stress: Sweeps, harm: Harm) -> StressPoint | None:
    """Return the point at which the same factor saves most, if it saves anything."""
    points = (point for point in stress.points if point.factor == harm.factor != DEPOT_LOSS)
    savings = [(point.extra.value, point) for point in points if point.extra and point.extra.high < 0]
    return min(savings, key=lambda pair: pair[0])[1] if savings else None


def _draw_bars(ax: Axes, row: int, harm: Harm, extra: float, cheapest: StressPoint | None) -> None:
    if cheapest and cheapest.extra and cheapest.value != harm.value:
        saving = cheapest.extra.value
        ax.barh(row, saving, 0.6, color=BLUE)
        _write(ax, f"{cell_text(MoneyDifference(saving))} at {cheapest.shown}", saving, row, side=-1)
    ax.barh(row, extra, 0.6, color=RED if extra > 0 else BLUE)
    _write(ax, cell_text(MoneyDifference(extra)), max(extra, 0), row, side=1)


def _write(ax: Axes, text: str, x: float, row: int, side: int) -> None:
    """Write beside a bar's end, to the right for a `side` of 1 and to the left for -1."""
    backing = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    style = {"ha": "left" if side > 0 else "right", "va": "center", "fontsize": 9, "color": INK, "bbox": backing}
    ax.annotate(_escaped(text), (x, row), xytext=(5 * side, 0), textcoords="offset points", **style)  # type: ignore[arg-type]


def _escaped(text: str) -> str:
    return text.replace("$", r"\$")


def _wrapped(text: str) -> str:
    return _escaped(textwrap.fill(printable(text), _LINE, max_lines=2, placeholder="…"))


def sensitivity(stress: Sweeps, ax: Axes | None = None) -> Axes:
    """Plot each varied setting's first-order and total Sobol index, with their 95% intervals.

    Args:
        stress: The result of `stress` with `vary`.
        ax: The Matplotlib axes to draw on, by default those of a new figure.

    Returns:
        The axes.

    Raises:
        InputError: If the stress test had no `vary`.
    """
    effects = stress.sensitivity
    if not effects:
        raise InputError("There are no shares to draw. Run stress with vary, which gives the ranges of the settings.")
    ax = axis(ax, 10, 1.5 + 0.55 * len(effects))
    rows = np.arange(len(effects))
    for order, shift, colour, words in (
        ("first_order", -0.19, BLUE, "alone (first-order index)"),
        ("total_order", 0.19, _PALE_BLUE, "with its interactions (total index)"),
    ):
        values, low, high = np.array([getattr(effect, order)[:3] for effect in effects]).T
        lines = {"ecolor": INK, "elinewidth": 1, "capsize": 2}
        ax.barh(
            rows + shift, values, 0.36, xerr=[values - low, high - values], color=colour, label=words, error_kw=lines
        )
        for row, value, end in zip(rows + shift, values, high, strict=True):
            ax.annotate(f"{value:.0%}", (end, row), xytext=(5, 0), textcoords="offset points", va="center", fontsize=9)
    ax.set_yticks(rows, [_wrapped(stress.words_for(effect.factor)) for effect in effects])
    ax.set(xlim=(0, 1.06), ylim=(len(effects) - 0.5, -0.5), xlabel="share of the variance of the average cost")
    ax.xaxis.set_major_formatter(lambda share, _: f"{share:.0%}")
    ax.legend(frameon=False, fontsize=9, ncols=2, loc="lower right", bbox_to_anchor=(1, 1))
    return ax
