"""Supply against demand in one area."""

from typing import TYPE_CHECKING

import numpy as np

from msoc_review.core import charts
from offers.display.charts import label_axes, staircase
from offers.rules.clearing.areas import Floats
from offers.rules.clearing.bids import Inputs
from offers.rules.clearing.power import mitigate
from offers.rules.clearing.solver import Cleared
from offers.rules.clearing.stack import Stack

if TYPE_CHECKING:
    from matplotlib.axes import Axes

NOTE = (
    "An LDA's supply starts at its import limit. MW that clear at a higher price in an LDA "
    "inside the area are "
    "drawn at $0. A dot above the demand curve is a price set by the area around."
)


class Charts:
    def __init__(self, inputs: Inputs) -> None:
        self.stack = stack = Stack(inputs)
        runs = (
            ("As offered", stack.prices, charts.BLUE, "-"),
            ("As mitigated", mitigate(stack)[0], charts.RED, "--"),
        )
        self.runs = [
            (label, prices, stack.clear(prices), color, style) for label, prices, color, style in runs
        ]

    def _supply(self, area: int, prices: Floats, cleared: Cleared) -> tuple[Floats, Floats]:
        inside = self.stack.tree.holds(area, self.stack.places)
        taken = np.where(prices > cleared.prices[area], cleared.block_mw, 0)[inside]
        first = [self.stack.tree.areas[area].cetl + taken.sum(), 0]
        return staircase(np.vstack([first, np.column_stack([self.stack.mw[inside] - taken, prices[inside]])]))

    def of(self, lda: str, *, height: float = 3.3) -> bytes:
        number = self.stack.tree.number[lda]
        area = self.stack.tree.areas[number]
        mw, prices = np.array(area.points).T
        dots = [(run.area_mw[number] + area.cetl, run.prices[number]) for _, _, run, *_ in self.runs]
        # Around the crossing: most supply is at $0, and would squeeze the rest to a sliver.
        left, right = min(mw[0], *(x for x, _ in dots)), max(mw[-1], *(x for x, _ in dots))
        margin = max(0.3 * (right - left), 1)
        left, right = max(left - margin, 0), right + margin

        def draw(axes: "Axes") -> None:
            axes.plot(
                np.r_[0, mw, right], np.r_[prices[0], prices, prices[-1]], color=charts.INK, label="Demand"
            )
            for (label, offered, run, color, style), dot in zip(self.runs, dots, strict=True):
                edges, steps = self._supply(number, offered, run)
                axes.step(np.r_[0, edges], np.r_[0, steps], label=label, color=color, linestyle=style)
                axes.plot(*dot, "o", color=color, clip_on=False)
            axes.set_ylim(0, 1.05 * max(prices[0], *(y for _, y in dots), 1))
            label_axes(axes, f"MW UCAP in {lda}{', with imports' if number else ''}")
            axes.set_xlim(left, right)

        return charts.draw_svg(draw, height=height)
