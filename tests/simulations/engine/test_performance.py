from statistics import NormalDist

import pytest

from simulations.engine import (
    BadInput,
    Profile,
    Range,
    Settings,
    Storm,
    StormHour,
    expect,
    output_warning,
    running_output,
    simulate,
    under_model,
)

RATE = 3321.14
TEN_HOURS = Profile((Range(None, None, 8760, 10 / 8760, 0.1, 0.85, 0),))


def with_outages(*rates):
    """Each range has as many assessed hours as the next."""
    return Profile(tuple(Range(low, low + 1, 100, 0.01, rate, 0.8, 0) for low, rate in enumerate(rates)))


@pytest.mark.parametrize(
    ("model", "bonus_ratio", "mean", "output"),
    [
        ("slides", 1, -4.55, 0.9),
        ("accredited", 1, -13.65, 1),
        ("installed", 1, -59.14, 1.5),
        ("slides", 0.5, 1.59, 0.9),
        ("accredited", 0.5, 8.64, 1),
        ("installed", 0.5, -25.70, 1.5),
    ],
)
def test_each_model_gives_its_reference_mean(model, bonus_ratio, mean, output):
    profile = under_model(TEN_HOURS, model, 0.6)
    settings = Settings(RATE, "hourly", RATE * bonus_ratio, available_output=running_output(model, 0.6))
    expected, result = expect(profile, settings), simulate(profile, settings)
    assert round((expected.charges - bonus_ratio * expected.full_bonuses) / 365, 2) == mean
    assert result.mean == pytest.approx(mean, abs=4 * result.mean_error + 0.005)
    assert expected.output == pytest.approx(output)
    assert bool(output_warning(expected.output)) == (model == "installed")


@pytest.mark.parametrize(
    ("rates", "factor", "scaled"),
    [
        ((0.1, 0.3), 0.6, (0.2, 0.6)),
        ((0.1, 0.3), 0.95, (0.025, 0.075)),
        ((0.1, 0.3), 1, (0, 0)),
        ((0.01, 0.5, 0.03), 0.4, (0.2, 1, 0.6)),  # One range is held to 1, and the others take the rest.
        ((0, 0.2), 0.3, (0.4, 1)),
        ((0, 0), 0.6, (0.4, 0.4)),
    ],
)
def test_accredited_outages_average_one_less_the_factor(rates, factor, scaled):
    profile = under_model(with_outages(*rates), "accredited", factor)
    assert [row.outage_probability for row in profile.ranges] == pytest.approx(scaled)


def test_only_assessed_hours_weigh_in_the_scaling():
    ranges = (Range(None, 0, 100, 0.3, 0.2, 0.8, 0), Range(0, 9, 1000, 0.01, 0.1, 0.8, 0))
    profile = under_model(Profile((*ranges, Range(9, None, 9000, 0, 0.01, None, None))), "accredited", 0.65)
    # (30 × 0.2 + 10 × 0.1) / 40 is 0.175, which is half of 0.35.
    assert [row.outage_probability for row in profile.ranges] == pytest.approx([0.4, 0.2, 0.02])


def test_with_no_emergencies_nothing_is_scaled_or_expected():
    quiet = Profile((Range(None, None, 10, 0, 0.1, None, None),))
    assert under_model(quiet, "accredited", 0.5) == quiet
    assert expect(quiet, Settings(RATE)) == (None, 0, 0)


@pytest.mark.parametrize(("model", "factor"), [("accredited", None), ("installed", 0), ("other", 0.5)])
def test_a_model_that_cannot_be_applied_is_refused(model, factor):
    with pytest.raises(BadInput):
        under_model(TEN_HOURS, model, factor)


def test_drawn_output_is_split_at_the_balancing_ratio():
    wind = Profile((Range(None, None, 8760, 10 / 8760, 0, 0.8, 0.1, (0.8, 2.0)),))
    half_gap = 0.1 * NormalDist().pdf(0)  # The mean of max(B − 0.8, 0).
    assert under_model(wind, "accredited", 0.3) == wind
    assert expect(wind, Settings(100)) == pytest.approx(
        (1.4, 500 * half_gap, 500 * (half_gap + 1.2)), rel=1e-3
    )


def test_storms_charge_a_running_units_shortfall_and_the_stop_loss_holds_charges_down():
    storm = Storm("2020-01-01T00:00:00+00:00", (StormHour(0, 1, 0.9), StormHour(0, 0.5, 0.4)), 0, 0)
    profile = Profile(TEN_HOURS.ranges, (storm,), covered_years=2)
    expected = expect(profile, Settings(100, "storm", available_output=0.6))
    assert expected[1:] == pytest.approx((50 * (0.1 * 1.1 + 0.9 * 0.3), 50 * 0.9 * 0.5 * 0.2))
    capped = Settings(RATE, "hourly", stop_loss=1000, tax_rate=0.2)
    # One hour out passes the stop-loss, and a year has one with probability 1 − 1/e.
    assert expect(TEN_HOURS, capped, simulate(TEN_HOURS, capped)).charges == pytest.approx(632, abs=25)
