"""What all plots share: colours, new axes, users' text, and saving."""

import io
import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import matplotlib
import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine, TightLayoutEngine

from lrpsim.output.files import PICTURE, checked_path
from lrpsim.views.formatting import printable
from lrpsim.views.plots.fonts import add_fallback_fonts
from lrpsim.views.short_names import shortened
from scenarios.files.output import replacing

BLUE = "#2563a8"
RED = "#c2410c"
GREY = "#94a3b8"
INK = "#1e293b"
_LONGEST_LABEL = 24


@contextmanager
def own_style() -> Iterator[None]:
    """Draw with Matplotlib's default style. A user's own settings may need programs or fonts that are missing."""
    with matplotlib.style.context("default"):
        yield


def axis(ax: Axes | None, width: float = 5.6, height: float = 3.5, is_map: bool = False) -> Axes:
    """Style and return `ax`, or the axis of a new figure, which needs no window and no pyplot."""
    # The constrained layout measures every label twice, which is a quarter of the time of a picture. Only maps need
    # that: their extent, and with it the width of their labels, follows from the room that the first pass leaves.
    layout = ConstrainedLayoutEngine() if is_map else TightLayoutEngine(pad=0.5)
    ax = ax or Figure(figsize=(width, height), layout=layout).add_subplot()
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.tick_params(color=GREY, labelcolor=INK, labelsize=9)
    return ax


def label(text: object, longest: int = _LONGEST_LABEL) -> str:
    """Shorten a user's text, and escape its dollar signs, which Matplotlib would read as mathematics."""
    shown = printable(text)
    if len(shown) > longest:
        shown = f"{shown[:10]}…{shown[11 - longest :]}"
    return shown.replace("$", r"\$")


def distinct_labels(texts: Iterable[object]) -> list[str]:
    """Return a `label` for each text, shortened so that different texts still look different."""
    return [label(text, len(text)) for text in shortened(list(map(printable, texts)), _LONGEST_LABEL)]


def encode(picture: Axes | Figure, format_: str) -> bytes:
    """Return the contents of a picture's file in the format png, svg or pdf."""
    figure = picture.get_figure(root=True)
    data = io.BytesIO()
    assert figure is not None
    if format_ != "svg":  # SVG keeps its text as text, so that the viewer's fonts supply any letters
        add_fallback_fonts(figure)
    with warnings.catch_warnings(), matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "lrpsim"}):
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
        with _laid_out(figure):
            metadata = {"Date": None, "Creator": None} if format_ == "svg" else None
            figure.savefig(data, format=format_, dpi=150, metadata=metadata)
    return data.getvalue()


@contextmanager
def _laid_out(figure: Figure) -> Iterator[None]:
    """Lay out a figure once and suspend its layout engine, with which Matplotlib would draw the figure twice."""
    engine = figure.get_layout_engine()
    if engine is None:
        yield
        return
    engine.execute(figure)
    try:
        figure.set_layout_engine(None)
        yield
    finally:
        figure.set_layout_engine(engine)


def save(picture: Axes | Figure, path: str | os.PathLike[str]) -> None:
    """Write a plot to a file.

    Args:
        picture: The axes that a plot returned, or a whole figure.
        path: The file. Its ending chooses the format: .png, .svg or .pdf.

    Raises:
        InputError: If the file has another ending, or cannot be written.
    """
    file = checked_path(path, PICTURE, inputs=())
    with replacing(file) as draft:
        draft.write_bytes(encode(picture, file.suffix.lower().lstrip(".")))
