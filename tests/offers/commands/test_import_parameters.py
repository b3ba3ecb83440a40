import csv
import json
from pathlib import Path

import pytest

from msoc_review.tables.problems import BadTable
from msoc_review.tables.xlsx import workbook_bytes
from offers.commands import import_parameters
from offers.parameters import shipped
from offers.rules import DeliveryYear, Figure
from offers.sheets.planning_workbook import read_planning_workbook
from tests.stack.harness import manage

SHARED = Path(__file__).parents[4] / "shared"


def workbook(*, ldas=("RTO", "MAAC", "PS NORTH"), first_sheet=(250, 300, 400), title="2030/2031", pseg=320):
    """PJM's layout, with invented figures and the columns in another order."""
    first = [[None, *ldas], ["Net CONE, $/MW-Day (UCAP Price)", *first_sheet]]
    curves = {
        "CETL": 20,
        "Point (a) Price": 200,
        "Point (b) Price": 0,
        "Point (a) MW": 100,
        "Point (b) MW": 200,
    }
    first += [[label, *[value] * len(ldas)] for label, value in curves.items()]
    prices = [
        [
            "Zone/LDA",
            "Net CONE, $/MW-Day, UCAP Price",
            "Gross CONE, $/MW-Day, UCAP Price",
            "Net CONE,  $/MW-Day, ICAP Price",
        ]
    ]
    prices += [["PSEG", 400, 1, pseg], ["BGE", 1, 1, 1], ["MAAC", 300, 1, 240], ["RTO", 250, 1, 200]]
    return workbook_bytes(
        {
            "Parameters": (
                ["2030-2031 RPM Base Residual Auction Planning Parameters", *[""] * len(ldas)],
                first,
            ),
            "CONE": ([f"RPM CONE and E&AS Values for {title}", "", "", ""], prices),
        }
    )


def published(name, year):
    with (SHARED / "parameters" / name).open() as file:
        return [row for row in csv.DictReader(file) if row["delivery_year"].startswith(str(year))]


@pytest.mark.parametrize("year", [2021, 2023, 2024, 2026, 2027])
def test_each_published_workbook_agrees_with_the_published_table(year, capsys):
    if not SHARED.is_dir():
        pytest.skip("PJM's workbooks are not beside this checkout.")
    [path] = (SHARED / "data" / "planning_parameters").glob(f"{year}-*")
    assert import_parameters.main([str(path), "--dry-run", "--format", "json"]) == 0
    printed = capsys.readouterr()
    rows = published("ldas.csv", year)
    ldas = {
        row["lda"]: {name: float(row[name]) for name in ("net_cone_icap", "net_cone_ucap")} for row in rows
    }
    curves = {}
    for row in published("demand_curves.csv", year):
        curves.setdefault(row["lda"], []).append({name: float(row[name]) for name in ("ucap_mw", "price")})
    limits = {row["lda"]: float(row["cetl_mw"]) for row in published("transfer_limits.csv", year)}
    assert (json.loads(printed.out), printed.err) == (
        {"delivery_year": f"{year}/{year + 1}", "ldas": ldas, "demand_curves": curves, "cetl_mw": limits},
        "",
    )


def test_the_table_has_net_cone_only(tmp_path, capsys):
    (path := tmp_path / "book.xlsx").write_bytes(workbook())
    assert import_parameters.main([str(path), "--dry-run"]) == 0
    printed = capsys.readouterr()
    assert printed.out.splitlines()[-1].split() == ["PS_NORTH", "320.00", "400.00"]
    assert "--format json lists them" in printed.err


def test_the_first_sheet_decides_the_ldas_and_an_unknown_one_is_reported():
    read = read_planning_workbook(
        workbook(ldas=("RTO", "MAAC", "PS NORTH", "ATLANTIS"), first_sheet=(250, 300, 400, 1)), shipped()
    )
    assert {each.applies_to: each.value for each in read.figures if each.parameter == "net_cone_icap"} == {
        "RTO": 200,
        "MAAC": 240,
        "PS_NORTH": 320,
    }
    assert "ATLANTIS" in str(read.warnings[0])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"title": "2029/2030", "first_sheet": (240, 290, 390)}, "titled 2029/2030"),
        ({"pseg": "TBD"}, "column D"),
        ({"ldas": ("RTO", "MAAC", "DOM")}, "no row for it"),
    ],
)
def test_a_doubtful_workbook_is_refused(changes, message):
    with pytest.raises(BadTable, match=message):
        read_planning_workbook(workbook(**changes), shipped())


def test_a_disagreement_or_a_left_over_title_is_read_with_a_warning():
    read = read_planning_workbook(workbook(first_sheet=(250, 301, 400), title="2029/2030"), shipped())
    assert {(each.applies_to, each.value) for each in read.figures if not each.confirmed} == {
        ("MAAC", 240),
        ("MAAC", 300),
    }
    assert str(read.delivery_year) == "2030/2031"
    assert ["disagree on MAAC" in each.message for each in read.warnings] == [True, False]


ICAP, UCAP = "Net CONE, $/MW-Day, ICAP Price", "Net CONE, $/MW-Day, UCAP Price"


@pytest.mark.parametrize(
    "headings",
    [
        [["Zone/LDA", "Net CONE, $/MW-Year, ICAP Price", ICAP, UCAP]],
        [["Zone/LDA", f"2029/2030 {UCAP}", f"2030/2031 BRA {ICAP}", f"2030/31 {UCAP}"]],
        [["Zone/LDA", f"1.5 x {UCAP}", "ICAP Net CONE ($/MW-day)", "UCAP Net CONE\n($/MW-day)"]],
        [["Zone/LDA", "Gross CONE", "Net CONE, $/MW-Day", None], [None, "$/MW-Day UCAP", "ICAP", "UCAP"]],
    ],
)
def test_other_headings_sheet_orders_and_footnotes(headings):
    rows = [["MAAC (1)", 1, 240, 300], ["DOM 2", 1, 160, 200], ["RTO*", 1, 200, 250], ["RTO", 9, 9, 9]]
    book = workbook_bytes(
        {
            "Read me": (["Posted 2027-01-05"], []),
            "CONE": (["CONE values", "", "", ""], headings + rows),
            "2030-2031 Parameters": (
                ["Planning parameters", "", "", ""],
                [[None, "RTO", "MAAC", "DOM LDA¹"]],
            ),
        }
    )
    read = read_planning_workbook(book, shipped())
    assert [each.value for each in read.figures] == [200, 250, 240, 300, 160, 200]
    assert str(read.delivery_year) == "2030/2031"
    assert ["only Net CONE was read" in each.message for each in read.warnings] == [True, False]


def test_the_command_needs_no_set_up_and_a_dry_run_stores_nothing(tmp_path):
    (tmp_path / "book.xlsx").write_bytes(workbook())

    def run(*flags):
        return manage("import_parameters", str(tmp_path / "book.xlsx"), *flags, data_dir=tmp_path / "data")

    assert (run("--dry-run").returncode, (tmp_path / "data").exists()) == (0, False)
    assert "Version 1 is in force" in run("--publish", "Posted.").stderr
    assert "in force already" in run().stderr


def test_a_dry_run_makes_no_data_folder_to_look_for_an_unknown_lda(tmp_path):
    (path := tmp_path / "book.xlsx").write_bytes(workbook(ldas=("RTO", "MAAC", "ATLANTIS")))
    done = manage("import_parameters", str(path), "--dry-run", data_dir=tmp_path / "data")
    assert (done.returncode, "Add an LDA" in done.stderr, (tmp_path / "data").exists()) == (0, True, False)


def test_a_part_of_a_zone_takes_the_zones_row_and_its_name_may_end_in_a_digit():
    figures = shipped().overridden_by([Figure(DeliveryYear(2029), "added_lda", "PS_2", "PS", "Invented")])
    read = read_planning_workbook(workbook(ldas=("RTO", "MAAC", "PS 2")), figures)
    assert [each.value for each in read.figures if each.applies_to == "PS_2"][:2] == [320, 400]


def test_a_zone_that_is_modelled_for_the_first_time_becomes_an_lda():
    summary = [["", "RTO", "MAAC", "PE"], ["Net CONE, $/MW-Day (UCAP Price)", 250, 300, 450]]
    headings = ["Zone/LDA", "Net CONE, $/MW-Day, ICAP Price", "Net CONE, $/MW-Day, UCAP Price"]
    prices = [headings, ["RTO", 200, 250], ["MAAC", 240, 300], ["PE", 360, 450]]
    book = workbook_bytes(
        {"Parameters": (["2030/2031", "", "", ""], summary), "Net CONE": (["", "", ""], prices)}
    )
    read = read_planning_workbook(book, shipped())
    figures = shipped().overridden_by(read.figures)
    assert [figures.lda(read.delivery_year, zone) for zone in ("PECO", "AE")] == ["PECO", "MAAC"]
