import json
import random
from datetime import datetime
from decimal import Decimal as D
from statistics import mean, median
from zoneinfo import ZoneInfo

import pytest

from offers.rules import DeliveryYear
from offers.rules.analyses.balancing import Intervals, Load, balancing_study, find_spikes

YEARS = {DeliveryYear(year): D(1000) for year in (2021, 2022, 2023)}
ONE_YEAR = {DeliveryYear(2022): D(1000)}


def at(text):
    return int(datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("America/New_York")).timestamp())


def flat(changes=(), first="2021-06-01", last="2024-06-01", seconds=3600):
    mw = dict.fromkeys(range(at(first), at(last), seconds), 800.0)
    return Load(mw | {at(time): value for time, value in dict(changes).items()}, seconds)


def pais(first, count, ratio):
    return {at(first) + 300 * n: D(ratio) for n in range(count)}


def study(load, ratios=None, committed=YEARS, **more):
    return balancing_study(load, ratios and Intervals(ratios), committed=committed, **more)


def warned(result, words):
    return any(words in warning for warning in result["warnings"])


def test_216_actual_intervals_take_144_estimated_ones():
    result = study(flat(), pais("2022-12-24 04:00", 216, "0.9"), reserves_mw=D(50))
    counts = [(year["actual_intervals"], year["estimated_intervals"]) for year in result["years"]]
    assert counts == [(0, 360), (216, 144), (0, 360)]
    assert result["proposed"] == pytest.approx((216 * 0.9 + 864 * 0.85) / 1080)
    assert result["years"][1]["mean"] == pytest.approx(0.88)
    assert (result["existing"], result["existing_intervals"]) == (0.9, 216)
    assert [each["balancing_ratio"] for each in result["existing_pais"]] == [0.9] * 216
    assert result["warnings"] == []
    assert len({row["start"] for row in result["intervals"]}) == 1080
    assert json.loads(json.dumps(result)) == result


def test_a_year_with_over_360_keeps_them_all_and_weighs_more():
    result = study(flat(), pais("2022-12-23", 720, "0.6"))
    assert result["years"][1]["estimated_intervals"] == 0
    assert result["proposed"] == pytest.approx(0.7)


def test_the_rest_of_a_partly_assessed_hour_counts():
    result = study(flat({"2022-07-18 14:00": 900}), pais("2022-07-18 14:15", 9, "0.93"))
    hour = [row for row in result["intervals"] if row["start"].startswith("2022-07-18T14")]
    assert [(row["kind"], row["balancing_ratio"], row["load_mw"]) for row in hour] == [
        *[("estimated", 0.9, 900)] * 3,
        *[("actual", 0.93, 900)] * 9,
    ]


def test_a_delivery_year_starts_at_midnight_eastern_on_1_june():
    result = study(flat({"2022-05-31 23:00": 900, "2022-06-01 00:00": 910}), pais("2023-05-31 23:55", 2, "1"))
    years = {row["start"]: row["delivery_year"] for row in result["intervals"]}
    assert years["2022-05-31T23:55:00-04:00"] == "2021/2022"
    assert years["2022-06-01T00:00:00-04:00"] == "2022/2023"
    assert [year["actual_intervals"] for year in result["years"]] == [0, 1, 1]
    assert [year["load_coverage"] for year in result["years"]] == [1, 1, 1]


def test_the_existing_method_takes_three_calendar_years_before_the_bra():
    ratios = (
        pais("2021-12-31 23:55", 1, "0.5") | pais("2022-01-01", 1, "0.7") | pais("2024-12-31 23:55", 2, "0.9")
    )
    result = study(flat(), ratios)
    assert (result["existing_years"], result["existing"]) == ([2022, 2023, 2024], 0.8)
    assert warned(result, "proposal leaves out 2 of the PAIs")
    assert warned(result, "existing method leaves out 2 of the PAIs")
    assert study(flat(), ratios, bra_year=2024)["existing"] == 0.6
    late = study(flat(), ratios, bra_year=2030)
    assert late["existing"] is None
    assert warned(late, "no PAI is given for 2027 to 2029")
    assert warned(late, "not the last delivery year to end before a BRA in 2030")


def test_no_ratio_is_above_1():
    result = study(
        flat({"2022-07-18 14:00": 900}), pais("2023-01-01", 1, "1.2"), {DeliveryYear(2022): D(850)}
    )
    assert result["existing"] == 1
    assert result["proposed"] == pytest.approx((13 + 347 * 800 / 850) / 360)
    assert warned(result, "above 1 in 1 of the PAIs")
    assert warned(result, "committed UCAP in 12 of the estimated")


def test_a_spike_is_more_than_15_percent_above_its_median():
    result = study(flat({"2022-07-18 14:00": 920, "2022-07-19 14:00": 920.1}), committed=ONE_YEAR)
    assert result["excluded"] == [{"start": "2022-07-19T14:00:00-04:00", "load_mw": 920.1, "median_mw": 800}]
    assert result["proposed"] == pytest.approx((0.92 + 29 * 0.8) / 30)


@pytest.mark.parametrize("seconds", [300, 900, 3600])
@pytest.mark.parametrize("seed", range(3))
def test_random_load_with_gaps_agrees_with_a_plain_calculation(seconds, seed):
    rng = random.Random(seed)
    first = at("2022-11-04")
    mw = {first + n * seconds: rng.uniform(700, 960) for n in range(600) if rng.random() > 0.1}
    ratios = {first + 300 * n: D(rng.randrange(70, 110)) / 100 for n in rng.sample(range(600), 100)}
    medians = {t: median(v for u, v in mw.items() if abs(u - t) <= 3.5 * 3600) for t in mw}
    spikes = {t: medians[t] for t in mw if mw[t] > 1.15 * medians[t]}
    free = [mw[t] for t in mw.keys() - spikes for u in range(t, t + seconds, 300) if u not in ratios]
    every = [float(b) for b in ratios.values()] + [(v + 70) / 1000 for v in sorted(free)[-260:]]
    result = study(Load(mw, seconds), ratios, ONE_YEAR, reserves_mw=D(70))
    assert find_spikes(mw) == spikes
    assert result["proposed"] == pytest.approx(mean(min(b, 1) for b in every))


def test_the_steps_can_be_redone_from_the_figures_shown():
    result = study(flat({"2022-07-18 14:00": 900}), pais("2022-12-24", 216, "0.9"), reserves_mw=D(150))
    shown = {}
    for step in result["steps"]:
        shown[step["letter"]] = float(step["shown"].replace(",", ""))
        if step["formula"]:
            redone = eval(step["formula"].replace("×", "*"), {}, shown)
            assert redone == pytest.approx(shown[step["letter"]], abs=1e-6)
    assert float(result["steps"][-1]["value"]) == pytest.approx((216 * 0.9 + 12 + 852 * 0.95) / 1080)


def test_incomplete_load_is_warned_of_and_too_little_gives_no_answer():
    result = study(flat(last="2024-05-31"))
    assert result["proposed"] == 0.8
    assert result["years"][2]["load_coverage"] == 365 / 366
    assert warned(result, "2023/2024 is incomplete: it lacks 24 of 8,784 hours")
    result = study(flat(last="2023-06-01"))
    assert (result["proposed"], result["years"][2]["mean"]) == (None, None)
    assert warned(result, "2023/2024 has only 0 of the 360")


@pytest.mark.parametrize("starts", [(2022,), (2020, 2021, 2023), (2020, 2021, 2022, 2023)])
def test_other_than_three_consecutive_years_is_warned_of(starts):
    committed = {DeliveryYear(start): D(2000) for start in starts}
    result = study(flat(first="2020-06-01"), committed=committed)
    assert result["proposed"] == 0.4
    assert warned(result, "three consecutive delivery years")
    assert warned(result, "Check that the load is the whole RTO's")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"committed": {}}, "at least one delivery year"),
        ({"committed": {DeliveryYear(2022): D(0)}}, "2022/2023 must be above 0"),
        ({"reserves_mw": D(-1)}, "at least 0"),
        ({"reserves_mw": D(1000)}, "less than the committed UCAP"),
        ({"bra_year": 25}, "calendar year"),
        ({"committed": {DeliveryYear(2030): D(1)}}, "runs from 2021-06-01 to 2024-05-31"),
    ],
)
def test_unusable_input_names_its_cause(options, message):
    with pytest.raises(ValueError, match=message):
        study(flat(), **options)
