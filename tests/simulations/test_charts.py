import numpy as np
import pytest
from matplotlib.figure import Figure

from msoc_review.core import charts
from simulations.charts import CHARTS
from simulations.models import Run

_KEYS = ("low_f", "high_f", "hours", "pah_probability", "balancing_mean", "balancing_sd")
RANGES = [(None, 10, 1000, 0.1, 0.78, 0.03), (10, 90, 15_520, 0, None, None), (90, None, 1000, 0.01, 0.93, 0)]


@pytest.fixture
def drawn(monkeypatch):
    """The axes of a chart, for a run that holds no more than release 0.1.0 stored."""

    def keep(draw):
        axes = Figure().add_subplot()
        draw(axes)
        return axes

    def drawn(name, ranges=RANGES, seed=1):
        profile = [dict(zip(_KEYS, row, strict=True)) for row in ranges]
        return CHARTS[name](Run(recipe={"settings": {"seed": seed}}, result={"profile": profile}))

    monkeypatch.setattr(charts, "draw_svg", keep)
    return drawn


def test_twenty_whole_years_scatter_about_the_average_year(drawn):
    axes = drawn("years")
    assert [bar.get_height() for bar in axes.patches] == pytest.approx([500, 7760, 500])
    places, hours = (values.reshape(20, 3) for values in axes.lines[0].get_data())
    assert (places.round() == [0, 1, 2]).all()
    assert (hours.sum(axis=1) == 8760).all()
    sd = np.sqrt(500 * (1 - 500 / 8760))
    assert hours[:, 0].mean() == pytest.approx(500, abs=4 * sd / np.sqrt(20))
    assert hours[:, 0].std(ddof=1) == pytest.approx(sd, rel=0.5)
    assert (drawn("years").lines[0].get_ydata() == hours.ravel()).all()
    assert (drawn("years", seed=2).lines[0].get_ydata() != hours.ravel()).any()


def test_b_is_drawn_where_there_are_emergencies_with_a_bar_where_it_varies(drawn):
    points, _, (bars,) = drawn("balancing").containers[0]
    assert points.get_xydata().tolist() == [[0, 0.78], [2, 0.93]]
    (bar,) = (ends for ends in bars.get_segments() if len(ends))
    assert bar.ravel() == pytest.approx([0, 0.75, 0, 0.81])


def test_a_history_with_no_emergency_says_so(drawn):
    axes = drawn("balancing", [(None, None, 8760, 0, None, None)])
    assert [text.get_text() for text in axes.texts] == ["No range has an emergency."]
