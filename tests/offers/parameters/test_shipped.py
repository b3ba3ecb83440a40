import csv
from decimal import Decimal
from pathlib import Path

import pytest

from offers.parameters import shipped
from offers.rules import DeliveryYear

PUBLISHED = Path(__file__).parents[4] / "shared" / "parameters"


def published(name):
    if not PUBLISHED.is_dir():
        pytest.skip("The published parameter tables are not beside this checkout.")
    with (PUBLISHED / name).open() as file:
        return list(csv.DictReader(file))


def shown(year, parameter, applies_to=""):
    figure = shipped().get(DeliveryYear.parse(year), parameter, applies_to)
    return str(figure.value) if figure else ""


def test_every_figure_has_a_source():
    assert [str(year) for year in shipped().years] == [f"{y}/{y + 1}" for y in range(2021, 2029)]
    assert all(figure.source for figure in shipped())


@pytest.mark.parametrize("name", ["ldas.csv", "years.csv"])
def test_yearly_figures_match_the_published_tables(name):
    for row in published(name):
        year, lda = row.pop("delivery_year"), row.pop("lda", "")
        assert {parameter: shown(year, parameter, lda) for parameter in row} == row


def test_technology_defaults_exist_for_their_published_years_only():
    expected = {
        (int(column[-4:]), column[:-5], row["technology"]): Decimal(value) if value else None
        for row in published("technologies.csv")
        for column, value in list(row.items())[1:]
    }
    assert expected == {
        (figure.delivery_year.start, figure.parameter, figure.applies_to): figure.value
        for figure in shipped()
        if figure.parameter in ("default_gross_acr", "gross_cone")
    }


def test_assessment_hours_match_the_published_table():
    for row in published("assessment_hours.csv"):
        year = row.pop("delivery_year")
        assert {area: shown(year, "assessment_hours", area) for area in row} == row


def test_curves_and_limits_match_the_published_tables():
    curves = {}
    for row in published("demand_curves.csv"):
        curves.setdefault((row["delivery_year"], row["lda"]), []).append(f"{row['ucap_mw']} @ {row['price']}")
    limits = {(row["delivery_year"], row["lda"]): row for row in published("transfer_limits.csv")}

    def table(name):
        return {(str(f.delivery_year), f.applies_to): f.value for f in shipped() if f.parameter == name}

    assert table("demand_curve") == {key: "; ".join(points) for key, points in curves.items()}
    assert table("cetl") == {key: Decimal(row["cetl_mw"]) for key, row in limits.items()}


def test_only_2028_has_a_price_floor_and_cap_apart_from_its_points():
    assert {
        (each.delivery_year.start, each.parameter, each.value, each.confirmed)
        for each in shipped()
        if each.parameter in ("price_floor", "price_cap")
    } == {(2028, "price_floor", 175, False), (2028, "price_cap", 325, False)}


def test_computed_curves_and_the_relevant_supply_are_not_confirmed():
    unconfirmed = {(each.parameter, each.delivery_year.start) for each in shipped() if not each.confirmed}
    assert {start for name, start in unconfirmed if name == "demand_curve"} == {2028}
    assert {start for name, start in unconfirmed if name == "relevant_supply"} == set(range(2021, 2029))
