"""The maps of a design: its routes, where refills and service failures happen, and what customers cost."""

from collections import defaultdict
from collections.abc import Callable, Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap, Normalize, PowerNorm
from matplotlib.ticker import PercentFormatter

from lrpsim.views.colours import route_colour
from lrpsim.views.formatting import amount, money, percent
from lrpsim.views.plots.canvas import GREY, INK, axis, distinct_labels
from lrpsim.views.plots.map_parts import Labels, frame
from lrpsim.views.projection import Projection
from lrpsim.views.records.trouble import Risk
from lrpsim.views.short_names import place_labels
from lrpsim_jit import Array
from scenarios.files.maps.basemap import Basemap
from scenarios.model.design import Design, Route
from scenarios.model.instance import Instance
from scenarios.model.scenario import Scenario
from scenarios.transforms.new_sites import with_sites_of

_MOST_LABELS = 40
_MOST_LABELLED = 150  # with more customers than this, their labels would hide the routes
_MUTED = "#475569"
_LEAST_SPREAD = 1.01  # the highest cost over the lowest. Closer costs would get very different colours for nothing.
_MOST_NAMED = 5  # customers on a risk map
_MOST_ROUTED = 3000  # with more customers than this, a map shows territories and no routes
_HEAT = LinearSegmentedColormap.from_list("heat", ["#cbd5e1", "#fbbf24", "#ea580c", "#7f1d1d"])
_BOX = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}


def route_map(scenario: Scenario, design: Design, ax: Axes | None = None, *, basemap: Basemap | None = None) -> Axes:
    """Draw a map of the depots, the sites that were not chosen, the customers, and the numbered routes.

    A large network is drawn as territories: customers in the colour of their depot or, with one depot, of their route.

    Args:
        scenario: The scenario.
        design: The design to draw.
        ax: The Matplotlib axes to draw on. The default is a new figure.
        basemap: A background for the map.

    Returns:
        The axes with the plot.
    """
    scenario = with_sites_of(scenario, design)
    instance = scenario.instance
    ax = axis(ax, 7.5, 6.2, is_map=True)
    points = frame(ax, instance, basemap)
    n = len(instance.customers)
    few = len(design.routes) <= _MOST_LABELS
    paths = _paths(instance, design, points)
    labels = Labels(ax, instance, points)
    colours = [route_colour(number) for number in range(1, len(paths) + 1)]
    if n > _MOST_ROUTED:
        _draw_territories(ax, design, paths, n)
    else:
        line_width = 1.4 if few else 0.6 if n < 2000 else 0.3
        ax.add_collection(LineCollection(_courses(instance, design), colors=colours, linewidths=line_width))
        handled = scenario.ordering.handled
        area = min(26, 2600 / n) * (0.3 + handled / max(handled.max(), 1e-9))
        ax.scatter(points[:n, 0], points[:n, 1], s=area, color=INK, linewidths=0, zorder=3, label="customer")
    labels.block(points[: n if n <= _MOST_LABELLED else 0], 2.5)
    _draw_depots(ax, instance, design, points, labels, brief=n > _MOST_ROUTED)
    for number, (path, colour) in enumerate(zip(paths, colours, strict=True) if few else (), 1):
        line = _course(instance, design.routes[number - 1])
        longest = int(np.argmax(np.hypot(*np.diff(line, axis=0).T)))
        start, end = (line[longest] + share * (line[longest + 1] - line[longest]) for share in (0.45, 0.55))
        ax.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": colour, "shrinkA": 0, "shrinkB": 0})
        far_first = path[1:-1][np.argsort(-np.hypot(*(path[1:-1] - path[0]).T))]
        labels.place(str(number), far_first[:5], 3, path[0], color=colour, weight="bold")
    if n <= _MOST_LABELLED:
        for node, text in enumerate(distinct_labels(place_labels(instance.customers))):
            labels.place(text, points[[node]], 2.6, size=7, color=_MUTED, bbox=_BOX | {"boxstyle": "square,pad=0"})
    ax.legend(
        loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False, fontsize=9, markerscale=1 if n < 500 else 2
    )
    return ax


def risk_map(scenario: Scenario, design: Design, risk: Risk, basemap: Basemap | None = None) -> Axes:
    """Draw customers and routes, coloured by the share of days on which they have a refill or a service failure."""
    ax = _heat_map(scenario.instance, design, risk.customers, risk.routes, percent, basemap)
    ax.figure.colorbar(ax.collections[-1], ax=ax, shrink=0.7, label="share of days", format=PercentFormatter(1))
    return ax


def cost_map(
    scenario: Scenario, design: Design, costs: Mapping[str, float], title: str, basemap: Basemap | None = None
) -> Axes:
    """Draw customers, coloured by their costs. `title` says what the costs are for."""
    lowest = min(costs.values(), default=0)
    highest = max(costs.values(), default=0)
    scale = Normalize(lowest, highest) if highest > _LEAST_SPREAD * lowest else None
    ax = _heat_map(scenario.instance, design, costs, {}, money, basemap, scale)
    ax.figure.colorbar(ax.collections[-1], ax=ax, shrink=0.7, label=title)
    return ax


def _heat_map(
    instance: Instance,
    design: Design,
    by_customer: Mapping[str, float],
    by_route: Mapping[int, float],
    value_text: Callable[[float], str],
    basemap: Basemap | None,
    scale: Normalize | None = None,
) -> Axes:
    """Colour customers and routes by their values, and name the highest customers. The customers are drawn last.

    Without a `scale`, the colours start at 0 and make small values easy to see.
    """
    ax = axis(None, 6.6, 5, is_map=True)
    points = frame(ax, instance, basemap)
    n = len(instance.customers)
    scale = scale or PowerNorm(0.5, 0, max([*by_route.values(), *by_customer.values()], default=0) or 1)
    labels = Labels(ax, instance, points)
    if n <= _MOST_ROUTED and by_route:
        lines = LineCollection(_courses(instance, design), cmap=_HEAT, norm=scale, linewidths=1.8 if n < 200 else 0.7)
        lines.set_array([by_route.get(number, 0) for number in range(1, len(design.routes) + 1)])
        ax.add_collection(lines)
    values = np.array([by_customer.get(customer.id, 0) for customer in instance.customers])
    order = np.argsort(values)
    labels.block(points[order[-150:]], 4)
    _draw_depots(ax, instance, design, points, labels, brief=True)
    named = [node for node in order[::-1][:_MOST_NAMED] if values[node]]
    for node, text in zip(named, distinct_labels(instance.customers[node].id for node in named), strict=True):
        labels.place(f"{text} {value_text(values[node])}", points[[node]], 5, bbox=_BOX)
    area = min(30, max(0.4, 4000 / n)) * (1 + 3 * np.sqrt(values / (values.max() or 1)))
    x, y = points[order].T
    ax.scatter(x, y, s=area[order], c=values[order], cmap=_HEAT, norm=scale, linewidths=0, zorder=3)
    return ax


def _draw_territories(ax: Axes, design: Design, paths: list[Array], customers: int) -> None:
    depots = {id_: k for k, id_ in enumerate(dict.fromkeys(route.depot for route in design.routes), 1)}
    by_colour = defaultdict[str, list[Array]](list)
    for number, (route, path) in enumerate(zip(design.routes, paths, strict=True), 1):
        by_colour[route_colour(depots[route.depot] if len(depots) > 1 else number)].append(path[1:-1])
    for k, (colour, parts) in enumerate(by_colour.items()):
        name = None if k else f"customer, coloured by {'depot' if len(depots) > 1 else 'route'}"
        ax.plot(*np.vstack(parts).T, "s", ms=max(2, 220 / customers**0.5), mew=0, color=colour, label=name)


def _paths(instance: Instance, design: Design, points: Array) -> list[Array]:
    """Return the points of each route's stops."""
    return [points[instance.path(route)] for route in design.routes]


def _courses(instance: Instance, design: Design) -> list[Array]:
    return [_course(instance, route) for route in design.routes] if len(instance.customers) <= _MOST_ROUTED else []


def _course(instance: Instance, route: Route) -> Array:
    """Return the line that a route follows, along the roads if they are known."""
    points = instance.course(instance.driven_path(route))
    return Projection.of(instance).unwrap(points)


def _draw_depots(
    ax: Axes, instance: Instance, design: Design, points: Array, labels: Labels, brief: bool = False
) -> None:
    """Draw and label the depots. `brief` leaves out the sizes, and the sites that were not chosen."""
    sizes = dict(design.depots)
    sites = points[len(instance.customers) :]
    is_open = np.array([depot.id in sizes for depot in instance.depots])
    area = 90 if len(sites) <= _MOST_LABELS else 16
    if not (brief or is_open.all()):
        ax.scatter(
            sites[~is_open, 0],
            sites[~is_open, 1],
            s=area * 0.7,
            marker="s",
            c="white",
            edgecolors=GREY,
            label="site not chosen",
        )
    ax.scatter(
        sites[is_open, 0],
        sites[is_open, 1],
        s=area,
        marker="s",
        color=INK,
        edgecolors="white",
        zorder=4,
        label="open depot (size)",
    )
    labels.block(sites[is_open | (not brief)], area**0.5 / 2)
    names = dict(zip(instance.depot_nodes, distinct_labels(instance.depot_nodes), strict=True))
    for id_, size in design.depots if len(sizes) <= _MOST_LABELS / (8 if brief else 2) else ():
        text = names[id_] + (f" ({amount(size)})" if not brief else "")
        labels.place(text, points[[instance.depot_nodes[id_]]], 6, weight="bold", bbox=_BOX)
    for id_, node in instance.depot_nodes.items() if not brief and len(sites) <= _MOST_LABELS else ():
        if id_ not in sizes:
            labels.place(names[id_], points[[node]], 6, color=_MUTED, style="italic", bbox=_BOX)
