import csv
import json
import subprocess
import sys
from pathlib import Path

import pytest

from offers.commands.clear import main

ROOT = Path(__file__).parents[3]
CASES = ROOT.parent / "shared" / "cases"
needs_cases = pytest.mark.skipif(
    not CASES.exists(), reason="The reference cases are not beside the repository."
)

# With a factor of 0.5, this unit's cap and competitive level are $100, and it has 50 MW of UCAP.
UNIT = {
    "seller": "Example Power", "resource": "CT 1", "technology": "CT", "zone": "AEP",
    "delivery_year": "2040/2041", "icap_mw": 100, "ucap_factor": 0.5, "cap_basis": "unit_specific",
    "gross_acr": 50, "net_eas": 0, "block_mw": 100, "price": 150,
}  # fmt: skip
# A year of its own, whose only curve pays 400 − 2 × MW.
FIGURES = {
    ("demand_curve", "RTO"): "100 @ 200; 200 @ 0",
    ("cap_regime", ""): "net_acr",
    ("ucap_basis", ""): "accredited",
    ("cpqr_floor", ""): "no",
}


@pytest.fixture
def sheet(tmp_path):
    def write(name, rows):
        with (tmp_path / name).open("w", newline="") as file:
            writer = csv.DictWriter(file, list({key: None for row in rows for key in row}))
            writer.writeheader()
            writer.writerows(rows)
        return tmp_path / name

    return write


@pytest.fixture
def supply(sheet):
    def option(*rows):
        names = ("owner", "lda", "ucap_mw", "price")
        return "--supply", sheet("supply.csv", [dict(zip(names, row, strict=True)) for row in rows])

    return option


@pytest.fixture
def small(sheet, supply):
    """The arguments for 120 MW at $0, and for these changes to the unit, each a row."""

    def arguments(*changes, figures=()):
        rows = [
            {"delivery_year": "2040/2041", "parameter": name, "applies_to": lda, "value": value}
            for (name, lda), value in (FIGURES | dict(figures)).items()
        ]
        offers = sheet("offers.csv", [UNIT | each for each in changes])
        return offers, *supply(("Rest", "RTO", 120, 0)), "--parameters", sheet("figures.csv", rows)

    return arguments


@pytest.fixture
def clear(capsys):
    def run(*arguments, status=0):
        assert main([*map(str, arguments), "--format", "json"]) == status
        out, err = capsys.readouterr()
        if status:
            assert out == ""
            return err
        found = json.loads(out)
        assert err.splitlines() == [f"warning: {each}" for each in found["warnings"]]
        return found

    return run


def prices(found, run="offered"):
    return {lda: each["price"] for lda, each in found[run]["ldas"].items()}


@needs_cases
def test_pjms_posted_prices_come_back_within_three_cents(clear, supply):
    years = {}
    for row in csv.DictReader((CASES / "auction_results.csv").read_text().splitlines()):
        years.setdefault(row["delivery_year"], []).append(row)
    assert len(years) >= 4
    for year, rows in years.items():
        found = clear(
            *supply(*(("All", row["lda"], row["own_cleared_mw"], 0) for row in rows)), "--delivery-year", year
        )
        assert prices(found) == pytest.approx({row["lda"]: float(row["price"]) for row in rows}, abs=0.03), (
            year
        )


@needs_cases
def test_the_reference_auction(clear):
    found = clear(CASES / "auction_offers.csv", "--supply", CASES / "auction_supply.csv")
    expected = json.loads((CASES / "auction_expected.json").read_text())
    for run in ("offered", "mitigated"):
        assert found[run]["payments"] == pytest.approx(expected[run]["payments"], abs=1)
        assert found[run]["ldas"] == {
            lda: pytest.approx(each, abs=1e-4) for lda, each in expected[run]["ldas"].items()
        }
    for table, names, figure, within in (
        ("tests", ("lda", "group", "fails"), "rsi3", 1e-4),
        ("impacts", ("seller", "resource"), "impact", 1),
        ("group_impacts", ("group",), "impact", 1),
    ):
        ours, theirs = (
            {tuple(map(row.get, names)): row[figure] for row in each[table]} for each in (found, expected)
        )
        assert ours == pytest.approx(theirs, abs=within)
    assert (found["delivery_year"], found["left_out"]) == (expected["delivery_year"], [])


def test_the_posted_prices_of_2021(clear, supply):
    """PJM's cleared MW and prices. Each LDA's MW are without those of the LDAs inside it."""
    posted = {
        "RTO": (61_526.0, 140.00), "MAAC": (16_737.6, 140.00), "EMAAC": (22_247.1, 165.73),
        "SWMAAC": (2_220.2, 140.00), "PS": (2_234.3, 204.29), "PS_NORTH": (3_133.3, 204.29),
        "DPL_SOUTH": (1_673.8, 165.73), "PEPCO": (5_948.8, 140.00), "ATSI": (6_759.3, 171.33),
        "ATSI_CLEVELAND": (1_248.0, 171.33), "COMED": (22_358.1, 195.55), "BGE": (1_937.7, 200.30),
        "PPL": (11_233.1, 140.00), "DAYTON": (1_636.7, 140.00), "DEOK": (2_733.3, 140.00),
    }  # fmt: skip
    found = clear(
        *supply(*(("All", lda, mw, 0) for lda, (mw, _) in posted.items())), "--delivery-year", "2021/22"
    )
    assert prices(found) == pytest.approx({lda: price for lda, (_, price) in posted.items()}, abs=0.03)


@pytest.mark.parametrize(
    ("year", "mw", "price", "days"),
    [
        ("2026/2027", 134_205.3, 329.17, 365),
        ("2027/2028", 134_478.1, 333.44, 366),
        ("2028/2029", 1e5, 325, 365),
    ],
)
def test_a_short_market_is_paid_its_price_cap_for_each_day_of_the_year(clear, supply, year, mw, price, days):
    found = clear(*supply(("All", "RTO", mw, 0)), "--delivery-year", year)
    assert found["mitigated"]["payments"] == pytest.approx(mw * price * days)


def test_the_json_of_the_worked_example(clear, small):
    rsi3 = {"lda": "RTO", "rsi3": 0, "fails": True, "relevant_mw": 170, "demand_mw": 150}
    assert clear(*small({"group": "Parent"})) == {
        "delivery_year": "2040/2041",
        "offered": {"payments": 18_750 * 365, "ldas": {"RTO": {"price": 150, "cleared_mw": 125}}},
        "mitigated": {"payments": 15_000 * 365, "ldas": {"RTO": {"price": 100, "cleared_mw": 150}}},
        "tests": [
            rsi3 | {"group": "Parent", "own_mw": 50, "two_largest_others_mw": 120},
            rsi3 | {"group": "Rest", "own_mw": 120, "two_largest_others_mw": 50},
        ],
        "impacts": [
            {"seller": "Example Power", "resource": "CT 1", "impact": 3_750 * 365}
            | {"lda": "RTO", "price": 150, "price_at_limits": 100}
        ],
        "group_impacts": [{"group": "Parent", "impact": 3_750 * 365}],
        "withholding_impacts": [],
        "left_out": [],
        "warnings": [],
    }


def test_the_table(small, capsys):
    assert main(list(map(str, small({}, {"resource": "CT 2", "block_mw": 100.05})))) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[0].startswith("2040/2041 base auction. An estimate")
    assert {
        "RTO $150.00 125.0 $100.00 150.0",
        "Payments: $6,843,750 as offered, $5,475,000 as mitigated",
        "RTO 2 2 0.000",
        "Example Power CT 1 $1,368,750",
        "Example Power $1,368,750",
        "Left out: 100.0 MW ICAP",
        "Example Power CT 2 invalid offer 100.0",
    } <= set(lines)


@pytest.mark.parametrize(
    ("unit", "options", "mitigated", "daily"),
    [
        ({"price": 0}, (), 60, [60 * 170 - 15_000]),
        ({"price": 0, "cap_basis": "none"}, (), 60, [60 * 170 - 15_000]),
        ({"price": 150, "cap_basis": "none"}, (), 60, [18_750 - 60 * 170]),
        ({"price": 90}, (), 90, []),
        ({"price": 90}, ("--tolerance", "0"), 90, [90 * 155 - 15_000]),
        ({"price": 0, "mopr": "cleared", "mopr_floor": 80}, (), 80, [60 * 170 - 80 * 160]),
        ({"price": 150, "mopr": "cleared", "mopr_floor": 120}, (), 120, [18_750 - 120 * 140]),
        ({"price": 150, "status": "planned"}, (), 150, []),
    ],
    ids=["low", "low, no cap", "high, no cap", "tolerated", "strict", "floor", "floor over cap", "planned"],
)
def test_an_offer_at_its_limits(clear, small, unit, options, mitigated, daily):
    found = clear(*small(unit), *options)
    assert prices(found, "mitigated") == pytest.approx({"RTO": mitigated})
    assert [each["impact"] / 365 for each in found["impacts"]] == pytest.approx(daily)


def test_an_offer_whose_limits_are_unknown_stays_at_its_price(clear, small):
    found = clear(*small({"net_eas": "", "mopr": "cleared", "mopr_floor": 155}))
    assert (prices(found, "mitigated"), found["impacts"], found["left_out"]) == ({"RTO": 150}, [], [])
    assert "limits are unknown stay at their prices: 1, of CT 1" in found["warnings"][0]


def test_withheld_mw_count_at_the_units_factor(clear, small):
    [withheld] = clear(*small({"block_mw": 20, "price": 100}))["withholding_impacts"]
    # With 40 MW more at $0, the price falls below the offer's.
    assert withheld["impact"] == pytest.approx((140 * 130 - 80 * 160) * 365)


def test_what_is_left_out_is_listed_and_does_not_clear(clear, small):
    found = clear(
        *small(
            {"resource": "Over", "block_mw": 60, "price": 0},
            {"resource": "Over", "block_mw": 50, "price": 0},
            {"resource": "Seasons", "block_mw": 20, "price": 0},
            {"resource": "Seasons", "block_mw": 30, "price": 0, "segment": "summer"},
            {"resource": "No factor", "ucap_factor": "", "eford": 0.05, "price": 0},
        )
    )
    assert [(each["resource"], each["mw"], each["why"]) for each in found["left_out"]] == [
        ("Over", 110, "invalid offer"),
        ("Seasons", 30, "seasonal blocks"),
        ("No factor", 100, "no UCAP factor"),
    ]
    assert found["offered"]["ldas"]["RTO"]["cleared_mw"] == 130


def test_an_auction_with_everything_left_out_still_has_prices(clear, sheet):
    found = clear(sheet("offers.csv", [UNIT | {"delivery_year": "2026/2027", "ucap_factor": ""}]))
    assert (prices(found)["RTO"], found["offered"]["payments"], found["tests"]) == (329.17, 0, [])
    assert "mean nothing" in found["warnings"][0]


def test_offers_and_supply_count_in_the_innermost_modelled_lda(clear, sheet, supply):
    offer = UNIT | {"delivery_year": "2023/2024", "zone": "PS", "lda": "PS_NORTH", "price": 0}
    rows = ("A", "PECO", 1, 0), ("A", "ps north", 2, 0), ("A", "PS", 4, 0), ("A", "DOM", 8, 0)
    ldas = clear(sheet("offers.csv", [offer]), *supply(*rows))["offered"]["ldas"]
    assert {lda: each["cleared_mw"] for lda, each in ldas.items() if each["cleared_mw"]} == {
        "RTO": 65, "MAAC": 57, "EMAAC": 57, "PS": 56, "PS_NORTH": 52
    }  # fmt: skip


@pytest.mark.parametrize(
    ("second", "figures", "words"),
    [
        ({"auction": "IA2"}, {}, "Row 3, column auction: IA2 is an incremental auction"),
        ({"delivery_year": "2026/27"}, {}, "Row 3, column delivery_year: this offer is for 2026/2027"),
        ({}, {("demand_curve", "RTO"): "100 @ 200; 200 @ 201"}, "row 2, column value: The curve rises"),
        ({}, {("demand_curve", "MAAC"): "40 @ 300; 60 @ 0"}, "MAAC has a demand curve in 2040/2041, but no"),
        ({}, {("cetl", "MAAC"): "20"}, "MAAC has an import limit (CETL) in 2040/2041, but no"),
    ],
)
def test_refusals(clear, small, second, figures, words):
    assert words in clear(*small({}, {"resource": "CT 2"} | second, figures=figures), status=2)


def test_refusals_for_want_of_an_input_a_year_or_a_curve(clear, small, supply):
    assert "Give an offer sheet, other supply, or both" in clear("--delivery-year", "2026/2027", status=2)
    assert "but the auction is for 2026/2027" in clear(*small({}), "--delivery-year", "2026/27", status=2)
    alone = supply(("A", "RTO", 1, 0))
    assert "names no delivery year" in clear(*alone, status=2)
    assert "No demand curve is on file" in clear(*alone, "--delivery-year", "2040/2041", status=2)


def test_one_run_lists_the_faults_of_both_files(clear, sheet, supply):
    offers = sheet("offers.csv", [UNIT | {"price": "dear"}])
    errors = clear(offers, *supply(("", "Atlantis", -1, "")), status=2).splitlines()
    places = [f"supply.csv: row 2, column {name}:" for name in ("owner", "lda", "ucap_mw", "price")]
    for place, error in zip(["offers.csv: row 2, column price:", *places], errors, strict=True):
        assert place in error


def test_it_runs_as_a_command_without_django_or_pandas(small):
    command = [sys.executable, "-X", "importtime", ROOT / "manage.py", "clear", *small({})]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "$1,368,750" in done.stdout
    assert not {"django", "pandas"} & set(done.stderr.split())
