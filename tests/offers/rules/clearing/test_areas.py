import csv
from decimal import Decimal
from pathlib import Path

import pytest

from offers.parameters import shipped
from offers.rules import DeliveryYear, Figure, ParameterSet
from offers.rules.clearing.areas import Unclearable, market_of, places_in
from offers.rules.provisional import provisional_figures
from tests.offers.rules.clearing.markets import curve

PUBLISHED = Path(__file__).parents[5] / "shared" / "parameters"
YEAR = DeliveryYear(2028)


def areas_of(year, parameters=None):
    return {area.name: area for area in market_of(parameters or shipped(), year).areas}


def published(name, year):
    with (PUBLISHED / name).open() as file:
        return [row for row in csv.DictReader(file) if row["delivery_year"] == str(year)]


@pytest.mark.skipif(not PUBLISHED.exists(), reason="The published tables are not beside the repository.")
@pytest.mark.parametrize("year", [DeliveryYear(start) for start in range(2021, 2029)], ids=str)
def test_the_shipped_curves_limits_and_parents_are_the_published_ones(year):
    areas, points = areas_of(year), {}
    for row in published("demand_curves.csv", year):
        points.setdefault(row["lda"], []).append((float(row["ucap_mw"]), float(row["price"])))
    assert {name: area.unheld or area.points for name, area in areas.items()} == points
    assert {name: (area.parent, area.cetl) for name, area in areas.items() if name != "RTO"} == {
        row["lda"]: (row["parent"], float(row["cetl_mw"])) for row in published("transfer_limits.csv", year)
    }


def test_2028_is_held_between_its_price_floor_and_cap():
    areas = areas_of(YEAR)
    assert {(curve(area, 0), curve(area, 1e6)) for area in areas.values()} == {(325, 175)}
    assert curve(areas["RTO"], 147_326.3) == pytest.approx(277.36)
    assert curve(areas["RTO"], 149_000) == pytest.approx(277.36 * (153_858 - 149_000) / (153_858 - 147_326.3))


def test_a_provisional_year_scales_the_latest_curves_and_has_no_floor_or_cap():
    year = DeliveryYear(2030)
    figures = provisional_figures(shipped(), year, Decimal("0.1"), demand_rate=Decimal("0.02"))
    parameters = shipped().overridden_by(figures)
    areas = areas_of(year, parameters)
    assert areas["RTO"].points == [(149_503.0, 671.21), (153_278.3, 335.61), (160_073.9, 0)]
    assert areas["MAAC"].cetl == 1_318
    assert market_of(parameters, year).is_provisional


def test_a_place_that_is_not_modelled_counts_in_the_lda_around_it():
    before, after = (places_in(market_of(shipped(), DeliveryYear(year)), shipped()) for year in (2023, 2026))
    names = ("JCPL", "DOM", "PECO", "PS_NORTH", "EXTERNAL")
    assert [before[name] for name in names] == ["EMAAC", "RTO", "EMAAC", "PS_NORTH", "RTO"]
    assert [after[name] for name in names] == ["JCPL", "DOM", "EMAAC", "PS_NORTH", "RTO"]


def test_every_cause_of_a_refusal_is_given():
    lost = {(YEAR, "cetl", "BGE"), (YEAR, "demand_curve", "PPL")}
    kept = ParameterSet((each for each in shipped() if each.key not in lost), shipped().zones.values())
    faulty = [
        Figure(YEAR, "demand_curve", "DOM", "100 @ 50; 200 @ 60", ""),
        Figure(YEAR, "price_floor", "", Decimal(400), ""),
    ]
    with pytest.raises(Unclearable) as raised:
        market_of(kept.overridden_by(faulty), YEAR)
    expected = [
        "floor of 400 is above",
        "PPL has an import limit",
        "BGE has a demand curve",
        "The curve rises",
    ]
    assert all(words in cause for words, cause in zip(expected, raised.value.causes, strict=True))


def test_an_incremental_auction_is_refused():
    with pytest.raises(Unclearable, match="Only a base auction"):
        market_of(shipped(), YEAR, "IA1")
