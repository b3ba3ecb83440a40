"""Charts of the market analyses."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING

from msoc_review.core import charts
from msoc_review.core.templatetags.ui import money
from offers.display.charts import label_axes
from offers.rules.analyses.auction_report import Tally
from offers.rules.analyses.competitive_offer import Outlook, Premium, competitive_level
from offers.rules.analyses.no_look import Movement
from offers.rules.vocabulary import Regime

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_POINTS = 80
_ON_SCREEN, _ON_PAPER = 4.8, 8.0  # Inches. Bars are drawn narrow, to be read on a phone too.
_MOST_YEAR_LABELS = 9


def _bars(
    labels: Sequence[str], values: Sequence[float], texts: Sequence[str], quantity: str, width: float
) -> bytes:
    def draw(axes: "Axes") -> None:
        axes.bar_label(axes.barh(labels, values, color=charts.BLUE, height=0.6), texts, padding=4)
        axes.axvline(0, color=charts.MUTED, linewidth=0.8)
        axes.invert_yaxis()
        axes.grid(False)
        axes.margins(x=0.25)
        axes.set_xlabel(quantity)
        axes.locator_params("x", nbins=4)
        axes.xaxis.set_major_formatter("{x:,.10g}")

    return charts.draw_svg(draw, width=width, height=0.7 + 0.28 * len(labels))


def risks_chart(premium: Premium) -> bytes:
    amounts = [risk.amount for risk in premium.risks]
    names = [risk.name for risk in premium.risks]
    return _bars(names, list(map(float, amounts)), list(map(money, amounts)), "$/MW-day UCAP", _ON_SCREEN)


def cap_types_chart(tallies: Sequence[Tally], *, on_paper: bool) -> bytes:
    sizes = [float(each.icap_mw) for each in tallies]
    labels, texts = [each.label for each in tallies], [f"{size:,.0f}" for size in sizes]
    return _bars(labels, sizes, texts, "MW ICAP", _ON_PAPER if on_paper else _ON_SCREEN)


def level_chart(outlook: Outlook) -> bytes:
    """The competitive level against net ACR under both rules, which part where the low-ACR case begins."""
    here = competitive_level(outlook)
    low, high = min(outlook.net_acr, Decimal(0)), 2 * max(outlook.net_acr, here.earnings, Decimal(10))
    costs = sorted({here.earnings, *(low + (high - low) * step / _POINTS for step in range(_POINTS + 1))})

    def draw(axes: "Axes") -> None:
        for regime, label in ((Regime.NET_ACR, "Net ACR rules"), (Regime.NET_CONE_B, "Net CONE × B rules")):
            levels = [competitive_level(replace(outlook, regime=regime, net_acr=cost)) for cost in costs]
            is_chosen = regime is outlook.regime
            axes.plot(
                list(map(float, costs)),
                [float(each.derivation.value or 0) for each in levels],
                "-" if is_chosen else "--",
                color=charts.BLUE if is_chosen else charts.MUTED,
                linewidth=2 if is_chosen else 1,
                label=label,
            )
        axes.axvline(float(here.earnings), color=charts.GREEN, linestyle=":", label="Energy-only earnings")
        point = float(outlook.net_acr), float(here.derivation.value or 0)
        axes.plot(*point, "o", color=charts.RED, label="This unit", clip_on=False)
        label_axes(axes, "Net ACR, $/MW-day UCAP")

    return charts.draw_svg(draw, height=2.7)


def movements_chart(movements: Sequence[Movement]) -> bytes:
    def draw(axes: "Axes") -> None:
        years = [each.year.start for each in movements]
        axes.plot(years, [float(each.cap) for each in movements], "o-", color=charts.BLUE, clip_on=False)
        label_axes(axes, "The last delivery year in the mean")
        axes.margins(x=0.09)
        labelled = movements[:: -len(movements) // _MOST_YEAR_LABELS]  # Backwards, to keep the latest.
        axes.set_xticks([each.year.start for each in labelled], [str(each.year) for each in labelled])
        for each in labelled:
            place = (each.year.start, float(each.cap))
            axes.annotate(money(each.cap), place, xytext=(4, 7), textcoords="offset points", ha="right")

    return charts.draw_svg(draw, height=2.7)
