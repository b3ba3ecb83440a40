"""Matplotlib charts as SVG, in one style for pages and PDFs."""

import base64
import io
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from django.http import HttpResponse

if TYPE_CHECKING:
    from matplotlib.axes import Axes

INK, MUTED, GRID = "#1c2733", "#55626f", "#e3e8ed"
BLUE, RED, AMBER, GREEN, VIOLET = "#1f5c99", "#b3261e", "#9a6200", "#1d6f42", "#6b4fa1"

_drawing = threading.Lock()  # Matplotlib's settings are global.


def draw_svg(draw: Callable[["Axes"], None], *, width: float = 8.0, height: float = 3.0) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    style = {
        "axes.axisbelow": True,
        "axes.edgecolor": MUTED,
        "axes.grid": True,
        "axes.grid.axis": "y",
        "axes.labelcolor": MUTED,
        "axes.spines.left": False,
        "axes.spines.right": False,
        "axes.spines.top": False,
        "font.size": 9,
        "grid.color": GRID,
        "legend.frameon": False,
        "svg.hashsalt": "msoc",
        "text.color": INK,
        "text.parse_math": False,  # Labels hold dollar signs.
        "xtick.color": MUTED,
        "ytick.color": MUTED,
        "ytick.left": False,
    }
    with _drawing, rc_context(style):  # type: ignore[arg-type]
        figure = Figure(figsize=(width, height), layout="constrained")
        axes = figure.add_subplot()
        draw(axes)
        if axes.get_legend_handles_labels()[0]:
            figure.legend(loc="outside upper left", ncols=5)
        output = io.BytesIO()
        figure.savefig(output, format="svg", metadata={"Date": None, "Creator": None})
    return output.getvalue()


def data_url(svg: bytes) -> str:
    """For a PDF, and for a chart whose inputs must stay out of any address."""
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"


def svg_response(svg: bytes) -> HttpResponse:
    policy = "default-src 'none'; style-src 'unsafe-inline'"  # Matplotlib styles each shape inline.
    return HttpResponse(svg, content_type="image/svg+xml", headers={"Content-Security-Policy": policy})
