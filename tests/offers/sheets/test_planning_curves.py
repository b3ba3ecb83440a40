import pytest

from msoc_review.tables.xlsx import workbook_bytes
from offers.parameters import shipped
from offers.sheets.planning_workbook import read_planning_workbook

PLAIN = {"RTO": "100.0 @ 400.00; 150.0 @ 200.00; 200.0 @ 0.00", "MAAC": "40.0 @ 300.00; 60.0 @ 0.00"}
ADJUSTED = PLAIN | {"RTO": "90.0 @ 400.00; 120.0 @ 250.00; 200.0 @ 0.00"}


def rows():
    """PJM's layout, with invented figures. The RTO has price responsive demand, and MAAC has none."""
    return {
        "ceto": ["CETO", "NA", 7],
        "cetl": ["CETL", "NA", 20],
        "plain": ["Variable Resource Requirement Curve:"],
        "a price": ["Point (a) UCAP Price, $/MW-Day", 400, 300],
        "b price": ["Point (b) UCAP Price, $/MW-Day", 200, None],
        "c price": ["Point (c) UCAP Price, $/MW-Day", 0, 0],
        "a level": ["Point (a) UCAP Level, MW", 100, 40],
        "b level": ["Point (b) UCAP Level, MW", 150, None],
        "c level": ["Point (c) UCAP Level, MW", 200, 60],
        "prd": ["Nominated PRD Value, MW", 10, 0],
        "adjusted": ["VRR Curve adjusted for PRD:"],
        "a1 price": ["Point (a1) UCAP Price, $/MW-Day", 400, " "],
        "c1 price": ["Point (c) UCAP Price, $/MW-Day", 0, " "],
        "prd1 price": ["Point (prd1) UCAP Price, $/MW-Day", 250, " "],
        "prd1 level": ["Point (prd1) UCAP Level, MW", 120, " "],
        "a1 level": ["Point (a1) UCAP Level, MW", 90, " "],
        "c1 level": ["Point (c) UCAP Level, MW", 200, " "],
        "note": ["* Point (a) has the price of Gross CONE where that is higher."],
    }


def workbook(lines, year="2030/2031"):
    summary = [[None, "RTO", "MAAC"], *([*line, None, None][:3] for line in lines.values())]
    headings = ["Zone/LDA", "Net CONE, $/MW-Day, ICAP Price", "Net CONE, $/MW-Day, UCAP Price"]
    prices = [["RTO", 200, 250], ["MAAC", 240, 300]]
    return workbook_bytes({"Parameters": ([year, "", ""], summary), "Net CONE": (headings, prices)})


def with_maac(**cells):
    lines = rows()
    for name, value in cells.items():
        lines[name.replace("_", " ")][2] = value
    return lines


def without(*names):
    return {name: line for name, line in rows().items() if not name.startswith(names)}


def read(lines):
    planning = read_planning_workbook(workbook(lines), shipped())
    tables = {}
    for figure in planning.figures:
        tables.setdefault(figure.parameter, {})[figure.applies_to] = figure.value
    return tables, [str(each) for each in planning.warnings]


def test_the_adjusted_block_wins_and_its_points_pair_by_letter():
    tables, warnings = read(rows())
    assert (tables["demand_curve"], tables["cetl"], warnings) == (ADJUSTED, {"MAAC": 20}, [])


def test_only_an_adjusted_curve_is_cited_as_one():
    figures = read_planning_workbook(workbook(rows()), shipped()).figures
    assert [each.key[1:] for each in figures if "adjusted" in each.source] == [("demand_curve", "RTO")]


def test_a_workbook_may_have_no_adjusted_block():
    assert read(without("adjusted", "a1", "c1", "prd1"))[0]["demand_curve"] == PLAIN


@pytest.mark.parametrize("empty", [None, 0, "NA", "-"])
def test_an_unused_adjusted_block_may_be_filled_with(empty):
    cells = dict.fromkeys(["a1_price", "a1_level", "c1_price", "c1_level"], empty)
    assert read(with_maac(**cells))[0]["demand_curve"] == ADJUSTED


def test_other_labels_and_numbers_as_text():
    lines = with_maac(a_price="$300.00", a_level=39.99999999, cetl="1,020.4")
    lines["ceto"][0], lines["cetl"][0] = "CETL to CETO Ratio", "CETL (Capacity Emergency Transfer Limit)*"
    lines["adjusted"][0] = "Demand curve adjusted for Price Responsive Demand"
    lines["a price"][0] = "POINT A price ($/MW-day)"
    tables, _ = read(lines)
    assert (tables["demand_curve"], str(tables["cetl"]["MAAC"])) == (ADJUSTED, "1020.4")


@pytest.mark.parametrize(
    ("price", "points"), [(0.01, "60.0 @ 0.00"), (100, "60.0 @ 100.00; 60.0 @ 0.00")], ids=["cent", "cliff"]
)
def test_only_a_step_of_one_cent_is_merged(price, points):
    tables, _ = read(with_maac(b_price=price, b_level=60))
    assert tables["demand_curve"]["MAAC"] == f"40.0 @ 300.00; {points}"


@pytest.mark.parametrize(
    ("lines", "fault"),
    [
        (with_maac(c_price=301), "column C: MAAC: The curve rises, from 300.00 at 40.0 MW to 301.00 at 60.0"),
        (with_maac(cetl=None), "row 4, column C: MAAC has no import limit"),
        (with_maac(cetl=">920"), "row 4, column C: MAAC's import limit (CETL) cannot be read"),
        (with_maac(a_price="TBD"), "row 6, column C: The price of MAAC's point (a) cannot be read"),
        (with_maac(b_price=100), "MAAC's point (b) has a price but no level"),
        (with_maac(a1_level=39), "MAAC's point (a1) has a level but no price"),
        (with_maac(a1_level=39, a1_price=300), "MAAC's demand curve has only one point"),
        (without("cetl"), "No row is labelled CETL"),
        (without("adjusted"), "Point (c) has a second price"),
        (without("a", "b", "c ", "c1", "prd1"), "No row gives a point"),
    ],
)
def test_a_fault_is_named_and_leaves_net_cone_alone_to_be_read(lines, fault):
    tables, [summary, named] = read(lines)
    assert tables == {"net_cone_icap": {"RTO": 200, "MAAC": 240}, "net_cone_ucap": {"RTO": 250, "MAAC": 300}}
    assert "only Net CONE was read" in summary
    assert fault in named
