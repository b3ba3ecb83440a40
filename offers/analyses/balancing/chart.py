"""The chart of a study's intervals."""

from typing import TYPE_CHECKING

from msoc_review.core import charts
from offers.rules.records import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def intervals_chart(result: Record) -> bytes:
    """Each year's intervals side by side, from its highest ratio down."""

    def draw(axes: "Axes") -> None:
        start, middles = 0, []
        for index, year in enumerate(result["years"]):
            own = [each for each in result["intervals"] if each["delivery_year"] == year["delivery_year"]]
            ranked = list(enumerate(sorted(own, key=lambda each: -each["balancing_ratio"]), start))
            for kind, color, marker in (("actual", charts.RED, "x"), ("estimated", charts.BLUE, ".")):
                points = [(place, each["balancing_ratio"]) for place, each in ranked if each["kind"] == kind]
                places, ratios = [place for place, _ in points], [ratio for _, ratio in points]
                label = None if index else kind.capitalize()
                axes.plot(places, ratios, marker, color=color, markersize=3, label=label)
            middles.append(start + len(own) / 2)
            start += len(own) + 40
        for method, label, color, style in (
            ("proposed", "2018 proposal", charts.GREEN, "-"),
            ("existing", "Existing method", charts.VIOLET, "--"),
        ):
            if result[method] is not None:
                axes.axhline(result[method], color=color, linestyle=style, linewidth=1.2, label=label)
        axes.set_xticks(middles, [year["delivery_year"] for year in result["years"]])
        axes.set_xlabel("Each year's intervals, from its highest ratio down")
        axes.set_ylabel("Balancing ratio")

    return charts.draw_svg(draw, height=3)
