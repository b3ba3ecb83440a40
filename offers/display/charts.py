"""Charts of offers. Floats are fine here: nothing is calculated from a drawing."""

from collections.abc import Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from msoc_review.core import charts
from msoc_review.core.templatetags.ui import money
from offers.rules import Segment, units
from offers.rules.results import Result, StoredBlock

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Floats = NDArray[np.float64]
_SLICES = 1500
_LIMITS = (
    ("cap", "Cap", charts.RED, "-"),
    ("competitive", "Competitive level", charts.GREEN, (0, (1, 1.5))),
    ("floor", "Floor", charts.VIOLET, (0, (5, 3))),
)


def label_axes(axes: "Axes", quantity: str) -> None:
    axes.set_xlabel(quantity)
    axes.set_ylabel(units.PER_DAY_UCAP)
    axes.set_ylim(0, max(axes.get_ylim()[1] * 1.05, 1))
    axes.margins(x=0)
    axes.xaxis.set_major_formatter("{x:,.10g}")
    axes.yaxis.set_major_formatter("${x:,.10g}")


def _cut_off_outliers(axes: "Axes", blocks: list[StoredBlock], edges: list[float], result: Result) -> None:
    """One very high block would flatten the limits against the axis."""
    highest = max(float(each.value or 0) for limits in result.limits for each in limits.derivations.values())
    if not 0 < 4 * highest < axes.get_ylim()[1]:
        return
    top = 3 * highest
    axes.set_ylim(0, top)
    for collection in axes.collections:
        collection.set_clip_on(True)
    for block, edge in zip(blocks, edges, strict=False):
        if float(block.price) > top:
            axes.text(
                edge + float(block.mw) / 2, top * 0.97, f"↑ {money(block.price)}", ha="center", va="top"
            )


def blocks_chart(result: Result) -> bytes:
    order = list(Segment)
    blocks = sorted(result.blocks, key=lambda block: (order.index(block.segment), float(block.price)))
    edges = [0.0, *accumulate(float(block.mw) for block in blocks)]

    def draw(axes: "Axes") -> None:
        for segment, hatch in zip(Segment, ("", "//", ".."), strict=True):
            part = [
                (edge, each) for edge, each in zip(edges, blocks, strict=False) if each.segment == segment
            ]
            if not part:
                continue
            lefts, prices = [edge for edge, _ in part], [float(each.price) for _, each in part]
            widths = [float(each.mw) for _, each in part]
            label = f"{segment.label} blocks"
            axes.bar(
                lefts,
                prices,
                widths,
                align="edge",
                color="#c5daee",
                edgecolor="white",
                hatch=hatch,
                label=label,
            )
            rights = [left + width for left, width in zip(lefts, widths, strict=True)]
            axes.hlines(prices, lefts, rights, color=charts.BLUE, linewidth=2.5, clip_on=False)
        for name, label, color, style in _LIMITS:
            values = [result.limits_of(block).derivations[name].value for block in blocks]
            if None not in values:
                levels = [float(value or 0) for value in values]
                line: dict[str, Any] = {"color": color, "linestyle": style, "linewidth": 1.6, "zorder": 3}
                axes.stairs(levels, edges, baseline=None, label=label, clip_on=False, **line)
        label_axes(axes, units.MW_ICAP)
        _cut_off_outliers(axes, blocks, edges, result)

    return charts.draw_svg(draw, height=2.7)


def staircase(blocks: ArrayLike) -> tuple[Floats, Floats]:
    """(MW, price) pairs to the right edge and the price of each step, cheapest first.

    Where many blocks end within one slice of the width, far less than a pixel, the first and last serve.
    """
    mw, prices = np.asarray(blocks, dtype=float).reshape(-1, 2).T
    order = prices.argsort()
    edges, prices = mw[order].cumsum(), prices[order]
    if len(edges) <= _SLICES:
        return edges, prices
    is_border = np.diff(edges * _SLICES // max(edges[-1], 1), prepend=-1, append=-1) != 0
    kept = is_border[:-1] | is_border[1:]
    return edges[kept], prices[kept]


def _cut_off_tail(axes: "Axes", edges: Floats, prices: Floats) -> None:
    """A few very dear MW would flatten the rest of the curve against the axis."""
    top = 1.4 * prices[edges.searchsorted(0.98 * edges[-1])]
    if 0 < 1.5 * top < prices[-1]:
        axes.set_ylim(0, top)
        for line in axes.lines:
            line.set_clip_on(True)
        highest = money(float(prices[-1]))
        axes.text(0.97, 0.98, f"↑ to {highest}", transform=axes.transAxes, ha="right", va="top")


def supply_chart(curves: Sequence[tuple[str, ArrayLike]]) -> bytes:
    """Each curve is a label, and its blocks as (UCAP MW, price)."""
    stairs = [(label, *staircase(blocks)) for label, blocks in curves]
    styles = zip(
        (charts.BLUE, charts.RED, charts.GREEN, charts.VIOLET, charts.AMBER),
        ("-", "--", "-.", ":", "--"),
        strict=True,
    )

    def draw(axes: "Axes") -> None:
        for (label, edges, prices), (color, style) in zip(stairs, styles, strict=False):
            if edges.size:
                line: dict[str, Any] = {"label": label, "color": color, "linestyle": style, "clip_on": False}
                axes.step(np.r_[0, edges], np.r_[prices[0], prices], **line)
        label_axes(axes, "MW UCAP")
        _, edges, prices = stairs[0]
        if edges.size:
            _cut_off_tail(axes, edges, prices)

    return charts.draw_svg(draw, height=3.3)
