"""Plots as parts of a page."""

import base64
from typing import TYPE_CHECKING

from lrpsim.views.plots.canvas import encode

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def picture(plot: "Axes | Figure", vector: bool = True) -> str:
    """Return a plot as a data URL: SVG if `vector`, and PNG otherwise."""
    data = base64.b64encode(encode(plot, "svg" if vector else "png")).decode()
    return f"data:image/{'svg+xml' if vector else 'png'};base64,{data}"
