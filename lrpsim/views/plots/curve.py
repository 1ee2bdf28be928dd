"""The charts and maps of the cost by number of depots."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from des.results.days import COSTS
from lrpsim.views.colours import PALETTE
from lrpsim.views.formatting import COST_WORDS, amount, count, decimal, money
from lrpsim.views.plots.canvas import GREY, INK, axis, distinct_labels, label
from lrpsim.views.plots.map_parts import Labels, frame
from lrpsim.views.records.curve import BestNetwork, CurveResults
from lrpsim.views.tables.curve import distance_name
from lrpsim.views.units import shown_units

_MOST_LABELLED_BARS = 12
_MOST_MAPS = 12
_MOST_LABELLED_DEPOTS = 12
_MOST_SPOKES = 2000
_PALE = 0.45  # the opacity of a network that breaks a limit
_LABEL_BOX = {"boxstyle": "round,pad=0.1", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}


def cost_bars(curve: CurveResults, ax: Axes | None = None) -> Axes:
    """Plot a bar for each number of depots, split by kind of cost. A line marks the cheapest network's cost."""
    ax = axis(ax, 7, 4.2)
    networks = curve.networks
    reached = np.zeros(len(networks))
    for index, part in enumerate(COSTS):
        costs = np.array([getattr(network.summary, part) for network in networks.values()])
        if costs.any():
            colour = PALETTE[index % len(PALETTE)]
            colours = [(colour, _PALE if network.breach else 1.0) for network in networks.values()]
            ax.bar(list(networks), costs, 0.66, bottom=reached, color=colours)
            ax.bar([curve.best], [0], color=colour, label=COST_WORDS[part])
        reached = reached + costs
    lowest = networks[curve.best].summary.total
    ax.axhline(lowest, color=GREY, linewidth=1, linestyle="--", zorder=0)
    for depots, network in networks.items():
        if depots == curve.best or len(curve.points) <= _MOST_LABELLED_BARS:
            _label_bar(ax, depots, network, lowest)
    for point in curve.points:
        if point.network is None:
            text = "not possible" if point.is_impossible else "no network found"
            ax.text(point.depots, 0.03 * reached.max(), text, rotation=90, ha="center", va="bottom", color=INK, size=9)
    _along_the_numbers(ax, curve)
    currency = shown_units().currency
    ax.set_ylabel(f"average cost per day ({label(currency)})" if currency else "average cost per day")
    ax.set_ylim(0, 1.18 * reached.max() or 1)
    ax.yaxis.set_major_formatter(lambda cost, _: amount(cost))
    if reached.any():
        ax.legend(
            frameon=False,
            fontsize=9,
            ncols=5,
            columnspacing=1,
            handlelength=1.2,
            loc="lower left",
            bbox_to_anchor=(0, 1),
        )
    return ax


def _label_bar(ax: Axes, depots: int, network: BestNetwork, lowest: float) -> None:
    total = network.summary.total
    is_best = network.difference is None
    remark = f"{total / lowest - 1:+.1%}" if lowest else ""
    if is_best or network.breach:
        remark = "infeasible" if network.breach else "cheapest"
    ax.annotate(
        f"{remark}\n{decimal(total, 0 if total >= 1000 else None)}",
        (depots, total),
        (0, 3),
        textcoords="offset points",
        ha="center",
        va="bottom",
        size=8.5,
        color=INK,
        weight="bold" if is_best or network.tie else "normal",
    )


def _along_the_numbers(ax: Axes, curve: CurveResults) -> None:
    numbers = [point.depots for point in curve.points]
    ax.set_xticks(numbers[:: 1 + len(numbers) // 20])
    ax.set(xlabel="number of depots", xlim=(numbers[0] - 0.6, numbers[-1] + 0.6))


def reach_lines(curve: CurveResults, ax: Axes | None = None) -> Axes:
    """Plot the share of demand near its depot, with a line for each distance."""
    ax = axis(ax, 7, 4.2)
    networks = curve.networks
    for index, distance in enumerate(curve.distances):
        shares = [network.within[distance] for network in networks.values()]
        name = label(distance_name(distance))
        ax.plot(list(networks), shares, color=PALETTE[index], marker="os^vDP"[index], markersize=5, label=name)
    _along_the_numbers(ax, curve)
    ax.set(ylabel="share of demand", ylim=(-0.02, 1.03))
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.grid(axis="y", color=GREY, alpha=0.3)
    ax.legend(frameon=False, fontsize=9, ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    return ax


def network_maps(curve: CurveResults) -> Figure:
    """Draw a small map for each number of depots near the best. A site has the same colour on every map."""
    shown = sorted(sorted(curve.networks, key=lambda depots: abs(depots - curve.best))[:_MOST_MAPS])
    columns = 2 if len(shown) in (2, 4) else min(3, len(shown))
    rows = math.ceil(len(shown) / columns)
    figure = Figure(figsize=(4 * columns, 3.3 * rows))
    figure.subplots_adjust(left=0.01, right=0.99, bottom=0.01, top=1 - 0.1 / rows, wspace=0.04, hspace=0.14)
    colours: dict[str, str] = {}
    for place, depots in enumerate(shown, 1):
        network = curve.networks[depots]
        colours |= _colours_of(list(dict(network.design.depots)), colours)
        ax = figure.add_subplot(rows, columns, place)
        _draw_network(ax, network, colours)
        title = label(f"{count(depots, 'depot')}: {money(network.summary.total)}", longest=50)
        ax.set_title(title, size=10, color=INK, weight="bold" if depots == curve.best else "normal")
    return figure


def _colours_of(sites: list[str], known: dict[str, str]) -> dict[str, str]:
    """Give each site its known colour, or else the colour that the fewest of these sites have."""
    colours = {site: known[site] for site in sites if site in known}
    for site in sites:
        if site not in colours:
            uses = [(list(colours.values()).count(one), list(known.values()).count(one)) for one in PALETTE]
            colours[site] = PALETTE[uses.index(min(uses))]
    return colours


def _draw_network(ax: Axes, network: BestNetwork, colours: dict[str, str]) -> None:
    instance = network.scenario.instance
    points = frame(ax, instance, None)
    ax.set(xticks=[], yticks=[], xlabel="", ylabel="")
    ax.margins(x=0.16)  # room for the names of the sites
    ax.spines[:].set_color(GREY)
    customers = points[[instance.customer_nodes[customer] for customer, _ in network.links]]
    homes = points[[instance.depot_nodes[depot] for _, depot in network.links]]
    of_links = [colours[depot] for _, depot in network.links]
    if len(customers) <= _MOST_SPOKES:
        ax.add_collection(LineCollection(list(np.stack([homes, customers], 1)), colors=of_links, lw=0.6, alpha=0.4))
    ax.scatter(customers[:, 0], customers[:, 1], s=min(12, max(1, 1500 / len(customers))), c=of_links, linewidths=0)
    ax.update_datalim(points)  # so that all maps show the same area
    sites = list(dict(network.design.depots))
    places = points[[instance.depot_nodes[site] for site in sites]]
    fills = ["white" if site in network.idle_depots else colours[site] for site in sites]
    ax.scatter(places[:, 0], places[:, 1], s=55, marker="s", c=fills, edgecolors=INK, zorder=4)
    labels = Labels(ax, instance, points)
    labels.block(places, 4)
    for name, place in zip(distinct_labels(sites), places, strict=True) if len(sites) <= _MOST_LABELLED_DEPOTS else ():
        labels.place(name, place[None], 5, size=8, color=INK, bbox=_LABEL_BOX)
