"""A run's charts, for its page and its PDF."""

from itertools import pairwise
from typing import TYPE_CHECKING

from msoc_review.core import charts
from msoc_review.core.templatetags.ui import money
from simulations import presentation
from simulations.models import Run

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def distribution(run: Run) -> bytes:
    result = presentation.chosen(run)
    edges, shares = result["histogram"]["edges"], result["histogram"]["shares"]

    def draw(axes: "Axes") -> None:
        widths = [right - left for left, right in pairwise(edges)]
        axes.bar(edges[:-1], shares, widths, align="edge", color="#9dbfe0", edgecolor="white", linewidth=0.4)
        axes.axvline(result["mean"], color=charts.BLUE, label=f"Mean {money(result['mean'])}")
        label = f"{presentation.extreme_name(run)}: {money(result['extreme'])}"
        axes.axvline(result["extreme"], color=charts.RED, linestyle="--", label=label)
        axes.set_xlabel("Net charges in a year, $/MW-day UCAP (bonuses are negative)")
        axes.set_ylabel("Share of outcomes")
        if max(shares) > 0.5:  # Most years have no storm, and would hide the rest.
            axes.set_yscale("log")
            axes.set_ylabel("Share of outcomes (log scale)")
        axes.yaxis.set_major_formatter(lambda share, _: f"{share * 100:g}%")

    return charts.draw_svg(draw)


def temperatures(run: Run) -> bytes:
    rows = [row for _, row in presentation.context(run)["ranges"]]
    places = range(len(rows))

    def draw(axes: "Axes") -> None:
        axes.bar(places, [row["hours"] for row in rows], color="#d5dfe9", label="Hours in the history (left)")
        axes.set_xticks(
            places, [presentation.range_name(row).replace(" to ", "–") for row in rows], fontsize=6.5
        )
        axes.set_xlabel("°F")
        axes.set_ylabel("Hours")
        axes.yaxis.set_major_formatter("{x:,g}")
        odds = axes.twinx()
        odds.grid(False)
        odds.plot(
            places,
            [row["pah_probability"] for row in rows],
            "o-",
            color=charts.RED,
            markersize=3,
            label="Emergency (right)",
        )
        if not presentation.draws_output(run):
            outages = [row["outage_probability"] for row in rows]
            odds.plot(places, outages, "s--", color=charts.BLUE, markersize=3, label="Forced outage (right)")
        odds.set_ylim(bottom=0)
        odds.set_ylabel("Probability")
        odds.yaxis.set_major_formatter(lambda share, _: f"{share * 100:g}%")

    return charts.draw_svg(draw)


CHARTS = {"distribution": distribution, "temperatures": temperatures}
