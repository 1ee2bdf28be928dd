"""Plots of what a design costs, where vehicles refill, and how it was found."""

from typing import Any, Protocol

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from des.forecast.interval import BAD_DAY
from des.results.days import Days
from des.results.summary import Summary, most_frequent
from lrpsim.views.colours import route_colour
from lrpsim.views.formatting import money, percent, tail
from lrpsim.views.plots.canvas import BLUE, GREY, INK, RED, axis, distinct_labels
from lrpsim.views.records.solution import Recommendation
from scenarios.errors import check_choice
from scenarios.model.design import Design
from scenarios.model.scenario import Scenario
from scenarios.routes.loads import depot_loads, fullness
from scenarios.transforms.new_sites import with_sites_of

_MOST_BARS = 10
_MOST_NAMED = 25


class Simulated(Protocol):
    """A solution or a simulation."""

    @property
    def days(self) -> Days: ...

    @property
    def summary(self) -> Summary: ...


def cost_distribution(result: Simulated, ax: Axes | None = None) -> Axes:
    """Plot a histogram of the cost per day. Its scale is logarithmic, so that rare expensive days can be seen.

    Args:
        result: The result of `solve`, `simulate` or `backtest`.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes with the plot.
    """
    ax = axis(ax)
    totals = result.days.total
    summary = result.summary
    low, high = float(totals.min()), float(totals.max())
    margin = 0 if high - low > 1e-6 * max(1, abs(high)) else max(1, abs(high) / 100)
    counts, edges = np.histogram(totals, 40, (low - margin, high + margin))
    bad_day = summary.quantiles[BAD_DAY].value if summary.supports(BAD_DAY) else np.inf
    colours = np.where(edges[:-1] >= bad_day, RED, BLUE).tolist()
    ax.bar(edges[:-1], counts / len(totals), 0.92 * np.diff(edges), align="edge", color=colours, log=True)
    ax.axvline(summary.total, color=INK, linewidth=1.2, label=f"average of these days: {money(summary.total)}")
    if summary.supports(BAD_DAY):
        ax.axvline(bad_day, color=INK, linewidth=1.2, linestyle="--", label=f"a bad day: {money(bad_day)}")
    ax.set(xlabel="cost of a day", ylabel="share of days", ylim=(0.5 / len(totals), 1.5))
    ax.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    ax.minorticks_off()
    ax.ticklabel_format(axis="x", style="plain", useOffset=False)
    ax.xaxis.set_major_locator(MaxNLocator(6))
    ax.legend(frameon=False, fontsize=9, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    return ax


def failures(summary: Summary, by: str = "route", ax: Axes | None = None) -> Axes:
    """Plot the routes or customers that most often need a refill, with 95% intervals.

    Args:
        summary: The `summary` of a solution or a simulation.
        by: `route` or `customer`.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes with the plot.

    Raises:
        InputError: If `by` is another word.
    """
    check_choice("by", by, ("route", "customer"))
    ax = axis(ax)
    worst = most_frequent(getattr(summary, f"{by}_failures"), _MOST_BARS)
    if not worst:
        most = percent(summary.failure_probability.high)
        bound = f"No vehicle refilled in {summary.replications:,} days.\nThe chance of a refill is below {most} a day."
        ax.text(0.5, 0.5, bound, ha="center", va="center", color=INK, transform=ax.transAxes)
        ax.set_axis_off()
        return ax
    value, low, high = np.array([estimate[:3] for _, estimate in worst]).T
    colours = [route_colour(name) if by == "route" else RED for name, _ in worst]
    ax.barh(range(len(worst)), value, 0.7, xerr=np.abs([value - low, high - value]), color=colours, ecolor=INK)
    ax.set_yticks(range(len(worst)), distinct_labels(name for name, _ in worst))
    ax.set(xlabel="days with a refill", ylabel=by, ylim=(max(len(worst), 4) - 0.4, -0.6))
    ax.xaxis.set_major_formatter(lambda share, _: f"{100 * share:.3g}%")
    return ax


def utilisation(scenario: Scenario, design: Design, of: str = "vehicles", ax: Axes | None = None) -> Axes:
    """Plot the planned load of the vehicles or the depots, as a share of their capacity.

    Args:
        scenario: The scenario.
        design: The design whose loads are shown.
        of: `vehicles` or `depots`.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes with the plot.

    Raises:
        InputError: If `of` is another word.
    """
    scenario = with_sites_of(scenario, design)
    check_choice("of", of, ("vehicles", "depots"))
    ax = axis(ax)
    loads = depot_loads(scenario, design.routes)
    shares = {id_: loads.get(id_, 0) / size for id_, size in design.depots}
    if of == "vehicles":
        shares = {str(number): share for number, share in enumerate(fullness(scenario, design.routes), 1)}
    if len(shares) > _MOST_NAMED:
        ax.stairs(sorted(shares.values(), reverse=True), fill=True, color=BLUE)
        ax.set_xlabel(f"{of}, the fullest first")
    else:
        names = distinct_labels(shares)
        colours = [route_colour(int(name)) if of == "vehicles" else GREY for name in shares]
        bars = ax.bar(range(len(shares)), list(shares.values()), 0.7, color=colours)
        if len(shares) <= _MOST_BARS:
            ax.bar_label(bars, [f"{share:.0%}" for share in shares.values()], padding=2, color=INK, size=9)
        slant: dict[str, Any] = {"rotation": 35, "ha": "right"} if len(names) * max(map(len, names)) > 55 else {}
        ax.set_xticks(range(len(shares)), names, **slant)
        ax.set_xlabel(of[:-1])
    ax.axhline(1, color=GREY, linewidth=1, linestyle="--")
    ax.set(ylabel="planned load, as a share of capacity", ylim=(0, 1.1 * max(1, *shares.values())))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    return ax


def alternatives(solution: Recommendation, ax: Axes | None = None) -> Axes:
    """Plot the recommended design and its runners-up by their average cost and the cost of their worst days (CVaR).

    Args:
        solution: The result of `solve`.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes with the plot.
    """
    ax = axis(ax)
    for efficient, words in ((True, "no design is better in both"), (False, "another design is better in both")):
        points = [(c.summary.total, c.summary.cvar.value) for c in solution.candidates if c.efficient == efficient]
        if points:
            means, risks = np.array(points).T
            ax.scatter(means, risks, s=60, facecolors=BLUE if efficient else "white", edgecolors=BLUE, label=words)
    for rank, candidate in enumerate(solution.candidates, 1):
        place = candidate.summary.total, candidate.summary.cvar.value
        ax.annotate(str(rank), place, (6, 5) if rank % 2 else (-12, 5), textcoords="offset points", color=INK, size=9)
    ax.set(xlabel="average of the simulated days", ylabel=tail(solution.summary.risk_level))
    ax.margins(0.15)
    ax.ticklabel_format(useOffset=False, style="plain")
    ax.xaxis.set_major_locator(MaxNLocator(5))
    ax.legend(frameon=False, fontsize=9, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    return ax


def search_progress(solution: Recommendation, ax: Axes | None = None) -> Axes:
    """Plot how the best cost fell during the search. The costs are the search's own estimates.

    Args:
        solution: The result of `solve`.
        ax: The Matplotlib axes to draw on. The default is a new figure.

    Returns:
        The axes with the plot.
    """
    ax = axis(ax)
    seconds, costs = np.array(solution.history).T
    ax.step([*seconds, max(solution.seconds, seconds[-1])], [*costs, costs[-1]], where="post", color=BLUE)
    ax.plot(seconds[-1], costs[-1], "o", color=BLUE)
    ax.set(xlabel="seconds of search", ylabel="best cost so far", xlim=(0, None))
    if costs[0] > 1.1 * costs[-1] > 0:  # the first designs are so expensive that they would flatten the rest
        ax.set_ylim(0.995 * costs[-1], 1.1 * costs[-1])
    ax.ticklabel_format(useOffset=False, style="plain")
    return ax
