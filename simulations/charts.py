"""A run's charts, for its page and its PDF."""

import math
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from msoc_review.core import charts
from msoc_review.core.templatetags.ui import money
from simulations import presentation
from simulations.engine.limits import HOURS_PER_YEAR
from simulations.engine.two_stage import sample_years
from simulations.models import Run

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SAMPLE_YEARS = 20  # As on the IMM's slide.
_MOST_LABELS = 20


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


def _ranges(run: Run) -> list[dict[str, Any]]:
    assert run.result
    return list(run.result["profile"])


def _by_temperature(axes: "Axes", rows: list[dict[str, Any]]) -> None:
    names = [presentation.range_name(row).replace(" to ", "–") for row in rows]
    step = math.ceil(len(rows) / _MOST_LABELS)
    axes.set_xticks(range(0, len(rows), step), names[::step], fontsize=6.5)
    axes.set_xlim(-0.8, len(rows) - 0.2)
    axes.set_xlabel("°F")


def temperatures(run: Run) -> bytes:
    rows = _ranges(run)
    places = range(len(rows))

    def draw(axes: "Axes") -> None:
        axes.bar(places, [row["hours"] for row in rows], color="#d5dfe9", label="Hours in the history (left)")
        _by_temperature(axes, rows)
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


def years(run: Run) -> bytes:
    rows = _ranges(run)
    hours = np.array([row["hours"] for row in rows])
    samples = sample_years(hours.tolist(), SAMPLE_YEARS, run.recipe["settings"]["seed"])
    places = np.arange(len(rows))
    # Each year has its own place across the bar, so that no circle hides another.
    across = places + np.linspace(-0.3, 0.3, SAMPLE_YEARS)[:, None]

    def draw(axes: "Axes") -> None:
        average = hours / hours.sum() * HOURS_PER_YEAR
        axes.bar(places, average, color="#d5dfe9", label="The history's average year")
        circles: dict[str, Any] = {"markersize": 2.5, "markerfacecolor": "none", "markeredgewidth": 0.6}
        label = f"{SAMPLE_YEARS} sample years"
        axes.plot(across.ravel(), samples.ravel(), "o", color=charts.BLUE, label=label, **circles)
        _by_temperature(axes, rows)
        axes.set_ylabel("Hours in a year")
        axes.yaxis.set_major_formatter("{x:,g}")

    return charts.draw_svg(draw)


def balancing(run: Run) -> bytes:
    rows = _ranges(run)
    assessed = {place: row for place, row in enumerate(rows) if row["pah_probability"]}

    def draw(axes: "Axes") -> None:
        _by_temperature(axes, rows)
        axes.set_ylabel("Balancing ratio (B)")
        if not assessed:
            axes.text(0.5, 0.5, "No range has an emergency.", ha="center", transform=axes.transAxes)
            return
        means = [row["balancing_mean"] for row in assessed.values()]
        spreads = [row["balancing_sd"] or math.nan for row in assessed.values()]  # NaN draws no bar.
        label = "Mean in emergencies, ± one standard deviation"
        axes.errorbar(
            list(assessed), means, spreads, fmt="o", color=charts.BLUE, markersize=4, capsize=3, label=label
        )
        low, high = axes.get_ylim()
        axes.set_ylim(min(low, 0.6), max(high, 1))  # Ratios that hardly differ should look it.

    return charts.draw_svg(draw)


CHARTS = {"distribution": distribution, "temperatures": temperatures, "years": years, "balancing": balancing}
